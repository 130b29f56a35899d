//! One of `[[orbit.maps]]`: a built-in map, or the user's formulas.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::maps::{BUILT_IN_MAPS, BuiltInMap};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, NodeId};
use crate::key_types::{in_range, schema_range};
use crate::source::iteration_parameter::Complex;
use crate::source::params::{self, Params};
use crate::text::{same_name, suggest};

const WEIGHT_RANGE: RangeInclusive<f64> = 0.0..=1e12;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct MapSettings {
    /// A built-in map.
    #[schemars(title = "Map", extend("x-common" = true))]
    #[schemars(extend("enum" = BUILT_IN_MAPS.iter().map(|map| map.name).collect::<Vec<_>>()))]
    name: Option<String>,
    /// A formula for the next x.
    #[schemars(extend("x-common" = true))]
    x: Option<String>,
    /// A formula for the next y. It may use x', the new x.
    #[schemars(extend("x-common" = true))]
    y: Option<String>,
    /// A complex formula for the next point, in place of x and y.
    z: Option<String>,
    /// How often this map is drawn, beside the others.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    pub weight: f64,
    /// Named numbers for the formulas. Small changes go a long way.
    #[schemars(extend("x-common" = true))]
    params: Params,
}

impl Default for MapSettings {
    fn default() -> Self {
        Self {
            name: None,
            x: None,
            y: None,
            z: None,
            weight: 1.0,
            params: Params::new(),
        }
    }
}

impl MapSettings {
    pub fn built_in(&self) -> Option<&'static BuiltInMap> {
        let name = self.name.as_ref()?;
        BUILT_IN_MAPS.iter().find(|map| same_name(name, map.name))
    }

    pub fn resolve(&mut self) -> Result<()> {
        in_range("weight", self.weight, WEIGHT_RANGE)?;
        if let Some(name) = &self.name {
            let Some(built_in) = self.built_in() else {
                let help = suggest(name, BUILT_IN_MAPS.iter().map(|map| map.name));
                return Err(Error::input(format!("there is no map called `{name}`"))
                    .with_help(help)
                    .under("name"));
            };
            if self.x.is_some() || self.y.is_some() || self.z.is_some() {
                let error = Error::input("a map has a `name`, or formulas, but not both");
                return Err(error.with_help("remove one or the other").under("name"));
            }
            self.params = complete_params(built_in, &self.params).under("params")?;
            self.name = Some(built_in.name.into());
        }
        params::check_names(&self.params, &["x", "y"])?;
        if self.z.is_none() {
            params::check_real(&self.params)?;
        } else if self.x.is_some() || self.y.is_some() {
            let error = Error::input("a map has `x` and `y`, or `z` alone");
            return Err(error.with_help("remove one or the other").under("z"));
        } else {
            params::check_names(&self.params, &["z", "i"])?;
        }
        // Building the step finds faults in the formulas now, while the error can name its key.
        let mut graph = Graph::default();
        let point = [graph.input(0), graph.input(1)];
        self.apply(&mut graph, point)?;
        Ok(())
    }

    /// Parses the formulas for x and y.
    fn formulas(&self) -> Result<[Formula; 2]> {
        let [x, y] = match self.built_in() {
            Some(map) => [Some(map.x), Some(map.y)],
            None => [self.x.as_deref(), self.y.as_deref()],
        };
        Ok([parse_formula("x", x)?, parse_formula("y", y)?])
    }

    /// Adds the image of a point to the graph.
    pub fn apply(&self, graph: &mut Graph, [x, y]: [NodeId; 2]) -> Result<[NodeId; 2]> {
        let zero = graph.constant(0.0);
        let mut scope = vec![("x", [x, zero]), ("y", [y, zero])];
        scope.extend(params::scope(graph, &self.params));
        if let Some(text) = &self.z {
            scope.insert(0, ("z", [x, y]));
            let formula = Formula::parse(text).under("z")?;
            return formula.lower_complex(graph, &scope).under("z");
        }
        let [x_formula, y_formula] = self.formulas()?;
        let mut scope = params::real_parts(&scope);
        let new_x = x_formula.lower(graph, &scope).under("x")?;
        scope.push(("x'", new_x));
        let new_y = y_formula.lower(graph, &scope).under("y")?;
        Ok([new_x, new_y])
    }

    pub fn unused_params(&self) -> Result<Vec<String>> {
        let formulas = match &self.z {
            Some(text) => vec![Formula::parse(text)?],
            None => self.formulas()?.into(),
        };
        Ok(params::unused(&self.params, &formulas).cloned().collect())
    }
}

fn parse_formula(key: &str, text: Option<&str>) -> Result<Formula> {
    match text {
        Some(text) => Formula::parse(text).under(key),
        None => Err(Error::input(format!("the map has no `{key}`")).with_help(
            "give it a `name`, or both formulas, such as `x = \"sin(y)\"` and `y = \"cos(x)\"`",
        )),
    }
}

/// Returns a built-in map's parameters, with the given ones in place of its defaults.
fn complete_params(map: &BuiltInMap, given: &Params) -> Result<Params> {
    let mut params: Params = map
        .params
        .iter()
        .map(|&(name, value)| (name.into(), Complex(value, 0.0)))
        .collect();
    for (name, &value) in given {
        // A name may be copied from a paper as a Greek letter. Unicode has two characters for mu.
        let spelt_out = name
            .to_lowercase()
            .replace('α', "alpha")
            .replace('β', "beta")
            .replace('γ', "gamma")
            .replace('λ', "lambda")
            .replace('ω', "omega")
            .replace(['μ', 'µ'], "mu");
        let Some(param) = params.get_mut(&spelt_out) else {
            let message = format!("`{}` has no parameter `{name}`", map.name);
            let help = suggest(name, map.params.iter().map(|&(name, _)| name));
            return Err(Error::input(message).with_help(help).under(name));
        };
        *param = value;
    }
    Ok(params)
}
