//! One of `[[field.terms]]`: a map, and the iteration that applies it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::waves::Waves;
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, NodeId};
use crate::key_types::in_range;
use crate::monitor::Monitor;
use crate::source::iteration::{Complex, IterationKeys, Scheme};
use crate::source::params;

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct Term {
    /// A formula: each step takes (f, g) from the point.
    f: Option<String>,
    /// A formula: each step takes (f, g) from the point.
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
    lambda: Option<Complex>,
    /// The iteration's first parameter.
    alpha: Option<Complex>,
    /// The iteration's second parameter.
    beta: Option<Complex>,
    /// The iteration's third parameter.
    gamma: Option<Complex>,
    /// This term's share. Weights sum to 1.
    pub weight: Option<f64>,
    /// Named numbers for the formulas.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    params: BTreeMap<String, Complex>,
}

impl Term {
    fn keys(&self) -> IterationKeys {
        let Self {
            iteration,
            lambda,
            alpha,
            beta,
            gamma,
            ..
        } = *self;
        IterationKeys {
            iteration,
            lambda,
            alpha,
            beta,
            gamma,
        }
    }

    fn texts(&self) -> impl Iterator<Item = (&'static str, &str)> {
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
        self.texts().next().is_none()
    }

    pub fn is_complex(&self) -> bool {
        [self.lambda, self.alpha, self.beta, self.gamma]
            .iter()
            .flatten()
            .any(|it| it.1 != 0.0)
    }

    pub fn check(&self) -> Result<()> {
        self.weight
            .map_or(Ok(()), |weight| in_range("weight", weight, -1e6..=1e6))?;
        params::check_names(&self.params, &["x", "y", "z", "x0", "y0", "z0"])?;
        if self.iteration == Some(Scheme::Random) {
            let error = Error::input(
                "a field has one count at each point, so its iteration cannot be random",
            );
            return Err(error
                .with_help("mix two terms by `weight` instead")
                .under("iteration"));
        }
        if let Some((name, _)) = self
            .params
            .iter()
            .find(|(_, value)| value.1 != 0.0 && self.z.is_none())
        {
            let error = Error::input(format!(
                "`{name}` is complex, which only a formula for `z` can use"
            ));
            return Err(error
                .with_help("give it as two real parameters")
                .under(name)
                .under("params"));
        }
        let mut graph = Graph::default();
        let p = [graph.input(0), graph.input(1)];
        self.step(&mut graph, p, p, None).map(|_| ())
    }

    pub fn warn(&self, monitor: &Monitor<'_>) {
        let formulas: Vec<Formula> = self
            .texts()
            .filter_map(|(_, text)| Formula::parse(text).ok())
            .collect();
        params::unused(&self.params, &formulas)
            .for_each(|name| monitor.warn(format!("the parameter `{name}` is in no formula")));
        self.keys().warn_of_unused(monitor);
    }

    /// Adds the point after `p` to the graph.
    pub fn step(
        &self,
        graph: &mut Graph,
        p: [NodeId; 2],
        start: [NodeId; 2],
        waves: Option<&Waves>,
    ) -> Result<[NodeId; 2]> {
        let parse = |(key, text)| {
            Formula::parse(text)
                .under(key)
                .map(|formula| (key, formula))
        };
        let formulas: Vec<(&str, Formula)> = self.texts().map(parse).collect::<Result<_>>()?;
        let map = |graph: &mut Graph, p: [NodeId; 2]| {
            let zero = graph.constant(0.0);
            let mut scope = vec![
                ("x", [p[0], zero]),
                ("y", [p[1], zero]),
                ("x0", [start[0], zero]),
                ("y0", [start[1], zero]),
            ];
            scope.extend(self.params.iter().map(|(name, value)| {
                (
                    name.as_str(),
                    [value.0, value.1].map(|it| graph.constant(it)),
                )
            }));
            let mut reals: Vec<(&str, NodeId)> = scope
                .iter()
                .map(|&(name, [real, _])| (name, real))
                .collect();
            let shift = match &formulas[..] {
                [] => waves.map_or([zero; 2], |waves| waves.at(graph, p)),
                [("f", f), ("g", g)] => [
                    f.lower(graph, &reals).under("f")?,
                    g.lower(graph, &reals).under("g")?,
                ],
                [("x", x), ("y", y)] => {
                    let new_x = x.lower(graph, &reals).under("x")?;
                    reals.push(("x'", new_x));
                    return Ok([new_x, y.lower(graph, &reals).under("y")?]);
                }
                [("z", z)] => {
                    return z
                        .lower_complex(graph, &[&[("z", p), ("z0", start)], &scope[..]].concat())
                        .under("z");
                }
                [.., (key, _)] => {
                    let error =
                        Error::input("a term has `f` and `g`, or `x` and `y`, or `z` alone");
                    return Err(error
                        .with_help("add the formula that is missing, or remove the one too many")
                        .under(key));
                }
            };
            Ok([0, 1].map(|part| graph.sub(p[part], shift[part])))
        };
        self.keys().resolve()?.step(graph, p, map)
    }
}
