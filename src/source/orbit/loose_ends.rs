//! Brings the loose ends of clean strands onto the lines beside them.
//!
//! An end that runs beside another line is bent gently onto it. Any other end is first cut back to
//! where it does so, or touches one. Moving a line may leave loose an end that lay on it, so this
//! is done a few times.

use std::ops::Range;

use kurbo::{Point, Rect};

use crate::geometry::{InkIndex, distance, distances_along};

// These lengths are in multiples of the detail.
/// A loose end is bent by this much at most.
const MAX_BEND: f64 = 36.0;
/// An end that is this near to a line may be bent onto it from any direction.
const TOUCHING_GAP: f64 = 1.5;

/// An end is cut back by at most this share of its line.
const MAX_CUT_SHARE: f64 = 0.4;
/// One point in this many is tried as the place of a cut.
const CUT_STRIDE: usize = 2;
/// An end is bent along this many times the distance that it moves.
const BEND_LENGTH: f64 = 14.0;
/// A line runs beside another if, this many gaps further on, the gap differs by at most this share.
const PARALLEL_LENGTH: f64 = 3.0;
const MAX_GAP_CHANGE: f64 = 0.5;
const MAX_PASSES: usize = 4;

/// A line with a tone for each of its segments.
pub(super) struct TonedLine {
    pub points: Vec<Point>,
    pub tones: Vec<f32>,
}

impl TonedLine {
    fn reverse(&mut self) {
        self.points.reverse();
        self.tones.reverse();
    }
}

/// No point is moved out of `frame`.
pub(super) fn tuck_in(lines: &mut [TonedLine], detail: f64, frame: Rect) {
    for _ in 0..MAX_PASSES {
        // The questions here reach far, which a coarser index answers more quickly.
        let mut ink = InkIndex::new(4.0 * detail);
        let mut segment_ranges = Vec::new();
        for line in lines.iter() {
            let first_segment = ink.segment_count();
            ink.add_line(&line.points);
            segment_ranges.push(first_segment..ink.segment_count());
        }
        let tucker = EndTucker {
            ink: &ink,
            detail,
            frame,
        };
        let mut has_changed = false;
        for (line, segments) in lines.iter_mut().zip(segment_ranges) {
            has_changed |= tucker.tuck_both(line, segments);
        }
        if !has_changed {
            return;
        }
    }
}

struct EndTucker<'a> {
    ink: &'a InkIndex,
    detail: f64,
    frame: Rect,
}

impl EndTucker<'_> {
    /// `segments` are the line's own in the index, one for each of its segments. Tells whether the
    /// line has changed.
    fn tuck_both(&self, line: &mut TonedLine, segments: Range<usize>) -> bool {
        let start_changed = self.tuck_start(line, |count| segments.start..segments.start + count);
        line.reverse();
        let end_changed = self.tuck_start(line, |count| segments.end - count..segments.end);
        line.reverse();
        start_changed || end_changed
    }

    /// `first_segments` gives the numbers in the index of so many of the line's first segments.
    fn tuck_start(
        &self,
        line: &mut TonedLine,
        first_segments: impl Fn(usize) -> Range<usize>,
    ) -> bool {
        let along = distances_along(&line.points);
        // A line may end on a later turn of itself, but not on the stretch that leads to its end.
        let nearest_other = |index: usize, radius: f64| {
            let own_length = along[index] + 1.5 * MAX_BEND * self.detail;
            let count = along.partition_point(|&it| it < own_length);
            let own = first_segments(count.min(line.tones.len()));
            self.ink
                .nearest(line.points[index], radius, |it| !own.contains(&it))
        };
        let length = along[along.len() - 1];
        let target_from = |index: usize| {
            let touching = nearest_other(index, TOUCHING_GAP * self.detail);
            if touching.is_some() {
                return touching;
            }
            let target = nearest_other(index, MAX_BEND * self.detail)?;
            let gap = distance(line.points[index], target);
            let further_on = along[index] + PARALLEL_LENGTH * gap;
            if further_on > along[index].midpoint(length) {
                return None;
            }
            let later = along.partition_point(|&it| it < further_on);
            let later_target = nearest_other(later, (1.0 + MAX_GAP_CHANGE) * gap)?;
            let later_gap = distance(line.points[later], later_target);
            (later_gap > (1.0 - MAX_GAP_CHANGE) * gap).then_some(target)
        };
        let last_place = along.partition_point(|&it| it < MAX_CUT_SHARE * length);
        for place in (0..last_place).step_by(CUT_STRIDE) {
            if let Some(target) = target_from(place) {
                line.points.drain(..place);
                line.tones.drain(..place);
                return self.bend_start(&mut line.points, target) || place > 0;
            }
        }
        false
    }

    fn bend_start(&self, points: &mut [Point], target: Point) -> bool {
        let end = points[0];
        let gap = distance(end, target);
        if gap < self.detail / 2.0 {
            return false;
        }
        let along = distances_along(points);
        let length = (BEND_LENGTH * gap).min(along[along.len() - 1] / 2.0);
        for (point, from_end) in points.iter_mut().zip(along) {
            // The smoothstep leaves the line without a corner, and meets the other without one.
            let nearness = (1.0 - from_end / length).max(0.0);
            let moved = *point + (target - end) * (nearness * nearness * (3.0 - 2.0 * nearness));
            if self.frame.contains(moved) {
                *point = moved;
            }
        }
        true
    }
}
