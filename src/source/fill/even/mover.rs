//! Seats, moves and grows one motif at a time. No step ever breaks the gap.

use kurbo::{Affine, Point, Vec2};

use super::crowding::Crowding;
use super::kind::MotifKind;
use super::scene::{MovableMotif, PlacedMotifs};
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::source::fill::packer::upright_pose;
use crate::source::fill::pose::Pose;
use crate::source::fill::rotation::{MotifOrienter, TurnAndMirror, turning};

/// A motif tries this many small moves in one sweep, and this many when it is seated.
const MOVES_PER_SWEEP: usize = 22;
const MOVES_PER_SEATING: usize = 30;
/// The first of them is up to this share of its radius.
const STEP_IN_RADII: f64 = 0.14;
/// The step is multiplied by these after a move that helps, and after one that does not.
const STEP_AFTER_GAIN: f64 = 1.4;
const STEP_AFTER_LOSS: f64 = 0.88;
/// In all, a motif travels at most this many first steps from where it was.
const TRAVEL_IN_STEPS: f64 = 2.5;
/// Of the moves that helped, this many of the last get the exact test.
const EXACT_TESTS: usize = 2;
/// Seating compares this many attitudes and places, and follows up this many of the best.
const SEATING_STARTS: usize = 10;
const SEATING_FOLLOW_UPS: usize = 2;
/// A motif that cannot take its whole growth tries this share of it.
const LESSER_GROWTH: f64 = 0.3;

pub(super) struct MotifMover<'a> {
    pub scene: PlacedMotifs<'a>,
    pub random: Random,
    orienter: MotifOrienter<'a>,
}

impl<'a> MotifMover<'a> {
    pub fn new(scene: PlacedMotifs<'a>, orienter: MotifOrienter<'a>, random: Random) -> Self {
        Self {
            scene,
            random,
            orienter,
        }
    }

    fn body_at(
        &mut self,
        kind: &'a MotifKind<'a>,
        centroid: Point,
        attitude: TurnAndMirror,
        scale: f64,
    ) -> MovableMotif<'a> {
        let angle = self.orienter.angle(attitude, centroid);
        let shown_scale = scale * self.scene.chart_scale(centroid);
        let to_page = Affine::translate(centroid.to_vec2())
            * turning(angle, attitude.is_mirrored)
            * Affine::scale(shown_scale)
            * Affine::translate(-kind.motif.centroid.to_vec2());
        let upright = upright_pose(kind.motif, scale * scale, self.scene.region.gap);
        MovableMotif {
            kind,
            attitude,
            angle,
            scale,
            pose: Pose {
                to_page,
                scale: shown_scale,
                ..upright
            },
            stabiliser: None,
        }
    }

    /// Draws a vector whose two parts lie between −1 and 1.
    pub fn jitter(&mut self) -> Vec2 {
        let x = 2.0 * self.random.unit() - 1.0;
        let y = 2.0 * self.random.unit() - 1.0;
        Vec2::new(x, y)
    }

    /// Seeks a pose near a place that keeps the gap, for a motif that is not yet in the scene.
    pub fn seat(
        &mut self,
        kind: &'a MotifKind<'a>,
        place: Point,
        scale: f64,
    ) -> Option<MovableMotif<'a>> {
        let radius = kind.radius * scale;
        let placed = self.scene.bodies.len();
        // The mirror image is drawn once, or the one that fits better would be favoured.
        let is_mirrored = self.orienter.draw(placed, &mut self.random).is_mirrored
            && self.scene.region.may_mirror(kind.motif);
        let mut starts = Vec::new();
        for start in 0..SEATING_STARTS {
            let turn = self.orienter.draw(placed, &mut self.random).turn;
            let attitude = TurnAndMirror { turn, is_mirrored };
            let mut body = self.body_at(kind, place, attitude, scale);
            if start > 0 {
                // A curved motif's thickest part, and not its centroid, belongs in the hole's middle.
                let to_thickest = (place - body.pose.anchor()) * self.random.unit();
                let centroid = place + to_thickest + self.jitter() * STEP_IN_RADII * radius;
                body = self.body_at(kind, centroid, attitude, scale);
            }
            let crowding = Crowding::around(&body, None, 0.0, &self.scene);
            starts.push((crowding.at(body.pose.to_page, f64::MAX), body));
        }
        starts.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (_, body)) in starts.into_iter().enumerate() {
            if index < SEATING_FOLLOW_UPS
                && let Some(seated) = self.ease(&body, None, MOVES_PER_SEATING)
            {
                return Some(seated);
            }
            // Near a mirror or a centre, the least crowded pose may meet its own image.
            if (index < SEATING_FOLLOW_UPS || self.scene.region.tiling.is_some())
                && let Some(seated) = self.scene.admit(body, None)
            {
                return Some(seated);
            }
        }
        None
    }

    /// Tries small moves and turns, and returns the least crowded result that keeps the gap.
    fn ease(
        &mut self,
        start: &MovableMotif<'a>,
        own_index: Option<usize>,
        moves: usize,
    ) -> Option<MovableMotif<'a>> {
        let first_step = STEP_IN_RADII * start.radius();
        let travel = TRAVEL_IN_STEPS * first_step;
        let crowding = Crowding::around(start, own_index, travel, &self.scene);
        let free_turns = self.orienter.free_turns();
        let mut least = crowding.at(start.pose.to_page, f64::MAX);
        let mut gains = vec![start.clone()];
        let mut step = first_step;
        for _ in 0..moves {
            let current = &gains[gains.len() - 1];
            let centroid = current.centroid() + self.jitter() * step;
            let mut attitude = current.attitude;
            if let Some(turns) = &free_turns {
                let change = (self.jitter().x * step / start.radius()).to_degrees();
                attitude.turn = (attitude.turn + change).clamp(*turns.start(), *turns.end());
            }
            let mut sum = f64::MAX;
            let moved = self.body_at(start.kind, centroid, attitude, start.scale);
            if (centroid - start.centroid()).hypot2() < travel * travel {
                sum = crowding.at(moved.pose.to_page, least);
            }
            if sum < least {
                least = sum;
                gains.push(moved);
                step = (step * STEP_AFTER_GAIN).min(first_step);
            } else {
                step *= STEP_AFTER_LOSS;
            }
        }
        let best_first = gains.into_iter().skip(1).rev().take(EXACT_TESTS);
        best_first
            .filter_map(|body| self.scene.admit(body, own_index))
            .next()
    }

    /// Eases each motif in turn, and then enlarges it towards the scale that `target` gives it.
    pub fn sweep(
        &mut self,
        target: impl Fn(usize, &MovableMotif<'a>) -> f64,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        for index in 0..self.scene.bodies.len() {
            let start = self.scene.bodies[index].clone();
            let eased = self.ease(&start, Some(index), MOVES_PER_SWEEP);
            let current = eased.as_ref().unwrap_or(&start);
            let grown = self.grown(current, index, target(index, current));
            if let Some(body) = grown.or(eased) {
                self.scene.replace(index, body);
            }
            monitor.check_cancelled()?;
        }
        Ok(())
    }

    fn grown(
        &mut self,
        body: &MovableMotif<'a>,
        index: usize,
        target: f64,
    ) -> Option<MovableMotif<'a>> {
        let scale = body.scale;
        if target <= scale {
            return None;
        }
        for larger in [target, scale + LESSER_GROWTH * (target - scale)] {
            let trial = self.body_at(body.kind, body.centroid(), body.attitude, larger);
            if let Some(admitted) = self.scene.admit(trial, Some(index)) {
                return Some(admitted);
            }
        }
        None
    }
}
