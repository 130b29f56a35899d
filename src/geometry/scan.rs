//! Finds where evenly spaced horizontal rows pass through filled shapes.
//!
//! Each shape's rings are walked to list where they cross the rows. Sorted along a row, the
//! crossings give the shape's spans by its own fill rule. The spans of all shapes are then united
//! row by row, so no boolean operation on polygons is needed, and what two shapes cover is in one
//! span. A ring that lies wholly between two rows is not seen, and is counted as missed.

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::{FillRule, Shape, bounds_of};

/// Curves are followed within this many millimetres.
const FLATNESS: f64 = 0.01;
/// Spans this close are one, because two shapes may flatten a shared edge differently.
const MAX_SEAM: f64 = 2.5 * FLATNESS;
/// A span or a ring that is smaller than this is a rounding error.
const MIN_SIZE: f64 = 0.005;
/// A row is tested this far from where it lies. On a round coordinate, it could run along the
/// hairline crack that rounding leaves between two abutting shapes.
const PROBE_OFFSET: f64 = 0.000_371;

/// A stretch of one row, from left to right.
#[derive(Debug, Clone, Copy)]
pub(crate) struct RowSpan {
    pub row: i64,
    pub left: f64,
    pub right: f64,
}

struct FlatShape {
    rings: Vec<Vec<Point>>,
    rule: FillRule,
}

struct ScanlineCrossing {
    row: i64,
    x: f64,
    /// This is 1 or -1, by the way that the ring runs.
    winding: i64,
}

/// Shapes, and one grid of rows that is centred on them all.
pub(crate) struct RowScanner {
    shapes: Vec<FlatShape>,
    first_y: f64,
    spacing: f64,
}

impl RowScanner {
    /// Lays the rows over the shapes as they are after `transform`.
    pub fn new(shapes: &[Shape], transform: Affine, spacing: f64) -> Self {
        let flatten = |shape: &Shape| {
            let mut rings = Vec::new();
            for ring in &shape.rings {
                let mut points = ring.flatten(FLATNESS).0;
                points.push(ring.start());
                rings.push(points.into_iter().map(|point| transform * point).collect());
            }
            let rule = shape.rule;
            FlatShape { rings, rule }
        };
        let shapes: Vec<FlatShape> = shapes.par_iter().map(flatten).collect();
        let points = shapes.iter().flat_map(|shape| &shape.rings).flatten();
        let bounds = bounds_of(points.copied()).unwrap_or_default();
        let row_count = (bounds.height() / spacing).round().max(1.0);
        Self {
            shapes,
            first_y: bounds.center().y - (row_count - 1.0) * spacing / 2.0,
            spacing,
        }
    }

    pub fn row_y(&self, row: i64) -> f64 {
        self.first_y + row as f64 * self.spacing
    }

    /// Returns the first row at or beyond a point. Both edges at a corner get the same answer, so a
    /// ring crosses every row an even number of times.
    fn row_after(&self, point: Point) -> i64 {
        ((point.y - self.first_y - PROBE_OFFSET) / self.spacing).ceil() as i64
    }

    fn rings(&self) -> impl Iterator<Item = &Vec<Point>> {
        self.shapes.iter().flat_map(|shape| &shape.rings)
    }

    fn crossings_of(&self, ring: &[Point]) -> u64 {
        let rows_crossed = |&[a, b]: &[Point; 2]| self.row_after(a).abs_diff(self.row_after(b));
        ring.array_windows().map(rows_crossed).sum()
    }

    /// Returns how many spans there are at most, without finding them.
    pub fn max_span_count(&self) -> u64 {
        self.rings().map(|ring| self.crossings_of(ring) / 2).sum()
    }

    /// Counts the rings that no row meets.
    pub fn missed_ring_count(&self) -> usize {
        let is_missed = |ring: &&Vec<Point>| {
            let bounds = bounds_of(ring.iter().copied()).unwrap_or_default();
            bounds.size().min_side() >= MIN_SIZE && self.crossings_of(ring) == 0
        };
        self.rings().filter(is_missed).count()
    }

    /// Returns the spans of the shapes' union, by row and then from left to right.
    pub fn spans(&self) -> Vec<RowSpan> {
        let mut spans: Vec<RowSpan> = self
            .shapes
            .par_iter()
            .flat_map_iter(|shape| self.spans_of(shape))
            .collect();
        spans.par_sort_unstable_by(|a, b| a.row.cmp(&b.row).then(a.left.total_cmp(&b.left)));
        spans.dedup_by(|next, kept| {
            let touches = next.row == kept.row && next.left <= kept.right + MAX_SEAM;
            if touches {
                kept.right = kept.right.max(next.right);
            }
            touches
        });
        spans.retain(|span| span.right - span.left >= MIN_SIZE);
        spans
    }

    fn spans_of(&self, shape: &FlatShape) -> Vec<RowSpan> {
        let mut crossings = Vec::new();
        for &[a, b] in shape.rings.iter().flat_map(|ring| ring.array_windows()) {
            let from = self.row_after(a);
            let to = self.row_after(b);
            for row in from.min(to)..from.max(to) {
                let share = (self.row_y(row) + PROBE_OFFSET - a.y) / (b.y - a.y);
                crossings.push(ScanlineCrossing {
                    row,
                    x: a.lerp(b, share.clamp(0.0, 1.0)).x,
                    winding: (to - from).signum(),
                });
            }
        }
        crossings.sort_by(|a, b| a.row.cmp(&b.row).then(a.x.total_cmp(&b.x)));

        let mut spans = Vec::new();
        let mut winding = 0;
        for [entry, exit] in crossings.array_windows() {
            // The winding number is back at 0 at the end of each row.
            winding += entry.winding;
            let is_inside = match shape.rule {
                FillRule::NonZero => winding != 0,
                FillRule::EvenOdd => winding % 2 != 0,
            };
            if is_inside {
                spans.push(RowSpan {
                    row: entry.row,
                    left: entry.x,
                    right: exit.x,
                });
            }
        }
        spans
    }
}
