//! Orders paths so that the pen travels little between them.
//!
//! This is a travelling salesman problem on the paths' ends, in which a closed path (a loop) may be
//! entered anywhere. A greedy tour is improved by local search. The search is bounded by counted
//! work and not by time, so that it repeats exactly.
//!
//! Throughout this module, path `i` has the ends `2i` (its start) and `2i + 1` (its finish). So
//! `end / 2` is an end's path, and `end ^ 1` is that path's other end. A hop is a pen-up move.

mod entry;
mod greedy;
mod improve;
mod neighbours;
mod nests;
mod tour;
mod visit;

use kurbo::Point;
use rayon::prelude::*;
use visit::PathTraversal;

use super::settings::PlotSettings;
use crate::drawing::Layer;
use crate::error::Result;
use crate::geometry::{Path, bounds_of, distance};
use crate::monitor::Monitor;

/// Larger layers are cut into blocks of at most this many paths, each with a tour of its own. A
/// move takes time in proportion to the size of its tour, so blocks keep the total time linear.
/// They add under 1% to the travel.
const MAX_BLOCK_PATHS: usize = 24_000;
/// Past this many paths in a drawing, the work spent after the first descent no longer grows.
const FULL_EFFORT_PATHS: usize = 20_000;
/// A smaller drawing can afford more work for each path, up to this factor.
const MAX_EFFORT_FACTOR: f64 = 3.0;

/// Orders the layers of one drawing, which share one budget of work.
pub(super) struct PathOrderer<'a> {
    keep_direction: bool,
    effort_per_path: f64,
    monitor: &'a Monitor<'a>,
}

impl<'a> PathOrderer<'a> {
    pub fn new(settings: &PlotSettings, path_count: usize, monitor: &'a Monitor<'a>) -> Self {
        let factor = (FULL_EFFORT_PATHS as f64 / path_count.max(1) as f64).min(MAX_EFFORT_FACTOR);
        Self {
            keep_direction: settings.keep_direction,
            effort_per_path: settings.effort * factor,
            monitor,
        }
    }

    /// Orders each of a layer's stages by itself, and then the paths that are in no stage.
    pub fn order_layer(&self, layer: &mut Layer) -> Result<()> {
        let mut remaining = std::mem::take(&mut layer.paths).into_iter();
        for &stage_length in &layer.stages {
            let stage = remaining.by_ref().take(stage_length).collect();
            layer.paths.extend(self.order(stage)?);
        }
        layer.paths.extend(self.order(remaining.collect())?);
        Ok(())
    }

    /// Reorders the paths, or returns them as they are if no shorter order is found.
    fn order(&self, mut paths: Vec<Path>) -> Result<Vec<Path>> {
        if paths.len() < 2 {
            return Ok(paths);
        }
        let mut starts: Vec<PathStart> = paths
            .iter()
            .enumerate()
            .map(|(index, path)| PathStart {
                point: path.start(),
                index,
            })
            .collect();
        let mut blocks = Vec::new();
        divide_into_blocks(&mut starts, &mut blocks);
        let tours = blocks
            .par_iter()
            .map(|block| self.order_block(&paths, block))
            .collect::<Result<Vec<_>>>()?;
        let visits = self.concatenate(tours);

        let new_travel: f64 = visits
            .windows(2)
            .map(|pair| distance(pair[0].pen_up, pair[1].pen_down))
            .sum();
        let old_travel: f64 = paths
            .windows(2)
            .map(|pair| distance(pair[0].end(), pair[1].start()))
            .sum();
        if new_travel >= old_travel {
            return Ok(paths);
        }
        let mut ordered = Vec::with_capacity(visits.len());
        for visit in &visits {
            ordered.push(visit.orient(paths[visit.path].take()));
        }
        Ok(ordered)
    }

    /// Finds a short tour of the paths whose indices are in `block`.
    fn order_block(&self, all_paths: &[Path], block: &[usize]) -> Result<Vec<PathTraversal>> {
        let paths: Vec<&Path> = block.iter().map(|&i| &all_paths[i]).collect();

        // Loops around other paths stay out of the search, and are inserted afterwards.
        let innermost = nests::innermost_paths(&paths);
        let searched: Vec<usize> = (0..paths.len())
            .filter(|&i| innermost[i].is_none())
            .collect();
        let searched_paths: Vec<&Path> = searched.iter().map(|&i| paths[i]).collect();
        let mut visits = improve::find_short_tour(
            &searched_paths,
            self.keep_direction,
            self.effort_per_path,
            self.monitor,
        )?;
        entry::refine_entries(&searched_paths, &mut visits);
        for visit in &mut visits {
            visit.path = searched[visit.path];
        }

        if searched.len() < paths.len() {
            visits = nests::insert_outer_loops(&paths, &innermost, visits);
            entry::refine_entries(&paths, &mut visits);
            self.monitor.advance(paths.len() - searched.len())?;
        }
        for visit in &mut visits {
            visit.path = block[visit.path];
        }
        Ok(visits)
    }

    /// Joins the blocks' tours, going from the page's corner always to the nearest end of one.
    fn concatenate(&self, mut tours: Vec<Vec<PathTraversal>>) -> Vec<PathTraversal> {
        let mut visits: Vec<PathTraversal> = Vec::with_capacity(tours.iter().map(Vec::len).sum());
        loop {
            let pen = visits.last().map_or(Point::ZERO, |visit| visit.pen_up);
            let Some(next) = self.nearest_tour_end(&tours, pen) else {
                return visits;
            };
            let tour = tours.swap_remove(next.tour);
            if next.is_finish {
                visits.extend(tour.into_iter().rev().map(PathTraversal::reversed));
            } else {
                visits.extend(tour);
            }
        }
    }

    fn nearest_tour_end(&self, tours: &[Vec<PathTraversal>], pen: Point) -> Option<TourEnd> {
        let mut ends = Vec::new();
        for (tour, visits) in tours.iter().enumerate() {
            ends.push(TourEnd {
                tour,
                is_finish: false,
                distance: distance(pen, visits[0].pen_down),
            });
            if !self.keep_direction {
                ends.push(TourEnd {
                    tour,
                    is_finish: true,
                    distance: distance(pen, visits[visits.len() - 1].pen_up),
                });
            }
        }
        ends.into_iter()
            .min_by(|a, b| a.distance.total_cmp(&b.distance))
    }
}

/// An end of a block's tour, and its distance from the pen.
struct TourEnd {
    tour: usize,
    is_finish: bool,
    distance: f64,
}

struct PathStart {
    point: Point,
    index: usize,
}

/// Halves the paths across the longer side of their bounds, until each part fits in a block.
fn divide_into_blocks(starts: &mut [PathStart], blocks: &mut Vec<Vec<usize>>) {
    let bounds = bounds_of(starts.iter().map(|start| start.point)).unwrap_or_default();
    let is_wide = bounds.width() > bounds.height();
    let coordinate = |start: &PathStart| {
        if is_wide {
            start.point.x
        } else {
            start.point.y
        }
    };
    let by_position = |a: &PathStart, b: &PathStart| {
        coordinate(a)
            .total_cmp(&coordinate(b))
            .then(a.index.cmp(&b.index))
    };
    if starts.len() <= MAX_BLOCK_PATHS {
        // Sorting makes neighbours on the page neighbours in memory, which speeds up the search.
        starts.sort_unstable_by(by_position);
        blocks.push(starts.iter().map(|start| start.index).collect());
        return;
    }
    let block_count = starts.len().div_ceil(MAX_BLOCK_PATHS);
    let middle = starts.len() * (block_count / 2) / block_count;
    starts.select_nth_unstable_by(middle, by_position);
    let (low, high) = starts.split_at_mut(middle);
    divide_into_blocks(low, blocks);
    divide_into_blocks(high, blocks);
}
