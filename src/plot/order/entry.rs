//! Where to enter each closed path.

use kurbo::Point;

use super::Visit;
use super::tour::Tour;
use crate::geometry::{Path, distance};

/// The search chooses among at most this many points of a loop.
const DOORS: usize = 24;
/// An entry between anchors adds an anchor, so it must save this many mm.
const WORTH_AN_ANCHOR: f64 = 0.05;

/// Points spread around each closed path.
pub(super) struct Doors {
    points: Vec<Point>,
    /// Path `i` has `points[first[i]..first[i + 1]]`; an open one has none.
    first: Vec<u32>,
}

impl Doors {
    pub fn new(paths: &[&Path]) -> Self {
        let mut doors = Self {
            points: Vec::new(),
            first: vec![0],
        };
        for path in paths {
            if path.is_closed() {
                let line = path.flatten(0.02).0;
                let length: f64 = line.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
                let step = (length / (length / 0.3).ceil().clamp(4.0, DOORS as f64)).max(1e-9);
                let mut ahead = step / 1e3;
                for ends in line.windows(2) {
                    let leg = distance(ends[0], ends[1]);
                    while ahead < leg {
                        doors.points.push(ends[0].lerp(ends[1], ahead / leg));
                        ahead += step;
                    }
                    ahead -= leg;
                }
            }
            doors.first.push(doors.points.len() as u32);
        }
        doors
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    pub fn of(&self, path: u32) -> &[Point] {
        let range = self.first.get(path as usize..path as usize + 2);
        range.map_or(&[], |range| {
            &self.points[range[0] as usize..range[1] as usize]
        })
    }

    /// The door of a path that makes the shortest way between two ends of other paths, and the length of that way.
    pub fn best(&self, path: u32, tour: &Tour, between: [u32; 2]) -> (f64, Point) {
        let [(a, to_a), (b, to_b)] =
            between.map(|end| (tour.points[end as usize], f64::from(end < tour.home)));
        let ways = self
            .of(path)
            .iter()
            .map(|&door| (distance(a, door) * to_a + distance(door, b) * to_b, door));
        ways.fold(
            (f64::INFINITY, a),
            |best, way| if way.0 < best.0 { way } else { best },
        )
    }

    /// The best doors for the tour's order, all at once, by dynamic programming. Nested loops need to move together.
    pub fn choose_all(&self, tour: &mut Tour) {
        let entries: Vec<u32> = tour.entries().collect();
        // For each path in turn, its choices of where to leave from, and the best choice before each.
        let (mut exits, mut back): (Vec<Point>, Vec<u32>) = (Vec::new(), Vec::new());
        let (mut costs, mut next_costs): (Vec<f64>, Vec<f64>) = (Vec::new(), Vec::new());
        for &end in &entries {
            let previous = exits.len() - costs.len();
            let fixed = [tour.points[end as usize]];
            let doors = self.of(end / 2);
            for &door in if doors.is_empty() { &fixed } else { doors } {
                let ways = costs
                    .iter()
                    .zip(&exits[previous..])
                    .map(|(cost, &exit)| cost + distance(exit, door));
                let (from, cost) = ways
                    .enumerate()
                    .reduce(|best, way| if way.1 < best.1 { way } else { best })
                    .unwrap_or((0, 0.0));
                next_costs.push(cost);
                back.push((previous + from) as u32);
                exits.push(if doors.is_empty() {
                    tour.points[end as usize ^ 1]
                } else {
                    door
                });
            }
            std::mem::swap(&mut costs, &mut next_costs);
            next_costs.clear();
        }
        let last = (0..costs.len())
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            .unwrap_or(0);
        let mut choice = exits.len() - costs.len() + last;
        for &end in entries.iter().rev() {
            if !self.of(end / 2).is_empty() {
                tour.points[end as usize & !1..][..2].fill(exits[choice]);
            }
            choice = back[choice] as usize;
        }
    }
}

/// Moves each loop's entry from its door to the best place on the path itself.
pub(super) fn refine(paths: &[&Path], visits: &mut [Visit]) {
    // Nested loops pull each other into line only a little with each sweep, so a small tour gets many.
    let points: usize = paths.iter().map(|path| path.points().len()).sum();
    for _ in 0..(400_000 / points).clamp(1, 40) {
        for i in 0..visits.len() {
            let path = paths[visits[i].path];
            let (before, after) = (
                i.checked_sub(1).map(|i| visits[i].ends[1]),
                visits.get(i + 1).map(|it| it.ends[0]),
            );
            if let (true, Some(a), Some(b)) = (path.is_closed(), before.or(after), after.or(before))
            {
                visits[i].entry = best_place(path, a, b);
                visits[i].ends = [path.point_at(visits[i].entry); 2];
            }
        }
    }
}

/// The place on a path that makes the shortest way from `a` to `b`.
pub(super) fn best_place(path: &Path, a: Point, b: Point) -> f64 {
    let way = |p: Point| distance(a, p) + distance(p, b);
    let (mut from, mut start) = (0.0, path.start());
    let mut best = (way(start), 0.0);
    for (to, end) in path.stations(0.02).skip(1) {
        // As a ray of light would: the way meets the chord's line between the feet of `a` and `b`, by their heights.
        let along = end - start;
        let [(foot_a, over_a), (foot_b, over_b)] =
            [a, b].map(|p| (along.dot(p - start), along.cross(p - start).abs()));
        let share =
            (foot_a + (foot_b - foot_a) * over_a / (over_a + over_b).max(1e-30)) / along.hypot2();
        let between = (share > 0.0 && share < 1.0)
            .then(|| (start.lerp(end, share), from + (to - from) * share));
        for (p, place) in between.into_iter().chain([(end, to)]) {
            let cost = way(p)
                + if place.fract() == 0.0 {
                    0.0
                } else {
                    WORTH_AN_ANCHOR
                };
            best = if cost < best.0 { (cost, place) } else { best };
        }
        (from, start) = (to, end);
    }
    best.1
}
