//! `KEY=VALUE` from a flag, applied to a recipe's tree.

use std::path::Path;

use toml::de::DeValue;

use super::syntax::{self, CURLY_QUOTES};
use super::tree::{RecipeNode, RecipeValue, TableEntry, find_entry};
use crate::error::{Error, Result, SourceText, TextSpan};
use crate::text::{counted, same_name};

/// No key lies deeper, and `set` calls itself once for each level.
const MAX_PATH_LENGTH: usize = 16;

/// Splits an assignment into the path of its key, and its value.
pub(super) fn parse(
    flag: &str,
    assignment: &str,
    folder: Option<&Path>,
) -> Result<(Vec<TextSpan>, RecipeNode)> {
    let source = SourceText::new(flag, assignment, folder);
    syntax::check_length(&source)?;
    let place_of = |slice: &str| {
        let start = slice.as_ptr().addr() - source.text.as_ptr().addr();
        TextSpan::new(&source, start..start + slice.len())
    };
    let whole = place_of(&source.text);
    let malformed = || {
        Error::input(format!("`{assignment}` is not KEY=VALUE"))
            .with_help("write it like `--set orbit.skip=7`")
            .at(&whole)
    };

    let (key, value) = source.text.split_once('=').ok_or_else(malformed)?;
    let value = value.trim();
    // `maps[0].name` means `maps.0.name`, and a part may be quoted as in TOML.
    let path: Vec<TextSpan> = key
        .split(['.', '['])
        .map(|part| place_of(part.trim().trim_end_matches(']').trim_matches('"')))
        .collect();
    if path.len() > MAX_PATH_LENGTH || path.iter().any(|part| part.span.is_empty()) {
        return Err(malformed());
    }
    // A motif's letters may well begin with a curly quote.
    if key.starts_with(CURLY_QUOTES) || (value.starts_with(CURLY_QUOTES) && !key.ends_with("text"))
    {
        return Err(
            Error::input("this has curly quotes, as a word processor makes")
                .with_help("type straight ones")
                .at(&whole),
        );
    }
    Ok((path, parse_value(&place_of(value))?))
}

/// Reads a value as TOML if it can, or else as a number or as plain text.
fn parse_value(place: &TextSpan) -> Result<RecipeNode> {
    let text = place.text();
    if let Ok(parsed) = DeValue::parse(text) {
        return RecipeNode::from_toml(&parsed, &place.source, place.span.start);
    }
    // TOML has no `.5` or `007`, but people type them.
    let value = match text.replace('−', "-").parse::<f64>() {
        Ok(number) if number.is_finite() => RecipeValue::Float(number),
        _ => RecipeValue::Text(text.into()),
    };
    Ok(RecipeNode::new(value, place))
}

/// Reads a key as a list's index. The keys of `laser.jobs` are colours, which may be all digits.
fn as_index(parent: &str, key: &TextSpan) -> Option<usize> {
    if same_name(parent, "jobs") {
        return None;
    }
    key.text().parse().ok()
}

impl RecipeNode {
    /// Puts a value at a path. Tables and lists on the way are made as needed, and a list grows by
    /// the item just past its end.
    pub(super) fn set(&mut self, path: &[TextSpan], value: Self) -> Result<()> {
        self.set_within("", path, value)
    }

    /// `own_key` is the key that led to this node.
    fn set_within(&mut self, own_key: &str, path: &[TextSpan], value: Self) -> Result<()> {
        let Some((key, rest)) = path.split_first() else {
            *self = value;
            return Ok(());
        };
        let empty = match rest.first().and_then(|next| as_index(key.text(), next)) {
            Some(_) => RecipeValue::List(Vec::new()),
            None => RecipeValue::Table(Vec::new()),
        };
        let new_child = Self::new(empty, key);

        match (&mut self.value, as_index(own_key, key)) {
            (RecipeValue::Table(_), Some(_)) => {
                // `[orbit.maps]` is taken for `[[orbit.maps]]`.
                *self = Self::new(RecipeValue::List(vec![self.clone()]), &self.place);
                self.set_within(own_key, path, value)
            }
            (RecipeValue::Table(entries), None) => {
                let entry = match find_entry(entries, key.text()) {
                    Some(index) => &mut entries[index],
                    None => entries.push_mut(TableEntry {
                        key: key.text().into(),
                        place: key.clone(),
                        node: new_child,
                    }),
                };
                entry.node.set_within(key.text(), rest, value)
            }
            (RecipeValue::List(items), Some(index)) if index <= items.len() => {
                if index == items.len() {
                    items.push(new_child);
                }
                items[index].set_within(key.text(), rest, value)
            }
            (RecipeValue::List(items), _) => {
                let length = counted(items.len(), "item");
                let message = format!("this is a list of {length}, and has no `{}`", key.text());
                Err(Error::input(message)
                    .with_help("number its items from 0, as in `orbit.maps.0.params.mu`")
                    .at(key))
            }
            (_, None) => {
                // A plain value is replaced by a table, as `metric` is by `metric.minkowski`.
                *self = Self::new(RecipeValue::Table(Vec::new()), key);
                self.set_within(own_key, path, value)
            }
            (_, Some(_)) => Err(Error::input("this is one value, not a list")
                .with_help("set it whole")
                .at(key)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::geometry::testing::seeded;
    use crate::recipe::Recipe;

    fn resolved(assignments: &[&str]) -> toml::Table {
        let mut recipe = Recipe::open("star").unwrap();
        for assignment in assignments {
            recipe.assign("--set", assignment).unwrap();
        }
        recipe.to_toml().unwrap().parse().unwrap()
    }

    #[test]
    fn any_key_can_be_set() {
        let recipe = resolved(&[
            "orbit.maps.0.params.mu=.6",
            "orbit.maps[1].name = Hénon",
            "Orbit.Start=[1, 2]",
            "orbit.metric.minkowski=3",
            "page.size=10x20cm",
            "style=outline",
            "style.width=1mm",
        ]);
        assert_eq!(
            recipe["orbit"]["maps"][0]["params"]["mu"].as_float(),
            Some(0.6)
        );
        assert_eq!(recipe["orbit"]["maps"][1]["name"].as_str(), Some("henon"));
        assert_eq!(recipe["orbit"]["start"][1].as_float(), Some(2.0));
        assert_eq!(recipe["orbit"]["metric"]["minkowski"].as_float(), Some(3.0));
        assert_eq!(recipe["page"]["size"].as_str(), Some("100x200mm"));
        assert_eq!(recipe["style"]["width"].as_float(), Some(1.0));
        assert_eq!(recipe["style"]["pens"][0]["name"].as_str(), Some("black"));
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn any_override_gives_a_recipe_that_reads_back_or_an_error_with_a_place(
            key in "(orbit|page|style|plot|seed)(\\.(maps|start|skip|size|margin|pens|params|name|0|1|9|é|)){0,3}",
            value in "(-?[0-9]{1,3}(\\.5|e30|mm)?|auto|true|\\[1, ?2\\]|\\{\\}|\\PC{0,4})",
        ) {
            let mut recipe = Recipe::open("star").unwrap();
            match recipe.set(&key, &value).and_then(|()| recipe.to_toml()) {
                Ok(text) => prop_assert_eq!(text.parse::<Recipe>().unwrap().to_toml().unwrap(), text),
                Err(error) => prop_assert!(error.place().is_some(), "{}", error),
            }
        }
    }
}
