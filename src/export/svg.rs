//! SVG at true size, with an Inkscape layer for each pen.
//!
//! It has only plain paths with presentation attributes, which every plotter program reads. A
//! drawing that has paintings is written as those instead.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use super::Background;
use crate::drawing::{Drawing, Label, Layer, UNDERLAP_ID};
use crate::import::RECIPE_NAMESPACE;
use crate::monitor::Monitor;
use crate::paint_markup::write_paintings;
use crate::svg_markup::{pen_attributes, write_fills, write_paths, write_underlap};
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

/// With `pause`, an AxiDraw waits for its operator at each change of pen.
pub(super) fn write(
    drawing: &Drawing,
    pause: bool,
    background: Background,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> io::Result<()> {
    write_header(drawing, out)?;
    if background == Background::Paper {
        write_ground(drawing, out)?;
    }
    if !drawing.paintings.is_empty() {
        write_paintings(&drawing.paintings, out)?;
        return writeln!(out, "</svg>");
    }
    let item_count: usize = drawing
        .layers
        .iter()
        .map(|layer| layer.paths.len() + layer.fills.len())
        .sum();
    let items_per_element = item_count.div_ceil(MAX_ELEMENTS);
    let is_for_laser = drawing.is_for_laser();
    let mut empty_layers = drawing.empty_layers().into_iter().peekable();
    let mut used_ids = FxHashSet::default();
    let underlaps = drawing.underlaps();
    for (index, layer) in drawing.layers.iter().enumerate() {
        while let Some(empty) = empty_layers.next_if(|empty| empty.before <= index) {
            write_empty_layer(&empty.label, out)?;
        }
        let mut id = layer_id(layer);
        if !used_ids.insert(id.clone()) {
            id = format!("{id}_{index}");
        }
        let mut label = layer_label(layer, is_for_laser, monitor);
        label.pause |= pause && drawing.lacks_pause_at(index);
        let label = xml_escaped(&label.to_string());
        let pen = pen_attributes(&layer.pen);
        writeln!(
            out,
            r#"<g id="{id}" inkscape:groupmode="layer" inkscape:label="{label}" {pen}>"#
        )?;
        if !underlaps[index].is_empty() {
            writeln!(out, r#"<g id="{UNDERLAP_ID}-{index}">"#)?;
            write_underlap(&underlaps[index], out)?;
            writeln!(out, "</g>")?;
        }
        write_fills(layer, items_per_element, out)?;
        write_paths(layer, items_per_element, MAX_SUBPATH_SEGMENTS, out)?;
        writeln!(out, "</g>")?;
    }
    for empty in empty_layers {
        write_empty_layer(&empty.label, out)?;
    }
    writeln!(out, "</svg>")
}

/// Paints the page in a locked layer. Its label starts with `%`, so that an AxiDraw skips it, and
/// so does our own reader.
fn write_ground(drawing: &Drawing, out: &mut impl Write) -> io::Result<()> {
    let layer =
        r#"inkscape:groupmode="layer" inkscape:label="% paper" sodipodi:insensitive="true""#;
    writeln!(
        out,
        r#"<g id="paper" {layer}><rect width="{}" height="{}" fill="{}"/></g>"#,
        drawing.page.width(),
        drawing.page.height(),
        drawing.paper
    )
}

fn write_empty_layer(label: &Label, out: &mut impl Write) -> io::Result<()> {
    let label = xml_escaped(&label.to_string());
    writeln!(
        out,
        r#"<g inkscape:groupmode="layer" inkscape:label="{label}"></g>"#
    )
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

/// Returns the label with the pen's speed as a code. A plus in a pen's name gets a space after it,
/// so that no program takes it for a code. A label from a file is left as it is.
fn layer_label(layer: &Layer, is_for_laser: bool, monitor: &Monitor<'_>) -> Label {
    let mut label = layer.parsed_label();
    if layer.file_label.is_some() {
        return label;
    }
    let spaced = label.name.replace('+', "+ ").replace("+  ", "+ ");
    label.name = spaced.trim_end().into();
    if !is_for_laser && let Some(speed) = layer.pen.tool_settings.speed {
        let is_in_range = label.add_speed(speed);
        if !is_in_range {
            monitor.warn(format!(
                "an AxiDraw cannot draw at {speed} mm/s, so layer `{label}` has the nearest speed"
            ));
        }
    }
    label
}

/// Returns an id such as `pen-1-black`. Illustrator shows it as the group's name, and vpype falls
/// back on its first number for the layer's number.
fn layer_id(layer: &Layer) -> String {
    let mut id = String::from("pen");
    let label = layer.parsed_label().without_commands().to_string();
    for word in label.split(|c: char| !c.is_ascii_alphanumeric()) {
        if !word.is_empty() {
            id.push('-');
            id.push_str(word);
        }
    }
    id
}
