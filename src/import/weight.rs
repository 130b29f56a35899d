//! Weighs a document as it will be once its references are followed, so that one past the limits is refused at once.

use roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;
use simplecss::{AttributeOperator, PseudoClass, StyleSheet};

use crate::error::{Error, Result};
use crate::text::grouped;

/// How deep elements nest, counting each reference as a level.
pub(super) const MAX_DEPTH: usize = 256;
/// Lifted shapes do not count. A character of text counts as one.
pub(super) const MAX_ELEMENTS: usize = 500_000;
const MAX_DATA_BYTES: usize = 256 << 20;

pub(super) fn too_deep(name: &str) -> Error {
    Error::input(format!(
        "the elements of {name} nest deeper than the limit of {MAX_DEPTH}"
    ))
    .with_help("ungroup them in an editor")
}

pub(super) fn too_many(name: &str) -> Error {
    let (count, size) = (grouped(MAX_ELEMENTS), MAX_DATA_BYTES >> 20);
    Error::input(format!(
        "with its clones and markers, {name} passes the limit of {count} elements or {size} MiB of path data"
    ))
    .with_help("split it, or ungroup it: plain shapes that stand side by side and look alike count as one")
}

/// Floats, since a few references can multiply past any integer.
#[derive(Clone, Copy, Default)]
struct Weight {
    elements: f64,
    /// Those of the elements that references bring in.
    brought: f64,
    bytes: f64,
    depth: usize,
}

struct Scales<'a, 'input> {
    name: &'a str,
    ids: FxHashMap<&'a str, Node<'a, 'input>>,
    /// Only the rules that refer to something.
    sheet: StyleSheet<'a>,
    /// Of the elements that are referred to. One that is being weighed counts nothing, as usvg breaks circles.
    known: FxHashMap<NodeId, Weight>,
}

pub(super) fn check(document: &Document<'_>, name: &str) -> Result<()> {
    let (mut ids, mut sheet) = (FxHashMap::default(), StyleSheet::new());
    for node in document.descendants() {
        if let Some(id) = node.attribute("id") {
            ids.entry(id).or_insert(node);
        }
        if node.is_text()
            && node
                .parent()
                .is_some_and(|parent| parent.tag_name().name() == "style")
        {
            sheet.parse_more(node.text().unwrap_or(""));
        }
    }
    sheet
        .rules
        .retain(|rule| rule.declarations.iter().any(|it| it.value.contains("url(")));
    let weight = Scales {
        name,
        ids,
        sheet,
        known: FxHashMap::default(),
    }
    .weigh(document.root_element(), 0)?;
    if weight.elements <= MAX_ELEMENTS as f64 && weight.bytes <= MAX_DATA_BYTES as f64 {
        Ok(())
    } else {
        Err(too_many(name))
    }
}

impl<'a, 'input> Scales<'a, 'input> {
    fn weigh(&mut self, node: Node<'a, 'input>, level: usize) -> Result<Weight> {
        if level > MAX_DEPTH {
            return Err(too_deep(self.name));
        }
        let element = node.tag_name().name();
        let data = node
            .attribute("d")
            .or(node.attribute("points"))
            .map_or(0, str::len);
        let mut weight = Weight {
            elements: 1.0,
            bytes: data as f64,
            ..Weight::default()
        };
        let mut add = |part: Weight| {
            weight.elements += part.elements;
            weight.brought += part.brought;
            weight.bytes += part.bytes;
            weight.depth = weight.depth.max(part.depth + 1);
        };
        for child in node.children() {
            if child.is_element() {
                add(self.weigh(child, level + 1)?);
            } else if matches!(element, "text" | "tspan" | "textPath") {
                add(Weight {
                    elements: child.text().map_or(0, |text| text.trim().len()) as f64,
                    ..Weight::default()
                });
            }
        }
        let href = node
            .attributes()
            .find(|it| it.name() == "href")
            .and_then(|it| it.value().trim().strip_prefix('#'));
        if let Some(id) = href.filter(|_| element != "a") {
            let copy = self.target(id, level)?;
            add(Weight {
                brought: copy.elements,
                ..copy
            });
        }

        let own = weight;
        // What a marker holds inherits the markers of the elements around it.
        let holders = node
            .ancestors()
            .take(if element == "marker" { usize::MAX } else { 1 });
        let references: Vec<_> = holders.flat_map(|holder| self.references(holder)).collect();
        for (property, id) in references {
            let target = self.target(id, level)?;
            let (elements, bytes) = match property {
                "marker-start" | "marker-end" => {
                    (own.elements * target.elements, own.elements * target.bytes)
                }
                // A vertex takes about four bytes at the least.
                "marker" | "marker-mid" => {
                    let vertices = own.elements + own.bytes / 4.0;
                    (vertices * target.elements, vertices * target.bytes)
                }
                // Clip paths and the like are shared by their users.
                _ => (target.brought + 1.0, 0.0),
            };
            weight.elements += elements;
            weight.brought += elements;
            weight.bytes += bytes;
            weight.depth = weight.depth.max(target.depth + 1);
        }
        if level + weight.depth > MAX_DEPTH {
            Err(too_deep(self.name))
        } else {
            Ok(weight)
        }
    }

    fn target(&mut self, id: &str, level: usize) -> Result<Weight> {
        let Some(&node) = self.ids.get(id) else {
            return Ok(Weight::default());
        };
        if let Some(&weight) = self.known.get(&node.id()) {
            return Ok(weight);
        }
        self.known.insert(node.id(), Weight::default());
        let weight = self.weigh(node, level + 1)?;
        self.known.insert(node.id(), weight);
        Ok(weight)
    }

    /// Each property of an element whose value is `url(#id)`, and the id.
    fn references(&self, node: Node<'a, 'input>) -> Vec<(&'a str, &'a str)> {
        let attributes = node
            .attributes()
            .filter(|it| it.name() != "style")
            .map(|it| (it.name(), it.value()));
        let style = node
            .attribute("style")
            .filter(|style| style.contains("url("))
            .unwrap_or("");
        let rules = self
            .sheet
            .rules
            .iter()
            .filter(|rule| node.is_element() && rule.selector.matches(&Styled(node)));
        let declarations = simplecss::DeclarationTokenizer::from(style)
            .chain(rules.flat_map(|rule| rule.declarations.iter().copied()));
        let id = |value: &'a str| {
            let (inside, _) = value.trim_start().strip_prefix("url(")?.split_once(')')?;
            inside.trim_matches([' ', '"', '\'']).strip_prefix('#')
        };
        let properties = attributes.chain(declarations.map(|it| (it.name, it.value)));
        properties
            .filter_map(|(property, value)| Some((property, id(value)?)))
            .collect()
    }
}

struct Styled<'a, 'input>(Node<'a, 'input>);

impl simplecss::Element for Styled<'_, '_> {
    fn parent_element(&self) -> Option<Self> {
        self.0.parent_element().map(Self)
    }

    fn prev_sibling_element(&self) -> Option<Self> {
        self.0.prev_sibling_element().map(Self)
    }

    fn has_local_name(&self, name: &str) -> bool {
        self.0.tag_name().name() == name
    }

    fn attribute_matches(&self, name: &str, operator: AttributeOperator<'_>) -> bool {
        self.0
            .attribute(name)
            .is_some_and(|value| operator.matches(value))
    }

    fn pseudo_class_matches(&self, class: PseudoClass<'_>) -> bool {
        class == PseudoClass::FirstChild && self.prev_sibling_element().is_none()
    }
}
