//! `orbiform explore`.

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::flags::RecipeFlags;
use super::targets::make_folder;
use super::terminal::{self, Bar};
use crate::atomic_file::AtomicFile;
use crate::error::Result;
use crate::explore::{KeyRange, ScoredVariant, VariantSearch, contact_sheet, usual_tries};
use crate::export::WriteOptions;
use crate::monitor::Monitor;
use crate::recipe::Recipe;

/// Search for good-looking variants of a recipe
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform explore star --wide -o finds
  orbiform explore star --vary mu=-0.9..0.9 --set orbit.skip=auto -o finds")]
pub(super) struct Explore {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote
    recipe: PathBuf,
    /// The folder for the recipes and for sheet.png
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many to keep
    #[arg(long, value_name = "N", default_value_t = 12, value_parser = clap::value_parser!(u32).range(1..=100))]
    keep: u32,
    /// How many to try [default: from 12 to 200 for each that is kept, by the pattern]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=20_000))]
    tries: Option<u32>,
    /// Vary only this key. May repeat
    #[arg(long, value_name = "KEY=LO..HI")]
    vary: Vec<KeyRange>,
    /// Search far from the recipe, and among other motifs, groups and partitions
    #[arg(long)]
    wide: bool,
    /// Keep the first that can be drawn, without judging them
    #[arg(long)]
    unranked: bool,
    #[command(flatten)]
    changes: RecipeFlags,
}

/// Earlier finds may have been edited, so new ones are numbered on from them.
fn last_number(folder: &Path) -> usize {
    let names = std::fs::read_dir(folder)
        .into_iter()
        .flatten()
        .flatten()
        .map(|entry| entry.file_name());
    names
        .filter_map(|name| name.to_str()?.strip_suffix(".toml")?.parse::<u32>().ok())
        .max()
        .unwrap_or(0) as usize
}

impl Explore {
    pub fn run(self, json: bool) -> Result<()> {
        let mut recipe = Recipe::open(&self.recipe)?;
        self.changes.apply(&mut recipe, [])?;
        let keep = self.keep as usize;
        let tries = self
            .tries
            .map_or(keep * usual_tries(&recipe)?, |tries| tries as usize);
        let first = last_number(&self.output) + 1;
        let files: Vec<PathBuf> = (first..first + keep)
            .map(|number| self.output.join(format!("{number:02}.toml")))
            .collect();
        let bar = Bar::new();
        // A draft may be drawn where the whole recipe jams, so a few more are found than are kept.
        let search = VariantSearch {
            ranges: self.vary,
            wide: self.wide,
            tries,
            keep: 2 * keep,
            unranked: self.unranked,
        };
        let (mut kept, mut drawings) = (Vec::new(), Vec::new());
        let finds = search.run(&recipe, &Monitor::showing(&bar))?;
        let draw = |find: &ScoredVariant| {
            let mut unordered = find.recipe.clone();
            unordered
                .set("plot.order", "false")
                .and_then(|()| unordered.render())
        };
        let mut rest = &finds[..];
        while kept.len() < keep && !rest.is_empty() {
            let batch;
            (batch, rest) = rest.split_at((keep - kept.len()).min(rest.len()));
            for (find, drawing) in batch
                .iter()
                .zip(batch.par_iter().map(draw).collect::<Vec<_>>())
            {
                kept.extend(drawing.is_ok().then_some(find));
                drawings.extend(drawing);
            }
        }
        if kept.is_empty() {
            draw(&finds[0])?;
        }
        make_folder(&self.output)?;
        let write = |(find, path): (&&ScoredVariant, &PathBuf)| {
            let text = format!(
                "# Found by `orbiform explore`, with a score of {:.2}.\n{}",
                find.score,
                find.recipe.to_toml()?
            );
            AtomicFile::write(path, |out| Ok(out.write_all(text.as_bytes())?))
        };
        let (written, sheet) = (
            kept.iter()
                .zip(&files)
                .map(write)
                .collect::<Result<Vec<_>>>()?,
            self.output.join("sheet.png"),
        );
        contact_sheet(drawings, first)?.save(&sheet, &WriteOptions::default())?;
        written.into_iter().try_for_each(AtomicFile::commit)?;
        drop(bar);

        let warnings: Vec<String> = (kept.len() < keep)
            .then(|| {
                format!(
                    "only {} were worth keeping; give more `--tries`",
                    kept.len()
                )
            })
            .into_iter()
            .collect();
        warnings.iter().for_each(|warning| terminal::warn(warning));
        if json {
            let entry = |(find, path): (&&ScoredVariant, &PathBuf)| json!({"file": path.to_string_lossy(), "score": (find.score * 1e3).round() / 1e3});
            let kept: Vec<_> = kept.iter().zip(&files).map(entry).collect();
            return terminal::print_json(
                &json!({"tried": tries, "kept": kept, "sheet": sheet.to_string_lossy(), "warnings": warnings}),
            );
        }
        terminal::print(&format!(
            "kept {} of {tries}; open {} to choose\n",
            kept.len(),
            sheet.display()
        ))
    }
}
