//! Estimates how long a machine takes to plot a layer.
//!
//! The model is that of GRBL's and AxiDraw's planners: the pen accelerates at a constant rate, and
//! takes each corner at the speed that the junction deviation allows. A backward pass over a stroke
//! limits each point's speed to what the pen can still brake from, and a forward pass limits it to
//! what the pen can reach.

use kurbo::{Point, Vec2};

use crate::device::MotionLimits;
use crate::drawing::{Layer, ScanLine};
use crate::geometry::{Path, distance, fit_arcs, flatten_moves};

/// Drivers follow curves about this closely, in millimetres.
const FLATNESS: f64 = 0.02;
/// GRBL divides an arc into chords that stay this close to it, by the default of its `$12`.
const ARC_FLATNESS: f64 = 0.002;

/// Returns the device's limits with the layer's own drawing speed.
pub(super) fn motion_for(layer: &Layer, motion: &MotionLimits) -> MotionLimits {
    MotionLimits {
        draw_speed: layer.pen.tool_settings.speed.unwrap_or(motion.draw_speed),
        ..*motion
    }
}

pub(super) fn travel_seconds(from: Point, to: Point, motion: &MotionLimits) -> f64 {
    let travel = SpeedProfile {
        top_speed: motion.travel_speed,
        acceleration: motion.travel_acceleration,
    };
    travel.seconds(distance(from, to), 0.0, 0.0)
}

/// Times scan lines, from the start of the first to the end of the last.
pub(super) fn scan_seconds(lines: &[ScanLine], motion: &MotionLimits) -> f64 {
    let mut seconds = 0.0;
    for line in lines {
        seconds += motion.lower_seconds + motion.lift_seconds;
        seconds += stroke_seconds(&[line.start, line.end], motion);
    }
    for [line, next] in lines.array_windows() {
        seconds += travel_seconds(line.end, next.start, motion);
    }
    seconds
}

/// Returns where the pen is when a layer is done, if it has anything to draw.
pub(super) fn layer_end(layer: &Layer) -> Option<Point> {
    let after_paths = layer.outlines().last().map(|path| path.end());
    after_paths.or(layer.scan_lines.last().map(|line| line.end))
}

/// Times the trip from `start` through all of a layer. An engraving is repeated whole for each
/// pass, and a path is repeated before the next is begun.
pub(super) fn layer_seconds(layer: &Layer, start: Point, motion: &MotionLimits) -> f64 {
    let motion = &motion_for(layer, motion);
    let passes = layer.passes() as f64;
    let mut pen = start;
    let mut seconds = 0.0;
    let mut add_passes = |from: Point, to: Point, one_pass: f64| {
        seconds += travel_seconds(pen, from, motion) + passes * one_pass;
        seconds += (passes - 1.0) * travel_seconds(to, from, motion);
        pen = to;
    };
    let lines = &layer.scan_lines;
    if let (Some(first), Some(last)) = (lines.first(), lines.last()) {
        add_passes(first.start, last.end, scan_seconds(lines, motion));
    }
    let time_one_pass = |path: &Path| {
        let mut one_pass = motion.lower_seconds + motion.lift_seconds;
        if !path.is_dot() {
            one_pass += path_seconds(path, motion);
        }
        one_pass
    };
    for (path, one_pass) in layer.measured_outlines(time_one_pass) {
        add_passes(path.start(), path.end(), one_pass);
    }
    seconds
}

/// Times a path from rest to rest, with the pen down throughout.
pub(super) fn path_seconds(path: &Path, motion: &MotionLimits) -> f64 {
    let chords = if motion.follows_arcs {
        flatten_moves(path.start(), &fit_arcs(path), ARC_FLATNESS)
    } else {
        path.flatten(FLATNESS)
    };
    stroke_seconds(&chords.0, motion)
}

struct StraightMove {
    length: f64,
    /// A unit vector.
    direction: Vec2,
}

/// Times a polyline that the pen starts and finishes at rest.
fn stroke_seconds(points: &[Point], motion: &MotionLimits) -> f64 {
    let profile = SpeedProfile {
        top_speed: motion.draw_speed,
        acceleration: motion.draw_acceleration,
    };
    let mut moves = Vec::with_capacity(points.len());
    for ends in points.windows(2) {
        let length = distance(ends[0], ends[1]);
        if length > 0.0 {
            let direction = (ends[1] - ends[0]) / length;
            moves.push(StraightMove { length, direction });
        }
    }

    // Move `i` starts at `speeds[i]` and ends at `speeds[i + 1]`.
    let mut speeds = vec![0f64; moves.len() + 1];
    for i in (1..moves.len()).rev() {
        let cornering = corner_speed(moves[i - 1].direction, moves[i].direction, motion);
        let braking = profile.speed_after(speeds[i + 1], moves[i].length);
        speeds[i] = profile.top_speed.min(cornering).min(braking);
    }
    let mut seconds = 0.0;
    for (i, &StraightMove { length, .. }) in moves.iter().enumerate() {
        speeds[i + 1] = speeds[i + 1].min(profile.speed_after(speeds[i], length));
        seconds += profile.seconds(length, speeds[i], speeds[i + 1]);
    }
    seconds
}

/// Returns the speed on an arc that rounds the corner and misses it by the junction deviation.
fn corner_speed(incoming: Vec2, outgoing: Vec2, motion: &MotionLimits) -> f64 {
    let half_angle_sine = (0.5 + 0.5 * incoming.dot(outgoing)).clamp(0.0, 1.0).sqrt();
    let deviation = motion.cornering.0;
    (motion.draw_acceleration * deviation * half_angle_sine / (1.0 - half_angle_sine)).sqrt()
}

/// A trapezoidal profile: the pen accelerates, cruises if it reaches its top speed, and brakes.
struct SpeedProfile {
    top_speed: f64,
    acceleration: f64,
}

impl SpeedProfile {
    /// Returns the speed after accelerating over `length`, without regard to the top speed.
    fn speed_after(&self, speed: f64, length: f64) -> f64 {
        (speed * speed + 2.0 * self.acceleration * length).sqrt()
    }

    /// Times one straight move.
    fn seconds(&self, length: f64, start_speed: f64, end_speed: f64) -> f64 {
        let mean_square = (start_speed * start_speed).midpoint(end_speed * end_speed);
        let peak = (self.acceleration * length + mean_square)
            .sqrt()
            .min(self.top_speed);
        let cruise_length = (length - (peak * peak - mean_square) / self.acceleration).max(0.0);
        (2.0 * peak - start_speed - end_speed) / self.acceleration + cruise_length / self.top_speed
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::Length;

    #[track_caller]
    fn assert_seconds(points: &[(f64, f64)], cornering: f64, expected: f64) {
        let motion = MotionLimits {
            draw_speed: 50.0,
            draw_acceleration: 100.0,
            cornering: Length(cornering),
            ..MotionLimits::default()
        };
        let points: Vec<Point> = points.iter().map(|&point| point.into()).collect();
        let seconds = stroke_seconds(&points, &motion);
        assert!((seconds - expected).abs() < 1e-9, "{seconds}");
    }

    #[test]
    fn straight_moves_follow_the_equations_of_motion() {
        // A line on which the top speed is reached takes L/v + v/a, however it is divided.
        assert_seconds(&[(0.0, 0.0), (100.0, 0.0)], 0.05, 2.5);
        let divided = [(0.0, 0.0), (1.0, 0.0), (97.0, 0.0), (100.0, 0.0)];
        assert_seconds(&divided, 0.05, 2.5);
        // A shorter line takes 2√(L/a).
        assert_seconds(&[(0.0, 0.0), (4.0, 0.0)], 0.05, 0.4);
    }

    #[test]
    fn corners_slow_the_pen_by_their_angle() {
        assert_seconds(&[(0.0, 0.0), (100.0, 0.0), (0.0, 0.0)], 1.0, 5.0);
        // A right angle is taken at c = √(aδ(1 + √2)), and slowing to that costs (v − c)²/av.
        let corner = (100.0 * (1.0 + 2f64.sqrt())).sqrt();
        let expected = 4.5 + (50.0 - corner).powi(2) / 5000.0;
        assert_seconds(&[(0.0, 0.0), (100.0, 0.0), (100.0, 100.0)], 1.0, expected);
    }
}
