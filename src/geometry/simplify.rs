//! Draws the same line with fewer points, by Douglas and Peucker's method.
//!
//! A span is replaced by its chord if no point strays too far from that, and is otherwise split at
//! the point that strays most. Distances are measured to the chord and not to its endless line, so
//! that a line that doubles back keeps its far end.
//!
//! `geo`'s simplifier recurses and is quadratic on zigzags; kurbo's does not reduce a polyline.

use kurbo::{PathSeg, Point};

use super::{Path, segment_distance_squared};

/// Points are judged this many at a time, which keeps the cost linear and the work in cache.
const WINDOW: usize = 1024;
/// Past this depth a span is split in the middle instead, which bounds the worst case.
const MAX_DEPTH: u32 = 24;
/// Spans are joined again only up to this many points, which keeps the cost linear.
const MAX_REJOINED: usize = 8 * WINDOW;

/// Drops points from the straight runs of a path, and keeps its curves. The result is within
/// `tolerance` of the path, measured both ways.
pub(crate) fn simplify(path: &Path, tolerance: f64) -> Path {
    let points = path.points();
    let mut out = Path::at(path.start());
    let mut run_start = 0;
    if path.has_curves() {
        for (i, segment) in path.segments().enumerate() {
            if !matches!(segment, PathSeg::Line(_)) {
                append_simplified(&points[run_start..=i], tolerance, &mut out);
                out.push(segment);
                run_start = i + 1;
            }
        }
    }
    append_simplified(&points[run_start..], tolerance, &mut out);
    out
}

/// The points between two indices, which have yet to be judged.
struct PendingSpan {
    from: usize,
    to: usize,
    /// The number of splits that led to the span.
    depth: u32,
}

fn append_simplified(points: &[Point], tolerance: f64, out: &mut Path) {
    let last = points.len() - 1;
    let mut pending = Vec::new();
    let mut kept = vec![0];
    for window_start in (0..last).step_by(WINDOW) {
        pending.push(PendingSpan {
            from: window_start,
            to: (window_start + WINDOW).min(last),
            depth: 0,
        });
        while let Some(PendingSpan { from, to, depth }) = pending.pop() {
            if let Some(farthest) = farthest_outlier(points, from, to, tolerance) {
                let split = if depth < MAX_DEPTH {
                    farthest
                } else {
                    from.midpoint(to)
                };
                let depth = depth + 1;
                pending.push(PendingSpan {
                    from: split,
                    to,
                    depth,
                });
                pending.push(PendingSpan {
                    from,
                    to: split,
                    depth,
                });
                continue;
            }
            // A forced split may fall in the middle of a straight line, and is then undone.
            let split_was_forced = from == window_start || depth > MAX_DEPTH;
            if let [.., before, _] = kept[..]
                && split_was_forced
                && to - before <= MAX_REJOINED
                && farthest_outlier(points, before, to, tolerance).is_none()
            {
                kept.pop();
            }
            kept.push(to);
        }
    }
    for i in kept {
        out.line_to(points[i]);
    }
}

/// Finds the point between two others that strays most from their chord, if any strays too far.
fn farthest_outlier(points: &[Point], from: usize, to: usize, tolerance: f64) -> Option<usize> {
    let mut farthest = None;
    let mut greatest = tolerance * tolerance;
    for i in from + 1..to {
        let squared = segment_distance_squared(points[i], points[from], points[to]);
        if squared > greatest {
            greatest = squared;
            farthest = Some(i);
        }
    }
    farthest
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded, stray};

    fn line(points: impl IntoIterator<Item = (f64, f64)>) -> Path {
        Path::through(points.into_iter().map(Point::from).collect())
    }

    #[test]
    fn a_straight_line_keeps_its_ends() {
        let long = line((0..5000).map(|i| (f64::from(i), 0.0)));
        assert_eq!(simplify(&long, 0.05), line([(0.0, 0.0), (4999.0, 0.0)]));
    }

    #[test]
    fn a_line_that_doubles_back_keeps_its_far_end() {
        let path = line([(0.0, 0.0), (30.0, 0.0), (60.0, 0.0), (40.0, 0.0)]);
        assert_eq!(
            simplify(&path, 0.05),
            line([(0.0, 0.0), (60.0, 0.0), (40.0, 0.0)])
        );
    }

    #[test]
    fn a_long_zigzag_keeps_every_corner() {
        let zigzag = line(
            (0..200_000).map(|i| (f64::from(i), f64::from(i % 2) * (1.0 + f64::from(i) * 1e-3))),
        );
        assert_eq!(simplify(&zigzag, 0.05), zigzag);
    }

    #[test]
    fn curves_stay_curves() {
        let mut path = line([(0.0, 0.0), (1.0, 0.0), (2.0, 0.0)]);
        path.curve_to((3.0, 0.0).into(), (4.0, 1.0).into(), (4.0, 2.0).into());
        let simple = simplify(&path, 0.05);
        assert_eq!(
            (simple.segment_count(), simple.segment(1)),
            (2, path.segment(2))
        );
    }

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn the_bound_holds_both_ways(steps in points(0.4, 1..120), tolerance in 0.01..0.5f64) {
            let mut walk = Vec::new();
            let mut at = Point::ZERO;
            for step in steps {
                at = Point::new(at.x + step.x - 0.15, at.y + step.y - 0.2);
                walk.push(at);
            }
            let before = [Path::through(walk)];
            let after = [simplify(&before[0], tolerance)];
            prop_assert!(stray(&before, &after, 0.05) <= tolerance + 1e-9);
            prop_assert!(stray(&after, &before, 0.05) <= tolerance + 1e-9);
        }
    }
}
