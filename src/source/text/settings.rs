//! The keys of a recipe's `[text]` table, with their defaults and limits.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};
use crate::lettering::{Align, FontSetting, MAX_CHARACTERS};

const HEIGHT_RANGE: RangeInclusive<Length> = Length(0.1)..=Length(20_000.0);
const LINE_SPACING_RANGE: RangeInclusive<f64> = 0.1..=10.0;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct TextSettings {
    /// What is written. `{seed}`, `{n}` and `{of}` are the seed, the place in the edition and its
    /// size.
    #[schemars(title = "Words", extend("x-common" = true))]
    pub(super) words: String,
    /// The height of a capital. If unset, the text fits its frame.
    #[schemars(title = "Height of capitals", extend("x-common" = true))]
    #[schemars(transform = schema_range(HEIGHT_RANGE))]
    pub(super) height: Option<Length>,
    /// Where the lines lie in the frame.
    #[schemars(title = "Align", extend("x-common" = true))]
    pub(super) align: Align,
    /// A multiple of the font's own distance between lines.
    #[schemars(transform = schema_range(LINE_SPACING_RANGE))]
    pub(super) line_spacing: f64,
    /// A pen's name or a colour. If unset, it is the pen that stands out most from the paper.
    pub(super) pen: Option<String>,
    /// What a laser does. If unset, it scores single lines and engraves outlines.
    pub(super) job: Option<TextJob>,
    /// Single lines, the bundled outlines, or the path of a TTF, OTF or TTC file.
    #[schemars(title = "Font", extend("x-common" = true))]
    pub(super) font: FontSetting,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum TextJob {
    Engrave,
    Score,
    Cut,
}

impl Default for TextSettings {
    fn default() -> Self {
        Self {
            words: String::new(),
            height: None,
            align: Align::default(),
            line_spacing: 1.0,
            pen: None,
            job: None,
            font: FontSetting::default(),
        }
    }
}

impl TextSettings {
    pub(super) fn check(&self) -> Result<()> {
        if self.words.trim().is_empty() {
            return Err(Error::input("the text has no words")
                .with_help("write `words = \"Agate {n}/{of}\"`")
                .under("words"));
        }
        let help = format!("give from 1 to {MAX_CHARACTERS} characters");
        in_range("words", self.words.chars().count(), 1..=MAX_CHARACTERS)
            .map_err(|error| error.with_help(help))?;
        if let Some(height) = self.height {
            in_range("height", height, HEIGHT_RANGE)?;
        }
        in_range("line_spacing", self.line_spacing, LINE_SPACING_RANGE)
    }
}
