//! The operations as straight-line arithmetic, which the compiler turns into vector code.
//!
//! Each is a range reduction and a Taylor series, in `f64` with no fused multiply-add, so that every instruction set
//! gives the same bits. `f32` is for pixels, and fuses where it can. `fearless_simd` has no such functions.
//! The tests give their error bounds.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};
use std::ops::{Add, Mul, Sub};

use super::graph::{Binary, Unary};

/// `f32` or `f64`. An operation also says whether its kernel holds for these operands; if not, `libm` must do it.
pub(crate) trait Real:
    Copy
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    fn of(value: f64) -> Self;
    fn axpy(can_fuse: bool, a: Self, b: Self, c: Self) -> Self;
    fn unary(can_fuse: bool, op: Unary, a: Self) -> (Self, bool);
    fn binary(can_fuse: bool, op: Binary, a: Self, b: Self) -> (Self, bool);
}

/// signᵏ / (step·k + first)! for k from 0, or without the factorial.
const fn series<const N: usize>(first: usize, step: usize, sign: f64, factorial: bool) -> [f64; N] {
    let (mut terms, mut k, mut n, mut product, mut signed) = ([0.0; N], 0, 0, 1.0, 1.0);
    while k < N {
        while n < first + step * k {
            n += 1;
            product = if factorial {
                product * n as f64
            } else {
                n as f64
            };
        }
        terms[k] = signed / product;
        (k, signed) = (k + 1, signed * sign);
    }
    terms
}

/// A constant as a part with `bits` bits, whose products with whole numbers are exact, and the rest.
const fn split(value: f64, beyond: f64, bits: u32) -> [f64; 2] {
    let head = f64::from_bits(value.to_bits() >> (53 - bits) << (53 - bits));
    [head, (value - head) + beyond]
}

macro_rules! kernels {
    ($module:ident, $float:ident, $bits:ident, head: $head:expr, turns: $turns:expr, terms: $sin:expr, $exp:expr, $ln:expr, $atan:expr) => {
        #[allow(clippy::unnecessary_cast, reason = "the same code serves both widths")]
        mod $module {
            use super::*;

            const FRACTION: u32 = $float::MANTISSA_DIGITS - 1;
            const BIAS: $bits = $float::MAX_EXP as $bits - 1;
            /// Adding this rounds to a whole number, which is then in the low bits.
            const ROUND: $float = (3u64 << (FRACTION - 1)) as $float;
            const MOST_EXP: $float = (BIAS - 2) as $float * LN_2 as $float;
            // The second number is what `f64` leaves out of the constant.
            const HALF_TURN: [f64; 2] = split(PI, 1.224_646_799_147_353_2e-16, $head);
            const OCTAVE: [f64; 2] = split(LN_2, 2.319_046_813_846_299_6e-17, $head);

            /// a · b + c.
            #[inline(always)]
            fn axpy(can_fuse: bool, a: $float, b: $float, c: $float) -> $float {
                if can_fuse && $bits::BITS == 32 {
                    a.mul_add(b, c)
                } else {
                    a * b + c
                }
            }

            #[inline(always)]
            fn horner<const N: usize>(can_fuse: bool, terms: [f64; N], x: $float) -> $float {
                let (mut sum, mut i) = (terms[N - 1] as $float, N - 1);
                while i > 0 {
                    i -= 1;
                    sum = axpy(can_fuse, sum, x, terms[i] as $float);
                }
                sum
            }

            /// The sine, or with `cosine` the sine a quarter turn on.
            #[inline(always)]
            fn wave(can_fuse: bool, x: $float, cosine: bool) -> ($float, bool) {
                let turns = axpy(
                    can_fuse,
                    x,
                    FRAC_1_PI as $float,
                    if cosine { 0.5 } else { ROUND },
                );
                let rounded = if cosine { turns + ROUND } else { turns };
                let whole = if cosine {
                    (rounded - ROUND) - 0.5
                } else {
                    rounded - ROUND
                };
                let r = axpy(can_fuse, whole, -HALF_TURN[0] as $float, x);
                let r = axpy(can_fuse, whole, -HALF_TURN[1] as $float, r);
                let sine = r * horner(can_fuse, const { series::<$sin>(1, 2, -1.0, true) }, r * r);
                (
                    $float::from_bits(sine.to_bits() ^ rounded.to_bits() << ($bits::BITS - 1)),
                    x.abs() < $turns,
                )
            }

            #[inline(always)]
            fn exp(can_fuse: bool, x: $float) -> ($float, bool) {
                let rounded = x * LOG2_E as $float + ROUND;
                let r = (x - (rounded - ROUND) * OCTAVE[0] as $float)
                    - (rounded - ROUND) * OCTAVE[1] as $float;
                let power = $float::from_bits(rounded.to_bits().wrapping_add(BIAS) << FRACTION);
                (
                    power * horner(can_fuse, const { series::<$exp>(0, 1, 1.0, true) }, r),
                    x.abs() < MOST_EXP,
                )
            }

            #[inline(always)]
            fn ln(can_fuse: bool, x: $float) -> ($float, bool) {
                // x = m · 2ᵉ, with m within √2 of 1 either way.
                let least = ((SQRT_2 / 2.0) as $float).to_bits();
                let shifted = x.to_bits().wrapping_add((1.0 as $float).to_bits() - least);
                let e = $float::from_bits(ROUND.to_bits() + (shifted >> FRACTION))
                    - (ROUND + BIAS as $float);
                let m = $float::from_bits((shifted & ((1 << FRACTION) - 1)) + least);
                let s = (m - 1.0) / (m + 1.0);
                let rest =
                    2.0 * s * horner(can_fuse, const { series::<$ln>(1, 2, 1.0, false) }, s * s);
                (
                    e * OCTAVE[0] as $float + (e * OCTAVE[1] as $float + rest),
                    ($float::MIN_POSITIVE..=$float::MAX).contains(&x),
                )
            }

            #[inline(always)]
            fn atan(can_fuse: bool, x: $float) -> $float {
                let (a, edge) = (x.abs(), (SQRT_2 - 1.0) as $float);
                let (base, over, under) = if a > edge {
                    (FRAC_PI_4 as $float, a - 1.0, a + 1.0)
                } else {
                    (0.0, a, 1.0)
                };
                let (base, over, under) = if a > edge + 2.0 {
                    (FRAC_PI_2 as $float, -1.0, a)
                } else {
                    (base, over, under)
                };
                let t = over / under;
                (base
                    + t * horner(
                        can_fuse,
                        const { series::<$atan>(1, 2, -1.0, false) },
                        t * t,
                    ))
                .copysign(x)
            }

            impl Real for $float {
                #[inline(always)]
                fn of(value: f64) -> Self {
                    value as Self
                }

                #[inline(always)]
                fn axpy(can_fuse: bool, a: Self, b: Self, c: Self) -> Self {
                    axpy(can_fuse, a, b, c)
                }

                #[inline(always)]
                fn unary(can_fuse: bool, op: Unary, a: Self) -> (Self, bool) {
                    match op {
                        Unary::Neg => (-a, true),
                        Unary::Abs => (a.abs(), true),
                        Unary::Sgn => (if a == 0.0 { 0.0 } else { a.signum() }, true),
                        Unary::Floor => (a.floor(), true),
                        Unary::Ceil => (a.ceil(), true),
                        Unary::Round => (a.round_ties_even(), true),
                        Unary::Sqrt => (a.sqrt(), true),
                        Unary::Exp => exp(can_fuse, a),
                        Unary::Ln => ln(can_fuse, a),
                        Unary::Sin => wave(can_fuse, a, false),
                        Unary::Cos => wave(can_fuse, a, true),
                        Unary::Tan => (
                            wave(can_fuse, a, false).0 / wave(can_fuse, a, true).0,
                            wave(can_fuse, a, true).1,
                        ),
                        Unary::Atan => (atan(can_fuse, a), true),
                        Unary::Asin | Unary::Acos | Unary::Sinh | Unary::Cosh | Unary::Tanh => {
                            (a, false)
                        }
                    }
                }

                #[inline(always)]
                fn binary(can_fuse: bool, op: Binary, a: Self, b: Self) -> (Self, bool) {
                    match op {
                        Binary::Add => (a + b, true),
                        Binary::Sub => (a - b, true),
                        Binary::Mul => (a * b, true),
                        Binary::Div => (a / b, true),
                        Binary::Min => (if b < a { b } else { a }, true),
                        Binary::Max => (if b > a { b } else { a }, true),
                        Binary::IfNegative => (if a < 0.0 { b } else { 0.0 }, true),
                        Binary::UnlessNegative => (if a < 0.0 { 0.0 } else { b }, true),
                        Binary::Pow => {
                            let (logarithm, positive) = ln(can_fuse, a);
                            let (power, finite) = exp(can_fuse, b * logarithm);
                            (power, positive & finite)
                        }
                        Binary::Atan2 => {
                            let behind = if b < 0.0 {
                                (PI as Self).copysign(a)
                            } else {
                                0.0
                            };
                            (
                                atan(can_fuse, a / b) + behind,
                                (b != 0.0) & (b.abs() <= Self::MAX),
                            )
                        }
                    }
                }
            }
        }
    };
}

kernels!(single, f32, u32, head: 10, turns: 1e4, terms: 6, 8, 5, 8);
kernels!(double, f64, u64, head: 32, turns: 1e6, terms: 11, 14, 11, 20);
