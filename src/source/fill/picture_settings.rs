//! The keys of a recipe's `[fill.picture]` table.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};

/// A `file` has become `name`, and `png` or `svg`, by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PictureSettings {
    /// A PNG, a JPEG or an SVG, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call it.
    pub name: Option<String>,
    /// What the picture decides: each motif's colour, its size, or both.
    pub sets: Option<Vec<PictureEffect>>,
    /// Takes the picture's negative, as for holes that are lit from behind.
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

    pub fn check(&self) -> Result<()> {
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
