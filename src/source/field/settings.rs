//! A recipe's `[field]`.

use std::ops::RangeInclusive;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stop_test::StopTest;
use super::term::FieldTerm;
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Auto, Window, in_range, schema_range};
use crate::laser::LaceSizes;
use crate::source::SourceContext;

const MAX_STEPS: usize = 50_000;
const MAX_TERMS: usize = 100;
pub(super) const MAX_LEVELS: usize = 1000;

const MAX_STEPS_RANGE: RangeInclusive<usize> = 1..=MAX_STEPS;
const LEVEL_RANGE: RangeInclusive<usize> = levels_within(MAX_STEPS);

/// A level lies below the count of the points that never pass the test.
pub(super) const fn levels_within(max_steps: usize) -> RangeInclusive<usize> {
    0..=max_steps - 1
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FieldDraw {
    Contours,
    Bands,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct FieldSettings {
    /// The part of the field that is drawn.
    #[schemars(title = "Area", extend("x-items" = ["left", "bottom", "right", "top"]))]
    area: Option<Window>,
    /// An orbit that has not passed the test after this many steps is given up.
    #[schemars(title = "Most steps", extend("x-common" = true))]
    #[schemars(transform = schema_range(MAX_STEPS_RANGE))]
    pub(super) max_steps: usize,
    /// The step counts to draw.
    #[schemars(title = "Levels")]
    #[schemars(transform = schema_range(LEVEL_RANGE))]
    pub(super) levels: Auto<Vec<usize>>,
    /// Lines, or regions that tile the area.
    #[schemars(title = "Draw as", extend("x-common" = true))]
    pub(super) draw: FieldDraw,
    /// What ends a point's orbit.
    pub(super) test: StopTest,
    /// The maps, whose weighted sum gives the next point.
    pub(super) terms: Vec<FieldTerm>,
    /// The number of bands that a laser's stack asks for.
    #[serde(skip)]
    pub(super) sheets: Option<usize>,
    /// The lace that the contours are for.
    #[serde(skip)]
    pub(super) lace: Option<LaceSizes>,
}

impl Default for FieldSettings {
    fn default() -> Self {
        Self {
            area: None,
            max_steps: 50,
            levels: Auto::Auto,
            draw: FieldDraw::Contours,
            test: StopTest::default(),
            terms: Vec::new(),
            sheets: None,
            lace: None,
        }
    }
}

impl FieldSettings {
    pub(super) fn area(&self) -> Rect {
        match self.area {
            Some(Window(area)) => area,
            None => Rect::new(-10.0, -10.0, 10.0, 10.0),
        }
    }

    /// Whether it is made of the wallpaper's lattice waves.
    pub fn has_waves(&self) -> bool {
        self.terms.iter().any(FieldTerm::is_waves)
    }

    /// Whether it is drawn as lines that end where they converge.
    pub(super) fn merges_lines(&self) -> bool {
        self.draw == FieldDraw::Contours && self.sheets.is_none() && self.lace.is_none()
    }

    /// A line ends only under those of other levels, so one level alone has none that merge.
    pub(super) fn has_one_level(&self) -> bool {
        matches!(&self.levels, Auto::Given(levels) if levels.len() == 1)
    }

    /// Terms without a weight share what the others leave.
    pub(super) fn weight(&self, term: &FieldTerm) -> f64 {
        if let Some(weight) = term.weight {
            return weight;
        }
        let given: Vec<f64> = self.terms.iter().filter_map(|term| term.weight).collect();
        (1.0 - given.iter().sum::<f64>()) / (self.terms.len() - given.len()) as f64
    }

    pub fn resolve(&mut self) -> Result<()> {
        in_range("max_steps", self.max_steps, MAX_STEPS_RANGE)?;
        if let Auto::Given(levels) = &mut self.levels {
            levels.sort_unstable();
            levels.dedup();
            in_range("levels", levels.len(), 1..=MAX_LEVELS)
                .map_err(|error| error.with_help(format!("list from 1 to {MAX_LEVELS}")))?;
            for &level in levels.iter() {
                in_range("levels", level, levels_within(self.max_steps))?;
            }
        }
        self.test.resolve().under("test")?;
        if self.terms.is_empty() {
            self.terms.push(FieldTerm::default());
        }
        in_range("terms", self.terms.len(), 1..=MAX_TERMS)?;
        self.check_terms().under("terms")?;
        if !self.has_waves() {
            self.area = Some(Window(self.area()));
        }
        Ok(())
    }

    fn check_terms(&self) -> Result<()> {
        for (index, term) in self.terms.iter().enumerate() {
            term.check().under(index)?;
        }
        let sum: f64 = self.terms.iter().map(|term| self.weight(term)).sum();
        if (sum - 1.0).abs() > 1e-6 {
            let sum = (sum * 1e9).round() / 1e9;
            let message = format!("the weights of the terms sum to {sum}, but must sum to 1");
            return Err(Error::input(message)
                .with_help("change one, or leave one out to have it worked out"));
        }
        Ok(())
    }

    /// Warns of keys that have no effect, or that may break the wallpaper's symmetry.
    pub(super) fn warn(&self, context: SourceContext<'_>) {
        let monitor = context.monitor;
        for term in &self.terms {
            term.warn(monitor);
        }
        self.test.warn(monitor);
        let Some((tiling, _)) = context.wallpaper else {
            return;
        };
        if !self.has_waves() {
            return;
        }
        if self.area.is_some() {
            monitor.warn(
                "`area` has no effect on a seamless field, whose scale is the wallpaper's `cell`",
            );
        }
        // A complex parameter turns each step, and a mirror would turn it the other way.
        let has_reflections = tiling.operations.iter().any(|it| it.determinant() < 0.0);
        let keeps_symmetry =
            |term: &FieldTerm| term.is_waves() && !(has_reflections && term.is_complex());
        let is_sure = self.test.is_standard() && self.terms.iter().all(keeps_symmetry);
        if !is_sure && tiling.curved.is_none() {
            monitor.warn(
                "only the standard test, with real parameters and no formulas, is sure to keep all \
                 of the group's symmetry",
            );
        }
    }
}
