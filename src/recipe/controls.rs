//! A recipe's keys, each with what the schema says of it: its label, unit, help, types, choices and range.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::Serialize;
use serde_json::Value;

use super::schema::{self, alternatives};
use super::{Recipe, RecipeSettings};
use crate::error::{Error, Result};
use crate::source::ResolvedKeys;
use crate::text::normalise_name;

static SCHEMA: LazyLock<Value> = LazyLock::new(schema::recipe);

/// What the studio needs to show one key as a slider, a menu or a box.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct KeyControl {
    /// The key is spelt as `--set` takes it.
    pub key: String,
    /// The value is null if the key is not set.
    pub value: Value,
    #[serde(flatten)]
    wording: KeyWording,
    /// What holds while the key is not set, if that does not depend on other keys.
    default: &'static Value,
    /// The JSON types that the key takes besides its choices.
    types: Vec<&'static str>,
    choices: Vec<&'static str>,
    /// The least and the greatest number that the key takes.
    pub range: Option<[f64; 2]>,
}

/// How a key is put to the user. An item of a list of numbers has the words of its list.
#[derive(Debug, Clone, Copy, Default, Serialize)]
struct KeyWording {
    /// Without a label, the key's own name will do.
    label: Option<&'static str>,
    /// The name of an item within its list, such as "width".
    item: Option<&'static str>,
    about: &'static str,
    unit: Option<&'static str>,
    /// Whether the key is one of the few that most users want.
    common: bool,
}

impl KeyWording {
    fn of(schema: &'static Value, parent: Self) -> Self {
        let mut units = alternatives(schema).into_iter().map(|form| &form["x-unit"]);
        Self {
            label: schema["title"].as_str().or(parent.label),
            item: parent.item,
            about: schema["description"].as_str().unwrap_or(parent.about),
            unit: schema["x-unit"]
                .as_str()
                .or(units.find_map(Value::as_str))
                .or(parent.unit),
            common: schema["x-common"].as_bool().unwrap_or(parent.common),
        }
    }
}

impl Recipe {
    /// Lists every key that has a value, once the defaults are written in.
    pub(crate) fn keys(&self) -> Result<ResolvedKeys> {
        let mut keys = ResolvedKeys::default();
        for control in self.with_settings(RecipeSettings::controls)? {
            if !control.value.is_null() {
                keys.push(control.key, control.value);
            }
        }
        Ok(keys)
    }
}

impl RecipeSettings {
    /// Lists every key of the tables that the recipe has, whether it is set or not.
    pub fn controls(&self) -> Result<Vec<KeyControl>> {
        Ok(self.controls_of(&self.to_json()?))
    }

    /// Also lists the keys of the tables that setting one of those keys would add.
    pub fn controls_with_absent_tables(&self) -> Result<Vec<KeyControl>> {
        let mut tree = self.to_json()?;
        let add_table = |table: &mut Value| {
            if table.is_null() {
                *table = Value::Object(serde_json::Map::new());
            }
        };
        for key in ["laser", "ceramic", "frame"] {
            add_table(&mut tree[key]);
        }
        add_table(&mut tree["style"]["hatch"]);
        if let Some(Value::Array(parts)) = tree.get_mut("parts") {
            for part in parts {
                add_table(&mut part["frame"]);
            }
        }
        Ok(self.controls_of(&tree))
    }

    fn to_json(&self) -> Result<Value> {
        serde_json::to_value(self).map_err(|cause| Error::system(cause.to_string()))
    }

    fn controls_of(&self, tree: &Value) -> Vec<KeyControl> {
        let mut controls = Vec::new();
        collect("", tree, &SCHEMA, KeyWording::default(), &mut controls);
        for control in &mut controls {
            if let Some(range) = self.dependent_range(&control.key) {
                control.range = Some([*range.start(), *range.end()]);
            }
        }
        controls
    }

    /// Gives a key's range where the other keys make it narrower than the schema says.
    fn dependent_range(&self, key: &str) -> Option<RangeInclusive<f64>> {
        if key == "page.margin" {
            let (least, greatest) = self.page.margin_range().into_inner();
            return Some(least.0..=greatest.0);
        }
        let (part, own_key) = self.part_of_key(key)?;
        if own_key == "ceramic.bleed" && part.frame.is_none() {
            return Some(0.0..=self.page.margin.narrowest());
        }
        part.source?.dependent_range(own_key)
    }
}

/// Walks a value and its schema together. A key with no description has that of its parent.
fn collect(
    key: &str,
    value: &Value,
    schema: &'static Value,
    parent: KeyWording,
    controls: &mut Vec<KeyControl>,
) {
    let forms = alternatives(schema);
    let wording = KeyWording::of(schema, parent);
    let of_table = KeyWording {
        about: wording.about,
        ..KeyWording::default()
    };
    match value {
        Value::Object(entries) => {
            if let Value::Object(properties) = subschema(&forms, "properties") {
                for (name, property) in properties {
                    // The schema lists a key's American spelling too.
                    if normalise_name(name) == *name {
                        collect(
                            &child_key(key, name),
                            &value[name],
                            property,
                            of_table,
                            controls,
                        );
                    }
                }
            } else {
                let property = subschema(&forms, "additionalProperties");
                let of_entry = KeyWording {
                    label: None,
                    ..wording
                };
                for (name, value) in entries {
                    collect(&child_key(key, name), value, property, of_entry, controls);
                }
            }
        }
        Value::Array(items) => {
            let item_schema = subschema(&forms, "items");
            for (index, item) in items.iter().enumerate() {
                let key = child_key(key, &index.to_string());
                let name = schema["x-items"][index].as_str();
                collect(
                    &key,
                    item,
                    item_schema,
                    KeyWording {
                        item: name,
                        ..wording
                    },
                    controls,
                );
            }
        }
        _ => {
            let control = control(key, value, schema, wording);
            if !control.types.is_empty() || !control.choices.is_empty() {
                controls.push(control);
            }
        }
    }
}

fn control(key: &str, value: &Value, schema: &'static Value, wording: KeyWording) -> KeyControl {
    let mut types = Vec::new();
    let mut choices = Vec::new();
    let mut range = None;
    for form in alternatives(schema) {
        if form["enum"].is_null() && form["const"].is_null() {
            types.extend(names(&form["type"]));
        }
        for keyword in ["enum", "const", "examples"] {
            choices.extend(names(&form[keyword]));
        }
        if let Some(least) = form["minimum"].as_f64()
            && let Some(greatest) = form["maximum"].as_f64()
        {
            range = Some([least, greatest]);
        }
    }
    types.retain(|&name| name != "object" && name != "array");
    KeyControl {
        key: key.into(),
        value: value.clone(),
        wording,
        default: &schema["default"],
        types,
        choices,
        range,
    }
}

fn child_key(parent: &str, name: &str) -> String {
    if parent.is_empty() {
        name.into()
    } else {
        format!("{parent}.{name}")
    }
}

/// Finds the first of a value's forms that has a schema under `keyword`, or else gives null.
fn subschema(forms: &[&'static Value], keyword: &str) -> &'static Value {
    for &form in forms {
        if form[keyword].is_object() {
            return &form[keyword];
        }
    }
    &Value::Null
}

/// Reads a keyword of a schema that holds one name or a list of them.
fn names(keyword: &'static Value) -> Vec<&'static str> {
    match keyword {
        Value::String(name) => vec![name],
        Value::Array(names) => names.iter().filter_map(Value::as_str).collect(),
        _ => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::Monitor;
    use crate::recipe::Catalogue;

    /// Lists the examples as the studio holds them, with their defaults written in.
    fn examples() -> Vec<(&'static str, Recipe)> {
        let mut examples = Vec::new();
        for (name, _) in Catalogue::EXAMPLES.entries() {
            let resolved = Recipe::open(name).unwrap().to_toml().unwrap();
            examples.push((name, resolved.parse().unwrap()));
        }
        examples
    }

    fn numeric_controls(recipe: &Recipe) -> Vec<KeyControl> {
        let mut controls = recipe.with_settings(RecipeSettings::controls).unwrap();
        controls.retain(|it| it.types.contains(&"number") || it.types.contains(&"integer"));
        controls
    }

    fn with_value(recipe: &Recipe, key: &str, value: f64) -> Recipe {
        let mut changed = recipe.clone();
        changed.set(key, &value.to_string()).unwrap();
        changed
    }

    /// The keys of `[wallpaper]` and `[ceramic]` are checked only as the page is laid out.
    fn lay_out(settings: &RecipeSettings) -> Result<()> {
        for part in settings.parts()? {
            part.copies(&Monitor::default())?;
        }
        Ok(())
    }

    #[test]
    fn a_value_just_beyond_a_range_is_refused() {
        let mut ranges = 0;
        for (name, recipe) in examples() {
            for control in numeric_controls(&recipe) {
                let Some([least, greatest]) = control.range else {
                    continue;
                };
                ranges += 1;
                let is_whole = control.types.contains(&"integer");
                let step = |end: f64| {
                    if is_whole {
                        1.0
                    } else {
                        1e-9 * end.abs().max(1.0)
                    }
                };
                let key = &control.key;
                for value in [least - step(least), greatest + step(greatest)] {
                    let changed = with_value(&recipe, key, value);
                    if changed.with_settings(lay_out).is_ok() {
                        // A laser's `min_web` takes the place of a narrower gap.
                        let used = changed.keys().unwrap().number(key).unwrap();
                        assert!(
                            (least..=greatest).contains(&used),
                            "{name} takes {key} = {value}"
                        );
                    }
                }
            }
        }
        assert!(ranges > 0);
    }

    #[test]
    fn a_key_that_finds_a_huge_value_out_of_range_has_a_range() {
        for (name, recipe) in examples() {
            for control in numeric_controls(&recipe) {
                let key = &control.key;
                if control.range.is_some() {
                    continue;
                }
                if let Err(error) = with_value(&recipe, key, 4e9).check() {
                    let is_out_of_range = error.to_string().contains("which is out of range");
                    assert!(!is_out_of_range, "{key} of {name} has no range: {error}");
                }
            }
        }
    }
}
