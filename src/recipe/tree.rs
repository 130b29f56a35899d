//! TOML as a tree in which every key and value knows where it was written.
//!
//! A recipe is merged from a file, a style and flags, so one text with offsets, as `toml` keeps, is not enough.

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::syntax;
use crate::error::{Error, Result, SourceText, TextSpan};
use crate::key_types::Version;
use crate::text::same_name;

#[derive(Debug, Clone)]
pub(super) struct Node {
    pub value: Value,
    pub place: TextSpan,
}

#[derive(Debug, Clone)]
pub(super) enum Value {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Debug, Clone)]
pub(super) struct Entry {
    pub key: String,
    pub place: TextSpan,
    pub node: Node,
}

impl Node {
    pub fn parse(source: &Arc<SourceText>) -> Result<Self> {
        let source = &syntax::tidied(source)?;
        let table =
            DeTable::parse(&source.text).map_err(|error| syntax::explain(&error, source))?;
        Self::convert(
            &Spanned::new(0..0, DeValue::Table(table.into_inner())),
            source,
            0,
        )
    }

    /// `offset` is where the parsed text starts in the source.
    pub fn convert(
        value: &Spanned<DeValue<'_>>,
        source: &Arc<SourceText>,
        offset: usize,
    ) -> Result<Self> {
        let place_of =
            |span: Range<usize>| TextSpan::new(source, span.start + offset..span.end + offset);
        let place = place_of(value.span());
        let too_large = || {
            Error::input(format!(
                "`{}` is not a number that can be used",
                place.text()
            ))
            .at(&place)
        };
        let value = match value.get_ref() {
            DeValue::String(text) => Value::Text(text.to_string()),
            DeValue::Datetime(date) => Value::Text(date.to_string()),
            DeValue::Boolean(flag) => Value::Boolean(*flag),
            DeValue::Integer(digits) => Value::Integer(
                i64::from_str_radix(digits.as_str(), digits.radix()).map_err(|_| too_large())?,
            ),
            DeValue::Float(digits) => Value::Float(
                digits
                    .as_str()
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite())
                    .ok_or_else(too_large)?,
            ),
            DeValue::Array(items) => Value::List(
                items
                    .iter()
                    .map(|item| Self::convert(item, source, offset))
                    .collect::<Result<_>>()?,
            ),
            DeValue::Table(table) => {
                let entries = table.iter().map(|(key, value)| {
                    let node = Self::convert(value, source, offset)?;
                    Ok(Entry {
                        key: key.get_ref().to_string(),
                        place: place_of(key.span()),
                        node,
                    })
                });
                Value::Table(
                    entries
                        .collect::<Result<Vec<_>>>()?
                        .into_iter()
                        .fold(Vec::new(), merge),
                )
            }
        };
        Ok(Self { value, place })
    }

    /// Where a key is in a table: as it is spelt, else in another case or spelling.
    pub fn position(entries: &[Entry], key: &str) -> Option<usize> {
        let exact = entries.iter().position(|entry| entry.key == key);
        exact.or_else(|| entries.iter().position(|entry| same_name(&entry.key, key)))
    }

    /// A table's value by key, or a list's by number.
    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.value {
            Value::Table(entries) => Self::position(entries, key).map(|i| &entries[i].node),
            Value::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        match &mut self.value {
            Value::Table(entries) => Self::position(entries, key).map(|i| &mut entries[i].node),
            Value::List(items) => items.get_mut(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn remove(&mut self, key: &str) {
        match (&mut self.value, key.parse()) {
            (Value::Table(entries), _) => entries.retain(|entry| !same_name(&entry.key, key)),
            (Value::List(items), Ok(i)) if i < items.len() => drop(items.remove(i)),
            _ => {}
        }
    }

    /// Adds a key to a table, or replaces its value.
    pub fn put(&mut self, key: &str, node: Self) {
        let Value::Table(entries) = &mut self.value else {
            return;
        };
        match Self::position(entries, key) {
            Some(i) => entries[i].node = node,
            None => entries.push(Entry {
                key: key.into(),
                place: node.place.clone(),
                node,
            }),
        }
    }

    /// Refuses a file from a later release before its unknown keys are blamed.
    pub fn check_version(&self) -> Result<()> {
        let Some(node) = self.get("version") else {
            return Ok(());
        };
        match (node.read::<Version>()?, Version::default()) {
            (found, ours) if found == ours => Ok(()),
            (Version(found), Version(ours)) => Err(Error::input(format!(
                "this is format version {found}, but this orbiform reads version {ours}"
            ))
            .with_help(format!(
                "install a later orbiform, or write `version = {ours}`"
            ))
            .at(&node.place)),
        }
    }

    /// Gives an error the place of its key, or of the nearest table that was written.
    pub fn locate(&self, error: Error) -> Error {
        // The keys of a command that has no recipe file are all that such an error could be blamed on.
        if error.key().is_empty() && self.place.source.name.starts_with("--") {
            return error;
        }
        let mut node = self;
        let whole_path = error
            .key()
            .iter()
            .all(|key| node.get(key).map(|child| node = child).is_some());
        let mut place = node.place.clone();
        if let (true, Some(bytes), Value::Text(text)) =
            (whole_path, error.bytes_within(), &node.value)
        {
            // Text with escapes is not in the file as it is in the value, and is marked whole.
            if let Some(offset) = place.text().find(text.as_str()) {
                let start = place.span.start + offset;
                place = TextSpan::new(&place.source, start + bytes.start..start + bytes.end);
            }
        }
        error.at(&place)
    }
}

/// Adds an entry. `[Orbit]` and `[orbit.maps]` are one table to us, though two to TOML.
fn merge(mut entries: Vec<Entry>, entry: Entry) -> Vec<Entry> {
    // No valid table is long, and a long invalid one must not cost its square.
    let earlier = matches!(entry.node.value, Value::Table(_))
        .then(|| Node::position(&entries[..entries.len().min(32)], &entry.key));
    match (
        earlier.flatten().map(|i| &mut entries[i].node.value),
        entry.node.value,
    ) {
        (Some(Value::Table(earlier)), Value::Table(more)) => {
            *earlier = more.into_iter().fold(std::mem::take(earlier), merge)
        }
        (_, value) => entries.push(Entry {
            node: Node {
                value,
                place: entry.node.place,
            },
            ..entry
        }),
    }
    entries
}
