//! Reads a tree into typed settings, through serde.
//!
//! Names match in any case or spelling, and every error has a place.

use std::fmt::Display;

use serde::de::value::MapAccessDeserializer;
use serde::de::{
    self, Deserialize, DeserializeSeed, Deserializer, Expected, IntoDeserializer, Unexpected,
    Visitor,
};

use super::tree::{RecipeNode, RecipeValue, TableEntry, same_key};
use crate::error::{Error, Result};
use crate::text::{counted, normalise_name, same_name, suggest};

impl RecipeNode {
    pub fn read<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        T::deserialize(self).map_err(|error| error.at(&self.place))
    }

    fn wrong_type(&self, expected: &str) -> Error {
        let found = match &self.value {
            RecipeValue::Text(text) => Unexpected::Str(text),
            RecipeValue::Integer(value) => Unexpected::Signed(*value),
            RecipeValue::Float(value) => Unexpected::Float(*value),
            RecipeValue::Boolean(value) => Unexpected::Bool(*value),
            RecipeValue::List(_) => Unexpected::Seq,
            RecipeValue::Table(_) => Unexpected::Map,
        };
        <Error as de::Error>::invalid_type(found, &expected).at(&self.place)
    }

    /// Blames an error on this node, unless it has a more exact place.
    fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(&self.place))
    }
}

/// Finds the known name that an entry's key stands for.
fn known_key(entry: &TableEntry, known: &'static [&'static str]) -> Result<&'static str> {
    for &name in known {
        if same_key(name, &entry.key) {
            return Ok(name);
        }
    }
    // A style or device that is given in place of a recipe fails at its first key.
    let is_recipe = known.contains(&"page");
    let help = match entry.key.as_str() {
        "paper" | "width" | "pens" if is_recipe => {
            "this is a key of a style; name a style's file with --style".into()
        }
        "format" | "sheets" if is_recipe => {
            "this is a key of a device; name a device's file with --device".into()
        }
        key => suggest(key, known.iter().copied()),
    };
    let message = format!("there is no key `{}` here", entry.key);
    Err(Error::input(message).with_help(help).at(&entry.place))
}

/// Hands serde a table's entries, or a list's items with `()` for their keys. A value that is read
/// and then refused is blamed on its own place.
struct SerdeChildReader<'de, I> {
    rest: I,
    current: Option<&'de RecipeNode>,
}

fn children<'de, K>(
    rest: impl Iterator<Item = (K, &'de RecipeNode)>,
) -> SerdeChildReader<'de, impl Iterator<Item = (K, &'de RecipeNode)>> {
    SerdeChildReader {
        rest,
        current: None,
    }
}

impl<'de, K: AsRef<str>, I: Iterator<Item = (K, &'de RecipeNode)>> de::MapAccess<'de>
    for SerdeChildReader<'de, I>
{
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, node)) = self.rest.next() else {
            return Ok(None);
        };
        self.current = Some(node);
        node.blame(seed.deserialize(key.as_ref().into_deserializer()))
            .map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let node = self.current.expect("serde asks for a key before its value");
        node.blame(seed.deserialize(node))
    }
}

impl<'de, I: Iterator<Item = ((), &'de RecipeNode)>> de::SeqAccess<'de>
    for SerdeChildReader<'de, I>
{
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some(((), node)) = self.rest.next() else {
            return Ok(None);
        };
        node.blame(seed.deserialize(node)).map(Some)
    }
}

/// Whole numbers may be written as `1e6`.
macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            match self.value {
                RecipeValue::Float(value) if value.fract() == 0.0 && value.abs() < 9e18 => {
                    self.blame(visitor.visit_i64(value as i64))
                }
                _ => self.deserialize_any(visitor),
            }
        }
    )*};
}

impl<'de> Deserializer<'de> for &'de RecipeNode {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.blame(match &self.value {
            RecipeValue::Text(text) => visitor.visit_borrowed_str(text),
            RecipeValue::Integer(value) => visitor.visit_i64(*value),
            RecipeValue::Float(value) => visitor.visit_f64(*value),
            RecipeValue::Boolean(value) => visitor.visit_bool(*value),
            RecipeValue::List(items) => {
                visitor.visit_seq(children(items.iter().map(|item| ((), item))))
            }
            RecipeValue::Table(entries) => visitor.visit_map(children(
                entries
                    .iter()
                    .map(|entry| (normalise_name(&entry.key), &entry.node)),
            )),
        })
    }

    whole_numbers!(deserialize_u32 deserialize_u64);

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value {
            RecipeValue::Integer(_) | RecipeValue::Float(_) => {
                self.blame(visitor.visit_str(self.place.text()))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        self.blame(visitor.visit_some(self))
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        self.blame(visitor.visit_newtype_struct(self))
    }

    /// `[orbit.maps]` is taken for `[[orbit.maps]]`.
    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match self.value {
            RecipeValue::Table(_) => {
                self.blame(visitor.visit_seq(children(std::iter::once(((), self)))))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value> {
        let expected = format!("a list of {length}");
        match &self.value {
            RecipeValue::List(items) if items.len() == length => self.deserialize_any(visitor),
            RecipeValue::List(items) => {
                let error: Error = de::Error::invalid_length(items.len(), &expected.as_str());
                Err(error.at(&self.place))
            }
            _ => Err(self.wrong_type(&expected)),
        }
    }

    /// The keys are the user's own names, and keep their case.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let RecipeValue::Table(entries) = &self.value else {
            return Err(self.wrong_type("a table such as { a = 1 }"));
        };
        let pairs = entries.iter().map(|it| (it.key.as_str(), &it.node));
        self.blame(visitor.visit_map(children(pairs)))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        let RecipeValue::Table(entries) = &self.value else {
            return Err(self
                .wrong_type("a table")
                .with_help(format!("its keys are {}", fields.join(", "))));
        };
        let mut known: Vec<(&str, &RecipeNode)> = Vec::new();
        for entry in entries {
            let key = known_key(entry, fields)?;
            if known.iter().any(|(earlier, _)| *earlier == key) {
                return Err(Error::input(format!("`{key}` is given twice"))
                    .with_help("keep one")
                    .at(&entry.place));
            }
            known.push((key, &entry.node));
        }
        self.blame(visitor.visit_map(children(known.into_iter())))
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value> {
        match &self.value {
            RecipeValue::Text(text) => {
                let name = variants
                    .iter()
                    .copied()
                    .find(|name| same_name(name, text))
                    .unwrap_or(text);
                let error: Error = match visitor.visit_enum(name.into_deserializer()) {
                    Ok(value) => return Ok(value),
                    Err(error) => error,
                };
                // An unknown name comes with its own help. Any other name lacks its value.
                if error.help().is_some() {
                    return Err(error.at(&self.place));
                }
                Err(Error::input(format!("`{name}` needs a value"))
                    .with_help(format!("write `{{ {name} = … }}`"))
                    .at(&self.place))
            }
            RecipeValue::Table(entries) if entries.len() == 1 => {
                let only = std::iter::once((known_key(&entries[0], variants)?, &entries[0].node));
                self.blame(visitor.visit_enum(MapAccessDeserializer::new(children(only))))
            }
            _ => Err(self
                .wrong_type("a name")
                .with_help(suggest("", variants.iter().copied()))),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 f32 f64 char str bytes byte_buf unit unit_struct tuple_struct
        identifier ignored_any
    }
}

/// Puts serde's name for a type into a user's words.
fn in_words(expected: &dyn Expected) -> String {
    let expected = expected.to_string();
    match expected.as_str() {
        "f64" => "a number",
        "usize" | "u64" | "u32" => "a whole number from 0",
        "a string" => "text in quotes",
        "a boolean" => "true or false",
        "a sequence" => "a list in square brackets",
        "unit" => "a name in quotes",
        _ => return expected,
    }
    .into()
}

/// Recognises the usual ways in which a number or a switch comes to be written as text.
fn help_for_misplaced_text(text: &str) -> Option<&'static str> {
    let is_number = |text: &str| text.trim().parse::<f64>().is_ok();
    if is_number(text) || text.parse::<bool>().is_ok() {
        Some("leave out the quotes")
    } else if is_number(&text.replace(',', ".")) {
        Some("write decimals with a point, and thousands with no comma")
    } else if text.strip_suffix('°').is_some_and(is_number) {
        Some("leave out the °; angles are in degrees")
    } else if text.strip_suffix('%').is_some_and(is_number) {
        Some("leave out the %; a share is written as 0.6, and a laser's `power` as 60")
    } else {
        None
    }
}

impl de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::input(message.to_string())
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let help = match found {
            Unexpected::Str(text) => help_for_misplaced_text(text),
            _ => None,
        };
        let found = match found {
            Unexpected::Str(text) => format!("the text {text:?}"),
            Unexpected::Signed(value) => value.to_string(),
            Unexpected::Float(value) => format!("{value:?}"),
            Unexpected::Bool(value) => value.to_string(),
            Unexpected::Seq => "a list".into(),
            Unexpected::Map => "a table".into(),
            other => other.to_string(),
        };
        let error = Self::input(format!(
            "expected {}, but found {found}",
            in_words(expected)
        ));
        if let Some(help) = help {
            error.with_help(help)
        } else {
            error
        }
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::input(format!(
            "expected {}, but found {}",
            in_words(expected),
            counted(length, "item")
        ))
    }

    fn unknown_variant(name: &str, known: &'static [&'static str]) -> Self {
        Self::input(format!("`{name}` is not a choice here"))
            .with_help(suggest(name, known.iter().copied()))
    }

    fn unknown_field(name: &str, known: &'static [&'static str]) -> Self {
        Self::input(format!("there is no key `{name}` here"))
            .with_help(suggest(name, known.iter().copied()))
    }

    fn missing_field(name: &'static str) -> Self {
        Self::input(format!("`{name}` is missing"))
            .with_help(format!("add `{name} = …` to this table"))
    }
}
