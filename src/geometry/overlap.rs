//! Draws stretches that lie on each other once.
//!
//! Paths are taken longest first. Each is flattened to chords, and a chord is covered where a chord that is already
//! kept runs beside it for all the length that the two share. Lines that only cross never cover each other.

use std::f64::consts::PI;

use kurbo::{Point, Vec2};
use rustc_hash::FxHashMap;

use super::{Path, distance};

/// Chords are filed by direction, in this many bins over half a turn.
const BINS: usize = 16;
/// Chords that differ by more than this many radians may miss each other.
const SKEW: f64 = 0.06;
/// Only the latest chords of a cell are compared, which bounds the work on a solid blot.
const MAX_COMPARED: usize = 40;
/// Cutting a stretch out of a path costs a lift. Where lines merely graze, that pays only from this length in mm.
const WORTH_A_LIFT: f64 = 10.0;

/// After this many comparisons, a layer that takes `CROWD` of them for each chord and has lost little is a blot. Going
/// on would take long, and trade a little ink for many lifts.
const PATIENCE: usize = 5_000_000;
const CROWD: usize = 30;

pub(crate) struct MergedPaths {
    pub paths: Vec<Path>,
    /// The length left out.
    pub removed: f64,
    /// How far ink that was left out lies from what is kept, at most `reach`.
    pub stray: f64,
    /// Whether the search stopped at a blot.
    pub gave_up: bool,
}

pub(crate) fn merge(paths: Vec<Path>, reach: f64) -> MergedPaths {
    merge_from(paths, reach, WORTH_A_LIFT)
}

/// Whatever it costs in lifts, as a laser needs: a second pass burns the edge.
pub(crate) fn merge_all(paths: Vec<Path>, reach: f64) -> Vec<Path> {
    merge_from(paths, reach, 0.0).paths
}

fn merge_from(paths: Vec<Path>, reach: f64, worth_a_lift: f64) -> MergedPaths {
    let reach = reach.max(1e-6);
    let flatness = (reach / 8.0).max(1e-3);
    let rough_length = |path: &Path| {
        path.points()
            .windows(2)
            .map(|ends| distance(ends[0], ends[1]))
            .sum::<f64>()
    };
    let mut by_length: Vec<(f64, usize)> = paths
        .iter()
        .map(rough_length)
        .zip(0..)
        .filter(|&(_, i)| !paths[i].is_dot())
        .collect();
    by_length.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let total = by_length.iter().map(|(length, _)| length).sum();
    // Chords stand in for curves, and so take some of the reach.
    let slack = if paths.iter().any(Path::has_curves) {
        (2.0 * flatness).min(reach / 2.0)
    } else {
        0.0
    };
    let kept = Kept::new(
        total,
        paths.iter().map(Path::segment_count).sum(),
        reach - slack,
    );

    let mut scan = Scan {
        kept,
        worth_a_lift,
        run: None,
        waiting: Vec::new(),
        covers: Vec::new(),
        cuts: Vec::new(),
        scanned: 0.0,
        removed: 0.0,
        stray: 0.0,
    };
    let mut cuts: FxHashMap<usize, Vec<[f64; 2]>> = FxHashMap::default();
    for (_, i) in by_length {
        scan.path(&paths[i], flatness);
        if !scan.cuts.is_empty() {
            cuts.insert(i, std::mem::take(&mut scan.cuts));
        }
    }
    let mut out = Vec::with_capacity(paths.len());
    for (i, path) in paths.into_iter().enumerate() {
        let Some(cuts) = cuts.get(&i) else {
            out.push(path);
            continue;
        };
        let edges: Vec<f64> =
            [&[0.0], cuts.as_flattened(), &[path.segment_count() as f64]].concat();
        let pieces = edges
            .chunks(2)
            .filter(|piece| piece[1] > piece[0])
            .map(|piece| path.section(piece[0], piece[1]));
        out.extend(pieces.filter(|piece| !piece.is_dot()));
    }
    let stray = if scan.removed > 0.0 {
        scan.stray + slack
    } else {
        0.0
    };
    MergedPaths {
        paths: out,
        removed: scan.removed,
        stray,
        gave_up: scan.is_in_a_blot(),
    }
}

/// A covered stretch of a path, between two places on it.
#[derive(Clone, Copy)]
struct Run {
    from: f64,
    to: f64,
    length: f64,
    stray: f64,
}

/// Walks along paths, deciding what to cut.
struct Scan {
    kept: Kept,
    worth_a_lift: f64,
    run: Option<Run>,
    /// The chords of the run, which are kept after all if it is not cut.
    waiting: Vec<[Point; 2]>,
    covers: Vec<Cover>,
    cuts: Vec<[f64; 2]>,
    scanned: f64,
    removed: f64,
    stray: f64,
}

impl Scan {
    fn is_in_a_blot(&self) -> bool {
        self.kept.compared > PATIENCE.max(CROWD * self.kept.chords.len())
            && self.removed < self.scanned / 4.0
    }

    fn path(&mut self, path: &Path, flatness: f64) {
        let mut covers = std::mem::take(&mut self.covers);
        let (mut from, mut a) = (0.0, path.start());
        for (to, b) in path.stations(flatness).skip(1) {
            if self.is_in_a_blot() {
                break;
            }
            let (length, bin) = (distance(a, b), direction(a, b));
            self.scanned += length;
            self.kept.covers([a, b], bin, &mut covers);
            let place = |share: f64| {
                if share == 1.0 {
                    to
                } else {
                    from + (to - from) * share
                }
            };
            let mut done = 0.0;
            for cover in covers.iter().chain([&Cover {
                from: 1.0,
                to: 1.0,
                stray: 0.0,
            }]) {
                if cover.from > done {
                    self.end_run(path);
                    self.kept
                        .insert([a.lerp(b, done), a.lerp(b, cover.from)], bin);
                }
                if cover.to > cover.from {
                    let run = self.run.get_or_insert(Run {
                        from: place(cover.from),
                        to: 0.0,
                        length: 0.0,
                        stray: 0.0,
                    });
                    (run.to, run.stray) = (place(cover.to), run.stray.max(cover.stray));
                    run.length += (cover.to - cover.from) * length;
                    self.waiting
                        .push([a.lerp(b, cover.from), a.lerp(b, cover.to)]);
                }
                done = cover.to;
            }
            (from, a) = (to, b);
        }
        self.end_run(path);
        self.covers = covers;
    }

    fn end_run(&mut self, path: &Path) {
        let Some(run) = self.run.take() else { return };
        let (starts, ends) = (run.from == 0.0, run.to == path.segment_count() as f64);
        let reach = self.kept.reach;
        let pays = (starts || ends) && !path.is_closed()
            || run.stray <= reach / 2.0
            || run.length >= self.worth_a_lift;
        // A speck is no overlap, unless it lies exactly on kept ink: short pieces of a chain run beside each other.
        if pays && run.length >= 4.0 * reach || starts && ends && run.stray <= reach / 10.0 {
            self.cuts.push([run.from, run.to]);
            self.removed += run.length;
            self.stray = self.stray.max(run.stray);
            self.waiting.clear();
        }
        self.waiting
            .drain(..)
            .for_each(|[a, b]| self.kept.insert([a, b], direction(a, b)));
    }
}

/// A chord's direction, from 0 to `BINS` over half a turn.
fn direction(a: Point, b: Point) -> f64 {
    (libm::atan2(b.y - a.y, b.x - a.x) / PI * BINS as f64 + 2.5 * BINS as f64) % BINS as f64
}

/// A covered part of a chord, as shares of its length.
#[derive(Clone, Copy)]
struct Cover {
    from: f64,
    to: f64,
    stray: f64,
}

/// The chords kept so far. Each direction has its own grid, of cells that are long that way and thin across it.
struct Kept {
    reach: f64,
    /// For each direction, the two vectors whose products with a point give its cell.
    frames: [[Vec2; 2]; BINS],
    /// The reach, in cells across.
    margin: f64,
    chords: Vec<[Point; 2]>,
    /// Each cell's latest entry.
    heads: FxHashMap<u64, u32>,
    /// A chord, and the entry before it in the same cell.
    entries: Vec<(u32, u32)>,
    compared: usize,
}

impl Kept {
    fn new(total_length: f64, segments: usize, reach: f64) -> Self {
        let long = (4.0 * total_length / segments.max(1) as f64)
            .clamp(1.0, (total_length / 2e6).max(12.0));
        let thin = (long / 12.0).max(4.0 * reach);
        let frames = std::array::from_fn(|bin| {
            let (sine, cosine) = libm::sincos((bin as f64 + 0.5) / BINS as f64 * PI - PI / 2.0);
            [
                Vec2::new(cosine, sine) / long,
                Vec2::new(-sine, cosine) / thin,
            ]
        });
        Self {
            reach,
            frames,
            margin: reach / thin,
            chords: Vec::new(),
            heads: FxHashMap::default(),
            entries: Vec::new(),
            compared: 0,
        }
    }

    /// Visits the cells of one direction's grid that a chord passes within `margin` cells of.
    fn cells(
        frame: [Vec2; 2],
        bin: usize,
        chord: [Point; 2],
        margin: f64,
        mut visit: impl FnMut(u64),
    ) {
        let [a, b] =
            chord.map(|p| Point::new(frame[0].dot(p.to_vec2()), frame[1].dot(p.to_vec2())));
        let (a, b) = if a.x <= b.x { (a, b) } else { (b, a) };
        let slope = if b.x > a.x {
            (b.y - a.y) / (b.x - a.x)
        } else {
            0.0
        };
        for column in a.x.floor() as i64..=b.x.floor() as i64 {
            let [enter, leave] =
                [column, column + 1].map(|x| a.y + ((x as f64).clamp(a.x, b.x) - a.x) * slope);
            for row in (enter.min(leave) - margin).floor() as i64
                ..=(enter.max(leave) + margin).floor() as i64
            {
                visit((column as u64) << 36 ^ (row as u64 & 0xFFFF_FFFF) << 4 ^ bin as u64);
            }
        }
    }

    fn insert(&mut self, chord: [Point; 2], direction: f64) {
        let (bin, index) = (direction as usize, self.chords.len() as u32);
        self.chords.push(chord);
        Self::cells(self.frames[bin], bin, chord, 0.0, |cell| {
            let earlier = self.heads.insert(cell, self.entries.len() as u32);
            self.entries.push((index, earlier.unwrap_or(u32::MAX)));
        });
    }

    /// Puts the covered parts of a chord in `covers`, in order and apart.
    fn covers(&mut self, [a, b]: [Point; 2], direction: f64, covers: &mut Vec<Cover>) {
        covers.clear();
        let length = distance(a, b);
        if length == 0.0 {
            return covers.push(Cover {
                from: 0.0,
                to: 1.0,
                stray: 0.0,
            });
        }
        let along = (b - a) / length;
        let bins = [-SKEW, SKEW]
            .map(|skew| (direction + skew / PI * BINS as f64 + BINS as f64) as usize % BINS);
        let mut whole = false;
        for &bin in &bins[usize::from(bins[0] == bins[1])..] {
            Self::cells(self.frames[bin], bin, [a, b], self.margin, |cell| {
                let mut next = if whole {
                    None
                } else {
                    self.heads.get(&cell).copied()
                };
                for _ in 0..MAX_COMPARED {
                    let Some(&(chord, earlier)) =
                        next.and_then(|entry| self.entries.get(entry as usize))
                    else {
                        break;
                    };
                    self.compared += 1;
                    if let Some(cover) = self.cover(a, along, length, self.chords[chord as usize]) {
                        covers.push(cover);
                        whole = (cover.from, cover.to) == (0.0, 1.0);
                    }
                    next = (!whole).then_some(earlier);
                }
            });
        }
        // Gaps of a rounding error, or where two kept chords meet at a slight angle, are closed.
        let crack = self.reach / 8.0 / length;
        covers.sort_unstable_by(|a, b| {
            a.from
                .total_cmp(&b.from)
                .then(a.stray.total_cmp(&b.stray))
                .then(b.to.total_cmp(&a.to))
        });
        covers.dedup_by(|next, last| {
            if next.to > last.to && next.from <= last.to + crack {
                (last.to, last.stray) = (
                    next.to,
                    last.stray.max(next.stray) + (next.from - last.to).max(0.0) * length / 2.0,
                );
            }
            next.to <= last.to
        });
        for cover in covers {
            let before = (cover.from, cover.to);
            (cover.from, cover.to) = (
                if cover.from < crack { 0.0 } else { cover.from },
                if cover.to > 1.0 - crack {
                    1.0
                } else {
                    cover.to
                },
            );
            cover.stray = cover.stray.max(
                cover.stray.min(self.reach)
                    + (before.0 - cover.from).max(cover.to - before.1) * length,
            );
        }
    }

    /// The part of the chord from `start` that `other` runs beside.
    fn cover(&self, start: Point, along: Vec2, length: f64, other: [Point; 2]) -> Option<Cover> {
        let [p, q] = other.map(|p| Point::new(along.dot(p - start), along.cross(p - start)));
        let (from, to) = (p.x.min(q.x).max(0.0), p.x.max(q.x).min(length));
        if to - from <= 1e-9 || p.y.min(q.y) > self.reach || p.y.max(q.y) < -self.reach {
            return None;
        }
        let beside = |x: f64| (p.y + (q.y - p.y) * (x - p.x) / (q.x - p.x)).abs();
        let stray = beside(from).max(beside(to));
        (stray <= self.reach * 0.875).then_some(Cover {
            from: from / length,
            to: to / length,
            stray,
        })
    }
}

#[cfg(test)]
mod tests {
    use kurbo::{Affine, BezPath, Circle, Shape};

    use super::*;

    fn length_after(paths: Vec<Path>) -> f64 {
        merge(paths, 0.025).paths.iter().map(Path::length).sum()
    }

    #[test]
    fn shared_stretches_are_drawn_once_in_any_direction() {
        for (data, expected) in [
            ("M0 0H50 M80 0H30", 80.0),
            ("M0 0H50 M20 0.01H30", 50.0),
            ("M0 0H50 M0 0.1H50", 100.0),
            ("M0 0H80H30", 80.0),
            ("M0 0H40V40H0Z M40 10H80V50H40Z M40 0H0", 290.0),
            ("M0 0H2V2H0Z M2 0H4V2H2Z", 14.0),
            ("M0 0H50 M25 -9V9", 68.0),
            ("M0 0H100 M0 -0.5L100 0.5", 200.005),
            ("M0 0H0.02 M0.02 0H0.04 M0.04 0H0.06 M0.02 0H0.04", 0.06),
        ] {
            for degrees in (0..360).step_by(9) {
                let turned = Affine::rotate(f64::from(degrees).to_radians())
                    * BezPath::from_svg(data).unwrap();
                let length = length_after(Path::from_elements(turned));
                assert!(
                    (length - expected).abs() < 1e-3,
                    "{data} at {degrees}° is {length}"
                );
            }
        }
    }

    #[test]
    fn curves_merge_however_they_are_divided_and_stay_curves() {
        let circle = |turn: f64| {
            Path::from_elements(Affine::rotate(turn) * Circle::new((0.0, 0.0), 20.0).to_path(1e-4))
        };
        let merged = merge([circle(0.0), circle(0.3)].concat(), 0.025).paths;
        assert!(merged.len() == 1 && merged[0].has_curves());
        let mut arc = circle(0.3).remove(0).section(0.2, 1.7);
        arc.line_to(arc.end() + arc.end().to_vec2());
        assert!(
            (length_after([circle(0.0), vec![arc]].concat()) - (40.0 * PI + 20.0)).abs() < 0.05
        );
    }
}
