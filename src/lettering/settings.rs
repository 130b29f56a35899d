//! The values of a `font` key and an `align` key.

use schemars::JsonSchema;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::key_types::json_schema_for;
use crate::text::same_name;

/// A recipe's `font`.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FontSetting {
    #[default]
    Stroke,
    Outline,
    #[serde(untagged)]
    File(FontTable),
}

/// Where a text uses the font, `file` has become `name` and `outlines` by the time this is read.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct FontTable {
    file: Option<String>,
    index: Option<u32>,
    pub(super) name: Option<String>,
    pub(super) outlines: Option<String>,
}

json_schema_for!(FontSetting, {
    "anyOf": [
        {"type": "string", "examples": ["stroke", "outline"]},
        {
            "type": "object",
            "properties": {
                "file": {"type": "string", "description": "A TTF, OTF or TTC file."},
                "index": {"type": "integer", "description": "Which font of a TTC file, from 0."},
                "name": {"type": "string", "description": "What messages call it."},
                "outlines": {"type": "string", "description": "The glyphs, as orbiform saves them."}
            }
        }
    ]
});

impl FontSetting {
    /// Returns the bundled font of this name. Any other name is a file's.
    pub fn built_in(name: &str) -> Option<Self> {
        if same_name(name, "stroke") {
            Some(Self::Stroke)
        } else if same_name(name, "outline") {
            Some(Self::Outline)
        } else {
            None
        }
    }
}

impl<'de> Deserialize<'de> for FontSetting {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct FontVisitor;
        impl<'de> Visitor<'de> for FontVisitor {
            type Value = FontSetting;

            fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str("\"stroke\", \"outline\" or a font file's path")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<FontSetting, E> {
                let file = FontSetting::File(FontTable {
                    file: Some(name.into()),
                    ..FontTable::default()
                });
                Ok(FontSetting::built_in(name).unwrap_or(file))
            }

            fn visit_map<A: MapAccess<'de>>(self, entries: A) -> Result<FontSetting, A::Error> {
                FontTable::deserialize(MapAccessDeserializer::new(entries)).map(FontSetting::File)
            }
        }
        deserializer.deserialize_any(FontVisitor)
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Align {
    Left,
    #[default]
    Centre,
    Right,
}

impl Align {
    /// Returns the share of the spare width that lies to the left of a line.
    pub fn share(self) -> f64 {
        match self {
            Self::Left => 0.0,
            Self::Centre => 0.5,
            Self::Right => 1.0,
        }
    }
}
