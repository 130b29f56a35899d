//! A shape's signed distance, sampled on a grid so that most queries need not visit its edges.

use kurbo::{Point, Rect, Vec2};

use super::edge_tree::EdgeTree;

/// The number of cells along the longer side of the shape.
const CELLS_ACROSS: f64 = 80.0;
/// The grid reaches this many cells beyond the shape, since most queries come from just outside.
const MARGIN_CELLS: f64 = CELLS_ACROSS / 5.0;
/// No point of a unit cell is this far from its centre: the value is just over √2 / 2.
const HALF_DIAGONAL: f64 = 0.7072;
/// Rows beyond this one are refused before their index can overflow.
const MAX_ROW: f64 = 1e6;

/// Signed distances at the centres of square cells, negative inside the shape.
#[derive(Debug, Clone)]
pub(super) struct DistanceGrid {
    pub origin: Point,
    pub cell_size: f64,
    columns: usize,
    rows: usize,
    distances: Vec<f32>,
}

/// A signed distance that is off by at most `error`.
#[derive(Clone, Copy)]
pub(super) struct DistanceEstimate {
    pub value: f64,
    pub error: f64,
}

impl DistanceEstimate {
    /// Tells whether the true distance is sure to have the same sign.
    #[inline]
    pub fn has_certain_sign(self) -> bool {
        self.value.abs() > self.error
    }
}

impl DistanceGrid {
    pub fn new(edges: &EdgeTree, bounds: Rect) -> Self {
        let cell_size = bounds.size().max_side() / CELLS_ACROSS;
        let bounds = bounds.inset(MARGIN_CELLS * cell_size);
        let columns = (bounds.width() / cell_size).ceil() as usize;
        let rows = (bounds.height() / cell_size).ceil() as usize;
        let mut grid = Self {
            origin: bounds.origin(),
            cell_size,
            columns,
            rows,
            distances: Vec::new(),
        };
        grid.distances = (0..columns * rows)
            .map(|index| edges.signed_distance(grid.cell_centre(index)) as f32)
            .collect();
        grid
    }

    fn cell_centre(&self, index: usize) -> Point {
        let column = (index % self.columns) as f64;
        let row = (index / self.columns) as f64;
        self.origin + Vec2::new(column + 0.5, row + 0.5) * self.cell_size
    }

    /// Returns each cell's centre with the signed distance there.
    pub fn samples(&self) -> impl Iterator<Item = (Point, f64)> {
        let cells = self.distances.iter().enumerate();
        cells.map(|(index, &distance)| (self.cell_centre(index), f64::from(distance)))
    }

    /// Blends the four samples around a point. Beyond the grid, the way to its edge is added.
    #[inline]
    pub fn interpolate(&self, point: Point) -> f64 {
        let place = (point - self.origin) / self.cell_size - Vec2::new(0.5, 0.5);
        let x = place.x.clamp(0.0, self.columns as f64 - 1.001);
        let y = place.y.clamp(0.0, self.rows as f64 - 1.001);
        let first = y as usize * self.columns + x as usize;
        let along_row = |index: usize| {
            let left = f64::from(self.distances[index]);
            left + (f64::from(self.distances[index + 1]) - left) * (x - f64::from(x as u32))
        };
        let upper = along_row(first);
        let blended = upper + (along_row(first + self.columns) - upper) * (y - f64::from(y as u32));
        let beyond = place - Vec2::new(x, y);
        if beyond == Vec2::ZERO {
            return blended;
        }
        blended + beyond.hypot2().sqrt() * self.cell_size
    }

    /// Estimates the signed distance at a point, unless the point is off the grid.
    #[inline]
    pub fn estimate(&self, point: Point) -> Option<DistanceEstimate> {
        let Vec2 { x, y } = (point - self.origin) / self.cell_size;
        let in_range = x >= 0.0 && y >= 0.0 && (x as usize) < self.columns && y < MAX_ROW;
        if !in_range {
            return None;
        }
        let value = *self.distances.get(y as usize * self.columns + x as usize)?;
        Some(DistanceEstimate {
            value: value.into(),
            error: self.cell_size * HALF_DIAGONAL,
        })
    }
}
