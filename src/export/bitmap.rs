//! PNG and TIFF of a drawing on its paper, in sRGB with the resolution stored, made a strip at a time.

use std::io::{self, Write};

use kurbo::Affine;

use super::{Format, WriteOptions};
use crate::atomic_file::WriteError;
use crate::drawing::{Drawing, Length};
use crate::error::Error;
use crate::monitor::Monitor;
use crate::proof::Rasteriser;

const DEFAULT_LONG_SIDE: f64 = 2400.0;
pub(crate) const MAX_PIXELS: usize = 1_000_000_000;
pub(crate) const MAX_SIDE: usize = 65_535;
const STRIP: usize = 8 << 20;

pub(super) fn write(
    drawing: &Drawing,
    format: Format,
    options: &WriteOptions,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let page = [drawing.page.width(), drawing.page.height()];
    let usual = if drawing.is_tile {
        150.0
    } else {
        25.4 * DEFAULT_LONG_SIDE / page[0].max(page[1])
    };
    let dpi = options.dpi.unwrap_or(usual);
    let most = 25.4
        * (MAX_PIXELS as f64 / (page[0] * page[1]))
            .sqrt()
            .min(MAX_SIDE as f64 / page[0].max(page[1]));
    if !(dpi > 0.0 && dpi <= most) {
        return Err(Error::input(format!(
            "a picture has from 1 pixel to the limit of {} million, and {MAX_SIDE} a side",
            MAX_PIXELS / 1_000_000
        ))
        .with_help(format!(
            "on this page, give a DPI from 1 to {}",
            most.floor()
        ))
        .into());
    }
    let size = page.map(|side| (side * dpi / 25.4).round().max(1.0));
    let printed = size.map(|pixels| Length(pixels / dpi * 25.4));
    if drawing.is_tile && (0..2).any(|i| (printed[i].0 - page[i]).abs() > 1e-4) {
        monitor.warn(format!(
            "the tile is snapped to {} by {} pixels, which print as {} by {}",
            size[0], size[1], printed[0], printed[1]
        ));
    }
    let (sheet, [width, height]) = (
        Rasteriser::of(drawing, [options.show_travel, format == Format::Png])?,
        size.map(|side| side as usize),
    );
    let rows = STRIP.div_ceil(width).min(height);
    let strips = (0..height).step_by(rows).map(|top| {
        let to_strip = Affine::scale_non_uniform(size[0] / page[0], size[1] / page[1])
            .then_translate((0.0, -(top as f64)).into());
        let pixels = sheet.pixels(
            to_strip,
            [width as u32, rows.min(height - top) as u32],
            Some(drawing.paper),
        )?;
        Ok::<_, Error>(
            pixels
                .data()
                .as_chunks()
                .0
                .iter()
                .map(|&[r, g, b, _]| [r, g, b])
                .collect::<Vec<_>>()
                .into_flattened(),
        )
    });
    if format == Format::Tiff {
        let mut packed = Vec::new();
        for strip in strips {
            let mut encoder =
                flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
            encoder.write_all(&strip?)?;
            packed.push(encoder.finish()?);
        }
        return Ok(tiff(
            [width, height, rows].map(|it| it as u32),
            dpi,
            &packed,
            out,
        )?);
    }
    let mut encoder = png::Encoder::new(out, width as u32, height as u32);
    let per_metre = (dpi / 0.0254).round() as u32;
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
    encoder.set_pixel_dims(Some(png::PixelDimensions {
        xppu: per_metre,
        yppu: per_metre,
        unit: png::Unit::Meter,
    }));
    let mut writer = encoder.write_header().map_err(io::Error::from)?;
    let mut stream = writer
        .stream_writer_with_size(1 << 18)
        .map_err(io::Error::from)?;
    for strip in strips {
        stream.write_all(&strip?)?;
    }
    Ok(stream
        .finish()
        .and_then(|()| writer.finish())
        .map_err(io::Error::from)?)
}

/// Written by hand because the `tiff` crate needs to seek, which a pipe cannot.
fn tiff(
    [width, height, rows]: [u32; 3],
    dpi: f64,
    strips: &[Vec<u8>],
    out: &mut impl Write,
) -> io::Result<()> {
    const SHORT: u16 = 3;
    const LONG: u16 = 4;
    const FRACTION: u16 = 5;
    const FIELDS: u32 = 12;
    // After the header and the fields come the bits, the resolution, the two lists, and the strips.
    let (bits, count) = (8 + 2 + 12 * FIELDS + 4, strips.len() as u32);
    let lengths: Vec<u32> = strips.iter().map(|strip| strip.len() as u32).collect();
    let starts: Vec<u32> = lengths
        .iter()
        .scan(bits + 16 + 8 * count, |at, length| {
            Some(std::mem::replace(at, *at + length))
        })
        .collect();
    let list = |values: &[u32], at: u32| if count == 1 { values[0] } else { at };
    let fields: [(u16, u16, u32, u32); FIELDS as usize] = [
        (256, LONG, 1, width),
        (257, LONG, 1, height),
        (258, SHORT, 3, bits),
        (259, SHORT, 1, 8), // Deflate
        (262, SHORT, 1, 2), // RGB
        (273, LONG, count, list(&starts, bits + 16)),
        (277, SHORT, 1, 3),
        (278, LONG, 1, rows),
        (279, LONG, count, list(&lengths, bits + 16 + 4 * count)),
        (282, FRACTION, 1, bits + 8),
        (283, FRACTION, 1, bits + 8),
        (296, SHORT, 1, 2), // to the inch
    ];
    out.write_all(&[b"II*\0\x08\0\0\0", &(FIELDS as u16).to_le_bytes()[..]].concat())?;
    for (tag, kind, count, value) in fields {
        out.write_all(
            &[
                &tag.to_le_bytes()[..],
                &kind.to_le_bytes(),
                &count.to_le_bytes(),
                &value.to_le_bytes(),
            ]
            .concat(),
        )?;
    }
    let words = [0, 8 << 16 | 8, 8, (dpi * 1e3).round() as u32, 1000]
        .into_iter()
        .chain(starts)
        .chain(lengths);
    out.write_all(&words.flat_map(u32::to_le_bytes).collect::<Vec<_>>())?;
    strips.iter().try_for_each(|strip| out.write_all(strip))
}
