//! Paths as a planar graph, in which a line that is drawn several times is one edge.
//!
//! Edge `e` has the half-edges `2e`, which runs as its first path does, and `2e + 1`, which runs
//! back. So `half / 2` is a half-edge's edge, and `half ^ 1` is its twin.

use kurbo::{Line, PathSeg, Point, Vec2};
use rustc_hash::FxHashMap;

use super::noding::{NodeVisit, Noding};
use crate::geometry::{Path, distance};

/// One traversal of a path along an edge.
#[derive(Clone, Copy)]
pub(super) struct Traversal {
    pub path: usize,
    /// The index of the visit at which it starts.
    step: usize,
    /// This is 1 if the path runs as the edge does, and -1 if it runs back.
    pub direction: i32,
}

pub(super) struct CutGraphEdge {
    pub ends: [usize; 2],
    pub traversals: Vec<Traversal>,
}

pub(super) struct Graph {
    pub nodes: Vec<Point>,
    pub edges: Vec<CutGraphEdge>,
    /// The half-edges that leave each node, in the order in which they turn from X toward Y.
    pub leaving: Vec<Vec<usize>>,
    paths: Vec<Path>,
    chains: Vec<Vec<NodeVisit>>,
}

/// Returns a number that grows with a vector's angle, without the platform's trigonometry.
fn pseudo_angle(vector: Vec2) -> f64 {
    let slope = vector.y / (vector.x.abs() + vector.y.abs());
    if vector.x < 0.0 { 2.0 - slope } else { slope }
}

impl Graph {
    /// Takes lines within `tolerance` of each other for one line.
    pub fn new(paths: Vec<Path>, tolerance: f64) -> Self {
        let Noding { nodes, chains } = Noding::new(&paths, tolerance);
        let mut edges: Vec<CutGraphEdge> = Vec::new();
        let mut edge_between = FxHashMap::default();
        let mut leaving = vec![Vec::new(); nodes.len()];
        for (path, chain) in chains.iter().enumerate() {
            for (step, [from, to]) in chain.array_windows().enumerate() {
                let key = [from.node.min(to.node), from.node.max(to.node)];
                let edge = *edge_between.entry(key).or_insert(edges.len());
                if edge == edges.len() {
                    leaving[from.node].push(2 * edge);
                    leaving[to.node].push(2 * edge + 1);
                    edges.push(CutGraphEdge {
                        ends: [from.node, to.node],
                        traversals: Vec::with_capacity(1),
                    });
                }
                let is_forward = edges[edge].ends[0] == from.node;
                edges[edge].traversals.push(Traversal {
                    path,
                    step,
                    direction: if is_forward { 1 } else { -1 },
                });
            }
        }
        for (halves, &node) in leaving.iter_mut().zip(&nodes) {
            let angle =
                |half: usize| pseudo_angle(nodes[edges[half / 2].ends[1 - half % 2]] - node);
            halves.sort_by(|&a, &b| angle(a).total_cmp(&angle(b)));
        }
        Self {
            nodes,
            edges,
            leaving,
            paths,
            chains,
        }
    }

    pub fn tail(&self, half: usize) -> usize {
        self.edges[half / 2].ends[half % 2]
    }

    pub fn head(&self, half: usize) -> usize {
        self.tail(half ^ 1)
    }

    pub fn line(&self, half: usize) -> Line {
        Line::new(self.nodes[self.tail(half)], self.nodes[self.head(half)])
    }

    pub fn length(&self, halves: &[usize]) -> f64 {
        let lines = halves.iter().map(|&half| self.line(half));
        lines.map(|line| distance(line.p0, line.p1)).sum()
    }

    /// Returns the unit vector along a half-edge.
    pub fn heading(&self, half: usize) -> Vec2 {
        let line = self.line(half);
        (line.p1 - line.p0) / distance(line.p0, line.p1)
    }

    /// Returns whether a path is so small that it has no edge.
    pub fn has_collapsed(&self, path: usize) -> bool {
        self.chains[path].len() < 2
    }

    fn first_passage(&self, half: usize) -> Traversal {
        self.edges[half / 2].traversals[0]
    }

    /// Returns whether `next` goes on along the same path as `half`.
    fn continues(&self, half: usize, next: usize) -> bool {
        let [earlier, later] = if half.is_multiple_of(2) {
            [half, next]
        } else {
            [next, half]
        }
        .map(|half| self.first_passage(half));
        half % 2 == next % 2 && earlier.path == later.path && earlier.step + 1 == later.step
    }

    /// Returns the path along a walk of half-edges, with the curves that they stand for.
    pub fn trace(&self, walk: &[usize]) -> Path {
        let mut walk = walk.to_vec();
        if self.tail(walk[0]) == self.head(walk[walk.len() - 1]) {
            // A loop starts where a path does, so that no curve is divided for nothing.
            let seam = walk.windows(2).position(|w| !self.continues(w[0], w[1]));
            walk.rotate_left(seam.map_or(0, |i| i + 1));
        }
        let mut traced = Path::at(self.nodes[self.tail(walk[0])]);
        for run in walk.chunk_by(|&half, &next| self.continues(half, next)) {
            let last = run[run.len() - 1];
            let Traversal { path, step, .. } = self.first_passage(last);
            let first_step = step.min(self.first_passage(run[0]).step);
            let chain = &self.chains[path];
            let source = &self.paths[path];
            let is_whole_loop =
                source.is_closed() && run.len() == walk.len() && run.len() + 1 == chain.len();
            let mut section = if is_whole_loop {
                source.clone()
            } else {
                let from = chain[first_step].departure;
                source.section(from, chain[first_step + run.len()].arrival)
            };
            if last % 2 == 1 {
                section.reverse();
            }
            if is_whole_loop {
                return section;
            }
            extend_to(&mut traced, &section, self.nodes[self.head(last)]);
        }
        traced
    }

    /// Joins edges into walks. Edges join only if they have the same group, and those that have
    /// none are left out. Each walk comes after its group.
    pub fn walks(&self, group_of: impl Fn(usize) -> Option<usize>) -> Vec<(usize, Vec<usize>)> {
        let mut waiting: Vec<Option<usize>> = (0..self.edges.len()).map(group_of).collect();
        let mut walks = Vec::new();
        // A walk that starts at a loose end leaves fewer pieces, so loops come second.
        for takes_loops in [false, true] {
            for first in 0..2 * self.edges.len() {
                let Some(group) = waiting[first / 2] else {
                    continue;
                };
                let at_start = self.leaving[self.tail(first)].iter();
                let degree = at_start.filter(|&half| waiting[half / 2] == Some(group));
                if takes_loops || degree.count() % 2 == 1 {
                    walks.push((group, self.walk_from(first, &mut waiting)));
                }
            }
        }
        walks
    }

    /// Goes on along the same path, or else as straight as it can, until it is stuck or closed.
    fn walk_from(&self, first: usize, waiting: &mut [Option<usize>]) -> Vec<usize> {
        let group = waiting[first / 2];
        let mut walk = Vec::new();
        let mut next = Some(first);
        while let Some(half) = next {
            waiting[half / 2] = None;
            walk.push(half);
            if self.head(half) == self.tail(first) {
                break;
            }
            let merit = |next: usize| {
                if self.continues(half, next) {
                    2.0
                } else {
                    self.heading(half).dot(self.heading(next))
                }
            };
            next = self.leaving[self.head(half)]
                .iter()
                .copied()
                .filter(|&next| waiting[next / 2] == group)
                .max_by(|&a, &b| merit(a).total_cmp(&merit(b)));
        }
        walk
    }

    /// Returns the chosen edges as few paths.
    pub fn trace_all(&self, is_chosen: impl Fn(usize) -> bool) -> Vec<Path> {
        let walks = self.walks(|edge| is_chosen(edge).then_some(0));
        walks.iter().map(|(_, walk)| self.trace(walk)).collect()
    }
}

/// Goes on along `section`, with its start moved to the path's end and its end moved to `end`.
fn extend_to(path: &mut Path, section: &Path, end: Point) {
    for (i, segment) in section.segments().enumerate() {
        let is_last = i + 1 == section.segment_count();
        let to = if is_last {
            end
        } else {
            section.points()[i + 1]
        };
        match segment {
            PathSeg::Cubic(curve) => path.curve_to(curve.p1, curve.p2, to),
            _ => path.line_to(to),
        }
    }
    path.line_to(end);
}
