//! Writes a drawing as a file. Each format has a module of its own.

mod background;
mod bitmap;
mod csv;
mod dxf;
mod dxf_colours;
mod format;
mod gcode;
mod gcode_moves;
mod hpgl;
mod pdf;
mod pdf_paint;
mod pdf_shading;
mod srgb_profile;
mod svg;
mod tiff;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use background::Background;
pub(crate) use bitmap::{MAX_PIXELS, MAX_SIDE};
pub use format::Format;

use crate::atomic_file::{AtomicFile, WriteError};
use crate::device::{Device, DeviceFormat, DeviceSettings};
use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::plot;
use crate::proof::Overlays;

const BUFFER_BYTES: usize = 1 << 16;

/// How a drawing is written.
///
/// ```
/// let mut options = orbiform::WriteOptions::default();
/// options.device = Some(orbiform::Device::open("axidraw")?);
/// options.pause = true;
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// The machine. The drawing must fit it, and a file in its format is written to suit it.
    pub device: Option<Device>,
    /// Pixels to the inch of a PNG or TIFF. Without it, a tile has 150, and any other page has
    /// 2,400 pixels on its long side.
    pub dpi: Option<f64>,
    /// Whether a PNG also shows the moves with the pen up.
    pub show_travel: bool,
    /// Whether a PNG or TIFF shows the material that a laser leaves, instead of the beam's paths.
    pub show_material: bool,
    /// Whether a plotter stops for each change of pen. G-code always does.
    pub pause: bool,
    /// Whether each pen in a PDF is a spot colour with its name.
    pub spot: bool,
    /// What lies behind the drawing, if that is not left to the format.
    pub(crate) background: Option<Background>,
}

/// Writes a drawing in a format, and tells the monitor what had to be changed to suit it.
pub(crate) fn write(
    drawing: &Drawing,
    format: Format,
    options: &WriteOptions,
    out: &mut dyn Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    if drawing.is_painted() && matches!(format, Format::Hpgl | Format::Gcode | Format::Dxf) {
        let extension = format.extension();
        let error = Error::input(format!(
            "a .{extension} file holds lines, and cannot hold paint"
        ));
        let help = "write SVG, PDF, PNG or TIFF, or use a style with pens, such as `outline`";
        return Err(error.with_help(help).into());
    }
    // The drawing must fit the chosen device, even in a format that the device does not read.
    // A stack's picture and numbers do not hold its sheets side by side, so one sheet must fit.
    let holds_paths = !format.is_picture() && format != Format::Csv;
    let first_sheet = drawing.sheets().next();
    if let Some(Device(device)) = &options.device {
        device.warn_of_unused_keys(monitor);
        let placement = device.place(first_sheet.filter(|_| !holds_paths).unwrap_or(drawing))?;
        for warning in placement.warnings {
            monitor.warn(warning);
        }
    }
    if holds_paths && drawing.is_stack() {
        monitor.warn(format!(
            "one file holds the stack's {} sheets, so they lie side by side",
            drawing.sheets.len()
        ));
    }
    if matches!(format, Format::Hpgl | Format::Gcode) {
        warn_of_shared_pens(drawing, monitor);
        warn_of_ignored_codes(drawing, format, monitor);
    }
    warn_of_background(drawing, format, options, monitor);
    let background = options
        .background
        .unwrap_or(Background::default_for(format));
    let mut out = io::BufWriter::with_capacity(BUFFER_BYTES, out);
    match format {
        Format::Svg => svg::write(drawing, options.pause, background, &mut out, monitor)?,
        Format::Hpgl => {
            let device = device_for(DeviceFormat::Hpgl, drawing, options, monitor);
            let job = plot::with_outlines_ordered(drawing, &device, monitor)?;
            hpgl::write(&job, &device, options.pause, &mut out, monitor)?;
        }
        Format::Gcode => {
            let device = device_for(DeviceFormat::Gcode, drawing, options, monitor);
            let ordered = plot::with_outlines_ordered(drawing, &device, monitor)?;
            let job = plot::as_run_by(&ordered, &device, monitor)?;
            gcode::write(&job, &device, &mut out, monitor)?;
        }
        Format::Dxf => dxf::write(drawing, &mut out, monitor)?,
        Format::Pdf => pdf::write(drawing, options.spot, background, &mut out, monitor)?,
        Format::Png | Format::Tiff => {
            if options.show_material
                && drawing.metadata.finished_piece.is_none()
                && !drawing.is_stack()
            {
                monitor.warn(
                    "`--show-material` shows what a laser leaves, and has no effect in this style; \
                     use `--style laser`",
                );
            }
            // A PNG is a proof to look at, but a TIFF is for printing, so it shows no flaws.
            let overlays = Overlays {
                travel: options.show_travel,
                flaws: format == Format::Png,
                material: options.show_material,
            };
            let bitmap =
                bitmap::PageBitmap::new(drawing, options.dpi, overlays, background, monitor)?;
            if format == Format::Png {
                bitmap.write_png(&mut out)?;
            } else {
                tiff::write(&bitmap, &mut out)?;
            }
        }
        Format::Csv => csv::write(drawing, &mut out)?,
    }
    Ok(out.flush()?)
}

/// Warns where a background was asked for that the file cannot have, or that a machine may draw.
fn warn_of_background(
    drawing: &Drawing,
    format: Format,
    options: &WriteOptions,
    monitor: &Monitor<'_>,
) {
    let Some(background) = options.background else {
        return;
    };
    match format {
        Format::Hpgl | Format::Gcode | Format::Dxf | Format::Csv => monitor.warn(format!(
            "`--background` has no effect on a .{} file; it is for SVG, PDF, PNG and TIFF",
            format.extension()
        )),
        Format::Svg | Format::Pdf => {
            let is_for_machine = drawing.is_for_laser() || options.device.is_some();
            if background == Background::Paper && is_for_machine {
                monitor.warn(
                    "a machine's program may draw or engrave the ground that `--background paper` \
                     paints",
                );
            }
        }
        Format::Png | Format::Tiff => {
            if options.show_material && drawing.metadata.finished_piece.is_some() {
                monitor.warn("`--background` has no effect on a picture of a laser's material");
            }
        }
    }
}

/// Warns where a machine will go on to another colour with the pen that it holds.
fn warn_of_shared_pens(drawing: &Drawing, monitor: &Monitor<'_>) {
    for (index, pair) in drawing.layers.windows(2).enumerate() {
        if pair[0].pen.colour != pair[1].pen.colour && !drawing.stops_at(index + 1) {
            monitor.warn(format!(
                "layers `{}` and `{}` differ in colour but have one number, so one pen draws both",
                pair[0].label(),
                pair[1].label()
            ));
        }
    }
}

/// Warns of the codes in labels that HPGL or G-code has no command for.
fn warn_of_ignored_codes(drawing: &Drawing, format: Format, monitor: &Monitor<'_>) {
    let extension = format.extension();
    for label in drawing.all_labels() {
        if label.sets_height() {
            monitor.warn(format!(
                "a .{extension} file cannot set the pen's height, so `+H` in `{label}` has no effect"
            ));
        }
        if format == Format::Hpgl && label.delay_seconds() > 0.0 {
            monitor.warn(format!(
                "HPGL cannot wait for a set time, so `+D` in `{label}` has no effect"
            ));
        }
    }
}

/// Returns the chosen device if it reads this format, and otherwise a generic one that does.
fn device_for(
    format: DeviceFormat,
    drawing: &Drawing,
    options: &WriteOptions,
    monitor: &Monitor<'_>,
) -> DeviceSettings {
    let Some(Device(chosen)) = &options.device else {
        return DeviceSettings::generic(format, drawing.is_for_laser());
    };
    if chosen.format == format {
        return chosen.clone();
    }
    let native = Format::from(chosen.format).extension();
    let requested = Format::from(format).extension();
    monitor.warn(format!(
        "the {} reads .{native}, so the .{requested} file is not made to suit it",
        chosen.name
    ));
    DeviceSettings::generic(format, chosen.laser || drawing.is_for_laser())
}

impl Drawing {
    /// Writes the drawing in a format, and returns what had to be changed to suit it.
    ///
    /// A stack's sheets lie side by side. For a file of each, write [`Drawing::sheets`].
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// let mut hpgl = Vec::new();
    /// drawing.write(orbiform::Format::Hpgl, &Default::default(), &mut hpgl)?;
    /// assert!(hpgl.starts_with(b"IN;"));
    /// # Ok::<(), orbiform::Error>(())
    /// ```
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
        self.warn_of_ink_off_the_page(&monitor);
        write(self, format, options, &mut out, &monitor)
            .map_err(|error| error.into_error("the drawing"))?;
        Ok(monitor.take_warnings())
    }

    /// Like [`Drawing::write`], to a file whose extension picks the format. A failure leaves
    /// an older file whole.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let folder = folder.path();
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// drawing.save(folder.join("star.pdf"), &Default::default())?;
    /// assert!(folder.join("star.pdf").exists());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Drawing::write`], or if the extension names no format.
    pub fn save(&self, path: impl AsRef<Path>, options: &WriteOptions) -> Result<Vec<String>> {
        let path = path.as_ref();
        let monitor = Monitor::default();
        let format = Format::from_path(path)?;
        let file = AtomicFile::write(path, |out| write(self, format, options, out, &monitor))?;
        file.commit()?;
        self.warn_of_ink_off_the_page(&monitor);
        Ok(monitor.take_warnings())
    }

    /// A recipe is cut at its page, but a sketch may draw anywhere. A laser's kerf may pass the edge.
    fn warn_of_ink_off_the_page(&self, monitor: &Monitor<'_>) {
        const SLACK: f64 = 1.0;
        let page = self.page.rect().inset(SLACK);
        if self.paintings.is_empty() && self.bounds().is_some_and(|it| !page.contains_rect(it)) {
            monitor.warn("some ink lies beyond the page; `clip` cuts lines to an area");
        }
    }
}
