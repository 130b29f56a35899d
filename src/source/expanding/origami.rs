//! Folds a convex polygon flat, each fold going through all layers.
//!
//! The sheet is kept unfolded, as convex facets that each carry the isometry to their folded place.
//! A fold splits every facet whose image lies across its line, and reflects the half beyond it.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use kurbo::{Affine, Line, Point, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::regular_polygon::unit_vector;
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};

const MAX_FACETS: usize = 2000;
/// A corner this near a fold lies on it.
const ON_FOLD_TOLERANCE: f64 = 1e-7;

const ANGLE_RANGE: RangeInclusive<f64> = -720.0..=720.0;
const DISTANCE_RANGE: RangeInclusive<f64> = 0.0..=2.0;

/// What lies beyond a line is folded back over it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
pub(super) struct OrigamiFold {
    /// The direction from the middle to the line, in degrees.
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    angle: f64,
    /// As a share of the polygon's apothem.
    #[schemars(transform = schema_range(DISTANCE_RANGE))]
    distance: f64,
}

impl OrigamiFold {
    /// Returns the folds that take a 16-gon to a square, then an octagon, then a smaller 16-gon.
    pub fn of_hexadecagon() -> Vec<Self> {
        let sixteenths_of_a_turn = [0, 4, 8, 12, 2, 6, 10, 14, 1, 3, 5, 7, 9, 11, 13, 15];
        let distance = libm::cos(PI / 4.0) / libm::cos(PI / 16.0);
        let fold_of_corner = |corner: i32| Self {
            angle: 22.5 * f64::from(corner) + 11.25,
            distance,
        };
        sixteenths_of_a_turn.map(fold_of_corner).into()
    }

    pub fn check(&self) -> Result<()> {
        in_range("angle", self.angle, ANGLE_RANGE)?;
        in_range("distance", self.distance, DISTANCE_RANGE)
    }

    /// Returns the fold's line on a polygon with the given apothem.
    pub fn line(&self, apothem: f64) -> FoldLine {
        FoldLine {
            normal: unit_vector(self.angle.to_radians()),
            distance: self.distance * apothem,
        }
    }
}

/// The line of points that lie `distance` along a unit `normal`.
#[derive(Clone, Copy)]
pub(super) struct FoldLine {
    pub normal: Vec2,
    pub distance: f64,
}

impl FoldLine {
    fn reflection(self) -> Affine {
        let Vec2 { x, y } = self.normal;
        let xx = 1.0 - 2.0 * x * x;
        let xy = -2.0 * x * y;
        let yy = 1.0 - 2.0 * y * y;
        Affine::new([
            xx,
            xy,
            xy,
            yy,
            2.0 * self.distance * x,
            2.0 * self.distance * y,
        ])
    }

    /// Returns how far a point lies beyond the line, or exactly 0 if it is within the tolerance.
    fn signed_distance(self, point: Point) -> f64 {
        let beyond = self.normal.dot(point.to_vec2()) - self.distance;
        if beyond.abs() > ON_FOLD_TOLERANCE {
            beyond
        } else {
            0.0
        }
    }
}

/// A convex piece of the flat sheet, and the map to where folding takes it.
pub(super) struct Facet {
    pub corners: Vec<Point>,
    pub map: Affine,
}

pub(super) struct Crease {
    pub line: Line,
    pub is_mountain: bool,
}

#[derive(Default)]
pub(super) struct FoldedSheet {
    pub facets: Vec<Facet>,
    pub creases: Vec<Crease>,
}

impl FoldedSheet {
    pub fn new(corners: Vec<Point>, folds: &[FoldLine]) -> Result<Self> {
        let mut sheet = Self::default();
        sheet.facets.push(Facet {
            corners,
            map: Affine::IDENTITY,
        });
        for &fold in folds {
            for facet in std::mem::take(&mut sheet.facets) {
                sheet.add_folded(&facet, fold);
            }
            if sheet.facets.len() > MAX_FACETS {
                let message = format!("these folds make more than the limit of {MAX_FACETS} parts");
                return Err(Error::input(message).with_help("list fewer"));
            }
        }
        Ok(sheet)
    }

    /// Adds the one or two facets that a fold makes of `facet`, and any crease between them.
    fn add_folded(&mut self, facet: &Facet, fold: FoldLine) {
        let mut staying = Vec::new();
        let mut moving = Vec::new();
        let mut on_fold = Vec::new();
        let next_corners = facet.corners.iter().cycle().skip(1);
        for (&corner, &next) in facet.corners.iter().zip(next_corners) {
            let beyond = fold.signed_distance(facet.map * corner);
            let next_beyond = fold.signed_distance(facet.map * next);
            if beyond <= 0.0 {
                staying.push(corner);
            }
            if beyond >= 0.0 {
                moving.push(corner);
            }
            if beyond == 0.0 {
                on_fold.push(corner);
            }
            if beyond * next_beyond < 0.0 {
                let crossing = corner.lerp(next, beyond / (beyond - next_beyond));
                staying.push(crossing);
                moving.push(crossing);
                on_fold.push(crossing);
            }
        }

        // A half exists only if it has a corner off the fold.
        let some_stays = staying.len() > on_fold.len();
        let some_moves = moving.len() > on_fold.len();
        if some_stays {
            self.facets.push(Facet {
                corners: staying,
                map: facet.map,
            });
        }
        if some_moves {
            self.facets.push(Facet {
                corners: moving,
                map: fold.reflection() * facet.map,
            });
        }
        if some_stays
            && some_moves
            && let [from, .., to] = on_fold[..]
        {
            // Each fold is made as a valley, so it is a mountain on a layer that lies face down.
            self.creases.push(Crease {
                line: Line::new(from, to),
                is_mountain: facet.map.determinant() < 0.0,
            });
        }
    }
}
