//! One unbroken run of the pen, as curves or as straight lines.

use std::ops::RangeInclusive;

use kurbo::{
    Affine, BezPath, CubicBez, Line, ParamCurve, ParamCurveArclen, ParamCurveArea,
    ParamCurveExtrema, PathEl, PathSeg, Point, Rect,
};

use super::{bounds_of, distance};

/// The error allowed in the length of a curve, in millimetres.
const LENGTH_ACCURACY: f64 = 1e-4;
/// A curve is flattened to at most this many chords, which bounds the work on a huge one.
const MAX_CHORDS: usize = 10_000;

/// Lines and cubic Béziers, joined end to end.
///
/// A path of one point is a dot, and a path that ends where it starts is closed. kurbo's `BezPath`
/// takes 56 bytes a point where this takes 16, and cannot be reversed or cut by index.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Path {
    points: Vec<Point>,
    /// Each segment has two handles, which lie on its ends if it is straight. A path without curves
    /// stores none.
    handles: Vec<[Point; 2]>,
}

/// A path of straight lines only, for formats and algorithms that take no curves.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polyline(pub Vec<Point>);

impl Polyline {
    /// Returns whether a closed line winds around a point an odd number of times.
    pub fn encloses(&self, p: Point) -> bool {
        let crossed = self
            .0
            .array_windows()
            .filter(|&&edge| Self::ray_crosses(edge, p));
        crossed.count() % 2 == 1
    }

    /// Returns whether a ray from `p` in the direction of X crosses an edge.
    pub fn ray_crosses([a, b]: [Point; 2], p: Point) -> bool {
        let spans_ray = (a.y <= p.y) != (b.y <= p.y);
        spans_ray && ((b - a).cross(p - a) > 0.0) == (b.y > a.y)
    }
}

impl Path {
    /// Makes a dot, or the start of a path.
    pub fn at(point: Point) -> Self {
        Self::through(vec![point])
    }

    /// Joins the points with straight lines. There must be at least one point.
    pub fn through(points: Vec<Point>) -> Self {
        debug_assert!(!points.is_empty());
        Self {
            points,
            handles: Vec::new(),
        }
    }

    /// Splits a kurbo path into its subpaths. A move that nothing follows is left out.
    pub fn from_elements(elements: impl IntoIterator<Item = PathEl>) -> Vec<Self> {
        let mut paths = Vec::new();
        let mut start = Point::ZERO;
        let mut open: Option<Self> = None;
        for element in elements {
            if let PathEl::MoveTo(p) = element {
                paths.extend(open.take());
                start = p;
                continue;
            }
            let path = open.get_or_insert_with(|| Self::at(start));
            match element {
                PathEl::LineTo(p) => path.line_to(p),
                PathEl::QuadTo(a, p) => {
                    path.push(PathSeg::Quad(kurbo::QuadBez::new(path.end(), a, p)))
                }
                PathEl::CurveTo(a, b, p) => path.curve_to(a, b, p),
                PathEl::ClosePath | PathEl::MoveTo(_) => {
                    path.line_to(start);
                    paths.extend(open.take());
                }
            }
        }
        paths.extend(open);
        paths
    }

    pub fn to_bezpath(&self) -> BezPath {
        let mut out = BezPath::new();
        out.move_to(self.start());
        out.extend(self.segments().map(|segment| segment.as_path_el()));
        if self.is_dot() {
            out.line_to(self.start());
        } else if self.is_closed() {
            out.close_path();
        }
        out
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    pub fn start(&self) -> Point {
        self.points[0]
    }

    pub fn end(&self) -> Point {
        self.points[self.points.len() - 1]
    }

    pub fn is_dot(&self) -> bool {
        self.points.len() == 1
    }

    pub fn is_closed(&self) -> bool {
        !self.is_dot() && self.start() == self.end()
    }

    pub fn has_curves(&self) -> bool {
        !self.handles.is_empty()
    }

    pub fn is_finite(&self) -> bool {
        self.points
            .iter()
            .chain(self.handles.as_flattened())
            .all(|p| p.is_finite())
    }

    pub fn segment_count(&self) -> usize {
        self.points.len() - 1
    }

    pub fn segment(&self, i: usize) -> PathSeg {
        let from = self.points[i];
        let to = self.points[i + 1];
        match self.handles.get(i) {
            Some(&[a, b]) if a != from || b != to => PathSeg::Cubic(CubicBez::new(from, a, b, to)),
            _ => PathSeg::Line(Line::new(from, to)),
        }
    }

    pub fn segments(&self) -> impl Iterator<Item = PathSeg> + '_ {
        (0..self.segment_count()).map(|i| self.segment(i))
    }

    /// Adds a line, unless the path already ends there.
    pub fn line_to(&mut self, to: Point) {
        let from = self.end();
        if to != from {
            if self.has_curves() {
                self.handles.push([from, to]);
            }
            self.points.push(to);
        }
    }

    /// Adds a cubic with the handles `a` and `b`, or a line if they lie on its ends.
    pub fn curve_to(&mut self, a: Point, b: Point, to: Point) {
        if a == self.end() && b == to {
            self.line_to(to);
            return;
        }
        if !self.has_curves() {
            // The straight segments so far now need handles too.
            self.handles = self.points.array_windows().copied().collect();
        }
        self.handles.push([a, b]);
        self.points.push(to);
    }

    /// Adds a segment that starts at the path's end.
    pub fn push(&mut self, segment: PathSeg) {
        if let PathSeg::Line(line) = segment {
            self.line_to(line.p1);
        } else {
            let curve = segment.to_cubic();
            self.curve_to(curve.p1, curve.p2, curve.p3);
        }
    }

    /// Adds the segments of `other`, and bridges any gap before them with a line.
    pub fn append(&mut self, other: &Self) {
        self.line_to(other.start());
        for segment in other.segments() {
            self.push(segment);
        }
    }

    /// Returns the part between the points with these indices.
    pub fn slice(&self, points: RangeInclusive<usize>) -> Self {
        let handles = if self.has_curves() {
            self.handles[*points.start()..*points.end()].to_vec()
        } else {
            Vec::new()
        };
        Self {
            points: self.points[points].to_vec(),
            handles,
        }
    }

    /// Returns the part between two places. A place is a segment's index plus the parameter along
    /// that segment, so 2.5 is halfway through the third segment.
    pub fn section(&self, from: f64, to: f64) -> Self {
        let mut part = Self::at(self.point_at(from));
        for i in from as usize..(to.ceil() as usize).min(self.segment_count()) {
            let range = (from - i as f64).max(0.0)..(to - i as f64).min(1.0);
            match self.segment(i) {
                whole if range == (0.0..1.0) => part.push(whole),
                PathSeg::Line(_) => part.line_to(self.point_at(to.min(i as f64 + 1.0))),
                curve => {
                    let curve = curve.to_cubic().subsegment(range);
                    part.curve_to(curve.p1, curve.p2, self.point_at(to.min(i as f64 + 1.0)));
                }
            }
        }
        part
    }

    /// Returns the point at a place, as [`Self::section`] counts them. Anchors come out exactly.
    pub fn point_at(&self, place: f64) -> Point {
        let i = place as usize;
        if place == i as f64 {
            self.points[i]
        } else {
            self.segment(i).eval(place - i as f64)
        }
    }

    /// Moves the path out of a list that is being rearranged. What stays behind has no points, and
    /// must not be used again.
    pub fn take(&mut self) -> Self {
        Self {
            points: std::mem::take(&mut self.points),
            handles: std::mem::take(&mut self.handles),
        }
    }

    pub fn reverse(&mut self) {
        self.points.reverse();
        self.handles.as_flattened_mut().reverse();
    }

    /// Makes a closed path start at its `i`th point.
    pub fn start_at(&mut self, i: usize) {
        debug_assert!(self.is_closed());
        self.points.pop();
        self.points.rotate_left(i);
        self.points.push(self.points[0]);
        if self.has_curves() {
            self.handles.rotate_left(i);
        }
    }

    pub fn transform(&mut self, affine: Affine) {
        for point in &mut self.points {
            *point = affine * *point;
        }
        for handle in self.handles.as_flattened_mut() {
            *handle = affine * *handle;
        }
    }

    pub fn length(&self) -> f64 {
        let mut length = 0.0;
        for segment in self.segments() {
            length += match segment {
                PathSeg::Line(line) => distance(line.p0, line.p1),
                curve => curve.arclen(LENGTH_ACCURACY),
            };
        }
        length
    }

    /// Returns the area, which is positive for a ring that turns from X toward Y.
    pub fn signed_area(&self) -> f64 {
        self.segments().map(|segment| segment.signed_area()).sum()
    }

    pub fn bounds(&self) -> Rect {
        let mut bounds = bounds_of(self.points.iter().copied()).unwrap_or_default();
        for (i, handles) in self.handles.iter().enumerate() {
            // A curve lies within its control points, so only a handle outside can widen the box.
            if !handles.iter().all(|&handle| bounds.contains(handle)) {
                bounds = bounds.union(self.segment(i).bounding_box());
            }
        }
        bounds
    }

    /// Returns straight lines that stay within `tolerance` of the path.
    pub fn flatten(&self, tolerance: f64) -> Polyline {
        Polyline(if self.has_curves() {
            self.flatten_with_places(tolerance)
                .map(|(_, p)| p)
                .collect()
        } else {
            self.points.clone()
        })
    }

    /// Returns the points of [`Self::flatten`], each with its place on the path.
    pub fn flatten_with_places(&self, tolerance: f64) -> impl Iterator<Item = (f64, Point)> + '_ {
        let along = self.segments().enumerate().flat_map(move |(i, segment)| {
            let steps = chord_count(segment, tolerance);
            (1..=steps).map(move |step| {
                let t = step as f64 / steps as f64;
                let point = if step == steps {
                    segment.end()
                } else {
                    segment.eval(t)
                };
                (i as f64 + t, point)
            })
        });
        std::iter::once((0.0, self.start())).chain(along)
    }
}

/// Returns how many equal steps of a segment's parameter keep its chords within `tolerance`, by
/// Wang's bound.
///
/// kurbo's flattener uses fewer, but it calls the platform's `powf`, and does not tell the
/// parameter of each point.
pub(super) fn chord_count(segment: PathSeg, tolerance: f64) -> usize {
    if matches!(segment, PathSeg::Line(_)) {
        return 1;
    }
    let CubicBez { p0, p1, p2, p3 } = segment.to_cubic();
    // The second differences of the control points bound the curve's second derivative.
    let start_bend = (p0 - p1) + (p2 - p1);
    let end_bend = (p1 - p2) + (p3 - p2);
    let bend = start_bend.hypot2().max(end_bend.hypot2()).sqrt();
    ((0.75 * bend / tolerance).sqrt().ceil() as usize).clamp(1, MAX_CHORDS)
}

#[cfg(test)]
mod tests {
    use kurbo::{Circle, ParamCurveNearest, Shape};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded};

    #[test]
    fn a_circle_keeps_its_length_and_bounds_however_it_is_entered() {
        let mut circle =
            Path::from_elements(Circle::new((5.0, 5.0), 2.0).path_elements(1e-6)).remove(0);
        circle.start_at(3);
        circle.reverse();
        assert!(circle.is_closed());
        assert!((circle.length() - 4.0 * std::f64::consts::PI).abs() < 1e-3);
        assert!((circle.bounds().area() - 16.0).abs() < 1e-4);
    }

    #[test]
    fn subpaths_follow_the_svg_rules() {
        let paths =
            Path::from_elements(BezPath::from_svg("M9 9 M0 0 L1 0 L1 1 Z L0 5 M3 3 L3 3").unwrap());
        assert_eq!(paths.len(), 3);
        assert!(paths[0].is_closed() && paths[2].is_dot());
        assert_eq!(paths[1].points(), [Point::ZERO, Point::new(0.0, 5.0)]);
    }

    proptest! {
        #![proptest_config(seeded(64))]
        #[test]
        fn flattening_stays_within_tolerance(p in points(50.0, 4..5), tolerance in 0.005..0.5f64) {
            let mut path = Path::at(p[0]);
            path.curve_to(p[1], p[2], p[3]);
            let lines = Path::through(path.flatten(tolerance).0);
            for i in 0..=200 {
                let on_curve = path.segment(0).eval(f64::from(i) / 200.0);
                let gap = lines
                    .segments()
                    .map(|line| line.nearest(on_curve, 1e-9).distance_sq)
                    .fold(f64::MAX, f64::min);
                prop_assert!(gap.sqrt() <= tolerance);
            }
        }
    }
}
