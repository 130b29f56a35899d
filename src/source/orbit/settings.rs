//! The keys of a recipe's `[orbit]` table, with their defaults and checks.

use std::ops::RangeInclusive;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::colouring::{Metric, OrbitColouring};
use super::draw::OrbitDraw;
use super::map_settings::MapSettings;
use super::maps::{ATTRACTOR_DEFAULTS, BuiltInMap};
use crate::drawing::Length;
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Graph, NodeId};
use crate::key_types::{Auto, in_range, schema_range};
use crate::laser::LaceSizes;
use crate::monitor::Monitor;
use crate::source::iteration::{IterationKeys, Scheme};
use crate::source::iteration_parameter::IterationParameter;

pub(crate) const MAX_STEPS: usize = 20_000_000;
const MAX_MAPS: usize = 1000;

const STEPS_RANGE: RangeInclusive<usize> = 1..=MAX_STEPS;
const DISCARD_RANGE: RangeInclusive<usize> = discards_within(MAX_STEPS);
const LIFT_RANGE: RangeInclusive<f64> = 0.000_001..=1.0;
const LENGTH_RANGE: RangeInclusive<Length> = Length(10.0)..=Length(2_000_000.0);
const LEVELS_RANGE: RangeInclusive<usize> = 1..=64;

const DEFAULT_LEVELS: usize = 6;
/// Bands need many points for smooth edges, and more points cost them no ink.
const DEFAULT_STEPS_FOR_BANDS: usize = 3_000_000;
/// The input of a map's graph that counts the steps.
const STEP_INPUT: usize = 2;

/// At least one step must be left to draw.
const fn discards_within(steps: usize) -> RangeInclusive<usize> {
    0..=steps - 1
}

/// `start`, `steps`, `discard` and `draw` default to what suits the first map.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct OrbitSettings {
    /// The first point. Farther out gives a wider pattern.
    #[schemars(title = "Start", extend("x-items" = ["x", "y"]))]
    start: Option<[f64; 2]>,
    /// How many points the orbit has. More steps give more ink.
    #[schemars(title = "Steps", extend("x-common" = true))]
    #[schemars(transform = schema_range(STEPS_RANGE))]
    steps: Option<usize>,
    /// Points dropped from the start, before the orbit settles.
    #[schemars(title = "Points left out")]
    #[schemars(transform = schema_range(DISCARD_RANGE))]
    discard: Option<usize>,
    /// How the map is iterated.
    iteration: Option<Scheme>,
    /// Just under 1, the orbit spirals inward. The nearer to 1, the closer its lines lie.
    #[schemars(title = "Damping (lambda)", extend("x-common" = true))]
    lambda: Option<IterationParameter>,
    /// Another name for lambda.
    alpha: Option<IterationParameter>,
    /// The iteration's second parameter.
    beta: Option<IterationParameter>,
    /// The iteration's third parameter.
    gamma: Option<IterationParameter>,
    /// Lines or curves join the points. Dots, threads and bands suit an attractor.
    #[schemars(title = "Draw as", extend("x-common" = true))]
    draw: Option<OrbitDraw>,
    /// Joins each point to the one this many steps later. "auto" finds smooth strands.
    #[schemars(title = "Join every")]
    pub(super) skip: Auto<usize>,
    /// Leaves out lines longer than this share of the orbit's diagonal.
    #[schemars(title = "Longest line")]
    #[schemars(transform = schema_range(LIFT_RANGE))]
    pub(super) lift: Option<f64>,
    /// Ends strands where they would blot, leaves out crumbs, and tucks in loose ends.
    #[schemars(title = "Clean up", extend("x-common" = true))]
    pub(super) clean: bool,
    /// How much thread to draw.
    #[schemars(title = "Length of thread")]
    #[schemars(transform = schema_range(LENGTH_RANGE))]
    pub(super) length: Option<Length>,
    /// How many bands of density.
    #[schemars(title = "Bands")]
    #[schemars(transform = schema_range(LEVELS_RANGE))]
    levels: Option<usize>,
    /// What decides which pen draws a point.
    #[schemars(title = "Colour by", extend("x-common" = true))]
    pub(super) colouring: OrbitColouring,
    /// How distance is measured for the colouring.
    pub(super) metric: Metric,
    /// With several, one is drawn by weight at each step.
    pub(super) maps: Vec<MapSettings>,
    /// The lace that the lines are for.
    #[serde(skip)]
    pub(super) lace: Option<LaceSizes>,
    /// The number of bands that a laser's stack asks for.
    #[serde(skip)]
    pub(super) sheets: Option<usize>,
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
        match self.steps {
            Some(steps) => steps,
            None if self.draw() == OrbitDraw::Bands => DEFAULT_STEPS_FOR_BANDS,
            None => self.defaults().steps,
        }
    }

    pub(super) fn levels(&self) -> usize {
        self.levels.or(self.sheets).unwrap_or(DEFAULT_LEVELS)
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

    /// By default a recipe draws what its other keys are for.
    pub(super) fn draw(&self) -> OrbitDraw {
        match self.draw {
            Some(draw) => draw,
            None if self.skip != Auto::Auto || self.lift.is_some() => OrbitDraw::Lines,
            None if self.clean => OrbitDraw::Curves,
            None if self.length.is_some() => OrbitDraw::Threads,
            None if self.levels.is_some() || self.sheets.is_some() => OrbitDraw::Bands,
            None => self.defaults().draw,
        }
    }

    pub(super) fn discard_range(&self) -> RangeInclusive<usize> {
        discards_within(self.steps())
    }

    /// Dots take any `skip` and ignore it, which is why the schema gives it no range.
    pub(super) fn skip_range(&self) -> Option<RangeInclusive<usize>> {
        self.draw()
            .joins_points()
            .then(|| 1..=self.steps() - self.discard())
    }

    pub(super) fn iteration(&self) -> IterationKeys<'_> {
        IterationKeys {
            iteration: self.iteration,
            lambda: self.lambda.as_ref(),
            alpha: self.alpha.as_ref(),
            beta: self.beta.as_ref(),
            gamma: self.gamma.as_ref(),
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
        let draw = self.draw();
        let is_joined = draw.joins_points();
        let is_coloured = self.colouring != OrbitColouring::default();
        let unused_keys = [
            ("skip", self.skip != Auto::Auto && !is_joined),
            ("lift", self.lift.is_some() && !is_joined),
            ("clean", self.clean && !is_joined),
            (
                "length",
                self.length.is_some() && draw != OrbitDraw::Threads,
            ),
            ("levels", self.levels.is_some() && draw != OrbitDraw::Bands),
            (
                "colouring",
                is_coloured
                    && self.colouring != OrbitColouring::Density
                    && draw == OrbitDraw::Bands,
            ),
        ];
        for (key, is_unused) in unused_keys {
            if is_unused {
                monitor.warn(format!("`orbit.{key}` has no effect on {}", draw.name()));
            }
        }
        let follows_distance = self.colouring.follows_distance() && draw != OrbitDraw::Bands;
        if self.metric != Metric::default() && !follows_distance {
            monitor.warn("`orbit.metric` has no effect unless the colouring follows distance");
        }
        if let [only] = &self.maps[..]
            && only.weight != MapSettings::default().weight
        {
            monitor.warn("`orbit.maps.0.weight` has no effect, because there is no other map");
        }
    }

    /// Adds a map's steps to the graph, whose inputs are the current x and y, and the step's number.
    pub(super) fn add_steps(&self, map: &MapSettings, graph: &mut Graph) -> Result<MapStepNodes> {
        let iteration = self.iteration().resolve()?;
        let point = [graph.input(0), graph.input(1)];
        let image = map.apply(graph, point)?;
        let scheme = iteration.step(graph, point, STEP_INPUT, |graph, point| {
            map.apply(graph, point)
        })?;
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
        if let Some(length) = self.length {
            in_range("length", length, LENGTH_RANGE)?;
        }
        if let Some(levels) = self.levels {
            in_range("levels", levels, LEVELS_RANGE)?;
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
