//! `orbiform render`.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use clap::Args;

use super::edition;
use super::flags::RecipeFlags;
use super::outputs::{OutputFlags, Outputs};
use super::summary::Summary;
use super::terminal::Bar;
use crate::device::Device;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::Format;
use crate::monitor::Monitor;
use crate::recipe::Recipe;

/// Draw a recipe, and write it for a machine
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform render star -o star.svg -o star.hpgl -o star.png
  orbiform render star --style midnight --page a3 --set orbit.skip=7 -o a.svg
  orbiform render mine.toml --device hp7475a -o mine.hpgl
  orbiform render leaves --seeds 1..100 -o 'out/{seed}.svg'
  orbiform render star.svg -o again.png  # an SVG carries its own recipe")]
pub(super) struct Render {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote
    recipe: PathBuf,
    #[command(flatten)]
    outputs: OutputFlags,
    /// Render each of these seeds, to names with {seed} in them
    #[arg(long, value_name = "FIRST..LAST", value_parser = edition::seeds, conflicts_with = "seed")]
    seeds: Option<RangeInclusive<u64>>,
    #[command(flatten)]
    changes: RecipeFlags,
}

impl Render {
    pub fn run(self, json: bool) -> Result<()> {
        let mut recipe = Recipe::open(&self.recipe)?;
        let device = self.outputs.open_device(&mut recipe)?;
        self.changes.apply(&mut recipe, [])?;
        let own_seed = recipe.seed()?;
        if let Some(seeds) = self.seeds.clone() {
            self.outputs.check_seeded()?;
            return edition::run(seeds, json, |seed| {
                let mut recipe = recipe.clone();
                recipe.set("seed", &seed.to_string())?;
                let (drawing, outputs) =
                    self.write(recipe, seed, device.clone(), &Monitor::default())?;
                Ok(serde_json::json!(
                    Summary::of(&drawing, &outputs.timed_device(&drawing)?).wrote(&outputs)
                ))
            });
        }
        let bar = Bar::new();
        let (drawing, outputs) = self.write(recipe, own_seed, device, &Monitor::showing(&bar))?;
        let summary = Summary::of(&drawing, &outputs.timed_device(&drawing)?).wrote(&outputs);
        drop(bar);
        summary.print(json)
    }

    fn write(
        &self,
        mut recipe: Recipe,
        seed: u64,
        device: Option<Device>,
        monitor: &Monitor<'_>,
    ) -> Result<(Drawing, Outputs)> {
        let mut outputs = self.outputs.seeded(seed)?.check(&self.recipe, device)?;
        outputs.guard(&recipe)?;
        // Raw numbers are the same however the paths are ordered.
        if outputs.piped.is_none()
            && outputs
                .files
                .iter()
                .all(|(_, format)| *format == Format::Csv)
        {
            recipe.assign("-o", "plot.optimize=false")?;
        }
        let mut drawing = recipe.render_with(monitor)?;
        outputs.write(&mut drawing, monitor)?;
        Ok((drawing, outputs))
    }
}
