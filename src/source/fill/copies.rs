//! The copies that a tiling makes of a placed motif.

use kurbo::{Affine, Point, Rect, Vec2};

use super::motif::Motif;
use super::packer::MotifPlacement;
use crate::symmetry::Tiling;

/// Symmetric figures often lie exactly on the edge of a cell. A window that is to hold each figure
/// once is moved by this much, so that rounding cannot decide.
pub(super) const OFF_SEAM: Vec2 = Vec2::new(-1.3e-5, -1.7e-5);

/// A *figure* is what a placement draws: its motif, or the union of the motif and some images.
impl MotifPlacement {
    /// Returns the motions that map the figure onto itself.
    pub fn symmetries(&self) -> &[Affine] {
        match &self.stabiliser {
            Some(stabiliser) => &stabiliser.motions,
            None => &[Affine::IDENTITY],
        }
    }

    /// Returns the motions that take the motif to each part of the figure.
    pub fn members(&self) -> &[Affine] {
        match &self.stabiliser {
            Some(stabiliser) if stabiliser.is_union => &stabiliser.motions,
            _ => &[Affine::IDENTITY],
        }
    }

    /// Returns the figure's middle, which all its symmetries leave in place.
    pub fn middle(&self, motif: &Motif) -> Point {
        let centroid = self.to_page * motif.centroid;
        let mut sum = Vec2::ZERO;
        for &motion in self.symmetries() {
            sum += (motion * centroid).to_vec2();
        }
        (sum / self.symmetries().len() as f64).to_point()
    }

    /// Returns the radius of a circle around the middle that holds the figure.
    pub fn radius(&self, motif: &Motif) -> f64 {
        let to_anchor = self.to_page * Point::ZERO - self.middle(motif);
        to_anchor.hypot2().sqrt() + motif.collider.outer_radius * self.area.sqrt()
    }

    /// Lists one motion for each copy of the figure whose middle lies in `window`.
    pub fn copies(&self, motif: &Motif, tiling: &Tiling, window: Rect) -> Vec<Affine> {
        let operations = tiling.distinct_operations(self.symmetries());
        tiling
            .images(&operations, self.middle(motif), window + OFF_SEAM)
            .collect()
    }
}
