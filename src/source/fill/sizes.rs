//! The area rule: motif i has the area A / (ζ(c, N) · (N + i)^c), so that all together they would fill A.

use libm::pow;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sizes {
    pub exponent: f64,
    pub offset: f64,
    whole: f64,
    zeta: f64,
}

/// Hurwitz's ζ(s, q) for s > 1: twenty terms, and the rest by the Euler-Maclaurin formula.
fn hurwitz_zeta(s: f64, q: f64) -> f64 {
    /// B₂ₖ / (2k)!
    const BERNOULLI: [f64; 5] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
    ];
    let (head, rest) = (
        (0..20)
            .rev()
            .map(|k| pow(q + f64::from(k), -s))
            .sum::<f64>(),
        q + 20.0,
    );
    let (mut factor, mut tail) = (s / rest, rest / (s - 1.0) + 0.5);
    for (k, bernoulli) in (1..).map(f64::from).zip(BERNOULLI) {
        tail += bernoulli * factor;
        factor *= (s + 2.0 * k - 1.0) * (s + 2.0 * k) / (rest * rest);
    }
    head + tail * pow(rest, -s)
}

impl Sizes {
    pub fn new(exponent: f64, offset: f64, whole: f64) -> Self {
        Self {
            exponent,
            offset,
            whole,
            zeta: hurwitz_zeta(exponent, offset),
        }
    }

    pub fn area(&self, i: usize) -> f64 {
        self.whole / (self.zeta * pow(self.offset + i as f64, self.exponent))
    }

    /// The share that the first `count` cover.
    pub fn coverage(&self, count: usize) -> f64 {
        1.0 - hurwitz_zeta(self.exponent, self.offset + count as f64) / self.zeta
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn zeta_matches_euler_and_the_figures_of_the_paper() {
        assert!((hurwitz_zeta(2.0, 1.0) - std::f64::consts::PI.powi(2) / 6.0).abs() < 1e-14);
        for (count, exponent, offset, zeta, coverage) in [
            (100, 1.26, 1.5, 3.801_399_482_441_506_7, 0.6952),
            (750, 1.52, 8.0, 0.674_080_261_666_688, 0.9092),
            (600, 1.19, 2.0, 4.854_031_435_966_521_5, 0.6786),
        ] {
            let sizes = Sizes::new(exponent, offset, 1.0);
            assert!(
                (sizes.zeta - zeta).abs() < 1e-13
                    && (sizes.coverage(count) - coverage).abs() < 5e-5
            );
            assert!(
                ((0..count).map(|i| sizes.area(i)).sum::<f64>() - sizes.coverage(count)).abs()
                    < 1e-13
            );
        }
    }
}
