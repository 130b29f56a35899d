//! Splices a drawing into the document's text, and hides the objects that it stands in for.

use std::ops::Range;

use kurbo::{Affine, Vec2};
use roxmltree::Node;

use super::document::{OpenDocument, is_layer, written_name};
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::{Format, WriteOptions};
use crate::import::INKSCAPE_NAMESPACE;
use crate::text::xml_escaped;

/// A layer may pass its own paint on to the new group, which these values undo.
const INITIAL_PAINT: &str = "fill:#000;fill-opacity:1;fill-rule:nonzero;stroke:none;\
    stroke-opacity:1;stroke-dasharray:none;marker:none";
const LAYER_MODE: &str = r#" inkscape:groupmode="layer""#;

/// Changes to a document's text, each of which replaces some of its bytes.
pub(super) struct DocumentEdit<'d, 'a> {
    document: &'d OpenDocument<'a>,
    replacements: Vec<(Range<usize>, String)>,
}

fn own_transform(node: Node<'_, '_>) -> Affine {
    match node.attribute("transform").map(str::parse) {
        Some(Ok(svgtypes::Transform { a, b, c, d, e, f })) => Affine::new([a, b, c, d, e, f]),
        _ => Affine::IDENTITY,
    }
}

fn transform_attribute(transform: Affine) -> String {
    let numbers = transform.as_coeffs().map(|it| (it + 0.0).to_string());
    format!(r#"transform="matrix({})""#, numbers.join(" "))
}

impl<'d, 'a> DocumentEdit<'d, 'a> {
    pub fn new(document: &'d OpenDocument<'a>) -> Self {
        Self {
            document,
            replacements: Vec::new(),
        }
    }

    /// Returns a start for ids that none of the document's has.
    fn free_id(&self) -> String {
        let mut number = 1;
        while self.document.text().contains(&format!("orbiform{number}")) {
            number += 1;
        }
        format!("orbiform{number}")
    }

    /// Returns the drawing's elements, with ids of their own.
    fn markup(&self, mut drawing: Drawing) -> Result<String> {
        drawing.metadata.recipe = None;
        let mut bytes = Vec::new();
        drawing.write(Format::Svg, &WriteOptions::default(), &mut bytes)?;
        let svg = String::from_utf8_lossy(&bytes);
        let mut markup = svg[svg.find("<g ").unwrap_or(svg.len())..].replace("</svg>\n", "");
        let id = self.free_id();
        for start_of_id in [" id=\"", "url(#", "href=\"#"] {
            markup = markup.replace(start_of_id, &format!("{start_of_id}{id}-"));
        }
        Ok(markup)
    }

    fn append_to(&mut self, parent: Node<'_, '_>, markup: String) {
        // The parent holds a selected object, so it has a closing tag.
        let closing_tag = self.document.text()[..parent.range().end].rfind("</");
        let end = closing_tag.unwrap_or(parent.range().end);
        self.replacements.push((end..end, markup));
    }

    /// Adds the drawing as a group on top of an object's layer. Its page's corner lies at `corner`.
    pub fn add_group(
        &mut self,
        drawing: Drawing,
        corner: Vec2,
        label: &str,
        beside: Node<'_, '_>,
    ) -> Result<()> {
        let root = self.document.root();
        let is_plain_layer = |node: &Node<'_, '_>| {
            let mut holders = node.ancestors().take_while(|it| *it != root);
            is_layer(*node) && holders.all(|it| it.tag_name().name() == "g")
        };
        let parent = beside
            .ancestors()
            .skip(1)
            .find(is_plain_layer)
            .unwrap_or(root);
        let mut to_units = Affine::IDENTITY;
        for holder in parent.ancestors().take_while(|it| *it != root) {
            to_units = own_transform(holder) * to_units;
        }
        let transform =
            to_units.inverse() * self.document.page_to_units() * Affine::translate(corner);
        let group = format!(
            "<g xmlns:inkscape=\"{INKSCAPE_NAMESPACE}\" id=\"{}\" inkscape:label=\"{}\" \
             style=\"{INITIAL_PAINT}\" {}>\n{}</g>\n",
            self.free_id(),
            xml_escaped(label),
            transform_attribute(transform),
            self.markup(drawing)?.replace(LAYER_MODE, "")
        );
        self.append_to(parent, group);
        Ok(())
    }

    /// Adds the drawing's layers at the top level, where a plotter's program looks for them.
    pub fn add_layers(&mut self, drawing: Drawing) -> Result<()> {
        let transform = transform_attribute(self.document.page_to_units());
        let attributes =
            format!(r#" xmlns:inkscape="{INKSCAPE_NAMESPACE}"{LAYER_MODE} {transform}"#);
        let markup = self.markup(drawing)?.replace(LAYER_MODE, &attributes);
        self.append_to(self.document.root(), markup);
        Ok(())
    }

    pub fn hide(&mut self, object: Node<'_, '_>) {
        let Range { start, end } = object.range();
        if !is_layer(object) {
            // Hiding the object itself would hide its clones too.
            let group = format!(
                r#"<g xmlns:inkscape="{INKSCAPE_NAMESPACE}" inkscape:label="original" style="display:none">"#
            );
            self.replacements.push((start..start, group));
            self.replacements.push((end..end, "</g>".into()));
        } else if let Some(style) = object.attribute_node("style") {
            let is_other =
                |rule: &&str| !rule.trim_start().starts_with("display") && !rule.trim().is_empty();
            let mut rules: Vec<&str> = style.value().split(';').filter(is_other).collect();
            rules.push("display:none");
            let attribute = format!(r#"style="{}""#, xml_escaped(&rules.join(";")));
            self.replacements.push((style.range(), attribute));
        } else {
            let after_name = start + 1 + written_name(object).len();
            self.replacements
                .push((after_name..after_name, r#" style="display:none""#.into()));
        }
    }

    /// Changes at one place apply in the order in which they were made.
    pub fn into_text(mut self) -> String {
        self.replacements.sort_by_key(|(range, _)| range.start);
        let original = self.document.text();
        let mut text = String::new();
        let mut copied = 0;
        for (range, replacement) in &self.replacements {
            text += &original[copied..range.start];
            text += replacement;
            copied = range.end;
        }
        text + &original[copied..]
    }
}
