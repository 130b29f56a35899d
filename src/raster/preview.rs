//! The public [`Preview`], and how it is written as PNG or NPY.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use super::engine::ComputeEngine;
use super::grid::PixelGrid;
use super::image::{PreviewImage, StripContext};
use super::palette::{BitDepth, PixelFormat};
use super::settings::PreviewSettings;
use crate::atomic_file::{AtomicFile, WriteError};
use crate::drawing::SummaryFacts;
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// An NPY file opens with its magic string, the version 1.0, and the length of its header.
const NPY_PREAMBLE: &[u8] = b"\x93NUMPY\x01\x00\x76\x00";
/// The header is padded to this length and ends with a newline, so the data starts at byte 128.
const NPY_HEADER_WIDTH: usize = 117;
/// The compressed picture is written in chunks of this many bytes.
const PNG_CHUNK_BYTES: usize = 1 << 18;

/// A kind of file that a preview can be written as.
///
/// ```
/// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
/// recipe.set("preview.size", "64x48")?;
/// let mut npy = Vec::new();
/// recipe.preview()?.write(orbiform::PreviewFormat::Npy, &mut npy)?;
/// assert!(npy.starts_with(b"\x93NUMPY"));
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PreviewFormat {
    /// The picture.
    Png,
    /// The numbers before colouring, as a NumPy array with the top row first.
    Npy,
}

impl PreviewFormat {
    /// Returns the format that a file's extension names.
    pub(crate) fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        match extension.to_lowercase().as_str() {
            "png" => Ok(Self::Png),
            "npy" => Ok(Self::Npy),
            _ => Err(Error::input(format!(
                "a preview is a .png or .npy file, and {} is neither",
                path.display()
            ))
            .with_help("`orbiform render` writes the other formats")),
        }
    }
}

/// A picture of a recipe, ready to be written.
///
/// ```
/// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
/// recipe.set("preview.size", "64x48")?;
/// let preview: orbiform::Preview = recipe.preview()?;
/// println!("{:?} pixels", preview.size());
/// # Ok::<(), orbiform::Error>(())
/// ```
pub struct Preview {
    pub(crate) grid: PixelGrid,
    pub(crate) image: Box<dyn PreviewImage>,
    pub(crate) engine: ComputeEngine,
    pub(crate) pixel_format: PixelFormat,
    pub(crate) facts: SummaryFacts,
    pub(crate) warnings: Vec<String>,
}

impl Preview {
    pub(crate) fn new(
        grid: PixelGrid,
        image: impl PreviewImage + 'static,
        engine: ComputeEngine,
        settings: &PreviewSettings,
    ) -> Self {
        Self {
            grid,
            image: Box::new(image),
            engine,
            pixel_format: settings.pixel_format(),
            facts: SummaryFacts::default(),
            warnings: Vec::new(),
        }
    }

    /// Returns the width and height in pixels.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
    /// recipe.set("preview.size", "64x48")?;
    /// assert_eq!(recipe.preview()?.size(), [64, 48]);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn size(&self) -> [usize; 2] {
        [self.grid.width, self.grid.height]
    }

    /// Lists what has been dropped, changed or found doubtful so far. Writing may add to the list.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
    /// recipe.set("preview.size", "64x48")?;
    /// assert!(recipe.preview()?.warnings().is_empty());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.clone();
        warnings.extend(self.engine.fallback_warning());
        warnings
    }

    /// Computes the pixels and writes them.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
    /// recipe.set("preview.size", "64x48")?;
    /// let mut png = Vec::new();
    /// recipe.preview()?.write(orbiform::PreviewFormat::Png, &mut png)?;
    /// assert_eq!(&png[1..4], b"PNG");
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if NPY is asked of a picture that has no numbers, or if `out` fails.
    pub fn write(&self, format: PreviewFormat, mut out: impl Write) -> Result<()> {
        self.write_with(format, &mut out, &Monitor::default())
            .map_err(|failure| failure.into_error("the preview"))
    }

    /// Writes a file, whose extension picks the format. A failure leaves an older file whole.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let folder = folder.path();
    /// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
    /// recipe.set("preview.size", "64x48")?;
    /// recipe.preview()?.save(folder.join("set.png"))?;
    /// assert!(folder.join("set.png").exists());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails as [`Preview::write`] does, or if the extension names no format.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let format = PreviewFormat::from_path(&path)?;
        let file = AtomicFile::write(path.as_ref(), |out| {
            self.write_with(format, out, &Monitor::default())
        })?;
        file.commit()
    }

    pub(crate) fn write_with(
        &self,
        format: PreviewFormat,
        out: &mut dyn Write,
        monitor: &Monitor<'_>,
    ) -> Result<(), WriteError> {
        let context = StripContext {
            engine: &self.engine,
            monitor,
        };
        match format {
            PreviewFormat::Png => self.write_png(out, context),
            PreviewFormat::Npy => self.write_npy(out, context),
        }
    }

    fn write_npy(&self, out: &mut dyn Write, context: StripContext<'_>) -> Result<(), WriteError> {
        let Some(dtype) = self.image.numpy_dtype() else {
            let error = Error::input("this pattern has no numbers to write as NPY")
                .with_help("add --ink for the pen's passes");
            return Err(error.into());
        };
        let PixelGrid { width, height, .. } = self.grid;
        let header = format!(
            "{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({height}, {width}), }}"
        );
        out.write_all(NPY_PREAMBLE)?;
        writeln!(out, "{header:<NPY_HEADER_WIDTH$}")?;
        let compute = |rows| self.image.numbers(&self.grid, rows, context);
        self.write_strips(compute, out, context.monitor)
    }

    fn write_png(&self, out: &mut dyn Write, context: StripContext<'_>) -> Result<(), WriteError> {
        let format = self.pixel_format;
        let mut encoder = png::Encoder::new(out, self.grid.width as u32, self.grid.height as u32);
        encoder.set_color(if format.has_alpha {
            png::ColorType::Rgba
        } else {
            png::ColorType::Rgb
        });
        encoder.set_depth(match format.depth {
            BitDepth::Eight => png::BitDepth::Eight,
            BitDepth::Sixteen => png::BitDepth::Sixteen,
        });
        encoder.set_compression(png::Compression::Fast);
        encoder.set_filter(png::Filter::Up);
        encoder.set_source_srgb(png::SrgbRenderingIntent::Perceptual);

        let mut writer = encoder.write_header().map_err(io::Error::from)?;
        let mut stream = writer
            .stream_writer_with_size(PNG_CHUNK_BYTES)
            .map_err(io::Error::from)?;
        let compute = |rows| self.image.pixels(&self.grid, rows, format, context);
        self.write_strips(compute, &mut stream, context.monitor)?;
        stream.finish().map_err(io::Error::from)?;
        writer.finish().map_err(io::Error::from)?;
        Ok(())
    }

    /// Writes each strip on this thread while the thread pool computes the next one.
    fn write_strips(
        &self,
        compute: impl Fn(Range<usize>) -> Result<Vec<u8>> + Sync,
        out: &mut dyn Write,
        monitor: &Monitor<'_>,
    ) -> Result<(), WriteError> {
        monitor.stage("drawing", self.grid.height)?;
        let mut finished_strip = Vec::new();
        for rows in self.grid.strips(self.image.pixels_per_strip()) {
            let mut next_strip = Ok(Vec::new());
            rayon::in_place_scope(|scope| {
                scope.spawn(|_| next_strip = compute(rows.clone()));
                out.write_all(&finished_strip)
            })?;
            finished_strip = next_strip?;
            monitor.advance(rows.len())?;
        }
        out.write_all(&finished_strip)?;
        Ok(())
    }
}
