//! Computes an expanding system's tones on the GPU.

use std::ops::Range;

use super::ExpandingSystem;
use crate::raster::PixelGrid;
use crate::raster::gpu::{Gpu, GpuError, PixelOrbits};

/// Returns the tone of each pixel of some rows.
pub(super) fn compute_tones(
    gpu: &Gpu,
    system: &ExpandingSystem,
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Result<Vec<f32>, GpuError> {
    let orbits = PixelOrbits {
        graph: &system.graph,
        step: system.step,
        max_steps: system.depth,
        rule: include_str!("traps.wgsl"),
        parameter: system.decay,
    };
    orbits.compute(gpu, grid, rows)
}
