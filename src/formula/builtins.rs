//! The functions and constants that every formula knows by name.

use std::f64::consts::{E, LN_2, LN_10, PI, TAU};

use super::graph::{Binary, Unary};

/// What a built-in function computes.
#[derive(Clone, Copy)]
pub(super) enum Function {
    Unary(Unary),
    Binary(Binary),
    Log { ln_of_base: f64 },
    Hypot,
    Mod,
}

pub(super) const FUNCTIONS: [(&str, Function); 31] = [
    ("sin", Function::Unary(Unary::Sin)),
    ("cos", Function::Unary(Unary::Cos)),
    ("tan", Function::Unary(Unary::Tan)),
    ("asin", Function::Unary(Unary::Asin)),
    ("acos", Function::Unary(Unary::Acos)),
    ("atan", Function::Unary(Unary::Atan)),
    ("arcsin", Function::Unary(Unary::Asin)),
    ("arccos", Function::Unary(Unary::Acos)),
    ("arctan", Function::Unary(Unary::Atan)),
    ("sinh", Function::Unary(Unary::Sinh)),
    ("cosh", Function::Unary(Unary::Cosh)),
    ("tanh", Function::Unary(Unary::Tanh)),
    ("exp", Function::Unary(Unary::Exp)),
    ("ln", Function::Unary(Unary::Ln)),
    ("log", Function::Unary(Unary::Ln)),
    ("log2", Function::Log { ln_of_base: LN_2 }),
    ("log10", Function::Log { ln_of_base: LN_10 }),
    ("sqrt", Function::Unary(Unary::Sqrt)),
    ("abs", Function::Unary(Unary::Abs)),
    ("sgn", Function::Unary(Unary::Sgn)),
    ("sign", Function::Unary(Unary::Sgn)),
    ("floor", Function::Unary(Unary::Floor)),
    ("ceil", Function::Unary(Unary::Ceil)),
    ("round", Function::Unary(Unary::Round)),
    ("min", Function::Binary(Binary::Min)),
    ("max", Function::Binary(Binary::Max)),
    ("pow", Function::Binary(Binary::Pow)),
    ("atan2", Function::Binary(Binary::Atan2)),
    ("arctan2", Function::Binary(Binary::Atan2)),
    ("hypot", Function::Hypot),
    ("mod", Function::Mod),
];

/// A parameter may shadow any of these constants but `pi`.
pub(super) const CONSTANTS: [(&str, f64); 3] = [("pi", PI), ("tau", TAU), ("e", E)];

/// Looks a name up in any letter case. An exact match wins, so `a` and `A` can be two parameters.
pub(super) fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    let exact = table.iter().find(|(known, _)| *known == name);
    let in_any_case = || {
        table
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
    };
    exact.or_else(in_any_case).map(|&(_, value)| value)
}

pub(super) fn is_function(name: &str) -> bool {
    look_up(&FUNCTIONS, name).is_some()
}

/// Returns whether a parameter is forbidden to have this name.
pub(crate) fn is_reserved(name: &str) -> bool {
    name == "pi" || is_function(name)
}
