//! Seeded lattice waves, averaged over a group so that they commute with it.
//!
//! If F is periodic on the lattice, the mean of R⁻¹F(Rp + t) over the operations (R, t) is too, and it turns with p. So
//! the step count has the group's symmetry, with no cut anywhere.

use std::f64::consts::TAU;

use kurbo::{Affine, Point, Vec2};

use crate::formula::{Graph, NodeId, Unary};
use crate::geometry::turn;
use crate::random::Random;
use crate::symmetry::Tiling;

/// How many families of waves, the longest first. Fewer can have more symmetry than was asked for.
const FAMILIES: usize = 6;
/// The root mean square of the field's slope. Near 1, orbits overshoot and turn chaotic.
const SLOPE: f64 = 0.72;
/// The mean wave number in the field's own space, which suits the default ε.
const WAVE_NUMBER: f64 = 0.8;
/// How far in radians a wave may push sideways, which makes swirls.
const SWIRL: f64 = 0.5;

/// amplitude · sin(k·p + phase) for a `k` in page millimetres, as the sum of a sine and a cosine.
struct Wave {
    k: Vec2,
    parts: [Vec2; 2],
}

pub(super) struct Waves {
    waves: Vec<Wave>,
    /// From the page.
    pub to_field: Affine,
}

fn applied(motion: Affine, v: Vec2) -> Vec2 {
    (motion.with_translation(Vec2::ZERO) * v.to_point()).to_vec2()
}

fn alike(a: Vec2, b: Vec2) -> bool {
    (a - b).hypot2() < 1e-12 * a.hypot2()
}

impl Waves {
    pub fn new(tiling: &Tiling, seed: u64) -> Self {
        let [a, b] = tiling.basis;
        let duals = [-b.turn_90(), a.turn_90()].map(|dual| dual * (TAU / a.cross(b)));
        let steps = (-4..=4)
            .flat_map(|i| (0..=4).map(move |j| (i, j)))
            .filter(|&(i, j)| j > 0 || i > 0);
        let mut candidates: Vec<Vec2> = steps
            .map(|(i, j)| duals[0] * f64::from(i) + duals[1] * f64::from(j))
            .collect();
        candidates.sort_by_key(|k| (k.hypot2() / duals[0].hypot2() * 1e6).round() as u64);
        // Both duals come early even in a long, thin cell.
        let rest = candidates
            .into_iter()
            .filter(|&k| !duals.iter().any(|&dual| alike(k, dual)));

        let (mut random, mut waves, mut families) = (Random::new(seed, 0), Vec::<Wave>::new(), 0);
        for k in duals.into_iter().chain(rest) {
            if families == FAMILIES
                || waves
                    .iter()
                    .any(|wave| alike(wave.k, k) || alike(wave.k, -k))
            {
                continue;
            }
            families += 1;
            let strength = (0.3 + random.unit()) / k.hypot2();
            let (amplitude, phase) = (
                applied(turn(SWIRL * (2.0 * random.unit() - 1.0)), k) * strength,
                TAU * random.unit(),
            );
            let first = waves.len();
            for &operation in &tiling.operations {
                let back = operation.inverse();
                let (turned, amplitude) = (applied(back, k), applied(back, amplitude));
                let (sine, cosine) =
                    libm::sincos(phase + k.dot(operation * tiling.origin - tiling.origin));
                let known = waves[first..]
                    .iter()
                    .position(|wave| alike(wave.k, turned) || alike(wave.k, -turned));
                let i = known.map_or(waves.len(), |i| first + i);
                waves.extend(known.is_none().then_some(Wave {
                    k: turned,
                    parts: [Vec2::ZERO; 2],
                }));
                let sign = waves[i].k.dot(turned).signum();
                waves[i].parts[0] += amplitude * cosine * sign;
                waves[i].parts[1] += amplitude * sine;
            }
        }
        let power = |wave: &Wave| (wave.parts[0].hypot2() + wave.parts[1].hypot2()) / 2.0;
        let slope = waves
            .iter()
            .map(|wave| power(wave) * wave.k.hypot2())
            .sum::<f64>()
            .sqrt();
        let scale = slope / waves.iter().map(power).sum::<f64>().sqrt() / WAVE_NUMBER;
        let to_field = Affine::scale_non_uniform(scale, -scale)
            * Affine::translate(Point::ZERO - tiling.origin);
        for Wave { k, parts } in &mut waves {
            *k = applied(to_field, *k) / (scale * scale);
            *parts = parts.map(|part| applied(to_field, part) * (SLOPE / slope));
        }
        Self { waves, to_field }
    }

    /// Adds f and g at a point to the graph.
    pub fn at(&self, graph: &mut Graph, p: [NodeId; 2]) -> [NodeId; 2] {
        let add = |graph: &mut Graph, sum: Option<NodeId>, factor: f64, value: NodeId| {
            let term = (factor.abs() > 1e-9).then(|| graph.scale(factor, value));
            sum.zip(term)
                .map(|(sum, term)| graph.add(sum, term))
                .or(sum)
                .or(term)
        };
        let (zero, mut sums) = (graph.constant(0.0), [None; 2]);
        for Wave { k, parts } in &self.waves {
            let across = add(graph, None, k.x, p[0]);
            let angle = add(graph, across, k.y, p[1]).unwrap_or(zero);
            for (op, part) in [Unary::Sin, Unary::Cos].into_iter().zip(parts) {
                let height = graph.unary(op, angle);
                sums = [
                    add(graph, sums[0], part.x, height),
                    add(graph, sums[1], part.y, height),
                ];
            }
        }
        sums.map(|sum| sum.unwrap_or(zero))
    }
}
