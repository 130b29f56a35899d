//! The traps: points whose nearness gives a point its tone.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use kurbo::{Point, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::geometry::portable_rotation;
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;

/// Four traps lie in these directions, in the order of their weights.
const QUADRANTS: [Vec2; 4] = [
    Vec2::new(1.0, 1.0),
    Vec2::new(-1.0, 1.0),
    Vec2::new(-1.0, -1.0),
    Vec2::new(1.0, -1.0),
];

/// One trap alone would have the whole share at every point.
const COUNT_RANGE: RangeInclusive<usize> = 2..=64;
const PLACE_RANGE: RangeInclusive<f64> = -100.0..=100.0;
const SPREAD_RANGE: RangeInclusive<f64> = 0.001..=100.0;
const POWER_RANGE: RangeInclusive<f64> = 0.01..=64.0;
const DECAY_RANGE: RangeInclusive<f64> = 0.0..=1.2;
const WEIGHT_RANGE: RangeInclusive<f64> = -1e6..=1e6;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Traps {
    /// How many traps lie on a circle, with the first at the upper right.
    #[schemars(transform = schema_range(COUNT_RANGE))]
    count: Option<usize>,
    /// The x and y of each trap, in place of `count` and `spread`.
    #[schemars(transform = schema_range(PLACE_RANGE))]
    at: Option<Vec<[f64; 2]>>,
    /// How far the first trap lies from the axes.
    #[schemars(transform = schema_range(SPREAD_RANGE))]
    spread: f64,
    /// Of each trap's share of the inverse distances.
    #[schemars(transform = schema_range(POWER_RANGE))]
    power: f64,
    /// Each step counts this much of the one before.
    #[schemars(transform = schema_range(DECAY_RANGE))]
    pub decay: f64,
    /// Of the traps, anticlockwise from the upper right.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    weights: Vec<f64>,
}

impl Default for Traps {
    fn default() -> Self {
        Self {
            count: None,
            at: None,
            spread: 0.5,
            power: 2.0,
            decay: 0.9,
            weights: vec![1.0; 4],
        }
    }
}

impl Traps {
    fn places(&self) -> Vec<Vec2> {
        if let Some(places) = &self.at {
            return places.iter().map(|&[x, y]| Vec2::new(x, y)).collect();
        }
        match self.count {
            None | Some(4) => QUADRANTS.map(|it| it * self.spread).into(),
            Some(count) => {
                let first = Point::new(self.spread, self.spread);
                let turn = |index: usize| portable_rotation(TAU * index as f64 / count as f64);
                (0..count).map(|it| (turn(it) * first).to_vec2()).collect()
            }
        }
    }

    /// Tells whether the recipe gives the traps a number or places of its own.
    pub fn are_moved(&self) -> bool {
        self.count.is_some() || self.at.is_some()
    }

    pub fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        if self.at.is_some() && (self.count.is_some() || self.spread != Self::default().spread) {
            monitor.warn("`count` and `spread` have no effect on traps whose places `at` gives");
        }
    }

    /// Checks every key, and gives each trap its weight.
    pub fn resolve(&mut self) -> Result<()> {
        if let Some(count) = self.count {
            in_range("count", count, COUNT_RANGE)?;
        }
        if let Some(places) = &self.at {
            in_range("at", places.len(), COUNT_RANGE)
                .map_err(|error| error.with_help("list from 2 to 64 points, each as [x, y]"))?;
            for &coordinate in places.as_flattened() {
                in_range("at", coordinate, PLACE_RANGE)?;
            }
        }
        let count = self.places().len();
        if let Some(&first) = self.weights.first()
            && self.weights.iter().all(|&weight| weight == first)
        {
            self.weights = vec![first; count];
        }
        if self.weights.len() != count {
            let given = self.weights.len();
            return Err(
                Error::input(format!("there are {count} traps, but {given} weights"))
                    .with_help("give one for each trap, or one for all")
                    .under("weights"),
            );
        }
        in_range("spread", self.spread, SPREAD_RANGE)?;
        in_range("power", self.power, POWER_RANGE)?;
        in_range("decay", self.decay, DECAY_RANGE)?;
        for &weight in &self.weights {
            in_range("weights", weight, WEIGHT_RANGE)?;
        }
        Ok(())
    }

    /// Adds a point's tone to the graph. Each trap has a share of the sum of the inverse distances,
    /// and the tone is the weighted sum of a power of those shares.
    pub fn add_tone(&self, graph: &mut Graph, point: [NodeId; 2]) -> NodeId {
        let one = graph.constant(1.0);
        let mut inverse_distances = Vec::new();
        for place in self.places() {
            let distance = add_distance(graph, point, place);
            inverse_distances.push(graph.binary(Binary::Div, one, distance));
        }
        let total = add_sum(graph, &inverse_distances);
        let inverse_total = graph.binary(Binary::Div, one, total);

        let mut terms = Vec::new();
        for (inverse_distance, &weight) in inverse_distances.into_iter().zip(&self.weights) {
            let share = graph.mul(inverse_distance, inverse_total);
            let raised = graph.binary_with_constant(Binary::Pow, share, self.power);
            terms.push(graph.scale(weight, raised));
        }
        add_sum(graph, &terms)
    }
}

fn add_distance(graph: &mut Graph, [x, y]: [NodeId; 2], trap: Vec2) -> NodeId {
    let dx = graph.binary_with_constant(Binary::Sub, x, trap.x);
    let dy = graph.binary_with_constant(Binary::Sub, y, trap.y);
    let dx_squared = graph.mul(dx, dx);
    let dy_squared = graph.mul(dy, dy);
    // The tiny addend keeps a point on a trap from dividing by 0.
    let dx_squared = graph.binary_with_constant(Binary::Add, dx_squared, 1e-30);
    let squared = graph.add(dx_squared, dy_squared);
    graph.unary(Unary::Sqrt, squared)
}

/// Adds the sum of one or more terms to the graph.
fn add_sum(graph: &mut Graph, terms: &[NodeId]) -> NodeId {
    let mut sum = terms[0];
    for &term in &terms[1..] {
        sum = graph.add(sum, term);
    }
    sum
}
