//! Colour maps.

use serde::{Deserialize, Deserializer, Serialize};

use crate::drawing::Colour;
use crate::key_types::{NameOrValue, json_schema_for};
use crate::text::{same_name, suggest};

/// Each map's name, what it is, and its colours at even distances.
const MAPS: [(&str, &str, &[u32]); 9] = [
    (
        "dusk",
        "violet through blue and ivory to rust",
        &[
            0x2a1547, 0x51389c, 0x5b86c4, 0xb4cdd6, 0xf1e7dc, 0xdfa47c, 0xb5524b, 0x5a1a40,
        ],
    ),
    (
        "ocean",
        "deep blue to foam",
        &[0x050d1f, 0x10356b, 0x1677a3, 0x4fc0b8, 0xf0fbe8],
    ),
    (
        "ember",
        "black through plum and orange to cream",
        &[0x07040d, 0x47135c, 0xb32f58, 0xf5822b, 0xfdf3b4],
    ),
    (
        "aurora",
        "night through violet and teal to lime",
        &[0x06080d, 0x3b2482, 0x2774b8, 0x27c4a0, 0xeef98a],
    ),
    (
        "delft",
        "cobalt on white glaze",
        &[0xfbfaf6, 0xa9c4ea, 0x2d5bbb, 0x0e1a52],
    ),
    (
        "moss",
        "forest through ochre to linen",
        &[0x16281f, 0x3d6b45, 0x9aa650, 0xe3b85c, 0xf8f1df],
    ),
    (
        "mcbride",
        "Martin McBride's for King's Dream: dark red through orange to white",
        &[],
    ),
    ("grey", "black to white", &[0x000000, 0xffffff]),
    ("ink", "white to black", &[0xffffff, 0x000000]),
];

/// A name, or a list of colours.
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub(crate) struct ColourMap(NameOrValue<String, Vec<Colour>>);

json_schema_for!(ColourMap, {"anyOf": [{"enum": MAPS.map(|map| map.0)}, {"type": "array", "items": {"type": "string"}}]});

impl<'de> Deserialize<'de> for ColourMap {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fault = match NameOrValue::<String, Vec<Colour>>::deserialize(deserializer)? {
            NameOrValue::Named(name) => match MAPS.iter().find(|map| same_name(map.0, &name)) {
                Some(map) => return Ok(Self::named(map.0)),
                None => {
                    format!(
                        "there is no colour map called `{name}`; {}",
                        suggest(&name, MAPS.iter().map(|map| map.0))
                    )
                }
            },
            NameOrValue::Given(colours) if colours.len() < 2 => {
                "a colour map needs two colours or more".into()
            }
            given => return Ok(Self(given)),
        };
        Err(serde::de::Error::custom(fault))
    }
}

impl ColourMap {
    pub fn entries() -> impl Iterator<Item = (&'static str, &'static str)> {
        MAPS.iter().map(|&(name, about, _)| (name, about))
    }

    pub(crate) fn named(name: &str) -> Self {
        Self(NameOrValue::Named(name.into()))
    }

    /// From one pass of the pen to the most.
    pub(crate) fn heat() -> Self {
        let stops = [
            [150, 186, 222],
            [60, 160, 150],
            [240, 190, 50],
            [220, 60, 40],
            [70, 0, 40],
        ];
        Self(NameOrValue::Given(stops.map(Colour).into()))
    }

    /// The colour at a share of the way, in linear light. Stops are blended in Oklab.
    pub(crate) fn at(&self, share: f64) -> [f32; 3] {
        let share = share.clamp(0.0, 1.0);
        let stops: Vec<Colour> = match &self.0 {
            NameOrValue::Given(colours) => colours.clone(),
            NameOrValue::Named(name) => {
                let codes = MAPS
                    .iter()
                    .filter(|map| map.0 == name)
                    .flat_map(|map| map.2);
                codes
                    .map(|code| code.to_be_bytes())
                    .map(|[_, r, g, b]| Colour::rgb(r, g, b))
                    .collect()
            }
        };
        let Some(spans) = stops.len().checked_sub(1) else {
            // His hue runs over a fifth of the circle as the lightness runs from 0.2 to 1, and no hits are black.
            let hsl = [
                72.0 * share,
                100.0,
                if share > 0.0 {
                    20.0 + 80.0 * share
                } else {
                    0.0
                },
            ]
            .map(|part| part as f32);
            return color::OpaqueColor::<color::Hsl>::new(hsl)
                .convert::<color::LinearSrgb>()
                .components;
        };
        let span = ((share * spans as f64) as usize).min(spans - 1);
        let mixed = stops[span].oklab().lerp_rect(
            stops[span + 1].oklab(),
            (share * spans as f64 - span as f64) as f32,
        );
        mixed.convert::<color::LinearSrgb>().components
    }
}
