//! Chooses between holes and parts, for a file that has a cut colour and does not say.

use kurbo::Rect;

use super::areas::CutAreas;
use super::faces::{CutFaces, OUTSIDE};
use crate::geometry::{BoxTree, bounds_of};

/// Returns whether closed outlines lie around the rest of a job, so that they are its parts.
///
/// `surface_work` has the box of each engraved or scored mark. These may overhang the outlines. But
/// empty outlines that lie apart from all of it are holes in the sheet that bears it.
pub(super) fn outlines_the_rest(drawn: &CutAreas, surface_work: &[Rect]) -> bool {
    let graph = &drawn.graph;
    let faces = CutFaces::new(graph, |edge| {
        drawn.is_boundary(edge) || drawn.is_drawn[edge]
    });
    let outlines = &faces.faces[OUTSIDE].rings;
    if outlines.is_empty() {
        return false;
    }

    // The lines of a grid may stick out of it, but a slit that stands apart is in the sheet.
    let is_outside = |edge: usize| drawn.is_drawn[edge] && faces.sides(edge) == [OUTSIDE; 2];
    let is_junction = |node: usize| graph.leaving[node].len() > 2;
    for (_, walk) in graph.walks(|edge| is_outside(edge).then_some(0)) {
        let is_attached =
            |&half: &usize| is_junction(graph.tail(half)) || is_junction(graph.head(half));
        if !walk.iter().any(is_attached) {
            return false;
        }
    }

    let has_inner_cut = (0..graph.edges.len())
        .any(|edge| drawn.is_drawn[edge] && !faces.sides(edge).contains(&OUTSIDE));
    let mut boxes: Vec<Rect> = outlines
        .iter()
        .filter_map(|ring| bounds_of(ring.halves.iter().map(|&half| graph.line(half).p0)))
        .collect();
    let tree = BoxTree::sort_and_index(&mut boxes, |&bounds| bounds);
    let touches_outline = |&work: &Rect| tree.any(work, |_| true);
    has_inner_cut || surface_work.is_empty() || surface_work.iter().any(touches_outline)
}
