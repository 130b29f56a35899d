//! Walks on an attractor in `f32`, with one walk in each SIMD lane.

use kurbo::Point;

use super::attractor::{Attractor, WARM_UP_STEPS};
use crate::formula::{LANES, Lanes, SimdTape};
use crate::random::Random;

/// Walks are jittered, and escaped ones restarted, once in this many steps.
const JITTER_INTERVAL: usize = 512;

pub(super) struct ParallelWalks<'a> {
    attractor: &'a Attractor,
    tape: SimdTape<f32, 3, 2>,
    random: Random,
    steps_taken: usize,
}

impl<'a> ParallelWalks<'a> {
    /// Starts and warms up the walks. Each `stream` gives other walks from the same seed.
    pub fn new(attractor: &'a Attractor, seed: u64, stream: u64) -> Self {
        let mut tape = attractor.compile();
        // NaN counts as escaped, so the first step puts every walk on a start point.
        let [Lanes(xs), ..] = tape.inputs_and_outputs().0;
        xs.fill(f32::NAN);
        let mut walks = Self {
            attractor,
            tape,
            // Stream 0 belongs to the recipe's own orbit.
            random: Random::new(seed, stream + 1),
            steps_taken: 0,
        };
        for _ in 0..WARM_UP_STEPS {
            walks.step();
        }
        walks
    }

    /// Moves every walk by one step, and returns the new x and y of each.
    #[inline]
    pub fn step(&mut self) -> [&[f32; LANES]; 2] {
        let (inputs, [last_xs, last_ys]) = self.tape.inputs_and_outputs();
        let [Lanes(xs), Lanes(ys), Lanes(random_numbers)] = inputs;
        if self.steps_taken > 0 {
            *xs = *last_xs;
            *ys = *last_ys;
        }
        if self.steps_taken.is_multiple_of(JITTER_INTERVAL) {
            restart_and_jitter(self.attractor, &mut self.random, xs, ys);
        }
        if self.attractor.is_random {
            fill_uniform(&mut self.random, random_numbers);
        }
        self.steps_taken += 1;
        self.tape.run();
        self.tape.inputs_and_outputs().1
    }
}

fn restart_and_jitter(
    attractor: &Attractor,
    random: &mut Random,
    xs: &mut [f32; LANES],
    ys: &mut [f32; LANES],
) {
    let escape_bounds = attractor.escape_bounds();
    let jitter = attractor.jitter();
    let start_points = &attractor.start_points;
    for (x, y) in xs.iter_mut().zip(ys) {
        if !escape_bounds.contains(Point::new((*x).into(), (*y).into())) {
            [*x, *y] = start_points[random.below(start_points.len())];
        }
        *x += jitter * (random.unit() as f32 - 0.5);
        *y += jitter * (random.unit() as f32 - 0.5);
    }
}

/// Draws uniform numbers from 0 to 1. An `f32` holds 24 random bits, so one draw serves two lanes.
#[inline]
fn fill_uniform(random: &mut Random, numbers: &mut [f32; LANES]) {
    const BITS: u32 = f32::MANTISSA_DIGITS;
    const RANGE: u64 = 1 << BITS;
    for pair in numbers.as_chunks_mut::<2>().0 {
        let bits = random.bits();
        let highest = bits >> (u64::BITS - BITS);
        let lowest = bits % RANGE;
        *pair = [highest as f32 / RANGE as f32, lowest as f32 / RANGE as f32];
    }
}
