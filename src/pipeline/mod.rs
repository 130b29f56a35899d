//! The stages in order, from a recipe or an SVG to a drawing or to pixels.

mod parts;
mod pen_layers;
mod preview;
mod render;
mod styling;
mod svg;

pub(crate) use preview::preview_drawing;
pub(crate) use svg::{draw_svg_unchanged, prepare_svg};
