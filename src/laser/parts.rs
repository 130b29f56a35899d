//! Decides which edges are cut when a page has several parts.
//!
//! A frame with an outline is the edge of a piece, unless it lies within another piece, in which
//! it is a hole. A part whose cuts lie in no such frame needs an edge too: its own frame if it is
//! the only part, and else the page's. Edges that overlap make one piece.

use super::jobs::cuts_anything;
use super::settings::LaserSettings;
use crate::drawing::Artwork;
use crate::error::{Error, Result};
use crate::geometry::{PolygonSet, Shape, union};
use crate::layout::Layout;
use crate::monitor::Monitor;

/// Edges are compared to within this many millimetres.
const TOLERANCE: f64 = 0.01;
/// An edge lies within another if less than this share of its area is outside.
const NEGLIGIBLE_SHARE: f64 = 1e-3;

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

struct Edge<'a> {
    shape: &'a Shape,
    area: PolygonSet,
    /// The part that asked for it to be cut.
    outlined_part: Option<&'a LaserPart<'a>>,
}

impl<'a> Edge<'a> {
    fn new(shape: &'a Shape, outlined_part: Option<&'a LaserPart<'a>>) -> Self {
        Self {
            shape,
            area: PolygonSet::of(shape, TOLERANCE),
            outlined_part,
        }
    }

    fn is_near(&self, other: &Self, reach: f64) -> bool {
        match (self.shape.bounds(), other.shape.bounds()) {
            (Some(own), Some(others)) => own.inset(reach).overlaps(others),
            _ => false,
        }
    }

    fn lies_within(&self, other: &Self) -> bool {
        self.is_near(other, 0.0)
            && self.area.difference(&other.area).area() < NEGLIGIBLE_SHARE * self.area.area()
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
        let mut pieces: Vec<&Edge<'_>> = Vec::new();
        let mut holes = Vec::new();
        for (index, edge) in edges.iter().enumerate() {
            let is_around = |other: &&Edge<'_>| edge.lies_within(other) && !other.lies_within(edge);
            if !edges.iter().any(|other| is_around(&other)) {
                pieces.push(edge);
            } else if let Some(part) = edge.outlined_part
                && !edges[..index].iter().any(|it| it.shape == edge.shape)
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
        Ok(Self { outline, holes })
    }
}

fn all_edges<'a>(
    parts: &'a [LaserPart<'a>],
    page_edge: &'a Shape,
    settings: &LaserSettings,
) -> Vec<Edge<'a>> {
    let mut edges = Vec::new();
    for part in parts.iter().filter(|part| part.has_outline) {
        edges.extend(
            part.layout
                .outline
                .as_ref()
                .map(|it| Edge::new(it, Some(part))),
        );
    }
    let outlined_count = edges.len();
    let is_one_part = parts.iter().all(|part| part.index == parts[0].index);
    let all_is_cut = settings.is_stack() || settings.lace_sizes().is_some();
    let mut needs_page = false;
    for part in parts.iter().filter(|part| !part.has_outline) {
        let own = Edge::new(part.layout.outline.as_ref().unwrap_or(page_edge), None);
        if is_one_part {
            edges.push(own);
        } else if all_is_cut || cuts_anything(&part.artwork) {
            needs_page |= !edges[..outlined_count].iter().any(|it| own.lies_within(it));
        }
    }
    if needs_page || edges.is_empty() {
        edges.push(Edge::new(page_edge, None));
    }
    edges
}

/// The copies in a grid must come apart, and each needs room for the beam beside it.
fn check_gutters(pieces: &[&Edge<'_>], settings: &LaserSettings) -> Result<()> {
    let kerf = settings.kerf;
    let reach = (kerf.0 - 2.0 * TOLERANCE).max(TOLERANCE);
    let part_of = |edge: &Edge<'_>| edge.outlined_part.map(|part| part.index);
    for (index, piece) in pieces.iter().enumerate() {
        for earlier in &pieces[..index] {
            if part_of(piece) == part_of(earlier)
                && piece.is_near(earlier, reach)
                && !(piece.area.inset(-reach, TOLERANCE / 4.0))
                    .intersection(&earlier.area)
                    .is_empty()
            {
                let message = format!("the copies in a grid are closer than the kerf of {kerf}");
                return Err(Error::input(message).with_help("widen `frame.gutter`"));
            }
        }
    }
    Ok(())
}
