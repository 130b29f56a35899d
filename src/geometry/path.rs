//! One unbroken run of the pen, as curves or as straight lines.

use std::ops::RangeInclusive;

use kurbo::{
    Affine, BezPath, CubicBez, Line, ParamCurve, ParamCurveArclen, ParamCurveArea,
    ParamCurveExtrema, PathEl, PathSeg, Point, Rect,
};

use super::{bounds_of, distance};

/// Lines and cubic Béziers, end to end. One point alone is a dot; a path that ends where it starts is closed.
///
/// A `BezPath` takes 56 bytes a point where this takes 16, and cannot be reversed or cut by index.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Path {
    points: Vec<Point>,
    /// Two per segment, or none if all are straight. A straight segment has its handles on its ends.
    handles: Vec<[Point; 2]>,
}

/// Straight lines only, for formats and algorithms that take no curves.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Polyline(pub Vec<Point>);

impl Polyline {
    /// Whether a closed line winds round a point an odd number of times.
    pub fn encloses(&self, p: Point) -> bool {
        self.0
            .array_windows()
            .filter(|&&edge| Self::is_right_of(edge, p))
            .count()
            % 2
            == 1
    }

    /// Whether a ray from `p` along X crosses an edge.
    pub fn is_right_of([a, b]: [Point; 2], p: Point) -> bool {
        (a.y <= p.y) != (b.y <= p.y) && ((b - a).cross(p - a) > 0.0) == (b.y > a.y)
    }
}

impl Path {
    /// A dot, or the start of a path.
    pub fn at(point: Point) -> Self {
        Self::through(vec![point])
    }

    /// Straight lines through at least one point.
    pub fn through(points: Vec<Point>) -> Self {
        debug_assert!(!points.is_empty());
        Self {
            points,
            handles: Vec::new(),
        }
    }

    /// The subpaths of a kurbo path. A move that nothing follows draws nothing, and is left out.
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
        let (from, to) = (self.points[i], self.points[i + 1]);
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

    pub fn curve_to(&mut self, a: Point, b: Point, to: Point) {
        if a == self.end() && b == to {
            return self.line_to(to);
        }
        if !self.has_curves() {
            self.handles = self
                .points
                .windows(2)
                .map(|ends| [ends[0], ends[1]])
                .collect();
        }
        self.handles.push([a, b]);
        self.points.push(to);
    }

    /// Goes on along a segment that starts at the path's end.
    pub fn push(&mut self, segment: PathSeg) {
        if let PathSeg::Line(line) = segment {
            self.line_to(line.p1);
        } else {
            let curve = segment.to_cubic();
            self.curve_to(curve.p1, curve.p2, curve.p3);
        }
    }

    /// Goes on along `other`, bridging any gap with a line.
    pub fn append(&mut self, other: &Self) {
        self.line_to(other.start());
        other.segments().for_each(|segment| self.push(segment));
    }

    /// The part between two of the points.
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

    /// The part between two places, each a segment's index plus the parameter along that segment.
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

    /// The point at a place, as [`Self::section`] counts places. An anchor comes out exactly.
    pub fn point_at(&self, place: f64) -> Point {
        let i = place as usize;
        if place == i as f64 {
            self.points[i]
        } else {
            self.segment(i).eval(place - i as f64)
        }
    }

    /// Moves the path out of a list that is being rearranged. What stays behind must not be used again.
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
        self.points
            .iter_mut()
            .chain(self.handles.as_flattened_mut())
            .for_each(|p| *p = affine * *p);
    }

    pub fn length(&self) -> f64 {
        let length = |segment: PathSeg| match segment {
            PathSeg::Line(line) => distance(line.p0, line.p1),
            curve => curve.arclen(1e-4),
        };
        self.segments()
            .map(length)
            .fold(0.0, |sum, length| sum + length)
    }

    /// Positive for a ring that turns from X toward Y.
    pub fn signed_area(&self) -> f64 {
        self.segments().map(|segment| segment.signed_area()).sum()
    }

    pub fn bounds(&self) -> Rect {
        let anchors = bounds_of(self.points.iter().copied()).unwrap_or_default();
        (0..self.handles.len()).fold(anchors, |bounds, i| {
            let inside = self.handles[i]
                .iter()
                .all(|&handle| bounds.contains(handle));
            if inside {
                bounds
            } else {
                bounds.union(self.segment(i).bounding_box())
            }
        })
    }

    /// Lines that stay within `tolerance` of the path.
    pub fn flatten(&self, tolerance: f64) -> Polyline {
        Polyline(if self.has_curves() {
            self.stations(tolerance).map(|(_, p)| p).collect()
        } else {
            self.points.clone()
        })
    }

    /// The points of [`Self::flatten`], each with its place on the path.
    pub fn stations(&self, tolerance: f64) -> impl Iterator<Item = (f64, Point)> + '_ {
        let along = self.segments().enumerate().flat_map(move |(i, segment)| {
            let steps = chords(segment, tolerance);
            (1..=steps).map(move |step| {
                let t = step as f64 / steps as f64;
                (
                    i as f64 + t,
                    if step == steps {
                        segment.end()
                    } else {
                        segment.eval(t)
                    },
                )
            })
        });
        std::iter::once((0.0, self.start())).chain(along)
    }
}

/// How many equal steps of its parameter keep chords within `tolerance` of a segment, by Wang's bound.
///
/// kurbo's flattener uses fewer, but calls the platform's `powf` and does not tell the parameter of each point.
pub(crate) fn chords(segment: PathSeg, tolerance: f64) -> usize {
    if matches!(segment, PathSeg::Line(_)) {
        return 1;
    }
    let CubicBez { p0, p1, p2, p3 } = segment.to_cubic();
    let bend = ((p0 - p1) + (p2 - p1))
        .hypot2()
        .max(((p1 - p2) + (p3 - p2)).hypot2())
        .sqrt();
    ((0.75 * bend / tolerance).sqrt().ceil() as usize).clamp(1, 10_000)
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
                let gap = lines.segments().map(|line| line.nearest(on_curve, 1e-9).distance_sq).fold(f64::MAX, f64::min);
                prop_assert!(gap.sqrt() <= tolerance);
            }
        }
    }
}
