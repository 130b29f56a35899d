//! A part: one source on the page, with its symmetry, frame, style and seed.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::Length;
use crate::error::{Error, Result, UnderKey};
use crate::key_types::schema_range;
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, EdgeBehaviour, FrameSettings, Layout, LayoutOptions};
use crate::monitor::Monitor;
use crate::source::drawing::DrawingSettings;
use crate::source::expanding::ExpandingSettings;
use crate::source::field::FieldSettings;
use crate::source::fill::FillSettings;
use crate::source::orbit::OrbitSettings;
use crate::source::text::TextSettings;
use crate::source::{Edition, LaserNeeds, Source};
use crate::style::{ShapeMode, Style};
use crate::symmetry::WallpaperSettings;

pub(super) const DETAIL_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(100.0);
/// The tables that hold a source, at a recipe's top level and in a part.
pub(super) const SOURCE_TABLES: &[&str] =
    &["orbit", "fill", "field", "expanding", "drawing", "text"];

/// Lists the sources that a recipe or a part has, borrowed by `as_ref` or `as_mut`.
macro_rules! given_sources {
    ($settings:expr, $borrow:ident, $source:ty) => {
        [
            $settings.orbit.$borrow().map(|it| it as $source),
            $settings.fill.$borrow().map(|it| it as $source),
            $settings.field.$borrow().map(|it| it as $source),
            $settings.expanding.$borrow().map(|it| it as $source),
            $settings.drawing.$borrow().map(|it| it as $source),
            $settings.text.$borrow().map(|it| it as $source),
        ]
        .into_iter()
        .flatten()
    };
}
pub(super) use given_sources;

/// One of a recipe's `[[parts]]`. A `recipe` has been written in by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct PartSettings {
    /// A built-in example or a recipe's file, whose pattern and symmetry the part takes.
    recipe: Option<String>,
    /// In place of the recipe's seed.
    pub seed: Option<u64>,
    /// In place of the recipe's `detail`.
    #[schemars(transform = schema_range(DETAIL_RANGE))]
    pub detail: Option<Length>,
    /// Where the part lies on the page, and its shape.
    pub frame: Option<FrameSettings>,
    /// The trail of one point under a map.
    pub orbit: Option<OrbitSettings>,
    /// Ever smaller motifs, placed at random.
    pub fill: Option<FillSettings>,
    /// Contours of how long orbits take to pass a test.
    pub field: Option<FieldSettings>,
    /// Polygons within polygons, and origami.
    pub expanding: Option<ExpandingSettings>,
    /// Your own SVG.
    pub drawing: Option<DrawingSettings>,
    /// A caption, a title or the number of a print.
    pub text: Option<TextSettings>,
    /// Repeats the pattern under a symmetry group.
    pub wallpaper: Option<WallpaperSettings>,
    /// Fits the pattern to a tile or a vessel.
    pub ceramic: Option<CeramicSettings>,
    /// In place of the recipe's style: a built-in one, a file's path, or a table.
    pub style: Option<Style>,
}

/// A part with all that it takes from its recipe.
#[derive(Clone, Copy)]
pub(crate) struct Part<'a> {
    /// Its place among the `[[parts]]`. The source at a recipe's top level has none.
    pub index: Option<usize>,
    /// A part without a source is an outline, or an area that is kept clear.
    pub source: Option<&'a dyn Source>,
    pub seed: u64,
    pub detail: Length,
    pub style: &'a Style,
    pub edition: Edition,
    pub frame: Option<&'a FrameSettings>,
    /// The decal whose limits the part must keep, be it the part's own or the page's.
    pub decal: Option<&'a CeramicSettings>,
    /// Whether the part lies on a decal that is printed as a mirror image.
    pub is_mirrored_with_page: bool,
    pub layout_options: LayoutOptions<'a>,
}

/// A part in one of its frames.
pub(crate) struct PartCopy<'a> {
    /// The part has this copy's own seed and number.
    pub part: Part<'a>,
    pub layout: Layout,
    pub has_outline: bool,
    /// How far earlier parts keep from this one, in millimetres.
    pub clear: Option<f64>,
}

impl<'a> Part<'a> {
    /// Returns what comes before the part's keys in `--set`, such as `parts.1.`.
    pub fn key_prefix(&self) -> String {
        match self.index {
            Some(index) => format!("parts.{index}."),
            None => String::new(),
        }
    }

    pub fn uses_seed(&self) -> bool {
        self.source.is_some_and(Source::uses_seed)
    }

    /// Runs a job for this part, so that its errors and warnings say which part it is. Only the
    /// part at a recipe's top level shows its progress.
    pub fn run<T>(
        &self,
        monitor: &Monitor<'_>,
        job: impl FnOnce(&Monitor<'_>) -> Result<T>,
    ) -> Result<T> {
        let Some(index) = self.index else {
            return job(monitor);
        };
        let own_monitor = monitor.for_subtask();
        let result = job(&own_monitor).under(index).under("parts");
        for warning in own_monitor.take_warnings() {
            monitor.warn(format!("parts.{index}: {warning}"));
        }
        result
    }

    /// Lays the part out in each of its frames.
    pub fn copies(&self, monitor: &Monitor<'_>) -> Result<Vec<PartCopy<'a>>> {
        let edge_behaviour = self
            .source
            .map_or(EdgeBehaviour::Contained, Source::edge_behaviour);
        let Some(settings) = self.frame else {
            return Ok(vec![PartCopy {
                part: *self,
                layout: Layout::new(self.layout_options, edge_behaviour, monitor)?,
                has_outline: false,
                clear: None,
            }]);
        };
        let frames = settings
            .frames(self.layout_options.page, monitor)
            .under("frame")?;
        let mut copies = Vec::new();
        for (index, frame) in frames.iter().enumerate() {
            let options = LayoutOptions {
                frame: Some(frame),
                ..self.layout_options
            };
            let mut layout = Layout::new(options, edge_behaviour, monitor)?;
            if self.is_mirrored_with_page {
                layout.mirror_with_page();
            }
            copies.push(PartCopy {
                part: Self {
                    seed: self.seed_of_copy(index, frames.len()),
                    edition: self.edition.of_copy(index, frames.len()),
                    ..*self
                },
                layout,
                has_outline: frame.has_outline,
                clear: frame.clear,
            });
        }
        Ok(copies)
    }

    /// Each sheet of an edition has the next seed, so it skips those that earlier sheets used.
    fn seed_of_copy(&self, index: usize, copies: usize) -> u64 {
        let skipped = (self.edition.n - 1) * (copies - 1);
        self.seed.wrapping_add((skipped + index) as u64)
    }
}

/// Returns the one source among those that are given, if there is any.
pub(super) fn only_source<'a>(
    mut given: impl Iterator<Item = &'a dyn Source>,
) -> Result<Option<&'a dyn Source>> {
    let first = given.next();
    let (Some(first), Some(second)) = (first, given.next()) else {
        return Ok(first);
    };
    let message = format!(
        "a recipe or a part has one pattern, but this has `[{}]` and `[{}]`",
        first.table(),
        second.table()
    );
    Err(Error::input(message)
        .with_help("remove one of them, or give each its own `[[parts]]`")
        .under(second.table()))
}

/// Adapts a source to its style and its laser, and checks its keys.
pub(super) fn resolve_source(
    source: &mut dyn Source,
    style: &Style,
    laser: Option<&LaserSettings>,
) -> Result<()> {
    let cuts = style.shapes() == ShapeMode::Cut;
    let cutting_laser = laser.filter(|_| cuts);
    source.adapt_to_laser(LaserNeeds {
        cuts,
        cuts_through: cuts && !laser.is_some_and(LaserSettings::only_engraves),
        min_web: laser.and_then(|laser| laser.min_web),
        sheets: cutting_laser.and_then(LaserSettings::stack_sheets),
        min_gap: cutting_laser
            .filter(|laser| laser.is_stack())
            .map(LaserSettings::stack_hole),
        lace: cutting_laser.and_then(LaserSettings::lace_sizes),
    });
    if style.shapes() == ShapeMode::Painted {
        source.adapt_to_paint();
    }
    if !style.recolouring().is_empty() {
        source.adapt_to_recolouring();
    }
    source.resolve_keys().under(source.table())
}
