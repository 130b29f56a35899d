//! Plotters and lasers, described as data: a file format, a reach, pens and speeds.

mod gcode_templates;
mod placement;
mod settings;
mod sheet;

pub(crate) use gcode_templates::{GcodeDialect, GcodeEvent};
pub(crate) use settings::{DeviceFormat, DeviceSettings, MotionLimits};

/// A machine that draws: the file it reads, how far it reaches, its pens and its speeds. The
/// default is any program that reads SVG, timed as an AxiDraw.
#[derive(Debug, Clone, Default)]
pub struct Device(pub(crate) DeviceSettings);
