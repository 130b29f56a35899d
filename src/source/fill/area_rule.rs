//! The area rule: motif i has the area A / (ζ(c, N) · (N + i)^c), where c is the exponent and N the
//! offset. The areas of all motifs, without end, add up to the region's area A.

use libm::pow;

#[derive(Debug, Clone, Copy)]
pub(super) struct AreaRule {
    pub exponent: f64,
    pub offset: f64,
    region_area: f64,
    zeta: f64,
}

/// Computes Hurwitz's ζ(s, q) for s > 1. The first terms are added up, smallest first, and the
/// Euler-Maclaurin formula gives the rest.
fn hurwitz_zeta(s: f64, q: f64) -> f64 {
    const DIRECT_TERMS: i32 = 20;
    /// These are B₂ₖ / (2k)! for k from 1.
    const BERNOULLI: [f64; 5] = [
        1.0 / 12.0,
        -1.0 / 720.0,
        1.0 / 30_240.0,
        -1.0 / 1_209_600.0,
        1.0 / 47_900_160.0,
    ];

    let head: f64 = (0..DIRECT_TERMS)
        .rev()
        .map(|k| pow(q + f64::from(k), -s))
        .sum();
    let tail_start = q + f64::from(DIRECT_TERMS);
    let mut tail = tail_start / (s - 1.0) + 0.5;
    let mut factor = s / tail_start;
    for (k, bernoulli) in (1..).map(f64::from).zip(BERNOULLI) {
        tail += bernoulli * factor;
        factor *= (s + 2.0 * k - 1.0) * (s + 2.0 * k) / (tail_start * tail_start);
    }
    head + tail * pow(tail_start, -s)
}

impl AreaRule {
    pub fn new(exponent: f64, offset: f64, region_area: f64) -> Self {
        Self {
            exponent,
            offset,
            region_area,
            zeta: hurwitz_zeta(exponent, offset),
        }
    }

    /// Returns the area of a motif, counting from 0.
    pub fn area(&self, index: usize) -> f64 {
        self.region_area / (self.zeta * pow(self.offset + index as f64, self.exponent))
    }

    /// Returns how many motifs have at least the given area.
    pub fn count_down_to(&self, area: f64) -> usize {
        let index = self.offset * (pow(self.area(0) / area, self.exponent.recip()) - 1.0);
        (index + 1.0) as usize
    }

    /// Returns the share of the region that the first `count` motifs cover.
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
            let rule = AreaRule::new(exponent, offset, 1.0);
            assert!((rule.zeta - zeta).abs() < 1e-13);
            assert!((rule.coverage(count) - coverage).abs() < 5e-5);
            let total_area: f64 = (0..count).map(|index| rule.area(index)).sum();
            assert!((total_area - rule.coverage(count)).abs() < 1e-13);
        }
    }
}
