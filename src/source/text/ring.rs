//! Bends a line of text around a ring.
//!
//! X becomes the angle and Y the radius, so a capital keeps its height. Each segment is cut into
//! short pieces, whose ends are mapped exactly and whose handles are mapped by the derivative there.

use kurbo::{ParamCurve, Point, Vec2};

use crate::drawing::{Artwork, MarkGeometry};
use crate::geometry::Path;

/// A segment is bent in pieces that turn by at most this many radians.
const MAX_TURN: f64 = 0.05;

/// The circle that the X axis is bent onto. The origin goes to its top.
#[derive(Clone, Copy)]
pub(super) struct MiddleCircle {
    pub centre: Point,
    pub radius: f64,
}

impl MiddleCircle {
    pub fn bend(self, artwork: &mut Artwork) {
        for mark in &mut artwork.marks {
            match &mut mark.geometry {
                MarkGeometry::Stroke(path) => *path = self.bent(path),
                MarkGeometry::Shape(shape) => {
                    shape.rings = shape.rings.iter().map(|ring| self.bent(ring)).collect();
                }
                MarkGeometry::Dots(_) | MarkGeometry::Painting(_) => {}
            }
        }
    }

    fn bent(self, path: &Path) -> Path {
        let mut bent = Path::at(self.map_near(path.start(), path.start()));
        for segment in path.segments() {
            let curve = segment.to_cubic();
            let width = kurbo::ParamCurveExtrema::bounding_box(&curve).width();
            let count = (width / self.radius / MAX_TURN).ceil().max(1.0);
            for index in 0..count as usize {
                let mut piece = curve.subsegment(index as f64 / count..(index + 1) as f64 / count);
                // A ring must close exactly, whatever the rounding.
                if index + 1 == count as usize {
                    piece.p3 = curve.p3;
                }
                bent.curve_to(
                    self.map_near(piece.p0, piece.p1),
                    self.map_near(piece.p3, piece.p2),
                    self.map_near(piece.p3, piece.p3),
                );
            }
        }
        bent
    }

    /// Maps a point by the linear approximation of the bend at `anchor`.
    fn map_near(self, anchor: Point, point: Point) -> Point {
        let (sine, cosine) = libm::sincos(anchor.x / self.radius);
        let outward = Vec2::new(sine, -cosine);
        let clockwise = Vec2::new(cosine, sine);
        let stretch = (self.radius - anchor.y) / self.radius;
        self.centre
            + outward * (self.radius - point.y)
            + clockwise * (stretch * (point.x - anchor.x))
    }
}
