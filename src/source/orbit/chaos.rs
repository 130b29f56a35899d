//! Tests whether an orbit lies on a chaotic attractor.
//!
//! On such an attractor, almost every orbit has the same density, so many short walks can stand in
//! for the recipe's one long orbit, and can run in parallel. The test follows the orbit for a while
//! and then asks four things:
//!
//! 1. The map must change areas, since a map that preserves them has no attractor.
//! 2. Walks from almost the same point must move far apart.
//! 3. The two halves of the orbit must have the same distribution, so that it is not drifting.
//! 4. The walks must have that distribution too.
//!
//! This is a heuristic, which compares distributions only on a coarse grid. A wrong "no" costs only
//! time, and `preview.exact` avoids a wrong "yes".

use kurbo::{Point, Rect, Vec2};

use super::attractor::Attractor;
use super::parallel_walks::ParallelWalks;
use super::settings::OrbitSettings;
use super::walker::OrbitWalker;
use crate::error::Result;
use crate::formula::{Binary, Graph, LANES, NodeId, Tape};
use crate::geometry::bounds_of;

/// The test follows the orbit for this many points, and ignores the first few as a transient.
const PROBE_POINTS: usize = 120_000;
const TRANSIENT_POINTS: usize = PROBE_POINTS / 100;
/// The orbit is sampled at these strides. They are prime, to stay out of step with short periods.
const START_POINT_STRIDE: usize = 29;
const AREA_SAMPLE_STRIDE: usize = 97;
/// A parallel walk computes every choice at each step, so with more choices it gains nothing.
const MAX_CHOICES: usize = 16;
/// A map preserves area if the logarithm of its Jacobian is smaller than this on average.
const MIN_AREA_CHANGE: f64 = 0.02;
/// The trial walks take this many steps to spread out, and then as many that are measured.
const TRIAL_STEPS: usize = 300;
/// The trial walks must spread over this share of the attractor's size.
const MIN_SPREAD: f64 = 0.02;
/// Distributions are compared on a square grid with this many bins to a side.
const BINS_PER_SIDE: usize = 12;
/// Two distributions agree if their total variation distance is below this.
const MAX_TOTAL_VARIATION: f64 = 0.05;

/// One of the steps among which the orbit chooses at random.
struct WeightedMapNodes {
    weight: f64,
    next: [NodeId; 2],
}

/// Returns the attractor that the walker's orbit lies on, or `None` if it is not chaotic.
pub(super) fn find_attractor(
    settings: &OrbitSettings,
    mut walker: OrbitWalker,
) -> Result<Option<Attractor>> {
    // A map that changes from step to step has no attractor for short walks to share.
    if settings.iteration().depend_on_step() {
        return Ok(None);
    }
    let mut graph = Graph::default();
    let choices = add_choices(settings, &mut graph)?;
    if choices.len() > MAX_CHOICES {
        return Ok(None);
    }
    let mut probe = Vec::with_capacity(PROBE_POINTS);
    for _ in 0..PROBE_POINTS {
        // The probe may be longer than the recipe's orbit, so its divergence is not yet an error.
        let Ok(point) = walker.next_point() else {
            return Ok(None);
        };
        probe.push(point);
    }

    let orbit = &probe[TRANSIENT_POINTS..];
    let step = add_random_choice(&choices, &mut graph);
    let start_points = orbit
        .iter()
        .step_by(START_POINT_STRIDE)
        .map(|point| [point.x as f32, point.y as f32])
        .collect();
    let candidate = Attractor {
        graph,
        step,
        is_random: choices.len() > 1,
        start_points,
        bounds: bounds_of(orbit.iter().copied()).unwrap_or_default(),
    };
    if preserves_area(&candidate, orbit) || !is_mixing(&candidate, orbit) {
        return Ok(None);
    }
    Ok(Some(candidate))
}

/// Adds the steps that the orbit may take to the graph. It stops once there are too many.
fn add_choices(settings: &OrbitSettings, graph: &mut Graph) -> Result<Vec<WeightedMapNodes>> {
    let mut choices = Vec::new();
    for map in settings.weighted_maps().take(MAX_CHOICES + 1) {
        let weight = map.weight;
        let steps = settings.add_steps(map, graph)?;
        choices.push(WeightedMapNodes {
            weight,
            next: steps.scheme,
        });
        if let Some(next) = steps.picard {
            choices.push(WeightedMapNodes { weight, next });
        }
    }
    Ok(choices)
}

/// Adds a step that picks one of the choices by weight, with the third input as its random number.
fn add_random_choice(choices: &[WeightedMapNodes], graph: &mut Graph) -> [NodeId; 2] {
    let total_weight: f64 = choices.iter().map(|choice| choice.weight).sum();
    let random_number = graph.input(2);
    let mut step = choices[0].next;
    let mut earlier_weight = choices[0].weight;
    for choice in &choices[1..] {
        // The difference is negative if the number picks one of the earlier choices.
        let difference =
            graph.binary_with_constant(Binary::Sub, random_number, earlier_weight / total_weight);
        step = graph.choose(difference, step, choice.next);
        earlier_weight += choice.weight;
    }
    step
}

/// Estimates the Jacobian determinant along the orbit by finite differences, and tells whether its
/// size stays near 1. Under such a map, each start has an orbit of its own.
fn preserves_area(attractor: &Attractor, orbit: &[Point]) -> bool {
    let mut tape = Tape::<3, 2>::compile(&attractor.graph, attractor.step);
    let delta = 1e-7 * attractor.bounds.size().max_side();
    let samples = orbit.iter().step_by(AREA_SAMPLE_STRIDE);
    let sample_count = samples.len();
    let mut total_change = 0.0;
    for (i, point) in samples.enumerate() {
        // Multiples of the golden ratio stand in for random numbers, and try all maps evenly.
        let random_number = (i as f64 * 0.618).fract();
        let mut image = |dx: f64, dy: f64| {
            let [x, y] = tape.run([point.x + dx, point.y + dy, random_number]);
            Vec2::new(x, y)
        };
        let origin = image(0.0, 0.0);
        let along_x = image(delta, 0.0) - origin;
        let along_y = image(0.0, delta) - origin;
        let jacobian = along_x.cross(along_y) / (delta * delta);
        // The clamp keeps one discontinuity in the map from deciding the mean.
        total_change += libm::log(jacobian.abs()).clamp(-1.0, 1.0).abs();
    }
    total_change < MIN_AREA_CHANGE * sample_count as f64
}

/// Tells whether the orbit keeps its distribution, and walks from one point soon take it on too.
fn is_mixing(attractor: &Attractor, orbit: &[Point]) -> bool {
    let walked = trial_walks(attractor);
    let first_step_bounds = bounds_of(walked[..LANES].iter().copied()).unwrap_or_default();
    let has_spread =
        first_step_bounds.size().max_side() > MIN_SPREAD * attractor.bounds.size().max_side();

    let (first_half, second_half) = orbit.split_at(orbit.len() / 2);
    let expected = distribution(second_half, attractor.bounds);
    let agrees = |points: &[Point]| {
        total_variation(&distribution(points, attractor.bounds), &expected) < MAX_TOTAL_VARIATION
    };
    has_spread && agrees(first_half) && agrees(&walked)
}

/// Starts all walks at one point, and returns their points, step by step, after they have spread.
fn trial_walks(attractor: &Attractor) -> Vec<Point> {
    let with_one_start = Attractor {
        start_points: vec![attractor.start_points[0]],
        ..attractor.clone()
    };
    let mut walks = ParallelWalks::new(&with_one_start, 0, 0);
    for _ in 0..TRIAL_STEPS {
        walks.step();
    }
    let mut points = Vec::new();
    for _ in 0..TRIAL_STEPS {
        let [xs, ys] = walks.step();
        for (&x, &y) in xs.iter().zip(ys) {
            points.push(Point::new(x.into(), y.into()));
        }
    }
    points
}

/// Returns the share of the points in each bin. A point out of bounds counts in the nearest bin.
fn distribution(points: &[Point], bounds: Rect) -> Vec<f64> {
    let bin_at =
        |fraction: f64| ((fraction * BINS_PER_SIDE as f64) as usize).min(BINS_PER_SIDE - 1);
    let mut shares = vec![0.0; BINS_PER_SIDE * BINS_PER_SIDE];
    for point in points {
        let column = bin_at((point.x - bounds.x0) / bounds.width());
        let row = bin_at((point.y - bounds.y0) / bounds.height());
        shares[row * BINS_PER_SIDE + column] += 1.0 / points.len() as f64;
    }
    shares
}

fn total_variation(first: &[f64], second: &[f64]) -> f64 {
    let differences = first.iter().zip(second).map(|(a, b)| (a - b).abs());
    differences.sum::<f64>() / 2.0
}
