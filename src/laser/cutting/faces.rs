//! The faces into which some of a graph's edges divide the plane.
//!
//! A half-edge's face is on its left, which here means a quarter turn from X toward Y. Following
//! half-edges round gives cycles. A cycle with a loop of positive area is the outline of a face.
//! Any other is the outside of a group of edges, and a ray cast from it finds the face around it.

use kurbo::{Point, Rect};

use super::chords::CutChordIndex;
use super::graph::Graph;

/// The face that has no outline.
pub(super) const OUTSIDE: usize = 0;

/// A closed walk that visits no node twice.
pub(super) struct FaceRing {
    pub halves: Vec<usize>,
    /// Whether this is its face's outline, and not the edge of a hole in it.
    pub is_outline: bool,
}

#[derive(Default)]
pub(super) struct CutFace {
    /// An edge that has this face on both sides is in no ring.
    pub rings: Vec<FaceRing>,
}

impl CutFace {
    pub fn outline(&self) -> &[usize] {
        let ring = self.rings.iter().find(|ring| ring.is_outline);
        ring.map_or(&[], |ring| &ring.halves)
    }
}

/// A step from one face into a neighbour.
pub(super) struct FaceStep {
    pub from: usize,
    pub to: usize,
    /// The half-edge that is crossed, which has `from` on its left.
    pub half: usize,
    /// Whether the step goes into a hole of `from`.
    pub is_inward: bool,
}

pub(super) struct CutFaces {
    pub faces: Vec<CutFace>,
    /// The face of each half-edge. This means nothing for the edges that were not chosen.
    pub left: Vec<usize>,
}

/// The areas that wind round a face, each with its winding number, which is never 0.
#[derive(Clone, Default)]
pub(super) struct Windings(pub Vec<(usize, i32)>);

impl Windings {
    pub fn of(&self, area: usize) -> i32 {
        let entry = self.0.iter().find(|entry| entry.0 == area);
        entry.map_or(0, |entry| entry.1)
    }

    fn add(&mut self, area: usize, turns: i32) {
        let winding = self.of(area) + turns;
        self.0.retain(|entry| entry.0 != area);
        if winding != 0 {
            self.0.push((area, winding));
        }
    }
}

impl CutFaces {
    pub fn new(graph: &Graph, is_chosen: impl Fn(usize) -> bool) -> Self {
        let chosen: Vec<usize> = (0..graph.edges.len()).filter(|&e| is_chosen(e)).collect();
        let mut next = vec![None; 2 * graph.edges.len()];
        let mut around = Vec::new();
        for halves in &graph.leaving {
            around.clear();
            around.extend(halves.iter().copied().filter(|half| is_chosen(half / 2)));
            for (i, &half) in around.iter().enumerate() {
                next[half ^ 1] = Some(around[(i + around.len() - 1) % around.len()]);
            }
        }

        let mut faces = vec![CutFace::default()];
        let mut left = vec![OUTSIDE; next.len()];
        let mut groups = Vec::new();
        let mut visits = vec![None; graph.nodes.len()];
        for first in 0..next.len() {
            let mut cycle = Vec::new();
            let mut half = first;
            while let Some(following) = next[half].take() {
                cycle.push(half);
                half = following;
            }
            let rings = split_into_rings(graph, &cycle, &mut visits);
            let points = cycle.iter().map(|&half| graph.nodes[graph.tail(half)]);
            if rings.iter().any(|ring| ring.is_outline) {
                for &half in &cycle {
                    left[half] = faces.len();
                }
                faces.push(CutFace { rings });
            } else if let Some(least) = points.min_by(|a, b| a.x.total_cmp(&b.x)) {
                groups.push((least, cycle, rings));
            }
        }

        // A ray toward lower X can only hit a group that comes earlier in this order.
        groups.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let chords = CutChordIndex::new(chosen.iter().map(|&edge| graph.line(2 * edge)));
        for (least, cycle, rings) in groups {
            let face = facing_half(least, &chords, &chosen).map_or(OUTSIDE, |half| left[half]);
            for half in cycle {
                left[half] = face;
            }
            faces[face].rings.extend(rings);
        }
        Self { faces, left }
    }

    pub fn sides(&self, edge: usize) -> [usize; 2] {
        [self.left[2 * edge], self.left[2 * edge + 1]]
    }

    /// Returns the steps that reach each face once, breadth first from the outside.
    pub fn steps(&self) -> Vec<FaceStep> {
        let mut is_reached = vec![false; self.faces.len()];
        is_reached[OUTSIDE] = true;
        let mut steps: Vec<FaceStep> = Vec::new();
        let mut from = OUTSIDE;
        for done in 0.. {
            for ring in &self.faces[from].rings {
                for &half in &ring.halves {
                    let to = self.left[half ^ 1];
                    if !std::mem::replace(&mut is_reached[to], true) {
                        steps.push(FaceStep {
                            from,
                            to,
                            half,
                            is_inward: !ring.is_outline,
                        });
                    }
                }
            }
            match steps.get(done) {
                Some(step) => from = step.to,
                None => break,
            }
        }
        steps
    }

    /// Returns what winds round each face, given the area that each closed path helps to bound.
    pub fn windings(
        &self,
        graph: &Graph,
        outside: Windings,
        area_of: impl Fn(usize) -> Option<usize>,
    ) -> Vec<Windings> {
        let mut windings = vec![Windings::default(); self.faces.len()];
        windings[OUTSIDE] = outside;
        for step in self.steps() {
            let mut beyond = windings[step.from].clone();
            let sign = if step.half % 2 == 0 { -1 } else { 1 };
            for traversal in &graph.edges[step.half / 2].traversals {
                if let Some(area) = area_of(traversal.path) {
                    beyond.add(area, sign * traversal.direction);
                }
            }
            windings[step.to] = beyond;
        }
        windings
    }
}

/// Splits a cycle wherever it returns to a node. `visits` is scratch space, and is left empty.
fn split_into_rings(graph: &Graph, cycle: &[usize], visits: &mut [Option<usize>]) -> Vec<FaceRing> {
    let mut rings = Vec::new();
    let mut open = Vec::new();
    for &half in cycle {
        visits[graph.tail(half)] = Some(open.len());
        open.push(half);
        let Some(start) = visits[graph.head(half)] else {
            continue;
        };
        let halves = open.split_off(start);
        let origin = graph.nodes[graph.head(half)];
        let mut twice_area = 0.0;
        for &half in &halves {
            visits[graph.tail(half)] = None;
            let line = graph.line(half);
            twice_area += (line.p0 - origin).cross(line.p1 - origin);
        }
        if halves.len() > 2 {
            let is_outline = twice_area > 0.0;
            rings.push(FaceRing { halves, is_outline });
        }
    }
    rings
}

/// Returns the half-edge that a ray from `point` toward lower X first meets, on the point's side.
///
/// The ray passes just beyond a node that has the same Y, so that it meets one edge there or none.
fn facing_half(point: Point, chords: &CutChordIndex, edges: &[usize]) -> Option<usize> {
    let limit = chords.bounds()?.x0;
    let mut reach = 1.0;
    loop {
        let window = Rect::new(point.x - reach, point.y, point.x, point.y);
        let mut nearest: Option<([f64; 2], usize)> = None;
        chords.for_each(window, |i, line| {
            let is_rising = line.p0.y <= point.y;
            if is_rising == (line.p1.y <= point.y) {
                return;
            }
            let low = if is_rising { line.p0 } else { line.p1 };
            let slope = (line.p1.x - line.p0.x) / (line.p1.y - line.p0.y);
            let x = low.x + slope * (point.y - low.y);
            let is_own = line.p0.x.min(line.p1.x) >= point.x;
            if !is_own
                && (window.x0..point.x).contains(&x)
                && nearest.is_none_or(|(best, _)| [x, slope] > best)
            {
                nearest = Some(([x, slope], 2 * edges[i] + usize::from(is_rising)));
            }
        });
        if nearest.is_some() || window.x0 < limit || !reach.is_finite() {
            return nearest.map(|(_, half)| half);
        }
        reach *= 4.0;
    }
}
