//! A drawing's proof as a preview, for patterns that have no picture of their own.

use std::ops::Range;

use super::grid::PixelGrid;
use super::image::{PreviewImage, StripContext};
use super::palette::PixelFormat;
use crate::drawing::{Colour, Drawing};
use crate::error::Result;
use crate::proof::{Overlays, Rasteriser};

const PIXELS_PER_STRIP: usize = 16 << 20;

pub(crate) struct ProofImage {
    rasteriser: Rasteriser,
    paper: Colour,
}

impl ProofImage {
    pub fn new(drawing: &Drawing) -> Result<Self> {
        let overlays = Overlays {
            travel: false,
            flaws: true,
            material: false,
        };
        Ok(Self {
            rasteriser: Rasteriser::new(drawing, overlays)?,
            paper: drawing.paper,
        })
    }
}

impl PreviewImage for ProofImage {
    fn numpy_dtype(&self) -> Option<&'static str> {
        None
    }

    fn numbers(&self, _: &PixelGrid, _: Range<usize>, _: StripContext<'_>) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        format: PixelFormat,
        _: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let transform = grid.page_to_pixels(rows.start);
        let size = [grid.width as u32, rows.len() as u32];
        let background = if format.has_alpha {
            None
        } else {
            Some(self.paper)
        };
        let strip = self.rasteriser.rasterise(transform, size, background)?;

        let pixel_bytes = format.bytes_per_pixel();
        let mut bytes = Vec::with_capacity(strip.pixels().len() * pixel_bytes);
        for pixel in strip.pixels() {
            let colour = pixel.demultiply();
            let channels = [colour.red(), colour.green(), colour.blue(), colour.alpha()];
            let packed = format.pack_srgb(channels.map(|channel| f32::from(channel) / 255.0));
            bytes.extend_from_slice(&packed[..pixel_bytes]);
        }
        Ok(bytes)
    }

    fn pixels_per_strip(&self) -> usize {
        PIXELS_PER_STRIP
    }
}
