//! Reads the basic shapes that `clip-path` may have instead of a reference.

use kurbo::{Affine, BezPath, Point, Rect, Size, Vec2};

use super::number::{LengthContext, mean_side};
use super::syntax::{CssFunctionCall, comma_list, split, unquote, words};
use super::transform::position;
use crate::import::shape_reader::{KAPPA, ShapeReader};

/// The box of an element that percentages and positions refer to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ReferenceBox {
    Fill,
    Stroke,
    View,
}

impl ReferenceBox {
    pub fn parse(word: &str) -> Option<Self> {
        match word.to_ascii_lowercase().as_str() {
            "fill-box" | "content-box" | "padding-box" => Some(Self::Fill),
            "stroke-box" | "border-box" | "margin-box" => Some(Self::Stroke),
            "view-box" => Some(Self::View),
            _ => None,
        }
    }
}

pub(super) struct BasicShape<'a> {
    function: CssFunctionCall<'a>,
    pub reference: ReferenceBox,
}

impl<'a> BasicShape<'a> {
    pub fn parse(value: &'a str, lengths: &LengthContext) -> Option<Self> {
        let mut shape = Self {
            function: CssFunctionCall::parse("inset(0)")?,
            reference: ReferenceBox::Stroke,
        };
        for word in words(value) {
            match ReferenceBox::parse(word) {
                Some(reference) => shape.reference = reference,
                None => shape.function = CssFunctionCall::parse(word)?,
            }
        }
        shape.outline(lengths.viewport.to_rect(), lengths)?;
        Some(shape)
    }

    /// Reads path data, unless it has a fault.
    pub fn path(data: &str) -> Option<BezPath> {
        let mut reader = ShapeReader::default();
        reader.read("path", |_| Some(data)).ok()?;
        Some(reader.take_bezpath())
    }

    pub fn is_even_odd(&self) -> bool {
        comma_list(self.function.arguments)[0].eq_ignore_ascii_case("evenodd")
    }

    pub fn outline(&self, reference: Rect, lengths: &LengthContext) -> Option<BezPath> {
        let size = reference.size();
        let arguments = self.function.arguments.to_ascii_lowercase();
        let outline = match self.function.name.to_ascii_lowercase().as_str() {
            "path" => Self::path(unquote(comma_list(self.function.arguments).last()?))?,
            "polygon" => polygon(&arguments, size, lengths)?,
            name @ ("circle" | "ellipse") => ellipse(name, &arguments, size, lengths)?,
            name => rectangle(name, &arguments, size, lengths)?,
        };
        Some(Affine::translate(reference.origin().to_vec2()) * outline)
    }
}

fn polygon(arguments: &str, size: Size, lengths: &LengthContext) -> Option<BezPath> {
    let mut outline = BezPath::new();
    for vertex in comma_list(arguments) {
        let point = match words(vertex)[..] {
            ["evenodd" | "nonzero"] => continue,
            [x, y] => Point::new(
                lengths.length(x, size.width)?,
                lengths.length(y, size.height)?,
            ),
            _ => return None,
        };
        if outline.elements().is_empty() {
            outline.move_to(point);
        } else {
            outline.line_to(point);
        }
    }
    if outline.elements().is_empty() {
        return None;
    }
    outline.close_path();
    Some(outline)
}

fn ellipse(name: &str, arguments: &str, size: Size, lengths: &LengthContext) -> Option<BezPath> {
    let words = words(arguments);
    let mut parts = words.splitn(2, |word| *word == "at");
    let radii = parts.next()?;
    let centre = position(parts.next().unwrap_or(&["center"]), size, lengths)?;
    let to_sides = [
        centre.x,
        size.width - centre.x,
        centre.y,
        size.height - centre.y,
    ];
    let radius = |index: usize, to_sides: &[f64], whole: f64| {
        let distances = to_sides.iter().map(|distance| distance.abs());
        match radii.get(index).copied() {
            None | Some("closest-side") => distances.reduce(f64::min),
            Some("farthest-side") => distances.reduce(f64::max),
            Some(length) => lengths
                .length(length, whole)
                .filter(|radius| *radius >= 0.0),
        }
    };
    let radii = match (name, radii.len()) {
        ("circle", 0 | 1) => Vec2::splat(radius(0, &to_sides, mean_side(size))?),
        ("ellipse", 0 | 2) => Vec2::new(
            radius(0, &to_sides[..2], size.width)?,
            radius(1, &to_sides[2..], size.height)?,
        ),
        _ => return None,
    };
    let bounds = Rect::from_center_size(centre.to_point(), (2.0 * radii).to_size());
    Some(rounded_rectangle(bounds, [radii; 4]))
}

/// Spreads one to four values over four sides or corners, as `margin` does.
fn four<'a>(values: &[&'a str]) -> Option<[&'a str; 4]> {
    match *values {
        [a] => Some([a, a, a, a]),
        [a, b] => Some([a, b, a, b]),
        [a, b, c] => Some([a, b, c, b]),
        [a, b, c, d] => Some([a, b, c, d]),
        _ => None,
    }
}

fn rectangle(name: &str, arguments: &str, size: Size, lengths: &LengthContext) -> Option<BezPath> {
    let (edges, radii) = arguments.split_once(" round ").unwrap_or((arguments, "0"));
    let across = |text| lengths.length(text, size.width);
    let down = |text| lengths.length(text, size.height);
    let [a, b, c, d] = four(&words(edges))?;
    let or_auto = |text, edge| if text == "auto" { edge } else { text };
    let mut bounds = match name {
        "inset" => Rect::new(
            across(d)?,
            down(a)?,
            size.width - across(b)?,
            size.height - down(c)?,
        ),
        "xywh" => Rect::from_origin_size((across(a)?, down(b)?), (across(c)?, down(d)?)),
        "rect" => Rect::new(
            across(or_auto(d, "0"))?,
            down(or_auto(a, "0"))?,
            across(or_auto(b, "100%"))?,
            down(or_auto(c, "100%"))?,
        ),
        _ => return None,
    };
    bounds.x1 = bounds.x1.max(bounds.x0);
    bounds.y1 = bounds.y1.max(bounds.y0);

    let radii = split(radii, |character| character == '/');
    let widths = four(&words(radii.first()?))?;
    let heights = four(&words(radii.last()?))?;
    let mut corners = [Vec2::ZERO; 4];
    for (index, corner) in corners.iter_mut().enumerate() {
        *corner = Vec2::new(
            across(widths[index])?.max(0.0),
            down(heights[index])?.max(0.0),
        );
    }
    // Corners that would overlap all shrink by one factor.
    let shrink = [
        bounds.width() / (corners[0].x + corners[1].x),
        bounds.width() / (corners[2].x + corners[3].x),
        bounds.height() / (corners[1].y + corners[2].y),
        bounds.height() / (corners[3].y + corners[0].y),
    ]
    .into_iter()
    .fold(1.0, f64::min);
    Some(rounded_rectangle(
        bounds,
        corners.map(|corner| corner * shrink),
    ))
}

/// Draws a rectangle whose corners have these radii, clockwise from the upper left.
pub(super) fn rounded_rectangle(bounds: Rect, radii: [Vec2; 4]) -> BezPath {
    let Rect { x0, y0, x1, y1 } = bounds;
    let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from);
    let mut outline = BezPath::new();
    let mut heading = Vec2::new(0.0, -1.0);
    for (corner, radius) in corners.into_iter().zip(radii) {
        let scaled = |direction: Vec2| Vec2::new(direction.x * radius.x, direction.y * radius.y);
        let start = corner - scaled(heading);
        heading = heading.turn_90();
        let end = corner + scaled(heading);
        match outline.current_position() {
            None => outline.move_to(start),
            Some(position) if position != start => outline.line_to(start),
            Some(_) => {}
        }
        if start != end {
            outline.curve_to(start.lerp(corner, KAPPA), end.lerp(corner, KAPPA), end);
        }
    }
    outline.close_path();
    outline
}
