//! The tests that end a point's orbit.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result};
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::key_types::in_range;
use crate::monitor::Monitor;
use crate::source::iteration::Complex;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Kind {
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
    kind: Option<Kind>,
    /// A smaller one gives more levels. `alternative` takes a pair.
    epsilon: Option<Complex>,
    /// A point beyond this has escaped.
    radius: Option<f64>,
    /// The weight of the step in x.
    a: Option<f64>,
    /// The weight of the step in y.
    b: Option<f64>,
    /// The power of the step.
    q: Option<f64>,
    /// The power of the step in y, for `difference`.
    r: Option<f64>,
}

impl StopTest {
    fn kind(&self) -> Kind {
        self.kind.unwrap_or(if self.radius.is_some() {
            Kind::Escape
        } else {
            Kind::Standard
        })
    }

    pub fn escapes(&self) -> bool {
        self.kind() == Kind::Escape
    }

    pub fn is_standard(&self) -> bool {
        self.kind() == Kind::Standard
    }

    /// Each number's key and value, and its default if this kind uses it.
    fn numbers(&mut self) -> [(&'static str, &mut Option<f64>, Option<f64>); 5] {
        let kind = self.kind();
        let weighted =
            matches!(kind, Kind::Maximum | Kind::Alternative | Kind::Difference).then_some(1.0);
        let power = (kind == Kind::Difference).then_some(1.0);
        [
            (
                "radius",
                &mut self.radius,
                (kind == Kind::Escape).then_some(2.0),
            ),
            ("a", &mut self.a, weighted),
            ("b", &mut self.b, weighted),
            (
                "q",
                &mut self.q,
                if kind == Kind::Fractional {
                    Some(0.5)
                } else {
                    power
                },
            ),
            ("r", &mut self.r, power),
        ]
    }

    pub fn resolve(&mut self) -> Result<()> {
        self.kind = Some(self.kind());
        for (key, value, default) in self.numbers() {
            *value = value.or(default);
            let range = match key {
                "radius" => 1e-9..=1e15,
                "a" | "b" => -1e9..=1e9,
                _ => 0.01..=100.0,
            };
            value.map_or(Ok(()), |value| in_range(key, value, range))?;
        }
        if self.escapes() {
            return Ok(());
        }
        let Complex(first, second) = *self.epsilon.get_or_insert(Complex(0.1, 0.0));
        if second != 0.0 && self.kind() != Kind::Alternative {
            return Err(
                Error::input("only the `alternative` test takes two epsilons")
                    .with_help("give one")
                    .under("epsilon"),
            );
        }
        in_range("epsilon", first, 1e-15..=1e15).and(in_range("epsilon", second, 0.0..=1e15))
    }

    pub fn warn(&self, monitor: &Monitor<'_>) {
        let mut all = self.clone();
        let idle = all
            .numbers()
            .into_iter()
            .filter(|(_, value, default)| value.is_some() && default.is_none())
            .map(|it| it.0);
        for key in idle.chain((self.escapes() && self.epsilon.is_some()).then_some("epsilon")) {
            monitor.warn(format!("`{key}` has no effect under this test"));
        }
    }

    /// A number that is negative if the step from `p` to `next` passes.
    pub fn margin(&self, graph: &mut Graph, p: [NodeId; 2], next: [NodeId; 2]) -> NodeId {
        let [radius, a, b, q, r] =
            [self.radius, self.a, self.b, self.q, self.r].map(|value| value.unwrap_or(1.0));
        let Complex(epsilon, second) = self.epsilon.unwrap_or(Complex(0.0, 0.0));
        let apart = |graph: &mut Graph, from: NodeId, to: NodeId| {
            let difference = graph.sub(to, from);
            graph.unary(Unary::Abs, difference)
        };
        let norm = |graph: &mut Graph, parts: [NodeId; 2]| {
            let [x, y] = parts.map(|part| graph.mul(part, part));
            graph.add(x, y)
        };
        let moved = [0, 1].map(|part| apart(graph, p[part], next[part]));
        let [dx, dy] =
            [(a, moved[0]), (b, moved[1])].map(|(weight, part)| graph.scale(weight.abs(), part));
        let (measure, bound) = match self.kind() {
            Kind::Standard => {
                let step = [0, 1].map(|part| graph.sub(next[part], p[part]));
                (norm(graph, step), epsilon * epsilon)
            }
            Kind::Pickover => {
                let [before, after] = [p, next].map(|point| norm(graph, point));
                (apart(graph, before, after), epsilon)
            }
            Kind::Fractional => {
                let [x, y] = moved.map(|part| graph.with(Binary::Pow, part, q));
                (graph.add(x, y), libm::pow(epsilon, q))
            }
            Kind::Maximum => (graph.binary(Binary::Max, dx, dy), epsilon),
            Kind::Alternative => {
                let (x, y) = (
                    graph.with(Binary::Sub, dx, epsilon),
                    graph.with(Binary::Sub, dy, if second > 0.0 { second } else { epsilon }),
                );
                return graph.binary(Binary::Min, x, y);
            }
            Kind::Difference => {
                let (x, y) = (
                    graph.with(Binary::Pow, dx, q),
                    graph.with(Binary::Pow, dy, r),
                );
                (apart(graph, x, y), epsilon)
            }
            Kind::Escape => {
                let far = norm(graph, next);
                (graph.unary(Unary::Neg, far), -radius * radius)
            }
        };
        graph.with(Binary::Sub, measure, bound)
    }
}
