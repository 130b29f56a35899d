//! Many walks on an attractor at once.

use kurbo::Point;

use super::Attractor;
use crate::formula::{LANES, Lanes, SimdTape};
use crate::random::Random;

/// Steps between nudges.
const STRETCH: usize = 512;
/// Steps in which walks from the same point part ways.
const WARM_UP: usize = 64;

pub(crate) struct ParallelWalks<'a> {
    attractor: &'a Attractor,
    tape: SimdTape<f32, 3, 2>,
    random: Random,
    steps: usize,
}

impl<'a> ParallelWalks<'a> {
    /// Each `stream` is another swarm.
    pub fn new(attractor: &'a Attractor, seed: u64, stream: u64) -> Self {
        let mut tape = SimdTape::compile(&attractor.graph, attractor.step);
        tape.inputs_and_outputs().0[0].0.fill(f32::NAN);
        let mut swarm = Self {
            attractor,
            tape,
            random: Random::new(seed, stream + 1),
            steps: 0,
        };
        (0..WARM_UP).for_each(|_| _ = swarm.step());
        swarm
    }

    /// The next x and y of every walk.
    #[inline]
    pub fn step(&mut self) -> [&[f32; LANES]; 2] {
        let ([Lanes(x), Lanes(y), Lanes(drawn)], [last_x, last_y]) = self.tape.inputs_and_outputs();
        if self.steps > 0 {
            (*x, *y) = (*last_x, *last_y);
        }
        if self.steps.is_multiple_of(STRETCH) {
            let (leash, nudge, seeds) = (
                self.attractor.leash(),
                self.attractor.nudge(),
                &self.attractor.seeds,
            );
            for (x, y) in x.iter_mut().zip(y) {
                if !leash.contains(Point::new((*x).into(), (*y).into())) {
                    [*x, *y] = seeds[self.random.below(seeds.len())];
                }
                [x, y]
                    .into_iter()
                    .for_each(|along| *along += nudge * (self.random.unit() as f32 - 0.5));
            }
        }
        if self.attractor.is_random {
            for pair in drawn.as_chunks_mut::<2>().0 {
                let bits = self.random.bits();
                *pair = [bits >> 40, bits & 0xFF_FFFF].map(|bits| bits as f32 / (1 << 24) as f32);
            }
        }
        self.steps += 1;
        self.tape.run();
        self.tape.inputs_and_outputs().1
    }
}
