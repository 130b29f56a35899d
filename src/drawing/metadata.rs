//! What a drawing carries besides its ink: its recipe, its warnings and the figures for a summary.

use std::sync::Arc;

use kurbo::{Point, Rect};
use serde::Serialize;

use super::{SvgLayer, Trim};
use crate::geometry::{Path, Shape};

#[derive(Debug, Clone, Default)]
pub(crate) struct Metadata {
    /// The resolved recipe, which an SVG carries so that it can be made again.
    pub recipe: Option<String>,
    pub csv_data: Option<CsvData>,
    pub facts: SummaryFacts,
    /// The places that a proof highlights as too fine or too loose.
    pub flaws: Vec<Path>,
    /// What a laser leaves of the sheet, if the drawing is for one.
    pub finished_piece: Option<Arc<FinishedPiece>>,
    /// If this is one pen's part of a drawing, the box around the ink of all pens. It lets every
    /// part be placed alike on a machine.
    pub all_pens_bounds: Option<Rect>,
    /// If this is one pen's part of a drawing, the numbers that all pens had before any split. They
    /// let each pen keep its slot in a machine.
    pub all_pen_numbers: Option<Vec<usize>>,
    /// Where the registration marks are, if there are any.
    pub registration_marks: Option<MarkPlace>,
    /// How to order the outlines of fills in a file for a pen. Without it, they keep their order.
    pub outline_order: Option<OutlineOrder>,
    /// Where the print is cut, if it has bleed.
    pub trim: Option<Trim>,
    /// The layers of the SVG that was read whose labels have a pause or a code, in their order.
    pub command_layers: Vec<SvgLayer>,
    pub removed: RemovedInk,
    /// The length that the optimiser added by going over lines again, to save lifts.
    pub retraced_mm: f64,
    pub warnings: Vec<String>,
}

impl Metadata {
    /// Adds what the checks of a decal found in one more part.
    pub fn add_checks_of(&mut self, part: &Self) {
        self.flaws.extend_from_slice(&part.flaws);
        match (&mut self.facts.ceramic, part.facts.ceramic) {
            (Some(sum), Some(more)) => {
                sum.thin_lines += more.thin_lines;
                sum.narrow_gaps += more.narrow_gaps;
            }
            (sum, more) => *sum = sum.or(more),
        }
    }
}

/// Where registration marks found room.
#[derive(Debug, Clone, Copy)]
pub(crate) enum MarkPlace {
    Margins,
    /// The page grew by a border for them.
    AddedBorder,
}

/// The optimiser's keys that bear on the order of paths.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OutlineOrder {
    pub keep_direction: bool,
    pub effort: f64,
}

/// The material that a laser leaves, which a proof can show.
#[derive(Debug, Clone)]
pub(crate) struct FinishedPiece {
    pub kept: Shape,
    /// The islands that would fall out.
    pub loose: Shape,
    /// The waste in which tabs hold the parts.
    pub holder: Shape,
    /// The edges along webs that are too thin.
    pub thin_webs: Vec<Path>,
}

/// The raw numbers of a source, which CSV export writes.
#[derive(Debug, Clone)]
pub(crate) enum CsvData {
    /// The points of an orbit, in its own coordinates.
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
    /// This is known only where each copy under a symmetry has a row of its own.
    pub is_mirrored: Option<bool>,
}

/// The figures that `--json` reports. Each stage fills in its own.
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

/// What a laser job leaves, and how many weak or loose places that has.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct LaserFacts {
    pub thin_webs: usize,
    pub islands: usize,
    /// The number of separate pieces of kept material, islands included.
    pub pieces: usize,
    /// The share of the area inside the margins that has no kept material.
    pub open_share: f64,
}

/// How many places in a ceramic decal are too fine.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DecalFacts {
    pub thin_lines: usize,
    pub narrow_gaps: usize,
}

/// How the density picture of an orbit was sampled.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct DensityFacts {
    pub samples: u64,
    /// Whether many walks stood in for the one orbit.
    pub chaotic: bool,
}

/// How the ink is spread over the page.
#[derive(Debug, Clone, Copy, Default, Serialize)]
pub(crate) struct InkFacts {
    /// The share of the page that has ink.
    pub coverage: f64,
    /// The most times that a pen passes over one spot.
    pub max_passes: u32,
    /// Where that spot is on the page.
    pub worst_mm: [f64; 2],
}

/// How many motifs a fill placed, what they cover, and the parameters of their area rule.
#[derive(Debug, Clone, Copy, Serialize)]
pub(crate) struct FillFacts {
    pub placed: usize,
    pub coverage: f64,
    /// An even fill has no area rule.
    pub exponent: Option<f64>,
    pub offset: Option<f64>,
}

/// The symmetry group of a pattern, and where it lies on the page.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct WallpaperFacts {
    pub group: String,
    /// The two translations of a primitive cell. One that the group lacks is zero.
    pub lattice: [[f64; 2]; 2],
    /// A point of the highest symmetry.
    pub origin: [f64; 2],
}

/// Ink that the optimiser left out.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(crate) struct RemovedInk {
    /// The number of dots that fell on other dots.
    pub dots: usize,
    /// The length of lines that lay along others.
    pub overlap_mm: f64,
    /// The length of lines that went past `max_passes`.
    pub pile_up_mm: f64,
    /// The number of strokes that were shorter than `min_length`.
    pub short_strokes: usize,
    /// The length of those strokes.
    pub short_mm: f64,
}

impl RemovedInk {
    /// Rounds the lengths to a thousandth of a millimetre, the precision of written files.
    pub fn rounded(self) -> Self {
        let round = |length: f64| (length * 1e3).round() / 1e3;
        Self {
            overlap_mm: round(self.overlap_mm),
            pile_up_mm: round(self.pile_up_mm),
            short_mm: round(self.short_mm),
            ..self
        }
    }
}

impl std::ops::AddAssign for RemovedInk {
    fn add_assign(&mut self, other: Self) {
        self.dots += other.dots;
        self.overlap_mm += other.overlap_mm;
        self.pile_up_mm += other.pile_up_mm;
        self.short_strokes += other.short_strokes;
        self.short_mm += other.short_mm;
    }
}
