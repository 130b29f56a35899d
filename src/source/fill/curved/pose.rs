//! A motif at some place, angle and size on a curved surface, and the test of two for overlap.
//!
//! The test walks along the smaller motif's outline, and looks each point up in the chart of the
//! larger, where that motif is flat and its collider knows the distance. No point nearer along the
//! outline than the clearance can touch, so the walk strides where there is room. It errs only on the
//! safe side, by a few thousandths of the smaller motif's size.

use kurbo::{Affine, Circle, Point};

use crate::geometry::distance;
use crate::source::fill::motif::Motif;
use crate::symmetry::{CurvedMotion, CurvedSurface, CurvedTiling, ORIGIN, SurfacePoint};

/// Motifs keep this share of the smaller one's size farther apart, which is the walk's least stride.
const SLACK: f64 = 0.004;
/// A stride is this share of the clearance, since the chart's scale changes along it.
const STRIDE_SHARE: f64 = 0.7;
const MAX_STRIDE: f64 = 0.3;
/// The scale is corrected this many times for the surface's curvature.
const AREA_ITERATIONS: usize = 6;
/// A circle that reaches farther than this around the sphere is unbounded in the chart, or nearly so.
const MAX_CHARTED_DISTANCE: f64 = 2.8;

#[derive(Clone, Copy)]
pub(in crate::source::fill) struct CurvedPose<'a> {
    pub motif: &'a Motif,
    surface: CurvedSurface,
    /// This takes the origin to the centroid, and the chart's axes to the motif's.
    pub frame: CurvedMotion,
    /// The motif of area 1 is enlarged by this in its own chart.
    pub scale: f64,
    /// No point of it is farther than this from the centroid.
    pub reach: f64,
}

impl<'a> CurvedPose<'a> {
    /// Returns the motif at the origin, with a true area in square millimetres.
    pub fn upright(motif: &'a Motif, area: f64, tiling: &CurvedTiling) -> Self {
        let surface = tiling.surface;
        let outline = motif.centred_outline();
        let flat_scale = area.sqrt() / tiling.chart_unit();
        // A motif that would pass the disc's rim is only held back, to be refused for its reach.
        let largest = 0.9 / outline.radius;
        let mut scale = flat_scale.min(largest);
        for _ in 0..AREA_ITERATIONS {
            // By Green's theorem, each triangle from the origin to a side counts at its own scale.
            let mut flat_area = 0.0;
            let mut true_area = 0.0;
            for &[from, to] in outline
                .rings
                .iter()
                .flat_map(|it| it.corners.array_windows())
            {
                let triangle = from.to_vec2().cross(to.to_vec2());
                let scale_at = |point: Point| surface.chart_scale(Affine::scale(scale) * point);
                let ends = scale_at(from).recip() + scale_at(to).recip();
                flat_area += triangle;
                true_area += triangle * (ends + 4.0 / scale_at(from.midpoint(to))) / 6.0;
            }
            scale = (flat_scale * (flat_area / true_area).sqrt()).min(largest);
        }
        let rim = surface.point_in_chart(Point::new(scale * outline.radius, 0.0));
        Self {
            motif,
            surface,
            frame: surface.identity(),
            scale,
            reach: surface.distance(rim, ORIGIN),
        }
    }

    /// Puts the motif where a flat placement in the region's chart has it.
    pub fn placed_as(self, to_page: Affine, tiling: &CurvedTiling) -> Self {
        let centroid = tiling.point_at(to_page * self.motif.centroid);
        let turning = to_page * Affine::scale(to_page.determinant().abs().sqrt().recip());
        Self {
            frame: self.surface.translation(centroid) * self.surface.about_origin(turning),
            ..self
        }
    }

    /// Returns the flat placement in the region's chart that is most like this one.
    pub fn flat_likeness(&self, tiling: &CurvedTiling) -> Affine {
        let place = self.surface.to_chart(self.centroid());
        let turning = self.surface.translation(self.centroid()).inverse() * self.frame;
        tiling.chart_to_page()
            * Affine::translate(place.to_vec2())
            * turning.flat_part()
            * Affine::scale(self.scale * self.surface.chart_scale(place))
            * Affine::translate(-self.motif.centroid.to_vec2())
    }

    pub fn centroid(&self) -> SurfacePoint {
        self.frame.image_of_origin()
    }

    pub fn moved(self, motion: CurvedMotion) -> Self {
        Self {
            frame: motion * self.frame,
            ..self
        }
    }

    /// Returns a circle in the region's chart that holds all within `padding` of the motif.
    pub fn bounding_circle(&self, padding: f64, tiling: &CurvedTiling) -> Circle {
        let radius = self.reach + padding;
        let away = self.surface.distance(self.centroid(), ORIGIN);
        if self.surface == CurvedSurface::Sphere && away + radius > MAX_CHARTED_DISTANCE {
            return Circle::new(tiling.place_of(ORIGIN), 1e3 * tiling.chart_unit());
        }
        let near = self.surface.chart_radius(away - radius);
        let far = self.surface.chart_radius(away + radius);
        let place = self.surface.to_chart(self.centroid());
        let direction = place.to_vec2() / distance(place, Point::ZERO).max(1e-12);
        let centre = (direction * near.midpoint(far)).to_point();
        Circle::new(
            tiling.chart_to_page() * centre,
            tiling.chart_unit() * (far - near) / 2.0,
        )
    }

    /// Tells whether two motifs come within `gap` of each other.
    pub fn collides(&self, other: &Self, gap: f64) -> bool {
        // A chord is no longer than its arc on the sphere, so this needs no cosine there.
        let limit = self.reach + other.reach + gap;
        let widest = match self.surface {
            CurvedSurface::Sphere => limit * limit / 2.0,
            CurvedSurface::Hyperbolic => self.surface.separation_at(limit),
        };
        if self.surface.separation(self.centroid(), other.centroid()) > widest {
            return false;
        }
        let (small, large) = if self.scale <= other.scale {
            (self, other)
        } else {
            (other, self)
        };
        small.outline_comes_within(large, gap) || small.covers_a_ring_of(large)
    }

    /// Returns a lower bound on the signed distance from a point of the motif's own chart, in the
    /// units of the motif of area 1. The bound is exact wherever it is under `exact_below`.
    fn distance_at(&self, in_chart: Point, exact_below: f64) -> f64 {
        let collider = &self.motif.collider;
        let point = self.motif.centroid + in_chart.to_vec2() / self.scale;
        let beyond_circle = distance(point, Point::ZERO) - collider.outer_radius;
        if beyond_circle > exact_below {
            return beyond_circle;
        }
        let bounds = collider.distance_bounds(point, f64::MAX);
        if bounds.min > exact_below || bounds.max < 0.0 {
            return bounds.min;
        }
        collider.distance_bounds(point, 0.0).min
    }

    fn outline_comes_within(&self, other: &Self, gap: f64) -> bool {
        let to_other = other.frame.inverse() * self.frame;
        for ring in &self.motif.centred_outline().rings {
            let mut walked = 0.0;
            while walked < ring.length() {
                let here = Affine::scale(self.scale) * ring.point_at(walked);
                let there = to_other.in_chart(here);
                // These turn a true distance, and one along our outline, into the other's units.
                let per_distance = self.surface.chart_scale(there) / (2.0 * other.scale);
                let per_length = per_distance * 2.0 * self.scale / self.surface.chart_scale(here);
                // The chart's scale changes across the gap, by at most this share.
                let needed =
                    gap * per_distance * (1.0 + gap / 2.0) + other.motif.collider.flattening_error;
                let slack = SLACK * per_length;
                let clearance = other.distance_at(there, needed + 10.0 * slack) - needed;
                // A point that rounding has taken past the rim of the disc has no scale.
                if clearance < slack || per_length <= 0.0 {
                    return true;
                }
                walked += (STRIDE_SHARE * clearance / per_length).min(MAX_STRIDE);
            }
        }
        false
    }

    fn covers_a_ring_of(&self, other: &Self) -> bool {
        let to_self = self.frame.inverse() * other.frame;
        other.motif.centred_outline().rings.iter().any(|ring| {
            let point = to_self.in_chart(Affine::scale(other.scale) * ring.corners[0]);
            self.distance_at(point, 0.0) < 0.0
        })
    }
}
