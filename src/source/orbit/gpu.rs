//! Orbits, walked and counted in compute shaders.

use wgpu::BufferUsages;

use super::density::Bins;
use crate::formula::SimdTape;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::raster::gpu::{DISPATCH, Fault, Gpu, MAX_TURNS, settings};
use crate::source::orbit::Attractor;

/// Steps in which walks from the same point part ways.
const WARM_UP: usize = 64;

impl Gpu {
    /// Counts `samples` points of at most `most_walks` walks.
    pub fn walks(
        &self,
        attractor: &Attractor,
        bins: Bins,
        [samples, seed, most_walks]: [u64; 3],
        monitor: &Monitor<'_>,
    ) -> Result<Vec<u64>, Fault> {
        let cost = SimdTape::<f32, 3, 2>::compile(&attractor.graph, attractor.step).cost() + 30;
        let count = (samples / 1024)
            .min((DISPATCH / WARM_UP / cost) as u64)
            .clamp(1, most_walks) as usize;
        let turns = (DISPATCH / count / cost).clamp(1, MAX_TURNS);
        // Each walk is a point, which starts beyond the leash, and the state of its random numbers.
        let mut random = Random::new(seed, 1);
        let starts: Vec<[u32; 4]> = (0..count)
            .map(|_| [f32::MAX.to_bits(), 0, random.bits() as u32, 0])
            .collect();
        let (walks, seeds) = (
            self.upload(&starts, BufferUsages::STORAGE),
            self.upload(&attractor.seeds, BufferUsages::STORAGE),
        );
        let counts = self.storage(bins.count());
        let kernel = self.kernel(
            &(attractor.graph.to_wgsl(&attractor.step) + include_str!("walks.wgsl")),
            &[&walks, &seeds, &counts],
        )?;
        let leash = attractor.leash();
        let real = [
            &bins.frame[..],
            &[
                leash.x0,
                leash.y0,
                leash.x1,
                leash.y1,
                attractor.nudge().into(),
            ],
        ]
        .concat();
        let run = |turns, counted| {
            kernel.run(
                count,
                settings(
                    &[
                        count,
                        turns,
                        counted,
                        bins.width,
                        bins.rows[0],
                        bins.rows[1],
                    ],
                    &real,
                ),
            )
        };

        run(WARM_UP, 0)?;
        let (mut hits, mut left, mut pending) = (vec![0; bins.count()], samples, 0);
        while left > 0 {
            let counted = left.min((count * turns) as u64);
            run(turns, counted as usize)?;
            (left, pending) = (left - counted, pending + counted);
            monitor.advance(counted as usize);
            // The counts are moved to 64 bits before even one that had every point could overflow.
            if left == 0 || pending >= 1 << 31 {
                hits.iter_mut()
                    .zip(self.take(&counts, bins.count())?)
                    .for_each(|(all, own)| *all += u64::from(own));
                pending = 0;
            }
        }
        Ok(hits)
    }

    /// How often each of `count` bins is in a list.
    pub fn tally(&self, list: &[u32], count: usize) -> Result<Vec<u32>, Fault> {
        let (bins, counts) = (
            self.upload(list, BufferUsages::STORAGE),
            self.storage(count),
        );
        self.kernel(include_str!("tally.wgsl"), &[&bins, &counts])?
            .run(list.len(), settings(&[list.len()], &[]))?;
        self.take(&counts, count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::orbit::{OrbitSettings, OrbitWalker};

    #[test]
    #[ignore = "needs a GPU device"]
    fn no_point_is_lost_in_walks_past_65_535_steps() {
        let (mut orbit, monitor): (OrbitSettings, _) = (
            toml::from_str("maps = [{ name = 'clifford' }]").unwrap(),
            Monitor::default(),
        );
        orbit.resolve().unwrap();
        let attractor = Attractor::find(&orbit, OrbitWalker::new(&orbit, 1, &monitor).unwrap())
            .unwrap()
            .unwrap();
        let bins = Bins {
            frame: [-4.0, 4.0, 1.0, -1.0],
            width: 8,
            rows: [0, 8],
        };
        let hits = Gpu::open(true)
            .unwrap()
            .unwrap()
            .walks(&attractor, bins, [1_000_003, 1, 8], &monitor)
            .unwrap();
        assert_eq!(hits.iter().sum::<u64>(), 1_000_003);
    }
}
