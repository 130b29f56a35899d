//! Decodes a PNG or a JPEG. Colour profiles are not applied: every picture is taken to be sRGB.

use std::fmt::Display;
use std::io::Cursor;

use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;
use zune_jpeg::{JpegDecoder, JpegScale};

use super::exif::Orientation;
use super::format::PictureFormat;
use super::pixels::{DecodedPixels, Picture};
use crate::error::{Error, Result};
use crate::text::{grouped, one_line};

const MAX_FILE_PIXELS: u64 = 128_000_000;

/// Returns the picture upright, and reduced to at most `max_pixels`.
pub(super) fn decode(bytes: &[u8], name: &str, max_pixels: usize) -> Result<Picture> {
    let refused = |message| Error::input(message).with_help("save it as a PNG or a JPEG");
    let (samples, orientation) = match PictureFormat::of(bytes) {
        Some(PictureFormat::Png) => decode_png(bytes, name)?,
        Some(PictureFormat::Jpeg) => decode_jpeg(bytes, name, max_pixels)?,
        Some(PictureFormat::Other(format)) => {
            return Err(refused(format!(
                "{name} is in the {format} format, which orbiform does not read"
            )));
        }
        None => return Err(refused(format!("{name} is neither a PNG nor a JPEG"))),
    };
    let expected = samples.width * samples.height * samples.channels;
    if expected == 0 || samples.bytes.len() < expected {
        return Err(damaged(name, "it has too few pixels"));
    }
    Ok(samples.reduced(max_pixels).oriented(orientation))
}

fn damaged(name: &str, cause: impl Display) -> Error {
    let cause = one_line(cause.to_string().trim()).to_string();
    Error::input(format!("{name} is damaged or cut short: {cause}"))
        .with_help("copy it again, or open it in a photo editor and save it anew")
}

fn check_size(width: usize, height: usize, name: &str) -> Result<()> {
    if width as u64 * height as u64 <= MAX_FILE_PIXELS {
        return Ok(());
    }
    let message = format!(
        "{name} has {} × {} pixels, which is past the limit of {} million",
        grouped(width),
        grouped(height),
        MAX_FILE_PIXELS / 1_000_000
    );
    Err(Error::input(message).with_help("scale it down; 2,000 pixels a side are enough"))
}

fn decode_png(bytes: &[u8], name: &str) -> Result<(DecodedPixels, Orientation)> {
    let failed = |cause| damaged(name, cause);
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.set_ignore_text_chunk(true);
    let (width, height) = decoder.read_header_info().map_err(failed)?.size();
    check_size(width as usize, height as usize, name)?;

    let mut reader = decoder.read_info().map_err(failed)?;
    let mut bytes = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let frame = reader.next_frame(&mut bytes).map_err(failed)?;
    // EXIF may follow the pixels. They are whole by now, so a fault after them does no harm.
    let _ = reader.finish();
    let exif = reader.info().exif_metadata.as_deref();
    let samples = DecodedPixels {
        width: frame.width as usize,
        height: frame.height as usize,
        channels: frame.color_type.samples(),
        bytes,
    };
    Ok((samples, Orientation::from_exif(exif.unwrap_or_default())))
}

fn decode_jpeg(
    bytes: &[u8],
    name: &str,
    max_pixels: usize,
) -> Result<(DecodedPixels, Orientation)> {
    let failed = |cause| damaged(name, cause);
    let options = DecoderOptions::default()
        .set_max_width(u16::MAX.into())
        .set_max_height(u16::MAX.into())
        .set_strict_mode(false)
        .jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut header = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    header.decode_headers().map_err(failed)?;
    let (width, height) = header.dimensions().unwrap_or_default();
    check_size(width, height, name)?;
    let orientation = header.exif().map(|exif| Orientation::from_exif(exif));

    // The decoder reduces a large photograph for much less than it costs to decode all of it.
    let scales = [JpegScale::Eighth, JpegScale::Quarter, JpegScale::Half];
    let scale = scales
        .into_iter()
        .find(|scale| 2 * width * height / scale.denominator().pow(2) >= max_pixels);
    let options = options.jpeg_set_scale(scale);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(bytes), options);
    // This makes it an error for the file to end early. The rest would otherwise come out grey.
    decoder.set_incremental_mode(true);
    let bytes = decoder.decode().map_err(failed)?;
    let (width, height) = decoder.output_dimensions().unwrap_or_default();
    let space = decoder.output_colorspace().unwrap_or(ColorSpace::RGB);
    let samples = DecodedPixels {
        width,
        height,
        channels: space.num_components(),
        bytes,
    };
    Ok((samples, orientation.unwrap_or_default()))
}
