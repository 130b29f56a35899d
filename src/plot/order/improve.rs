//! Local search on a tour: sequential exchanges after Lin and Kernighan, moving a loop with its best entry, and small
//! kicks that are undone if they do not pay.

use std::collections::VecDeque;

use kurbo::Point;

use super::Visit;
use super::entry::Doors;
use super::greedy::greedy;
use super::neighbours::Neighbours;
use super::tour::{Hops, MAX_HOPS, Tour};
use crate::geometry::{KdTree, Path};
use crate::monitor::Monitor;
use crate::random::Random;

/// How many neighbours are tried for each new hop of an exchange.
const BREADTH: [usize; MAX_HOPS - 1] = [8, 5, 3, 2, 1];
/// Steps of work for each path, at an effort of 1.
const WORK: f64 = 1500.0;
/// A first descent ends by itself long before this many steps for each path.
const MOST_DESCENT: usize = 5000;
/// Loops change their entries, and so their neighbours; the lists are made afresh this many times.
const ROUNDS: usize = 4;
/// A kick reorders three stretches of up to this many paths.
const KICK: usize = 10;
/// Gains under this many mm are rounding.
const EPSILON: f64 = 1e-7;

/// A short order for some paths.
pub(super) fn solve(
    paths: &[&Path],
    directed: bool,
    effort: f64,
    monitor: &Monitor<'_>,
) -> Vec<Visit> {
    let points: Vec<Point> = paths
        .iter()
        .flat_map(|path| [path.start(), path.end()])
        .collect();
    let neighbours = Neighbours::new(&KdTree::new(points.iter().copied()), &points, directed);
    let order = greedy(&points, &neighbours, directed);
    let mut search = Improver {
        tour: Tour::new(points, order),
        neighbours,
        doors: Doors::new(paths),
        around: Vec::new(),
        directed,
        queue: VecDeque::new(),
        queued: vec![false; paths.len() + 1],
        moved_doors: Vec::new(),
        gained: 0.0,
        random: Random::new(0, 0),
    };
    let budget = WORK * effort * paths.len() as f64;
    let rounds = if search.doors.is_empty() || effort < 0.2 {
        1
    } else {
        ROUNDS
    };
    for round in 0..rounds {
        search.choose_doors();
        if effort > 0.0 {
            (0..paths.len() as u32).for_each(|path| search.wake(2 * path));
            search.descend(search.tour.work + MOST_DESCENT * paths.len());
            search.kick_for((budget / rounds as f64) as usize);
        }
        monitor.advance(paths.len() * (round + 1) / rounds - paths.len() * round / rounds);
    }
    let Improver {
        mut tour, doors, ..
    } = search;
    if !doors.is_empty() {
        doors.choose_all(&mut tour);
    }
    let ends = |end: u32| [end, end ^ 1].map(|end| tour.points[end as usize]);
    tour.entries()
        .map(|end| Visit {
            path: end as usize / 2,
            ends: ends(end),
            reversed: end % 2 == 1,
            entry: 0.0,
        })
        .collect()
}

struct Improver {
    tour: Tour,
    neighbours: Neighbours,
    doors: Doors,
    /// For each loop, ends near any part of it.
    around: Vec<Vec<u32>>,
    directed: bool,
    /// The paths worth another look; all others have their don't-look bit set.
    queue: VecDeque<u32>,
    queued: Vec<bool>,
    /// Entries changed since the last mark, with where they were.
    moved_doors: Vec<(u32, Point)>,
    /// The travel saved since the last mark.
    gained: f64,
    random: Random,
}

impl Improver {
    fn choose_doors(&mut self) {
        if self.doors.is_empty() {
            return;
        }
        self.doors.choose_all(&mut self.tour);
        let points = &self.tour.points[..self.tour.home as usize];
        let tree = KdTree::new(points.iter().copied());
        self.neighbours = Neighbours::new(&tree, points, self.directed);
        let mut found = Vec::new();
        let around = |path: u32| {
            let mut ends = Vec::new();
            for &door in self.doors.of(path).iter().step_by(4) {
                tree.nearest_few(door, 4, |end| end / 2 != path as usize, &mut found);
                ends.extend(found.iter().map(|&(_, end)| end as u32));
            }
            ends.sort_unstable();
            ends.dedup();
            ends
        };
        self.around = (0..self.tour.home / 2).map(around).collect();
    }

    fn wake(&mut self, end: u32) {
        if !std::mem::replace(&mut self.queued[end as usize / 2], true) {
            self.queue.push_back(end / 2);
        }
    }

    /// Improves until no waking path gains, or the work reaches `limit`.
    fn descend(&mut self, limit: usize) {
        while let Some(path) = self.queue.pop_front() {
            self.queued[path as usize] = false;
            if self.tour.work < limit
                && (self.move_loop(path) || self.exchange(2 * path) || self.exchange(2 * path + 1))
            {
                self.wake(2 * path);
            }
        }
    }

    fn kick_for(&mut self, work: usize) {
        let paths = self.tour.home as usize / 2;
        let limit = self.tour.work + work;
        while paths >= 3 && self.tour.work < limit {
            self.tour.mark();
            self.moved_doors.clear();
            self.gained = 0.0;
            self.kick(paths);
            self.descend(usize::MAX);
            if self.gained < 0.0 {
                self.tour.undo();
                for (path, door) in self.moved_doors.drain(..).rev() {
                    self.tour.points[2 * path as usize..][..2].fill(door);
                }
            }
        }
    }

    /// The double bridge, which no sequential exchange undoes: A B C D becomes A D C B, none of them turned.
    fn kick(&mut self, paths: usize) {
        let first = self.random.below(2 * paths) as u32;
        let mut steps = 0;
        let [a, b, c, d] = std::array::from_fn(|_| {
            let exit = self.tour.exit_after(first, steps);
            steps += 1 + self.random.below(KICK.min(paths / 3));
            exit
        });
        let next = |exit| self.tour.other(exit);
        self.relink(Hops::of(&[
            [a, next(c)],
            [d, next(b)],
            [c, next(a)],
            [b, next(d)],
        ]));
    }

    /// Makes a move if it leaves one trip.
    fn relink(&mut self, hops: Hops) -> bool {
        self.tour.work += 10;
        let Some(plan) = self.tour.plan(hops) else {
            return false;
        };
        for &[a, b] in hops.pairs() {
            let dropped =
                self.tour.hop(a, self.tour.other(a)) + self.tour.hop(b, self.tour.other(b));
            self.gained += dropped / 2.0 - self.tour.hop(a, b);
            self.wake(a);
            self.wake(b);
        }
        self.tour.apply(&plan);
        true
    }

    fn exchange(&mut self, loose: u32) -> bool {
        let first = self.tour.other(loose);
        let mut chain = [0; 2 * MAX_HOPS];
        chain[..2].copy_from_slice(&[first, loose]);
        self.extend(&mut chain, 1, self.tour.hop(first, loose))
    }

    /// `chain` holds `dropped` hops as pairs of ends; each pair's second end is to be linked to the next pair's first.
    fn extend(&mut self, chain: &mut [u32; 2 * MAX_HOPS], dropped: usize, gain: f64) -> bool {
        let loose = chain[2 * dropped - 1];
        for i in 0..BREADTH[dropped - 1].min(self.neighbours.of(loose).len()) {
            let near = self.neighbours.of(loose)[i];
            self.tour.work += 1;
            let gain = gain - self.tour.hop(loose, near);
            if gain <= EPSILON {
                break;
            }
            if chain[..2 * dropped].contains(&near) {
                continue;
            }
            let freed = self.tour.other(near);
            let gain = gain + self.tour.hop(near, freed);
            (chain[2 * dropped], chain[2 * dropped + 1]) = (near, freed);
            self.tour.work += 2;
            if gain - self.tour.hop(freed, chain[0]) > EPSILON {
                let pairs: [[u32; 2]; MAX_HOPS] = std::array::from_fn(|i| {
                    [
                        chain[2 * i + 1],
                        chain[if i >= dropped { 0 } else { 2 * i + 2 }],
                    ]
                });
                if self.relink(Hops::of(&pairs[..=dropped])) {
                    return true;
                }
            }
            if dropped + 1 < MAX_HOPS && self.extend(chain, dropped + 1, gain) {
                return true;
            }
        }
        false
    }

    /// Gives a loop its best door, where it is or in any hop near it.
    fn move_loop(&mut self, path: u32) -> bool {
        let doors = self.doors.of(path).len();
        if doors == 0 {
            return false;
        }
        let tour = &self.tour;
        let (start, finish) = (2 * path, 2 * path + 1);
        let (before, after) = (tour.other(start), tour.other(finish));
        let (now, direct) = (
            tour.hop(before, start) + tour.hop(finish, after),
            tour.hop(before, after),
        );
        if now - direct < 1e-3 {
            return false;
        }
        let (way, door) = self.doors.best(path, tour, [before, after]);
        let mut best = (way - direct, door, None);
        for &end in &self.around[path as usize] {
            // Written from a finish to a start, where direction matters.
            let [a, b] = if end % 2 == 1 {
                [end, tour.other(end)]
            } else {
                [tour.other(end), end]
            };
            if a / 2 != path && b / 2 != path {
                let (way, door) = self.doors.best(path, tour, [a, b]);
                let detour = way - tour.hop(a, b);
                best = if detour < best.0 {
                    (detour, door, Some([a, b]))
                } else {
                    best
                };
            }
        }
        self.tour.work += doors * (1 + self.around[path as usize].len()) / 2;
        let (detour, door, hop) = best;
        if detour > now - direct - 1e-3 {
            return false;
        }
        self.moved_doors
            .push((path, self.tour.points[start as usize]));
        self.tour.points[start as usize..][..2].fill(door);
        self.gained += now - self.tour.hop(before, start) - self.tour.hop(finish, after);
        self.wake(before);
        self.wake(after);
        hop.is_none_or(|[a, b]| self.relink(Hops::of(&[[before, after], [a, start], [finish, b]])))
    }
}
