//! Treats an SVG as one solid object, for use as a motif or a region.
//!
//! Each stroke is expanded to the area that it paints, and the silhouette is the union of those
//! areas and the fills. The separate areas are kept too, to find the lines and colours that show
//! within it. Every fill hides the lines behind it here, even a transparent one.

use kurbo::{Affine, Rect};

use super::coat::TranslucentArea;
use super::{ImportedSvg, inks};
use crate::drawing::{
    Artwork, Colour, Mark, MarkGeometry, MarkRole, PaintKind, StrokeStyle, SvgPaint, fit_transform,
};
use crate::error::{Error, Result};
use crate::geometry::{KeepSide, Occluders, Path, PolygonSet, Shape, Stencil, union};
use crate::monitor::Monitor;
use crate::text::grouped;

/// The file is scaled to this many millimetres, so that tolerances mean the same for an icon and
/// for a poster.
pub(super) const WORKING_SIZE: f64 = 200.0;
/// A line this near the edge of an area counts as that edge.
pub(super) const EDGE_DISTANCE: f64 = 0.002 * WORKING_SIZE;
/// An area is offset by [`EDGE_DISTANCE`] with at most this error.
const OFFSET_TOLERANCE: f64 = EDGE_DISTANCE / 20.0;
/// A stroke is expanded to an area with at most this error.
const STROKE_TOLERANCE: f64 = 1e-2;
/// A union that changes a shape's area by less than this share has left the shape as it was.
const SAME_AREA_TOLERANCE: f64 = 1e-5;
/// A silhouette with less area than this counts as empty.
const MIN_AREA: f64 = 1e-6 * WORKING_SIZE * WORKING_SIZE;
/// Smaller pieces and holes of a colour are left out. Few motifs are drawn large enough to show one.
const MIN_PIECE_AREA: f64 = 1e-6 * WORKING_SIZE * WORKING_SIZE;
const MAX_MARKS: usize = 20_000;

/// The outline of all that an SVG paints, and what shows within it.
pub(crate) struct Silhouette {
    /// The union of all painted areas, as rings that do not cross.
    pub silhouette: Shape,
    /// From the file's page to the coordinates of the silhouette.
    pub from_file: Affine,
    /// The fills and strokes, from back to front.
    pub(super) painted: Vec<PaintedArea>,
}

/// The area that one fill or stroke covers.
pub(super) struct PaintedArea {
    pub colour: Colour,
    pub paint: SvgPaint,
    /// The transform that has brought the area here from the file's page.
    pub from_page: Affine,
    pub area: Shape,
    /// A stroke has a centre line, and a fill has none.
    pub centre_line: Option<Path>,
    /// Whether it is a fill whose edge a stroke draws.
    has_stroked_edge: bool,
}

impl PaintedArea {
    /// Returns a stroke's width at the working size, and 0 for a fill.
    pub fn width(&self) -> f64 {
        match self.paint.kind {
            PaintKind::Stroke(style) => style.width * self.from_page.determinant().sqrt(),
            PaintKind::Fill { .. } => 0.0,
        }
    }
}

impl Silhouette {
    pub fn of(file: ImportedSvg) -> Result<Self> {
        file.check_not_empty()?;
        if file.artwork.marks.len() > MAX_MARKS {
            let message = format!(
                "{} has more than the limit of {} pieces for one shape",
                file.name,
                grouped(MAX_MARKS)
            );
            return Err(Error::input(message).with_help("unite or simplify them in an editor"));
        }
        let (painted, from_file) = painted_areas(&file.artwork);
        let silhouette = union_keeping_curves(painted.iter().map(|painted| &painted.area));
        if silhouette.area() < MIN_AREA {
            return Err(Error::input(format!("{} has next to no area", file.name))
                .with_help("give it a fill, or wider strokes"));
        }
        Ok(Self {
            silhouette,
            from_file,
            painted,
        })
    }

    /// Takes the coordinates of another reading of the same file.
    pub fn move_onto(&mut self, other: &Self) {
        let motion = other.from_file * self.from_file.inverse();
        self.from_file = other.from_file;
        self.silhouette.transform(motion);
        for painted in &mut self.painted {
            painted.from_page = motion * painted.from_page;
            painted.area.transform(motion);
            if let Some(path) = &mut painted.centre_line {
                path.transform(motion);
            }
        }
    }

    pub fn stroke_count(&self) -> usize {
        self.painted.len() - self.fills().count()
    }

    /// Returns the outline of the fills, and the centre lines of the strokes outside them. Returns
    /// `None` if no stroke stands out from the fills, so that a pen can follow the silhouette.
    pub fn centre_lines(&self) -> Option<Vec<Path>> {
        let centre_lines: Vec<&Path> = self
            .painted
            .iter()
            .filter_map(|painted| painted.centre_line.as_ref())
            .collect();
        if centre_lines.is_empty() {
            return None;
        }
        let filled = self.union_of_fills();
        let near_fills = inset_stencil(&filled, -EDGE_DISTANCE);
        let mut outside = Vec::new();
        for path in centre_lines {
            outside.extend(near_fills.cut(path.clone(), KeepSide::Outside));
        }
        if outside.is_empty() {
            return None;
        }
        Some([filled.rings, outside].concat())
    }

    /// Returns the edges of fills and the centre lines of strokes, where no later fill hides them.
    pub fn visible_lines(&self) -> Vec<(Colour, Path)> {
        let occluders = Occluders::new(&self.fills().collect::<Vec<_>>());
        let mut lines = Vec::new();
        for (z_index, painted) in self.painted.iter().enumerate() {
            if painted.has_stroked_edge {
                continue;
            }
            let paths = match &painted.centre_line {
                Some(centre_line) => vec![centre_line.clone()],
                None => union_keeping_curves([&painted.area]).rings,
            };
            for path in paths {
                for visible in occluders.cut(path, z_index) {
                    lines.push((painted.colour, visible));
                }
            }
        }
        lines
    }

    /// Returns the visible lines that lie inside the fills, away from their outline.
    pub fn decoration(&self) -> Vec<Path> {
        if self.painted.len() == 1 {
            return Vec::new();
        }
        let interior = inset_stencil(&self.union_of_fills(), EDGE_DISTANCE);
        self.visible_lines()
            .into_iter()
            .flat_map(|(_, path)| interior.cut(path, KeepSide::Inside))
            .collect()
    }

    /// Returns the visible area of each colour, with opacity mixed in. No two of them overlap.
    pub fn areas(&self, paper: Colour, monitor: &Monitor<'_>) -> Vec<(Colour, Shape)> {
        flat_areas(&self.painted, paper, monitor)
    }

    /// Yields each fill with its place in the paint order.
    fn fills(&self) -> impl Iterator<Item = (usize, &Shape)> {
        self.painted
            .iter()
            .enumerate()
            .filter(|(_, painted)| painted.centre_line.is_none())
            .map(|(z_index, painted)| (z_index, &painted.area))
    }

    pub(super) fn union_of_fills(&self) -> Shape {
        union_keeping_curves(self.fills().map(|(_, area)| area))
    }
}

/// Returns what shows of each colour when some areas are painted in turn.
pub(super) fn flat_areas<'a>(
    painted: impl IntoIterator<Item = &'a PaintedArea>,
    paper: Colour,
    monitor: &Monitor<'_>,
) -> Vec<(Colour, Shape)> {
    let mut coats = Vec::new();
    for painted in painted {
        let area = painted.area.clone();
        // A motif is drawn small and often, so an opaque gradient stays one colour.
        let mut paint = painted.paint.clone();
        paint.opacity.gradient.take_if(|gradient| !gradient.fades);
        paint.layer = None;
        coats.extend(TranslucentArea::all_of(area, &paint, painted.from_page));
    }
    let mut areas = Vec::new();
    for mut ink in inks::flatten(&coats, paper, MIN_PIECE_AREA, monitor) {
        let mut shape = ink.pieces.remove(0);
        shape
            .rings
            .extend(ink.pieces.into_iter().flat_map(|piece| piece.rings));
        areas.push((ink.colour, shape));
    }
    areas
}

/// Scales the marks to [`WORKING_SIZE`], and finds the area that each one paints. Returns the
/// scaling too.
fn painted_areas(artwork: &Artwork) -> (Vec<PaintedArea>, Affine) {
    let widest_stroke = artwork
        .marks
        .iter()
        .filter_map(stroke_style)
        .fold(0.0, |widest, style| style.width.max(widest));
    let bounds = artwork
        .bounds()
        .unwrap_or_default()
        .inset(widest_stroke / 2.0);
    let to_working_size = fit_transform(bounds, Rect::new(0.0, 0.0, WORKING_SIZE, WORKING_SIZE));
    let [scale, ..] = to_working_size.as_coeffs();

    let mut painted = Vec::new();
    for mark in &artwork.marks {
        let Some(svg_paint) = mark.ink.svg_paint() else {
            continue;
        };
        let (area, centre_line) = match (mark.moved(to_working_size).geometry, svg_paint.kind) {
            (MarkGeometry::Shape(area), _) => (area, None),
            (MarkGeometry::Stroke(path), PaintKind::Stroke(mut style)) => {
                style.width *= scale;
                (style.painted_area(&path, STROKE_TOLERANCE), Some(path))
            }
            _ => continue,
        };
        painted.push(PaintedArea {
            colour: svg_paint.colour,
            paint: svg_paint.clone(),
            from_page: to_working_size,
            area,
            centre_line,
            has_stroked_edge: mark.role == MarkRole::Area && widest_stroke > 0.0,
        });
    }
    (painted, to_working_size)
}

fn stroke_style(mark: &Mark) -> Option<StrokeStyle> {
    match mark.ink.svg_paint()?.kind {
        PaintKind::Stroke(style) => Some(style),
        PaintKind::Fill { .. } => None,
    }
}

/// Unites areas. A single area that does not cross itself is returned with its exact curves.
fn union_keeping_curves<'a>(areas: impl IntoIterator<Item = &'a Shape>) -> Shape {
    let areas: Vec<Shape> = areas.into_iter().cloned().collect();
    let united = union(&areas);
    if let [only] = &areas[..]
        && only.rings.len() == united.rings.len()
        && (only.area() / united.area() - 1.0).abs() < SAME_AREA_TOLERANCE
    {
        return only.clone();
    }
    united
}

/// Makes a stencil of a shape that is shrunk by `distance`, or grown if that is negative.
pub(super) fn inset_stencil(shape: &Shape, distance: f64) -> Stencil {
    let inset = PolygonSet::of(shape, OFFSET_TOLERANCE).inset(distance, OFFSET_TOLERANCE);
    Stencil::from(&inset.shape())
}
