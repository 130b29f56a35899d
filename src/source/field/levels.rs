//! Chooses the step counts whose contours are drawn.
//!
//! A count becomes a level once the area within it has grown enough since the last level. If those
//! contours would still lie too close on the whole, only every second or third is kept.

use std::f64::consts::FRAC_PI_2;

use super::settings::MAX_LEVELS;
use crate::geometry::SampleGrid;
use crate::quantiles::run_starts;

/// A level is worth drawing if it adds this share of the whole area.
const MIN_ADDED_SHARE: f64 = 0.012;
/// It is also worth drawing if it makes the area within it this many times as large.
const MIN_GROWTH: f64 = 1.4;
/// If this share of the points never passes, its edge is drawn too, like the Mandelbrot set's.
const MIN_INTERIOR_SHARE: f64 = 0.02;
/// Contours should on the whole be this many times the detail apart.
const MIN_MEAN_SPACING: f64 = 2.2;
/// One row in this many is enough to estimate that spacing.
const ROW_STRIDE: usize = 7;

/// Picks levels from the number of points that have each count, up to `max_steps`.
pub(super) fn choose(histogram: &[usize]) -> Vec<u16> {
    let total = histogram.iter().sum::<usize>() as f64;
    let max_steps = histogram.len() - 1;
    let mut levels = Vec::new();
    let mut within = 0.0;
    let mut within_last_level = 0.0;
    for (count, &points) in histogram[..max_steps].iter().enumerate() {
        within += points as f64;
        let has_grown = within - within_last_level >= MIN_ADDED_SHARE * total
            || within >= MIN_GROWTH * within_last_level;
        if points > 0 && within < total && has_grown {
            levels.push(count as u16);
            within_last_level = within;
        }
    }
    if within > within_last_level && total - within >= MIN_INTERIOR_SHARE * total {
        levels.push(max_steps as u16 - 1);
    }
    levels.truncate(MAX_LEVELS);
    levels
}

/// Picks the levels that divide the points into at most this many bands of about equal area.
pub(super) fn of_equal_area(histogram: &[usize], bands: usize) -> Vec<u16> {
    let areas: Vec<f64> = histogram.iter().map(|&points| points as f64).collect();
    let starts = run_starts(&areas, bands).into_iter();
    starts.map(|count| count as u16 - 1).collect()
}

/// Makes a table from each count up to `max_count` to its band: the number of levels below it.
pub(super) fn band_table(levels: &[u16], max_count: u16) -> Vec<u16> {
    (0..=max_count)
        .map(|count| levels.partition_point(|&level| level < count) as u16)
        .collect()
}

/// Keeps every second level, or every third and so on, if all of them would make a tangle.
pub(super) fn thin_out(levels: &[u16], counts: &[u16], grid: SampleGrid, detail: f64) -> Vec<u16> {
    let every = |stride: usize| -> Vec<u16> {
        let kept = levels.iter().skip(stride / 2).step_by(stride);
        kept.copied().collect()
    };
    let max_count = counts.iter().copied().max().unwrap_or(0);
    let widest_stride = (levels.len() / 3).clamp(1, 6);
    for stride in 1..widest_stride {
        let kept = every(stride);
        if are_well_spaced(&band_table(&kept, max_count), counts, grid, detail) {
            return kept;
        }
    }
    every(widest_stride)
}

fn are_well_spaced(band_of: &[u16], counts: &[u16], grid: SampleGrid, detail: f64) -> bool {
    let mut rows = 0;
    let mut crossings = 0;
    for row in counts.chunks(grid.columns).step_by(ROW_STRIDE) {
        rows += 1;
        for &[left, right] in row.array_windows() {
            crossings += usize::from(band_of[usize::from(left)] != band_of[usize::from(right)]);
        }
    }
    // By Buffon's needle, a line across meets 2/π contours for each spacing of its length.
    crossings as f64 * FRAC_PI_2 * MIN_MEAN_SPACING * detail < grid.frame.width() * rows as f64
}
