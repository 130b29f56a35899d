//! A recipe's `[laser]`.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::colours::JobTable;
use crate::drawing::Length;
use crate::error::{Result, UnderKey};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;

const KERF_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(10.0);
const WIDTH_RANGE: RangeInclusive<Length> = Length(0.05)..=Length(100.0);
const INTERVAL_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(10.0);
/// The default `min_web` of a stack.
const STACK_WEB: Length = Length(2.0);
const SHEETS_RANGE: RangeInclusive<usize> = 2..=40;
/// A stack has this many sheets where the pattern and the recipe leave that open.
pub(super) const DEFAULT_SHEETS: usize = 6;

/// The default `min_web` of lace.
const LACE_WEB: Length = Length(2.0);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CutMode {
    /// The sheet is kept, and the shapes fall out.
    Holes,
    /// The shapes are kept.
    Parts,
    /// The shapes are engraved.
    Nothing,
    /// The levels become the sheets of a relief.
    Stack,
    /// The lines are kept as the webs of one piece.
    Lace,
}

/// A recipe's `[laser]`.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct LaserSettings {
    /// Holes in a sheet, loose parts, engraving only, a stack of sheets, or lace whose lines stay
    /// in one piece.
    #[schemars(title = "Cut as", extend("x-common" = true))]
    pub cut: Option<CutMode>,
    /// The width that the beam burns away.
    #[schemars(title = "Kerf", extend("x-common" = true))]
    #[schemars(transform = schema_range(KERF_RANGE))]
    pub kerf: Length,
    /// Cuts the sheet out.
    #[schemars(title = "Cut the edge")]
    pub frame: Option<bool>,
    /// The width of the strips that hold islands in, or of the tabs on parts.
    #[schemars(title = "Bridges", extend("x-common" = true))]
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    pub bridges: Option<Length>,
    /// The least width of what is kept.
    #[schemars(title = "Thinnest material", extend("x-common" = true))]
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    pub min_web: Option<Length>,
    /// The distance between the scan lines of an engraving in G-code. If unset, it is 0.12 mm.
    #[schemars(title = "Scan line spacing")]
    #[schemars(transform = schema_range(INTERVAL_RANGE))]
    pub interval: Option<Length>,
    /// The job of each colour, in place of the one that it would get.
    #[serde(skip_serializing_if = "JobTable::is_empty")]
    pub jobs: JobTable,
    /// The least width of a hole.
    #[schemars(title = "Smallest hole", extend("x-common" = true))]
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    pub min_hole: Option<Length>,
    /// The number of sheets in a stack.
    #[schemars(title = "Sheets in a stack")]
    #[schemars(transform = schema_range(SHEETS_RANGE))]
    pub sheets: Option<usize>,
}

/// The least widths in a lace, in millimetres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LaceSizes {
    pub web: f64,
    pub hole: f64,
}

impl LaceSizes {
    /// Returns how far apart two lines must be to have a hole between them.
    pub fn pitch(self) -> f64 {
        self.web + self.hole
    }
}

impl Default for LaserSettings {
    fn default() -> Self {
        Self {
            cut: None,
            kerf: Length(0.15),
            frame: None,
            bridges: None,
            min_web: None,
            interval: None,
            jobs: JobTable::default(),
            min_hole: None,
            sheets: None,
        }
    }
}

impl LaserSettings {
    /// Returns the finest feature that is worth drawing. A lace needs lines until its cells are too
    /// small for holes, and no further.
    pub fn finest_feature(laser: Option<&Self>, detail: Length) -> f64 {
        let lace = laser.and_then(Self::lace_sizes);
        lace.map_or(0.0, |sizes| sizes.pitch() / 6.0).max(detail.0)
    }

    /// Returns the sizes of the lace, if that is what is cut.
    pub fn lace_sizes(&self) -> Option<LaceSizes> {
        let web = self.min_web.unwrap_or(LACE_WEB).0;
        let hole = self.min_hole.map_or(web, |width| width.0);
        (self.cut == Some(CutMode::Lace)).then_some(LaceSizes {
            web,
            // The beam must have room to go round inside each hole.
            hole: hole.max(2.0 * self.kerf.0),
        })
    }

    pub fn check(&self) -> Result<()> {
        self.jobs.check().under("jobs")?;
        in_range("kerf", self.kerf, KERF_RANGE)?;
        for (key, width) in [
            ("bridges", self.bridges),
            ("min_web", self.min_web),
            ("min_hole", self.min_hole),
        ] {
            if let Some(width) = width {
                in_range(key, width, WIDTH_RANGE)?;
            }
        }
        if let Some(interval) = self.interval {
            in_range("interval", interval, INTERVAL_RANGE)?;
        }
        if let Some(sheets) = self.sheets {
            in_range("sheets", sheets, SHEETS_RANGE)?;
        }
        Ok(())
    }

    /// Returns the settings for a page on which a frame may ask for its outline to be cut.
    pub fn with_outline(&self, has_outline: bool, monitor: &Monitor<'_>) -> Self {
        if has_outline && self.frame == Some(false) {
            monitor.warn("`frame.outline` is not cut, because `laser.frame` is false");
        }
        Self {
            frame: self.frame.or(has_outline.then_some(true)),
            ..self.clone()
        }
    }

    /// Returns the settings under which the sheet is cut out only if `frame` or `cut` says so.
    pub fn without_unasked_frame(mut self) -> Self {
        if self.cut.is_none() {
            self.frame.get_or_insert(false);
        }
        self
    }

    pub fn only_engraves(&self) -> bool {
        self.cut == Some(CutMode::Nothing)
    }

    pub fn is_stack(&self) -> bool {
        self.cut == Some(CutMode::Stack)
    }

    pub fn stack_web(&self) -> Length {
        self.min_web.unwrap_or(STACK_WEB)
    }

    /// Returns the least hole of a stack, inside which the beam must have room to go round.
    pub fn stack_hole(&self) -> Length {
        let asked = self.min_hole.unwrap_or(self.stack_web());
        Length(asked.0.max(2.0 * self.kerf.0))
    }

    /// Returns the number of sheets to ask of a pattern, if this is a stack.
    pub fn stack_sheets(&self) -> Option<usize> {
        self.is_stack()
            .then(|| self.sheets.unwrap_or(DEFAULT_SHEETS))
    }
}
