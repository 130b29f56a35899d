//! Cuts paths and shapes at the edge of a stencil, and keeps their curves as curves.
//!
//! Each segment that comes near an edge is flattened, and its chords are intersected with the
//! stencil's edges. A crossing on a curve is then refined by bisection. The crossings divide the
//! segment into intervals, and each is kept or dropped by testing points just beside it. No state
//! is flipped at a crossing, so a missed or doubled crossing cannot spoil the rest of the path.
//!
//! The stencil's own curves are flattened, so a cut is exact only to `FLATNESS`. A line that runs
//! along an edge is kept whichever side is asked for. Shapes are handed to `boolean`.

use geo::OpType;
use kurbo::{Line, ParamCurve, PathSeg, Point, Rect, Vec2};

use super::boolean::combine;
use super::path::chord_count;
use super::stencil::{ClipArea, FLATNESS};
use super::{Path, Shape, Stencil, bounds_of};

/// A line this near an edge, in millimetres, counts as running along it.
const ON_EDGE: f64 = 2.0 * FLATNESS;
/// A part no longer than this comes from a path that only grazes the edge, and is dropped.
const MIN_PART_LENGTH: f64 = 4.0 * ON_EDGE;
/// Parameters nearer to each other than this give the same cut.
const SAME_PARAMETER: f64 = 1e-12;
/// Edges are lengthened by this share at both ends, so that no path slips between two of them.
const EDGE_OVERHANG: f64 = 1e-9;
/// A long slanting line has a box that holds far more edges than the line meets. It is searched in
/// pieces whose boxes are about this many millimetres across, and in at most `MAX_SEARCH_PIECES`.
const SEARCH_PIECE_SIZE: f64 = 4.0;
const MAX_SEARCH_PIECES: f64 = 64.0;
/// This many halvings leave an error far below `FLATNESS`.
const BISECTIONS: usize = 32;
/// The shares of an interval at which it is tested. They are uneven, so that a regular pattern of
/// edges is unlikely to touch them all.
const PROBE_SHARES: [f64; 3] = [0.5, 0.21, 0.83];
/// The step of the parameter with which a segment's direction is estimated.
const TANGENT_STEP: f64 = 1e-6;

/// A position on a path, as a segment's index and the parameter along that segment.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct PathPosition {
    pub segment: usize,
    pub t: f64,
}

/// The side of a stencil's edge that is kept.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum KeepSide {
    Inside,
    Outside,
}

impl Stencil {
    /// Returns the parts of a path on one side, in the path's own order and direction. A path that
    /// loses nothing comes back unchanged.
    pub fn cut(&self, path: Path, keep: KeepSide) -> Vec<Path> {
        cut(self, path, keep)
    }

    /// Returns whether a box lies inside or outside, or `None` if an edge may pass through it.
    pub fn contains_box(&self, bounds: Rect) -> Option<bool> {
        if self.any_edge(bounds, &mut |_| true) {
            return None;
        }
        Some(self.contains(bounds.center()))
    }

    /// Returns the part of a shape that lies inside, if there is any.
    pub fn clip(&self, shape: Shape) -> Option<Shape> {
        if let Some(inside) = self.contains_box(shape.bounds()?) {
            return inside.then_some(shape);
        }
        let clipped = combine(&[&Self::from(&shape)], &[self], OpType::Intersection);
        (!clipped.rings.is_empty()).then_some(clipped)
    }
}

/// Returns the parts of a path that lie on one side of an area's edge.
pub(super) fn cut(area: &impl ClipArea, path: Path, keep: KeepSide) -> Vec<Path> {
    let is_kept = |p: Point| area.contains(p) == (keep == KeepSide::Inside);
    if !is_near_edge(area, path.bounds()) {
        return if is_kept(path.start()) {
            vec![path]
        } else {
            Vec::new()
        };
    }
    if path.is_dot() {
        // A dot on the edge is kept, as a line along the edge is.
        let touches_kept_side = [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)]
            .into_iter()
            .any(|diagonal| is_kept(path.start() + Vec2::from(diagonal) * FLATNESS));
        return if touches_kept_side {
            vec![path]
        } else {
            Vec::new()
        };
    }

    let kept = kept_spans(area, &path, is_kept);
    if kept.is_whole_path {
        return vec![path];
    }
    let mut parts: Vec<_> = kept
        .spans
        .iter()
        .map(|span| between(&path, span.start, span.end))
        .collect();
    // The pen need not lift at the start of a closed path, so the parts that meet there are joined.
    let path_start = PathPosition { segment: 0, t: 0.0 };
    if path.is_closed() && kept.is_open && parts.len() > 1 && kept.spans[0].start == path_start {
        let first = parts.remove(0);
        if let Some(last) = parts.last_mut() {
            last.append(&first);
        }
    }
    parts.retain(|part| part.length() > MIN_PART_LENGTH);
    parts
}

/// The parts of a path that are kept, gathered from its start to its end.
struct KeptSpans {
    spans: Vec<std::ops::Range<PathPosition>>,
    /// This is true while the latest interval was kept, so that the next can extend its span.
    is_open: bool,
    /// This is true until an interval is dropped.
    is_whole_path: bool,
}

impl KeptSpans {
    fn add_interval(&mut self, segment: usize, from: f64, to: f64, is_kept: bool) {
        let end = PathPosition { segment, t: to };
        if !is_kept {
            self.is_whole_path = false;
        } else if self.is_open
            && let Some(span) = self.spans.last_mut()
        {
            span.end = end;
        } else {
            self.spans.push(PathPosition { segment, t: from }..end);
        }
        self.is_open = is_kept;
    }
}

fn kept_spans(area: &impl ClipArea, path: &Path, is_kept: impl Fn(Point) -> bool) -> KeptSpans {
    let mut kept = KeptSpans {
        spans: Vec::new(),
        is_open: false,
        is_whole_path: true,
    };
    // Consecutive segments that are far from every edge lie on one side, so one test serves all.
    let mut known_side = None;
    let mut cuts = Vec::new();
    for (i, segment) in path.segments().enumerate() {
        if !is_near_edge(area, control_box(segment)) {
            let side = *known_side.get_or_insert_with(|| is_kept(segment.end()));
            kept.add_interval(i, 0.0, 1.0, side);
            continue;
        }
        known_side = None;
        find_cuts(area, segment, &mut cuts);
        let mut from = 0.0;
        for &to in cuts.iter().chain(&[1.0]) {
            kept.add_interval(i, from, to, is_interval_kept(segment, from, to, &is_kept));
            from = to;
        }
    }
    kept
}

fn is_near_edge(area: &impl ClipArea, bounds: Rect) -> bool {
    area.any_edge(bounds.inset(ON_EDGE), &mut |_| true)
}

/// Returns the box around a segment's control points, which is cheaper than its tight bounds.
fn control_box(segment: PathSeg) -> Rect {
    match segment {
        PathSeg::Line(line) => Rect::from_points(line.p0, line.p1),
        curve => {
            let curve = curve.to_cubic();
            bounds_of([curve.p0, curve.p1, curve.p2, curve.p3]).unwrap_or_default()
        }
    }
}

/// Fills `cuts` with the parameters, in order and between 0 and 1, where a segment meets an edge.
fn find_cuts(area: &impl ClipArea, segment: PathSeg, cuts: &mut Vec<f64>) {
    cuts.clear();
    let steps = match segment {
        PathSeg::Line(_) => {
            let pieces = control_box(segment).size().min_side() / SEARCH_PIECE_SIZE;
            pieces.clamp(1.0, MAX_SEARCH_PIECES) as usize
        }
        curve => chord_count(curve, FLATNESS),
    };
    let mut start = segment.start();
    for step in 0..steps {
        let t0 = step as f64 / steps as f64;
        let t1 = (step + 1) as f64 / steps as f64;
        let end = segment.eval(t1);
        let chord = SegmentChord { start, end, t0, t1 };
        area.any_edge(Rect::from_points(start, end).inset(ON_EDGE), &mut |edge| {
            if let Some(t) = chord.crossing(segment, edge) {
                cuts.push(t);
            }
            // Where a line runs along an edge, rounding may hide the corner at which they part.
            if let Some(t) = chord.touching(edge.p0) {
                cuts.push(t);
            }
            false
        });
        start = end;
    }
    cuts.retain(|t| (SAME_PARAMETER..1.0 - SAME_PARAMETER).contains(t));
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| *later - *earlier < SAME_PARAMETER);
}

/// The straight line that stands for a segment between the parameters `t0` and `t1`.
struct SegmentChord {
    start: Point,
    end: Point,
    t0: f64,
    t1: f64,
}

impl SegmentChord {
    fn parameter_at(&self, share: f64) -> f64 {
        self.t0 + (self.t1 - self.t0) * share
    }

    /// Returns the parameter at which the segment crosses an edge, if this chord does.
    #[inline]
    fn crossing(&self, segment: PathSeg, edge: Line) -> Option<f64> {
        let direction = edge.p1 - edge.p0;
        let start_side = direction.cross(self.start - edge.p0);
        let end_side = direction.cross(self.end - edge.p0);
        let changes_side = start_side * end_side <= 0.0 && start_side != end_side;
        if !changes_side {
            return None;
        }
        let share = start_side / (start_side - end_side);
        let point = self.start.lerp(self.end, share);
        let share_of_edge = (point - edge.p0).dot(direction) / direction.hypot2();
        if !(-EDGE_OVERHANG..=1.0 + EDGE_OVERHANG).contains(&share_of_edge) {
            return None;
        }
        if matches!(segment, PathSeg::Line(_)) || start_side * end_side == 0.0 {
            Some(self.parameter_at(share))
        } else {
            Some(bisect(segment, self.t0, self.t1, edge))
        }
    }

    /// Returns the parameter at which this chord passes a corner, if it comes within `ON_EDGE`.
    #[inline]
    fn touching(&self, corner: Point) -> Option<f64> {
        let direction = self.end - self.start;
        let share = (corner - self.start).dot(direction) / direction.hypot2();
        let touches = (0.0..=1.0).contains(&share)
            && (self.start.lerp(self.end, share) - corner).hypot2() < ON_EDGE * ON_EDGE;
        touches.then(|| self.parameter_at(share))
    }
}

/// Finds where a curve crosses the line of an edge, between parameters on either side of it.
fn bisect(curve: PathSeg, mut low: f64, mut high: f64, edge: Line) -> f64 {
    let side_at = |t: f64| (edge.p1 - edge.p0).cross(curve.eval(t) - edge.p0) > 0.0;
    let low_side = side_at(low);
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        if side_at(middle) == low_side {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Decides whether to keep an interval of a segment that crosses no edge.
///
/// Both sides of it are tested, so that an edge with the area on both its sides has no effect. If
/// the sides differ at every probe, the interval runs along the boundary and is kept.
fn is_interval_kept(segment: PathSeg, from: f64, to: f64, is_kept: impl Fn(Point) -> bool) -> bool {
    for share in PROBE_SHARES {
        let t = from + (to - from) * share;
        let point = segment.eval(t);
        let tangent = segment.eval(t + TANGENT_STEP) - segment.eval(t - TANGENT_STEP);
        let length = tangent.hypot2().sqrt();
        let sideways = if length > 0.0 {
            tangent.turn_90() * (ON_EDGE / length)
        } else {
            Vec2::new(FLATNESS, FLATNESS)
        };
        let left_kept = is_kept(point + sideways);
        let right_kept = is_kept(point - sideways);
        if left_kept && right_kept {
            return true;
        }
        if !left_kept && !right_kept && !is_kept(point) {
            return false;
        }
    }
    true
}

/// Returns the part of a path between two positions.
pub(super) fn between(path: &Path, from: PathPosition, to: PathPosition) -> Path {
    let point = |i: usize, t: f64| {
        if t < 1.0 {
            path.segment(i).eval(t)
        } else {
            path.points()[i + 1]
        }
    };
    let mut part = Path::at(point(from.segment, from.t));
    for i in from.segment..=to.segment {
        let t0 = if i == from.segment { from.t } else { 0.0 };
        let t1 = if i == to.segment { to.t } else { 1.0 };
        if t0 >= t1 {
            continue;
        }
        match path.segment(i) {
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
    use crate::geometry::polygon_set::geo_fill_rule;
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

    /// Joins the points with lines, or with cubics that take them as handles and anchors.
    fn through(points: &[Point], curved: bool) -> Path {
        let mut path = Path::at(points[0]);
        if curved {
            for &[a, b, to] in points[1..].as_chunks().0 {
                path.curve_to(a, b, to);
            }
        } else {
            for &to in &points[1..] {
                path.line_to(to);
            }
        }
        path
    }

    fn line_string(path: &Path) -> LineString {
        path.flatten(1e-4).0.iter().map(|p| (p.x, p.y)).collect()
    }

    /// Generates a shape that may cross itself, and the same as `geo` sees it.
    fn shapes() -> impl Strategy<Value = (Shape, MultiPolygon)> {
        (points(50.0, 4..11), any::<bool>(), any::<bool>()).prop_map(
            |(points, curved, even_odd)| {
                let mut ring = through(&points, curved);
                ring.line_to(ring.start());
                let rule = if even_odd {
                    FillRule::EvenOdd
                } else {
                    FillRule::NonZero
                };
                let polygon = Polygon::new(line_string(&ring), Vec::new());
                let plain = polygon.boolean_op_with_fill_rule(
                    &MultiPolygon(Vec::new()),
                    OpType::Union,
                    geo_fill_rule(rule),
                );
                (
                    Shape {
                        rings: vec![ring],
                        rule,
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
            assert_eq!(shape.rings.len(), 1);
            assert!(shape.rings[0].is_closed());
            assert!(shape.rings[0].segment_count() < 24);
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
        fn cut_paths_agree_with_geo(
            (shape, oracle) in shapes(),
            points in points(50.0, 4..11),
            curved: bool,
        ) {
            let stencil = Stencil::from(&shape);
            let path = through(&points, curved);
            for keep in [KeepSide::Inside, KeepSide::Outside] {
                let parts = stencil.cut(path.clone(), keep);
                let whole = MultiLineString(vec![line_string(&path)]);
                let expected = oracle.clip(&whole, keep == KeepSide::Outside);
                prop_assert!((length(&parts) - Euclidean.length(&expected)).abs() < 0.2);
                let ends: Vec<_> = parts.iter().map(|part| Path::at(part.end())).collect();
                prop_assert!(stray(&ends, std::slice::from_ref(&path), 1.0) < 1e-3);
            }
        }

        #[test]
        fn clipped_shapes_agree_with_geo((a, plain_a) in shapes(), (b, plain_b) in shapes()) {
            let rings = Stencil::from(&a).clip(b).map_or(Vec::new(), |shape| shape.rings);
            prop_assert!(rings.iter().all(Path::is_closed));
            let polygon = |ring| Polygon::new(line_string(ring), Vec::new());
            let found = MultiPolygon(rings.iter().map(polygon).collect());
            prop_assert!(found.xor(&plain_a.intersection(&plain_b)).unsigned_area() < 0.1);
        }
    }
}
