//! The lines that are drawn so far, for asking how near a new point lies to them.
//!
//! Short segments are filed in a hashed grid by their middles. Unlike a bitmap, this gives true
//! distances, so a line that runs beside another crosses a threshold once, and not at every cell.

use kurbo::Point;
use rustc_hash::FxHashMap;

use super::{distance, segment_distance_squared};

/// This index ends a cell's list.
const NO_SEGMENT: u32 = u32::MAX;

struct InkSegment {
    from: Point,
    to: Point,
    /// The segment that was filed in the same cell before this one.
    next_in_cell: u32,
}

/// A growing set of lines.
pub(crate) struct InkIndex {
    /// Longer segments are divided.
    max_segment: f64,
    cell_side: f64,
    last_in_cell: FxHashMap<[i32; 2], u32>,
    segments: Vec<InkSegment>,
}

impl InkIndex {
    /// Makes an index that is quickest for questions within about `spacing`.
    pub fn new(spacing: f64) -> Self {
        Self {
            max_segment: 1.01 * spacing,
            cell_side: 3.1 * spacing,
            last_in_cell: FxHashMap::default(),
            segments: Vec::new(),
        }
    }

    fn cell_of(&self, point: Point) -> [i32; 2] {
        [point.x, point.y].map(|it| (it / self.cell_side).floor() as i32)
    }

    pub fn add_segment(&mut self, from: Point, to: Point) {
        let count = (distance(from, to) / self.max_segment).ceil().max(1.0) as usize;
        let mut start = from;
        for step in 1..=count {
            let end = if step == count {
                to
            } else {
                from.lerp(to, step as f64 / count as f64)
            };
            let cell = self.cell_of(start.midpoint(end));
            let earlier = self.last_in_cell.insert(cell, self.segments.len() as u32);
            self.segments.push(InkSegment {
                from: start,
                to: end,
                next_in_cell: earlier.unwrap_or(NO_SEGMENT),
            });
            start = end;
        }
    }

    pub fn add_line(&mut self, points: &[Point]) {
        for &[from, to] in points.array_windows() {
            self.add_segment(from, to);
        }
    }

    /// Segments are numbered in the order in which they were added.
    pub fn segment_count(&self) -> usize {
        self.segments.len()
    }

    /// Forgets all but the first `count` segments.
    pub fn truncate(&mut self, count: usize) {
        for segment in self.segments.split_off(count).into_iter().rev() {
            let cell = self.cell_of(segment.from.midpoint(segment.to));
            self.last_in_cell.insert(cell, segment.next_in_cell);
        }
    }

    /// Visits each segment within `radius` of a point, with its number and its squared distance.
    fn for_each_near(&self, point: Point, radius: f64, mut visit: impl FnMut(usize, f64)) {
        let reach = radius + self.max_segment / 2.0;
        let [left, top] = self.cell_of(point - (reach, reach));
        let [right, bottom] = self.cell_of(point + (reach, reach));
        for row in top..=bottom {
            for column in left..=right {
                let last = self.last_in_cell.get(&[column, row]);
                let mut index = last.copied().unwrap_or(NO_SEGMENT);
                while index != NO_SEGMENT {
                    let segment = &self.segments[index as usize];
                    let squared = segment_distance_squared(point, segment.from, segment.to);
                    if squared < radius * radius {
                        visit(index as usize, squared);
                    }
                    index = segment.next_in_cell;
                }
            }
        }
    }

    /// Returns the distance from a point to the nearest ink, or `limit` if that is less.
    pub fn clearance(&self, point: Point, limit: f64) -> f64 {
        let mut least = f64::INFINITY;
        self.for_each_near(point, limit, |_, squared| least = least.min(squared));
        least.sqrt().min(limit)
    }

    /// Finds the nearest point of ink within `radius`, among the segments that are `wanted`.
    pub fn nearest(
        &self,
        point: Point,
        radius: f64,
        wanted: impl Fn(usize) -> bool,
    ) -> Option<Point> {
        let mut least = f64::INFINITY;
        let mut nearest = None;
        self.for_each_near(point, radius, |index, squared| {
            if squared < least && wanted(index) {
                least = squared;
                nearest = Some(index);
            }
        });
        let InkSegment { from, to, .. } = self.segments[nearest?];
        let share = (point - from).dot(to - from) / (to - from).hypot2().max(f64::MIN_POSITIVE);
        Some(from.lerp(to, share.clamp(0.0, 1.0)))
    }

    /// Counts the lines that a short segment crosses at an angle whose sine is above `min_sine`.
    pub fn crossings(&self, from: Point, to: Point, min_sine: f64) -> usize {
        let separates = |[a, b]: [Point; 2], [c, d]: [Point; 2]| {
            (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0
        };
        let length = distance(from, to);
        let mut crossings = 0;
        self.for_each_near(from.midpoint(to), length / 2.0, |index, _| {
            let other = &self.segments[index];
            let sine = (to - from).cross(other.to - other.from)
                / (length * distance(other.from, other.to));
            let crosses = separates([from, to], [other.from, other.to])
                && separates([other.from, other.to], [from, to]);
            crossings += usize::from(crosses && sine.abs() > min_sine);
        });
        crossings
    }

    /// Counts how many times a line enters the disc around a point.
    pub fn passes(&self, point: Point, radius: f64) -> usize {
        let mut passes = 0;
        self.for_each_near(point, radius, |index, _| {
            let is_continued = index > 0 && {
                let before = &self.segments[index - 1];
                before.to == self.segments[index].from
                    && segment_distance_squared(point, before.from, before.to) < radius * radius
            };
            passes += usize::from(!is_continued);
        });
        passes
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded};

    #[test]
    fn a_line_that_comes_back_passes_twice() {
        let mut ink = InkIndex::new(0.3);
        ink.add_line(&[(0.0, 0.0), (9.0, 0.0), (0.0, 0.2)].map(Point::from));
        assert_eq!(ink.passes(Point::new(2.0, 0.1), 0.2), 2);
        assert_eq!(ink.passes(Point::new(2.0, -0.15), 0.2), 1);
    }

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn clearances_are_those_of_geo_also_after_a_line_is_taken_back(
            line in points(10.0, 2..9),
            other in points(10.0, 2..9),
            probes in points(10.0, 20..21),
            limit in 0.1..3.0f64,
        ) {
            let mut ink = InkIndex::new(0.3);
            ink.add_line(&line);
            let count = ink.segment_count();
            ink.add_line(&other);
            ink.truncate(count);
            let oracle: geo::LineString = line.iter().map(|p| (p.x, p.y)).collect();
            for probe in probes {
                let expected = Euclidean.distance(&geo::Point::new(probe.x, probe.y), &oracle);
                prop_assert!((ink.clearance(probe, limit) - expected.min(limit)).abs() < 1e-9);
            }
        }
    }
}
