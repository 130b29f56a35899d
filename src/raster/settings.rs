//! A recipe's `[preview]`.

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::colours::ColourMap;
use super::engine::Backend;
use super::grid::PixelGrid;
use super::scale::Scale;
use crate::error::{Error, Result};
use crate::export::{MAX_PIXELS, MAX_SIDE};
use crate::key_types::{Auto, Window, in_range, json_schema_for};

/// Supersampling that is left to us brings the longer side to about this many samples.
const USUAL_SAMPLES: usize = 3200;

/// The longer side, or the width and the height.
#[derive(Debug, Clone, Copy)]
struct Size(usize, Option<usize>);

impl Serialize for Size {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.1
            .map_or_else(
                || self.0.to_string(),
                |height| format!("{}x{height}", self.0),
            )
            .serialize(serializer)
    }
}

json_schema_for!(Size, {"type": ["integer", "string"]});

impl<'de> Deserialize<'de> for Size {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let sides: Option<Vec<usize>> = text
            .to_lowercase()
            .replace("px", "")
            .split(['x', '×'])
            .map(|it| it.trim().parse().ok())
            .collect();
        match sides.as_deref() {
            Some(&[side]) => Ok(Self(side, None)),
            Some(&[width, height]) => Ok(Self(width, Some(height))),
            _ => Err(serde::de::Error::custom(format!(
                "`{text}` is not a size in pixels; write 800, or \"800x600\""
            ))),
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct PreviewSettings {
    /// In pixels: the longer side, or "800x600".
    size: Size,
    /// Samples along a pixel's side.
    supersample: Auto<usize>,
    /// x0, y0, x1, y1 of the part to show.
    pub window: Option<Window>,
    /// Where the pixels are worked out.
    pub(crate) backend: Backend,
    /// Shows a heat map of the pen's passes.
    pub ink: bool,
    /// How many of an orbit's points are counted.
    pub(crate) samples: Option<u64>,
    /// Takes an orbit's hue from its colouring.
    pub(crate) tint: bool,
    /// A colour map by name, or a list of colours.
    pub(crate) colours: Option<ColourMap>,
    /// How numbers are spread over the colours.
    pub(crate) scale: Option<Scale>,
    /// Above 1 brightens.
    pub(crate) gamma: f64,
    /// To a channel: 8 or 16.
    pub(crate) bits: u32,
    /// Clears what is not hit, not inked, or never passes.
    pub(crate) transparent: bool,
    /// Whether to work in `f64` throughout.
    pub(crate) exact: bool,
}

impl Default for PreviewSettings {
    fn default() -> Self {
        Self {
            size: Size(800, None),
            supersample: Auto::Auto,
            window: None,
            backend: Backend::Auto,
            ink: false,
            samples: None,
            tint: false,
            colours: None,
            scale: None,
            gamma: 1.0,
            bits: 8,
            transparent: false,
            exact: false,
        }
    }
}

impl PreviewSettings {
    pub fn check(&self) -> Result<()> {
        let Size(width, height) = self.size;
        [width, height.unwrap_or(1)]
            .into_iter()
            .try_for_each(|side| in_range("size", side, 1..=MAX_SIDE))?;
        if width * height.unwrap_or(width) > MAX_PIXELS {
            let message = format!(
                "a preview has at most the limit of {} million pixels",
                MAX_PIXELS / 1_000_000
            );
            return Err(Error::input(message)
                .with_help("give a smaller size")
                .under("size"));
        }
        self.supersample
            .given()
            .map_or(Ok(()), |factor| in_range("supersample", factor, 1..=16))?;
        if ![8, 16].contains(&self.bits) {
            return Err(Error::input("a PNG has 8 or 16 bits to a channel")
                .with_help("give one of those")
                .under("bits"));
        }
        self.samples.map_or(Ok(()), |samples| {
            in_range("samples", samples, 1..=1_000_000_000_000)
        })?;
        in_range("gamma", self.gamma, 0.05..=20.0)
    }

    /// Pixels over the window that was asked for, or else over `own`, which grows to keep them square.
    pub fn grid(&self, own: Rect, most_supersample: usize) -> PixelGrid {
        let mut window = self.window.map_or(own, |window| window.0);
        let (width, height) = match self.size {
            Size(width, Some(height)) => (width, height),
            Size(side, None) => {
                let pixels = |length: f64| {
                    ((length / window.size().max_side() * side as f64).round() as usize).max(1)
                };
                (pixels(window.width()), pixels(window.height()))
            }
        };
        if self.window.is_none() && self.size.1.is_some() {
            let pixel = (window.width() / width as f64).max(window.height() / height as f64);
            window = Rect::from_center_size(
                window.center(),
                (pixel * width as f64, pixel * height as f64),
            );
        }
        let supersample = self
            .supersample
            .given()
            .unwrap_or((USUAL_SAMPLES / width.max(height)).clamp(1, most_supersample));
        PixelGrid {
            window,
            width,
            height,
            supersample,
        }
    }
}
