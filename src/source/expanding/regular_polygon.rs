//! Regular polygons around the origin, with one side facing +x.

use std::f64::consts::{PI, TAU};

use kurbo::{Point, Vec2};

use crate::geometry::portable_rotation;

pub(super) fn unit_vector(radians: f64) -> Vec2 {
    (portable_rotation(radians) * Point::new(1.0, 0.0)).to_vec2()
}

/// Returns the outward normals of the sides, anticlockwise from +x.
pub(super) fn normals(sides: usize) -> impl Iterator<Item = Vec2> {
    (0..sides).map(move |side| unit_vector(TAU * side as f64 / sides as f64))
}

/// Returns the corners, anticlockwise. The apothem is the distance from the centre to a side.
pub(super) fn corners(sides: usize, apothem: f64) -> Vec<Point> {
    let half_angle = PI / sides as f64;
    let radius = apothem / libm::cos(half_angle);
    (0..sides)
        .map(|corner| (unit_vector(half_angle * (2 * corner + 1) as f64) * radius).to_point())
        .collect()
}
