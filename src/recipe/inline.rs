//! Writes the files that a recipe names into its tree, so that it needs no other.

use std::path::{Path, PathBuf};

use super::attachments::Attachments;
use super::catalogue::Catalogue;
use super::inline_fonts::font_path;
use super::migration::check_version;
use super::tree::{RecipeNode, RecipeValue};
use crate::error::{Error, Result, TextSpan};
use crate::import::unpack;
use crate::picture::{self, PictureFormat};
use crate::source::{FILE_TABLES, FileUse};
use crate::text::read_file;

/// The style of a recipe that names none.
const DEFAULT_STYLE: &str = "tide";
/// A written SVG carries its motifs in one text node, of which libxml2 reads 10 MB.
const MAX_SVG_BYTES: usize = 4 << 20;
/// Its pictures share this many pixels, which take 5.4 MB even if they are noise.
const MAX_PIXELS_IN_RECIPE: usize = 1_000_000;

/// Replaces a style's name or path by its contents.
pub(super) fn inline_style(root: &mut RecipeNode) -> Result<()> {
    let style = match root.get("style") {
        None => Catalogue::STYLES.open(Path::new(DEFAULT_STYLE), None)?,
        Some(node) => {
            let Some(name) = node.as_text() else {
                return check_version(node);
            };
            let folder = node.place.source.folder.as_deref();
            Catalogue::STYLES
                .open(Path::new(name), folder)
                .map_err(|error| error.at(&node.place))?
        }
    };
    check_version(&style)?;
    root.put("style", style);
    Ok(())
}

/// Returns how many pixels each of a recipe's pictures may keep.
pub(super) fn pixels_per_picture(root: &mut RecipeNode) -> usize {
    let mut count = root.tables_at_mut("fill.picture").len();
    for part in root.tables_at_mut("parts") {
        count += part.tables_at_mut("fill.picture").len();
    }
    (MAX_PIXELS_IN_RECIPE / count.max(1)).min(picture::MAX_KEPT_PIXELS)
}

/// Replaces the `file` of each motif, region, picture, drawing and frame by its name and contents.
pub(super) fn inline_files(
    root: &mut RecipeNode,
    max_pixels: usize,
    attachments: &Attachments,
) -> Result<()> {
    for &(path, file_use) in FILE_TABLES.iter().chain(&[("frame", FileUse::Silhouette)]) {
        for table in root.tables_at_mut(path) {
            inline_file(table, file_use, max_pixels, attachments)?;
        }
    }
    Ok(())
}

/// What stands in a recipe for a file.
struct InlinedFile {
    key: &'static str,
    text: String,
}

fn inline_file(
    table: &mut RecipeNode,
    file_use: FileUse,
    max_pixels: usize,
    attachments: &Attachments,
) -> Result<()> {
    // A table with both keys is left as it is, for the settings' own check to refuse.
    if table.get("svg").is_some() || table.get("png").is_some() {
        return Ok(());
    }
    let Some(node) = table.get("file") else {
        return Ok(());
    };
    let Some(file) = node.as_text() else {
        return Ok(());
    };
    let place = node.place.clone();
    let contents = read_named_file(file, &place, attachments)
        .and_then(|bytes| convert(bytes, file, file_use, max_pixels))
        .map_err(|error| error.at(&place))?;
    let name = Path::new(file).file_name().unwrap_or_default();
    let name = name.to_string_lossy().into_owned();

    table.remove("file");
    table.put("name", RecipeNode::new(RecipeValue::Text(name), &place));
    table.put(
        contents.key,
        RecipeNode::new(RecipeValue::Text(contents.text), &place),
    );
    Ok(())
}

/// Reads an attachment, or a file by its path from the folder of the text that names it.
fn read_named_file(file: &str, named_at: &TextSpan, attachments: &Attachments) -> Result<Vec<u8>> {
    if let Some(bytes) = attachments.read(file) {
        return Ok(bytes);
    }
    let Some(folder) = &named_at.source.folder else {
        return Err(Error::input("this recipe may name no file").with_help(format!(
            "on the studio, open {file} together with the recipe; or give the drawing itself as \
             `svg = \"<svg …>\"`"
        )));
    };
    read_file(&folder.join(file))
}

fn convert(
    bytes: Vec<u8>,
    file: &str,
    file_use: FileUse,
    max_pixels: usize,
) -> Result<InlinedFile> {
    if PictureFormat::of(&bytes).is_none() {
        let text = read_svg(bytes, file)?;
        return Ok(InlinedFile { key: "svg", text });
    }
    match file_use {
        FileUse::Silhouette => {
            let text = picture::trace_file(&bytes, file)?;
            Ok(InlinedFile { key: "svg", text })
        }
        FileUse::Picture => {
            let text = picture::embed_file(&bytes, file, max_pixels)?;
            Ok(InlinedFile { key: "png", text })
        }
        FileUse::Drawing => Err(
            Error::input(format!("{file} has pixels, and is not an SVG"))
                .with_help("a PNG or a JPEG can be a `fill.picture`, a motif, a region or a frame"),
        ),
    }
}

fn read_svg(bytes: Vec<u8>, file: &str) -> Result<String> {
    let svg = unpack(bytes, file)?;
    if svg.len() > MAX_SVG_BYTES {
        let message = format!(
            "{file} is larger than the limit of {} MiB for a motif, region or drawing",
            MAX_SVG_BYTES >> 20
        );
        return Err(Error::input(message).with_help("simplify it, and remove any images"));
    }
    Ok(svg)
}

/// Lists the path of every `file` key in a tree, and of every font.
pub(super) fn named_files(node: &RecipeNode) -> Vec<PathBuf> {
    if let Some(file) = node.get("file")
        && let Some(name) = file.as_text()
    {
        return match &file.place.source.folder {
            Some(folder) => vec![folder.join(name)],
            None => Vec::new(),
        };
    }
    match &node.value {
        RecipeValue::Table(entries) => entries
            .iter()
            .flat_map(|entry| named_files(&entry.node))
            .chain(font_path(node))
            .collect(),
        RecipeValue::List(items) => items.iter().flat_map(named_files).collect(),
        _ => Vec::new(),
    }
}
