//! Writes a command's files, so that either all of them appear or none does.
//!
//! Each file is written under a temporary name, and gets its own only when every file is complete.

use std::io;
use std::path::{Path, PathBuf};

use kurbo::Rect;
use rayon::prelude::*;

use super::output_paths::check_output_path;
use super::unused_flags;
use super::write_jobs::{self, FilePurpose, OutputFile, PenDrawings, SplitDrawings, WriteJob};
use crate::atomic_file::{AtomicFile, WriteError};
use crate::device::{Device, DeviceFormat, DeviceSettings};
use crate::drawing::{Drawing, Length};
use crate::error::{Error, Result};
use crate::export::{self, Format, WriteOptions};
use crate::monitor::Monitor;
use crate::page_split::{PageSplit, SplitSettings};
use crate::plot::PlotSettings;
use crate::recipe::Recipe;
use crate::separations::{finish_films, trap_films};

/// Writes text under a temporary name. The caller commits the file.
pub(super) fn write_text(path: &Path, text: &str) -> Result<AtomicFile> {
    AtomicFile::write(path, |out| Ok(out.write_all(text.as_bytes())?))
}

/// How a drawing's pens are shared among files.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum PenSplit {
    /// Each file has all the pens.
    Together,
    /// Each pen has a file of its own.
    FilePerPen,
    /// Each pen has a file of its own, in black on white, as a film for screen printing.
    Separations,
}

/// What a command is to write. It is planned before the drawing is made, so that a wrong name
/// costs no work.
pub(super) struct Outputs {
    /// The files that were asked for. After `write`, these are the files that were written.
    pub files: Vec<OutputFile>,
    /// The format in which the drawing goes to standard output, if it does.
    pub stdout_format: Option<Format>,
    pub repeat_proof: Option<OutputFile>,
    pub skipped_layers: Vec<String>,
    pub pen_split: PenSplit,
    /// How far each ink of the separations spreads under darker ones.
    pub trap: Option<Length>,
    pub registration_marks: bool,
    pub split_settings: Option<SplitSettings>,
    /// The pages that are written in place of the whole drawing, once `split` has made them.
    pub page_split: Option<PageSplit>,
    pub options: WriteOptions,
    /// The command's input, unless `--in-place` lets an output replace it.
    pub protected_input: Option<PathBuf>,
    /// The motifs, regions and other files that the recipe names, which are never replaced.
    pub recipe_inputs: Vec<PathBuf>,
}

/// A complete file that still has its temporary name.
struct PendingFile {
    file: AtomicFile,
    warnings: Vec<String>,
}

impl Outputs {
    pub fn is_only_csv(&self) -> bool {
        self.stdout_format.is_none() && self.files.iter().all(|file| file.format == Format::Csv)
    }

    pub fn has_format(&self, wanted: Format) -> bool {
        let mut formats = self
            .files
            .iter()
            .map(|file| file.format)
            .chain(self.stdout_format);
        formats.any(|format| format == wanted)
    }

    /// Refuses a path that cannot be written or would replace an input. Call it after the last
    /// change to the recipe, since a flag can name more files.
    pub fn check_paths(&mut self, recipe: &Recipe) -> Result<()> {
        self.recipe_inputs = recipe.named_files();
        // The names of the pens' own files depend on the drawing, so `write` checks those.
        if self.pen_split == PenSplit::Together {
            for file in &self.files {
                self.check_path(&file.path)?;
            }
        }
        if let Some(proof) = &self.repeat_proof {
            self.check_path(&proof.path)?;
        }
        Ok(())
    }

    fn check_path(&self, path: &Path) -> Result<()> {
        check_output_path(path, &self.recipe_inputs, "choose another name")?;
        let help = "choose another name, or add --in-place";
        check_output_path(path, self.protected_input.as_slice(), help)
    }

    pub fn named_device(&self) -> Option<&DeviceSettings> {
        self.options.device.as_ref().map(|device| &device.0)
    }

    /// Takes out the layers that `--skip-layer` names. Call it before `split`.
    pub fn skip_layers(&self, drawing: &mut Drawing) -> Result<()> {
        if self.skipped_layers.is_empty() {
            return Ok(());
        }
        drawing.remove_layers(&self.skipped_layers)
    }

    /// Splits the drawing over pages, if that was asked for. Call it before `write`.
    pub fn split(
        &mut self,
        drawing: &Drawing,
        plot: &PlotSettings,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        if let Some(settings) = &self.split_settings {
            let device = self.named_device();
            self.page_split = Some(PageSplit::new(drawing, settings, plot, device, monitor)?);
        }
        Ok(())
    }

    /// Writes every output. The drawing gains the registration marks and the writers' warnings.
    pub fn write(&mut self, drawing: &mut Drawing, monitor: &Monitor<'_>) -> Result<()> {
        let is_picture = |file: &OutputFile| matches!(file.format, Format::Png | Format::Tiff);
        if self.options.show_material && !self.files.iter().any(is_picture) {
            monitor
                .warn("`--show-material` has no effect without a PNG or TIFF; add `-o piece.png`");
        }
        let sets_interval = drawing
            .layers
            .iter()
            .any(|layer| layer.scan_interval.is_some());
        if sets_interval && !self.has_format(Format::Gcode) {
            monitor.warn("`laser.interval` is only for G-code; other formats keep their fills");
        }
        if drawing.is_painted() && self.pen_split != PenSplit::Together {
            let error = Error::input("paint has no pens to write one by one");
            return Err(error.with_help("use `--style solid`, which has a pen for each colour"));
        }
        // The repeat proof is tiled first, so that it has no registration marks.
        let tiled = match self.repeat_proof {
            Some(_) if drawing.is_stack() => {
                let error = Error::input("a stack's sheets do not repeat");
                return Err(error.with_help("leave out --repeat-proof"));
            }
            Some(_) => Some(drawing.tiled()?),
            None => None,
        };
        let mut page_split = self.page_split.take();
        let mut pen_drawings = Vec::new();
        let overview;
        let mut jobs = if let Some(split) = &mut page_split {
            overview = split.overview(drawing)?;
            for page in &mut split.pages {
                pen_drawings.push(self.mark_and_separate(&mut page.drawing, monitor)?);
            }
            let drawings = SplitDrawings {
                whole: drawing,
                overview: &overview,
                pages: &split.pages,
                pens_of_pages: &pen_drawings,
            };
            write_jobs::for_pages(&self.files, &drawings, monitor)
        } else if drawing.is_stack() {
            for sheet in &mut drawing.sheets {
                pen_drawings.push(self.mark_and_separate(&mut sheet.drawing, monitor)?);
            }
            write_jobs::for_stack(&self.files, drawing, &pen_drawings, monitor)
        } else {
            pen_drawings.push(self.mark_and_separate(drawing, monitor)?);
            write_jobs::for_drawing(&self.files, drawing, &pen_drawings[0])
        };
        if let Some(proof) = &self.repeat_proof
            && let Some(tiled) = &tiled
        {
            if jobs.iter().any(|job| job.file == *proof) {
                let error = Error::input("--repeat-proof names a file that -o also writes");
                return Err(error.with_help("give the proof a name of its own"));
            }
            jobs.push(WriteJob {
                file: proof.clone(),
                drawing: tiled,
                purpose: FilePurpose::Reference,
            });
        }
        self.files = jobs.iter().map(|job| job.file.clone()).collect();
        for file in &self.files {
            self.check_path(&file.path)?;
        }

        let mut written: Vec<_> = jobs
            .iter()
            .map(|job| (job.file.format, job.drawing))
            .collect();
        written.extend(self.stdout_format.map(|format| (format, &*drawing)));
        unused_flags::warn(&self.options, self.registration_marks, &written, monitor);

        monitor.stage("writing", jobs.len())?;
        // All outcomes are gathered, so that the error that is reported does not depend on timing.
        let outcomes: Vec<_> = jobs
            .par_iter()
            .map(|job| self.write_file(job, monitor))
            .collect();
        let pending_files: Vec<PendingFile> = outcomes.into_iter().collect::<Result<_>>()?;
        if let Some(format) = self.stdout_format {
            self.write_stdout(drawing, format, monitor)?;
        }
        for pending in pending_files {
            pending.file.commit()?;
            for warning in pending.warnings {
                monitor.warn(warning);
            }
        }
        drawing.metadata.warnings.extend(monitor.take_warnings());
        self.page_split = page_split;
        Ok(())
    }

    /// Adds the registration marks to a drawing, and makes the drawings or films of its pens.
    fn mark_and_separate(
        &self,
        drawing: &mut Drawing,
        monitor: &Monitor<'_>,
    ) -> Result<PenDrawings> {
        let tile_size = drawing.is_tile.then(|| drawing.page.rect().size());
        if self.registration_marks {
            self.add_registration_marks(drawing, monitor)?;
        }
        if self.trap.is_some() && self.pen_split != PenSplit::Separations {
            monitor.warn("`--trap` has no effect without `--separations`");
        }
        if self.pen_split == PenSplit::Together {
            return Ok(None);
        }
        let mut pen_drawings = drawing.per_pen();
        if self.pen_split == PenSplit::Separations {
            if let Some(width) = self.trap {
                // The page has grown around a tile, for the marks.
                let centre = drawing.page.rect().center();
                let tile = tile_size.map(|size| Rect::from_center_size(centre, size));
                trap_films(&mut pen_drawings, drawing, tile, width, monitor)?;
            }
            finish_films(&mut pen_drawings, monitor)?;
        }
        Ok(Some(pen_drawings))
    }

    /// Marks can make the page grow, and a plotter may then need other paper.
    fn add_registration_marks(&self, drawing: &mut Drawing, monitor: &Monitor<'_>) -> Result<()> {
        let paper = |drawing: &Drawing| self.options.device.as_ref()?.0.hpgl_paper(drawing);
        let paper_before = paper(drawing);
        // A film's label needs the border that the marks keep free in the page's corners.
        let is_film = self.pen_split == PenSplit::Separations;
        let device = self.options.device.as_ref().filter(|_| !is_film);
        let reach = device.and_then(|device| device.0.reach_on_page(drawing));
        if let Some(warning) = drawing.add_registration_marks(reach)? {
            monitor.warn(warning);
        }
        if let (Some(before), Some(after)) = (paper_before, paper(drawing))
            && before.0 != after.0
        {
            monitor.warn(format!(
                "with its marks, the page needs {} paper, and not {}",
                after.title(),
                before.title()
            ));
        }
        Ok(())
    }

    fn write_file(&self, job: &WriteJob<'_>, monitor: &Monitor<'_>) -> Result<PendingFile> {
        let options = match job.purpose {
            FilePurpose::Work => self.options.clone(),
            FilePurpose::Reference => WriteOptions {
                device: None,
                show_material: false,
                ..self.options.clone()
            },
            FilePurpose::Overview => WriteOptions::default(),
        };
        // Each file keeps its own warnings, so that their order does not depend on timing.
        let file_monitor = Monitor::default();
        let file = AtomicFile::write(&job.file.path, |out| {
            export::write(job.drawing, job.file.format, &options, out, &file_monitor)
        })?;
        monitor.advance(1)?;
        Ok(PendingFile {
            file,
            warnings: file_monitor.take_warnings(),
        })
    }

    fn write_stdout(&self, drawing: &Drawing, format: Format, monitor: &Monitor<'_>) -> Result<()> {
        let mut out = io::stdout().lock();
        match export::write(drawing, format, &self.options, &mut out, monitor) {
            // A reader such as `head` may close the pipe early, which is no failure.
            Err(WriteError::Io(cause)) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            outcome => outcome.map_err(|error| error.into_error("to standard output")),
        }
    }

    /// Returns the machine that the plot's time is estimated for: the `--device`, or else the
    /// default device of the first format that has one. A laser's G-code comes before both, since
    /// no other file holds all that the machine will do.
    pub fn device_for_timing(&self, drawing: &Drawing) -> Result<Device> {
        let chosen = self.named_device();
        let is_laser = drawing.is_for_laser() || chosen.is_some_and(|device| device.laser);
        let reads_gcode = chosen.is_some_and(|device| device.format == DeviceFormat::Gcode);
        if is_laser && self.has_format(Format::Gcode) && !reads_gcode {
            let mut laser = DeviceSettings::generic(DeviceFormat::Gcode, true);
            laser.name = chosen.map_or("grbl-laser", |device| &device.name).into();
            return Ok(Device(laser));
        }
        if let Some(device) = &self.options.device {
            return Ok(device.clone());
        }
        let name = self.files.iter().find_map(|file| match file.format {
            Format::Svg => Some("svg"),
            Format::Hpgl => Some("hpgl"),
            Format::Gcode => Some("grbl-plotter"),
            _ => None,
        });
        if name == Some("grbl-plotter") {
            // Without a device, G-code has this one's moves, but is neither turned nor limited.
            let mut plotter = DeviceSettings::generic(DeviceFormat::Gcode, false);
            plotter.name = "grbl-plotter".into();
            return Ok(Device(plotter));
        }
        Device::open(name.unwrap_or("svg"))
    }
}
