//! The grid of pixels that a preview lays over a window of a pattern's plane.

use std::ops::Range;

use kurbo::{Affine, Rect, Vec2};

/// Samples must be this many rounding errors of `f32` apart, or the picture looks blocky.
const MIN_F32_STEPS_PER_SAMPLE: f64 = 16.0;
/// Outside this range, the powers of a coordinate soon overflow or underflow `f32`.
const F32_MAGNITUDES: Range<f64> = 1e-12..1e12;

/// A grid of pixels over a window. For a pattern, Y points up, so the top row is at the greatest Y.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PixelGrid {
    pub window: Rect,
    pub width: usize,
    pub height: usize,
    /// The number of samples along each side of a pixel in a PNG. An NPY file always takes one
    /// sample, at the pixel's centre.
    pub supersample: usize,
}

impl PixelGrid {
    /// Returns a grid of another size over the same window, with one sample to a pixel.
    pub fn resized(&self, width: usize, height: usize) -> Self {
        Self {
            window: self.window,
            width,
            height,
            supersample: 1,
        }
    }

    /// Returns the finer grid that has a pixel for each sample of this one.
    pub fn sample_grid(&self) -> Self {
        self.resized(
            self.width * self.supersample,
            self.height * self.supersample,
        )
    }

    /// Returns the rows of [`Self::sample_grid`] that make up some rows of this grid.
    pub fn sample_rows(&self, rows: Range<usize>) -> Range<usize> {
        rows.start * self.supersample..rows.end * self.supersample
    }

    pub fn sample_count(&self) -> usize {
        self.width * self.height * self.supersample.pow(2)
    }

    /// Returns a small grid from which to estimate the range of the whole picture's values. Its
    /// sides are prime, so that it does not fall in step with a periodic pattern.
    pub fn coarse(&self) -> Self {
        self.resized(211, 199)
    }

    /// Divides the rows into strips of about `pixels_per_strip` pixels, from the top down.
    pub fn strips(&self, pixels_per_strip: usize) -> impl Iterator<Item = Range<usize>> {
        let height = self.height;
        let strip_height = pixels_per_strip.div_ceil(self.width).max(1);
        (0..height)
            .step_by(strip_height)
            .map(move |first| first..height.min(first + strip_height))
    }

    pub fn pixel_width(&self) -> f64 {
        self.window.width() / self.width as f64
    }

    pub fn pixel_height(&self) -> f64 {
        self.window.height() / self.height as f64
    }

    /// Returns the X of the centres of a column's pixels.
    pub fn x(&self, column: usize) -> f64 {
        self.window.x0 + self.window.width() * (column as f64 + 0.5) / self.width as f64
    }

    /// Returns the Y of the centres of a row's pixels, where Y points up.
    pub fn y(&self, row: usize) -> f64 {
        self.window.y1 - self.window.height() * (row as f64 + 0.5) / self.height as f64
    }

    /// Maps the page, where Y points down, to the pixels of a strip that starts at `first_row`.
    pub(super) fn page_to_pixels(&self, first_row: usize) -> Affine {
        let scale = Affine::scale_non_uniform(
            self.width as f64 / self.window.width(),
            self.height as f64 / self.window.height(),
        );
        let to_picture = scale * Affine::translate(-self.window.origin().to_vec2());
        to_picture.then_translate(Vec2::new(0.0, -(first_row as f64)))
    }

    /// Tells whether `f32` is too coarse to tell neighbouring samples apart, or too short of range.
    pub fn needs_f64(&self) -> bool {
        let Rect { x0, y0, x1, y1 } = self.window;
        let magnitude = x0.abs().max(y0.abs()).max(x1.abs()).max(y1.abs());
        let spacing = self.pixel_width().min(self.pixel_height()) / self.supersample as f64;
        let min_spacing = MIN_F32_STEPS_PER_SAMPLE * magnitude * f64::from(f32::EPSILON);
        spacing < min_spacing || !F32_MAGNITUDES.contains(&magnitude)
    }
}
