//! Draws new values for a recipe's keys: those that the user names, or those of its pattern.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::recipe::RecipeSettings;
use crate::source::{ResolvedKeys, Source, VariantBuilder};

/// A key and the numbers to draw it from, written `KEY=LO..HI`.
#[derive(Debug, Clone)]
pub(crate) struct KeyRange {
    key: String,
    low: f64,
    high: f64,
}

impl FromStr for KeyRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        if let Some((key, range)) = text.split_once('=')
            && let Some((low, high)) = range.split_once("..")
            && let Some(low) = parse_end(low)
            && let Some(high) = parse_end(high)
            && low <= high
        {
            let key = key.trim().into();
            return Ok(Self { key, low, high });
        }
        Err(Error::input(format!(
            "`{text}` is not KEY=LO..HI, such as orbit.maps.0.params.mu=-0.5..0.5"
        )))
    }
}

fn parse_end(text: &str) -> Option<f64> {
    let end: f64 = text.trim().replace('−', "-").parse().ok()?;
    (end.abs() < 1e15).then_some(end)
}

impl KeyRange {
    /// Spells the key in full, if it is the end of just one of the recipe's keys.
    pub(super) fn completed(&self, keys: &ResolvedKeys) -> Self {
        let ending = format!(".{}", self.key);
        let matches: Vec<&str> = keys
            .iter()
            .map(|(key, _)| key)
            .filter(|key| *key == self.key || key.ends_with(&ending))
            .collect();
        let mut range = self.clone();
        if let [only] = matches[..] {
            range.key = only.into();
        }
        range
    }
}

/// A range with whole ends gives whole numbers, unless its key holds a fraction now.
pub(super) fn vary_ranges(
    ranges: &[KeyRange],
    keys: &ResolvedKeys,
    variation: &mut VariantBuilder,
) {
    for KeyRange { key, low, high } in ranges {
        let holds_fraction = keys.get(key).is_some_and(|value| value.is_f64());
        let has_whole_ends = low.fract() == 0.0 && high.fract() == 0.0;
        let whole_number = low + variation.below((high - low) as usize + 1) as f64;
        if has_whole_ends && !holds_fraction {
            variation.set(key, whole_number);
        } else {
            variation.set_between(key, *low, *high);
        }
    }
}

/// Varies the seed, and the pattern of each part.
pub(super) fn vary_patterns(
    settings: &RecipeSettings,
    keys: &ResolvedKeys,
    variation: &mut VariantBuilder,
) -> Result<()> {
    let seed = variation.below(1_000_000);
    let parts = settings.parts()?;
    if parts.iter().any(|part| part.uses_seed()) {
        variation.set("seed", seed);
    }
    if !variation.wide {
        variation.reach = variation.between(0.03, 0.3);
    }
    for part in parts {
        let Some(source) = part.source else {
            continue;
        };
        let prefix = part.key_prefix();
        let first_change = variation.changes.len();
        vary_pattern(source, &keys.of_part(&prefix), variation);
        for change in &mut variation.changes[first_change..] {
            change.key.insert_str(0, &prefix);
        }
    }
    Ok(())
}

/// Varies the pattern's own keys, and in a wide search its symmetry group.
fn vary_pattern(source: &dyn Source, keys: &ResolvedKeys, variation: &mut VariantBuilder) {
    source.vary(keys, variation);
    // Only the oblique groups take an angle, so a recipe that has one keeps its group.
    if variation.wide && keys.has("wallpaper.group") && !keys.has("wallpaper.angle") {
        variation.pick_symmetry_group();
    }
}
