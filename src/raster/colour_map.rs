//! Colour maps, which turn a position from 0 to 1 into a colour.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize};

use crate::drawing::Colour;
use crate::key_types::{NameOrValue, json_schema_for};
use crate::text::{same_name, suggest};

struct BuiltInColourMap {
    name: &'static str,
    about: &'static str,
    /// Evenly spaced colours, as 0xRRGGBB. McBride's map has none, because it is a formula.
    stops: &'static [u32],
}

const BUILT_IN: [BuiltInColourMap; 9] = [
    BuiltInColourMap {
        name: "dusk",
        about: "violet through blue and ivory to rust",
        stops: &[
            0x2a1547, 0x51389c, 0x5b86c4, 0xb4cdd6, 0xf1e7dc, 0xdfa47c, 0xb5524b, 0x5a1a40,
        ],
    },
    BuiltInColourMap {
        name: "ocean",
        about: "deep blue to foam",
        stops: &[0x050d1f, 0x10356b, 0x1677a3, 0x4fc0b8, 0xf0fbe8],
    },
    BuiltInColourMap {
        name: "ember",
        about: "black through plum and orange to cream",
        stops: &[0x07040d, 0x47135c, 0xb32f58, 0xf5822b, 0xfdf3b4],
    },
    BuiltInColourMap {
        name: "aurora",
        about: "night through violet and teal to lime",
        stops: &[0x06080d, 0x3b2482, 0x2774b8, 0x27c4a0, 0xeef98a],
    },
    BuiltInColourMap {
        name: "delft",
        about: "cobalt on white glaze",
        stops: &[0xfbfaf6, 0xa9c4ea, 0x2d5bbb, 0x0e1a52],
    },
    BuiltInColourMap {
        name: "moss",
        about: "forest through ochre to linen",
        stops: &[0x16281f, 0x3d6b45, 0x9aa650, 0xe3b85c, 0xf8f1df],
    },
    BuiltInColourMap {
        name: "mcbride",
        about: "Martin McBride's for King's Dream: dark red through orange to white",
        stops: &[],
    },
    BuiltInColourMap {
        name: "grey",
        about: "black to white",
        stops: &[0x000000, 0xffffff],
    },
    BuiltInColourMap {
        name: "ink",
        about: "white to black",
        stops: &[0xffffff, 0x000000],
    },
];

/// A colour map as a recipe gives it: the name of a built-in one, or a list of colours.
#[derive(Debug, Clone, Serialize)]
#[serde(transparent)]
pub(crate) struct ColourMap(NameOrValue<String, Vec<Colour>>);

json_schema_for!(ColourMap, {"anyOf": [
    {"enum": BUILT_IN.map(|map| map.name)},
    {"type": "array", "items": {"type": "string"}}
]});

impl<'de> Deserialize<'de> for ColourMap {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match NameOrValue::<String, Vec<Colour>>::deserialize(deserializer)? {
            NameOrValue::Named(name) => {
                if let Some(map) = BUILT_IN.iter().find(|map| same_name(map.name, &name)) {
                    return Ok(Self::named(map.name));
                }
                let help = suggest(&name, BUILT_IN.iter().map(|map| map.name));
                Err(D::Error::custom(format!(
                    "there is no colour map called `{name}`; {help}"
                )))
            }
            NameOrValue::Given(colours) if colours.len() < 2 => {
                Err(D::Error::custom("a colour map needs two colours or more"))
            }
            given => Ok(Self(given)),
        }
    }
}

impl ColourMap {
    /// Lists the name and description of each built-in map.
    pub fn built_in_maps() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.iter().map(|map| (map.name, map.about))
    }

    pub(crate) fn named(name: &str) -> Self {
        Self(NameOrValue::Named(name.into()))
    }

    /// Returns the default map for ink, from pale blue for one pass to dark red for the most.
    pub(super) fn heat() -> Self {
        Self(NameOrValue::Given(vec![
            Colour::rgb(150, 186, 222),
            Colour::rgb(60, 160, 150),
            Colour::rgb(240, 190, 50),
            Colour::rgb(220, 60, 40),
            Colour::rgb(70, 0, 40),
        ]))
    }

    /// Returns the colour at a position from 0 to 1, in linear light. Stops are blended in Oklab,
    /// where equal steps look equal.
    pub(crate) fn at(&self, position: f64) -> [f32; 3] {
        let position = position.clamp(0.0, 1.0);
        let stops = self.stops();
        if stops.is_empty() {
            return mcbride_colour(position);
        }
        let intervals = stops.len() - 1;
        let scaled = position * intervals as f64;
        let index = (scaled as usize).min(intervals - 1);
        let fraction = (scaled - index as f64) as f32;
        let from = stops[index].oklab();
        let to = stops[index + 1].oklab();
        let blended = from.lerp_rect(to, fraction);
        blended.convert::<color::LinearSrgb>().components
    }

    fn stops(&self) -> Vec<Colour> {
        let name = match &self.0 {
            NameOrValue::Given(colours) => return colours.clone(),
            NameOrValue::Named(name) => name,
        };
        let Some(map) = BUILT_IN.iter().find(|map| map.name == name) else {
            return Vec::new();
        };
        map.stops.iter().copied().map(colour_from_hex).collect()
    }
}

fn colour_from_hex(code: u32) -> Colour {
    let [_, red, green, blue] = code.to_be_bytes();
    Colour::rgb(red, green, blue)
}

/// In Martin McBride's map, the hue runs over a fifth of the circle while the lightness runs from
/// 20% to 100%. Position 0, which stands for a pixel with no hits, is black.
fn mcbride_colour(position: f64) -> [f32; 3] {
    let hue = 72.0 * position;
    let lightness = if position > 0.0 {
        20.0 + 80.0 * position
    } else {
        0.0
    };
    let colour = color::OpaqueColor::<color::Hsl>::new([hue as f32, 100.0, lightness as f32]);
    colour.convert::<color::LinearSrgb>().components
}
