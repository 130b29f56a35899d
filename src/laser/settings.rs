//! A recipe's `[laser]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::Length;
use crate::error::Result;
use crate::key_types::in_range;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CutMode {
    /// The sheet is kept, and the shapes fall out.
    Holes,
    /// The shapes are kept.
    Parts,
    /// The shapes are engraved.
    Nothing,
}

/// A recipe's `[laser]`.
#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct LaserSettings {
    /// What becomes of the shapes.
    pub cut: CutMode,
    /// The width that the beam burns away.
    pub kerf: Length,
    /// Cuts the sheet out.
    pub frame: Option<bool>,
    /// The width of the strips that hold islands in, or of the tabs on parts.
    pub bridges: Option<Length>,
    /// The least width of what is kept.
    pub min_web: Option<Length>,
}

impl Default for LaserSettings {
    fn default() -> Self {
        Self {
            cut: CutMode::Holes,
            kerf: Length(0.15),
            frame: None,
            bridges: None,
            min_web: None,
        }
    }
}

impl LaserSettings {
    pub fn check(&self) -> Result<()> {
        in_range("kerf", self.kerf, Length(0.0)..=Length(10.0))?;
        for (key, width) in [("bridges", self.bridges), ("min_web", self.min_web)] {
            if let Some(width) = width {
                in_range(key, width, Length(0.05)..=Length(100.0))?;
            }
        }
        Ok(())
    }
}
