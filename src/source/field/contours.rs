//! Draws a field's step counts as contours, or as the bands between them.
//!
//! The steps are counted on a grid of half the detail, and each count is turned into its band. The
//! contours are traced on that grid. A count is a whole number and cannot be interpolated, so each
//! crossing is then placed by bisection, with more orbits.

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::settings::FieldSettings;
use super::{EscapeCounter, EscapeField, lace_levels, levels};
use crate::drawing::{Artwork, Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{Contours, OccupancyGrid, SampleGrid, simplify};
use crate::key_types::Auto;
use crate::laser::LaceSizes;
use crate::monitor::Monitor;
use crate::source::SourceContext;
use crate::source::contour_marks::{
    MAX_SAMPLES, NOISE, SPECK_SIZE, SymmetricInk, check_crossings, filled_bands, lines_by_level,
    merge_converging, strokes,
};
use crate::symmetry::Tiling;
use crate::work_limit::check_work;

const BATCH: usize = EscapeCounter::<f64>::BATCH;

/// Counts a field's steps at points of the page.
struct PageEscapeCounter<'a> {
    counter: EscapeCounter<f64>,
    to_field: &'a (dyn Fn(Point) -> Point + Sync),
    max_steps: u16,
}

impl PageEscapeCounter<'_> {
    fn start(&self, on_page: Point) -> [f64; 2] {
        let point = (self.to_field)(on_page);
        [point.x, point.y]
    }

    fn count_grid(&self, grid: SampleGrid, monitor: &Monitor<'_>) -> Result<Vec<u16>> {
        monitor.stage("counting", grid.rows)?;
        let mut counts = vec![0; grid.columns * grid.rows];
        let batch_rows = BATCH.div_ceil(grid.columns);
        let batches = counts.par_chunks_mut(batch_rows * grid.columns).enumerate();
        batches.try_for_each_with(self.counter.clone(), |counter, (batch, counts)| {
            let points = (batch * batch_rows..).flat_map(|row| {
                (0..grid.columns).map(move |column| grid.at(column as f64, row as f64))
            });
            counter.count(points.map(|p| (self.start(p), self.max_steps)), counts);
            monitor.advance(batch_rows)
        })?;
        Ok(counts)
    }

    /// Counts each point only as far as is needed to tell whether it reaches the band asked for.
    fn count_up_to_bands(&self, queries: &[(Point, u16)], levels: &[u16]) -> Vec<u16> {
        let mut counts = vec![0; queries.len()];
        let batches = counts.par_chunks_mut(BATCH).zip(queries.par_chunks(BATCH));
        batches.for_each_with(self.counter.clone(), |counter, (counts, queries)| {
            let starts = queries
                .iter()
                .map(|&(point, band)| (self.start(point), levels[usize::from(band) - 1] + 1));
            counter.count(starts, counts);
        });
        counts
    }
}

/// Where a field is traced, beside the context's frame.
#[derive(Clone, Copy)]
pub(super) enum TracedArea<'a> {
    /// All of the frame is traced.
    Frame,
    /// The levels suit the frame, but only this box around the fundamental region is traced.
    Region(&'a Tiling, Rect),
}

pub(super) fn draw(
    field: &EscapeField,
    to_field: &(dyn Fn(Point) -> Point + Sync),
    settings: &FieldSettings,
    area: TracedArea<'_>,
    context: SourceContext<'_>,
) -> Result<Artwork> {
    let detail = usable_detail(context);
    let mut grid = SampleGrid::new(context.frame, detail / 2.0);
    let sampler = PageEscapeCounter {
        counter: EscapeCounter::new(field),
        to_field,
        max_steps: field.max_steps,
    };
    // Bisection costs about as much again as the grid.
    let points = 2.0 * (grid.columns * grid.rows) as f64;
    let work = sampler.counter.work(field.area, points);
    check_work(work, "lower `max_steps`, or raise `detail`").under("max_steps")?;

    let mut counts = sampler.count_grid(grid, context.monitor)?;
    let mut histogram = vec![0; usize::from(field.max_steps) + 1];
    for &count in &counts {
        histogram[usize::from(count)] += 1;
    }
    let levels: Vec<u16> = match &settings.levels {
        Auto::Given(levels) => levels.iter().map(|&level| level as u16).collect(),
        Auto::Auto if let Some(sheets) = settings.sheets => {
            levels::of_equal_area(&histogram, sheets)
        }
        Auto::Auto if let Some(sizes) = settings.lace => {
            lace_levels::choose(&levels::choose(&histogram), &counts, grid, sizes)
        }
        Auto::Auto => levels::thin_out(&levels::choose(&histogram), &counts, grid, detail),
    };
    let mut symmetry = None;
    if let TracedArea::Region(tiling, frame) = area {
        symmetry = Some(SymmetricInk::new(tiling, frame));
        if (frame.size() - context.frame.size()).to_vec2().hypot2() > 1e-12 {
            grid = SampleGrid::new(frame, detail / 2.0);
            counts = sampler.count_grid(grid, context.monitor)?;
        }
    }

    let band_of = levels::band_table(&levels, field.max_steps);
    let mut bands = counts;
    bands
        .par_iter_mut()
        .for_each(|count| *count = band_of[usize::from(*count)]);
    check_crossings(&bands)?;

    context.monitor.stage("contouring", 1)?;
    let sample_bands = |queries: &[(Point, u16)]| {
        let counts = sampler.count_up_to_bands(queries, &levels).into_iter();
        counts.map(|count| band_of[usize::from(count)]).collect()
    };
    // In lace, a ring with no room for a hole would be a blot on a stalk.
    let smallest_ring = settings.lace.map_or(0.0, LaceSizes::pitch);
    let speck = (SPECK_SIZE * detail).max(smallest_ring);
    let contours = Contours::trace(grid, &bands, levels.len() as u16, speck, &sample_bands);
    drop(bands);

    let marks = if settings.merges_lines() && settings.has_one_level() {
        lone_contour(&contours, detail)
    } else if settings.merges_lines() {
        let lines = lines_by_level(&contours);
        let merged = merge_converging(lines, detail, symmetry.as_ref(), context.monitor)?;
        strokes(&merged, contours.levels.len(), NOISE)
    } else if settings.lace.is_some() && settings.sheets.is_none() {
        whole_contours(&contours)
    } else {
        filled_bands(&contours, |band| Some(tone(band, &contours)))
    };
    if marks.is_empty() || levels.is_empty() {
        return Err(no_contours(&histogram));
    }
    Ok(Artwork { marks })
}

/// Draws the only level. It has no other to end under, so it is thinned where it crowds itself, as
/// the edge of the Mandelbrot set does.
fn lone_contour(contours: &Contours, detail: f64) -> Vec<Mark> {
    let mut occupancy = OccupancyGrid::new(contours.frame, detail);
    let mut kept = Vec::new();
    for border in contours.borders() {
        if !border.on_frame {
            kept.extend(occupancy.admit(&border.path));
        }
    }
    strokes(&vec![kept], contours.levels.len(), NOISE)
}

/// Coarsens the detail, with a warning, if its grid would not fit in memory.
fn usable_detail(context: SourceContext<'_>) -> f64 {
    let finest = 2.0 * (context.frame.area() / MAX_SAMPLES).sqrt();
    if context.detail < finest {
        context.monitor.warn(format!(
            "on a page of this size, a field's detail is {finest:.2} mm at the finest"
        ));
    }
    context.detail.max(finest)
}

fn no_contours(histogram: &[usize]) -> Error {
    let least = histogram.iter().position(|&n| n > 0).unwrap_or(0);
    let most = histogram.iter().rposition(|&n| n > 0).unwrap_or(0);
    let message =
        format!("there is no contour to draw: the step counts run from {least} to {most}");
    Error::input(message)
        .with_help("try other `levels`, another `area` or `test`, or more `max_steps`")
}

fn tone(band: usize, contours: &Contours) -> f32 {
    band as f32 / contours.levels.len() as f32
}

/// Keeps lines that crowd, since leaving some out would break the symmetry of a lace's webs.
fn whole_contours(contours: &Contours) -> Vec<Mark> {
    let mut marks = Vec::new();
    for border in contours.borders() {
        if !border.on_frame && !border.path.is_dot() {
            let stroke = MarkGeometry::Stroke(simplify(&border.path, NOISE));
            let ink = MarkColouring::Tone(tone(border.low, contours));
            marks.push(Mark::new(stroke, ink));
        }
    }
    marks
}
