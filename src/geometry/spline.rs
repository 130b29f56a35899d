//! A smooth curve through given points.

use kurbo::Point;

use super::{Path, distance};

/// Returns the centripetal Catmull-Rom spline, which makes no loop or cusp within a segment
/// (Yuksel, Schaefer and Keyser).
///
/// It has one segment between each two points, so neighbouring points must differ.
pub(crate) fn spline(points: &[Point]) -> Path {
    let mut path = Path::at(points[0]);
    for i in 1..points.len() {
        let from = points[i - 1];
        let to = points[i];
        let leaving = if i >= 2 {
            handle(points[i - 2], from, to)
        } else {
            from
        };
        let arriving = match points.get(i + 1) {
            Some(&after) => handle(after, to, from),
            None => to,
        };
        path.curve_to(leaving, arriving, to);
    }
    path
}

/// Returns the handle of `anchor` that points toward `ahead`.
fn handle(behind: Point, anchor: Point, ahead: Point) -> Point {
    // A centripetal spline spaces its knots by the square root of the distance.
    let before = distance(behind, anchor).sqrt();
    let after = distance(anchor, ahead).sqrt();
    if before == 0.0 {
        return anchor;
    }
    let tangent = (ahead - anchor) * (before * before) + (anchor - behind) * (after * after);
    anchor + tangent / (3.0 * before * (before + after))
}

#[cfg(test)]
mod tests {
    use kurbo::{ParamCurve, Vec2};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded};

    #[test]
    fn points_of_a_circle_give_that_circle() {
        let points: Vec<_> = (0..24)
            .map(|i| Vec2::from_angle(f64::from(i) * 0.25).to_point())
            .collect();
        for segment in spline(&points).segments().skip(1).take(21) {
            // The chords themselves stray by 0.0078.
            assert!((segment.eval(0.5).to_vec2().hypot() - 1.0).abs() < 2e-4);
        }
    }

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn it_meets_each_point_without_a_corner(points in points(10.0, 3..20)) {
            let path = spline(&points);
            prop_assert_eq!(path.points(), &points[..]);
            for (before, after) in path.segments().zip(path.segments().skip(1)) {
                let arriving = (before.end() - before.to_cubic().p2).normalize();
                let leaving = (after.to_cubic().p1 - after.start()).normalize();
                prop_assert!(arriving.dot(leaving) > 1.0 - 1e-9);
            }
        }
    }
}
