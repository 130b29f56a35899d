//! Plotters and lasers, described as data: a file format, a reach, pens and speeds.

mod gcode_templates;
mod placement;
mod settings;
mod sheet;

pub(crate) use gcode_templates::{GcodeDialect, GcodeEvent};
pub(crate) use settings::{DeviceFormat, DeviceSettings, MotionLimits};

/// A machine that draws: the file it reads, how far it reaches, its pens and its speeds. The
/// default is any program that reads SVG, timed as an AxiDraw.
///
/// ```
/// let drawing = orbiform::Recipe::open("string-star")?.render()?;
/// let default = drawing.stats(&orbiform::Device::default());
/// let servo = drawing.stats(&orbiform::Device::open("grbl-servo")?);
/// assert_ne!(default.plot_seconds, servo.plot_seconds);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Device(pub(crate) DeviceSettings);
