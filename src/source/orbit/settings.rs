//! The keys of a recipe's `[orbit]` table, with their defaults and checks.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::colouring::{Metric, OrbitColouring};
use super::draw::OrbitDraw;
use super::maps::{ATTRACTOR_DEFAULTS, BUILT_IN_MAPS, BuiltInMap};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, NodeId};
use crate::key_types::{Auto, in_range, schema_range};
use crate::laser::LaceSizes;
use crate::monitor::Monitor;
use crate::source::iteration::{Complex, IterationKeys, Scheme};
use crate::source::params::{self, Params};
use crate::text::{same_name, suggest};

const MAX_STEPS: usize = 20_000_000;
const MAX_MAPS: usize = 1000;

const STEPS_RANGE: RangeInclusive<usize> = 1..=MAX_STEPS;
const DISCARD_RANGE: RangeInclusive<usize> = discards_within(MAX_STEPS);
const LIFT_RANGE: RangeInclusive<f64> = 0.000_001..=1.0;
const WEIGHT_RANGE: RangeInclusive<f64> = 0.0..=1e12;

/// At least one step must be left to draw.
const fn discards_within(steps: usize) -> RangeInclusive<usize> {
    0..=steps - 1
}

/// `start`, `steps`, `discard` and `draw` default to what suits the first map.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct OrbitSettings {
    /// The first point. Farther out gives a wider pattern.
    start: Option<[f64; 2]>,
    /// More steps, more ink.
    #[schemars(transform = schema_range(STEPS_RANGE))]
    steps: Option<usize>,
    /// Points dropped from the start, before the orbit settles.
    #[schemars(transform = schema_range(DISCARD_RANGE))]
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
    draw: Option<OrbitDraw>,
    /// Joins point i to point i + skip.
    pub(super) skip: Auto<usize>,
    /// Leaves out lines longer than this share of the orbit's diagonal.
    #[schemars(transform = schema_range(LIFT_RANGE))]
    pub(super) lift: Option<f64>,
    /// What a point's tone follows.
    pub(super) colouring: OrbitColouring,
    /// How distance is measured for the colouring.
    pub(super) metric: Metric,
    /// With several, one is drawn by weight at each step.
    pub(super) maps: Vec<MapSettings>,
    /// The lace that the lines are for.
    #[serde(skip)]
    pub(super) lace: Option<LaceSizes>,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(super) struct MapSettings {
    /// A built-in map.
    #[schemars(extend("enum" = BUILT_IN_MAPS.iter().map(|map| map.name).collect::<Vec<_>>()))]
    name: Option<String>,
    /// A formula for the next x.
    x: Option<String>,
    /// A formula for the next y. It may use x', the new x.
    y: Option<String>,
    /// How often this map is drawn, beside the others.
    #[schemars(transform = schema_range(WEIGHT_RANGE))]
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

/// The nodes of a graph that give the next x and y under one map.
pub(super) struct MapStepNodes {
    /// A step of the recipe's iteration scheme.
    pub scheme: [NodeId; 2],
    /// The map's plain image of the point. Only the random scheme needs it.
    pub picard: Option<[NodeId; 2]>,
}

impl OrbitSettings {
    fn defaults(&self) -> &'static BuiltInMap {
        self.maps
            .first()
            .and_then(MapSettings::built_in)
            .unwrap_or(&ATTRACTOR_DEFAULTS)
    }

    pub(super) fn start(&self) -> [f64; 2] {
        self.start.unwrap_or(self.defaults().start)
    }

    pub(super) fn steps(&self) -> usize {
        self.steps.unwrap_or(self.defaults().steps)
    }

    /// By default a recipe that gives its own start discards nothing, since it wants to see the
    /// orbit from there.
    pub(super) fn discard(&self) -> usize {
        match self.discard {
            Some(discard) => discard,
            None if self.start.is_some() => 0,
            None => self.defaults().discard.min(self.steps() / 10),
        }
    }

    /// By default a recipe that gives `skip` or `lift` draws lines, since dots would ignore both.
    pub(super) fn draw(&self) -> OrbitDraw {
        match self.draw {
            Some(draw) => draw,
            None if self.skip != Auto::Auto || self.lift.is_some() => OrbitDraw::Lines,
            None => self.defaults().draw,
        }
    }

    pub(super) fn discard_range(&self) -> RangeInclusive<usize> {
        discards_within(self.steps())
    }

    /// Dots take any `skip` and ignore it, which is why the schema gives it no range.
    pub(super) fn skip_range(&self) -> Option<RangeInclusive<usize>> {
        (self.draw() != OrbitDraw::Dots).then(|| 1..=self.steps() - self.discard())
    }

    pub(super) fn iteration(&self) -> IterationKeys {
        IterationKeys {
            iteration: self.iteration,
            lambda: self.lambda,
            alpha: self.alpha,
            beta: self.beta,
            gamma: self.gamma,
        }
    }

    /// Returns how many points the recipe draws.
    pub fn points(&self) -> usize {
        self.steps() + 1 - self.discard()
    }

    /// Lists the maps that the orbit can choose, which are those with a weight above 0.
    pub(super) fn weighted_maps(&self) -> impl Iterator<Item = &MapSettings> {
        self.maps.iter().filter(|map| map.weight > 0.0)
    }

    /// Tells whether a step is chosen by chance.
    pub(super) fn is_random(&self) -> bool {
        self.weighted_maps().count() > 1 || self.iteration == Some(Scheme::Random)
    }

    pub(super) fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        if self.draw() == OrbitDraw::Dots {
            if self.skip != Auto::Auto {
                monitor.warn("`orbit.skip` has no effect on dots, which are not joined");
            }
            if self.lift.is_some() {
                monitor.warn("`orbit.lift` has no effect on dots, which are not joined");
            }
        }
        if self.metric != Metric::default() && self.colouring == OrbitColouring::Iteration {
            monitor.warn("`orbit.metric` has no effect unless the colouring follows distance");
        }
        if let [only] = &self.maps[..]
            && only.weight != MapSettings::default().weight
        {
            monitor.warn("`orbit.maps.0.weight` has no effect, because there is no other map");
        }
    }

    /// Adds a map's steps to the graph, whose first two inputs are the current x and y.
    pub(super) fn add_steps(&self, map: &MapSettings, graph: &mut Graph) -> Result<MapStepNodes> {
        let iteration = self.iteration().resolve()?;
        let point = [graph.input(0), graph.input(1)];
        let image = map.apply(graph, point)?;
        let scheme = iteration.step(graph, point, |graph, point| map.apply(graph, point))?;
        Ok(MapStepNodes {
            scheme,
            picard: (iteration.scheme == Scheme::Random).then_some(image),
        })
    }

    /// Checks every key, and writes in the defaults so that a saved recipe does not depend on them.
    pub fn resolve(&mut self) -> Result<()> {
        self.resolve_maps()?;
        // The default of `discard` depends on whether `start` was given, so it must come first.
        self.discard = Some(self.discard());
        self.draw = Some(self.draw());
        self.start = Some(self.start());
        self.steps = Some(self.steps());

        in_range("steps", self.steps(), STEPS_RANGE)?;
        in_range("discard", self.discard(), self.discard_range())?;
        if let Auto::Given(skip) = self.skip
            && let Some(range) = self.skip_range()
        {
            in_range("skip", skip, range)?;
        }
        if let Some(lift) = self.lift {
            in_range("lift", lift, LIFT_RANGE)?;
        }
        self.metric.check()?;
        self.iteration().resolve()?;
        Ok(())
    }

    fn resolve_maps(&mut self) -> Result<()> {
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
        Ok(())
    }
}

impl MapSettings {
    fn built_in(&self) -> Option<&'static BuiltInMap> {
        let name = self.name.as_ref()?;
        BUILT_IN_MAPS.iter().find(|map| same_name(name, map.name))
    }

    fn resolve(&mut self) -> Result<()> {
        in_range("weight", self.weight, WEIGHT_RANGE)?;
        if let Some(name) = &self.name {
            let Some(built_in) = self.built_in() else {
                let help = suggest(name, BUILT_IN_MAPS.iter().map(|map| map.name));
                return Err(Error::input(format!("there is no map called `{name}`"))
                    .with_help(help)
                    .under("name"));
            };
            if self.x.is_some() || self.y.is_some() {
                let error =
                    Error::input("a map has a `name`, or formulas `x` and `y`, but not both");
                return Err(error.with_help("remove one or the other").under("name"));
            }
            self.params = complete_params(built_in, &self.params).under("params")?;
            self.name = Some(built_in.name.into());
        }
        params::check_names(&self.params, &["x", "y"])?;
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
        let [x_formula, y_formula] = self.formulas()?;
        let mut scope = params::scope(graph, &[("x", x), ("y", y)], &self.params);
        let new_x = x_formula.lower(graph, &scope).under("x")?;
        scope.push(("x'", new_x));
        let new_y = y_formula.lower(graph, &scope).under("y")?;
        Ok([new_x, new_y])
    }

    pub fn unused_params(&self) -> Result<Vec<String>> {
        let formulas = self.formulas()?;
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
        .map(|&(name, value)| (name.into(), value))
        .collect();
    for (name, &value) in given {
        // A name may be copied from a paper as a Greek letter. Unicode has two characters for mu.
        let spelt_out = name
            .to_lowercase()
            .replace('α', "alpha")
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
