//! The mathematics: each pattern turns its settings into an [`Artwork`].

pub(crate) mod expanding;
pub(crate) mod field;
pub(crate) mod fill;
mod iteration;
pub(crate) mod orbit;
mod params;

use kurbo::Rect;

use crate::drawing::{Artwork, CsvData, FillFacts};
use crate::error::Result;
use crate::geometry::Shape;
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::symmetry::{OverlapRule, Tiling};

/// What every pattern is given besides its own settings.
#[derive(Clone, Copy)]
pub(crate) struct SourceContext<'a> {
    /// Where on the page to draw.
    pub frame: Rect,
    pub seed: u64,
    /// The finest feature to make, in millimetres.
    pub detail: f64,
    /// With the rules for motifs on mirrors and on centres.
    pub wallpaper: Option<(&'a Tiling, [OverlapRule; 2])>,
    /// The disc that the frame will be cut to.
    pub disc: Option<&'a Shape>,
    pub monitor: &'a Monitor<'a>,
}

/// What a pattern makes.
pub(crate) struct SourceOutput {
    pub artwork: Artwork,
    pub numbers: Option<CsvData>,
    pub fill: Option<FillFacts>,
}

impl<'a> SourceContext<'a> {
    pub fn new(layout: &'a Layout, seed: u64, detail: f64, monitor: &'a Monitor<'a>) -> Self {
        let wallpaper = layout.tiling.as_ref().map(|tiling| (tiling, layout.rules));
        Self {
            frame: layout.frame,
            seed,
            detail,
            wallpaper,
            disc: layout.disc.as_ref(),
            monitor,
        }
    }

    /// Runs a pattern that knows nothing of symmetry. Under wallpaper it is made in the fundamental region, and repeated.
    pub fn repeating(
        self,
        make: impl FnOnce(SourceContext<'_>) -> Result<SourceOutput>,
    ) -> Result<SourceOutput> {
        let Some((tiling, _)) = self.wallpaper else {
            return make(self);
        };
        let made = make(SourceContext {
            frame: tiling.region_bounds(),
            ..self
        })?;
        Ok(SourceOutput {
            artwork: tiling.repeat(made.artwork, self.frame)?,
            ..made
        })
    }
}
