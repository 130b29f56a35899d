//! The preview's pixels on the GPU.

use std::ops::Range;

use super::EscapeField;
use crate::raster::PixelGrid;
use crate::raster::gpu::pixel_orbits::Orbits;
use crate::raster::gpu::{Fault, Gpu};

impl Gpu {
    pub fn counts(
        &self,
        field: &EscapeField,
        grid: &PixelGrid,
        rows: Range<usize>,
    ) -> Result<Vec<u16>, Fault> {
        let (rule, parameter) = (include_str!("escape.wgsl"), f64::from(field.escapes));
        let orbits = Orbits {
            graph: &field.graph,
            step: field.step,
            steps: field.max_steps.into(),
            rule,
            parameter,
        };
        Ok(self
            .follow(&orbits, grid, rows)?
            .into_iter()
            .map(|count| count as u16)
            .collect())
    }
}
