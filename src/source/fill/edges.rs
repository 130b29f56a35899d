//! Straight edges in a tree of circles. Circles, unlike boxes, stay what they are when a motif is turned.

use kurbo::{Affine, Point};

use crate::geometry::{Polyline, bounds_of, distance, segment_distance_squared};

const LEAF: usize = 4;

type Edge = [Point; 2];

#[derive(Debug, Clone, Copy)]
struct Node {
    centre: Point,
    radius: f64,
    first: u32,
    count: u32,
    /// The first child follows its parent.
    second_child: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Edges {
    edges: Vec<Edge>,
    nodes: Vec<Node>,
}

fn divide(edges: &mut [Edge], first: usize, nodes: &mut Vec<Node>) {
    let bounds = bounds_of(edges.as_flattened().iter().copied()).unwrap_or_default();
    let (centre, at) = (bounds.center(), nodes.len());
    let radius = edges
        .as_flattened()
        .iter()
        .map(|&p| distance(p, centre))
        .fold(0.0, f64::max);
    nodes.push(Node {
        centre,
        radius,
        first: first as u32,
        count: edges.len() as u32,
        second_child: 0,
    });
    if edges.len() > LEAF {
        let key = |[a, b]: &Edge| {
            if bounds.width() > bounds.height() {
                a.x + b.x
            } else {
                a.y + b.y
            }
        };
        let half = edges.len() / 2;
        edges.select_nth_unstable_by(half, |a, b| key(a).total_cmp(&key(b)));
        divide(&mut edges[..half], first, nodes);
        nodes[at].second_child = nodes.len() as u32;
        divide(&mut edges[half..], first + half, nodes);
    }
}

fn close([a, b]: Edge, [c, d]: Edge, reach: f64) -> bool {
    let parts = |[a, b]: Edge, [c, d]: Edge| (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0;
    let near = |p: Point, [a, b]: Edge| segment_distance_squared(p, a, b) < reach * reach;
    (parts([a, b], [c, d]) && parts([c, d], [a, b]))
        || near(a, [c, d])
        || near(b, [c, d])
        || near(c, [a, b])
        || near(d, [a, b])
}

impl Edges {
    pub fn new(lines: &[Polyline]) -> Self {
        let mut edges: Vec<Edge> = lines
            .iter()
            .flat_map(|line| line.0.array_windows().copied())
            .collect();
        let mut nodes = Vec::new();
        divide(&mut edges, 0, &mut nodes);
        Self { edges, nodes }
    }

    /// A leaf's edges, or else the node's children.
    fn open(&self, at: usize) -> Result<&[Edge], [usize; 2]> {
        match self.nodes[at] {
            Node {
                second_child: 0,
                first,
                count,
                ..
            } => Ok(&self.edges[first as usize..][..count as usize]),
            Node { second_child, .. } => Err([at + 1, second_child as usize]),
        }
    }

    /// The distance to the nearest edge, or `limit` if that is less.
    pub fn distance(&self, p: Point, limit: f64) -> f64 {
        self.nearest(0, p, limit)
    }

    fn nearest(&self, at: usize, p: Point, best: f64) -> f64 {
        match self.open(at) {
            Ok(edges) => edges
                .iter()
                .map(|&[a, b]| segment_distance_squared(p, a, b))
                .fold(best * best, f64::min)
                .sqrt(),
            Err(children) => {
                let [a, b] = children.map(|child| {
                    (
                        distance(p, self.nodes[child].centre) - self.nodes[child].radius,
                        child,
                    )
                });
                let in_order = if a.0 < b.0 { [a, b] } else { [b, a] };
                in_order.into_iter().fold(best, |best, (gap, child)| {
                    if gap < best {
                        self.nearest(child, p, best)
                    } else {
                        best
                    }
                })
            }
        }
    }

    /// By the even-odd rule, if the edges make rings.
    pub fn enclose(&self, p: Point) -> bool {
        self.crossed(0, p)
    }

    fn crossed(&self, at: usize, p: Point) -> bool {
        let Node { centre, radius, .. } = self.nodes[at];
        if (centre.y - p.y).abs() > radius * (1.0 + 1e-9) || centre.x + radius < p.x {
            return false;
        }
        match self.open(at) {
            Ok(edges) => edges
                .iter()
                .fold(false, |odd, &edge| odd ^ Polyline::ray_crosses(edge, p)),
            Err([a, b]) => self.crossed(a, p) ^ self.crossed(b, p),
        }
    }

    /// Whether any of the `other` edges comes within `reach`, once moved by a similarity of this `scale`.
    pub fn meet(&self, other: &Self, moved: Affine, scale: f64, reach: f64) -> bool {
        Pair {
            own: self,
            other,
            moved,
            scale,
            reach,
        }
        .meet(0, 0)
    }
}

struct Pair<'a> {
    own: &'a Edges,
    other: &'a Edges,
    moved: Affine,
    scale: f64,
    reach: f64,
}

impl Pair<'_> {
    fn meet(&self, own: usize, other: usize) -> bool {
        let (a, b) = (self.own.nodes[own], self.other.nodes[other]);
        let (centre, radius) = (self.moved * b.centre, b.radius * self.scale + self.reach);
        if (centre - a.centre).hypot2() > (a.radius + radius) * (a.radius + radius) {
            return false;
        }
        match (self.own.open(own), self.other.open(other)) {
            (Ok(edges), _)
                if edges
                    .iter()
                    .all(|&[a, b]| segment_distance_squared(centre, a, b) > radius * radius) =>
            {
                false
            }
            (Ok(edges), Ok(others)) => others.iter().any(|other| {
                let other = other.map(|p| self.moved * p);
                edges.iter().any(|&edge| close(edge, other, self.reach))
            }),
            (Err(children), Ok(_)) => children.into_iter().any(|child| self.meet(child, other)),
            (Err(children), Err(_)) if a.radius > radius => {
                children.into_iter().any(|child| self.meet(child, other))
            }
            (_, Err(children)) => children.into_iter().any(|child| self.meet(own, child)),
        }
    }
}
