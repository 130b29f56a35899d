//! Shortens a tour by iterated local search.
//!
//! A descent applies two kinds of move until neither gains. The first is the sequential exchange of
//! Lin and Kernighan: remove a hop, link its loose end to a near neighbour, remove that neighbour's
//! hop, and so on while the running gain stays positive, until closing the chain gives a shorter
//! tour. The second moves a loop into a nearby hop and chooses its entry point anew. Only paths
//! whose hops have changed are looked at again, as with Bentley's don't-look bits.
//!
//! To leave a local optimum, the search then perturbs a few consecutive paths with a random double
//! bridge (a kick), descends, and rolls back if the tour has grown. It does so until its budget of
//! counted work is spent. The tour is not optimal in general: moves exchange at most `MAX_HOPS`
//! hops, and look only at near neighbours.

use std::collections::VecDeque;

use kurbo::Point;

use super::entry::EntryPoints;
use super::greedy::greedy_order;
use super::neighbours::NeighbourLists;
use super::tour::{MAX_HOPS, Tour, TourMove};
use super::visit::PathTraversal;
use crate::error::Result;
use crate::geometry::{KdTree, Path};
use crate::monitor::Monitor;
use crate::random::Random;

/// An exchange tries this many neighbours for its first new hop, its second, and so on.
const BREADTH: [usize; MAX_HOPS - 1] = [8, 5, 3, 2, 1];
/// Kicks get this much work for each path, at an effort of 1.
const KICK_WORK_PER_PATH: f64 = 1500.0;
/// This limit is a safeguard: a first descent ends by itself long before it.
const MAX_DESCENT_WORK_PER_PATH: usize = 5000;
/// Checking that a move leaves a single trip counts as this much work.
const VALIDATION_WORK: usize = 10;
/// A loop's neighbours change with its entry point, so the lists are rebuilt this many times.
const ROUNDS_WITH_LOOPS: usize = 4;
/// Below this effort, rebuilding the lists is not worth its time.
const MIN_EFFORT_FOR_ROUNDS: f64 = 0.2;
/// A kick reorders three segments, each of up to this many paths.
const MAX_KICK_SEGMENT: usize = 10;
/// A gain of under this many millimetres is taken for a rounding error.
const MIN_EXCHANGE_GAIN: f64 = 1e-7;
/// A loop is moved only if that saves this many millimetres.
const MIN_LOOP_GAIN: f64 = 1e-3;
/// The ends near a loop are sought from one in this many of its entry points.
const ENTRY_POINT_STRIDE: usize = 4;
const ENDS_PER_ENTRY_POINT: usize = 4;

/// Finds a short order for the paths. If `directed`, no open path is reversed.
pub(super) fn find_short_tour(
    paths: &[&Path],
    directed: bool,
    effort: f64,
    monitor: &Monitor<'_>,
) -> Result<Vec<PathTraversal>> {
    let mut search = LocalSearch::new(paths, directed);
    let path_count = paths.len();
    let kick_work = KICK_WORK_PER_PATH * effort * path_count as f64;
    let rounds = if search.entry_points.is_empty() || effort < MIN_EFFORT_FOR_ROUNDS {
        1
    } else {
        ROUNDS_WITH_LOOPS
    };
    for round in 0..rounds {
        search.choose_entry_points();
        if effort > 0.0 {
            for path in 0..path_count as u32 {
                search.enqueue_path_of(2 * path);
            }
            search.descend(search.tour.work + MAX_DESCENT_WORK_PER_PATH * path_count);
            search.kick_and_descend((kick_work / rounds as f64) as usize);
        }
        monitor.advance(path_count * (round + 1) / rounds - path_count * round / rounds)?;
    }
    Ok(search.into_visits())
}

struct LocalSearch {
    tour: Tour,
    neighbours: NeighbourLists,
    entry_points: EntryPoints,
    /// For each loop, the ends of other paths that are near any part of it.
    ends_near_loop: Vec<Vec<u32>>,
    directed: bool,
    /// The paths that are worth another look.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The loops whose entry has moved since the last commit, each with its former entry point.
    former_entry_points: Vec<(u32, Point)>,
    /// The travel saved since the last commit.
    gain: f64,
    random: Random,
}

/// A way to draw a loop, and the travel that it adds to a tour without that loop.
struct LoopInsertion {
    detour: f64,
    entry_point: Point,
    /// The ends of the hop that the loop goes into, or `None` if it keeps its place in the order.
    hop: Option<[u32; 2]>,
}

impl LocalSearch {
    fn new(paths: &[&Path], directed: bool) -> Self {
        let points: Vec<Point> = paths
            .iter()
            .flat_map(|path| [path.start(), path.end()])
            .collect();
        let neighbours =
            NeighbourLists::new(&KdTree::new(points.iter().copied()), &points, directed);
        let order = greedy_order(&points, &neighbours, directed);
        Self {
            tour: Tour::new(points, order),
            neighbours,
            entry_points: EntryPoints::new(paths),
            ends_near_loop: Vec::new(),
            directed,
            queue: VecDeque::new(),
            // The depot can be queued too.
            is_queued: vec![false; paths.len() + 1],
            former_entry_points: Vec::new(),
            gain: 0.0,
            random: Random::new(0, 0),
        }
    }

    fn into_visits(mut self) -> Vec<PathTraversal> {
        if !self.entry_points.is_empty() {
            self.entry_points.choose_all(&mut self.tour);
        }
        let visit = |entry: u32| PathTraversal {
            path: entry as usize / 2,
            pen_down: self.tour.points[entry as usize],
            pen_up: self.tour.points[entry as usize ^ 1],
            is_reversed: entry % 2 == 1,
            entry: 0.0,
        };
        self.tour.entries().map(visit).collect()
    }

    /// Gives the loops their best entry points, and rebuilds the lists that depend on those.
    fn choose_entry_points(&mut self) {
        if self.entry_points.is_empty() {
            return;
        }
        self.entry_points.choose_all(&mut self.tour);
        let points = &self.tour.points[..self.tour.depot as usize];
        let tree = KdTree::new(points.iter().copied());
        self.neighbours = NeighbourLists::new(&tree, points, self.directed);

        self.ends_near_loop.clear();
        let mut found = Vec::new();
        for path in 0..self.tour.path_count() {
            let mut ends = Vec::new();
            for &point in self
                .entry_points
                .of(path as u32)
                .iter()
                .step_by(ENTRY_POINT_STRIDE)
            {
                tree.nearest_few(
                    point,
                    ENDS_PER_ENTRY_POINT,
                    |end| end / 2 != path,
                    &mut found,
                );
                ends.extend(found.iter().map(|&(_, end)| end as u32));
            }
            ends.sort_unstable();
            ends.dedup();
            self.ends_near_loop.push(ends);
        }
    }

    fn enqueue_path_of(&mut self, end: u32) {
        let path = end / 2;
        if !self.is_queued[path as usize] {
            self.is_queued[path as usize] = true;
            self.queue.push_back(path);
        }
    }

    /// Improves the tour until no queued path gains, or the work reaches `work_limit`.
    fn descend(&mut self, work_limit: usize) {
        while let Some(path) = self.queue.pop_front() {
            self.is_queued[path as usize] = false;
            if self.tour.work >= work_limit {
                continue;
            }
            let start = 2 * path;
            if self.try_moving_loop(path)
                || self.try_exchange(start)
                || self.try_exchange(start + 1)
            {
                self.enqueue_path_of(start);
            }
        }
    }

    /// Spends `work` on kicks, and keeps those that leave the tour no longer after a descent.
    fn kick_and_descend(&mut self, work: usize) {
        // A double bridge needs four segments, one of which may be the depot.
        if self.tour.path_count() < 3 {
            return;
        }
        let work_limit = self.tour.work + work;
        while self.tour.work < work_limit {
            self.tour.commit();
            self.former_entry_points.clear();
            self.gain = 0.0;
            self.kick();
            self.descend(usize::MAX);
            if self.gain < 0.0 {
                self.tour.roll_back();
                while let Some((path, point)) = self.former_entry_points.pop() {
                    self.tour.set_entry_point(path, point);
                }
            }
        }
    }

    /// Makes a random double bridge, which no single sequential exchange undoes. The segments
    /// A B C D become A D C B, and none of them is reversed.
    fn kick(&mut self) {
        let path_count = self.tour.path_count();
        let first = self.random.below(2 * path_count) as u32;
        let mut exits = [0; 4];
        let mut steps = 0;
        for exit in &mut exits {
            *exit = self.tour.exit_after(first, steps);
            steps += 1 + self.random.below(MAX_KICK_SEGMENT.min(path_count / 3));
        }
        let [a, b, c, d] = exits;
        let entry_after = |exit| self.tour.partner(exit);
        self.try_move(TourMove::new(&[
            [a, entry_after(c)],
            [d, entry_after(b)],
            [c, entry_after(a)],
            [b, entry_after(d)],
        ]));
    }

    /// Makes a move if it leaves a single trip, and tells whether it did.
    fn try_move(&mut self, tour_move: TourMove) -> bool {
        self.tour.work += VALIDATION_WORK;
        let Some(valid) = self.tour.validate(tour_move) else {
            return false;
        };
        for &[a, b] in tour_move.hops() {
            let tour = &self.tour;
            // Each removed hop is met at both its ends, so it counts half each time.
            let removed = tour.hop_length(a, tour.partner(a)) + tour.hop_length(b, tour.partner(b));
            self.gain += removed / 2.0 - tour.hop_length(a, b);
            self.enqueue_path_of(a);
            self.enqueue_path_of(b);
        }
        self.tour.apply(&valid);
        true
    }

    /// Makes the first gainful sequential exchange that begins by removing this end's hop.
    fn try_exchange(&mut self, loose_end: u32) -> bool {
        let first_end = self.tour.partner(loose_end);
        let mut chain = [0; 2 * MAX_HOPS];
        chain[0] = first_end;
        chain[1] = loose_end;
        self.extend_exchange(&mut chain, 1, self.tour.hop_length(first_end, loose_end))
    }

    /// Tries each way to remove one more hop, depth first.
    ///
    /// `chain` holds the `removed` hops as pairs of ends. Each pair's second end is to be linked to
    /// the next pair's first. `gain` is the length removed so far, less the length added.
    fn extend_exchange(
        &mut self,
        chain: &mut [u32; 2 * MAX_HOPS],
        removed: usize,
        gain: f64,
    ) -> bool {
        let loose_end = chain[2 * removed - 1];
        let breadth = BREADTH[removed - 1].min(self.neighbours.of(loose_end).len());
        for i in 0..breadth {
            let neighbour = self.neighbours.of(loose_end)[i];
            self.tour.work += 1;
            let gain_after_link = gain - self.tour.hop_length(loose_end, neighbour);
            if gain_after_link <= MIN_EXCHANGE_GAIN {
                // The remaining neighbours are farther away, and would gain less.
                break;
            }
            if chain[..2 * removed].contains(&neighbour) {
                continue;
            }
            let freed_end = self.tour.partner(neighbour);
            let open_gain = gain_after_link + self.tour.hop_length(neighbour, freed_end);
            chain[2 * removed] = neighbour;
            chain[2 * removed + 1] = freed_end;
            self.tour.work += 2;
            let closed_gain = open_gain - self.tour.hop_length(freed_end, chain[0]);
            if closed_gain > MIN_EXCHANGE_GAIN && self.try_move(close_chain(chain, removed + 1)) {
                return true;
            }
            if removed + 1 < MAX_HOPS && self.extend_exchange(chain, removed + 1, open_gain) {
                return true;
            }
        }
        false
    }

    /// Gives a loop a better entry point, at its place in the order or in any hop near it.
    fn try_moving_loop(&mut self, path: u32) -> bool {
        let entry_count = self.entry_points.of(path).len();
        if entry_count == 0 {
            return false;
        }
        let start = 2 * path;
        let finish = start + 1;
        let before = self.tour.partner(start);
        let after = self.tour.partner(finish);
        let travel = self.tour.hop_length(before, start) + self.tour.hop_length(finish, after);
        let detour = travel - self.tour.hop_length(before, after);
        if detour < MIN_LOOP_GAIN {
            return false;
        }
        let best = self.best_insertion(path, before, after);
        self.tour.work += entry_count * (1 + self.ends_near_loop[path as usize].len()) / 2;
        if best.detour > detour - MIN_LOOP_GAIN {
            return false;
        }

        self.former_entry_points
            .push((path, self.tour.points[start as usize]));
        self.tour.set_entry_point(path, best.entry_point);
        self.gain +=
            travel - self.tour.hop_length(before, start) - self.tour.hop_length(finish, after);
        self.enqueue_path_of(before);
        self.enqueue_path_of(after);
        match best.hop {
            Some([from, to]) => self.try_move(TourMove::new(&[
                [before, after],
                [from, start],
                [finish, to],
            ])),
            None => true,
        }
    }

    /// Finds the cheapest way to draw the loop that now lies between `before` and `after`.
    fn best_insertion(&self, path: u32, before: u32, after: u32) -> LoopInsertion {
        let tour = &self.tour;
        let in_place = self.entry_points.best_between(path, tour, before, after);
        let mut best = LoopInsertion {
            detour: in_place.travel - tour.hop_length(before, after),
            entry_point: in_place.point,
            hop: None,
        };
        for &end in &self.ends_near_loop[path as usize] {
            // In a directed tour, a hop must go from a finish to a start.
            let from = if end % 2 == 1 { end } else { tour.partner(end) };
            let to = tour.partner(from);
            if from / 2 == path || to / 2 == path {
                continue;
            }
            let choice = self.entry_points.best_between(path, tour, from, to);
            let detour = choice.travel - tour.hop_length(from, to);
            if detour < best.detour {
                best = LoopInsertion {
                    detour,
                    entry_point: choice.point,
                    hop: Some([from, to]),
                };
            }
        }
        best
    }
}

/// Makes the move that links each of the `removed` hops to the next, and the last to the first.
fn close_chain(chain: &[u32; 2 * MAX_HOPS], removed: usize) -> TourMove {
    let mut hops = [[0; 2]; MAX_HOPS];
    for (i, hop) in hops[..removed].iter_mut().enumerate() {
        let next = if i + 1 == removed { 0 } else { i + 1 };
        *hop = [chain[2 * i + 1], chain[2 * next]];
    }
    TourMove::new(&hops[..removed])
}
