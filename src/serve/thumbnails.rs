//! The small pictures from which examples, groups and motifs are chosen.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::http::Response;
use super::pictures::write_for_screen;
use crate::error::Result;
use crate::export::Format;
use crate::monitor::Monitor;
use crate::recipe::{Catalogue, Recipe};
use crate::source::fill::built_in_svg;
use crate::symmetry::{GROUPS, sample_groups};

// The build script writes `GALLERY`, which lists the manual's picture of each example.
include!(concat!(env!("OUT_DIR"), "/gallery.rs"));

/// A fill that shows a group plainly.
const GROUP_SAMPLE: &str = "
    version = 2
    style = 'solid'
    page = { size = '200x200mm', margin = 4 }

    [fill]
    count = 4
    exponent = 1.6
    offset = 3
    rotation = 'random'
    motifs = [{ shape = 'pepper' }]
";

/// The PNG files that are drawn so far, by the text of their recipe.
#[derive(Default)]
pub(super) struct Thumbnails(Mutex<BTreeMap<String, Vec<u8>>>);

impl Thumbnails {
    pub fn get(&self, kind: &str, name: &str, monitor: &Monitor<'_>) -> Result<Response> {
        let recipe = match kind {
            "motif" => return Ok(Response::ok("image/svg+xml", built_in_svg(name)?)),
            "group" => match group_sample(name)? {
                Some(recipe) => recipe,
                None => return Ok(Response::refusal(404, "that group has no picture")),
            },
            _ => {
                let (name, text) = Catalogue::EXAMPLES.built_in(name)?;
                if let Some((_, picture)) = GALLERY.iter().find(|(known, _)| *known == name) {
                    return Ok(Response::ok("image/webp", *picture));
                }
                Recipe::without_file_access(text)?
            }
        };
        let drawn = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let text = recipe.to_toml()?;
        if let Some(png) = drawn().get(&text) {
            return Ok(Response::ok("image/png", png.clone()));
        }
        let drawing = recipe.draft()?.render_with(monitor)?;
        let png = write_for_screen(drawing, Format::Png, 300.0)?;
        drawn().insert(text, png.clone());
        Ok(Response::ok("image/png", png))
    }
}

/// Only the listed groups have a picture, which bounds the number that are kept.
fn group_sample(name: &str) -> Result<Option<Recipe>> {
    let mut recipe = Recipe::without_file_access(GROUP_SAMPLE)?;
    recipe.set("wallpaper.group", &format!("{name:?}"))?;
    match sample_groups().iter().find(|group| group.name == name) {
        Some(group) if group.family == "frieze" => {
            recipe.set("wallpaper.cell", "64")?;
            recipe.set("frame.size", "[192, 56]")?;
        }
        Some(_) => recipe.set("detail", "1")?,
        None if GROUPS.iter().any(|group| group.name == name) => {
            recipe.set("wallpaper.cell", "110")?;
            recipe.set("fill.edge", "cut")?;
        }
        None => return Ok(None),
    }
    Ok(Some(recipe))
}
