//! Weighs drawing a short way twice against lifting the pen, by the estimate of time.

use kurbo::Point;

use super::time;
use crate::device::MotionLimits;
use crate::geometry::{CutEffect, Path, ShortOverlap};

/// What the moves of one layer's pen cost in time.
pub(super) struct PenCosts {
    motion: MotionLimits,
}

impl PenCosts {
    pub fn new(motion: MotionLimits) -> Self {
        Self { motion }
    }

    /// Times a path from rest to rest, without lowering or lifting the pen.
    pub fn draw_seconds(&self, path: &Path) -> f64 {
        time::path_seconds(path, &self.motion)
    }

    /// Times lifting the pen, moving it and lowering it again.
    fn hop_seconds(&self, from: Point, to: Point) -> f64 {
        let motion = &self.motion;
        motion.lift_seconds + time::travel_seconds(from, to, motion) + motion.lower_seconds
    }

    /// Tells whether drawing a path again is quicker than a hop from its start to its end.
    pub fn retracing_saves_time(&self, path: &Path) -> bool {
        self.draw_seconds(path) < self.hop_seconds(path.start(), path.end())
    }

    pub fn cutting_saves_time(&self, overlap: &ShortOverlap<'_>) -> bool {
        let motion = &self.motion;
        let stretch = overlap.to_path();
        // The pen may pass through the stretch at speed, and then braking and starting again are
        // no part of what is saved.
        let stop_seconds = motion.draw_speed / motion.draw_acceleration;
        let at_top_speed = stretch.length() / motion.draw_speed;
        let saved = (self.draw_seconds(&stretch) - stop_seconds).max(at_top_speed);
        let added = match overlap.effect {
            CutEffect::Shortens => 0.0,
            // A loop is entered wherever the pen comes by, but an open path only at an end. So
            // the pen may have to cross it, unless a shared edge lets it join its neighbour.
            CutEffect::Opens(ring) if overlap.is_graze => {
                let bounds = ring.bounds();
                let far_corner = Point::new(bounds.x1, bounds.y1);
                stop_seconds + time::travel_seconds(bounds.origin(), far_corner, motion)
            }
            CutEffect::Opens(ring) => ring.bounds().size().max_side() / 2.0 / motion.travel_speed,
            CutEffect::Splits => stop_seconds + self.hop_seconds(stretch.start(), stretch.end()),
        };
        saved > added
    }
}
