//! Runs the instructions of a SIMD tape.
//!
//! A register holds one value for each of [`LANES`] points, and an instruction is a plain loop over
//! those lanes. The interpreter is compiled once for each instruction set, and the widest that the
//! machine has is chosen at run time. Lanes that are outside a kernel's range are computed again
//! with `libm`, which is correct but slow.

use fearless_simd::{Level, Simd, dispatch};

use super::fusion::Sinusoid;
use super::graph::{Binary, Unary};
use super::kernels::Real;

/// A block has enough points that decoding an instruction costs little beside running it, and few
/// enough that the registers stay in the L1 cache.
pub(crate) const LANES: usize = 256;

/// A register: one value for each point of a block, aligned for the widest vectors.
#[derive(Debug, Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Lanes<T>(pub [T; LANES]);

#[derive(Debug, Clone, Copy)]
pub(super) enum Operand<T> {
    Register(usize),
    Constant(T),
}

#[derive(Debug, Clone, Copy)]
pub(super) enum SimdOp<T> {
    Copy(Operand<T>),
    Unary(Unary, usize),
    Binary(Binary, Operand<T>, Operand<T>),
    /// Adds two registers, each multiplied by its weight.
    WeightedSum {
        weights: [T; 2],
        registers: [usize; 2],
    },
    /// Gives `a·b + c·d`.
    SumOfProducts([usize; 4]),
    /// Gives `a·b − c·d`.
    DifferenceOfProducts([usize; 4]),
    Sinusoid(Sinusoid, usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct SimdInstruction<T> {
    pub op: SimdOp<T>,
    /// The result goes to this register, which is never one of the operands.
    pub target: usize,
}

/// Applies `$op` to every lane. It expands to a separate loop for each of the listed variants, so
/// that the operation is a constant inside each loop and the loop is vectorised.
macro_rules! for_each_lane {
    (
        $op_type:ident::$kernel:ident, $has_fma:expr, $op:expr, $out:expr,
        |$lane:ident| $operands:tt, $($variant:ident)*
    ) => {
        match $op {
            $($op_type::$variant => {
                for_each_lane!(@loop $kernel, $has_fma, $op_type::$variant, $out, $lane, $operands)
            })*
        }
    };
    (
        @loop $kernel:ident, $has_fma:expr, $op:expr, $out:expr,
        $lane:ident, ($($operand:expr),*)
    ) => {{
        let mut all_valid = true;
        for $lane in 0..LANES {
            let result = T::$kernel($has_fma, $op, $($operand),*);
            $out[$lane] = result.value;
            all_valid &= result.is_valid;
        }
        if !all_valid {
            replace_invalid_lanes($out, &|$lane| {
                if T::$kernel(false, $op, $($operand),*).is_valid {
                    None
                } else {
                    Some($op.apply($($operand.into()),*))
                }
            });
        }
    }};
}

/// Overwrites each lane for which `replacement` gives a value.
#[cold]
fn replace_invalid_lanes<T: Real>(
    out: &mut [T; LANES],
    replacement: &dyn Fn(usize) -> Option<f64>,
) {
    for (lane, value) in out.iter_mut().enumerate() {
        if let Some(exact) = replacement(lane) {
            *value = T::from_f64(exact);
        }
    }
}

/// Computes a sinusoid in two loops. In one loop, each lane would be a chain of some twenty steps
/// that wait for each other, which is more than the processor can overlap with the next lanes'.
#[inline(always)]
fn run_sinusoid<T: Real>(
    has_fma: bool,
    sinusoid: Sinusoid,
    arguments: &[T; LANES],
    out: &mut [T; LANES],
) {
    let frequency = T::from_f64(sinusoid.frequency);
    let amplitude = T::from_f64(sinusoid.amplitude);
    // Each arm gets a loop of its own, in which the function is a constant.
    let all_valid = if sinusoid.function == Unary::Cos {
        T::reduce_angles(
            has_fma,
            Unary::Cos,
            sinusoid.is_absolute,
            frequency,
            arguments,
            out,
        )
    } else {
        T::reduce_angles(
            has_fma,
            Unary::Sin,
            sinusoid.is_absolute,
            frequency,
            arguments,
            out,
        )
    };
    T::scaled_sines(has_fma, amplitude, out);
    if !all_valid {
        replace_invalid_lanes(out, &|lane| {
            let angle = frequency * arguments[lane];
            if T::unary(false, sinusoid.function, angle).is_valid {
                return None;
            }
            let mut value = sinusoid.function.apply(angle.into());
            if sinusoid.is_absolute {
                value = value.abs();
            }
            Some((amplitude * T::from_f64(value)).into())
        });
    }
}

/// This is a free function so that tapes with different numbers of inputs share its machine code.
pub(super) fn run_on_level<T: Real>(
    level: Level,
    instructions: &[SimdInstruction<T>],
    registers: &mut [Lanes<T>],
) {
    dispatch!(level, simd => interpret(has_fma(simd.level()), instructions, registers));
}

/// Returns whether an instruction set has a fused multiply-add.
#[inline(always)]
fn has_fma(level: Level) -> bool {
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    return level.as_avx2().is_some();
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    return cfg!(target_arch = "aarch64") && !level.is_fallback();
}

/// Runs the instructions. It must be inlined into `dispatch!` to be compiled for each level.
#[inline(always)]
#[allow(
    clippy::needless_range_loop,
    reason = "one index serves several registers"
)]
fn interpret<T: Real>(
    has_fma: bool,
    instructions: &[SimdInstruction<T>],
    registers: &mut [Lanes<T>],
) {
    use Operand::{Constant, Register};
    for &SimdInstruction { op, target } in instructions {
        // Splitting around the target lets it be written while the other registers are read.
        let (before, rest) = registers.split_at_mut(target);
        let Some((Lanes(out), after)) = rest.split_first_mut() else {
            continue;
        };
        let read = |register: usize| {
            if register < target {
                &before[register].0
            } else {
                &after[register - target - 1].0
            }
        };
        macro_rules! binary {
            ($op:expr, |$lane:ident| $operands:tt) => {
                for_each_lane!(Binary::binary, has_fma, $op, out, |$lane| $operands,
                    Add Sub Mul Div Pow Min Max Atan2 IfNegative UnlessNegative)
            };
        }
        match op {
            SimdOp::Copy(Register(a)) => *out = *read(a),
            SimdOp::Copy(Constant(a)) => out.fill(a),
            SimdOp::WeightedSum {
                weights: [a_weight, b_weight],
                registers: [a, b],
            } => {
                let a = read(a);
                let b = read(b);
                for lane in 0..LANES {
                    out[lane] = T::multiply_add(has_fma, a_weight, a[lane], b_weight * b[lane]);
                }
            }
            SimdOp::SumOfProducts(factors) => {
                let [a, b, c, d] = factors.map(read);
                for lane in 0..LANES {
                    out[lane] = a[lane] * b[lane] + c[lane] * d[lane];
                }
            }
            SimdOp::DifferenceOfProducts(factors) => {
                let [a, b, c, d] = factors.map(read);
                for lane in 0..LANES {
                    out[lane] = a[lane] * b[lane] - c[lane] * d[lane];
                }
            }
            SimdOp::Sinusoid(sinusoid, a) => run_sinusoid(has_fma, sinusoid, read(a), out),
            SimdOp::Unary(op, a) => {
                let a = read(a);
                for_each_lane!(Unary::unary, has_fma, op, out, |lane| (a[lane]),
                    Neg Abs Sgn Floor Ceil Round Sqrt Exp Ln
                    Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh);
            }
            SimdOp::Binary(op, Register(a), Register(b)) => {
                let a = read(a);
                let b = read(b);
                binary!(op, |lane| (a[lane], b[lane]));
            }
            SimdOp::Binary(op, Constant(a), Register(b)) => {
                let b = read(b);
                binary!(op, |lane| (a, b[lane]));
            }
            SimdOp::Binary(op, Register(a), Constant(b)) => {
                let a = read(a);
                binary!(op, |lane| (a[lane], b));
            }
            SimdOp::Binary(_, Constant(_), Constant(_)) => {
                unreachable!("a graph folds its constants")
            }
        }
    }
}
