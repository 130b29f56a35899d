//! A recipe's `[field]`.

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::stop_test::StopTest;
use super::term::Term;
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Auto, Window, in_range};
use crate::source::SourceContext;

const MAX_STEPS: usize = 50_000;
const MAX_TERMS: usize = 100;
pub(super) const MAX_LEVELS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Draw {
    Contours,
    Bands,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct FieldSettings {
    /// x0, y0, x1, y1 of the part to draw.
    area: Option<Window>,
    /// The count of a point that never passes the test.
    pub(super) max_steps: usize,
    /// The step counts to draw.
    pub(super) levels: Auto<Vec<usize>>,
    /// Lines, or regions that tile the area.
    pub(super) draw: Draw,
    /// What ends a point's orbit.
    pub(super) test: StopTest,
    /// The maps, whose weighted sum gives the next point.
    pub(super) terms: Vec<Term>,
}

impl Default for FieldSettings {
    fn default() -> Self {
        Self {
            area: None,
            max_steps: 50,
            levels: Auto::Auto,
            draw: Draw::Contours,
            test: StopTest::default(),
            terms: Vec::new(),
        }
    }
}

impl FieldSettings {
    pub(super) fn area(&self) -> Rect {
        self.area
            .map_or(Rect::new(-10.0, -10.0, 10.0, 10.0), |area| area.0)
    }

    /// Whether it is made of the wallpaper's lattice waves.
    pub fn has_waves(&self) -> bool {
        self.terms.iter().any(Term::is_waves)
    }

    /// Terms without a weight share what the others leave.
    pub(super) fn weight(&self, term: &Term) -> f64 {
        let given = || self.terms.iter().filter_map(|term| term.weight);
        term.weight.unwrap_or_else(|| {
            (1.0 - given().sum::<f64>()) / (self.terms.len() - given().count()) as f64
        })
    }

    pub fn resolve(&mut self) -> Result<()> {
        in_range("max_steps", self.max_steps, 1..=MAX_STEPS)?;
        if let Auto::Given(levels) = &mut self.levels {
            levels.sort_unstable();
            levels.dedup();
            in_range("levels", levels.len(), 1..=MAX_LEVELS)
                .map_err(|it| it.with_help(format!("list from 1 to {MAX_LEVELS}")))?;
            levels
                .iter()
                .try_for_each(|&level| in_range("levels", level, 0..=self.max_steps - 1))?;
        }
        self.test.resolve().under("test")?;
        if self.terms.is_empty() {
            self.terms.push(Term::default());
        }
        in_range("terms", self.terms.len(), 1..=MAX_TERMS)?;
        self.terms
            .iter()
            .enumerate()
            .try_for_each(|(i, term)| term.check().under(i))
            .under("terms")?;
        let sum: f64 = self.terms.iter().map(|term| self.weight(term)).sum();
        if (sum - 1.0).abs() > 1e-6 {
            let error = Error::input(format!(
                "the weights of the terms sum to {}, but must sum to 1",
                (sum * 1e9).round() / 1e9
            ));
            return Err(error
                .with_help("change one, or leave one out to have it worked out")
                .under("terms"));
        }
        if !self.has_waves() {
            self.area = Some(Window(self.area()));
        }
        Ok(())
    }

    pub(super) fn warn(
        &self,
        SourceContext {
            wallpaper, monitor, ..
        }: SourceContext<'_>,
    ) {
        self.terms.iter().for_each(|term| term.warn(monitor));
        self.test.warn(monitor);
        let Some((tiling, _)) = wallpaper.filter(|_| self.has_waves()) else {
            return;
        };
        if self.area.is_some() {
            monitor.warn(
                "`area` has no effect on a seamless field, whose scale is the wallpaper's `cell`",
            );
        }
        let flips = tiling
            .operations
            .iter()
            .any(|operation| operation.determinant() < 0.0);
        if !self.test.is_standard()
            || !self
                .terms
                .iter()
                .all(|term| term.is_waves() && !(flips && term.is_complex()))
        {
            monitor.warn("only the standard test, with real parameters and no formulas, is sure to keep all of the group's symmetry");
        }
    }
}
