//! Counts on the CPU how many times the pen passes over each pixel.
//!
//! The pen is a disc that moves along a polyline. A pixel gains a pass each time the disc arrives
//! over its centre. So a segment counts the pixels within a radius of it, except those that the
//! disc already covered at the segment's start, which the segment before has counted. A corner is
//! then one pass, and a line that crosses itself is two. Y points down here, as it does on the
//! page.

use std::ops::Range;

use kurbo::{Point, Rect};

use super::grid::PixelGrid;
use crate::geometry::{Path, bounds_of, distance, segment_distance_squared};

/// Curves are flattened to within the pen's radius divided by this.
const FLATTENING_DIVISOR: f64 = 20.0;

/// What the pen draws between being lowered and being lifted.
pub(super) struct PenStroke {
    pub points: Vec<Point>,
    pub radius: f64,
    /// Whether the stroke is closed and wider than the pen. The pen then leaves its start and comes
    /// back, and the last segment counts the pixels there.
    pub is_loop: bool,
    /// The bounds of the ink, which reaches a radius beyond the points.
    pub bounds: Rect,
}

impl PenStroke {
    pub fn new(path: &Path, radius: f64) -> Self {
        let points = path.flatten(radius / FLATTENING_DIVISOR).0;
        let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
        Self {
            points,
            radius,
            is_loop: path.is_closed() && bounds.size().max_side() > 2.0 * radius,
            bounds: bounds.inset(radius),
        }
    }

    /// Estimates the area that counting this stroke visits. No segment counts for more than
    /// `max_area`, since only the pixels of the picture are visited.
    pub fn swept_area(&self, max_area: f64) -> f64 {
        let diameter = 2.0 * self.radius;
        let segment_area =
            |&[from, to]: &[Point; 2]| (diameter * (distance(from, to) + diameter)).min(max_area);
        let segments: f64 = self.points.array_windows().map(segment_area).sum();
        segments + (diameter * diameter).min(max_area)
    }
}

/// One straight move of the pen.
struct StrokeSegment {
    from: Point,
    to: Point,
    radius: f64,
    /// Whether another move counts the pixels that the pen covers at `from`.
    start_is_counted: bool,
}

impl StrokeSegment {
    /// Returns the least and greatest X at which the move's ink may touch the line at `y`. Only the
    /// part of the move within a radius of that line can reach it.
    fn x_extent(&self, y: f64) -> Range<f64> {
        let Self {
            from, to, radius, ..
        } = *self;
        if from.y == to.y {
            return from.x.min(to.x) - radius..from.x.max(to.x) + radius;
        }
        let x_at = |y: f64| {
            let fraction = ((y - from.y) / (to.y - from.y)).clamp(0.0, 1.0);
            from.x + (to.x - from.x) * fraction
        };
        let above = x_at(y - radius);
        let below = x_at(y + radius);
        above.min(below) - radius..above.max(below) + radius
    }

    fn arrives_over(&self, point: Point) -> bool {
        let radius_squared = self.radius * self.radius;
        segment_distance_squared(point, self.from, self.to) < radius_squared
            && !(self.start_is_counted && (point - self.from).hypot2() < radius_squared)
    }

    fn count_passes(&self, grid: &PixelGrid, rows: &Range<usize>, passes: &mut [u32]) {
        let window = grid.window;
        let pixel_width = grid.pixel_width();
        let pixel_height = grid.pixel_height();
        let top = self.from.y.min(self.to.y) - self.radius;
        let bottom = self.from.y.max(self.to.y) + self.radius;
        let first_row = first_pixel_after(top - window.y0, pixel_height).max(rows.start);
        let end_row = first_pixel_after(bottom - window.y0, pixel_height).min(rows.end);
        let column_after = |x: f64| first_pixel_after(x - window.x0, pixel_width).min(grid.width);

        for row in first_row..end_row {
            let y = window.y0 + (row as f64 + 0.5) * pixel_height;
            let extent = self.x_extent(y);
            let columns = column_after(extent.start)..column_after(extent.end);
            let line = &mut passes[(row - rows.start) * grid.width..];
            for (column, count) in columns.clone().zip(&mut line[columns]) {
                *count += u32::from(self.arrives_over(Point::new(grid.x(column), y)));
            }
        }
    }
}

/// Returns the first pixel whose centre is at least `offset` from the edge of the window.
fn first_pixel_after(offset: f64, pixel_size: f64) -> usize {
    (offset / pixel_size - 0.5).ceil() as usize
}

/// Adds the passes of the strokes to `passes`, which holds a count for each pixel of `rows`.
pub(super) fn count_passes(
    strokes: &[PenStroke],
    grid: &PixelGrid,
    rows: Range<usize>,
    passes: &mut [u32],
) {
    let top = grid.window.y0 + rows.start as f64 * grid.pixel_height();
    let bottom = grid.window.y0 + rows.end as f64 * grid.pixel_height();
    let reaches_rows = |stroke: &&PenStroke| stroke.bounds.y1 >= top && stroke.bounds.y0 <= bottom;
    for stroke in strokes.iter().filter(reaches_rows) {
        // A dot is a single move from its one point to the same point.
        let first_end = if stroke.points.len() > 1 { 1 } else { 0 };
        for end in first_end..stroke.points.len() {
            let pen_move = StrokeSegment {
                from: stroke.points[end.saturating_sub(1)],
                to: stroke.points[end],
                radius: stroke.radius,
                start_is_counted: end > 1 || stroke.is_loop,
            };
            pen_move.count_passes(grid, &rows, passes);
        }
    }
}
