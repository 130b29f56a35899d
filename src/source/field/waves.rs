//! Seeded lattice waves, averaged over a group so that they commute with it.
//!
//! If F is periodic on the lattice, then so is the mean of R⁻¹F(Rp + t) over the group's operations
//! (R, t), and that mean turns with p. So the step count has the group's symmetry, with no cut
//! anywhere. F is a sum of a few of the longest waves that fit the lattice, and the images of one
//! wave under the operations make a family.

use std::f64::consts::{GOLDEN_RATIO, TAU};

use kurbo::{Affine, Point, Size, Vec2};

use crate::formula::{Graph, NodeId, Unary};
use crate::geometry::portable_rotation;
use crate::random::Random;
use crate::symmetry::{SymmetryGroup, Tiling};

/// With fewer families, a field can have more symmetry than was asked for.
const FAMILIES: usize = 6;
/// The root mean square of the field's slope. Near 1, orbits overshoot and turn chaotic.
const SLOPE: f64 = 0.72;
/// The mean wave number in the field's own space, which suits the default ε.
const WAVE_NUMBER: f64 = 0.8;
/// How far in radians a wave may push sideways, which makes swirls.
const SWIRL: f64 = 0.5;
/// The longest wave across a frieze is this many times its height.
const FRIEZE_WAVELENGTH: f64 = 1.4;
/// On a curved surface, the longest wave turns by this many radians across the fundamental region.
const CURVED_WAVE_NUMBER: f64 = 6.0;

/// The vector field `sine` · sin(k·p) + `cosine` · cos(k·p).
struct Wave {
    k: Vec2,
    sine: Vec2,
    cosine: Vec2,
}

pub(super) struct LatticeWaves {
    waves: Vec<Wave>,
    /// This takes a point of the page to the field's own space.
    pub to_field: Affine,
}

fn transform_vector(motion: Affine, vector: Vec2) -> Vec2 {
    (motion.with_translation(Vec2::ZERO) * vector.to_point()).to_vec2()
}

fn nearly_equal(a: Vec2, b: Vec2) -> bool {
    (a - b).hypot2() < 1e-12 * a.hypot2()
}

impl Wave {
    /// A wave vector and its opposite give the same waves.
    fn has_vector(&self, k: Vec2) -> bool {
        nearly_equal(self.k, k) || nearly_equal(self.k, -k)
    }

    fn mean_square(&self) -> f64 {
        (self.sine.hypot2() + self.cosine.hypot2()) / 2.0
    }
}

/// Lists the waves that suit a group, the longest first.
fn wave_vectors(tiling: &Tiling) -> Vec<Vec2> {
    let Size { width, height } = tiling.brick.size();
    match tiling.group {
        SymmetryGroup::Wallpaper(_) => lattice_vectors(tiling.basis),
        // Across a band any wavelength will do.
        SymmetryGroup::Frieze(_) => lattice_vectors([
            Vec2::new(width, 0.0),
            Vec2::new(0.0, FRIEZE_WAVELENGTH * height),
        ]),
        // The waves of n directions cancel each other, but for rings, until kr is nearly n.
        SymmetryGroup::Rosette(rosette) => {
            let order = f64::from(rosette.order);
            free_vectors((0.7 * order + 5.0) / (width / 2.0))
        }
        SymmetryGroup::Triangle(_) => {
            free_vectors(CURVED_WAVE_NUMBER / tiling.region_area().sqrt())
        }
    }
}

/// Lists vectors from the given length to over twice that. The golden angle keeps any two from
/// being each other's images.
fn free_vectors(least_length: f64) -> Vec<Vec2> {
    let mut vectors = Vec::new();
    for index in (1..=FAMILIES).map(|it| it as f64) {
        let (sine, cosine) = libm::sincos(index * TAU / (GOLDEN_RATIO * GOLDEN_RATIO));
        vectors.push(Vec2::new(cosine, sine) * least_length * (0.75 + 0.25 * index));
    }
    vectors
}

/// Lists vectors of the reciprocal lattice, the longest waves first. Its two basis vectors lead, so
/// that even a long, thin cell varies in both directions.
fn lattice_vectors([a, b]: [Vec2; 2]) -> Vec<Vec2> {
    let duals = [-b.turn_90(), a.turn_90()].map(|dual| dual * (TAU / a.cross(b)));
    let mut others = Vec::new();
    for i in -4..=4 {
        for j in 0..=4 {
            let k = duals[0] * f64::from(i) + duals[1] * f64::from(j);
            if (j > 0 || i > 0) && !duals.iter().any(|&dual| nearly_equal(k, dual)) {
                others.push(k);
            }
        }
    }
    // Rounding keeps the order of equal lengths from depending on the last bit.
    others.sort_by_key(|k| (k.hypot2() / duals[0].hypot2() * 1e6).round() as u64);
    [duals.to_vec(), others].concat()
}

/// Draws one wave at random, and sums its images under the group's operations.
fn family(k: Vec2, tiling: &Tiling, random: &mut Random) -> Vec<Wave> {
    let strength = (0.3 + random.unit()) / k.hypot2();
    let sideways = portable_rotation(SWIRL * (2.0 * random.unit() - 1.0));
    let amplitude = transform_vector(sideways, k) * strength;
    let phase = TAU * random.unit();

    let mut waves: Vec<Wave> = Vec::new();
    for &operation in &tiling.operations {
        let inverse = operation.inverse();
        let image_k = transform_vector(inverse, k);
        let image_amplitude = transform_vector(inverse, amplitude);
        let shift = operation * tiling.origin - tiling.origin;
        let (sine, cosine) = libm::sincos(phase + k.dot(shift));
        let wave = match waves.iter().position(|wave| wave.has_vector(image_k)) {
            Some(index) => &mut waves[index],
            None => waves.push_mut(Wave {
                k: image_k,
                sine: Vec2::ZERO,
                cosine: Vec2::ZERO,
            }),
        };
        let sign = wave.k.dot(image_k).signum();
        wave.sine += image_amplitude * cosine * sign;
        wave.cosine += image_amplitude * sine;
    }
    waves
}

/// Adds `factor` · `value` to a sum, which is `None` while it has no terms.
fn add_term(graph: &mut Graph, sum: &mut Option<NodeId>, factor: f64, value: NodeId) {
    // Symmetry cancels many terms, and leaving them out saves their cost at every step.
    if factor.abs() > 1e-9 {
        let term = graph.scale(factor, value);
        *sum = Some(match *sum {
            Some(earlier) => graph.add(earlier, term),
            None => term,
        });
    }
}

impl LatticeWaves {
    pub fn new(tiling: &Tiling, seed: u64) -> Self {
        let mut random = Random::new(seed, 0);
        let mut waves: Vec<Wave> = Vec::new();
        let mut families = 0;
        for k in wave_vectors(tiling) {
            if families < FAMILIES && !waves.iter().any(|wave| wave.has_vector(k)) {
                waves.extend(family(k, tiling, &mut random));
                families += 1;
            }
        }

        // The field's space is scaled to give the wanted wave number, and its height the slope.
        let slopes = waves.iter().map(|it| it.mean_square() * it.k.hypot2());
        let slope = slopes.sum::<f64>().sqrt();
        let height = waves.iter().map(Wave::mean_square).sum::<f64>().sqrt();
        let scale = slope / height / WAVE_NUMBER;
        let to_field = Affine::scale_non_uniform(scale, -scale)
            * Affine::translate(Point::ZERO - tiling.origin);
        for wave in &mut waves {
            wave.k = transform_vector(to_field, wave.k) / (scale * scale);
            wave.sine = transform_vector(to_field, wave.sine) * (SLOPE / slope);
            wave.cosine = transform_vector(to_field, wave.cosine) * (SLOPE / slope);
        }
        Self { waves, to_field }
    }

    /// Adds the two components of the field at a point to the graph.
    pub fn at(&self, graph: &mut Graph, [x, y]: [NodeId; 2]) -> [NodeId; 2] {
        let zero = graph.constant(0.0);
        let mut sum_x = None;
        let mut sum_y = None;
        for wave in &self.waves {
            let mut angle = None;
            add_term(graph, &mut angle, wave.k.x, x);
            add_term(graph, &mut angle, wave.k.y, y);
            for (function, amplitude) in [(Unary::Sin, wave.sine), (Unary::Cos, wave.cosine)] {
                let height = graph.unary(function, angle.unwrap_or(zero));
                add_term(graph, &mut sum_x, amplitude.x, height);
                add_term(graph, &mut sum_y, amplitude.y, height);
            }
        }
        [sum_x.unwrap_or(zero), sum_y.unwrap_or(zero)]
    }
}
