//! One of `[[field.terms]]`: a map, and the iteration that applies it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::STEP_INPUT;
use super::waves::LatticeWaves;
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, NodeId};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;
use crate::source::iteration::{IterationKeys, Scheme};
use crate::source::iteration_parameter::IterationParameter;
use crate::source::params::{self, Params};

const WEIGHT_RANGE: RangeInclusive<f64> = -1e6..=1e6;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct FieldTerm {
    /// A formula: each step takes (f, g) from the point.
    #[schemars(extend("x-common" = true))]
    f: Option<String>,
    /// A formula: each step takes (f, g) from the point.
    #[schemars(extend("x-common" = true))]
    g: Option<String>,
    /// A formula for the next x.
    x: Option<String>,
    /// A formula for the next y.
    y: Option<String>,
    /// A complex formula for the next point. z0 is the start.
    z: Option<String>,
    /// How the map is iterated.
    iteration: Option<Scheme>,
    /// Another name for alpha.
    lambda: Option<IterationParameter>,
    /// The iteration's first parameter.
    alpha: Option<IterationParameter>,
    /// The iteration's second parameter.
    beta: Option<IterationParameter>,
    /// The iteration's third parameter.
    gamma: Option<IterationParameter>,
    /// This term's share. Weights sum to 1.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
    pub weight: Option<f64>,
    /// Named numbers for the formulas.
    #[schemars(extend("x-common" = true))]
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    params: Params,
}

impl FieldTerm {
    fn iteration_keys(&self) -> IterationKeys<'_> {
        IterationKeys {
            iteration: self.iteration,
            lambda: self.lambda.as_ref(),
            alpha: self.alpha.as_ref(),
            beta: self.beta.as_ref(),
            gamma: self.gamma.as_ref(),
        }
    }

    /// Lists the formulas that are given, each with its key.
    fn formula_texts(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let all = [
            ("f", &self.f),
            ("g", &self.g),
            ("x", &self.x),
            ("y", &self.y),
            ("z", &self.z),
        ];
        all.into_iter()
            .filter_map(|(key, text)| Some((key, text.as_deref()?)))
    }

    /// A term without formulas stands for the lattice waves.
    pub fn is_waves(&self) -> bool {
        self.formula_texts().next().is_none()
    }

    pub fn is_complex(&self) -> bool {
        self.iteration_keys().parameters().any(|it| !it.is_real())
    }

    pub fn depends_on_step(&self) -> bool {
        self.iteration_keys().depend_on_step()
    }

    pub fn check(&self) -> Result<()> {
        if let Some(weight) = self.weight {
            in_range("weight", weight, WEIGHT_RANGE)?;
        }
        params::check_names(&self.params, &["x", "y", "z", "x0", "y0", "z0"])?;
        if self.iteration == Some(Scheme::Random) {
            let message = "a field has one count at each point, so its iteration cannot be random";
            return Err(Error::input(message)
                .with_help("mix two terms by `weight` instead")
                .under("iteration"));
        }
        if self.z.is_none() {
            params::check_real(&self.params)?;
        }
        // Building one step finds every fault in the formulas.
        let mut graph = Graph::default();
        let p = [graph.input(0), graph.input(1)];
        self.step(&mut graph, p, p, None)?;
        Ok(())
    }

    /// Names the parameters that have no effect.
    pub fn warn(&self, monitor: &Monitor<'_>) {
        let formulas: Vec<Formula> = self
            .formula_texts()
            .filter_map(|(_, text)| Formula::parse(text).ok())
            .collect();
        for name in params::unused(&self.params, &formulas) {
            monitor.warn(format!("the parameter `{name}` is in no formula"));
        }
        self.iteration_keys().warn_of_unused(monitor);
    }

    /// Adds the point after `p` to the graph, on an orbit that began at `start`.
    pub fn step(
        &self,
        graph: &mut Graph,
        p: [NodeId; 2],
        start: [NodeId; 2],
        waves: Option<&LatticeWaves>,
    ) -> Result<[NodeId; 2]> {
        let mut formulas = Vec::new();
        for (key, text) in self.formula_texts() {
            formulas.push((key, Formula::parse(text).under(key)?));
        }
        let iteration = self.iteration_keys().resolve()?;
        iteration.step(graph, p, STEP_INPUT, |graph, p| {
            self.apply_map(graph, &formulas, p, start, waves)
        })
    }

    fn apply_map(
        &self,
        graph: &mut Graph,
        formulas: &[(&str, Formula)],
        p: [NodeId; 2],
        start: [NodeId; 2],
        waves: Option<&LatticeWaves>,
    ) -> Result<[NodeId; 2]> {
        let zero = graph.constant(0.0);
        let mut scope = vec![
            ("x", [p[0], zero]),
            ("y", [p[1], zero]),
            ("x0", [start[0], zero]),
            ("y0", [start[1], zero]),
        ];
        scope.extend(params::scope(graph, &self.params));
        let mut real_scope = params::real_parts(&scope);

        let [shift_x, shift_y] = match formulas {
            [] => waves.map_or([zero; 2], |waves| waves.at(graph, p)),
            [("f", f), ("g", g)] => [
                f.lower(graph, &real_scope).under("f")?,
                g.lower(graph, &real_scope).under("g")?,
            ],
            [("x", x), ("y", y)] => {
                let new_x = x.lower(graph, &real_scope).under("x")?;
                real_scope.push(("x'", new_x));
                return Ok([new_x, y.lower(graph, &real_scope).under("y")?]);
            }
            [("z", z)] => {
                scope.splice(0..0, [("z", p), ("z0", start)]);
                return z.lower_complex(graph, &scope).under("z");
            }
            [.., (key, _)] => {
                let error = Error::input("a term has `f` and `g`, or `x` and `y`, or `z` alone");
                return Err(error
                    .with_help("add the formula that is missing, or remove the one too many")
                    .under(key));
            }
        };
        Ok([graph.sub(p[0], shift_x), graph.sub(p[1], shift_y)])
    }
}
