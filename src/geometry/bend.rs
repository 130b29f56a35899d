//! Takes a path through a smooth map of the plane, and keeps curves as curves.
//!
//! A segment's image is replaced by the cubic through four of its points. If that misses the image
//! between those points, the segment is halved and each half is tried. The error falls with the
//! fourth power of the length, so few halvings are needed.

use kurbo::{CubicBez, ParamCurve, PathSeg, Point};

use super::{Path, segment_distance_squared};

/// The result strays from the true image by about this many millimetres at most.
const TOLERANCE: f64 = 0.002;
/// Only a map that is not smooth needs so many halvings.
const MAX_DEPTH: u32 = 12;

/// Returns the image of a path, and for each of its segments the index of the one that it came from.
pub(crate) fn bend_path(path: &Path, map: &impl Fn(Point) -> Point) -> (Path, Vec<usize>) {
    let mut bent = Path::at(map(path.start()));
    let mut source_segments = Vec::new();
    for (index, segment) in path.segments().enumerate() {
        append_image(segment, map(segment.end()), map, 0, &mut bent);
        source_segments.resize(bent.segment_count(), index);
    }
    (bent, source_segments)
}

fn append_image(
    segment: PathSeg,
    end: Point,
    map: &impl Fn(Point) -> Point,
    depth: u32,
    bent: &mut Path,
) {
    let start = bent.end();
    let first = map(segment.eval(1.0 / 3.0));
    let second = map(segment.eval(2.0 / 3.0));
    let limit = TOLERANCE * TOLERANCE;
    let is_on_chord = |point| segment_distance_squared(point, start, end) < limit;
    if matches!(segment, PathSeg::Line(_)) && is_on_chord(first) && is_on_chord(second) {
        return bent.line_to(end);
    }

    let a = first - start;
    let b = second - start;
    let c = end - start;
    let curve = CubicBez::new(
        start,
        start + (18.0 * a - 9.0 * b + 2.0 * c) / 6.0,
        start + (18.0 * b - 9.0 * a - 5.0 * c) / 6.0,
        end,
    );
    let misses_at = |t: f64| (curve.eval(t) - map(segment.eval(t))).hypot2() > limit;
    if depth < MAX_DEPTH && [0.13, 0.5, 0.87].into_iter().any(misses_at) {
        let middle = map(segment.eval(0.5));
        append_image(segment.subsegment(0.0..0.5), middle, map, depth + 1, bent);
        append_image(segment.subsegment(0.5..1.0), end, map, depth + 1, bent);
    } else {
        bent.curve_to(curve.p1, curve.p2, end);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::distance;
    use crate::geometry::testing::seeded;

    proptest! {
        #![proptest_config(seeded(32))]
        /// Inversion in a circle of radius r takes the line x = d to the circle of diameter r² / d.
        #[test]
        fn a_line_inverts_to_a_circle(x in 20.0..90.0f64, from in -200.0..0.0f64, to in 1.0..200.0f64) {
            let invert = |point: Point| (point.to_vec2() * 1e4 / point.to_vec2().hypot2()).to_point();
            let line = Path::through(vec![Point::new(x, from), Point::new(x, to)]);
            let radius = 1e4 / x / 2.0;
            for point in bend_path(&line, &invert).0.flatten(1e-4).0 {
                let error = distance(point, Point::new(radius, 0.0)) - radius;
                prop_assert!(error.abs() < 1.5 * TOLERANCE);
            }
        }
    }
}
