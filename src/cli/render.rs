//! `orbiform render` draws a recipe and writes it for a machine.

use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::{Args, Parser};
use serde_json::json;

use super::edition;
use super::flags::RecipeFlags;
use super::output_flags::OutputFlags;
use super::outputs::Outputs;
use super::progress_bar::DelayedProgressBar;
use super::summary::DrawingSummary;
use crate::device::Device;
use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::page_split::PageGrid;
use crate::plot::PlotSettings;
use crate::recipe::{Recipe, RecipeSettings};
use crate::serve::RenderCall;
use crate::style::ShapeMode;

/// Draw a recipe, and write it for a machine
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform render star -o star.svg -o star.hpgl -o star.png
  orbiform render star --style midnight --page a3 --set orbit.skip=7 -o a.svg
  orbiform render mine.toml --device hp7475a -o mine.hpgl
  orbiform render leaves --seeds 1..100 -o 'out/{seed}.svg'
  orbiform render star.svg -o again.png  # an SVG carries its own recipe")]
pub(super) struct RenderCommand {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote
    recipe: PathBuf,
    #[command(flatten)]
    outputs: OutputFlags,
    /// Render each of these seeds, to names with {seed} in them
    #[arg(long, value_name = "FIRST..LAST", conflicts_with = "seed")]
    #[arg(value_parser = edition::parse_seeds)]
    seeds: Option<RangeInclusive<u64>>,
    #[command(flatten)]
    changes: RecipeFlags,
}

impl RenderCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let mut recipe = Recipe::open(&self.recipe)?;
        let device = self.outputs.open_device(&mut recipe)?;
        self.changes.apply(&mut recipe, [])?;
        let recipe_seed = recipe.seed()?;
        if let Some(seeds) = self.seeds.clone() {
            self.outputs.check_names_have_seed()?;
            let is_numbered = recipe.with_settings(RecipeSettings::depends_on_edition)?;
            return edition::run(seeds.clone(), json, |seed| {
                let mut recipe = recipe.clone();
                recipe.set("seed", &seed.to_string())?;
                if is_numbered {
                    let n = seed - seeds.start() + 1;
                    let of = seeds.end() - seeds.start() + 1;
                    recipe.set("edition", &format!("{{ n = {n}, of = {of} }}"))?;
                }
                let written = self.render(recipe, seed, device.clone(), &Monitor::default())?;
                Ok(json!(written.summary()?))
            });
        }
        let bar = DelayedProgressBar::new();
        let written = self.render(recipe, recipe_seed, device, &Monitor::showing(&bar))?;
        let summary = written.summary()?;
        drop(bar);
        summary.print(json)
    }

    /// Draws the recipe and writes its files. The seed is only used in their names.
    fn render(
        &self,
        mut recipe: Recipe,
        seed: u64,
        device: Option<Device>,
        monitor: &Monitor<'_>,
    ) -> Result<WrittenDrawing> {
        let mut outputs = self.outputs.for_seed(seed)?.plan(&self.recipe, device)?;
        outputs.check_paths(&recipe)?;
        self.changes.shared.warn_of_preview_keys(monitor);
        // A CSV file holds the pattern's raw numbers, which the optimiser does not touch.
        if outputs.is_only_csv() {
            recipe.assign("-o", "plot.optimize=false")?;
        }
        // Only a named device counts, so that no file depends on which others are written with it.
        let device = outputs.options.device.clone().unwrap_or_default();
        let plot = check_split(&recipe, &outputs)?;
        let mut drawing = recipe.render_for(&device.0, monitor)?;
        outputs.skip_layers(&mut drawing)?;
        if let Some(plot) = plot {
            outputs.split(&drawing, &plot, monitor)?;
        }
        outputs.write(&mut drawing, monitor)?;
        Ok(WrittenDrawing { drawing, outputs })
    }
}

#[derive(Parser)]
struct PageCall {
    #[command(flatten)]
    command: RenderCommand,
}

/// Runs this command for the studio, whose recipe and device are not on the disk.
pub(super) fn run_for_page(call: RenderCall<'_>, monitor: &Monitor<'_>) -> Result<Vec<String>> {
    let words = ["orbiform", "recipe.toml", "-o"]
        .map(OsString::from)
        .into_iter();
    let words = words
        .chain([call.output.into()])
        .chain(call.flags.iter().map(OsString::from));
    let PageCall { command } = PageCall::try_parse_from(words).map_err(|error| {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        Error::input(cause.trim_start_matches("error: "))
    })?;
    let mut recipe = call.recipe;
    if call.device.as_ref().is_some_and(|device| device.0.laser) {
        recipe.prepare_for_laser()?;
    }
    let seed = recipe.seed()?;
    let written = command.render(recipe, seed, call.device, monitor)?;
    Ok(written.drawing.metadata.warnings)
}

/// Refuses a split that cannot work before the pattern is made, and returns the settings by which
/// its pages are ordered.
fn check_split(recipe: &Recipe, outputs: &Outputs) -> Result<Option<PlotSettings>> {
    let Some(split) = &outputs.split_settings else {
        return Ok(None);
    };
    let (page, is_cut, plot) = recipe.with_settings(|settings| {
        let is_cut = settings.style.shapes() == ShapeMode::Cut;
        Ok((settings.page.page(), is_cut, settings.plot.clone()))
    })?;
    let device = outputs.named_device();
    let is_for_laser = is_cut || device.is_some_and(|device| device.laser);
    PageGrid::new(page.rect(), split, device, is_for_laser)?;
    Ok(Some(plot))
}

struct WrittenDrawing {
    drawing: Drawing,
    outputs: Outputs,
}

impl WrittenDrawing {
    fn summary(&self) -> Result<DrawingSummary<'_>> {
        let device = self.outputs.device_for_timing(&self.drawing)?;
        Ok(DrawingSummary::new(&self.drawing, &device).with_outputs(
            &self.drawing,
            &self.outputs,
            &device,
        ))
    }
}
