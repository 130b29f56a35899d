//! Patterns as pixels. A picture is made and written a strip at a time, so its size costs no memory.

mod colours;
mod engine;
mod files;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod grid;
mod ink;
mod legend;
pub(crate) mod palette;
mod proof;
pub(crate) mod scale;
mod settings;

use std::ops::Range;

pub(crate) use colours::ColourMap;
pub(crate) use engine::ComputeEngine;
pub use files::PreviewFormat;
pub(crate) use grid::PixelGrid;
pub(crate) use ink::InkMap;
use palette::PixelFormat;
pub(crate) use proof::ProofImage;
pub(crate) use settings::PreviewSettings;

use crate::drawing::SummaryFacts;
use crate::error::Result;
use crate::monitor::Monitor;

/// What a strip is made with.
#[derive(Clone, Copy)]
pub(crate) struct StripContext<'a> {
    pub engine: &'a ComputeEngine,
    pub monitor: &'a Monitor<'a>,
}

/// What a preview shows.
pub(crate) trait PreviewImage: Send + Sync {
    /// The type of its numbers, as NumPy names it, if it has any.
    fn number_type(&self) -> Option<&'static str>;

    /// Some rows of the array before colouring, in that type.
    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>>;

    /// Some rows of the picture.
    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        depth: PixelFormat,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>>;

    /// About how many pixels to ask for at once.
    fn strip(&self) -> usize;
}

/// A picture of a recipe, ready to be written.
pub struct Preview {
    pub(crate) grid: PixelGrid,
    pub(crate) subject: Box<dyn PreviewImage>,
    pub(crate) engine: ComputeEngine,
    pub(crate) depth: PixelFormat,
    pub(crate) facts: SummaryFacts,
    pub(crate) warnings: Vec<String>,
}

impl Preview {
    pub(crate) fn new(
        grid: PixelGrid,
        subject: impl PreviewImage + 'static,
        engine: ComputeEngine,
        settings: &PreviewSettings,
    ) -> Self {
        let depth = PixelFormat {
            sixteen: settings.bits == 16,
            alpha: settings.transparent,
        };
        Self {
            grid,
            subject: Box::new(subject),
            engine,
            depth,
            facts: SummaryFacts::default(),
            warnings: Vec::new(),
        }
    }

    /// The width and height in pixels.
    pub fn size(&self) -> [usize; 2] {
        [self.grid.width, self.grid.height]
    }

    /// What was dropped, changed or doubtful so far. Writing may add to it.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings
            .iter()
            .cloned()
            .chain(self.engine.failure())
            .collect()
    }
}
