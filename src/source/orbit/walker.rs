//! Follows a recipe's orbit point by point, in `f64`, and fails if it diverges.

use kurbo::Point;

use super::settings::OrbitSettings;
use crate::error::{Error, Result};
use crate::formula::{Graph, Tape};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::text::grouped;

/// An orbit has diverged once either coordinate is this large.
const DIVERGENCE_LIMIT: f64 = 1e12;
const POINTS_PER_PROGRESS_REPORT: usize = 1 << 16;

/// One of the orbit's maps, ready to run.
#[derive(Clone)]
struct CompiledMap {
    /// The sum of the weights of this map and all before it.
    cumulative_weight: f64,
    /// A step of the recipe's iteration scheme.
    scheme: Tape<3, 2>,
    /// The plain step that the random scheme takes instead, half of the time.
    picard: Option<Tape<3, 2>>,
}

/// All that decides one step, besides the point.
#[derive(Clone, Copy)]
pub(super) struct StepChoice {
    number: usize,
    map: u32,
    is_picard: bool,
}

/// A position on the recipe's orbit. A clone goes on to give the same points.
#[derive(Clone)]
pub(super) struct OrbitWalker {
    maps: Vec<CompiledMap>,
    random: Random,
    position: [f64; 2],
    steps_taken: usize,
}

impl OrbitWalker {
    /// Makes a walker at the first point that is not discarded, and warns of unused parameters.
    pub fn new(settings: &OrbitSettings, seed: u64, monitor: &Monitor<'_>) -> Result<Self> {
        settings.iteration().warn_of_unused(monitor);
        let mut maps = Vec::new();
        let mut cumulative_weight = 0.0;
        for map in settings.weighted_maps() {
            for name in map.unused_params()? {
                monitor.warn(format!("the parameter `{name}` is in no formula"));
            }
            let mut graph = Graph::default();
            let steps = settings.add_steps(map, &mut graph)?;
            cumulative_weight += map.weight;
            maps.push(CompiledMap {
                cumulative_weight,
                scheme: Tape::compile(&graph, steps.scheme),
                picard: steps.picard.map(|step| Tape::compile(&graph, step)),
            });
        }
        let mut walker = Self {
            maps,
            random: Random::new(seed, 0),
            position: settings.start(),
            steps_taken: 0,
        };
        for _ in 0..settings.discard() {
            walker.next_point()?;
        }
        Ok(walker)
    }

    /// Returns the current point, and takes a step.
    #[inline]
    pub fn next_point(&mut self) -> Result<Point> {
        let [x, y] = self.position;
        let point = Point::new(x, y);
        check_bounded(point, self.steps_taken)?;
        let choice = self.choose_step();
        let next = self.apply(choice, point);
        self.position = [next.x, next.y];
        Ok(point)
    }

    /// Draws the next step's map, and counts the step, without moving.
    #[inline]
    pub fn choose_step(&mut self) -> StepChoice {
        let map = self.choose_map();
        let choice = StepChoice {
            number: self.steps_taken,
            map: map as u32,
            is_picard: self.maps[map].picard.is_some() && self.random.unit() < 0.5,
        };
        self.steps_taken += 1;
        choice
    }

    /// Returns the image of any point under one of the orbit's steps.
    #[inline]
    pub fn apply(&mut self, choice: StepChoice, point: Point) -> Point {
        let map = &mut self.maps[choice.map as usize];
        let tape = match &mut map.picard {
            Some(picard) if choice.is_picard => picard,
            _ => &mut map.scheme,
        };
        let [x, y] = tape.run([point.x, point.y, choice.number as f64]);
        Point::new(x, y)
    }

    /// Picks a map by weight. With only one map, no random number is drawn.
    #[inline]
    fn choose_map(&mut self) -> usize {
        let last = self.maps.len() - 1;
        if last == 0 {
            return 0;
        }
        let drawn = self.random.unit() * self.maps[last].cumulative_weight;
        self.maps[..last].partition_point(|map| map.cumulative_weight <= drawn)
    }

    /// Hands the next `count` points to `visit`, each with its index, and reports progress.
    pub fn for_each_point(
        &mut self,
        count: usize,
        monitor: &Monitor<'_>,
        mut visit: impl FnMut(usize, Point) -> Result<()>,
    ) -> Result<()> {
        monitor.stage("iterating", count)?;
        for i in 0..count {
            visit(i, self.next_point()?)?;
            if (i + 1).is_multiple_of(POINTS_PER_PROGRESS_REPORT) {
                monitor.advance(POINTS_PER_PROGRESS_REPORT)?;
            }
        }
        Ok(())
    }
}

/// Returns the start and the point after each step, without those that are discarded.
pub(super) fn orbit_points(
    settings: &OrbitSettings,
    seed: u64,
    monitor: &Monitor<'_>,
) -> Result<Vec<Point>> {
    let mut points = Vec::with_capacity(settings.points());
    let mut walker = OrbitWalker::new(settings, seed, monitor)?;
    walker.for_each_point(settings.points(), monitor, |_, point| {
        points.push(point);
        Ok(())
    })?;
    Ok(points)
}

/// Refuses the point at which an orbit has diverged.
#[inline]
pub(crate) fn check_bounded(Point { x, y }: Point, step: usize) -> Result<()> {
    // NaN fails these comparisons too.
    if x.abs() < DIVERGENCE_LIMIT && y.abs() < DIVERGENCE_LIMIT {
        return Ok(());
    }
    Err(divergence_error(step, x, y))
}

fn divergence_error(step: usize, x: f64, y: f64) -> Error {
    let step = grouped(step);
    if x.is_nan() || y.is_nan() {
        let message = format!("the orbit diverges at step {step}: a formula gives no number");
        return Error::input(message).with_help(
            "look for 0/0, or the root, logarithm or power of a negative number; \
             `abs` mends those, or try another `start`",
        );
    }
    let message = format!("the orbit diverges at step {step}, where it reaches ({x:.1e}, {y:.1e})");
    Error::input(message).with_help(
        "try a `start` nearer the origin, smaller `params`, or damping with `lambda = 0.99`",
    )
}
