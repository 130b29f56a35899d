//! Counts the steps of many orbits at once, in SIMD lanes.
//!
//! Orbits end after different numbers of steps, so a point that is done gives its lane to the next
//! point at once. Lanes are idle only at the end of a batch.

use fearless_simd::dispatch;
use kurbo::Rect;

use super::EscapeField;
use crate::formula::{LANES, Lanes, Real, SimdTape};

#[derive(Clone)]
pub(crate) struct EscapeCounter<T> {
    tape: SimdTape<T, 5, 3>,
    max_steps: u16,
    escapes: bool,
    counts_steps: bool,
}

/// One bit for each lane.
type LaneMask = [u64; LANES / 64];
/// A lane with no point has this for its index.
const NO_POINT: u32 = u32::MAX;

/// The progress of the point in each lane. Each field is an array, so that loops vectorise.
struct LaneStates {
    point_indices: [u32; LANES],
    steps: [u32; LANES],
    caps: [u32; LANES],
    /// A count is valid once its point is done.
    counts: [u32; LANES],
}

/// Moves each point on to the tape's result, and gives a bit for each that is done.
#[inline(always)]
fn advance<T: Real>(
    tape: &mut SimdTape<T, 5, 3>,
    lanes: &mut LaneStates,
    escapes: bool,
) -> LaneMask {
    let ([Lanes(x), Lanes(y), ..], [next_x, next_y, margin]) = tape.inputs_and_outputs();
    let mut done = [0u8; LANES];
    let zero = T::default();
    for i in 0..LANES {
        let to_x = next_x[i];
        let to_y = next_y[i];
        let steps = lanes.steps[i];
        let cap = lanes.caps[i];
        // Only a finite number times 0 is 0.
        let lost = (to_x + to_y) * zero != zero;
        let passed = (margin[i] < zero) | (lost & escapes);
        // This is `steps` if the point passed, and else `cap`. An `if` would not vectorise.
        lanes.counts[i] = cap.min(steps | u32::from(!passed) << 31);
        x[i] = to_x;
        y[i] = to_y;
        lanes.steps[i] = steps + 1;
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
    /// With this many points in a call, its last, half-empty steps cost little.
    pub const BATCH: usize = 1 << 15;

    pub fn new(field: &EscapeField) -> Self {
        Self {
            tape: SimdTape::compile(&field.graph, field.step),
            max_steps: field.max_steps,
            escapes: field.escapes,
            counts_steps: field.counts_steps,
        }
    }

    /// Estimates the work of counting so many points of an area, as [`SimdTape::cost`] measures it.
    pub fn work(&self, area: Rect, points: f64) -> f64 {
        let step_cost = (self.tape.cost() + 8) as f64;
        // The R2 sequence, from the powers of the plastic number, spreads a sample evenly.
        let sample = (0..LANES).map(|i| {
            let x = area.x0 + (i as f64 * 0.754_877_7).fract() * area.width();
            let y = area.y0 + (i as f64 * 0.569_840_3).fract() * area.height();
            [T::from_f64(x), T::from_f64(y)]
        });
        // The sample itself must be quick, so an orbit that reaches this cap is taken never to end.
        let cap = (2e7 / step_cost).clamp(1.0, self.max_steps.into()) as u16;
        let mut counts = [0; LANES];
        self.clone().count(sample.map(|p| (p, cap)), &mut counts);

        let mut steps = 0.0;
        for count in counts {
            let taken = if count == cap {
                self.max_steps
            } else {
                count + 1
            };
            steps += f64::from(taken);
        }
        steps / LANES as f64 * step_cost * points * size_of::<T>() as f64 / 4.0
    }

    /// Writes each point's count, or else the cap that comes with the point.
    pub fn count(&mut self, points: impl Iterator<Item = ([T; 2], u16)>, counts: &mut [u16]) {
        let mut points = points.take(counts.len()).enumerate();
        let mut lanes = LaneStates {
            point_indices: [NO_POINT; LANES],
            steps: [0; LANES],
            caps: [0; LANES],
            counts: [0; LANES],
        };
        let mut free: LaneMask = [u64::MAX; LANES / 64];
        let mut idle: LaneMask = [0; LANES / 64];
        loop {
            let [Lanes(x), Lanes(y), Lanes(x0), Lanes(y0), Lanes(step)] =
                self.tape.inputs_and_outputs().0;
            for (word, mut bits) in free.into_iter().enumerate() {
                while bits != 0 {
                    let lane = word * 64 + bits.trailing_zeros() as usize % 64;
                    bits &= bits - 1;
                    if let Some(count) = counts.get_mut(lanes.point_indices[lane] as usize) {
                        *count = lanes.counts[lane] as u16;
                    }
                    if let Some((index, ([start_x, start_y], cap))) = points.next() {
                        x0[lane] = start_x;
                        y0[lane] = start_y;
                        lanes.point_indices[lane] = index as u32;
                        lanes.caps[lane] = cap.into();
                    } else {
                        lanes.point_indices[lane] = NO_POINT;
                        idle[word] |= 1 << (lane % 64);
                    }
                    x[lane] = x0[lane];
                    y[lane] = y0[lane];
                    lanes.steps[lane] = 0;
                }
            }
            if idle == [u64::MAX; LANES / 64] {
                return;
            }
            if self.counts_steps {
                *step = lanes.steps.map(|steps| T::from_f64(steps.into()));
            }
            self.tape.run();
            free =
                dispatch!(self.tape.level, _ => advance(&mut self.tape, &mut lanes, self.escapes));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::PageSettings;
    use crate::formula::{Tape, available_levels};
    use crate::layout::Layout;
    use crate::monitor::Monitor;
    use crate::source::SourceContext;
    use crate::source::field::FieldSettings;
    use crate::style::Style;

    fn field(keys: &str) -> EscapeField {
        let mut settings: FieldSettings = toml::from_str(keys).unwrap();
        settings.resolve().unwrap();
        let monitor = Monitor::default();
        let layout = Layout::of_page(&PageSettings::default());
        let style = Style::default();
        EscapeField::new(&settings, SourceContext::new(&layout, &style, &monitor)).unwrap()
    }

    /// Counts by Algorithm 2 of the paper, on the scalar tape.
    fn scalar_count(field: &EscapeField, start: [f64; 2]) -> u16 {
        let mut tape = Tape::<5, 3>::compile(&field.graph, field.step);
        let mut p = start;
        for count in 0..field.max_steps {
            let [x, y, margin] = tape.run([p[0], p[1], start[0], start[1], count.into()]);
            if margin < 0.0 || (field.escapes && !(x + y).is_finite()) {
                return count;
            }
            p = [x, y];
        }
        field.max_steps
    }

    fn differences(a: &[u16], b: &[u16]) -> usize {
        a.iter().zip(b).filter(|(a, b)| a != b).count()
    }

    /// Counts on every instruction set. They must agree exactly in `f64`, and nearly in `f32`.
    fn counts<T: Real>(field: &EscapeField, points: &[[f64; 2]]) -> Vec<u16> {
        let mut results = Vec::new();
        for level in available_levels() {
            let mut counter = EscapeCounter::<T>::new(field);
            counter.tape.level = level;
            let mut counts = vec![0; points.len()];
            let starts = points.iter().map(|p| (p.map(T::from_f64), field.max_steps));
            counter.count(starts, &mut counts);
            results.push(counts);
        }
        let allowed = if size_of::<T>() == 8 { 0 } else { 4 };
        for counts in &results {
            assert!(differences(counts, &results[0]) <= allowed);
        }
        results.remove(0)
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
            "terms = [{ f = 'sin(x)', g = 'sin(x*y)', alpha = '2/(n + 2)' }]",
        ] {
            let field = field(keys);
            let expected: Vec<u16> = points.iter().map(|&p| scalar_count(&field, p)).collect();
            assert_eq!(counts::<f64>(&field, &points), expected, "{keys}");
            let in_f32 = counts::<f32>(&field, &points);
            assert!(differences(&in_f32, &expected) < 8, "{keys}");
        }
    }

    /// With α = 1/(n + 2) toward the origin, (12, 0) goes to 12/2, 12/3, 12/4, by steps of 6, 2, 1.
    #[test]
    fn a_parameter_may_depend_on_the_step() {
        let field = field("test.epsilon = 1.1\nterms = [{ z = '0', alpha = '1/(n + 2)' }]");
        assert_eq!(counts::<f64>(&field, &[[12.0, 0.0]]), [2]);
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
