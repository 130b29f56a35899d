//! The keys of a recipe's `[wallpaper]` table.

use std::ops::RangeInclusive;

use kurbo::{Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::groups::{Group, Lattice};
use super::tiling::Tiling;
use crate::drawing::{Length, LengthPair};
use crate::error::{Error, Result};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;
use crate::text::grouped;

/// A page may hold this many copies of the fundamental region, which bounds the time and memory.
const MAX_COPIES: f64 = 100_000.0;

const CELL_RANGE: RangeInclusive<Length> = Length(1.0)..=Length(20_000.0);
const ANGLE_RANGE: RangeInclusive<f64> = 15.0..=165.0;

/// What becomes of a motif that meets its own image.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum OverlapRule {
    Allow,
    #[default]
    Reject,
    Centre,
}

/// The rules for the two ways in which a motif can meet its own image.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct OverlapRules {
    pub on_mirror: OverlapRule,
    pub on_centre: OverlapRule,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
pub(crate) struct WallpaperSettings {
    /// A short name, a full name or an orbifold.
    group: &'static Group,
    /// The side of the repeat, or its two sides.
    #[serde(default = "default_cell")]
    #[schemars(transform = schema_range(CELL_RANGE))]
    cell: LengthPair,
    /// Between the sides, for p1 and p2.
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    angle: Option<f64>,
    /// What becomes of a motif that meets its mirror image.
    #[serde(default)]
    on_mirror: OverlapRule,
    /// What becomes of a motif that meets its image around a centre of rotation.
    #[serde(default)]
    on_centre: OverlapRule,
}

fn default_cell() -> LengthPair {
    LengthPair([Length(60.0); 2])
}

impl WallpaperSettings {
    pub fn overlap_rules(&self) -> OverlapRules {
        OverlapRules {
            on_mirror: self.on_mirror,
            on_centre: self.on_centre,
        }
    }

    /// The rules need motifs, and a group that has the mirrors or centres for them to meet.
    pub fn warn_of_unused_rules(&self, has_motifs: bool, monitor: &Monitor<'_>) {
        // An orbifold symbol has a star for mirrors, and a 2 or a 3 if there is any centre.
        let has_mirrors = self.group.orbifold.contains('*');
        let has_centres = self.group.orbifold.contains(['2', '3']);
        for (key, rule, places, has_places) in [
            ("on_mirror", self.on_mirror, "mirrors", has_mirrors),
            ("on_centre", self.on_centre, "centres", has_centres),
        ] {
            if rule == OverlapRule::default() {
                continue;
            }
            if !has_motifs {
                monitor.warn(format!(
                    "`{key}` has no effect without the motifs of a fill"
                ));
            } else if !has_places {
                let group = self.group.name;
                monitor.warn(format!(
                    "`{key}` has no effect, because {group} has no {places}"
                ));
            }
        }
    }

    /// Lays the group on the page, with a point of the highest symmetry in the middle of `frame`.
    pub fn tiling(&self, frame: Rect) -> Result<Tiling> {
        self.check_cell()?;
        let LengthPair([first, second]) = self.cell;
        let sides = [
            Vec2::new(first.0, 0.0),
            self.second_side_direction()? * second.0,
        ];
        let tiling = Tiling::new(self.group, sides, frame.center());
        let copies = frame.area() / tiling.region_area();
        if copies > MAX_COPIES {
            let copies = grouped(copies as usize);
            let limit = grouped(MAX_COPIES as usize);
            let message = format!("the page holds {copies} copies, past the limit of {limit}");
            return Err(Error::input(message)
                .with_help("make the cell larger")
                .under("cell"));
        }
        Ok(tiling)
    }

    fn check_cell(&self) -> Result<()> {
        let LengthPair([first, second]) = self.cell;
        for side in [first, second] {
            in_range("cell", side, CELL_RANGE)?;
        }
        if first.0.max(second.0) > 100.0 * first.0.min(second.0) {
            let error = Error::input("one side of the cell is over 100 times the other");
            return Err(error.under("cell"));
        }
        if first != second && matches!(self.group.lattice, Lattice::Square | Lattice::Hexagonal) {
            let error = Error::input(format!("the cell of {} has equal sides", self.group.name));
            return Err(error
                .with_help(format!("give one length, as in `cell = \"{first}\"`"))
                .under("cell"));
        }
        Ok(())
    }

    /// Returns the unit vector along the cell's second side. The first side is horizontal.
    fn second_side_direction(&self) -> Result<Vec2> {
        match (self.group.lattice, self.angle) {
            // Both angles describe the same lattice, and the groups are set out for 120°.
            (Lattice::Hexagonal, None | Some(60.0 | 120.0)) => Ok(Vec2::new(-0.5, 0.75f64.sqrt())),
            (
                Lattice::Oblique | Lattice::Rectangular | Lattice::Centred | Lattice::Square,
                None | Some(90.0),
            ) => Ok(Vec2::new(0.0, 1.0)),
            (Lattice::Oblique, Some(angle)) => {
                in_range("angle", angle, ANGLE_RANGE)?;
                let (sine, cosine) = libm::sincos(angle.to_radians());
                Ok(Vec2::new(cosine, sine))
            }
            _ => {
                let message = format!("the angle of {}'s cell is fixed", self.group.name);
                Err(Error::input(message)
                    .with_help("remove `angle`, or choose p1 or p2")
                    .under("angle"))
            }
        }
    }
}
