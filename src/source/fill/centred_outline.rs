//! A motif's outline as polygons about its centroid, to be walked along.

use kurbo::Point;

use crate::geometry::{Shape, distance};

/// The polygons stray this far from a motif of area 1.
pub(super) const FLATNESS: f64 = 5e-4;

pub(super) struct CentredOutline {
    pub rings: Vec<MeasuredRing>,
    /// The circle of this radius holds the motif.
    pub radius: f64,
}

pub(super) struct MeasuredRing {
    pub corners: Vec<Point>,
    /// This is the length of the ring up to each corner.
    lengths: Vec<f64>,
}

impl MeasuredRing {
    pub fn length(&self) -> f64 {
        self.lengths[self.lengths.len() - 1]
    }

    /// Returns the point that lies this far along the ring, which must be less than its length.
    pub fn point_at(&self, length: f64) -> Point {
        let next = self.lengths.partition_point(|&it| it <= length);
        let share =
            (length - self.lengths[next - 1]) / (self.lengths[next] - self.lengths[next - 1]);
        self.corners[next - 1].lerp(self.corners[next], share)
    }
}

impl CentredOutline {
    pub fn new(silhouette: &Shape, centroid: Point) -> Self {
        let mut rings = Vec::new();
        let mut radius: f64 = 0.0;
        for ring in &silhouette.rings {
            let mut corners = ring.flatten(FLATNESS).0;
            for corner in &mut corners {
                *corner -= centroid.to_vec2();
                radius = radius.max(distance(*corner, Point::ZERO) + FLATNESS);
            }
            let mut lengths = vec![0.0];
            for (index, &[from, to]) in corners.array_windows().enumerate() {
                lengths.push(lengths[index] + distance(from, to));
            }
            rings.push(MeasuredRing { corners, lengths });
        }
        Self { rings, radius }
    }
}
