//! How a fill's motifs are turned and mirrored.

use std::fmt;
use std::ops::RangeInclusive;

use kurbo::{Affine, Point, Rect};
use schemars::JsonSchema;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::error::{Error, Result, UnderKey};
use crate::formula::{Formula, Graph, Tape};
use crate::geometry::portable_rotation;
use crate::key_types::{NameOrValue, in_range};
use crate::random::Random;

pub(super) const ROTATION_RANGE: RangeInclusive<f64> = -3600.0..=3600.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum NamedRotation {
    Fixed,
    Random,
}

#[derive(Debug, Clone, Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum GivenRotation {
    /// Angles in degrees, which are used in turn.
    InTurn(Vec<f64>),
    Direction(Direction),
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Direction {
    /// The least of the random angles.
    from: f64,
    /// The greatest of the random angles.
    to: f64,
    /// A formula for an angle in radians, to which those are added. Its x and y run from −1 to 1.
    along: Option<String>,
}

pub(super) type RotationSetting = NameOrValue<NamedRotation, GivenRotation>;

impl<'de> Deserialize<'de> for GivenRotation {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ListOrTable;
        impl<'de> Visitor<'de> for ListOrTable {
            type Value = GivenRotation;
            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list of angles, or a table such as { from = -30, to = 30 }")
            }
            fn visit_seq<A: de::SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(items)).map(GivenRotation::InTurn)
            }
            fn visit_map<A: de::MapAccess<'de>>(self, keys: A) -> Result<Self::Value, A::Error> {
                Direction::deserialize(MapAccessDeserializer::new(keys))
                    .map(GivenRotation::Direction)
            }
        }
        deserializer.deserialize_any(ListOrTable)
    }
}

impl RotationSetting {
    /// Returns the angles that are used in turn, if the recipe lists any.
    pub(super) fn angles_in_turn(&self) -> Option<&[f64]> {
        match self {
            Self::Given(GivenRotation::InTurn(angles)) => Some(angles),
            _ => None,
        }
    }

    fn direction(&self) -> Option<&Direction> {
        match self {
            Self::Given(GivenRotation::Direction(direction)) => Some(direction),
            _ => None,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        if let Some(direction) = self.direction() {
            return direction.check().under("rotation");
        }
        let Some(angles) = self.angles_in_turn() else {
            return Ok(());
        };
        if angles.is_empty() {
            return Err(Error::input("the list of angles is empty")
                .with_help("write `[0, 120, 240]`")
                .under("rotation"));
        }
        for &angle in angles {
            in_range("rotation", angle, ROTATION_RANGE)?;
        }
        Ok(())
    }
}

impl Direction {
    fn check(&self) -> Result<()> {
        in_range("from", self.from, ROTATION_RANGE)?;
        in_range("to", self.to, ROTATION_RANGE)?;
        if self.from > self.to {
            let message = format!("the angles run from {} down to {}", self.from, self.to);
            return Err(Error::input(message)
                .with_help("put the lesser first, as in `{ from = -30, to = 30 }`")
                .under("from"));
        }
        self.compile()?;
        Ok(())
    }

    fn compile(&self) -> Result<Option<Tape<2, 1>>> {
        let Some(text) = &self.along else {
            return Ok(None);
        };
        let mut graph = Graph::default();
        let scope = [("x", graph.input(0)), ("y", graph.input(1))];
        let formula = Formula::parse(text).under("along")?;
        let angle = formula.lower(&mut graph, &scope).under("along")?;
        Ok(Some(Tape::compile(&graph, [angle])))
    }
}

/// Gives each motif its angle, which is its own turn plus the direction of the flow at its centroid.
/// Angles are in degrees, anticlockwise as seen on the page.
#[derive(Clone)]
pub(super) struct MotifOrienter<'a> {
    setting: &'a RotationSetting,
    mirrors: bool,
    flow: Option<Tape<2, 1>>,
    frame: Rect,
}

/// The part of a motif's orientation that does not depend on its place.
#[derive(Debug, Clone, Copy)]
pub(super) struct TurnAndMirror {
    pub turn: f64,
    pub is_mirrored: bool,
}

impl<'a> MotifOrienter<'a> {
    pub fn new(setting: &'a RotationSetting, mirrors: bool, frame: Rect) -> Result<Self> {
        let flow = match setting.direction() {
            Some(direction) => direction.compile().under("rotation")?,
            None => None,
        };
        Ok(Self {
            setting,
            mirrors,
            flow,
            frame,
        })
    }

    pub fn has_flow(&self) -> bool {
        self.flow.is_some()
    }

    /// Returns the turns that a motif may move among, unless it keeps the one that it was given.
    pub fn free_turns(&self) -> Option<RangeInclusive<f64>> {
        match (self.setting, self.setting.direction()) {
            (NameOrValue::Named(NamedRotation::Random), _) => Some(f64::MIN..=f64::MAX),
            (_, Some(it)) if it.from < it.to => Some(it.from..=it.to),
            _ => None,
        }
    }

    /// Draws the attitude of the motif that is placed after `placed` others.
    pub fn draw(&self, placed: usize, random: &mut Random) -> TurnAndMirror {
        let turn = match self.setting {
            NameOrValue::Named(NamedRotation::Fixed) => 0.0,
            NameOrValue::Named(NamedRotation::Random) => random.unit() * 360.0,
            NameOrValue::Given(GivenRotation::InTurn(angles)) => angles[placed % angles.len()],
            NameOrValue::Given(GivenRotation::Direction(Direction { from, to, .. })) => {
                from + (to - from) * random.unit()
            }
        };
        TurnAndMirror {
            turn,
            is_mirrored: self.mirrors && random.below(2) == 1,
        }
    }

    /// Returns the angle of a motif whose centroid is at a given place.
    pub fn angle(&mut self, attitude: TurnAndMirror, centroid: Point) -> f64 {
        let Some(flow) = &mut self.flow else {
            return attitude.turn;
        };
        let from_middle = centroid - self.frame.center();
        let x = 2.0 * from_middle.x / self.frame.width();
        let y = -2.0 * from_middle.y / self.frame.height();
        let [radians] = flow.run([x, y]);
        let direction = if radians.abs() < 1e9 {
            radians.to_degrees()
        } else {
            0.0
        };
        // A half turn more keeps a mirrored motif heading along the flow.
        let half_turn = if attitude.is_mirrored { 180.0 } else { 0.0 };
        (attitude.turn + direction + half_turn).rem_euclid(360.0)
    }
}

/// Returns the motion that mirrors a motif from left to right, if asked, and then turns it.
pub(super) fn turning(angle: f64, is_mirrored: bool) -> Affine {
    // The page's y axis points down, so an anticlockwise angle is a negative one.
    let rotation = portable_rotation(-angle.to_radians());
    if is_mirrored {
        rotation * Affine::FLIP_X
    } else {
        rotation
    }
}

/// Returns the angle of a motion that [`turning`] gave, at any scale.
pub(super) fn angle_of(motion: Affine) -> f64 {
    let [_, _, sine, cosine, ..] = motion.as_coeffs();
    libm::atan2(sine, cosine).to_degrees().rem_euclid(360.0)
}
