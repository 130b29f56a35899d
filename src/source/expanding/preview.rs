//! An expanding system's Q.

use std::ops::Range;

use rayon::prelude::*;

use crate::error::Result;
use crate::formula::{LANES, Lanes, Real, SimdTape};
use crate::monitor::Monitor;
use crate::raster::palette::{Palette, PixelFormat, opaque};
use crate::raster::scale::{Ramp, Scale};
use crate::raster::{
    ColourMap, ComputeEngine, PixelGrid, PreviewImage, PreviewSettings, StripContext,
};
use crate::source::expanding::ExpandingSystem;
use crate::work_limit::check_work;

const SHADES: usize = 4096;

pub(crate) struct ToneImage {
    system: ExpandingSystem,
    exact: bool,
    /// The Q of the first shade and of the last.
    range: [f32; 2],
    palette: Palette,
    supersample: usize,
}

fn tones<T: Real>(system: &ExpandingSystem, grid: &PixelGrid, rows: Range<usize>) -> Vec<f32> {
    let mut tones = vec![0.0; rows.len() * grid.width];
    let across: Vec<T> = (0..grid.width)
        .map(|column| T::from_f64(grid.x(column)))
        .collect();
    let blocks = tones.par_chunks_mut(LANES).enumerate().with_min_len(16);
    blocks.for_each_with(
        SimdTape::<T, 2, 3>::compile(&system.graph, system.step),
        |tape, (block, tones)| {
            let (row, column) = (
                rows.start + block * LANES / grid.width,
                block * LANES % grid.width,
            );
            let pixels = (row..)
                .map(|row| T::from_f64(grid.y(row)))
                .flat_map(|y| across.iter().map(move |&x| (x, y)));
            let [Lanes(x), Lanes(y)] = tape.inputs_and_outputs().0;
            x.iter_mut()
                .zip(y)
                .zip(pixels.skip(column))
                .for_each(|((x, y), pixel)| (*x, *y) = pixel);
            let (mut sums, mut weight) = ([T::default(); LANES], 1.0);
            for _ in 0..system.depth {
                tape.run();
                let ([Lanes(x), Lanes(y)], [next_x, next_y, tone]) = tape.inputs_and_outputs();
                sums.iter_mut()
                    .zip(tone)
                    .for_each(|(sum, &tone)| *sum = *sum + tone * T::from_f64(weight));
                (*x, *y, weight) = (*next_x, *next_y, weight * system.decay);
            }
            tones
                .iter_mut()
                .zip(sums)
                .for_each(|(tone, sum)| *tone = sum.into() as f32);
        },
    );
    tones
}

impl ToneImage {
    pub fn new(
        system: ExpandingSystem,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let cost = SimdTape::<f32, 2, 3>::compile(&system.graph, system.step).cost() * system.depth;
        let work = (grid.width * grid.height * grid.supersample.pow(2)) as f64 * cost as f64;
        check_work(work, "lower `depth`, the size or the supersampling")?;
        let exact = settings.exact || grid.needs_f64();
        let engine = if exact {
            ComputeEngine::cpu(settings, "work in f64", monitor)
        } else {
            ComputeEngine::choose(settings, work)?
        };

        let sample = tones::<f64>(&system, &grid.coarse(), 0..grid.coarse().height);
        let range = sample
            .iter()
            .fold([f32::MAX, f32::MIN], |[low, high], &tone| {
                [low.min(tone), high.max(tone)]
            });
        let (ramp, colours) = (
            Ramp::new(settings, Scale::Linear, sample, 0.002),
            settings
                .colours
                .clone()
                .unwrap_or(ColourMap::named("ember")),
        );
        let light = |shade: usize| {
            opaque(colours.at(ramp.share(
                (range[0] + (range[1] - range[0]) * shade as f32 / (SHADES - 1) as f32).into(),
            )))
        };
        Ok((
            Self {
                system,
                exact,
                range,
                palette: Palette((0..SHADES).map(light).collect()),
                supersample: grid.supersample,
            },
            engine,
        ))
    }

    fn tones(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<f32>> {
        #[cfg(feature = "gpu")]
        if let Some(tones) = job
            .engine
            .on_gpu(|gpu| gpu.tones(&self.system, grid, rows.clone()))?
        {
            return Ok(tones);
        }
        Ok(job.engine.on_cpu(|| {
            if self.exact {
                tones::<f64>(&self.system, grid, rows)
            } else {
                tones::<f32>(&self.system, grid, rows)
            }
        }))
    }
}

impl PreviewImage for ToneImage {
    fn number_type(&self) -> Option<&'static str> {
        Some("<f4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        Ok(self
            .tones(grid, rows, job)?
            .into_iter()
            .map(f32::to_le_bytes)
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
        let ((fine, rows), [low, high]) = (grid.samples(rows), self.range);
        let shade = |tone: f32| {
            (((tone - low) / (high - low) * (SHADES - 1) as f32 + 0.5) as u16)
                .min(SHADES as u16 - 1)
        };
        let shades: Vec<u16> = self
            .tones(&fine, rows, job)?
            .into_iter()
            .map(shade)
            .collect();
        Ok(self
            .palette
            .pixels(&shades, grid.width, grid.supersample, depth))
    }

    fn strip(&self) -> usize {
        (rayon::current_num_threads() << 19) / self.supersample.pow(2)
    }
}
