//! Removes the parts of paths that lie on other paths, so that they are drawn only once.
//!
//! Paths are taken longest first, and each is flattened to chords. A chord is covered where a chord
//! that is already kept runs beside it, within the tolerance, for all the length that the two
//! share. Lines that only cross therefore never cover each other. What is not covered joins the
//! index of kept chords at once, so a path can also cover itself. Consecutive covered intervals
//! form an overlap. One that would show is always cut out of the original path, and the caller
//! judges the shorter ones. Curves thus stay curves.
//!
//! The search may miss an overlap, as `chord_index` explains. It also gives up on a drawing that is
//! so dense that it would take long and save little.

use std::ops::Range;

use kurbo::Point;
use rustc_hash::FxHashMap;

use super::chord_index::{ChordIndex, CoveredInterval, direction_of};
use super::{Path, distance};

/// A line that is doubled for this many millimetres shows, so it is cut out whatever that costs.
pub(crate) const VISIBLE_OVERLAP: f64 = 10.0;
/// An overlap may measure this many millimetres short, since files round their coordinates.
const LENGTH_SLACK: f64 = 0.005;
/// The least tolerance and the least error of flattening, in millimetres, which bound the work.
const MIN_TOLERANCE: f64 = 1e-6;
const MIN_FLATNESS: f64 = 1e-3;
/// An overlap shorter than this many tolerances is a speck, such as two lines make where they meet.
const MIN_OVERLAP: f64 = 4.0;

/// The search gives up once it has passed both of these limits and has removed less than
/// `MIN_REMOVED_SHARE` of the length. Going on would trade a little ink for many lifts.
const MAX_COMPARISONS: usize = 5_000_000;
const MAX_COMPARISONS_PER_CHORD: usize = 30;
const MIN_REMOVED_SHARE: f64 = 0.25;

pub(crate) struct DeduplicatedPaths {
    pub paths: Vec<Path>,
    /// The length that was left out.
    pub removed_length: f64,
    /// How far the ink that was left out lies from what is kept. It is at most the tolerance.
    pub deviation: f64,
    /// This is true if the search stopped early, because the drawing is too dense.
    pub gave_up: bool,
}

/// What cutting an overlap out does to its path.
#[derive(Clone, Copy)]
pub(crate) enum CutEffect<'a> {
    /// The path loses an end.
    Shortens,
    /// This closed path becomes an open one.
    Opens(&'a Path),
    /// The path falls in two, which takes another lift.
    Splits,
}

/// An overlap that is too short to show.
pub(crate) struct ShortOverlap<'a> {
    pub effect: CutEffect<'a>,
    /// Whether the lines only come near each other in passing, and share no edge.
    pub is_graze: bool,
    chords: &'a [[Point; 2]],
}

impl ShortOverlap<'_> {
    /// Returns the doubled stretch, as straight lines.
    pub fn to_path(&self) -> Path {
        let mut path = Path::at(self.chords[0][0]);
        for &[_, end] in self.chords {
            path.line_to(end);
        }
        path
    }
}

/// Tells whether to cut out a short overlap.
type Judge<'a> = &'a dyn Fn(&ShortOverlap<'_>) -> bool;

/// Removes the overlaps that would show, and the shorter ones that are worth it.
pub(crate) fn merge_overlaps(
    paths: Vec<Path>,
    tolerance: f64,
    is_worth_cutting: Judge<'_>,
) -> DeduplicatedPaths {
    merge(
        paths,
        tolerance,
        VISIBLE_OVERLAP - LENGTH_SLACK,
        is_worth_cutting,
    )
}

/// Removes overlaps however many lifts that costs, because a laser's second pass burns the edge.
pub(crate) fn merge_overlaps_at_any_cost(paths: Vec<Path>, tolerance: f64) -> DeduplicatedPaths {
    merge(paths, tolerance, 0.0, &|_| true)
}

fn merge(
    paths: Vec<Path>,
    tolerance: f64,
    long_overlap: f64,
    judge: Judge<'_>,
) -> DeduplicatedPaths {
    let tolerance = tolerance.max(MIN_TOLERANCE);
    let flatness = (tolerance / 8.0).max(MIN_FLATNESS);
    // Chords stand in for both of two curves, and so use up some of the tolerance.
    let flattening_error = if paths.iter().any(Path::has_curves) {
        (2.0 * flatness).min(tolerance / 2.0)
    } else {
        0.0
    };
    let by_length = longest_first(&paths);
    let total_length = by_length.iter().map(|(length, _)| length).sum();
    let segment_count = paths.iter().map(Path::segment_count).sum();
    let index = ChordIndex::new(total_length, segment_count, tolerance - flattening_error);

    let mut finder = OverlapFinder::new(index, long_overlap, judge);
    let mut cuts_by_path = FxHashMap::default();
    for (_, i) in by_length {
        let cuts = finder.find_cuts(&paths[i], flatness);
        if !cuts.is_empty() {
            cuts_by_path.insert(i, cuts);
        }
    }
    let mut merged = Vec::with_capacity(paths.len());
    for (i, path) in paths.into_iter().enumerate() {
        match cuts_by_path.get(&i) {
            Some(cuts) => push_remainder(&path, cuts, &mut merged),
            None => merged.push(path),
        }
    }
    DeduplicatedPaths {
        paths: merged,
        removed_length: finder.removed_length,
        deviation: if finder.removed_length > 0.0 {
            finder.deviation + flattening_error
        } else {
            0.0
        },
        gave_up: finder.should_give_up(),
    }
}

/// Returns the rough length and the index of each path but the dots, longest first.
fn longest_first(paths: &[Path]) -> Vec<(f64, usize)> {
    let mut lengths = Vec::new();
    for (i, path) in paths.iter().enumerate() {
        if !path.is_dot() {
            let length: f64 = path
                .points()
                .array_windows()
                .map(|&[a, b]| distance(a, b))
                .sum();
            lengths.push((length, i));
        }
    }
    lengths.sort_unstable_by(|(a, i), (b, j)| b.total_cmp(a).then(i.cmp(j)));
    lengths
}

/// Adds to `out` the parts of a path that lie before, between and after its cuts.
fn push_remainder(path: &Path, cuts: &[Overlap], out: &mut Vec<Path>) {
    let mut push_section = |from: f64, to: f64| {
        if to > from {
            let section = path.section(from, to);
            if !section.is_dot() {
                out.push(section);
            }
        }
    };
    let mut from = 0.0;
    for cut in cuts {
        push_section(from, cut.from);
        from = cut.to;
    }
    push_section(from, path.segment_count() as f64);
}

/// An unbroken covered part of a path. Its ends are places, as [`Path::section`] counts them.
struct Overlap {
    from: f64,
    to: f64,
    length: f64,
    /// The greatest distance from the ink that covers it.
    deviation: f64,
    /// Its part of the path's covered chords.
    chords: Range<usize>,
}

impl Overlap {
    fn is_at_an_end(&self, last_place: f64) -> bool {
        self.from == 0.0 || self.to == last_place
    }
}

/// Walks along paths, and decides which of their overlaps to cut out.
struct OverlapFinder<'a> {
    kept: ChordIndex,
    /// An overlap of this length is cut out without being judged.
    long_overlap: f64,
    judge: Judge<'a>,
    /// The overlap that the walk is in, if any.
    current: Option<Overlap>,
    /// The covered chords of the current path. Those that are not cut out are kept after all.
    covered_chords: Vec<[Point; 2]>,
    /// This buffer is reused for every chord, to save allocations.
    covered: Vec<CoveredInterval>,
    /// The overlaps to cut out of the current path.
    cuts: Vec<Overlap>,
    /// The current path's other overlaps. What cutting one costs depends on the rest, so they wait
    /// until the path's end.
    undecided: Vec<Overlap>,
    scanned_length: f64,
    removed_length: f64,
    /// The greatest deviation of any overlap that was cut out.
    deviation: f64,
}

impl<'a> OverlapFinder<'a> {
    fn new(kept: ChordIndex, long_overlap: f64, judge: Judge<'a>) -> Self {
        Self {
            kept,
            long_overlap,
            judge,
            current: None,
            covered_chords: Vec::new(),
            covered: Vec::new(),
            cuts: Vec::new(),
            undecided: Vec::new(),
            scanned_length: 0.0,
            removed_length: 0.0,
            deviation: 0.0,
        }
    }

    fn should_give_up(&self) -> bool {
        let limit = MAX_COMPARISONS.max(MAX_COMPARISONS_PER_CHORD * self.kept.chord_count());
        self.kept.comparisons() > limit
            && self.removed_length < self.scanned_length * MIN_REMOVED_SHARE
    }

    /// Returns the overlaps to cut out of a path, in order, and adds the rest of it to the index.
    fn find_cuts(&mut self, path: &Path, flatness: f64) -> Vec<Overlap> {
        let mut from = 0.0;
        let mut start = path.start();
        for (to, end) in path.flatten_with_places(flatness).skip(1) {
            if self.should_give_up() {
                break;
            }
            self.scan_chord(path, [start, end], from, to);
            from = to;
            start = end;
        }
        self.finish_overlap(path);
        self.judge_short_overlaps(path);
        self.covered_chords.clear();
        self.cuts.sort_by(|a, b| a.from.total_cmp(&b.from));
        std::mem::take(&mut self.cuts)
    }

    /// Goes along the chord that stands for the path between the places `from` and `to`.
    fn scan_chord(&mut self, path: &Path, [a, b]: [Point; 2], from: f64, to: f64) {
        let length = distance(a, b);
        let direction = direction_of(a, b);
        let place_at = |share: f64| {
            if share == 1.0 {
                to
            } else {
                from + (to - from) * share
            }
        };
        let part = |start: f64, end: f64| [a.lerp(b, start), a.lerp(b, end)];
        self.scanned_length += length;

        let mut covered = std::mem::take(&mut self.covered);
        self.kept.find_covered([a, b], direction, &mut covered);
        let mut done = 0.0;
        for interval in &covered {
            if interval.from > done {
                self.finish_overlap(path);
                self.kept.insert(part(done, interval.from), direction);
            }
            if interval.to > interval.from {
                let overlap = self.current.get_or_insert(Overlap {
                    from: place_at(interval.from),
                    to: 0.0,
                    length: 0.0,
                    deviation: 0.0,
                    chords: self.covered_chords.len()..self.covered_chords.len(),
                });
                overlap.to = place_at(interval.to);
                overlap.deviation = overlap.deviation.max(interval.deviation);
                overlap.length += (interval.to - interval.from) * length;
                overlap.chords.end += 1;
                self.covered_chords.push(part(interval.from, interval.to));
            }
            done = interval.to;
        }
        if done < 1.0 {
            self.finish_overlap(path);
            self.kept.insert(part(done, 1.0), direction);
        }
        self.covered = covered;
    }

    /// Ends the current overlap, if there is one, and cuts it out if it needs no judging.
    fn finish_overlap(&mut self, path: &Path) {
        let Some(overlap) = self.current.take() else {
            return;
        };
        let tolerance = self.kept.tolerance();
        let at_start = overlap.from == 0.0;
        let at_end = overlap.to == path.segment_count() as f64;
        let is_speck = overlap.length < MIN_OVERLAP * tolerance;
        // A whole path that lies exactly on kept ink is removed, however short. One that lies only
        // near it may be the next link of a chain of short pieces.
        let is_exact = overlap.deviation <= tolerance / 10.0;
        let is_copy = at_start && at_end && (is_exact || !is_speck);
        if is_copy || (!is_speck && overlap.length >= self.long_overlap) {
            self.cut(overlap);
        } else if is_speck {
            self.keep(&overlap);
        } else {
            self.undecided.push(overlap);
        }
    }

    fn cut(&mut self, overlap: Overlap) {
        self.removed_length += overlap.length;
        self.deviation = self.deviation.max(overlap.deviation);
        self.cuts.push(overlap);
    }

    fn keep(&mut self, overlap: &Overlap) {
        for &[a, b] in &self.covered_chords[overlap.chords.clone()] {
            self.kept.insert([a, b], direction_of(a, b));
        }
    }

    /// Cuts out or keeps each undecided overlap of a path.
    fn judge_short_overlaps(&mut self, path: &Path) {
        let last_place = path.segment_count() as f64;
        let mut undecided = std::mem::take(&mut self.undecided);
        if path.is_closed()
            && let [first, .., last] = undecided.as_slice()
            && first.from == 0.0
            && last.to == last_place
            && self.is_worth_cutting_across_start(path, last, first)
        {
            self.cut(undecided.remove(0));
            self.cut(undecided.remove(undecided.len() - 1));
        }
        // Only one cut opens a loop, and the longest overlap gains most by that.
        undecided.sort_by(|a, b| b.length.total_cmp(&a.length));
        let mut is_cut_at_an_end = self.cuts.iter().any(|cut| cut.is_at_an_end(last_place));
        for overlap in undecided {
            let is_at_an_end = overlap.is_at_an_end(last_place);
            // A loop's start is an end of what remains only once a cut has reached it.
            let effect = if is_at_an_end && (!path.is_closed() || is_cut_at_an_end) {
                CutEffect::Shortens
            } else {
                self.effect_within(path)
            };
            let chords = &self.covered_chords[overlap.chords.clone()];
            let is_graze = self.is_graze(&overlap);
            if (self.judge)(&ShortOverlap {
                effect,
                is_graze,
                chords,
            }) {
                is_cut_at_an_end |= is_at_an_end;
                self.cut(overlap);
            } else {
                self.keep(&overlap);
            }
        }
    }

    /// Judges as one the overlaps just before and just after a closed path's start.
    fn is_worth_cutting_across_start(
        &self,
        path: &Path,
        before: &Overlap,
        after: &Overlap,
    ) -> bool {
        let chords = [before, after].map(|overlap| &self.covered_chords[overlap.chords.clone()]);
        let whole = ShortOverlap {
            effect: self.effect_within(path),
            is_graze: self.is_graze(before) || self.is_graze(after),
            chords: &chords.concat(),
        };
        before.length + after.length >= self.long_overlap || (self.judge)(&whole)
    }

    fn is_graze(&self, overlap: &Overlap) -> bool {
        overlap.deviation > self.kept.tolerance() / 2.0
    }

    /// Returns what one more cut does, away from a path's ends.
    fn effect_within<'p>(&self, path: &'p Path) -> CutEffect<'p> {
        if path.is_closed() && self.cuts.is_empty() {
            CutEffect::Opens(path)
        } else {
            CutEffect::Splits
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use kurbo::{Affine, BezPath, Circle, Shape};

    use super::*;

    fn merge_without_lifts(paths: Vec<Path>) -> Vec<Path> {
        let adds_no_lift =
            |overlap: &ShortOverlap<'_>| !matches!(overlap.effect, CutEffect::Splits);
        merge_overlaps(paths, 0.025, &adds_no_lift).paths
    }

    fn length_after(paths: Vec<Path>) -> f64 {
        merge_without_lifts(paths).iter().map(Path::length).sum()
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
        let circle = |angle: f64| {
            Path::from_elements(Affine::rotate(angle) * Circle::new((0.0, 0.0), 20.0).to_path(1e-4))
        };
        let merged = merge_without_lifts([circle(0.0), circle(0.3)].concat());
        assert!(merged.len() == 1 && merged[0].has_curves());
        let mut arc = circle(0.3).remove(0).section(0.2, 1.7);
        arc.line_to(arc.end() + arc.end().to_vec2());
        assert!(
            (length_after([circle(0.0), vec![arc]].concat()) - (40.0 * PI + 20.0)).abs() < 0.05
        );
    }
}
