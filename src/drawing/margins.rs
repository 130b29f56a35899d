//! The blank border of a page, which may differ from side to side.

use std::fmt;

use kurbo::{Insets, Rect};
use serde::de::value::SeqAccessDeserializer;
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Length;
use crate::key_types::json_schema_for;

/// Four widths in millimetres. They are written as in CSS: one for all sides, two for top and
/// bottom and then left and right, or four from the top clockwise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Margins {
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
    pub left: f64,
}

impl Margins {
    pub fn uniform(width: f64) -> Self {
        Self {
            top: width,
            right: width,
            bottom: width,
            left: width,
        }
    }

    /// Lists the widths from the top clockwise.
    pub fn sides(self) -> [f64; 4] {
        [self.top, self.right, self.bottom, self.left]
    }

    pub fn is_uniform(self) -> bool {
        self == Self::uniform(self.top)
    }

    pub fn narrowest(self) -> f64 {
        self.sides().into_iter().fold(f64::INFINITY, f64::min)
    }

    /// Returns what the margins leave of a rectangle.
    pub fn inside(self, outer: Rect) -> Rect {
        outer - self.insets(1.0)
    }

    /// Returns the rectangle that runs along the middle of the margins around `inner`.
    pub fn halfway_around(self, inner: Rect) -> Rect {
        inner + self.insets(0.5)
    }

    fn insets(self, share: f64) -> Insets {
        Insets::new(
            share * self.left,
            share * self.top,
            share * self.right,
            share * self.bottom,
        )
    }

    fn from_list(lengths: &[Length]) -> Option<Self> {
        let [top, right, bottom, left] = match *lengths {
            [all] => [all; 4],
            [vertical, horizontal] => [vertical, horizontal, vertical, horizontal],
            [top, right, bottom, left] => [top, right, bottom, left],
            _ => return None,
        };
        Some(Self {
            top: top.0,
            right: right.0,
            bottom: bottom.0,
            left: left.0,
        })
    }
}

json_schema_for!(Margins, {
    "x-unit": "mm",
    "type": ["number", "string", "array"],
    "items": {"type": ["number", "string"]},
    "minItems": 1,
    "maxItems": 4
});

impl Serialize for Margins {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_uniform() {
            self.top.serialize(serializer)
        } else {
            self.sides().serialize(serializer)
        }
    }
}

struct MarginsVisitor;

impl<'de> Visitor<'de> for MarginsVisitor {
    type Value = Margins;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a length such as \"15mm\", or a list of four: top, right, bottom and left")
    }

    /// A flag may give several lengths with commas or spaces between them.
    fn visit_str<E: de::Error>(self, text: &str) -> Result<Margins, E> {
        let error = match text.parse::<Length>() {
            Ok(length) => return Ok(Margins::uniform(length.0)),
            Err(error) => error,
        };
        let words = text.split([',', ' ']).filter(|word| !word.is_empty());
        let lengths: Option<Vec<Length>> = words.map(|word| word.parse().ok()).collect();
        lengths
            .and_then(|lengths| Margins::from_list(&lengths))
            .ok_or_else(|| E::custom(error))
    }

    fn visit_i64<E>(self, millimetres: i64) -> Result<Margins, E> {
        Ok(Margins::uniform(millimetres as f64))
    }

    fn visit_f64<E>(self, millimetres: f64) -> Result<Margins, E> {
        Ok(Margins::uniform(millimetres))
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Margins, A::Error> {
        let lengths = Vec::<Length>::deserialize(SeqAccessDeserializer::new(items))?;
        Margins::from_list(&lengths).ok_or_else(|| de::Error::invalid_length(lengths.len(), &self))
    }
}

impl<'de> Deserialize<'de> for Margins {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(MarginsVisitor)
    }
}
