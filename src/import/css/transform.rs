//! Reads CSS's transforms and positions, in lower case.
//!
//! Without perspective, a transform in three dimensions shows as its part in the plane. That holds
//! for a list with one turn out of the plane; a list with more is not read.

use kurbo::{Affine, Size, Vec2};

use super::number::{LengthContext, angle, number};
use super::syntax::{CssFunctionCall, comma_list, words};

/// A transform is even if its scales differ by less than about this share.
const EVENNESS: f64 = 1e-3;
/// This starts a stored transform that is in the syntax of CSS, not that of the attribute.
pub(super) const CSS_MARK: &str = "css:";

/// Spells the value of `transform`, `translate`, `rotate` or `scale` as a list of functions.
pub(super) fn as_functions(property: &str, value: &str) -> Option<String> {
    Some(match (property, &words(value)[..]) {
        (_, ["none"]) => String::new(),
        ("transform", _) => value.into(),
        ("rotate", [axis @ ("x" | "y" | "z"), turn] | [turn, axis @ ("x" | "y" | "z")]) => {
            format!("rotate{axis}({turn})")
        }
        (_, values @ ([_] | [_, _])) => format!("{property}({})", values.join(",")),
        (_, []) => return None,
        (_, values) => format!("{property}3d({})", values.join(",")),
    })
}

/// Multiplies out a list of functions. Percentages are of `size`.
pub(super) fn parse(mut text: &str, size: Size, lengths: &LengthContext) -> Option<Affine> {
    let across = |text| lengths.length_with_unit(text, size.width);
    let down = |text| lengths.length_with_unit(text, size.height);
    let slope = |text| angle(text).map(libm::tan);
    let mut product = Affine::IDENTITY;
    let mut turns_out_of_plane = 0;
    while !text.is_empty() {
        let call = CssFunctionCall::parse(text)?;
        let arguments = comma_list(call.arguments);
        if matches!(call.name, "rotatex" | "rotatey" | "rotate3d" | "matrix3d") {
            turns_out_of_plane += 1;
        }
        product *= match (call.name, &arguments[..]) {
            ("translate" | "translatex", &[x]) => Affine::translate((across(x)?, 0.0)),
            ("translatey", &[y]) => Affine::translate((0.0, down(y)?)),
            ("translate", &[x, y]) | ("translate3d", &[x, y, _]) => {
                Affine::translate((across(x)?, down(y)?))
            }
            ("translatez" | "scalez", [_]) => Affine::IDENTITY,
            ("scale", &[both]) => Affine::scale(number(both)?),
            ("scalex", &[x]) => Affine::scale_non_uniform(number(x)?, 1.0),
            ("scaley", &[y]) => Affine::scale_non_uniform(1.0, number(y)?),
            ("scale", &[x, y]) | ("scale3d", &[x, y, _]) => {
                Affine::scale_non_uniform(number(x)?, number(y)?)
            }
            ("rotate" | "rotatez", &[turn]) => rotation(0.0, 0.0, 1.0, angle(turn)?),
            ("rotatex", &[turn]) => rotation(1.0, 0.0, 0.0, angle(turn)?),
            ("rotatey", &[turn]) => rotation(0.0, 1.0, 0.0, angle(turn)?),
            ("rotate3d", &[x, y, z, turn]) => {
                rotation(number(x)?, number(y)?, number(z)?, angle(turn)?)
            }
            ("skew" | "skewx", &[x]) => Affine::skew(slope(x)?, 0.0),
            ("skewy", &[y]) => Affine::skew(0.0, slope(y)?),
            ("skew", &[x, y]) => Affine::skew(slope(x)?, slope(y)?),
            ("matrix" | "matrix3d", _) => matrix(&arguments)?,
            _ => return None,
        };
        text = call.rest;
    }
    (turns_out_of_plane <= 1 && product.is_finite()).then_some(product)
}

fn matrix(arguments: &[&str]) -> Option<Affine> {
    let numbers: Vec<f64> = arguments
        .iter()
        .copied()
        .map(number)
        .collect::<Option<_>>()?;
    match numbers[..] {
        [a, b, c, d, e, f] | [a, b, _, 0.0, c, d, _, 0.0, _, _, _, _, e, f, _, 1.0] => {
            Some(Affine::new([a, b, c, d, e, f]))
        }
        _ => None,
    }
}

/// Returns the part in the plane of a turn about an axis, by Rodrigues' formula.
fn rotation(x: f64, y: f64, z: f64, angle: f64) -> Affine {
    let length = (x * x + y * y + z * z).sqrt();
    if length == 0.0 {
        return Affine::IDENTITY;
    }
    let [x, y, z] = [x, y, z].map(|part| part / length);
    let (sin, cos) = libm::sincos(angle);
    let versine = 1.0 - cos;
    Affine::new([
        cos + x * x * versine,
        x * y * versine + z * sin,
        x * y * versine - z * sin,
        cos + y * y * versine,
        0.0,
        0.0,
    ])
}

/// Reads `transform-origin`, whose third value is a depth.
pub(super) fn origin(text: &str, size: Size, lengths: &LengthContext) -> Option<Vec2> {
    match &words(text)[..] {
        [in_plane @ .., _] if in_plane.len() == 2 => position(in_plane, size, lengths),
        all => position(all, size, lengths),
    }
}

/// Reads a position such as `right 20%`, as an offset from the upper left corner of a box.
pub(super) fn position(words: &[&str], size: Size, lengths: &LengthContext) -> Option<Vec2> {
    let is_vertical = |word: &str| matches!(word, "top" | "bottom");
    let (x, y) = match *words {
        [y] if is_vertical(y) => (["center", "0"], [y, "0"]),
        [x] => ([x, "0"], ["center", "0"]),
        [y, x] if is_vertical(y) || matches!(x, "left" | "right") => ([x, "0"], [y, "0"]),
        [x, y] => ([x, "0"], [y, "0"]),
        [y, dy, x, dx] if is_vertical(y) => ([x, dx], [y, dy]),
        [x, dx, y, dy] => ([x, dx], [y, dy]),
        _ => return None,
    };
    let along = |[place, inward]: [&str; 2], whole: f64| match place {
        "left" | "top" => lengths.length(inward, whole),
        "right" | "bottom" => Some(whole - lengths.length(inward, whole)?),
        "center" => Some(whole / 2.0),
        _ => lengths.length(place, whole),
    };
    Some(Vec2::new(along(x, size.width)?, along(y, size.height)?))
}

/// Tells whether a transform keeps a circle round.
pub(in crate::import) fn scales_evenly(transform: Affine) -> bool {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let unevenness = (a * a + b * b - c * c - d * d).abs() + 2.0 * (a * c + b * d).abs();
    unevenness < EVENNESS * transform.determinant().abs()
}

/// Spells a transform as an attribute.
pub(super) fn to_attribute(transform: Affine) -> String {
    let [a, b, c, d, e, f] = transform.as_coeffs();
    format!("matrix({a:e} {b:e} {c:e} {d:e} {e:e} {f:e})")
}

pub(super) fn from_attribute(text: &str) -> Option<Affine> {
    let svgtypes::Transform { a, b, c, d, e, f } = text.parse().ok()?;
    Some(Affine::new([a, b, c, d, e, f]))
}
