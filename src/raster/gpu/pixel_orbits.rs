//! Pictures in which each pixel follows its own orbit.

use std::ops::Range;

use super::{DISPATCH, Fault, Gpu, MAX_TURNS, settings};
use crate::formula::{Graph, NodeId, SimdTape};
use crate::raster::PixelGrid;

/// A formula for the next point and one more number, and what a shader does with that number.
pub(crate) struct Orbits<'a> {
    pub graph: &'a Graph,
    pub step: [NodeId; 3],
    pub steps: usize,
    /// Defines `settle`.
    pub rule: &'a str,
    /// What the rule knows as `job.parameter`.
    pub parameter: f64,
}

impl Gpu {
    pub fn follow(
        &self,
        orbits: &Orbits<'_>,
        grid: &PixelGrid,
        rows: Range<usize>,
    ) -> Result<Vec<f32>, Fault> {
        let cost = SimdTape::<f32, 4, 3>::compile(orbits.graph, orbits.step).cost() + 10;
        let (pixels, turns) = (
            rows.len() * grid.width,
            orbits
                .steps
                .min(MAX_TURNS)
                .min(DISPATCH / 4096 / cost)
                .max(1),
        );
        let batch = (DISPATCH / (cost * turns)).clamp(1, 1 << 21).min(pixels);
        let (places, results) = (self.storage(4 * batch), self.storage(batch));
        let source = orbits.graph.to_wgsl(&orbits.step) + include_str!("follow.wgsl") + orbits.rule;
        let kernel = self.kernel(&source, &[&places, &results])?;
        let frame = [
            grid.x(0),
            grid.y(rows.start),
            grid.x(1) - grid.x(0),
            grid.y(1) - grid.y(0),
            orbits.parameter,
        ];
        let mut all = Vec::with_capacity(pixels);
        for first in (0..pixels).step_by(batch) {
            let count = batch.min(pixels - first);
            for from in (0..orbits.steps).step_by(turns) {
                kernel.run(
                    count,
                    settings(
                        &[
                            first,
                            count,
                            grid.width,
                            from,
                            orbits.steps.min(from + turns),
                            orbits.steps,
                        ],
                        &frame,
                    ),
                )?;
            }
            all.extend(self.take(&results, count)?.into_iter().map(f32::from_bits));
        }
        Ok(all)
    }
}
