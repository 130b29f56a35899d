//! `orbiform optimize` makes any SVG ready for a machine.

use std::path::PathBuf;

use clap::Args;

use super::flags::{KeyFlag, SharedFlags};
use super::input::InputFlags;
use super::output_flags::OutputFlags;
use super::progress_bar::DelayedProgressBar;
use super::summary::DrawingSummary;
use crate::error::{Result, UnderKey};
use crate::monitor::Monitor;
use crate::page_split::PageSplit;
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
pub(super) struct OptimizeCommand {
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
    /// Whether a rectangle that fills the page is an ink [default: drop]
    #[arg(long, value_name = "keep|drop")]
    backdrop: Option<String>,
    #[command(flatten)]
    reading: InputFlags,
    #[command(flatten)]
    changes: SharedFlags,
}

impl OptimizeCommand {
    pub fn run(self, json: bool) -> Result<()> {
        // The flags are gathered in a recipe without a pattern, which checks them as it does keys.
        let mut keys = Recipe::blank()?;
        let device = self.outputs.open_device(&mut keys)?;
        let mut outputs = self.outputs.plan(&self.input, device)?;
        self.changes.apply(&mut keys, self.key_flags())?;
        outputs.check_paths(&keys)?;

        let bar = DelayedProgressBar::new();
        let monitor = Monitor::showing(&bar);
        self.changes.warn_of_preview_keys(&monitor);
        let (mut drawing, device, before) = keys.with_svg_settings(|settings| {
            let svg = self
                .reading
                .read_svg(&self.input, settings.read_as(), &monitor)?;
            if self.reading.makes_layers_of_groups() && !settings.follows_file_layers() {
                monitor.warn(
                    "`--layers groups` has no effect, since this style makes its layers by colour",
                );
            }
            let mut drawing = prepare_svg(svg, settings, &monitor)?;
            if let Some(split) = &outputs.split_settings {
                // A split that cannot work is refused before the optimiser runs.
                PageSplit::plan(&drawing, split, outputs.named_device())?;
            }
            outputs.skip_layers(&mut drawing)?;
            let device = outputs.device_for_timing(&drawing)?;
            let before = drawing.stats_sheet_by_sheet(&device);
            if let Some(named) = &outputs.options.device {
                plot::outline_fills(&mut drawing, &settings.plot, &named.0, &monitor);
            }
            plot::optimize(&mut drawing, &settings.plot, &device.0, &monitor).under("plot")?;
            outputs.split(&drawing, &settings.plot, &monitor)?;
            Ok((drawing, device, before))
        })?;
        outputs.write(&mut drawing, &monitor)?;
        let summary = DrawingSummary::new(&drawing, &device)
            .with_outputs(&drawing, &outputs, &device)
            .with_stats_before(before);
        drop(bar);
        summary.print(json)
    }

    fn key_flags(&self) -> [KeyFlag; 7] {
        let shapes = self.hatch.is_some().then(|| "hatch".into());
        [
            KeyFlag::switch("--fit", "fit", self.fit),
            KeyFlag::new("--margin", "page.margin", self.margin.clone()),
            KeyFlag::new("--hatch", "style.shapes", shapes).for_pens(),
            KeyFlag::new("--hatch", "style.hatch.spacing", self.hatch.clone()),
            KeyFlag::switch("--occlude", "occlude", self.occlude),
            KeyFlag::new("--backdrop", "backdrop", self.backdrop.clone()),
            self.reading.key_flag(),
        ]
    }
}
