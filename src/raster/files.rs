//! A preview as PNG or NPY.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::{Preview, StripContext};
use crate::atomic_file::{AtomicFile, WriteError};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// A kind of file that a preview can be written as.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PreviewFormat {
    /// The picture.
    Png,
    /// The numbers before colouring, as a NumPy array with the top row first.
    Npy,
}

impl PreviewFormat {
    /// The format that a file's extension names.
    pub(crate) fn of(path: impl AsRef<Path>) -> Result<Self> {
        match path
            .as_ref()
            .extension()
            .unwrap_or_default()
            .to_string_lossy()
            .to_lowercase()
            .as_str()
        {
            "png" => Ok(Self::Png),
            "npy" => Ok(Self::Npy),
            _ => Err(Error::input(format!(
                "a preview is a .png or .npy file, and {} is neither",
                path.as_ref().display()
            ))
            .with_help("`orbiform render` writes the other formats")),
        }
    }
}

impl Preview {
    /// Works out the pixels, and writes them.
    ///
    /// # Errors
    /// If NPY is asked of a picture that has no numbers, or `out` fails.
    pub fn write(&self, format: PreviewFormat, mut out: impl Write) -> Result<()> {
        self.write_with(format, &mut out, &Monitor::default())
            .map_err(|failure| failure.into_error("the preview"))
    }

    /// Like [`Preview::write`], to a file whose extension picks the format. A failure leaves an older file whole.
    ///
    /// # Errors
    /// As [`Preview::write`], or if the extension names no format.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = PreviewFormat::of(&path)?;
        AtomicFile::write(path.as_ref(), |out| {
            self.write_with(format, out, &Monitor::default())
        })?
        .commit()
    }

    pub(crate) fn write_with(
        &self,
        format: PreviewFormat,
        out: &mut dyn Write,
        monitor: &Monitor<'_>,
    ) -> Result<(), WriteError> {
        let (width, height) = (self.grid.width, self.grid.height);
        let job = StripContext {
            engine: &self.engine,
            monitor,
        };
        if format == PreviewFormat::Npy {
            let refusal = || {
                Error::input("this pattern has no numbers to write as NPY")
                    .with_help("add --ink for the pen's passes")
            };
            let kind = self.subject.number_type().ok_or_else(refusal)?;
            let header = format!(
                "{{'descr': '{kind}', 'fortran_order': False, 'shape': ({height}, {width}), }}"
            );
            out.write_all(
                &[
                    b"\x93NUMPY\x01\x00\x76\x00",
                    format!("{header:<117}\n").as_bytes(),
                ]
                .concat(),
            )?;
            return self.stream(
                |rows| self.subject.numbers(&self.grid, rows, job),
                out,
                monitor,
            );
        }
        let mut encoder = png::Encoder::new(out, width as u32, height as u32);
        encoder.set_color(if self.depth.alpha {
            png::ColorType::Rgba
        } else {
            png::ColorType::Rgb
        });
        encoder.set_depth(if self.depth.sixteen {
            png::BitDepth::Sixteen
        } else {
            png::BitDepth::Eight
        });
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);
        let mut writer = encoder.write_header().map_err(io::Error::from)?;
        let mut stream = writer
            .stream_writer_with_size(1 << 18)
            .map_err(io::Error::from)?;
        self.stream(
            |rows| self.subject.pixels(&self.grid, rows, self.depth, job),
            &mut stream,
            monitor,
        )?;
        Ok(stream
            .finish()
            .and_then(|()| writer.finish())
            .map_err(io::Error::from)?)
    }

    /// Writes each strip while the next is being made.
    fn stream(
        &self,
        make: impl Fn(Range<usize>) -> Result<Vec<u8>> + Sync,
        out: &mut dyn Write,
        monitor: &Monitor<'_>,
    ) -> Result<(), WriteError> {
        let (height, rows) = (
            self.grid.height,
            self.subject.strip().div_ceil(self.grid.width).max(1),
        );
        monitor.stage("drawing", height);
        let mut ready = Vec::new();
        for first in (0..height).step_by(rows) {
            let (strip, mut next) = (first..height.min(first + rows), Ok(Vec::new()));
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| next = make(strip.clone()));
                out.write_all(&ready)
            })?;
            ready = next?;
            monitor.advance(strip.len());
        }
        Ok(out.write_all(&ready)?)
    }
}
