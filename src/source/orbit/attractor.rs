//! A chaotic attractor, in the form that parallel walks need on the CPU and on the GPU.

use kurbo::Rect;

use crate::formula::{Graph, NodeId, SimdTape};

/// Walks that start at the same point have moved apart after this many steps, which are not
/// counted.
pub(super) const WARM_UP_STEPS: usize = 64;
/// The jitter is this share of the largest coordinate, which is some 16 rounding errors of `f32`.
const RELATIVE_JITTER: f64 = 2e-6;

#[derive(Clone)]
pub(super) struct Attractor {
    /// The inputs are x, y, and a uniform random number from 0 to 1 that picks the map.
    pub graph: Graph,
    /// The next x and y.
    pub step: [NodeId; 2],
    /// Whether there is a choice of maps, so that each step needs its random number.
    pub is_random: bool,
    /// Points of the recipe's own orbit, from which walks start.
    pub start_points: Vec<[f32; 2]>,
    pub bounds: Rect,
}

impl Attractor {
    pub fn compile(&self) -> SimdTape<f32, 3, 2> {
        SimdTape::compile(&self.graph, self.step)
    }

    /// Returns the size of the random shift that a walk gets now and then. Without it, a walk in
    /// `f32` would soon fall into a short cycle.
    pub fn jitter(&self) -> f32 {
        let Rect { x0, y0, x1, y1 } = self.bounds;
        let magnitude = x0.abs().max(y0.abs()).max(x1.abs()).max(y1.abs());
        (RELATIVE_JITTER * magnitude) as f32
    }

    /// Returns a box well around the attractor. A walk that leaves it has escaped, and is
    /// restarted.
    pub fn escape_bounds(&self) -> Rect {
        self.bounds.inset(self.bounds.size().max_side())
    }
}
