//! A field's preview, which colours each pixel by the steps it takes to pass the stop test.

use std::ops::Range;

use rayon::prelude::*;

use super::{EscapeCounter, EscapeField};
use crate::error::Result;
use crate::formula::Real;
use crate::monitor::Monitor;
use crate::raster::{
    ComputeEngine, FittedScale, Palette, PixelFormat, PixelGrid, PreviewImage, PreviewSettings,
    Scale, StripContext, TRANSPARENT, little_endian_bytes, opaque,
};
use crate::work_limit::check_work;

/// A strip has this many samples for each thread.
const STRIP_SAMPLES_PER_THREAD: usize = 1 << 19;
/// This share of the highest counts is left off the colour scale.
const OUTLIER_SHARE: f64 = 0.015;

pub(crate) struct StepCountImage {
    counter: CpuEscapeCounter,
    field: EscapeField,
    /// A step count is its own index into the palette.
    palette: Palette,
    supersample: usize,
}

impl StepCountImage {
    pub fn new(
        field: EscapeField,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let needs_f64 = grid.needs_f64() || settings.exact;
        let counter = if needs_f64 {
            CpuEscapeCounter::F64(EscapeCounter::new(&field))
        } else {
            CpuEscapeCounter::F32(EscapeCounter::new(&field))
        };
        let work = counter.estimate_work(grid);
        check_work(work, "lower `max_steps`, the size or the supersampling")?;
        let engine = if needs_f64 {
            ComputeEngine::cpu_only(settings, "work in f64", monitor)
        } else {
            ComputeEngine::choose(settings, work)?
        };

        let coarse = grid.coarse();
        let sample = counter.count_steps(field.max_steps, &coarse, 0..coarse.height);
        let image = Self {
            palette: fit_palette(&sample, field.max_steps, settings),
            counter,
            field,
            supersample: grid.supersample,
        };
        Ok((image, engine))
    }

    fn count_steps(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u16>> {
        let engine = context.engine;
        #[cfg(feature = "gpu")]
        if let Some(counts) =
            engine.on_gpu(|gpu| super::gpu::count_steps(gpu, &self.field, grid, rows.clone()))?
        {
            return Ok(counts);
        }
        Ok(engine.on_cpu(|| self.counter.count_steps(self.field.max_steps, grid, rows)))
    }
}

impl PreviewImage for StepCountImage {
    fn numpy_dtype(&self) -> Option<&'static str> {
        Some("<i4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let counts = self.count_steps(grid, rows, context)?;
        Ok(little_endian_bytes(counts, |count| {
            i32::from(count).to_le_bytes()
        }))
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let counts = self.count_steps(&grid.sample_grid(), grid.sample_rows(rows), context)?;
        Ok(self.palette.pixels(&counts, grid, format))
    }

    fn pixels_per_strip(&self) -> usize {
        rayon::current_num_threads() * STRIP_SAMPLES_PER_THREAD / self.supersample.pow(2)
    }
}

/// Spreads the colours over a sample of the counts. Points that never pass take the last colour,
/// and have no effect on the colours of the others.
fn fit_palette(sample: &[u16], max_steps: u16, settings: &PreviewSettings) -> Palette {
    let passing: Vec<f32> = sample
        .iter()
        .filter(|&&count| count < max_steps)
        .map(|&count| f32::from(count))
        .collect();
    let fitted_scale = FittedScale::new(settings, Scale::Linear, passing, OUTLIER_SHARE);
    let colour_map = settings.colour_map_or("dusk");
    let mut colours = Vec::new();
    for count in 0..max_steps {
        colours.push(opaque(colour_map.at(fitted_scale.normalise(count.into()))));
    }
    colours.push(if settings.transparent {
        TRANSPARENT
    } else {
        opaque(colour_map.at(1.0))
    });
    Palette::new(colours)
}

/// Counts steps on the CPU, in the precision that the picture needs.
enum CpuEscapeCounter {
    F32(EscapeCounter<f32>),
    F64(EscapeCounter<f64>),
}

impl CpuEscapeCounter {
    fn estimate_work(&self, grid: &PixelGrid) -> f64 {
        let samples = grid.sample_count() as f64;
        match self {
            Self::F32(counter) => counter.work(grid.window, samples),
            Self::F64(counter) => counter.work(grid.window, samples),
        }
    }

    fn count_steps(&self, max_steps: u16, grid: &PixelGrid, rows: Range<usize>) -> Vec<u16> {
        match self {
            Self::F32(counter) => count_in_parallel(counter, max_steps, grid, rows),
            Self::F64(counter) => count_in_parallel(counter, max_steps, grid, rows),
        }
    }
}

fn count_in_parallel<T: Real>(
    counter: &EscapeCounter<T>,
    max_steps: u16,
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Vec<u16> {
    let column_xs: Vec<T> = (0..grid.width)
        .map(|column| T::from_f64(grid.x(column)))
        .collect();
    let batch_height = EscapeCounter::<T>::BATCH.div_ceil(grid.width);
    let mut counts = vec![0; rows.len() * grid.width];
    // Each batch is a task of its own. With larger tasks, one thread would finish each strip alone.
    let batches = counts
        .par_chunks_mut(batch_height * grid.width)
        .with_max_len(1)
        .enumerate();
    batches.for_each_with(counter.clone(), |counter, (index, batch)| {
        let first_row = rows.start + index * batch_height;
        let row_ys = (first_row..).map(|row| T::from_f64(grid.y(row)));
        let points = row_ys.flat_map(|y| column_xs.iter().map(move |&x| ([x, y], max_steps)));
        counter.count(points, batch);
    });
    counts
}
