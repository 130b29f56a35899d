//! JSON Schemas of recipes, styles and devices, made from the settings' own types and comments.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema};
use serde_json::{Value, json};

use super::{Catalogue, RecipeSettings};
use crate::device::DeviceSettings;
use crate::style::Style;

pub(crate) fn recipe() -> Value {
    let mut schema = schema_of::<RecipeSettings>("orbiform recipe");
    let (mut table, names) = (
        schema["properties"]["style"].take(),
        Catalogue::STYLES.entries().map(|(name, _)| name),
    );
    let about = table
        .as_object_mut()
        .and_then(|table| table.remove("description"));
    let named = json!({"type": "string", "examples": names.collect::<Vec<_>>()});
    schema["properties"]["style"] = json!({"description": about, "anyOf": [named, table]});
    schema
}

pub(crate) fn style() -> Value {
    schema_of::<Style>("orbiform style")
}

pub(crate) fn device() -> Value {
    schema_of::<DeviceSettings>("orbiform device")
}

/// Draft 7 with no references, which every editor reads.
fn schema_of<T: JsonSchema>(title: &str) -> Value {
    let mut schema = SchemaSettings::draft07()
        .with(|it| it.inline_subschemas = true)
        .into_generator()
        .into_root_schema_for::<T>();
    RecursiveTransform(for_toml).transform(&mut schema);
    schema.remove("description");
    schema.insert("title".into(), title.into());
    schema.to_value()
}

/// TOML has no null, an unknown key is an error, and a key may be spelt the American way.
fn for_toml(schema: &mut Schema) {
    let Some(keys) = schema.as_object_mut() else {
        return;
    };
    keys.retain(|key, value| {
        key != "format" && !(key == "default" && (value.is_null() || value.is_object()))
    });
    for list in ["type", "enum", "anyOf"] {
        if let Some(Value::Array(items)) = keys.get_mut(list) {
            items.retain(|item| !item.is_null() && item != "null" && item["type"] != "null");
        }
    }
    if let Some(Value::Object(properties)) = keys.get_mut("properties") {
        for (name, property) in properties.clone() {
            properties.insert(american(&name), property);
        }
        keys.insert("additionalProperties".into(), false.into());
    }
    if let Some(Value::Array(required)) = keys.get_mut("required") {
        required.retain(|name| name.as_str().is_some_and(|name| name == american(name)));
    }
}

fn american(name: &str) -> String {
    name.replace("colour", "color").replace("centre", "center")
}

/// The forms that a value may take.
pub(super) fn forms(schema: &Value) -> Vec<&Value> {
    let others = ["anyOf", "oneOf", "allOf"]
        .into_iter()
        .find_map(|key| schema[key].as_array());
    others.map_or_else(
        || vec![schema],
        |others| others.iter().flat_map(forms).collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn undescribed(schema: &Value, found: &mut Vec<String>) {
        for form in forms(schema).into_iter().filter(|form| form.is_object()) {
            for (name, key) in form["properties"].as_object().into_iter().flatten() {
                found.extend(
                    (key["description"].is_null() && form["description"].is_null())
                        .then(|| name.clone()),
                );
                undescribed(key, found);
            }
            undescribed(&form["items"], found);
        }
    }

    #[test]
    fn every_key_is_described() {
        let mut found = Vec::new();
        [recipe(), style(), device()]
            .iter()
            .for_each(|schema| undescribed(schema, &mut found));
        assert_eq!(found, [""; 0]);
    }
}
