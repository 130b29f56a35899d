//! Measures the tone Q within cells.

use geo::InteriorPoint;
use kurbo::{Affine, Point, Vec2};
use rayon::prelude::*;

use super::cells::ExpandingSystemCell;
use super::system::ExpandingSystem;
use crate::formula::{LANES, Lanes, SimdTape};

const MAX_SAMPLES_PER_CELL: usize = 16;
/// A thin cell fills little of its bounds, so many more points are tried than are needed.
const SAMPLE_CANDIDATES: i32 = 199;
/// The multiples of this step spread evenly over the unit square. They are the R2 sequence.
const SAMPLE_STEP: Vec2 = Vec2::new(0.754_877_7, 0.569_840_3);

/// This tape takes x and y to the next x, the next y and the point's tone.
type StepTape = SimdTape<f64, 2, 3>;
/// This tape takes x and y to the point's tone alone.
pub(super) type TrapTape = SimdTape<f64, 2, 1>;

/// Returns points spread over a cell. The last is sure to be inside, however thin the cell is.
pub(super) fn sample_points(cell: &ExpandingSystemCell) -> Vec<Point> {
    let bounds = cell.shape().bounds().unwrap_or_default();
    let candidate = |index: i32| {
        let x = bounds.width() * (f64::from(index) * SAMPLE_STEP.x).fract();
        let y = bounds.height() * (f64::from(index) * SAMPLE_STEP.y).fract();
        bounds.origin() + (x, y)
    };
    let interior_point = cell
        .polygon
        .interior_point()
        .map(|point| point.x_y().into());
    (1..=SAMPLE_CANDIDATES)
        .map(candidate)
        .filter(|&point| cell.contains(point))
        .take(MAX_SAMPLES_PER_CELL - 1)
        .chain(interior_point)
        .collect()
}

fn load_points(inputs: &mut [Lanes<f64>; 2], points: impl Iterator<Item = Point>) {
    let [Lanes(xs), Lanes(ys)] = inputs;
    for ((x, y), point) in xs.iter_mut().zip(ys).zip(points) {
        *x = point.x;
        *y = point.y;
    }
}

/// Returns the mean of Q over each cell.
pub(super) fn means(
    cells: &[ExpandingSystemCell],
    system: &ExpandingSystem,
    to_page: Affine,
) -> Vec<f64> {
    let tape = StepTape::compile(&system.graph, system.step);
    cells
        .par_chunks(LANES / MAX_SAMPLES_PER_CELL)
        .map_with(tape, |tape, batch| {
            means_of_batch(tape, batch, system, to_page)
        })
        .flatten_iter()
        .collect()
}

/// Measures as many cells as have room for all their samples in the tape's lanes.
fn means_of_batch(
    tape: &mut StepTape,
    cells: &[ExpandingSystemCell],
    system: &ExpandingSystem,
    to_page: Affine,
) -> Vec<f64> {
    let samples: Vec<Vec<Point>> = cells.iter().map(sample_points).collect();
    let from_page = to_page.inverse();
    let (inputs, _) = tape.inputs_and_outputs();
    load_points(
        inputs,
        samples.iter().flatten().map(|&point| from_page * point),
    );

    let mut sums = [0.0; LANES];
    let mut weight = 1.0;
    for _ in 0..system.depth {
        tape.run();
        let ([Lanes(x), Lanes(y)], [next_x, next_y, tones]) = tape.inputs_and_outputs();
        for (sum, tone) in sums.iter_mut().zip(tones) {
            *sum += weight * tone;
        }
        *x = *next_x;
        *y = *next_y;
        weight *= system.decay;
    }

    let mut means = Vec::with_capacity(cells.len());
    let mut first_lane = 0;
    for points in &samples {
        means.push(mean(&sums[first_lane..][..points.len()]));
        first_lane += points.len();
    }
    means
}

/// Returns the mean of the values, or 0 if there are none.
pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len().max(1) as f64
}

/// Returns, for each point, the part of Q that comes from the steps that the whole cell shares.
/// This part is smooth, and stays so a little outside the cell.
pub(super) fn smooth_part(
    cell: &ExpandingSystemCell,
    points: &[Point],
    system: &ExpandingSystem,
    tape: &mut TrapTape,
) -> Vec<f64> {
    let mut sums = vec![0.0; points.len()];
    for (sums, points) in sums.chunks_mut(LANES).zip(points.chunks(LANES)) {
        // Horner's rule applies the decay, starting from the last step.
        for &map in cell.maps.iter().take(system.depth).rev() {
            let (inputs, _) = tape.inputs_and_outputs();
            load_points(inputs, points.iter().map(|&point| map * point));
            tape.run();
            let (_, [tones]) = tape.inputs_and_outputs();
            for (sum, tone) in sums.iter_mut().zip(tones) {
                *sum = *sum * system.decay + tone;
            }
        }
    }
    sums
}

/// Ranks the cells by their mean Q, from 0 to 1. Cells that differ only by their sampling get
/// nearly the same rank.
pub(super) fn ranks(
    cells: &[ExpandingSystemCell],
    system: &ExpandingSystem,
    to_page: Affine,
) -> Vec<f32> {
    let means = means(cells, system, to_page);
    let mut sorted = means.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    means
        .iter()
        .map(|mean| sorted.partition_point(|other| other < mean) as f32 / sorted.len() as f32)
        .collect()
}
