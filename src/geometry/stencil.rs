//! A shape that is indexed for cutting many things.
//!
//! Each ring is flattened once, and its edges are put in a tree of boxes, a few consecutive edges
//! to a leaf. A second tree holds the rings. A query thus reads only the edges near its window. A
//! point is tested by its winding number, which is counted along a ray in the direction of X. Each
//! ring remembers which curve each edge came from, so that boolean operations can restore the
//! curves. All answers are about the flattened rings, and so may be wrong within `FLATNESS` of an
//! edge.

use std::ops::Range;

use kurbo::{Line, PathSeg, Point, Rect};

use super::box_tree::{BoxSearchEvent, BoxTree};
use super::path::chord_count;
use super::{FillRule, Path, Shape, bounds_of, segment_distance_squared};

/// A stencil's edges stray at most this far from its curves, in millimetres.
pub(super) const FLATNESS: f64 = 1e-3;
/// This many consecutive edges share a leaf of a ring's tree.
const EDGES_PER_LEAF: usize = 8;

/// An area that a path can be cut against.
pub(crate) trait ClipArea {
    fn contains(&self, point: Point) -> bool;
    /// Returns whether `test` holds for any edge whose box touches the window.
    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool;
}

/// A [`Shape`] or a `Rect`, made ready to cut many things.
#[derive(Debug, Clone)]
pub(crate) struct Stencil {
    rings: Vec<StencilRing>,
    tree: BoxTree,
    pub(super) rule: FillRule,
}

#[derive(Debug, Clone)]
struct StencilRing {
    path: Path,
    /// The flattened path, whose last point is the same as its first.
    points: Vec<Point>,
    /// The index among the points at which each segment starts, and then that of the last point.
    /// The list is empty if the path has no curves.
    segment_starts: Vec<usize>,
    tree: BoxTree,
}

/// The part of a ring's curve that a straight edge stands for, between two parameters.
#[derive(Clone, Copy)]
pub(super) struct CurveInterval {
    pub curve: PathSeg,
    pub from: f64,
    pub to: f64,
}

impl StencilRing {
    fn new(path: &Path) -> Self {
        let mut path = path.clone();
        path.line_to(path.start());
        let points = path.flatten(FLATNESS).0;
        let mut segment_starts = Vec::new();
        if path.has_curves() {
            let mut start = 0;
            segment_starts.push(start);
            for segment in path.segments() {
                start += chord_count(segment, FLATNESS);
                segment_starts.push(start);
            }
        }
        let leaves = (0..points.len() - 1)
            .step_by(EDGES_PER_LEAF)
            .filter_map(|first| bounds_of(points[first..].iter().take(EDGES_PER_LEAF + 1).copied()))
            .collect();
        Self {
            path,
            points,
            segment_starts,
            tree: BoxTree::new(leaves),
        }
    }

    fn edges_of_leaf(&self, leaf: usize) -> Range<usize> {
        leaf * EDGES_PER_LEAF..((leaf + 1) * EDGES_PER_LEAF).min(self.points.len() - 1)
    }

    /// Returns whether `test` holds for the index and line of any edge whose box touches the
    /// window.
    fn any_edge(&self, window: Rect, mut test: impl FnMut(usize, Line) -> bool) -> bool {
        self.tree.any(window, |leaf| {
            self.edges_of_leaf(leaf).any(|i| {
                let edge = Line::new(self.points[i], self.points[i + 1]);
                Rect::from_points(edge.p0, edge.p1).overlaps(window) && test(i, edge)
            })
        })
    }

    /// Returns the part of the path that `line` stands for, if it lies on the edge with this index.
    fn interval_under(&self, edge: usize, line: Line, tolerance: f64) -> Option<CurveInterval> {
        let a = self.points[edge];
        let b = self.points[edge + 1];
        let is_off_edge = |p: Point| segment_distance_squared(p, a, b) > tolerance * tolerance;
        if a == b || is_off_edge(line.p0) || is_off_edge(line.p1) {
            return None;
        }
        let segment = self.segment_starts.partition_point(|&start| start <= edge) - 1;
        let first_edge = self.segment_starts[segment];
        let edge_count = self.segment_starts[segment + 1] - first_edge;
        let parameter_at = |p: Point| {
            let share_of_edge = (p - a).dot(b - a) / (b - a).hypot2();
            ((edge - first_edge) as f64 + share_of_edge) / edge_count as f64
        };
        Some(CurveInterval {
            curve: self.path.segment(segment),
            from: parameter_at(line.p0),
            to: parameter_at(line.p1),
        })
    }
}

impl From<&Shape> for Stencil {
    fn from(shape: &Shape) -> Self {
        let mut rings: Vec<StencilRing> = shape
            .rings
            .iter()
            .filter(|ring| !ring.is_dot())
            .map(StencilRing::new)
            .collect();
        let tree =
            BoxTree::sort_and_index(&mut rings, |ring| ring.tree.bounds().unwrap_or_default());
        Self {
            rings,
            tree,
            rule: shape.rule,
        }
    }
}

impl From<Rect> for Stencil {
    fn from(rectangle: Rect) -> Self {
        Self::from(&Shape::rectangle(rectangle))
    }
}

impl ClipArea for Stencil {
    fn contains(&self, p: Point) -> bool {
        let ray = Rect::new(p.x, p.y, f64::INFINITY, p.y);
        let mut winding = 0;
        // A ring winds around no point outside its box, so the other rings are skipped.
        self.tree.for_each(Rect::from_points(p, p), |ring| {
            self.rings[ring].any_edge(ray, |_, Line { p0: a, p1: b }| {
                let side = (b - a).cross(p - a);
                winding += i32::from(a.y <= p.y && p.y < b.y && side > 0.0);
                winding -= i32::from(b.y <= p.y && p.y < a.y && side < 0.0);
                false
            });
        });
        match self.rule {
            FillRule::EvenOdd => winding % 2 != 0,
            FillRule::NonZero => winding != 0,
        }
    }

    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool {
        self.tree.any(window, |ring| {
            self.rings[ring].any_edge(window, |_, edge| test(edge))
        })
    }
}

impl Stencil {
    pub(super) fn bounds(&self) -> Option<Rect> {
        self.tree.bounds()
    }

    /// Returns polygons that equal the stencil inside the window. Outside it, each run of edges is
    /// replaced by one edge, so that the polygons stay small.
    pub(super) fn polygons_within(&self, window: Rect) -> Vec<Vec<Point>> {
        let mut polygons = Vec::new();
        self.tree.for_each(window, |i| {
            let ring = &self.rings[i];
            let mut points: Vec<Point> = Vec::new();
            ring.tree.traverse(window, |visit| match visit {
                BoxSearchEvent::Touching(leaf) => {
                    points.extend(&ring.points[ring.edges_of_leaf(leaf)])
                }
                BoxSearchEvent::Skipped(leaf) => points.push(ring.points[leaf * EDGES_PER_LEAF]),
            });
            polygons.push(points);
        });
        polygons
    }

    /// Finds the curve, if any, that has an edge within `tolerance` of both ends of `line`.
    pub(super) fn curve_under(&self, line: Line, tolerance: f64) -> Option<CurveInterval> {
        let window = Rect::from_center_size(line.midpoint(), (2.0 * tolerance, 2.0 * tolerance));
        let mut found = None;
        self.tree.any(window, |i| {
            let ring = &self.rings[i];
            ring.path.has_curves()
                && ring.any_edge(window, |edge, _| {
                    found = ring.interval_under(edge, line, tolerance);
                    found.is_some()
                })
        });
        found.filter(|interval| !matches!(interval.curve, PathSeg::Line(_)))
    }
}
