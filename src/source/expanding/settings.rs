//! The keys of a recipe's `[expanding]` table, with their defaults and limits.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::origami::OrigamiFold;
use super::regular_polygon::corners;
use super::traps::Traps;
use crate::drawing::Length;
use crate::error::{Error, Result, UnderKey};
use crate::geometry::portable_rotation;
use crate::key_types::{in_range, schema_range};
use crate::laser::LaceSizes;
use crate::monitor::Monitor;
use crate::style::ShapeMode;

/// In lace, a cell is divided only if it is as wide as this many webs with their smallest holes.
const LACE_CELL_IN_PITCHES: f64 = 5.0;
const LACE_LEVELS: usize = 3;
const MAX_FOLDS: usize = 64;
/// The built-in folds need a polygon with this many sides.
const ORIGAMI_SIDES: usize = 16;
/// In a stack, the parts of a narrower cell would be too small to handle.
const STACK_MIN_CELL: Length = Length(14.0);

const SIDES_RANGE: RangeInclusive<usize> = 3..=16;
const SIZE_RANGE: RangeInclusive<f64> = 0.1..=1.5;
const ANGLE_RANGE: RangeInclusive<f64> = -360.0..=360.0;
const RATIO_RANGE: RangeInclusive<f64> = 0.05..=0.99;
const OUTSIDE_RANGE: RangeInclusive<f64> = 0.01..=0.999;
const VIEW_RANGE: RangeInclusive<f64> = 0.001..=100.0;
const DEPTH_RANGE: RangeInclusive<usize> = 1..=200;
const MIN_CELL_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(20_000.0);
const LEVELS_RANGE: RangeInclusive<usize> = 1..=500;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PartitionKind {
    Polygon,
    Origami,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum ExpandingDrawMode {
    Cells,
    Hatch,
    Contours,
    Creases,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum CellColouring {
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
    #[schemars(title = "Partition", extend("x-common" = true))]
    partition: Option<PartitionKind>,
    /// How many sides the polygon has.
    #[schemars(title = "Sides", extend("x-common" = true))]
    #[schemars(transform = schema_range(SIDES_RANGE))]
    sides: Option<usize>,
    /// The size of the polygon that is cut, where 1 is whole. Just under 1 leaves a margin around
    /// each cell.
    #[schemars(title = "Size", extend("x-common" = true))]
    #[schemars(transform = schema_range(SIZE_RANGE))]
    pub(super) size: f64,
    /// Turns the partition by this many degrees, which twists each generation of cells.
    #[schemars(title = "Twist", extend("x-common" = true, "x-unit" = "°"))]
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    pub(super) angle: f64,
    /// The size of each part beside the whole. From 2/3 up, the parts cover it.
    #[schemars(title = "Size of a part", extend("x-common" = true))]
    #[schemars(transform = schema_range(RATIO_RANGE))]
    pub(super) ratio: Option<f64>,
    /// By how many sides each part's image is turned.
    pub(super) turns: Option<PerPart<i32>>,
    /// Whether each part's image is mirrored.
    pub(super) mirrors: Option<PerPart<bool>>,
    /// Origami's folds, in order.
    pub(super) folds: Option<Vec<OrigamiFold>>,
    /// A point in no part is multiplied by this and goes on, instead of ending.
    #[schemars(transform = schema_range(OUTSIDE_RANGE))]
    pub(super) outside: Option<f64>,
    /// Half the width that is shown.
    #[schemars(transform = schema_range(VIEW_RANGE))]
    view: Option<f64>,
    /// How many times cells are divided, at most.
    #[schemars(title = "Depth", extend("x-common" = true))]
    #[schemars(transform = schema_range(DEPTH_RANGE))]
    pub(super) depth: usize,
    /// What is drawn of the cells.
    #[schemars(title = "Draw as", extend("x-common" = true))]
    pub(super) draw: ExpandingDrawMode,
    /// Narrower cells are not divided.
    #[schemars(title = "Smallest cell", extend("x-common" = true))]
    #[schemars(transform = schema_range(MIN_CELL_RANGE))]
    min_cell: Option<Length>,
    /// What a filled cell's tone follows.
    #[schemars(title = "Colour by")]
    pub(super) colouring: CellColouring,
    /// How many levels of contours.
    #[schemars(transform = schema_range(LEVELS_RANGE))]
    pub(super) levels: usize,
    /// Draws the cells' borders around contours, which then end on ink.
    #[schemars(title = "Borders")]
    pub(super) borders: bool,
    /// Points whose nearness gives a point its tone.
    pub(super) traps: Traps,
}

impl Default for ExpandingSettings {
    fn default() -> Self {
        Self {
            partition: None,
            sides: None,
            size: 0.97,
            angle: 0.0,
            ratio: None,
            turns: None,
            mirrors: None,
            folds: None,
            outside: None,
            view: None,
            depth: 14,
            draw: ExpandingDrawMode::Cells,
            min_cell: None,
            colouring: CellColouring::Depth,
            levels: 48,
            borders: false,
            traps: Traps::default(),
        }
    }
}

impl ExpandingSettings {
    /// Returns the kind of partition, which by default is origami only if another key implies it.
    pub(super) fn kind(&self) -> PartitionKind {
        match self.partition {
            Some(kind) => kind,
            None if self.folds.is_some() || self.draw == ExpandingDrawMode::Creases => {
                PartitionKind::Origami
            }
            None => PartitionKind::Polygon,
        }
    }

    pub(super) fn sides(&self) -> usize {
        self.sides.unwrap_or(match self.kind() {
            PartitionKind::Origami => ORIGAMI_SIDES,
            PartitionKind::Polygon => 4,
        })
    }

    /// Returns half the width that is shown, which by default just holds the whole polygon.
    pub(super) fn view(&self) -> f64 {
        if let Some(view) = self.view {
            return view;
        }
        let turn = portable_rotation(self.angle.to_radians());
        let extent = corners(self.sides(), 1.0)
            .into_iter()
            .map(|corner| turn * corner)
            .map(|corner| corner.x.abs().max(corner.y.abs()))
            .fold(0.0, f64::max);
        // Rounding gives a square a view of exactly 1.
        (extent * 1e9).round() / 1e9
    }

    /// Returns the width in millimetres below which a cell is not divided.
    pub(super) fn min_cell(&self) -> f64 {
        match self.min_cell {
            Some(length) => length.0,
            None if self.draw == ExpandingDrawMode::Cells => 4.0,
            // Hatching and contours need room within a cell.
            None => 9.0,
        }
    }

    /// A stack is made of areas, so cells take the place of the lines that would shade them.
    pub(super) fn prepare_for_stack(&mut self) {
        if matches!(
            self.draw,
            ExpandingDrawMode::Hatch | ExpandingDrawMode::Contours
        ) {
            self.draw = ExpandingDrawMode::Cells;
            self.colouring = CellColouring::Traps;
        }
        self.min_cell.get_or_insert(STACK_MIN_CELL);
    }

    /// Makes the cells large and the contours few enough for lace, where the recipe has not chosen.
    pub(super) fn leave_room_for(&mut self, lace: LaceSizes) {
        let min_cell = LACE_CELL_IN_PITCHES * lace.pitch();
        self.min_cell.get_or_insert(Length(min_cell));
        if self.draw == ExpandingDrawMode::Contours && self.levels == Self::default().levels {
            self.levels = LACE_LEVELS;
        }
    }

    pub(super) fn warn_of_unused_keys(&self, shapes: ShapeMode, monitor: &Monitor<'_>) {
        let defaults = Self::default();
        if self.levels != defaults.levels && self.draw != ExpandingDrawMode::Contours {
            monitor.warn("`expanding.levels` has no effect unless \"contours\" are drawn");
        }
        if self.borders && self.draw != ExpandingDrawMode::Contours {
            monitor.warn("`expanding.borders` has no effect unless \"contours\" are drawn");
        }
        if self.colouring != defaults.colouring && self.draw != ExpandingDrawMode::Cells {
            monitor.warn("`expanding.colouring` has no effect unless \"cells\" are drawn");
        }
        self.traps.warn_of_unused_keys(monitor);
        let colours_by_traps = self.colouring == CellColouring::Traps;
        let shows_traps = match self.draw {
            ExpandingDrawMode::Hatch | ExpandingDrawMode::Contours => true,
            ExpandingDrawMode::Cells => colours_by_traps && shapes != ShapeMode::Outline,
            ExpandingDrawMode::Creases => false,
        };
        // The other keys of the traps are common in recipes that are meant for `preview` too.
        if self.traps.are_moved() && !shows_traps {
            monitor.warn(
                "`expanding.traps` has no effect on this drawing; it sets the tones of \"hatch\", \
                 of \"contours\", and of filled cells with `colouring = \"traps\"`",
            );
        }
        if self.angle != 0.0 && self.draw == ExpandingDrawMode::Creases {
            monitor.warn("`expanding.angle` has no effect on creases; `frame.angle` turns them");
        }
        if self.depth != defaults.depth && self.draw == ExpandingDrawMode::Creases {
            monitor
                .warn("`expanding.depth` has no effect on creases, which are of the first round");
        }
    }

    /// Checks every key, and writes out the defaults that depend on other keys.
    pub fn resolve(&mut self) -> Result<()> {
        in_range("sides", self.sides(), SIDES_RANGE)?;
        in_range("angle", self.angle, ANGLE_RANGE)?;
        self.partition = Some(self.kind());
        self.sides = Some(self.sides());
        self.view = Some(self.view());
        let min_cell = Length(self.min_cell());
        self.min_cell = Some(min_cell);

        in_range("size", self.size, SIZE_RANGE)?;
        in_range("view", self.view(), VIEW_RANGE)?;
        in_range("depth", self.depth, DEPTH_RANGE)?;
        in_range("levels", self.levels, LEVELS_RANGE)?;
        in_range("min_cell", min_cell, MIN_CELL_RANGE)?;
        if let Some(factor) = self.outside {
            in_range("outside", factor, OUTSIDE_RANGE)?;
        }
        self.traps.resolve().under("traps")?;
        match self.kind() {
            PartitionKind::Polygon => self.resolve_polygon_keys(),
            PartitionKind::Origami => self.check_origami_keys(),
        }
    }

    fn resolve_polygon_keys(&mut self) -> Result<()> {
        if self.folds.is_some() {
            return Err(misplaced_key("folds", "origami"));
        }
        if self.draw == ExpandingDrawMode::Creases {
            return Err(misplaced_key("draw", "origami"));
        }
        let sides = self.sides();
        let ratio = *self.ratio.get_or_insert(0.8);
        in_range("ratio", ratio, RATIO_RANGE)?;
        let turns = self.turns.get_or_insert(PerPart::All(0));
        turns.check(sides).under("turns")?;
        let mirrors = self.mirrors.get_or_insert(PerPart::All(false));
        mirrors.check(sides).under("mirrors")
    }

    fn check_origami_keys(&self) -> Result<()> {
        if self.ratio.is_some() {
            return Err(misplaced_key("ratio", "polygon"));
        }
        if self.turns.is_some() {
            return Err(misplaced_key("turns", "polygon"));
        }
        if self.mirrors.is_some() {
            return Err(misplaced_key("mirrors", "polygon"));
        }
        if let Some(folds) = &self.folds {
            in_range("folds", folds.len(), 1..=MAX_FOLDS)
                .map_err(|error| error.with_help(format!("list from 1 to {MAX_FOLDS}")))?;
            for (index, fold) in folds.iter().enumerate() {
                fold.check().under(index).under("folds")?;
            }
        } else if self.sides() != ORIGAMI_SIDES {
            return Err(Error::input("the built-in folds are for 16 sides")
                .with_help("remove `sides`, or list your own `folds`")
                .under("sides"));
        }
        Ok(())
    }
}

/// Reports a key that only the other kind of partition uses.
fn misplaced_key(key: &str, partition: &str) -> Error {
    Error::input(format!("this `{key}` belongs to the {partition} partition"))
        .with_help(format!("remove it, or write `partition = \"{partition}\"`"))
        .under(key)
}
