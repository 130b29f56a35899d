//! The types of value that the stages' settings share: `"auto"`, a name or a value, a window, and
//! a file's version. A key's range is checked, and written into its schema, here too.

use std::fmt::{self, Display};
use std::marker::PhantomData;
use std::ops::RangeInclusive;

use kurbo::Rect;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema};
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, IntoDeserializer, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::text::{normalise_name, same_name};

/// Gives the JSON Schema of a type that has its own way of being read.
macro_rules! json_schema_for {
    ($kind:ident, $schema:tt) => {
        impl schemars::JsonSchema for $kind {
            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($kind).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                schemars::json_schema!($schema)
            }
        }
    };
}
pub(crate) use json_schema_for;

/// A value, or `"auto"` to have it chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Auto<T> {
    #[default]
    Auto,
    Given(T),
}

impl<T> Auto<T> {
    pub fn given(self) -> Option<T> {
        match self {
            Self::Auto => None,
            Self::Given(value) => Some(value),
        }
    }
}

impl<T: JsonSchema> JsonSchema for Auto<T> {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        format!("auto or {}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({"anyOf": [{"const": "auto"}, generator.subschema_for::<T>()]})
    }
}

impl<T: Serialize> Serialize for Auto<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Auto => serializer.serialize_str("auto"),
            Self::Given(value) => value.serialize(serializer),
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Auto<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct AutoVisitor<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for AutoVisitor<T> {
            type Value = Auto<T>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a number or \"auto\"")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Auto<T>, E> {
                if same_name(text, "auto") {
                    return Ok(Auto::Auto);
                }
                let value: Result<T, E> = T::deserialize(text.into_deserializer());
                // A type that can be written as text, as a length can, has better errors of its own.
                let probe: Result<T, E> = T::deserialize("1".into_deserializer());
                if value.is_err() && probe.is_err() {
                    return Err(E::invalid_value(de::Unexpected::Str(text), &self));
                }
                value.map(Auto::Given)
            }
            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Auto<T>, E> {
                T::deserialize(value.into_deserializer()).map(Auto::Given)
            }
            fn visit_f64<E: de::Error>(self, value: f64) -> Result<Auto<T>, E> {
                T::deserialize(value.into_deserializer()).map(Auto::Given)
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Auto<T>, A::Error> {
                T::deserialize(SeqAccessDeserializer::new(items)).map(Auto::Given)
            }
        }
        deserializer.deserialize_any(AutoVisitor(PhantomData))
    }
}

/// One of a few names, or a value spelt out.
#[derive(Debug, Clone, Serialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum NameOrValue<N, V> {
    Named(N),
    Given(V),
}

impl<'de, N: Deserialize<'de>, V: Deserialize<'de>> Deserialize<'de> for NameOrValue<N, V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrValueVisitor<N, V>(PhantomData<(N, V)>);
        impl<'de, N: Deserialize<'de>, V: Deserialize<'de>> Visitor<'de> for NameOrValueVisitor<N, V> {
            type Value = NameOrValue<N, V>;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a name in quotes, a list or a table")
            }
            fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
                N::deserialize(normalise_name(text).into_deserializer()).map(NameOrValue::Named)
            }
            fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
                self.visit_f64(number as f64)
            }
            fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
                let list_of_one = V::deserialize(vec![number].into_deserializer());
                list_of_one
                    .map(NameOrValue::Given)
                    .map_err(|_: E| E::invalid_type(de::Unexpected::Float(number), &self))
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
                V::deserialize(SeqAccessDeserializer::new(items)).map(NameOrValue::Given)
            }
            fn visit_map<A: de::MapAccess<'de>>(self, entries: A) -> Result<Self::Value, A::Error> {
                V::deserialize(MapAccessDeserializer::new(entries)).map(NameOrValue::Given)
            }
        }
        deserializer.deserialize_any(NameOrValueVisitor(PhantomData))
    }
}

/// Part of a pattern's space, written as `[x0, y0, x1, y1]` or as text with commas.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Window(pub Rect);

json_schema_for!(Window, {
    "type": ["array", "string"],
    "items": {"type": "number"},
    "minItems": 4,
    "maxItems": 4
});

impl Serialize for Window {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        [self.0.x0, self.0.y0, self.0.x1, self.0.y1].serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Window {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged, expecting = "expected four numbers: x0, y0, x1, y1")]
        enum ListOrText {
            List(Vec<f64>),
            Text(String),
        }
        let numbers = match ListOrText::deserialize(deserializer)? {
            ListOrText::List(numbers) => numbers,
            ListOrText::Text(text) => text
                .replace('−', "-")
                .split(',')
                .map(|it| it.trim().parse().unwrap_or(f64::NAN))
                .collect(),
        };
        match numbers[..] {
            [x0, y0, x1, y1] if is_usable_interval(x0, x1) && is_usable_interval(y0, y1) => {
                Ok(Self(Rect::new(x0, y0, x1, y1)))
            }
            _ => Err(de::Error::custom(
                "expected four numbers under 1e15: x0, y0, x1, y1, with x0 below x1 and y0 below y1",
            )),
        }
    }
}

/// Whether the ends are in order, and far enough apart for `f64` to tell the points between them.
fn is_usable_interval(from: f64, to: f64) -> bool {
    let width = to - from;
    from < to && width.max(from.abs()) < 1e15 && width > 1e-15 * to.abs().max(1e-80)
}

/// The format version of a recipe, style or device file.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub(crate) struct Version(pub u32);

impl Default for Version {
    fn default() -> Self {
        Self(1)
    }
}

/// Writes a key's range into its schema: `#[schemars(transform = schema_range(STEPS_RANGE))]`.
///
/// Every number that the key may hold gets the bounds, be it one of the key's forms or an item of
/// its list. The range must hold whatever the other keys are, or an editor would mark a good file.
pub(crate) fn schema_range<T: Serialize>(range: RangeInclusive<T>) -> impl Transform {
    RecursiveTransform(move |schema: &mut Schema| {
        let is_numeric = |name: &Value| name == "number" || name == "integer";
        let takes_numbers = match schema.get("type") {
            Some(Value::Array(names)) => names.iter().any(is_numeric),
            Some(name) => is_numeric(name),
            None => false,
        };
        if takes_numbers {
            schema.insert("minimum".into(), json!(range.start()));
            schema.insert("maximum".into(), json!(range.end()));
        }
    })
}

/// Refuses a value outside its range, naming the key.
pub(crate) fn in_range<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<()> {
    if range.contains(&value) {
        return Ok(());
    }
    let message = format!("`{key}` is {value}, which is out of range");
    let help = format!("give a value from {} to {}", range.start(), range.end());
    Err(Error::input(message).with_help(help).under(key))
}
