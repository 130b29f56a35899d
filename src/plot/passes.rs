//! Protects the paper, which tears where a wet pen passes too often.
//!
//! The warning adds up the inked area in each cell of a coarse grid, which is cheap enough to do
//! for every drawing. The limit, `max_passes`, instead stamps the pen's nib along every path on a
//! fine grid, in the order of the paths, and lifts the pen wherever a cell under it is full. On a
//! very large drawing both grids grow coarser, to bound the memory.

use kurbo::{Point, Rect};

use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::geometry::{Path, distance};
use crate::monitor::Monitor;

/// From this many passes, a pile-up gets a warning.
const WARNING_PASSES: f64 = 25.0;
/// The warning takes its mean over square patches of paper with a side of this many millimetres.
const PATCH_SIZE: f64 = 0.5;
/// These two limits bound the warning's memory and time.
const MAX_PATCHES_PER_SIDE: f64 = 2000.0;
const MAX_WARNING_SAMPLES: f64 = 2e7;
/// A dot covers this share, about π/4, of the square around it.
const DOT_COVERAGE: f64 = 0.785;

/// These two limits bound the memory and time for counting passes.
const MAX_CELLS: f64 = 80e6;
const MAX_STAMPS: f64 = 1e9;
/// The finest pen is this many cells wide, where the other limits allow.
const CELLS_ACROSS_FINEST_PEN: f64 = 3.0;
/// The broadest pen is at most this many cells wide, so that it stays quick to stamp.
const CELLS_ACROSS_BROADEST_PEN: f64 = 12.0;
/// In sizing the cells, the broadest pen counts as at least this many millimetres wide.
const MIN_PEN_WIDTH: f64 = 0.02;
/// The stamp's radius is this share of the pen's width. It is a little under a half, so that lines
/// which just touch, as in a solid hatch, do not count as a pile-up.
const STAMP_RADIUS: f64 = 0.45;
/// A piece that is cut to less than this many millimetres is not worth lowering the pen for.
const MIN_PIECE_LENGTH: f64 = 1.5;

/// Square cells over a drawing, numbered row by row.
struct PaperGrid {
    origin: Point,
    cell_size: f64,
    columns: usize,
    rows: usize,
}

impl PaperGrid {
    fn covering(bounds: Rect, cell_size: f64) -> Self {
        Self {
            origin: bounds.origin(),
            cell_size,
            columns: (bounds.width() / cell_size) as usize + 1,
            rows: (bounds.height() / cell_size) as usize + 1,
        }
    }

    fn cell_count(&self) -> usize {
        self.columns * self.rows
    }

    fn column_and_row(&self, point: Point) -> (usize, usize) {
        let offset = (point - self.origin) / self.cell_size;
        let column = (offset.x as usize).min(self.columns - 1);
        let row = (offset.y as usize).min(self.rows - 1);
        (column, row)
    }

    fn cell_at(&self, point: Point) -> usize {
        let (column, row) = self.column_and_row(point);
        row * self.columns + column
    }

    fn centre(&self, column: usize, row: usize) -> Point {
        Point::new(
            self.origin.x + (column as f64 + 0.5) * self.cell_size,
            self.origin.y + (row as f64 + 0.5) * self.cell_size,
        )
    }

    /// Lists the cells whose centres the pen covers, and then the cell that the pen is in.
    fn cells_under(&self, pen: Point, radius: f64) -> impl Iterator<Item = usize> + '_ {
        let (left, top) = self.column_and_row(pen - (radius, radius));
        let (right, bottom) = self.column_and_row(pen + (radius, radius));
        let square =
            (top..=bottom).flat_map(move |row| (left..=right).map(move |column| (column, row)));
        let disc = square.filter(move |&(column, row)| {
            (self.centre(column, row) - pen).hypot2() <= radius * radius
        });
        disc.map(|(column, row)| row * self.columns + column)
            .chain([self.cell_at(pen)])
    }
}

#[derive(Clone, Copy)]
struct PathSample {
    /// A segment's index plus the parameter along that segment.
    place: f64,
    point: Point,
    /// The distance from the sample before.
    step_length: f64,
}

/// Calls `visit` with samples along a path, at most `max_step` apart.
fn sample_path(path: &Path, max_step: f64, mut visit: impl FnMut(PathSample)) {
    let mut start_place = 0.0;
    let mut start = path.start();
    visit(PathSample {
        place: start_place,
        point: start,
        step_length: 0.0,
    });
    let flatness = max_step / 8.0;
    for (end_place, end) in path.flatten_with_places(flatness).skip(1) {
        let chord = distance(start, end);
        let steps = (chord / max_step).ceil().max(1.0);
        for step in 1..=steps as usize {
            let t = step as f64 / steps;
            // The last place must be exact, since a path may be cut there.
            let place = if t == 1.0 {
                end_place
            } else {
                start_place + (end_place - start_place) * t
            };
            visit(PathSample {
                place,
                point: start.lerp(end, t),
                step_length: chord / steps,
            });
        }
        start_place = end_place;
        start = end;
    }
}

fn all_paths(drawing: &Drawing) -> impl Iterator<Item = &Path> {
    drawing.layers.iter().flat_map(|layer| &layer.paths)
}

/// Warns of the spot with the most ink, if it has too much.
pub(super) fn warn_of_pile_up(drawing: &Drawing, monitor: &Monitor<'_>) {
    let Some(bounds) = drawing.bounds() else {
        return;
    };
    let patch_size = PATCH_SIZE.max(bounds.size().max_side() / MAX_PATCHES_PER_SIDE);
    let grid = PaperGrid::covering(bounds, patch_size);
    let mut worst_cell = 0;
    let mut worst_area = 0.0;
    for (cell, area) in inked_areas(drawing, &grid).into_iter().enumerate() {
        if area > worst_area {
            worst_cell = cell;
            worst_area = area;
        }
    }
    let passes = f64::from(worst_area) / (patch_size * patch_size);
    if passes >= WARNING_PASSES {
        let Point { x, y } = grid.centre(worst_cell % grid.columns, worst_cell / grid.columns);
        monitor.warn(format!(
            "the pen passes about {passes:.0} times over ({x:.0}, {y:.0}) mm, where a wet pen may \
             tear the paper; `--set plot.max_passes=12` leaves out the excess"
        ));
    }
}

/// Adds up the area that the pens ink in each cell, counting every pass.
fn inked_areas(drawing: &Drawing, grid: &PaperGrid) -> Vec<f32> {
    let rough_length = |path: &Path| -> f64 {
        path.points()
            .windows(2)
            .map(|ends| distance(ends[0], ends[1]))
            .sum()
    };
    let total_length: f64 = all_paths(drawing).map(rough_length).sum();
    let max_step = grid.cell_size.max(total_length / MAX_WARNING_SAMPLES);
    let mut areas = vec![0f32; grid.cell_count()];
    for layer in &drawing.layers {
        // A pen that is wider than a cell still wets it only once.
        let width = layer.pen.width.min(grid.cell_size);
        for path in &layer.paths {
            sample_path(path, max_step, |sample| {
                let length = if path.is_dot() {
                    width * DOT_COVERAGE
                } else {
                    sample.step_length
                };
                areas[grid.cell_at(sample.point)] += (width * length) as f32;
            });
        }
    }
    areas
}

/// Counts how often the pen has passed over each cell.
struct PassCounter {
    grid: PaperGrid,
    passes: Vec<u16>,
    /// When each cell was last under the pen. A pen that is still over it is making the same pass.
    last_stamped: Vec<u32>,
    /// Advances with each stamp and each lift of the pen.
    clock: u32,
    max_passes: u16,
}

/// A part of a path that meets no full cell, between two places on that path.
struct DrawableSpan {
    from: f64,
    to: f64,
    length: f64,
}

impl PassCounter {
    fn new(grid: PaperGrid, max_passes: u16) -> Self {
        Self {
            passes: vec![0; grid.cell_count()],
            last_stamped: vec![0; grid.cell_count()],
            grid,
            clock: 0,
            max_passes,
        }
    }

    fn is_full(&self, pen: Point, radius: f64) -> bool {
        self.grid.cells_under(pen, radius).any(|cell| {
            self.passes[cell] >= self.max_passes && self.last_stamped[cell] != self.clock
        })
    }

    fn stamp(&mut self, pen: Point, radius: f64) {
        let previous = self.clock;
        self.clock = self.clock.wrapping_add(1);
        for cell in self.grid.cells_under(pen, radius) {
            let last = self.last_stamped[cell];
            let is_new_pass = last != previous && last != self.clock;
            self.passes[cell] = self.passes[cell].saturating_add(u16::from(is_new_pass));
            self.last_stamped[cell] = self.clock;
        }
    }

    fn lift_pen(&mut self) {
        self.clock = self.clock.wrapping_add(1);
    }

    /// Stamps the parts of a path that the paper can still take, and returns them.
    fn draw(&mut self, path: &Path, radius: f64) -> Vec<Path> {
        let mut pieces = Vec::new();
        let mut current: Option<DrawableSpan> = None;
        // A span's points are not stamped until it is long enough to be kept.
        let mut unstamped: Vec<Point> = Vec::new();
        self.lift_pen();
        sample_path(path, self.grid.cell_size, |sample| {
            if self.is_full(sample.point, radius) {
                if let Some(span) = current.take()
                    && span.length >= MIN_PIECE_LENGTH
                {
                    pieces.push(path.section(span.from, span.to));
                }
                unstamped.clear();
                self.lift_pen();
                return;
            }
            let span = match &mut current {
                Some(span) => {
                    span.to = sample.place;
                    span.length += sample.step_length;
                    span
                }
                None => current.insert(DrawableSpan {
                    from: sample.place,
                    to: sample.place,
                    length: 0.0,
                }),
            };
            unstamped.push(sample.point);
            if span.length >= MIN_PIECE_LENGTH {
                for point in unstamped.drain(..) {
                    self.stamp(point, radius);
                }
            }
        });
        // A path that was never cut is kept, however short it is.
        if let Some(span) = current
            && (span.from == 0.0 || span.length >= MIN_PIECE_LENGTH)
        {
            for point in unstamped {
                self.stamp(point, radius);
            }
            pieces.push(path.section(span.from, span.to));
        }
        pieces
    }
}

/// Leaves out ink where any pens have passed `max_passes` times, and returns the length left out.
pub(super) fn limit_passes(drawing: &mut Drawing, max_passes: u32) -> Result<f64> {
    let Some(bounds) = drawing.bounds() else {
        return Ok(0.0);
    };
    let grid = grid_for_pens(drawing, bounds);
    let length_before: f64 = all_paths(drawing).map(Path::length).sum();
    if length_before / grid.cell_size > MAX_STAMPS {
        let kilometres = length_before / 1e6;
        let message = format!("{kilometres:.0} km of ink is past the limit for counting passes");
        return Err(Error::input(message)
            .with_help("draw less, or use a broader pen")
            .under("max_passes"));
    }
    let mut counter = PassCounter::new(grid, max_passes as u16);
    for layer in &mut drawing.layers {
        let radius = layer.pen.width * STAMP_RADIUS;
        let mut kept = Vec::new();
        for path in &layer.paths {
            kept.extend(counter.draw(path, radius));
        }
        layer.paths = kept;
    }
    drawing.layers.retain(|layer| !layer.is_empty());
    let length_after: f64 = all_paths(drawing).map(Path::length).sum();
    Ok((length_before - length_after).max(0.0))
}

/// Makes a grid that resolves the finest pen, as far as memory and the broadest pen allow.
fn grid_for_pens(drawing: &Drawing, bounds: Rect) -> PaperGrid {
    let mut finest = f64::MAX;
    let mut broadest: f64 = 0.0;
    for layer in &drawing.layers {
        finest = finest.min(layer.pen.width);
        broadest = broadest.max(layer.pen.width);
    }
    let bounds = bounds.inset(broadest);
    let cell_size = (finest / CELLS_ACROSS_FINEST_PEN)
        .max(broadest.max(MIN_PEN_WIDTH) / CELLS_ACROSS_BROADEST_PEN)
        .max((bounds.area() / MAX_CELLS).sqrt());
    PaperGrid::covering(bounds, cell_size)
}
