//! Plane geometry that knows nothing of pens or pages.

mod arcs;
mod bands;
mod bend;
mod boolean;
mod box_tree;
mod chord_index;
mod clip;
mod contour;
mod dash;
mod digits;
mod fit;
mod hatch;
mod ink_index;
mod kdtree;
mod necks;
mod nesting;
mod occluders;
mod occupancy_grid;
mod overlap;
mod overlay;
mod path;
mod pieces;
mod polygon_set;
mod proximity_index;
mod runs;
mod scan;
mod seams;
mod shape;
mod simplify;
mod spline;
mod stencil;

use kurbo::{Affine, Point, Rect};

pub(crate) use arcs::{Arc, Move, fit_arcs, flatten_moves, round_to_circle};
pub(crate) use bend::bend_path;
pub(crate) use boolean::{difference, union};
pub(crate) use box_tree::BoxTree;
pub(crate) use clip::KeepSide;
pub(crate) use contour::{Contours, SampleGrid};
pub(crate) use dash::dashes;
pub(crate) use digits::Numeral;
pub(crate) use fit::fit_curves;
pub(crate) use hatch::{hatch_concentric, hatch_parallel};
pub(crate) use ink_index::InkIndex;
pub(crate) use kdtree::KdTree;
pub(crate) use necks::neck_edges;
pub(crate) use nesting::nesting_depths;
pub(crate) use occluders::Occluders;
pub(crate) use occupancy_grid::OccupancyGrid;
pub(crate) use overlap::{
    CutEffect, DeduplicatedPaths, ShortOverlap, VISIBLE_OVERLAP, merge_overlaps,
    merge_overlaps_at_any_cost,
};
pub(crate) use overlay::{Overlay, OverlayFace};
pub(crate) use path::{Path, Polyline};
pub(crate) use pieces::Piece;
pub(crate) use polygon_set::PolygonSet;
pub(crate) use proximity_index::ProximityIndex;
pub(crate) use runs::{MAX_COVERED_LENGTH, RunRules, distances_along, subdivided};
pub(crate) use scan::{RowScanner, RowSpan};
pub(crate) use seams::{SeamStrokes, seam_strokes};
pub(crate) use shape::{FillRule, Shape};
pub(crate) use simplify::simplify;
pub(crate) use spline::spline;
pub(crate) use stencil::{ClipArea, Stencil};

/// Returns the distance by a square root, which every platform rounds alike, unlike `hypot`.
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a - b).hypot2().sqrt()
}

/// Returns a rotation from X toward Y that every platform rounds alike. kurbo's own rotation calls
/// the platform's sine.
pub(crate) fn portable_rotation(radians: f64) -> Affine {
    let (sine, cosine) = libm::sincos(radians);
    Affine::new([cosine, sine, -sine, cosine, 0.0, 0.0])
}

/// Returns the squared distance from `p` to the segment from `a` to `b`.
pub(crate) fn segment_distance_squared(p: Point, a: Point, b: Point) -> f64 {
    let along = b - a;
    let offset = p - a;
    let squared_length = along.hypot2();
    let t = if squared_length > 0.0 {
        (offset.dot(along) / squared_length).clamp(0.0, 1.0)
    } else {
        0.0
    };
    (offset - along * t).hypot2()
}

/// Returns the box around some points, or `None` if there are none.
pub(crate) fn bounds_of(points: impl IntoIterator<Item = Point>) -> Option<Rect> {
    let mut points = points.into_iter();
    let first = points.next()?;
    Some(points.fold(Rect::from_points(first, first), |bounds, p| {
        bounds.union_pt(p)
    }))
}

/// Returns the box around some boxes, or `None` if there are none.
pub(crate) fn union_of(boxes: impl IntoIterator<Item = Rect>) -> Option<Rect> {
    boxes.into_iter().reduce(|a, b| a.union(b))
}

/// Strategies and oracles for property tests.
#[cfg(test)]
pub(crate) mod testing {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    /// Configures a property test to try the same cases on every run.
    pub fn seeded(cases: u32) -> ProptestConfig {
        ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(17),
            failure_persistence: None,
            ..ProptestConfig::default()
        }
    }

    /// Generates points in a square that reaches from 0 to `side`.
    pub fn points(side: f64, count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Point>> {
        prop::collection::vec((0.0..side, 0.0..side).prop_map(Point::from), count)
    }

    /// Measures with `geo` how far any ink of `from` lies from the ink of `to`, at samples that are
    /// `step` apart.
    pub fn stray(from: &[Path], to: &[Path], step: f64) -> f64 {
        use geo::{Distance, Euclidean};
        let targets: Vec<_> = edges(to)
            .iter()
            .map(|[a, b]| geo::Line::new((a.x, a.y), (b.x, b.y)))
            .collect();
        let mut greatest: f64 = 0.0;
        for [a, b] in edges(from) {
            let count = (distance(a, b) / step).ceil().max(1.0);
            for i in 0..=count as usize {
                let Point { x, y } = a.lerp(b, i as f64 / count);
                let nearest = targets
                    .iter()
                    .map(|target| Euclidean.distance(&geo::Point::new(x, y), target))
                    .fold(f64::MAX, f64::min);
                greatest = greatest.max(nearest);
            }
        }
        greatest
    }

    /// Flattens paths to edges. Each path starts with an edge of no length, so that dots count too.
    fn edges(paths: &[Path]) -> Vec<[Point; 2]> {
        let mut edges = Vec::new();
        for path in paths {
            edges.push([path.start(); 2]);
            edges.extend(path.flatten(1e-4).0.array_windows::<2>());
        }
        edges
    }
}
