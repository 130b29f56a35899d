//! Where a print with bleed is cut.

use kurbo::{Affine, Rect};

use super::{Drawing, Page};
use crate::error::Result;
use crate::geometry::{KeepSide, Stencil};

#[derive(Debug, Clone, Copy)]
pub(crate) struct Trim {
    /// The box around the finished piece.
    pub piece: Rect,
    /// The box that the pattern may cover, which is the piece with its bleed.
    pub with_bleed: Rect,
    /// Whether the piece is a rectangle that is laid edge to edge with others.
    pub is_tile: bool,
}

impl Trim {
    pub fn transform(&mut self, affine: Affine) {
        self.piece = affine.transform_rect_bbox(self.piece);
        self.with_bleed = affine.transform_rect_bbox(self.with_bleed);
    }
}

impl Drawing {
    /// Returns the ink and paint within a part of the page, on a page of that size.
    pub(super) fn cropped_to(&self, part: Rect) -> Result<Self> {
        let stencil = Stencil::from(part);
        let to_corner = Affine::translate(-part.origin().to_vec2());
        let mut cropped = Self::new(Page::new(part.width(), part.height())?);
        cropped.paper = self.paper;
        cropped.layers = self.layers.clone();
        for layer in &mut cropped.layers {
            for path in std::mem::take(&mut layer.paths) {
                layer.paths.extend(stencil.cut(path, KeepSide::Inside));
            }
            for shape in std::mem::take(&mut layer.fills) {
                layer.fills.extend(stencil.clip(shape));
            }
            layer.transform(to_corner);
        }
        for painting in self.paintings.iter().cloned() {
            if let Some(mut painting) = painting.clipped_with(|area| stencil.clip(area)) {
                painting.transform(to_corner);
                cropped.paintings.push(painting);
            }
        }
        Ok(cropped)
    }
}
