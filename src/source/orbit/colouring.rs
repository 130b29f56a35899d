//! Gives each point of an orbit a tone from 0 to 1, by Algorithms 3 to 5 of Gdawiec, Kotarski and
//! Lisowska (2011).

use std::ops::RangeInclusive;

use kurbo::{Point, Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, UnderKey};
use crate::geometry::bounds_of;
use crate::key_types::{in_range, schema_range};

const MINKOWSKI_RANGE: RangeInclusive<f64> = 0.1..=100.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum OrbitColouring {
    /// From the centre of the bounding box, over half its diagonal.
    #[default]
    Distance,
    Iteration,
    /// The mean of the two.
    Mixed,
    /// The logarithm of how densely the points lie.
    Density,
}

impl OrbitColouring {
    /// Tells whether a point's tone depends on when the orbit reached it.
    pub fn depends_on_time(self) -> bool {
        matches!(self, Self::Iteration | Self::Mixed)
    }

    pub fn follows_distance(self) -> bool {
        matches!(self, Self::Distance | Self::Mixed)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Metric {
    #[default]
    Euclidean,
    #[serde(alias = "manhattan")]
    Taxicab,
    #[serde(alias = "chebyshev")]
    Maximum,
    /// With its order p.
    Minkowski(#[schemars(transform = schema_range(MINKOWSKI_RANGE))] f64),
}

impl Metric {
    pub fn check(self) -> Result<()> {
        let Self::Minkowski(order) = self else {
            return Ok(());
        };
        in_range("minkowski", order, MINKOWSKI_RANGE).under("metric")
    }

    fn length(self, vector: Vec2) -> f64 {
        let x = vector.x.abs();
        let y = vector.y.abs();
        match self {
            Self::Euclidean => vector.hypot2().sqrt(),
            Self::Taxicab => x + y,
            Self::Maximum => x.max(y),
            Self::Minkowski(p) => libm::pow(libm::pow(x, p) + libm::pow(y, p), 1.0 / p),
        }
    }
}

/// A colouring that has been fitted to the bounds of one orbit.
#[derive(Debug, Clone, Copy)]
pub(super) struct OrbitTones {
    colouring: OrbitColouring,
    metric: Metric,
    centre: Point,
    /// Offsets are divided by this size of the bounds, so that a high order cannot overflow.
    unit: f64,
    /// The distance from the centre to a corner, in that unit.
    half_diagonal: f64,
}

impl OrbitTones {
    pub fn new(bounds: Rect, colouring: OrbitColouring, metric: Metric) -> Self {
        let unit = bounds.size().max_side().max(f64::MIN_POSITIVE);
        let to_corner = bounds.size().to_vec2() / unit / 2.0;
        Self {
            colouring,
            metric,
            centre: bounds.center(),
            unit,
            half_diagonal: metric.length(to_corner).max(f64::MIN_POSITIVE),
        }
    }

    /// Returns the tone of a point. `time` runs from 0 at the orbit's start to 1 at its end.
    pub fn tone(&self, point: Point, time: f64) -> f64 {
        match self.colouring {
            // Density is not a property of one point, so a `DensityMap` gives those tones.
            OrbitColouring::Distance | OrbitColouring::Density => self.relative_distance(point),
            OrbitColouring::Iteration => time,
            OrbitColouring::Mixed => self.relative_distance(point).midpoint(time),
        }
    }

    fn relative_distance(&self, point: Point) -> f64 {
        let offset = (point - self.centre) / self.unit;
        (self.metric.length(offset) / self.half_diagonal).min(1.0)
    }
}

/// Returns the tone of each point of an orbit.
pub(super) fn tones(points: &[Point], colouring: OrbitColouring, metric: Metric) -> Vec<f32> {
    let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
    let orbit_tones = OrbitTones::new(bounds, colouring, metric);
    let steps = points.len().saturating_sub(1).max(1) as f64;
    points
        .iter()
        .enumerate()
        .map(|(i, &point)| orbit_tones.tone(point, i as f64 / steps) as f32)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const POINTS: [Point; 3] = [
        Point::new(-4.0, -3.0),
        Point::new(0.0, 3.0),
        Point::new(4.0, 0.0),
    ];

    #[test]
    fn distance_is_a_share_of_half_the_diagonal_in_each_metric() {
        let cubic = 91f32.cbrt();
        for (metric, expected) in [
            (Metric::Euclidean, [1.0, 0.6, 0.8]),
            (Metric::Taxicab, [1.0, 3.0 / 7.0, 4.0 / 7.0]),
            (Metric::Maximum, [1.0, 0.75, 1.0]),
            (Metric::Minkowski(3.0), [1.0, 3.0 / cubic, 4.0 / cubic]),
        ] {
            let tones = tones(&POINTS, OrbitColouring::Distance, metric);
            for (tone, expected) in tones.iter().zip(expected) {
                assert!((tone - expected).abs() < 1e-6, "{metric:?}: {tones:?}");
            }
        }
    }

    #[test]
    fn iteration_runs_from_0_to_1_and_mixed_is_the_mean() {
        assert_eq!(
            tones(&POINTS, OrbitColouring::Iteration, Metric::Maximum),
            [0.0, 0.5, 1.0]
        );
        assert_eq!(
            tones(&POINTS, OrbitColouring::Mixed, Metric::Maximum),
            [0.5, 0.625, 1.0]
        );
    }
}
