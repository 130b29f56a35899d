//! Traces the curve of an attractor that passes through one point of an orbit.
//!
//! A chaotic map stretches a tiny segment along the attractor's curves, and squeezes it across
//! them. So a segment at an earlier point of the orbit is followed until it is about as long as the
//! thread is to be. Its image is then sampled outward from the orbit's own point, by steps that
//! shrink where it bends. Where no step is small enough, the map jumps, and the thread ends.

use kurbo::{Affine, Point, Rect, Vec2};

use super::walker::{OrbitWalker, StepChoice};
use crate::geometry::{distance, segment_distance_squared};

// These lengths are shares of the orbit's size.
/// The segment starts at this length, which is still a million rounding errors.
const FIRST_LENGTH: f64 = 1e-9;
/// At this length it has turned along the attractor, and is still straight. Sampling starts here,
/// which saves the steps before.
const ALIGNED_LENGTH: f64 = 1e-5;
/// A longer segment would no longer follow the attractor closely.
const MAX_SEGMENT_LENGTH: f64 = 1e-3;
/// Samples lie at most this far apart.
const MAX_CHORD: f64 = 0.02;

/// A segment that is not long enough after this many steps is on a regular orbit.
const MAX_STEPS: usize = 3000;
/// A thread's chords stray from it by about this many millimetres at most.
const TOLERANCE: f64 = 0.02;
/// A step this much smaller than the first that still leaps is a jump of the map.
const MIN_STEP_SHARE: f64 = 1e-5;
const MAX_SAMPLES: usize = 20_000;

#[derive(Clone)]
pub(super) struct ThreadTracer<'a> {
    pub walker: OrbitWalker,
    pub orbit: &'a [Point],
    /// The step that led from each point of the orbit to the next.
    pub choices: &'a [StepChoice],
    /// The longer side of the orbit's bounds, in the map's space.
    pub size: f64,
    pub to_page: Affine,
    /// Threads end at the edge of this box on the page.
    pub frame: Rect,
    /// The number of times that the map has been applied to trace threads.
    pub steps_taken: usize,
}

/// A short segment that the orbit's steps from `first` to `last` stretch into a thread.
struct SeedSegment {
    first: usize,
    last: usize,
    direction: Vec2,
    /// The factor by which it is stretched at its middle.
    stretch: f64,
}

impl ThreadTracer<'_> {
    /// Returns a thread of up to `length` millimetres, on the page. There is none if nearby orbits
    /// do not part after the point with the index `start`.
    pub fn trace(&mut self, start: usize, length: f64) -> Option<Vec<Point>> {
        let seed = self.find_seed(start)?;
        let mut thread = self.follow(&seed, -1.0, length / 2.0);
        thread.reverse();
        thread.pop();
        thread.extend(self.follow(&seed, 1.0, length / 2.0));
        Some(thread)
    }

    /// Returns the image of a tiny offset from the orbit's point `index`, for each unit of offset.
    fn derivative(&mut self, index: usize, direction: Vec2) -> Vec2 {
        let offset = FIRST_LENGTH * self.size;
        let image = self
            .walker
            .apply(self.choices[index], self.orbit[index] + offset * direction);
        (image - self.orbit[index + 1]) / offset
    }

    /// Returns the mean logarithm of the factor by which a step changes areas.
    pub fn mean_area_change(&mut self) -> f64 {
        let indices = (0..self.choices.len()).step_by((self.choices.len() / 2000) | 1);
        let count = indices.len();
        let mut total = 0.0;
        for index in indices {
            let along_x = self.derivative(index, Vec2::new(1.0, 0.0));
            let along_y = self.derivative(index, Vec2::new(0.0, 1.0));
            total += libm::log(along_x.cross(along_y).abs()).clamp(-8.0, 8.0);
        }
        total / count as f64
    }

    fn find_seed(&mut self, start: usize) -> Option<SeedSegment> {
        let mut direction = Vec2::new(0.6, 0.8);
        let mut length = FIRST_LENGTH;
        let mut seed: Option<SeedSegment> = None;
        for index in start..self.choices.len().min(start + MAX_STEPS) {
            let image = self.derivative(index, direction);
            let factor = image.hypot2().sqrt();
            if !factor.is_normal() {
                return None;
            }
            direction = image / factor;
            length *= factor;
            if let Some(seed) = &mut seed {
                seed.stretch *= factor;
                seed.last = index + 1;
            } else if length > ALIGNED_LENGTH {
                seed = Some(SeedSegment {
                    first: index + 1,
                    last: index + 1,
                    direction,
                    stretch: 1.0,
                });
            }
            if seed
                .as_ref()
                .is_some_and(|it| it.stretch * ALIGNED_LENGTH > 1.0)
            {
                return seed;
            }
        }
        None
    }

    /// Returns the place on the page to which the seed's point at `offset` is taken.
    fn image(&mut self, seed: &SeedSegment, offset: f64) -> Point {
        let mut point = self.orbit[seed.first] + offset * seed.direction;
        for &choice in &self.choices[seed.first..seed.last] {
            point = self.walker.apply(choice, point);
        }
        self.steps_taken += seed.last - seed.first;
        self.to_page * point
    }

    /// Samples one half of a thread. `sign` chooses which.
    fn follow(&mut self, seed: &SeedSegment, sign: f64, length: f64) -> Vec<Point> {
        let max_chord = MAX_CHORD * self.size * self.to_page.determinant().abs().sqrt();
        let first_step = 0.25 * MAX_CHORD * self.size / seed.stretch;
        let mut step = first_step;
        let mut offset = 0.0;
        let mut remaining = length;
        let mut from = self.image(seed, 0.0);
        let mut points = vec![from];
        for _ in 0..MAX_SAMPLES {
            let is_spent = offset > MAX_SEGMENT_LENGTH * self.size || remaining <= 0.0;
            if is_spent || step < MIN_STEP_SHARE * first_step {
                break;
            }
            let middle = self.image(seed, sign * (offset + step / 2.0));
            let to = self.image(seed, sign * (offset + step));
            let chord = distance(from, to);
            // A middle that is far from halfway shows a fold, or a jump.
            let is_smooth = chord < max_chord
                && distance(middle, from.midpoint(to)) < 0.2 * chord + TOLERANCE
                && segment_distance_squared(middle, from, to) < (4.0 * TOLERANCE).powi(2);
            if !is_smooth {
                step /= 2.0;
                continue;
            }
            if !self.frame.contains(middle) || !self.frame.contains(to) {
                break;
            }
            points.extend([middle, to]);
            remaining -= chord;
            offset += step;
            step *= 1.3;
            from = to;
        }
        points
    }
}
