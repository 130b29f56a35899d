//! A recipe's `[orbit]`.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::colouring::{Colouring, Metric};
use super::maps::{ATTRACTOR, BuiltInMap, MAPS};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, NodeId};
use crate::key_types::{Auto, in_range};
use crate::source::iteration::{Complex, IterationKeys, Scheme};
use crate::source::params::{self, Params};
use crate::text::{same_name, suggest};

const MAX_STEPS: usize = 20_000_000;
const MAX_MAPS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Draw {
    Lines,
    Curves,
    Dots,
}

/// `start`, `steps`, `discard` and `draw` default to what suits the first map.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct OrbitSettings {
    /// The first point. Farther out gives a wider pattern.
    start: Option<[f64; 2]>,
    /// More steps, more ink.
    steps: Option<usize>,
    /// Points dropped from the start, before the orbit settles.
    discard: Option<usize>,
    /// How the map is iterated.
    iteration: Option<Scheme>,
    /// Just under 1 spirals inward. Keep steps × (1 − lambda) from 1 to 4.
    lambda: Option<Complex>,
    /// Another name for lambda.
    alpha: Option<Complex>,
    /// The iteration's second parameter.
    beta: Option<Complex>,
    /// The iteration's third parameter.
    gamma: Option<Complex>,
    /// How the points are joined.
    draw: Option<Draw>,
    /// Joins point i to point i + skip.
    pub(super) skip: Auto<usize>,
    /// Leaves out lines longer than this share of the orbit's diagonal.
    pub(super) lift: Option<f64>,
    /// What a point's tone follows.
    pub(super) colouring: Colouring,
    /// How distance is measured for the colouring.
    pub(super) metric: Metric,
    /// With several, one is drawn by weight at each step.
    pub(super) maps: Vec<MapSettings>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct MapSettings {
    /// A built-in map.
    #[schemars(extend("enum" = super::MAPS.iter().map(|map| map.name).collect::<Vec<_>>()))]
    name: Option<String>,
    /// A formula for the next x.
    x: Option<String>,
    /// A formula for the next y. It may use x', the new x.
    y: Option<String>,
    /// How often this map is drawn, beside the others.
    pub weight: f64,
    /// Named numbers for the formulas. Small changes go a long way.
    params: Params,
}

impl Default for MapSettings {
    fn default() -> Self {
        Self {
            name: None,
            x: None,
            y: None,
            weight: 1.0,
            params: Params::new(),
        }
    }
}

impl OrbitSettings {
    fn defaults(&self) -> &'static BuiltInMap {
        self.maps
            .first()
            .and_then(MapSettings::built_in)
            .unwrap_or(&ATTRACTOR)
    }

    pub(super) fn start(&self) -> [f64; 2] {
        self.start.unwrap_or(self.defaults().start)
    }

    pub(super) fn steps(&self) -> usize {
        self.steps.unwrap_or(self.defaults().steps)
    }

    /// A recipe that names its start wants to see the orbit from there.
    pub(super) fn discard(&self) -> usize {
        let settling = if self.start.is_some() {
            0
        } else {
            self.defaults().discard.min(self.steps() / 10)
        };
        self.discard.unwrap_or(settling)
    }

    pub(super) fn draw(&self) -> Draw {
        let joined = self.skip != Auto::Auto || self.lift.is_some();
        self.draw.unwrap_or(if joined {
            Draw::Lines
        } else {
            self.defaults().draw
        })
    }

    pub(super) fn iteration(&self) -> IterationKeys {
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

    /// How many the recipe draws.
    pub fn points(&self) -> usize {
        self.steps() + 1 - self.discard()
    }

    /// Adds a map's step from the first two inputs, and for the random scheme its Picard step too.
    pub(super) fn steps_of(
        &self,
        map: &MapSettings,
        graph: &mut Graph,
    ) -> Result<([NodeId; 2], Option<[NodeId; 2]>)> {
        let (iteration, p) = (
            self.iteration().resolve()?,
            [graph.input(0), graph.input(1)],
        );
        let image = map.apply(graph, p)?;
        let next = iteration.step(graph, p, |graph, p| map.apply(graph, p))?;
        Ok((next, (iteration.scheme == Scheme::Random).then_some(image)))
    }

    /// Checks every key and writes the defaults in, so that a saved recipe does not depend on them.
    pub fn resolve(&mut self) -> Result<()> {
        if self.maps.is_empty() {
            return Err(Error::input("the orbit has no map")
                .with_help("add `[[orbit.maps]]` with a `name`; `orbiform list maps` shows them"));
        }
        in_range("maps", self.maps.len(), 1..=MAX_MAPS)?;
        for (i, map) in self.maps.iter_mut().enumerate() {
            map.resolve().under(i).under("maps")?;
        }
        if self.maps.iter().all(|map| map.weight == 0.0) {
            return Err(Error::input("every map has a weight of 0")
                .with_help("give one a weight above 0")
                .under("maps"));
        }
        (self.discard, self.draw) = (Some(self.discard()), Some(self.draw()));
        (self.start, self.steps) = (Some(self.start()), Some(self.steps()));
        in_range("steps", self.steps(), 1..=MAX_STEPS)?;
        in_range("discard", self.discard(), 0..=self.steps() - 1)?;
        if let Auto::Given(skip) = self.skip
            && self.draw() != Draw::Dots
        {
            in_range("skip", skip, 1..=self.steps() - self.discard())?;
        }
        self.lift
            .map_or(Ok(()), |lift| in_range("lift", lift, 0.000_001..=1.0))?;
        self.metric.check()?;
        self.iteration().resolve().map(|_| ())
    }
}

impl MapSettings {
    fn built_in(&self) -> Option<&'static BuiltInMap> {
        MAPS.iter().find(|map| {
            self.name
                .as_ref()
                .is_some_and(|name| same_name(name, map.name))
        })
    }

    fn resolve(&mut self) -> Result<()> {
        in_range("weight", self.weight, 0.0..=1e12)?;
        if let Some(name) = &self.name {
            let Some(built_in) = self.built_in() else {
                let help = suggest(name, MAPS.iter().map(|map| map.name));
                return Err(Error::input(format!("there is no map called `{name}`"))
                    .with_help(help)
                    .under("name"));
            };
            if self.x.is_some() || self.y.is_some() {
                let error =
                    Error::input("a map has a `name`, or formulas `x` and `y`, but not both");
                return Err(error.with_help("remove one or the other").under("name"));
            }
            self.params = built_in.complete(&self.params).under("params")?;
            self.name = Some(built_in.name.into());
        }
        params::check_names(&self.params, &["x", "y"])?;
        let mut graph = Graph::default();
        let p = [graph.input(0), graph.input(1)];
        self.apply(&mut graph, p).map(|_| ())
    }

    fn formulas(&self) -> Result<[Formula; 2]> {
        let parse = |key: &str, built_in: Option<&str>, typed: &Option<String>| match built_in
            .or(typed.as_deref())
        {
            Some(text) => Formula::parse(text).under(key),
            None => Err(Error::input(format!("the map has no `{key}`")).with_help(
                "give it a `name`, or both formulas, such as `x = \"sin(y)\"` and `y = \"cos(x)\"`",
            )),
        };
        let built_in = self.built_in();
        Ok([
            parse("x", built_in.map(|map| map.x), &self.x)?,
            parse("y", built_in.map(|map| map.y), &self.y)?,
        ])
    }

    /// Adds the image of a point to the graph.
    pub fn apply(&self, graph: &mut Graph, [x, y]: [NodeId; 2]) -> Result<[NodeId; 2]> {
        let [for_x, for_y] = self.formulas()?;
        let mut scope = params::scope(graph, &[("x", x), ("y", y)], &self.params);
        let new_x = for_x.lower(graph, &scope).under("x")?;
        scope.push(("x'", new_x));
        Ok([new_x, for_y.lower(graph, &scope).under("y")?])
    }

    pub fn unused_params(&self) -> Result<Vec<String>> {
        Ok(params::unused(&self.params, &self.formulas()?)
            .cloned()
            .collect())
    }
}

impl BuiltInMap {
    /// The map's parameters, with the given ones in place of its defaults.
    fn complete(&self, given: &Params) -> Result<Params> {
        let mut params: Params = self
            .params
            .iter()
            .map(|&(name, value)| (name.into(), value))
            .collect();
        for (name, &value) in given {
            let spelt = name
                .to_lowercase()
                .replace('α', "alpha")
                .replace(['μ', 'µ'], "mu");
            let Some(slot) = params.get_mut(&spelt) else {
                let help = suggest(name, self.params.iter().map(|&(name, _)| name));
                return Err(
                    Error::input(format!("`{}` has no parameter `{name}`", self.name))
                        .with_help(help)
                        .under(name),
                );
            };
            *slot = value;
        }
        Ok(params)
    }
}
