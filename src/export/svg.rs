//! SVG at true size, with an Inkscape layer for each pen.
//!
//! It has only plain paths with presentation attributes, which every plotter program reads.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::drawing::{Drawing, Layer};
use crate::import::RECIPE_NAMESPACE;
use crate::svg_markup::{pen_attributes, write_fills, write_paths};
use crate::text::xml_escaped;

/// Illustrator reads fewer than 32,000 anchors in a subpath.
const MAX_SUBPATH_SEGMENTS: usize = 30_000;
/// Older renderers stop at 200,000 elements, so past this many, paths share elements.
const MAX_ELEMENTS: usize = 100_000;

const NAMESPACES: &str = concat!(
    r#"xmlns="http://www.w3.org/2000/svg" "#,
    r#"xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" "#,
    r#"xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd""#,
);

/// With `pause`, an AxiDraw waits for its operator before each layer but the first.
pub(super) fn write(drawing: &Drawing, pause: bool, out: &mut impl Write) -> io::Result<()> {
    write_header(drawing, out)?;
    let item_count: usize = drawing
        .layers
        .iter()
        .map(|layer| layer.paths.len() + layer.fills.len())
        .sum();
    let items_per_element = item_count.div_ceil(MAX_ELEMENTS);
    let mut used_ids = FxHashSet::default();
    for (index, layer) in drawing.layers.iter().enumerate() {
        let mut id = layer_id(layer);
        if !used_ids.insert(id.clone()) {
            id = format!("{id}_{index}");
        }
        // AxiDraw pauses before a layer whose label starts with `!`.
        let prefix = if pause && index > 0 { "!" } else { "" };
        let label = xml_escaped(&layer_label(layer));
        let pen = pen_attributes(&layer.pen);
        writeln!(
            out,
            r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{prefix}{label}" {pen}>"#
        )?;
        write_fills(layer, items_per_element, out)?;
        write_paths(layer, items_per_element, MAX_SUBPATH_SEGMENTS, out)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

/// Writes everything before the layers: the page's size and colour, and the recipe.
fn write_header(drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let width = drawing.page.width();
    let height = drawing.page.height();
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg {NAMESPACES} width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">"#
    )?;
    // Inkscape shows this as the page's colour, and nothing plots it.
    writeln!(
        out,
        r#"<sodipodi:namedview pagecolor="{}" inkscape:document-units="mm"/>"#,
        drawing.paper
    )?;
    if let Some(recipe) = &drawing.metadata.recipe {
        // Quotes need no escape outside an attribute, and the recipe is easier to read with them.
        let recipe = xml_escaped(recipe).replace("&quot;", "\"");
        writeln!(
            out,
            r#"<metadata><orbiform:recipe xmlns:orbiform="{RECIPE_NAMESPACE}">"#
        )?;
        writeln!(out, "{recipe}</orbiform:recipe></metadata>")?;
    }
    Ok(())
}

/// AxiDraw reads `+S`, `+H` and `+D` in a label as commands, so a plus in a pen's name gets a space
/// after it. A label that was given whole is left as it is.
fn layer_label(layer: &Layer) -> String {
    let label = layer.label();
    if layer.name_is_label {
        return label;
    }
    let spaced = label.replace('+', "+ ").replace("+  ", "+ ");
    spaced.trim_end().to_owned()
}

/// Returns an id such as `pen-1-black`. Illustrator shows it as the group's name, and vpype falls
/// back on its first number for the layer's number.
fn layer_id(layer: &Layer) -> String {
    let mut id = String::from("pen");
    for word in layer.label().split(|c: char| !c.is_ascii_alphanumeric()) {
        if !word.is_empty() {
            id.push('-');
            id.push_str(word);
        }
    }
    id
}
