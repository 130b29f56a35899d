//! Reads what usvg does not report: the size of a pixel, the paper's colour and the layers' labels.

use std::sync::Arc;

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;
use svgtypes::{Length, LengthUnit};

use super::shape_extraction::layer_number;
use crate::drawing::Colour;
use crate::monitor::Monitor;

pub(super) const INKSCAPE_NAMESPACE: &str = "http://www.inkscape.org/namespaces/inkscape";
const CSS_DPI: f64 = 96.0;

/// The labels of Inkscape's layers, by their [`layer_number`].
pub(super) type LayerLabels = FxHashMap<usize, Arc<str>>;

pub(super) struct DocumentInfo {
    /// The number of pixels to the inch.
    pub dpi: f64,
    /// Whether the file gives its width, as a length or through a `viewBox`.
    pub states_width: bool,
    pub states_height: bool,
    pub paper: Colour,
    pub layer_labels: LayerLabels,
}

impl DocumentInfo {
    pub fn read(document: &Document<'_>, name: &str, monitor: &Monitor<'_>) -> Self {
        let root = document.root_element();
        let width_unit = unit_of(root, "width");
        let height_unit = unit_of(root, "height");
        let has_view_box = root
            .attribute("viewBox")
            .is_some_and(|text| text.parse::<svgtypes::ViewBox>().is_ok());
        let is_stated = |unit: Option<LengthUnit>| {
            has_view_box || unit.is_some_and(|unit| unit != LengthUnit::Percent)
        };

        // A physical size and a `viewBox` together fix the scale, whatever the size of a pixel.
        let has_physical_size =
            width_unit.is_some_and(is_physical) || height_unit.is_some_and(is_physical);
        let has_fixed_scale = has_physical_size && has_view_box;
        let dpi = match editor_with_own_dpi(document) {
            Some(SvgEditor { name: editor, dpi }) if !has_fixed_scale => {
                monitor.warn(format!(
                    "{name} is from {editor}, so it is read at {dpi} px to the inch rather than 96"
                ));
                dpi
            }
            _ => CSS_DPI,
        };
        Self {
            dpi,
            states_width: is_stated(width_unit),
            states_height: is_stated(height_unit),
            paper: inkscape_page_colour(root).unwrap_or(Colour::WHITE),
            layer_labels: layer_labels(document),
        }
    }
}

fn unit_of(element: Node<'_, '_>, attribute: &str) -> Option<LengthUnit> {
    let length: Length = element.attribute(attribute)?.trim().parse().ok()?;
    Some(length.unit)
}

fn is_physical(unit: LengthUnit) -> bool {
    matches!(
        unit,
        LengthUnit::Mm | LengthUnit::Cm | LengthUnit::In | LengthUnit::Pt | LengthUnit::Pc
    )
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

/// A program that saves SVGs, and its number of pixels to the inch.
struct SvgEditor {
    name: &'static str,
    dpi: f64,
}

/// Identifies the program that saved the file, if its pixel is not that of CSS.
fn editor_with_own_dpi(document: &Document<'_>) -> Option<SvgEditor> {
    // Inkscape keeps Illustrator's comment when it saves a file again, so it is looked for first.
    if let Some(version) = document
        .root_element()
        .attribute((INKSCAPE_NAMESPACE, "version"))
    {
        let minor_version = version
            .strip_prefix("0.")?
            .split(|c: char| !c.is_ascii_digit())
            .next()?;
        let is_old = minor_version.parse::<u32>().ok()? < 92;
        return is_old.then_some(SvgEditor {
            name: "an Inkscape before 0.92",
            dpi: 90.0,
        });
    }
    let is_from_illustrator = document
        .descendants()
        .filter(Node::is_comment)
        .filter_map(|node| node.text())
        .any(|text| text.contains("Generator: Adobe Illustrator"));
    is_from_illustrator.then_some(SvgEditor {
        name: "Illustrator",
        dpi: 72.0,
    })
}
