//! The numbers that maps and iterations take: complex constants, and formulas of the step.

use std::fmt;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::error::{Error, Result};
use crate::formula::{Formula, Graph, NodeId, Tape};
use crate::key_types::json_schema_for;

/// A number, or a pair `[real, imaginary]`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Complex(pub f64, pub f64);

/// One of an iteration's α, β and γ.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum IterationParameter {
    Constant(Complex),
    /// A complex formula of `n`, which is 0 at the first step.
    Formula(String),
}

impl Complex {
    pub(super) fn is_real(self) -> bool {
        self.1 == 0.0
    }
}

impl IterationParameter {
    pub(super) fn is_formula(&self) -> bool {
        matches!(self, Self::Formula(_))
    }

    /// Adds the real and imaginary parts to the graph. The step's number is the input `step_input`.
    pub(super) fn add_to(&self, graph: &mut Graph, step_input: usize) -> Result<[NodeId; 2]> {
        match self {
            Self::Constant(Complex(real, imaginary)) => {
                Ok([graph.constant(*real), graph.constant(*imaginary)])
            }
            Self::Formula(text) => {
                let step = [graph.input(step_input), graph.constant(0.0)];
                let parts = Formula::parse(text)?.lower_complex(graph, &[("n", step)]);
                // A map's `params` do not reach here, so the usual advice would mislead.
                parts.map_err(|error| match error.help() {
                    Some(help) if help.contains("`params") => {
                        error.with_help("write the number itself; the only variable here is `n`")
                    }
                    _ => error,
                })
            }
        }
    }

    pub(super) fn is_real(&self) -> bool {
        let mut graph = Graph::default();
        let parts = self.add_to(&mut graph, 0);
        parts.is_ok_and(|[_, imaginary]| graph.value(imaginary) == Some(0.0))
    }

    /// Refuses a formula that has a fault, or no value at the first step.
    pub(super) fn check(&self) -> Result<()> {
        let mut graph = Graph::default();
        let parts = self.add_to(&mut graph, 0)?;
        let first_value = Tape::<1, 2>::compile(&graph, parts).run([0.0]);
        if self.is_formula() && !first_value.iter().all(|part| part.is_finite()) {
            return Err(Error::input(
                "this formula gives no number at the first step, where `n` is 0",
            )
            .with_help("write `(n + 1)` in place of `n`"));
        }
        Ok(())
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

json_schema_for!(IterationParameter, {
    "anyOf": [
        {"type": ["number", "string"]},
        {"type": "array", "items": {"type": "number"}, "minItems": 2, "maxItems": 2}
    ]
});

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
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Complex, E> {
        match text.trim().replace('−', "-").parse::<f64>() {
            Ok(real) if real.is_finite() => Ok(Complex(real, 0.0)),
            _ => Err(E::invalid_type(de::Unexpected::Str(text), &self)),
        }
    }
    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Complex, A::Error> {
        match Vec::<f64>::deserialize(de::value::SeqAccessDeserializer::new(items))?[..] {
            [real, imaginary] => Ok(Complex(real, imaginary)),
            ref other => Err(de::Error::invalid_length(other.len(), &self)),
        }
    }
}

impl<'de> Deserialize<'de> for Complex {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ComplexVisitor)
    }
}

impl<'de> Deserialize<'de> for IterationParameter {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ParameterVisitor;
        impl<'de> Visitor<'de> for ParameterVisitor {
            type Value = IterationParameter;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number, a complex pair such as [0.5, -0.5], or a formula of n")
            }
            fn visit_i64<E: de::Error>(self, real: i64) -> Result<Self::Value, E> {
                self.visit_f64(real as f64)
            }
            fn visit_f64<E>(self, real: f64) -> Result<Self::Value, E> {
                Ok(IterationParameter::Constant(Complex(real, 0.0)))
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                Ok(match ComplexVisitor.visit_str::<E>(text) {
                    Ok(number) => IterationParameter::Constant(number),
                    Err(_) => IterationParameter::Formula(text.into()),
                })
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
                let number = ComplexVisitor.visit_seq(items)?;
                Ok(IterationParameter::Constant(number))
            }
        }
        deserializer.deserialize_any(ParameterVisitor)
    }
}
