//! Draws new values for a recipe's keys.

use std::str::FromStr;

use crate::error::{Error, Result};
use crate::random::Random;
use crate::recipe::Control;
use crate::source::fill::shapes;
use crate::symmetry::GROUPS;

/// `KEY=LO..HI`.
#[derive(Debug, Clone)]
pub(crate) struct Span {
    key: String,
    ends: [f64; 2],
}

impl FromStr for Span {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let read = || {
            let (key, (low, high)) = text
                .split_once('=')
                .and_then(|(key, range)| Some((key, range.split_once("..")?)))?;
            let [low, high] = [low, high].map(|end| {
                end.trim()
                    .replace('−', "-")
                    .parse::<f64>()
                    .ok()
                    .filter(|end| end.abs() < 1e15)
            });
            Some(Self {
                key: key.trim().into(),
                ends: [low?, high?],
            })
            .filter(|span| span.ends[0] <= span.ends[1])
        };
        read().ok_or_else(|| {
            Error::input(format!(
                "`{text}` is not KEY=LO..HI, such as orbit.maps.0.params.mu=-0.5..0.5"
            ))
        })
    }
}

impl Span {
    /// With its key in full, if that is the end of just one of the recipe's.
    pub(super) fn among(&self, keys: &[Control]) -> Self {
        let tail = format!(".{}", self.key);
        match keys
            .iter()
            .filter(|it| it.key == self.key || it.key.ends_with(&tail))
            .collect::<Vec<_>>()[..]
        {
            [only] => Self {
                key: only.key.clone(),
                ..*self
            },
            _ => self.clone(),
        }
    }
}

struct Dice<'a> {
    random: &'a mut Random,
    changes: Vec<(String, String)>,
}

impl Dice<'_> {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        let digits = libm::pow(10.0, 4.0 - libm::log10((high - low).max(1e-12)).floor());
        ((low + (high - low) * self.random.unit()) * digits).round() / digits
    }

    fn set(&mut self, key: &str, value: impl ToString) {
        self.changes.push((key.into(), value.to_string()));
    }

    fn number(&mut self, key: &str, low: f64, high: f64) {
        let value = self.between(low, high);
        self.set(key, value);
    }

    fn name(&mut self, key: &str, names: &[&str]) {
        let name = names[self.random.below(names.len())];
        self.set(key, format!("\"{name}\""));
    }
}

/// Keys and their new values, as TOML.
pub(super) fn changes(
    keys: &[Control],
    spans: &[Span],
    wide: bool,
    random: &mut Random,
) -> Vec<(String, String)> {
    let mut dice = Dice {
        random,
        changes: Vec::new(),
    };
    let find = |key: &str| keys.iter().find(|it| it.key == key).map(|it| &it.value);
    let has = |table: &str| keys.iter().any(|it| it.key.starts_with(table));
    for Span {
        key,
        ends: [low, high],
    } in spans
    {
        let counts = find(key).is_none_or(|value| !value.is_f64())
            && low.fract() == 0.0
            && high.fract() == 0.0;
        let whole = low + dice.random.below((high - low) as usize + 1) as f64;
        if counts {
            dice.set(key, whole)
        } else {
            dice.number(key, *low, *high)
        }
    }
    if !spans.is_empty() {
        return dice.changes;
    }
    let (seed, reach) = (
        dice.random.below(1_000_000),
        if wide { 1.0 } else { dice.between(0.03, 0.3) },
    );
    dice.set("seed", seed);
    for Control { key, value, .. } in keys {
        let (last, number) = (
            key.rsplit('.').next().unwrap_or(""),
            value.as_f64().unwrap_or(0.0),
        );
        let around = |spread: f64, low: f64, high: f64| {
            [
                (number - spread).max(low.min(number)),
                (number + spread).min(high.max(number)),
            ]
        };
        let [low, high] = match (key.as_str(), last) {
            // A parameter of 0 turns a term off, and Zaslavsky's q is a symmetry.
            (_, "q") if key.starts_with("orbit.") && wide => {
                [(3 + dice.random.below(10)) as f64; 2]
            }
            _ if key.contains(".params.") && number != 0.0 && last != "q" => {
                around(reach * number.abs().max(0.75) * 1.5, -1e9, 1e9)
            }
            ("orbit.start.0", _) => around(reach * number.abs() * 0.6, -1e9, 1e9),
            ("fill.exponent", _) if value.is_number() && !wide => around(0.03, 1.01, 3.0),
            ("expanding.ratio", _) => around(0.03 + 0.15 * reach, 0.67, 0.88),
            ("expanding.size", _) => around(0.01 + 0.04 * reach, 0.9, 1.0),
            _ if key.starts_with("expanding.traps.") && last != "decay" && last != "power" => {
                around(0.6 * reach, 0.05, 1.5)
            }
            _ if key.starts_with("field.terms.")
                && ["alpha", "beta", "gamma"].iter().any(|it| key.contains(it)) =>
            {
                around(0.1 + 0.6 * reach, -9.0, 9.0)
            }
            _ => continue,
        };
        dice.number(key, low, high);
    }
    // Other parameters need another skip for smooth strands, but string art lives on the one that it has.
    if find("orbit.draw").is_some_and(|draw| draw != "dots") && (wide || dice.random.below(2) == 0)
    {
        dice.set("orbit.skip", "'auto'");
    }
    let is_waves = has("wallpaper.")
        && !["f", "x", "z"]
            .iter()
            .any(|key| find(&format!("field.terms.0.{key}")).is_some());
    if has("field.")
        && !is_waves
        && !keys
            .iter()
            .any(|it| it.key.contains(".alpha") || it.key.contains(".lambda"))
    {
        // Other iterations turn one map into many patterns.
        let spread = 0.15 + 0.75 * reach;
        let alpha = [
            dice.between(1.0 - 0.7 * spread, 1.0 + 1.3 * spread),
            dice.between(-spread, spread) * dice.random.below(2) as f64,
        ];
        dice.set("field.terms.0.alpha", format!("{alpha:?}"));
        if wide && dice.random.below(2) == 0 {
            let beta = [
                dice.between(-1.5, 1.5),
                dice.between(-1.0, 1.0) * dice.random.below(2) as f64,
            ];
            dice.set("field.terms.0.beta", format!("{beta:?}"));
            dice.name("field.terms.0.iteration", &["ishikawa", "s"]);
        }
    }
    if wide {
        widely(keys, &mut dice);
    }
    dice.changes
}

/// The choices that make another pattern altogether.
fn widely(keys: &[Control], dice: &mut Dice<'_>) {
    let groups: Vec<&str> = GROUPS.iter().map(|group| group.name).collect();
    for Control { key, value, .. } in keys {
        match key.as_str() {
            "wallpaper.group" if !keys.iter().any(|it| it.key == "wallpaper.angle") => {
                dice.name(key, &groups);
            }
            "fill.exponent" => {
                let cycle = [0, 90, 180, 270, 45, 135].map(|angle| angle.to_string())
                    [..1 + dice.random.below(6)]
                    .join(", ");
                let rotation = if dice.random.below(2) == 0 {
                    "'random'".into()
                } else {
                    format!("[{cycle}]")
                };
                dice.set("fill.rotation", rotation);
                if keys.iter().all(|it| !it.key.starts_with("wallpaper."))
                    && dice.random.below(2) == 0
                {
                    dice.name("wallpaper.group", &groups);
                    dice.set("wallpaper.cell", 180);
                    ["on_mirror", "on_centre"]
                        .iter()
                        .for_each(|rule| dice.set(&format!("wallpaper.{rule}"), "'centre'"));
                    dice.set("fill.count", 150);
                } else if keys
                    .iter()
                    .any(|it| it.key == "fill.region" && it.value == "page")
                {
                    dice.name("fill.region", &["page", "circle"]);
                }
                dice.set(key, "'auto'");
                dice.set("fill.offset", "'auto'");
                dice.name("fill.colouring", &["size", "position", "random", "own"]);
            }
            // The other keys of a test are its own, so only the plain one can give way.
            "field.test.kind" if value == "standard" => dice.name(
                key,
                &["standard", "standard", "maximum", "fractional", "pickover"],
            ),
            "expanding.ratio" => {
                let sides = [3, 4, 4, 5, 6, 6, 8, 12][dice.random.below(8)];
                let (each, turn) = (dice.random.below(2), dice.random.below(sides));
                let turns: Vec<usize> = (0..sides)
                    .map(|_| turn + each * dice.random.below(sides))
                    .collect();
                let mirrors: Vec<bool> = (0..sides)
                    .map(|_| each * dice.random.below(2) == 1)
                    .collect();
                dice.set("expanding.sides", sides);
                dice.set(
                    "expanding.view",
                    if sides == 3 {
                        2.0
                    } else if sides % 4 == 0 {
                        1.0
                    } else {
                        1.24
                    },
                );
                dice.set("expanding.turns", format!("{turns:?}"));
                dice.set("expanding.mirrors", format!("{mirrors:?}"));
            }
            _ if key.starts_with("fill.motifs.")
                && key.ends_with(".shape")
                && value.is_string() =>
            {
                dice.name(key, &shapes().map(|(name, _)| name).collect::<Vec<_>>());
            }
            _ => {}
        }
    }
}
