//! The keys of a `frame`, with their defaults and limits.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::page_length::{PageLength, PageVector};
use crate::drawing::{Length, LengthPair};
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};
use crate::lettering::FontSetting;
use crate::monitor::Monitor;

/// A page may have this many frames, the copies in its grids included.
pub(crate) const MAX_FRAMES: usize = 1000;
const MAX_TEXT: usize = 500;

const SIDES_RANGE: RangeInclusive<usize> = 3..=1000;
const ANGLE_RANGE: RangeInclusive<f64> = -360.0..=360.0;
const DISTANCE_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(1000.0);
const GRID_RANGE: RangeInclusive<usize> = 1..=MAX_FRAMES;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FrameShape {
    Rectangle,
    #[serde(alias = "disc")]
    Circle,
    Ring,
    Polygon,
}

/// How a figure or a field meets a frame of another shape than its own.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fit {
    /// All of it shows.
    Contain,
    /// It fills the frame, and is cut at the edge.
    Cover,
}

/// A `file` has become `svg` and `name` by the time this is read.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct FrameSettings {
    /// The frame's shape, unless it is a file or a text.
    #[schemars(title = "Shape", extend("x-common" = true))]
    pub(super) shape: Option<FrameShape>,
    /// A ring's inner diameter, or its percentage of the outer one.
    pub(super) hole: Option<PageLength>,
    /// The number of a polygon's sides.
    #[schemars(transform = schema_range(SIDES_RANGE))]
    pub(super) sides: Option<usize>,
    /// An SVG, PNG or JPEG whose silhouette is the frame, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call that SVG.
    pub(super) name: Option<String>,
    /// That SVG, as text.
    pub(super) svg: Option<String>,
    /// Letters to use as the frame.
    #[schemars(title = "Letters as the shape")]
    pub(super) text: Option<String>,
    /// Their font: single lines, the bundled outlines, or the path of a TTF, OTF or TTC file.
    pub(super) font: Option<FontSetting>,
    /// The width and the height, as lengths or as percentages of the page.
    #[schemars(title = "Size", extend("x-common" = true, "x-items" = ["width", "height"]))]
    pub(super) size: Option<PageVector>,
    /// The frame's centre, from the page's upper left corner.
    #[schemars(title = "Centre", extend("x-items" = ["from the left", "from the top"]))]
    pub(super) at: Option<PageVector>,
    /// Turns the frame and what is in it, anticlockwise.
    #[schemars(title = "Turn", extend("x-unit" = "°"))]
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    pub angle: f64,
    /// Whether all of the pattern shows, or it fills the frame.
    #[schemars(title = "Pattern's fit")]
    pub(super) fit: Fit,
    /// Draws the frame's edge. A laser cuts it.
    #[schemars(title = "Draw the edge", extend("x-common" = true))]
    pub outline: bool,
    /// Keeps earlier parts out of the frame, and this far from it.
    #[schemars(title = "Keep clear by")]
    #[schemars(transform = schema_range(DISTANCE_RANGE))]
    pub(super) clear: Option<Length>,
    /// The columns and rows of copies within `size`, each with the next seed.
    #[schemars(title = "Copies", extend("x-items" = ["columns", "rows"]))]
    #[schemars(transform = schema_range(GRID_RANGE))]
    pub(super) grid: [usize; 2],
    /// The distance between the copies of a grid, across and down.
    #[schemars(title = "Between copies", extend("x-items" = ["across", "down"]))]
    #[schemars(transform = schema_range(DISTANCE_RANGE))]
    pub(super) gutter: Option<LengthPair>,
}

impl Default for FrameSettings {
    fn default() -> Self {
        Self {
            shape: None,
            hole: None,
            sides: None,
            file: None,
            name: None,
            svg: None,
            text: None,
            font: None,
            size: None,
            at: None,
            angle: 0.0,
            fit: Fit::Contain,
            outline: false,
            clear: None,
            grid: [1, 1],
            gutter: None,
        }
    }
}

impl FrameSettings {
    /// Returns the number of copies in the grid.
    pub fn copies(&self) -> usize {
        self.grid[0].saturating_mul(self.grid[1])
    }

    /// Tells whether the frame shows even if nothing is drawn in it.
    pub fn shows_when_empty(&self) -> bool {
        self.outline || self.clear.is_some()
    }

    pub fn clears(&self) -> bool {
        self.clear.is_some()
    }

    /// Returns the shape. A `hole` or `sides` is enough to ask for a ring or a polygon.
    pub(super) fn shape(&self) -> FrameShape {
        match self.shape {
            Some(shape) => shape,
            None if self.hole.is_some() => FrameShape::Ring,
            None if self.sides.is_some() => FrameShape::Polygon,
            None => FrameShape::Rectangle,
        }
    }

    pub(super) fn is_drawn_shape(&self) -> bool {
        self.svg.is_some() || self.text.is_some()
    }

    /// Checks the keys that do not depend on the page.
    pub fn check(&self) -> Result<()> {
        let origins = [
            self.shape.is_some(),
            self.file.is_some(),
            self.svg.is_some(),
            self.text.is_some(),
        ];
        // Loading a recipe replaces a lone `file` with `svg`, so none may be left here.
        if origins.iter().filter(|&&is_given| is_given).count() > 1 || self.file.is_some() {
            let error = Error::input("a frame has only one of `shape`, `file`, `svg` and `text`");
            return Err(error.with_help("remove the others"));
        }
        if let Some(text) = &self.text {
            let help = format!("give from 1 to {MAX_TEXT} characters");
            in_range("text", text.chars().count(), 1..=MAX_TEXT)
                .map_err(|error| error.with_help(help))?;
        }
        if let Some(sides) = self.sides {
            in_range("sides", sides, SIDES_RANGE)?;
        }
        in_range("angle", self.angle, ANGLE_RANGE)?;
        if let Some(clear) = self.clear {
            in_range("clear", clear, DISTANCE_RANGE)?;
        }
        for gutter in self.gutter.iter().flat_map(|pair| pair.0) {
            in_range("gutter", gutter, DISTANCE_RANGE)?;
        }
        for count in self.grid {
            in_range("grid", count, GRID_RANGE)?;
        }
        Ok(())
    }

    pub(super) fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        let is_shape = |shape| !self.is_drawn_shape() && self.shape() == shape;
        if self.hole.is_some() && !is_shape(FrameShape::Ring) {
            monitor.warn("`frame.hole` has no effect unless the shape is \"ring\"");
        }
        if self.sides.is_some() && !is_shape(FrameShape::Polygon) {
            monitor.warn("`frame.sides` has no effect unless the shape is \"polygon\"");
        }
        if self.font.is_some() && self.text.is_none() {
            monitor.warn("`frame.font` has no effect without `frame.text`");
        }
        if self.gutter.is_some() && self.copies() == 1 {
            monitor.warn("`frame.gutter` has no effect without a `grid`");
        }
    }
}
