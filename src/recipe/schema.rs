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
    widen_names(&mut schema["properties"]);
    widen_names(&mut schema["properties"]["parts"]["items"]["properties"]);
    schema
}

/// Adds the forms that a recipe's or a part's keys may take before they are checked.
fn widen_names(properties: &mut Value) {
    // The type of `style` is a table, but a name or path is read into one.
    let mut as_table = properties["style"].take();
    let about = as_table
        .as_object_mut()
        .and_then(|table| table.remove("description"));
    let names: Vec<&str> = Catalogue::STYLES.entries().map(|(name, _)| name).collect();
    let as_name = json!({"type": "string", "examples": names});
    properties["style"] = json!({"description": about, "anyOf": [as_name, as_table]});
    properties["symmetry"] = properties["wallpaper"].clone();
}

pub(crate) fn style() -> Value {
    schema_of::<Style>("orbiform style")
}

pub(crate) fn device() -> Value {
    schema_of::<DeviceSettings>("orbiform device")
}

/// Writes draft 7 with no references, which every editor reads.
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
            properties.insert(american_spelling(&name), property);
        }
        keys.insert("additionalProperties".into(), false.into());
    }
    if let Some(Value::Array(required)) = keys.get_mut("required") {
        required.retain(|name| {
            name.as_str()
                .is_some_and(|name| name == american_spelling(name))
        });
    }
}

fn american_spelling(name: &str) -> String {
    name.replace("colour", "color").replace("centre", "center")
}

/// Lists the schemas of the forms that a value may take.
pub(super) fn alternatives(schema: &Value) -> Vec<&Value> {
    for keyword in ["anyOf", "oneOf", "allOf"] {
        if let Some(forms) = schema[keyword].as_array() {
            return forms.iter().flat_map(alternatives).collect();
        }
    }
    vec![schema]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_described(schema: &Value) {
        for form in alternatives(schema) {
            if let Some(properties) = form["properties"].as_object() {
                for (name, property) in properties {
                    let is_described =
                        property["description"].is_string() || form["description"].is_string();
                    assert!(is_described, "`{name}` has no description");
                    assert_described(property);
                }
            }
            if form["items"].is_object() {
                assert_described(&form["items"]);
            }
        }
    }

    #[test]
    fn every_key_is_described() {
        for schema in [recipe(), style(), device()] {
            assert_described(&schema);
        }
    }
}
