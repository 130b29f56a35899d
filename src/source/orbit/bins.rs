//! The bins of a density histogram, and which bin a point falls in.

use std::ops::Range;

use kurbo::{Point, Vec2};

use crate::formula::LANES;
use crate::raster::PixelGrid;

/// A bin for each pixel in some rows of a grid, numbered row by row.
///
/// A point outside those rows gets the index [`Self::count`]. A caller that keeps one spare bin
/// there can count points without a branch.
#[derive(Clone, Copy)]
pub(super) struct BinGrid {
    /// The top left corner of the whole grid.
    pub origin: Point,
    /// The number of bins to a unit. It is negative along Y, which points up as the rows go down.
    pub scale: Vec2,
    pub width: usize,
    pub first_row: usize,
    /// The row after the last.
    pub end_row: usize,
}

impl BinGrid {
    pub fn new(grid: &PixelGrid, rows: Range<usize>) -> Self {
        Self {
            origin: Point::new(grid.window.x0, grid.window.y1),
            scale: Vec2::new(
                grid.width as f64 / grid.window.width(),
                -(grid.height as f64) / grid.window.height(),
            ),
            width: grid.width,
            first_row: rows.start,
            end_row: rows.end,
        }
    }

    fn height(&self) -> usize {
        self.end_row - self.first_row
    }

    pub fn count(&self) -> usize {
        self.width * self.height()
    }

    pub fn index_of(&self, point: Point) -> usize {
        let column = (point.x - self.origin.x) * self.scale.x;
        let row = (point.y - self.origin.y) * self.scale.y - self.first_row as f64;
        let is_inside = (0.0..self.width as f64).contains(&column)
            && (0.0..self.height() as f64).contains(&row);
        if is_inside {
            row as usize * self.width + column as usize
        } else {
            self.count()
        }
    }

    /// Finds the bin of the point in each lane. The loop avoids `&&` and casts from floats, either
    /// of which would keep it from being vectorised.
    #[inline(always)]
    pub fn indices_of(&self, [xs, ys]: [&[f32; LANES]; 2], indices: &mut [u32; LANES]) {
        let left = self.origin.x as f32;
        let top = self.origin.y as f32;
        let x_scale = self.scale.x as f32;
        let y_scale = self.scale.y as f32;
        let width = self.width as f32;
        let first_row = self.first_row as f32;
        let end_row = self.end_row as f32;
        for lane in 0..LANES {
            let column = ((xs[lane] - left) * x_scale).floor();
            let row = ((ys[lane] - top) * y_scale).floor();
            let is_inside =
                (column >= 0.0) & (column < width) & (row >= first_row) & (row < end_row);
            // For a point outside, this is nonsense that may overflow, and is not used.
            let index = whole_to_u32(row - first_row)
                .wrapping_mul(self.width as u32)
                .wrapping_add(whole_to_u32(column));
            indices[lane] = if is_inside {
                index
            } else {
                self.count() as u32
            };
        }
    }
}

/// Converts a whole number below 2²³. Adding 2²³ moves it into the low bits of the mantissa.
#[inline(always)]
fn whole_to_u32(whole: f32) -> u32 {
    const MANTISSA_RANGE: u32 = 1 << 23;
    (whole + MANTISSA_RANGE as f32).to_bits() & (MANTISSA_RANGE - 1)
}
