//! `orbiform explore` searches for good variants of a recipe, and saves them with a contact sheet.

use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;
use serde_json::json;

use super::flags::RecipeFlags;
use super::output_paths::make_folder;
use super::outputs::write_text;
use super::progress_bar::DelayedProgressBar;
use super::terminal;
use crate::device::Device;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::explore::{KeyRange, ScoredVariant, VariantSearch, contact_sheet, usual_tries};
use crate::export::WriteOptions;
use crate::monitor::Monitor;
use crate::plot::Stats;
use crate::recipe::Recipe;

/// The search judges drafts, and a fill may jam in full although its draft did not. So it is asked
/// for this many times as many variants as are to be kept.
const CANDIDATES_PER_KEPT: usize = 2;

/// Search for good-looking variants of a recipe
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform explore star --wide -o finds
  orbiform explore star --vary mu=-0.9..0.9 --set orbit.skip=auto -o finds")]
pub(super) struct ExploreCommand {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote
    recipe: PathBuf,
    /// The folder for the recipes and for sheet.png
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// How many to keep
    #[arg(long, value_name = "N", default_value_t = 12)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=100))]
    keep: u32,
    /// How many to try [default: from 12 to 200 for each that is kept, by the pattern]
    #[arg(long, value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=20_000))]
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

/// A variant that has been drawn in full.
struct DrawnVariant<'a> {
    variant: &'a ScoredVariant,
    drawing: Drawing,
    stats: Stats,
}

/// A variant's recipe file.
struct SavedVariant {
    path: PathBuf,
    score: f64,
    stats: Stats,
}

impl ExploreCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let mut recipe = Recipe::open(&self.recipe)?;
        self.changes.apply(&mut recipe, [])?;
        let keep = self.keep as usize;
        let default_tries = keep * usual_tries(&recipe)?;
        let tries = self.tries.map_or(default_tries, |tries| tries as usize);
        let search = VariantSearch {
            ranges: self.vary,
            wide: self.wide,
            tries,
            keep: CANDIDATES_PER_KEPT * keep,
            unranked: self.unranked,
        };

        let bar = DelayedProgressBar::new();
        let candidates = search.run(&recipe, &Monitor::showing(&bar))?;
        let drawn = draw_best(&candidates, keep)?;
        let sheet_path = self.output.join("sheet.png");
        let saved = save(drawn, &self.output, &sheet_path)?;
        drop(bar);

        let kept_count = saved.len();
        let mut warnings = Vec::new();
        if kept_count < keep {
            let warning = format!("only {kept_count} were worth keeping; give more `--tries`");
            terminal::warn(&warning);
            warnings.push(warning);
        }
        if !json {
            let sheet = sheet_path.display();
            return terminal::print(&format!(
                "kept {kept_count} of {tries}; open {sheet} to choose\n"
            ));
        }
        let mut kept = Vec::new();
        for SavedVariant { path, score, stats } in saved {
            kept.push(json!({
                "file": path.to_string_lossy(),
                "score": (score * 1e3).round() / 1e3,
            "plot_seconds": stats.plot_seconds,
            "draw_mm": stats.draw_mm,
            }));
        }
        terminal::print_json(&json!({
            "tried": tries,
            "kept": kept,
            "sheet": sheet_path.to_string_lossy(),
            "warnings": warnings,
        }))
    }
}

/// Draws candidates in order until `keep` of them have succeeded. If none can be drawn, it returns
/// the error of the best one.
fn draw_best(candidates: &[ScoredVariant], keep: usize) -> Result<Vec<DrawnVariant<'_>>> {
    let mut drawn = Vec::new();
    let mut first_error = None;
    let mut remaining = candidates;
    while drawn.len() < keep && !remaining.is_empty() {
        let batch_size = (keep - drawn.len()).min(remaining.len());
        let (batch, later) = remaining.split_at(batch_size);
        remaining = later;
        let outcomes: Vec<_> = batch.par_iter().map(draw).collect();
        for outcome in outcomes {
            match outcome {
                Ok(variant) => drawn.push(variant),
                Err(error) => first_error = first_error.or(Some(error)),
            }
        }
    }
    match first_error {
        Some(error) if drawn.is_empty() => Err(error),
        _ => Ok(drawn),
    }
}

fn draw(variant: &ScoredVariant) -> Result<DrawnVariant<'_>> {
    let drawing = variant.recipe.render()?;
    let stats = drawing.stats_sheet_by_sheet(&Device::default());
    Ok(DrawnVariant {
        variant,
        drawing,
        stats,
    })
}

/// Writes a numbered recipe for each variant, and the contact sheet.
fn save(
    drawn: Vec<DrawnVariant<'_>>,
    folder: &Path,
    sheet_path: &Path,
) -> Result<Vec<SavedVariant>> {
    // The user may have edited earlier results, so the new ones are numbered after them.
    let first_number = last_recipe_number(folder) + 1;
    make_folder(folder)?;
    let mut files = Vec::new();
    let mut drawings = Vec::new();
    let mut saved = Vec::new();
    for (
        number,
        DrawnVariant {
            variant,
            drawing,
            stats,
        },
    ) in (first_number..).zip(drawn)
    {
        let path = folder.join(format!("{number:02}.toml"));
        let score = variant.score;
        let toml = variant.recipe.to_toml()?;
        let text = format!("# Found by `orbiform explore`, with a score of {score:.2}.\n{toml}");
        files.push(write_text(&path, &text)?);
        drawings.push((drawing, stats.clone()));
        saved.push(SavedVariant { path, score, stats });
    }
    contact_sheet(drawings, first_number)?.save(sheet_path, &WriteOptions::default())?;
    for file in files {
        file.commit()?;
    }
    Ok(saved)
}

/// Returns the highest number among files such as `07.toml`, or 0 if the folder has none.
fn last_recipe_number(folder: &Path) -> usize {
    let Ok(entries) = std::fs::read_dir(folder) else {
        return 0;
    };
    let mut last = 0;
    for entry in entries.flatten() {
        if let Some(name) = entry.file_name().to_str()
            && let Some(stem) = name.strip_suffix(".toml")
            && let Ok(number) = stem.parse::<u32>()
        {
            last = last.max(number as usize);
        }
    }
    last
}
