//! The file formats, and the extensions that name them.

use std::path::Path;

use crate::device::DeviceFormat;
use crate::error::{Error, Result};
use crate::text::suggest;

/// A kind of file that a drawing can be written as.
///
/// ```
/// let drawing = orbiform::Recipe::open("string-star")?.render()?;
/// let mut pdf = Vec::new();
/// drawing.write(orbiform::Format::Pdf, &Default::default(), &mut pdf)?;
/// assert!(pdf.starts_with(b"%PDF"));
/// # Ok::<(), orbiform::Error>(())
/// ```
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
    /// A format's first extension in this table is its usual one.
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

    /// Returns the format that a file's extension names, in any letter case.
    pub(crate) fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default();
        let extension = extension.to_string_lossy().to_lowercase();
        for (known, format) in Self::EXTENSIONS {
            if known == extension {
                return Ok(format);
            }
        }
        let help = match extension.as_str() {
            "jpg" | "jpeg" | "webp" | "gif" | "bmp" => "for a picture, write .png or .tiff".into(),
            "ai" | "eps" => "Illustrator opens .svg and .pdf".into(),
            _ => suggest(&extension, Self::EXTENSIONS.iter().map(|(known, _)| *known)),
        };
        let message = format!("the extension of {} names no format", path.display());
        Err(Error::input(message).with_help(help))
    }

    pub(crate) fn is_picture(self) -> bool {
        matches!(self, Self::Png | Self::Tiff)
    }

    /// Returns the format's usual extension, without a dot.
    pub(crate) fn extension(self) -> &'static str {
        Self::EXTENSIONS
            .iter()
            .find(|(_, format)| *format == self)
            .map_or("", |(extension, _)| extension)
    }
}

impl From<DeviceFormat> for Format {
    fn from(format: DeviceFormat) -> Self {
        match format {
            DeviceFormat::Svg => Self::Svg,
            DeviceFormat::Hpgl => Self::Hpgl,
            DeviceFormat::Gcode => Self::Gcode,
            DeviceFormat::Dxf => Self::Dxf,
            DeviceFormat::Pdf => Self::Pdf,
        }
    }
}
