//! A drawing on its paper as sRGB pixels, and those pixels as PNG.
//!
//! The page is rasterised one strip of rows at a time, so a large picture is never all in memory.

use std::io::{self, Write};

use kurbo::Affine;

use super::Background;
use crate::atomic_file::WriteError;
use crate::drawing::{Drawing, Length, Page};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::proof::{Overlays, Rasteriser};

/// No picture may have more pixels than this in all.
pub(crate) const MAX_PIXELS: usize = 1_000_000_000;
/// No picture may have more pixels than this along one side.
pub(crate) const MAX_SIDE: usize = 65_535;

const MM_PER_INCH: f64 = 25.4;
const METRES_PER_INCH: f64 = 0.0254;
const DEFAULT_TILE_DPI: f64 = 150.0;
const DEFAULT_LONG_SIDE_PIXELS: f64 = 2400.0;
const PIXELS_PER_STRIP: usize = 8 << 20;
const PNG_CHUNK_BYTES: usize = 1 << 18;
/// A warning is given if rounding to whole pixels changes a tile's side by more than this, in mm.
const TILE_SIZE_TOLERANCE: f64 = 1e-4;

/// A whole page at a chosen resolution, whose pixels are made on demand.
pub(super) struct PageBitmap<'a> {
    drawing: &'a Drawing,
    page: Page,
    rasteriser: Rasteriser,
    pub width: u32,
    pub height: u32,
    pub dpi: f64,
    /// Whether the paper is left clear, so that each pixel has a fourth byte for its opacity.
    pub has_alpha: bool,
}

impl<'a> PageBitmap<'a> {
    pub fn new(
        drawing: &'a Drawing,
        dpi: Option<f64>,
        overlays: Overlays,
        background: Background,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let page = overlays.page_of(drawing);
        let dpi = dpi.unwrap_or_else(|| default_dpi(drawing, page));
        check_dpi(dpi, page)?;
        let to_pixels = |millimetres: f64| (millimetres * dpi / MM_PER_INCH).round().max(1.0);
        let width = to_pixels(page.width());
        let height = to_pixels(page.height());

        // A tile is printed in repeat, where a small change of size adds up.
        let printed_width = width / dpi * MM_PER_INCH;
        let printed_height = height / dpi * MM_PER_INCH;
        let is_resized = (printed_width - page.width()).abs() > TILE_SIZE_TOLERANCE
            || (printed_height - page.height()).abs() > TILE_SIZE_TOLERANCE;
        if drawing.is_tile && is_resized {
            monitor.warn(format!(
                "the tile is snapped to {width} by {height} pixels, which print as {} by {}",
                Length(printed_width),
                Length(printed_height)
            ));
        }
        Ok(Self {
            drawing,
            page,
            rasteriser: Rasteriser::new(drawing, overlays)?,
            width: width as u32,
            height: height as u32,
            dpi,
            has_alpha: background == Background::Clear,
        })
    }

    /// Every strip has this many rows, but the last may have fewer.
    pub fn rows_per_strip(&self) -> u32 {
        let rows = PIXELS_PER_STRIP.div_ceil(self.width as usize) as u32;
        rows.min(self.height)
    }

    /// Rasterises the strips from the top down, as RGB, or as RGBA that is not premultiplied.
    pub fn strips(&self) -> impl Iterator<Item = Result<Vec<u8>>> {
        let tops = (0..self.height).step_by(self.rows_per_strip() as usize);
        tops.map(|top| self.rasterise_strip(top))
    }

    fn rasterise_strip(&self, top: u32) -> Result<Vec<u8>> {
        let page = self.page;
        let page_to_picture = Affine::scale_non_uniform(
            f64::from(self.width) / page.width(),
            f64::from(self.height) / page.height(),
        );
        let page_to_strip = page_to_picture.then_translate((0.0, -f64::from(top)).into());
        let size = [self.width, self.rows_per_strip().min(self.height - top)];
        let paper = (!self.has_alpha).then_some(self.drawing.paper);
        let pixmap = self.rasteriser.rasterise(page_to_strip, size, paper)?;
        if self.has_alpha {
            return Ok(pixmap.take_demultiplied());
        }
        let (rgba, _) = pixmap.data().as_chunks();
        let rgb: Vec<[u8; 3]> = rgba.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        Ok(rgb.into_flattened())
    }

    pub fn write_png(&self, out: &mut impl Write) -> Result<(), WriteError> {
        let pixels_per_metre = (self.dpi / METRES_PER_INCH).round() as u32;
        let mut encoder = png::Encoder::new(out, self.width, self.height);
        encoder.set_color(if self.has_alpha {
            png::ColorType::Rgba
        } else {
            png::ColorType::Rgb
        });
        encoder.set_compression(png::Compression::Fast);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: pixels_per_metre,
            yppu: pixels_per_metre,
            unit: png::Unit::Meter,
        }));
        let mut writer = encoder.write_header().map_err(io::Error::from)?;
        let mut stream = writer
            .stream_writer_with_size(PNG_CHUNK_BYTES)
            .map_err(io::Error::from)?;
        for strip in self.strips() {
            stream.write_all(&strip?)?;
        }
        stream.finish().map_err(io::Error::from)?;
        writer.finish().map_err(io::Error::from)?;
        Ok(())
    }
}

fn default_dpi(drawing: &Drawing, page: Page) -> f64 {
    if drawing.is_tile {
        return DEFAULT_TILE_DPI;
    }
    let long_side = page.width().max(page.height());
    MM_PER_INCH * DEFAULT_LONG_SIDE_PIXELS / long_side
}

fn check_dpi(dpi: f64, page: Page) -> Result<()> {
    // Both limits are in pixels to the millimetre.
    let limit_by_area = (MAX_PIXELS as f64 / (page.width() * page.height())).sqrt();
    let limit_by_side = MAX_SIDE as f64 / page.width().max(page.height());
    let max_dpi = MM_PER_INCH * limit_by_area.min(limit_by_side);
    if dpi > 0.0 && dpi <= max_dpi {
        return Ok(());
    }
    let message = format!(
        "a picture has from 1 pixel to the limit of {} million, and {MAX_SIDE} a side",
        MAX_PIXELS / 1_000_000
    );
    let help = format!("on this page, give a DPI from 1 to {}", max_dpi.floor());
    Err(Error::input(message).with_help(help))
}
