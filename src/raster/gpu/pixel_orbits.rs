//! Computes pictures in which each pixel follows the orbit that starts at its centre.
//!
//! To keep dispatches short, the pixels are taken in batches and their orbits a few steps at a
//! time. The state of each orbit stays on the GPU between dispatches.

use std::ops::Range;

use super::device::{Gpu, GpuError, MAX_DISPATCH_WORK, MAX_LOOP_STEPS, Uniforms};
use crate::formula::{Graph, NodeId, SimdTape};
use crate::raster::grid::PixelGrid;

/// Each step takes about this much work besides its formula.
const STEP_OVERHEAD: usize = 10;
/// A costly formula gets fewer steps to a dispatch, so that about this many pixels still fit in it.
const MIN_BATCH_PIXELS: usize = 4096;
/// A batch of this size keeps within every adapter's limits on workgroups and buffers.
const MAX_BATCH_PIXELS: usize = 1 << 21;
/// This is the size of the shader's `OrbitState`.
const STATE_WORDS: usize = 4;

/// A formula to iterate from every pixel, and a rule that reduces each orbit to one number.
pub(crate) struct PixelOrbits<'a> {
    pub graph: &'a Graph,
    /// The next x, the next y, and one more number for the rule.
    pub step: [NodeId; 3],
    pub max_steps: usize,
    /// WGSL that defines `fn update_orbit(orbit: OrbitState, next: vec3f) -> OrbitState`.
    pub rule: &'a str,
    /// The rule reads this as `uniforms.parameter`.
    pub parameter: f64,
}

impl PixelOrbits<'_> {
    /// Returns the rule's result for each pixel of some rows.
    pub fn compute(
        &self,
        gpu: &Gpu,
        grid: &PixelGrid,
        rows: Range<usize>,
    ) -> Result<Vec<f32>, GpuError> {
        let step_cost =
            SimdTape::<f32, 5, 3>::compile(self.graph, self.step).cost() + STEP_OVERHEAD;
        let affordable_steps = MAX_DISPATCH_WORK / MIN_BATCH_PIXELS / step_cost;
        let steps_per_dispatch = self
            .max_steps
            .min(affordable_steps)
            .clamp(1, MAX_LOOP_STEPS);
        let pixel_count = rows.len() * grid.width;
        let affordable_pixels = MAX_DISPATCH_WORK / (step_cost * steps_per_dispatch);
        let batch_size = affordable_pixels
            .clamp(1, MAX_BATCH_PIXELS)
            .min(pixel_count);

        let state_buffer = gpu.zeroed_storage(STATE_WORDS * batch_size);
        let result_buffer = gpu.zeroed_storage(batch_size);
        let wgsl = self.graph.to_wgsl(&self.step) + include_str!("pixel_orbits.wgsl") + self.rule;
        let kernel = gpu.kernel(&wgsl, &[&state_buffer, &result_buffer])?;
        // These and the integers below are in the order of the shader's `Uniforms`.
        let floats = [
            grid.x(0),
            grid.y(rows.start),
            grid.x(1) - grid.x(0),
            grid.y(1) - grid.y(0),
            self.parameter,
        ];

        let mut results = Vec::with_capacity(pixel_count);
        for first_pixel in (0..pixel_count).step_by(batch_size) {
            let batch_pixels = batch_size.min(pixel_count - first_pixel);
            for first_step in (0..self.max_steps).step_by(steps_per_dispatch) {
                let end_step = self.max_steps.min(first_step + steps_per_dispatch);
                let integers = [
                    first_pixel,
                    batch_pixels,
                    grid.width,
                    first_step,
                    end_step,
                    self.max_steps,
                ];
                kernel.dispatch(batch_pixels, Uniforms::new(&integers, &floats))?;
            }
            let words = gpu.read_and_clear(&result_buffer, batch_pixels)?;
            results.extend(words.into_iter().map(f32::from_bits));
        }
        Ok(results)
    }
}
