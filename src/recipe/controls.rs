//! A recipe's keys as controls, by its schema. A range may hang on other keys, so it is learnt from the checks.

use std::sync::LazyLock;

use serde::Serialize;
use serde_json::Value;

use super::Recipe;
use super::schema::{self, forms};
use crate::error::{Error, Result};
use crate::text::normalise_name;

static SCHEMA: LazyLock<Value> = LazyLock::new(schema::recipe);
/// Only so many numbers get a range, since each costs a check of the whole recipe.
const MAX_RANGES: usize = 120;

#[derive(Debug, Clone, Serialize)]
pub(crate) struct Control {
    /// As `--set` takes it.
    pub key: String,
    /// Null if it is not set.
    pub value: Value,
    about: &'static str,
    /// The JSON types that it takes besides its choices.
    types: Vec<&'static str>,
    choices: Vec<&'static str>,
    range: Option<[f64; 2]>,
}

/// A schema's keyword that holds one name or a list of them.
fn names(keyword: &'static Value) -> impl Iterator<Item = &'static str> {
    keyword
        .as_array()
        .into_iter()
        .flatten()
        .chain([keyword])
        .filter_map(Value::as_str)
}

fn collect(
    key: String,
    value: &Value,
    schema: &'static Value,
    about: &'static str,
    found: &mut Vec<Control>,
) {
    let under = |part: &str| {
        if key.is_empty() {
            part.into()
        } else {
            format!("{key}.{part}")
        }
    };
    let (forms, about) = (
        forms(schema),
        schema["description"].as_str().unwrap_or(about),
    );
    let keyword = |name: &str| {
        forms
            .iter()
            .map(|form| &form[name])
            .find(|it| it.is_object())
            .unwrap_or(&Value::Null)
    };
    match (value, keyword("properties")) {
        (Value::Object(_), Value::Object(known)) => {
            let ours = known
                .iter()
                .filter(|(name, _)| normalise_name(name) == **name);
            ours.for_each(|(name, schema)| {
                collect(under(name), &value[name], schema, about, found)
            });
        }
        (Value::Object(own), _) => {
            own.iter().for_each(|(name, value)| {
                collect(
                    under(name),
                    value,
                    keyword("additionalProperties"),
                    about,
                    found,
                )
            });
        }
        (Value::Array(items), _) => {
            (0..).zip(items).for_each(|(i, item)| {
                collect(under(&i.to_string()), item, keyword("items"), about, found)
            });
        }
        _ => {
            let open = forms
                .iter()
                .filter(|form| form["enum"].is_null() && form["const"].is_null());
            let types: Vec<_> = open
                .flat_map(|form| names(&form["type"]))
                .filter(|&it| it != "object" && it != "array")
                .collect();
            let choices: Vec<_> = forms
                .iter()
                .flat_map(|form| ["enum", "const", "examples"].map(|it| &form[it]))
                .flat_map(names)
                .collect();
            if !(types.is_empty() && choices.is_empty()) {
                found.push(Control {
                    key,
                    value: value.clone(),
                    about,
                    types,
                    choices,
                    range: None,
                });
            }
        }
    }
}

impl Recipe {
    fn all_keys(&self) -> Result<Vec<Control>> {
        let tree = self.with_settings(|settings| {
            serde_json::to_value(settings).map_err(|cause| Error::system(cause.to_string()))
        })?;
        let mut found = Vec::new();
        collect(String::new(), &tree, &SCHEMA, "", &mut found);
        Ok(found)
    }

    /// Every key that has a value, once the defaults are written in.
    pub(crate) fn keys(&self) -> Result<Vec<Control>> {
        Ok(self
            .all_keys()?
            .into_iter()
            .filter(|it| !it.value.is_null())
            .collect())
    }

    /// The same with their ranges, and the other keys of the tables that the recipe has.
    pub(crate) fn controls(&self) -> Result<Vec<Control>> {
        let mut controls = self.all_keys()?;
        for control in controls
            .iter_mut()
            .filter(|it| it.value.is_number())
            .take(MAX_RANGES)
        {
            let mut probe = self.clone();
            let refusal = probe
                .set(&control.key, "4000000000")
                .and_then(|()| probe.with_settings(|_| Ok(())))
                .err();
            control.range = refusal.and_then(|error| error.allowed());
        }
        Ok(controls)
    }
}
