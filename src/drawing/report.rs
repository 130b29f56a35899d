//! What is known of a drawing besides its ink.

use kurbo::{Point, Rect};
use serde::Serialize;

use crate::geometry::Path;

#[derive(Debug, Clone, Default)]
pub(crate) struct Metadata {
    /// The resolved recipe, which an SVG carries so that it can be made again.
    pub recipe: Option<String>,
    pub numbers: Option<CsvData>,
    pub facts: SummaryFacts,
    /// What a proof marks as too fine or too loose.
    pub flaws: Vec<Path>,
    /// For one pen's part of a drawing, the box around the whole, so that all parts lie alike on a machine.
    pub whole_ink: Option<Rect>,
    pub removed: RemovedInk,
    pub warnings: Vec<String>,
}

/// A pattern's raw numbers, for CSV.
#[derive(Debug, Clone)]
pub(crate) enum CsvData {
    /// In the pattern's own space.
    Orbit(Vec<Point>),
    Fill(Vec<PlacedMotif>),
}

/// Where a fill put a motif, on the page.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlacedMotif {
    pub motif: usize,
    pub centroid: Point,
    pub angle: f64,
    pub area: f64,
}

/// What `--json` tells of the pattern.
#[derive(Debug, Clone, Default, Serialize)]
pub(crate) struct SummaryFacts {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fill: Option<FillFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wallpaper: Option<WallpaperFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub density: Option<DensityFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ink: Option<InkFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub laser: Option<LaserFacts>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ceramic: Option<DecalFacts>,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct LaserFacts {
    pub thin_webs: usize,
    pub islands: usize,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DecalFacts {
    pub thin_lines: usize,
    pub narrow_gaps: usize,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DensityFacts {
    pub samples: u64,
    /// Whether many walks stood in for the one orbit.
    pub chaotic: bool,
}

#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct InkFacts {
    /// The share of the page that has ink.
    pub coverage: f64,
    pub max_passes: u32,
    pub worst_mm: [f64; 2],
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct FillFacts {
    pub placed: usize,
    pub coverage: f64,
    pub exponent: f64,
    pub offset: f64,
}

#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct WallpaperFacts {
    pub group: &'static str,
    /// A primitive basis.
    pub lattice: [[f64; 2]; 2],
    /// A point of the highest symmetry.
    pub origin: [f64; 2],
}

/// Ink that the optimiser left out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct RemovedInk {
    /// Dots that fell on other dots.
    pub dots: usize,
    /// Lines that lay along others.
    pub overlap_mm: f64,
    /// Ink past `max_passes`.
    pub pile_up_mm: f64,
}

impl RemovedInk {
    /// To a thousandth, as files are written.
    pub fn rounded(self) -> Self {
        let [overlap_mm, pile_up_mm] =
            [self.overlap_mm, self.pile_up_mm].map(|length| (length * 1e3).round() / 1e3);
        Self {
            overlap_mm,
            pile_up_mm,
            ..self
        }
    }
}

impl std::ops::AddAssign for RemovedInk {
    fn add_assign(&mut self, other: Self) {
        self.dots += other.dots;
        self.overlap_mm += other.overlap_mm;
        self.pile_up_mm += other.pile_up_mm;
    }
}
