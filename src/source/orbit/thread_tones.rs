//! Gives threads their tones, and makes marks of them.
//!
//! Density changes at every fold that a thread crosses, and each change of pen costs a lift. So a
//! thread is divided into stretches of one tone, which are chosen to follow the density as closely
//! as a fixed price for each division allows. This is Potts's model, solved by dynamic programming.

use kurbo::Point;
use rayon::prelude::*;

use super::colouring::{OrbitColouring, OrbitTones};
use super::density_map::DensityMap;
use super::settings::OrbitSettings;
use crate::drawing::{Mark, MarkColouring, MarkGeometry};
use crate::geometry::{Path, bounds_of, distances_along};

/// A division must save as much squared error as an error of 1 makes along this share of the figure.
const DIVISION_PRICE: f64 = 0.0012;
/// Divisions are tried at about this many places along the figure's side.
const PLACES_ACROSS: f64 = 120.0;

/// The orbit's points and the threads must be on the page.
pub(super) fn marks(
    threads: Vec<Vec<Point>>,
    orbit: &[Point],
    settings: &OrbitSettings,
    detail: f64,
) -> Vec<Mark> {
    let bounds = bounds_of(orbit.iter().copied()).unwrap_or_default();
    let side = bounds.size().max_side();
    let orbit_tones = OrbitTones::new(bounds, settings.colouring, settings.metric);
    let density = (settings.colouring == OrbitColouring::Density)
        .then(|| DensityMap::for_tones(orbit, detail));
    let count = threads.len();
    let to_mark = |(index, thread): (usize, Vec<Point>)| {
        let tones = match &density {
            Some(density) => stepped_tones(&thread, density, side),
            None => {
                let time = index as f64 / count as f64;
                let starts = thread[..thread.len() - 1].iter();
                starts
                    .map(|&it| orbit_tones.tone(it, time) as f32)
                    .collect()
            }
        };
        let stroke = MarkGeometry::Stroke(Path::through(thread));
        Mark::new(stroke, MarkColouring::Tones(tones))
    };
    threads.into_par_iter().enumerate().map(to_mark).collect()
}

/// Returns a tone for each segment.
fn stepped_tones(thread: &[Point], density: &DensityMap, side: f64) -> Vec<f32> {
    let along = distances_along(thread);
    // The sums are integrals of the tone along the thread, up to each place.
    let mut places = vec![0];
    let mut sums = vec![0.0];
    let mut sum = 0.0;
    for index in 1..thread.len() {
        sum += f64::from(density.tone(thread[index])) * (along[index] - along[index - 1]);
        let since_place = along[index] - along[places[places.len() - 1]];
        if since_place > side / PLACES_ACROSS || index + 1 == thread.len() {
            places.push(index);
            sums.push(sum);
        }
    }
    let mean = |from: usize, to: usize| {
        (sums[to] - sums[from]) / (along[places[to]] - along[places[from]]).max(1e-9)
    };

    // The integral of the squared tone is the same for all divisions, so it is left out of the cost.
    let mut costs = vec![0.0];
    let mut previous = vec![0];
    for to in 1..places.len() {
        let cost = |from: usize| costs[from] - mean(from, to) * (sums[to] - sums[from]);
        let best = (0..to).min_by(|&a, &b| cost(a).total_cmp(&cost(b)));
        let best = best.unwrap_or(0);
        costs.push(cost(best) + DIVISION_PRICE * side);
        previous.push(best);
    }

    let mut tones = vec![0.0; thread.len() - 1];
    let mut to = places.len() - 1;
    while to > 0 {
        let from = previous[to];
        tones[places[from]..places[to]].fill(mean(from, to) as f32);
        to = from;
    }
    tones
}
