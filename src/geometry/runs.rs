//! Finds the stretches of a new line that are worth drawing beside earlier ink.
//!
//! A *run* goes on until it is within a third of the spacing of other ink. With a pen about as wide
//! as the spacing, it thus ends under that ink, and its end does not show. A short stretch under
//! ink does not end a run, so lines can cross and touch, unless several lines pass there already.
//! A run is worthwhile only if enough of it lies on bare paper. Otherwise it would merely darken
//! its neighbours.

use std::ops::RangeInclusive;

use kurbo::Point;

use super::{InkIndex, distance};

// These lengths are in spacings.
/// A point this near to other ink is under it.
const COVERED: f64 = 1.0 / 3.0;
/// A run goes on through a covered stretch of up to this length.
pub(crate) const MAX_COVERED_LENGTH: f64 = 8.0;
/// Passes are counted within this distance.
const PASS_RADIUS: f64 = 0.6;
/// A line's own ink counts once it lies this far behind, or else each point would cover the next.
const OWN_INK_LAG: f64 = 3.0;

/// A run does not go through a place where this many lines pass.
const MAX_PASSES: usize = 4;

/// What makes a run worthwhile. Lengths are in millimetres.
#[derive(Clone, Copy)]
pub(crate) struct RunRules {
    pub spacing: f64,
    /// Paper is bare at this distance from all ink.
    pub bare_distance: f64,
    /// A run must have this much of its length on bare paper, and also this share.
    pub min_bare_length: f64,
    pub min_bare_share: f64,
    /// Whether a line keeps clear of its own earlier runs, as a spiral must.
    pub avoids_itself: bool,
}

pub(crate) struct Run {
    /// The indices of the line's points.
    pub points: RangeInclusive<usize>,
    pub is_worthwhile: bool,
}

/// Returns the distance along a line to each of its points.
pub(crate) fn distances_along(line: &[Point]) -> Vec<f64> {
    let mut along = vec![0.0];
    for &[from, to] in line.array_windows() {
        along.push(along[along.len() - 1] + distance(from, to));
    }
    along
}

/// Returns the same line with no segment longer than `step`.
pub(crate) fn subdivided(line: &[Point], step: f64) -> Vec<Point> {
    let mut points = vec![line[0]];
    for &[from, to] in line.array_windows() {
        let count = (distance(from, to) / step).ceil() as usize;
        points.extend((1..count).map(|i| from.lerp(to, i as f64 / count as f64)));
        if count > 0 {
            points.push(to);
        }
    }
    points
}

struct RunFinder<'a> {
    line: &'a [Point],
    along: Vec<f64>,
    ink: &'a InkIndex,
    /// This stays empty unless the line avoids itself.
    own_ink: InkIndex,
    rules: RunRules,
}

impl RunRules {
    /// Lists the runs of a line, whose points must be at most about one spacing apart.
    pub fn runs(self, line: &[Point], ink: &InkIndex) -> Vec<Run> {
        let mut finder = RunFinder {
            line,
            along: distances_along(line),
            ink,
            own_ink: InkIndex::new(self.spacing),
            rules: self,
        };
        let mut runs = Vec::new();
        let mut next = 0;
        while next + 1 < line.len() {
            let first = if !finder.is_covered(next + 1) {
                next
            } else if next == 0 && finder.way_through(1).is_some() {
                0
            } else {
                next += 1;
                continue;
            };
            let run = finder.follow(first);
            next = *run.points.end();
            runs.push(run);
        }
        runs
    }

    /// Makes a closed line start where its longest covered stretch does, so that no run is divided
    /// between its two ends.
    pub fn start_under_ink(self, ring: &mut Vec<Point>, ink: &InkIndex) {
        let limit = COVERED * self.spacing;
        let is_covered = |&point: &Point| ink.clearance(point, limit) < limit;
        let covered: Vec<bool> = ring[1..].iter().map(is_covered).collect();
        let Some(bare) = covered.iter().position(|&it| !it) else {
            return;
        };
        let mut longest = 0;
        let mut start = None;
        let mut length = 0;
        for offset in 1..=covered.len() {
            let index = bare + offset;
            length = if covered[index % covered.len()] {
                length + 1
            } else {
                0
            };
            if length > longest {
                longest = length;
                start = Some((index + 2 - length) % covered.len());
            }
        }
        if let Some(start) = start {
            ring.pop();
            ring.rotate_left(start);
            ring.push(ring[0]);
        }
    }
}

impl RunFinder<'_> {
    fn clearance(&self, index: usize, limit: f64) -> f64 {
        let to_others = self.ink.clearance(self.line[index], limit);
        if self.own_ink.segment_count() == 0 {
            return to_others;
        }
        self.own_ink.clearance(self.line[index], to_others)
    }

    fn is_covered(&self, index: usize) -> bool {
        let limit = COVERED * self.rules.spacing;
        self.clearance(index, limit) < limit
    }

    /// Returns the point at which a covered stretch ends, if a run may go through it.
    fn way_through(&self, first: usize) -> Option<usize> {
        let radius = PASS_RADIUS * self.rules.spacing;
        for index in first..self.line.len() {
            if self.along[index] - self.along[first] > MAX_COVERED_LENGTH * self.rules.spacing {
                return None;
            }
            if !self.is_covered(index) {
                return Some(index);
            }
            let point = self.line[index];
            if self.ink.passes(point, radius) + self.own_ink.passes(point, radius) >= MAX_PASSES {
                return None;
            }
        }
        Some(self.line.len() - 1)
    }

    /// Follows a run from its first point, and judges it.
    fn follow(&mut self, first: usize) -> Run {
        let rules = self.rules;
        let own_segments = self.own_ink.segment_count();
        let mut bare_length = 0.0;
        let mut last_marked = first;
        let mut last = first;
        while last + 1 < self.line.len() {
            last += 1;
            while rules.avoids_itself
                && self.along[last] - self.along[last_marked + 1] > OWN_INK_LAG * rules.spacing
            {
                self.own_ink
                    .add_line(&self.line[last_marked..=last_marked + 1]);
                last_marked += 1;
            }
            let clearance = self.clearance(last, rules.bare_distance);
            if clearance >= rules.bare_distance {
                bare_length += self.along[last] - self.along[last - 1];
            } else if clearance < COVERED * rules.spacing {
                match self.way_through(last) {
                    Some(end) => last = end,
                    None => break,
                }
            }
        }

        let length = self.along[last] - self.along[first];
        let is_worthwhile = bare_length >= rules.min_bare_length.max(rules.min_bare_share * length);
        if is_worthwhile && rules.avoids_itself {
            self.own_ink.add_line(&self.line[last_marked..=last]);
        } else {
            self.own_ink.truncate(own_segments);
        }
        Run {
            points: first..=last,
            is_worthwhile,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RULES: RunRules = RunRules {
        spacing: 0.3,
        bare_distance: 0.3,
        min_bare_length: 2.0,
        min_bare_share: 0.0,
        avoids_itself: true,
    };

    /// Returns the x at both ends of each worthwhile run, beside a line along the x axis.
    fn ends(corners: &[(f64, f64)]) -> Vec<[f64; 2]> {
        let mut ink = InkIndex::new(RULES.spacing);
        ink.add_line(&[Point::new(0.0, 0.0), Point::new(40.0, 0.0)]);
        let corners: Vec<Point> = corners.iter().copied().map(Point::from).collect();
        let line = subdivided(&corners, 0.1);
        let mut runs = RULES.runs(&line, &ink);
        runs.retain(|run| run.is_worthwhile);
        let ends_of =
            |run: &Run| [run.points.start(), run.points.end()].map(|&i| line[i].x.round());
        runs.iter().map(ends_of).collect()
    }

    #[test]
    fn a_line_ends_under_the_ink_that_it_approaches() {
        // It is 0.1 from the axis at x = 30.
        assert_eq!(ends(&[(0.0, 0.4), (40.0, 0.0)]), [[0.0, 30.0]]);
    }

    #[test]
    fn a_line_that_never_reaches_bare_paper_is_left_out() {
        assert!(ends(&[(0.0, 0.25), (40.0, 0.15)]).is_empty());
    }

    #[test]
    fn a_crossing_does_not_end_a_run() {
        assert_eq!(ends(&[(10.0, -5.0), (20.0, 5.0)]), [[10.0, 20.0]]);
    }

    #[test]
    fn a_line_is_not_drawn_over_itself() {
        let there_and_back = [(0.0, 5.0), (20.0, 5.0), (0.0, 5.05)];
        assert!(matches!(ends(&there_and_back)[..], [[0.0, 19.0..=20.0]]));
    }
}
