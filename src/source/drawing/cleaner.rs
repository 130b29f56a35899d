//! Leaves of an SVG what its style can draw. `optimize` and the `drawing` source both read by this.

use crate::error::Result;
use crate::import::{Backdrop, ImportedSvg, ReadAs};
use crate::laser::{self, HidingOptions, LaserSettings};
use crate::monitor::Monitor;
use crate::style::{ShapeMode, Style};

/// What decides how a file is read.
#[derive(Clone, Copy)]
pub(crate) struct SvgCleaner<'a> {
    pub style: &'a Style,
    pub laser: Option<&'a LaserSettings>,
    /// Whether lines behind opaque fills are removed.
    pub occlude: bool,
    pub backdrop: Option<Backdrop>,
    /// How the user asks to keep a backdrop.
    pub backdrop_help: &'static str,
}

/// What a file's marks are to become.
#[derive(Clone, Copy, PartialEq, Eq)]
enum ImportPurpose {
    Pens,
    Paint,
    /// A laser's jobs, which the marks' colours choose.
    Jobs,
    /// A stack or a lace, in which colours choose no jobs.
    Material,
}

impl SvgCleaner<'_> {
    fn purpose(self) -> ImportPurpose {
        let makes_own_jobs =
            |laser: &LaserSettings| laser.is_stack() || laser.lace_sizes().is_some();
        match self.style.shapes() {
            ShapeMode::Painted => ImportPurpose::Paint,
            ShapeMode::Cut if self.laser.is_some_and(makes_own_jobs) => ImportPurpose::Material,
            ShapeMode::Cut => ImportPurpose::Jobs,
            _ => ImportPurpose::Pens,
        }
    }

    pub fn read_as(self) -> ReadAs {
        match self.purpose() {
            ImportPurpose::Paint => ReadAs::Paint,
            _ if self.style.shapes() == ShapeMode::Solid && self.laser.is_none() => ReadAs::Areas,
            _ => ReadAs::Marks,
        }
    }

    /// Turns to the first of several pages, unless one has been chosen or all ink is to be kept.
    pub fn settle_pages(
        file: &mut ImportedSvg,
        keeps_all: bool,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        if keeps_all {
            file.warn_of_other_pages("all are drawn side by side", monitor);
        } else if file.has_pages_to_choose() {
            file.warn_of_other_pages("only the first is drawn", monitor);
            file.choose_page("1")?;
        }
        Ok(())
    }

    /// Removes a backdrop, which is known by the file's own page. In paint it stays. A laser's marks
    /// get their jobs here, so that the paint of one job never hides the lines of another.
    pub fn remove_ground(self, file: &mut ImportedSvg, monitor: &Monitor<'_>) {
        match self.purpose() {
            ImportPurpose::Paint => {}
            ImportPurpose::Jobs => {
                let laser = self.laser.cloned().unwrap_or_default();
                laser::assign_jobs(file, &laser, self.style, monitor);
            }
            ImportPurpose::Pens | ImportPurpose::Material => {
                return file.drop_backdrop(self.backdrop, Some(self.backdrop_help), monitor);
            }
        }
        if self.backdrop.is_some() {
            monitor.warn("`backdrop` has no effect on paint, or on a laser's jobs");
        }
    }

    /// Leaves what a browser shows of the file. It will later be scaled by about `scale`.
    pub fn remove_hidden(self, file: &mut ImportedSvg, scale: f64, monitor: &Monitor<'_>) {
        match self.purpose() {
            ImportPurpose::Pens => self.remove_hidden_for_pens(file, monitor),
            ImportPurpose::Paint => {
                if self.occlude {
                    monitor.warn(
                        "`--occlude` has no effect on paint, which covers what lies behind it",
                    );
                }
                file.crop(monitor);
            }
            ImportPurpose::Jobs => {
                let options = HidingOptions {
                    style: self.style,
                    scale,
                    occlude: self.occlude,
                };
                laser::remove_hidden(file, options, monitor);
                laser::crop(file, monitor);
            }
            ImportPurpose::Material => {
                file.crop(monitor);
                file.occlude(true);
            }
        }
    }

    fn remove_hidden_for_pens(self, file: &mut ImportedSvg, monitor: &Monitor<'_>) {
        let style = self.style;
        // Layers take flat colours out of their order, so those must not overlap.
        let is_flat = style.shapes() == ShapeMode::Solid;
        let paper = style.paper.unwrap_or(file.paper);
        if is_flat {
            file.flatten(paper, style.line_width(), monitor);
        } else if style.shapes() == ShapeMode::Hatch {
            file.leave_paper_bare(paper, self.occlude, monitor);
        }
        file.crop(monitor);
        if self.occlude && style.shapes() == ShapeMode::Outline {
            file.occlude(false);
        }
        file.drop_fills_of(paper, monitor);
    }

    /// Cuts off what lies outside the file's page.
    pub fn crop(self, file: &mut ImportedSvg, monitor: &Monitor<'_>) {
        match self.purpose() {
            ImportPurpose::Jobs => laser::crop(file, monitor),
            _ => file.crop(monitor),
        }
    }
}
