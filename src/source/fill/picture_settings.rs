//! The keys of a recipe's `[fill.picture]` table.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};

/// This is half of a drawing's pens, which leaves room for other parts.
const MAX_COLOURS: usize = 128;
const COLOURS_RANGE: RangeInclusive<usize> = 1..=MAX_COLOURS;

/// A `file` has become `name`, and `png` or `svg`, by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PictureSettings {
    /// A PNG, a JPEG or an SVG, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call it.
    pub name: Option<String>,
    /// What the picture decides: each motif's colour, its size, or both.
    #[schemars(title = "The picture sets", extend("x-common" = true))]
    pub sets: Option<Vec<PictureEffect>>,
    /// The most colours that a print's palette has.
    #[serde(alias = "colors")]
    #[schemars(transform = schema_range(COLOURS_RANGE))]
    pub colours: Option<usize>,
    /// Takes the picture's negative, as for holes that are lit from behind.
    #[schemars(title = "Negative", extend("x-common" = true))]
    pub invert: bool,
    /// An SVG, as text.
    pub svg: Option<String>,
    /// A PNG, in Base64.
    pub png: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum PictureEffect {
    #[serde(alias = "color")]
    Colour,
    Size,
}

impl PictureSettings {
    /// Tells whether the recipe itself asks for an effect.
    pub fn asks_for(&self, effect: PictureEffect) -> bool {
        self.sets.iter().flatten().any(|&it| it == effect)
    }

    pub fn most_colours(&self) -> usize {
        self.colours.unwrap_or(MAX_COLOURS)
    }

    pub fn check(&self) -> Result<()> {
        in_range("colours", self.most_colours(), COLOURS_RANGE)?;
        if self.png.is_some() == self.svg.is_some() || self.file.is_some() {
            let error = Error::input("a picture needs exactly one of `file`, `svg` and `png`");
            return Err(error.with_help("write `file = \"cat.jpg\"`"));
        }
        if self.sets.as_ref().is_some_and(Vec::is_empty) {
            return Err(Error::input("this picture would set nothing")
                .with_help("list \"colour\", \"size\" or both")
                .under("sets"));
        }
        Ok(())
    }
}
