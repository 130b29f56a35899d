//! Counts a field's steps on the GPU.

use std::ops::Range;

use super::EscapeField;
use crate::raster::PixelGrid;
use crate::raster::gpu::{Gpu, GpuError, PixelOrbits};

/// Returns the step count of each pixel of some rows.
pub(super) fn count_steps(
    gpu: &Gpu,
    field: &EscapeField,
    grid: &PixelGrid,
    rows: Range<usize>,
) -> Result<Vec<u16>, GpuError> {
    let orbits = PixelOrbits {
        graph: &field.graph,
        step: field.step,
        max_steps: field.max_steps.into(),
        rule: include_str!("escape.wgsl"),
        parameter: f64::from(field.escapes),
    };
    let counts = orbits.compute(gpu, grid, rows)?;
    Ok(counts.into_iter().map(|count| count as u16).collect())
}
