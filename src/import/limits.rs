//! Refuses a document that would be too large or too deep once its references are followed.
//!
//! A few nested `<use>` elements or markers can expand to billions of elements, so the size is
//! estimated before usvg expands anything. An element's size is its own, plus that of its children
//! and of whatever it refers to. A marker counts once for each vertex that might carry it. The size
//! of each referenced element is remembered, so it is measured once however often it is used. The
//! result is an estimate: vertices are guessed from the length of the path data, and definitions
//! count even if nothing uses them. The document is the one that `css` writes, in which every
//! reference is an attribute.

use roxmltree::{Document, Node, NodeId};
use rustc_hash::FxHashMap;

use crate::error::{Error, Result};
use crate::text::grouped;

/// Elements may nest this deep, with each reference counted as a level.
pub(super) const MAX_DEPTH: usize = 256;
/// Extracted shapes do not count towards this. Each character of text counts as one element.
pub(super) const MAX_ELEMENTS: usize = 500_000;
const MAX_DATA_BYTES: usize = 256 << 20;
/// A vertex takes at least about this many bytes of path data.
const BYTES_PER_VERTEX: f64 = 4.0;

pub(super) fn too_deep(name: &str) -> Error {
    Error::input(format!(
        "the elements of {name} nest deeper than the limit of {MAX_DEPTH}"
    ))
    .with_help("ungroup them in an editor")
}

pub(super) fn too_many(name: &str) -> Error {
    let count = grouped(MAX_ELEMENTS);
    let size = MAX_DATA_BYTES >> 20;
    let message = format!(
        "with its clones and markers, {name} passes the limit of {count} elements \
         or {size} MiB of path data"
    );
    Error::input(message).with_help(
        "split it, or ungroup it: plain shapes that stand side by side and look alike count as one",
    )
}

pub(super) fn check(document: &Document<'_>, name: &str) -> Result<()> {
    let size = SizeEstimator::new(document, name).measure(document.root_element(), 0)?;
    if size.elements <= MAX_ELEMENTS as f64 && size.data_bytes <= MAX_DATA_BYTES as f64 {
        Ok(())
    } else {
        Err(too_many(name))
    }
}

/// Returns the id that an element's `href` names, if it points into the same file.
pub(super) fn href_id<'a>(node: Node<'a, '_>) -> Option<&'a str> {
    let href = node
        .attributes()
        .find(|attribute| attribute.name() == "href")?;
    href.value().trim().strip_prefix('#')
}

/// The size of an element once its references are followed. The counts are floats, since a few
/// references can multiply past any integer.
#[derive(Clone, Copy, Default)]
struct SizeWithReferences {
    elements: f64,
    /// How many of the elements come in through references.
    referenced_elements: f64,
    data_bytes: f64,
    depth: usize,
}

impl SizeWithReferences {
    fn add_child(&mut self, child: Self) {
        self.elements += child.elements;
        self.referenced_elements += child.referenced_elements;
        self.data_bytes += child.data_bytes;
        self.depth = self.depth.max(child.depth + 1);
    }

    /// Returns what `count` references to this element add to the element that holds them.
    fn copies(self, count: f64) -> Self {
        let elements = count * self.elements;
        Self {
            elements,
            referenced_elements: elements,
            data_bytes: count * self.data_bytes,
            depth: self.depth,
        }
    }

    /// Returns what a reference adds if usvg shares this element among its users, as it does with
    /// clip paths and the like.
    fn shared(self) -> Self {
        let elements = self.referenced_elements + 1.0;
        Self {
            elements,
            referenced_elements: elements,
            data_bytes: 0.0,
            depth: self.depth,
        }
    }
}

/// A property whose value is `url(#id)`.
struct UrlReference<'a> {
    property: &'a str,
    id: &'a str,
}

impl<'a> UrlReference<'a> {
    fn parse(property: &'a str, value: &'a str) -> Option<Self> {
        let (url, _) = value.trim_start().strip_prefix("url(")?.split_once(')')?;
        let id = url.trim_matches([' ', '"', '\'']).strip_prefix('#')?;
        Some(Self { property, id })
    }
}

struct SizeEstimator<'a, 'input> {
    file_name: &'a str,
    elements_by_id: FxHashMap<&'a str, Node<'a, 'input>>,
    /// The sizes of the referenced elements that have been met so far.
    known_sizes: FxHashMap<NodeId, SizeWithReferences>,
}

impl<'a, 'input> SizeEstimator<'a, 'input> {
    fn new(document: &'a Document<'input>, file_name: &'a str) -> Self {
        let mut elements_by_id = FxHashMap::default();
        for node in document.descendants() {
            if let Some(id) = node.attribute("id") {
                elements_by_id.entry(id).or_insert(node);
            }
        }
        Self {
            file_name,
            elements_by_id,
            known_sizes: FxHashMap::default(),
        }
    }

    /// Measures an element that lies `level` levels below the root.
    fn measure(&mut self, node: Node<'a, 'input>, level: usize) -> Result<SizeWithReferences> {
        if level > MAX_DEPTH {
            return Err(too_deep(self.file_name));
        }
        let content = self.measure_content(node, level)?;
        let mut references = url_references(node);
        // What a marker holds inherits the markers of the elements around it.
        if node.tag_name().name() == "marker" {
            for ancestor in node.ancestors().skip(1) {
                references.extend(url_references(ancestor));
            }
        }
        let mut size = content;
        for reference in references {
            let target = self.measure_by_id(reference.id, level)?;
            size.add_child(match reference.property {
                "marker-start" | "marker-end" => target.copies(content.elements),
                "marker" | "marker-mid" => {
                    let vertices = content.elements + content.data_bytes / BYTES_PER_VERTEX;
                    target.copies(vertices)
                }
                _ => target.shared(),
            });
        }
        if level + size.depth > MAX_DEPTH {
            return Err(too_deep(self.file_name));
        }
        Ok(size)
    }

    /// Measures an element with its children, its text and the target of its `href`.
    fn measure_content(
        &mut self,
        node: Node<'a, 'input>,
        level: usize,
    ) -> Result<SizeWithReferences> {
        let element = node.tag_name().name();
        let data = node.attribute("d").or(node.attribute("points"));
        let mut size = SizeWithReferences {
            elements: 1.0,
            data_bytes: data.map_or(0, str::len) as f64,
            ..SizeWithReferences::default()
        };
        for child in node.children() {
            if child.is_element() {
                size.add_child(self.measure(child, level + 1)?);
            } else if matches!(element, "text" | "tspan" | "textPath") {
                size.add_child(SizeWithReferences {
                    elements: child.text().map_or(0, |text| text.trim().len()) as f64,
                    ..SizeWithReferences::default()
                });
            }
        }
        // The `href` of a link copies nothing.
        if element != "a"
            && let Some(id) = href_id(node)
        {
            size.add_child(self.measure_by_id(id, level)?.copies(1.0));
        }
        Ok(size)
    }

    fn measure_by_id(&mut self, id: &str, level: usize) -> Result<SizeWithReferences> {
        let Some(&node) = self.elements_by_id.get(id) else {
            return Ok(SizeWithReferences::default());
        };
        if let Some(&size) = self.known_sizes.get(&node.id()) {
            return Ok(size);
        }
        // usvg breaks circular references, so an element counts as nothing inside itself.
        self.known_sizes
            .insert(node.id(), SizeWithReferences::default());
        let size = self.measure(node, level + 1)?;
        self.known_sizes.insert(node.id(), size);
        Ok(size)
    }
}

fn url_references<'a>(node: Node<'a, '_>) -> Vec<UrlReference<'a>> {
    node.attributes()
        .filter_map(|attribute| UrlReference::parse(attribute.name(), attribute.value()))
        .collect()
}
