//! An expanding system's preview, which colours each pixel by its tone.
//!
//! The tone, called Q, is the sum of what each point of the pixel's orbit adds. Each point weighs
//! `decay` times as much as the one before it.

use std::ops::Range;

use rayon::prelude::*;

use super::ExpandingSystem;
use crate::error::Result;
use crate::formula::{LANES, Lanes, Real, SimdTape};
use crate::monitor::Monitor;
use crate::raster::{
    ComputeEngine, FittedScale, Palette, PixelFormat, PixelGrid, PreviewImage, PreviewSettings,
    Scale, StripContext, little_endian_bytes, opaque,
};
use crate::work_limit::check_work;

const LAST_SHADE: u16 = 4095;
/// A strip has this many samples for each thread.
const STRIP_SAMPLES_PER_THREAD: usize = 1 << 19;
/// This share of the highest tones is left off the colour scale.
const OUTLIER_SHARE: f64 = 0.002;
/// Each task copies the tape, so it takes at least this many blocks of pixels to repay that.
const MIN_BLOCKS_PER_TASK: usize = 16;

/// The tones of the first shade and the last. The other shades are evenly spaced between them.
struct ShadeRange {
    low: f32,
    high: f32,
}

impl ShadeRange {
    fn spanning(tones: &[f32]) -> Self {
        Self {
            low: tones.iter().copied().fold(f32::MAX, f32::min),
            high: tones.iter().copied().fold(f32::MIN, f32::max),
        }
    }

    fn tone_of(&self, shade: u16) -> f32 {
        self.low + (self.high - self.low) * f32::from(shade) / f32::from(LAST_SHADE)
    }

    fn nearest_shade(&self, tone: f32) -> u16 {
        let position = (tone - self.low) / (self.high - self.low);
        ((position * f32::from(LAST_SHADE) + 0.5) as u16).min(LAST_SHADE)
    }
}

pub(crate) struct ToneImage {
    system: ExpandingSystem,
    needs_f64: bool,
    shade_range: ShadeRange,
    palette: Palette,
    supersample: usize,
}

impl ToneImage {
    pub fn new(
        system: ExpandingSystem,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let step_cost = SimdTape::<f32, 2, 3>::compile(&system.graph, system.step).cost();
        let work = grid.sample_count() as f64 * (step_cost * system.depth) as f64;
        check_work(work, "lower `depth`, the size or the supersampling")?;
        let needs_f64 = settings.exact || grid.needs_f64();
        let engine = if needs_f64 {
            ComputeEngine::cpu_only(settings, "work in f64", monitor)
        } else {
            ComputeEngine::choose(settings, work)?
        };

        let coarse = grid.coarse();
        let sample = tones_on_cpu::<f64>(&system, &coarse, 0..coarse.height);
        let shade_range = ShadeRange::spanning(&sample);
        let fitted_scale = FittedScale::new(settings, Scale::Linear, sample, OUTLIER_SHARE);
        let colour_map = settings.colour_map_or("ember");
        let mut colours = Vec::new();
        for shade in 0..=LAST_SHADE {
            let position = fitted_scale.normalise(shade_range.tone_of(shade).into());
            colours.push(opaque(colour_map.at(position)));
        }
        let image = Self {
            system,
            needs_f64,
            shade_range,
            palette: Palette::new(colours),
            supersample: grid.supersample,
        };
        Ok((image, engine))
    }

    fn tones(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<f32>> {
        let engine = context.engine;
        #[cfg(feature = "gpu")]
        if let Some(tones) =
            engine.on_gpu(|gpu| super::gpu::compute_tones(gpu, &self.system, grid, rows.clone()))?
        {
            return Ok(tones);
        }
        Ok(engine.on_cpu(|| {
            if self.needs_f64 {
                tones_on_cpu::<f64>(&self.system, grid, rows)
            } else {
                tones_on_cpu::<f32>(&self.system, grid, rows)
            }
        }))
    }
}

impl PreviewImage for ToneImage {
    fn numpy_dtype(&self) -> Option<&'static str> {
        Some("<f4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let tones = self.tones(grid, rows, context)?;
        Ok(little_endian_bytes(tones, f32::to_le_bytes))
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let tones = self.tones(&grid.sample_grid(), grid.sample_rows(rows), context)?;
        let shades: Vec<u16> = tones
            .into_iter()
            .map(|tone| self.shade_range.nearest_shade(tone))
            .collect();
        Ok(self.palette.pixels(&shades, grid, format))
    }

    fn pixels_per_strip(&self) -> usize {
        rayon::current_num_threads() * STRIP_SAMPLES_PER_THREAD / self.supersample.pow(2)
    }
}

/// Returns the tone of each pixel of some rows. A block of pixels fills the lanes of a tape, and
/// may run on from one row into the next.
fn tones_on_cpu<T: Real>(
    system: &ExpandingSystem,
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Vec<f32> {
    let column_xs: Vec<T> = (0..grid.width)
        .map(|column| T::from_f64(grid.x(column)))
        .collect();
    let tape = SimdTape::<T, 2, 3>::compile(&system.graph, system.step);
    let mut tones = vec![0.0; rows.len() * grid.width];
    let blocks = tones
        .par_chunks_mut(LANES)
        .enumerate()
        .with_min_len(MIN_BLOCKS_PER_TASK);
    blocks.for_each_with(tape, |tape, (index, block)| {
        let first_row = rows.start + index * LANES / grid.width;
        let first_column = index * LANES % grid.width;
        let row_ys = (first_row..).map(|row| T::from_f64(grid.y(row)));
        let centres = row_ys.flat_map(|y| column_xs.iter().map(move |&x| (x, y)));
        let [Lanes(xs), Lanes(ys)] = tape.inputs_and_outputs().0;
        for (lane, (x, y)) in (0..LANES).zip(centres.skip(first_column)) {
            xs[lane] = x;
            ys[lane] = y;
        }
        for (tone, sum) in block.iter_mut().zip(sum_along_orbits(tape, system)) {
            *tone = sum.into() as f32;
        }
    });
    tones
}

/// Follows the orbits that start at the tape's inputs, and returns the tone of each.
fn sum_along_orbits<T: Real>(tape: &mut SimdTape<T, 2, 3>, system: &ExpandingSystem) -> [T; LANES] {
    let mut sums = [T::default(); LANES];
    let mut weight = 1.0;
    for _ in 0..system.depth {
        tape.run();
        let ([Lanes(xs), Lanes(ys)], [next_xs, next_ys, terms]) = tape.inputs_and_outputs();
        for (sum, &term) in sums.iter_mut().zip(terms) {
            *sum = *sum + term * T::from_f64(weight);
        }
        *xs = *next_xs;
        *ys = *next_ys;
        weight *= system.decay;
    }
    sums
}
