//! Gives a formula's names their meaning, and adds it to a graph.

use std::f64::consts::{E, LN_2, LN_10, PI, TAU};

use super::graph::{Binary, Graph, NodeId, Unary};
use super::parse::{Formula, Step};
use crate::error::{Error, Result};
use crate::text::suggest;

/// The variables and parameters that a formula may use.
type Scope<'a> = [(&'a str, NodeId)];

#[derive(Clone, Copy)]
enum Function {
    Unary(Unary),
    Binary(Binary),
    /// The logarithm whose base has this natural logarithm.
    Log(f64),
    Hypot,
    Mod,
}

const FUNCTIONS: [(&str, Function); 31] = [
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("atan", Function::Unary(Unary::Atan)),
    ("arcsin", Function::Unary(Unary::Asin)),
    ("arccos", Function::Unary(Unary::Acos)),
    ("arctan", Function::Unary(Unary::Atan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("exp", Function::Unary(Unary::Exp)),
    ("ln", Function::Unary(Unary::Ln)),
    ("log", Function::Unary(Unary::Ln)),
    ("log2", Function::Log(LN_2)),
    ("log10", Function::Log(LN_10)),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("sgn", Function::Unary(Unary::Sgn)),
    ("sign", Function::Unary(Unary::Sgn)),
    ("floor", Function::Unary(Unary::Floor)),
    ("ceil", Function::Unary(Unary::Ceil)),
    ("round", Function::Unary(Unary::Round)),
    ("min", Function::Binary(Binary::Min)),
    ("max", Function::Binary(Binary::Max)),
    ("pow", Function::Binary(Binary::Pow)),
    ("atan2", Function::Binary(Binary::Atan2)),
    ("arctan2", Function::Binary(Binary::Atan2)),
    ("hypot", Function::Hypot),
    ("mod", Function::Mod),
];

/// A parameter may hide any of these but `pi`.
const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("tau", TAU), ("e", E)];

/// An exact match, else one in another letter case.
pub(super) fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    let exact = table.iter().find(|(known, _)| *known == name);
    exact
        .or_else(|| {
            table
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(name))
        })
        .map(|&(_, value)| value)
}

pub(super) fn is_function(name: &str) -> bool {
    find(&FUNCTIONS, name).is_some()
}

/// Whether a parameter may not have this name.
pub(crate) fn is_reserved(name: &str) -> bool {
    name == "pi" || is_function(name)
}

impl Formula {
    pub fn lower(&self, graph: &mut Graph, scope: &Scope<'_>) -> Result<NodeId> {
        self.evaluate(|step, values| match step {
            Step::Number(value) => Ok(graph.constant(*value)),
            Step::Name(name) => variable(graph, scope, name),
            Step::Negate => Ok(graph.unary(Unary::Neg, values[0])),
            Step::Binary(op) => Ok(graph.binary(*op, values[0], values[1])),
            Step::Call(name, _) => call(graph, scope, name, values),
        })
    }

    /// Works out each step from the values that it takes. An error points at its step.
    pub(super) fn evaluate<V: Copy>(
        &self,
        mut apply: impl FnMut(&Step, &[V]) -> Result<V>,
    ) -> Result<V> {
        let mut stack: Vec<V> = Vec::new();
        for (step, span) in &self.steps {
            let taken = match step {
                Step::Number(_) | Step::Name(_) => 0,
                Step::Negate => 1,
                Step::Binary(_) => 2,
                Step::Call(_, count) => *count,
            };
            let values = stack.split_off(stack.len() - taken);
            stack.push(apply(step, &values).map_err(|error| error.within(span.clone()))?);
        }
        Ok(stack[0])
    }
}

pub(super) fn variable(graph: &mut Graph, scope: &Scope<'_>, name: &str) -> Result<NodeId> {
    if let Some(id) =
        find(scope, name).or_else(|| find(&CONSTANTS, name).map(|value| graph.constant(value)))
    {
        return Ok(id);
    }
    let letters: Vec<String> = name.chars().map(String::from).collect();
    let near = suggest(name, scope.iter().map(|(known, _)| *known).chain(["pi"]));
    let help = if is_function(name) {
        format!("give the function a value, as in `{name}(x)`")
    } else if letters.iter().all(|letter| find(scope, letter).is_some()) {
        format!("to multiply, write `{}`", letters.join("*"))
    } else if near.ends_with('?') {
        near
    } else {
        format!("give it a value with `params = {{ {name} = 1 }}`; here {near}")
    };
    Err(Error::input(format!("`{name}` is not a known variable or parameter")).with_help(help))
}

pub(super) fn call(
    graph: &mut Graph,
    scope: &Scope<'_>,
    name: &str,
    values: &[NodeId],
) -> Result<NodeId> {
    let Some(function) = find(&FUNCTIONS, name) else {
        let help = match find(scope, name).is_some() || find(&CONSTANTS, name).is_some() {
            true => format!("to multiply, write `{name}*(`"),
            false => suggest(name, FUNCTIONS.iter().map(|(known, _)| *known)),
        };
        return Err(Error::input(format!("`{name}` is not a function")).with_help(help));
    };
    Ok(match (function, values) {
        (Function::Unary(op), &[a]) => graph.unary(op, a),
        (Function::Binary(op), &[a, b]) => graph.binary(op, a, b),
        (Function::Log(base), &[a]) => {
            let (natural, base) = (graph.unary(Unary::Ln, a), graph.constant(base));
            graph.binary(Binary::Div, natural, base)
        }
        (Function::Hypot, &[a, b]) => {
            let (a, b) = (graph.mul(a, a), graph.mul(b, b));
            let sum = graph.add(a, b);
            graph.unary(Unary::Sqrt, sum)
        }
        (Function::Mod, &[a, b]) => {
            let ratio = graph.binary(Binary::Div, a, b);
            let whole = graph.unary(Unary::Floor, ratio);
            let multiple = graph.mul(b, whole);
            graph.sub(a, multiple)
        }
        _ => {
            let (wanted, sample) = match function {
                Function::Unary(_) | Function::Log(_) => ("one value", "x"),
                _ => ("two values", "x, y"),
            };
            return Err(
                Error::input(format!("`{name}` takes {wanted}, but has {}", values.len()))
                    .with_help(format!(
                        "write it like `{name}({sample})`, with a point in decimals"
                    )),
            );
        }
    })
}
