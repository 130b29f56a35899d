//! A style's `[hatch]`: shapes shaded with the pen.

use std::ops::RangeInclusive;

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::outline_ink::{AreaUnderLines, LinePlace, OutlineInk};
use crate::drawing::{Layer, Length, LengthPair};
use crate::error::{Error, Result};
use crate::geometry::{Path, PolygonSet, Shape, hatch_concentric, hatch_parallel};
use crate::key_types::{Auto, in_range, schema_range};
use crate::monitor::Monitor;

/// How closely hatching follows a shape's edge, in mm.
const TOLERANCE: f64 = 0.01;
/// A join between two lines is at most this many spacings long.
const LONGEST_JOIN: f64 = 5.0;
const MIN_SPACING: f64 = 0.02;
const MAX_LINES: f64 = 1e7;
/// An inset costs about as much as this many straight lines.
const RING_COST: f64 = 20.0;

const ANGLE_RANGE: RangeInclusive<f64> = -360.0..=360.0;
const SPACING_RANGE: RangeInclusive<Length> = Length(MIN_SPACING)..=Length(1000.0);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum HatchPattern {
    Parallel,
    Crossed,
    Concentric,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct HatchSettings {
    /// How the lines lie.
    #[schemars(title = "Lines", extend("x-common" = true))]
    pattern: HatchPattern,
    /// Of the lines, anticlockwise from level.
    #[schemars(title = "Angle", extend("x-common" = true, "x-unit" = "°"))]
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    angle: f64,
    /// Added to the angle for each pen after the first.
    #[schemars(title = "Turn for each pen", extend("x-unit" = "°"))]
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    turn: f64,
    /// The distance between lines, or two distances: for the lowest tone and the highest.
    #[schemars(title = "Spacing", extend("x-common" = true, "x-items" = ["darkest", "lightest"]))]
    #[schemars(transform = schema_range(SPACING_RANGE))]
    spacing: Auto<LengthPair>,
    /// Draws the shape's edge too.
    #[schemars(title = "Draw the edge", extend("x-common" = true))]
    pub outline: bool,
    /// Joins one line to the next along the edge.
    #[schemars(title = "Join the lines")]
    zigzag: bool,
}

impl Default for HatchSettings {
    fn default() -> Self {
        Self {
            pattern: HatchPattern::Parallel,
            angle: 45.0,
            turn: 0.0,
            spacing: Auto::Auto,
            outline: true,
            zigzag: true,
        }
    }
}

/// A shape that waits to be shaded.
pub(super) struct HatchArea {
    /// The index of its layer.
    pub layer: usize,
    pub shape: Shape,
    pub tone: f64,
    /// Whether another mark draws its edge.
    pub has_separate_edge: bool,
    /// How many of the lines that it keeps clear of were painted before it.
    pub lines_below: usize,
}

impl HatchSettings {
    pub fn check(&self) -> Result<()> {
        in_range("angle", self.angle, ANGLE_RANGE)?;
        in_range("turn", self.turn, ANGLE_RANGE)?;
        if let Auto::Given(LengthPair(ends)) = self.spacing {
            for spacing in ends {
                in_range("spacing", spacing, SPACING_RANGE)?;
            }
        }
        Ok(())
    }

    pub fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        if self.pattern != HatchPattern::Concentric {
            return;
        }
        let defaults = Self::default();
        if self.angle != defaults.angle {
            monitor.warn("`style.hatch.angle` has no effect on concentric lines");
        }
        if self.turn != defaults.turn {
            monitor.warn("`style.hatch.turn` has no effect on concentric lines");
        }
    }

    /// With no spacing given, the lines just touch, and the shape comes out solid.
    fn spacing(&self, area: &HatchArea, layers: &[Layer]) -> f64 {
        match self.spacing {
            Auto::Given(LengthPair([low, high])) => low.0 + (high.0 - low.0) * area.tone,
            Auto::Auto => layers[area.layer].pen.width.max(MIN_SPACING),
        }
    }

    /// Returns the share of the paper that a pen inks at the lowest tone.
    pub fn inked_share(&self, pen_width: f64) -> f64 {
        let Auto::Given(LengthPair([spacing, _])) = self.spacing else {
            return 1.0;
        };
        let share = (pen_width / spacing.0).min(1.0);
        if self.pattern == HatchPattern::Crossed {
            share * (2.0 - share)
        } else {
            share
        }
    }

    /// Adapts the hatching to a beam, which engraves solid with lines `interval` apart.
    pub fn for_laser(&self, interval: f64) -> Self {
        let mut hatch = self.clone();
        if matches!(hatch.spacing, Auto::Auto) {
            hatch.spacing = Auto::Given(LengthPair([Length(interval); 2]));
        }
        // The joins would burn the outline a second time.
        hatch.zigzag &= !hatch.outline;
        hatch
    }

    /// Adds each area's lines to its layer, clear of the ink of `outlines`.
    pub fn shade(
        &self,
        areas: Vec<HatchArea>,
        outlines: &[LinePlace],
        layers: &mut [Layer],
    ) -> Result<()> {
        self.check_line_count(&areas, layers)?;
        let outline_ink = OutlineInk::new(outlines, layers);
        let shaded: Vec<_> = areas
            .into_par_iter()
            .map(|area| (area.layer, self.lines(area, &outline_ink, layers)))
            .collect();
        for (layer, paths) in shaded {
            layers[layer].paths.extend(paths);
        }
        Ok(())
    }

    fn check_line_count(&self, areas: &[HatchArea], layers: &[Layer]) -> Result<()> {
        let cost = match self.pattern {
            HatchPattern::Parallel => 1.0,
            HatchPattern::Crossed => 2.0,
            // One ring crosses the shape twice.
            HatchPattern::Concentric => RING_COST / 2.0,
        };
        let mut lines = 0.0;
        for area in areas {
            let rings = area.shape.rings.iter();
            let across: f64 = rings.map(|ring| ring.bounds().size().max_side()).sum();
            lines += cost * across / self.spacing(area, layers);
        }
        if lines > MAX_LINES {
            let millions = MAX_LINES / 1e6;
            let excess = (lines / MAX_LINES * 10.0).ceil() / 10.0;
            let message = format!("this hatching is past the limit of {millions} million lines");
            return Err(Error::input(message)
                .with_help(format!("make its `spacing` {excess:.1} times as wide"))
                .under("spacing"));
        }
        Ok(())
    }

    fn lines(&self, area: HatchArea, outline_ink: &OutlineInk<'_>, layers: &[Layer]) -> Vec<Path> {
        let spacing = self.spacing(&area, layers);
        let width = layers[area.layer].pen.width;
        // A ring just inside the outline would only thicken it.
        let depth = if self.pattern == HatchPattern::Concentric && self.outline {
            spacing.max(width / 2.0)
        } else {
            width / 2.0
        };
        let has_room = area
            .shape
            .bounds()
            .is_some_and(|bounds| bounds.size().min_side() > 2.0 * depth);
        let mut paths = Vec::new();
        if has_room {
            let inner = PolygonSet::of(&area.shape, TOLERANCE).inset(depth, TOLERANCE);
            let under_lines = AreaUnderLines {
                shape: &area.shape,
                layer: area.layer,
                lines_below: area.lines_below,
            };
            let inner = outline_ink.clear(inner, under_lines, TOLERANCE);
            // Angles are anticlockwise as seen, and the page has Y down.
            let angle = -(self.angle + self.turn * area.layer as f64);
            let longest_join = if self.zigzag {
                LONGEST_JOIN * spacing
            } else {
                0.0
            };
            let lines =
                |degrees: f64| hatch_parallel(&inner, degrees.to_radians(), spacing, longest_join);
            paths = match self.pattern {
                HatchPattern::Parallel => lines(angle),
                HatchPattern::Crossed => [lines(angle), lines(angle + 90.0)].concat(),
                HatchPattern::Concentric => hatch_concentric(inner, spacing, TOLERANCE),
            };
        }
        if !area.has_separate_edge && (self.outline || paths.is_empty()) {
            paths.extend(area.shape.rings);
        }
        paths
    }
}
