//! A spatial hash of chords, which finds the ones that run beside a given chord.
//!
//! Chords are sorted into bins by direction. Each bin has its own grid, whose cells are long in
//! that direction and thin across it, so a search meets few chords that merely cross or pass by.
//! Chords whose directions differ by more than `MAX_SKEW` may miss each other, and so may the older
//! chords of a very full cell.

use std::f64::consts::PI;

use kurbo::{Point, Vec2};
use rustc_hash::FxHashMap;

use super::distance;

/// The number of direction bins over half a turn.
const BINS: usize = 16;
/// A search looks this many radians to either side of a chord's direction.
const MAX_SKEW: f64 = 0.06;
/// Only this many of a cell's latest chords are compared, which bounds the work in solid ink.
const MAX_COMPARED: usize = 40;
/// A cell is this many mean segments long, but within the two limits, which are in millimetres.
const SEGMENTS_PER_CELL: f64 = 4.0;
const MIN_CELL_LENGTH: f64 = 1.0;
const MAX_CELL_LENGTH: f64 = 12.0;
/// Cells may grow past their limit if the ink is longer than this many, which saves memory.
const MAX_CELLS: f64 = 2e6;
/// A cell is this many times as long as it is wide, but at least `MIN_CELL_WIDTH` tolerances wide.
const CELL_ASPECT: f64 = 12.0;
const MIN_CELL_WIDTH: f64 = 4.0;
/// This share of the tolerance is set aside for closing small gaps between covered intervals.
const GAP_SHARE: f64 = 0.125;
/// Chords that share no more than this many millimetres only touch at their ends.
const MIN_SHARED_LENGTH: f64 = 1e-9;
/// This index, which no entry has, ends a cell's list.
const NO_ENTRY: u32 = u32::MAX;

/// Returns a chord's direction, on a scale from 0 to `BINS` over half a turn.
pub(super) fn direction_of(a: Point, b: Point) -> f64 {
    let angle = libm::atan2(b.y - a.y, b.x - a.x);
    // The offset makes the value positive, and starts the scale at the vertical.
    (angle / PI * BINS as f64 + 2.5 * BINS as f64) % BINS as f64
}

/// A part of a chord that another runs beside. Its ends are shares of the chord's length.
#[derive(Clone, Copy)]
pub(super) struct CoveredInterval {
    pub from: f64,
    pub to: f64,
    /// The greatest distance from the ink that covers it.
    pub deviation: f64,
}

/// The grid of one direction bin. A point's dot products with the two axes give its cell.
#[derive(Clone, Copy)]
struct DirectionGrid {
    bin: usize,
    along: Vec2,
    across: Vec2,
}

impl DirectionGrid {
    /// Visits the key of each cell that a chord passes, or misses sideways by up to `margin` cells.
    fn for_each_cell(self, chord: [Point; 2], margin: f64, mut visit: impl FnMut(u64)) {
        let [a, b] =
            chord.map(|p| Point::new(self.along.dot(p.to_vec2()), self.across.dot(p.to_vec2())));
        let (a, b) = if a.x <= b.x { (a, b) } else { (b, a) };
        let slope = if b.x > a.x {
            (b.y - a.y) / (b.x - a.x)
        } else {
            0.0
        };
        let y_at = |column: i64| a.y + ((column as f64).clamp(a.x, b.x) - a.x) * slope;
        for column in a.x.floor() as i64..=b.x.floor() as i64 {
            let enter = y_at(column);
            let leave = y_at(column + 1);
            let first_row = (enter.min(leave) - margin).floor() as i64;
            let last_row = (enter.max(leave) + margin).floor() as i64;
            for row in first_row..=last_row {
                visit(self.cell_key(column, row));
            }
        }
    }

    /// Packs the column into 28 bits, the row into 32 and the bin into 4.
    fn cell_key(self, column: i64, row: i64) -> u64 {
        ((column as u64) << 36) ^ ((row as u64 & 0xFFFF_FFFF) << 4) ^ self.bin as u64
    }
}

/// A link in the list of the chords that pass through one cell.
#[derive(Clone, Copy)]
struct ChordLink {
    chord: u32,
    /// The entry that was added to the same cell before this one, or `NO_ENTRY`.
    previous: u32,
}

pub(super) struct ChordIndex {
    tolerance: f64,
    grids: [DirectionGrid; BINS],
    /// The tolerance, measured in widths of a cell.
    margin: f64,
    chords: Vec<[Point; 2]>,
    latest_in_cell: FxHashMap<u64, u32>,
    entries: Vec<ChordLink>,
    comparisons: usize,
}

impl ChordIndex {
    /// Makes an empty index, whose cells suit a drawing of this length and number of segments.
    pub fn new(total_length: f64, segment_count: usize, tolerance: f64) -> Self {
        let longest = (total_length / MAX_CELLS).max(MAX_CELL_LENGTH);
        let cell_length = (SEGMENTS_PER_CELL * total_length / segment_count.max(1) as f64)
            .clamp(MIN_CELL_LENGTH, longest);
        let cell_width = (cell_length / CELL_ASPECT).max(MIN_CELL_WIDTH * tolerance);
        let grids = std::array::from_fn(|bin| {
            let (sine, cosine) = libm::sincos((bin as f64 + 0.5) / BINS as f64 * PI - PI / 2.0);
            DirectionGrid {
                bin,
                along: Vec2::new(cosine, sine) / cell_length,
                across: Vec2::new(-sine, cosine) / cell_width,
            }
        });
        Self {
            tolerance,
            grids,
            margin: tolerance / cell_width,
            chords: Vec::new(),
            latest_in_cell: FxHashMap::default(),
            entries: Vec::new(),
            comparisons: 0,
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    pub fn chord_count(&self) -> usize {
        self.chords.len()
    }

    /// Returns how many pairs of chords all the searches so far have compared.
    pub fn comparisons(&self) -> usize {
        self.comparisons
    }

    /// Adds a chord, whose direction is as [`direction_of`] gives it.
    pub fn insert(&mut self, chord: [Point; 2], direction: f64) {
        let index = self.chords.len() as u32;
        self.chords.push(chord);
        self.grids[direction as usize].for_each_cell(chord, 0.0, |cell| {
            let previous = self.latest_in_cell.insert(cell, self.entries.len() as u32);
            self.entries.push(ChordLink {
                chord: index,
                previous: previous.unwrap_or(NO_ENTRY),
            });
        });
    }

    /// Fills `covered` with the covered parts of a chord, in order and apart from each other.
    pub fn find_covered(
        &mut self,
        [a, b]: [Point; 2],
        direction: f64,
        covered: &mut Vec<CoveredInterval>,
    ) {
        covered.clear();
        let length = distance(a, b);
        if length == 0.0 {
            covered.push(CoveredInterval {
                from: 0.0,
                to: 1.0,
                deviation: 0.0,
            });
            return;
        }
        let unit = (b - a) / length;
        let bins = [-MAX_SKEW, MAX_SKEW]
            .map(|skew| (direction + skew / PI * BINS as f64 + BINS as f64) as usize % BINS);
        let distinct_bins = if bins[0] == bins[1] {
            &bins[..1]
        } else {
            &bins[..]
        };
        let mut is_fully_covered = false;
        for &bin in distinct_bins {
            self.grids[bin].for_each_cell([a, b], self.margin, |cell| {
                if is_fully_covered {
                    return;
                }
                let mut next = self.latest_in_cell.get(&cell).copied().unwrap_or(NO_ENTRY);
                for _ in 0..MAX_COMPARED {
                    let Some(&entry) = self.entries.get(next as usize) else {
                        break;
                    };
                    self.comparisons += 1;
                    let other = self.chords[entry.chord as usize];
                    if let Some(interval) = self.covered_by(a, unit, length, other) {
                        covered.push(interval);
                        if interval.from == 0.0 && interval.to == 1.0 {
                            is_fully_covered = true;
                            break;
                        }
                    }
                    next = entry.previous;
                }
            });
        }
        self.join_intervals(covered, length);
    }

    /// Sorts and joins the covered intervals of a chord. Small gaps, which come from rounding or
    /// from two chords that meet at a slight angle, are closed and counted in the deviation.
    fn join_intervals(&self, covered: &mut Vec<CoveredInterval>, length: f64) {
        let max_gap = self.tolerance * GAP_SHARE / length;
        covered.sort_unstable_by(|a, b| {
            a.from
                .total_cmp(&b.from)
                .then(a.deviation.total_cmp(&b.deviation))
                .then(b.to.total_cmp(&a.to))
        });
        covered.dedup_by(|next, last| {
            if next.to > last.to && next.from <= last.to + max_gap {
                let gap = (next.from - last.to).max(0.0) * length;
                last.deviation = last.deviation.max(next.deviation) + gap / 2.0;
                last.to = next.to;
            }
            next.to <= last.to
        });
        // Small gaps at the chord's two ends are closed as well.
        for interval in covered {
            let from = if interval.from < max_gap {
                0.0
            } else {
                interval.from
            };
            let to = if interval.to > 1.0 - max_gap {
                1.0
            } else {
                interval.to
            };
            let gap = (interval.from - from).max(to - interval.to) * length;
            let deviation = interval
                .deviation
                .max(interval.deviation.min(self.tolerance) + gap);
            *interval = CoveredInterval {
                from,
                to,
                deviation,
            };
        }
    }

    /// Returns the part of a chord that `other` runs beside. The chord leaves `start` along `unit`.
    fn covered_by(
        &self,
        start: Point,
        unit: Vec2,
        length: f64,
        other: [Point; 2],
    ) -> Option<CoveredInterval> {
        // In these coordinates the chord runs along the X axis, from 0 to `length`.
        let [p, q] = other.map(|end| Point::new(unit.dot(end - start), unit.cross(end - start)));
        let from = p.x.min(q.x).max(0.0);
        let to = p.x.max(q.x).min(length);
        if to - from <= MIN_SHARED_LENGTH
            || p.y.min(q.y) > self.tolerance
            || p.y.max(q.y) < -self.tolerance
        {
            return None;
        }
        let distance_at = |x: f64| (p.y + (q.y - p.y) * (x - p.x) / (q.x - p.x)).abs();
        let deviation = distance_at(from).max(distance_at(to));
        (deviation <= self.tolerance * (1.0 - GAP_SHARE)).then_some(CoveredInterval {
            from: from / length,
            to: to / length,
            deviation,
        })
    }
}
