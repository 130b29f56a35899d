//! What usvg does not tell: the size of a pixel, the labels of layers, and what it passes over in silence.

use std::sync::Arc;

use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};
use svgtypes::{Length, LengthUnit};

use super::lift::layer_number;
use super::outline::{Fault, MAX_NUMBER, Outline};
use crate::drawing::Colour;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::text::grouped;

const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";
const SVG: &str = "http://www.w3.org/2000/svg";
/// How many lines a warning names.
const MAX_LINES: usize = 5;

pub(super) struct Survey {
    /// Pixels to the inch.
    pub dpi: f64,
    /// Whether the file states its width, and its height.
    pub sized: [bool; 2],
    pub paper: Colour,
    /// By [`layer_number`].
    pub labels: FxHashMap<usize, Arc<str>>,
}

pub(super) fn survey(document: &Document<'_>, name: &str, monitor: &Monitor<'_>) -> Result<Survey> {
    let root = document.root_element();
    let units = ["width", "height"]
        .map(|side| Some(root.attribute(side)?.trim().parse::<Length>().ok()?.unit));
    let has_view_box = root
        .attribute("viewBox")
        .is_some_and(|text| text.parse::<svgtypes::ViewBox>().is_ok());
    let sized =
        units.map(|unit| has_view_box || unit.is_some_and(|unit| unit != LengthUnit::Percent));
    let physical = units.iter().flatten().any(|unit| {
        matches!(
            unit,
            LengthUnit::Mm | LengthUnit::Cm | LengthUnit::In | LengthUnit::Pt | LengthUnit::Pc
        )
    });
    let dpi = match writer(document) {
        Some((writer, dpi)) if !(physical && has_view_box) => {
            monitor.warn(format!(
                "{name} is from {writer}, so it is read at {dpi} px to the inch rather than 96"
            ));
            dpi
        }
        _ => 96.0,
    };
    let view = root
        .children()
        .find(|node| node.tag_name().name() == "namedview");
    let paper = view
        .and_then(|view| view.attribute("pagecolor")?.parse().ok())
        .unwrap_or(Colour::WHITE);
    let labels = document.descendants().filter_map(|node| {
        let (number, layer) = (layer_number(node.attribute("id")?)?, node.parent()?);
        let label = layer
            .attribute((INKSCAPE, "label"))
            .or(layer.attribute("id"))
            .unwrap_or("");
        (layer.attribute((INKSCAPE, "groupmode")) == Some("layer")).then(|| (number, label.into()))
    });
    check_elements(document, name, monitor)?;
    Ok(Survey {
        dpi,
        sized,
        paper,
        labels: labels.collect(),
    })
}

/// The program that saved the file, if its pixel is not that of CSS. Inkscape keeps Illustrator's comment, so it leads.
fn writer(document: &Document<'_>) -> Option<(&'static str, f64)> {
    if let Some(version) = document.root_element().attribute((INKSCAPE, "version")) {
        let minor = version
            .strip_prefix("0.")?
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        return (minor.parse::<u32>().ok()? < 92).then_some(("an Inkscape before 0.92", 90.0));
    }
    let mut comments = document
        .descendants()
        .filter(Node::is_comment)
        .filter_map(|node| node.text());
    comments
        .any(|text| text.contains("Generator: Adobe Illustrator"))
        .then_some(("Illustrator", 72.0))
}

fn check_elements(document: &Document<'_>, name: &str, monitor: &Monitor<'_>) -> Result<()> {
    let ids: FxHashSet<&str> = document
        .descendants()
        .filter_map(|node| node.attribute("id"))
        .collect();
    let (mut outline, mut broken, mut dangling) = (Outline::default(), Vec::new(), Vec::new());
    for node in document
        .descendants()
        .filter(|node| matches!(node.tag_name().namespace(), None | Some(SVG)))
    {
        match node.tag_name().name() {
            "use" => {
                let href = node
                    .attributes()
                    .find(|it| it.name() == "href")
                    .map_or("", |it| it.value().trim());
                dangling.extend(
                    href.strip_prefix('#')
                        .is_none_or(|id| !ids.contains(id))
                        .then_some(node),
                );
            }
            "flowRoot" => {
                monitor.warn("flowed text is left out; convert it to text or to paths first")
            }
            // In a switch, something else stands ready to be drawn instead.
            "foreignObject"
                if node
                    .parent()
                    .is_some_and(|parent| parent.tag_name().name() != "switch") =>
            {
                monitor.warn("HTML in a <foreignObject> cannot be drawn, and is left out");
            }
            element => match outline.read(element, |key| node.attribute(key)) {
                Err(Fault::Malformed) => broken.push(node),
                Err(Fault::TooLarge) => {
                    let place = lines(&[node]);
                    let message = format!(
                        "{name}, {place}: a <{element}> is larger than the limit of {MAX_NUMBER:e} units"
                    );
                    return Err(Error::input(message).with_help("remove it, or mend its numbers"));
                }
                _ => {}
            },
        }
    }
    if !broken.is_empty() {
        monitor.warn(format!(
            "{name}, {}: the path data has a fault, and is drawn up to it",
            lines(&broken)
        ));
    }
    if !dangling.is_empty() {
        monitor.warn(format!(
            "{name}, {}: a <use> of something not in this file is left out",
            lines(&dangling)
        ));
    }
    Ok(())
}

/// `line 2`, or `lines 2, 7 and 3 more`.
fn lines(nodes: &[Node<'_, '_>]) -> String {
    let line = |node: &Node<'_, '_>| {
        node.document()
            .text_pos_at(node.range().start)
            .row
            .to_string()
    };
    let mut shown: Vec<String> = nodes.iter().take(MAX_LINES).map(line).collect();
    shown.dedup();
    let more = if nodes.len() > MAX_LINES {
        format!(" and {} more", grouped(nodes.len() - MAX_LINES))
    } else {
        "".into()
    };
    format!(
        "line{} {}{more}",
        if shown.len() == 1 { "" } else { "s" },
        shown.join(", ")
    )
}
