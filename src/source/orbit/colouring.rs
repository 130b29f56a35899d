//! A tone for each point of an orbit: Algorithms 3 to 5 of the 2011 paper.

use kurbo::{Point, Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, UnderKey};
use crate::geometry::bounds_of;
use crate::key_types::in_range;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Colouring {
    /// From the centre of the bounding box, over half its diagonal.
    #[default]
    Distance,
    Iteration,
    /// The mean of the two.
    Mixed,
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
    Minkowski(f64),
}

impl Metric {
    pub fn check(self) -> Result<()> {
        let Self::Minkowski(order) = self else {
            return Ok(());
        };
        in_range("minkowski", order, 0.1..=100.0).under("metric")
    }

    fn length(self, v: Vec2) -> f64 {
        let (x, y) = (v.x.abs(), v.y.abs());
        match self {
            Self::Euclidean => v.hypot2().sqrt(),
            Self::Taxicab => x + y,
            Self::Maximum => x.max(y),
            Self::Minkowski(p) => libm::pow(libm::pow(x, p) + libm::pow(y, p), 1.0 / p),
        }
    }
}

/// The tones of one orbit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OrbitTones {
    colouring: Colouring,
    metric: Metric,
    centre: Point,
    /// Distances are measured in the box's own size, so that a high order cannot overflow.
    unit: f64,
    reach: f64,
}

impl OrbitTones {
    pub(super) fn new(bounds: Rect, colouring: Colouring, metric: Metric) -> Self {
        let unit = bounds.size().max_side().max(f64::MIN_POSITIVE);
        let reach = metric
            .length(bounds.size().to_vec2() / unit / 2.0)
            .max(f64::MIN_POSITIVE);
        Self {
            colouring,
            metric,
            centre: bounds.center(),
            unit,
            reach,
        }
    }

    /// Of a point that comes a share `late` of the way through the orbit.
    pub fn tone(&self, p: Point, late: f64) -> f64 {
        let far = || (self.metric.length((p - self.centre) / self.unit) / self.reach).min(1.0);
        match self.colouring {
            Colouring::Distance => far(),
            Colouring::Iteration => late,
            Colouring::Mixed => far().midpoint(late),
        }
    }
}

impl super::OrbitSettings {
    pub fn toner(&self, bounds: Rect) -> OrbitTones {
        OrbitTones::new(bounds, self.colouring, self.metric)
    }

    /// Whether a tone depends on when its point came.
    pub fn is_toned_by_time(&self) -> bool {
        self.colouring != Colouring::Distance
    }
}

pub(super) fn tones(points: &[Point], colouring: Colouring, metric: Metric) -> Vec<f32> {
    let toner = OrbitTones::new(
        bounds_of(points.iter().copied()).unwrap_or_default(),
        colouring,
        metric,
    );
    points
        .iter()
        .enumerate()
        .map(|(i, &p)| toner.tone(p, i as f64 / (points.len() - 1).max(1) as f64) as f32)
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
            let tones = tones(&POINTS, Colouring::Distance, metric);
            assert!(
                tones
                    .iter()
                    .zip(expected)
                    .all(|(tone, expected)| (tone - expected).abs() < 1e-6),
                "{tones:?}"
            );
        }
    }

    #[test]
    fn iteration_runs_from_0_to_1_and_mixed_is_the_mean() {
        assert_eq!(
            tones(&POINTS, Colouring::Iteration, Metric::Maximum),
            [0.0, 0.5, 1.0]
        );
        assert_eq!(
            tones(&POINTS, Colouring::Mixed, Metric::Maximum),
            [0.5, 0.625, 1.0]
        );
    }
}
