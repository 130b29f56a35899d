//! `KEY=VALUE` from a flag, applied to a recipe's tree.

use std::path::Path;

use toml::de::DeValue;

use super::syntax::CURLY;
use super::tree::{Entry, Node, Value};
use crate::error::{Error, Result, SourceText, TextSpan};
use crate::text::counted;

const MAX_KEYS: usize = 16;

/// The parts of the key, and the value: TOML if it reads so, else plain text.
pub(super) fn parse(
    flag: &str,
    assignment: &str,
    folder: Option<&Path>,
) -> Result<(Vec<TextSpan>, Node)> {
    let source = SourceText::new(flag, assignment, folder);
    super::syntax::check_length(&source)?;
    let place_of = |part: &str| {
        let start = part.as_ptr().addr() - source.text.as_ptr().addr();
        TextSpan::new(&source, start..start + part.len())
    };
    let malformed = || {
        let error = Error::input(format!("`{assignment}` is not KEY=VALUE"));
        error
            .with_help("write it like `--set orbit.skip=7`")
            .at(&place_of(&source.text))
    };
    let (key, text) = source
        .text
        .split_once('=')
        .map(|(key, text)| (key, text.trim()))
        .ok_or_else(malformed)?;
    // `maps[0].name` is `maps.0.name`.
    let keys: Vec<TextSpan> = key
        .split(['.', '['])
        .map(|part| place_of(part.trim().trim_end_matches(']')))
        .collect();
    if keys.len() > MAX_KEYS || keys.iter().any(|key| key.span.is_empty()) {
        return Err(malformed());
    }
    let place = place_of(text);
    if key.starts_with(CURLY) || (text.starts_with(CURLY) && !key.ends_with("text")) {
        let error = Error::input("this has curly quotes, as a word processor makes");
        return Err(error
            .with_help("type straight ones")
            .at(&place_of(&source.text)));
    }
    let value = match (DeValue::parse(text), text.replace('−', "-").parse::<f64>()) {
        (Ok(value), _) => Node::convert(&value, &source, place.span.start)?,
        // TOML has no `.5` or `007`, but people type them.
        (Err(_), Ok(number)) if number.is_finite() => Node {
            value: Value::Float(number),
            place,
        },
        (Err(_), _) => Node {
            value: Value::Text(text.into()),
            place,
        },
    };
    Ok((keys, value))
}

impl Node {
    pub(super) fn at(&self, keys: &[TextSpan]) -> Option<&Self> {
        keys.iter().try_fold(self, |node, key| node.get(key.text()))
    }

    /// Tables and lists on the way are made as needed. A list grows by the item just past its end.
    pub(super) fn set(&mut self, keys: &[TextSpan], value: Self) -> Result<()> {
        let Some((key, rest)) = keys.split_first() else {
            *self = value;
            return Ok(());
        };
        let index = key.text().parse::<usize>().ok();
        let holds_list = rest
            .first()
            .is_some_and(|next| next.text().parse::<usize>().is_ok());
        let empty = if holds_list {
            Value::List(Vec::new())
        } else {
            Value::Table(Vec::new())
        };
        let fresh = Self {
            value: empty,
            place: key.clone(),
        };
        match (&mut self.value, index) {
            // `[orbit.maps]` is taken for `[[orbit.maps]]`.
            (Value::Table(_), Some(_)) => {
                *self = Self {
                    value: Value::List(vec![self.clone()]),
                    place: self.place.clone(),
                };
                self.set(keys, value)
            }
            (Value::Table(entries), _) => match Self::position(entries, key.text()) {
                Some(i) => entries[i].node.set(rest, value),
                None => entries
                    .push_mut(Entry {
                        key: key.text().into(),
                        place: key.clone(),
                        node: fresh,
                    })
                    .node
                    .set(rest, value),
            },
            (Value::List(items), Some(i)) if i < items.len() => items[i].set(rest, value),
            (Value::List(items), Some(i)) if i == items.len() => {
                items.push_mut(fresh).set(rest, value)
            }
            (Value::List(items), _) => Err(Error::input(format!(
                "this is a list of {}, and has no `{}`",
                counted(items.len(), "item"),
                key.text()
            ))
            .with_help("number its items from 0, as in `orbit.maps.0.params.mu`")
            .at(key)),
            (_, None) => {
                // A plain value gives way to a table, as `metric` does to `metric.minkowski`.
                *self = Self {
                    value: Value::Table(Vec::new()),
                    place: key.clone(),
                };
                self.set(keys, value)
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
        assignments
            .iter()
            .for_each(|assignment| recipe.assign("--set", assignment).unwrap());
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
