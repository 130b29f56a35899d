//! Extensions for Inkscape, which runs this program on the open document and reads back a new one.
//!
//! `inx` writes the files that describe the extensions. For one run, `document` cuts the selected
//! objects out as SVGs of their own, `effects` draws with them through an ordinary recipe, and
//! `insertion` splices the drawing into the document's text. All other bytes stay as they were.

mod document;
mod effects;
mod insertion;
mod inx;
mod options;

pub(crate) use effects::apply;
pub(crate) use inx::{default_folder, extension_files};
pub(crate) use options::{EFFECT_FLAG, EffectOptions};
