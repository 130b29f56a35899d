//! TOML as a tree in which every key and value knows where it was written.
//!
//! A recipe is merged from a file, a style and flags, so one text with offsets, as the `toml` crate
//! keeps, is not enough.

use std::ops::Range;
use std::sync::Arc;

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::syntax;
use crate::error::{Error, Result, SourceText, TextSpan};
use crate::text::same_name;

/// No valid table is longer. Searching only so far keeps a long invalid one from quadratic time.
const MAX_MERGED_ENTRIES: usize = 32;

#[derive(Debug, Clone)]
pub(super) struct RecipeNode {
    pub value: RecipeValue,
    pub place: TextSpan,
}

#[derive(Debug, Clone)]
pub(super) enum RecipeValue {
    Text(String),
    Integer(i64),
    Float(f64),
    Boolean(bool),
    List(Vec<RecipeNode>),
    Table(Vec<TableEntry>),
}

#[derive(Debug, Clone)]
pub(super) struct TableEntry {
    pub key: String,
    /// This is the key's place; the node knows the value's.
    pub place: TextSpan,
    pub node: RecipeNode,
}

impl RecipeNode {
    pub fn new(value: RecipeValue, place: &TextSpan) -> Self {
        Self {
            value,
            place: place.clone(),
        }
    }

    pub fn parse(source: &Arc<SourceText>) -> Result<Self> {
        let source = syntax::normalise_whitespace(source)?;
        let table =
            DeTable::parse(&source.text).map_err(|error| syntax::explain(&error, &source))?;
        let root = Spanned::new(0..0, DeValue::Table(table.into_inner()));
        Self::from_toml(&root, &source, 0)
    }

    /// Converts a parsed value, whose text starts `offset` bytes into `source`.
    pub fn from_toml(
        parsed: &Spanned<DeValue<'_>>,
        source: &Arc<SourceText>,
        offset: usize,
    ) -> Result<Self> {
        let place_of =
            |span: Range<usize>| TextSpan::new(source, span.start + offset..span.end + offset);
        let place = place_of(parsed.span());
        let value = match parsed.get_ref() {
            DeValue::String(text) => RecipeValue::Text(text.to_string()),
            DeValue::Datetime(date) => RecipeValue::Text(date.to_string()),
            DeValue::Boolean(flag) => RecipeValue::Boolean(*flag),
            DeValue::Integer(digits) => {
                match i64::from_str_radix(digits.as_str(), digits.radix()) {
                    Ok(number) => RecipeValue::Integer(number),
                    Err(_) => return Err(unusable_number(&place)),
                }
            }
            DeValue::Float(digits) => match digits.as_str().parse::<f64>() {
                Ok(number) if number.is_finite() => RecipeValue::Float(number),
                _ => return Err(unusable_number(&place)),
            },
            DeValue::Array(items) => {
                let mut nodes = Vec::new();
                for item in items {
                    nodes.push(Self::from_toml(item, source, offset)?);
                }
                RecipeValue::List(nodes)
            }
            DeValue::Table(table) => {
                let mut entries = Vec::new();
                for (key, value) in table {
                    let entry = TableEntry {
                        key: key.get_ref().to_string(),
                        place: place_of(key.span()),
                        node: Self::from_toml(value, source, offset)?,
                    };
                    add_entry(&mut entries, entry);
                }
                RecipeValue::Table(entries)
            }
        };
        Ok(Self { value, place })
    }

    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            RecipeValue::Text(text) => Some(text),
            _ => None,
        }
    }

    /// Finds a table's value by its key, or a list's by its number.
    pub fn get(&self, key: &str) -> Option<&Self> {
        match &self.value {
            RecipeValue::Table(entries) => Some(&entries[find_entry(entries, key)?].node),
            RecipeValue::List(items) => items.get(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    pub fn get_mut(&mut self, key: &str) -> Option<&mut Self> {
        match &mut self.value {
            RecipeValue::Table(entries) => {
                let index = find_entry(entries, key)?;
                Some(&mut entries[index].node)
            }
            RecipeValue::List(items) => items.get_mut(key.parse::<usize>().ok()?),
            _ => None,
        }
    }

    /// Follows a path of keys.
    pub fn descendant<'k>(&self, path: impl IntoIterator<Item = &'k str>) -> Option<&Self> {
        let mut node = self;
        for key in path {
            node = node.get(key)?;
        }
        Some(node)
    }

    pub fn descendant_mut<'k>(
        &mut self,
        path: impl IntoIterator<Item = &'k str>,
    ) -> Option<&mut Self> {
        let mut node = self;
        for key in path {
            node = node.get_mut(key)?;
        }
        Some(node)
    }

    /// Gives the table at a dotted path, or each item if a list is there.
    pub fn tables_at_mut(&mut self, path: &str) -> Vec<&mut Self> {
        match self.descendant_mut(path.split('.')) {
            Some(Self {
                value: RecipeValue::List(items),
                ..
            }) => items.iter_mut().collect(),
            Some(table) => vec![table],
            None => Vec::new(),
        }
    }

    pub fn remove(&mut self, key: &str) {
        match &mut self.value {
            RecipeValue::Table(entries) => entries.retain(|entry| !same_key(&entry.key, key)),
            RecipeValue::List(items) => {
                if let Ok(index) = key.parse::<usize>()
                    && index < items.len()
                {
                    items.remove(index);
                }
            }
            _ => {}
        }
    }

    /// Adds a key to a table, or replaces its value.
    pub fn put(&mut self, key: &str, node: Self) {
        let RecipeValue::Table(entries) = &mut self.value else {
            return;
        };
        match find_entry(entries, key) {
            Some(index) => entries[index].node = node,
            None => entries.push(TableEntry {
                key: key.into(),
                place: node.place.clone(),
                node,
            }),
        }
    }

    /// Gives an error the place of its key, or of the nearest table that was written.
    pub fn locate(&self, error: Error) -> Error {
        // A command with no recipe file has only flags, and none of them caused such an error.
        if error.key().is_empty() && self.place.source.is_flag() {
            return error;
        }
        let mut node = self;
        for key in error.key() {
            match node.get(key) {
                Some(child) => node = child,
                None => return error.at(&node.place),
            }
        }
        // Text with escapes is not in the file as it is in the value, and is marked whole.
        if let Some(bytes) = error.bytes_within()
            && let Some(text) = node.as_text()
            && let Some(offset) = node.place.text().find(text)
        {
            let start = node.place.span.start + offset;
            let span = start + bytes.start..start + bytes.end;
            return error.at(&TextSpan::new(&node.place.source, span));
        }
        error.at(&node.place)
    }
}

/// Tells whether two keys are one, in any case or spelling. `symmetry` is `wallpaper` too.
pub(super) fn same_key(a: &str, b: &str) -> bool {
    let is_symmetry = |key: &str| {
        ["symmetry", "wallpaper"]
            .iter()
            .any(|it| it.eq_ignore_ascii_case(key))
    };
    same_name(a, b) || (is_symmetry(a) && is_symmetry(b))
}

/// Finds a key in a table as it is spelt, or else in another case or spelling.
pub(super) fn find_entry(entries: &[TableEntry], key: &str) -> Option<usize> {
    let exact = entries.iter().position(|entry| entry.key == key);
    exact.or_else(|| entries.iter().position(|entry| same_key(&entry.key, key)))
}

/// Adds an entry to a table. `[Orbit]` and `[orbit.maps]` are one table to us, though two to TOML.
fn add_entry(entries: &mut Vec<TableEntry>, mut entry: TableEntry) {
    let searched = entries.len().min(MAX_MERGED_ENTRIES);
    if let RecipeValue::Table(children) = &mut entry.node.value
        && let Some(index) = find_entry(&entries[..searched], &entry.key)
        && let RecipeValue::Table(earlier) = &mut entries[index].node.value
    {
        for child in children.drain(..) {
            add_entry(earlier, child);
        }
    } else {
        entries.push(entry);
    }
}

fn unusable_number(place: &TextSpan) -> Error {
    let message = format!("`{}` is not a number that can be used", place.text());
    Error::input(message).at(place)
}
