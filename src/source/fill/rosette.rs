//! A motif's own symmetry, found by testing its shape.

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Point, Vec2};

use super::edges::Edges;
use crate::geometry::{Path, Polyline, portable_rotation};

/// How far a figure of area 1 may stray from its own image.
const TOLERANCE: f64 = 4e-3;
const MAX_MOMENT: usize = 24;

#[derive(Debug, Clone)]
pub(super) struct Rosette {
    /// Which of the orders that wallpaper has, from 1 to 6, it has too.
    pub orders: Vec<usize>,
    /// The directions of its mirror axes, each both ways, in radians.
    pub axes: Vec<f64>,
}

fn times(a: Vec2, b: Vec2) -> Vec2 {
    Vec2::new(a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x)
}

/// The integral of zᵏ over the area, triangle by triangle from the origin.
pub(super) fn moment(rings: &[Polyline], k: usize) -> Vec2 {
    let triangle = |&[a, b]: &[Point; 2]| {
        let (a, b, one) = (a.to_vec2(), b.to_vec2(), Vec2::new(1.0, 0.0));
        let (_, sum) = (0..k).fold((one, one), |(power, sum), _| {
            (times(power, a), times(sum, b) + times(power, a))
        });
        sum * (a.cross(b) / ((k + 1) * (k + 2)) as f64)
    };
    rings
        .iter()
        .flat_map(|ring| ring.0.array_windows())
        .map(triangle)
        .fold(Vec2::ZERO, |sum, part| sum + part)
}

impl Rosette {
    /// A symmetry maps each set of lines onto itself. The first set is the outline, of area 1 around `centroid`.
    pub fn of(sets: &[Vec<Path>], centroid: Point) -> Self {
        let centred = |path: &Path| {
            Polyline(
                path.flatten(TOLERANCE / 8.0)
                    .0
                    .iter()
                    .map(|&p| (p - centroid).to_point())
                    .collect(),
            )
        };
        let sets: Vec<Vec<Polyline>> = sets
            .iter()
            .map(|set| set.iter().filter(|it| !it.is_dot()).map(centred).collect())
            .collect();
        let trees: Vec<Edges> = sets.iter().map(|set| Edges::new(set)).collect();
        let keeps = |motion: Affine| {
            sets.iter().zip(&trees).all(|(set, tree)| {
                let mut points = set
                    .iter()
                    .flat_map(|line| line.0.array_windows())
                    .flat_map(|&[a, b]| [a, a.midpoint(b), b]);
                points.all(|p| tree.distance(motion * p, 2.0 * TOLERANCE) < TOLERANCE)
            })
        };
        // A mirror at angle θ makes each moment's argument a multiple of π away from kθ. The strongest tells θ best.
        let reach = sets[0]
            .iter()
            .flat_map(|ring| &ring.0)
            .map(|p| p.to_vec2().hypot2())
            .fold(0.0, f64::max)
            .sqrt();
        let moments =
            (2..=MAX_MOMENT).map(|k| (k, moment(&sets[0], k) / libm::pow(reach, k as f64)));
        let (k, strongest) = moments
            .max_by(|a, b| a.1.hypot2().total_cmp(&b.1.hypot2()))
            .unwrap_or((2, Vec2::ZERO));
        let axes =
            (0..2 * k).map(|j| (libm::atan2(strongest.y, strongest.x) + j as f64 * PI) / k as f64);
        Self {
            orders: [1, 2, 3, 4, 6]
                .into_iter()
                .filter(|&order| keeps(portable_rotation(TAU / order as f64)))
                .collect(),
            axes: axes
                .filter(|&axis| keeps(portable_rotation(2.0 * axis) * Affine::FLIP_Y))
                .collect(),
        }
    }
}
