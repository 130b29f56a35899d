//! Draws a strange attractor as the curves that it is made of.
//!
//! Threads are traced through points from all over the orbit, so they follow its own density. Of
//! each, the long runs that lie mostly on bare paper are kept. In a first round, paper counts as
//! bare only well away from ink, so that the faint parts of the attractor get their threads before
//! the length is used up. Last, each loose end is cut back to where it meets another thread.

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::settings::OrbitSettings;
use super::thread_tracer::ThreadTracer;
use super::walker::OrbitWalker;
use crate::drawing::{Artwork, Length, Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{InkIndex, RunRules, bounds_of, distances_along, subdivided};
use crate::monitor::Monitor;
use crate::source::SourceContext;

// These lengths are shares of the figure's longer side.
const THREAD_LENGTH: f64 = 2.5;
const MIN_BARE_LENGTH: f64 = 0.07;
/// In the first round, paper is bare this far from ink. That is 1 mm on a figure of 180 mm.
const FIRST_BARE_DISTANCE: f64 = 1.0 / 180.0;
/// A loose end is cut back by this much at most.
const MAX_TRIM: f64 = 0.3;

/// By default there are this many millimetres of thread to a square millimetre of the figure's box.
const DEFAULT_INK: f64 = 0.8;
/// The first round may use this share of the length.
const FIRST_ROUND_SHARE: f64 = 0.5;
const MIN_BARE_SHARE: f64 = 0.3;
/// A round ends once this many threads in a row have added nothing.
const PATIENCE: usize = 64;
/// A round also ends after this many steps of the map for each millimetre that it may draw. A
/// weakly chaotic map needs so many for a thread that it would otherwise take minutes.
const STEPS_PER_MM: f64 = 1500.0;
/// Before a thread is judged in full, one point in this many is tested for bare paper.
const QUICK_TEST_STRIDE: usize = 8;
/// This many threads are traced at a time, whatever the number of processors.
const BATCH: usize = 32;
/// Threads start among this many of the orbit's points at most.
const MAX_START_POINTS: usize = 1_000_000;
/// The detail is coarsened until the figure is at most this many times as large.
const MAX_DETAILS_ACROSS: f64 = 5000.0;
/// If the logarithm of areas grows by more than this in a mean step, the orbit fills an area.
const MAX_AREA_CHANGE: f64 = 0.35;
/// Threads that pass near less than this share of the orbit get a warning.
const MIN_COVERAGE: f64 = 0.6;
/// The figure's extent is measured on about this many of its points.
const SCALE_SAMPLES: usize = 50_000;
/// Most of a figure that is enlarged more than this is cut off, so more thread would be wasted.
const MAX_FINAL_SCALE: f64 = 3.0;

/// The threads that are kept so far.
struct ThreadSet {
    threads: Vec<Vec<Point>>,
    ink: InkIndex,
    length: f64,
    /// The number of threads that were tried.
    tries: usize,
}

/// Returns the threads on the page, in the order in which they were found.
pub(super) fn trace(
    orbit: &[Point],
    to_page: Affine,
    settings: &OrbitSettings,
    context: SourceContext<'_>,
) -> Result<Vec<Vec<Point>>> {
    let monitor = context.monitor;
    let bounds = bounds_of(orbit.iter().copied()).unwrap_or_default();
    let figure = to_page.transform_rect_bbox(bounds);
    let side = figure.size().max_side();
    let final_scale = final_scale(orbit, to_page, context);
    let spacing = (context.detail / final_scale).max(side / MAX_DETAILS_ACROSS);

    let mut walker = OrbitWalker::new(settings, context.seed, &monitor.for_subtask())?;
    let step_count = orbit.len().min(MAX_START_POINTS) - 1;
    let choices: Vec<_> = (0..step_count).map(|_| walker.choose_step()).collect();
    let mut tracer = ThreadTracer {
        walker,
        orbit,
        choices: &choices,
        size: bounds.size().max_side(),
        to_page,
        frame: context.frame,
        steps_taken: 0,
    };

    let length = match settings.length {
        Some(Length(length)) => length / final_scale,
        None => DEFAULT_INK * figure.area() * final_scale,
    };
    let mut kept = ThreadSet {
        threads: Vec::new(),
        ink: InkIndex::new(spacing),
        length: 0.0,
        tries: 0,
    };
    monitor.stage("tracing threads", length as usize)?;
    let first_bare_distance = (FIRST_BARE_DISTANCE * side).max(spacing);
    for (bare_distance, share) in [(first_bare_distance, FIRST_ROUND_SHARE), (spacing, 1.0)] {
        let rules = RunRules {
            spacing,
            bare_distance,
            min_bare_length: (MIN_BARE_LENGTH * side).max(10.0 * spacing),
            min_bare_share: MIN_BARE_SHARE,
            avoids_itself: true,
        };
        kept.grow(
            &tracer,
            rules,
            share * length,
            THREAD_LENGTH * side,
            monitor,
        )?;
    }
    if kept.threads.is_empty() {
        return Err(Error::input("this orbit is not made of curves that threads could follow")
            .with_help(
                "threads need a strange attractor, such as `kings-dream` or `clifford`, and some \
                 thousands of `steps`; try `draw = \"curves\"` or `\"dots\"`",
            )
            .under("draw"));
    }

    if tracer.mean_area_change() > MAX_AREA_CHANGE {
        monitor.warn(
            "this orbit fills an area and has no curves of its own, so its threads tangle; try \
             `draw = \"dots\"` or `\"bands\"`",
        );
    } else if kept.length < 0.9 * length {
        let is_covered =
            |point: &&Point| kept.ink.clearance(to_page * **point, side / 90.0) < side / 90.0;
        let sample = orbit.iter().step_by((orbit.len() / 2000) | 1);
        let coverage = sample.clone().filter(is_covered).count() as f64 / sample.len() as f64;
        warn_of_shortfall(kept.length * final_scale, coverage, settings, monitor);
    }
    Ok(kept.without_loose_ends(spacing, MAX_TRIM * side))
}

/// Returns the factor by which the frame will scale the figure, to fit a shape or to cover it.
fn final_scale(orbit: &[Point], to_page: Affine, context: SourceContext<'_>) -> f64 {
    let sample = orbit.iter().step_by((orbit.len() / SCALE_SAMPLES) | 1);
    let dots = MarkGeometry::Dots(sample.map(|&point| to_page * point).collect());
    let marks = vec![Mark::new(dots, MarkColouring::Tone(0.0))];
    let scale = context.layout.figure_scale(&Artwork { marks });
    scale.min(MAX_FINAL_SCALE)
}

fn warn_of_shortfall(length: f64, coverage: f64, settings: &OrbitSettings, monitor: &Monitor<'_>) {
    if coverage < MIN_COVERAGE {
        monitor.warn(format!(
            "threads follow only {:.0}% of this orbit, since the rest has no long curves; try \
             `draw = \"dots\"`",
            100.0 * coverage
        ));
    } else if let Some(Length(wanted)) = settings.length {
        monitor.warn(format!(
            "the attractor has room for {:.1} m of thread, and not for {:.1} m; a finer `detail` \
             makes more room",
            length / 1000.0,
            wanted / 1000.0
        ));
    }
}

impl ThreadSet {
    /// Adds threads until there is `total` length, or no room for more.
    fn grow(
        &mut self,
        tracer: &ThreadTracer<'_>,
        rules: RunRules,
        total: f64,
        thread_length: f64,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        let mut failures = 0;
        let mut steps = 0;
        while self.length < total && failures < PATIENCE && (steps as f64) < STEPS_PER_MM * total {
            let batch: Vec<(Option<Vec<Point>>, usize)> = (self.tries..self.tries + BATCH)
                .into_par_iter()
                .map(|index| {
                    // Multiples of the golden ratio spread the starts evenly over the orbit.
                    let share = (index as f64 * 0.618_033_988_749_895).fract();
                    let start = (share * tracer.choices.len() as f64) as usize;
                    let mut tracer = tracer.clone();
                    let thread = tracer.trace(start, thread_length);
                    let thread = thread.map(|it| subdivided(&it, rules.spacing));
                    (
                        thread.filter(|it| self.may_add(it, rules)),
                        tracer.steps_taken,
                    )
                })
                .collect();
            self.tries += BATCH;
            let length_before = self.length;
            for (thread, own_steps) in batch {
                steps += own_steps;
                let is_added = thread.is_some_and(|thread| self.add(&thread, rules, total));
                failures = if is_added { 0 } else { failures + 1 };
            }
            monitor.advance((self.length - length_before) as usize)?;
        }
        Ok(())
    }

    /// Tells quickly whether enough of a thread lies on bare paper for it to be worth judging.
    fn may_add(&self, thread: &[Point], rules: RunRules) -> bool {
        let is_bare = |&&point: &&Point| {
            self.ink.clearance(point, rules.bare_distance) >= rules.bare_distance
        };
        let bare_points = thread
            .iter()
            .step_by(QUICK_TEST_STRIDE)
            .filter(is_bare)
            .count();
        (bare_points * QUICK_TEST_STRIDE) as f64 * rules.spacing >= rules.min_bare_length
    }

    /// Keeps a thread's worthwhile runs, and tells whether it had any.
    fn add(&mut self, thread: &[Point], rules: RunRules, total: f64) -> bool {
        let count = self.threads.len();
        if self.length >= total {
            return false;
        }
        for run in rules.runs(thread, &self.ink) {
            if run.is_worthwhile && self.length < total {
                let points = &thread[run.points];
                self.length += distances_along(points)[points.len() - 1];
                self.ink.add_line(points);
                self.threads.push(points.to_vec());
            }
        }
        self.threads.len() > count
    }

    /// Cuts each end back to the first place where it touches another thread, if there is one near.
    fn without_loose_ends(self, spacing: f64, max_trim: f64) -> Vec<Vec<Point>> {
        let trim = |thread: &Vec<Point>| {
            let along = distances_along(thread);
            let length = along[along.len() - 1];
            let reach = max_trim.min(length / 3.0);
            // The thread itself is one pass.
            let touches = |&index: &usize| self.ink.passes(thread[index], spacing / 2.5) > 1;
            let indices = 0..thread.len();
            let mut from_start = indices.clone().take_while(|&it| along[it] < reach);
            let mut from_end = indices.rev().take_while(|&it| length - along[it] < reach);
            let first = from_start.find(touches).unwrap_or(0);
            let last = from_end.find(touches).unwrap_or(thread.len() - 1);
            thread[first..=last].to_vec()
        };
        self.threads.par_iter().map(trim).collect()
    }
}
