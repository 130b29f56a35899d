//! The stages in order, from a recipe or an SVG to a drawing or to pixels.

mod preview;
mod render;
mod styling;
mod svg;

pub(crate) use preview::of_drawing;
use render::render;
use styling::apply_style;
pub(crate) use svg::{as_it_is, prepare};
