//! Named parameters, and the formulas that use them.

use std::collections::BTreeMap;

use super::iteration_parameter::Complex;
use crate::error::{Error, Result};
use crate::formula::{Formula, Graph, NodeId, is_reserved};

pub(crate) type Params = BTreeMap<String, Complex>;

/// Adds each parameter's real and imaginary parts to the graph, as a complex formula's scope.
pub(super) fn scope<'a>(graph: &mut Graph, params: &'a Params) -> Vec<(&'a str, [NodeId; 2])> {
    let mut scope = Vec::new();
    for (name, &Complex(real, imaginary)) in params {
        scope.push((
            name.as_str(),
            [graph.constant(real), graph.constant(imaginary)],
        ));
    }
    scope
}

/// Makes a real formula's scope from a complex one's.
pub(super) fn real_parts<'a>(scope: &[(&'a str, [NodeId; 2])]) -> Vec<(&'a str, NodeId)> {
    scope
        .iter()
        .map(|&(name, [real, _])| (name, real))
        .collect()
}

/// Refuses a complex parameter, for formulas that are real.
pub(super) fn check_real(params: &Params) -> Result<()> {
    for (name, value) in params {
        if !value.is_real() {
            let message = format!("`{name}` is complex, which only a formula for `z` can use");
            return Err(Error::input(message)
                .with_help("give it as two real parameters")
                .under(name)
                .under("params"));
        }
    }
    Ok(())
}

/// Refuses a parameter that would hide a variable or a function.
pub(super) fn check_names<T>(params: &BTreeMap<String, T>, variables: &[&str]) -> Result<()> {
    for name in params.keys() {
        if variables.contains(&name.as_str()) || is_reserved(name) {
            let message = format!("`{name}` already has a meaning in formulas");
            return Err(Error::input(message)
                .with_help("give the parameter another name")
                .under(name)
                .under("params"));
        }
    }
    Ok(())
}

/// Lists the parameters that none of the formulas mentions.
pub(super) fn unused<'a, T>(
    params: &'a BTreeMap<String, T>,
    formulas: &'a [Formula],
) -> impl Iterator<Item = &'a String> {
    params
        .keys()
        .filter(|name| !formulas.iter().any(|formula| formula.uses(name)))
}
