//! Cuts paths and shapes at the edge of a stencil. Curves stay curves.

use geo::OpType;
use kurbo::{Line, ParamCurve, PathSeg, Point, Rect, Vec2};

use super::boolean::combine;
use super::path::chords;
use super::stencil::{ClipArea, FLATNESS};
use super::{Path, Shape, Stencil, bounds_of};

/// A line this near an edge runs along it, in millimetres. It is kept whichever side is asked for.
const ON_EDGE: f64 = 2.0 * FLATNESS;

/// A segment, and a parameter on it.
type Place = (usize, f64);

/// The side of a stencil's edge that stays.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeepSide {
    Inside,
    Outside,
}

impl Stencil {
    /// The parts of a path on one side, in its own order and direction. A path that loses nothing comes back as it was.
    pub fn cut(&self, path: Path, keep: KeepSide) -> Vec<Path> {
        cut(self, path, keep)
    }

    /// Whether a box lies inside, unless an edge may pass through it.
    pub fn holds(&self, bounds: Rect) -> Option<bool> {
        (!self.any_edge(bounds, &mut |_| true)).then(|| self.contains(bounds.center()))
    }

    /// The part of a shape that lies inside, if there is any.
    pub fn clip(&self, shape: Shape) -> Option<Shape> {
        if let Some(inside) = self.holds(shape.bounds()?) {
            return inside.then_some(shape);
        }
        Some(combine(
            &[&Self::from(&shape)],
            &[self],
            OpType::Intersection,
        ))
        .filter(|shape| !shape.rings.is_empty())
    }
}

pub(super) fn cut(area: &impl ClipArea, path: Path, keep: KeepSide) -> Vec<Path> {
    let kept = |p: Point| area.contains(p) == (keep == KeepSide::Inside);
    let near_edge = |bounds: Rect| area.any_edge(bounds.inset(ON_EDGE), &mut |_| true);
    if !near_edge(path.bounds()) {
        return if kept(path.start()) {
            vec![path]
        } else {
            Vec::new()
        };
    }
    if path.is_dot() {
        let around = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
            .map(|step| Vec2::from(step) * FLATNESS);
        return if around.iter().any(|&step| kept(path.start() + step)) {
            vec![path]
        } else {
            Vec::new()
        };
    }

    // Where each stretch that stays starts and ends.
    let mut spans: Vec<(Place, Place)> = Vec::new();
    let (mut drawing, mut whole, mut clear_side, mut cuts) = (false, true, None, Vec::new());
    for (i, segment) in path.segments().enumerate() {
        cuts.clear();
        let clear = !near_edge(hull(segment));
        if !clear {
            crossings(area, segment, &mut cuts);
            clear_side = None;
        }
        let mut from = 0.0;
        for &to in cuts.iter().chain(&[1.0]) {
            let stays = match clear {
                true => *clear_side.get_or_insert_with(|| kept(segment.end())),
                false => stays(segment, from, to, kept),
            };
            match spans.last_mut() {
                _ if !stays => whole = false,
                Some(span) if drawing => span.1 = (i, to),
                _ => spans.push(((i, from), (i, to))),
            }
            (drawing, from) = (stays, to);
        }
    }
    if whole {
        return vec![path];
    }
    let mut parts: Vec<_> = spans
        .iter()
        .map(|&(from, to)| between(&path, from, to))
        .collect();
    // A loop's own start is no place to lift the pen.
    if path.is_closed() && drawing && spans.len() > 1 && spans[0].0 == (0, 0.0) {
        let first = parts.remove(0);
        parts
            .last_mut()
            .into_iter()
            .for_each(|last| last.append(&first));
    }
    // Where a path only grazes the edge, no speck is left.
    parts.retain(|part| part.length() > 4.0 * ON_EDGE);
    parts
}

fn hull(segment: PathSeg) -> Rect {
    match segment {
        PathSeg::Line(line) => Rect::from_points(line.p0, line.p1),
        curve => {
            let curve = curve.to_cubic();
            bounds_of([curve.p0, curve.p1, curve.p2, curve.p3]).unwrap_or_default()
        }
    }
}

/// The parameters, in order and between 0 and 1, at which a segment meets an edge.
fn crossings(area: &impl ClipArea, segment: PathSeg, cuts: &mut Vec<f64>) {
    let steps = match segment {
        // A long slanting line has a box that holds far more edges than it meets.
        PathSeg::Line(_) => (hull(segment).size().min_side() / 4.0).clamp(1.0, 64.0) as usize,
        curve => chords(curve, FLATNESS),
    };
    let mut a = segment.start();
    for step in 0..steps {
        let (t0, t1) = (step as f64 / steps as f64, (step + 1) as f64 / steps as f64);
        let b = segment.eval(t1);
        area.any_edge(Rect::from_points(a, b).inset(ON_EDGE), &mut |edge| {
            let along = edge.p1 - edge.p0;
            let (before, after) = (along.cross(a - edge.p0), along.cross(b - edge.p0));
            if before * after <= 0.0 && before != after {
                let share = before / (before - after);
                if (-1e-9..=1.0 + 1e-9)
                    .contains(&((a.lerp(b, share) - edge.p0).dot(along) / along.hypot2()))
                {
                    let exact = matches!(segment, PathSeg::Line(_)) || before * after == 0.0;
                    cuts.push(if exact {
                        t0 + (t1 - t0) * share
                    } else {
                        bisect(segment, t0, t1, edge)
                    });
                }
            }
            // Where a line runs along an edge, rounding may hide the corner at which they part.
            let share = (edge.p0 - a).dot(b - a) / (b - a).hypot2();
            if (0.0..=1.0).contains(&share)
                && (a.lerp(b, share) - edge.p0).hypot2() < ON_EDGE * ON_EDGE
            {
                cuts.push(t0 + (t1 - t0) * share);
            }
            false
        });
        a = b;
    }
    cuts.retain(|t| (1e-12..1.0 - 1e-12).contains(t));
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|a, b| *a - *b < 1e-12);
}

/// Where a curve crosses the line of an edge, between two parameters that lie on either side of it.
fn bisect(curve: PathSeg, mut low: f64, mut high: f64, edge: Line) -> f64 {
    let left = |t: f64| (edge.p1 - edge.p0).cross(curve.eval(t) - edge.p0) > 0.0;
    let first = left(low);
    for _ in 0..32 {
        let middle = low.midpoint(high);
        if left(middle) == first {
            low = middle
        } else {
            high = middle
        }
    }
    low
}

/// Looks to both sides of a stretch that crosses no edge, so that an edge with the area on both sides counts for nothing.
fn stays(segment: PathSeg, from: f64, to: f64, kept: impl Fn(Point) -> bool) -> bool {
    for share in [0.5, 0.21, 0.83] {
        let t = from + (to - from) * share;
        let (p, ahead) = (
            segment.eval(t),
            segment.eval(t + 1e-6) - segment.eval(t - 1e-6),
        );
        let length = ahead.hypot2().sqrt();
        let aside = if length > 0.0 {
            ahead.turn_90() * (ON_EDGE / length)
        } else {
            Vec2::new(FLATNESS, FLATNESS)
        };
        match (kept(p + aside), kept(p - aside)) {
            (true, true) => return true,
            (false, false) if !kept(p) => return false,
            _ => {}
        }
    }
    true
}

/// The part of a path between two places.
pub(super) fn between(path: &Path, from: Place, to: Place) -> Path {
    let point = |i: usize, t: f64| {
        if t < 1.0 {
            path.segment(i).eval(t)
        } else {
            path.points()[i + 1]
        }
    };
    let mut part = Path::at(point(from.0, from.1));
    for i in from.0..=to.0 {
        let (t0, t1) = (
            if i == from.0 { from.1 } else { 0.0 },
            if i == to.0 { to.1 } else { 1.0 },
        );
        match path.segment(i) {
            _ if t0 >= t1 => {}
            PathSeg::Line(_) => part.line_to(point(i, t1)),
            curve if t0 == 0.0 && t1 == 1.0 => part.push(curve),
            curve => {
                let curve = curve.to_cubic().subsegment(t0..t1);
                part.curve_to(curve.p1, curve.p2, point(i, t1));
            }
        }
    }
    part
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use geo::{
        Area as _, BooleanOps, Euclidean, Length, LineString, MultiLineString, MultiPolygon,
        Polygon,
    };
    use kurbo::{BezPath, Circle, Shape as _};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded, stray};
    use crate::geometry::{FillRule, union};

    fn path(data: &str) -> Path {
        Path::from_elements(BezPath::from_svg(data).unwrap()).remove(0)
    }

    fn disc(x: f64, radius: f64) -> Shape {
        Shape {
            rings: Path::from_elements(Circle::new((x, 0.0), radius).path_elements(1e-5)),
            rule: FillRule::NonZero,
        }
    }

    fn length(paths: &[Path]) -> f64 {
        paths.iter().map(Path::length).sum()
    }

    fn area(shape: &Shape) -> f64 {
        shape
            .rings
            .iter()
            .map(|ring| ring.to_bezpath().area())
            .sum::<f64>()
            .abs()
    }

    /// Lines through the points, or cubics with them as anchors and handles.
    fn through(points: &[Point], curved: bool) -> Path {
        let mut path = Path::at(points[0]);
        match curved {
            true => points[1..]
                .as_chunks()
                .0
                .iter()
                .for_each(|&[a, b, to]| path.curve_to(a, b, to)),
            false => points[1..].iter().for_each(|&to| path.line_to(to)),
        }
        path
    }

    fn line_string(path: &Path) -> LineString {
        path.flatten(1e-4).0.iter().map(|p| (p.x, p.y)).collect()
    }

    /// A shape that may cross itself, and the same as `geo` sees it.
    fn shapes() -> impl Strategy<Value = (Shape, MultiPolygon)> {
        (points(50.0, 4..11), any::<bool>(), any::<bool>()).prop_map(
            |(points, curved, even_odd)| {
                let mut ring = through(&points, curved);
                ring.line_to(ring.start());
                let (ours, theirs) = match even_odd {
                    true => (FillRule::EvenOdd, geo::bool_ops::FillRule::EvenOdd),
                    false => (FillRule::NonZero, geo::bool_ops::FillRule::NonZero),
                };
                let polygon = Polygon::new(line_string(&ring), Vec::new());
                let plain = polygon.boolean_op_with_fill_rule(
                    &MultiPolygon(Vec::new()),
                    OpType::Union,
                    theirs,
                );
                (
                    Shape {
                        rings: vec![ring],
                        rule: ours,
                    },
                    plain,
                )
            },
        )
    }

    #[test]
    fn half_a_circle_is_one_arc_that_ends_on_the_edge() {
        let stencil = Stencil::from(Rect::new(0.0, -20.0, 20.0, 20.0));
        for keep in [KeepSide::Inside, KeepSide::Outside] {
            let parts = stencil.cut(disc(0.0, 10.0).rings.remove(0), keep);
            assert_eq!(parts.len(), 1);
            assert!(parts[0].has_curves() && parts[0].segment_count() < 12);
            assert!((length(&parts) - 10.0 * PI).abs() < 1e-3 && parts[0].start().x.abs() < 1e-6);
        }
    }

    #[test]
    fn a_line_along_the_edge_stays_and_a_graze_leaves_nothing() {
        let stencil = Stencil::from(Rect::new(0.0, 0.0, 10.0, 10.0));
        assert!(
            (length(&stencil.cut(path("M-5 -0.0001h30"), KeepSide::Inside)) - 10.0).abs() < 1e-6
        );
        assert_eq!(
            stencil.cut(path("M-5 0h30"), KeepSide::Outside),
            [path("M-5 0h30")]
        );
        assert_eq!(stencil.cut(path("M-5 5L5 -5"), KeepSide::Inside), []);
        assert_eq!(stencil.cut(path("M-5 5H0.0001"), KeepSide::Inside), []);
        assert_eq!(
            stencil
                .cut(Path::at(Point::new(10.0, 10.0)), KeepSide::Inside)
                .len(),
            1
        );
        let circle = disc(0.0, 10.0);
        assert_eq!(
            Stencil::from(&circle).cut(circle.rings[0].clone(), KeepSide::Outside),
            circle.rings
        );
    }

    #[test]
    fn a_lens_and_a_union_keep_their_curves() {
        let exact = 100.0 * (2.0 * PI / 3.0 - 3f64.sqrt() / 2.0);
        let lens = Stencil::from(&disc(0.0, 10.0))
            .clip(disc(10.0, 10.0))
            .unwrap();
        for (shape, expected) in [
            (lens, exact),
            (
                union(&[disc(0.0, 10.0), disc(10.0, 10.0)]),
                200.0 * PI - exact,
            ),
        ] {
            assert!((area(&shape) - expected).abs() < 0.01, "{}", area(&shape));
            assert!(
                shape.rings.len() == 1
                    && shape.rings[0].is_closed()
                    && shape.rings[0].segment_count() < 24
            );
        }
    }

    #[test]
    fn many_small_things_are_cut_against_a_long_edge() {
        let teeth = (0..=200_000).map(|i| Point::new(f64::from(i), f64::from(i % 2)));
        let points = teeth
            .chain([Point::new(2e5, -9.0), Point::new(0.0, -9.0), Point::ZERO])
            .collect();
        let stencil = Stencil::from(&Shape {
            rings: vec![Path::through(points)],
            rule: FillRule::NonZero,
        });
        for x in (0..200_000).step_by(40) {
            let square = path(&format!("M{x} 0h2v2h-2z"));
            assert!((length(&stencil.cut(square.clone(), KeepSide::Inside)) - 2.0).abs() < 0.01);
            let tooth = stencil
                .clip(Shape {
                    rings: vec![square],
                    rule: FillRule::NonZero,
                })
                .unwrap();
            assert!((area(&tooth) - 1.0).abs() < 0.01);
        }
    }

    proptest! {
        #![proptest_config(seeded(96))]
        #[test]
        fn cut_paths_agree_with_geo((shape, oracle) in shapes(), points in points(50.0, 4..11), curved: bool) {
            let (stencil, path) = (Stencil::from(&shape), through(&points, curved));
            for keep in [KeepSide::Inside, KeepSide::Outside] {
                let parts = stencil.cut(path.clone(), keep);
                let expected = oracle.clip(&MultiLineString(vec![line_string(&path)]), keep == KeepSide::Outside);
                prop_assert!((length(&parts) - Euclidean.length(&expected)).abs() < 0.2);
                prop_assert!(stray(&parts.iter().map(|part| Path::at(part.end())).collect::<Vec<_>>(), std::slice::from_ref(&path), 1.0) < 1e-3);
            }
        }

        #[test]
        fn clipped_shapes_agree_with_geo((a, plain_a) in shapes(), (b, plain_b) in shapes()) {
            let rings = Stencil::from(&a).clip(b).map_or(Vec::new(), |shape| shape.rings);
            prop_assert!(rings.iter().all(Path::is_closed));
            let found = MultiPolygon(rings.iter().map(|ring| Polygon::new(line_string(ring), Vec::new())).collect());
            prop_assert!(found.xor(&plain_a.intersection(&plain_b)).unsigned_area() < 0.1);
        }
    }
}
