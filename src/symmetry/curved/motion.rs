//! Points and rigid motions of the sphere and of the hyperbolic plane.
//!
//! One code serves both, with a curvature k of +1 or −1. A point is (x, y, w) with
//! k (x² + y²) + w² = 1, and a motion is a 3 × 3 matrix. That is the same as a Möbius map with or
//! without conjugation, but has no point at infinity. The *chart* is the conformal picture
//! z = (x, y) / (1 + w): the stereographic projection, or Poincaré's disc.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Mul;

use kurbo::{Affine, Point};

/// Entries that differ by less than this are taken to differ only by rounding.
const TOLERANCE: f64 = 1e-6;

pub(crate) type SurfacePoint = [f64; 3];

pub(crate) const ORIGIN: SurfacePoint = [0.0, 0.0, 1.0];

pub(super) fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// Returns the normal of the plane that holds the straight line through two points.
pub(super) fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    from_fn(|i| a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3])
}

/// The sphere of radius 1, or the hyperbolic plane of curvature −1.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum CurvedSurface {
    Sphere,
    Hyperbolic,
}

impl CurvedSurface {
    #[inline]
    pub fn curvature(self) -> f64 {
        match self {
            Self::Sphere => 1.0,
            Self::Hyperbolic => -1.0,
        }
    }

    /// Returns how much the chart enlarges at one of its points, beside its middle.
    #[inline]
    pub fn chart_scale(self, point: Point) -> f64 {
        1.0 + self.curvature() * point.to_vec2().hypot2()
    }

    #[inline]
    pub fn point_in_chart(self, point: Point) -> SurfacePoint {
        let factor = 2.0 / self.chart_scale(point).max(1e-12);
        [factor * point.x, factor * point.y, factor - 1.0]
    }

    #[inline]
    pub fn to_chart(self, [x, y, w]: SurfacePoint) -> Point {
        let factor = (1.0 + w).max(1e-9).recip();
        Point::new(factor * x, factor * y)
    }

    /// Returns the cosine of the distance between two points, or its hyperbolic cosine.
    #[inline]
    fn inner_product(self, a: SurfacePoint, b: SurfacePoint) -> f64 {
        self.curvature() * (a[0] * b[0] + a[1] * b[1]) + a[2] * b[2]
    }

    /// Returns half the squared chord between two points. It grows with their distance, is cheaper,
    /// and is in proportion to the area of the disc with that radius.
    #[inline]
    pub fn separation(self, a: SurfacePoint, b: SurfacePoint) -> f64 {
        self.curvature() * (1.0 - self.inner_product(a, b))
    }

    pub fn separation_at(self, distance: f64) -> f64 {
        match self {
            Self::Sphere => 1.0 - libm::cos(distance.min(PI)),
            Self::Hyperbolic => libm::cosh(distance) - 1.0,
        }
    }

    pub fn distance(self, a: SurfacePoint, b: SurfacePoint) -> f64 {
        let product = self.inner_product(a, b);
        match self {
            Self::Sphere => libm::acos(product.clamp(-1.0, 1.0)),
            Self::Hyperbolic => libm::acosh(product.max(1.0)),
        }
    }

    /// Returns the radius in the chart of the points that lie at a distance from its middle.
    pub fn chart_radius(self, distance: f64) -> f64 {
        match self {
            Self::Sphere => libm::tan(distance / 2.0),
            Self::Hyperbolic => libm::tanh(distance / 2.0),
        }
    }

    /// Returns the mean of some points, unless they balance each other around the sphere.
    pub fn mean(self, points: impl IntoIterator<Item = SurfacePoint>) -> Option<SurfacePoint> {
        let mut sum = [0.0; 3];
        for point in points {
            sum = from_fn(|i| sum[i] + point[i]);
        }
        let norm = self.inner_product(sum, sum).sqrt();
        (norm > TOLERANCE).then(|| sum.map(|it| it / norm))
    }

    /// Returns the point with this third coordinate, at an angle about the origin.
    pub fn point_towards(self, angle: f64, w: f64) -> SurfacePoint {
        let radius = (self.curvature() * (1.0 - w * w)).max(0.0).sqrt();
        let (sine, cosine) = libm::sincos(angle);
        [radius * cosine, radius * sine, w]
    }

    /// Returns the motion that takes the origin straight to a point.
    pub fn translation(self, [x, y, w]: SurfacePoint) -> CurvedMotion {
        let k = self.curvature();
        let bend = k / (1.0 + w);
        self.motion([
            [1.0 - bend * x * x, -bend * x * y, x],
            [-bend * x * y, 1.0 - bend * y * y, y],
            [-k * x, -k * y, w],
        ])
    }

    /// Returns the motion that turns or mirrors about the origin as a flat one does.
    pub fn about_origin(self, flat: Affine) -> CurvedMotion {
        let [a, b, c, d, ..] = flat.as_coeffs();
        self.motion([[a, c, 0.0], [b, d, 0.0], ORIGIN])
    }

    /// Returns the turn of the sphere that moves its nearest point up and then to the right.
    pub fn tilt(up: f64, right: f64) -> CurvedMotion {
        let (up_sine, up_cosine) = libm::sincos(up);
        let (sine, cosine) = libm::sincos(right);
        let upward = [
            [1.0, 0.0, 0.0],
            [0.0, up_cosine, -up_sine],
            [0.0, up_sine, up_cosine],
        ];
        let sideways = [[cosine, 0.0, sine], [0.0, 1.0, 0.0], [-sine, 0.0, cosine]];
        Self::Sphere.motion(sideways) * Self::Sphere.motion(upward)
    }

    pub fn identity(self) -> CurvedMotion {
        self.about_origin(Affine::IDENTITY)
    }

    /// Returns the reflection in the line whose plane has this normal.
    pub(super) fn reflection(self, normal: [f64; 3]) -> CurvedMotion {
        let k = self.curvature();
        let pole = [k * normal[0], k * normal[1], normal[2]];
        let factor = 2.0 / dot(normal, pole);
        self.motion(from_fn(|i| {
            from_fn(|j| f64::from(u8::from(i == j)) - factor * pole[i] * normal[j])
        }))
    }

    fn motion(self, rows: [[f64; 3]; 3]) -> CurvedMotion {
        CurvedMotion {
            rows,
            surface: self,
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct CurvedMotion {
    rows: [[f64; 3]; 3],
    surface: CurvedSurface,
}

impl CurvedMotion {
    pub fn inverse(self) -> Self {
        let signs = [self.surface.curvature(), self.surface.curvature(), 1.0];
        let rows = from_fn(|i| from_fn(|j| signs[i] * signs[j] * self.rows[j][i]));
        self.surface.motion(rows)
    }

    pub fn image_of_origin(self) -> SurfacePoint {
        self.rows.map(|row| row[2])
    }

    /// Moves a point of the chart.
    #[inline]
    pub fn in_chart(self, point: Point) -> Point {
        self.surface
            .to_chart(self * self.surface.point_in_chart(point))
    }

    /// Returns how a motion that leaves the origin in place turns or mirrors the chart.
    pub fn flat_part(self) -> Affine {
        let [first, second, _] = self.rows;
        Affine::new([first[0], second[0], first[1], second[1], 0.0, 0.0])
    }

    pub fn keeps_orientation(self) -> bool {
        dot(self.rows[0], cross(self.rows[1], self.rows[2])) > 0.0
    }

    fn trace(self) -> f64 {
        (0..3).map(|i| self.rows[i][i]).sum()
    }

    pub fn is_rotation(self) -> bool {
        self.keeps_orientation() && self.trace() < 3.0 - TOLERANCE
    }

    pub fn is_reflection(self) -> bool {
        !self.keeps_orientation() && (self.trace() - 1.0).abs() < TOLERANCE
    }

    pub fn nearly_equals(self, other: Self) -> bool {
        let entries = self.rows.as_flattened().iter();
        let mut pairs = entries.zip(other.rows.as_flattened());
        pairs.all(|(a, b)| (a - b).abs() < TOLERANCE)
    }
}

impl Mul<SurfacePoint> for CurvedMotion {
    type Output = SurfacePoint;

    #[inline]
    fn mul(self, point: SurfacePoint) -> SurfacePoint {
        let [first, second, third] = self.rows;
        [dot(first, point), dot(second, point), dot(third, point)]
    }
}

impl Mul for CurvedMotion {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let column = |j: usize| [other.rows[0][j], other.rows[1][j], other.rows[2][j]];
        let rows = from_fn(|i| from_fn(|j| dot(self.rows[i], column(j))));
        self.surface.motion(rows)
    }
}
