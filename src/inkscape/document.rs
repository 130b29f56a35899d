//! The document that Inkscape hands over, and SVGs that show only some of its objects.
//!
//! Such an SVG has the objects inside their own groups, so that transforms and inherited styles
//! hold, and the definitions that they refer to. Its page is in millimetres from the `viewBox`'s
//! corner, and every drawing is made in that space.

use std::collections::BTreeSet;

use kurbo::{Affine, Rect, Size};
use roxmltree::{Document, Node};
use rustc_hash::{FxHashMap, FxHashSet};
use svgtypes::LengthUnit;

use crate::error::{Error, Result};
use crate::import::{INKSCAPE_NAMESPACE, elements_by_id, parse_svg, stated_length, view_box};
use crate::text::xml_escaped;

const MM_PER_PIXEL: f64 = 25.4 / 96.0;
/// These attributes of the root say where its page is, and are written anew.
const PAGE_ATTRIBUTES: [&str; 6] = [
    "width",
    "height",
    "x",
    "y",
    "viewBox",
    "preserveAspectRatio",
];
/// These elements draw something, or may hold something that does.
const DRAWN_ELEMENTS: [&str; 15] = [
    "g", "a", "svg", "switch", "use", "path", "rect", "circle", "ellipse", "line", "polyline",
    "polygon", "text", "flowRoot", "image",
];

pub(super) struct OpenDocument<'a> {
    xml: Document<'a>,
    /// The page in the document's own units.
    view: Rect,
    mm_per_unit: f64,
}

pub(super) fn is_layer(node: Node<'_, '_>) -> bool {
    node.attribute((INKSCAPE_NAMESPACE, "groupmode")) == Some("layer")
}

/// Returns an element's name as it is written, with any prefix.
pub(super) fn written_name<'a>(node: Node<'_, 'a>) -> &'a str {
    let tag = &node.document().input_text()[node.range().start + 1..];
    tag.split(|it: char| it.is_whitespace() || it == '/' || it == '>')
        .next()
        .unwrap_or_default()
}

fn side_in_mm(root: Node<'_, '_>, side: &str) -> Option<f64> {
    let length = stated_length(root, side)?;
    let unit = match length.unit {
        LengthUnit::Mm => 1.0,
        LengthUnit::Cm => 10.0,
        LengthUnit::In => 25.4,
        LengthUnit::Pt => 25.4 / 72.0,
        LengthUnit::Pc => 25.4 / 6.0,
        LengthUnit::None | LengthUnit::Px => MM_PER_PIXEL,
        _ => return None,
    };
    Some(length.number * unit).filter(|&it| it > 0.0)
}

impl<'a> OpenDocument<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let xml = parse_svg(text, "the document")?;
        let root = xml.root_element();
        let width = side_in_mm(root, "width");
        let height = side_in_mm(root, "height");
        let view = match (view_box(root), width, height) {
            (Some(view), ..) => Rect::from_origin_size((view.x, view.y), (view.w, view.h)),
            (None, Some(width), Some(height)) => {
                (Size::new(width, height) / MM_PER_PIXEL).to_rect()
            }
            _ => {
                return Err(Error::input("the document has no size")
                    .with_help("set one under File, Document Properties"));
            }
        };
        let scales = [
            width.map(|it| it / view.width()),
            height.map(|it| it / view.height()),
        ];
        let mm_per_unit = scales.into_iter().flatten().reduce(f64::min);
        Ok(Self {
            xml,
            view,
            mm_per_unit: mm_per_unit.unwrap_or(MM_PER_PIXEL),
        })
    }

    pub fn text(&self) -> &'a str {
        self.xml.input_text()
    }

    pub fn root(&self) -> Node<'_, 'a> {
        self.xml.root_element()
    }

    /// Returns the page in millimetres.
    pub fn page(&self) -> Rect {
        (self.view.size() * self.mm_per_unit).to_rect()
    }

    /// Returns the transform from millimetres on the page to the document's own units.
    pub fn page_to_units(&self) -> Affine {
        Affine::scale(self.mm_per_unit.recip()).then_translate(self.view.origin().to_vec2())
    }

    pub fn objects(&self, ids: &[String]) -> Result<Vec<Node<'_, 'a>>> {
        let by_id = elements_by_id(&self.xml);
        let mut objects = Vec::new();
        for id in ids {
            let Some(&object) = by_id.get(id.as_str()) else {
                return Err(Error::input(format!("the document has no object `{id}`"))
                    .with_help("select the objects again"));
            };
            objects.push(object);
        }
        Ok(objects)
    }

    /// Lists the layers and the objects at the document's top level.
    pub fn top_level_objects(&self) -> Vec<Node<'_, 'a>> {
        let children = self.root().children();
        children
            .filter(|it| DRAWN_ELEMENTS.contains(&it.tag_name().name()))
            .collect()
    }

    /// Tells whether the objects show text that has not been turned into paths.
    pub fn shows_text<'n>(&'n self, objects: &[Node<'n, 'a>]) -> bool {
        let is_hidden = |node: Node<'_, '_>| {
            let style = node.attribute("style").unwrap_or_default();
            style.replace(' ', "").contains("display:none")
        };
        let is_lettering = |node: Node<'_, '_>| {
            node.is_text()
                && node.text().is_some_and(|it| !it.trim().is_empty())
                && node.ancestors().any(|it| it.tag_name().name() == "text")
                && !node.ancestors().any(is_hidden)
        };
        let definitions = self.definitions_for(objects);
        let mut nodes = objects
            .iter()
            .chain(&definitions)
            .flat_map(Node::descendants);
        nodes.any(is_lettering)
    }

    /// Returns an SVG of the page that shows only these objects.
    pub fn extract(&self, objects: &[Node<'_, 'a>]) -> String {
        let page = self.page();
        let size = format!(r#"width="{}mm" height="{}mm""#, page.width(), page.height());
        self.extract_with_size(objects, &size)
    }

    /// Does the same for another window than the page, since a motif is often parked beside that.
    pub fn extract_in_window(&self, objects: &[Node<'_, 'a>], window: Rect) -> String {
        let page = self.page();
        // The inner page keeps its size, against which percentages are measured.
        let size = format!(
            r#"width="{}" height="{}" overflow="visible""#,
            page.width(),
            page.height()
        );
        let inner = self.extract_with_size(objects, &size);
        let Rect { x0, y0, .. } = window;
        let Size { width, height } = window.size();
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}mm" height="{height}mm" viewBox="{x0} {y0} {width} {height}">{inner}</svg>"#
        )
    }

    fn extract_with_size(&self, objects: &[Node<'_, 'a>], size: &str) -> String {
        let root = self.root();
        let Rect { x0, y0, .. } = self.view;
        let Size { width, height } = self.view.size();
        let mut svg = format!(r#"<svg {size} viewBox="{x0} {y0} {width} {height}""#);
        for namespace in root.namespaces() {
            let prefix = namespace
                .name()
                .map_or(String::new(), |it| format!(":{it}"));
            svg += &format!(r#" xmlns{prefix}="{}""#, xml_escaped(namespace.uri()));
        }
        for attribute in root.attributes() {
            if attribute.namespace().is_none() && !PAGE_ATTRIBUTES.contains(&attribute.name()) {
                svg += &format!(" {}", &self.text()[attribute.range()]);
            }
        }
        svg += "><defs>";
        for definition in self.definitions_for(objects) {
            svg += &self.text()[definition.range()];
        }
        svg += "</defs>";
        let chosen: FxHashSet<Node<'_, 'a>> = objects.iter().copied().collect();
        let holders: FxHashSet<Node<'_, 'a>> = objects.iter().flat_map(Node::ancestors).collect();
        self.write_branches(root, &chosen, &holders, &mut svg);
        svg + "</svg>"
    }

    /// Writes the children that are chosen, and the groups that hold any.
    fn write_branches<'n>(
        &self,
        parent: Node<'n, 'a>,
        chosen: &FxHashSet<Node<'n, 'a>>,
        holders: &FxHashSet<Node<'n, 'a>>,
        svg: &mut String,
    ) {
        for child in parent.children() {
            if chosen.contains(&child) {
                *svg += &self.text()[child.range()];
            } else if holders.contains(&child)
                && let Some(first) = child.first_child()
            {
                *svg += &self.text()[child.range().start..first.range().start];
                self.write_branches(child, chosen, holders, svg);
                *svg += &format!("</{}>", written_name(child));
            }
        }
    }

    /// Finds the style sheets, and all that they, the objects and their groups refer to.
    fn definitions_for<'n>(&'n self, objects: &[Node<'n, 'a>]) -> Vec<Node<'n, 'a>> {
        let by_id = elements_by_id(&self.xml);
        let sheets = self
            .xml
            .descendants()
            .filter(|it| it.tag_name().name() == "style");
        let mut found: BTreeSet<Node<'n, 'a>> = sheets.collect();
        let mut pending: Vec<Node<'n, 'a>> = Vec::new();
        for node in objects.iter().chain(&found) {
            pending.extend(node.descendants().chain(node.ancestors().skip(1)));
        }
        while let Some(node) = pending.pop() {
            for target in referred_to(node, &by_id) {
                if found.insert(target) {
                    pending.extend(target.descendants());
                }
            }
        }
        let chosen: FxHashSet<Node<'n, 'a>> = objects.iter().copied().collect();
        let is_written_already = |node: &Node<'n, 'a>| {
            node.ancestors()
                .any(|it| chosen.contains(&it) || (it != *node && found.contains(&it)))
        };
        found
            .iter()
            .copied()
            .filter(|it| !is_written_already(it))
            .collect()
    }
}

/// Lists the elements that a node names, as in `href="#a"` or `fill:url(#a)`.
fn referred_to<'n, 'a>(
    node: Node<'n, 'a>,
    by_id: &FxHashMap<&str, Node<'n, 'a>>,
) -> Vec<Node<'n, 'a>> {
    let mut ids = Vec::new();
    let own_text = node.text().filter(|_| node.is_text());
    for text in node.attributes().map(|it| it.value()).chain(own_text) {
        for after_bracket in text.split("url(").skip(1) {
            let address = after_bracket.split(')').next().unwrap_or_default();
            ids.extend(address.trim_matches([' ', '"', '\'']).strip_prefix('#'));
        }
    }
    for attribute in node.attributes().filter(|it| it.name() == "href") {
        ids.extend(attribute.value().strip_prefix('#'));
    }
    ids.into_iter()
        .filter_map(|id| by_id.get(id).copied())
        .collect()
}
