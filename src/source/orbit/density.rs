//! An orbit's preview, which colours each pixel by how often the orbit lands in it.
//!
//! Each strip of the picture counts all the points again, so strips are large and most pictures
//! have only one. With `preview.tint`, a pixel's hue follows the orbit's colouring, and its density
//! only sets how strongly that hue shows.

use std::ops::Range;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::attractor::Attractor;
use super::bins::BinGrid;
use super::chaos::find_attractor;
use super::colouring::{OrbitColouring, OrbitTones};
use super::histogram::{DensityHistogram, OrbitSampler};
use super::settings::OrbitSettings;
use super::walker::OrbitWalker;
use crate::drawing::{DensityFacts, SummaryFacts};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::raster::{
    ColourMap, ComputeEngine, FittedScale, LinearRgba, Palette, PixelFormat, PixelGrid, Preview,
    PreviewImage, PreviewSettings, Scale, StripContext, TRANSPARENT, little_endian_bytes, opaque,
};
use crate::source::SourceContext;
use crate::work_limit::check_work;

const BINS_PER_STRIP: usize = 16 << 20;
/// A picture of several strips takes its colour scale from a histogram with this side.
const OVERVIEW_SIDE: usize = 2048;
/// The colour scale is fitted to about this many bins.
const SCALE_SAMPLE_BINS: usize = 1 << 19;

/// By default an attractor gets this many points for each pixel, within the two limits below.
const POINTS_PER_PIXEL: u64 = 60;
const MIN_DEFAULT_POINTS: u64 = 10_000_000;
const MAX_DEFAULT_POINTS: u64 = 1 << 30;
/// With no more points to a pixel than this, they show best as whole pixels, not supersampled.
const SPARSE_POINTS_PER_PIXEL: u64 = 8;
const MAX_AUTO_SUPERSAMPLE: usize = 2;

/// A step of the recipe's own orbit takes about this much work, which is 15 times that of a typical
/// step in a parallel walk.
const OWN_ORBIT_STEP_WORK: f64 = 900.0;
/// A parallel walk takes about this much work to count a point, besides its formula.
const BINNING_WORK: usize = 20;
const WORK_HELP: &str = "count fewer `--samples`, or make the picture smaller";

/// The palette has this many levels of density. A tinted palette repeats them for each tint.
const LEVELS: usize = 1024;
const TINTS: usize = 64;
/// Most bins have fewer hits than this, and take their level from a table.
const LEVEL_TABLE_SIZE: u64 = 4096;

pub(crate) struct DensityImage {
    sampler: OrbitSampler,
    /// The tones that choose each pixel's tint, if the picture is tinted.
    tones: Option<OrbitTones>,
    settings: PreviewSettings,
    /// The colour scale that all strips share. A picture of one strip fits its scale to that strip.
    shared_normaliser: Option<FittedScale>,
    supersample: usize,
}

impl DensityImage {
    pub fn preview(
        orbit: &OrbitSettings,
        settings: &PreviewSettings,
        SourceContext { seed, monitor, .. }: SourceContext<'_>,
    ) -> Result<Preview> {
        let sampler = choose_sampler(orbit, settings, seed, monitor)?;
        let samples = sampler.samples;
        let chaotic = sampler.attractor.is_some();
        let work_per_strip = samples as f64 * work_per_point(&sampler);
        check_work(work_per_strip, WORK_HELP)?;

        let bounds = match &sampler.attractor {
            Some(attractor) => attractor.bounds,
            // Measuring takes a whole pass over the orbit, so it is skipped if nothing needs it.
            None if settings.window.is_some() && !settings.tint => Rect::ZERO,
            None => measure_bounds(&sampler, monitor)?,
        };
        let is_sparse = samples <= SPARSE_POINTS_PER_PIXEL * square_pixel_count(settings);
        let max_supersample = if is_sparse { 1 } else { MAX_AUTO_SUPERSAMPLE };
        let grid = settings.grid(square_around(bounds), max_supersample);
        let strips = grid.sample_count().div_ceil(BINS_PER_STRIP);
        let work = work_per_strip * strips as f64;
        check_work(work, WORK_HELP)?;
        // Only parallel walks are faster on a GPU.
        let engine = ComputeEngine::choose(settings, if chaotic { work } else { 0.0 })?;

        let mut image = Self {
            sampler,
            tones: (settings.tint && orbit.colouring != OrbitColouring::Density)
                .then(|| OrbitTones::new(bounds, orbit.colouring, orbit.metric)),
            settings: settings.clone(),
            shared_normaliser: None,
            supersample: grid.supersample,
        };
        if strips > 1 {
            let context = StripContext {
                engine: &engine,
                monitor,
            };
            image.shared_normaliser = Some(image.fit_to_overview(&grid, context)?);
        }
        let mut preview = Preview::new(grid, image, engine, settings);
        preview.facts = SummaryFacts {
            density: Some(DensityFacts { samples, chaotic }),
            ..SummaryFacts::default()
        };
        Ok(preview)
    }

    /// Fits the colour scale to a smaller histogram of the whole window.
    fn fit_to_overview(&self, grid: &PixelGrid, context: StripContext<'_>) -> Result<FittedScale> {
        let overview = grid.resized(OVERVIEW_SIDE, OVERVIEW_SIDE);
        let bins = BinGrid::new(&overview, 0..OVERVIEW_SIDE);
        let hits = self.sampler.histogram(bins, context)?.hits;
        let bin_area_ratio = hits.len() as f32 / grid.sample_count() as f32;
        Ok(self.fit_normaliser(&hits, bin_area_ratio))
    }

    /// Fits the colour scale for bins that are `bin_area_ratio` times as large as those of `hits`.
    fn fit_normaliser(&self, hits: &[u64], bin_area_ratio: f32) -> FittedScale {
        // An odd stride does not keep to the same columns of a picture whose width is even.
        let stride = (hits.len() / SCALE_SAMPLE_BINS) | 1;
        let sample = hits
            .iter()
            .step_by(stride)
            .filter(|&&count| count > 0)
            .map(|&count| (count as f32 * bin_area_ratio).max(1.0))
            .collect();
        // A few very dense bins darken a linear scale most, so it leaves more of them out.
        let outlier_share = if self.settings.scale == Some(Scale::Linear) {
            0.005
        } else {
            0.0002
        };
        FittedScale::new(&self.settings, Scale::Log, sample, outlier_share).starting_at_zero()
    }

    /// Returns the palette index of each bin of a strip that starts at `first_row` of the grid.
    fn shades(
        &self,
        histogram: &DensityHistogram,
        fitted_scale: &FittedScale,
        grid: &PixelGrid,
        first_row: usize,
    ) -> Vec<u16> {
        let level_table: Vec<u16> = (0..LEVEL_TABLE_SIZE)
            .map(|hits| density_level(hits, fitted_scale))
            .collect();
        let shade_of = |(bin, &hits): (usize, &u64)| {
            let level = match level_table.get(hits as usize) {
                Some(&level) => level,
                None => density_level(hits, fitted_scale),
            };
            match &self.tones {
                Some(tones) if hits > 0 => {
                    let x = grid.x(bin % grid.width);
                    let y = grid.y(first_row + bin / grid.width);
                    let tone = tones.tone(Point::new(x, y), histogram.mean_time(bin));
                    let tint = (tone * (TINTS - 1) as f64).round() as u16;
                    tint * LEVELS as u16 + level
                }
                _ => level,
            }
        };
        histogram
            .hits
            .par_iter()
            .enumerate()
            .map(shade_of)
            .collect()
    }

    fn palette(&self) -> Palette {
        let is_tinted = self.tones.is_some();
        let default_map = if is_tinted { "aurora" } else { "mcbride" };
        let colour_map = self.settings.colour_map_or(default_map);
        let background = if self.settings.transparent {
            TRANSPARENT
        } else {
            opaque(colour_map.at(0.0))
        };
        if is_tinted {
            tinted_palette(&colour_map, background)
        } else {
            plain_palette(&colour_map, background)
        }
    }
}

impl PreviewImage for DensityImage {
    fn numpy_dtype(&self) -> Option<&'static str> {
        Some("<i8")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let histogram = self.sampler.histogram(BinGrid::new(grid, rows), context)?;
        Ok(little_endian_bytes(histogram.hits, u64::to_le_bytes))
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        context: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let sample_grid = grid.sample_grid();
        let bins = BinGrid::new(&sample_grid, grid.sample_rows(rows));
        let histogram = self.sampler.histogram(bins, context)?;
        let fitted_scale = match &self.shared_normaliser {
            Some(shared) => shared,
            None => &self.fit_normaliser(&histogram.hits, 1.0),
        };
        let shades = self.shades(&histogram, fitted_scale, &sample_grid, bins.first_row);
        Ok(self.palette().pixels(&shades, grid, format))
    }

    fn pixels_per_strip(&self) -> usize {
        BINS_PER_STRIP / self.supersample.pow(2)
    }
}

/// Decides where the points come from, and how many are counted.
fn choose_sampler(
    orbit: &OrbitSettings,
    settings: &PreviewSettings,
    seed: u64,
    monitor: &Monitor<'_>,
) -> Result<OrbitSampler> {
    let walker = OrbitWalker::new(orbit, seed, monitor)?;
    let attractor = usable_attractor(orbit, settings, &walker)?;
    let default_samples = if attractor.is_some() {
        let wanted = POINTS_PER_PIXEL * square_pixel_count(settings);
        wanted.clamp(MIN_DEFAULT_POINTS, MAX_DEFAULT_POINTS)
    } else {
        orbit.points() as u64
    };
    Ok(OrbitSampler {
        walker,
        attractor,
        samples: settings.samples.unwrap_or(default_samples),
        seed,
        records_times: settings.tint,
    })
}

/// Returns the orbit's attractor, unless the picture needs what parallel walks cannot give: the
/// precision of `f64`, or the time of each point.
fn usable_attractor(
    orbit: &OrbitSettings,
    settings: &PreviewSettings,
    walker: &OrbitWalker,
) -> Result<Option<Attractor>> {
    if settings.exact || (settings.tint && orbit.colouring.depends_on_time()) {
        return Ok(None);
    }
    let fits_f32 = |attractor: &Attractor| {
        let grid = settings.grid(square_around(attractor.bounds), MAX_AUTO_SUPERSAMPLE);
        !grid.needs_f64()
    };
    Ok(find_attractor(orbit, walker.clone())?.filter(fits_f32))
}

/// Returns the number of pixels in the picture. The default window is always a square, so this can
/// be known before the orbit's bounds are.
fn square_pixel_count(settings: &PreviewSettings) -> u64 {
    let grid = settings.grid(Rect::new(0.0, 0.0, 1.0, 1.0), 1);
    (grid.width * grid.height) as u64
}

fn work_per_point(sampler: &OrbitSampler) -> f64 {
    match &sampler.attractor {
        Some(attractor) => (attractor.compile().cost() + BINNING_WORK) as f64,
        None => OWN_ORBIT_STEP_WORK,
    }
}

fn measure_bounds(sampler: &OrbitSampler, monitor: &Monitor<'_>) -> Result<Rect> {
    let mut bounds: Option<Rect> = None;
    let mut walker = sampler.walker.clone();
    walker.for_each_point(sampler.samples as usize, monitor, |_, point| {
        bounds = Some(match bounds {
            Some(bounds) => bounds.union_pt(point),
            None => Rect::from_points(point, point),
        });
        Ok(())
    })?;
    Ok(bounds.unwrap_or_default())
}

/// Returns a square around a box, with a margin of 3% on each side. Even around a single point, the
/// square is large enough that `f64` can tell its sides apart.
fn square_around(bounds: Rect) -> Rect {
    let distance_from_origin = bounds.center().to_vec2().hypot2().sqrt();
    let min_side = (1e-9 * distance_from_origin).max(1e-30);
    let side = (1.06 * bounds.size().max_side()).max(min_side);
    Rect::from_center_size(bounds.center(), (side, side))
}

/// Keeps level 0 for bins with no hits, so that a single hit always differs from the background.
fn density_level(hits: u64, fitted_scale: &FittedScale) -> u16 {
    if hits == 0 {
        return 0;
    }
    let level = fitted_scale.normalise(hits as f64) * (LEVELS - 1) as f64;
    level.ceil().max(1.0) as u16
}

fn level_position(level: usize) -> f64 {
    level as f64 / (LEVELS - 1) as f64
}

fn plain_palette(colour_map: &ColourMap, background: LinearRgba) -> Palette {
    let mut colours = vec![background];
    for level in 1..LEVELS {
        colours.push(opaque(colour_map.at(level_position(level))));
    }
    Palette::new(colours)
}

/// Fades each tint in from the background as the density rises.
fn tinted_palette(colour_map: &ColourMap, background: LinearRgba) -> Palette {
    /// The blend is in linear light, where an even fade would look too strong at low densities.
    const FADE_EXPONENT: f64 = 1.6;
    let mut colours = Vec::with_capacity(TINTS * LEVELS);
    for tint in 0..TINTS {
        // Tints skip the start of the colour map, which is too like the background.
        let position = 0.3 + 0.7 * tint as f64 / (TINTS - 1) as f64;
        let full = opaque(colour_map.at(position));
        for level in 0..LEVELS {
            let strength = libm::pow(level_position(level), FADE_EXPONENT) as f32;
            let blend = |i: usize| background[i] + (full[i] - background[i]) * strength;
            colours.push(std::array::from_fn(blend));
        }
    }
    Palette::new(colours)
}
