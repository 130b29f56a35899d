//! A recipe's `[expanding]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::origami::Fold;
use super::partition::corners;
use super::traps::Traps;
use crate::drawing::Length;
use crate::error::{Error, Result, UnderKey};
use crate::key_types::in_range;

const MAX_FOLDS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    Polygon,
    Origami,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Draw {
    Cells,
    Hatch,
    Contours,
    Creases,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Colouring {
    Depth,
    Traps,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected one value for all parts, or a list with one for each"
)]
pub(super) enum PerPart<T> {
    All(T),
    Each(Vec<T>),
}

impl<T: Copy> PerPart<T> {
    pub fn of(&self, part: usize) -> T {
        match self {
            Self::All(value) => *value,
            Self::Each(values) => values[part % values.len()],
        }
    }

    fn check(&self, parts: usize) -> Result<()> {
        match self {
            Self::Each(values) if ![1, parts].contains(&values.len()) => {
                let error = Error::input(format!(
                    "this list has {} values, but there are {parts} parts",
                    values.len()
                ));
                Err(error.with_help("give one for each side, or one for all"))
            }
            _ => Ok(()),
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct ExpandingSettings {
    /// How the polygon is cut into parts.
    partition: Option<Kind>,
    /// Of the polygon.
    sides: Option<usize>,
    /// The apothem of the polygon that is cut. Just under 1 leaves a margin around each cell.
    pub(super) size: f64,
    /// Of each part to the whole. From 2/3, the parts cover it.
    pub(super) ratio: Option<f64>,
    /// By how many sides each part's image is turned.
    pub(super) turns: Option<PerPart<i32>>,
    /// Whether each part's image is mirrored.
    pub(super) mirrors: Option<PerPart<bool>>,
    /// Origami's folds, in order.
    pub(super) folds: Option<Vec<Fold>>,
    /// A point in no part is multiplied by this and goes on, instead of ending.
    pub(super) outside: Option<f64>,
    /// Half the width that is shown.
    view: Option<f64>,
    /// The steps that are followed.
    pub(super) depth: usize,
    /// What is drawn of the cells.
    pub(super) draw: Draw,
    /// Narrower cells are not divided.
    min_cell: Option<Length>,
    /// What a filled cell's tone follows.
    pub(super) colouring: Colouring,
    /// How many levels of contours.
    pub(super) levels: usize,
    /// Four points, whose nearness gives a point its tone.
    pub(super) traps: Traps,
}

impl Default for ExpandingSettings {
    fn default() -> Self {
        Self {
            partition: None,
            sides: None,
            size: 0.97,
            ratio: None,
            turns: None,
            mirrors: None,
            folds: None,
            outside: None,
            view: None,
            depth: 14,
            draw: Draw::Cells,
            min_cell: None,
            colouring: Colouring::Depth,
            levels: 48,
            traps: Traps::default(),
        }
    }
}

impl ExpandingSettings {
    pub(super) fn kind(&self) -> Kind {
        self.partition
            .unwrap_or(if self.folds.is_some() || self.draw == Draw::Creases {
                Kind::Origami
            } else {
                Kind::Polygon
            })
    }

    pub(super) fn sides(&self) -> usize {
        self.sides
            .unwrap_or(if self.kind() == Kind::Origami { 16 } else { 4 })
    }

    /// By default, just enough for the whole polygon.
    pub(super) fn view(&self) -> f64 {
        let reach = corners(self.sides(), 1.0)
            .into_iter()
            .map(|p| p.x.abs().max(p.y.abs()))
            .fold(0.0, f64::max);
        self.view.unwrap_or((reach * 1e9).round() / 1e9)
    }

    /// Hatching and contours need room within a cell.
    pub(super) fn min_cell(&self) -> f64 {
        self.min_cell
            .map_or(if self.draw == Draw::Cells { 4.0 } else { 9.0 }, |length| {
                length.0
            })
    }

    pub fn resolve(&mut self) -> Result<()> {
        let (kind, sides) = (self.kind(), self.sides());
        in_range("sides", sides, 3..=16)?;
        (self.partition, self.sides, self.view, self.min_cell) = (
            Some(kind),
            Some(sides),
            Some(self.view()),
            Some(Length(self.min_cell())),
        );
        in_range("size", self.size, 0.1..=1.5)?;
        in_range("view", self.view(), 0.001..=100.0)?;
        in_range("depth", self.depth, 1..=200)?;
        in_range("levels", self.levels, 1..=500)?;
        in_range(
            "min_cell",
            Length(self.min_cell()),
            Length(0.01)..=Length(20_000.0),
        )?;
        self.outside
            .map_or(Ok(()), |pull| in_range("outside", pull, 0.01..=0.999))?;
        self.traps.check().under("traps")?;
        let (other, misplaced) = match kind {
            Kind::Polygon => (
                "origami",
                [
                    ("folds", self.folds.is_some()),
                    ("draw", self.draw == Draw::Creases),
                    ("", false),
                ],
            ),
            Kind::Origami => (
                "polygon",
                [
                    ("ratio", self.ratio.is_some()),
                    ("turns", self.turns.is_some()),
                    ("mirrors", self.mirrors.is_some()),
                ],
            ),
        };
        if let Some((key, _)) = misplaced.into_iter().find(|(_, given)| *given) {
            let error = Error::input(format!("this `{key}` belongs to the {other} partition"));
            return Err(error
                .with_help(format!("remove it, or write `partition = \"{other}\"`"))
                .under(key));
        }
        match (kind, &self.folds) {
            (Kind::Polygon, _) => {
                in_range("ratio", *self.ratio.get_or_insert(0.8), 0.05..=0.99)?;
                self.turns
                    .get_or_insert(PerPart::All(0))
                    .check(sides)
                    .under("turns")?;
                self.mirrors
                    .get_or_insert(PerPart::All(false))
                    .check(sides)
                    .under("mirrors")
            }
            (Kind::Origami, Some(folds)) => {
                in_range("folds", folds.len(), 1..=MAX_FOLDS)
                    .map_err(|it| it.with_help(format!("list from 1 to {MAX_FOLDS}")))?;
                folds
                    .iter()
                    .enumerate()
                    .try_for_each(|(i, fold)| fold.check().under(i))
                    .under("folds")
            }
            (Kind::Origami, None) if sides == 16 => Ok(()),
            (Kind::Origami, None) => Err(Error::input("the built-in folds are for 16 sides")
                .with_help("remove `sides`, or list your own `folds`")
                .under("sides")),
        }
    }
}
