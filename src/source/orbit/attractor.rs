//! Tests whether an orbit lies on a chaotic attractor, where many short walks can stand in for the one long one.

use kurbo::{Point, Rect};

use super::{OrbitSettings, OrbitWalker, ParallelWalks};
use crate::error::Result;
use crate::formula::{Binary, Graph, LANES, NodeId, Tape};
use crate::geometry::bounds_of;

/// Points of the true orbit that are looked at.
const PROBE: usize = 120_000;
/// Past this many maps, a walk that works out all of them at each step gains nothing.
const MAX_CHOICES: usize = 16;
/// Distributions are compared on a grid of this side, and may differ by this much in total variation.
const BINS: usize = 12;
const AGREEMENT: f64 = 0.05;

#[derive(Clone)]
pub(crate) struct Attractor {
    /// From x, y and a uniform number in 0..1 that picks the map.
    pub graph: Graph,
    pub step: [NodeId; 2],
    pub is_random: bool,
    /// Points of the true orbit, to start walks from.
    pub seeds: Vec<[f32; 2]>,
    pub bounds: Rect,
}

fn shares(points: &[Point], bounds: Rect) -> Vec<f64> {
    let (mut bins, bin) = (vec![0.0; BINS * BINS], |share: f64| {
        ((share * BINS as f64) as usize).min(BINS - 1)
    });
    for p in points {
        bins[bin((p.y - bounds.y0) / bounds.height()) * BINS
            + bin((p.x - bounds.x0) / bounds.width())] += 1.0 / points.len() as f64;
    }
    bins
}

impl Attractor {
    pub fn find(settings: &OrbitSettings, mut walker: OrbitWalker) -> Result<Option<Self>> {
        let (mut graph, mut choices) = (Graph::default(), Vec::new());
        for map in settings
            .maps
            .iter()
            .filter(|map| map.weight > 0.0)
            .take(MAX_CHOICES + 1)
        {
            let (next, picard) = settings.steps_of(map, &mut graph)?;
            choices.extend(
                [next]
                    .into_iter()
                    .chain(picard)
                    .map(|step| (map.weight, step)),
            );
        }
        let (true, Ok(orbit)) = (
            choices.len() <= MAX_CHOICES,
            (0..PROBE)
                .map(|_| walker.advance())
                .collect::<Result<Vec<_>>>(),
        ) else {
            return Ok(None);
        };
        let (total, drawn) = (
            choices.iter().map(|choice| choice.0).sum::<f64>(),
            graph.input(2),
        );
        let (mut below, mut step) = (choices[0].0, choices[0].1);
        for &(weight, next) in &choices[1..] {
            let earlier = graph.binary_with_constant(Binary::Sub, drawn, below / total);
            (step, below) = (graph.choose(earlier, step, next), below + weight);
        }
        let settled = &orbit[PROBE / 100..];
        let seeds = settled
            .iter()
            .step_by(29)
            .map(|p| [p.x as f32, p.y as f32])
            .collect();
        let this = Self {
            graph,
            step,
            is_random: choices.len() > 1,
            seeds,
            bounds: bounds_of(settled.iter().copied()).unwrap_or_default(),
        };
        Ok((!this.keeps_area(settled) && this.mixes(settled)).then_some(this))
    }

    /// Such a map has no attractor: each start has an orbit of its own.
    fn keeps_area(&self, orbit: &[Point]) -> bool {
        let (mut tape, h) = (
            Tape::<3, 2>::compile(&self.graph, self.step),
            1e-7 * self.bounds.size().max_side(),
        );
        let growth = |(i, p): (usize, &Point)| {
            let [a, b, c] = [(0.0, 0.0), (h, 0.0), (0.0, h)]
                .map(|(x, y)| tape.run([p.x + x, p.y + y, (i as f64 * 0.618).fract()]));
            libm::log(
                (((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / (h * h)).abs(),
            )
            .clamp(-1.0, 1.0)
        };
        let growths: Vec<f64> = orbit.iter().step_by(97).enumerate().map(growth).collect();
        growths.iter().map(|growth| growth.abs()).sum::<f64>() < 0.02 * growths.len() as f64
    }

    /// Whether the orbit stays where it is, and walks from one point soon spread out over all of it.
    fn mixes(&self, orbit: &[Point]) -> bool {
        let one_start = Self {
            seeds: self.seeds[..1].into(),
            ..self.clone()
        };
        let (mut swarm, mut walked) = (ParallelWalks::new(&one_start, 0, 0), Vec::new());
        for step in 0..600 {
            let [x, y] = swarm.step();
            walked.extend(
                x.iter()
                    .zip(y)
                    .filter(|_| step >= 300)
                    .map(|(&x, &y)| Point::new(x.into(), y.into())),
            );
        }
        let spread = bounds_of(walked[..LANES].iter().copied())
            .unwrap_or_default()
            .size()
            .max_side();
        let (early, late) = orbit.split_at(orbit.len() / 2);
        let expected = shares(late, self.bounds);
        let agrees = |points| {
            shares(points, self.bounds)
                .iter()
                .zip(&expected)
                .map(|(a, b)| (a - b).abs())
                .sum::<f64>()
                < 2.0 * AGREEMENT
        };
        spread > 0.02 * self.bounds.size().max_side() && agrees(early) && agrees(&walked)
    }

    /// How far a walk is nudged now and then, since in `f32` it would fall into a short cycle.
    pub fn nudge(&self) -> f32 {
        let Rect { x0, y0, x1, y1 } = self.bounds;
        (2e-6
            * [x0, y0, x1, y1]
                .into_iter()
                .fold(0.0, |far: f64, edge| far.max(edge.abs()))) as f32
    }

    /// A walk beyond this has left the attractor.
    pub fn leash(&self) -> Rect {
        self.bounds.inset(self.bounds.size().max_side())
    }
}
