//! Fits cubic Béziers to a run of points, by Schneider's method (Graphics Gems, 1990).
//!
//! The points are first split at corners. For each span, the tangents at both ends are fixed, and
//! least squares gives the lengths of the two handles. Each point's parameter is then moved toward
//! its nearest place on the curve, and the fit is repeated. A span that still strays too far is
//! split at its worst point, where the two halves share a tangent. The method is greedy, so it does
//! not find the fewest curves, and the error is measured at samples rather than bounded.
//!
//! kurbo fits only a curve that is already smooth, and its optimal fitter panics on slivers.

use kurbo::{CubicBez, ParamCurve, ParamCurveDeriv, Point, Vec2};

use super::{Path, distance, segment_distance_squared, simplify};

/// A turn whose cosine is less than this, about 37°, is a corner.
const CORNER_COSINE: f64 = 0.8;
/// One curve spans at most this many segments, which keeps the cost linear.
const MAX_SPAN: usize = 128;
/// A path of fewer segments, or a finer tolerance in millimetres, is not worth fitting.
const MIN_SEGMENTS: usize = 4;
const MIN_TOLERANCE: f64 = 1e-3;
/// The share of the tolerance that the curves may use. Flattening and simplifying take a tenth
/// each, and the rest allows for error between the samples.
const CURVE_TOLERANCE_SHARE: f64 = 0.78;
/// Curves replace lines only if they take at most this many tenths as many segments.
const MAX_TENTHS_OF_LINES: usize = 7;
/// A span is fitted at most this many times before it is split.
const MAX_ITERATIONS: usize = 5;
/// A fit whose squared error is this many times too large will not converge, and is given up.
const HOPELESS_ERROR: f64 = 400.0;
/// A handle shorter than this share of its span would make a kink.
const MIN_HANDLE_SHARE: f64 = 0.05;
/// Divisors are kept above this, so that a vector of no length gives no NaN.
const MIN_DIVISOR: f64 = 1e-30;

/// Returns a path that is within `tolerance` of `path`, measured both ways. It is made of curves
/// if that takes clearly fewer anchors, and otherwise of lines.
pub(crate) fn fit_curves(path: &Path, tolerance: f64) -> Path {
    let simplified = simplify(path, tolerance);
    if simplified.segment_count() < MIN_SEGMENTS || tolerance < MIN_TOLERANCE {
        return simplified;
    }
    let flattened = Path::through(path.flatten(tolerance / 10.0).0);
    let samples = simplify(&flattened, tolerance / 10.0);
    let fitted = fit_points(samples.points(), CURVE_TOLERANCE_SHARE * tolerance);
    if 10 * fitted.segment_count() <= MAX_TENTHS_OF_LINES * simplified.segment_count() {
        fitted
    } else {
        simplified
    }
}

fn fit_points(points: &[Point], tolerance: f64) -> Path {
    let heading = |i: usize| normalised(points[i + 1] - points[i]);
    let is_corner = |i: usize| {
        i == 0 || i + 1 == points.len() || heading(i - 1).dot(heading(i)) < CORNER_COSINE
    };
    // This is the tangent of the circle through a point and its two neighbours.
    let smooth_tangent = |i: usize| {
        let before = heading(i - 1) * distance(points[i], points[i + 1]);
        let after = heading(i) * distance(points[i - 1], points[i]);
        normalised(before + after)
    };
    let breaks: Vec<usize> = (0..points.len())
        .filter(|&i| is_corner(i) || i % MAX_SPAN == 0)
        .collect();
    // The stack holds the spans that are still to fit, with the earliest on top.
    let mut spans: Vec<[usize; 2]> = breaks.array_windows().rev().copied().collect();
    let mut fitted = Path::at(points[0]);
    while let Some([from, to]) = spans.pop() {
        if to == from + 1 {
            fitted.line_to(points[to]);
            continue;
        }
        let tangents = EndTangents {
            start: if is_corner(from) {
                heading(from)
            } else {
                smooth_tangent(from)
            },
            end: if is_corner(to) {
                heading(to - 1)
            } else {
                smooth_tangent(to)
            },
        };
        match fit_span(&points[from..=to], tangents, tolerance) {
            SpanFit::Curve(curve) => fitted.curve_to(curve.p1, curve.p2, curve.p3),
            SpanFit::SplitAt(i) => spans.extend([[from + i, to], [from, from + i]]),
        }
    }
    fitted
}

fn normalised(v: Vec2) -> Vec2 {
    v / v.hypot2().sqrt().max(MIN_DIVISOR)
}

/// The unit directions of travel at the two ends of a span.
#[derive(Clone, Copy)]
struct EndTangents {
    start: Vec2,
    end: Vec2,
}

enum SpanFit {
    Curve(CubicBez),
    /// No single curve is near enough, and the span should be split at this inner point.
    SplitAt(usize),
}

fn fit_span(points: &[Point], tangents: EndTangents, tolerance: f64) -> SpanFit {
    // Each point's first parameter is its share of the way along the polyline.
    let mut length = 0.0;
    let mut parameters = Vec::with_capacity(points.len());
    parameters.push(0.0);
    for &[a, b] in points.array_windows() {
        length += distance(a, b);
        parameters.push(length);
    }
    for t in &mut parameters {
        *t /= length;
    }

    let mut worst_point = 1;
    for _ in 0..MAX_ITERATIONS {
        let curve = least_squares_curve(points, &parameters, tangents, length);
        reparameterise(curve, points, &mut parameters);
        let mut worst_error = 0.0;
        worst_point = 1;
        for i in 1..points.len() {
            let error = squared_error(curve, points, &parameters, i);
            if error > worst_error {
                worst_error = error;
                worst_point = i;
            }
        }
        if worst_error <= tolerance * tolerance {
            return SpanFit::Curve(curve);
        }
        if worst_error > HOPELESS_ERROR * tolerance * tolerance {
            break;
        }
    }
    // Each half gets at least a fifth of the points, which bounds the depth of splitting.
    let margin = points.len().div_ceil(5);
    SpanFit::SplitAt(worst_point.clamp(margin, points.len() - 1 - margin))
}

/// Chooses the lengths of the two handles that bring the curve nearest to the points.
fn least_squares_curve(
    points: &[Point],
    parameters: &[f64],
    tangents: EndTangents,
    length: f64,
) -> CubicBez {
    let first = points[0];
    let last = points[points.len() - 1];
    // These sums of dot products form the normal equations. `a` and `b` are how far a unit of each
    // handle moves the curve, and `r` is the residual of a curve without handles.
    let mut aa = 0.0;
    let mut ab = 0.0;
    let mut bb = 0.0;
    let mut ar = 0.0;
    let mut br = 0.0;
    for (&point, &t) in points.iter().zip(parameters) {
        let a = tangents.start * (3.0 * t * (1.0 - t) * (1.0 - t));
        let b = tangents.end * (-3.0 * t * t * (1.0 - t));
        let r = point - first.lerp(last, t * t * (3.0 - 2.0 * t));
        aa += a.dot(a);
        ab += a.dot(b);
        bb += b.dot(b);
        ar += a.dot(r);
        br += b.dot(r);
    }
    let determinant = aa * bb - ab * ab;
    let mut start_handle = (ar * bb - br * ab) / determinant;
    let mut end_handle = (br * aa - ar * ab) / determinant;
    let plausible = MIN_HANDLE_SHARE * length..length;
    if !plausible.contains(&start_handle) || !plausible.contains(&end_handle) {
        start_handle = length / 3.0;
        end_handle = length / 3.0;
    }
    CubicBez::new(
        first,
        first + tangents.start * start_handle,
        last - tangents.end * end_handle,
        last,
    )
}

/// Moves each inner parameter one Gauss-Newton step toward its point, and keeps them in order.
fn reparameterise(curve: CubicBez, points: &[Point], parameters: &mut [f64]) {
    for i in 1..points.len() - 1 {
        let t = parameters[i];
        let offset = curve.eval(t) - points[i];
        let velocity = curve.deriv().eval(t).to_vec2();
        let step = offset.dot(velocity) / velocity.hypot2().max(MIN_DIVISOR);
        parameters[i] = (t - step).clamp(parameters[i - 1], 1.0);
    }
}

/// Measures how far the curve strays at point `i`, and from the line that leads to that point.
fn squared_error(curve: CubicBez, points: &[Point], parameters: &[f64], i: usize) -> f64 {
    let from_line = |share: f64| {
        let t = parameters[i - 1] + (parameters[i] - parameters[i - 1]) * share;
        segment_distance_squared(curve.eval(t), points[i - 1], points[i])
    };
    let from_point = (curve.eval(parameters[i]) - points[i]).hypot2();
    from_line(0.25)
        .max(from_line(0.5))
        .max(from_line(0.75))
        .max(from_point)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::spline;
    use crate::geometry::testing::{points, seeded, stray};

    #[test]
    fn a_circle_takes_a_few_curves() {
        let direction = |i: i32| Vec2::from_angle(f64::from(i % 720).to_radians() / 2.0);
        let circle = Path::through(
            (0..=720)
                .map(|i| (direction(i) * 50.0).to_point())
                .collect(),
        );
        let fitted = fit_curves(&circle, 0.05);
        assert!(
            fitted.is_closed() && fitted.segment_count() <= 10,
            "{}",
            fitted.segment_count()
        );
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn it_stays_within_tolerance_both_ways(
            points in points(8.0, 3..7),
            flatness in 0.002..0.03f64,
        ) {
            let line = [Path::through(spline(&points).flatten(flatness).0)];
            let fitted = [fit_curves(&line[0], 0.05)];
            prop_assert!(stray(&line, &fitted, 0.1).max(stray(&fitted, &line, 0.1)) <= 0.05);
        }
    }
}
