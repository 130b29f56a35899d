//! Chooses the step counts to draw.

use super::settings::MAX_LEVELS;
use crate::geometry::SampleGrid;

/// A level must add this share of the area to the last one,
const SHARE: f64 = 0.012;
/// or make the area within it this many times as large.
const GROWTH: f64 = 1.4;
/// If this share never passes, its edge is drawn too, as that of the Mandelbrot set.
const CORE: f64 = 0.02;
/// Lines should on the whole be this many times the detail apart.
const AIR: f64 = 2.2;

/// From how many points have each count, up to `max_steps`.
pub(super) fn choose(histogram: &[usize]) -> Vec<u16> {
    let total = histogram.iter().sum::<usize>() as f64;
    let (mut levels, mut within, mut drawn) = (Vec::new(), 0.0, 0.0);
    for (count, &points) in (0u16..).zip(&histogram[..histogram.len() - 1]) {
        within += points as f64;
        if points > 0
            && within < total
            && (within - drawn >= SHARE * total || within >= GROWTH * drawn)
        {
            levels.push(count);
            drawn = within;
        }
    }
    if within > drawn && total - within >= CORE * total {
        levels.push(histogram.len() as u16 - 2);
    }
    levels.truncate(MAX_LEVELS);
    levels
}

/// The band of each count up to `most`.
pub(super) fn bands(levels: &[u16], most: u16) -> Vec<u16> {
    (0..=most)
        .map(|count| levels.partition_point(|&level| level < count) as u16)
        .collect()
}

/// Every second level, or third, if all of them would make a tangle.
pub(super) fn spaced(levels: Vec<u16>, counts: &[u16], mesh: SampleGrid, detail: f64) -> Vec<u16> {
    let most = counts.iter().copied().max().unwrap_or(0);
    let is_airy = |levels: &Vec<u16>| {
        let band = bands(levels, most);
        let rows = || counts.chunks(mesh.columns).step_by(7);
        let changes = rows()
            .flat_map(|row| row.array_windows())
            .filter(|[a, b]| band[usize::from(*a)] != band[usize::from(*b)]);
        // By Buffon's needle, a line across meets 2/π contours for each spacing of its length.
        changes.count() as f64 * std::f64::consts::FRAC_PI_2 * AIR * detail
            < mesh.frame.width() * rows().count() as f64
    };
    let every = |stride: usize| {
        levels
            .iter()
            .copied()
            .skip(stride / 2)
            .step_by(stride)
            .collect::<Vec<u16>>()
    };
    let widest = (levels.len() / 3).clamp(1, 6);
    (1..widest)
        .map(every)
        .find(is_airy)
        .unwrap_or_else(|| every(widest))
}
