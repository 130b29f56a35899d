//! Resolves the names in a real formula, and adds its arithmetic to a graph.

use super::builtins::{CONSTANTS, FUNCTIONS, Function, is_function, look_up};
use super::graph::{Binary, Graph, NodeId, Unary};
use super::parse::{Formula, PostfixOp};
use crate::error::{Error, Result};
use crate::text::suggest;

/// The variables and parameters that a formula may use, each with its node.
pub(super) type Scope<'a> = [(&'a str, NodeId)];

impl Formula {
    /// Adds the formula to the graph, and returns the node that holds its value.
    pub fn lower(&self, graph: &mut Graph, scope: &Scope<'_>) -> Result<NodeId> {
        self.evaluate(|op, operands| match op {
            PostfixOp::Number(value) => Ok(graph.constant(*value)),
            PostfixOp::Name(name) => lower_name(graph, scope, name),
            PostfixOp::Negate => Ok(graph.unary(Unary::Neg, operands[0])),
            PostfixOp::Binary(op) => Ok(graph.binary(*op, operands[0], operands[1])),
            PostfixOp::Call { name, .. } => lower_call(graph, scope, name, operands),
        })
    }
}

pub(super) fn lower_name(graph: &mut Graph, scope: &Scope<'_>, name: &str) -> Result<NodeId> {
    if let Some(id) = look_up(scope, name) {
        return Ok(id);
    }
    match look_up(&CONSTANTS, name) {
        Some(value) => Ok(graph.constant(value)),
        None => Err(unknown_name(scope, name)),
    }
}

pub(super) fn lower_call(
    graph: &mut Graph,
    scope: &Scope<'_>,
    name: &str,
    arguments: &[NodeId],
) -> Result<NodeId> {
    let Some(function) = look_up(&FUNCTIONS, name) else {
        return Err(unknown_function(scope, name));
    };
    match (function, arguments) {
        (Function::Unary(op), &[a]) => Ok(graph.unary(op, a)),
        (Function::Binary(op), &[a, b]) => Ok(graph.binary(op, a, b)),
        (Function::Log { ln_of_base }, &[a]) => {
            let ln_of_a = graph.unary(Unary::Ln, a);
            let divisor = graph.constant(ln_of_base);
            Ok(graph.binary(Binary::Div, ln_of_a, divisor))
        }
        (Function::Hypot, &[a, b]) => {
            let a_squared = graph.mul(a, a);
            let b_squared = graph.mul(b, b);
            let sum = graph.add(a_squared, b_squared);
            Ok(graph.unary(Unary::Sqrt, sum))
        }
        (Function::Mod, &[a, b]) => {
            let ratio = graph.binary(Binary::Div, a, b);
            let quotient = graph.unary(Unary::Floor, ratio);
            let multiple = graph.mul(b, quotient);
            Ok(graph.sub(a, multiple))
        }
        _ => Err(wrong_argument_count(function, name, arguments.len())),
    }
}

fn unknown_name(scope: &Scope<'_>, name: &str) -> Error {
    let letters: Vec<String> = name.chars().map(String::from).collect();
    let is_product = letters
        .iter()
        .all(|letter| look_up(scope, letter).is_some());
    let suggestion = suggest(name, scope.iter().map(|(known, _)| *known).chain(["pi"]));
    let help = if is_function(name) {
        format!("give the function a value, as in `{name}(x)`")
    } else if is_product {
        format!("to multiply, write `{}`", letters.join("*"))
    } else if suggestion.ends_with('?') {
        // A suggestion is a question only if it found a similar name.
        suggestion
    } else {
        format!("give it a value with `params = {{ {name} = 1 }}`; here {suggestion}")
    };
    Error::input(format!("`{name}` is not a known variable or parameter")).with_help(help)
}

fn unknown_function(scope: &Scope<'_>, name: &str) -> Error {
    let is_value = look_up(scope, name).is_some() || look_up(&CONSTANTS, name).is_some();
    let help = if is_value {
        format!("to multiply, write `{name}*(`")
    } else {
        suggest(name, FUNCTIONS.iter().map(|(known, _)| *known))
    };
    Error::input(format!("`{name}` is not a function")).with_help(help)
}

fn wrong_argument_count(function: Function, name: &str, count: usize) -> Error {
    let (expected, example) = match function {
        Function::Unary(_) | Function::Log { .. } => ("one value", "x"),
        Function::Binary(_) | Function::Hypot | Function::Mod => ("two values", "x, y"),
    };
    let help = format!("write it like `{name}({example})`, with a point in decimals");
    Error::input(format!("`{name}` takes {expected}, but has {count}")).with_help(help)
}
