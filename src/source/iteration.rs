//! The iteration schemes of fixed-point theory.
//!
//! They are built into a formula's graph, so that every back end has them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::iteration_parameter::{Complex, IterationParameter};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Graph, NodeId, Unary};
use crate::monitor::Monitor;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scheme {
    Picard,
    Mann,
    #[serde(alias = "krasnoselskii", alias = "krasnoselski")]
    Krasnoselskij,
    /// Picard or Krasnoselskij, by a fair coin at each step.
    Random,
    Ishikawa,
    S,
    Noor,
}

/// The keys that choose a scheme, as a recipe gives them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct IterationKeys<'a> {
    pub iteration: Option<Scheme>,
    pub lambda: Option<&'a IterationParameter>,
    pub alpha: Option<&'a IterationParameter>,
    pub beta: Option<&'a IterationParameter>,
    pub gamma: Option<&'a IterationParameter>,
}

/// A scheme with its α, β and γ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Iteration<'a> {
    pub scheme: Scheme,
    parameters: [&'a IterationParameter; 3],
}

/// This stands for a parameter that is not given.
static ONE: IterationParameter = IterationParameter::Constant(Complex(1.0, 0.0));

impl<'a> IterationKeys<'a> {
    /// Lists the parameters that are given.
    pub fn parameters(self) -> impl Iterator<Item = &'a IterationParameter> {
        [self.lambda, self.alpha, self.beta, self.gamma]
            .into_iter()
            .flatten()
    }

    pub fn depend_on_step(self) -> bool {
        self.parameters().any(IterationParameter::is_formula)
    }

    /// Without a name, the scheme is the simplest that uses every parameter given.
    pub fn resolve(self) -> Result<Iteration<'a>> {
        if self.lambda.is_some() && self.alpha.is_some() {
            let error = Error::input("`lambda` and `alpha` are two names for one parameter");
            return Err(error.with_help("keep one of them").under("alpha"));
        }
        let given = [self.lambda.or(self.alpha), self.beta, self.gamma];
        let scheme = self.iteration.unwrap_or(match given {
            [.., Some(_)] => Scheme::Noor,
            [_, Some(_), _] => Scheme::Ishikawa,
            [Some(_), ..] => Scheme::Krasnoselskij,
            _ => Scheme::Picard,
        });
        let first_name = if self.lambda.is_some() {
            "lambda"
        } else {
            "alpha"
        };
        let names = [first_name, "beta", "gamma"];
        for (name, value) in names.iter().zip(given).take(scheme.parameter_count()) {
            if value.is_none() {
                return Err(Error::input(format!("this iteration needs `{name}`"))
                    .with_help(format!(
                        "add `{name} = 0.999`, or another number or complex pair"
                    ))
                    .under("iteration"));
            }
        }
        for (name, value) in names.iter().zip(given) {
            if let Some(value) = value {
                value.check().under(name)?;
            }
        }
        Ok(Iteration {
            scheme,
            parameters: given.map(|value| value.unwrap_or(&ONE)),
        })
    }

    /// Names the keys that are given but that the scheme has no use for.
    pub fn warn_of_unused(self, monitor: &Monitor<'_>) {
        let Some(scheme) = self.iteration else {
            return;
        };
        let keys = [
            ("lambda", self.lambda, 0),
            ("alpha", self.alpha, 0),
            ("beta", self.beta, 1),
            ("gamma", self.gamma, 2),
        ];
        for (key, value, index) in keys {
            if value.is_some() && index >= scheme.parameter_count() {
                monitor.warn(format!("`{key}` has no effect under this iteration"));
            }
        }
    }
}

impl Scheme {
    fn parameter_count(self) -> usize {
        match self {
            Self::Picard => 0,
            Self::Mann | Self::Krasnoselskij | Self::Random => 1,
            Self::Ishikawa | Self::S => 2,
            Self::Noor => 3,
        }
    }
}

impl Iteration<'_> {
    /// Adds the point after `p` under `map`. The step's number is the graph's input `step_input`.
    /// For `Random` this is the Krasnoselskij step, and the caller tosses the coin.
    pub fn step(
        self,
        graph: &mut Graph,
        p: [NodeId; 2],
        step_input: usize,
        map: impl Fn(&mut Graph, [NodeId; 2]) -> Result<[NodeId; 2]>,
    ) -> Result<[NodeId; 2]> {
        let [alpha, beta, gamma] = self.parameters;
        let image = map(graph, p)?;
        let map_blend = |graph: &mut Graph, weight: &IterationParameter, toward: [NodeId; 2]| {
            let weight = weight.add_to(graph, step_input)?;
            let between = blend(graph, weight, p, toward);
            map(graph, between)
        };
        let toward = match self.scheme {
            Scheme::Picard => return Ok(image),
            Scheme::Mann | Scheme::Krasnoselskij | Scheme::Random => image,
            Scheme::Ishikawa | Scheme::S => map_blend(graph, beta, image)?,
            Scheme::Noor => {
                let inner = map_blend(graph, gamma, image)?;
                map_blend(graph, beta, inner)?
            }
        };
        let from = if self.scheme == Scheme::S { image } else { p };
        let weight = alpha.add_to(graph, step_input)?;
        Ok(blend(graph, weight, from, toward))
    }
}

/// Adds the product of a complex factor and `x + iy` to the graph.
fn times(graph: &mut Graph, [real, imaginary]: [NodeId; 2], [x, y]: [NodeId; 2]) -> [NodeId; 2] {
    let rx = graph.mul(real, x);
    let ry = graph.mul(real, y);
    if graph.value(imaginary) == Some(0.0) {
        return [rx, ry];
    }
    let ix = graph.mul(imaginary, x);
    let iy = graph.mul(imaginary, y);
    [graph.sub(rx, iy), graph.add(ry, ix)]
}

/// Adds (1 − weight) · from + weight · to to the graph.
fn blend(
    graph: &mut Graph,
    weight: [NodeId; 2],
    from: [NodeId; 2],
    to: [NodeId; 2],
) -> [NodeId; 2] {
    if weight.map(|part| graph.value(part)) == [Some(1.0), Some(0.0)] {
        return to;
    }
    let one = graph.constant(1.0);
    let rest = [
        graph.sub(one, weight[0]),
        graph.unary(Unary::Neg, weight[1]),
    ];
    let from = times(graph, rest, from);
    let to = times(graph, weight, to);
    [graph.add(from[0], to[0]), graph.add(from[1], to[1])]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Tape;

    /// Takes one step from 1 under T(z) = 3z.
    fn step(keys: IterationKeys<'_>) -> [f64; 2] {
        let mut graph = Graph::default();
        let p = [graph.input(0), graph.input(1)];
        let next = keys
            .resolve()
            .unwrap()
            .step(&mut graph, p, 2, |graph, p| {
                Ok(p.map(|it| graph.scale(3.0, it)))
            })
            .unwrap();
        Tape::compile(&graph, next).run([1.0, 0.0])
    }

    #[test]
    fn each_scheme_matches_its_closed_form() {
        let [alpha, beta, gamma] =
            [0.5, 0.25, 0.125].map(|it| IterationParameter::Constant(Complex(it, 0.0)));
        let keys = IterationKeys {
            alpha: Some(&alpha),
            beta: Some(&beta),
            gamma: Some(&gamma),
            ..IterationKeys::default()
        };
        // u = 1.5 for Ishikawa and S; for Noor v = 1.25 and u = 1.6875.
        for (scheme, expected) in [
            (Scheme::Picard, 3.0),
            (Scheme::Mann, 2.0),
            (Scheme::Krasnoselskij, 2.0),
            (Scheme::Ishikawa, 2.75),
            (Scheme::S, 3.75),
            (Scheme::Noor, 3.03125),
        ] {
            assert_eq!(
                step(IterationKeys {
                    iteration: Some(scheme),
                    ..keys
                }),
                [expected, 0.0],
                "{scheme:?}"
            );
        }
    }

    #[test]
    fn complex_parameters_multiply_as_complex_numbers() {
        // u = 1 + 2i, and (1 − i) + i · 3u = −5 + 2i.
        let i = Some(&IterationParameter::Constant(Complex(0.0, 1.0)));
        assert_eq!(
            step(IterationKeys {
                alpha: i,
                beta: i,
                ..IterationKeys::default()
            }),
            [-5.0, 2.0]
        );
    }

    #[test]
    fn a_missing_parameter_is_named() {
        let keys = IterationKeys {
            iteration: Some(Scheme::S),
            alpha: Some(&ONE),
            ..Default::default()
        };
        assert!(keys.resolve().unwrap_err().message().contains("`beta`"));
    }
}
