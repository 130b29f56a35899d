//! The preview's pixels on the GPU.

use std::ops::Range;

use super::ExpandingSystem;
use crate::raster::PixelGrid;
use crate::raster::gpu::pixel_orbits::Orbits;
use crate::raster::gpu::{Fault, Gpu};

impl Gpu {
    pub fn tones(
        &self,
        system: &ExpandingSystem,
        grid: &PixelGrid,
        rows: Range<usize>,
    ) -> Result<Vec<f32>, Fault> {
        let rule = include_str!("traps.wgsl");
        self.follow(
            &Orbits {
                graph: &system.graph,
                step: system.step,
                steps: system.depth,
                rule,
                parameter: system.decay,
            },
            grid,
            rows,
        )
    }
}
