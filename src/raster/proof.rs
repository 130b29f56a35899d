//! A drawing's proof, for patterns that have no picture of their own.

use std::ops::Range;

use kurbo::Affine;

use super::palette::PixelFormat;
use super::{PixelGrid, PreviewImage, StripContext};
use crate::drawing::{Colour, Drawing};
use crate::error::Result;
use crate::proof::{Overlays, Rasteriser};

pub(crate) struct ProofImage {
    sheet: Rasteriser,
    paper: Colour,
}

impl PixelGrid {
    /// From the page, where Y points down, to the pixels of a strip that starts at a row.
    pub(crate) fn page_to_pixels(&self, row: usize) -> Affine {
        let scale = Affine::scale_non_uniform(
            self.width as f64 / self.window.width(),
            self.height as f64 / self.window.height(),
        );
        (scale * Affine::translate(-self.window.origin().to_vec2()))
            .then_translate((0.0, -(row as f64)).into())
    }
}

impl ProofImage {
    pub fn new(drawing: &Drawing) -> Result<Self> {
        Ok(Self {
            sheet: Rasteriser::new(
                drawing,
                Overlays {
                    travel: false,
                    flaws: true,
                },
            )?,
            paper: drawing.paper,
        })
    }
}

impl PreviewImage for ProofImage {
    fn number_type(&self) -> Option<&'static str> {
        None
    }

    fn numbers(&self, _: &PixelGrid, _: Range<usize>, _: StripContext<'_>) -> Result<Vec<u8>> {
        Ok(Vec::new())
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        depth: PixelFormat,
        _: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let size = [grid.width as u32, rows.len() as u32];
        let strip = self.sheet.rasterise(
            grid.page_to_pixels(rows.start),
            size,
            (!depth.alpha).then_some(self.paper),
        )?;
        let channels = strip
            .pixels()
            .iter()
            .map(|pixel| pixel.demultiply())
            .map(|it| [it.red(), it.green(), it.blue(), it.alpha()]);
        Ok(channels
            .flat_map(|it| {
                depth
                    .stored(it.map(|part| f32::from(part) / 255.0))
                    .into_iter()
                    .take(depth.bytes())
            })
            .collect())
    }

    fn strip(&self) -> usize {
        16 << 20
    }
}
