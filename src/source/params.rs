//! Named parameters, and the formulas that use them.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::formula::{Formula, Graph, NodeId, is_reserved};

pub(crate) type Params = BTreeMap<String, f64>;

/// Puts the variables and the parameters together, as a formula's scope.
pub(super) fn scope<'a>(
    graph: &mut Graph,
    variables: &[(&'a str, NodeId)],
    params: &'a Params,
) -> Vec<(&'a str, NodeId)> {
    let params = params
        .iter()
        .map(|(name, &value)| (name.as_str(), graph.constant(value)));
    variables.iter().copied().chain(params).collect()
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
