//! The flags that say which files `render` and `optimize` write.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::input::is_pipe;
use super::output_paths::{make_folder, unused_name};
use super::outputs::{Outputs, PenSplit};
use super::split_flags::SplitFlags;
use super::write_jobs::OutputFile;
use crate::device::Device;
use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::export::{Background, Format, WriteOptions};
use crate::recipe::Recipe;
use crate::separations::TRAP_RANGE;

const SEED_PLACEHOLDER: &str = "{seed}";

#[derive(Args, Clone)]
pub(super) struct OutputFlags {
    /// A file to write: svg, hpgl, gcode, dxf, pdf, png, tiff or csv, or - for a pipe. May repeat
    /// [default: a new file named after the input]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The machine: a built-in name, or a device file. The drawing must fit it
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<PathBuf>,
    /// Pixels to the inch in a PNG or TIFF [default: 150 for a repeat, else 2400 pixels on the long
    /// side]
    #[arg(long, value_name = "N", value_parser = parse_dpi)]
    dpi: Option<f64>,
    /// Paint the paper's colour behind the drawing, or leave that clear [default: paper in a PNG
    /// or TIFF, else none]
    #[arg(
        long,
        value_name = "paper|none",
        ignore_case = true,
        hide_possible_values = true
    )]
    background: Option<BackgroundFlag>,
    /// Draw the moves with the pen up in a PNG
    #[arg(long)]
    show_travel: bool,
    /// Show the material that a laser leaves in a PNG or TIFF
    #[arg(long)]
    show_material: bool,
    /// Leave out the layer that has this label, number or name. May repeat
    #[arg(long, value_name = "LAYER")]
    skip_layer: Vec<String>,
    /// Write a file for each pen
    #[arg(long)]
    per_pen: bool,
    /// Write a black-on-white film for each pen, with its name and registration marks
    #[arg(long)]
    separations: bool,
    /// In separations, spread each ink this far under the darker inks that it meets
    #[arg(long, value_name = "LENGTH", value_parser = parse_trap, allow_hyphen_values = true)]
    trap: Option<Length>,
    /// Add registration marks for each pen
    #[arg(long)]
    marks: bool,
    /// Stop the plotter for each change of pen
    #[arg(long)]
    pause: bool,
    /// Make each pen a named spot colour in a PDF
    #[arg(long)]
    spot: bool,
    /// Also write three by three tiles to this file
    #[arg(long, value_name = "FILE")]
    repeat_proof: Option<PathBuf>,
    #[command(flatten)]
    split: SplitFlags,
    /// Let an output replace the input
    #[arg(long)]
    in_place: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum BackgroundFlag {
    Paper,
    #[value(alias = "transparent", alias = "clear")]
    None,
}

fn parse_trap(text: &str) -> Result<Length, String> {
    let width: Length = text.parse().map_err(|error: Error| error.to_string())?;
    if !TRAP_RANGE.contains(&width) {
        let widest = TRAP_RANGE.end();
        return Err(format!("give a length from 0 to {widest}, such as 0.25mm"));
    }
    Ok(width)
}

fn parse_dpi(text: &str) -> Result<f64, &'static str> {
    let text = text.to_lowercase();
    let number = text.trim_end_matches("dpi").trim();
    number.parse().map_err(|_| "give a number, such as 300")
}

fn has_seed_placeholder(path: &Path) -> bool {
    path.to_string_lossy().contains(SEED_PLACEHOLDER)
}

impl OutputFlags {
    /// Refuses a name that would be the same for every seed of an edition.
    pub fn check_names_have_seed(&self) -> Result<()> {
        let mut paths = self.output.iter().chain(&self.repeat_proof);
        if self.output.is_empty() || !paths.all(|path| has_seed_placeholder(path)) {
            return Err(
                Error::input("with --seeds, each output's name needs {seed} in it")
                    .with_help("write `-o 'out/{seed}.svg'`"),
            );
        }
        Ok(())
    }

    /// Puts the seed into each name that has a place for it, and makes the folders of those names.
    pub fn for_seed(&self, seed: u64) -> Result<Self> {
        let mut flags = self.clone();
        for path in flags.output.iter_mut().chain(&mut flags.repeat_proof) {
            if !has_seed_placeholder(path) {
                continue;
            }
            let name = path.to_string_lossy();
            *path = name.replace(SEED_PLACEHOLDER, &seed.to_string()).into();
            if let Some(folder) = path.parent() {
                make_folder(folder)?;
            }
        }
        Ok(flags)
    }

    /// Opens the `--device`. A laser gives the recipe its style, so call this before applying the
    /// flags that may change the style.
    pub fn open_device(&self, recipe: &mut Recipe) -> Result<Option<Device>> {
        let Some(name) = &self.device else {
            return Ok(None);
        };
        let device = Device::open(name)?;
        if device.0.laser {
            recipe.prepare_for_laser()?;
        }
        Ok(Some(device))
    }

    /// Works out what is to be written, and refuses flags that contradict each other.
    pub fn plan(&self, input: &Path, device: Option<Device>) -> Result<Outputs> {
        let device_format = match &device {
            Some(device) => device.0.format.into(),
            None => Format::Svg,
        };
        let mut files: Vec<OutputFile> = Vec::new();
        let mut stdout_format = None;
        for path in self.paths_or_default(input, device_format) {
            if is_pipe(&path) {
                stdout_format = Some(device_format);
                continue;
            }
            let file = OutputFile::new(path)?;
            if !files.contains(&file) {
                files.push(file);
            }
        }

        let writes = |format| files.iter().any(|file| file.format == format);
        if self.show_travel && !writes(Format::Png) {
            return Err(
                Error::input("--show-travel draws on a PNG proof").with_help("add `-o travel.png`")
            );
        }
        let pen_split = self.pen_split();
        if pen_split != PenSplit::Together && (stdout_format.is_some() || writes(Format::Csv)) {
            return Err(Error::input("a pipe or a CSV file cannot be split by pen")
                .with_help("write it in a run of its own"));
        }
        let repeat_proof = self.repeat_proof.clone().map(OutputFile::new).transpose()?;
        if let Some(proof) = &repeat_proof
            && files.contains(proof)
        {
            return Err(Error::input("--repeat-proof and -o name the same file")
                .with_help("give the proof a name of its own"));
        }

        let registration_marks = self.marks || self.separations;
        let split_settings = self.split.settings(registration_marks);
        let is_only_csv = files.iter().all(|file| file.format == Format::Csv);
        if split_settings.is_some() && (stdout_format.is_some() || is_only_csv) {
            return Err(
                Error::input("a pipe or a CSV file cannot be split over pages")
                    .with_help("name a file, such as `-o poster.svg`"),
            );
        }

        Ok(Outputs {
            files,
            stdout_format,
            repeat_proof,
            skipped_layers: self.skip_layer.clone(),
            pen_split,
            trap: self.trap,
            registration_marks,
            split_settings,
            page_split: None,
            options: WriteOptions {
                device,
                dpi: self.dpi,
                show_travel: self.show_travel,
                show_material: self.show_material,
                pause: self.pause,
                spot: self.spot,
                background: self.background.map(|flag| match flag {
                    BackgroundFlag::Paper => Background::Paper,
                    BackgroundFlag::None => Background::Clear,
                }),
            },
            protected_input: (!self.in_place).then(|| input.into()),
            recipe_inputs: Vec::new(),
        })
    }

    /// Without `-o`, piped input goes to standard output, and other input to a new file.
    fn paths_or_default(&self, input: &Path, format: Format) -> Vec<PathBuf> {
        if !self.output.is_empty() {
            self.output.clone()
        } else if is_pipe(input) {
            vec![input.into()]
        } else {
            vec![unused_name(input, format.extension())]
        }
    }

    fn pen_split(&self) -> PenSplit {
        if self.separations {
            PenSplit::Separations
        } else if self.per_pen {
            PenSplit::FilePerPen
        } else {
            PenSplit::Together
        }
    }
}
