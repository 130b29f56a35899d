//! Gives each mark of an SVG its job, before anything is hidden or cropped.
//!
//! A file that has a colour to cut or to score in has chosen its jobs, and whatever else it paints
//! is engraved. Any other file is cut as a whole. In both, white is bare material.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::colours::{Job, JobColours, colours_of, named, pure_colour};
use super::settings::{CutMode, LaserSettings};
use crate::drawing::{
    Colour, Label, LaserHint, Mark, MarkColouring, MarkGeometry, MarkRole, PaintKind, Pen, SvgPaint,
};
use crate::geometry::distance;
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::style::Style;

/// White is bare on paper whose lightness in Oklab is above this.
const LIGHT_PAPER: f32 = 0.75;
/// A stroke outlines a fill if it closes, and meets the fill's edge, to within this many mm.
const OUTLINE_GAP: f64 = 0.05;

/// Puts a hint on each mark that the laser works on. Bare marks stay, without a hint, since they
/// hide others. Backdrops and ignored colours are removed.
pub(crate) fn assign_jobs(
    file: &mut ImportedSvg,
    settings: &LaserSettings,
    style: &Style,
    monitor: &Monitor<'_>,
) {
    let mut rules = JobRules::new(file, settings, style, monitor);
    let marks = &mut file.artwork.marks;
    marks.retain(|mark| rules.chosen_job(mark) != Some(Job::Ignore));
    rules.drop_backdrops(file, monitor);

    let marks = &mut file.artwork.marks;
    let mut hints: Vec<_> = marks.iter().map(|mark| rules.hint(mark)).collect();
    // A file that is all white is a drawing in white.
    if !rules.is_by_colour && hints.iter().all(Option::is_none) {
        hints.fill(Some(rules.default_hint));
    }
    set_hints(marks, hints);
    rules.warn(marks, monitor);
    rules.warn_of_missing_cuts(marks, monitor);
}

/// What decides the job of a mark in one file.
struct JobRules {
    pens: Vec<Pen>,
    /// The colours that `laser.jobs` names.
    chosen: FxHashMap<Colour, Job>,
    /// The colours that pass for a pen's.
    by_pen: FxHashMap<Colour, Job>,
    /// Whether the file's colours choose its jobs.
    is_by_colour: bool,
    /// The hint for a colour that asks for no job.
    default_hint: LaserHint,
    /// Whether `laser.cut` forbids every cut.
    cuts_nothing: bool,
    paper: Colour,
}

impl JobRules {
    fn new(
        file: &ImportedSvg,
        settings: &LaserSettings,
        style: &Style,
        monitor: &Monitor<'_>,
    ) -> Self {
        let marks = &file.artwork.marks;
        let pens = style.pens();
        let colours = colours_of(marks);
        let job_colours = JobColours::new(&pens, &colours);
        let chosen = FxHashMap::from_iter(settings.jobs.matches(&colours, monitor));
        let by_pen = colours
            .iter()
            .filter_map(|&colour| Some((colour, job_colours.job(colour)?)))
            .collect();

        // A blue that only fills the page is a backdrop, and asks for no scoring.
        let is_blue_page = |mark: &Mark| {
            file.is_page_fill(mark)
                && colour_of(mark).and_then(|it| job_colours.job(it)) == Some(Job::Score)
        };
        let drawn_colours = colours_of(marks.iter().filter(|mark| !is_blue_page(mark)));
        let is_by_colour = job_colours.scores_or_cuts(&drawn_colours)
            || chosen.values().any(|&job| job == Job::Cut)
            || marks.iter().any(|mark| own_job(mark, &pens).is_some());
        let cuts_nothing = settings.cut == Some(CutMode::Nothing);
        let default_hint = if is_by_colour || cuts_nothing {
            LaserHint::Engrave
        } else {
            LaserHint::CutByDefault
        };
        Self {
            pens,
            chosen,
            by_pen,
            is_by_colour,
            default_hint,
            cuts_nothing,
            paper: style.paper.unwrap_or(file.paper),
        }
    }

    fn chosen_job(&self, mark: &Mark) -> Option<Job> {
        self.chosen.get(&colour_of(mark)?).copied()
    }

    /// Returns the job that a mark's colour asks for.
    fn job(&self, mark: &Mark) -> Option<Job> {
        let by_pen = self.by_pen.get(&colour_of(mark)?).copied();
        self.chosen_job(mark)
            .or(by_pen.filter(|_| self.is_by_colour))
    }

    /// Returns `None` for a mark that is bare.
    fn hint(&self, mark: &Mark) -> Option<LaserHint> {
        match self.job(mark) {
            // An outline must stay a line, or all that it encloses would be burnt.
            Some(Job::Cut) if self.cuts_nothing && is_line(mark) => Some(LaserHint::Engrave),
            Some(Job::Cut) if own_job(mark, &self.pens) == Some(Job::Cut) => {
                Some(LaserHint::CutInPlace)
            }
            Some(job) => job.hint(),
            None if self.is_bare(mark) => None,
            None => Some(self.default_hint),
        }
    }

    fn is_bare(&self, mark: &Mark) -> bool {
        if is_white(mark) {
            let [paper_lightness, ..] = self.paper.oklab().components;
            if self.is_by_colour || paper_lightness > LIGHT_PAPER {
                return true;
            }
        }
        matches!(mark.geometry, MarkGeometry::Shape(_)) && colour_of(mark) == Some(self.paper)
    }

    /// Removes the fills that cover the page from behind the rest, unless they are work to be done.
    fn drop_backdrops(&mut self, file: &mut ImportedSvg, monitor: &Monitor<'_>) {
        let marks = &file.artwork.marks;
        let mut count = 0;
        while let Some(mark) = marks.get(count)
            && file.is_page_fill(mark)
            && self.is_backdrop(mark, &marks[count + 1..])
        {
            count += 1;
        }
        let topmost = file.artwork.marks.drain(..count).next_back();
        if let Some(colour) = topmost.as_ref().and_then(colour_of) {
            self.paper = colour;
            monitor.warn(format!(
                "the {colour} backdrop is taken to be the material, and is left out; \
                 if it is a part, add `--set laser.jobs.{colour}=cut`"
            ));
        }
    }

    /// Tells whether a fill that covers the page is a backdrop to the marks `above` it.
    fn is_backdrop(&self, fill: &Mark, above: &[Mark]) -> bool {
        if self.chosen_job(fill).is_some() {
            return false;
        }
        if self.is_by_colour {
            return !matches!(self.job(fill), Some(Job::Cut | Job::Engrave));
        }
        // A plate has nothing on it but holes, which are white fills or lines in its own colour.
        let is_hole = |mark: &Mark| match mark.geometry {
            MarkGeometry::Shape(_) if is_white(mark) => true,
            _ => colour_of(mark) == colour_of(fill),
        };
        is_white(fill) || !above.iter().all(is_hole)
    }

    /// Says what was done with colours that ask for no job.
    fn warn(&self, marks: &[Mark], monitor: &Monitor<'_>) {
        if let Some(mark) = marks
            .iter()
            .find(|mark| hint_of(mark) == Some(LaserHint::CutInPlace))
            && let Some(layer) = mark.ink.svg_paint().and_then(|it| it.layer.as_ref())
        {
            monitor.warn(format!(
                "the layer `{}` is taken to have its kerf, and is cut where it lies; rename it \
                 if it needs `laser.kerf`",
                layer.label
            ));
        }
        let bare_lines = colours_of(marks.iter().filter(|mark| {
            hint_of(mark).is_none() && matches!(mark.geometry, MarkGeometry::Stroke(_))
        }));
        if let Some(first) = bare_lines.first() {
            monitor.warn(format!(
                "lines in {} are left bare; to burn them, add `--set laser.jobs.{first}=score`",
                named(&bare_lines)
            ));
        }

        let unasked = (0..marks.len())
            .filter(|&i| hint_of(&marks[i]).is_some() && self.job(&marks[i]).is_none())
            .filter(|&i| !is_outlined(marks, i))
            .map(|i| &marks[i]);
        let colours = colours_of(unasked);
        match &colours[..] {
            [first, ..] if self.is_by_colour => monitor.warn(format!(
                "what is drawn in {} is engraved, since no job has that colour; to choose, add \
                 `--set laser.jobs.{first}=cut`, or score, engrave or ignore",
                named(&colours)
            )),
            [_, .., last] if self.default_hint == LaserHint::CutByDefault => monitor.warn(format!(
                "the file has no colour that cuts or scores, so {} are all cut; draw the cuts in \
                 {}, or add `--set laser.jobs.{last}=engrave`, or score or ignore",
                named(&colours),
                self.pens[2].colour
            )),
            [first, _, ..] => monitor.warn(format!(
                "{} are all engraved alike, and merge where they touch; to leave one bare, add \
                 `--set laser.jobs.{first}=ignore`",
                named(&colours)
            )),
            _ => {}
        }
    }

    /// Says so if lines that look like cuts are not cut.
    fn warn_of_missing_cuts(&self, marks: &[Mark], monitor: &Monitor<'_>) {
        let lines_of = |job: Job| {
            let has_job = |mark: &&Mark| is_line(mark) && self.job(mark) == Some(job);
            colours_of(marks.iter().filter(has_job))
        };
        if self.cuts_nothing {
            if let Some(colour) = lines_of(Job::Cut).first() {
                monitor.warn(format!(
                    "nothing is cut, so the lines in {colour} are engraved; to leave them out, add \
                     `--set laser.jobs.{colour}=ignore`"
                ));
            }
            return;
        }
        let has_cuts = marks.iter().any(|mark| self.job(mark) == Some(Job::Cut));
        if !has_cuts
            && let Some(colour) = lines_of(Job::Engrave).first()
            && !self.chosen.contains_key(colour)
        {
            monitor.warn(format!(
                "nothing is cut, since the file scores and has no colour that cuts; to cut its \
                 lines in {colour}, add `--set laser.jobs.{colour}=cut`"
            ));
        }
    }
}

/// Returns the job of a mark that lies in a layer as we write it, and has that layer's colour.
pub(super) fn own_job(mark: &Mark, pens: &[Pen]) -> Option<Job> {
    let paint = mark.ink.svg_paint()?;
    let label = Label::parse(&paint.layer.as_ref()?.label);
    let name = label.name.strip_prefix(' ')?;
    let index = label.number?.checked_sub(1)?;
    let pen = pens.get(index)?;
    let job = *Job::OF_PENS.get(index)?;
    // The file may have been written in the built-in style, and be read in the user's.
    let is_built_in = name == ["engrave", "score", "cut"][index];
    (is_built_in || name == pen.name.trim())
        .then_some(job)
        .filter(|_| paint.colour == pen.colour || pure_colour(paint.colour) == Some(paint.colour))
}

fn set_hints(marks: &mut [Mark], hints: Vec<Option<LaserHint>>) {
    // Neighbours that look alike go on sharing one paint, since a file may have millions.
    let mut previous: Option<Arc<SvgPaint>> = None;
    for (mark, laser) in marks.iter_mut().zip(hints) {
        let Some(paint) = mark.ink.svg_paint() else {
            continue;
        };
        let hinted = SvgPaint {
            laser,
            ..paint.clone()
        };
        let shared = match previous {
            Some(shared) if *shared == hinted => shared,
            _ => Arc::new(hinted),
        };
        mark.ink = MarkColouring::Paint(shared.clone());
        previous = Some(shared);
    }
}

/// Tells whether a mark is a fill that its own stroke goes around, to cut or to score it. The
/// stroke is then the contour, and the fill adds nothing.
pub(super) fn is_outlined(marks: &[Mark], index: usize) -> bool {
    let fill = &marks[index];
    let MarkGeometry::Shape(shape) = &fill.geometry else {
        return false;
    };
    if fill.role != MarkRole::Area || matches!(hint_of(fill), None | Some(LaserHint::Engrave)) {
        return false;
    }
    // An element's stroke comes just after its fill, or under `paint-order` just before it.
    let after = marks.get(index + 1).zip(shape.rings.first());
    let before = marks[..index].last().zip(shape.rings.last());
    after.into_iter().chain(before).any(|(mark, ring)| {
        let MarkGeometry::Stroke(path) = &mark.geometry else {
            return false;
        };
        hint_of(mark) == hint_of(fill)
            && distance(path.start(), ring.start()) <= OUTLINE_GAP
            && distance(path.start(), path.end()) <= OUTLINE_GAP
            && !path.is_dot()
    })
}

pub(super) fn hint_of(mark: &Mark) -> Option<LaserHint> {
    mark.ink.svg_paint()?.laser
}

pub(super) fn paint_kind(mark: &Mark) -> Option<PaintKind> {
    Some(mark.ink.svg_paint()?.kind)
}

fn colour_of(mark: &Mark) -> Option<Colour> {
    Some(mark.ink.svg_paint()?.colour)
}

fn is_line(mark: &Mark) -> bool {
    !matches!(mark.geometry, MarkGeometry::Shape(_))
}

fn is_white(mark: &Mark) -> bool {
    colour_of(mark).and_then(pure_colour) == Some(Colour::WHITE)
}
