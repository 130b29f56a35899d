//! Cuts an artwork to the fundamental region, and repeats it over the page.

use kurbo::Rect;
use rayon::prelude::*;

use super::Tiling;
use crate::drawing::{Artwork, Mark};
use crate::error::Result;
use crate::geometry::{Shape, Stencil, bounds_of};

impl Tiling {
    pub fn region_bounds(&self) -> Rect {
        bounds_of(self.region.iter().copied()).unwrap_or_default()
    }

    pub fn repeat(&self, artwork: Artwork, frame: Rect) -> Result<Artwork> {
        let (region, page) = (
            Stencil::from(&Shape::polygon(&self.region)),
            Stencil::from(frame),
        );
        let tile: Vec<Mark> = artwork
            .marks
            .into_par_iter()
            .flat_map_iter(|mark| mark.within(&region))
            .collect();
        let bounds = self.region_bounds();
        let near = self.images(
            &self.operations,
            bounds.center(),
            frame.inset(bounds.size().max_side()),
        );
        let images: Vec<_> = near
            .filter(|image| image.transform_rect_bbox(bounds).overlaps(frame))
            .collect();
        let weight: f64 = tile.iter().map(Mark::weight).sum();
        Artwork::check_weight(
            weight * images.len() as f64,
            "make the cell larger, or the pattern simpler",
        )?;
        let copies = images
            .par_iter()
            .flat_map_iter(|&image| tile.iter().map(move |mark| mark.moved(image)));
        Ok(Artwork {
            marks: copies.flat_map_iter(|mark| mark.within(&page)).collect(),
        })
    }
}
