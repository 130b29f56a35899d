//! Bends a rectangular band into the sector of a ring that a cone unrolls to.
//!
//! The map is the complex exponential: x becomes the angle around the apex, and the radius shrinks
//! exponentially with y. It is conformal, so motifs change their size but keep their shape. Each
//! segment is cut into short pieces, whose ends are mapped exactly and whose handles are mapped by
//! the derivative at those ends. That keeps curves as curves, and smooth joins smooth.

use kurbo::{Affine, CubicBez, ParamCurve, PathSeg, Point, Rect, Vec2};

use crate::drawing::{Mark, MarkGeometry, PageWarp, bend_painting};
use crate::geometry::{Path, Shape, Stencil, distance, union};

/// A segment is bent in pieces that turn by at most this many radians.
const MAX_TURN: f64 = 0.03;
/// A line stays straight if its squared length times the curvature is under this many millimetres.
/// It then misses the true arc by an eighth of that, which is a few microns.
const STRAIGHT_LINE_LIMIT: f64 = 0.03;
/// A cone whose circumferences differ by less than this many millimetres counts as a cylinder.
const CYLINDER_TOLERANCE: f64 = 1e-3;
/// An edge is unbent as a polygon with sides of at most this many millimetres.
const UNBEND_STEP: f64 = 0.5;
/// Its curves are first flattened to within this many millimetres.
const UNBEND_FLATNESS: f64 = 0.005;

/// The side of a truncated cone. A flat ring is one too, with its outer edge as the top.
#[derive(Clone, Copy)]
pub(super) struct Frustum {
    pub top_circumference: f64,
    pub bottom_circumference: f64,
    /// The distance between the two edges, along the surface.
    pub slant_height: f64,
}

pub(super) struct ConeWarp {
    /// The rectangle that maps onto the whole side of the cone.
    pub band: Rect,
    /// The turn in radians for each millimetre along the band. It is negative if the cone is wider
    /// at the bottom, and zero for a cylinder.
    curvature: f64,
    /// The length of the cone's top edge over that of the band.
    top_scale: f64,
    /// The translation that places the sector on the page.
    pub offset: Vec2,
}

impl PageWarp for ConeWarp {
    fn bend_path(&self, path: &Path) -> Path {
        self.map_path(path).0
    }

    fn linear_near(&self, point: Point) -> Affine {
        let origin = self.map_near(point, Point::ZERO);
        let x_axis = self.map_near(point, Point::new(1.0, 0.0)) - origin;
        Affine::new([x_axis.x, x_axis.y, -x_axis.y, x_axis.x, origin.x, origin.y])
    }
}

impl ConeWarp {
    pub fn onto(frustum: Frustum) -> Self {
        let top = frustum.top_circumference;
        let bottom = frustum.bottom_circumference;
        let length = top.midpoint(bottom);
        let curvature = if (top - bottom).abs() < CYLINDER_TOLERANCE {
            0.0
        } else {
            (top - bottom) / frustum.slant_height / length
        };
        let height = if curvature == 0.0 {
            frustum.slant_height
        } else {
            libm::log(top / bottom) / curvature
        };
        Self {
            band: Rect::new(-length / 2.0, 0.0, length / 2.0, height),
            curvature,
            top_scale: top / length,
            offset: Vec2::ZERO,
        }
    }

    /// Returns the image of a rectangle in the band.
    pub fn sector(&self, rectangle: Rect) -> Shape {
        let mut shape = Shape::rectangle(rectangle);
        self.apply_to_shape(&mut shape);
        shape
    }

    /// Returns the area of the band that maps onto a shape, if there is any.
    pub fn unbend(&self, shape: &Shape) -> Option<Shape> {
        // A ring's two ends meet, so each half of the band is taken by itself.
        let middle = self.band.center().x;
        let left = Rect {
            x1: middle,
            ..self.band
        };
        let right = Rect {
            x0: middle,
            ..self.band
        };
        let mut halves = Vec::new();
        for half in [left, right] {
            let Some(mut within) = Stencil::from(&self.sector(half)).clip(shape.clone()) else {
                continue;
            };
            for ring in &mut within.rings {
                *ring = self.unbend_ring(ring, half.center().x);
            }
            halves.push(within);
        }
        (!halves.is_empty()).then(|| union(&halves))
    }

    fn unbend_ring(&self, ring: &Path, near_x: f64) -> Path {
        let mut corners = Vec::new();
        for &[from, to] in ring.flatten(UNBEND_FLATNESS).0.array_windows() {
            let steps = (distance(from, to) / UNBEND_STEP).ceil().max(1.0);
            for step in 0..steps as usize {
                corners.push(self.unmap_point(from.lerp(to, step as f64 / steps), near_x));
            }
        }
        corners.push(self.unmap_point(ring.start(), near_x));
        Path::through(corners)
    }

    /// Of the points that map onto `point`, returns the one whose x is nearest to `near_x`.
    fn unmap_point(&self, point: Point, near_x: f64) -> Point {
        let from_apex = point.to_vec2() - self.offset;
        if self.curvature == 0.0 {
            return from_apex.to_point();
        }
        let anchor = Point::new(near_x, 0.0);
        let reference = self.map_point(anchor).to_vec2() - self.offset;
        let turn = libm::atan2(reference.cross(from_apex), reference.dot(from_apex));
        let shrinking = libm::log(reference.hypot2() / from_apex.hypot2()) / 2.0;
        anchor + Vec2::new(turn, shrinking) / self.curvature
    }

    pub fn apply(&self, mark: &mut Mark) {
        match &mut mark.geometry {
            MarkGeometry::Dots(dots) => {
                for dot in dots {
                    *dot = self.map_point(*dot);
                }
            }
            MarkGeometry::Painting(painting) if self.curvature == 0.0 => {
                painting.transform(Affine::translate(self.offset));
            }
            MarkGeometry::Painting(painting) => bend_painting(painting, self),
            MarkGeometry::Shape(shape) => self.apply_to_shape(shape),
            MarkGeometry::Stroke(path) => {
                let (bent, source_segments) = self.map_path(path);
                *path = bent;
                mark.ink.follow_segments(&source_segments);
            }
        }
    }

    fn apply_to_shape(&self, shape: &mut Shape) {
        for ring in &mut shape.rings {
            let (bent, _) = self.map_path(ring);
            *ring = bent;
        }
    }

    fn map_point(&self, point: Point) -> Point {
        self.map_near(point, point)
    }

    /// Maps a point by the linear approximation of the warp at `anchor`.
    fn map_near(&self, anchor: Point, point: Point) -> Point {
        if self.curvature == 0.0 {
            return point + self.offset;
        }
        let (sine, cosine) = libm::sincos(self.curvature * anchor.x);
        let scale = self.top_scale * libm::exp(-self.curvature * anchor.y);
        let tangent = Vec2::new(cosine, sine) * scale;
        let Vec2 { x, y } = point - anchor;
        let from_apex = tangent * x + tangent.turn_90() * (y - self.curvature.recip());
        (from_apex + self.offset).to_point()
    }

    /// Returns the bent path, and for each of its segments the index of the one that it came from.
    fn map_path(&self, path: &Path) -> (Path, Vec<usize>) {
        let mut bent = Path::at(self.map_point(path.start()));
        let mut source_segments = Vec::new();
        for (i, segment) in path.segments().enumerate() {
            self.append_segment(segment, &mut bent);
            source_segments.resize(bent.segment_count(), i);
        }
        (bent, source_segments)
    }

    fn append_segment(&self, segment: PathSeg, bent: &mut Path) {
        let from = segment.start();
        let to = segment.end();
        let curve = match segment {
            PathSeg::Cubic(curve) => curve,
            _ => CubicBez::new(from, from.lerp(to, 1.0 / 3.0), from.lerp(to, 2.0 / 3.0), to),
        };
        // A curve is no longer than its control polygon.
        let length =
            distance(from, curve.p1) + distance(curve.p1, curve.p2) + distance(curve.p2, to);
        let stays_straight = matches!(segment, PathSeg::Line(_))
            && length * length * self.curvature.abs() < STRAIGHT_LINE_LIMIT;
        let pieces = (length * self.curvature.abs() / MAX_TURN).ceil().max(1.0);
        for piece in (0..pieces as u32).map(f64::from) {
            let CubicBez { p0, p1, p2, p3 } =
                curve.subsegment(piece / pieces..(piece + 1.0) / pieces);
            // The last piece must end exactly where the next segment starts.
            let end = self.map_point(if piece + 1.0 == pieces { to } else { p3 });
            if stays_straight {
                bent.line_to(end);
            } else {
                bent.curve_to(self.map_near(p0, p1), self.map_near(p3, p2), end);
            }
        }
    }
}
