//! `orbiform preview` shows a recipe, or the ink of an SVG, as pixels.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::flags::{KeyFlag, RecipeFlags};
use super::input::{InputFlags, is_pipe};
use super::output_paths::{check_output_path, unused_name};
use super::progress_bar::DelayedProgressBar;
use super::terminal;
use crate::atomic_file::AtomicFile;
use crate::drawing::SummaryFacts;
use crate::error::Result;
use crate::import::ReadAs;
use crate::monitor::Monitor;
use crate::raster::{Preview, PreviewFormat};
use crate::recipe::Recipe;
use crate::text::grouped;

/// Show a recipe as pixels
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform preview kings-dream --samples 1e8 -o dream.png
  orbiform preview star.svg --ink -o ink.png
  orbiform preview mandelbrot --size 1600 --colours ember -o set.png
  orbiform preview mandelbrot --window -1,0,-0.5,0.5 -o valley.png
  orbiform preview lattice --size 300 -o counts.npy")]
pub(super) struct PreviewCommand {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote; with --ink,
    /// any SVG
    recipe: PathBuf,
    /// A file to write: .png, or .npy for the numbers. May repeat [default: a new PNG named after
    /// the input]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// Pixels along the longer side, or both sides [default: 800]
    #[arg(long, value_name = "N|WxH")]
    size: Option<String>,
    /// Samples along each side of a pixel [default: up to 4, for small pictures]
    #[arg(long, value_name = "N")]
    supersample: Option<String>,
    /// The part to show, in the pattern's own space
    #[arg(long, value_name = "X0,Y0,X1,Y1", allow_hyphen_values = true)]
    window: Option<String>,
    /// A name from `orbiform list colours`
    #[arg(long, alias = "colors", value_name = "NAME")]
    colours: Option<String>,
    /// Points of an orbit to count, such as 1e8 [default: by the size, or the recipe's steps]
    #[arg(long, value_name = "N")]
    samples: Option<String>,
    /// Show how often the pen passes each spot
    #[arg(long)]
    ink: bool,
    /// auto, cpu or gpu [default: auto]
    #[arg(long, value_name = "NAME")]
    backend: Option<String>,
    #[command(flatten)]
    reading: InputFlags,
    #[command(flatten)]
    changes: RecipeFlags,
}

impl PreviewCommand {
    pub fn run(mut self, json: bool) -> Result<()> {
        let shows_svg = self.shows_svg_itself();
        let mut recipe = if shows_svg {
            Recipe::blank()?
        } else {
            Recipe::open(&self.recipe)?
        };
        let svg_flag = shows_svg.then(|| self.reading.key_flag());
        let flags = self.key_flags().into_iter().chain(svg_flag);
        self.changes.apply(&mut recipe, flags)?;
        if self.output.is_empty() {
            self.output.push(unused_name(&self.recipe, "png"));
        }
        let formats = self.check_outputs()?;

        let bar = DelayedProgressBar::new();
        let monitor = Monitor::showing(&bar);
        let preview = if shows_svg {
            let svg = self
                .reading
                .read_svg(&self.recipe, ReadAs::Marks, &monitor)?;
            recipe.preview_file(svg, &monitor)?
        } else {
            for flag in self.reading.given() {
                monitor.warn(format!(
                    "`{flag}` has no effect, except on an SVG with `--ink`"
                ));
            }
            recipe.preview_with(&monitor)?
        };
        let mut files = Vec::new();
        for (path, format) in self.output.iter().zip(formats) {
            let file = AtomicFile::write(path, |out| preview.write_with(format, out, &monitor))?;
            files.push(file);
        }
        for file in files {
            file.commit()?;
        }
        drop(bar);
        PreviewSummary::new(&preview, &self.output).print(json)
    }

    /// With `--ink`, an SVG's own paths are shown, whatever recipe it carries. Standard input is
    /// always read that way.
    fn shows_svg_itself(&self) -> bool {
        let extension = self.recipe.extension().unwrap_or_default();
        let is_svg =
            extension.eq_ignore_ascii_case("svg") || extension.eq_ignore_ascii_case("svgz");
        is_pipe(&self.recipe) || (is_svg && self.ink)
    }

    fn key_flags(&self) -> [KeyFlag; 7] {
        [
            KeyFlag::new("--size", "preview.size", self.size.clone()),
            KeyFlag::new(
                "--supersample",
                "preview.supersample",
                self.supersample.clone(),
            ),
            KeyFlag::new("--window", "preview.window", self.window.clone()),
            KeyFlag::new("--colours", "preview.colours", self.colours.clone()),
            KeyFlag::new("--samples", "preview.samples", self.samples.clone()),
            KeyFlag::new("--backend", "preview.backend", self.backend.clone()),
            KeyFlag::switch("--ink", "preview.ink", self.ink),
        ]
    }

    /// Checks that each output can be written, and returns their formats.
    fn check_outputs(&self) -> Result<Vec<PreviewFormat>> {
        let inputs = std::slice::from_ref(&self.recipe);
        let mut formats = Vec::new();
        for path in &self.output {
            formats.push(PreviewFormat::from_path(path)?);
            check_output_path(path, inputs, "choose another name")?;
        }
        Ok(formats)
    }
}

/// What the command reports. The field names are the keys of `--json`.
#[derive(Serialize)]
struct PreviewSummary<'a> {
    size: [usize; 2],
    window: [f64; 4],
    backend: &'a str,
    #[serde(flatten)]
    facts: &'a SummaryFacts,
    files: Vec<String>,
    warnings: Vec<String>,
}

impl<'a> PreviewSummary<'a> {
    fn new(preview: &'a Preview, paths: &[PathBuf]) -> Self {
        let window = preview.grid.window;
        Self {
            size: preview.size(),
            window: [window.x0, window.y0, window.x1, window.y1],
            backend: preview.engine.backend_name(),
            facts: &preview.facts,
            files: paths
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
            warnings: preview.warnings(),
        }
    }

    fn print(&self, json: bool) -> Result<()> {
        for warning in &self.warnings {
            terminal::warn(warning);
        }
        if json {
            terminal::print_json(self)
        } else {
            terminal::print(&self.text())
        }
    }

    fn text(&self) -> String {
        let [width, height] = self.size;
        let backend = self.backend.to_uppercase();
        let mut text = format!("{width} × {height} pixels, on the {backend}\n");
        if let Some(density) = self.facts.density {
            let samples = grouped(density.samples as usize);
            let source = if density.chaotic {
                "many walks on the attractor"
            } else {
                "the one orbit"
            };
            text += &format!("counted {samples} points of {source}\n");
        }
        if let Some(ink) = self.facts.ink {
            let percent = ink.coverage * 100.0;
            let passes = ink.max_passes;
            let [x, y] = ink.worst_mm;
            text += &format!(
                "ink covers {percent:.1}%; the most passes are {passes}, at ({x:.1}, {y:.1}) mm\n"
            );
        }
        text + &format!("wrote {}\n", self.files.join(", "))
    }
}
