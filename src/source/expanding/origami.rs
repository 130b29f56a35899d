//! Folds a polygon flat, each fold through all layers.

use std::f64::consts::PI;

use kurbo::{Affine, Line, Point, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::geometry::portable_rotation;
use crate::key_types::in_range;

const MAX_FACETS: usize = 2000;
/// A corner this near a fold lies on it.
const ON_FOLD: f64 = 1e-7;

/// What lies beyond a line is folded back over it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub(super) struct Fold {
    /// The direction from the middle to the line, in degrees.
    angle: f64,
    /// As a share of the polygon's apothem.
    distance: f64,
}

impl Fold {
    /// From a 16-gon to a square, an octagon and a smaller 16-gon.
    pub fn of_hexadecagon() -> Vec<Self> {
        let sixteenths = [0, 4, 8, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15];
        let distance = libm::cos(PI / 4.0) / libm::cos(PI / 16.0);
        sixteenths
            .map(|k| Self {
                angle: 22.5 * f64::from(k) + 11.25,
                distance,
            })
            .into()
    }

    pub fn check(&self) -> Result<()> {
        in_range("angle", self.angle, -720.0..=720.0).and(in_range(
            "distance",
            self.distance,
            0.0..=2.0,
        ))
    }

    /// The unit normal, and the distance along it, on a polygon of some apothem.
    pub fn line(&self, apothem: f64) -> (Vec2, f64) {
        (
            (portable_rotation(self.angle.to_radians()) * Point::new(1.0, 0.0)).to_vec2(),
            self.distance * apothem,
        )
    }
}

/// A convex piece of the flat sheet, and where folding takes it.
pub(super) struct Facet {
    pub corners: Vec<Point>,
    pub map: Affine,
}

pub(super) struct Crease {
    pub line: Line,
    pub is_mountain: bool,
}

pub(super) fn fold(sheet: Vec<Point>, folds: &[(Vec2, f64)]) -> Result<(Vec<Facet>, Vec<Crease>)> {
    let (mut facets, mut creases) = (
        vec![Facet {
            corners: sheet,
            map: Affine::IDENTITY,
        }],
        Vec::new(),
    );
    for &(u, h) in folds {
        let (xx, xy, yy) = (
            1.0 - 2.0 * u.x * u.x,
            -2.0 * u.x * u.y,
            1.0 - 2.0 * u.y * u.y,
        );
        let mirror = Affine::new([xx, xy, xy, yy, 2.0 * h * u.x, 2.0 * h * u.y]);
        for Facet { corners, map } in std::mem::take(&mut facets) {
            let beyond = |p: Point| {
                Some(u.dot((map * p).to_vec2()) - h)
                    .filter(|it| it.abs() > ON_FOLD)
                    .unwrap_or(0.0)
            };
            let (mut stays, mut moves, mut on_line) = (Vec::new(), Vec::new(), Vec::new());
            for (&a, &b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let crossing = (beyond(a) * beyond(b) < 0.0)
                    .then(|| (a.lerp(b, beyond(a) / (beyond(a) - beyond(b))), 0.0));
                for (p, past) in [(a, beyond(a))].into_iter().chain(crossing) {
                    stays.extend((past <= 0.0).then_some(p));
                    moves.extend((past >= 0.0).then_some(p));
                    on_line.extend((past == 0.0).then_some(p));
                }
            }
            let halves = [(stays, map), (moves, mirror * map)]
                .into_iter()
                .filter(|(corners, _)| corners.len() > on_line.len());
            let halves: Vec<Facet> = halves
                .map(|(corners, map)| Facet { corners, map })
                .collect();
            if let ([_, _], &[from, .., to]) = (&halves[..], &on_line[..]) {
                // Each fold is a valley as it is made, and so a mountain on a layer that lies face down.
                creases.push(Crease {
                    line: Line::new(from, to),
                    is_mountain: map.determinant() < 0.0,
                });
            }
            facets.extend(halves);
        }
        if facets.len() > MAX_FACETS {
            return Err(Error::input(format!(
                "these folds make more than the limit of {MAX_FACETS} parts"
            ))
            .with_help("list fewer"));
        }
    }
    Ok((facets, creases))
}
