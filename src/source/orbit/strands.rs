//! Joins point i to point i + skip, giving `skip` long strands.

use kurbo::Point;

use super::settings::{Draw, OrbitSettings};
use crate::drawing::{Ink, Mark, Primitive};
use crate::error::{Error, Result};
use crate::geometry::{Path, bounds_of, distance, spline};
use crate::source::SourceContext;

const LARGEST_AUTO_SKIP: usize = 64;
/// With a mean step longer than this share of the orbit's diagonal, no skip gives strands.
const TANGLE: f64 = 0.15;

pub(super) fn strands(
    points: &[Point],
    tones: &[f32],
    settings: &OrbitSettings,
    context: SourceContext<'_>,
) -> Result<Vec<Mark>> {
    let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
    let diagonal = bounds.size().to_vec2().hypot2().sqrt();
    let skip = settings.skip.given().unwrap_or_else(|| {
        let (skip, step) = auto_skip(points);
        if step > TANGLE * diagonal && settings.lift.is_none() {
            context
                .monitor
                .warn("no skip gives smooth strands on this orbit, so its lines tangle; try `draw = \"dots\"`");
        }
        skip
    });
    let longest = settings.lift.map_or(f64::INFINITY, |lift| lift * diagonal);
    // A curve needs no knots closer than a fraction of the detail, where a line has its points simplified away later.
    let page_unit =
        (bounds.width() / context.frame.width()).max(bounds.height() / context.frame.height());
    let shortest = if settings.draw() == Draw::Curves {
        context.detail / 6.0 * page_unit
    } else {
        0.0
    };

    let mut marks = Vec::new();
    for first in 0..skip.min(points.len()) {
        let mut run: (Vec<Point>, Vec<f32>) = Default::default();
        for i in (first..points.len()).step_by(skip) {
            let ends = points
                .get(i + skip)
                .is_none_or(|&next| distance(points[i], next) > longest);
            if run
                .0
                .last()
                .is_none_or(|&last| distance(last, points[i]) > if ends { 0.0 } else { shortest })
            {
                run.0.push(points[i]);
                run.1.push(tones[i]);
            }
            if ends {
                marks.extend(stroke(std::mem::take(&mut run), settings.draw()));
            }
        }
    }
    if marks.is_empty() {
        let key = if settings.lift.is_some() {
            "lift"
        } else {
            "skip"
        };
        return Err(Error::input(format!("`{key}` leaves no line to draw"))
            .with_help("try a larger `lift`, another `skip`, or `draw = \"dots\"`")
            .under(key));
    }
    Ok(marks)
}

/// A segment takes the tone of its start.
fn stroke((points, mut tones): (Vec<Point>, Vec<f32>), draw: Draw) -> Option<Mark> {
    tones.pop();
    if tones.is_empty() {
        return None;
    }
    let path = if draw == Draw::Curves {
        spline(&points)
    } else {
        Path::through(points)
    };
    Some(Mark::new(Primitive::Stroke(path), Ink::Tones(tones)))
}

/// The smallest skip whose mean step is within 1.3 times the least, and that step.
fn auto_skip(points: &[Point]) -> (usize, f64) {
    let mean_step = |skip: usize| {
        let steps = points
            .iter()
            .zip(&points[skip..])
            .map(|(&a, &b)| distance(a, b));
        steps.sum::<f64>() / (points.len() - skip) as f64
    };
    let means: Vec<f64> = (1..=LARGEST_AUTO_SKIP.min(points.len() / 2).max(1))
        .map(mean_step)
        .collect();
    // An exact cycle has steps of no length, which draw nothing.
    let drawn = |mean: &f64| *mean > 1e-9 * means[0];
    let least = means
        .iter()
        .copied()
        .filter(drawn)
        .fold(f64::INFINITY, f64::min);
    means
        .iter()
        .position(|mean| drawn(mean) && *mean <= 1.3 * least)
        .map_or((1, 0.0), |i| (i + 1, means[i]))
}

#[cfg(test)]
mod tests {
    use kurbo::Vec2;

    use super::*;

    #[test]
    fn auto_skip_finds_the_denominator_of_the_turn() {
        for (numerator, denominator) in [(1, 4), (2, 7), (5, 27)] {
            let turn = std::f64::consts::TAU * f64::from(numerator) / denominator as f64 + 1e-3;
            let points: Vec<_> = (0..2000)
                .map(|i| Vec2::from_angle(turn * f64::from(i)).to_point())
                .collect();
            assert_eq!(auto_skip(&points).0, denominator);
        }
    }
}
