//! `style.recolour`, the table that says which of an SVG's colours becomes which.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::drawing::{Colour, ColourChange, Pen, Recolouring};
use crate::error::{Error, Result, UnderKey};
use crate::monitor::Monitor;
use crate::text::{one_line, same_name};

/// Its keys are colours, and its values are pens' names or colours, as the user spelt them.
#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
#[schemars(inline)]
pub(crate) struct RecolourTable(BTreeMap<String, String>);

/// What an entry of the table asks for.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct RecolourTarget {
    /// The marks have this colour until they get their pens.
    pub colour: Colour,
    pub pen: Option<usize>,
}

impl RecolourTable {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn check(&self, pens: &[Pen]) -> Result<()> {
        let mut earlier: Vec<(Colour, &str, RecolourTarget)> = Vec::new();
        for (key, value) in &self.0 {
            let colour: Colour = key.parse().under(key)?;
            let target = target_of(value, pens).under(key)?;
            if let Some((_, other, _)) = earlier.iter().find(|it| it.0 == colour && it.2 != target)
            {
                let message = format!("`{other}` and `{key}` are one colour, but become two");
                return Err(Error::input(message).with_help("keep one").under(key));
            }
            earlier.push((colour, key, target));
        }
        Ok(())
    }

    pub(super) fn targets(&self, pens: &[Pen]) -> Vec<RecolourTarget> {
        let targets = self.0.values().map(|value| target_of(value, pens));
        targets.filter_map(Result::ok).collect()
    }

    pub(super) fn recolouring(&self, pens: &[Pen]) -> Recolouring {
        let mut changes = Vec::new();
        for (key, value) in &self.0 {
            if let (Ok(from), Ok(target)) = (key.parse(), target_of(value, pens)) {
                let to = target.colour;
                changes.push(ColourChange { from, to });
            }
        }
        Recolouring::new(changes)
    }

    /// Warns of each entry that has changed nothing, once all of the drawing has been recoloured.
    pub(super) fn warn_of_unmatched(&self, recolouring: &Recolouring, monitor: &Monitor<'_>) {
        let colours = recolouring.colours_met();
        for key in self.0.keys() {
            let is_used = |from| colours.iter().any(|&it| recolouring.matches(from, it));
            if key.parse().is_ok_and(is_used) {
                continue;
            }
            let found = if colours.is_empty() {
                "only an SVG, or a fill with `colouring = \"own\"`, has colours of its own".into()
            } else {
                format!("the colours are {}", Colour::listed(&colours))
            };
            monitor.warn(format!("`style.recolour.{key}` matches nothing; {found}"));
        }
    }
}

/// A pen's name comes before the CSS colour of that name.
fn target_of(value: &str, pens: &[Pen]) -> Result<RecolourTarget> {
    let exact = pens.iter().position(|pen| pen.name == value);
    if let Some(index) = exact.or_else(|| pens.iter().position(|it| same_name(&it.name, value))) {
        return Ok(RecolourTarget {
            colour: distinct_colour(pens, index),
            pen: Some(index),
        });
    }
    let colour: Colour = value.parse().map_err(|_| {
        let names: Vec<String> = pens.iter().map(|pen| one_line(&pen.name)).collect();
        let value = one_line(value);
        Error::input(format!("`{value}` is neither a pen nor an opaque colour")).with_help(format!(
            "write a colour such as \"#1d3557\", or one of the pens: {}",
            names.join(", ")
        ))
    })?;
    let pen = pens.iter().position(|pen| pen.colour == colour);
    Ok(RecolourTarget { colour, pen })
}

/// Marks find their pens by colour, so a later pen of one colour, such as a broader black, stands
/// for one that differs in the last bits.
fn distinct_colour(pens: &[Pen], index: usize) -> Colour {
    let colour = pens[index].colour;
    let earlier = pens[..index].iter().filter(|pen| pen.colour == colour);
    let [red, green, blue] = colour.0;
    Colour::rgb(red, green, blue ^ earlier.count() as u8)
}
