//! A device's `[[sheets]]`: the ways to load it with paper, and how far the pen then reaches.

use std::ops::RangeInclusive;

use kurbo::{Size, Vec2};
use schemars::JsonSchema;
use serde::Deserialize;

use crate::drawing::{Page, PaperSize};
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};

/// A page may be this many millimetres larger than a paper size and still count as that size.
const PAPER_TOLERANCE: f64 = 0.5;

const LIMITS_RANGE: RangeInclusive<f64> = 1.0..=1e9;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum SheetAlignment {
    /// The page's corner is at the machine's origin.
    Corner,
    /// The page's centre is at the sheet's `centre`, as on machines whose rollers hold the paper's edges.
    Centre,
}

/// One way to load the machine.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(super) struct Sheet {
    /// The paper that it is meant for.
    pub size: Option<PaperSize>,
    /// The hard-clip limits, in the device's units.
    #[schemars(transform = schema_range(LIMITS_RANGE))]
    limits: [f64; 2],
    /// Where the paper's centre lies, in the device's units. The default is the centre of the limits.
    centre: Option<[f64; 2]>,
    /// The HPGL command that selects it.
    pub select: Option<String>,
}

impl Sheet {
    pub fn check(&self, align: SheetAlignment) -> Result<()> {
        for limit in self.limits {
            in_range("limits", limit, LIMITS_RANGE)?;
        }
        if let Some(centre) = self.centre {
            if align != SheetAlignment::Centre {
                return Err(Error::input("`centre` is only for a page that is centred")
                    .with_help("set `align = \"centre\"`, or leave it out")
                    .under("centre"));
            }
            for (coordinate, limit) in centre.into_iter().zip(self.limits) {
                in_range("centre", coordinate, 0.0..=limit)?;
            }
        }
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || " ,.-".contains(c);
        if let Some(command) = &self.select
            && !command.chars().all(is_allowed)
        {
            return Err(Error::input("`select` is not one HPGL command")
                .with_help("write it like \"PS4\"")
                .under("select"));
        }
        Ok(())
    }

    /// Returns the size that the pen can reach, in millimetres. `unit` is the device's step.
    pub fn reach(&self, unit: f64) -> Size {
        let [width, height] = self.limits;
        Size::new(width, height) * unit
    }

    /// Returns the step from the centre of the pen's reach to that of the paper, in millimetres.
    pub fn paper_offset(&self, unit: f64) -> Vec2 {
        match self.centre {
            Some([x, y]) => Vec2::new(x, y) * unit - self.reach(unit).to_vec2() / 2.0,
            None => Vec2::ZERO,
        }
    }

    /// Returns whether the page fits on the paper that this sheet is meant for, either way round.
    pub fn is_meant_for(&self, page: Page) -> bool {
        let Some(PaperSize(paper)) = self.size else {
            return true;
        };
        let page = page.landscape();
        let paper = paper.landscape();
        page.width() <= paper.width() + PAPER_TOLERANCE
            && page.height() <= paper.height() + PAPER_TOLERANCE
    }
}
