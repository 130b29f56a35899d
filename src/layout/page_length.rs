//! A frame's size or place, in lengths or in percentages of the page.

use std::fmt;

use kurbo::Vec2;
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::drawing::{Length, LengthPair, Page};
use crate::key_types::json_schema_for;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum PageLength {
    Absolute(Length),
    Percent(f64),
}

/// One value across the page and one down it. A single value stands for both.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct PageVector {
    across: PageLength,
    down: PageLength,
}

impl PageLength {
    /// Returns the length in millimetres, where 100% is `whole`.
    pub fn of(self, whole: f64) -> f64 {
        match self {
            Self::Absolute(length) => length.0,
            Self::Percent(percent) => percent * whole / 100.0,
        }
    }
}

impl PageVector {
    pub fn on(self, page: Page) -> Vec2 {
        Vec2::new(self.across.of(page.width()), self.down.of(page.height()))
    }

    fn both(length: PageLength) -> Self {
        Self {
            across: length,
            down: length,
        }
    }
}

json_schema_for!(PageLength, {"x-unit": "mm", "type": ["number", "string"]});
json_schema_for!(PageVector, {
    "x-unit": "mm",
    "type": ["number", "string", "array"],
    "items": {"type": ["number", "string"]},
    "minItems": 2,
    "maxItems": 2
});

impl Serialize for PageLength {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Absolute(length) => length.serialize(serializer),
            Self::Percent(percent) => serializer.collect_str(&format_args!("{percent}%")),
        }
    }
}

impl Serialize for PageVector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.across, self.down].serialize(serializer)
    }
}

struct PageLengthVisitor;

impl Visitor<'_> for PageLengthVisitor {
    type Value = PageLength;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a length such as \"80mm\", or a percentage such as \"50%\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<PageLength, E> {
        let Some(number) = text.trim().strip_suffix('%') else {
            return text.parse().map(PageLength::Absolute).map_err(E::custom);
        };
        match number.trim().replace(',', ".").parse::<f64>() {
            Ok(percent) if percent.is_finite() => Ok(PageLength::Percent(percent)),
            _ => Err(E::custom(format!(
                "`{text}` is not a percentage; write one such as \"50%\""
            ))),
        }
    }

    fn visit_i64<E>(self, millimetres: i64) -> Result<PageLength, E> {
        Ok(PageLength::Absolute(Length(millimetres as f64)))
    }

    fn visit_f64<E>(self, millimetres: f64) -> Result<PageLength, E> {
        Ok(PageLength::Absolute(Length(millimetres)))
    }
}

impl<'de> Deserialize<'de> for PageLength {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(PageLengthVisitor)
    }
}

struct VectorVisitor;

impl<'de> Visitor<'de> for VectorVisitor {
    type Value = PageVector;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a length or a percentage, or a pair such as [\"50%\", \"40mm\"]")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<PageVector, E> {
        if !text.contains('%') {
            let LengthPair(pair) = LengthPair::deserialize(text.into_deserializer())?;
            let [across, down] = pair.map(PageLength::Absolute);
            return Ok(PageVector { across, down });
        }
        match text.split_once(['x', '×']) {
            Some((across, down)) => Ok(PageVector {
                across: PageLengthVisitor.visit_str(across)?,
                down: PageLengthVisitor.visit_str(down)?,
            }),
            None => PageLengthVisitor.visit_str(text).map(PageVector::both),
        }
    }

    fn visit_i64<E: de::Error>(self, millimetres: i64) -> Result<PageVector, E> {
        PageLengthVisitor
            .visit_i64(millimetres)
            .map(PageVector::both)
    }

    fn visit_f64<E: de::Error>(self, millimetres: f64) -> Result<PageVector, E> {
        PageLengthVisitor
            .visit_f64(millimetres)
            .map(PageVector::both)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<PageVector, A::Error> {
        let lengths = Vec::<PageLength>::deserialize(SeqAccessDeserializer::new(items))?;
        match lengths[..] {
            [both] => Ok(PageVector::both(both)),
            [across, down] => Ok(PageVector { across, down }),
            _ => Err(de::Error::invalid_length(lengths.len(), &self)),
        }
    }
}

impl<'de> Deserialize<'de> for PageVector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(VectorVisitor)
    }
}
