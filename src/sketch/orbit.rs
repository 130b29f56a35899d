//! The orbit of a closure, and smooth strands through it.

use kurbo::{BezPath, Point};

use super::to_bezpath;
use crate::error::{Error, Result};
use crate::geometry::spline;
use crate::key_types::in_range;
use crate::source::orbit::{MAX_STEPS, auto_skip, check_bounded};

/// Applies a map again and again. It returns `start`, and the point after each step.
///
/// ```
/// use orbiform::kurbo::Point;
///
/// // This is Hénon's map.
/// let points = orbiform::orbit(Point::ZERO, 2, |p| Point::new(1.0 - 1.4 * p.x * p.x + p.y, 0.3 * p.x))?;
/// assert!(points[2].distance(Point::new(-0.4, 0.3)) < 1e-12);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// If there are over 20 million steps, or the orbit diverges. The error then gives the step.
pub fn orbit(
    start: Point,
    steps: usize,
    mut map: impl FnMut(Point) -> Point,
) -> Result<Vec<Point>> {
    in_range("steps", steps, 0..=MAX_STEPS)?;
    let bounded = |point: Point, step: usize| match check_bounded(point, step) {
        Ok(()) => Ok(point),
        Err(error) => Err(error.with_help("try a start nearer the origin, or damp the map")),
    };
    let mut points = vec![bounded(start, 0)?];
    for step in 1..=steps {
        points.push(bounded(map(points[step - 1]), step)?);
    }
    Ok(points)
}

/// Draws smooth curves that join each point to the one `skip` steps later.
///
/// Many orbits turn by nearly a fraction of a circle at each step, and the right skip shows them as
/// interleaved strands. With `None`, that skip is found for you.
///
/// ```
/// use orbiform::kurbo::{Affine, PathEl, Point};
///
/// let step = Affine::rotate(std::f64::consts::TAU / 5.0 + 0.01).then_scale(0.999);
/// let points = orbiform::orbit(Point::new(50.0, 0.0), 500, |p| step * p)?;
/// let strands = orbiform::strands(&points, None)?;
/// assert_eq!(strands.iter().filter(|it| matches!(it, PathEl::MoveTo(_))).count(), 5);
/// # Ok::<(), orbiform::Error>(())
/// ```
///
/// # Errors
/// If there are fewer than two points, one is not finite, or the skip is 0 or joins no points.
pub fn strands(points: &[Point], skip: Option<usize>) -> Result<BezPath> {
    if points.len() < 2 || !points.iter().all(|point| point.is_finite()) {
        return Err(Error::input(
            "strands need at least two points, all of them finite",
        ));
    }
    for &point in points {
        check_bounded(point, 0)
            .map_err(|_| Error::input("a point is over 10¹² from the origin"))?;
    }
    let skip = skip.unwrap_or_else(|| auto_skip(points));
    in_range("skip", skip, 1..=points.len() - 1)?;
    let mut curves = Vec::new();
    for first in 0..skip {
        let mut knots: Vec<Point> = points[first..].iter().step_by(skip).copied().collect();
        knots.dedup();
        if knots.len() > 1 {
            curves.push(spline(&knots));
        }
    }
    Ok(to_bezpath(&curves))
}
