//! A round trip through paths, and the moves that exchange some of its hops for others.
//!
//! Each path end is linked by a hop to an end of another path. A plot is not a round trip, so one
//! dummy path, the depot, is added at no distance from anywhere: the plot finishes and begins where
//! the trip passes it.
//!
//! The tour is stored twice: as links, which give an end's partner at once, and as an array, which
//! gives its position. A move that exchanges k hops cuts the array into k segments. Sorting the 2k
//! ends by position and following the new hops from segment to segment tells whether the result is
//! still a single trip, at a cost that depends on k alone. To apply the move, the longest segment
//! stays in place and the others are copied after it. That is quick for a local move, but linear in
//! the tour's size at worst, which is why large layers are cut into blocks. A journal of moves lets
//! the search take back a trial that did not pay.

use kurbo::Point;

use crate::geometry::distance;

/// One move exchanges at most this many hops.
pub(super) const MAX_HOPS: usize = 6;
/// Applying a move counts as this much work, besides the paths that it copies.
const WORK_PER_MOVE: usize = 20;
/// Copying this many paths takes about as long as measuring one distance.
const COPIES_PER_WORK: usize = 12;

pub(super) struct Tour {
    /// The position of each end. Both ends of a loop are at its current entry point.
    pub points: Vec<Point>,
    /// For each end, the end at the other side of its hop.
    links: Vec<u32>,
    /// The end by which each path is entered, in drawing order.
    order: Vec<u32>,
    /// For each path, twice its index in `order`, plus 1 if it is drawn backward.
    positions: Vec<u32>,
    /// The first end of the depot. The ends of all real paths have lower numbers.
    pub depot: u32,
    /// The work done so far, in units of about one distance measurement.
    pub work: usize,
    /// For each move since the last commit, the move that undoes it.
    journal: Vec<TourMove>,
    /// A buffer for the paths that a move copies, kept to save allocations.
    scratch: Vec<u32>,
}

/// The new hops of a move, as pairs of ends. They replace the hops that those ends have now.
#[derive(Clone, Copy, Default)]
pub(super) struct TourMove {
    hops: [[u32; 2]; MAX_HOPS],
    count: usize,
}

impl TourMove {
    pub fn new(hops: &[[u32; 2]]) -> Self {
        let mut new = Self {
            count: hops.len(),
            ..Self::default()
        };
        new.hops[..hops.len()].copy_from_slice(hops);
        new
    }

    pub fn hops(&self) -> &[[u32; 2]] {
        &self.hops[..self.count]
    }

    fn push(&mut self, hop: [u32; 2]) {
        self.hops[self.count] = hop;
        self.count += 1;
    }
}

/// Consecutive paths that a move leaves together.
#[derive(Clone, Copy, Default)]
struct TourSegment {
    /// The index of the first path in `Tour::order`, modulo the length of that.
    first: usize,
    length: usize,
    is_reversed: bool,
}

/// A move that is known to leave a single trip.
pub(super) struct CheckedTourMove {
    tour_move: TourMove,
    /// The segments in their new order. The first is the longest, and stays where it is.
    segments: [TourSegment; MAX_HOPS],
}

impl Tour {
    /// `order` lists the end by which each path is entered.
    pub fn new(mut points: Vec<Point>, mut order: Vec<u32>) -> Self {
        let depot = points.len() as u32;
        points.extend([Point::ZERO; 2]);
        order.push(depot);
        let mut links = vec![0; points.len()];
        let mut positions = vec![0; order.len()];
        for (i, &entry) in order.iter().enumerate() {
            let exit = entry ^ 1;
            let next_entry = order[(i + 1) % order.len()];
            links[exit as usize] = next_entry;
            links[next_entry as usize] = exit;
            positions[entry as usize / 2] = 2 * i as u32 + entry % 2;
        }
        Self {
            points,
            links,
            order,
            positions,
            depot,
            work: 0,
            journal: Vec::new(),
            scratch: Vec::new(),
        }
    }

    /// Counts the real paths, without the depot.
    pub fn path_count(&self) -> usize {
        self.depot as usize / 2
    }

    #[inline]
    pub fn hop_length(&self, a: u32, b: u32) -> f64 {
        if a.max(b) >= self.depot {
            0.0
        } else {
            distance(self.points[a as usize], self.points[b as usize])
        }
    }

    /// Returns the end at the other side of this end's hop.
    #[inline]
    pub fn partner(&self, end: u32) -> u32 {
        self.links[end as usize]
    }

    /// Moves both ends of a closed path to `point`.
    pub fn set_entry_point(&mut self, path: u32, point: Point) {
        let start = 2 * path as usize;
        self.points[start..start + 2].fill(point);
    }

    /// Lists the ends by which the real paths are entered, from the first drawn to the last.
    pub fn entries(&self) -> impl Iterator<Item = u32> + '_ {
        let first = self.partner(self.depot + 1);
        std::iter::successors(Some(first), |&entry| Some(self.partner(entry ^ 1)))
            .take_while(|&entry| entry < self.depot)
    }

    /// Returns the exit of the path that comes `steps` after this end's path.
    pub fn exit_after(&self, end: u32, steps: usize) -> u32 {
        self.order[(self.rank(end) / 2 + steps) % self.order.len()] ^ 1
    }

    /// Returns an end's position along the trip, which is even for an entry and odd for an exit.
    #[inline]
    fn rank(&self, end: u32) -> usize {
        (self.positions[end as usize / 2] ^ (end % 2)) as usize
    }

    /// Works out how a move reorders the tour. Returns `None` if it would leave several trips.
    pub fn validate(&self, tour_move: TourMove) -> Option<CheckedTourMove> {
        let count = tour_move.count;
        let rank_count = 2 * self.order.len();

        // Sort the move's ends along the trip. The entry of rank 0 goes last, so that the sorted
        // ends always alternate: exit, entry, exit, entry.
        let mut sorted = [RankedMoveEnd::default(); 2 * MAX_HOPS];
        for (index_in_move, &end) in tour_move.hops().as_flattened().iter().enumerate() {
            let rank = match self.rank(end) {
                0 => rank_count,
                rank => rank,
            };
            sorted[index_in_move] = RankedMoveEnd {
                rank,
                index_in_move,
            };
        }
        let sorted = &mut sorted[..2 * count];
        sorted.sort_unstable();
        let mut sorted_index = [0; 2 * MAX_HOPS];
        for (i, end) in sorted.iter().enumerate() {
            sorted_index[end.index_in_move] = i;
        }

        // A segment runs from an entry to the next exit. The last one wraps around the array.
        let last = count - 1;
        let entry_of = |segment: usize| 2 * segment + 1;
        let exit_of = |segment: usize| if segment == last { 0 } else { 2 * segment + 2 };
        let length_of = |segment: usize| {
            let wrap = if segment == last { rank_count } else { 0 };
            (sorted[exit_of(segment)].rank + wrap + 1 - sorted[entry_of(segment)].rank) / 2
        };
        let describe = |segment: usize, is_reversed: bool| TourSegment {
            first: sorted[entry_of(segment)].rank / 2,
            length: length_of(segment),
            is_reversed,
        };
        let longest = (0..count).max_by_key(|&segment| length_of(segment))?;

        // Follow the new hops. They must pass every other segment before they return.
        let mut segments = [TourSegment::default(); MAX_HOPS];
        segments[0] = describe(longest, false);
        let mut departure = exit_of(longest);
        for next in &mut segments[1..count] {
            let arrival = sorted_index[sorted[departure].index_in_move ^ 1];
            let segment = if arrival == 0 {
                last
            } else {
                (arrival - 1) / 2
            };
            if segment == longest {
                return None;
            }
            let arrives_at_exit = arrival % 2 == 0;
            *next = describe(segment, arrives_at_exit);
            departure = if arrives_at_exit {
                entry_of(segment)
            } else {
                exit_of(segment)
            };
        }
        Some(CheckedTourMove {
            tour_move,
            segments,
        })
    }

    /// Makes a move, and records how to undo it.
    pub fn apply(&mut self, valid: &CheckedTourMove) {
        let mut undo = TourMove::default();
        for &end in valid.tour_move.hops().as_flattened() {
            // Both ends of each old hop are in the move, and the hop is recorded only once.
            if end < self.partner(end) {
                undo.push([end, self.partner(end)]);
            }
        }
        self.journal.push(undo);
        self.rearrange(valid);
    }

    fn rearrange(&mut self, valid: &CheckedTourMove) {
        let total = self.order.len();
        self.scratch.clear();
        for segment in &valid.segments[1..valid.tour_move.count] {
            let first = segment.first % total;
            let past_last = first + segment.length;
            let copied_from = self.scratch.len();
            self.scratch
                .extend_from_slice(&self.order[first..total.min(past_last)]);
            self.scratch
                .extend_from_slice(&self.order[..past_last.saturating_sub(total)]);
            if segment.is_reversed {
                let copy = &mut self.scratch[copied_from..];
                copy.reverse();
                for entry in copy {
                    *entry ^= 1;
                }
            }
        }

        let fixed = valid.segments[0];
        let after_fixed = (fixed.first + fixed.length) % total;
        let room = self.scratch.len().min(total - after_fixed);
        let (before_wrap, after_wrap) = self.scratch.split_at(room);
        for (first, entries) in [(after_fixed, before_wrap), (0, after_wrap)] {
            self.order[first..first + entries.len()].copy_from_slice(entries);
            for (i, &entry) in (first as u32..).zip(entries) {
                self.positions[entry as usize / 2] = 2 * i + entry % 2;
            }
        }

        for &[a, b] in valid.tour_move.hops() {
            self.links[a as usize] = b;
            self.links[b as usize] = a;
        }
        self.work += WORK_PER_MOVE + (total - fixed.length) / COPIES_PER_WORK;
    }

    /// Accepts the moves so far.
    pub fn commit(&mut self) {
        self.journal.clear();
    }

    /// Takes back the moves since the last commit.
    pub fn roll_back(&mut self) {
        while let Some(undo) = self.journal.pop() {
            let valid = self
                .validate(undo)
                .expect("the trip was whole before the move");
            self.rearrange(&valid);
        }
    }
}

/// One of a move's ends. These sort by their position along the trip.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct RankedMoveEnd {
    rank: usize,
    /// The move links the end at index `i` to the one at `i ^ 1`.
    index_in_move: usize,
}
