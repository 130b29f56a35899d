//! The files that a command writes: all of them, or none.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;

use super::input::is_pipe;
use super::targets::{check_target, for_pen, free_name, make_folder};
use crate::atomic_file::{AtomicFile, WriteError};
use crate::device::Device;
use crate::drawing::Drawing;
use crate::error::{Error, Result};
use crate::export::{self, Format, WriteOptions};
use crate::monitor::Monitor;
use crate::recipe::Recipe;

#[derive(Args, Clone)]
pub(super) struct OutputFlags {
    /// A file to write: svg, hpgl, gcode, dxf, pdf, png, tiff or csv, or - for a pipe. May repeat [default: a new file named after the input]
    #[arg(short, long, value_name = "FILE")]
    output: Vec<PathBuf>,
    /// The machine: a built-in name, or a device file. The drawing must fit it
    #[arg(long, value_name = "NAME|FILE")]
    device: Option<PathBuf>,
    /// Pixels to the inch in a PNG or TIFF [default: 150 for a repeat, else 2400 pixels on the long side]
    #[arg(long, value_name = "N", value_parser = dpi)]
    dpi: Option<f64>,
    /// Draw the moves with the pen up in a PNG
    #[arg(long)]
    show_travel: bool,
    /// Write a file for each pen
    #[arg(long)]
    per_pen: bool,
    /// Write a black-on-white film for each pen, with registration marks
    #[arg(long)]
    separations: bool,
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
    /// Let an output replace the input
    #[arg(long)]
    in_place: bool,
}

/// Outputs that have been checked, before any work is done for them.
pub(super) struct Outputs {
    /// Unless it may be replaced.
    input: Option<PathBuf>,
    /// The files that the recipe names.
    named: Vec<PathBuf>,
    pub files: Vec<(PathBuf, Format)>,
    /// What goes to standard output.
    pub piped: Option<Format>,
    pub options: WriteOptions,
    /// Whether each pen has its own file, and then whether that is a film.
    films: Option<bool>,
    marks: bool,
    repeat_proof: Option<(PathBuf, Format)>,
}

fn dpi(text: &str) -> Result<f64, &'static str> {
    text.to_lowercase()
        .trim_end_matches("dpi")
        .trim()
        .parse()
        .map_err(|_| "give a number, such as 300")
}

fn has_seed(path: &Path) -> bool {
    path.to_string_lossy().contains("{seed}")
}

impl OutputFlags {
    /// Refuses a name that would be the same for every seed.
    pub fn check_seeded(&self) -> Result<()> {
        if !self.output.is_empty()
            && self
                .output
                .iter()
                .chain(&self.repeat_proof)
                .all(|path| has_seed(path))
        {
            return Ok(());
        }
        Err(
            Error::input("with --seeds, each output's name needs {seed} in it")
                .with_help("write `-o 'out/{seed}.svg'`"),
        )
    }

    /// With the seed in each name, and the folders made.
    pub fn seeded(&self, seed: u64) -> Result<Self> {
        let mut own = self.clone();
        for path in own
            .output
            .iter_mut()
            .chain(&mut own.repeat_proof)
            .filter(|path| has_seed(path))
        {
            *path = path
                .to_string_lossy()
                .replace("{seed}", &seed.to_string())
                .into();
            path.parent().map_or(Ok(()), make_folder)?;
        }
        Ok(own)
    }

    /// A laser brings its style to the recipe, which flags may then change.
    pub fn open_device(&self, recipe: &mut Recipe) -> Result<Option<Device>> {
        let device = self.device.as_ref().map(Device::open).transpose()?;
        if device.as_ref().is_some_and(|device| device.0.laser) {
            recipe.prepare_for_laser()?;
        }
        Ok(device)
    }

    pub fn check(&self, input: &Path, device: Option<Device>) -> Result<Outputs> {
        let format = device
            .as_ref()
            .map_or(Format::Svg, |device| device.0.format.into());
        let mut files: Vec<(PathBuf, Format)> = Vec::new();
        let unnamed = self.output.is_empty().then(|| {
            if is_pipe(input) {
                input.into()
            } else {
                free_name(input, format.extension())
            }
        });
        let piped = self
            .output
            .iter()
            .chain(&unnamed)
            .any(|path| is_pipe(path))
            .then_some(format);
        for path in self
            .output
            .iter()
            .chain(&unnamed)
            .filter(|path| !is_pipe(path))
        {
            let format = Format::from_path(path)?;
            if files.iter().all(|(earlier, _)| earlier != path) {
                files.push((path.clone(), format));
            }
        }
        if self.show_travel && files.iter().all(|(_, format)| *format != Format::Png) {
            return Err(
                Error::input("--show-travel draws on a PNG proof").with_help("add `-o travel.png`")
            );
        }
        let films = (self.per_pen || self.separations).then_some(self.separations);
        if films.is_some()
            && (piped.is_some() || files.iter().any(|(_, format)| *format == Format::Csv))
        {
            return Err(Error::input("a pipe or a CSV file cannot be split by pen")
                .with_help("write it in a run of its own"));
        }
        let proof = |path: &PathBuf| Format::from_path(path).map(|format| (path.clone(), format));
        let options = WriteOptions {
            device,
            dpi: self.dpi,
            show_travel: self.show_travel,
            pause: self.pause,
            spot: self.spot,
        };
        let repeat_proof = self.repeat_proof.as_ref().map(proof).transpose()?;
        if repeat_proof
            .as_ref()
            .is_some_and(|proof| files.contains(proof))
        {
            return Err(Error::input("--repeat-proof and -o name the same file")
                .with_help("give the proof a name of its own"));
        }
        let input = (!self.in_place).then(|| input.into());
        Ok(Outputs {
            input,
            named: Vec::new(),
            files,
            piped,
            options,
            films,
            marks: self.marks || self.separations,
            repeat_proof,
        })
    }
}

impl Outputs {
    /// Once the recipe has its last change: refuses to replace what it names, or a file that cannot be written.
    pub fn guard(&mut self, recipe: &Recipe) -> Result<()> {
        self.named = recipe.named_files();
        let whole = self.files.iter().filter(|_| self.films.is_none());
        whole
            .chain(&self.repeat_proof)
            .try_for_each(|(path, _)| self.check(path))
    }

    fn check(&self, path: &Path) -> Result<()> {
        check_target(path, &self.named, "choose another name")?;
        check_target(
            path,
            self.input.as_slice(),
            "choose another name, or add --in-place",
        )
    }

    /// No file gets its name until every one is whole.
    pub fn write(&mut self, drawing: &mut Drawing, monitor: &Monitor<'_>) -> Result<()> {
        let tiled = self
            .repeat_proof
            .as_ref()
            .map(|_| drawing.tiled())
            .transpose()?;
        if self.marks {
            drawing
                .add_registration_marks()?
                .into_iter()
                .for_each(|note| monitor.warn(note));
        }
        let parts = self
            .films
            .map(|film| drawing.per_pen(film))
            .unwrap_or_default();
        let mut jobs: Vec<((PathBuf, Format), &Drawing)> = Vec::new();
        for (path, format) in &self.files {
            jobs.extend(
                self.films
                    .is_none()
                    .then(|| ((path.clone(), *format), &*drawing)),
            );
            for part in &parts {
                let is_taken = |name: &Path| {
                    jobs.iter()
                        .any(|((earlier, _), _)| earlier.as_os_str().eq_ignore_ascii_case(name))
                };
                jobs.push((
                    (for_pen(path, &part.layers[0].label(), is_taken), *format),
                    part,
                ));
            }
        }
        jobs.extend(self.repeat_proof.clone().zip(tiled.as_ref()));
        self.files = jobs.iter().map(|(file, _)| file.clone()).collect();
        self.files
            .iter()
            .try_for_each(|(path, _)| self.check(path))?;
        monitor.stage("writing", jobs.len());
        let write = |((path, format), part): &((PathBuf, Format), &Drawing)| {
            // The tiles of a proof need not fit the machine.
            let is_proof = self
                .repeat_proof
                .as_ref()
                .is_some_and(|(proof, _)| proof == path);
            let options = WriteOptions {
                device: self.options.device.clone().filter(|_| !is_proof),
                ..self.options.clone()
            };
            let own = Monitor::default();
            let aside = AtomicFile::write(path, |out| {
                export::write(part, *format, &options, out, &own)
            })?;
            monitor.advance(1);
            Ok((aside, own.take_warnings()))
        };
        let written: Vec<Result<_>> = jobs.par_iter().map(write).collect();
        let written = written.into_iter().collect::<Result<Vec<_>>>()?;
        if let Some(format) = self.piped {
            match export::write(
                drawing,
                format,
                &self.options,
                &mut io::stdout().lock(),
                monitor,
            ) {
                Err(WriteError::Io(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => {}
                outcome => outcome.map_err(|failure| failure.into_error("to standard output"))?,
            }
        }
        for (aside, warnings) in written {
            aside.commit()?;
            warnings
                .into_iter()
                .for_each(|warning| monitor.warn(warning));
        }
        drawing.report.warnings.extend(monitor.take_warnings());
        Ok(())
    }

    /// The machine that the plot is timed on: the one named, else the default of the first format that has one.
    pub fn timed_device(&self, drawing: &Drawing) -> Result<Device> {
        let default = self.files.iter().find_map(|(_, format)| match format {
            Format::Svg => Some("svg"),
            Format::Hpgl => Some("hpgl"),
            Format::Gcode if drawing.is_for_laser() => Some("grbl-laser"),
            Format::Gcode => Some("grbl-plotter"),
            _ => None,
        });
        self.options
            .device
            .clone()
            .map_or_else(|| Device::open(default.unwrap_or("svg")), Ok)
    }
}
