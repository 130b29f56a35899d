//! Turns the mathematics of ornament into files that machines draw.
//!
//! A [`Recipe`] renders to a [`Drawing`], which is saved in any [`Format`]:
//!
//! ```
//! use orbiform::{Device, Format, Recipe, WriteOptions};
//!
//! let mut recipe = Recipe::open("star")?;
//! recipe.set("page.size", "a3")?;
//! let drawing = recipe.render()?;
//! assert_eq!(drawing.stats(&Device::default()).page_mm, [297.0, 420.0]);
//!
//! let mut svg = Vec::new();
//! drawing.write(Format::Svg, &WriteOptions::default(), &mut svg)?;
//! # Ok::<(), orbiform::Error>(())
//! ```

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
pub use plot::{LayerStats, PlotSettings, Stats};
pub use raster::{Preview, PreviewFormat};
pub use recipe::Recipe;
