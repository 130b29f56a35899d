//! Cleans an orbit's strands, for `orbit.clean`.
//!
//! The strands of a smooth orbit never cross, so all end at the step from which they begin to.
//! A strand also ends where it would run under earlier ink, and starts again only if it comes out onto
//! bare paper for a good length. So nothing blots, and no crumbs remain. An end that still lies
//! loose beside another line is then bent gently onto it.

use std::cmp::Reverse;
use std::ops::Range;

use kurbo::{Point, Rect};

use crate::drawing::{Artwork, Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{InkIndex, Path, RunRules, distance, distances_along, subdivided};
use crate::source::SourceContext;
use crate::work_limit::check_work;

// These lengths are in multiples of the detail.
/// A run must have this much on bare paper.
const MIN_BARE_LENGTH: f64 = 20.0;
/// A loose end is bent by this much at most.
const MAX_BEND: f64 = 36.0;

const MIN_BARE_SHARE: f64 = 0.2;
/// The orbit is tested for crossings in this many rounds, from its start to its end.
const ROUNDS: usize = 60;
/// These first rounds are always drawn. Their crossings are by design, as those of string art are.
const KEPT_ROUNDS: usize = 12;
/// Later lines may cross this many times as often as the cleanest quarter of those rounds.
const MAX_GROWTH: f64 = 4.0;
/// Lines scribble if they cross this often to the millimetre, at an angle with at least this sine.
const MAX_CROSSINGS_PER_MM: f64 = 0.02;
const MIN_CROSSING_SINE: f64 = 0.25;
/// An end is bent along this many times the distance that it moves.
const BEND_LENGTH: f64 = 14.0;
/// Curves are flattened to within this many millimetres.
const FLATNESS: f64 = 0.004;
/// Testing one point against the ink counts as this much towards the limit on work.
const WORK_PER_POINT: f64 = 20_000.0;

/// A line with a tone for each of its segments.
struct TonedLine {
    points: Vec<Point>,
    tones: Vec<f32>,
}

impl TonedLine {
    /// Divides a strand into segments no longer than `step`.
    fn of(path: &Path, tones: &[f32], step: f64) -> Self {
        let mut line = Self {
            points: vec![path.start()],
            tones: Vec::new(),
        };
        for (place, point) in path.flatten_with_places(FLATNESS).skip(1) {
            let from = line.points[line.points.len() - 1];
            line.points.extend(&subdivided(&[from, point], step)[1..]);
            let segment = (place.ceil() as usize - 1).min(tones.len() - 1);
            line.tones.resize(line.points.len() - 1, tones[segment]);
        }
        line
    }
}

/// Returns a strand's part in some of the rounds.
fn part_in(path: &Path, rounds: Range<usize>) -> Path {
    let segments = path.segment_count();
    path.slice(segments * rounds.start / ROUNDS..=segments * rounds.end / ROUNDS)
}

/// Counts the rounds before the strands begin to cross far more often than they do at first.
fn rounds_before_scribble(strands: &[&Path], detail: f64) -> usize {
    let mut ink = InkIndex::new(3.0 * detail);
    let mut crossings_per_mm = |round: usize| {
        let mut crossings = 0;
        let mut length = 0.0;
        for strand in strands {
            let part = part_in(strand, round..round + 1).flatten(detail / 10.0);
            for &[from, to] in subdivided(&part.0, 3.0 * detail).array_windows() {
                crossings += ink.crossings(from, to, MIN_CROSSING_SINE);
                length += distance(from, to);
                ink.add_segment(from, to);
            }
        }
        crossings as f64 / f64::max(length, detail)
    };
    let mut first_rates: Vec<f64> = (0..KEPT_ROUNDS).map(&mut crossings_per_mm).collect();
    first_rates.sort_by(f64::total_cmp);
    let limit = MAX_CROSSINGS_PER_MM.max(MAX_GROWTH * first_rates[KEPT_ROUNDS / 4]);

    let mut was_scribble = false;
    for round in KEPT_ROUNDS..ROUNDS {
        // One bad round may only be a passage from one shape to the next.
        let is_scribble = crossings_per_mm(round) > limit;
        if is_scribble && was_scribble {
            return round - 1;
        }
        was_scribble = is_scribble;
    }
    ROUNDS
}

/// The strands must be on the page. They are `in_step` if each runs from the orbit's start to its end.
pub(super) fn clean(
    artwork: Artwork,
    in_step: bool,
    context: SourceContext<'_>,
) -> Result<Artwork> {
    let detail = context.detail;
    let mut strands = Vec::new();
    for (index, mark) in artwork.marks.iter().enumerate() {
        if let MarkGeometry::Stroke(path) = &mark.geometry {
            strands.push((index, path, mark.ink.tones()));
        }
    }
    let length: f64 = strands.iter().map(|(_, path, _)| path.length()).sum();
    check_work(WORK_PER_POINT * length / detail, "use fewer `steps`")?;
    let paths: Vec<&Path> = strands.iter().map(|&(_, path, _)| path).collect();
    let rounds = if in_step {
        rounds_before_scribble(&paths, detail)
    } else {
        ROUNDS
    };
    // Strands are interleaved as contours are, so every second one should end first.
    strands.sort_by_key(|(index, ..)| Reverse(index.trailing_zeros()));

    let rules = RunRules {
        spacing: detail,
        bare_distance: detail,
        min_bare_length: MIN_BARE_LENGTH * detail,
        min_bare_share: MIN_BARE_SHARE,
        avoids_itself: true,
    };
    let mut ink = InkIndex::new(detail);
    let mut lines = Vec::new();
    let mut segment_ranges = Vec::new();
    for (_, path, tones) in strands {
        context.monitor.check_cancelled()?;
        let strand = TonedLine::of(&part_in(path, 0..rounds), tones, detail);
        for run in rules.runs(&strand.points, &ink) {
            if run.is_worthwhile {
                let first_segment = ink.segment_count();
                ink.add_line(&strand.points[run.points.clone()]);
                segment_ranges.push(first_segment..ink.segment_count());
                lines.push(TonedLine {
                    tones: strand.tones[*run.points.start()..*run.points.end()].to_vec(),
                    points: strand.points[run.points].to_vec(),
                });
            }
        }
    }
    if lines.is_empty() {
        let error = Error::input("`clean` leaves no line to draw, since every strand is short");
        let help = "try another `skip`, a larger `lift`, or `draw = \"dots\"`";
        return Err(error.with_help(help).under("clean"));
    }

    let mut marks = Vec::new();
    for (mut line, segments) in lines.into_iter().zip(segment_ranges) {
        let tucker = EndTucker {
            ink: &ink,
            detail,
            frame: context.frame,
        };
        tucker.tuck_both(&mut line.points, segments);
        let stroke = MarkGeometry::Stroke(Path::through(line.points));
        marks.push(Mark::new(stroke, MarkColouring::Tones(line.tones)));
    }
    Ok(Artwork { marks })
}

struct EndTucker<'a> {
    ink: &'a InkIndex,
    detail: f64,
    frame: Rect,
}

impl EndTucker<'_> {
    /// `segments` are the line's own in the index, one for each of its segments.
    fn tuck_both(&self, points: &mut [Point], segments: Range<usize>) {
        // A line may end on a later turn of itself, but not on the stretch that leads to its end.
        let own_stretch =
            |along: Vec<f64>| along.partition_point(|&it| it < 1.5 * MAX_BEND * self.detail);
        let count = own_stretch(distances_along(points)).min(segments.len());
        self.tuck_start(points, segments.start..segments.start + count);
        points.reverse();
        let count = own_stretch(distances_along(points)).min(segments.len());
        self.tuck_start(points, segments.end - count..segments.end);
        points.reverse();
    }

    fn tuck_start(&self, points: &mut [Point], own_segments: Range<usize>) {
        let end = points[0];
        let is_other = |segment| !own_segments.contains(&segment);
        let Some(target) = self.ink.nearest(end, MAX_BEND * self.detail, is_other) else {
            return;
        };
        let gap = distance(end, target);
        let along = distances_along(points);
        let length = (BEND_LENGTH * gap).min(along[along.len() - 1] / 2.0);
        if gap < self.detail / 2.0 || length < 3.0 * gap {
            return;
        }
        for (point, from_end) in points.iter_mut().zip(along) {
            // The smoothstep leaves the line without a corner, and meets the other without one.
            let nearness = (1.0 - from_end / length).max(0.0);
            let moved = *point + (target - end) * (nearness * nearness * (3.0 - 2.0 * nearness));
            if self.frame.contains(moved) {
                *point = moved;
            }
        }
    }
}
