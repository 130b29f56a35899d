//! Writes the files that a recipe names into its tree, so that it needs no other.

use std::path::{Path, PathBuf};

use super::catalogue::Catalogue;
use super::inline_fonts::font_path;
use super::migration::check_version;
use super::tree::{Node, Value};
use crate::error::{Error, Result, TextSpan};
use crate::import::unpack;
use crate::source::SVG_TABLES;
use crate::text::read_file;

/// The style of a recipe that names none.
const DEFAULT_STYLE: &str = "tide";
/// A written SVG carries its motifs in one text node, of which libxml2 reads 10 MB.
const MAX_SVG_BYTES: usize = 4 << 20;

/// Replaces a style's name or path by its contents.
pub(super) fn inline_style(root: &mut Node) -> Result<()> {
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

/// Replaces the `file` of each motif, region, drawing and frame by `name` and `svg`.
pub(super) fn inline_svg_files(root: &mut Node) -> Result<()> {
    for path in SVG_TABLES.iter().chain(&["frame"]) {
        for table in root.tables_at_mut(path) {
            inline_svg_file(table)?;
        }
    }
    Ok(())
}

fn inline_svg_file(table: &mut Node) -> Result<()> {
    // A table with both keys is left as it is, for the settings' own check to refuse.
    if table.get("svg").is_some() {
        return Ok(());
    }
    let Some(node) = table.get("file") else {
        return Ok(());
    };
    let Some(file) = node.as_text() else {
        return Ok(());
    };
    let place = node.place.clone();
    let svg = read_svg(file, &place).map_err(|error| error.at(&place))?;
    let name = Path::new(file).file_name().unwrap_or_default();
    let name = name.to_string_lossy().into_owned();

    table.remove("file");
    table.put("name", Node::new(Value::Text(name), &place));
    table.put("svg", Node::new(Value::Text(svg), &place));
    Ok(())
}

/// Reads a file by its path from the folder of the text that names it.
fn read_svg(file: &str, named_at: &TextSpan) -> Result<String> {
    let Some(folder) = &named_at.source.folder else {
        return Err(Error::input("this recipe may name no file")
            .with_help("give the drawing itself as `svg = \"<svg …>\"`"));
    };
    let svg = unpack(read_file(&folder.join(file))?, file)?;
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
pub(super) fn named_files(node: &Node) -> Vec<PathBuf> {
    if let Some(file) = node.get("file")
        && let Some(name) = file.as_text()
    {
        return match &file.place.source.folder {
            Some(folder) => vec![folder.join(name)],
            None => Vec::new(),
        };
    }
    match &node.value {
        Value::Table(entries) => entries
            .iter()
            .flat_map(|entry| named_files(&entry.node))
            .chain(font_path(node))
            .collect(),
        Value::List(items) => items.iter().flat_map(named_files).collect(),
        _ => Vec::new(),
    }
}
