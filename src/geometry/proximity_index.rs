//! Finds where lines face each other across a narrow gap.
//!
//! The search divides a line into short pieces and looks around the middle of each, so a feature
//! that is shorter than a piece may be missed.

use kurbo::{Line, Point, Rect};
use rayon::prelude::*;

use super::box_tree::BoxTree;
use super::{Path, Polyline, bounds_of, distance};

/// Lines this near each other, in millimetres, count as the same line.
const TOUCHING: f64 = 2.5e-3;
/// The error of flattening is small enough that two copies of a curve still touch.
const FLATNESS: f64 = TOUCHING / 2.5;
/// Narrow gaps are sought in pieces as long as the gap is wide, or this many millimetres if more.
const MIN_GAP_STEP: f64 = 0.2;
/// This many neighbouring pieces share one search of the tree.
const PIECES_PER_SEARCH: usize = 12;
/// Edges face each other if the cosine between them is above this. Otherwise they make a corner.
const FACING_COSINE: f64 = 0.8;

/// Flattened paths, with an index of their edges.
pub(crate) struct ProximityIndex {
    pub lines: Vec<Polyline>,
    edges: Vec<Line>,
    tree: BoxTree,
}

impl ProximityIndex {
    pub fn new<'a>(paths: impl Iterator<Item = &'a Path>) -> Self {
        let lines: Vec<Polyline> = paths.map(|path| path.flatten(FLATNESS)).collect();
        let mut edges = Vec::new();
        for line in &lines {
            for &[a, b] in line.0.array_windows() {
                edges.push(Line::new(a, b));
            }
        }
        let tree = BoxTree::sort_and_index(&mut edges, |edge| Rect::from_points(edge.p0, edge.p1));
        Self { lines, edges, tree }
    }

    /// Returns the parts of the lines that face an edge less than `width` away. A gap counts only
    /// if the point in its middle is `wanted`.
    pub fn narrow_parts(&self, width: f64, wanted: impl Fn(Point) -> bool + Sync) -> Vec<Path> {
        self.lines
            .par_iter()
            .flat_map_iter(|line| self.narrow_parts_of(line, width, &wanted))
            .collect()
    }

    fn narrow_parts_of(
        &self,
        line: &Polyline,
        width: f64,
        wanted: &impl Fn(Point) -> bool,
    ) -> Vec<Path> {
        let pieces: Vec<Line> = subdivide(line, width.max(MIN_GAP_STEP)).collect();
        let mut parts: Vec<Path> = Vec::new();
        let mut nearby = Vec::new();
        for batch in pieces.chunks(PIECES_PER_SEARCH) {
            let middles = bounds_of(batch.iter().map(|piece| piece.midpoint())).unwrap_or_default();
            nearby.clear();
            self.tree
                .for_each(middles.inset(width), |i| nearby.push(self.edges[i]));
            for &piece in batch {
                if !faces_narrow_gap(piece, &nearby, width, wanted) {
                    continue;
                }
                match parts.last_mut() {
                    Some(part) if distance(part.end(), piece.p0) < TOUCHING => {
                        part.line_to(piece.p1)
                    }
                    _ => parts.push(Path::through(vec![piece.p0, piece.p1])),
                }
            }
        }
        parts
    }
}

/// Divides each edge of a line into equal pieces that are no longer than `step`.
fn subdivide(line: &Polyline, step: f64) -> impl Iterator<Item = Line> + '_ {
    line.0.array_windows().flat_map(move |&[a, b]| {
        let count = (distance(a, b) / step).ceil();
        let point = move |i: u32| a.lerp(b, f64::from(i) / count);
        (0..count as u32).map(move |i| Line::new(point(i), point(i + 1)))
    })
}

/// Looks along the normal to both sides of a piece's middle, for an edge nearer than `width`.
fn faces_narrow_gap(
    piece: Line,
    edges: &[Line],
    width: f64,
    wanted: &impl Fn(Point) -> bool,
) -> bool {
    let middle = piece.midpoint();
    let tangent = (piece.p1 - piece.p0) / distance(piece.p0, piece.p1);
    let normal = tangent.turn_90();
    let mut gap_ahead = f64::MAX;
    let mut gap_behind = f64::MAX;
    for &Line { p0, p1 } in edges {
        let start = tangent.dot(p0 - middle);
        let end = tangent.dot(p1 - middle);
        let is_facing =
            start * end <= 0.0 && (start - end).abs() > FACING_COSINE * distance(p0, p1);
        if !is_facing {
            continue;
        }
        let offset = normal.dot(p0.lerp(p1, start / (start - end)) - middle);
        if offset > TOUCHING {
            gap_ahead = gap_ahead.min(offset);
        } else if offset < -TOUCHING {
            gap_behind = gap_behind.min(-offset);
        }
    }
    // Flattening takes a little from a gap that is just wide enough.
    let limit = width - 2.0 * TOUCHING;
    (gap_ahead < limit && wanted(middle + normal * (gap_ahead * 0.5)))
        || (gap_behind < limit && wanted(middle + normal * (gap_behind * -0.5)))
}
