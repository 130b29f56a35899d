//! Lengths with units.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::{Error, Result};
use crate::key_types::json_schema_for;
use crate::text::suggest;

/// Millimetres. It reads from a number, or from text with a unit.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct Length(pub f64);

const UNITS: [(&[&str], f64); 8] = [
    (&["mm", "millimetre", "millimeter"], 1.0),
    (&["cm", "centimetre", "centimeter"], 10.0),
    (&["m", "metre", "meter"], 1000.0),
    (&["in", "inch", "inches", "\"", "″", "”"], 25.4),
    (&["ft", "foot", "feet"], 304.8),
    (&["pt", "point"], 25.4 / 72.0),
    (&["pc", "pica"], 25.4 / 6.0),
    (&["px", "pixel"], 25.4 / 96.0),
];

/// A number, and the millimetres in its unit if it has one.
fn number_and_unit(text: &str) -> Result<(f64, Option<f64>)> {
    let text = text.trim();
    let split = text
        .rfind(|c: char| c.is_ascii_digit())
        .map_or(0, |last| last + 1);
    let (number, unit) = (
        text[..split].replace('−', "-"),
        text[split..].trim_matches(['.', ' ', '\u{a0}', '\u{202f}']),
    );
    if let Some((whole, fraction)) = number.split_once(',')
        && fraction.len() == 3
        && !matches!(whole, "" | "0")
    {
        let readings = format!("{whole}{fraction} or {whole}.{fraction}");
        return Err(Error::input(format!(
            "the comma in `{text}` could mean two things; write {readings}"
        )));
    }
    let value = number
        .replace(',', ".")
        .parse::<f64>()
        .ok()
        .filter(|value| value.is_finite());
    let value = value.ok_or_else(|| {
        Error::input(format!(
            "`{text}` is not a length; write one such as \"15mm\""
        ))
    })?;
    if unit.is_empty() {
        return Ok((value, None));
    }
    let unit = unit.to_lowercase();
    let plural = |name: &str| name.len() > 2 && unit.strip_suffix('s') == Some(name);
    match UNITS
        .iter()
        .find(|(names, _)| names.iter().any(|&name| name == unit || plural(name)))
    {
        Some(&(_, millimetres)) => Ok((value, Some(millimetres))),
        None => {
            let help = suggest(&unit, UNITS.iter().map(|(names, _)| names[0]));
            Err(Error::input(format!(
                "`{unit}` is not a unit of length; {help}"
            )))
        }
    }
}

/// Rounds away the last bits of a conversion, so that 3.5 in is 88.9 mm.
fn in_millimetres(value: f64, unit: Option<f64>) -> f64 {
    match unit {
        Some(unit) if unit != 1.0 => (value * unit * 1e9).round() / 1e9,
        _ => value,
    }
}

/// `60x40mm`, in which one unit may serve both. It is nothing if the text has no such form.
pub(super) fn lengths_across(text: &str) -> Option<Result<[Length; 2]>> {
    // The `x` of `px` is no separator.
    let lower = text
        .trim()
        .to_lowercase()
        .replace("px", "p\0")
        .replace(['x', '×', '*'], "|")
        .replace('\0', "x");
    let (width, height) = lower
        .split_once('|')
        .filter(|_| lower.starts_with(|c: char| !c.is_alphabetic()))?;
    Some(number_and_unit(width).and_then(|(width, own_unit)| {
        let (height, unit) = number_and_unit(height)?;
        Ok([
            in_millimetres(width, own_unit.or(unit)),
            in_millimetres(height, unit.or(own_unit)),
        ]
        .map(Length))
    }))
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        number_and_unit(text).map(|(value, unit)| Self(in_millimetres(value, unit)))
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.abs() < 1e9 {
            write!(f, "{}mm", (self.0 * 1e4).round() / 1e4)
        } else {
            write!(f, "{:e}mm", self.0)
        }
    }
}

json_schema_for!(Length, {"type": ["number", "string"]});
json_schema_for!(LengthPair, {"type": ["number", "string", "array"], "items": {"type": ["number", "string"]}, "minItems": 2, "maxItems": 2});

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl Visitor<'_> for Reader {
            type Value = Length;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a length such as \"15mm\"")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Length, E> {
                text.parse().map_err(E::custom)
            }
            fn visit_i64<E>(self, millimetres: i64) -> Result<Length, E> {
                Ok(Length(millimetres as f64))
            }
            fn visit_f64<E>(self, millimetres: f64) -> Result<Length, E> {
                Ok(Length(millimetres))
            }
        }
        deserializer.deserialize_any(Reader)
    }
}

/// Two lengths, or one that stands for both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LengthPair(pub [Length; 2]);

impl Serialize for LengthPair {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0[0] == self.0[1] {
            self.0[0].serialize(serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for LengthPair {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Reader;
        impl<'de> Visitor<'de> for Reader {
            type Value = LengthPair;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a length, or a pair such as [\"6mm\", \"4mm\"]")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<LengthPair, E> {
                let read = || {
                    lengths_across(text).unwrap_or_else(|| text.parse().map(|length| [length; 2]))
                };
                read().map(LengthPair).map_err(E::custom)
            }
            fn visit_i64<E>(self, millimetres: i64) -> Result<LengthPair, E> {
                Ok(LengthPair([Length(millimetres as f64); 2]))
            }
            fn visit_f64<E>(self, millimetres: f64) -> Result<LengthPair, E> {
                Ok(LengthPair([Length(millimetres); 2]))
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<LengthPair, A::Error> {
                let ends =
                    Vec::<Length>::deserialize(de::value::SeqAccessDeserializer::new(items))?;
                ends[..]
                    .try_into()
                    .map(LengthPair)
                    .map_err(|_| de::Error::invalid_length(ends.len(), &self))
            }
        }
        deserializer.deserialize_any(Reader)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    #[test]
    fn units_and_spellings_convert() {
        for (text, millimetres) in [
            ("15", 15.0),
            ("15 MM", 15.0),
            ("1,5mm", 1.5),
            ("0,125mm", 0.125),
            ("2cm", 20.0),
            ("3.5in", 88.9),
            ("2 inches", 50.8),
            ("1\"", 25.4),
            ("72pt", 25.4),
            ("96px", 25.4),
            ("1e1mm", 10.0),
            ("−2mm", -2.0),
        ] {
            assert_eq!(
                text.parse::<Length>().unwrap(),
                Length(millimetres),
                "{text}"
            );
        }
    }

    #[test]
    fn doubtful_lengths_are_refused() {
        for (text, cause) in [
            ("1,500mm", "two things"),
            ("5 mn", "`mm`"),
            ("wide", "not a length"),
            ("1e999", "not a"),
        ] {
            assert!(
                text.parse::<Length>()
                    .unwrap_err()
                    .message()
                    .contains(cause),
                "{text}"
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn any_text_gives_a_number_or_an_error(text in "[-−0-9.,e ]{0,6}\\PC{0,4}") {
            prop_assert!(text.parse::<Length>().map_or(true, |length| !length.0.is_nan()));
        }
    }
}
