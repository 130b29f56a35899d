//! The operations of a formula as straight-line arithmetic, which the compiler vectorises.
//!
//! Each transcendental kernel reduces its argument to a small range and sums a Taylor series
//! there. The reduction is only valid for some arguments, so a kernel also says whether its result
//! can be trusted; where it cannot, the caller falls back on `libm`. The tests of `SimdTape` give
//! the error bounds.
//!
//! The `f64` kernels never fuse a multiplication with an addition, so every instruction set gives
//! the same bits. The `f32` kernels are for pixels, and fuse where the machine can. They are all
//! written by hand because `fearless_simd` has no such functions.
//!
//! Everything here must be inlined into the loop over lanes, or that loop is not vectorised.

use std::f64::consts::{FRAC_1_PI, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};
use std::hint::black_box;
use std::ops::{Add, Mul, Sub};

use super::graph::{Binary, Unary};

/// This is the true π minus its nearest `f64`.
const PI_ROUNDING_ERROR: f64 = 1.224_646_799_147_353_2e-16;
/// This is the true ln 2 minus its nearest `f64`.
const LN_2_ROUNDING_ERROR: f64 = 2.319_046_813_846_299_6e-17;

/// Each step of a series waits for the one before. So many lanes take each step together,
/// which keeps the processor busy meanwhile and still fits its registers.
const GROUP: usize = 32;

/// A float type that has kernels: `f32` or `f64`.
///
/// In every method, `has_fma` says whether the machine has a fused multiply-add instruction.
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
    /// Rounds an `f64` to this type.
    fn from_f64(value: f64) -> Self;
    /// Returns a · b + c.
    fn multiply_add(has_fma: bool, a: Self, b: Self, c: Self) -> Self;
    /// Writes for each argument x an angle between −π/2 and π/2 whose sine is
    /// `function(frequency · x)`, or its absolute value. The function is `Sin` or `Cos`. Returns
    /// whether all arguments were in the kernel's range.
    fn reduce_angles(
        has_fma: bool,
        function: Unary,
        is_absolute: bool,
        frequency: Self,
        arguments: &[Self],
        angles: &mut [Self],
    ) -> bool;
    /// Replaces each such angle by its sine times `amplitude`. The angles must fill a whole number
    /// of groups of [`GROUP`].
    fn scaled_sines(has_fma: bool, amplitude: Self, angles: &mut [Self]);
    fn unary(has_fma: bool, op: Unary, a: Self) -> KernelResult<Self>;
    fn binary(has_fma: bool, op: Binary, a: Self, b: Self) -> KernelResult<Self>;
}

/// The result of a kernel. It is not an `Option`, because that would put a branch in the loop.
pub(crate) struct KernelResult<T> {
    pub value: T,
    /// This is false if the operands are outside the kernel's range, and `libm` must be used.
    pub is_valid: bool,
}

impl<T> KernelResult<T> {
    #[inline(always)]
    fn valid(value: T) -> Self {
        Self {
            value,
            is_valid: true,
        }
    }
}

#[derive(Clone, Copy)]
enum TaylorSeries {
    /// sin(x) / x = 1 − x²/3! + x⁴/5! − …
    Sin,
    /// exp(x) = 1 + x + x²/2! + …
    Exp,
    /// atanh(x) / x = 1 + x²/3 + x⁴/5 + …
    Atanh,
    /// atan(x) / x = 1 − x²/3 + x⁴/5 − …
    Atan,
}

impl TaylorSeries {
    /// Returns the first `N` coefficients that are not zero.
    const fn coefficients<const N: usize>(self) -> [f64; N] {
        let mut coefficients = [0.0; N];
        let mut k = 0;
        while k < N {
            let alternating = if k % 2 == 0 { 1.0 } else { -1.0 };
            let odd = 2 * k + 1;
            coefficients[k] = match self {
                Self::Sin => alternating / factorial(odd),
                Self::Exp => 1.0 / factorial(k),
                Self::Atanh => 1.0 / odd as f64,
                Self::Atan => alternating / odd as f64,
            };
            k += 1;
        }
        coefficients
    }
}

const fn factorial(n: usize) -> f64 {
    if n == 0 {
        1.0
    } else {
        factorial(n - 1) * n as f64
    }
}

/// A constant as a sum of two parts, for Cody and Waite's range reduction.
struct SplitConstant {
    /// This part has so few bits that its products with small whole numbers are exact.
    high: f64,
    low: f64,
}

impl SplitConstant {
    const fn new(value: f64, rounding_error: f64, high_bits: u32) -> Self {
        let dropped_bits = f64::MANTISSA_DIGITS - high_bits;
        let high = f64::from_bits(value.to_bits() >> dropped_bits << dropped_bits);
        Self {
            high,
            low: (value - high) + rounding_error,
        }
    }
}

/// Defines the kernels for one float type, and implements [`Real`] with them.
macro_rules! kernels {
    (
        module: $module:ident,
        float: $float:ident,
        bits: $bits:ident,
        split_high_bits: $high_bits:expr,
        max_angle: $max_angle:expr,
        sin_terms: $sin_terms:expr,
        exp_terms: $exp_terms:expr,
        ln_terms: $ln_terms:expr,
        atan_terms: $atan_terms:expr,
    ) => {
        #[allow(clippy::unnecessary_cast, reason = "the same code serves both widths")]
        mod $module {
            use super::*;

            const FRACTION_BITS: u32 = $float::MANTISSA_DIGITS - 1;
            const SIGN_BIT: $bits = 1 << ($bits::BITS - 1);
            const MAX_ANGLE: $float = $max_angle;
            const EXPONENT_BIAS: $bits = $float::MAX_EXP as $bits - 1;
            /// Adding this rounds a number to a whole one, which the low bits of the sum then hold.
            const ROUNDER: $float = (3u64 << (FRACTION_BITS - 1)) as $float;
            /// Beyond this argument, the power of two in `exp` may not be a normal number.
            const MAX_EXP_ARGUMENT: $float = (EXPONENT_BIAS - 2) as $float * LN_2 as $float;
            const SPLIT_PI: SplitConstant = SplitConstant::new(PI, PI_ROUNDING_ERROR, $high_bits);
            const SPLIT_LN_2: SplitConstant =
                SplitConstant::new(LN_2, LN_2_ROUNDING_ERROR, $high_bits);

            const SIN_SERIES: [f64; $sin_terms] = TaylorSeries::Sin.coefficients();
            const EXP_SERIES: [f64; $exp_terms] = TaylorSeries::Exp.coefficients();
            const ATANH_SERIES: [f64; $ln_terms] = TaylorSeries::Atanh.coefficients();
            const ATAN_SERIES: [f64; $atan_terms] = TaylorSeries::Atan.coefficients();

            #[inline(always)]
            fn multiply_add(has_fma: bool, a: $float, b: $float, c: $float) -> $float {
                if has_fma && $bits::BITS == 32 {
                    a.mul_add(b, c)
                } else {
                    a * b + c
                }
            }

            /// Evaluates a polynomial whose coefficients are given from the constant term up.
            #[inline(always)]
            fn horner<const N: usize>(has_fma: bool, coefficients: [f64; N], x: $float) -> $float {
                let mut i = N - 1;
                let mut sum = coefficients[i] as $float;
                while i > 0 {
                    i -= 1;
                    sum = multiply_add(has_fma, sum, x, coefficients[i] as $float);
                }
                sum
            }

            /// Returns an angle between −π/2 and π/2 whose sine is `function(x)`.
            #[inline(always)]
            fn reduce_angle(has_fma: bool, function: Unary, x: $float) -> $float {
                let rounded;
                let half_turns;
                if function == Unary::Cos {
                    // The cosine is the sine a quarter turn later.
                    rounded = multiply_add(has_fma, x, FRAC_1_PI as $float, 0.5) + ROUNDER;
                    half_turns = (rounded - ROUNDER) - 0.5;
                } else {
                    rounded = multiply_add(has_fma, x, FRAC_1_PI as $float, ROUNDER);
                    half_turns = rounded - ROUNDER;
                }
                let r = multiply_add(has_fma, half_turns, -SPLIT_PI.high as $float, x);
                let r = multiply_add(has_fma, half_turns, -SPLIT_PI.low as $float, r);
                // Each half turn changes the sign, and the lowest bit of `rounded` counts them.
                let sign = rounded.to_bits() << ($bits::BITS - 1);
                $float::from_bits(r.to_bits() ^ sign)
            }

            #[inline(always)]
            fn sin_or_cos(has_fma: bool, function: Unary, x: $float) -> KernelResult<$float> {
                let angle = reduce_angle(has_fma, function, x);
                KernelResult {
                    value: angle * horner(has_fma, SIN_SERIES, angle * angle),
                    is_valid: x.abs() < MAX_ANGLE,
                }
            }

            #[inline(always)]
            fn tan(has_fma: bool, x: $float) -> KernelResult<$float> {
                let sine = sin_or_cos(has_fma, Unary::Sin, x);
                let cosine = sin_or_cos(has_fma, Unary::Cos, x);
                KernelResult {
                    value: sine.value / cosine.value,
                    is_valid: cosine.is_valid,
                }
            }

            /// Writes x as n · ln 2 + r with a whole n, so that exp(x) = 2ⁿ · exp(r).
            #[inline(always)]
            fn exp(has_fma: bool, x: $float) -> KernelResult<$float> {
                let rounded = x * LOG2_E as $float + ROUNDER;
                let n = rounded - ROUNDER;
                let r = (x - n * SPLIT_LN_2.high as $float) - n * SPLIT_LN_2.low as $float;
                let biased_exponent = rounded.to_bits().wrapping_add(EXPONENT_BIAS);
                let power_of_two = $float::from_bits(biased_exponent << FRACTION_BITS);
                KernelResult {
                    value: power_of_two * horner(has_fma, EXP_SERIES, r),
                    is_valid: x.abs() < MAX_EXP_ARGUMENT,
                }
            }

            /// Writes x as m · 2ⁿ with m between 1/√2 and √2, so that ln(x) = n · ln 2 + ln(m).
            /// Then ln(m) = 2 · atanh(s), where s = (m − 1) / (m + 1) is small.
            #[inline(always)]
            fn ln(has_fma: bool, x: $float) -> KernelResult<$float> {
                let min_mantissa = ((SQRT_2 / 2.0) as $float).to_bits();
                let one = (1.0 as $float).to_bits();
                let shifted = x.to_bits().wrapping_add(one - min_mantissa);
                let n = $float::from_bits(ROUNDER.to_bits() + (shifted >> FRACTION_BITS))
                    - (ROUNDER + EXPONENT_BIAS as $float);
                let m = $float::from_bits((shifted & ((1 << FRACTION_BITS) - 1)) + min_mantissa);
                let s = (m - 1.0) / (m + 1.0);
                let ln_m = 2.0 * s * horner(has_fma, ATANH_SERIES, s * s);
                KernelResult {
                    value: n * SPLIT_LN_2.high as $float + (n * SPLIT_LN_2.low as $float + ln_m),
                    is_valid: ($float::MIN_POSITIVE..=$float::MAX).contains(&x),
                }
            }

            #[inline(always)]
            fn pow(has_fma: bool, base: $float, exponent: $float) -> KernelResult<$float> {
                let logarithm = ln(has_fma, base);
                let power = exp(has_fma, exponent * logarithm.value);
                KernelResult {
                    value: power.value,
                    is_valid: logarithm.is_valid & power.is_valid,
                }
            }

            /// Measures the angle from the nearest of 0, π/4 and π/2, so that the series gets an
            /// argument of at most tan(π/8).
            #[inline(always)]
            fn atan(has_fma: bool, x: $float) -> $float {
                const TAN_PI_8: $float = (SQRT_2 - 1.0) as $float;
                const TAN_3_PI_8: $float = TAN_PI_8 + 2.0;
                let a = x.abs();
                let (offset, numerator, denominator) = if a > TAN_PI_8 {
                    (FRAC_PI_4 as $float, a - 1.0, a + 1.0)
                } else {
                    (0.0, a, 1.0)
                };
                let (offset, numerator, denominator) = if a > TAN_3_PI_8 {
                    (FRAC_PI_2 as $float, -1.0, a)
                } else {
                    (offset, numerator, denominator)
                };
                let t = numerator / denominator;
                let angle = offset + t * horner(has_fma, ATAN_SERIES, t * t);
                angle.copysign(x)
            }

            #[inline(always)]
            fn atan2(has_fma: bool, y: $float, x: $float) -> KernelResult<$float> {
                let half_turn = if x < 0.0 {
                    (PI as $float).copysign(y)
                } else {
                    0.0
                };
                KernelResult {
                    value: atan(has_fma, y / x) + half_turn,
                    is_valid: (x != 0.0) & (x.abs() <= $float::MAX),
                }
            }

            impl Real for $float {
                #[inline(always)]
                fn from_f64(value: f64) -> Self {
                    value as Self
                }

                #[inline(always)]
                fn multiply_add(has_fma: bool, a: Self, b: Self, c: Self) -> Self {
                    multiply_add(has_fma, a, b, c)
                }

                #[inline(always)]
                fn reduce_angles(
                    has_fma: bool,
                    function: Unary,
                    is_absolute: bool,
                    frequency: Self,
                    arguments: &[Self],
                    angles: &mut [Self],
                ) -> bool {
                    let kept_bits = if is_absolute { !SIGN_BIT } else { $bits::MAX };
                    // The bits of positive floats are in the order of their values, so this
                    // difference has its top bit set for a large angle or a NaN. That is quicker
                    // to gather over the lanes than a comparison.
                    let largest_valid = MAX_ANGLE.to_bits() - 1;
                    let mut differences = 0;
                    for (angle, &argument) in angles.iter_mut().zip(arguments) {
                        let x = frequency * argument;
                        let reduced = reduce_angle(has_fma, function, x);
                        *angle = Self::from_bits(reduced.to_bits() & kept_bits);
                        differences |= largest_valid.wrapping_sub(x.abs().to_bits());
                    }
                    differences & SIGN_BIT == 0
                }

                #[inline(always)]
                fn scaled_sines(has_fma: bool, amplitude: Self, angles: &mut [Self]) {
                    // If the compiler knew the coefficients, it would unroll their loop and finish
                    // one vector before it began the next.
                    let coefficients = SIN_SERIES.map(|coefficient| coefficient as Self);
                    let lower_coefficients = black_box(&coefficients[..$sin_terms - 1]);
                    for group in angles.as_chunks_mut::<GROUP>().0 {
                        let mut squares = [0.0; GROUP];
                        for lane in 0..GROUP {
                            squares[lane] = group[lane] * group[lane];
                        }
                        let mut sums = [coefficients[$sin_terms - 1]; GROUP];
                        for &coefficient in lower_coefficients.iter().rev() {
                            for lane in 0..GROUP {
                                sums[lane] =
                                    multiply_add(has_fma, sums[lane], squares[lane], coefficient);
                            }
                        }
                        for lane in 0..GROUP {
                            group[lane] = amplitude * (group[lane] * sums[lane]);
                        }
                    }
                }

                #[inline(always)]
                fn unary(has_fma: bool, op: Unary, a: Self) -> KernelResult<Self> {
                    match op {
                        Unary::Neg => KernelResult::valid(-a),
                        Unary::Abs => KernelResult::valid(a.abs()),
                        Unary::Sgn => KernelResult::valid(if a == 0.0 { 0.0 } else { a.signum() }),
                        Unary::Floor => KernelResult::valid(a.floor()),
                        Unary::Ceil => KernelResult::valid(a.ceil()),
                        Unary::Round => KernelResult::valid(a.round_ties_even()),
                        Unary::Sqrt => KernelResult::valid(a.sqrt()),
                        Unary::Exp => exp(has_fma, a),
                        Unary::Ln => ln(has_fma, a),
                        Unary::Sin | Unary::Cos => sin_or_cos(has_fma, op, a),
                        Unary::Tan => tan(has_fma, a),
                        Unary::Atan => KernelResult::valid(atan(has_fma, a)),
                        // These have no kernel, so `libm` computes every lane.
                        Unary::Asin | Unary::Acos | Unary::Sinh | Unary::Cosh | Unary::Tanh => {
                            KernelResult {
                                value: a,
                                is_valid: false,
                            }
                        }
                    }
                }

                #[inline(always)]
                fn binary(has_fma: bool, op: Binary, a: Self, b: Self) -> KernelResult<Self> {
                    match op {
                        Binary::Add => KernelResult::valid(a + b),
                        Binary::Sub => KernelResult::valid(a - b),
                        Binary::Mul => KernelResult::valid(a * b),
                        Binary::Div => KernelResult::valid(a / b),
                        Binary::Min => KernelResult::valid(if b < a { b } else { a }),
                        Binary::Max => KernelResult::valid(if b > a { b } else { a }),
                        Binary::IfNegative => KernelResult::valid(if a < 0.0 { b } else { 0.0 }),
                        Binary::UnlessNegative => {
                            KernelResult::valid(if a < 0.0 { 0.0 } else { b })
                        }
                        Binary::Pow => pow(has_fma, a, b),
                        Binary::Atan2 => atan2(has_fma, a, b),
                    }
                }
            }
        }
    };
}

kernels! {
    module: f32_kernels,
    float: f32,
    bits: u32,
    split_high_bits: 10,
    max_angle: 1e4,
    sin_terms: 6,
    exp_terms: 8,
    ln_terms: 5,
    atan_terms: 8,
}

kernels! {
    module: f64_kernels,
    float: f64,
    bits: u64,
    split_high_bits: 32,
    max_angle: 1e6,
    sin_terms: 11,
    exp_terms: 14,
    ln_terms: 11,
    atan_terms: 20,
}
