//! Computes previews on the GPU, through wgpu.
//!
//! Every job keeps within the lowest limits that an adapter may have. Long jobs are split into
//! short dispatches, because a desktop resets a GPU that stays busy for too long.

mod device;
mod ink;
mod pixel_orbits;

pub(crate) use device::{
    Gpu, GpuError, MAX_DISPATCH_WORK, MAX_LOOP_STEPS, Uniforms, silence_drivers,
};
pub(super) use ink::count_passes;
pub(crate) use pixel_orbits::PixelOrbits;
