//! How long a machine takes: constant acceleration, and corners by junction deviation, as GRBL and AxiDraw plan.

use kurbo::{Point, Vec2};

use crate::device::MotionLimits;
use crate::drawing::Layer;
use crate::geometry::distance;

/// Drivers follow curves about this closely, in millimetres.
const FLATNESS: f64 = 0.02;

/// From the page's corner, through every path, and back.
pub(super) fn layer_seconds(layer: &Layer, motion: &MotionLimits) -> f64 {
    let motion = &MotionLimits {
        draw_speed: layer.pen.tooling.speed.unwrap_or(motion.draw_speed),
        ..*motion
    };
    let travel = |from, to| {
        move_seconds(
            distance(from, to),
            [0.0; 2],
            motion.travel_speed,
            motion.travel_acceleration,
        )
    };
    let (mut at, mut seconds) = (Point::ZERO, 0.0);
    for path in layer.outlines() {
        seconds += travel(at, path.start()) + motion.lower_seconds + motion.lift_seconds;
        if !path.is_dot() {
            seconds += stroke_seconds(&path.flatten(FLATNESS).0, motion);
        }
        at = path.end();
    }
    seconds * f64::from(layer.pen.tooling.passes.unwrap_or(1)) + travel(at, Point::ZERO)
}

fn stroke_seconds(points: &[Point], motion: &MotionLimits) -> f64 {
    let (top, acceleration) = (motion.draw_speed, motion.draw_acceleration);
    let legs: Vec<(f64, Vec2)> = (points
        .windows(2)
        .map(|ends| (distance(ends[0], ends[1]), ends[1] - ends[0])))
    .filter(|&(length, _)| length > 0.0)
    .map(|(length, along)| (length, along / length))
    .collect();
    // The speed at each point: what its corner allows, and what the pen can still brake from.
    let mut speeds = vec![0f64; legs.len() + 1];
    let reachable = |speed: f64, length: f64| (speed * speed + 2.0 * acceleration * length).sqrt();
    for i in (1..legs.len()).rev() {
        let half_sine = (0.5 + 0.5 * legs[i - 1].1.dot(legs[i].1))
            .clamp(0.0, 1.0)
            .sqrt();
        let corner = (acceleration * motion.cornering.0 * half_sine / (1.0 - half_sine)).sqrt();
        speeds[i] = top.min(corner).min(reachable(speeds[i + 1], legs[i].0));
    }
    let mut seconds = 0.0;
    for (i, &(length, _)) in legs.iter().enumerate() {
        speeds[i + 1] = speeds[i + 1].min(reachable(speeds[i], length));
        seconds += move_seconds(length, [speeds[i], speeds[i + 1]], top, acceleration);
    }
    seconds
}

/// One straight move between two speeds.
fn move_seconds(length: f64, [from, to]: [f64; 2], top: f64, acceleration: f64) -> f64 {
    let ends = (from * from).midpoint(to * to);
    let peak = (acceleration * length + ends).sqrt().min(top);
    let cruise = (length - (peak * peak - ends) / acceleration).max(0.0);
    (2.0 * peak - from - to) / acceleration + cruise / top
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::Length;

    fn seconds(points: &[(f64, f64)], cornering: f64) -> f64 {
        let motion = MotionLimits {
            draw_speed: 50.0,
            draw_acceleration: 100.0,
            cornering: Length(cornering),
            ..MotionLimits::default()
        };
        stroke_seconds(
            &points.iter().map(|&p| p.into()).collect::<Vec<_>>(),
            &motion,
        )
    }

    #[test]
    fn straight_moves_follow_the_equations_of_motion() {
        // L/v + v/a where top speed is reached, however the line is divided; else 2√(L/a).
        assert!((seconds(&[(0.0, 0.0), (100.0, 0.0)], 0.05) - 2.5).abs() < 1e-9);
        assert!(
            (seconds(&[(0.0, 0.0), (1.0, 0.0), (97.0, 0.0), (100.0, 0.0)], 0.05) - 2.5).abs()
                < 1e-9
        );
        assert!((seconds(&[(0.0, 0.0), (4.0, 0.0)], 0.05) - 0.4).abs() < 1e-9);
    }

    #[test]
    fn corners_slow_the_pen_by_their_angle() {
        assert!((seconds(&[(0.0, 0.0), (100.0, 0.0), (0.0, 0.0)], 1.0) - 5.0).abs() < 1e-9);
        // A right angle is taken at √(aδ(1 + √2)), and slowing to it costs (v − c)²/av.
        let corner = (100.0 * (1.0 + 2f64.sqrt())).sqrt();
        let expected = 4.5 + (50.0 - corner).powi(2) / 5000.0;
        assert!(
            (seconds(&[(0.0, 0.0), (100.0, 0.0), (100.0, 100.0)], 1.0) - expected).abs() < 1e-9
        );
    }
}
