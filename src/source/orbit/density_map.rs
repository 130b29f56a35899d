//! How densely an orbit's points lie on the page, as a smooth function.
//!
//! The points are counted on a grid, and the counts are blurred by a Gaussian. The fewer points
//! there are, the wider the blur, so that chance does not show as detail. Where the points are
//! sparse it still would, so detail is kept only where it stands out from the noise of the count.
//! This is the shrinkage of wavelets "à trous", after Starck and Murtagh.

use kurbo::{Point, Rect};
use rayon::prelude::*;

use crate::geometry::{SampleGrid, bounds_of};

/// The blur's standard deviation spans this many cells.
const CELLS_PER_BLUR: f64 = 2.0;
/// The kernel is cut off at this many standard deviations.
const KERNEL_REACH: f64 = 3.0;
/// Detail is kept if it is this many standard deviations of the noise.
const SIGNIFICANCE: f32 = 3.5;
/// The blur is widened until the grid has at most about this many cells along a side.
const MAX_CELLS_ACROSS: f64 = 3000.0;
/// Tones are fitted to about this many of the points.
const SAMPLE_POINTS: usize = 20_000;
/// This share of the points at each end of the scale gets the tone 0 or 1.
const OUTLIER_SHARE: f64 = 0.02;

pub(super) struct DensityMap {
    /// The grid reaches so far beyond the points that the density is 0 at its edge.
    pub grid: SampleGrid,
    /// The blurred number of points at each node, row by row.
    pub values: Vec<f32>,
    /// The density at some of the points, in rising order.
    sorted_sample: Vec<f32>,
}

impl DensityMap {
    /// Blurs by `blur_in_spacings` times the distance that the points would have if they were spread
    /// evenly over their bounds, and by at least `min_blur` millimetres.
    pub fn new(points: &[Point], blur_in_spacings: f64, min_blur: f64) -> Self {
        let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
        let blur = (blur_in_spacings * (bounds.area() / points.len() as f64).sqrt())
            .max(min_blur)
            .max(CELLS_PER_BLUR * bounds.size().max_side() / MAX_CELLS_ACROSS);
        let frame = bounds.inset((KERNEL_REACH + 1.0) * blur);
        let grid = SampleGrid::new(frame, blur / CELLS_PER_BLUR);
        let mut map = Self {
            grid,
            values: Vec::new(),
            sorted_sample: Vec::new(),
        };

        let mut counts = vec![0.0; grid.columns * grid.rows];
        for &point in points {
            for (node, weight) in map.nodes_around(point) {
                counts[node] += weight;
            }
        }
        map.values = denoised(&counts, grid.columns);

        // An odd stride does not keep to one branch of an orbit that alternates between two.
        let stride = (points.len() / SAMPLE_POINTS) | 1;
        let sample = points.iter().step_by(stride);
        map.sorted_sample = sample.map(|&point| map.at(point)).collect();
        map.sorted_sample.sort_unstable_by(f32::total_cmp);
        map
    }

    /// Makes the map that colours dots and lines, which needs less blur than edges do.
    pub fn for_tones(points: &[Point], detail: f64) -> Self {
        Self::new(points, 1.5, detail)
    }

    /// Returns the corners of the cell that holds a point, each with its bilinear weight.
    fn nodes_around(&self, point: Point) -> [(usize, f32); 4] {
        let SampleGrid { columns, rows, .. } = self.grid;
        let Rect { x0, y0, x1, y1 } = self.grid.frame;
        let locate = |share: f64, nodes: usize| {
            let place = share.clamp(0.0, 1.0) * (nodes - 1) as f64;
            let cell = (place as usize).min(nodes - 2);
            (cell, (place - cell as f64) as f32)
        };
        let (column, right) = locate((point.x - x0) / (x1 - x0), columns);
        let (row, down) = locate((point.y - y0) / (y1 - y0), rows);
        let first = row * columns + column;
        [
            (first, (1.0 - right) * (1.0 - down)),
            (first + 1, right * (1.0 - down)),
            (first + columns, (1.0 - right) * down),
            (first + columns + 1, right * down),
        ]
    }

    pub fn at(&self, point: Point) -> f32 {
        let corners = self.nodes_around(point).into_iter();
        corners
            .map(|(node, weight)| weight * self.values[node])
            .sum()
    }

    /// Returns the density below which this share of the points lies.
    pub fn quantile(&self, share: f64) -> f32 {
        self.sorted_sample[(share * (self.sorted_sample.len() - 1) as f64) as usize]
    }

    /// Returns the density that one point makes at its own place.
    pub fn of_one_point() -> f32 {
        (1.0 / (std::f64::consts::TAU * CELLS_PER_BLUR * CELLS_PER_BLUR)) as f32
    }

    /// Returns a tone from 0 to 1 that follows the logarithm of the density, as McBride's colours do.
    pub fn tone(&self, point: Point) -> f32 {
        let low = self.quantile(OUTLIER_SHARE);
        let high = self.quantile(1.0 - OUTLIER_SHARE);
        if high <= low {
            return 0.0;
        }
        libm::logf(self.at(point).clamp(low, high) / low) / libm::logf(high / low)
    }
}

/// Blurs the counts three times, each twice as widely as the last, and adds to the widest blur what
/// is significant in the finer ones.
fn denoised(counts: &[f32], columns: usize) -> Vec<f32> {
    let blur =
        |values: &[f32], step| blurred(&blurred(values, columns, step), columns, step * columns);
    let fine = blur(counts, 1);
    let medium = blur(&fine, 2);
    let coarse = blur(&medium, 4);
    let mut values = Vec::with_capacity(counts.len());
    for ((fine, medium), coarse) in fine.into_iter().zip(medium).zip(coarse) {
        // A count's variance is its mean. An empty place thus has no noise, and stays empty.
        let fine_variance = fine * DensityMap::of_one_point() / 2.0;
        let significant = |detail: f32, variance: f32| {
            let square = detail * detail;
            let noise = SIGNIFICANCE * SIGNIFICANCE * variance;
            detail * (1.0 - noise / square.max(f32::MIN_POSITIVE)).max(0.0)
        };
        let details = significant(fine - medium, 0.6 * fine_variance)
            + significant(medium - coarse, 0.12 * fine_variance);
        values.push((coarse + details).max(fine / 2.0));
    }
    values
}

/// Blurs between values that lie `stride` apart. A wide blur spills from one row into the next, but
/// only into the grid's empty edge, where `denoised` discards it.
fn blurred(values: &[f32], columns: usize, stride: usize) -> Vec<f32> {
    let reach = (KERNEL_REACH * CELLS_PER_BLUR) as usize;
    let bell = |tap: usize| libm::exp(-0.5 * (tap.abs_diff(reach) as f64 / CELLS_PER_BLUR).powi(2));
    let total: f64 = (0..=2 * reach).map(bell).sum();
    let kernel: Vec<f32> = (0..=2 * reach)
        .map(|it| (bell(it) / total) as f32)
        .collect();

    let mut result = vec![0.0; values.len()];
    let rows = result.par_chunks_mut(columns).enumerate();
    rows.for_each(|(row, sums)| {
        for (node, sum) in (row * columns..).zip(sums) {
            for (tap, weight) in kernel.iter().enumerate() {
                let source = (node + tap * stride).wrapping_sub(reach * stride);
                *sum += weight * values.get(source).unwrap_or(&0.0);
            }
        }
    });
    result
}
