//! Reads what usvg does not report: which sides are stated, the paper's colour and layers' labels.

use std::sync::Arc;

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;
use svgtypes::LengthUnit;

use super::shape_extraction::layer_number;
use super::xml::{stated_length, view_box};
use crate::drawing::Colour;

pub(crate) const INKSCAPE_NAMESPACE: &str = "http://www.inkscape.org/namespaces/inkscape";

/// The labels of Inkscape's layers, by their [`layer_number`].
pub(super) type LayerLabels = FxHashMap<usize, Arc<str>>;

pub(super) struct DocumentInfo {
    /// Whether the file gives its width, as a length or through a `viewBox`.
    pub states_width: bool,
    pub states_height: bool,
    pub paper: Colour,
    pub layer_labels: LayerLabels,
}

impl DocumentInfo {
    pub fn read(document: &Document<'_>) -> Self {
        let root = document.root_element();
        let is_stated = |side| {
            view_box(root).is_some()
                || stated_length(root, side).is_some_and(|it| it.unit != LengthUnit::Percent)
        };
        Self {
            states_width: is_stated("width"),
            states_height: is_stated("height"),
            paper: inkscape_page_colour(root).unwrap_or(Colour::WHITE),
            layer_labels: layer_labels(document),
        }
    }
}

fn inkscape_page_colour(root: Node<'_, '_>) -> Option<Colour> {
    let view = root
        .children()
        .find(|node| node.tag_name().name() == "namedview")?;
    view.attribute("pagecolor")?.parse().ok()
}

/// Finds each layer through the numbered child that `shape_extraction` appended to it.
fn layer_labels(document: &Document<'_>) -> LayerLabels {
    let mut labels = LayerLabels::default();
    for node in document.descendants() {
        if let Some(number) = node.attribute("id").and_then(layer_number)
            && let Some(layer) = node.parent()
            && layer.attribute((INKSCAPE_NAMESPACE, "groupmode")) == Some("layer")
        {
            let label = layer
                .attribute((INKSCAPE_NAMESPACE, "label"))
                .or(layer.attribute("id"))
                .unwrap_or("");
            labels.insert(number, label.into());
        }
    }
    labels
}
