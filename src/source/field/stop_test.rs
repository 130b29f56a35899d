//! The tests that end a point's orbit.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;
use crate::source::iteration_parameter::Complex;

/// The schema leaves the epsilons unbounded, because the `escape` test takes any and ignores it.
pub(super) const EPSILON_RANGE: RangeInclusive<f64> = 1e-15..=1e15;
pub(super) const SECOND_EPSILON_RANGE: RangeInclusive<f64> = 0.0..=1e15;
const RADIUS_RANGE: RangeInclusive<f64> = 1e-9..=1e15;
const WEIGHT_RANGE: RangeInclusive<f64> = -1e9..=1e9;
const POWER_RANGE: RangeInclusive<f64> = 0.01..=100.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum StopTestKind {
    Standard,
    Pickover,
    Fractional,
    Maximum,
    Alternative,
    Difference,
    Escape,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct StopTest {
    /// What is measured of each step.
    kind: Option<StopTestKind>,
    /// A smaller one gives more levels. `alternative` takes a pair.
    epsilon: Option<Complex>,
    /// A point beyond this has escaped.
    #[schemars(transform = schema_range(RADIUS_RANGE))]
    radius: Option<f64>,
    /// The weight of the step in x.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    a: Option<f64>,
    /// The weight of the step in y.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    b: Option<f64>,
    /// The power of the step.
    #[schemars(transform = schema_range(POWER_RANGE))]
    q: Option<f64>,
    /// The power of the step in y, for `difference`.
    #[schemars(transform = schema_range(POWER_RANGE))]
    r: Option<f64>,
}

/// One of a test's numeric keys.
struct StopTestParameter<'a> {
    name: &'static str,
    value: &'a mut Option<f64>,
    /// There is no default if the test has no use for the key.
    default: Option<f64>,
    range: RangeInclusive<f64>,
}

impl StopTest {
    fn kind(&self) -> StopTestKind {
        match self.kind {
            Some(kind) => kind,
            None if self.radius.is_some() => StopTestKind::Escape,
            None => StopTestKind::Standard,
        }
    }

    pub fn escapes(&self) -> bool {
        self.kind() == StopTestKind::Escape
    }

    pub fn is_standard(&self) -> bool {
        self.kind() == StopTestKind::Standard
    }

    fn number_keys(&mut self) -> [StopTestParameter<'_>; 5] {
        let mut radius = None;
        let mut weight = None;
        let mut q = None;
        let mut r = None;
        match self.kind() {
            StopTestKind::Standard | StopTestKind::Pickover => {}
            StopTestKind::Fractional => q = Some(0.5),
            StopTestKind::Maximum | StopTestKind::Alternative => weight = Some(1.0),
            StopTestKind::Difference => {
                weight = Some(1.0);
                q = Some(1.0);
                r = Some(1.0);
            }
            StopTestKind::Escape => radius = Some(2.0),
        }
        let key = |name, value, default, range| StopTestParameter {
            name,
            value,
            default,
            range,
        };
        [
            key("radius", &mut self.radius, radius, RADIUS_RANGE),
            key("a", &mut self.a, weight, WEIGHT_RANGE),
            key("b", &mut self.b, weight, WEIGHT_RANGE),
            key("q", &mut self.q, q, POWER_RANGE),
            key("r", &mut self.r, r, POWER_RANGE),
        ]
    }

    pub fn resolve(&mut self) -> Result<()> {
        self.kind = Some(self.kind());
        for key in self.number_keys() {
            *key.value = key.value.or(key.default);
            if let Some(value) = *key.value {
                in_range(key.name, value, key.range)?;
            }
        }
        if self.escapes() {
            return Ok(());
        }
        let Complex(first, second) = *self.epsilon.get_or_insert(Complex(0.1, 0.0));
        if second != 0.0 && self.kind() != StopTestKind::Alternative {
            let error = Error::input("only the `alternative` test takes two epsilons");
            return Err(error.with_help("give one").under("epsilon"));
        }
        in_range("epsilon", first, EPSILON_RANGE)?;
        in_range("epsilon", second, SECOND_EPSILON_RANGE)
    }

    /// Names the keys that are given but that the test has no use for.
    pub fn warn(&self, monitor: &Monitor<'_>) {
        for key in self.clone().number_keys() {
            if key.value.is_some() && key.default.is_none() {
                monitor.warn(format!("`{}` has no effect under this test", key.name));
            }
        }
        if self.escapes() && self.epsilon.is_some() {
            monitor.warn("`epsilon` has no effect under this test");
        }
    }

    /// Adds to the graph a number that is negative if the step from `p` to `next` passes.
    pub fn margin(&self, graph: &mut Graph, p: [NodeId; 2], next: [NodeId; 2]) -> NodeId {
        let Complex(epsilon, second_epsilon) = self.epsilon.unwrap_or(Complex(0.0, 0.0));
        let q = self.q.unwrap_or(1.0);
        let dx = absolute_difference(graph, p[0], next[0]);
        let dy = absolute_difference(graph, p[1], next[1]);
        let weighted_dx = graph.scale(self.a.unwrap_or(1.0).abs(), dx);
        let weighted_dy = graph.scale(self.b.unwrap_or(1.0).abs(), dy);

        let (measure, bound) = match self.kind() {
            StopTestKind::Standard => {
                let step = [graph.sub(next[0], p[0]), graph.sub(next[1], p[1])];
                (squared_length(graph, step), epsilon * epsilon)
            }
            StopTestKind::Pickover => {
                let before = squared_length(graph, p);
                let after = squared_length(graph, next);
                (absolute_difference(graph, before, after), epsilon)
            }
            StopTestKind::Fractional => {
                let x = graph.binary_with_constant(Binary::Pow, dx, q);
                let y = graph.binary_with_constant(Binary::Pow, dy, q);
                (graph.add(x, y), libm::pow(epsilon, q))
            }
            StopTestKind::Maximum => (graph.binary(Binary::Max, weighted_dx, weighted_dy), epsilon),
            StopTestKind::Alternative => {
                let epsilon_y = if second_epsilon > 0.0 {
                    second_epsilon
                } else {
                    epsilon
                };
                let x = graph.binary_with_constant(Binary::Sub, weighted_dx, epsilon);
                let y = graph.binary_with_constant(Binary::Sub, weighted_dy, epsilon_y);
                return graph.binary(Binary::Min, x, y);
            }
            StopTestKind::Difference => {
                let x = graph.binary_with_constant(Binary::Pow, weighted_dx, q);
                let y = graph.binary_with_constant(Binary::Pow, weighted_dy, self.r.unwrap_or(1.0));
                (absolute_difference(graph, x, y), epsilon)
            }
            StopTestKind::Escape => {
                let radius = self.radius.unwrap_or(1.0);
                let distance = squared_length(graph, next);
                (graph.unary(Unary::Neg, distance), -radius * radius)
            }
        };
        graph.binary_with_constant(Binary::Sub, measure, bound)
    }
}

fn absolute_difference(graph: &mut Graph, from: NodeId, to: NodeId) -> NodeId {
    let difference = graph.sub(to, from);
    graph.unary(Unary::Abs, difference)
}

fn squared_length(graph: &mut Graph, vector: [NodeId; 2]) -> NodeId {
    let [x, y] = vector.map(|component| graph.mul(component, component));
    graph.add(x, y)
}
