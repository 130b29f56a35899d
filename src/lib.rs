//! Turns the mathematics of ornament into files that machines draw.
//!
#![doc = include_str!("../docs/library.md")]

mod atomic_file;
#[doc(hidden)]
pub mod cli;
mod device;
mod drawing;
mod error;
mod explore;
mod export;
mod formula;
mod geometry;
mod import;
mod inkscape;
mod key_types;
mod laser;
mod layout;
mod lettering;
mod monitor;
mod page_split;
mod paint_markup;
mod paint_proof;
mod picture;
mod pipeline;
mod plot;
mod proof;
mod quantiles;
mod random;
mod raster;
mod recipe;
mod separations;
mod serve;
mod sketch;
mod source;
mod stack_picture;
mod style;
mod svg_markup;
mod symmetry;
mod text;
mod work_limit;

pub use device::Device;
pub use drawing::{Colour, Drawing, Layer, Page, Pen};
pub use error::{Error, ErrorKind, Result};
pub use export::{Format, WriteOptions};
/// The geometry that a [`Layer`] takes and gives.
pub use kurbo;
pub use monitor::Progress;
pub use plot::{LayerStats, PlotSettings, Stats};
pub use raster::{Preview, PreviewFormat};
pub use recipe::Recipe;
pub use sketch::{Fill, Placement, Symmetry, clip, contours, hatch, occlude, orbit, strands};
