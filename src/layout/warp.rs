//! Bends a rectangular band into the sector of a ring that a cone unrolls to.
//!
//! The map is the complex exponential: x becomes the angle around the apex, and the radius shrinks
//! exponentially with y. It is conformal, so motifs change their size but keep their shape. Each
//! segment is cut into short pieces, whose ends are mapped exactly and whose handles are mapped by
//! the derivative at those ends. That keeps curves as curves, and smooth joins smooth.

use kurbo::{Affine, CubicBez, ParamCurve, PathSeg, Point, Rect, Vec2};

use super::bent_painting::{Bend, bend_painting};
use crate::drawing::{Ink, Mark, Primitive};
use crate::geometry::{Path, Shape, distance};

/// A segment is bent in pieces that turn by at most this many radians.
const MAX_TURN: f64 = 0.03;
/// A line stays straight if its squared length times the curvature is under this many millimetres.
/// It then misses the true arc by an eighth of that, which is a few microns.
const STRAIGHT_LINE_LIMIT: f64 = 0.03;
/// A cone whose circumferences differ by less than this many millimetres counts as a cylinder.
const CYLINDER_TOLERANCE: f64 = 1e-3;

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

impl Bend for ConeWarp {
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

    /// Returns the image of the whole band.
    pub fn sector(&self) -> Shape {
        let mut shape = Shape::rectangle(self.band);
        self.apply_to_shape(&mut shape);
        shape
    }

    pub fn apply(&self, mark: &mut Mark) {
        match &mut mark.primitive {
            Primitive::Dots(dots) => {
                for dot in dots {
                    *dot = self.map_point(*dot);
                }
            }
            Primitive::Painting(painting) if self.curvature == 0.0 => {
                painting.transform(Affine::translate(self.offset));
            }
            Primitive::Painting(painting) => bend_painting(painting, self),
            Primitive::Shape(shape) => self.apply_to_shape(shape),
            Primitive::Stroke(path) => {
                let (bent, source_segments) = self.map_path(path);
                *path = bent;
                if let Ink::Tones(tones) = &mut mark.ink
                    && !source_segments.is_empty()
                {
                    // Each piece keeps the tone of the segment that it was cut from.
                    let last = tones.len() - 1;
                    *tones = source_segments
                        .into_iter()
                        .map(|i| tones[i.min(last)])
                        .collect();
                }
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
