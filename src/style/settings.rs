//! A style file.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::hatch::Hatch;
use super::tones::Tones;
use crate::drawing::{Colour, Length, Pen, ToolSettings};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::{Version, in_range};

pub(super) const MAX_PENS: usize = 256;
const DEFAULT_WIDTH: f64 = 0.25;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ShapeMode {
    Outline,
    Solid,
    Hatch,
    /// By a laser, whose three pens engrave, score and cut.
    Cut,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct Style {
    /// The file format's version.
    version: Version,
    /// The ground of a proof.
    pub paper: Option<Colour>,
    /// Of each pen that does not give its own.
    width: Option<Length>,
    /// Of a pen that draws only dots, which need a broader nib than lines to show as strongly.
    pub(super) dot_width: Option<Length>,
    /// How tones are dealt to the pens.
    pub(super) tones: Tones,
    /// How closed shapes are drawn.
    shapes: Option<ShapeMode>,
    /// Whether marks with colours of their own keep them, or go to the nearest pen.
    pub(super) own_colours: Option<bool>,
    /// From the lowest tone to the highest.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pens: Vec<PenSettings>,
    /// Pens blended from a few colours, instead of a list.
    gradient: Option<Gradient>,
    /// Shades closed shapes with lines.
    pub(super) hatch: Option<Hatch>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
struct PenSettings {
    /// The layer's label.
    name: Option<String>,
    /// As in CSS.
    colour: Colour,
    /// Of the line that it draws.
    width: Option<Length>,
    /// In mm/s.
    speed: Option<f64>,
    /// A laser's, in percent.
    power: Option<f64>,
    /// How many times a laser goes over each line.
    passes: Option<u32>,
}

/// Colours at even distances, cut into `pens` pens.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
struct Gradient {
    /// Blended in Oklab.
    colours: Vec<Colour>,
    /// How many pens the gradient is cut into.
    pens: Option<usize>,
}

fn check_width(key: &str, width: Option<Length>) -> Result<()> {
    width.map_or(Ok(()), |width| {
        in_range(key, width, Length(0.01)..=Length(50.0))
    })
}

impl PenSettings {
    fn check(&self) -> Result<()> {
        self.speed
            .map_or(Ok(()), |speed| in_range("speed", speed, 0.1..=10_000.0))?;
        self.power
            .map_or(Ok(()), |power| in_range("power", power, 0.0..=100.0))?;
        self.passes
            .map_or(Ok(()), |passes| in_range("passes", passes, 1..=100))?;
        check_width("width", self.width)
    }
}

impl Style {
    /// A `[hatch]` table is enough to ask for hatching.
    pub fn shapes(&self) -> ShapeMode {
        self.shapes.unwrap_or(if self.hatch.is_some() {
            ShapeMode::Hatch
        } else {
            ShapeMode::Outline
        })
    }

    /// For an SVG on this paper. Its colours stay unless the style has pens to replace them.
    pub fn for_file(mut self, paper: Colour) -> Self {
        self.paper.get_or_insert(paper);
        self.own_colours
            .get_or_insert(self.pens.is_empty() && self.gradient.is_none());
        self
    }

    /// The width that is asked for, and the one to fall back on.
    pub(super) fn widths(&self) -> (Option<f64>, f64) {
        (self.width.map(|width| width.0), DEFAULT_WIDTH)
    }

    pub fn check(&self) -> Result<()> {
        self.hatch
            .as_ref()
            .map_or(Ok(()), Hatch::check)
            .under("hatch")?;
        check_width("width", self.width)?;
        check_width("dot_width", self.dot_width)?;
        in_range("pens", self.pens.len(), 0..=MAX_PENS)?;
        for (i, pen) in self.pens.iter().enumerate() {
            pen.check().under(i).under("pens")?;
        }
        if self.shapes() == ShapeMode::Cut && self.pens.len() != 3 {
            let error =
                Error::input("a style that cuts has three pens: to engrave, to score and to cut");
            return Err(error
                .with_help("start from `orbiform new laser`")
                .under("shapes"));
        }
        let Some(gradient) = &self.gradient else {
            return Ok(());
        };
        if !self.pens.is_empty() {
            let error = Error::input("a style has `pens` or a `gradient`, but not both");
            return Err(error.with_help("remove one of them").under("gradient"));
        }
        if gradient.colours.len() < 2 {
            let error = Error::input("a gradient needs two colours or more");
            return Err(error
                .with_help("write `colours = [\"navy\", \"crimson\"]`")
                .under("colours"))
            .under("gradient");
        }
        in_range(
            "pens",
            gradient.pens.unwrap_or(gradient.colours.len()),
            1..=MAX_PENS,
        )
        .under("gradient")
    }

    /// From the lowest tone to the highest. A style that names none has one black pen.
    pub fn pens(&self) -> Vec<Pen> {
        let usual = self.width.unwrap_or(Length(DEFAULT_WIDTH));
        let unnamed = |colour: Colour| Pen::new(colour.to_string(), colour, usual.0);
        match &self.gradient {
            Some(gradient) => gradient.cut().map(unnamed).collect(),
            None if self.pens.is_empty() => vec![Pen::new("black", Colour::BLACK, usual.0)],
            None => (self.pens.iter())
                .map(
                    |&PenSettings {
                         ref name,
                         colour,
                         width,
                         speed,
                         power,
                         passes,
                     }| Pen {
                        tooling: ToolSettings {
                            speed,
                            power,
                            passes,
                        },
                        ..Pen::new(
                            name.clone().unwrap_or_else(|| colour.to_string()),
                            colour,
                            width.unwrap_or(usual).0,
                        )
                    },
                )
                .collect(),
        }
    }
}

impl Gradient {
    fn cut(&self) -> impl Iterator<Item = Colour> + '_ {
        let (pens, spans) = (
            self.pens.unwrap_or(self.colours.len()),
            self.colours.len() - 1,
        );
        (0..pens).map(move |pen| {
            let along = (pen * spans) as f64 / (pens - 1).max(1) as f64;
            let span = (along as usize).min(spans - 1);
            self.colours[span].blend(self.colours[span + 1], along - span as f64)
        })
    }
}
