//! Finds where one connected area is narrower than a given width.
//!
//! From each point of the boundary, the search looks across the area for an edge that is too near.
//! An edge of another ring is always a neck. An edge of the same ring may be just the other side of
//! a corner, so it counts only where the width is least: where a step along either side would not
//! bring the two closer. A corner narrows all the way to its tip, and has no such place. A long
//! strip whose sides are nearly parallel counts too, although it tapers.
//!
//! Long edges are divided to half the width, so the marked stretches are no more exact than that.

use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;

use super::box_tree::BoxTree;
use super::pieces::MIN_MEAN_WIDTH;
use super::{Path, Shape, distance};

/// No edge is divided into pieces shorter than this, in millimetres.
const MIN_STEP: f64 = 0.25;
/// Sides are parallel if they close in by less than this for each unit of length.
const PARALLEL_SLOPE: f64 = 0.002;
/// The sides of a long strip may close in by this much, which is about three degrees.
const STRIP_SLOPE: f64 = 0.05;
/// A strip is long if the way around its end is this many times the least width.
const STRIP_PERIMETER: f64 = 4.0;

/// An edge of a ring, with the points before and after it.
#[derive(Clone, Copy)]
struct RingEdge {
    ring: usize,
    /// The edge's place in its ring.
    index: usize,
    before: Point,
    start: Point,
    end: Point,
    after: Point,
    /// The length of the ring up to `start`.
    position: f64,
    perimeter: f64,
    /// The signed area that a ray from the origin sweeps along the ring, up to `start`.
    swept_area: f64,
    ring_area: f64,
}

/// A point of a ring, with the nearest corners behind and ahead of it.
struct BoundaryPoint {
    behind: Point,
    point: Point,
    ahead: Point,
}

/// Returns the stretches of a shape's boundary that lie along necks narrower than `width`.
///
/// The shape must be connected and have straight edges. Its outline must have a positive area, and
/// its holes a negative one.
pub(crate) fn neck_edges(shape: &Shape, width: f64) -> Vec<Path> {
    let step = (width / 2.0).max(MIN_STEP);
    let mut rings = Vec::new();
    for (index, ring) in shape.rings.iter().enumerate() {
        rings.push(ring_edges(ring, index, step));
    }
    let mut edges = rings.concat();
    let tree = BoxTree::sort_and_index(&mut edges, |edge| Rect::from_points(edge.start, edge.end));
    let find_neck = |edge: &RingEdge| {
        let window = Rect::from_points(edge.start, edge.start).inset(width);
        let mut opposite = None;
        tree.any(window, |i| {
            opposite = is_neck(edge, &edges[i], width).then_some(i);
            opposite.is_some()
        });
        opposite
    };
    let opposites: Vec<Option<usize>> = edges.par_iter().map(find_neck).collect();

    let mut is_marked: Vec<Vec<bool>> = rings.iter().map(|ring| vec![false; ring.len()]).collect();
    for (edge, opposite) in edges.iter().zip(opposites) {
        if let Some(opposite) = opposite {
            let marks = &mut is_marked[edge.ring];
            let previous = (edge.index + marks.len() - 1) % marks.len();
            marks[previous] = true;
            marks[edge.index] = true;
            is_marked[edges[opposite].ring][edges[opposite].index] = true;
        }
    }
    let mut stretches = Vec::new();
    for (ring, marks) in rings.iter().zip(&is_marked) {
        stretches.extend(marked_stretches(ring, marks, width));
    }
    stretches
}

fn ring_edges(ring: &Path, ring_index: usize, step: f64) -> Vec<RingEdge> {
    let mut points = Vec::new();
    for &[a, b] in ring.points().array_windows() {
        let count = (distance(a, b) / step).ceil();
        points.extend((0..count as u32).map(|i| a.lerp(b, f64::from(i) / count)));
    }
    let count = points.len();
    let perimeter = ring.length();
    let mut edges = Vec::with_capacity(count);
    let ring_area = ring.signed_area();
    let mut position = 0.0;
    let mut swept_area = 0.0;
    for (index, &start) in points.iter().enumerate() {
        let end = points[(index + 1) % count];
        edges.push(RingEdge {
            ring: ring_index,
            index,
            before: points[(index + count - 1) % count],
            start,
            end,
            after: points[(index + 2) % count],
            position,
            perimeter,
            swept_area,
            ring_area,
        });
        position += distance(start, end);
        swept_area += area_swept(start, end);
    }
    edges
}

fn area_swept(from: Point, to: Point) -> f64 {
    from.to_vec2().cross(to.to_vec2()) / 2.0
}

/// Tells whether a neck lies between the start of `edge` and the nearest point of `other`.
fn is_neck(edge: &RingEdge, other: &RingEdge, width: f64) -> bool {
    let here = edge.first_point();
    let there = other.nearest_to(here.point);
    let gap = distance(here.point, there.point);
    if gap >= width || gap == 0.0 {
        return false;
    }
    let across = (there.point - here.point) / gap;
    if !here.has_area_toward(across) || !there.has_area_toward(-across) {
        return false;
    }
    if edge.ring != other.ring {
        return true;
    }
    let one_way = (other.position + distance(other.start, there.point) - edge.position).abs();
    let way_around = one_way.min(edge.perimeter - one_way);
    // What hangs on such a neck is a mere bump.
    if way_around <= width.max(2.0 * gap) {
        return false;
    }
    // Two cuts that all but coincide leave a whisker, which is only the error of their curves.
    let one_side = other.swept_area - edge.swept_area
        + area_swept(other.start, there.point)
        + area_swept(there.point, here.point);
    let smaller_side = one_side.abs().min((edge.ring_area - one_side.abs()).abs());
    if smaller_side < MIN_MEAN_WIDTH * way_around / 2.0 {
        return false;
    }
    let slope = if way_around > STRIP_PERIMETER * width {
        STRIP_SLOPE
    } else {
        PARALLEL_SLOPE
    };
    here.slope_toward(across) + there.slope_toward(-across) <= slope
}

impl RingEdge {
    fn first_point(&self) -> BoundaryPoint {
        BoundaryPoint {
            behind: self.before,
            point: self.start,
            ahead: self.end,
        }
    }

    fn nearest_to(&self, point: Point) -> BoundaryPoint {
        // A point this near an end is taken to be the end, which leaves no edge without a length.
        const END_SHARE: f64 = 1e-6;
        let along = self.end - self.start;
        let share = (point - self.start).dot(along) / along.hypot2();
        if share <= END_SHARE {
            self.first_point()
        } else if share >= 1.0 - END_SHARE {
            BoundaryPoint {
                behind: self.start,
                point: self.end,
                ahead: self.after,
            }
        } else {
            BoundaryPoint {
                behind: self.start,
                point: self.start + along * share,
                ahead: self.end,
            }
        }
    }
}

impl BoundaryPoint {
    /// Tells whether a step in this direction leads into the area.
    fn has_area_toward(&self, direction: Vec2) -> bool {
        let incoming = self.point - self.behind;
        let outgoing = self.ahead - self.point;
        let is_inside_incoming = incoming.cross(direction) > 0.0;
        let is_inside_outgoing = outgoing.cross(direction) > 0.0;
        if incoming.cross(outgoing) > 0.0 {
            is_inside_incoming && is_inside_outgoing
        } else {
            is_inside_incoming || is_inside_outgoing
        }
    }

    /// Returns how steeply the boundary leads in a unit direction, whichever way is steeper. It is
    /// zero if both ways lead away.
    fn slope_toward(&self, direction: Vec2) -> f64 {
        let slope = |to: Point| (to - self.point).dot(direction) / distance(self.point, to);
        slope(self.behind).max(slope(self.ahead)).max(0.0)
    }
}

/// Joins a ring's marked edges into paths, across unmarked stretches shorter than `max_gap`.
fn marked_stretches(ring: &[RingEdge], is_marked: &[bool], max_gap: f64) -> Vec<Path> {
    let mut stretches: Vec<Path> = Vec::new();
    let Some(first) = is_marked.iter().position(|&marked| marked) else {
        return stretches;
    };
    let mut gap = Path::at(ring[first].start);
    // The first marked edge is met again at the end, to see whether the last stretch joins it.
    for (step, index) in (first..ring.len()).chain(0..=first).enumerate() {
        let edge = &ring[index];
        if !is_marked[index] {
            gap.line_to(edge.end);
            continue;
        }
        let mut stretch = Path::at(edge.start);
        if gap.length() < max_gap
            && let Some(previous) = stretches.pop()
        {
            stretch = previous;
            stretch.append(&gap);
        }
        if step < ring.len() {
            stretch.line_to(edge.end);
            stretches.push(stretch);
        } else if let Some(opening) = stretches.first_mut() {
            stretch.append(opening);
            *opening = stretch;
        } else {
            stretches.push(stretch);
        }
        gap = Path::at(edge.end);
    }
    stretches
}
