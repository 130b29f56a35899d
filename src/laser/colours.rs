//! Which job a colour asks for: by `laser.jobs`, or by its likeness to one of the laser's pens.
//!
//! Likeness is judged in Oklch. A distance from pure red would not do, because a print red such as
//! `#c1272d` lies farther from it than some oranges do. So red, blue, black and white are each a
//! range of lightness, chroma and hue.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::{Artwork, Colour, LaserHint, Mark, MarkColouring, Pen, SvgPaint};
use crate::error::{Error, Result, UnderKey};
use crate::monitor::Monitor;

/// Colours that are nearer than this in Oklab pass for each other.
const ALIKE_DISTANCE: f32 = 0.05;
/// A message names at most this many colours.
const MAX_NAMED_COLOURS: usize = 6;
const RED: Colour = Colour::rgb(255, 0, 0);
const BLUE: Colour = Colour::rgb(0, 0, 255);

/// What a laser does with the marks of one colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Job {
    Cut,
    Score,
    Engrave,
    Ignore,
}

impl Job {
    /// The jobs of a laser style's three pens.
    pub(super) const OF_PENS: [Self; 3] = [Self::Engrave, Self::Score, Self::Cut];

    pub(super) fn hint(self) -> Option<LaserHint> {
        match self {
            Self::Cut => Some(LaserHint::Cut),
            Self::Score => Some(LaserHint::Score),
            Self::Engrave => Some(LaserHint::Engrave),
            Self::Ignore => None,
        }
    }
}

/// Returns the pure red, blue, black or white that a colour passes for, if there is one.
pub(super) fn pure_colour(colour: Colour) -> Option<Colour> {
    let [lightness, a, b] = colour.oklab().components.map(f64::from);
    let chroma = (a * a + b * b).sqrt();
    let hue = libm::atan2(b, a).to_degrees().rem_euclid(360.0);
    if chroma < 0.04 && lightness < 0.4 {
        Some(Colour::BLACK)
    } else if chroma < 0.03 && lightness > 0.95 {
        Some(Colour::WHITE)
    } else if chroma > 0.17 && lightness < 0.68 && (18.0..34.0).contains(&hue) {
        Some(RED)
    } else if chroma > 0.12 && lightness < 0.68 && (245.0..282.0).contains(&hue) {
        Some(BLUE)
    } else {
        None
    }
}

fn distance(a: Colour, b: Colour) -> f32 {
    a.oklab().difference(b.oklab())
}

/// Returns the job of the nearest of the `known` colours that `colour` passes for.
fn job_of_nearest(colour: Colour, known: &[(Colour, Job)]) -> Option<Job> {
    let pure = pure_colour(colour);
    known
        .iter()
        .filter(|&&(other, _)| {
            (pure.is_some() && pure == pure_colour(other))
                || distance(colour, other) < ALIKE_DISTANCE
        })
        .min_by(|a, b| distance(colour, a.0).total_cmp(&distance(colour, b.0)))
        .map(|&(_, job)| job)
}

/// The colours that ask for each job.
pub(super) struct JobColours(Vec<(Colour, Job)>);

impl JobColours {
    /// Takes the pens' colours. If a file neither scores nor cuts in those, it was not drawn for
    /// this style, so red, blue and black have their usual meaning where no pen claims them.
    pub fn new(pens: &[Pen], file_colours: &[Colour]) -> Self {
        let pen_colours = pens.iter().map(|pen| pen.colour);
        let mut colours = Self(pen_colours.zip(Job::OF_PENS).collect());
        if !colours.scores_or_cuts(file_colours) {
            for (colour, job) in [Colour::BLACK, BLUE, RED].into_iter().zip(Job::OF_PENS) {
                if colours.job(colour).is_none() {
                    colours.0.push((colour, job));
                }
            }
        }
        colours
    }

    pub fn job(&self, colour: Colour) -> Option<Job> {
        job_of_nearest(colour, &self.0)
    }

    pub fn scores_or_cuts(&self, colours: &[Colour]) -> bool {
        colours
            .iter()
            .any(|&colour| matches!(self.job(colour), Some(Job::Score | Job::Cut)))
    }
}

/// `laser.jobs`, whose keys are colours as the user spelt them.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub(crate) struct JobTable(BTreeMap<String, Job>);

impl JobTable {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn check(&self) -> Result<()> {
        let mut earlier: Vec<(Colour, &str, Job)> = Vec::new();
        for (key, &job) in &self.0 {
            let colour: Colour = key.parse().under(key)?;
            if let Some((_, other, _)) = earlier.iter().find(|it| it.0 == colour && it.2 != job) {
                let message = format!("`{other}` and `{key}` are one colour, but have two jobs");
                return Err(Error::input(message).with_help("keep one").under(key));
            }
            earlier.push((colour, key, job));
        }
        Ok(())
    }

    /// Finds the colours of a drawing that the entries stand for, and warns of an entry with none.
    ///
    /// An entry whose very colour is in the drawing means that alone, so that two reds can have two
    /// jobs. Any other entry means the colours that pass for it.
    pub(super) fn matches(&self, colours: &[Colour], monitor: &Monitor<'_>) -> Vec<(Colour, Job)> {
        let mut exact = Vec::new();
        let mut alike = Vec::new();
        for (key, &job) in &self.0 {
            let Ok(wanted) = key.parse::<Colour>() else {
                continue;
            };
            if colours.contains(&wanted) {
                exact.push((wanted, job));
                continue;
            }
            let count_before = alike.len();
            for &colour in colours {
                if pure_colour(colour) == Some(wanted) || distance(colour, wanted) < ALIKE_DISTANCE
                {
                    alike.push((colour, job));
                }
            }
            if alike.len() == count_before {
                let found = if colours.is_empty() {
                    "the pattern has no colours of its own".into()
                } else {
                    format!("the drawing has {}", named(colours))
                };
                monitor.warn(format!("`laser.jobs.{key}` matches nothing; {found}"));
            }
        }
        // Later matches win.
        alike.append(&mut exact);
        alike
    }

    /// Gives the marks of a pattern that have colours of their own the jobs in this table.
    pub fn apply_to_pattern(&self, artwork: &mut Artwork, monitor: &Monitor<'_>) {
        if self.is_empty() {
            return;
        }
        let matches = self.matches(&colours_of(&artwork.marks), monitor);
        artwork.marks.retain_mut(|mark| {
            let Some(paint) = mark.ink.svg_paint() else {
                return true;
            };
            let Some(&(_, job)) = matches.iter().rfind(|it| it.0 == paint.colour) else {
                return true;
            };
            mark.ink = MarkColouring::Paint(Arc::new(SvgPaint {
                laser: job.hint(),
                ..paint.clone()
            }));
            job != Job::Ignore
        });
    }
}

/// Lists the marks' own colours, each once, in the order in which they are first painted.
pub(super) fn colours_of<'a>(marks: impl IntoIterator<Item = &'a Mark>) -> Vec<Colour> {
    let mut seen = FxHashSet::default();
    marks
        .into_iter()
        .filter_map(|mark| Some(mark.ink.svg_paint()?.colour))
        .filter(|&colour| seen.insert(colour))
        .collect()
}

/// Names colours for a message.
pub(super) fn named(colours: &[Colour]) -> String {
    Colour::listed_up_to(colours, MAX_NAMED_COLOURS)
}
