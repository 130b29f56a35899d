//! The 17 wallpaper groups, and repeating an artwork under one.

mod groups;
mod isometry;
mod repeat;
mod settings;
mod tiling;

pub(crate) use groups::GROUPS;
pub(crate) use isometry::{Isometry, alike, generated};
pub(crate) use settings::{OverlapRule, WallpaperSettings};
pub(crate) use tiling::Tiling;
