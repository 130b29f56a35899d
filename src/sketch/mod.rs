//! What a recipe can do, as functions on kurbo's types.
//!
//! Lengths are millimetres with Y pointing down, and angles are radians from X toward Y, as in
//! kurbo. A shape that stands for an area has its subpaths closed, and is filled by the non-zero
//! rule. Each function here only checks its arguments, and calls the code that recipes use.

mod composition;
mod contours;
mod fill;
mod lines;
mod orbit;
mod symmetry;

use kurbo::BezPath;

pub use contours::contours;
pub use fill::{Fill, Placement};
pub use lines::{clip, hatch, occlude};
pub use orbit::{orbit, strands};
pub use symmetry::Symmetry;

use crate::geometry::Path;

/// Joins strokes into one path that has a subpath for each.
fn to_bezpath<'a>(paths: impl IntoIterator<Item = &'a Path>) -> BezPath {
    paths.into_iter().flat_map(Path::to_bezpath).collect()
}
