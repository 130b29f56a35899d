//! Follows a path with circular arcs and straight lines, for machines that know both.
//!
//! The path is sampled finely, and split at its corners and around its straight lines. In each
//! part, a move is made as long as it can be, by doubling the number of samples that it spans and
//! then bisecting. An arc ends on samples, and least squares places its centre between them. The
//! method is greedy, so it does not find the fewest moves, and arcs meet at slight angles.
//!
//! The four Béziers that usually stand for a circle miss it by 0.027% of its radius, which on a
//! large one is more than the tolerance. A ring that is so near to a circle becomes that circle.
//!
//! kurbo only goes the other way, from arcs to Béziers.

use std::f64::consts::{SQRT_2, TAU};

use kurbo::{PathSeg, Point, Vec2};

use super::path::chord_count;
use super::{Path, Polyline, distance, segment_distance_squared};

/// Moves stay within this many millimetres of the samples. With the samples' own error, and with
/// rounding to microns, that makes 0.01 mm.
const TOLERANCE: f64 = 0.007;
const SAMPLE_FLATNESS: f64 = 0.001;
/// A ring may miss its circle by this share of the radius, on top of the tolerance.
const BEZIER_CIRCLE_ERROR: f64 = 2.8e-4;
/// A polygon with fewer sides is meant as one, however small it is.
const MIN_CIRCLE_SIDES: usize = 9;
/// A turn whose cosine is less than this, about 37°, is a corner.
const CORNER_COSINE: f64 = 0.8;
/// A line that is this many times as long as the lines beside it is no sample of a curve.
const STRAIGHT_RATIO: f64 = 4.0;
/// A line shorter than this many millimetres may be a mere joint between two curves.
const MIN_STRAIGHT: f64 = 0.1;
/// Some arc passes through the ends of any two chords, so it takes three to show a curve.
const MIN_CHORDS: usize = 3;
/// An arc's ends are this many millimetres apart, and it rises this far above its chord. So
/// rounding cannot make the ends meet or swap, which a machine would take for a full circle.
const MIN_CHORD: f64 = 0.02;
const MIN_RISE: f64 = 0.002;
/// Controllers compute in single precision, which loses microns on a larger radius.
const MAX_RADIUS: f64 = 2000.0;

/// A move from the end of the one before.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Move {
    pub to: Point,
    /// This is `None` for a straight line.
    pub arc: Option<Arc>,
}

/// The way in which a move bends. It makes at most three quarters of a turn.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Arc {
    pub centre: Point,
    /// Whether it turns from X toward Y.
    pub is_positive: bool,
}

/// Returns the moves that follow a path from its start. A dot has none.
pub(crate) fn fit_arcs(path: &Path) -> Vec<Move> {
    let samples = path.flatten(SAMPLE_FLATNESS).0;
    if path.is_closed()
        && let Some(arc) = fit_circle(&samples, |radius| TOLERANCE + BEZIER_CIRCLE_ERROR * radius)
    {
        let opposite = arc.centre + (arc.centre - path.start());
        let half = |to| Move { to, arc: Some(arc) };
        return vec![half(opposite), half(path.start())];
    }
    let mut moves = Vec::new();
    let mut part_start = 0;
    let mut end = 0;
    for (index, segment) in path.segments().enumerate() {
        end += chord_count(segment, SAMPLE_FLATNESS);
        if index + 1 == path.segment_count()
            || is_corner(samples[end - 1], samples[end], samples[end + 1])
            || is_straight(path, index)
            || is_straight(path, index + 1)
        {
            fit_part(&samples[part_start..=end], &mut moves);
            part_start = end;
        }
    }
    moves
}

/// Returns a circle of four Béziers that is within `tolerance` of a polygon, if there is one.
pub(crate) fn round_to_circle(path: &Path, tolerance: f64) -> Option<Path> {
    if !path.is_closed() || path.has_curves() || path.segment_count() < MIN_CIRCLE_SIDES {
        return None;
    }
    let arc = fit_circle(path.points(), |radius| {
        tolerance - BEZIER_CIRCLE_ERROR * radius
    })?;
    let handle = 4.0 / 3.0 * (SQRT_2 - 1.0);
    let direction = if arc.is_positive { 1.0 } else { -1.0 };
    let mut circle = Path::at(path.start());
    let mut spoke = path.start() - arc.centre;
    for quarter in 1..=4 {
        let next = direction * spoke.turn_90();
        let to = if quarter == 4 {
            path.start()
        } else {
            arc.centre + next
        };
        circle.curve_to(circle.end() + handle * next, to + handle * spoke, to);
        spoke = next;
    }
    Some(circle)
}

/// Divides the arcs among some moves into equal chords that stay within `tolerance` of them.
pub(crate) fn flatten_moves(start: Point, moves: &[Move], tolerance: f64) -> Polyline {
    let mut points = vec![start];
    let mut from = start;
    for &Move { to, arc } in moves {
        if let Some(arc) = arc {
            let spoke = from - arc.centre;
            let last_spoke = to - arc.centre;
            let direction = if arc.is_positive { 1.0 } else { -1.0 };
            let angle = libm::atan2(spoke.cross(last_spoke), spoke.dot(last_spoke));
            let sweep = (direction * angle).rem_euclid(TAU);
            let longest_step = (8.0 * tolerance / distance(from, arc.centre)).sqrt();
            let count = (sweep / longest_step).ceil();
            for step in 1..count as usize {
                let (sine, cosine) = libm::sincos(direction * sweep * step as f64 / count);
                points.push(arc.centre + cosine * spoke + sine * spoke.turn_90());
            }
        }
        points.push(to);
        from = to;
    }
    Polyline(points)
}

fn is_corner(before: Point, at: Point, after: Point) -> bool {
    (at - before).dot(after - at) < CORNER_COSINE * distance(before, at) * distance(at, after)
}

/// Tells whether a segment is a straight line in its own right.
fn is_straight(path: &Path, index: usize) -> bool {
    let line_length = |index: usize| match path.segment(index) {
        PathSeg::Line(line) => distance(line.p0, line.p1),
        _ => 0.0,
    };
    let mut beside: f64 = 0.0;
    if index > 0 {
        beside = line_length(index - 1);
    }
    if index + 1 < path.segment_count() {
        beside = beside.max(line_length(index + 1));
    }
    line_length(index) > MIN_STRAIGHT.max(STRAIGHT_RATIO * beside)
}

/// Returns the circle through a ring's start, if the ring keeps within the tolerance for its radius.
fn fit_circle(ring: &[Point], tolerance_for: impl Fn(f64) -> f64) -> Option<Arc> {
    let start = ring[0];
    let mut area = 0.0;
    let mut moment = Vec2::ZERO;
    for &[a, b] in ring.array_windows() {
        let triangle = (a - start).cross(b - start) / 2.0;
        area += triangle;
        moment += triangle * ((a - start) + (b - start)) / 3.0;
    }
    if area == 0.0 {
        return None;
    }
    let centre = start + moment / area;
    let radius = distance(start, centre);
    let arc = Arc {
        centre,
        is_positive: area > 0.0,
    };
    // A ring that goes round several times crosses a ray from its centre as often.
    let crossings = ring
        .array_windows()
        .filter(|&&edge| Polyline::ray_crosses(edge, centre));
    let is_circle = (MIN_CHORD / 2.0..=MAX_RADIUS).contains(&radius)
        && follows(ring, arc, tolerance_for(radius))
        && crossings.count() == 1;
    is_circle.then_some(arc)
}

fn fit_part(mut points: &[Point], moves: &mut Vec<Move>) {
    while points.len() > 1 {
        let mut best = Move {
            to: points[1],
            arc: None,
        };
        // A move can span `reached` chords, and no move was found for `failed` chords.
        let mut reached = 1;
        let mut failed = points.len();
        let mut count = MIN_CHORDS.min(failed - 1);
        while count > reached {
            if let Some(longer) = fit_move(&points[..=count]) {
                best = longer;
                reached = count;
            } else {
                failed = count;
            }
            count = if failed == points.len() {
                (2 * reached).min(failed - 1)
            } else {
                reached.midpoint(failed)
            };
        }
        moves.push(best);
        points = &points[reached..];
    }
}

/// Returns one move that follows all the points, if there is one.
fn fit_move(points: &[Point]) -> Option<Move> {
    let from = points[0];
    let to = points[points.len() - 1];
    let arc = fit_arc(points);
    let follows_line = |&[a, b]: &[Point; 2]| {
        (b - a).dot(to - from) > 0.0
            && segment_distance_squared(b, from, to) <= TOLERANCE * TOLERANCE
    };
    (arc.is_some() || points.array_windows().all(follows_line)).then_some(Move { to, arc })
}

fn fit_arc(points: &[Point]) -> Option<Arc> {
    let from = points[0];
    let to = points[points.len() - 1];
    let chord = distance(from, to);
    if points.len() <= MIN_CHORDS || chord < MIN_CHORD {
        return None;
    }
    // With its centre at the height c above the chord's middle, a circle through both ends has
    // x² + y² − (chord / 2)² = 2cy, which is linear in c.
    let middle = from.midpoint(to);
    let normal = (to - from).turn_90() / chord;
    let mut heights = 0.0;
    let mut squares = 0.0;
    let mut products = 0.0;
    for &point in points {
        let height = (point - middle).dot(normal);
        heights += height;
        squares += height * height;
        products += height * ((point - middle).hypot2() - chord * chord / 4.0);
    }
    if squares == 0.0 {
        return None;
    }
    let arc = Arc {
        centre: middle + normal * (products / (2.0 * squares)),
        is_positive: heights < 0.0,
    };
    let outward = normal * heights.signum();
    let radius = distance(from, arc.centre);
    let rise = radius + (arc.centre - middle).dot(outward);
    // Points that went round more than once would pass behind the chord.
    let is_in_front = |&point: &Point| (point - middle).dot(outward) >= -TOLERANCE;
    let is_arc = radius <= MAX_RADIUS
        && (MIN_RISE..=chord).contains(&rise)
        && follows(points, arc, TOLERANCE)
        && points.iter().all(is_in_front);
    is_arc.then_some(arc)
}

/// Tells whether a polyline keeps to the arc's direction, and near to its circle through the first
/// point.
fn follows(points: &[Point], arc: Arc, tolerance: f64) -> bool {
    let radius = distance(points[0], arc.centre);
    points.array_windows().all(|&[a, b]| {
        let turn = (a - arc.centre).cross(b - a);
        (a == b || (turn > 0.0) == arc.is_positive)
            && distance(b, arc.centre) <= radius + tolerance
            && segment_distance_squared(arc.centre, a, b).sqrt() >= radius - tolerance
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded, stray};

    proptest! {
        #![proptest_config(seeded(48))]
        #[test]
        fn moves_keep_a_paths_ink_length_and_ends(
            p in points(1.0, 8..9),
            size in prop::sample::select(vec![0.05, 0.5, 4.0, 20.0]),
            is_sampled: bool,
        ) {
            let p: Vec<Point> = p.iter().map(|p| (size * p.to_vec2()).to_point()).collect();
            let mut path = Path::at(p[0]);
            path.curve_to(p[1], p[2], p[3]);
            path.line_to(p[4]);
            path.curve_to(p[5], p[6], p[7]);
            if is_sampled {
                path = Path::through(path.flatten(0.003).0);
            }
            let moves = fit_arcs(&path);
            let followed = [Path::through(flatten_moves(p[0], &moves, 2e-4).0)];
            prop_assert_eq!(followed[0].end(), p[7]);
            prop_assert!((followed[0].length() - path.length()).abs() < 0.03 + 0.002 * size);
            let path = [path];
            prop_assert!(stray(&path, &followed, size / 50.0) < 0.0083);
            prop_assert!(stray(&followed, &path, size / 50.0) < 0.0083);
        }
    }
}
