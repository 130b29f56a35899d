//! Formulas that users type, compiled so that they can be evaluated at millions of points.
//!
//! Text is parsed into a [`Formula`], which is lowered into a [`Graph`] of real arithmetic. A graph
//! has three back ends: a [`Tape`] runs on one point at a time, a [`SimdTape`] runs on a block of
//! points, and WGSL source runs on the GPU.

mod builtins;
mod complex;
mod fusion;
mod graph;
mod kernels;
mod lex;
mod lower;
mod parse;
mod simd_interpreter;
mod simd_tape;
mod tape;
#[cfg(feature = "gpu")]
mod wgsl;

pub(crate) use builtins::is_reserved;
pub(crate) use graph::{Binary, Graph, NodeId, Unary};
pub(crate) use kernels::Real;
pub(crate) use parse::Formula;
pub(crate) use simd_interpreter::{LANES, Lanes};
pub(crate) use simd_tape::SimdTape;
#[cfg(test)]
pub(crate) use simd_tape::available_levels;
pub(crate) use tape::Tape;

#[cfg(test)]
mod tests;
