//! Describes the 17 wallpaper groups, and repeats an artwork under one of them.

mod groups;
mod isometry;
mod repeat;
mod room;
mod settings;
mod subgroup;
mod tiling;

pub(crate) use groups::GROUPS;
pub(crate) use isometry::{Isometry, generate_group, nearly_equal};
pub(crate) use settings::{OverlapRule, OverlapRules, WallpaperSettings};
pub(crate) use tiling::Tiling;
