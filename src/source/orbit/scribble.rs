//! Finds the stretches of an orbit whose strands do not scribble.
//!
//! The strands of a smooth orbit never cross. So the orbit is divided into rounds, and each is
//! tested for steep crossings with itself and with the rounds that are kept so far. Some orbits cross
//! from their start, as string art does by design, so the limits follow the first rounds. A chaotic
//! orbit may scribble for a while and then come out smooth again, and that stretch is kept too.

use std::ops::Range;

use kurbo::Point;

use crate::error::Result;
use crate::geometry::{InkIndex, Path, distance, subdivided};
use crate::monitor::Monitor;

/// The orbit is divided into this many rounds of equally many steps.
const ROUNDS: usize = 60;
/// The limits follow the cleanest quarter of this many first rounds.
const FIRST_ROUNDS: usize = 12;
/// A stretch must have this many rounds, or its loose ends would spoil more than it adds.
const MIN_ROUNDS: usize = 6;
/// The stretch at the start may be shorter, since it usually gives the figure its outline.
const MIN_ROUNDS_AT_START: usize = 2;

/// Lines never scribble if they cross less often than this to the millimetre.
const MIN_CROSSING_RATE: f64 = 0.02;
/// Only a crossing at an angle with at least this sine counts.
const MIN_CROSSING_SINE: f64 = 0.25;
/// Lines may cross this many times as often as in the first rounds.
const MAX_CROSSING_GROWTH: f64 = 4.0;
/// Lines that cross also scribble if this share of their length follows a sharp turn, and this many
/// times the share in the first rounds.
const MIN_SHARP_SHARE: f64 = 0.12;
const MAX_SHARP_GROWTH: f64 = 2.0;

/// Returns the indices of a strand's segments in some of the rounds.
pub(super) fn segments_in(strand: &Path, rounds: &Range<usize>) -> Range<usize> {
    let count = strand.segment_count();
    count * rounds.start / ROUNDS..count * rounds.end / ROUNDS
}

/// How untidy one round is, or may be.
#[derive(Clone, Copy)]
struct Untidiness {
    /// This many crossings come in a millimetre.
    crossing_rate: f64,
    /// This share of the length follows a turn by more than a right angle.
    sharp_share: f64,
}

impl Untidiness {
    fn exceeds(self, limit: Self) -> bool {
        let crosses = self.crossing_rate > MIN_CROSSING_RATE;
        self.crossing_rate > limit.crossing_rate
            || (crosses && self.sharp_share > limit.sharp_share)
    }
}

/// Draws rounds into an index of ink, and measures each as it goes.
struct RoundMeter<'a> {
    strands: &'a [&'a Path],
    detail: f64,
    ink: InkIndex,
}

impl RoundMeter<'_> {
    /// Adds a round to the ink. Its crossings are counted only until they pass `max_rate`.
    fn add(&mut self, round: usize, max_rate: f64) -> Untidiness {
        let mut lines: Vec<Vec<Point>> = Vec::new();
        let mut length = 0.0;
        let mut sharp_length = 0.0;
        for strand in self.strands {
            let segments = segments_in(strand, &(round..round + 1));
            let part = strand.slice(segments.start..=segments.end);
            for &[before, corner, after] in part.points().array_windows() {
                if (corner - before).dot(after - corner) < 0.0 {
                    sharp_length += distance(corner, after);
                }
            }
            let line = subdivided(&part.flatten(self.detail / 10.0).0, 3.0 * self.detail);
            for &[from, to] in line.array_windows() {
                length += distance(from, to);
            }
            lines.push(line);
        }
        let length = length.max(self.detail);

        let mut crossings = 0;
        for &[from, to] in lines.iter().flat_map(|line| line.array_windows()) {
            if crossings as f64 <= max_rate * length {
                crossings += self.ink.crossings(from, to, MIN_CROSSING_SINE);
            }
            self.ink.add_segment(from, to);
        }
        Untidiness {
            crossing_rate: crossings as f64 / length,
            sharp_share: sharp_length / length,
        }
    }

    fn limit_from_first_rounds(&mut self) -> Untidiness {
        let mut rates = Vec::new();
        let mut shares = Vec::new();
        for round in 0..FIRST_ROUNDS {
            let untidiness = self.add(round, f64::INFINITY);
            rates.push(untidiness.crossing_rate);
            shares.push(untidiness.sharp_share);
        }
        self.ink.truncate(0);
        rates.sort_by(f64::total_cmp);
        shares.sort_by(f64::total_cmp);
        Untidiness {
            crossing_rate: MIN_CROSSING_RATE.max(MAX_CROSSING_GROWTH * rates[FIRST_ROUNDS / 4]),
            sharp_share: MIN_SHARP_SHARE.max(MAX_SHARP_GROWTH * shares[FIRST_ROUNDS / 4]),
        }
    }

    /// Adds the tidy rounds from `start` on, and returns the round after the last of them.
    fn add_stretch(&mut self, start: usize, limit: Untidiness) -> usize {
        let mut end = start;
        let mut tidy_segments = self.ink.segment_count();
        for round in start..ROUNDS {
            if !self.add(round, limit.crossing_rate).exceeds(limit) {
                end = round + 1;
                tidy_segments = self.ink.segment_count();
            } else if round == start || round > end {
                // One bad round within a stretch may only be a passage from one shape to the next.
                break;
            }
        }
        self.ink.truncate(tidy_segments);
        end
    }
}

/// Returns the ranges of rounds to draw. Each strand must run from the orbit's start to its end.
pub(super) fn tidy_stretches(
    strands: &[&Path],
    detail: f64,
    monitor: &Monitor<'_>,
) -> Result<Vec<Range<usize>>> {
    let mut meter = RoundMeter {
        strands,
        detail,
        ink: InkIndex::new(3.0 * detail),
    };
    let limit = meter.limit_from_first_rounds();
    let mut stretches = Vec::new();
    let mut start = 0;
    while start + MIN_ROUNDS <= ROUNDS {
        monitor.check_cancelled()?;
        let segments_before = meter.ink.segment_count();
        let end = meter.add_stretch(start, limit);
        let min_rounds = if start == 0 {
            MIN_ROUNDS_AT_START
        } else {
            MIN_ROUNDS
        };
        if end - start >= min_rounds {
            stretches.push(start..end);
        } else {
            meter.ink.truncate(segments_before);
        }
        start = end + 1;
    }
    if stretches.is_empty() {
        stretches.push(0..FIRST_ROUNDS);
    }
    Ok(stretches)
}
