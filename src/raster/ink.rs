//! The ink map: a heat map of how many times the pen, at its real width, passes each spot.
//!
//! The colours depend on the greatest number of passes, so the passes are counted twice: once over
//! the whole picture to find that number, and again for each strip as it is written.

use std::ops::Range;

use rayon::prelude::*;

use super::colour_map::ColourMap;
use super::engine::ComputeEngine;
use super::grid::PixelGrid;
use super::image::{PreviewImage, StripContext, little_endian_bytes};
use super::legend::ColourScaleLegend;
use super::palette::{Palette, PixelFormat, TRANSPARENT, opaque};
use super::pen_stroke::{self, PenStroke};
use super::settings::PreviewSettings;
use crate::drawing::{Drawing, InkFacts};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::work_limit::check_work;

const SAMPLES_PER_STRIP: usize = 16 << 20;
/// Testing one sample against one segment takes about this much work.
const WORK_PER_SAMPLE: f64 = 100.0;
/// Ink is uneven, so each thread gets several bands of a strip to keep all threads busy.
const BANDS_PER_THREAD: usize = 8;

/// The palette holds the paper, then this many colours for ink, then the legend's lettering.
const INK_SHADES: u16 = 256;
const PAPER_SHADE: u16 = 0;
const LETTERING_SHADE: u16 = INK_SHADES + 1;
/// The colours span at least this many passes, so that a light overlap does not look alarming.
const MIN_FULL_SCALE_PASSES: u32 = 8;

pub(crate) struct InkMap {
    strokes: Vec<PenStroke>,
    pub facts: InkFacts,
    legend: ColourScaleLegend,
    palette: Palette,
    supersample: usize,
}

impl InkMap {
    pub fn new(
        drawing: &Drawing,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let strokes = visible_strokes(drawing, grid);
        let work = estimate_work(&strokes, grid);
        check_work(work, "make the picture smaller")?;
        let engine = ComputeEngine::choose(settings, work)?;

        let context = StripContext {
            engine: &engine,
            monitor,
        };
        let facts = measure_ink(&strokes, &grid.sample_grid(), context)?;
        let legend = ColourScaleLegend::new(facts.max_passes, LETTERING_SHADE, |passes| {
            shade_of_passes(passes, facts.max_passes)
        })?;
        let map = Self {
            strokes,
            facts,
            legend,
            palette: heat_palette(settings),
            supersample: grid.supersample,
        };
        Ok((map, engine))
    }
}

impl PreviewImage for InkMap {
    fn numpy_dtype(&self) -> Option<&'static str> {
        Some("<i4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let passes = count_passes(&self.strokes, grid, rows, context)?;
        Ok(little_endian_bytes(passes, u32::to_le_bytes))
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let sample_grid = grid.sample_grid();
        let sample_rows = grid.sample_rows(rows);
        let max_passes = self.facts.max_passes;
        let shade_table: Vec<u16> = (0..=max_passes)
            .map(|passes| shade_of_passes(passes, max_passes))
            .collect();
        let passes = count_passes(&self.strokes, &sample_grid, sample_rows.clone(), context)?;
        let mut shades: Vec<u16> = passes
            .into_iter()
            .map(|count| shade_table[count.min(max_passes) as usize])
            .collect();
        self.legend.draw(&sample_grid, sample_rows, &mut shades);
        Ok(self.palette.pixels(&shades, grid, format))
    }

    fn pixels_per_strip(&self) -> usize {
        SAMPLES_PER_STRIP / self.supersample.pow(2)
    }
}

fn visible_strokes(drawing: &Drawing, grid: &PixelGrid) -> Vec<PenStroke> {
    let mut strokes = Vec::new();
    for layer in &drawing.layers {
        for path in layer.outlines() {
            let stroke = PenStroke::new(path, layer.pen.width / 2.0);
            if stroke.bounds.overlaps(grid.window) {
                strokes.push(stroke);
            }
        }
    }
    strokes
}

fn estimate_work(strokes: &[PenStroke], grid: &PixelGrid) -> f64 {
    let window_area = grid.window.area();
    let swept_area: f64 = strokes
        .iter()
        .map(|stroke| stroke.swept_area(window_area))
        .sum();
    WORK_PER_SAMPLE * swept_area / window_area * grid.sample_count() as f64
}

/// Returns the number of passes over each pixel of some rows.
fn count_passes(
    strokes: &[PenStroke],
    grid: &PixelGrid,
    rows: Range<usize>,
    context: StripContext<'_>,
) -> Result<Vec<u32>> {
    #[cfg(feature = "gpu")]
    if let Some(passes) = context
        .engine
        .on_gpu(|gpu| super::gpu::count_passes(gpu, strokes, grid, rows.clone()))?
    {
        return Ok(passes);
    }
    let mut passes = vec![0; rows.len() * grid.width];
    let band_height = rows
        .len()
        .div_ceil(BANDS_PER_THREAD * rayon::current_num_threads());
    context.engine.on_cpu(|| {
        let bands = passes.par_chunks_mut(band_height * grid.width).enumerate();
        bands.for_each(|(index, band)| {
            let first_row = rows.start + index * band_height;
            let end_row = rows.end.min(first_row + band_height);
            pen_stroke::count_passes(strokes, grid, first_row..end_row, band);
        });
    });
    Ok(passes)
}

/// Finds how much of the window is inked, and the first of the spots that are passed most often.
fn measure_ink(
    strokes: &[PenStroke],
    grid: &PixelGrid,
    context: StripContext<'_>,
) -> Result<InkFacts> {
    let mut inked_pixels = 0;
    let mut max_passes = 0;
    let mut worst_pixel = 0;
    for rows in grid.strips(SAMPLES_PER_STRIP) {
        let first_pixel = rows.start * grid.width;
        for (pixel, passes) in (first_pixel..).zip(count_passes(strokes, grid, rows, context)?) {
            inked_pixels += usize::from(passes > 0);
            if passes > max_passes {
                max_passes = passes;
                worst_pixel = pixel;
            }
        }
    }
    let coverage = inked_pixels as f64 / (grid.width * grid.height) as f64;
    let worst_x = grid.x(worst_pixel % grid.width);
    // The grid's Y points up, and the page's points down.
    let worst_y = grid.window.y0 + grid.window.y1 - grid.y(worst_pixel / grid.width);
    Ok(InkFacts {
        coverage: (coverage * 1e6).round() / 1e6,
        max_passes,
        worst_mm: [worst_x, worst_y].map(|mm| (mm * 100.0).round() / 100.0),
    })
}

fn heat_palette(settings: &PreviewSettings) -> Palette {
    let colour_map = settings.colours.clone().unwrap_or_else(ColourMap::heat);
    let paper = if settings.transparent {
        TRANSPARENT
    } else {
        opaque([1.0; 3])
    };
    let mut colours = vec![paper];
    for shade in 0..INK_SHADES {
        let position = f64::from(shade) / f64::from(INK_SHADES - 1);
        colours.push(opaque(colour_map.at(position)));
    }
    let lettering = opaque([0.02; 3]);
    colours.push(lettering);
    Palette::new(colours)
}

/// Uses a logarithmic scale, so each doubling of the passes is an equal step along the colours.
fn shade_of_passes(passes: u32, max_passes: u32) -> u16 {
    if passes == 0 {
        return PAPER_SHADE;
    }
    let full_scale = max_passes.max(MIN_FULL_SCALE_PASSES);
    let position = libm::log(passes.into()) / libm::log(full_scale.into());
    1 + (position.min(1.0) * f64::from(INK_SHADES - 1)).round() as u16
}
