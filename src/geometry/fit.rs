//! Fits Béziers to a run of points, by Schneider's method.
//!
//! kurbo fits only a curve that is already smooth, and its optimal fitter panics on slivers.

use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv, Point, Vec2};

use super::{Path, distance, segment_distance_squared, simplify};

/// A turn whose cosine is less than this is a corner.
const CORNER: f64 = 0.8;
/// The most points to one curve, which keeps the cost linear.
const WINDOW: usize = 128;

fn unit(v: Vec2) -> Vec2 {
    v / v.hypot2().sqrt().max(1e-30)
}

/// A path within `tolerance` both ways: of curves if that takes clearly fewer anchors, and else of lines.
pub(crate) fn fit(path: &Path, tolerance: f64) -> Path {
    let plain = simplify(path, tolerance);
    if plain.segment_count() < 4 || tolerance < 1e-3 {
        return plain;
    }
    let line = simplify(
        &Path::through(path.flatten(tolerance / 10.0).0),
        tolerance / 10.0,
    );
    let points = line.points();
    let heading = |i: usize| unit(points[i + 1] - points[i]);
    let is_corner =
        |i: usize| i == 0 || i + 1 == points.len() || heading(i - 1).dot(heading(i)) < CORNER;
    // The tangent of the circle through a point and its neighbours.
    let smooth = |i: usize| {
        unit(
            heading(i - 1) * distance(points[i], points[i + 1])
                + heading(i) * distance(points[i - 1], points[i]),
        )
    };
    let breaks: Vec<usize> = (0..points.len())
        .filter(|&i| is_corner(i) || i % WINDOW == 0)
        .collect();
    let mut spans: Vec<[usize; 2]> = breaks.array_windows().rev().copied().collect();
    let mut fitted = Path::at(points[0]);
    while let Some([from, to]) = spans.pop() {
        if to == from + 1 {
            fitted.line_to(points[to]);
            continue;
        }
        let ends = [
            if is_corner(from) {
                heading(from)
            } else {
                smooth(from)
            },
            if is_corner(to) {
                heading(to - 1)
            } else {
                smooth(to)
            },
        ];
        match curve(&points[from..=to], ends, 0.78 * tolerance) {
            Ok(curve) => fitted.curve_to(curve.p1, curve.p2, curve.p3),
            Err(worst) => spans.extend([[from + worst, to], [from, from + worst]]),
        }
    }
    if 10 * fitted.segment_count() <= 7 * plain.segment_count() {
        fitted
    } else {
        plain
    }
}

/// One curve with these end tangents, or else the inner point at which to split.
fn curve(
    points: &[Point],
    [leaving, arriving]: [Vec2; 2],
    tolerance: f64,
) -> Result<CubicBez, usize> {
    let (first, last) = (points[0], points[points.len() - 1]);
    let mut along = vec![0.0];
    points
        .array_windows()
        .for_each(|&[a, b]| along.push(along[along.len() - 1] + distance(a, b)));
    let length = along[points.len() - 1];
    let mut times: Vec<f64> = along.iter().map(|it| it / length).collect();
    let mut worst = (0.0, 1);
    for _ in 0..5 {
        // Least squares for the lengths of the two handles.
        let [mut aa, mut ab, mut bb, mut ar, mut br] = [0.0; 5];
        for (&p, &t) in points.iter().zip(&times) {
            let (a, b) = (
                leaving * (3.0 * t * (1.0 - t) * (1.0 - t)),
                arriving * (-3.0 * t * t * (1.0 - t)),
            );
            let rest = p - first.lerp(last, t * t * (3.0 - 2.0 * t));
            (aa, ab, bb, ar, br) = (
                aa + a.dot(a),
                ab + a.dot(b),
                bb + b.dot(b),
                ar + a.dot(rest),
                br + b.dot(rest),
            );
        }
        let solved = [ar * bb - br * ab, br * aa - ar * ab].map(|it| it / (aa * bb - ab * ab));
        let [out, back] = if solved.iter().all(|it| (0.05 * length..length).contains(it)) {
            solved
        } else {
            [length / 3.0; 2]
        };
        let curve = CubicBez::new(first, first + leaving * out, last - arriving * back, last);
        for i in 1..points.len() - 1 {
            let (off, slope) = (
                curve.eval(times[i]) - points[i],
                curve.deriv().eval(times[i]).to_vec2(),
            );
            times[i] =
                (times[i] - off.dot(slope) / slope.hypot2().max(1e-30)).clamp(times[i - 1], 1.0);
        }
        let stray = |i: usize| {
            let beside = |share: f64| {
                segment_distance_squared(
                    curve.eval(times[i - 1] + (times[i] - times[i - 1]) * share),
                    points[i - 1],
                    points[i],
                )
            };
            (
                beside(0.25)
                    .max(beside(0.5))
                    .max(beside(0.75))
                    .max((curve.eval(times[i]) - points[i]).hypot2()),
                i,
            )
        };
        worst =
            (1..points.len()).map(stray).fold(
                (0.0, 1),
                |worst, it| if it.0 > worst.0 { it } else { worst },
            );
        if worst.0 <= tolerance * tolerance {
            return Ok(curve);
        } else if worst.0 > 400.0 * tolerance * tolerance {
            break;
        }
    }
    Err(worst.1.clamp(
        points.len().div_ceil(5),
        points.len() - 1 - points.len().div_ceil(5),
    ))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::spline;
    use crate::geometry::testing::{points, seeded, stray};

    #[test]
    fn a_circle_takes_a_few_curves() {
        let circle = Path::through(
            (0..=720)
                .map(|i| {
                    (Vec2::from_angle(f64::from(i % 720).to_radians() / 2.0) * 50.0).to_point()
                })
                .collect(),
        );
        let fitted = fit(&circle, 0.05);
        assert!(
            fitted.is_closed() && fitted.segment_count() <= 10,
            "{}",
            fitted.segment_count()
        );
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn it_stays_within_tolerance_both_ways(points in points(8.0, 3..7), flatness in 0.002..0.03f64) {
            let line = [Path::through(spline(&points).flatten(flatness).0)];
            let fitted = [fit(&line[0], 0.05)];
            prop_assert!(stray(&line, &fitted, 0.1).max(stray(&fitted, &line, 0.1)) <= 0.05);
        }
    }
}
