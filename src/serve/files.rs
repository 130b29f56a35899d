//! Files that are dropped on the page: what each is, and how it goes into the recipe.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use serde::{Deserialize, Deserializer, Serialize};

use super::parts;
use crate::error::{Error, Result};
use crate::import::{embedded_recipe, unpack};
use crate::picture::PictureFormat;
use crate::recipe::{Attachments, Recipe};
use crate::source::fill::{FillMaterial, edit_to_add_files};
use crate::source::{KeyOverride, RecipeEdit};

/// A TrueType, OpenType or WOFF font, or a collection, begins with one of these.
const FONT_SIGNATURES: [&[u8]; 6] = [b"\0\x01\0\0", b"OTTO", b"true", b"ttcf", b"wOFF", b"wOF2"];
/// Only a device has one of these keys at its top level, and only a style one of the others.
const DEVICE_KEYS: [&str; 4] = ["format", "motion", "gcode", "sheets"];
const STYLE_KEYS: [&str; 7] = [
    "paper", "pens", "gradient", "hatch", "shapes", "width", "recolour",
];
/// A new tile is an even toss in the motifs' own paint.
const NEW_TILE: &str = "version = 2\nrepeat = 'basic'\nstyle = 'print'\npage.size = '200x200mm'\n\
    fill = { arrangement = 'even', rotation = 'random' }";
const NEW_PAGE: &str = "version = 2\npage = { size = '200x200mm', margin = 10 }\nfill = {}";

#[derive(Deserialize)]
pub(super) struct DroppedFile {
    pub name: String,
    #[serde(deserialize_with = "from_base64")]
    pub data: Vec<u8>,
}

fn from_base64<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
    let text = String::deserialize(deserializer)?;
    BASE64.decode(text).map_err(serde::de::Error::custom)
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FileKind {
    /// A TOML recipe, or an SVG that carries one.
    Recipe,
    Style,
    Device,
    Font,
    Svg,
    Pixels,
}

/// What the user wants of some files.
#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum FilePurpose {
    /// The first file is a recipe, and the others are those that it names.
    Open,
    Style,
    Font,
    Motif,
    /// They are the motifs of a new repeating tile.
    Tile,
    Region,
    Frame,
    Drawing,
    Picture,
}

impl DroppedFile {
    pub fn text(&self) -> Result<String> {
        unpack(self.data.clone(), &self.name)
    }

    /// Tells a file by what is in it, since its name may mislead.
    pub fn kind(&self) -> Result<FileKind> {
        if PictureFormat::of(&self.data).is_some() {
            return Ok(FileKind::Pixels);
        }
        if FONT_SIGNATURES.iter().any(|it| self.data.starts_with(it)) {
            return Ok(FileKind::Font);
        }
        let text = self.text()?;
        if text.trim_start().starts_with('<') {
            let recipe = embedded_recipe(&text, &self.name)?;
            return Ok(recipe.map_or(FileKind::Svg, |_| FileKind::Recipe));
        }
        let table = text.parse::<toml::Table>().unwrap_or_default();
        let has_any = |keys: &[&str]| keys.iter().any(|key| table.contains_key(*key));
        if has_any(&DEVICE_KEYS) {
            Ok(FileKind::Device)
        } else if has_any(&STYLE_KEYS) {
            Ok(FileKind::Style)
        } else if !table.is_empty() || self.name.to_lowercase().ends_with(".toml") {
            Ok(FileKind::Recipe)
        } else {
            Err(Error::input(format!(
                "{} is damaged, or is no kind of file that orbiform reads",
                self.name
            ))
            .with_help("use a recipe, a style, a device, an SVG, a PNG, a JPEG or a font"))
        }
    }

    fn recipe(&self) -> Result<Recipe> {
        let mut text = self.text()?;
        if text.trim_start().starts_with('<') {
            text = embedded_recipe(&text, &self.name)?.unwrap_or_default();
        }
        Recipe::without_file_access(&text)
    }
}

pub(super) fn attachments(files: &[DroppedFile]) -> Attachments {
    let mut attachments = Attachments::default();
    for file in files {
        attachments.add(&file.name, &file.data);
    }
    attachments
}

/// Returns the recipe with the files in it. `prefix` is that of the part that is selected.
pub(super) fn place(
    text: &str,
    files: &[DroppedFile],
    purpose: FilePurpose,
    prefix: &str,
) -> Result<Recipe> {
    let Some(first) = files.first() else {
        return Err(Error::input("no file came with the request"));
    };
    let is_blank = text.trim().is_empty();
    let mut recipe = match purpose {
        FilePurpose::Open => first.recipe()?,
        FilePurpose::Tile => Recipe::without_file_access(NEW_TILE)?,
        _ if is_blank => Recipe::without_file_access(NEW_PAGE)?,
        _ => parts::in_newest_version(text)?,
    };
    recipe.attach(attachments(files));

    let mut edit = RecipeEdit::default();
    let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
    match purpose {
        FilePurpose::Open => {}
        FilePurpose::Style => {
            let table: toml::Table = first.text()?.parse().unwrap_or_default();
            edit.set
                .push(KeyOverride::new("style", toml::Value::Table(table)));
        }
        FilePurpose::Font => {
            let text_part = parts::find(&recipe, prefix, |source| source.table() == "text")?;
            let Some(prefix) = text_part else {
                return Err(Error::input("there is no text to set in this font")
                    .with_help("add a title first"));
            };
            edit.set.push(KeyOverride::text(
                &format!("{prefix}text.font"),
                &first.name,
            ));
        }
        FilePurpose::Frame => {
            edit.remove_beside("frame.file", &["shape", "hole", "sides", "name"]);
            edit.set.push(KeyOverride::text("frame.file", &first.name));
            edit = edit.with_prefix(prefix);
        }
        FilePurpose::Drawing if is_blank => {
            edit.remove.push("fill".into());
            edit.set
                .push(KeyOverride::text("drawing.file", &first.name));
        }
        FilePurpose::Drawing => {
            for name in names {
                parts::add_in_middle(&mut recipe, KeyOverride::text("drawing.file", name))?;
            }
        }
        FilePurpose::Motif | FilePurpose::Tile => {
            edit = edit_of_fill(&recipe, prefix, FillMaterial::Motifs(&names))?;
        }
        FilePurpose::Region => {
            edit = edit_of_fill(&recipe, prefix, FillMaterial::Region(&first.name))?;
        }
        FilePurpose::Picture => {
            edit = edit_of_fill(&recipe, prefix, FillMaterial::Picture(&first.name))?;
        }
    }
    recipe.apply(&edit)?;
    Ok(recipe)
}

/// Puts files into the selected fill, or else into the first. Without any, the lowest pattern
/// becomes one.
fn edit_of_fill(recipe: &Recipe, prefix: &str, material: FillMaterial<'_>) -> Result<RecipeEdit> {
    let fill = parts::find(recipe, prefix, |source| source.takes_motifs())?;
    let lowest = parts::find(recipe, "", |_| true)?;
    let prefix = fill.clone().or(lowest).unwrap_or_default();
    let mut edit = edit_to_add_files(&recipe.keys()?.of_part(&prefix), material);
    if fill.is_none() {
        let table = recipe.with_settings(|settings| Ok(settings.source()?.table()))?;
        edit.remove.push(table.into());
    }
    Ok(edit.with_prefix(&prefix))
}
