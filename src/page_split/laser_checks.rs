//! Decides whether a laser's job is still safe when it is burnt page by page.
//!
//! The pages are cut from one sheet, row by row. From any point inside a closed cut, that cut is
//! met again to the right, on the same page or a later one. So it closes no sooner than the last
//! page that has work inside it, and on that page it keeps its place after that work. Cuts that
//! end on each other have no such guarantee, so those may not cross from page to page.

use kurbo::{ParamCurve, Point, Rect};

use super::grid::{GridCell, PageGrid};
use crate::drawing::{Drawing, Layer};
use crate::error::{Error, Result};
use crate::geometry::{Path, distance, segment_distance_squared};
use crate::monitor::Monitor;
use crate::text::counted;

/// A line within this many millimetres of a seam is kept on both of its pages.
const ON_SEAM: f64 = 0.002;
/// Cuts within this many millimetres of each other meet.
const TOUCHING: f64 = 0.02;
const MOVE_SEAMS: &str = "move the seams with another --split-margin or --split-pages size";

/// The coordinates of the lines between columns, and between rows.
struct PageSeams {
    xs: Vec<f64>,
    ys: Vec<f64>,
}

impl PageSeams {
    fn of(grid: &PageGrid) -> Self {
        let corner = |row, column| grid.window(GridCell { row, column }).origin();
        Self {
            xs: (1..grid.columns).map(|it| corner(0, it).x).collect(),
            ys: (1..grid.rows).map(|it| corner(it, 0).y).collect(),
        }
    }

    fn cross(&self, bounds: Rect) -> bool {
        self.xs.iter().any(|&x| bounds.x0 < x && x < bounds.x1)
            || self.ys.iter().any(|&y| bounds.y0 < y && y < bounds.y1)
    }

    /// Returns a point at which the path runs along a seam, if it does.
    fn point_along(&self, path: &Path) -> Option<Point> {
        for segment in path.segments() {
            let points = [0.0, 0.5, 1.0].map(|t| segment.eval(t));
            let is_on_x = |x: &f64| points.iter().all(|it| (it.x - x).abs() <= ON_SEAM);
            let is_on_y = |y: &f64| points.iter().all(|it| (it.y - y).abs() <= ON_SEAM);
            if distance(points[0], points[2]) > TOUCHING
                && (self.xs.iter().any(is_on_x) || self.ys.iter().any(is_on_y))
            {
                return Some(points[1]);
            }
        }
        None
    }
}

/// Refuses a split that would burn a line twice or could free a piece early, and says how to cut
/// any other.
pub(super) fn check(drawing: &Drawing, grid: &PageGrid, monitor: &Monitor<'_>) -> Result<()> {
    let seams = PageSeams::of(grid);
    let mut paths = drawing.layers.iter().flat_map(|layer| &layer.paths);
    if let Some(Point { x, y }) = paths.find_map(|path| seams.point_along(path)) {
        let message = format!(
            "the line at {x:.1}, {y:.1} mm runs along the seam of two pages, and would burn twice"
        );
        return Err(Error::input(message).with_help(MOVE_SEAMS));
    }
    let mut crossing_count = 0;
    for layer in drawing.layers.iter().filter(|it| !it.stages.is_empty()) {
        crossing_count += count_crossing_cuts(layer, &seams)?;
    }
    if crossing_count > 0 {
        let step = grid.step();
        monitor.warn(format!(
            "the seams divide {}, and are not cut themselves. Cut all pages from one sheet, row \
             by row from the upper left, and move it exactly {:.2} mm for each column and {:.2} mm \
             for each row. In another order, or on separate sheets, a piece may come free too soon",
            counted(crossing_count, "cut"),
            step.x,
            step.y
        ));
    }
    Ok(())
}

fn count_crossing_cuts(layer: &Layer, seams: &PageSeams) -> Result<usize> {
    let boxes: Vec<Rect> = layer.paths.iter().map(Path::bounds).collect();
    let mut count = 0;
    for (index, cut) in layer.paths.iter().enumerate() {
        if !seams.cross(boxes[index]) {
            continue;
        }
        count += 1;
        if cut.is_closed() {
            continue;
        }
        for end in [cut.start(), cut.end()] {
            let meets = |other: usize| {
                other != index
                    && boxes[other].inset(TOUCHING).contains(end)
                    && passes_through(&layer.paths[other], end)
            };
            if (0..boxes.len()).any(meets) {
                let message = format!(
                    "a cut that crosses a seam meets another at {:.1}, {:.1} mm, so cutting page \
                     by page could free a piece before the work inside it is done",
                    end.x, end.y
                );
                return Err(Error::input(message)
                    .with_help(format!("set the pieces apart, or {MOVE_SEAMS}")));
            }
        }
    }
    Ok(count)
}

fn passes_through(path: &Path, point: Point) -> bool {
    let corners = path.flatten(TOUCHING / 4.0).0;
    let mut chords = corners.windows(2);
    chords.any(|ends| segment_distance_squared(point, ends[0], ends[1]) <= TOUCHING * TOUCHING)
}
