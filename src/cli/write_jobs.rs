//! Shares a drawing's pens, sheets and pages among files.

use std::path::{Path, PathBuf};

use super::output_paths::{
    page_files_beside, path_for_overview, path_for_page, path_for_pen, path_for_sheet,
    path_for_stack_picture,
};
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::Format;
use crate::monitor::Monitor;
use crate::page_split::SplitPage;
use crate::text::counted;

/// A warning names at most this many files.
const MAX_NAMED_FILES: usize = 6;

#[derive(Clone, PartialEq)]
pub(super) struct OutputFile {
    pub path: PathBuf,
    pub format: Format,
}

impl OutputFile {
    /// Takes the format from the path's extension.
    pub fn new(path: PathBuf) -> Result<Self> {
        let format = Format::from_path(&path)?;
        Ok(Self { path, format })
    }
}

/// A file and the drawing that goes in it.
pub(super) struct WriteJob<'a> {
    pub file: OutputFile,
    pub drawing: &'a Drawing,
    pub purpose: FilePurpose,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum FilePurpose {
    /// The file is made to suit the device, and must fit it.
    Work,
    /// The file is only looked at, so it need not fit the device.
    Reference,
    /// This is the picture of which page goes where, to which no option applies.
    Overview,
}

/// The drawings of a drawing's single pens, or `None` if each file has all the pens.
pub(super) type PenDrawings = Option<Vec<Drawing>>;

/// Makes one job for each file, or one for each of its pens.
pub(super) fn for_drawing<'a>(
    files: &[OutputFile],
    drawing: &'a Drawing,
    pen_drawings: &'a PenDrawings,
) -> Vec<WriteJob<'a>> {
    let mut jobs = Vec::new();
    for file in files {
        let Some(pen_drawings) = pen_drawings else {
            jobs.push(WriteJob {
                file: file.clone(),
                drawing,
                purpose: FilePurpose::Work,
            });
            continue;
        };
        for pen_drawing in pen_drawings {
            // Some file systems ignore letter case.
            let is_taken = |path: &Path| {
                jobs.iter()
                    .any(|job| job.file.path.as_os_str().eq_ignore_ascii_case(path))
            };
            let label = pen_drawing.layers[0]
                .parsed_label()
                .without_commands()
                .to_string();
            let pen_file = OutputFile {
                path: path_for_pen(&file.path, &label, is_taken),
                format: file.format,
            };
            jobs.push(WriteJob {
                file: pen_file,
                drawing: pen_drawing,
                purpose: FilePurpose::Work,
            });
        }
    }
    jobs
}

/// Gives each sheet its own copy of every file for a machine. The whole stack goes into the
/// other files, and into a picture beside the sheets if none was asked for.
pub(super) fn for_stack<'a>(
    files: &[OutputFile],
    stack: &'a Drawing,
    pens_of_sheets: &'a [PenDrawings],
    monitor: &Monitor<'_>,
) -> Vec<WriteJob<'a>> {
    let (mut whole, by_sheet): (Vec<OutputFile>, Vec<OutputFile>) = files
        .iter()
        .cloned()
        .partition(|file| file.format.is_picture() || file.format == Format::Csv);
    if let Some(first) = by_sheet.first()
        && !whole.iter().any(|file| file.format.is_picture())
    {
        whole.push(OutputFile {
            path: path_for_stack_picture(&first.path),
            format: Format::Png,
        });
    }
    let mut jobs = Vec::new();
    for file in &by_sheet {
        for (index, sheet) in stack.sheets().enumerate() {
            let sheet_file = OutputFile {
                path: path_for_sheet(&file.path, index + 1),
                format: file.format,
            };
            jobs.extend(for_drawing(&[sheet_file], sheet, &pens_of_sheets[index]));
        }
        let older = path_for_sheet(&file.path, stack.sheets.len() + 1);
        if older.exists() {
            let older = older.display();
            monitor.warn(format!(
                "{older} is left from a taller stack; do not cut it"
            ));
        }
    }
    jobs.extend(for_drawing(&whole, stack, &None));
    jobs
}

/// The drawings that go into the files of a split.
pub(super) struct SplitDrawings<'a> {
    pub whole: &'a Drawing,
    pub overview: &'a Drawing,
    pub pages: &'a [SplitPage],
    pub pens_of_pages: &'a [PenDrawings],
}

/// Gives each page its own copy of every file, and puts the overview beside them. A CSV file holds
/// the pattern's own numbers, and so stays whole.
pub(super) fn for_pages<'a>(
    files: &[OutputFile],
    drawings: &SplitDrawings<'a>,
    monitor: &Monitor<'_>,
) -> Vec<WriteJob<'a>> {
    let mut jobs = Vec::new();
    for file in files {
        if file.format == Format::Csv {
            jobs.push(WriteJob {
                file: file.clone(),
                drawing: drawings.whole,
                purpose: FilePurpose::Reference,
            });
            continue;
        }
        for (page, pen_drawings) in drawings.pages.iter().zip(drawings.pens_of_pages) {
            let page_file = OutputFile {
                path: path_for_page(&file.path, &page.cell.name()),
                format: file.format,
            };
            jobs.extend(for_drawing(&[page_file], &page.drawing, pen_drawings));
        }
        warn_of_older_pages(&file.path, &jobs, monitor);
    }
    if let Some(first) = files.iter().find(|file| file.format != Format::Csv) {
        jobs.push(WriteJob {
            file: OutputFile {
                path: path_for_overview(&first.path),
                format: Format::Png,
            },
            drawing: drawings.overview,
            purpose: FilePurpose::Overview,
        });
    }
    jobs
}

fn warn_of_older_pages(path: &Path, jobs: &[WriteJob<'_>], monitor: &Monitor<'_>) {
    let mut older = page_files_beside(path);
    older.retain(|found| jobs.iter().all(|job| job.file.path != *found));
    if older.is_empty() {
        return;
    }
    let named = older.iter().take(MAX_NAMED_FILES);
    let mut names: Vec<String> = named.map(|it| it.display().to_string()).collect();
    if older.len() > MAX_NAMED_FILES {
        names.push(format!("and {} more", older.len() - MAX_NAMED_FILES));
    }
    monitor.warn(format!(
        "an earlier split left {} that this one does not use: {}",
        counted(older.len(), "file"),
        names.join(", ")
    ));
}
