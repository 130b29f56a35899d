//! A field's step counts.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::formula::Real;
use crate::monitor::Monitor;
use crate::raster::palette::{Palette, PixelFormat, opaque};
use crate::raster::scale::{Ramp, Scale};
use crate::raster::{
    ColourMap, ComputeEngine, PixelGrid, PreviewImage, PreviewSettings, StripContext,
};
use crate::source::field::{EscapeCounter, EscapeField};
use crate::work_limit::check_work;

enum Counter {
    Single(EscapeCounter<f32>),
    Double(EscapeCounter<f64>),
}

pub(crate) struct StepCountImage {
    counter: Counter,
    field: EscapeField,
    palette: Palette,
    supersample: usize,
}

fn count<T: Real>(
    escape: &EscapeCounter<T>,
    max_steps: u16,
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Vec<u16> {
    let across: Vec<T> = (0..grid.width)
        .map(|column| T::from_f64(grid.x(column)))
        .collect();
    let (mut counts, batch) = (
        vec![0; rows.len() * grid.width],
        EscapeCounter::<T>::BATCH.div_ceil(grid.width),
    );
    // A batch to a task, or one thread ends each strip alone.
    counts
        .par_chunks_mut(batch * grid.width)
        .with_max_len(1)
        .enumerate()
        .for_each_with(escape.clone(), |escape, (i, counts)| {
            let heights = (rows.start + i * batch..).map(|row| T::from_f64(grid.y(row)));
            escape.count(
                heights.flat_map(|y| across.iter().map(move |&x| ([x, y], max_steps))),
                counts,
            );
        });
    counts
}

impl StepCountImage {
    pub fn new(
        field: EscapeField,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let samples = (grid.width * grid.height * grid.supersample.pow(2)) as f64;
        let exact = grid.needs_f64() || settings.exact;
        let counter = if exact {
            Counter::Double(EscapeCounter::new(&field))
        } else {
            Counter::Single(EscapeCounter::new(&field))
        };
        let work = match &counter {
            Counter::Single(escape) => escape.work(grid.window, samples),
            Counter::Double(escape) => escape.work(grid.window, samples),
        };
        check_work(work, "lower `max_steps`, the size or the supersampling")?;
        let engine = if exact {
            ComputeEngine::cpu(settings, "work in f64", monitor)
        } else {
            ComputeEngine::choose(settings, work)?
        };

        // Points that never pass take the map's last colour, and no part in choosing the others.
        let coarse = grid.coarse();
        let sample = counter
            .count(field.max_steps, &coarse, 0..coarse.height)
            .into_iter()
            .filter(|&count| count < field.max_steps);
        let ramp = Ramp::new(
            settings,
            Scale::Linear,
            sample.map(f32::from).collect(),
            0.015,
        );
        let colours = settings.colours.clone().unwrap_or(ColourMap::named("dusk"));
        let light = |count: u16| match count < field.max_steps {
            true => opaque(colours.at(ramp.share(count.into()))),
            false if settings.transparent => [0.0; 4],
            false => opaque(colours.at(1.0)),
        };
        let palette = Palette((0..=field.max_steps).map(light).collect());
        Ok((
            Self {
                counter,
                field,
                palette,
                supersample: grid.supersample,
            },
            engine,
        ))
    }

    fn counts(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u16>> {
        #[cfg(feature = "gpu")]
        if let Some(counts) = job
            .engine
            .on_gpu(|gpu| gpu.counts(&self.field, grid, rows.clone()))?
        {
            return Ok(counts);
        }
        job.engine
            .on_cpu(|| Ok(self.counter.count(self.field.max_steps, grid, rows)))
    }
}

impl Counter {
    fn count(&self, max_steps: u16, grid: &PixelGrid, rows: Range<usize>) -> Vec<u16> {
        match self {
            Self::Single(escape) => count(escape, max_steps, grid, rows),
            Self::Double(escape) => count(escape, max_steps, grid, rows),
        }
    }
}

impl PreviewImage for StepCountImage {
    fn number_type(&self) -> Option<&'static str> {
        Some("<i4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        Ok(self
            .counts(grid, rows, job)?
            .into_iter()
            .map(|count| i32::from(count).to_le_bytes())
            .collect::<Vec<_>>()
            .into_flattened())
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        depth: PixelFormat,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let (samples, rows) = grid.samples(rows);
        Ok(self.palette.pixels(
            &self.counts(&samples, rows, job)?,
            grid.width,
            grid.supersample,
            depth,
        ))
    }

    fn strip(&self) -> usize {
        (rayon::current_num_threads() << 19) / self.supersample.pow(2)
    }
}
