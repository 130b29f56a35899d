//! Decides how many of a file's pixels make an inch, by the marks that editors leave in it.

use roxmltree::{Document, Node};
use svgtypes::LengthUnit;

use super::document_info::INKSCAPE_NAMESPACE;
use super::xml::{stated_length, view_box};

const CSS_DPI: f64 = 96.0;
const ILLUSTRATOR_DPI: f64 = 72.0;
const OLD_INKSCAPE_DPI: f64 = 90.0;
/// Documents are often set up at these resolutions. At the first, a unit is a millimetre.
const COMMON_DPIS: [f64; 7] = [25.4, 72.0, 90.0, 144.0, 150.0, 300.0, 600.0];
/// The names of common papers, with their short and long sides in millimetres. The likeliest come
/// first, since A4 at 300 DPI is also A2 at 150.
const PAPERS: [(&str, f64, f64); 6] = [
    ("A4", 210.0, 297.0),
    ("Letter", 215.9, 279.4),
    ("A5", 148.0, 210.0),
    ("A3", 297.0, 420.0),
    ("A2", 420.0, 594.0),
    ("Tabloid", 279.4, 431.8),
];
/// A page is a paper's size if each side is within this many millimetres of it.
const PAPER_TOLERANCE: f64 = 0.5;

pub(super) struct PixelSize {
    /// The number of pixels to the inch.
    pub dpi: f64,
    /// What the user should know of it, if the drawing's size matters.
    pub warning: Option<String>,
}

impl PixelSize {
    pub fn of(document: &Document<'_>, given_dpi: Option<f64>, name: &str) -> Self {
        let root = document.root_element();
        let has_physical_size = ["width", "height"]
            .iter()
            .any(|side| stated_length(root, side).is_some_and(|it| is_physical(it.unit)));
        // A physical size and a `viewBox` together fix the scale, whatever the size of a pixel.
        if has_physical_size && view_box(root).is_some() {
            let warning = format!("`--input-dpi` has no effect, since {name} states its true size");
            return Self {
                dpi: CSS_DPI,
                warning: given_dpi.map(|_| warning),
            };
        }
        if let Some(dpi) = given_dpi {
            return Self { dpi, warning: None };
        }
        let from_editor = |editor: &str, dpi: f64| Self {
            dpi,
            warning: Some(format!(
                "{name} is from {editor}, so it is read at {dpi} px to the inch rather than 96; \
                 `--input-dpi` changes that"
            )),
        };
        // Inkscape keeps the pixels of a file that it saves again, unless it is given a new page.
        let inkscape_version = root.attribute((INKSCAPE_NAMESPACE, "version"));
        let has_inkscape_page = inkscape_version.is_some() && has_physical_size;
        if !has_inkscape_page && is_from_illustrator(document, inkscape_version.is_some()) {
            return from_editor("Illustrator", ILLUSTRATOR_DPI);
        }
        if inkscape_version.is_some_and(is_old_inkscape) {
            return from_editor("an Inkscape before 0.92", OLD_INKSCAPE_DPI);
        }
        let warning = reason_to_doubt(root)
            .filter(|_| !has_physical_size)
            .map(|reason| format!("the size of {name} is a guess, at 96 px to the inch: {reason}"));
        Self {
            dpi: CSS_DPI,
            warning,
        }
    }
}

fn is_physical(unit: LengthUnit) -> bool {
    matches!(
        unit,
        LengthUnit::Mm | LengthUnit::Cm | LengthUnit::In | LengthUnit::Pt | LengthUnit::Pc
    )
}

fn is_old_inkscape(version: &str) -> bool {
    let minor = version.strip_prefix("0.").and_then(|rest| {
        let digits = rest.split(|c: char| !c.is_ascii_digit()).next()?;
        digits.parse::<u32>().ok()
    });
    minor.is_some_and(|minor| minor < 92)
}

fn declares_namespace(root: Node<'_, '_>, part: &str) -> bool {
    root.namespaces().any(|it| it.uri().contains(part))
}

/// "Save As" writes a comment, which optimisers remove, and "Export As" often writes none.
fn is_from_illustrator(document: &Document<'_>, is_saved_by_inkscape: bool) -> bool {
    let root = document.root_element();
    let has_comment = document
        .descendants()
        .filter(Node::is_comment)
        .filter_map(|node| node.text())
        .any(|text| text.contains("Generator: Adobe Illustrator"));
    // The root is named after the only layer, in the user's language.
    let has_layer_name = root.attribute("id").is_some_and(|id| {
        root.has_attribute("data-name") || id.ends_with("_1") && is_layer_word(id)
    });
    let has_background = root.has_attribute("enable-background")
        || root
            .attribute("style")
            .is_some_and(|it| it.contains("enable-background:new"));
    let has_position = root.attribute("x") == Some("0px") && root.attribute("y") == Some("0px");
    // These classes also come with art that is pasted into another editor, which states a width.
    let has_classes = !is_saved_by_inkscape
        && !root.has_attribute("width")
        && document
            .descendants()
            .filter(|node| node.has_tag_name("style"))
            .filter_map(|node| node.text())
            .any(|sheet| sheet.contains(".cls-1") || sheet.contains(".st0"));
    has_comment
        || declares_namespace(root, "ns.adobe.com/AdobeIllustrator")
        || has_layer_name
        || (has_background && has_position)
        || has_classes
}

fn is_layer_word(id: &str) -> bool {
    let words = "Layer Ebene Calque Capa Livello Camada Laag Lager Warstwa Vrstva Слой レイヤー 图层 圖層 레이어";
    words.split(' ').any(|word| id.starts_with(word))
}

/// Says why a file in pixels may not mean those of CSS, and what to do about it.
fn reason_to_doubt(root: Node<'_, '_>) -> Option<String> {
    let view = view_box(root);
    let side = |name, in_view: Option<f64>| match stated_length(root, name) {
        Some(length) if length.unit != LengthUnit::Percent => Some(length.number),
        _ => in_view,
    };
    if let Some(width) = side("width", view.map(|it| it.w))
        && let Some(height) = side("height", view.map(|it| it.h))
    {
        for (paper, short, long) in PAPERS {
            for dpi in COMMON_DPIS {
                let is_near =
                    |pixels: f64, mm: f64| (pixels * 25.4 / dpi - mm).abs() < PAPER_TOLERANCE;
                if is_near(width.min(height), short) && is_near(width.max(height), long) {
                    return Some(format!("with `--input-dpi {dpi}` its page is {paper}"));
                }
            }
        }
    }
    declares_namespace(root, "serif.com")
        .then(|| "Affinity does not save its document's DPI, so give it with `--input-dpi`".into())
}
