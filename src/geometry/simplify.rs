//! Fewer points for the same line.
//!
//! `geo`'s simplifier recurses and is quadratic on zigzags; kurbo's does not reduce a polyline.

use kurbo::{PathSeg, Point};

use super::{Path, segment_distance_squared};

/// Points are judged this many at a time, which keeps the cost linear and the work in cache.
const WINDOW: usize = 1024;
/// Past this depth a span is cut in the middle instead of at its farthest point, which bounds the worst case.
const MAX_DEPTH: u32 = 24;

/// Drops points from the straight runs of a path, staying within `tolerance` of it both ways. Curves are kept.
pub(crate) fn simplify(path: &Path, tolerance: f64) -> Path {
    let points = path.points();
    let mut out = Path::at(path.start());
    let mut run_start = 0;
    if path.has_curves() {
        for (i, segment) in path
            .segments()
            .enumerate()
            .filter(|(_, segment)| !matches!(segment, PathSeg::Line(_)))
        {
            reduce(&points[run_start..=i], tolerance, &mut out);
            out.push(segment);
            run_start = i + 1;
        }
    }
    reduce(&points[run_start..], tolerance, &mut out);
    out
}

/// Douglas and Peucker's method, by distance to the segment so that a line that doubles back keeps its far end.
fn reduce(points: &[Point], tolerance: f64, out: &mut Path) {
    let mut spans = Vec::new();
    let mut kept = vec![0];
    for first in (0..points.len() - 1).step_by(WINDOW) {
        spans.push((first, (first + WINDOW).min(points.len() - 1), 0));
        while let Some((from, to, depth)) = spans.pop() {
            match farthest(points, from, to, tolerance) {
                Some(far) => {
                    let cut = if depth < MAX_DEPTH {
                        far
                    } else {
                        from.midpoint(to)
                    };
                    spans.extend([(cut, to, depth + 1), (from, cut, depth + 1)]);
                }
                None => {
                    // A cut may fall in mid-line, as a window's edge does; take it back if its neighbours agree.
                    if let [.., before, _] = kept[..]
                        && to - before <= 8 * WINDOW
                        && (from == first || depth > MAX_DEPTH)
                        && farthest(points, before, to, tolerance).is_none()
                    {
                        kept.pop();
                    }
                    kept.push(to);
                }
            }
        }
    }
    kept.into_iter().for_each(|i| out.line_to(points[i]));
}

/// The point between two that strays most from their chord, if any strays too far.
fn farthest(points: &[Point], from: usize, to: usize, tolerance: f64) -> Option<usize> {
    let mut worst = (tolerance * tolerance, None);
    for i in from + 1..to {
        let stray = segment_distance_squared(points[i], points[from], points[to]);
        if stray > worst.0 {
            worst = (stray, Some(i));
        }
    }
    worst.1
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
            let walk = steps.iter().scan((0.0, 0.0), |at, step| {
                *at = (at.0 + step.x - 0.15, at.1 + step.y - 0.2);
                Some(*at)
            });
            let before = [line(walk)];
            let after = [simplify(&before[0], tolerance)];
            prop_assert!(stray(&before, &after, 0.05) <= tolerance + 1e-9);
            prop_assert!(stray(&after, &before, 0.05) <= tolerance + 1e-9);
        }
    }
}
