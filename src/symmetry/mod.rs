//! Describes the symmetry groups of ornament, and repeats an artwork under one of them.

mod constructors;
mod curved;
mod family;
mod frieze;
mod groups;
mod isometry;
mod repeat;
mod room;
mod rosette;
mod settings;
mod subgroup;
mod tiling;

pub(crate) use curved::{
    CurvedMotion, CurvedSurface, CurvedTiling, ORIGIN, SurfacePoint, TriangleGroup, TriangleKind,
};
pub(crate) use family::{SymmetryGroup, sample_groups};
pub(crate) use groups::GROUPS;
pub(crate) use isometry::{Isometry, generate_group, nearly_equal};
pub(crate) use rosette::{Rosette, RosetteExtent};
pub(crate) use settings::{OverlapRule, OverlapRules, WallpaperSettings};
pub(crate) use tiling::Tiling;
