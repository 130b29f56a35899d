//! `orbiform preview`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::flags::RecipeFlags;
use super::input::{is_pipe, read_svg};
use super::targets::{check_target, free_name};
use super::terminal::{self, Bar};
use crate::atomic_file::AtomicFile;
use crate::drawing::{DensityFacts, InkFacts, SummaryFacts};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::raster::PreviewFormat;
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
pub(super) struct Preview {
    /// A recipe file, the name of a built-in example, or an SVG that orbiform wrote; with --ink, any SVG
    recipe: PathBuf,
    /// A file to write: .png, or .npy for the numbers. May repeat [default: a new PNG named after the input]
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
    changes: RecipeFlags,
}

#[derive(Serialize)]
struct Summary<'a> {
    size: [usize; 2],
    window: [f64; 4],
    backend: &'a str,
    #[serde(flatten)]
    facts: &'a SummaryFacts,
    files: Vec<String>,
    warnings: Vec<String>,
}

impl Preview {
    pub fn run(mut self, json: bool) -> Result<()> {
        // The ink of an SVG is that of the file itself, whatever recipe it carries.
        let is_svg = self
            .recipe
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("svg") || it.eq_ignore_ascii_case("svgz"));
        let as_file = is_pipe(&self.recipe) || (is_svg && self.ink);
        let mut recipe = if as_file {
            Recipe::blank()?
        } else {
            Recipe::open(&self.recipe)?
        };
        let own = [
            ("--size", "preview.size", self.size),
            ("--supersample", "preview.supersample", self.supersample),
            ("--window", "preview.window", self.window),
            ("--colours", "preview.colours", self.colours),
            ("--samples", "preview.samples", self.samples),
            ("--backend", "preview.backend", self.backend),
            ("--ink", "preview.ink", self.ink.then(|| "true".into())),
        ];
        self.changes.apply(&mut recipe, own)?;
        self.output.extend(
            self.output
                .is_empty()
                .then(|| free_name(&self.recipe, "png")),
        );
        let check = |path: &PathBuf| {
            PreviewFormat::of(path).and_then(|it| {
                check_target(
                    path,
                    std::slice::from_ref(&self.recipe),
                    "choose another name",
                )
                .map(|()| it)
            })
        };
        let formats: Vec<PreviewFormat> = self.output.iter().map(check).collect::<Result<_>>()?;

        let bar = Bar::new();
        let monitor = Monitor::showing(&bar);
        let preview = if as_file {
            recipe.preview_file(read_svg(&self.recipe, &monitor)?, &monitor)
        } else {
            recipe.preview_with(&monitor)
        }?;
        let write = |(path, format): (&PathBuf, _)| {
            AtomicFile::write(path, |out| preview.write_with(format, out, &monitor))
        };
        let written: Vec<AtomicFile> = self
            .output
            .iter()
            .zip(formats)
            .map(write)
            .collect::<Result<_>>()?;
        written.into_iter().try_for_each(AtomicFile::commit)?;
        drop(bar);

        let (window, files) = (
            preview.grid.window,
            self.output
                .iter()
                .map(|path| path.display().to_string())
                .collect(),
        );
        let window = [window.x0, window.y0, window.x1, window.y1];
        let summary = Summary {
            size: preview.size(),
            window,
            backend: preview.engine.name(),
            facts: &preview.facts,
            files,
            warnings: preview.warnings(),
        };
        summary
            .warnings
            .iter()
            .for_each(|warning| terminal::warn(warning));
        if json {
            return terminal::print_json(&summary);
        }
        let ([width, height], backend) = (summary.size, summary.backend.to_uppercase());
        let mut text = format!("{width} × {height} pixels, on the {backend}\n");
        if let Some(DensityFacts { samples, chaotic }) = summary.facts.density {
            let source = if chaotic {
                "many walks on the attractor"
            } else {
                "the one orbit"
            };
            text += &format!("counted {} points of {source}\n", grouped(samples as usize));
        }
        if let Some(InkFacts {
            coverage,
            max_passes,
            worst_mm: [x, y],
        }) = summary.facts.ink
        {
            text += &format!(
                "ink covers {:.1}%; the most passes are {max_passes}, at ({x:.1}, {y:.1}) mm\n",
                coverage * 100.0
            );
        }
        terminal::print(&(text + &format!("wrote {}\n", summary.files.join(", "))))
    }
}
