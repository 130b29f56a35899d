//! Classifies the rigid motions of the plane, and generates finite groups of them.

use std::ops::Mul;

use kurbo::{Affine, Point, Vec2};

/// Coefficients that differ by less than this are taken to differ only by rounding.
const TOLERANCE: f64 = 1e-6;

/// The kind of a rigid motion, told by the points that it leaves in place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Isometry {
    /// A translation or a glide reflection. The identity counts as a translation.
    TranslationOrGlide,
    Rotation {
        centre: Point,
    },
    /// A reflection in the line `through` a point and `along` a unit vector.
    Mirror {
        through: Point,
        along: Vec2,
    },
}

impl Isometry {
    pub fn of(motion: Affine) -> Self {
        let [a, b, c, d, x, y] = motion.as_coeffs();
        let reflects = motion.determinant() < 0.0;
        if reflects && nearly_equal(motion * motion, Affine::IDENTITY) {
            // A vector plus its image lies along the mirror. Take an axis that does not cancel.
            let along = if a > 0.0 {
                Vec2::new(1.0 + a, b)
            } else {
                Vec2::new(c, 1.0 + d)
            };
            Self::Mirror {
                through: Point::new(x / 2.0, y / 2.0),
                along: along / along.hypot2().sqrt(),
            }
        } else if reflects || nearly_equal(linear_part(motion), Affine::IDENTITY) {
            Self::TranslationOrGlide
        } else {
            // The centre p solves (I − L) p = t, for the linear part L and the translation t.
            let identity_minus_linear = Affine::new([1.0 - a, -b, -c, 1.0 - d, 0.0, 0.0]);
            Self::Rotation {
                centre: identity_minus_linear.inverse() * Point::new(x, y),
            }
        }
    }
}

/// Tells whether two motions are equal but for rounding.
pub(crate) fn nearly_equal(a: Affine, b: Affine) -> bool {
    a.as_coeffs()
        .iter()
        .zip(b.as_coeffs())
        .all(|(a, b)| (a - b).abs() < TOLERANCE)
}

pub(super) fn linear_part(motion: Affine) -> Affine {
    motion.with_translation(Vec2::ZERO)
}

/// Lists all distinct products of the generators, with the identity first.
///
/// Returns `None` if there are more than `most`, as there are when there is no end to them.
pub(crate) fn generate_group<M: Copy + Mul<Output = M>>(
    identity: M,
    generators: &[M],
    most: usize,
    is_same: impl Fn(M, M) -> bool,
) -> Option<Vec<M>> {
    let mut elements = vec![identity];
    let mut next = 0;
    while let Some(&element) = elements.get(next) {
        for &generator in generators {
            let product = generator * element;
            if elements.iter().any(|&known| is_same(known, product)) {
                continue;
            }
            if elements.len() == most {
                return None;
            }
            elements.push(product);
        }
        next += 1;
    }
    Some(elements)
}
