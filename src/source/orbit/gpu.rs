//! Takes walks on an attractor, and counts points in bins, with compute shaders.

use wgpu::BufferUsages;

use super::attractor::{Attractor, WARM_UP_STEPS};
use super::bins::BinGrid;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::raster::gpu::{Gpu, GpuError, MAX_DISPATCH_WORK, MAX_LOOP_STEPS, Uniforms};

/// Each step takes about this much work besides its formula.
const STEP_OVERHEAD: usize = 30;
/// This many walks are enough to keep a GPU busy.
const MAX_WALKS: u64 = 1 << 16;
/// A walk counts at least this many points, to repay its warm-up.
const MIN_POINTS_PER_WALK: u64 = 1024;
/// The GPU counts in 32 bits. Its counts are read after this many points, before even a bin that
/// took every point could overflow.
const MAX_UNREAD_POINTS: u64 = 1 << 31;

/// Walks that run side by side on the GPU, one in each invocation of the shader.
pub(super) struct GpuWalks<'a> {
    attractor: &'a Attractor,
    samples: u64,
    seed: u64,
    max_walks: u64,
}

impl<'a> GpuWalks<'a> {
    pub fn new(attractor: &'a Attractor, samples: u64, seed: u64) -> Self {
        Self {
            attractor,
            samples,
            seed,
            max_walks: MAX_WALKS,
        }
    }

    /// Returns the hits in each bin. If the work is cancelled, this returns early with too few
    /// hits, because an error would be taken for a failure of the GPU. The caller must check the
    /// monitor.
    pub fn count(
        &self,
        gpu: &Gpu,
        bins: BinGrid,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<u64>, GpuError> {
        let attractor = self.attractor;
        let step_cost = attractor.compile().cost() + STEP_OVERHEAD;
        let affordable_walks = (MAX_DISPATCH_WORK / WARM_UP_STEPS / step_cost) as u64;
        let useful_walks = self.samples / MIN_POINTS_PER_WALK;
        let walk_count = useful_walks.min(affordable_walks).clamp(1, self.max_walks) as usize;
        let steps = (MAX_DISPATCH_WORK / walk_count / step_cost).clamp(1, MAX_LOOP_STEPS);

        let walk_buffer = gpu.upload(&self.initial_states(walk_count), BufferUsages::STORAGE);
        let start_buffer = gpu.upload(&attractor.start_points, BufferUsages::STORAGE);
        let hit_buffer = gpu.zeroed_storage(bins.count());
        let wgsl = attractor.graph.to_wgsl(&attractor.step) + include_str!("walks.wgsl");
        let kernel = gpu.kernel(&wgsl, &[&walk_buffer, &start_buffer, &hit_buffer])?;

        let warm_up = self.uniforms(bins, walk_count, WARM_UP_STEPS, 0);
        kernel.dispatch(walk_count, warm_up)?;

        let mut hits = vec![0; bins.count()];
        let mut remaining_points = self.samples;
        let mut unread_points = 0;
        while remaining_points > 0 {
            let points = remaining_points.min((walk_count * steps) as u64);
            kernel.dispatch(
                walk_count,
                self.uniforms(bins, walk_count, steps, points as usize),
            )?;
            remaining_points -= points;
            unread_points += points;
            if monitor.advance(points as usize).is_err() {
                break;
            }
            if remaining_points == 0 || unread_points >= MAX_UNREAD_POINTS {
                let counts = gpu.read_and_clear(&hit_buffer, bins.count())?;
                for (total, count) in hits.iter_mut().zip(counts) {
                    *total += u64::from(count);
                }
                unread_points = 0;
            }
        }
        Ok(hits)
    }

    /// Returns the shader's `Walk` for each walk: x, y, the random state, and padding. The x counts
    /// as escaped, so the first dispatch puts each walk on a start point.
    fn initial_states(&self, walk_count: usize) -> Vec<[u32; 4]> {
        let mut random = Random::new(self.seed, 1);
        let mut states = Vec::with_capacity(walk_count);
        for _ in 0..walk_count {
            states.push([f32::MAX.to_bits(), 0, random.bits() as u32, 0]);
        }
        states
    }

    /// Lists the values of one dispatch in the order of the shader's `Uniforms`.
    fn uniforms(
        &self,
        bins: BinGrid,
        walk_count: usize,
        steps: usize,
        counted_points: usize,
    ) -> Uniforms {
        let escape_bounds = self.attractor.escape_bounds();
        let integers = [
            walk_count,
            steps,
            counted_points,
            bins.width,
            bins.first_row,
            bins.end_row,
        ];
        let floats = [
            bins.origin.x,
            bins.origin.y,
            bins.scale.x,
            bins.scale.y,
            escape_bounds.x0,
            escape_bounds.y0,
            escape_bounds.x1,
            escape_bounds.y1,
            self.attractor.jitter().into(),
        ];
        Uniforms::new(&integers, &floats)
    }
}

/// Returns how often each index below `bin_count` occurs in the list.
pub(super) fn count_indices(
    gpu: &Gpu,
    indices: &[u32],
    bin_count: usize,
) -> Result<Vec<u32>, GpuError> {
    let index_buffer = gpu.upload(indices, BufferUsages::STORAGE);
    let hit_buffer = gpu.zeroed_storage(bin_count);
    let kernel = gpu.kernel(
        include_str!("histogram.wgsl"),
        &[&index_buffer, &hit_buffer],
    )?;
    kernel.dispatch(indices.len(), Uniforms::new(&[indices.len()], &[]))?;
    gpu.read_and_clear(&hit_buffer, bin_count)
}

#[cfg(test)]
mod tests {
    use kurbo::{Point, Vec2};

    use super::*;
    use crate::source::orbit::chaos::find_attractor;
    use crate::source::orbit::settings::OrbitSettings;
    use crate::source::orbit::walker::OrbitWalker;

    #[test]
    #[ignore = "needs a GPU device"]
    fn no_point_is_lost_in_walks_past_65_535_steps() {
        let mut orbit: OrbitSettings = toml::from_str("maps = [{ name = 'clifford' }]").unwrap();
        orbit.resolve().unwrap();
        let monitor = Monitor::default();
        let walker = OrbitWalker::new(&orbit, 1, &monitor).unwrap();
        let attractor = find_attractor(&orbit, walker).unwrap().unwrap();
        let bins = BinGrid {
            origin: Point::new(-4.0, 4.0),
            scale: Vec2::new(1.0, -1.0),
            width: 8,
            first_row: 0,
            end_row: 8,
        };
        let walks = GpuWalks {
            attractor: &attractor,
            samples: 1_000_003,
            seed: 1,
            max_walks: 8,
        };

        let gpu = Gpu::open_any().unwrap().unwrap();
        let hits = walks.count(&gpu, bins, &monitor).unwrap();
        assert_eq!(hits.iter().sum::<u64>(), 1_000_003);
    }
}
