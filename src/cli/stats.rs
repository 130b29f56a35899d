//! `orbiform stats`.

use std::path::PathBuf;

use clap::Args;

use super::input::read_svg;
use super::summary::Summary;
use crate::device::Device;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::pipeline::draw_svg_unchanged;

/// Measure an SVG as it is: lengths, lifts and plot time
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform stats drawing.svg
  orbiform stats drawing.svg --device hp7475a --json")]
pub(super) struct Stats {
    /// An SVG or SVGZ file, or - for standard input
    input: PathBuf,
    /// The machine to time the plot on: a built-in name, or a device file
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<PathBuf>,
}

impl Stats {
    pub fn run(self, json: bool) -> Result<()> {
        let device = self
            .device
            .map(Device::open)
            .transpose()?
            .unwrap_or_default();
        let monitor = Monitor::default();
        let mut drawing = draw_svg_unchanged(read_svg(&self.input, &monitor)?, &monitor)?;
        drawing.report.warnings = monitor.take_warnings();
        Summary::of(&drawing, &device).print(json)
    }
}
