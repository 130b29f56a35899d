//! Reads and writes lengths with units.

use std::fmt;
use std::str::FromStr;

use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::{Error, Result};
use crate::key_types::json_schema_for;
use crate::text::suggest;

/// A length in millimetres. It reads from a number, or from text with a unit.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd, Default, Serialize)]
#[serde(transparent)]
pub(crate) struct Length(pub f64);

struct LengthUnit {
    /// The spellings of the unit. The first is the one that an error suggests.
    names: &'static [&'static str],
    millimetres: f64,
}

const UNITS: [LengthUnit; 8] = [
    LengthUnit::new(&["mm", "millimetre", "millimeter"], 1.0),
    LengthUnit::new(&["cm", "centimetre", "centimeter"], 10.0),
    LengthUnit::new(&["m", "metre", "meter"], 1000.0),
    LengthUnit::new(&["in", "inch", "inches", "\"", "″", "”"], 25.4),
    LengthUnit::new(&["ft", "foot", "feet"], 304.8),
    LengthUnit::new(&["pt", "point"], 25.4 / 72.0),
    LengthUnit::new(&["pc", "pica"], 25.4 / 6.0),
    LengthUnit::new(&["px", "pixel"], 25.4 / 96.0),
];

impl LengthUnit {
    const fn new(names: &'static [&'static str], millimetres: f64) -> Self {
        Self { names, millimetres }
    }

    fn find(name: &str) -> Result<&'static Self> {
        let name = name.to_lowercase();
        if let Some(unit) = UNITS.iter().find(|unit| unit.is_called(&name)) {
            return Ok(unit);
        }
        let help = suggest(&name, UNITS.iter().map(|unit| unit.names[0]));
        Err(Error::input(format!(
            "`{name}` is not a unit of length; {help}"
        )))
    }

    /// Words may be plural, but symbols may not: `ms` does not mean metres.
    fn is_called(&self, text: &str) -> bool {
        let singular = text.strip_suffix('s');
        self.names
            .iter()
            .any(|&name| name == text || (name.len() > 2 && singular == Some(name)))
    }
}

/// A length as it was written: a number, and perhaps a unit.
#[derive(Clone, Copy)]
struct WrittenLength {
    number: f64,
    unit: Option<&'static LengthUnit>,
}

impl WrittenLength {
    /// Accepts a decimal comma, and the minus sign and spaces that come with pasted text.
    fn parse(text: &str) -> Result<Self> {
        let text = text.trim();
        let number_end = text
            .rfind(|c: char| c.is_ascii_digit())
            .map_or(0, |last_digit| last_digit + 1);
        let digits = text[..number_end].replace('−', "-");
        let unit_name = text[number_end..].trim_matches(['.', ' ', '\u{a0}', '\u{202f}']);
        // A comma before three digits may separate either thousands or decimals.
        if let Some((whole, fraction)) = digits.split_once(',')
            && fraction.len() == 3
            && !matches!(whole, "" | "0")
        {
            let readings = format!("{whole}{fraction} or {whole}.{fraction}");
            return Err(Error::input(format!(
                "the comma in `{text}` could mean two things; write {readings}"
            )));
        }
        let number = match digits.replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() => number,
            _ => {
                let message = format!("`{text}` is not a length; write one such as \"15mm\"");
                return Err(Error::input(message));
            }
        };
        let unit = match unit_name {
            "" => None,
            name => Some(LengthUnit::find(name)?),
        };
        Ok(Self { number, unit })
    }

    /// Converts to millimetres. The last bits are rounded away, so that 3.5 in is exactly 88.9 mm.
    fn to_length(self) -> Length {
        match self.unit {
            Some(unit) if unit.millimetres != 1.0 => {
                Length((self.number * unit.millimetres * 1e9).round() / 1e9)
            }
            _ => Length(self.number),
        }
    }
}

/// Parses a width and a height such as `60x40mm`, in which one unit may serve both. Returns `None`
/// if the text does not have that form.
pub(super) fn parse_size(text: &str) -> Result<Option<[Length; 2]>> {
    // The `x` of `px` is not a separator, so it is hidden while the separators are replaced.
    let text = text
        .trim()
        .to_lowercase()
        .replace("px", "p\0")
        .replace(['x', '×', '*'], "|")
        .replace('\0', "x");
    if text.starts_with(char::is_alphabetic) {
        return Ok(None);
    }
    let Some((width, height)) = text.split_once('|') else {
        return Ok(None);
    };
    let mut width = WrittenLength::parse(width)?;
    let mut height = WrittenLength::parse(height)?;
    width.unit = width.unit.or(height.unit);
    height.unit = height.unit.or(width.unit);
    Ok(Some([width.to_length(), height.to_length()]))
}

impl FromStr for Length {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(WrittenLength::parse(text)?.to_length())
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

json_schema_for!(Length, {"x-unit": "mm", "type": ["number", "string"]});
json_schema_for!(LengthPair, {
    "x-unit": "mm",
    "type": ["number", "string", "array"],
    "items": {"type": ["number", "string"]},
    "minItems": 2,
    "maxItems": 2
});

impl<'de> Deserialize<'de> for Length {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct LengthVisitor;
        impl Visitor<'_> for LengthVisitor {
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
        deserializer.deserialize_any(LengthVisitor)
    }
}

/// Two lengths, or one that stands for both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct LengthPair(pub [Length; 2]);

impl Serialize for LengthPair {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let [first, second] = self.0;
        if first == second {
            first.serialize(serializer)
        } else {
            self.0.serialize(serializer)
        }
    }
}

impl<'de> Deserialize<'de> for LengthPair {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PairVisitor;
        impl<'de> Visitor<'de> for PairVisitor {
            type Value = LengthPair;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a length, or a pair such as [\"6mm\", \"4mm\"]")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<LengthPair, E> {
                match parse_size(text).map_err(E::custom)? {
                    Some(pair) => Ok(LengthPair(pair)),
                    None => Ok(LengthPair([text.parse().map_err(E::custom)?; 2])),
                }
            }
            fn visit_i64<E>(self, millimetres: i64) -> Result<LengthPair, E> {
                Ok(LengthPair([Length(millimetres as f64); 2]))
            }
            fn visit_f64<E>(self, millimetres: f64) -> Result<LengthPair, E> {
                Ok(LengthPair([Length(millimetres); 2]))
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<LengthPair, A::Error> {
                let lengths =
                    Vec::<Length>::deserialize(de::value::SeqAccessDeserializer::new(items))?;
                lengths[..]
                    .try_into()
                    .map(LengthPair)
                    .map_err(|_| de::Error::invalid_length(lengths.len(), &self))
            }
        }
        deserializer.deserialize_any(PairVisitor)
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
            let error = text.parse::<Length>().unwrap_err();
            assert!(error.message().contains(cause), "{text}");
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
