//! A style's `[hatch]`: shapes shaded with the pen.

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::{Layer, Length, LengthPair};
use crate::error::{Error, Result};
use crate::geometry::{Path, Region, Shape, concentric, parallel};
use crate::key_types::{Auto, in_range};

/// How closely hatching follows a shape's edge, in mm.
const TOLERANCE: f64 = 0.01;
/// A join between two lines is at most this many spacings long.
const LONGEST_JOIN: f64 = 5.0;
const MAX_LINES: f64 = 1e7;
/// An inset costs about as much as this many straight lines.
const RING_COST: f64 = 20.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Pattern {
    Parallel,
    Crossed,
    Concentric,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Hatch {
    /// How the lines lie.
    pattern: Pattern,
    /// Of the lines, anticlockwise from level.
    angle: f64,
    /// Added to the angle for each pen after the first.
    turn: f64,
    /// At the lowest tone and at the highest.
    spacing: Auto<LengthPair>,
    /// Draws the shape's edge too.
    pub outline: bool,
    /// Joins one line to the next along the edge.
    zigzag: bool,
}

impl Default for Hatch {
    fn default() -> Self {
        Self {
            pattern: Pattern::Parallel,
            angle: 45.0,
            turn: 0.0,
            spacing: Auto::Auto,
            outline: true,
            zigzag: true,
        }
    }
}

/// A shape that waits to be shaded.
pub(super) struct Area {
    /// The index of its layer.
    pub layer: usize,
    pub shape: Shape,
    pub tone: f64,
    /// Whether another mark draws its edge.
    pub edged: bool,
}

impl Hatch {
    pub fn check(&self) -> Result<()> {
        in_range("angle", self.angle, -360.0..=360.0)?;
        in_range("turn", self.turn, -360.0..=360.0)?;
        let ends = self
            .spacing
            .given()
            .into_iter()
            .flat_map(|LengthPair(ends)| ends);
        ends.into_iter()
            .try_for_each(|spacing| in_range("spacing", spacing, Length(0.02)..=Length(1000.0)))
    }

    fn spacing(&self, area: &Area, layers: &[Layer]) -> f64 {
        let by_tone = |LengthPair([low, high]): LengthPair| low.0 + (high.0 - low.0) * area.tone;
        self.spacing
            .given()
            .map_or(layers[area.layer].pen.width.max(0.02), by_tone)
    }

    /// Adds each area's lines to its layer.
    pub fn shade(&self, areas: Vec<Area>, layers: &mut [Layer]) -> Result<()> {
        let cost = [1.0, 2.0, RING_COST / 2.0][self.pattern as usize];
        let across = |area: &Area| {
            area.shape
                .rings
                .iter()
                .map(|ring| ring.bounds().size().max_side())
                .sum::<f64>()
        };
        let lines: f64 = areas
            .iter()
            .map(|area| cost * across(area) / self.spacing(area, layers))
            .sum();
        if lines > MAX_LINES {
            return Err(Error::input(format!(
                "this hatching is past the limit of {} million lines",
                MAX_LINES / 1e6
            ))
            .with_help(format!(
                "make its `spacing` {:.1} times as wide",
                (lines / MAX_LINES * 10.0).ceil() / 10.0
            ))
            .under("spacing"));
        }
        let shaded: Vec<_> = areas
            .into_par_iter()
            .map(|area| (area.layer, self.lines(area, layers)))
            .collect();
        shaded
            .into_iter()
            .for_each(|(layer, paths)| layers[layer].paths.extend(paths));
        Ok(())
    }

    fn lines(&self, area: Area, layers: &[Layer]) -> Vec<Path> {
        let (spacing, width) = (self.spacing(&area, layers), layers[area.layer].pen.width);
        // A ring just inside the outline would only thicken it.
        let depth = if self.pattern == Pattern::Concentric && self.outline {
            spacing.max(width / 2.0)
        } else {
            width / 2.0
        };
        let room = area
            .shape
            .bounds()
            .is_some_and(|bounds| bounds.size().min_side() > 2.0 * depth);
        let mut paths = Vec::new();
        if room {
            let inner = Region::of(&area.shape, TOLERANCE).inset(depth, TOLERANCE);
            // Angles are anticlockwise as seen, and the page has Y down.
            let angle = -(self.angle + self.turn * area.layer as f64);
            let longest_join = if self.zigzag {
                LONGEST_JOIN * spacing
            } else {
                0.0
            };
            let lines =
                |degrees: f64| parallel(&inner, degrees.to_radians(), spacing, longest_join);
            paths = match self.pattern {
                Pattern::Parallel => lines(angle),
                Pattern::Crossed => [lines(angle), lines(angle + 90.0)].concat(),
                Pattern::Concentric => concentric(inner, spacing, TOLERANCE),
            };
        }
        if !area.edged && (self.outline || paths.is_empty()) {
            paths.extend(area.shape.rings);
        }
        paths
    }
}
