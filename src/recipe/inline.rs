//! Writes the files that a recipe names into its tree, so that it needs no other.

use std::path::{Path, PathBuf};

use super::Catalogue;
use super::tree::{Node, Value};
use crate::error::{Error, Result};
use crate::import::unpack;
use crate::text::{read_file, same_name};

/// The style of a recipe that names none.
const DEFAULT_STYLE: &str = "tide";
/// An SVG carries these in one text node, of which libxml2 reads 10 MB.
const MAX_SVG_BYTES: usize = 4 << 20;

/// Replaces a style's name or path by its contents.
pub(super) fn style(root: &mut Node) -> Result<()> {
    let style = match root.get("style") {
        Some(Node {
            value: Value::Text(name),
            place,
        }) => Catalogue::STYLES
            .open(Path::new(name), place.source.folder.as_deref())
            .map_err(|error| error.at(place))?,
        Some(inline) => return inline.check_version(),
        None => Catalogue::STYLES.open(Path::new(DEFAULT_STYLE), None)?,
    };
    style.check_version()?;
    root.put("style", style);
    Ok(())
}

/// Replaces the `file` of each motif and of the region by `name` and `svg`.
pub(super) fn drawings(root: &mut Node) -> Result<()> {
    let Some(Node {
        value: Value::Table(keys),
        ..
    }) = root.get_mut("fill")
    else {
        return Ok(());
    };
    for entry in keys.iter_mut().filter(|entry| {
        ["motifs", "region"]
            .iter()
            .any(|key| same_name(key, &entry.key))
    }) {
        match &mut entry.node.value {
            Value::List(motifs) => motifs.iter_mut().try_for_each(drawing)?,
            _ => drawing(&mut entry.node)?,
        }
    }
    Ok(())
}

/// The SVGs that motifs and the region are read from.
pub(super) fn named_files(node: &Node) -> Vec<PathBuf> {
    match (&node.value, node.get("file")) {
        (
            _,
            Some(Node {
                value: Value::Text(file),
                place,
            }),
        ) => place.source.folder.iter().map(|it| it.join(file)).collect(),
        (Value::Table(entries), _) => entries
            .iter()
            .flat_map(|entry| named_files(&entry.node))
            .collect(),
        (Value::List(items), _) => items.iter().flat_map(named_files).collect(),
        _ => Vec::new(),
    }
}

fn drawing(table: &mut Node) -> Result<()> {
    let (
        Some(Node {
            value: Value::Text(file),
            place,
        }),
        None,
    ) = (table.get("file").cloned(), table.get("svg"))
    else {
        return Ok(());
    };
    let read = || {
        let refusal = || {
            Error::input("this recipe may name no file")
                .with_help("give the drawing itself as `svg = \"<svg …>\"`")
        };
        let path = place
            .source
            .folder
            .as_ref()
            .ok_or_else(refusal)?
            .join(&file);
        let svg = unpack(read_file(&path)?, &file)?;
        if svg.len() > MAX_SVG_BYTES {
            let message = format!(
                "{file} is larger than the limit of {} MiB for a motif or region",
                MAX_SVG_BYTES >> 20
            );
            return Err(Error::input(message).with_help("simplify it, and remove any images"));
        }
        Ok(svg)
    };
    let svg = read().map_err(|error| error.at(&place))?;
    let name = Path::new(&file)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    table.remove("file");
    table.put(
        "name",
        Node {
            value: Value::Text(name),
            place: place.clone(),
        },
    );
    table.put(
        "svg",
        Node {
            value: Value::Text(svg),
            place,
        },
    );
    Ok(())
}
