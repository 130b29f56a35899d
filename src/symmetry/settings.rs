//! The keys of a recipe's `[symmetry]` table, whose older name is `[wallpaper]`.

use std::ops::RangeInclusive;

use kurbo::{Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::curved::{CurvedSurface, CurvedTiling, Projection, SurfaceView, TriangleGroup};
use super::family::SymmetryGroup;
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
const TILT_RANGE: RangeInclusive<f64> = -360.0..=360.0;
const GORES_RANGE: RangeInclusive<usize> = 3..=72;
const DEFAULT_GORES: usize = 12;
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
    /// A wallpaper group, a rosette, a frieze, or the three turns of a sphere or a disc.
    #[schemars(title = "Group", extend("x-common" = true))]
    group: SymmetryGroup,
    /// The side of the repeat, or its two sides; a frieze's period.
    #[schemars(title = "Size of the repeat")]
    #[schemars(extend("x-common" = true, "x-items" = ["width", "height"]))]
    #[serde(default = "default_cell")]
    #[schemars(transform = schema_range(CELL_RANGE))]
    cell: LengthPair,
    /// The angle between the cell's sides, for p1 and p2.
    #[schemars(title = "Angle of the cell", extend("x-unit" = "°"))]
    #[schemars(transform = schema_range(ANGLE_RANGE))]
    angle: Option<f64>,
    /// What becomes of a motif that meets its mirror image.
    #[schemars(title = "On a mirror")]
    #[serde(default)]
    on_mirror: OverlapRule,
    /// What becomes of a motif that meets its image around a centre of rotation.
    #[schemars(title = "On a centre")]
    #[serde(default)]
    on_centre: OverlapRule,
    /// How a sphere is shown.
    projection: Option<Projection>,
    /// Turns a sphere upward by this many degrees, or upward and then to the right.
    #[schemars(title = "Tilt", extend("x-unit" = "°", "x-items" = ["up", "right"]))]
    #[schemars(transform = schema_range(TILT_RANGE))]
    tilt: Option<SphereTilt>,
    /// How many gores make the ball.
    #[schemars(transform = schema_range(GORES_RANGE))]
    gores: Option<usize>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize, JsonSchema)]
#[serde(
    untagged,
    expecting = "expected an angle in degrees, or two such as [20, 35]"
)]
enum SphereTilt {
    Up(f64),
    UpAndRight([f64; 2]),
}

fn default_cell() -> LengthPair {
    LengthPair([Length(60.0); 2])
}

impl WallpaperSettings {
    /// Makes the settings of a group and a cell, with the defaults for all else.
    pub fn new(group: SymmetryGroup, cell: Length) -> Self {
        let has_cell = matches!(
            group,
            SymmetryGroup::Wallpaper(_) | SymmetryGroup::Frieze(_)
        );
        Self {
            group,
            cell: if has_cell {
                LengthPair([cell; 2])
            } else {
                default_cell()
            },
            angle: None,
            on_mirror: OverlapRule::default(),
            on_centre: OverlapRule::default(),
            projection: None,
            tilt: None,
            gores: None,
        }
    }

    pub fn overlap_rules(&self) -> OverlapRules {
        OverlapRules {
            on_mirror: self.on_mirror,
            on_centre: self.on_centre,
        }
    }

    /// The rules need motifs, and a group that has the mirrors or centres for them to meet.
    pub fn warn_of_unused_rules(&self, has_motifs: bool, monitor: &Monitor<'_>) {
        let has_mirrors = self.group.has_mirrors();
        let has_centres = !self.group.centre_orders().is_empty();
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
                let group = self.group.name();
                monitor.warn(format!(
                    "`{key}` has no effect, because {group} has no {places}"
                ));
            }
        }
    }

    pub fn group(&self) -> SymmetryGroup {
        self.group
    }

    /// Checks the keys, and warns of those that belong to another family of groups.
    pub fn check(&self, monitor: &Monitor<'_>) -> Result<()> {
        for angle in self.tilt_degrees() {
            in_range("tilt", angle, TILT_RANGE)?;
        }
        in_range("gores", self.gores.unwrap_or(DEFAULT_GORES), GORES_RANGE)?;
        let is_wallpaper = matches!(self.group, SymmetryGroup::Wallpaper(_));
        let is_frieze = matches!(self.group, SymmetryGroup::Frieze(_));
        let is_sphere = matches!(self.group, SymmetryGroup::Triangle(it) if it.excess() > 0);
        let LengthPair([first, second]) = self.cell;
        for side in [first, second] {
            in_range("cell", side, CELL_RANGE)?;
        }
        if let Some(angle) = self.angle.filter(|_| !is_wallpaper) {
            in_range("angle", angle, ANGLE_RANGE)?;
        }
        for (key, is_given, applies) in [
            (
                "cell",
                self.cell.0 != default_cell().0,
                is_wallpaper || is_frieze,
            ),
            ("angle", self.angle.is_some(), is_wallpaper),
            ("projection", self.projection.is_some(), is_sphere),
            ("tilt", self.tilt.is_some(), is_sphere),
            ("gores", self.gores.is_some(), is_sphere),
        ] {
            if is_given && !applies {
                let name = self.group.name();
                monitor.warn(format!("`symmetry.{key}` has no effect under {name}"));
            }
        }
        if is_sphere && self.gores.is_some() && self.projection != Some(Projection::Gores) {
            monitor.warn("`symmetry.gores` has no effect unless `projection` is \"gores\"");
        }
        if is_frieze && first != second {
            monitor.warn("the second side of `symmetry.cell` has no effect: a frieze is as high as its frame");
        }
        Ok(())
    }

    fn tilt_degrees(&self) -> [f64; 2] {
        match self.tilt {
            Some(SphereTilt::Up(up)) => [up, 0.0],
            Some(SphereTilt::UpAndRight(both)) => both,
            None => [0.0; 2],
        }
    }

    /// Lays a sphere or a disc in `room`. Nothing under `finest` millimetres will be drawn.
    pub fn curved_tiling(&self, group: TriangleGroup, room: Rect, finest: f64) -> CurvedTiling {
        let surface = group.surface();
        if surface == CurvedSurface::Hyperbolic {
            let view = SurfaceView::round(surface, Projection::Stereographic, room);
            return CurvedTiling::new(group, view, surface.identity(), finest);
        }
        let view = match self.projection.unwrap_or_default() {
            Projection::Gores => SurfaceView::gores(self.gores.unwrap_or(DEFAULT_GORES), room),
            projection => SurfaceView::round(surface, projection, room),
        };
        let [up, right] = self.tilt_degrees().map(f64::to_radians);
        CurvedTiling::new(group, view, CurvedSurface::tilt(up, right), finest)
    }

    /// Lays a wallpaper or a frieze on the page, with a point of the highest symmetry in the middle
    /// of `frame`. The other groups have no cell.
    pub fn periodic_tiling(&self, frame: Rect) -> Result<Option<Tiling>> {
        let LengthPair([first, second]) = self.cell;
        let tiling = match self.group {
            SymmetryGroup::Wallpaper(group) => {
                self.check_cell(group)?;
                let second_side = self.second_side_direction(group)? * second.0;
                Tiling::new(
                    group,
                    [Vec2::new(first.0, 0.0), second_side],
                    frame.center(),
                )
            }
            SymmetryGroup::Frieze(frieze) => Tiling::frieze(frieze, first.0, frame),
            SymmetryGroup::Rosette(_) | SymmetryGroup::Triangle(_) => return Ok(None),
        };
        let copies = frame.area() / tiling.region_area();
        if copies > MAX_COPIES {
            let copies = grouped(copies as usize);
            let limit = grouped(MAX_COPIES as usize);
            let message = format!("the page holds {copies} copies, past the limit of {limit}");
            return Err(Error::input(message)
                .with_help("make the cell larger")
                .under("cell"));
        }
        Ok(Some(tiling))
    }

    fn check_cell(&self, group: &Group) -> Result<()> {
        let LengthPair([first, second]) = self.cell;
        if first.0.max(second.0) > 100.0 * first.0.min(second.0) {
            let error = Error::input("one side of the cell is over 100 times the other");
            return Err(error.under("cell"));
        }
        if first != second && matches!(group.lattice, Lattice::Square | Lattice::Hexagonal) {
            let error = Error::input(format!("the cell of {} has equal sides", group.name));
            return Err(error
                .with_help(format!("give one length, as in `cell = \"{first}\"`"))
                .under("cell"));
        }
        Ok(())
    }

    /// Returns the unit vector along the cell's second side. The first side is horizontal.
    fn second_side_direction(&self, group: &Group) -> Result<Vec2> {
        match (group.lattice, self.angle) {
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
                let message = format!("the angle of {}'s cell is fixed", group.name);
                Err(Error::input(message)
                    .with_help("remove `angle`, or choose p1 or p2")
                    .under("angle"))
            }
        }
    }
}
