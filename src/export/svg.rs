//! Layered SVG at true size: plain paths with presentation attributes, which every plotter program reads.

use std::io::{self, Write};

use rustc_hash::FxHashSet;

use crate::drawing::{Drawing, Layer};
use crate::import::RECIPE_NAMESPACE;
use crate::svg_markup::{pen_attributes, write_fills, write_paths};
use crate::text::xml_escaped;

/// Illustrator reads fewer than 32,000 anchors in a subpath.
const MAX_SEGMENTS: usize = 30_000;
/// Older renderers stop at 200,000 elements, so past this many, paths share elements.
const MAX_ELEMENTS: usize = 100_000;

pub(super) fn write(drawing: &Drawing, pause: bool, out: &mut impl Write) -> io::Result<()> {
    let (width, height) = (drawing.page.width(), drawing.page.height());
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:inkscape="http://www.inkscape.org/namespaces/inkscape" xmlns:sodipodi="http://sodipodi.sourceforge.net/DTD/sodipodi-0.dtd" width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}">"#
    )?;
    // Inkscape shows this as the page's colour, and nothing plots it.
    writeln!(
        out,
        r#"<sodipodi:namedview pagecolor="{}" inkscape:document-units="mm"/>"#,
        drawing.paper
    )?;
    if let Some(recipe) = &drawing.report.recipe {
        let recipe = xml_escaped(recipe).replace("&quot;", "\"");
        writeln!(
            out,
            "<metadata><orbiform:recipe xmlns:orbiform=\"{RECIPE_NAMESPACE}\">\n{recipe}</orbiform:recipe></metadata>"
        )?;
    }
    let paths: usize = drawing
        .layers
        .iter()
        .map(|layer| layer.paths.len() + layer.fills.len())
        .sum();
    let mut ids = FxHashSet::default();
    for (i, layer) in drawing.layers.iter().enumerate() {
        writeln!(
            out,
            r#"<g id="{}" inkscape:groupmode="layer" inkscape:label="{}" {}>"#,
            if ids.insert(id(layer)) {
                id(layer)
            } else {
                format!("{}_{i}", id(layer))
            },
            // AxiDraw pauses before a layer whose label starts so.
            if pause && i > 0 { "!" } else { "" }.to_owned() + &xml_escaped(&label(layer)),
            pen_attributes(&layer.pen)
        )?;
        let batch = paths.div_ceil(MAX_ELEMENTS);
        write_fills(layer, batch, out)?;
        write_paths(layer, batch, MAX_SEGMENTS, out)?;
        writeln!(out, "</g>")?;
    }
    writeln!(out, "</svg>")
}

/// AxiDraw reads `+S`, `+H` and `+D` in a label as commands, so a plus in a pen's name gets a space after it.
fn label(layer: &Layer) -> String {
    if layer.named_whole {
        return layer.label();
    }
    layer
        .label()
        .replace('+', "+ ")
        .replace("+  ", "+ ")
        .trim_end()
        .to_owned()
}

/// Illustrator shows this as the group's name. Its first number is the pen's, which vpype falls back on.
fn id(layer: &Layer) -> String {
    let label = layer.label();
    let words = label
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.fold("pen".into(), |id, word| id + "-" + word)
}
