//! The keys of a recipe's `[drawing]` table.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::import::Backdrop;
use crate::key_types::{in_range, schema_range};

const DPI_RANGE: RangeInclusive<f64> = 1.0..=100_000.0;

/// A `file` has become `svg` and `name` by the time this is read.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct DrawingSettings {
    /// An SVG, by its path from the recipe's folder.
    file: Option<String>,
    /// What messages call it.
    pub(super) name: Option<String>,
    /// How it is scaled. If unset, its ink fits the frame, or under a symmetry its page is the tile.
    #[schemars(title = "Size", extend("x-common" = true))]
    pub(super) size: Option<DrawingSize>,
    /// Its pixels to the inch, which decide the actual size of a file without physical units.
    #[schemars(transform = schema_range(DPI_RANGE))]
    pub(super) dpi: Option<f64>,
    /// The number or label of one of an Inkscape file's pages.
    pub(super) page: Option<String>,
    /// Whether ink past the edge of the file's page is cut off. If unset, it is.
    pub(super) crop: Option<bool>,
    /// Removes lines that lie hidden behind filled shapes.
    #[schemars(title = "Hide covered lines", extend("x-common" = true))]
    pub(super) occlude: bool,
    /// Whether a rectangle that fills its page is left out.
    pub(super) backdrop: Option<Backdrop>,
    /// An SVG, as text.
    pub(super) svg: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum DrawingSize {
    /// Its ink fits the frame.
    Fit,
    /// Its page fits the frame.
    Page,
    /// It keeps the size at which it was drawn.
    Actual,
}

impl DrawingSettings {
    pub(super) fn check(&self) -> Result<()> {
        // Loading a recipe replaces a lone `file` with `svg`, so none may be left here.
        if self.svg.is_none() || self.file.is_some() {
            return Err(
                Error::input("a drawing needs exactly one of `file` and `svg`")
                    .with_help("write `file = \"logo.svg\"`"),
            );
        }
        if let Some(dpi) = self.dpi {
            in_range("dpi", dpi, DPI_RANGE)?;
        }
        Ok(())
    }
}
