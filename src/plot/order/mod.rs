//! Orders paths so that the pen travels little between them.
//!
//! This is a travelling salesman's problem on the paths' ends, in which a closed path may be entered anywhere. A greedy
//! tour is improved by local search, and the search is bounded by counted work, so that it repeats exactly.

mod entry;
mod greedy;
mod improve;
mod neighbours;
mod nests;
mod tour;

use kurbo::Point;
use rayon::prelude::*;

use super::PlotSettings;
use crate::geometry::{Path, bounds_of, distance};
use crate::monitor::Monitor;

/// Larger layers are cut into blocks of at most this many paths, each a tour of its own. A move costs time in
/// proportion to its tour, so this keeps the whole linear, and it costs under 1% in travel.
const BLOCK: usize = 24_000;
/// Past this many paths in a drawing, the work that is spent after the first descent no longer grows.
const FULL_EFFORT_PATHS: usize = 20_000;

pub(super) struct Search<'a> {
    keep_direction: bool,
    /// For each path.
    effort: f64,
    monitor: &'a Monitor<'a>,
}

impl<'a> Search<'a> {
    pub fn new(settings: &PlotSettings, paths: usize, monitor: &'a Monitor<'a>) -> Self {
        let share = (FULL_EFFORT_PATHS as f64 / paths.max(1) as f64).min(3.0);
        Self {
            keep_direction: settings.keep_direction,
            effort: settings.effort * share,
            monitor,
        }
    }

    /// Never gives a longer order than it was given.
    pub fn order(&self, mut paths: Vec<Path>) -> Vec<Path> {
        if paths.len() < 2 {
            return paths;
        }
        let mut starts: Vec<(Point, usize)> = paths.iter().map(Path::start).zip(0..).collect();
        let mut blocks = Vec::new();
        divide(&mut starts, &mut blocks);
        let plans: Vec<Vec<Visit>> = blocks
            .par_iter()
            .map(|block| self.plan(&paths, block))
            .collect();
        let visits = self.chain(plans);
        let planned: f64 = visits
            .windows(2)
            .map(|pair| distance(pair[0].ends[1], pair[1].ends[0]))
            .sum();
        if planned
            >= paths
                .windows(2)
                .map(|pair| distance(pair[0].end(), pair[1].start()))
                .sum()
        {
            return paths;
        }
        visits
            .iter()
            .map(|visit| visit.apply(paths[visit.path].take()))
            .collect()
    }

    fn plan(&self, paths: &[Path], block: &[usize]) -> Vec<Visit> {
        let members: Vec<&Path> = block.iter().map(|&i| &paths[i]).collect();
        let cores = nests::cores(&members);
        let searched: Vec<usize> = (0..members.len()).filter(|&i| cores[i].is_none()).collect();
        let inner: Vec<&Path> = searched.iter().map(|&i| members[i]).collect();
        let mut visits = improve::solve(&inner, self.keep_direction, self.effort, self.monitor);
        entry::refine(&inner, &mut visits);
        visits
            .iter_mut()
            .for_each(|visit| visit.path = searched[visit.path]);
        if inner.len() < members.len() {
            visits = nests::thread(&members, &cores, visits);
            entry::refine(&members, &mut visits);
            self.monitor.advance(members.len() - inner.len());
        }
        visits
            .iter_mut()
            .for_each(|visit| visit.path = block[visit.path]);
        visits
    }

    /// From the page's corner, always to the nearest end of a block.
    fn chain(&self, mut plans: Vec<Vec<Visit>>) -> Vec<Visit> {
        let mut visits: Vec<Visit> = Vec::with_capacity(plans.iter().map(Vec::len).sum());
        loop {
            let at = visits.last().map_or(Point::ZERO, |visit| visit.ends[1]);
            let ways = plans.iter().enumerate().flat_map(|(i, plan)| {
                [
                    (distance(at, plan[0].ends[0]), i, false),
                    (distance(at, plan[plan.len() - 1].ends[1]), i, true),
                ]
            });
            let allowed = ways.filter(|&(_, _, backward)| !(backward && self.keep_direction));
            let Some((_, i, backward)) = allowed.min_by(|a, b| a.0.total_cmp(&b.0)) else {
                return visits;
            };
            let plan = plans.swap_remove(i);
            match backward {
                true => visits.extend(plan.into_iter().rev().map(Visit::turned)),
                false => visits.extend(plan),
            }
        }
    }
}

/// Halves the paths across their longer side until each part is a block.
fn divide(starts: &mut [(Point, usize)], blocks: &mut Vec<Vec<usize>>) {
    let size = bounds_of(starts.iter().map(|&(p, _)| p))
        .unwrap_or_default()
        .size();
    let key = |&(p, _): &(Point, usize)| if size.width > size.height { p.x } else { p.y };
    let by_place =
        |a: &(Point, usize), b: &(Point, usize)| key(a).total_cmp(&key(b)).then(a.1.cmp(&b.1));
    if starts.len() <= BLOCK {
        // Neighbours on the page become neighbours in memory.
        starts.sort_unstable_by(by_place);
        return blocks.push(starts.iter().map(|&(_, i)| i).collect());
    }
    let parts = starts.len().div_ceil(BLOCK);
    let middle = starts.len() * (parts / 2) / parts;
    starts.select_nth_unstable_by(middle, by_place);
    let (low, high) = starts.split_at_mut(middle);
    divide(low, blocks);
    divide(high, blocks);
}

/// How one path is drawn.
#[derive(Clone, Copy)]
struct Visit {
    path: usize,
    /// Where the pen comes down, and where it lifts.
    ends: [Point; 2],
    reversed: bool,
    /// The place at which a closed path is entered.
    entry: f64,
}

impl Visit {
    fn turned(self) -> Self {
        Self {
            ends: [self.ends[1], self.ends[0]],
            reversed: !self.reversed,
            ..self
        }
    }

    fn apply(&self, mut path: Path) -> Path {
        let count = path.segment_count() as f64;
        if !path.is_closed() {
            if self.reversed {
                path.reverse();
            }
        } else if self.entry.fract() == 0.0 {
            path.start_at((self.entry % count) as usize);
        } else {
            let before = path.section(0.0, self.entry);
            path = path.section(self.entry, count);
            path.append(&before);
        }
        path
    }
}
