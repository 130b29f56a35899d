//! The flags that Inkscape passes: one for each selected object, and one for each field of a dialog.

use std::path::PathBuf;

use clap::{ArgAction, Parser, ValueEnum};

/// An extension cannot name a subcommand, so this flag tells the program that Inkscape calls it.
pub(crate) const EFFECT_FLAG: &str = "--inkscape-effect";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Effect {
    Fill,
    Pattern,
    Repeat,
    Optimise,
}

/// Lengths are in millimetres. A number that is 0, or a text that is empty, is chosen for the user.
#[derive(Parser)]
pub(crate) struct EffectOptions {
    pub document: PathBuf,
    #[arg(long = "inkscape-effect")]
    pub(super) effect: Effect,
    /// The selected objects, in the order in which they were selected.
    #[arg(long = "id", allow_hyphen_values = true)]
    pub(super) ids: Vec<String>,
    /// Inkscape adds these while the node tool is active.
    #[arg(long = "selected-nodes")]
    _selected_nodes: Vec<String>,
    #[arg(long, default_value = "even")]
    pub(super) arrangement: String,
    #[arg(long, default_value = "random")]
    pub(super) rotation: String,
    #[arg(long, default_value_t = 0)]
    pub(super) count: u32,
    #[arg(long, default_value_t = 0.0)]
    pub(super) smallest: f64,
    #[arg(long, default_value_t = 0.0)]
    pub(super) largest: f64,
    #[arg(long, default_value_t = 0.0)]
    pub(super) gap: f64,
    #[arg(long, default_value_t = 1)]
    pub(super) seed: u32,
    #[arg(long, default_value = "print")]
    pub(super) style: String,
    #[arg(long, default_value = "seamless")]
    pub(super) example: String,
    #[arg(long, default_value = "")]
    pub(super) recipe: String,
    #[arg(long, default_value = "contain")]
    pub(super) fit: String,
    #[arg(long, default_value = "p4m")]
    pub(super) group: String,
    #[arg(long, default_value_t = 0.0)]
    pub(super) cell: f64,
    #[arg(long, default_value_t = false, action = ArgAction::Set)]
    pub(super) in_first: bool,
    #[arg(long, default_value_t = 0.0)]
    pub(super) hatch: f64,
    #[arg(long, default_value_t = false, action = ArgAction::Set)]
    pub(super) occlude: bool,
}
