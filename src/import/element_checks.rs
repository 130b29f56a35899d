//! Warns of elements that usvg would skip or cut short silently, and refuses oversized shapes.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::findings::{ImportWarnings, line_numbers, quote};
use super::limits::href_id;
use super::shape_reader::{MAX_NUMBER, ShapeError, ShapeReader};
use super::xml::{elements_by_id, is_svg_element};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

const SHAPES: &str = "circle ellipse line path polygon polyline rect";
/// The elements that usvg knows, apart from shapes and filter primitives.
const OTHER_ELEMENTS: &str = "a clipPath defs filter g image linearGradient marker mask pattern \
    radialGradient stop svg switch symbol text textPath tref tspan use";
/// Elements of other versions of SVG that would show something.
const UNSUPPORTED_ELEMENTS: &str = "altGlyph animation canvas iframe mesh textArea video";
/// Elements whose content is not drawn where it stands.
const UNDRAWN_ELEMENTS: &str = "color-profile defs desc flowRegion font hatch metadata title";

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|known| known == name)
}

pub(super) fn is_shape(name: &str) -> bool {
    is_among(SHAPES, name)
}

/// Tells whether usvg makes use of an element.
pub(super) fn is_supported(node: Node<'_, '_>) -> bool {
    let name = node.tag_name().name();
    is_svg_element(node)
        && (is_shape(name) || is_among(OTHER_ELEMENTS, name) || name.starts_with("fe"))
}

pub(super) fn check(document: &Document<'_>, name: &str, monitor: &Monitor<'_>) -> Result<()> {
    let ids = elements_by_id(document);
    let mut shape_reader = ShapeReader::default();
    let mut findings = ImportWarnings::default();
    for node in document.descendants() {
        if links_style_sheet(node) {
            findings.add(node, "a style sheet in another file is not opened");
        }
        if !is_svg_element(node) {
            continue;
        }
        if let Some(message) = reference_fault(node, &ids) {
            findings.add(node, message);
        }
        if let Some(message) = omission(node) {
            findings.add(node, message);
        }
        let element = node.tag_name().name();
        match shape_reader.read(element, |key| node.attribute(key)) {
            Err(ShapeError::Malformed) => {
                findings.add(node, "the path data has a fault, and is drawn up to it");
            }
            Err(ShapeError::TooLarge) => {
                let place = line_numbers(document, &[node.range().start]);
                let message = format!(
                    "{name}, {place}: a <{element}> is larger than the limit of \
                     {MAX_NUMBER:e} units"
                );
                return Err(Error::input(message).with_help("remove it, or mend its numbers"));
            }
            Ok(()) | Err(ShapeError::NotPlain) => {}
        }
    }
    findings.report(document, name, monitor);
    Ok(())
}

fn links_style_sheet(node: Node<'_, '_>) -> bool {
    node.pi().is_some_and(|it| it.target == "xml-stylesheet")
        || (node.tag_name().name() == "link" && node.attribute("rel") == Some("stylesheet"))
}

/// Says what is lost if an element's `href` cannot be followed.
fn reference_fault(
    node: Node<'_, '_>,
    ids: &FxHashMap<&str, Node<'_, '_>>,
) -> Option<&'static str> {
    let target = || href_id(node).and_then(|id| ids.get(id));
    match node.tag_name().name() {
        "use" => match target() {
            None => Some("a <use> of something not in this file is left out"),
            Some(target) if node.ancestors().any(|it| it.id() == target.id()) => {
                Some("a <use> of something that it is part of is left out")
            }
            Some(_) => None,
        },
        "textPath" if target().is_none() => {
            Some("a <textPath> whose `href` names no path in this file is left out")
        }
        _ => None,
    }
}

/// Says what is lost if an element is one that would be seen elsewhere, but is not drawn here.
fn omission(node: Node<'_, '_>) -> Option<String> {
    let name = node.tag_name().name();
    let parent = node.parent_element().map_or("", |it| it.tag_name().name());
    let message = match name {
        // Inkscape leaves an empty one wherever the text tool was dragged.
        "flowRoot" if !has_text(node) => return None,
        "flowRoot" => "flowed text is left out; convert it to text or to paths first",
        // In a `<switch>`, a sibling is drawn instead.
        "foreignObject" if parent == "switch" && node.next_sibling_element().is_some() => {
            return None;
        }
        // Illustrator keeps its own data in one that no browser shows.
        "foreignObject" if node.has_attribute("requiredExtensions") && !has_text(node) => {
            return None;
        }
        "foreignObject" => "HTML in a <foreignObject> cannot be drawn, and is left out",
        "animate" | "animateColor" | "animateMotion" | "animateTransform" | "set" => {
            return Some(format!(
                "the animation <{name}> is not played, so its element is drawn as it is written"
            ));
        }
        "script" if has_text(node) || node.attributes().any(|it| it.name() == "href") => {
            "a <script> is not run, so whatever it would draw is left out"
        }
        "g" | "svg" | "switch" if parent == "clipPath" => {
            "a group in a <clipPath> lets nothing through, as in a browser; ungroup it"
        }
        "svg" if node.has_attribute("viewbox") && !node.has_attribute("viewBox") => {
            "`viewbox` is ignored; spell it `viewBox`"
        }
        _ if is_supported(node) || !would_show(node) => return None,
        _ => {
            let tag = quote(&format!("<{name}>"));
            return Some(format!(
                "the element {tag} cannot be drawn, and is left out"
            ));
        }
    };
    Some(message.into())
}

fn has_text(node: Node<'_, '_>) -> bool {
    node.descendants()
        .any(|it| it.is_text() && it.text().is_some_and(|text| !text.trim().is_empty()))
}

/// Tells whether an element that usvg does not know was meant to be seen.
fn would_show(node: Node<'_, '_>) -> bool {
    let is_undrawn = |it: Node<'_, '_>| {
        it.is_element() && (!is_svg_element(it) || is_among(UNDRAWN_ELEMENTS, it.tag_name().name()))
    };
    if node.ancestors().any(is_undrawn) {
        return false;
    }
    let name = node.tag_name().name();
    let mut known_names = SHAPES.split(' ').chain(OTHER_ELEMENTS.split(' '));
    is_among(UNSUPPORTED_ELEMENTS, name)
        || known_names.any(|known| known.eq_ignore_ascii_case(name))
        || node.children().any(is_supported)
}
