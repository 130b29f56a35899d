//! Joins the points of an orbit into strands.
//!
//! Many orbits turn by nearly a fraction of a circle at each step, so neighbouring points are far
//! apart, but every nth point lies on a smooth curve. Joining point i to point i + skip gives
//! `skip` such strands. A strand is broken wherever a line would be longer than `lift` allows. A
//! chaotic orbit has no good skip, and gets a warning.

use kurbo::Point;

use super::draw::OrbitDraw;
use super::settings::OrbitSettings;
use crate::drawing::{Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{Path, bounds_of, distance, spline};
use crate::source::SourceContext;

const MAX_AUTO_SKIP: usize = 64;
/// A smaller skip is preferred while its mean line is within this factor of the shortest.
const AUTO_SKIP_SLACK: f64 = 1.3;
/// If the best skip's mean line is longer than this share of the diagonal, the lines are a tangle.
const TANGLE_THRESHOLD: f64 = 0.15;
/// A curve needs no more knots than this within the length of the detail.
const KNOTS_PER_DETAIL: f64 = 6.0;

/// An unbroken part of a strand, with a tone for each point.
#[derive(Default)]
struct StrandSection {
    points: Vec<Point>,
    tones: Vec<f32>,
}

impl StrandSection {
    /// Adds a point, unless it is within `min_spacing` of the last one.
    fn push(&mut self, point: Point, tone: f32, min_spacing: f64) {
        let last = self.points.last();
        if last.is_none_or(|&last| distance(last, point) > min_spacing) {
            self.points.push(point);
            self.tones.push(tone);
        }
    }

    /// Makes a stroke in which each segment has the tone of its start. One point makes no stroke.
    fn into_mark(mut self, draw: OrbitDraw) -> Option<Mark> {
        if self.points.len() < 2 {
            return None;
        }
        self.tones.pop();
        let path = if draw == OrbitDraw::Curves {
            spline(&self.points)
        } else {
            Path::through(self.points)
        };
        Some(Mark::new(
            MarkGeometry::Stroke(path),
            MarkColouring::Tones(self.tones),
        ))
    }
}

pub(super) fn join_points(
    points: &[Point],
    tones: &[f32],
    settings: &OrbitSettings,
    context: SourceContext<'_>,
) -> Result<Vec<Mark>> {
    let draw = settings.draw();
    let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
    let diagonal = bounds.size().to_vec2().hypot2().sqrt();
    let skip = choose_skip(points, diagonal, settings, context);
    let max_line = settings.lift.map_or(f64::INFINITY, |lift| lift * diagonal);
    // Only curves are thinned here, because lines are simplified in a later stage.
    let min_spacing = if draw == OrbitDraw::Curves {
        let frame = context.frame;
        let units_per_mm = (bounds.width() / frame.width()).max(bounds.height() / frame.height());
        context.detail / KNOTS_PER_DETAIL * units_per_mm
    } else {
        0.0
    };

    let mut marks = Vec::new();
    for first in 0..skip.min(points.len()) {
        let mut section = StrandSection::default();
        for i in (first..points.len()).step_by(skip) {
            let next = points.get(i + skip);
            let ends_section = next.is_none_or(|&next| distance(points[i], next) > max_line);
            if ends_section {
                section.push(points[i], tones[i], 0.0);
                marks.extend(section.into_mark(draw));
                section = StrandSection::default();
            } else {
                section.push(points[i], tones[i], min_spacing);
            }
        }
    }
    if marks.is_empty() {
        return Err(no_lines_error(settings));
    }
    Ok(marks)
}

fn no_lines_error(settings: &OrbitSettings) -> Error {
    let key = if settings.lift.is_some() {
        "lift"
    } else {
        "skip"
    };
    Error::input(format!("`{key}` leaves no line to draw"))
        .with_help("try a larger `lift`, another `skip`, or `draw = \"dots\"`")
        .under(key)
}

/// Returns the recipe's skip, or else the best one, with a warning if even that gives a tangle.
fn choose_skip(
    points: &[Point],
    diagonal: f64,
    settings: &OrbitSettings,
    context: SourceContext<'_>,
) -> usize {
    if let Some(skip) = settings.skip.given() {
        return skip;
    }
    let best = best_skip(points);
    if best.mean_line > TANGLE_THRESHOLD * diagonal && settings.lift.is_none() {
        context.monitor.warn(
            "no skip gives smooth strands on this orbit, so its lines tangle; \
             try `draw = \"dots\"`",
        );
    }
    best.skip
}

#[derive(Clone, Copy)]
struct StrandSkipCandidate {
    skip: usize,
    /// The mean length of the lines that this skip draws.
    mean_line: f64,
}

impl StrandSkipCandidate {
    fn measure(points: &[Point], skip: usize) -> Self {
        let lines = points.iter().zip(&points[skip..]);
        let total: f64 = lines.map(|(&from, &to)| distance(from, to)).sum();
        Self {
            skip,
            mean_line: total / (points.len() - skip) as f64,
        }
    }
}

/// Returns the skip that `"auto"` stands for. There must be at least two points.
pub(crate) fn auto_skip(points: &[Point]) -> usize {
    best_skip(points).skip
}

/// Finds the smallest skip whose lines are nearly as short as any skip's.
fn best_skip(points: &[Point]) -> StrandSkipCandidate {
    let max_skip = (points.len() / 2).clamp(1, MAX_AUTO_SKIP);
    let mut candidates: Vec<StrandSkipCandidate> = (1..=max_skip)
        .map(|skip| StrandSkipCandidate::measure(points, skip))
        .collect();
    // The period of an exact cycle gives lines of no length, which would draw nothing.
    let negligible = 1e-9 * candidates[0].mean_line;
    candidates.retain(|candidate| candidate.mean_line > negligible);

    let shortest = candidates
        .iter()
        .map(|candidate| candidate.mean_line)
        .fold(f64::INFINITY, f64::min);
    for candidate in candidates {
        if candidate.mean_line <= AUTO_SKIP_SLACK * shortest {
            return candidate;
        }
    }
    StrandSkipCandidate {
        skip: 1,
        mean_line: 0.0,
    }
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
            assert_eq!(best_skip(&points).skip, denominator);
        }
    }
}
