//! Reads the filled paths of an SVG as polygons, so that the `geo` crate can check them.

use geo::{Area, BooleanOps, BoundingRect, Intersects, MultiPolygon, Polygon};
use orbiform::kurbo::{BezPath, PathEl, flatten};

use super::Folder;

/// The furthest that a polygon strays from the curve that it stands for, in mm.
const FLATTENING_TOLERANCE: f64 = 2e-4;

/// An overlap of this many mm² is only the rounding of `geo`'s own arithmetic.
const NEGLIGIBLE_OVERLAP: f64 = 1e-7;

fn to_polygon(path: BezPath) -> MultiPolygon {
    let mut rings: Vec<Vec<(f64, f64)>> = Vec::new();
    flatten(path, FLATTENING_TOLERANCE, |element| match element {
        PathEl::MoveTo(point) => rings.push(vec![point.into()]),
        PathEl::LineTo(point) => rings.last_mut().unwrap().push(point.into()),
        _ => {}
    });
    let polygons = rings
        .into_iter()
        .map(|ring| Polygon::new(ring.into(), Vec::new()));
    // A union with nothing sorts the rings into outlines and holes.
    MultiPolygon(polygons.collect()).union(&MultiPolygon::empty())
}

/// Returns each path of an SVG that encloses some area.
pub fn polygons(folder: &Folder, name: &str) -> Vec<MultiPolygon> {
    let shapes = folder.svg_paths(name).into_iter().map(to_polygon);
    shapes.filter(|shape| !shape.0.is_empty()).collect()
}

pub fn total_area(shapes: &[MultiPolygon]) -> f64 {
    shapes.iter().map(Area::unsigned_area).sum()
}

/// Asserts that no two shapes overlap.
#[track_caller]
pub fn assert_disjoint(shapes: &[MultiPolygon], case: &str) {
    assert_overlaps_at_most(shapes, NEGLIGIBLE_OVERLAP, case);
}

/// Asserts that no two shapes share more than `limit` mm².
#[track_caller]
pub fn assert_overlaps_at_most(shapes: &[MultiPolygon], limit: f64, case: &str) {
    assert!(
        shapes.len() > 1,
        "{case}: there are no two shapes to compare"
    );
    let boxes: Vec<_> = shapes
        .iter()
        .map(|shape| shape.bounding_rect().unwrap())
        .collect();
    for i in 0..shapes.len() {
        for j in 0..i {
            if boxes[i].intersects(&boxes[j]) {
                let shared = shapes[i].intersection(&shapes[j]).unsigned_area();
                assert!(shared <= limit, "{case}: {i} and {j} share {shared} mm²");
            }
        }
    }
}
