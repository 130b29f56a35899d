//! Steps along an orbit, and notices when it runs away or comes to rest.

use kurbo::Point;

use super::settings::OrbitSettings;
use crate::error::{Error, Result};
use crate::formula::{Graph, Tape};
use crate::geometry::{bounds_of, distance};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::text::grouped;

/// An orbit this far from the origin has diverged.
const ESCAPE: f64 = 1e12;
/// Points closer than this share of the orbit's size are the same point on any page.
const STILL: f64 = 1e-5;
/// An orbit that comes to rest within fewer points than this makes no picture.
const LEAST_POINTS: usize = 200;
const LONGEST_CYCLE: usize = 64;

/// One map, under the recipe's scheme and, for the random scheme, under Picard's too.
#[derive(Clone)]
struct Stepper {
    /// The sum of the weights up to and with this map.
    threshold: f64,
    scheme: Tape<2, 2>,
    picard: Option<Tape<2, 2>>,
}

/// The one true orbit of a recipe, in `f64`.
#[derive(Clone)]
pub(crate) struct OrbitWalker {
    steppers: Vec<Stepper>,
    random: Random,
    at: [f64; 2],
    step: usize,
}

impl OrbitWalker {
    /// At the first point that is not discarded.
    pub fn new(settings: &OrbitSettings, seed: u64, monitor: &Monitor<'_>) -> Result<Self> {
        settings.iteration().warn_of_unused(monitor);
        let mut threshold = 0.0;
        let mut steppers = Vec::new();
        for map in settings.maps.iter().filter(|map| map.weight > 0.0) {
            for name in map.unused_params()? {
                monitor.warn(format!("the parameter `{name}` is in no formula"));
            }
            let mut graph = Graph::default();
            let (next, picard) = settings.steps_of(map, &mut graph)?;
            threshold += map.weight;
            let picard = picard.map(|image| Tape::compile(&graph, image));
            steppers.push(Stepper {
                threshold,
                scheme: Tape::compile(&graph, next),
                picard,
            });
        }
        let mut walker = Self {
            steppers,
            random: Random::new(seed, 0),
            at: settings.start(),
            step: 0,
        };
        (0..settings.discard()).try_for_each(|_| walker.advance().map(|_| ()))?;
        Ok(walker)
    }

    /// The point that it is at, before it steps on.
    #[inline]
    pub fn advance(&mut self) -> Result<Point> {
        let (here, last) = (self.at, self.steppers.len() - 1);
        if !(here[0].abs() < ESCAPE && here[1].abs() < ESCAPE) {
            return Err(diverged(self.step, here));
        }
        let chosen = if last == 0 {
            0
        } else {
            let drawn = self.random.unit() * self.steppers[last].threshold;
            self.steppers[..last].partition_point(|stepper| stepper.threshold <= drawn)
        };
        let Stepper { scheme, picard, .. } = &mut self.steppers[chosen];
        self.at = picard
            .as_mut()
            .filter(|_| self.random.unit() < 0.5)
            .unwrap_or(scheme)
            .run(here);
        self.step += 1;
        Ok(Point::new(here[0], here[1]))
    }

    /// Visits some more points.
    pub fn visit(
        &mut self,
        count: usize,
        monitor: &Monitor<'_>,
        mut visit: impl FnMut(usize, Point),
    ) -> Result<()> {
        const STRIDE: usize = 1 << 16;
        monitor.stage("iterating", count);
        for i in 0..count {
            visit(i, self.advance()?);
            if i % STRIDE == STRIDE - 1 {
                monitor.advance(STRIDE);
            }
        }
        Ok(())
    }
}

/// The start and each step's point, without those discarded.
pub(super) fn walk(
    settings: &OrbitSettings,
    seed: u64,
    monitor: &Monitor<'_>,
) -> Result<Vec<Point>> {
    let mut points = Vec::with_capacity(settings.points());
    OrbitWalker::new(settings, seed, monitor)?
        .visit(settings.points(), monitor, |_, p| points.push(p))?;
    Ok(points)
}

fn diverged(step: usize, [x, y]: [f64; 2]) -> Error {
    let step = grouped(step);
    if x.is_nan() || y.is_nan() {
        Error::input(format!("the orbit diverges at step {step}: a formula gives no number")).with_help(
            "look for 0/0, or the root, logarithm or power of a negative number; `abs` mends those, or try another `start`",
        )
    } else {
        Error::input(format!(
            "the orbit diverges at step {step}, where it reaches ({x:.1e}, {y:.1e})"
        ))
        .with_help(
            "try a `start` nearer the origin, smaller `params`, or damping with `lambda = 0.99`",
        )
    }
}

/// The orbit as far as it moves. One that hardly moves at all is an error.
pub(super) fn until_collapse<'a>(
    orbit: &'a [Point],
    settings: &OrbitSettings,
    monitor: &Monitor<'_>,
) -> Result<&'a [Point]> {
    let bounds = bounds_of(orbit.iter().copied()).unwrap_or_default();
    let end = orbit[orbit.len() - 1];
    // Rounding noise around a fixed point is no movement either.
    let still = (STILL * bounds.size().max_side())
        .max(1e-12 * end.x.abs().max(end.y.abs()))
        .max(1e-100);
    let moving = orbit
        .iter()
        .rposition(|&p| distance(p, end) > still)
        .map_or(0, |last| last + 1);
    // A slow orbit is always near its end for a while; one at rest is there for a good share of its length.
    if moving > 0 && orbit.len() - moving < (orbit.len() / 20).max(8) {
        if let Some(period) = period(orbit, still) {
            monitor.warn(format!(
                "the orbit ends in a cycle of {period} points, so later steps add nothing; other `params` may give more"
            ));
        }
        return Ok(orbit);
    }
    let step = grouped(moving + settings.discard());
    let cause = format!(
        "the orbit collapses to the point ({:.4}, {:.4}) by step {step}",
        end.x, end.y
    );
    if moving < LEAST_POINTS && 2 * moving < orbit.len() {
        return Err(Error::input(cause)
            .with_help("try a `lambda` nearer 1, a `start` farther out, fewer points discarded, or other `params`"));
    }
    monitor.warn(format!(
        "{cause}, so later steps are not drawn; use fewer `steps`, or a `lambda` nearer 1"
    ));
    Ok(&orbit[..=moving])
}

/// The length of the cycle that the orbit's second half repeats, if it repeats one.
fn period(orbit: &[Point], still: f64) -> Option<usize> {
    let (tail, end) = (&orbit[orbit.len() / 2..], orbit.len() - 1);
    (2..=LONGEST_CYCLE.min(tail.len() / 4)).find(|&period| {
        tail.iter()
            .rev()
            .enumerate()
            .all(|(back, &p)| distance(p, orbit[end - back % period]) <= still)
    })
}
