//! Repeats a file's artwork, with paint laid behind the seams that a viewer would show.

use crate::drawing::{Artwork, MarkGeometry};
use crate::error::Result;
use crate::geometry::Shape;
use crate::layout::Layout;

/// The artwork lies in the layout's fundamental region, or else in its frame, where it stays as it is.
pub(crate) fn repeat_without_seams(mut artwork: Artwork, layout: &Layout) -> Result<Artwork> {
    let cell = layout.tiling.as_ref().map(|it| Shape::polygon(&it.region));
    for mark in &mut artwork.marks {
        if let MarkGeometry::Painting(placed) = &mut mark.geometry {
            placed.add_underlaps(cell.as_ref());
        }
    }
    let Some(tiling) = &layout.tiling else {
        return Ok(artwork);
    };
    let mut copies = tiling.repeat(artwork, layout.frame)?;
    copies.underlap_copies();
    Ok(copies)
}
