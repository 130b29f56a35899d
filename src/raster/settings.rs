//! The keys of a recipe's `[preview]` table.

use std::ops::RangeInclusive;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::colour_map::ColourMap;
use super::grid::PixelGrid;
use super::palette::{BitDepth, PixelFormat};
use crate::error::{Error, Result};
use crate::export::{MAX_PIXELS, MAX_SIDE};
use crate::key_types::{Auto, Window, in_range, json_schema_for, schema_range};

/// Automatic supersampling brings the longer side to about this many samples.
const AUTO_SAMPLES_PER_SIDE: usize = 3200;

const SIDE_RANGE: RangeInclusive<usize> = 1..=MAX_SIDE;
const SUPERSAMPLE_RANGE: RangeInclusive<usize> = 1..=16;
const SAMPLES_RANGE: RangeInclusive<u64> = 1..=1_000_000_000_000;
const GAMMA_RANGE: RangeInclusive<f64> = 0.05..=20.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Backend {
    Auto,
    Cpu,
    Gpu,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    /// Above the least value, or not.
    #[serde(alias = "binary")]
    Hit,
    Linear,
    #[serde(alias = "logarithmic")]
    Log,
    /// By rank, so that each colour covers about as much.
    #[serde(alias = "equalise")]
    Equalised,
}

/// The size of a preview, in pixels.
#[derive(Debug, Clone, Copy)]
enum PictureSize {
    /// The shorter side follows from the shape of the window.
    LongerSide(usize),
    Exact {
        width: usize,
        height: usize,
    },
}

impl Serialize for PictureSize {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = match self {
            Self::LongerSide(side) => side.to_string(),
            Self::Exact { width, height } => format!("{width}x{height}"),
        };
        text.serialize(serializer)
    }
}

json_schema_for!(PictureSize, {"type": ["integer", "string"]});

impl<'de> Deserialize<'de> for PictureSize {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let without_unit = text.to_lowercase().replace("px", "");
        let sides: Option<Vec<usize>> = without_unit
            .split(['x', '×'])
            .map(|side| side.trim().parse().ok())
            .collect();
        match sides.as_deref() {
            Some(&[side]) => Ok(Self::LongerSide(side)),
            Some(&[width, height]) => Ok(Self::Exact { width, height }),
            _ => Err(serde::de::Error::custom(format!(
                "`{text}` is not a size in pixels; write 800, or \"800x600\""
            ))),
        }
    }
}

impl PictureSize {
    fn check(self) -> Result<()> {
        // The window is not known yet, so a single side is checked as if the picture were square.
        let (width, height) = match self {
            Self::LongerSide(side) => (side, side),
            Self::Exact { width, height } => (width, height),
        };
        in_range("size", width, SIDE_RANGE)?;
        in_range("size", height, SIDE_RANGE)?;
        if width * height > MAX_PIXELS {
            let message = format!(
                "a preview has at most the limit of {} million pixels",
                MAX_PIXELS / 1_000_000
            );
            return Err(Error::input(message)
                .with_help("give a smaller size")
                .under("size"));
        }
        Ok(())
    }

    /// Returns the width and height of a picture of the window.
    fn dimensions(self, window: Rect) -> (usize, usize) {
        match self {
            Self::Exact { width, height } => (width, height),
            Self::LongerSide(side) => {
                let pixels_along = |length: f64| {
                    let pixels = length / window.size().max_side() * side as f64;
                    (pixels.round() as usize).max(1)
                };
                (pixels_along(window.width()), pixels_along(window.height()))
            }
        }
    }
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct PreviewSettings {
    /// In pixels: the longer side, or "800x600".
    #[schemars(transform = schema_range(SIDE_RANGE))]
    size: PictureSize,
    /// Samples along a pixel's side.
    #[schemars(transform = schema_range(SUPERSAMPLE_RANGE))]
    supersample: Auto<usize>,
    /// x0, y0, x1, y1 of the part to show.
    pub window: Option<Window>,
    /// Where the pixels are worked out.
    pub(crate) backend: Backend,
    /// Shows a heat map of the pen's passes.
    pub ink: bool,
    /// How many of an orbit's points are counted.
    #[schemars(transform = schema_range(SAMPLES_RANGE))]
    pub(crate) samples: Option<u64>,
    /// Takes an orbit's hue from its colouring.
    pub(crate) tint: bool,
    /// A colour map by name, or a list of colours.
    pub(crate) colours: Option<ColourMap>,
    /// How numbers are spread over the colours.
    pub(crate) scale: Option<Scale>,
    /// Above 1 brightens.
    #[schemars(transform = schema_range(GAMMA_RANGE))]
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
            size: PictureSize::LongerSide(800),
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
        self.size.check()?;
        if let Some(factor) = self.supersample.given() {
            in_range("supersample", factor, SUPERSAMPLE_RANGE)?;
        }
        if self.bits != 8 && self.bits != 16 {
            return Err(Error::input("a PNG has 8 or 16 bits to a channel")
                .with_help("give one of those")
                .under("bits"));
        }
        if let Some(samples) = self.samples {
            in_range("samples", samples, SAMPLES_RANGE)?;
        }
        in_range("gamma", self.gamma, GAMMA_RANGE)
    }

    /// Lays the pixels over the window that the user gave, or else over `default_window`, which
    /// grows as needed to keep the pixels square.
    pub fn grid(&self, default_window: Rect, max_auto_supersample: usize) -> PixelGrid {
        let mut window = self.window.map_or(default_window, |window| window.0);
        let (width, height) = self.size.dimensions(window);
        if self.window.is_none() && matches!(self.size, PictureSize::Exact { .. }) {
            let pixel_size = (window.width() / width as f64).max(window.height() / height as f64);
            let size = (pixel_size * width as f64, pixel_size * height as f64);
            window = Rect::from_center_size(window.center(), size);
        }
        let auto_supersample =
            (AUTO_SAMPLES_PER_SIDE / width.max(height)).clamp(1, max_auto_supersample);
        PixelGrid {
            window,
            width,
            height,
            supersample: self.supersample.given().unwrap_or(auto_supersample),
        }
    }

    /// Returns the user's colour map, or else the built-in one of that name.
    pub(crate) fn colour_map_or(&self, default_name: &str) -> ColourMap {
        match &self.colours {
            Some(colour_map) => colour_map.clone(),
            None => ColourMap::named(default_name),
        }
    }

    pub(super) fn pixel_format(&self) -> PixelFormat {
        let depth = if self.bits == 16 {
            BitDepth::Sixteen
        } else {
            BitDepth::Eight
        };
        PixelFormat {
            depth,
            has_alpha: self.transparent,
        }
    }
}
