//! A tree of bounding circles over straight edges, for distance, containment and collision tests.
//!
//! Each node is split at the median edge along its longer side. The bounds are circles because a
//! circle, unlike a box, stays as tight when a motif is rotated, so one tree serves every pose.

use kurbo::{Affine, Point};

use crate::geometry::{Polyline, bounds_of, distance, segment_distance_squared};

const MAX_LEAF_EDGES: usize = 4;
const ROOT: usize = 0;

type EdgeEnds = [Point; 2];

#[derive(Debug, Clone, Copy)]
struct EdgeTreeNode {
    centre: Point,
    radius: f64,
    first_edge: u32,
    edge_count: u32,
    /// This is 0 for a leaf. The first child needs no index, as it follows its parent.
    second_child: u32,
}

enum EdgeNodeContents<'a> {
    Leaf(&'a [EdgeEnds]),
    Branch(usize, usize),
}

#[derive(Debug, Clone)]
pub(super) struct EdgeTree {
    edges: Vec<EdgeEnds>,
    nodes: Vec<EdgeTreeNode>,
}

/// Appends the subtree over `edges`, which start at the index `first_edge`, and reorders them.
fn build_subtree(edges: &mut [EdgeEnds], first_edge: usize, nodes: &mut Vec<EdgeTreeNode>) {
    let points = edges.as_flattened();
    let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
    let centre = bounds.center();
    let radius = points
        .iter()
        .map(|&point| distance(point, centre))
        .fold(0.0, f64::max);
    let node = nodes.len();
    nodes.push(EdgeTreeNode {
        centre,
        radius,
        first_edge: first_edge as u32,
        edge_count: edges.len() as u32,
        second_child: 0,
    });
    if edges.len() <= MAX_LEAF_EDGES {
        return;
    }

    let is_wide = bounds.width() > bounds.height();
    let position = |[a, b]: &EdgeEnds| if is_wide { a.x + b.x } else { a.y + b.y };
    let half = edges.len() / 2;
    edges.select_nth_unstable_by(half, |a, b| position(a).total_cmp(&position(b)));
    build_subtree(&mut edges[..half], first_edge, nodes);
    nodes[node].second_child = nodes.len() as u32;
    build_subtree(&mut edges[half..], first_edge + half, nodes);
}

/// Tells whether two edges cross or come within `gap` of each other.
fn edges_come_within(first: EdgeEnds, second: EdgeEnds, gap: f64) -> bool {
    let separates =
        |[a, b]: EdgeEnds, [c, d]: EdgeEnds| (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0;
    let is_near =
        |point: Point, [a, b]: EdgeEnds| segment_distance_squared(point, a, b) < gap * gap;
    (separates(first, second) && separates(second, first))
        || is_near(first[0], second)
        || is_near(first[1], second)
        || is_near(second[0], first)
        || is_near(second[1], first)
}

impl EdgeTree {
    pub fn new(lines: &[Polyline]) -> Self {
        let mut edges: Vec<EdgeEnds> = lines
            .iter()
            .flat_map(|line| line.0.array_windows().copied())
            .collect();
        let mut nodes = Vec::new();
        build_subtree(&mut edges, 0, &mut nodes);
        Self { edges, nodes }
    }

    fn contents(&self, node: usize) -> EdgeNodeContents<'_> {
        let EdgeTreeNode {
            first_edge,
            edge_count,
            second_child,
            ..
        } = self.nodes[node];
        if second_child == 0 {
            EdgeNodeContents::Leaf(&self.edges[first_edge as usize..][..edge_count as usize])
        } else {
            EdgeNodeContents::Branch(node + 1, second_child as usize)
        }
    }

    /// Returns the distance to the nearest edge, or `limit` if that is less.
    pub fn distance(&self, point: Point, limit: f64) -> f64 {
        self.distance_in(ROOT, point, limit)
    }

    /// Returns the distance to the nearest edge, negative inside the rings.
    pub fn signed_distance(&self, point: Point) -> f64 {
        // The search squares its limit, which must stay finite.
        let unsigned = self.distance(point, f64::MAX.sqrt());
        if self.encloses(point) {
            -unsigned
        } else {
            unsigned
        }
    }

    fn distance_in(&self, node: usize, point: Point, mut best: f64) -> f64 {
        match self.contents(node) {
            EdgeNodeContents::Leaf(edges) => edges
                .iter()
                .map(|&[a, b]| segment_distance_squared(point, a, b))
                .fold(best * best, f64::min)
                .sqrt(),
            EdgeNodeContents::Branch(first, second) => {
                let distance_to_circle = |child: usize| {
                    distance(point, self.nodes[child].centre) - self.nodes[child].radius
                };
                let to_first = distance_to_circle(first);
                let to_second = distance_to_circle(second);
                // The nearer child goes first, as its result often rules out the other.
                let children = if to_first < to_second {
                    [(first, to_first), (second, to_second)]
                } else {
                    [(second, to_second), (first, to_first)]
                };
                for (child, lower_bound) in children {
                    if lower_bound < best {
                        best = self.distance_in(child, point, best);
                    }
                }
                best
            }
        }
    }

    /// Tells whether a point is inside by the even-odd rule. The edges must form closed rings.
    pub fn encloses(&self, point: Point) -> bool {
        self.has_odd_crossings(ROOT, point)
    }

    /// Tells whether the ray from a point towards +x crosses an odd number of a node's edges.
    fn has_odd_crossings(&self, node: usize, point: Point) -> bool {
        let EdgeTreeNode { centre, radius, .. } = self.nodes[node];
        // The circle is widened a little, so that rounding cannot hide an edge that touches it.
        if (centre.y - point.y).abs() > radius * (1.0 + 1e-9) || centre.x + radius < point.x {
            return false;
        }
        match self.contents(node) {
            EdgeNodeContents::Leaf(edges) => edges
                .iter()
                .fold(false, |odd, &edge| odd ^ Polyline::ray_crosses(edge, point)),
            EdgeNodeContents::Branch(first, second) => {
                self.has_odd_crossings(first, point) ^ self.has_odd_crossings(second, point)
            }
        }
    }

    /// Tells whether any edge of `other` comes within `gap` of one of these. The similarity
    /// `to_self`, which enlarges by `scale`, takes `other` into this tree's coordinates.
    pub fn comes_within(&self, other: &Self, to_self: Affine, scale: f64, gap: f64) -> bool {
        let query = ProximityQuery {
            fixed: self,
            moving: other,
            transform: to_self,
            scale,
            gap,
        };
        query.nodes_come_within(ROOT, ROOT)
    }
}

/// The arguments that stay the same while two trees are descended together.
struct ProximityQuery<'a> {
    fixed: &'a EdgeTree,
    moving: &'a EdgeTree,
    transform: Affine,
    scale: f64,
    gap: f64,
}

impl ProximityQuery<'_> {
    fn nodes_come_within(&self, fixed: usize, moving: usize) -> bool {
        use EdgeNodeContents::{Branch, Leaf};

        let fixed_node = self.fixed.nodes[fixed];
        let moving_node = self.moving.nodes[moving];
        let centre = self.transform * moving_node.centre;
        let radius = moving_node.radius * self.scale + self.gap;
        let both_radii = fixed_node.radius + radius;
        if (centre - fixed_node.centre).hypot2() > both_radii * both_radii {
            return false;
        }

        let misses_circle =
            |&[a, b]: &EdgeEnds| segment_distance_squared(centre, a, b) > radius * radius;
        match (self.fixed.contents(fixed), self.moving.contents(moving)) {
            // A long edge has a loose circle, so the edges themselves are tested as well.
            (Leaf(edges), _) if edges.iter().all(misses_circle) => false,
            (Leaf(edges), Leaf(moving_edges)) => moving_edges.iter().any(|moving_edge| {
                let moved = moving_edge.map(|point| self.transform * point);
                edges
                    .iter()
                    .any(|&edge| edges_come_within(edge, moved, self.gap))
            }),
            (Branch(first, second), Leaf(_)) => {
                self.nodes_come_within(first, moving) || self.nodes_come_within(second, moving)
            }
            // Of two branches, the larger is opened.
            (Branch(first, second), Branch(..)) if fixed_node.radius > radius => {
                self.nodes_come_within(first, moving) || self.nodes_come_within(second, moving)
            }
            (_, Branch(first, second)) => {
                self.nodes_come_within(fixed, first) || self.nodes_come_within(fixed, second)
            }
        }
    }
}
