//! Guards the paper: a wet pen that passes one spot too often tears through.

use kurbo::{Point, Rect};

use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::geometry::{Path, distance};
use crate::monitor::Monitor;

/// From this many passes, a pile-up gets a warning.
const BAD_PASSES: f64 = 25.0;
/// The side in mm of the patch of paper that the warning takes a mean over.
const PATCH: f64 = 0.5;
const MAX_CELLS: f64 = 80e6;
/// A stretch shorter than this many mm, between two full spots, is not worth lowering the pen for.
const SHORTEST_PIECE: f64 = 1.5;

/// Square cells over a drawing.
struct Grid {
    origin: Point,
    cell: f64,
    columns: usize,
    rows: usize,
}

impl Grid {
    fn over(bounds: Rect, cell: f64) -> Self {
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|side| (side / cell) as usize + 1);
        Self {
            origin: bounds.origin(),
            cell,
            columns,
            rows,
        }
    }

    fn locate(&self, p: Point) -> (usize, usize) {
        let offset = (p - self.origin) / self.cell;
        (
            (offset.x as usize).min(self.columns - 1),
            (offset.y as usize).min(self.rows - 1),
        )
    }

    fn index(&self, p: Point) -> usize {
        let (column, row) = self.locate(p);
        row * self.columns + column
    }

    fn centre(&self, column: usize, row: usize) -> Point {
        Point::new(
            self.origin.x + (column as f64 + 0.5) * self.cell,
            self.origin.y + (row as f64 + 0.5) * self.cell,
        )
    }

    /// The cells whose centres a pen of this radius covers, and the one that it is in.
    fn under(&self, p: Point, radius: f64) -> impl Iterator<Item = usize> + '_ {
        let (low, high) = (
            self.locate(p - (radius, radius)),
            self.locate(p + (radius, radius)),
        );
        let square =
            (low.1..=high.1).flat_map(move |row| (low.0..=high.0).map(move |column| (column, row)));
        let disc = square.filter(move |&(column, row)| {
            (self.centre(column, row) - p).hypot2() <= radius * radius
        });
        disc.map(|(column, row)| row * self.columns + column)
            .chain([self.index(p)])
    }
}

/// Calls `visit` with places and points along a path, at most `step` apart, and the distance since the last.
fn pace(path: &Path, step: f64, mut visit: impl FnMut(f64, Point, f64)) {
    let (mut from, mut a) = (0.0, path.start());
    visit(from, a, 0.0);
    for (to, b) in path.stations(step / 8.0).skip(1) {
        let length = distance(a, b);
        let steps = (length / step).ceil().max(1.0);
        for i in 1..=steps as usize {
            let share = i as f64 / steps;
            visit(
                if share == 1.0 {
                    to
                } else {
                    from + (to - from) * share
                },
                a.lerp(b, share),
                length / steps,
            );
        }
        (from, a) = (to, b);
    }
}

/// Warns of the spot with the most ink, if it has too much.
pub(super) fn warn_of_pile_up(drawing: &Drawing, monitor: &Monitor<'_>) {
    let Some(bounds) = drawing.bounds() else {
        return;
    };
    let grid = Grid::over(bounds, PATCH.max(bounds.size().max_side() / 2000.0));
    let chords = |path: &Path| {
        path.points()
            .windows(2)
            .map(|ends| distance(ends[0], ends[1]))
            .sum::<f64>()
    };
    let total: f64 = drawing
        .layers
        .iter()
        .flat_map(|layer| &layer.paths)
        .map(chords)
        .sum();
    let mut inked = vec![0f32; grid.columns * grid.rows];
    for layer in &drawing.layers {
        // A pen wider than a patch wets it once, not more.
        let width = layer.pen.width.min(grid.cell);
        for path in &layer.paths {
            pace(path, grid.cell.max(total / 2e7), |_, p, moved| {
                inked[grid.index(p)] +=
                    (width * if path.is_dot() { width * 0.785 } else { moved }) as f32;
            });
        }
    }
    let (worst, area) =
        inked.iter().enumerate().fold(
            (0, 0.0),
            |worst, (i, &area)| if area > worst.1 { (i, area) } else { worst },
        );
    let passes = f64::from(area) / (grid.cell * grid.cell);
    if passes >= BAD_PASSES {
        let Point { x, y } = grid.centre(worst % grid.columns, worst / grid.columns);
        monitor.warn(format!(
            "the pen passes about {passes:.0} times over ({x:.0}, {y:.0}) mm, where a wet pen may tear the paper; \
             `--set plot.max_passes=12` leaves out the excess"
        ));
    }
}

/// How often each cell has been inked.
struct Paper {
    grid: Grid,
    passes: Vec<u16>,
    /// When each cell was last under the pen. A pen that is still over a cell is making the same pass.
    touched: Vec<u32>,
    clock: u32,
    most: u16,
}

impl Paper {
    fn is_full(&self, p: Point, radius: f64) -> bool {
        self.grid
            .under(p, radius)
            .any(|cell| self.passes[cell] >= self.most && self.touched[cell] != self.clock)
    }

    fn ink(&mut self, p: Point, radius: f64) {
        let before = self.clock;
        self.clock = self.clock.wrapping_add(1);
        for cell in self.grid.under(p, radius) {
            let same_pass = [before, self.clock].contains(&self.touched[cell]);
            self.passes[cell] = self.passes[cell].saturating_add(u16::from(!same_pass));
            self.touched[cell] = self.clock;
        }
    }

    fn lift(&mut self) {
        self.clock = self.clock.wrapping_add(1);
    }

    /// Inks the parts of a path that there is room for, and returns them.
    fn draw(&mut self, path: &Path, radius: f64) -> Vec<Path> {
        let mut pieces = Vec::new();
        // The stretch with room so far: where it starts and ends, its length, and its points not yet inked.
        let mut open: Option<(f64, f64, f64)> = None;
        let mut held: Vec<Point> = Vec::new();
        self.lift();
        pace(path, self.grid.cell, |place, p, moved| {
            if self.is_full(p, radius) {
                pieces.extend(
                    open.take()
                        .filter(|it| it.2 >= SHORTEST_PIECE)
                        .map(|(from, to, _)| path.section(from, to)),
                );
                held.clear();
                return self.lift();
            }
            let (from, _, length) = open.map_or((place, place, 0.0), |(from, to, length)| {
                (from, to, length + moved)
            });
            open = Some((from, place, length));
            held.push(p);
            if length >= SHORTEST_PIECE {
                held.drain(..).for_each(|p| self.ink(p, radius));
            }
        });
        if let Some((from, to, _)) =
            open.filter(|&(from, _, length)| from == 0.0 || length >= SHORTEST_PIECE)
        {
            held.into_iter().for_each(|p| self.ink(p, radius));
            pieces.push(path.section(from, to));
        }
        pieces
    }
}

/// Leaves out ink where `most` passes of any pens lie already. Returns the length left out.
pub(super) fn limit(drawing: &mut Drawing, most: u32) -> Result<f64> {
    let Some(bounds) = drawing.bounds() else {
        return Ok(0.0);
    };
    let widths = || drawing.layers.iter().map(|layer| layer.pen.width);
    let bounds = bounds.inset(widths().fold(0.0, f64::max));
    // Cells resolve the finest pen, as far as memory allows and the broadest pen stays quick to stamp.
    let cell = (widths().fold(f64::MAX, f64::min) / 3.0).max(widths().fold(0.02, f64::max) / 12.0);
    let grid = Grid::over(bounds, cell.max((bounds.area() / MAX_CELLS).sqrt()));
    let cells = grid.columns * grid.rows;
    let mut paper = Paper {
        grid,
        passes: vec![0; cells],
        touched: vec![0; cells],
        clock: 0,
        most: most as u16,
    };

    let length = |drawing: &Drawing| {
        drawing
            .layers
            .iter()
            .flat_map(|layer| &layer.paths)
            .map(Path::length)
            .sum::<f64>()
    };
    let before = length(drawing);
    if before / paper.grid.cell > 1e9 {
        return Err(Error::input(format!(
            "{:.0} km of ink is past the limit for counting passes",
            before / 1e6
        ))
        .with_help("draw less, or use a broader pen")
        .under("max_passes"));
    }
    for layer in &mut drawing.layers {
        // A little inside the nib, so that lines which just touch, as in a solid hatch, do not count as a pile.
        let radius = layer.pen.width * 0.45;
        layer.paths = layer
            .paths
            .iter()
            .flat_map(|path| paper.draw(path, radius))
            .collect();
    }
    drawing.layers.retain(|layer| !layer.is_empty());
    Ok((before - length(drawing)).max(0.0))
}
