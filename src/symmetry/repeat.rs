//! Cuts an artwork to the fundamental region, and repeats it over the page.

use kurbo::{Affine, Rect};
use rayon::prelude::*;

use super::tiling::Tiling;
use crate::drawing::{Artwork, Mark};
use crate::error::Result;
use crate::geometry::{Shape, Stencil, bounds_of};

impl Tiling {
    pub fn region_bounds(&self) -> Rect {
        bounds_of(self.region.iter().copied()).unwrap_or_default()
    }

    /// Fills `frame` with images of the part of the artwork that lies in the fundamental region.
    pub fn repeat(&self, artwork: Artwork, frame: Rect) -> Result<Artwork> {
        let region = Stencil::from(&Shape::polygon(&self.region));
        let tile: Vec<Mark> = artwork
            .marks
            .into_par_iter()
            .flat_map_iter(|mark| mark.clipped_to(&region))
            .collect();
        if let Some(curved) = &self.curved {
            return curved.repeat(tile);
        }
        let motions = self.motions_covering(frame);
        let tile_bytes: f64 = tile.iter().map(Mark::estimated_bytes).sum();
        Artwork::check_memory(
            tile_bytes * motions.len() as f64,
            "make the cell larger, or the pattern simpler",
        )?;
        let frame = Stencil::from(frame);
        let marks = motions
            .par_iter()
            .flat_map_iter(|&motion| tile.iter().map(move |mark| mark.moved(motion)))
            .flat_map_iter(|mark| mark.clipped_to(&frame))
            .collect();
        Ok(Artwork { marks })
    }

    /// Lists the motions that bring the fundamental region's bounds onto some part of `frame`.
    pub fn motions_covering(&self, frame: Rect) -> Vec<Affine> {
        let bounds = self.region_bounds();
        let window = frame.inset(bounds.size().max_side());
        self.images(&self.operations, bounds.center(), window)
            .filter(|motion| motion.transform_rect_bbox(bounds).overlaps(frame))
            .collect()
    }
}
