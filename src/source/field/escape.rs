//! Counts steps for many points at once. A point that is done gives its lane to the next.

use fearless_simd::dispatch;
use kurbo::Rect;

use super::EscapeField;
use crate::formula::{LANES, Lanes, Real, SimdTape};

#[derive(Clone)]
pub(crate) struct EscapeCounter<T> {
    tape: SimdTape<T, 4, 3>,
    max_steps: u16,
    escapes: bool,
}

/// For each lane: whose point it has, and that point's steps so far, its cap, and its count once it is done.
struct Ledger {
    owners: [u32; LANES],
    steps: [u32; LANES],
    caps: [u32; LANES],
    counts: [u32; LANES],
}

/// Moves each point on, and gives a bit for each that is done.
#[inline(always)]
fn advance<T: Real>(
    tape: &mut SimdTape<T, 4, 3>,
    ledger: &mut Ledger,
    escapes: bool,
) -> [u64; LANES / 64] {
    let ([Lanes(x), Lanes(y), ..], [next_x, next_y, margin]) = tape.ends();
    let (mut done, zero) = ([0u8; LANES], T::default());
    for i in 0..LANES {
        let (to_x, to_y, steps, cap) = (next_x[i], next_y[i], ledger.steps[i], ledger.caps[i]);
        // Only a finite number times 0 is 0.
        let lost = (to_x + to_y) * zero != zero;
        let passed = (margin[i] < zero) | (lost & escapes);
        // A minimum, since a choice between two arrays would not vectorise.
        ledger.counts[i] = cap.min(steps | u32::from(!passed) << 31);
        (x[i], y[i], ledger.steps[i]) = (to_x, to_y, steps + 1);
        done[i] = u8::from(passed | lost | (steps + 1 >= cap));
    }
    let mut words = [0; LANES / 64];
    for (i, eight) in done.as_chunks().0.iter().enumerate() {
        // The product gathers the low bit of each byte in its top byte.
        words[i / 8] |=
            u64::from_le_bytes(*eight).wrapping_mul(0x0102_0408_1020_4080) >> 56 << (i % 8 * 8);
    }
    words
}

impl<T: Real> EscapeCounter<T> {
    /// Enough points for one call that its last, half-empty steps cost little.
    pub const BATCH: usize = 1 << 15;

    pub fn new(field: &EscapeField) -> Self {
        Self {
            tape: SimdTape::compile(&field.graph, field.step),
            max_steps: field.max_steps,
            escapes: field.escapes,
        }
    }

    /// About the work of counting so many points of an area, as [`SimdTape::cost`] measures it.
    pub fn work(&self, area: Rect, points: f64) -> f64 {
        let (mut sample, cost) = ([0; LANES], (self.tape.cost() + 8) as f64);
        let spread = |i: usize, step: f64, from: f64, size: f64| {
            T::of(from + (i as f64 * step).fract() * size)
        };
        let spots = (0..LANES).map(|i| {
            [
                spread(i, 0.754_877_7, area.x0, area.width()),
                spread(i, 0.569_840_3, area.y0, area.height()),
            ]
        });
        // The sample itself must be quick.
        let most = (2e7 / cost).clamp(1.0, self.max_steps.into()) as u16;
        self.clone().count(spots.map(|p| (p, most)), &mut sample);
        let steps: f64 = sample
            .iter()
            .map(|&count| {
                f64::from(if count == most {
                    self.max_steps
                } else {
                    count + 1
                })
            })
            .sum();
        steps / LANES as f64 * cost * points * size_of::<T>() as f64 / 4.0
    }

    /// The count of each point, or else the cap that comes with it.
    pub fn count(&mut self, points: impl Iterator<Item = ([T; 2], u16)>, counts: &mut [u16]) {
        let mut points = points.take(counts.len()).enumerate();
        let mut ledger = Ledger {
            owners: [u32::MAX; LANES],
            steps: [0; LANES],
            caps: [0; LANES],
            counts: [0; LANES],
        };
        let (mut free, mut idle) = ([u64::MAX; LANES / 64], [0u64; LANES / 64]);
        loop {
            let [Lanes(x), Lanes(y), Lanes(x0), Lanes(y0)] = self.tape.ends().0;
            for (word, mut bits) in free.into_iter().enumerate() {
                while bits != 0 {
                    let lane = word * 64 + bits.trailing_zeros() as usize % 64;
                    bits &= bits - 1;
                    if let Some(count) = counts.get_mut(ledger.owners[lane] as usize) {
                        *count = ledger.counts[lane] as u16;
                    }
                    if let Some((owner, ([start_x, start_y], cap))) = points.next() {
                        (x0[lane], y0[lane], ledger.owners[lane], ledger.caps[lane]) =
                            (start_x, start_y, owner as u32, cap.into());
                    } else {
                        ledger.owners[lane] = u32::MAX;
                        idle[word] |= 1 << (lane % 64);
                    }
                    (x[lane], y[lane], ledger.steps[lane]) = (x0[lane], y0[lane], 0);
                }
            }
            if idle == [u64::MAX; LANES / 64] {
                return;
            }
            self.tape.run();
            free =
                dispatch!(self.tape.level, _ => advance(&mut self.tape, &mut ledger, self.escapes));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::{Tape, levels};
    use crate::monitor::Monitor;
    use crate::source::SourceContext;
    use crate::source::field::FieldSettings;

    fn field(keys: &str) -> EscapeField {
        let mut settings: FieldSettings = toml::from_str(keys).unwrap();
        settings.resolve().unwrap();
        let monitor = Monitor::default();
        EscapeField::new(
            &settings,
            SourceContext {
                frame: Rect::ZERO,
                seed: 1,
                detail: 0.3,
                wallpaper: None,
                disc: None,
                monitor: &monitor,
            },
        )
        .unwrap()
    }

    /// Algorithm 2 of the paper, on the scalar tape.
    fn plainly(field: &EscapeField, start: [f64; 2]) -> u16 {
        let (mut tape, mut p) = (Tape::<4, 3>::compile(&field.graph, field.step), start);
        let passes = |_: &u16| {
            let [x, y, margin] = tape.run([p[0], p[1], start[0], start[1]]);
            p = [x, y];
            margin < 0.0 || (field.escapes && !(x + y).is_finite())
        };
        (0..field.max_steps).find(passes).unwrap_or(field.max_steps)
    }

    fn counts<T: Real>(field: &EscapeField, points: &[[f64; 2]]) -> Vec<u16> {
        let on = |level| {
            let (mut escape, mut counts) = (EscapeCounter::<T>::new(field), vec![0; points.len()]);
            escape.tape.level = level;
            escape.count(
                points.iter().map(|p| (p.map(T::of), field.max_steps)),
                &mut counts,
            );
            counts
        };
        let all: Vec<Vec<u16>> = levels().into_iter().map(on).collect();
        assert!(all.iter().all(
            |counts| counts.iter().zip(&all[0]).filter(|(a, b)| a != b).count()
                <= 8 - size_of::<T>()
        ));
        all[0].clone()
    }

    #[test]
    fn every_instruction_set_counts_as_the_scalar_tape_does() {
        let points: Vec<[f64; 2]> = (0..1500)
            .map(|i| {
                [
                    f64::from(i % 41) * 0.11 - 2.03,
                    f64::from(i / 41) * 0.13 - 2.01,
                ]
            })
            .collect();
        for keys in [
            "terms = [{ f = 'sin(x)*cos(y)', g = 'cos(2*x)*sin(y)', alpha = [0.5, -0.5], beta = 0.3 }]",
            "test = { kind = 'fractional', q = 0.3 }\nterms = [{ f = 'atan(x)/2', g = 'ln(1 + exp(y)) - 1' }]",
            "test = { radius = 2 }\nterms = [{ z = 'z^2 + z0' }]",
            "test = { radius = 9 }\nterms = [{ x = 'sqrt(x) - 0.3', y = 'y' }]",
            "terms = [{ x = 'sqrt(x) - 0.3', y = 'y^3' }]",
        ] {
            let field = field(keys);
            let expected: Vec<u16> = points.iter().map(|&p| plainly(&field, p)).collect();
            assert_eq!(counts::<f64>(&field, &points), expected, "{keys}");
            assert!(
                counts::<f32>(&field, &points)
                    .iter()
                    .zip(&expected)
                    .filter(|(a, b)| a != b)
                    .count()
                    < 8,
                "{keys}"
            );
        }
    }

    /// Halving takes (8, 6) by steps of (4, 3), (2, 1.5), and so on.
    #[test]
    fn each_test_passes_when_its_inequality_first_holds() {
        for (test, expected) in [
            ("kind = 'standard', epsilon = 0.6", 4),
            ("kind = 'pickover', epsilon = 0.6", 4),
            ("kind = 'pickover', epsilon = 1.2", 3),
            ("kind = 'fractional', q = 0.5, epsilon = 0.6", 5),
            ("kind = 'maximum', a = 1, b = 8, epsilon = 0.6", 6),
            (
                "kind = 'alternative', a = -1, b = 1, epsilon = [0.01, 0.8]",
                2,
            ),
            (
                "kind = 'difference', a = 1, b = 2, q = 2, r = 1, epsilon = 0.6",
                2,
            ),
            ("kind = 'escape', radius = 4.9", 0),
            ("kind = 'escape', radius = 5.1", 50),
        ] {
            let field = field(&format!("test = {{ {test} }}\nterms = [{{ z = 'z/2' }}]"));
            assert_eq!(counts::<f64>(&field, &[[8.0, 6.0]]), [expected], "{test}");
        }
    }
}
