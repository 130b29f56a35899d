//! Plane geometry that knows nothing of pens or pages.

mod bands;
mod boolean;
mod boxtree;
mod clip;
mod contour;
mod cover;
mod dash;
mod fit;
mod hatch;
mod kdtree;
mod neighbourhood;
mod overlap;
mod path;
mod region;
mod shape;
mod simplify;
mod spline;
mod stencil;
mod thin;

pub(crate) use bands::Border;
pub(crate) use boolean::union;
pub(crate) use clip::KeepSide;
pub(crate) use contour::{Contours, SampleGrid};
pub(crate) use cover::Occluders;
pub(crate) use dash::dashes;
pub(crate) use fit::fit;
pub(crate) use hatch::{concentric, parallel};
pub(crate) use kdtree::KdTree;
use kurbo::{Affine, Point, Rect};
pub(crate) use neighbourhood::{ProximityIndex, nesting};
pub(crate) use overlap::{merge as merge_overlaps, merge_all};
pub(crate) use path::{Path, Polyline};
pub(crate) use region::Region;
pub(crate) use shape::{FillRule, Shape};
pub(crate) use simplify::simplify;
pub(crate) use spline::spline;
pub(crate) use stencil::{ClipArea, Stencil};
pub(crate) use thin::OccupancyGrid;

/// By square root alone, which every platform rounds alike; `hypot` is not so.
pub(crate) fn distance(a: Point, b: Point) -> f64 {
    (a - b).hypot2().sqrt()
}

/// A rotation from X toward Y that every platform rounds alike; kurbo's calls the platform's sine.
pub(crate) fn turn(radians: f64) -> Affine {
    let (sine, cosine) = libm::sincos(radians);
    Affine::new([cosine, sine, -sine, cosine, 0.0, 0.0])
}

/// The squared distance from `p` to the segment from `a` to `b`.
pub(crate) fn segment_distance_squared(p: Point, a: Point, b: Point) -> f64 {
    let (along, offset) = (b - a, p - a);
    let length = along.hypot2();
    let t = if length > 0.0 {
        (offset.dot(along) / length).clamp(0.0, 1.0)
    } else {
        0.0
    };
    (offset - along * t).hypot2()
}

pub(crate) fn bounds_of(points: impl IntoIterator<Item = Point>) -> Option<Rect> {
    let mut points = points.into_iter();
    let first = points.next()?;
    Some(points.fold(Rect::from_points(first, first), |bounds, p| {
        bounds.union_pt(p)
    }))
}

pub(crate) fn union_of(boxes: impl IntoIterator<Item = Rect>) -> Option<Rect> {
    boxes.into_iter().reduce(|a, b| a.union(b))
}

/// Strategies and oracles for property tests.
#[cfg(test)]
pub(crate) mod testing {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    pub fn seeded(cases: u32) -> ProptestConfig {
        ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(17),
            failure_persistence: None,
            ..ProptestConfig::default()
        }
    }

    pub fn points(reach: f64, count: std::ops::Range<usize>) -> impl Strategy<Value = Vec<Point>> {
        prop::collection::vec((0.0..reach, 0.0..reach).prop_map(Point::from), count)
    }

    /// How far any ink of `from` lies from the ink of `to`, measured by `geo` at samples `step` apart.
    pub fn stray(from: &[Path], to: &[Path], step: f64) -> f64 {
        use geo::{Distance, Euclidean};
        let pairs = |paths: &[Path]| -> Vec<(Point, Point)> {
            let lines = paths.iter().map(|path| path.flatten(1e-4).0);
            lines
                .flat_map(|line| (0..line.len()).map(move |i| (line[i.saturating_sub(1)], line[i])))
                .collect()
        };
        let targets: Vec<_> = pairs(to)
            .iter()
            .map(|(a, b)| geo::Line::new((a.x, a.y), (b.x, b.y)))
            .collect();
        let samples = pairs(from).into_iter().flat_map(|(a, b)| {
            let count = (distance(a, b) / step).ceil().max(1.0);
            (0..=count as usize).map(move |i| a.lerp(b, i as f64 / count))
        });
        samples
            .map(|p| {
                targets
                    .iter()
                    .map(|to| Euclidean.distance(&geo::Point::new(p.x, p.y), to))
                    .fold(f64::MAX, f64::min)
            })
            .fold(0.0, f64::max)
    }
}
