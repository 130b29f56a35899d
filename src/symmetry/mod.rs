//! Describes the 17 wallpaper groups, and repeats an artwork under one of them.

mod groups;
mod isometry;
mod repeat;
mod settings;
mod tiling;

pub(crate) use groups::GROUPS;
pub(crate) use isometry::{Isometry, alike, generated};
pub(crate) use settings::{OverlapRule, WallpaperSettings};
pub(crate) use tiling::Tiling;
