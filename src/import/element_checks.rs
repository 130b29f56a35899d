//! Warns of elements that usvg would skip or cut short silently, and refuses oversized shapes.

use roxmltree::{Document, Node};
use rustc_hash::FxHashSet;

use super::limits::href_id;
use super::shape_reader::{MAX_NUMBER, ShapeError, ShapeReader};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::text::grouped;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
/// A warning names at most this many lines.
const MAX_LINES: usize = 5;

pub(super) fn check(document: &Document<'_>, name: &str, monitor: &Monitor<'_>) -> Result<()> {
    let ids: FxHashSet<&str> = document
        .descendants()
        .filter_map(|node| node.attribute("id"))
        .collect();
    let mut shape_reader = ShapeReader::default();
    let mut malformed_shapes = Vec::new();
    let mut dangling_uses = Vec::new();
    for node in document.descendants() {
        if !matches!(node.tag_name().namespace(), None | Some(SVG_NAMESPACE)) {
            continue;
        }
        match node.tag_name().name() {
            "use" => {
                if href_id(node).is_none_or(|id| !ids.contains(id)) {
                    dangling_uses.push(node);
                }
            }
            "flowRoot" => {
                monitor.warn("flowed text is left out; convert it to text or to paths first")
            }
            "foreignObject" if lacks_fallback(node) => {
                monitor.warn("HTML in a <foreignObject> cannot be drawn, and is left out");
            }
            element => match shape_reader.read(element, |key| node.attribute(key)) {
                Err(ShapeError::Malformed) => malformed_shapes.push(node),
                Err(ShapeError::TooLarge) => {
                    let place = line_numbers(&[node]);
                    let message = format!(
                        "{name}, {place}: a <{element}> is larger than the limit of \
                         {MAX_NUMBER:e} units"
                    );
                    return Err(Error::input(message).with_help("remove it, or mend its numbers"));
                }
                Ok(()) | Err(ShapeError::NotPlain) => {}
            },
        }
    }
    if !malformed_shapes.is_empty() {
        monitor.warn(format!(
            "{name}, {}: the path data has a fault, and is drawn up to it",
            line_numbers(&malformed_shapes)
        ));
    }
    if !dangling_uses.is_empty() {
        monitor.warn(format!(
            "{name}, {}: a <use> of something not in this file is left out",
            line_numbers(&dangling_uses)
        ));
    }
    Ok(())
}

/// Tells whether an element is outside a `<switch>`, where a sibling would be drawn instead.
fn lacks_fallback(node: Node<'_, '_>) -> bool {
    node.parent()
        .is_some_and(|parent| parent.tag_name().name() != "switch")
}

/// Says where elements are, as in `line 2` or `lines 2, 7 and 3 more`.
fn line_numbers(nodes: &[Node<'_, '_>]) -> String {
    let mut shown = Vec::new();
    for node in nodes.iter().take(MAX_LINES) {
        let position = node.document().text_pos_at(node.range().start);
        shown.push(position.row.to_string());
    }
    shown.dedup();
    let noun = if shown.len() == 1 { "line" } else { "lines" };
    let mut text = format!("{noun} {}", shown.join(", "));
    if nodes.len() > MAX_LINES {
        text += &format!(" and {} more", grouped(nodes.len() - MAX_LINES));
    }
    text
}
