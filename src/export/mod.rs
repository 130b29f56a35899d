//! A drawing as files: one module for each format.

mod bitmap;
mod csv;
mod dxf;
mod gcode;
mod hpgl;
mod pdf;
mod svg;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use bitmap::{MAX_PIXELS, MAX_SIDE};

use crate::atomic_file::{AtomicFile, WriteError};
use crate::device::{Device, DeviceFormat, DeviceSettings};
use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::text::suggest;

/// A kind of file that a drawing can be written as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// SVG at true size, with a layer for each pen.
    Svg,
    /// HPGL, for pen plotters.
    Hpgl,
    /// A PNG proof of the SVG on its paper.
    Png,
    /// The pattern's raw numbers.
    Csv,
    /// G-code, for GRBL plotters and lasers.
    Gcode,
    /// DXF R2000, for cutters.
    Dxf,
    /// Vector PDF at true size, with a layer for each pen.
    Pdf,
    /// As PNG, for printers that ask for TIFF.
    Tiff,
}

impl Format {
    const EXTENSIONS: [(&str, Self); 14] = [
        ("svg", Self::Svg),
        ("hpgl", Self::Hpgl),
        ("png", Self::Png),
        ("csv", Self::Csv),
        ("gcode", Self::Gcode),
        ("dxf", Self::Dxf),
        ("pdf", Self::Pdf),
        ("tiff", Self::Tiff),
        ("tif", Self::Tiff),
        ("nc", Self::Gcode),
        ("gc", Self::Gcode),
        ("plt", Self::Hpgl),
        ("hpg", Self::Hpgl),
        ("hgl", Self::Hpgl),
    ];

    /// The format that a file's extension names.
    pub(crate) fn of(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase();
        Self::EXTENSIONS
            .iter()
            .find(|(known, _)| *known == extension)
            .map(|&(_, format)| format)
            .ok_or_else(|| {
                let help = match extension.as_str() {
                    "jpg" | "jpeg" | "webp" | "gif" | "bmp" => {
                        "for a picture, write .png or .tiff".into()
                    }
                    "ai" | "eps" => "Illustrator opens .svg and .pdf".into(),
                    _ => suggest(&extension, Self::EXTENSIONS.iter().map(|(known, _)| *known)),
                };
                Error::input(format!(
                    "the extension of {} names no format",
                    path.display()
                ))
                .with_help(help)
            })
    }

    pub(crate) fn extension(self) -> &'static str {
        Self::EXTENSIONS
            .iter()
            .find(|(_, format)| *format == self)
            .map_or("", |(extension, _)| extension)
    }
}

impl From<DeviceFormat> for Format {
    fn from(language: DeviceFormat) -> Self {
        match language {
            DeviceFormat::Svg => Self::Svg,
            DeviceFormat::Hpgl => Self::Hpgl,
            DeviceFormat::Gcode => Self::Gcode,
            DeviceFormat::Dxf => Self::Dxf,
            DeviceFormat::Pdf => Self::Pdf,
        }
    }
}

/// How a drawing is written.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The machine. The drawing must fit it, and a file in its format is written to suit it.
    pub device: Option<Device>,
    /// Pixels to the inch of a PNG or TIFF. Without it, a tile has 150, and any other page 2,400 on its long side.
    pub dpi: Option<f64>,
    /// Whether a PNG also shows the moves with the pen up.
    pub show_travel: bool,
    /// Whether a plotter stops for each change of pen. G-code always does.
    pub pause: bool,
    /// Whether each pen in a PDF is a spot colour with its name.
    pub spot: bool,
}

pub(crate) fn write(
    drawing: &Drawing,
    format: Format,
    options: &WriteOptions,
    out: &mut dyn Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let named = options.device.as_ref().map(|device| &device.0);
    named.map(|device| device.place(drawing)).transpose()?;
    let mut out = io::BufWriter::with_capacity(1 << 16, out);
    let speaking = |language: DeviceFormat| match named {
        Some(device) if device.format == language => device.clone(),
        Some(device) => {
            let [own, other] = [device.format, language].map(|it| Format::from(it).extension());
            monitor.warn(format!(
                "the {} reads .{own}, so the .{other} file is not made to suit it",
                device.name
            ));
            DeviceSettings::generic(language, device.laser || drawing.is_for_laser())
        }
        None => DeviceSettings::generic(language, drawing.is_for_laser()),
    };
    match format {
        Format::Svg => svg::write(drawing, options.pause, &mut out)?,
        Format::Hpgl => hpgl::write(
            drawing,
            &speaking(DeviceFormat::Hpgl),
            options.pause,
            &mut out,
            monitor,
        )?,
        Format::Gcode => gcode::write(drawing, &speaking(DeviceFormat::Gcode), &mut out, monitor)?,
        Format::Dxf => dxf::write(drawing, &mut out)?,
        Format::Pdf => pdf::write(drawing, options.spot, &mut out)?,
        Format::Png | Format::Tiff => bitmap::write(drawing, format, options, &mut out, monitor)?,
        Format::Csv => csv::write(drawing, &mut out)?,
    }
    Ok(out.flush()?)
}

impl Drawing {
    /// Writes the drawing in a format, and returns what had to be changed to suit it.
    ///
    /// # Errors
    /// If the drawing does not fit the device or the format, or `out` fails.
    pub fn write(
        &self,
        format: Format,
        options: &WriteOptions,
        mut out: impl Write,
    ) -> Result<Vec<String>> {
        let monitor = Monitor::default();
        write(self, format, options, &mut out, &monitor)
            .map_err(|failure| failure.writing("the drawing"))?;
        Ok(monitor.take_warnings())
    }

    /// Like [`Drawing::write`], to a file whose extension picks the format. A failure leaves an older file whole.
    ///
    /// # Errors
    /// As [`Drawing::write`], or if the extension names no format.
    pub fn save(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Vec<String>> {
        let (path, monitor) = (path.as_ref(), Monitor::default());
        let format = Format::of(path)?;
        AtomicFile::write(path, |out| write(self, format, options, out, &monitor))?.commit()?;
        Ok(monitor.take_warnings())
    }
}
