//! Shades cells by their tone Q, with hatching or with contour lines.

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::cells::ExpandingSystemCell;
use super::settings::ExpandingSettings;
use super::system::ExpandingSystem;
use super::tones::{self, TrapTape};
use crate::drawing::{Mark, MarkColouring, MarkGeometry};
use crate::error::{Result, UnderKey};
use crate::geometry::{Contours, KeepSide, Path, PolygonSet, SampleGrid, Stencil, hatch_parallel};
use crate::source::SourceContext;
use crate::source::contour_marks::{lines_by_level, merge_converging, strokes};
use crate::work_limit::check_work;

/// Hatch lines lie this many times `detail` apart where Q is lowest, and where it is highest.
const DENSEST_SPACING: f64 = 1.5;
const SPARSEST_SPACING: f64 = 6.0;
/// Hatching keeps this many times `detail` from a cell's border, so that the cells stand apart.
const HATCH_INSET: f64 = 0.75;
/// A hatch line shorter than this many times `detail` would look like a dot.
const MIN_HATCH_LENGTH: f64 = 2.0;
/// Insets and simplified contours may be off by this many millimetres.
const TOLERANCE: f64 = 0.01;

/// `detail` is raised until the view is at most this many times as wide, which bounds the memory.
const MAX_DETAILS_ACROSS: f64 = 4000.0;
/// One step at one grid point counts as this much towards the limit on work.
const WORK_PER_SAMPLE_STEP: f64 = 2000.0;
/// Q reaches beyond the means of the cells, so the levels extend this share further at each end.
const LEVEL_MARGIN: f64 = 0.15;
/// With both margins, the levels span this many times the range of the means.
const LEVEL_SPAN: f64 = 1.3;

/// Hatches each cell along the direction that its orbit maps to the x axis.
pub(super) fn draw_hatching(
    cells: &[ExpandingSystemCell],
    system: &ExpandingSystem,
    to_page: Affine,
    detail: f64,
) -> Vec<Mark> {
    let hatch_cell = |(cell, tone): (&ExpandingSystemCell, f32)| {
        let [axis_x, axis_y, ..] = cell.last_map().inverse().as_coeffs();
        let angle = libm::atan2(axis_y, axis_x);
        let widening = libm::pow(SPARSEST_SPACING / DENSEST_SPACING, tone.into());
        let spacing = detail * DENSEST_SPACING * widening;
        let inner = PolygonSet::of(&cell.shape(), TOLERANCE).inset(HATCH_INSET * detail, TOLERANCE);
        hatch_parallel(&inner, angle, spacing, 3.0 * spacing)
            .into_iter()
            .filter(move |line| line.length() > MIN_HATCH_LENGTH * detail)
            .map(move |line| Mark::new(MarkGeometry::Stroke(line), MarkColouring::Tone(tone)))
    };
    let ranks = tones::ranks(cells, system, to_page);
    cells
        .par_iter()
        .zip(ranks)
        .flat_map_iter(hatch_cell)
        .collect()
}

/// Evenly spaced values of Q, which divide it into numbered bands.
struct ContourLevels {
    lowest: f64,
    interval: f64,
    count: u16,
}

impl ContourLevels {
    fn spanning(means: &[f64], count: usize) -> Self {
        let low = means.iter().copied().fold(f64::MAX, f64::min);
        let high = means.iter().copied().fold(f64::MIN, f64::max);
        Self {
            lowest: low - LEVEL_MARGIN * (high - low),
            // The interval must not be 0, even if all cells are alike.
            interval: LEVEL_SPAN * (high - low).max(1e-9) / count as f64,
            count: count as u16,
        }
    }

    fn band_of(&self, tone: f64) -> u16 {
        (((tone - self.lowest) / self.interval + 0.5) as u16).min(self.count)
    }
}

struct LevelLine {
    level: usize,
    path: Path,
}

struct CellContourTracer<'a> {
    system: &'a ExpandingSystem,
    traps: TrapTape,
    levels: ContourLevels,
    detail: f64,
}

impl CellContourTracer<'_> {
    /// Traces Q within a cell. The steps that all its points share vary smoothly. Later steps jump
    /// within too small a space to draw, so they count by their mean.
    fn trace(&self, cell: &ExpandingSystemCell, mean_tone: f64) -> Vec<LevelLine> {
        let smooth_part = |points: &[Point]| {
            tones::smooth_part(cell, points, self.system, &mut self.traps.clone())
        };
        let later_steps = mean_tone - tones::mean(&smooth_part(&tones::sample_points(cell)));
        let bands_at = |queries: &[(Point, u16)]| -> Vec<u16> {
            let points: Vec<Point> = queries.iter().map(|&(point, _)| point).collect();
            smooth_part(&points)
                .into_iter()
                .map(|tone| self.levels.band_of(tone + later_steps))
                .collect()
        };

        let shape = cell.shape();
        let bounds = shape.bounds().unwrap_or_default();
        let grid = SampleGrid::new(bounds.inset(self.detail), 2.0 * self.detail);
        let mut queries = Vec::with_capacity(grid.columns * grid.rows);
        for row in 0..grid.rows {
            for column in 0..grid.columns {
                queries.push((grid.at(column as f64, row as f64), self.levels.count));
            }
        }
        let bands = bands_at(&queries);
        let contours = Contours::trace(
            grid,
            &bands,
            self.levels.count,
            3.0 * self.detail,
            &bands_at,
        );

        let stencil = Stencil::from(&shape);
        let mut lines = Vec::new();
        for (level, level_lines) in lines_by_level(&contours).into_iter().enumerate() {
            for line in level_lines {
                for path in stencil.cut(line, KeepSide::Inside) {
                    lines.push(LevelLine { level, path });
                }
            }
        }
        lines
    }
}

fn check_contour_work(cells: &[ExpandingSystemCell], detail: f64) -> Result<()> {
    let sample_steps = |cell: &ExpandingSystemCell| {
        let samples = cell.shape().bounds().unwrap_or_default().area() / (4.0 * detail * detail);
        samples * cell.maps.len() as f64
    };
    let work = WORK_PER_SAMPLE_STEP * cells.iter().map(sample_steps).sum::<f64>();
    check_work(work, "raise `detail`").under("draw")
}

/// Draws the contours of Q, which end under each other where they converge.
pub(super) fn draw_contours(
    cells: &[ExpandingSystemCell],
    system: &ExpandingSystem,
    settings: &ExpandingSettings,
    to_page: Affine,
    context: SourceContext<'_>,
) -> Result<Vec<Mark>> {
    let frame = to_page.transform_rect_bbox(system.view);
    let detail = context.detail.max(frame.width() / MAX_DETAILS_ACROSS);
    check_contour_work(cells, detail)?;

    let means = tones::means(cells, system, to_page);
    let tracer = CellContourTracer {
        system,
        traps: TrapTape::compile(&system.graph, [system.tone_node()]),
        levels: ContourLevels::spanning(&means, settings.levels),
        detail,
    };
    let lines: Vec<LevelLine> = cells
        .par_iter()
        .zip(means)
        .flat_map_iter(|(cell, mean)| tracer.trace(cell, mean))
        .collect();

    let mut by_level = vec![Vec::new(); settings.levels];
    for LevelLine { level, path } in lines {
        by_level[level].push(path);
    }
    let merged = merge_converging(by_level, detail, None, context.monitor)?;
    Ok(strokes(&merged, settings.levels, TOLERANCE))
}
