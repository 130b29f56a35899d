//! The strokes by which a layer runs on under the fills that it meets, so that no paper shows there.

use super::Drawing;
use crate::geometry::{SeamStrokes, Shape, seam_strokes};

/// The id of each group of these strokes in an SVG starts with this. Reading skips such a group.
pub(crate) const UNDERLAP_ID: &str = "orbiform-underlap";
/// An underlap reaches this many millimetres, which is more than a pixel at 72 to the inch.
const MIN_REACH: f64 = 0.4;
/// On a large page it reaches this share of the long side: a pixel, when a window shows all of it.
const RELATIVE_REACH: f64 = 1.0 / 600.0;

impl Drawing {
    /// Returns the strokes that each layer draws before its fills. They are for the eye alone, so
    /// they are found only when a picture, an SVG or a PDF is written, and never for a laser.
    pub(crate) fn underlaps(&self) -> Vec<Vec<SeamStrokes>> {
        if self.is_for_laser() || self.is_stack() {
            return vec![Vec::new(); self.layers.len()];
        }
        let fills: Vec<&[Shape]> = self.layers.iter().map(|it| &it.fills[..]).collect();
        let long_side = self.page.rect().size().max_side();
        seam_strokes(&fills, MIN_REACH.max(RELATIVE_REACH * long_side))
    }
}
