//! `orbiform optimize`.

use std::path::PathBuf;

use clap::Args;

use super::flags::SharedFlags;
use super::input::read_svg;
use super::outputs::OutputFlags;
use super::summary::Summary;
use super::terminal::Bar;
use crate::error::{Result, UnderKey};
use crate::monitor::Monitor;
use crate::pipeline::prepare_svg;
use crate::plot;
use crate::recipe::Recipe;

/// Make anyone's SVG ready for a machine
#[derive(Args)]
#[command(
    alias = "optimise",
    after_help = "\
Its page, size and position stay unless a flag asks otherwise.

Examples:
  orbiform optimize drawing.svg -o plot.svg -o travel.png --show-travel
  orbiform optimize logo.svg --page a4 --fit --hatch 1mm --occlude -o a.hpgl
  orbiform optimize drawing.svg --set plot.keep_direction=true -o brush.svg
  cat drawing.svg | orbiform optimize - -o - > plot.svg"
)]
pub(super) struct Optimize {
    /// An SVG or SVGZ file, or - for standard input
    input: PathBuf,
    #[command(flatten)]
    outputs: OutputFlags,
    /// Scale the ink to fill the page inside its margins
    #[arg(long)]
    fit: bool,
    /// Fit inside this margin [default with --fit: 15mm]
    #[arg(long, value_name = "LENGTH")]
    margin: Option<String>,
    /// Shade filled shapes with lines this far apart [default: the pen's width]
    #[arg(long, value_name = "SPACING", num_args = 0..=1, default_missing_value = "auto")]
    hatch: Option<String>,
    /// Remove lines that lie hidden behind filled shapes
    #[arg(long)]
    occlude: bool,
    #[command(flatten)]
    changes: SharedFlags,
}

impl Optimize {
    pub fn run(self, json: bool) -> Result<()> {
        let on = |flag: bool| flag.then(|| "true".to_owned());
        let mut keys = Recipe::blank()?;
        let device = self.outputs.open_device(&mut keys)?;
        let mut outputs = self.outputs.check(&self.input, device)?;
        self.changes.apply(
            &mut keys,
            [
                ("--fit", "fit", on(self.fit)),
                ("--margin", "page.margin", self.margin),
                (
                    "--hatch",
                    "style.shapes",
                    self.hatch.as_ref().map(|_| "hatch".into()),
                ),
                ("--hatch", "style.hatch.spacing", self.hatch),
                ("--occlude", "occlude", on(self.occlude)),
            ],
        )?;
        outputs.guard(&keys)?;
        let bar = Bar::new();
        let monitor = Monitor::showing(&bar);
        let (before, device, mut drawing) = keys.with_svg_settings(|treatment| {
            let mut drawing = prepare_svg(read_svg(&self.input, &monitor)?, treatment, &monitor)?;
            let device = outputs.timed_device(&drawing)?;
            let before = drawing.stats(&device);
            plot::optimize(&mut drawing, &treatment.plot, &monitor).under("plot")?;
            Ok((before, device, drawing))
        })?;
        outputs.write(&mut drawing, &monitor)?;
        let summary = Summary::of(&drawing, &device).wrote(&outputs).since(before);
        drop(bar);
        summary.print(json)
    }
}
