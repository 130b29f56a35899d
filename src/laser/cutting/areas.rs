//! The plane, divided into what is inside the shapes and what is not.

use super::faces::{CutFace, CutFaces, OUTSIDE, Windings};
use super::graph::Graph;
use crate::geometry::{FillRule, Path, Shape};
use crate::monitor::Monitor;

/// Ends and lines this near each other, in millimetres, are joined. It is 0.05, and a little more
/// for a file's rounding.
pub(super) const JOIN_TOLERANCE: f64 = 0.051;

pub(super) struct CutAreas {
    pub graph: Graph,
    /// Whether the left of each half-edge is inside.
    pub is_inside: Vec<bool>,
    /// Whether each edge is to be cut even where its two sides are alike.
    pub is_drawn: Vec<bool>,
    /// Whether the plane beyond all edges is inside.
    pub is_unbounded: bool,
}

pub(super) fn is_filled(rule: FillRule, winding: i32) -> bool {
    match rule {
        FillRule::NonZero => winding != 0,
        FillRule::EvenOdd => winding % 2 != 0,
    }
}

impl CutAreas {
    /// Makes the areas of shapes that do not overlap, with lines that bound nothing.
    ///
    /// All that lies beyond the frame counts as inside, as a hole does, and has no lines.
    pub fn of_holes(
        holes: Vec<Shape>,
        lines: Vec<Path>,
        frame: Option<&Shape>,
        monitor: &Monitor<'_>,
    ) -> Self {
        const FRAME: usize = 0;
        const HOLES: usize = 1;
        let mut paths = frame.map_or(Vec::new(), |frame| frame.rings.clone());
        let first_hole = paths.len();
        paths.extend(holes.into_iter().flat_map(|hole| hole.rings));
        let first_line = paths.len();
        paths.extend(lines);
        let graph = Graph::new(paths, JOIN_TOLERANCE);
        let faces = CutFaces::new(&graph, |_| true);
        let windings = faces.windings(&graph, Windings::default(), |path| {
            (path < first_line).then_some(if path < first_hole { FRAME } else { HOLES })
        });
        let is_beyond =
            |face: usize| frame.is_some_and(|it| !is_filled(it.rule, windings[face].of(FRAME)));

        let mut is_drawn = Vec::new();
        let mut is_any_beyond = false;
        for (i, edge) in graph.edges.iter().enumerate() {
            let [left, right] = faces.sides(i).map(is_beyond);
            is_any_beyond |= left && right;
            let is_line = edge.traversals.iter().any(|it| it.path >= first_line);
            is_drawn.push(is_line && !left && !right);
        }
        if is_any_beyond {
            monitor.warn("left out the cuts beyond the frame; `laser.frame=false` keeps them");
        }
        let is_hole = |&face: &usize| is_beyond(face) || windings[face].of(HOLES) % 2 != 0;
        Self {
            is_inside: faces.left.iter().map(is_hole).collect(),
            is_drawn,
            is_unbounded: frame.is_some(),
            graph,
        }
    }

    /// Swaps inside and outside.
    pub fn invert(&mut self) {
        self.is_unbounded = !self.is_unbounded;
        for is_inside in &mut self.is_inside {
            *is_inside = !*is_inside;
        }
    }

    pub fn is_boundary(&self, edge: usize) -> bool {
        self.is_inside[2 * edge] != self.is_inside[2 * edge + 1]
    }

    /// Returns whether an edge is a slit or a shared edge, with the inside on both its sides.
    pub fn is_inner_line(&self, edge: usize) -> bool {
        self.is_drawn[edge] && self.is_inside[2 * edge] && self.is_inside[2 * edge + 1]
    }

    pub fn is_outer_line(&self, edge: usize) -> bool {
        self.is_drawn[edge] && !self.is_inside[2 * edge] && !self.is_inside[2 * edge + 1]
    }

    pub fn inner_lines(&self) -> Vec<Path> {
        self.graph.trace_all(|edge| self.is_inner_line(edge))
    }

    pub fn outer_lines(&self) -> Vec<Path> {
        self.graph.trace_all(|edge| self.is_outer_line(edge))
    }

    /// Returns the lines that enclose nothing.
    pub fn slits(&self) -> Vec<Path> {
        let faces = CutFaces::new(&self.graph, |_| true);
        self.graph.trace_all(|edge| {
            let [left, right] = faces.sides(edge);
            self.is_drawn[edge] && left == right
        })
    }

    /// Returns the connected regions of the inside, united across shared edges. One that is
    /// unbounded comes first.
    pub fn regions(&self) -> Vec<CutFace> {
        self.inside_faces(|edge| self.is_boundary(edge))
    }

    /// Returns the pieces of the inside, which shared edges divide.
    pub fn pieces(&self) -> Vec<CutFace> {
        self.inside_faces(|edge| self.is_boundary(edge) || self.is_inner_line(edge))
    }

    fn inside_faces(&self, divides: impl Fn(usize) -> bool) -> Vec<CutFace> {
        let mut inside = Vec::new();
        for (i, face) in CutFaces::new(&self.graph, divides)
            .faces
            .into_iter()
            .enumerate()
        {
            let is_inside = match face.outline().first() {
                Some(&half) => self.is_inside[half],
                None => i == OUTSIDE && self.is_unbounded,
            };
            if is_inside {
                inside.push(face);
            }
        }
        inside
    }

    pub fn shape_of(&self, face: &CutFace) -> Shape {
        let rings = face.rings.iter().map(|ring| self.graph.trace(&ring.halves));
        Shape {
            rings: rings.collect(),
            rule: FillRule::EvenOdd,
        }
    }

    pub fn shapes(&self) -> Vec<Shape> {
        let regions = self.regions();
        regions.iter().map(|face| self.shape_of(face)).collect()
    }
}
