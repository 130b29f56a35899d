//! An SVG's page as pixels, which are clear where it paints nothing.

use kurbo::Affine;
use resvg::tiny_skia::Pixmap;

use super::pixels::Picture;
use crate::drawing::{Drawing, MarkGeometry, Page};
use crate::error::{Error, Result};
use crate::import::{self, ReadAs};
use crate::monitor::Monitor;
use crate::paint_proof::PaintProof;

/// The page gets about this many pixels, and at most this many along a side.
const PIXELS: f64 = 500_000.0;
const MAX_SIDE: f64 = 16_384.0;

pub(crate) fn rasterise_svg(svg: &str, name: &str, monitor: &Monitor<'_>) -> Result<Picture> {
    let file = import::read_as(svg.into(), name, ReadAs::Paint, monitor)?;
    file.check_not_empty()?;
    let size = file.size;
    let scale = (PIXELS / size.area())
        .sqrt()
        .min(MAX_SIDE / size.max_side());
    let pixels = (size * scale).round();
    let Some(mut pixmap) = Pixmap::new(pixels.width as u32, pixels.height as u32) else {
        return Err(Error::input(format!("the page of {name} has no area"))
            .with_help("give it a `viewBox`, or a width and a height"));
    };

    // A proof takes no notice of the page of a drawing that is not a tile.
    let mut drawing = Drawing::new(Page::new(1.0, 1.0)?);
    for mark in file.artwork.marks {
        if let MarkGeometry::Painting(painting) = mark.geometry {
            drawing.paintings.push(*painting);
        }
    }
    let proof = PaintProof::new(&drawing)
        .map_err(|cause| Error::system(format!("cannot paint {name}: {cause}")))?;
    let to_pixels =
        Affine::scale_non_uniform(pixels.width / size.width, pixels.height / size.height);
    proof.draw(to_pixels, &mut pixmap);

    let colours = pixmap.pixels().iter().map(|pixel| pixel.demultiply());
    Ok(Picture {
        width: pixmap.width() as usize,
        height: pixmap.height() as usize,
        pixels: colours
            .map(|it| [it.red(), it.green(), it.blue(), it.alpha()])
            .collect(),
    })
}
