//! Pictures as pixels: photographs and SVGs that a fill follows, and outlines traced from them.
//!
//! A file is reduced as soon as it is decoded. A recipe then carries the reduced picture or the
//! traced outline in the file's place, and only that is ever drawn from, so the piece is the same
//! once the file is gone.

mod cache;
mod decode;
mod exif;
mod format;
mod lighting;
mod pixels;
mod svg;
mod tables;
mod trace;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use cache::PictureConversion;
pub(crate) use format::PictureFormat;
pub(crate) use pixels::Picture;
pub(crate) use svg::rasterise_svg;
pub(crate) use tables::{MeanColour, PictureTables, oklab};

use crate::error::{Error, Result};

/// A picture that a fill follows has at most this many pixels, which are finer than its motifs.
pub(crate) const MAX_KEPT_PIXELS: usize = 600_000;
/// A picture is reduced to this many pixels before it is traced.
const MAX_TRACED_PIXELS: usize = 2_000_000;

/// Traces a PNG or a JPEG, and returns the outline as an SVG.
pub(crate) fn trace_file(bytes: &[u8], name: &str) -> Result<String> {
    cache::remembered(bytes, PictureConversion::Trace, || {
        trace::to_svg(&decode::decode(bytes, name, MAX_TRACED_PIXELS)?, name)
    })
}

/// Reduces a PNG or a JPEG, and returns it as a PNG in Base64.
pub(crate) fn embed_file(bytes: &[u8], name: &str, max_pixels: usize) -> Result<String> {
    cache::remembered(bytes, PictureConversion::Embed { max_pixels }, || {
        let picture = decode::decode(bytes, name, max_pixels)?;
        Ok(BASE64.encode(picture.to_png()?))
    })
}

/// Reads what [`embed_file`] wrote. An editor may have broken it into lines.
pub(crate) fn read_embedded(text: &str, name: &str) -> Result<Picture> {
    let joined: String = text.split_ascii_whitespace().collect();
    let bytes = BASE64.decode(joined).map_err(|_| {
        Error::input("this is not a PNG in Base64").with_help("write `file = \"cat.png\"`")
    })?;
    decode::decode(&bytes, name, MAX_KEPT_PIXELS)
}
