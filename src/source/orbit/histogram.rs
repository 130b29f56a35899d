//! Counts how many of an orbit's points fall in each bin.
//!
//! The points come either from the recipe's own orbit, which is followed step by step in `f64`, or
//! from parallel walks on its attractor. On the CPU, those walks are divided into tasks of a fixed
//! size, each with its own random stream, so the counts do not depend on the number of threads. The
//! GPU takes other walks, and agrees with the CPU only in distribution.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use fearless_simd::{Level, dispatch};
use rayon::prelude::*;

use super::attractor::Attractor;
use super::bins::BinGrid;
use super::parallel_walks::ParallelWalks;
use super::walker::OrbitWalker;
use crate::error::Result;
use crate::formula::LANES;
use crate::monitor::Monitor;
use crate::raster::{ComputeEngine, StripContext};

const POINTS_PER_TASK: u64 = 1 << 21;
/// Each thread counts in 32 bits. A round of this many tasks cannot overflow them.
const TASKS_PER_ROUND: u64 = 1024;
/// Each thread has its own bins, so fewer threads are used if they would need more bins than this.
const MAX_BINS_OF_ALL_THREADS: usize = 128 << 20;
/// The points of the recipe's own orbit are counted in batches that fit one dispatch on the GPU.
const POINTS_PER_BATCH: usize = 1 << 21;

pub(super) struct DensityHistogram {
    pub hits: Vec<u64>,
    /// For each bin, the sum of the times of its hits. Time runs from 0 to 1 over the orbit. The
    /// list is empty if times were not recorded.
    time_sums: Vec<f64>,
}

impl DensityHistogram {
    /// Returns the mean time of the hits in a bin that has some, or 0 if times were not recorded.
    pub fn mean_time(&self, bin: usize) -> f64 {
        match self.time_sums.get(bin) {
            Some(sum) => sum / self.hits[bin] as f64,
            None => 0.0,
        }
    }
}

/// The points that a preview counts.
pub(super) struct OrbitSampler {
    pub walker: OrbitWalker,
    /// If there is an attractor, walks on it replace the walker's orbit.
    pub attractor: Option<Attractor>,
    pub samples: u64,
    pub seed: u64,
    /// Whether to record when each bin is hit. Walks on an attractor have no such times.
    pub records_times: bool,
}

impl OrbitSampler {
    pub fn histogram(&self, bins: BinGrid, context: StripContext<'_>) -> Result<DensityHistogram> {
        match &self.attractor {
            Some(attractor) => Ok(DensityHistogram {
                hits: self.count_walks(attractor, bins, context)?,
                time_sums: Vec::new(),
            }),
            None => self.count_own_orbit(bins, context),
        }
    }

    /// Follows the orbit on the CPU, even if the GPU does the counting.
    fn count_own_orbit(
        &self,
        bins: BinGrid,
        context: StripContext<'_>,
    ) -> Result<DensityHistogram> {
        // The spare bin at the end takes the points that fall outside.
        let mut hits = vec![0; bins.count() + 1];
        let mut time_sums = if self.records_times {
            vec![0.0; bins.count()]
        } else {
            Vec::new()
        };
        let samples = self.samples as usize;
        let mut batch = Vec::new();
        let mut walker = self.walker.clone();
        walker.for_each_point(samples, context.monitor, |i, point| {
            let bin = bins.index_of(point);
            if let Some(sum) = time_sums.get_mut(bin) {
                *sum += i as f64 / samples as f64;
            }
            batch.push(bin as u32);
            if batch.len() == POINTS_PER_BATCH || i + 1 == samples {
                count_batch(&batch, &mut hits, context.engine)?;
                batch.clear();
            }
            Ok(())
        })?;
        hits.pop();
        Ok(DensityHistogram { hits, time_sums })
    }

    fn count_walks(
        &self,
        attractor: &Attractor,
        bins: BinGrid,
        StripContext { engine, monitor }: StripContext<'_>,
    ) -> Result<Vec<u64>> {
        monitor.stage("walking", self.samples as usize)?;
        #[cfg(feature = "gpu")]
        {
            let walks = super::gpu::GpuWalks::new(attractor, self.samples, self.seed);
            if let Some(hits) = engine.on_gpu(|gpu| walks.count(gpu, bins, monitor))? {
                monitor.check_cancelled()?;
                return Ok(hits);
            }
        }
        engine.on_cpu(|| self.count_walks_on_cpu(attractor, bins, monitor))
    }

    fn count_walks_on_cpu(
        &self,
        attractor: &Attractor,
        bins: BinGrid,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<u64>> {
        let task_count = self.samples.div_ceil(POINTS_PER_TASK);
        let mut hits = vec![0; bins.count()];
        for first_task in (0..task_count).step_by(TASKS_PER_ROUND as usize) {
            let tasks = first_task..task_count.min(first_task + TASKS_PER_ROUND);
            for thread_hits in self.run_round(attractor, tasks, bins, monitor)? {
                add_hits(&mut hits, thread_hits);
            }
        }
        Ok(hits)
    }

    /// Lets each thread take tasks until none is left, and returns the hits that each counted.
    fn run_round(
        &self,
        attractor: &Attractor,
        tasks: Range<u64>,
        bins: BinGrid,
        monitor: &Monitor<'_>,
    ) -> Result<Vec<Vec<u32>>> {
        let threads = rayon::current_num_threads()
            .min((tasks.end - tasks.start) as usize)
            .min(MAX_BINS_OF_ALL_THREADS / bins.count())
            .max(1);
        let next_task = AtomicU64::new(tasks.start);
        let run_thread = |_| -> Result<Vec<u32>> {
            let mut hits = vec![0; bins.count() + 1];
            loop {
                let task = next_task.fetch_add(1, Ordering::Relaxed);
                if task >= tasks.end {
                    return Ok(hits);
                }
                let points = POINTS_PER_TASK.min(self.samples - task * POINTS_PER_TASK) as usize;
                let walks = ParallelWalks::new(attractor, self.seed, task);
                count_task(walks, points, bins, &mut hits);
                monitor.advance(points)?;
            }
        };
        (0..threads).into_par_iter().map(run_thread).collect()
    }
}

/// Adds the next `points` points of the walks to `hits`, which must have the spare bin.
fn count_task(mut walks: ParallelWalks<'_>, points: usize, bins: BinGrid, hits: &mut [u32]) {
    let simd_level = Level::new();
    let mut indices = [0; LANES];
    for counted in (0..points).step_by(LANES) {
        let positions = walks.step();
        dispatch!(simd_level, _ => bins.indices_of(positions, &mut indices));
        for &bin in &indices[..LANES.min(points - counted)] {
            hits[bin as usize] += 1;
        }
    }
}

/// Adds a hit to each bin that the batch lists.
fn count_batch(batch: &[u32], hits: &mut [u64], engine: &ComputeEngine) -> Result<()> {
    #[cfg(feature = "gpu")]
    if let Some(counts) = engine.on_gpu(|gpu| super::gpu::count_indices(gpu, batch, hits.len()))? {
        add_hits(hits, counts);
        return Ok(());
    }
    engine.on_cpu(|| {
        for &bin in batch {
            hits[bin as usize] += 1;
        }
    });
    Ok(())
}

fn add_hits(totals: &mut [u64], hits: Vec<u32>) {
    for (total, count) in totals.iter_mut().zip(hits) {
        *total += u64::from(count);
    }
}
