//! Previews: patterns as pixels.
//!
//! Each kind of picture implements [`PreviewImage`]. A [`Preview`] asks it for one strip of rows at
//! a time and writes that strip at once, so memory does not grow with the size of the picture.

mod colour_map;
mod engine;
mod fitted_scale;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod grid;
mod image;
mod ink;
mod legend;
mod palette;
mod pen_stroke;
mod preview;
mod proof;
mod settings;

pub(crate) use colour_map::ColourMap;
pub(crate) use engine::ComputeEngine;
pub(crate) use fitted_scale::FittedScale;
pub(crate) use grid::PixelGrid;
pub(crate) use image::{PreviewImage, StripContext, little_endian_bytes};
pub(crate) use ink::InkMap;
pub(crate) use palette::{LinearRgba, Palette, PixelFormat, TRANSPARENT, opaque};
pub use preview::{Preview, PreviewFormat};
pub(crate) use proof::ProofImage;
pub(crate) use settings::{PreviewSettings, Scale};
