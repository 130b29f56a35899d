//! Pixels over a window of a pattern's space.

use std::ops::Range;

use kurbo::Rect;

/// The top row is at the window's greatest Y.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PixelGrid {
    pub window: Rect,
    pub width: usize,
    pub height: usize,
    /// Samples along each side of a pixel, in a picture. Numbers have one, at the centre.
    pub supersample: usize,
}

impl PixelGrid {
    /// The samples of a picture as pixels of their own, and those of some of its rows.
    pub fn samples(&self, rows: Range<usize>) -> (Self, Range<usize>) {
        let n = self.supersample;
        (
            Self {
                width: self.width * n,
                height: self.height * n,
                supersample: 1,
                ..*self
            },
            rows.start * n..rows.end * n,
        )
    }

    /// A few samples of the same window, from which to judge the whole.
    pub fn coarse(&self) -> Self {
        Self {
            width: 211,
            height: 199,
            supersample: 1,
            ..*self
        }
    }

    pub fn x(&self, column: usize) -> f64 {
        self.window.x0 + self.window.width() * (column as f64 + 0.5) / self.width as f64
    }

    pub fn y(&self, row: usize) -> f64 {
        self.window.y1 - self.window.height() * (row as f64 + 0.5) / self.height as f64
    }

    /// Whether neighbouring samples are too close for `f32` to tell apart well.
    pub fn needs_f64(&self) -> bool {
        let Rect { x0, y0, x1, y1 } = self.window;
        let far = [x0, y0, x1, y1]
            .into_iter()
            .fold(0.0, |far: f64, edge| far.max(edge.abs()));
        let step = (self.window.width() / self.width as f64)
            .min(self.window.height() / self.height as f64);
        step / (self.supersample as f64) < 16.0 * far * f64::from(f32::EPSILON)
            || !(1e-12..1e12).contains(&far)
    }
}
