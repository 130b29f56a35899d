//! What a rigid motion of the plane is.

use kurbo::{Affine, Point, Vec2};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Isometry {
    /// A translation or a glide, which leaves no point in place.
    Shift,
    Rotation {
        centre: Point,
    },
    Mirror {
        through: Point,
        along: Vec2,
    },
}

/// Equal but for rounding.
pub(crate) fn alike(a: Affine, b: Affine) -> bool {
    a.as_coeffs()
        .iter()
        .zip(b.as_coeffs())
        .all(|(a, b)| (a - b).abs() < 1e-6)
}

pub(super) fn linear(motion: Affine) -> Affine {
    motion.with_translation(Vec2::ZERO)
}

impl Isometry {
    pub fn of(motion: Affine) -> Self {
        let [a, b, c, d, x, y] = motion.as_coeffs();
        if motion.determinant() < 0.0 && alike(motion * motion, Affine::IDENTITY) {
            let along = if a > 0.0 {
                Vec2::new(1.0 + a, b)
            } else {
                Vec2::new(c, 1.0 + d)
            };
            Self::Mirror {
                through: Point::new(x / 2.0, y / 2.0),
                along: along / along.hypot2().sqrt(),
            }
        } else if motion.determinant() < 0.0 || alike(linear(motion), Affine::IDENTITY) {
            Self::Shift
        } else {
            Self::Rotation {
                centre: Affine::new([1.0 - a, -b, -c, 1.0 - d, 0.0, 0.0]).inverse()
                    * Point::new(x, y),
            }
        }
    }
}

/// All products of the generators, the identity first, up to those that are the `same`. None if there are more than the
/// twelve of the largest point group.
pub(crate) fn generated(
    generators: &[Affine],
    same: impl Fn(Affine, Affine) -> bool,
) -> Option<Vec<Affine>> {
    let (mut all, mut next) = (vec![Affine::IDENTITY], 0);
    while let Some(&known) = all.get(next) {
        for product in generators.iter().map(|&generator| generator * known) {
            if !all.iter().any(|&other| same(other, product)) {
                (all.len() < 12).then(|| all.push(product))?;
            }
        }
        next += 1;
    }
    Some(all)
}
