//! Chooses where the pen enters each closed path.
//!
//! The search chooses among a few points spread around each loop. Once the order is fixed, each
//! entry is refined to the best place anywhere on its path.

use kurbo::Point;

use super::tour::Tour;
use super::visit::PathTraversal;
use crate::geometry::{Path, distance};

/// A loop's entry points are about this many millimetres apart, within the limits on their number.
const ENTRY_SPACING: f64 = 0.3;
const MIN_ENTRY_POINTS: f64 = 4.0;
const MAX_ENTRY_POINTS: f64 = 24.0;
/// Curves are followed to within this many millimetres.
const FLATNESS: f64 = 0.02;
/// An entry between anchors adds an anchor to the file, so it must save this many millimetres.
const ANCHOR_PENALTY: f64 = 0.05;
/// Refinement sweeps over the tour until it has looked at about this many anchors.
const REFINEMENT_BUDGET: usize = 400_000;
const MAX_REFINEMENT_SWEEPS: usize = 40;

/// The points at which the search may enter each closed path.
pub(super) struct EntryPoints {
    points: Vec<Point>,
    /// Path `i` has `points[offsets[i]..offsets[i + 1]]`, which is empty for an open path.
    offsets: Vec<u32>,
}

/// An entry point, and the length of the two hops to and from it.
#[derive(Clone, Copy)]
pub(super) struct EntryChoice {
    pub point: Point,
    pub travel: f64,
}

impl EntryPoints {
    pub fn new(paths: &[&Path]) -> Self {
        let mut points = Vec::new();
        let mut offsets = vec![0];
        for path in paths {
            if path.is_closed() {
                spread_points_around(path, &mut points);
            }
            offsets.push(points.len() as u32);
        }
        Self { points, offsets }
    }

    pub fn is_empty(&self) -> bool {
        self.points.is_empty()
    }

    /// Returns a path's entry points. An open path has none, and neither has the depot.
    pub fn of(&self, path: u32) -> &[Point] {
        match self.offsets.get(path as usize..path as usize + 2) {
            Some(&[first, past_last]) => &self.points[first as usize..past_last as usize],
            _ => &[],
        }
    }

    /// Finds the entry point of `path` that gives the least travel between two other paths' ends.
    pub fn best_between(&self, path: u32, tour: &Tour, from: u32, to: u32) -> EntryChoice {
        let from_point = tour.points[from as usize];
        let to_point = tour.points[to as usize];
        // A hop to or from the depot costs nothing.
        let from_weight = f64::from(from < tour.depot);
        let to_weight = f64::from(to < tour.depot);
        let mut best = EntryChoice {
            point: from_point,
            travel: f64::INFINITY,
        };
        for &point in self.of(path) {
            let travel =
                distance(from_point, point) * from_weight + distance(point, to_point) * to_weight;
            if travel < best.travel {
                best = EntryChoice { point, travel };
            }
        }
        best
    }

    /// Gives all loops the best entry points for the tour's order, by dynamic programming.
    ///
    /// Choosing one loop at a time is not enough, since nested loops gain only by moving together.
    pub fn choose_all(&self, tour: &mut Tour) {
        let entries: Vec<u32> = tour.entries().collect();
        // A state is one way to draw one path. These list, for all states in turn, where the pen
        // lifts and which state of the path before leads there most cheaply.
        let mut exits: Vec<Point> = Vec::new();
        let mut predecessors: Vec<u32> = Vec::new();
        // These hold the least travel to each state of the previous path and of the current one.
        let mut costs: Vec<f64> = Vec::new();
        let mut next_costs: Vec<f64> = Vec::new();
        for &entry in &entries {
            let first_previous = exits.len() - costs.len();
            let loop_points = self.of(entry / 2);
            let is_open = loop_points.is_empty();
            let own_end = [tour.points[entry as usize]];
            let choices = if is_open { &own_end } else { loop_points };
            for &point in choices {
                let (previous, cost) = cheapest_arrival(&costs, &exits[first_previous..], point);
                next_costs.push(cost);
                predecessors.push((first_previous + previous) as u32);
                exits.push(if is_open {
                    tour.points[entry as usize ^ 1]
                } else {
                    point
                });
            }
            std::mem::swap(&mut costs, &mut next_costs);
            next_costs.clear();
        }

        let cheapest = (0..costs.len())
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
            .unwrap_or(0);
        let mut state = exits.len() - costs.len() + cheapest;
        for &entry in entries.iter().rev() {
            let path = entry / 2;
            if !self.of(path).is_empty() {
                tour.set_entry_point(path, exits[state]);
            }
            state = predecessors[state] as usize;
        }
    }
}

/// Appends points at equal distances along a closed path.
pub(super) fn spread_points_around(path: &Path, points: &mut Vec<Point>) {
    let corners = path.flatten(FLATNESS).0;
    let length: f64 = corners
        .windows(2)
        .map(|ends| distance(ends[0], ends[1]))
        .sum();
    let count = (length / ENTRY_SPACING)
        .ceil()
        .clamp(MIN_ENTRY_POINTS, MAX_ENTRY_POINTS);
    let spacing = (length / count).max(1e-9);
    // Starting just past the first corner keeps rounding from adding a point at the very end.
    let mut to_next_point = spacing / 1e3;
    for ends in corners.windows(2) {
        let chord = distance(ends[0], ends[1]);
        while to_next_point < chord {
            points.push(ends[0].lerp(ends[1], to_next_point / chord));
            to_next_point += spacing;
        }
        to_next_point -= chord;
    }
}

/// Returns the index of the exit from which `target` is reached most cheaply, and the total cost.
/// The first path of a tour has no exits before it, and costs nothing to reach.
fn cheapest_arrival(costs: &[f64], exits: &[Point], target: Point) -> (usize, f64) {
    let mut best_index = 0;
    let mut best_cost = 0.0;
    for (i, (cost, &exit)) in costs.iter().zip(exits).enumerate() {
        let total = cost + distance(exit, target);
        if i == 0 || total < best_cost {
            best_index = i;
            best_cost = total;
        }
    }
    (best_index, best_cost)
}

/// Moves each loop's entry to the best place anywhere on the path, given its two neighbours.
pub(super) fn refine_entries(paths: &[&Path], visits: &mut [PathTraversal]) {
    // Nested loops pull each other into line only a little in each sweep, so small tours get many.
    let anchor_count: usize = paths.iter().map(|path| path.points().len()).sum();
    let sweeps = (REFINEMENT_BUDGET / anchor_count).clamp(1, MAX_REFINEMENT_SWEEPS);
    for _ in 0..sweeps {
        for i in 0..visits.len() {
            let path = paths[visits[i].path];
            if !path.is_closed() {
                continue;
            }
            let before = visits[..i].last().map(|visit| visit.pen_up);
            let after = visits.get(i + 1).map(|visit| visit.pen_down);
            let entry = match (before, after) {
                (Some(from), Some(to)) => best_entry(path, from, to),
                (Some(only), None) | (None, Some(only)) => best_entry(path, only, only),
                (None, None) => continue,
            };
            visits[i] = PathTraversal {
                is_reversed: visits[i].is_reversed,
                ..PathTraversal::to_loop(visits[i].path, path, entry)
            };
        }
    }
}

/// Finds the place on `path` through which the way between two points is shortest.
///
/// A place is a segment's index plus the parameter along that segment.
pub(super) fn best_entry(path: &Path, from: Point, to: Point) -> f64 {
    let travel_via = |point: Point| distance(from, point) + distance(point, to);
    let mut best_place = 0.0;
    let mut best_cost = travel_via(path.start());
    let mut consider = |point: Point, place: f64| {
        let penalty = if place.fract() == 0.0 {
            0.0
        } else {
            ANCHOR_PENALTY
        };
        let cost = travel_via(point) + penalty;
        if cost < best_cost {
            best_cost = cost;
            best_place = place;
        }
    };
    let mut start_place = 0.0;
    let mut start = path.start();
    for (end_place, end) in path.flatten_with_places(FLATNESS).skip(1) {
        let t = reflection_parameter(start, end, from, to);
        if t > 0.0 && t < 1.0 {
            consider(
                start.lerp(end, t),
                start_place + (end_place - start_place) * t,
            );
        }
        consider(end, end_place);
        start_place = end_place;
        start = end;
    }
    best_place
}

/// Finds where the shortest way between `from` and `to` touches the line through `start` (at 0) and
/// `end` (at 1).
///
/// Like a reflected ray, the way divides the span between the two points' projections on the line
/// in the ratio of their distances from it.
fn reflection_parameter(start: Point, end: Point, from: Point, to: Point) -> f64 {
    let chord = end - start;
    let from_along = chord.dot(from - start);
    let to_along = chord.dot(to - start);
    let from_height = chord.cross(from - start).abs();
    let to_height = chord.cross(to - start).abs();
    let total_height = (from_height + to_height).max(1e-30);
    (from_along + (to_along - from_along) * from_height / total_height) / chord.hypot2()
}
