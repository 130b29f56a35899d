//! A style file.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hatch::HatchSettings;
use super::recolour::RecolourTable;
use super::tones::ToneRule;
use crate::drawing::{Colour, Length, Pen, PenDriveSettings, Recolouring};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Version, in_range, schema_range};
use crate::monitor::Monitor;

pub(super) const MAX_PENS: usize = 256;
pub(super) const DEFAULT_WIDTH: f64 = 0.25;

const WIDTH_RANGE: RangeInclusive<Length> = Length(0.01)..=Length(50.0);
const SPEED_RANGE: RangeInclusive<f64> = 0.1..=10_000.0;
const POWER_RANGE: RangeInclusive<f64> = 0.0..=100.0;
const PASSES_RANGE: RangeInclusive<u32> = 1..=100;
const GRADIENT_PENS_RANGE: RangeInclusive<usize> = 1..=MAX_PENS;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ShapeMode {
    Outline,
    Solid,
    /// As they were drawn, with their gradients, opacity and strokes.
    Painted,
    Hatch,
    /// By a laser, whose three pens engrave, score and cut.
    Cut,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Style {
    /// The file format's version.
    version: Version,
    /// The colour of the paper or the cloth. A PNG or a TIFF has it, and a pen never draws it.
    #[schemars(title = "Paper or ground", extend("x-common" = true))]
    pub paper: Option<Colour>,
    /// The width of each pen that has none of its own.
    #[schemars(title = "Width of the pens", extend("x-common" = true))]
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    pub(super) width: Option<Length>,
    /// The width of a pen that draws only dots, which need a broader nib than lines.
    #[schemars(title = "Width of dots")]
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    pub(super) dot_width: Option<Length>,
    /// How tones are dealt to the pens.
    #[schemars(title = "Share the pens by")]
    pub(super) tones: ToneRule,
    /// Whether closed shapes are outlined, hatched, filled, painted or cut.
    #[schemars(title = "Shapes are", extend("x-common" = true))]
    shapes: Option<ShapeMode>,
    /// Whether marks with colours of their own keep them, or take the style's pens.
    #[schemars(title = "Keep own colours")]
    pub(super) own_colours: Option<bool>,
    /// From a colour of an SVG to a pen's name or another colour.
    #[serde(skip_serializing_if = "RecolourTable::is_empty")]
    pub recolour: RecolourTable,
    /// From the lowest tone to the highest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pens: Vec<PenSettings>,
    /// Pens blended from a few colours, instead of a list.
    gradient: Option<PenGradient>,
    /// Shades closed shapes with lines.
    pub(super) hatch: Option<HatchSettings>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
struct PenSettings {
    /// The layer's label.
    name: Option<String>,
    /// As in CSS.
    colour: Colour,
    /// Of the line that it draws.
    #[schemars(transform = schema_range(WIDTH_RANGE))]
    width: Option<Length>,
    /// How fast the machine draws with this pen.
    #[schemars(title = "Speed", extend("x-unit" = "mm/s"))]
    #[schemars(transform = schema_range(SPEED_RANGE))]
    speed: Option<f64>,
    /// A laser's power.
    #[schemars(title = "Power", extend("x-unit" = "%"))]
    #[schemars(transform = schema_range(POWER_RANGE))]
    power: Option<f64>,
    /// How many times a laser goes over each line.
    #[schemars(transform = schema_range(PASSES_RANGE))]
    passes: Option<u32>,
}

/// Colours at even distances, cut into `pens` pens.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
struct PenGradient {
    /// Blended in Oklab.
    colours: Vec<Colour>,
    /// How many pens the gradient is cut into.
    #[schemars(transform = schema_range(GRADIENT_PENS_RANGE))]
    pens: Option<usize>,
}

fn check_width(key: &str, width: Option<Length>) -> Result<()> {
    match width {
        Some(width) => in_range(key, width, WIDTH_RANGE),
        None => Ok(()),
    }
}

impl PenSettings {
    fn check(&self) -> Result<()> {
        if let Some(speed) = self.speed {
            in_range("speed", speed, SPEED_RANGE)?;
        }
        if let Some(power) = self.power {
            in_range("power", power, POWER_RANGE)?;
        }
        if let Some(passes) = self.passes {
            in_range("passes", passes, PASSES_RANGE)?;
        }
        check_width("width", self.width)
    }

    fn to_pen(&self, default_width: Length) -> Pen {
        let name = self.name.clone().unwrap_or_else(|| self.colour.to_string());
        let mut pen = Pen::new(name, self.colour, self.width.unwrap_or(default_width).0);
        pen.tool_settings = PenDriveSettings {
            speed: self.speed,
            power: self.power,
            passes: self.passes,
        };
        pen
    }
}

impl Style {
    /// A `[hatch]` table is enough to ask for hatching.
    pub fn shapes(&self) -> ShapeMode {
        match self.shapes {
            Some(shapes) => shapes,
            None if self.hatch.is_some() => ShapeMode::Hatch,
            None => ShapeMode::Outline,
        }
    }

    /// Returns the same style with another way to draw shapes.
    pub(super) fn with_shapes(&self, shapes: ShapeMode) -> Self {
        Self {
            shapes: Some(shapes),
            ..self.clone()
        }
    }

    /// Returns the width of each pen that gives none.
    pub fn line_width(&self) -> f64 {
        self.width.map_or(DEFAULT_WIDTH, |width| width.0)
    }

    /// Adapts the style to an SVG on this paper. The file's colours stay, unless the style has pens
    /// to replace them.
    pub fn for_file(mut self, paper: Colour) -> Self {
        let has_pens = !self.pens.is_empty() || self.gradient.is_some();
        self.paper.get_or_insert(paper);
        self.own_colours.get_or_insert(!has_pens);
        self
    }

    pub fn check(&self) -> Result<()> {
        if let Some(hatch) = &self.hatch {
            hatch.check().under("hatch")?;
        }
        check_width("width", self.width)?;
        check_width("dot_width", self.dot_width)?;
        in_range("pens", self.pens.len(), 0..=MAX_PENS)?;
        for (index, pen) in self.pens.iter().enumerate() {
            pen.check().under(index).under("pens")?;
        }
        if self.shapes() == ShapeMode::Cut && self.pens.len() != 3 {
            let message = "a style that cuts has three pens: to engrave, to score and to cut";
            return Err(Error::input(message)
                .with_help("start from `orbiform new laser`")
                .under("shapes"));
        }
        if let Some(gradient) = &self.gradient {
            if !self.pens.is_empty() {
                let error = Error::input("a style has `pens` or a `gradient`, but not both");
                return Err(error.with_help("remove one of them").under("gradient"));
            }
            gradient.check().under("gradient")?;
        }
        self.recolour.check(&self.pens()).under("recolour")
    }

    /// Returns the changes that `recolour` asks for. A laser has none, as colours choose its jobs.
    pub fn recolouring(&self) -> Recolouring {
        if self.shapes() == ShapeMode::Cut {
            return Recolouring::default();
        }
        self.recolour.recolouring(&self.pens())
    }

    pub fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        let Some(hatch) = &self.hatch else {
            return;
        };
        if matches!(self.shapes(), ShapeMode::Hatch | ShapeMode::Cut) {
            hatch.warn_of_unused_keys(monitor);
        } else {
            monitor.warn("`style.hatch` has no effect unless `style.shapes` is \"hatch\"");
        }
    }

    /// Warns of the entries of `recolour` that have had no effect.
    pub fn warn_of_unused_recolouring(&self, recolouring: &Recolouring, monitor: &Monitor<'_>) {
        if self.shapes() != ShapeMode::Cut {
            self.recolour.warn_of_unmatched(recolouring, monitor);
        } else if !self.recolour.is_empty() {
            monitor.warn("`style.recolour` has no effect on a laser; use `laser.jobs`");
        }
    }

    /// Lists the pens from the lowest tone to the highest. A style that names none has a black one.
    pub fn pens(&self) -> Vec<Pen> {
        let width = self.width.unwrap_or(Length(DEFAULT_WIDTH));
        if let Some(gradient) = &self.gradient {
            gradient.to_pens(width)
        } else if self.pens.is_empty() {
            vec![Pen::new("black", Colour::BLACK, width.0)]
        } else {
            self.pens.iter().map(|pen| pen.to_pen(width)).collect()
        }
    }
}

impl PenGradient {
    fn pen_count(&self) -> usize {
        self.pens.unwrap_or(self.colours.len())
    }

    fn check(&self) -> Result<()> {
        if self.colours.len() < 2 {
            return Err(Error::input("a gradient needs two colours or more")
                .with_help("write `colours = [\"navy\", \"crimson\"]`")
                .under("colours"));
        }
        in_range("pens", self.pen_count(), GRADIENT_PENS_RANGE)
    }

    fn to_pens(&self, width: Length) -> Vec<Pen> {
        let count = self.pen_count();
        let spans = self.colours.len() - 1;
        let mut pens = Vec::new();
        for index in 0..count {
            let along = (index * spans) as f64 / (count - 1).max(1) as f64;
            let span = (along as usize).min(spans - 1);
            let colour = self.colours[span].blend(self.colours[span + 1], along - span as f64);
            pens.push(Pen::new(colour.to_string(), colour, width.0));
        }
        pens
    }
}
