//! Chooses the few levels whose contours make an open and even lace.
//!
//! Each candidate level gets a coarse map of the distance to its contour. From the least of those
//! distances we can estimate a lace without making it: how open it is, and how long the edges of its
//! holes are. Long edges mean many webs with room between them. Starting from each level in turn,
//! levels are added while they improve the lace, and the best set wins.

use std::f64::consts::FRAC_PI_4;

use rayon::prelude::*;

use crate::geometry::SampleGrid;
use crate::laser::LaceSizes;

/// The estimate must leave this share open. Spokes take a little of it later.
const MIN_OPEN_SHARE: f64 = 0.48;
const MAX_CANDIDATES: usize = 32;
/// The number of levels that a search starts from.
const STARTS: usize = 6;
const MAX_PIXELS: f64 = 1e6;
/// The clearance around a contour spans about this many pixels.
const PIXELS_PER_CLEARANCE: f64 = 4.0;
/// The distances to a side neighbour and to a corner neighbour, whose ratio is near √2.
const SIDE_STEP: u8 = 5;
const CORNER_STEP: u8 = 7;

/// A coarse copy of the step counts.
struct CountMap {
    counts: Vec<u16>,
    columns: usize,
    /// The side of a pixel, in millimetres.
    pixel: f64,
    sizes: LaceSizes,
}

/// Picks some of the `candidates`, in rising order.
pub(super) fn choose(
    candidates: &[u16],
    counts: &[u16],
    grid: SampleGrid,
    sizes: LaceSizes,
) -> Vec<u16> {
    let map = CountMap::new(counts, grid, sizes);
    let stride = candidates.len().div_ceil(MAX_CANDIDATES).max(1);
    let levels: Vec<u16> = candidates.iter().copied().step_by(stride).collect();
    let clear: Vec<Vec<bool>> = levels.par_iter().map(|&it| map.clear_of(it)).collect();

    let starts = (0..levels.len()).step_by(levels.len().div_ceil(STARTS).max(1));
    let searches = starts.map(|start| map.improve(start, &clear));
    let best = searches.max_by(|a, b| a.0.total_cmp(&b.0));
    let mut chosen = best.map(|(_, chosen)| chosen).unwrap_or_default();
    chosen.sort_unstable();
    chosen.into_iter().map(|i| levels[i]).collect()
}

impl CountMap {
    fn new(counts: &[u16], grid: SampleGrid, sizes: LaceSizes) -> Self {
        let spacing = grid.frame.width() / (grid.columns - 1).max(1) as f64;
        let wanted = sizes.pitch() / 2.0 / PIXELS_PER_CLEARANCE;
        let finest = (grid.frame.area() / MAX_PIXELS).sqrt();
        let stride = (wanted.max(finest) / spacing).round().max(1.0) as usize;
        let rows = counts.chunks(grid.columns).step_by(stride);
        let coarse = rows.flat_map(|row| row.iter().copied().step_by(stride));
        Self {
            counts: coarse.collect(),
            columns: grid.columns.div_ceil(stride),
            pixel: spacing * stride as f64,
            sizes,
        }
    }

    /// Marks the pixels that are far enough from a level's contour to be the centre of a hole.
    fn clear_of(&self, level: u16) -> Vec<bool> {
        let columns = self.columns;
        let is_above = |i: usize| self.counts[i] > level;
        let mut distances = vec![u8::MAX; self.counts.len()];
        for i in 0..distances.len() {
            let left = (i % columns > 0).then(|| i - 1);
            for neighbour in [left, i.checked_sub(columns)].into_iter().flatten() {
                if is_above(neighbour) != is_above(i) {
                    distances[i] = SIDE_STEP / 2;
                    distances[neighbour] = SIDE_STEP / 2;
                }
            }
        }
        // A chamfer transform sweeps once from each end.
        for _ in 0..2 {
            sweep(&mut distances, columns);
            distances.reverse();
        }
        let clearance = self.sizes.pitch() / 2.0;
        let limit = clearance / self.pixel * f64::from(SIDE_STEP);
        let is_clear = |distance: u8| distance == u8::MAX || f64::from(distance) > limit;
        distances.into_iter().map(is_clear).collect()
    }

    /// Adds the best level for as long as that helps. Returns the merit and the levels' indices.
    fn improve(&self, start: usize, clear: &[Vec<bool>]) -> (f64, Vec<usize>) {
        let mut chosen = vec![start];
        let mut cores = clear[start].clone();
        let mut merit = self.merit(&cores);
        loop {
            let with = |i: usize| -> Vec<bool> {
                cores.iter().zip(&clear[i]).map(|(a, b)| a & b).collect()
            };
            let tries = (0..clear.len()).into_par_iter();
            let merits: Vec<f64> = tries.map(|i| self.merit(&with(i))).collect();
            let best = (0..merits.len()).max_by(|&a, &b| merits[a].total_cmp(&merits[b]));
            let Some(best) = best.filter(|&best| merits[best] > merit) else {
                return (merit, chosen);
            };
            merit = merits[best];
            cores = with(best);
            chosen.push(best);
        }
    }

    /// Rates a lace by the length of its holes' edges and by its openness. One that is not open
    /// enough rates below zero, and so below all that are.
    fn merit(&self, cores: &[bool]) -> f64 {
        let changes = |step: usize| {
            let later = &cores[step.min(cores.len())..];
            cores.iter().zip(later).filter(|(a, b)| a != b).count()
        };
        // A curve of any direction crosses 4/π rows and columns for each pixel of its length.
        let edge = (changes(1) + changes(self.columns)) as f64 * FRAC_PI_4;
        let core_area = cores.iter().filter(|&&is_core| is_core).count() as f64;
        let hole_area = core_area + edge * self.sizes.hole / 2.0 / self.pixel;
        let open_share = hole_area / cores.len() as f64;
        if open_share < MIN_OPEN_SHARE {
            return open_share - MIN_OPEN_SHARE;
        }
        edge * open_share
    }
}

/// Lowers each distance to what its neighbours to the left and above allow.
fn sweep(distances: &mut [u8], columns: usize) {
    for i in 0..distances.len() {
        let column = i % columns;
        let mut least = distances[i];
        if column > 0 {
            least = least.min(distances[i - 1].saturating_add(SIDE_STEP));
        }
        if let Some(above) = i.checked_sub(columns) {
            least = least.min(distances[above].saturating_add(SIDE_STEP));
            if column > 0 {
                least = least.min(distances[above - 1].saturating_add(CORNER_STEP));
            }
            if column + 1 < columns {
                least = least.min(distances[above + 1].saturating_add(CORNER_STEP));
            }
        }
        distances[i] = least;
    }
}
