//! `orbiform stats` measures an SVG without changing it.

use std::path::PathBuf;

use clap::Args;

use super::input::InputFlags;
use super::summary::DrawingSummary;
use crate::device::Device;
use crate::error::Result;
use crate::import::ReadAs;
use crate::monitor::Monitor;
use crate::pipeline::draw_svg_unchanged;

/// Measure an SVG as it is: lengths, lifts and plot time
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform stats drawing.svg
  orbiform stats drawing.svg --device hp7475a --json")]
pub(super) struct StatsCommand {
    /// An SVG or SVGZ file, or - for standard input
    input: PathBuf,
    /// The machine to time the plot on: a built-in name, or a device file
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<PathBuf>,
    #[command(flatten)]
    reading: InputFlags,
}

impl StatsCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let device = match &self.device {
            Some(name) => Device::open(name)?,
            None => Device::default(),
        };
        let monitor = Monitor::default();
        device.0.warn_of_unused_keys(&monitor);
        let mut svg = self
            .reading
            .read_svg(&self.input, ReadAs::Marks, &monitor)?;
        if self.reading.no_crop {
            svg.grow_page_to_ink();
        }
        let mut drawing = draw_svg_unchanged(svg, &monitor)?;
        drawing.metadata.warnings = monitor.take_warnings();
        DrawingSummary::new(&drawing, &device).print(json)
    }
}
