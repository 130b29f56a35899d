//! Takes moves from the page to a G-code machine's coordinates, and keeps them on its bed.
//!
//! Ink that touches the bed's edge can pass it by some microns, since an arc only approximates its
//! curve. That is enough to trip a controller's soft limits. So points are held to the bed, and
//! where an arc would leave it, straight moves follow the edge instead.

use std::f64::consts::TAU;

use kurbo::{Affine, Point, Rect, Vec2};

use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::geometry::{Arc, Move, distance, flatten_moves};

/// An arc that leaves the bed is cut at samples, whose chords stay within this many millimetres of it.
const FLATNESS: f64 = 0.0005;
/// What is kept of such an arc stays this many millimetres inside the bed. That covers its bulge
/// between samples, and the rounding of its start and centre.
const CLEARANCE: f64 = 0.003;
/// A shorter piece of an arc becomes a line, lest rounding make a full circle of it.
const MIN_CHORD: f64 = 0.02;
/// A point that passes the bed by no more millimetres than this does so by a rounding error.
const ROUNDING: f64 = 1e-9;

/// The coordinates of a G-code file, for one drawing on one machine.
pub(super) struct MachineSpace {
    from_page: Affine,
    /// This is `None` if the machine has no limits.
    bed: Option<Rect>,
}

impl MachineSpace {
    pub fn new(drawing: &Drawing, device: &DeviceSettings) -> Result<Self> {
        let placement = device.place(drawing)?;
        let corner = device.gcode.bed_corner();
        let to_bed = placement.transform.then_scale(device.unit());
        Ok(Self {
            from_page: to_bed.then_translate(corner),
            bed: placement.reach.map(|reach| reach.to_rect() + corner),
        })
    }

    /// Returns the coordinates that are written for a point of the page.
    pub fn position(&self, on_page: Point) -> Point {
        let point = self.from_page * on_page;
        round_to_micron(self.bed.map_or(point, |bed| clamp(point, bed)))
    }

    /// Returns the moves that are written for those that follow `start` on the page.
    pub fn moves(&self, start: Point, on_page: &[Move]) -> Vec<Move> {
        let is_mirrored = self.from_page.determinant() < 0.0;
        let mut moves = Vec::with_capacity(on_page.len());
        let mut from = start;
        for step in on_page {
            let to = self.position(step.to);
            let arc = step.arc.map(|arc| Arc {
                centre: self.from_page * arc.centre,
                is_positive: arc.is_positive != is_mirrored,
            });
            let exact_from = self.from_page * from;
            let exact_to = self.from_page * step.to;
            if let (Some(arc), Some(bed)) = (arc, self.bed)
                && leaves(
                    bed,
                    round_to_micron(exact_from),
                    round_to_micron(exact_to),
                    arc,
                )
            {
                let whole = Move {
                    to: exact_to,
                    arc: Some(arc),
                };
                let samples = flatten_moves(exact_from, &[whole], FLATNESS).0;
                follow_within(bed.inset(-CLEARANCE), &samples, arc, to, &mut moves);
            } else {
                moves.push(Move { to, arc });
            }
            from = step.to;
        }
        moves
    }
}

pub(super) fn round_to_micron(point: Point) -> Point {
    // Adding 0 turns -0 into 0, which prints without a sign.
    let round = |millimetres: f64| (millimetres * 1e3).round() / 1e3 + 0.0;
    Point::new(round(point.x), round(point.y))
}

fn clamp(point: Point, area: Rect) -> Point {
    Point::new(
        point.x.max(area.x0).min(area.x1),
        point.y.max(area.y0).min(area.y1),
    )
}

/// Tells whether an arc, as it is written, has an end or an outermost point off the bed.
fn leaves(bed: Rect, from: Point, to: Point, arc: Arc) -> bool {
    let is_off = |point: Point| distance(point, clamp(point, bed)) > ROUNDING;
    let centre = from + round_to_micron((arc.centre - from).to_point()).to_vec2();
    let radius = distance(from, centre).max(distance(to, centre));
    let spoke = from - centre;
    let direction = if arc.is_positive { 1.0 } else { -1.0 };
    let sweep_to = |point: Point| {
        let angle = libm::atan2(spoke.cross(point - centre), spoke.dot(point - centre));
        (direction * angle).rem_euclid(TAU)
    };
    let passes_edge = |axis: (f64, f64)| {
        let outermost = centre + radius * Vec2::from(axis);
        is_off(outermost) && sweep_to(outermost) <= sweep_to(to)
    };
    let axes = [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)];
    is_off(from) || is_off(to) || axes.into_iter().any(passes_edge)
}

/// Adds moves through an arc's samples: arcs where those lie within `area`, and lines along its
/// edge where they do not. The last move goes to `end`.
fn follow_within(area: Rect, samples: &[Point], arc: Arc, end: Point, moves: &mut Vec<Move>) {
    let held: Vec<Point> = samples.iter().map(|&point| clamp(point, area)).collect();
    let is_inside = |index: usize| held[index] == samples[index];
    let last = samples.len() - 1;
    let mut start = 0;
    for index in 1..=last {
        let is_on_arc = is_inside(index - 1) && is_inside(index);
        if index < last {
            let around = &held[index - 1..=index + 1];
            let is_along_edge = around.iter().all(|point| point.x == held[index].x)
                || around.iter().all(|point| point.y == held[index].y);
            if is_along_edge || is_on_arc && is_inside(index + 1) {
                continue;
            }
        }
        let is_long = distance(held[start], held[index]) >= MIN_CHORD;
        moves.push(Move {
            to: if index == last {
                end
            } else {
                round_to_micron(held[index])
            },
            arc: (is_on_arc && is_long).then_some(arc),
        });
        start = index;
    }
}
