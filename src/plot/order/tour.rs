//! A round trip through paths, and the exchange of some of its hops for others.
//!
//! Path `i` has the ends `2i` and `2i + 1`. Each end is linked by a pen-up hop to an end of another path. One more path,
//! the last, is no distance from anywhere: where the trip passes it, the plot ends and begins.

use kurbo::Point;

use crate::geometry::distance;

/// The most hops that one move exchanges.
pub(super) const MAX_HOPS: usize = 6;

pub(super) struct Tour {
    pub points: Vec<Point>,
    pub link: Vec<u32>,
    /// The end by which each path is entered, in the order drawn.
    order: Vec<u32>,
    /// For each path, twice its index in `order`, plus 1 if it is drawn backward.
    slot: Vec<u32>,
    /// The first end of the path that is nowhere.
    pub home: u32,
    /// Counted steps, in units of about one distance.
    pub work: usize,
    /// The moves since the last mark, each as the hops that undo it.
    journal: Vec<Hops>,
    spare: Vec<u32>,
}

/// Pairs of ends to link.
#[derive(Clone, Copy, Default)]
pub(super) struct Hops {
    pairs: [[u32; 2]; MAX_HOPS],
    count: usize,
}

impl Hops {
    pub fn of(pairs: &[[u32; 2]]) -> Self {
        let mut hops = Self {
            count: pairs.len(),
            ..Self::default()
        };
        hops.pairs[..pairs.len()].copy_from_slice(pairs);
        hops
    }

    pub fn pairs(&self) -> &[[u32; 2]] {
        &self.pairs[..self.count]
    }
}

/// The stretches that a move leaves whole, in their new order after the longest, which stays where it is.
pub(super) struct Plan {
    hops: Hops,
    /// Each stretch's first index in `order`, its length, and whether it is turned.
    stretches: [(usize, usize, bool); MAX_HOPS],
    /// How many paths change their place.
    pub moved: usize,
}

impl Tour {
    /// `order` lists the end that each path is entered by.
    pub fn new(mut points: Vec<Point>, mut order: Vec<u32>) -> Self {
        let home = points.len() as u32;
        points.extend([Point::ZERO; 2]);
        order.push(home);
        let (mut link, mut slot) = (vec![0; points.len()], vec![0; order.len()]);
        for (i, &end) in order.iter().enumerate() {
            let next = order[(i + 1) % order.len()];
            (link[end as usize ^ 1], link[next as usize]) = (next, end ^ 1);
            slot[end as usize / 2] = 2 * i as u32 + end % 2;
        }
        Self {
            points,
            link,
            order,
            slot,
            home,
            work: 0,
            journal: Vec::new(),
            spare: Vec::new(),
        }
    }

    #[inline]
    pub fn hop(&self, a: u32, b: u32) -> f64 {
        if a.max(b) >= self.home {
            0.0
        } else {
            distance(self.points[a as usize], self.points[b as usize])
        }
    }

    #[inline]
    pub fn other(&self, end: u32) -> u32 {
        self.link[end as usize]
    }

    /// The ends by which the real paths are entered, from the first drawn to the last.
    pub fn entries(&self) -> impl Iterator<Item = u32> + '_ {
        std::iter::successors(Some(self.other(self.home + 1)), |&end| {
            Some(self.other(end ^ 1))
        })
        .take_while(|&end| end < self.home)
    }

    /// The end by which the path `steps` after this end's path is left.
    pub fn exit_after(&self, end: u32, steps: usize) -> u32 {
        self.order[(self.rank(end) / 2 + steps) % self.order.len()] ^ 1
    }

    /// An end's place along the trip: even where a path is entered, odd where it is left.
    #[inline]
    fn rank(&self, end: u32) -> usize {
        (self.slot[end as usize / 2] ^ (end % 2)) as usize
    }

    /// How to relink ends as `hops` says, unless that would break the trip into several.
    pub fn plan(&self, hops: Hops) -> Option<Plan> {
        let (count, ranks) = (hops.count, 2 * self.order.len());
        // Counted from the first exit, the sorted ends alternate: exit, entry, exit, entry.
        let mut ends = [(0, 0); 2 * MAX_HOPS];
        for (i, &end) in hops.pairs().as_flattened().iter().enumerate() {
            let rank = self.rank(end);
            ends[i] = (if rank == 0 { ranks } else { rank }, i);
        }
        let ends = &mut ends[..2 * count];
        ends.sort_unstable();
        let mut sorted_at = [0; 2 * MAX_HOPS];
        ends.iter()
            .enumerate()
            .for_each(|(at, &(_, i))| sorted_at[i] = at);
        // Stretch s runs from the entry at 2s + 1 to the exit after it.
        let exit_of = |s: usize| if s + 1 == count { 0 } else { 2 * s + 2 };
        let length = |s: usize| {
            (ends[exit_of(s)].0 + if s + 1 == count { ranks } else { 0 } + 1 - ends[2 * s + 1].0)
                / 2
        };
        let longest = (0..count).max_by_key(|&s| length(s))?;

        let mut stretches = [(0, 0, false); MAX_HOPS];
        let mut at = exit_of(longest);
        stretches[0] = (ends[2 * longest + 1].0 / 2, length(longest), false);
        for stretch in &mut stretches[1..count] {
            let arrival = sorted_at[ends[at].1 ^ 1];
            let turned = arrival % 2 == 0;
            let s = if arrival == 0 {
                count - 1
            } else {
                (arrival - 1) / 2
            };
            if s == longest {
                return None;
            }
            *stretch = (ends[2 * s + 1].0 / 2, length(s), turned);
            at = if turned { 2 * s + 1 } else { exit_of(s) };
        }
        Some(Plan {
            hops,
            stretches,
            moved: self.order.len() - length(longest),
        })
    }

    pub fn apply(&mut self, plan: &Plan) {
        let mut undo = Hops::default();
        for &end in plan
            .hops
            .pairs()
            .as_flattened()
            .iter()
            .filter(|&&end| end < self.other(end))
        {
            undo.pairs[undo.count] = [end, self.other(end)];
            undo.count += 1;
        }
        self.journal.push(undo);
        self.rearrange(plan);
    }

    fn rearrange(&mut self, plan: &Plan) {
        let total = self.order.len();
        self.spare.clear();
        for &(first, length, turned) in &plan.stretches[1..plan.hops.count] {
            let (first, from) = (first % total, self.spare.len());
            self.spare
                .extend_from_slice(&self.order[first..total.min(first + length)]);
            self.spare
                .extend_from_slice(&self.order[..(first + length).saturating_sub(total)]);
            if turned {
                self.spare[from..].reverse();
                self.spare[from..].iter_mut().for_each(|end| *end ^= 1);
            }
        }
        let first = (plan.stretches[0].0 + plan.stretches[0].1) % total;
        let (before_wrap, after_wrap) = self.spare.split_at(self.spare.len().min(total - first));
        for (first, ends) in [(first, before_wrap), (0, after_wrap)] {
            self.order[first..first + ends.len()].copy_from_slice(ends);
            (first as u32..)
                .zip(ends)
                .for_each(|(i, &end)| self.slot[end as usize / 2] = 2 * i + end % 2);
        }
        for &[a, b] in plan.hops.pairs() {
            (self.link[a as usize], self.link[b as usize]) = (b, a);
        }
        self.work += 20 + plan.moved / 12;
    }

    /// Accepts the moves so far.
    pub fn mark(&mut self) {
        self.journal.clear();
    }

    /// Takes back the moves since the last mark.
    pub fn undo(&mut self) {
        while let Some(hops) = self.journal.pop() {
            let plan = self.plan(hops).expect("the trip was whole before the move");
            self.rearrange(&plan);
        }
    }
}
