//! The iteration schemes of fixed-point theory.
//!
//! They are built into a formula's graph, so that every back end has them.

use std::fmt;

use schemars::JsonSchema;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result};
use crate::formula::{Graph, NodeId};
use crate::key_types::json_schema_for;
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

/// A number, or a pair `[real, imaginary]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Complex(pub f64, pub f64);

/// The keys that choose a scheme, as a recipe gives them.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct IterationKeys {
    pub iteration: Option<Scheme>,
    pub lambda: Option<Complex>,
    pub alpha: Option<Complex>,
    pub beta: Option<Complex>,
    pub gamma: Option<Complex>,
}

/// A scheme with its α, β and γ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Iteration {
    pub scheme: Scheme,
    alpha: Complex,
    beta: Complex,
    gamma: Complex,
}

impl IterationKeys {
    /// Without a name, the scheme is the simplest that uses every parameter given.
    pub fn resolve(self) -> Result<Iteration> {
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
        let [alpha, beta, gamma] = given.map(|value| value.unwrap_or(Complex(1.0, 0.0)));
        Ok(Iteration {
            scheme,
            alpha,
            beta,
            gamma,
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

impl Iteration {
    /// Adds the point after `p` under `map`. For `Random` this is the Krasnoselskij step, and the
    /// caller tosses the coin.
    pub fn step(
        self,
        graph: &mut Graph,
        p: [NodeId; 2],
        map: impl Fn(&mut Graph, [NodeId; 2]) -> Result<[NodeId; 2]>,
    ) -> Result<[NodeId; 2]> {
        let image = map(graph, p)?;
        let map_blend = |graph: &mut Graph, weight: Complex, toward: [NodeId; 2]| {
            let between = weight.blend(graph, p, toward);
            map(graph, between)
        };
        let toward = match self.scheme {
            Scheme::Picard => return Ok(image),
            Scheme::Mann | Scheme::Krasnoselskij | Scheme::Random => image,
            Scheme::Ishikawa | Scheme::S => map_blend(graph, self.beta, image)?,
            Scheme::Noor => {
                let inner = map_blend(graph, self.gamma, image)?;
                map_blend(graph, self.beta, inner)?
            }
        };
        let from = if self.scheme == Scheme::S { image } else { p };
        Ok(self.alpha.blend(graph, from, toward))
    }
}

impl Complex {
    pub(super) fn is_real(self) -> bool {
        self.1 == 0.0
    }

    /// Adds this number's product with `x + iy` to the graph.
    pub(super) fn times(self, graph: &mut Graph, [x, y]: [NodeId; 2]) -> [NodeId; 2] {
        let Self(real, imaginary) = self;
        let rx = graph.scale(real, x);
        let ry = graph.scale(real, y);
        if imaginary == 0.0 {
            return [rx, ry];
        }
        let ix = graph.scale(imaginary, x);
        let iy = graph.scale(imaginary, y);
        [graph.sub(rx, iy), graph.add(ry, ix)]
    }

    /// Adds (1 − self) · from + self · to to the graph.
    fn blend(self, graph: &mut Graph, from: [NodeId; 2], to: [NodeId; 2]) -> [NodeId; 2] {
        if self == Self(1.0, 0.0) {
            return to;
        }
        let from = Self(1.0 - self.0, -self.1).times(graph, from);
        let to = self.times(graph, to);
        [graph.add(from[0], to[0]), graph.add(from[1], to[1])]
    }
}

impl Serialize for Complex {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_real() {
            self.0.serialize(serializer)
        } else {
            [self.0, self.1].serialize(serializer)
        }
    }
}

json_schema_for!(Complex, {
    "anyOf": [
        {"type": "number"},
        {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
    ]
});

impl<'de> Deserialize<'de> for Complex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ComplexVisitor;
        impl<'de> Visitor<'de> for ComplexVisitor {
            type Value = Complex;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, or a complex pair such as [0.5, -0.5]")
            }
            fn visit_i64<E>(self, real: i64) -> Result<Complex, E> {
                Ok(Complex(real as f64, 0.0))
            }
            fn visit_f64<E>(self, real: f64) -> Result<Complex, E> {
                Ok(Complex(real, 0.0))
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Complex, A::Error> {
                match Vec::<f64>::deserialize(de::value::SeqAccessDeserializer::new(items))?[..] {
                    [real, imaginary] => Ok(Complex(real, imaginary)),
                    ref other => Err(de::Error::invalid_length(other.len(), &self)),
                }
            }
        }
        deserializer.deserialize_any(ComplexVisitor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Tape;

    /// Takes one step from 1 under T(z) = 3z.
    fn step(keys: IterationKeys) -> [f64; 2] {
        let mut graph = Graph::default();
        let p = [graph.input(0), graph.input(1)];
        let next = keys
            .resolve()
            .unwrap()
            .step(&mut graph, p, |graph, p| {
                Ok(Complex(3.0, 0.0).times(graph, p))
            })
            .unwrap();
        Tape::compile(&graph, next).run([1.0, 0.0])
    }

    #[test]
    fn each_scheme_matches_its_closed_form() {
        let real = |value| Some(Complex(value, 0.0));
        let keys = IterationKeys {
            alpha: real(0.5),
            beta: real(0.25),
            gamma: real(0.125),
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
        let i = Some(Complex(0.0, 1.0));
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
            alpha: Some(Complex(0.5, 0.0)),
            ..Default::default()
        };
        assert!(keys.resolve().unwrap_err().message().contains("`beta`"));
    }
}
