//! The symmetry groups that leave one point in place: turns alone, or turns and mirrors.

use std::f64::consts::{FRAC_PI_2, TAU};

use kurbo::{Affine, Point, Vec2};

use crate::geometry::portable_rotation;

/// The outer arc of a wedge is a polygon whose sides span at most this many radians.
const MAX_SIDE_ANGLE: f64 = 0.4;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Rosette {
    pub order: u32,
    pub has_mirrors: bool,
}

/// The ring in which a rosette's wedge lies.
#[derive(Clone, Copy)]
pub(crate) struct RosetteExtent {
    pub centre: Point,
    /// This is 0 for a disc.
    pub inner_radius: f64,
    pub outer_radius: f64,
    /// Whether the wedges must cover all of the ring. Otherwise they stay within it.
    pub is_covered: bool,
}

impl Rosette {
    /// Returns all its motions, with the identity first. One mirror is upright.
    pub(super) fn operations(self, centre: Point) -> Vec<Affine> {
        let from_centre = Affine::translate(centre.to_vec2());
        let mut operations = vec![Affine::IDENTITY];
        for step in 0..self.order {
            let turn =
                from_centre * portable_rotation(TAU * f64::from(step) / f64::from(self.order));
            if step > 0 {
                operations.push(turn * from_centre.inverse());
            }
            if self.has_mirrors {
                operations.push(turn * Affine::FLIP_X * from_centre.inverse());
            }
        }
        operations
    }

    /// Returns the corners of a convex wedge above the centre, whose images make up the ring.
    pub(super) fn wedge(self, extent: RosetteExtent) -> Vec<Point> {
        let copies = self.order * if self.has_mirrors { 2 } else { 1 };
        let angle = TAU / f64::from(copies);
        let first_angle = -FRAC_PI_2 - if self.has_mirrors { 0.0 } else { angle / 2.0 };
        let point_at = |share: f64, radius: f64| {
            let (sine, cosine) = libm::sincos(first_angle + share * angle);
            extent.centre + Vec2::new(cosine, sine) * radius
        };
        let sides = (angle / MAX_SIDE_ANGLE).ceil().max(2.0);
        let mut outer_radius = extent.outer_radius;
        if extent.is_covered {
            outer_radius /= libm::cos(angle / sides / 2.0);
        }
        let mut corners = Vec::new();
        for side in 0..sides as u32 + u32::from(copies > 1) {
            corners.push(point_at(f64::from(side) / sides, outer_radius));
        }
        if copies <= 2 {
            return corners;
        }
        // The inner side is straight, and touches the hole in its middle.
        let inner_radius = extent.inner_radius / libm::cos(angle / 2.0);
        if extent.is_covered || inner_radius == 0.0 || inner_radius >= outer_radius {
            corners.push(extent.centre);
        } else {
            corners.push(point_at(1.0, inner_radius));
            corners.push(point_at(0.0, inner_radius));
        }
        corners
    }
}
