//! A recipe's `[wallpaper]`.

use kurbo::{Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Tiling;
use super::groups::{Group, Lattice};
use crate::drawing::{Length, LengthPair};
use crate::error::{Error, Result};
use crate::key_types::in_range;
use crate::text::grouped;

const MAX_COPIES: f64 = 100_000.0;

/// What becomes of a motif that meets its own image.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OverlapRule {
    Allow,
    #[default]
    Reject,
    Centre,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct WallpaperSettings {
    /// A short name, a full name or an orbifold.
    group: &'static Group,
    /// The side of the repeat, or its two sides.
    #[serde(default = "usual_cell")]
    cell: LengthPair,
    /// Between the sides, for p1 and p2.
    angle: Option<f64>,
    /// What becomes of a motif that meets its mirror image.
    #[serde(default)]
    pub on_mirror: OverlapRule,
    /// What becomes of a motif that meets its image around a centre of rotation.
    #[serde(default)]
    pub on_centre: OverlapRule,
}

fn usual_cell() -> LengthPair {
    LengthPair([Length(60.0); 2])
}

impl WallpaperSettings {
    /// With a point of the highest symmetry in the middle of the frame.
    pub fn tiling(&self, frame: Rect) -> Result<Tiling> {
        let (Group { name, lattice, .. }, LengthPair([first, second])) = (self.group, self.cell);
        [first, second]
            .into_iter()
            .try_for_each(|side| in_range("cell", side, Length(1.0)..=Length(20_000.0)))?;
        if first.0.max(second.0) > 100.0 * first.0.min(second.0) {
            return Err(
                Error::input("one side of the cell is over 100 times the other").under("cell"),
            );
        }
        if first != second && matches!(lattice, Lattice::Square | Lattice::Hexagonal) {
            let error = Error::input(format!("the cell of {name} has equal sides"));
            return Err(error
                .with_help(format!("give one length, as in `cell = \"{first}\"`"))
                .under("cell"));
        }
        let (sine, cosine) = match (lattice, self.angle) {
            (Lattice::Hexagonal, None | Some(60.0 | 120.0)) => (0.75f64.sqrt(), -0.5),
            (
                Lattice::Oblique | Lattice::Rectangular | Lattice::Centred | Lattice::Square,
                None | Some(90.0),
            ) => (1.0, 0.0),
            (Lattice::Oblique, Some(angle)) => {
                in_range("angle", angle, 15.0..=165.0)?;
                libm::sincos(angle.to_radians())
            }
            _ => {
                let error = Error::input(format!("the angle of {name}'s cell is fixed"));
                return Err(error
                    .with_help("remove `angle`, or choose p1 or p2")
                    .under("angle"));
            }
        };
        let tiling = Tiling::new(
            self.group,
            [Vec2::new(first.0, 0.0), Vec2::new(cosine, sine) * second.0],
            frame.center(),
        );
        let copies = frame.area() / tiling.region_area();
        if copies > MAX_COPIES {
            let (copies, limit) = (grouped(copies as usize), grouped(MAX_COPIES as usize));
            let error = Error::input(format!(
                "the page holds {copies} copies, past the limit of {limit}"
            ));
            return Err(error.with_help("make the cell larger").under("cell"));
        }
        Ok(tiling)
    }
}
