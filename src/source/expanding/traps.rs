//! Four traps, whose nearness gives a point its tone.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::key_types::in_range;

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Traps {
    /// How far the traps lie from the axes.
    spread: f64,
    /// Of each trap's share of the inverse distances.
    power: f64,
    /// Each step counts this much of the one before.
    pub decay: f64,
    /// Of the traps, anticlockwise from the upper right.
    weights: [f64; 4],
}

impl Default for Traps {
    fn default() -> Self {
        Self {
            spread: 0.5,
            power: 2.0,
            decay: 0.9,
            weights: [1.0; 4],
        }
    }
}

impl Traps {
    pub fn check(&self) -> Result<()> {
        in_range("spread", self.spread, 0.001..=100.0)?;
        in_range("power", self.power, 0.01..=64.0)?;
        in_range("decay", self.decay, 0.0..=1.2)?;
        self.weights
            .iter()
            .try_for_each(|&weight| in_range("weights", weight, -1e6..=1e6))
    }

    /// The weighted sum of a power of each trap's share of the inverse distances.
    pub fn add_to(&self, graph: &mut Graph, p: [NodeId; 2]) -> NodeId {
        let one = graph.constant(1.0);
        let nearness =
            [[1.0, 1.0], [-1.0, 1.0], [-1.0, -1.0], [1.0, -1.0]].map(|corner: [f64; 2]| {
                let [x, y] = [0, 1].map(|part| {
                    graph.binary_with_constant(Binary::Sub, p[part], self.spread * corner[part])
                });
                let [xx, yy] = [x, y].map(|part| graph.mul(part, part));
                // A point on a trap must not divide by 0.
                let xx = graph.binary_with_constant(Binary::Add, xx, 1e-30);
                let squared = graph.add(xx, yy);
                let distance = graph.unary(Unary::Sqrt, squared);
                graph.binary(Binary::Div, one, distance)
            });
        let all = nearness[1..]
            .iter()
            .fold(nearness[0], |sum, &near| graph.add(sum, near));
        let whole = graph.binary(Binary::Div, one, all);
        let terms = [0, 1, 2, 3].map(|k| {
            let share = graph.mul(nearness[k], whole);
            let raised = graph.binary_with_constant(Binary::Pow, share, self.power);
            graph.scale(self.weights[k], raised)
        });
        terms[1..]
            .iter()
            .fold(terms[0], |sum, &term| graph.add(sum, term))
    }
}
