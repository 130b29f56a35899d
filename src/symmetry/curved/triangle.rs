//! The groups that the mirrors of a triangle make, on the sphere and in the hyperbolic plane.
//!
//! The triangle has the angles π/p, π/q and π/r. Its reflections are multiplied breadth first. Each
//! copy of the triangle is reached only from one neighbour, across the first of its sides that faces
//! home, so no copy is met twice and none need be looked up. A group without some of the mirrors is
//! the half of these motions that use them an even number of times.

use std::f64::consts::{FRAC_PI_2, PI};

use super::motion::{CurvedMotion, CurvedSurface, ORIGIN, SurfacePoint, cross, dot};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum TriangleKind {
    /// The group `pqr`.
    Turns,
    /// The group `*pqr`.
    Mirrors,
    /// Only the side opposite the first corner is a mirror.
    Mixed,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct TriangleGroup {
    pub orders: [u32; 3],
    pub kind: TriangleKind,
}

impl TriangleGroup {
    /// The group `3*2`.
    pub const PYRITOHEDRAL: Self = Self {
        orders: [3, 4, 2],
        kind: TriangleKind::Mixed,
    };

    pub fn signature(self) -> String {
        let separator = if self.orders.iter().any(|&it| it > 9) {
            " "
        } else {
            ""
        };
        let orders = self.orders.map(|order| order.to_string()).join(separator);
        match self.kind {
            TriangleKind::Turns => orders,
            TriangleKind::Mirrors => format!("*{orders}"),
            TriangleKind::Mixed => "3*2".into(),
        }
    }

    /// Returns pqr (1/p + 1/q + 1/r − 1), which is positive on the sphere and 0 on the flat plane.
    pub fn excess(self) -> i64 {
        let [p, q, r] = self.orders.map(i64::from);
        q * r + p * r + p * q - p * q * r
    }

    pub fn surface(self) -> CurvedSurface {
        if self.excess() > 0 {
            CurvedSurface::Sphere
        } else {
            CurvedSurface::Hyperbolic
        }
    }

    /// Returns the area of the fundamental region, by Gauss and Bonnet's theorem.
    pub fn region_area(self) -> f64 {
        let triangles = if self.kind == TriangleKind::Mirrors {
            1.0
        } else {
            2.0
        };
        let product: f64 = self.orders.into_iter().map(f64::from).product();
        triangles * PI * self.excess().abs() as f64 / product
    }

    /// Returns the triangle's corners. The first is the origin, and the second lies above it.
    pub(super) fn corners(self) -> [SurfacePoint; 3] {
        let [a, b, c] = self.orders.map(|order| PI / f64::from(order));
        // This is the law of cosines for angles, which is the same on both surfaces.
        let cosine_of_side = |opposite: f64, other: f64| {
            (libm::cos(opposite) + libm::cos(a) * libm::cos(other))
                / (libm::sin(a) * libm::sin(other))
        };
        let surface = self.surface();
        [
            ORIGIN,
            surface.point_towards(-FRAC_PI_2, cosine_of_side(c, b)),
            surface.point_towards(a - FRAC_PI_2, cosine_of_side(b, c)),
        ]
    }

    /// Returns the corners of the fundamental region: the triangle, or a kite of two.
    pub(super) fn region(self) -> Vec<SurfacePoint> {
        let [a, b, c] = self.corners();
        match self.kind {
            TriangleKind::Mirrors => vec![a, b, c],
            _ => vec![a, [-c[0], c[1], c[2]], b, c],
        }
    }

    /// Lists the motions that move the triangle's middle by at most `distance`, the identity first.
    pub(super) fn motions_within(self, distance: f64) -> Vec<CurvedMotion> {
        let surface = self.surface();
        let [a, b, c] = self.corners();
        let middle = surface.mean([a, b, c]).unwrap_or(ORIGIN);
        let sides = [cross(b, c), cross(c, a), cross(a, b)];
        let mirrors = sides.map(|side| surface.reflection(side));
        let is_beyond = |side: [f64; 3], point| dot(side, point) * dot(side, middle) < 0.0;
        let is_mirror_of_group = |side: usize| match self.kind {
            TriangleKind::Turns => false,
            TriangleKind::Mirrors => true,
            TriangleKind::Mixed => side == 0,
        };
        let limit = surface.separation_at(distance) + 1e-9;

        let mut found = vec![(surface.identity(), true)];
        let mut next = 0;
        while let Some(&(motion, is_member)) = found.get(next) {
            for (side, &mirror) in mirrors.iter().enumerate() {
                let product = mirror * motion;
                let image = product * middle;
                let first_crossed = sides.iter().position(|&it| is_beyond(it, image));
                if first_crossed == Some(side) && surface.separation(image, middle) <= limit {
                    found.push((product, is_member == is_mirror_of_group(side)));
                }
            }
            next += 1;
        }
        found.retain(|&(_, is_member)| is_member);
        found.into_iter().map(|(motion, _)| motion).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn group(orders: [u32; 3], kind: TriangleKind) -> TriangleGroup {
        TriangleGroup { orders, kind }
    }

    #[test]
    fn the_groups_of_the_sphere_have_their_known_orders_and_mirrors() {
        for (group, order, mirrors) in [
            (group([5, 3, 2], TriangleKind::Turns), 60, 0),
            (group([5, 3, 2], TriangleKind::Mirrors), 120, 15),
            (group([4, 3, 2], TriangleKind::Mirrors), 48, 9),
            (group([3, 3, 2], TriangleKind::Turns), 12, 0),
            (group([2, 2, 2], TriangleKind::Turns), 4, 0),
            (group([2, 2, 7], TriangleKind::Mirrors), 28, 8),
            (TriangleGroup::PYRITOHEDRAL, 24, 3),
        ] {
            let motions = group.motions_within(PI);
            assert_eq!(motions.len(), order, "{group:?}");
            assert_eq!(
                motions.iter().filter(|it| it.is_reflection()).count(),
                mirrors
            );
            assert!((group.region_area() * order as f64 - 4.0 * PI).abs() < 1e-9);
        }
    }

    #[test]
    fn the_copies_in_a_hyperbolic_disc_add_up_to_its_area() {
        for orders in [[5, 4, 2], [7, 3, 2], [4, 3, 3]] {
            let group = group(orders, TriangleKind::Turns);
            let covered = group.motions_within(6.5).len() as f64 * group.region_area();
            assert!((covered / (2.0 * PI * (6.5f64.cosh() - 1.0)) - 1.0).abs() < 0.05);
        }
    }
}
