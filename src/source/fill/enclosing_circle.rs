//! The smallest circle around a shape, by Welzl's method in its iterative form.
//!
//! Points are taken in a shuffled order. One that falls outside the circle so far must lie on the
//! new circle, which is then found again from the earlier points. That takes linear time on average.

use kurbo::{Circle, Point, Vec2};

use crate::geometry::{Shape, distance};
use crate::random::Random;

/// A point may lie this share of the radius outside, for rounding.
const ROUNDING: f64 = 1e-9;

/// Returns the diameter of the smallest circle around a shape whose curves are flattened.
pub(super) fn diameter(shape: &Shape, tolerance: f64) -> f64 {
    let rings = shape.rings.iter();
    let mut points: Vec<Point> = rings.flat_map(|ring| ring.flatten(tolerance).0).collect();
    let mut random = Random::new(0, 0);
    for index in 1..points.len() {
        points.swap(index, random.below(index + 1));
    }
    let mut circle = Circle::new(points.first().copied().unwrap_or_default(), 0.0);
    for (index, &point) in points.iter().enumerate() {
        if !holds(circle, point) {
            circle = through_one(point, &points[..index]);
        }
    }
    2.0 * circle.radius
}

fn holds(circle: Circle, point: Point) -> bool {
    distance(circle.center, point) <= circle.radius * (1.0 + ROUNDING)
}

fn through_one(first: Point, others: &[Point]) -> Circle {
    let mut circle = Circle::new(first, 0.0);
    for (index, &second) in others.iter().enumerate() {
        if !holds(circle, second) {
            circle = through_two(first, second, &others[..index]);
        }
    }
    circle
}

fn through_two(first: Point, second: Point, others: &[Point]) -> Circle {
    let mut circle = Circle::new(first.midpoint(second), distance(first, second) / 2.0);
    for &third in others {
        if holds(circle, third) {
            continue;
        }
        let b = second - first;
        let c = third - first;
        let to_centre = Vec2::new(
            c.y * b.hypot2() - b.y * c.hypot2(),
            b.x * c.hypot2() - c.x * b.hypot2(),
        ) / (2.0 * b.cross(c));
        if to_centre.is_finite() {
            circle = Circle::new(first + to_centre, to_centre.hypot2().sqrt());
        }
    }
    circle
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_triangle_has_its_circumcircle_unless_it_is_obtuse() {
        let triangle = |apex: (f64, f64)| {
            let corners = [(-3.0, 0.0), (3.0, 0.0), apex].map(Point::from);
            diameter(&Shape::polygon(&corners), 1e-6)
        };
        // The sides are 5, 5 and 6, the area is 12, and the diameter is abc / 2A.
        assert!((triangle((0.0, 4.0)) - 6.25).abs() < 1e-9);
        assert!((triangle((1.0, 1.0)) - 6.0).abs() < 1e-9);
    }
}
