//! Detects a motif's own rotations and mirrors, which together are called its rosette symmetry.
//!
//! Every symmetry leaves the centroid in place. A candidate is accepted if it takes the ends and
//! the middle of every edge to within a tolerance of some edge. The candidate rotations are of
//! the orders up to twelve. The candidate mirrors come from the complex moments ∫zᵏ dA: a mirror at
//! the angle θ makes the argument of the kth moment kθ plus a multiple of π, so the strongest
//! moment leaves only 2k directions to test. An outline whose moments up to `MAX_MOMENT` all
//! vanish, as a disc's do, gives arbitrary directions, which may miss the axes of its decoration.

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Point, Vec2};

use super::edge_tree::EdgeTree;
use crate::geometry::{Path, Polyline, portable_rotation};

/// A figure of area 1 may stray this far from its own image.
const TOLERANCE: f64 = 4e-3;
const MAX_MOMENT: usize = 24;
const MAX_TESTED_ORDER: usize = 12;

#[derive(Debug, Clone)]
pub(super) struct RosetteSymmetry {
    rotation_orders: Vec<usize>,
    /// These directions are in radians. Each axis is listed both ways.
    pub mirror_axes: Vec<f64>,
}

fn complex_product(a: Vec2, b: Vec2) -> Vec2 {
    Vec2::new(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

/// Integrates zᵏ over the area, as a sum over the triangles from the origin to each edge.
pub(super) fn complex_moment(rings: &[Polyline], k: usize) -> Vec2 {
    let mut moment = Vec2::ZERO;
    for &[a, b] in rings.iter().flat_map(|ring| ring.0.array_windows()) {
        let a = a.to_vec2();
        let b = b.to_vec2();
        // Horner's rule gives the sum of aʲ bᵏ⁻ʲ for j from 0 to k.
        let mut power_of_a = Vec2::new(1.0, 0.0);
        let mut sum = power_of_a;
        for _ in 0..k {
            power_of_a = complex_product(power_of_a, a);
            sum = complex_product(sum, b) + power_of_a;
        }
        moment += sum * (a.cross(b) / ((k + 1) * (k + 2)) as f64);
    }
    moment
}

/// Lines that a symmetry must map onto themselves, with the centroid as their origin.
struct CentredLines {
    lines: Vec<Polyline>,
    tree: EdgeTree,
}

impl CentredLines {
    fn new(paths: &[Path], centroid: Point) -> Self {
        let mut lines = Vec::new();
        for path in paths.iter().filter(|path| !path.is_dot()) {
            let points = path.flatten(TOLERANCE / 8.0).0;
            let centred = points.iter().map(|&point| (point - centroid).to_point());
            lines.push(Polyline(centred.collect()));
        }
        let tree = EdgeTree::new(&lines);
        Self { lines, tree }
    }

    fn is_invariant_under(&self, motion: Affine) -> bool {
        self.lines
            .iter()
            .flat_map(|line| line.0.array_windows())
            .flat_map(|&[a, b]| [a, a.midpoint(b), b])
            .all(|point| self.tree.distance(motion * point, 2.0 * TOLERANCE) < TOLERANCE)
    }
}

/// Returns the directions in which an outline around the origin could have a mirror axis.
fn candidate_axes(outline: &[Polyline]) -> Vec<f64> {
    let radius = outline
        .iter()
        .flat_map(|ring| &ring.0)
        .map(|point| point.to_vec2().hypot2())
        .fold(0.0, f64::max)
        .sqrt();
    // Dividing by the radius's power makes moments of different orders comparable.
    let (k, strongest) = (2..=MAX_MOMENT)
        .map(|k| (k, complex_moment(outline, k) / libm::pow(radius, k as f64)))
        .max_by(|(_, a), (_, b)| a.hypot2().total_cmp(&b.hypot2()))
        .unwrap_or((2, Vec2::ZERO));
    let argument = libm::atan2(strongest.y, strongest.x);
    (0..2 * k)
        .map(|j| (argument + j as f64 * PI) / k as f64)
        .collect()
}

impl RosetteSymmetry {
    /// A motif that has every order that is tested is round, and so has the higher ones too.
    pub fn has_rotation_order(&self, order: usize) -> bool {
        self.rotation_orders.contains(&order) || self.rotation_orders.len() == MAX_TESTED_ORDER
    }

    /// Finds the motions that map each set of lines onto itself. The first set must be the
    /// outline, with area 1 and the given centroid.
    pub fn detect(line_sets: &[Vec<Path>], centroid: Point) -> Self {
        let sets: Vec<CentredLines> = line_sets
            .iter()
            .map(|paths| CentredLines::new(paths, centroid))
            .collect();
        let is_symmetry = |motion: Affine| sets.iter().all(|set| set.is_invariant_under(motion));

        let mut rotation_orders = Vec::from_iter(1..=MAX_TESTED_ORDER);
        rotation_orders.retain(|&order| is_symmetry(portable_rotation(TAU / order as f64)));
        let mut mirror_axes = candidate_axes(&sets[0].lines);
        mirror_axes.retain(|&axis| is_symmetry(portable_rotation(2.0 * axis) * Affine::FLIP_Y));
        Self {
            rotation_orders,
            mirror_axes,
        }
    }
}
