//! Decides which edges are cut when a page has several parts.
//!
//! A frame with an outline is the edge of a piece, unless it lies within another piece, in which
//! it is a hole. A part whose cuts lie mostly in no such frame needs an edge too: its own frame if it is
//! the only part, and else the page's. Edges that overlap make one piece.

use kurbo::{Point, Rect};

use super::jobs::cuts_anything;
use super::settings::LaserSettings;
use crate::drawing::{Artwork, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{BoxTree, ClipArea, PolygonSet, Shape, Stencil, union};
use crate::layout::Layout;
use crate::monitor::Monitor;

/// Edges are compared to within this many millimetres.
const TOLERANCE: f64 = 0.01;
/// An edge lies within another if less than this share of its area is outside.
const NEGLIGIBLE_SHARE: f64 = 1e-3;
/// Work may pass the edge of a piece by this many millimetres without a warning.
const OVERHANG: f64 = 0.1;

/// One part of a page, in one of its frames.
pub(crate) struct LaserPart<'a> {
    pub artwork: Artwork,
    pub layout: &'a Layout,
    /// Whether its frame asks to be cut.
    pub has_outline: bool,
    /// Its place among the recipe's parts, which the copies in a grid share.
    pub index: Option<usize>,
}

/// The edges of the pieces, and the holes that frames make in them.
pub(super) struct PieceEdges {
    /// There is none if the page itself is the piece, and has no margin to be cut in.
    pub outline: Option<Shape>,
    pub holes: Vec<Shape>,
}

struct PartEdge<'a> {
    shape: &'a Shape,
    area: PolygonSet,
    bounds: Rect,
    /// The part that asked for it to be cut.
    outlined_part: Option<&'a LaserPart<'a>>,
}

impl<'a> PartEdge<'a> {
    fn new(shape: &'a Shape, outlined_part: Option<&'a LaserPart<'a>>) -> Self {
        Self {
            shape,
            area: PolygonSet::of(shape, TOLERANCE),
            bounds: shape.bounds().unwrap_or_default(),
            outlined_part,
        }
    }

    fn lies_within(&self, other: &Self) -> bool {
        self.area.difference(&other.area).area() < NEGLIGIBLE_SHARE * self.area.area()
    }
}

/// Finds the edges that lie near a place, so that no edge is compared with all the others.
struct EdgeIndex {
    /// Each edge's place in its list, and its box, in the order of the tree.
    boxes: Vec<(usize, Rect)>,
    tree: BoxTree,
}

impl EdgeIndex {
    fn new<'a>(edges: impl IntoIterator<Item = &'a PartEdge<'a>>) -> Self {
        let bounds = edges.into_iter().map(|edge| edge.bounds);
        let mut boxes: Vec<(usize, Rect)> = bounds.enumerate().collect();
        let tree = BoxTree::sort_and_index(&mut boxes, |(_, bounds)| *bounds);
        Self { boxes, tree }
    }

    /// Tells whether `test` holds for the place of any edge whose box touches the window.
    fn any(&self, window: Rect, mut test: impl FnMut(usize) -> bool) -> bool {
        self.tree.any(window, |found| test(self.boxes[found].0))
    }
}

impl PieceEdges {
    pub fn of(
        parts: &[LaserPart<'_>],
        page: &Layout,
        settings: &LaserSettings,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let whole_page = Shape::rectangle(page.page.rect());
        let page_edge = page.outline.as_ref().unwrap_or(&whole_page);
        let edges = all_edges(parts, page_edge, settings);
        let mut pieces: Vec<&PartEdge<'_>> = Vec::new();
        let mut holes = Vec::new();
        let nearby = EdgeIndex::new(&edges);
        for (index, edge) in edges.iter().enumerate() {
            let is_around = |other: usize| {
                other != index && edge.lies_within(&edges[other]) && !edges[other].lies_within(edge)
            };
            let is_earlier_twin = |other: usize| other < index && edges[other].shape == edge.shape;
            if !nearby.any(edge.bounds, is_around) {
                pieces.push(edge);
            } else if let Some(part) = edge.outlined_part
                && !nearby.any(edge.bounds, is_earlier_twin)
            {
                if !part.artwork.marks.is_empty() {
                    monitor.warn(
                        "a frame with an `outline` lies within another piece, so it is cut as a \
                         hole, and its pattern falls out with it",
                    );
                }
                holes.push(edge.shape.clone());
            }
        }
        check_gutters(&pieces, settings)?;
        let shapes: Vec<Shape> = pieces.iter().map(|edge| edge.shape.clone()).collect();
        let outline = match &shapes[..] {
            [only] if *only == whole_page => None,
            [only] => Some(only.clone()),
            _ => Some(union(&shapes)),
        };
        let edges = Self { outline, holes };
        if parts.iter().any(|part| part.has_outline) {
            warn_of_work_on_waste(parts, &edges, monitor);
        }
        Ok(edges)
    }
}

/// Returns the points that the marks' lines and outlines pass through.
fn points_of(artwork: &Artwork) -> Vec<Point> {
    let mut points = Vec::new();
    for mark in &artwork.marks {
        match &mark.geometry {
            MarkGeometry::Stroke(path) => points.extend(path.flatten(OVERHANG).0),
            MarkGeometry::Shape(shape) => {
                points.extend(shape.rings.iter().flat_map(|ring| ring.flatten(OVERHANG).0));
            }
            MarkGeometry::Dots(dots) => points.extend(dots),
            MarkGeometry::Painting(_) => {}
        }
    }
    points
}

/// Warns of each part that is burnt beside the piece, or in one of the holes that frames make.
fn warn_of_work_on_waste(parts: &[LaserPart<'_>], edges: &PieceEdges, monitor: &Monitor<'_>) {
    let Some(outline) = &edges.outline else {
        return;
    };
    let holes = PolygonSet::of_all(&edges.holes, TOLERANCE);
    let kept = PolygonSet::of(outline, TOLERANCE).difference(&holes);
    let kept = Stencil::from(&kept.inset(-OVERHANG, TOLERANCE).shape());
    let mut warned = None;
    for part in parts.iter().filter(|part| !part.has_outline) {
        if warned != Some(part.index)
            && !points_of(&part.artwork).iter().all(|&it| kept.contains(it))
        {
            warned = Some(part.index);
            let name = part
                .index
                .map_or("the pattern".into(), |it| format!("`parts.{it}`"));
            monitor.warn(format!(
                "{name} reaches past an edge of the piece, and is burnt into the waste there; move \
                 it, or give a hole's frame a `clear`"
            ));
        }
    }
}

fn all_edges<'a>(
    parts: &'a [LaserPart<'a>],
    page_edge: &'a Shape,
    settings: &LaserSettings,
) -> Vec<PartEdge<'a>> {
    let mut edges = Vec::new();
    for part in parts.iter().filter(|part| part.has_outline) {
        edges.extend(
            part.layout
                .outline
                .as_ref()
                .map(|it| PartEdge::new(it, Some(part))),
        );
    }
    let outlines: Vec<Shape> = edges.iter().map(|edge| edge.shape.clone()).collect();
    let outlined = Stencil::from(&union(&outlines));
    let is_one_part = parts.iter().all(|part| part.index == parts[0].index);
    let all_is_cut = settings.is_stack() || settings.lace_sizes().is_some();
    let mut needs_page = false;
    for part in parts.iter().filter(|part| !part.has_outline) {
        if is_one_part {
            edges.push(PartEdge::new(
                part.layout.outline.as_ref().unwrap_or(page_edge),
                None,
            ));
        } else if all_is_cut || cuts_anything(&part.artwork) {
            // The ink decides, since a frame that is not drawn may well pass the piece's edge.
            let points = points_of(&part.artwork);
            let inside = points.iter().filter(|&&it| outlined.contains(it)).count();
            needs_page |= 2 * inside < points.len();
        }
    }
    if needs_page || edges.is_empty() {
        edges.push(PartEdge::new(page_edge, None));
    }
    edges
}

/// The copies in a grid must come apart, and each needs room for the beam beside it.
fn check_gutters(pieces: &[&PartEdge<'_>], settings: &LaserSettings) -> Result<()> {
    let kerf = settings.kerf;
    let reach = (kerf.0 - 2.0 * TOLERANCE).max(TOLERANCE);
    let part_of = |edge: &PartEdge<'_>| edge.outlined_part.map(|part| part.index);
    let nearby = EdgeIndex::new(pieces.iter().copied());
    for (index, piece) in pieces.iter().enumerate() {
        let is_too_close = |other: usize| {
            other < index
                && part_of(piece) == part_of(pieces[other])
                && !(piece.area.inset(-reach, TOLERANCE / 4.0))
                    .intersection(&pieces[other].area)
                    .is_empty()
        };
        if nearby.any(piece.bounds.inset(reach), is_too_close) {
            let message = format!("the copies in a grid are closer than the kerf of {kerf}");
            return Err(Error::input(message)
                .with_help("widen `frame.gutter`, which turned copies need more of"));
        }
    }
    Ok(())
}
