//! The keys of a recipe's `[plot]` table.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize};

use crate::drawing::Length;
use crate::error::Result;
use crate::key_types::{in_range, schema_range};

const TOLERANCE_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(10.0);
const EFFORT_RANGE: RangeInclusive<f64> = 0.0..=1000.0;
const MAX_PASSES_RANGE: RangeInclusive<u32> = 1..=10_000;
const MIN_LENGTH_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(1000.0);
const SPLIT_RANGE: RangeInclusive<Length> = Length(1.0)..=Length(1e8);

/// What the optimiser may do. Start from [`PlotSettings::default`], which turns every step on.
///
/// ```
/// let mut for_a_brush = orbiform::PlotSettings::default();
/// for_a_brush.keep_direction = true;
/// let mut drawing = orbiform::Recipe::open("string-star")?.render()?;
/// drawing.optimize(&for_a_brush)?;
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct PlotSettings {
    /// If false, paths stay as they were made, whatever else is set.
    #[schemars(title = "Optimise")]
    pub optimize: bool,
    /// How far a line may move, in millimetres, over all steps together.
    #[serde(deserialize_with = "millimetres")]
    #[schemars(with = "Length")]
    #[schemars(transform = schema_range(TOLERANCE_RANGE))]
    pub tolerance: f64,
    /// Leave out a dot within half a pen's width of another.
    pub thin_dots: bool,
    /// Draw stretches that lie on each other once, where that saves time or they would show. The
    /// motifs of a fill stay whole, whatever this says.
    pub merge_overlaps: bool,
    /// Join paths whose ends meet.
    pub join: bool,
    /// Let a pen draw a stretch of under 10 mm twice, where that is quicker than lifting it.
    pub retrace: bool,
    /// After joining, leave out open strokes that are shorter than this. Dots stay.
    #[schemars(title = "Shortest stroke", extend("x-common" = true))]
    #[serde(deserialize_with = "optional_millimetres")]
    #[schemars(with = "Option<Length>")]
    #[schemars(transform = schema_range(MIN_LENGTH_RANGE))]
    pub min_length: Option<f64>,
    /// Leave out points that add nothing.
    pub simplify: bool,
    /// While simplifying, fit Béziers where they take fewer anchors. If unset, only orbits and fields get them.
    pub fit_curves: Option<bool>,
    /// Order paths to shorten the pen's travel.
    pub order: bool,
    /// How hard to search for a short order, from 0 to 1000. Time grows in proportion.
    #[schemars(transform = schema_range(EFFORT_RANGE))]
    pub effort: f64,
    /// Never reverse a stroke: for brushes, and for machines with backlash.
    #[schemars(title = "Keep direction", extend("x-common" = true))]
    pub keep_direction: bool,
    /// Leave out ink where the pen has already passed this many times.
    #[schemars(title = "Most passes", extend("x-common" = true))]
    #[schemars(transform = schema_range(MAX_PASSES_RANGE))]
    pub max_passes: Option<u32>,
    /// Start a new layer after this many millimetres are drawn, for pens that need refilling.
    #[schemars(title = "Refill after")]
    #[serde(deserialize_with = "optional_millimetres")]
    #[schemars(with = "Option<Length>")]
    #[schemars(transform = schema_range(SPLIT_RANGE))]
    pub split: Option<f64>,
}

fn millimetres<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Length::deserialize(deserializer).map(|length| length.0)
}

fn optional_millimetres<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<f64>, D::Error> {
    let length = Option::<Length>::deserialize(deserializer)?;
    Ok(length.map(|length| length.0))
}

impl Default for PlotSettings {
    fn default() -> Self {
        Self {
            optimize: true,
            tolerance: 0.05,
            thin_dots: true,
            merge_overlaps: true,
            join: true,
            retrace: true,
            min_length: None,
            simplify: true,
            fit_curves: None,
            order: true,
            effort: 1.0,
            keep_direction: false,
            max_passes: None,
            split: None,
        }
    }
}

impl PlotSettings {
    pub(crate) fn check(&self) -> Result<()> {
        in_range("effort", self.effort, EFFORT_RANGE)?;
        if let Some(passes) = self.max_passes {
            in_range("max_passes", passes, MAX_PASSES_RANGE)?;
        }
        if let Some(length) = self.min_length {
            in_range("min_length", Length(length), MIN_LENGTH_RANGE)?;
        }
        if let Some(length) = self.split {
            in_range("split", Length(length), SPLIT_RANGE)?;
        }
        in_range("tolerance", Length(self.tolerance), TOLERANCE_RANGE)
    }
}
