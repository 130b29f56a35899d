//! Typed formulas: text is parsed once, lowered into a graph that shares what repeats, and compiled to a tape.

mod complex;
mod graph;
mod kernels;
mod lex;
mod lower;
mod parse;
mod tape;
#[cfg(feature = "gpu")]
mod wgsl;
mod wide;

pub(crate) use graph::{Binary, Graph, NodeId, Unary};
pub(crate) use kernels::Real;
pub(crate) use lower::is_reserved;
pub(crate) use parse::Formula;
pub(crate) use tape::Tape;
#[cfg(test)]
pub(crate) use wide::levels;
pub(crate) use wide::{LANES, Lanes, SimdTape};

#[cfg(test)]
mod tests;
