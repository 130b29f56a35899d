//! Notices when an orbit ends in a fixed point or a short cycle, where more steps add nothing to
//! the picture and the pen would wear a hole in the paper.

use kurbo::Point;

use super::settings::OrbitSettings;
use crate::error::{Error, Result};
use crate::geometry::{bounds_of, distance};
use crate::monitor::Monitor;
use crate::text::grouped;

/// Points closer than this share of the orbit's size are the same point on any page.
const RELATIVE_TOLERANCE: f64 = 1e-5;
/// An orbit that collapses within fewer points than this makes no picture.
const MIN_MOVING_POINTS: usize = 200;
const MAX_PERIOD: usize = 64;

/// Returns the orbit up to where it stops moving. It is an error if the orbit hardly moves at all.
pub(super) fn until_collapse<'a>(
    orbit: &'a [Point],
    settings: &OrbitSettings,
    monitor: &Monitor<'_>,
) -> Result<&'a [Point]> {
    let end = orbit[orbit.len() - 1];
    let tolerance = same_point_tolerance(orbit, end);
    let moving_points = orbit
        .iter()
        .rposition(|&point| distance(point, end) > tolerance)
        .map_or(0, |last| last + 1);

    // Even a moving orbit may be near its end for a few points. One that has collapsed stays there
    // for at least a twentieth of its length.
    let resting_points = orbit.len() - moving_points;
    let has_collapsed = moving_points == 0 || resting_points >= (orbit.len() / 20).max(8);
    if !has_collapsed {
        if let Some(period) = final_period(orbit, tolerance) {
            monitor.warn(format!(
                "the orbit ends in a cycle of {period} points, so later steps add nothing; \
                 other `params` may give more"
            ));
        }
        return Ok(orbit);
    }

    let step = grouped(moving_points + settings.discard());
    let cause = format!(
        "the orbit collapses to the point ({:.4}, {:.4}) by step {step}",
        end.x, end.y
    );
    if moving_points < MIN_MOVING_POINTS && moving_points < resting_points {
        return Err(Error::input(cause).with_help(
            "try a `lambda` nearer 1, a `start` farther out, fewer points discarded, \
             or other `params`",
        ));
    }
    monitor.warn(format!(
        "{cause}, so later steps are not drawn; use fewer `steps`, or a `lambda` nearer 1"
    ));
    Ok(&orbit[..=moving_points])
}

/// Returns the distance within which two points count as one. It is never so small that rounding
/// noise around a fixed point would count as movement.
fn same_point_tolerance(orbit: &[Point], end: Point) -> f64 {
    let bounds = bounds_of(orbit.iter().copied()).unwrap_or_default();
    let rounding_noise = (1e-12 * end.x.abs().max(end.y.abs())).max(1e-100);
    (RELATIVE_TOLERANCE * bounds.size().max_side()).max(rounding_noise)
}

/// Returns the length of the cycle that the orbit's second half repeats at least four times, if
/// any.
fn final_period(orbit: &[Point], tolerance: f64) -> Option<usize> {
    let second_half = &orbit[orbit.len() / 2..];
    let last = orbit.len() - 1;
    let repeats_with = |period: usize| {
        let mut from_end = second_half.iter().rev().enumerate();
        from_end.all(|(back, &point)| distance(point, orbit[last - back % period]) <= tolerance)
    };
    (2..=MAX_PERIOD.min(second_half.len() / 4)).find(|&period| repeats_with(period))
}
