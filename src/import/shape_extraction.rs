//! Takes the geometry of plain shapes out of an SVG's text before it is parsed.
//!
//! One pass over the tags copies the text. A shape is extracted if it has no children, its geometry
//! is in plain numbers, and it is painted once and in place: all its ancestors are `<svg>`, `<g>`
//! or `<a>`, and nothing refers to it or to them. Extracted siblings that follow each other form a
//! batch. The first shape of a batch with a given name and attributes, geometry aside, leaves a
//! placeholder: the same element with a unit geometry, and an id that names the batch and the
//! style. Later shapes of that style leave only their line breaks. usvg then resolves each
//! placeholder as it would have resolved the shapes, and `tree_walk` paints the batch in its
//! original order. The same pass appends a numbered child to each layer.
//!
//! A placeholder has neither the outline of its shapes nor their places among their siblings. So
//! nothing is extracted from a file with markers, or with clip paths in bounding-box units. Those,
//! and references, are found by searching the text, where a false match only leaves more to usvg.
//! If `css` then finds that it needs real shapes, the file is rewritten again with all of them.
//! Nothing is saved if each shape has a style or a group of its own.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::limits::{MAX_DEPTH, too_deep};
use super::shape_reader::ShapeReader;
use super::tag_scanner::{Attribute, TagKind, TagScanner};
use crate::error::{Error, Result};
use crate::geometry::Path;

// The ids that we add start with private-use characters, to keep them apart from a file's own.
const PLACEHOLDER_PREFIX: char = '\u{f8f0}';
const LAYER_PREFIX: char = '\u{f8f1}';
/// The parser's time on an element grows with the square of the number of its attributes.
const MAX_ATTRIBUTES: usize = 1000;

/// An SVG's text without its plain shapes, and the geometry of those shapes.
pub(super) struct RewrittenSvg {
    /// The text for the parser, with the line numbers of the original.
    pub xml: String,
    pub batches: Vec<ShapeBatch>,
}

/// The subpaths of consecutive extracted siblings, in paint order.
pub(super) type ShapeBatch = Vec<ExtractedSubpath>;

pub(super) struct ExtractedSubpath {
    pub path: Path,
    /// The number, within the batch, of the placeholder that it is painted like.
    pub style: u32,
    /// Whether it is the first subpath of its element.
    pub starts_element: bool,
}

/// What the id of a placeholder element says.
pub(super) struct PlaceholderId {
    pub batch: usize,
    pub style: usize,
}

impl PlaceholderId {
    /// Returns `None` for the id of any other element.
    pub fn parse(id: &str) -> Option<Self> {
        let (batch, style) = id.strip_prefix(PLACEHOLDER_PREFIX)?.split_once('.')?;
        Some(Self {
            batch: batch.parse().ok()?,
            style: style.parse().ok()?,
        })
    }
}

/// Reads a layer's number from the id of the child that was appended to it.
pub(super) fn layer_number(id: &str) -> Option<usize> {
    id.strip_prefix(LAYER_PREFIX)?.parse().ok()
}

/// An element whose closing tag has not been reached yet.
struct OpenElement {
    /// Whether its children are painted once and in place.
    allows_extraction: bool,
    /// Namespaces are not resolved yet, so `document_info` decides whether it really is a layer.
    may_be_layer: bool,
}

/// Rewrites an SVG's text for the parser. Malformed XML is copied, for the parser to report.
pub(super) fn extract_shapes(text: &str, name: &str) -> Result<RewrittenSvg> {
    rewrite(text, name, !needs_real_shapes(text))
}

/// Like [`extract_shapes`], but leaves every shape to usvg, since paint may depend on its outline.
pub(super) fn keep_shapes(text: &str, name: &str) -> Result<RewrittenSvg> {
    rewrite(text, name, false)
}

fn rewrite(text: &str, name: &str, file_allows_extraction: bool) -> Result<RewrittenSvg> {
    let referenced_ids = referenced_ids(text);
    let is_referenced_id = |attribute: &Attribute<'_>| {
        attribute.name == "id" && referenced_ids.contains(id_stem(attribute.value))
    };
    let mut rewriter = XmlRewriter {
        source: text,
        ..XmlRewriter::default()
    };
    let mut ancestors: Vec<OpenElement> = Vec::new();
    let mut scanner = TagScanner::new(text);
    while let Some(tag) = scanner.next_tag() {
        if scanner.attributes.len() > MAX_ATTRIBUTES {
            let message = format!(
                "an element of {name} has more than the limit of {MAX_ATTRIBUTES} attributes"
            );
            return Err(Error::input(message).with_help("save it again as plain SVG"));
        }
        let parent_allows_extraction = match ancestors.last() {
            Some(parent) => parent.allows_extraction,
            None => file_allows_extraction,
        };
        let is_painted_in_place =
            parent_allows_extraction && !scanner.attributes.iter().any(is_referenced_id);

        // `<line></line>` means the same as `<line/>`.
        let mut kind = tag.kind;
        if kind == TagKind::Open && scanner.skip_closing_tag(tag.name) {
            kind = TagKind::Empty;
        }
        if kind == TagKind::Empty && is_painted_in_place && !ancestors.is_empty() {
            let span = tag.span.start..scanner.position();
            if rewriter.try_extract(tag.name, &scanner.attributes, span) {
                continue;
            }
        }

        if kind == TagKind::Close {
            rewriter.mark_end_of_group(tag.span.start);
        }
        rewriter.end_batch();
        match kind {
            TagKind::Open if ancestors.len() >= MAX_DEPTH => return Err(too_deep(name)),
            TagKind::Open => ancestors.push(OpenElement {
                allows_extraction: is_painted_in_place && matches!(tag.name, "svg" | "g" | "a"),
                may_be_layer: scanner.attributes.iter().any(is_group_mode),
            }),
            TagKind::Close => {
                let closed = ancestors.pop();
                if closed.is_some_and(|element| element.may_be_layer) {
                    rewriter.insert_layer_child(tag.name, tag.span.start);
                }
            }
            TagKind::Empty if scanner.attributes.iter().any(is_group_mode) => {
                if tag.kind == TagKind::Open {
                    rewriter.insert_layer_child(tag.name, tag.span.end);
                } else {
                    rewriter.open_empty_layer(tag.name, tag.span.end);
                }
            }
            TagKind::Empty => {}
        }
    }
    Ok(rewriter.finish())
}

fn is_group_mode(attribute: &Attribute<'_>) -> bool {
    attribute.name.ends_with(":groupmode")
}

/// Returns the stems of all ids that a text may refer to.
pub(super) fn referenced_ids(text: &str) -> FxHashSet<&str> {
    text.split('#').skip(1).map(id_stem).collect()
}

/// Cuts an id at its first unusual character, past which references may spell it differently.
pub(super) fn id_stem(id: &str) -> &str {
    let end = id
        .bytes()
        .position(|byte| !byte.is_ascii_alphanumeric() && !b"-_".contains(&byte))
        .unwrap_or(id.len());
    &id[..end]
}

/// Tells whether anything may depend on a shape's outline or place, which a placeholder lacks.
fn needs_real_shapes(text: &str) -> bool {
    let clips_by_bounding_box =
        text.contains("clipPathUnits=\"object") || text.contains("clipPathUnits='object");
    clips_by_bounding_box || text.contains("<marker") || text.contains(":marker ")
}

/// The attributes that hold the geometry of one kind of shape.
struct GeometryAttributes {
    names: &'static [&'static str],
    /// The markup that gives a placeholder some extent, so that usvg keeps it.
    for_placeholder: &'static str,
}

impl GeometryAttributes {
    /// Returns `None` if the element is not a shape.
    fn of(element: &str) -> Option<Self> {
        let (names, for_placeholder): (&[&str], &str) = match element {
            "path" => (&["d"], r#"d="M0 0h1v1""#),
            "polyline" | "polygon" => (&["points"], r#"points="0 0 1 0 1 1""#),
            "line" => (&["x1", "y1", "x2", "y2"], r#"x2="1" y2="1""#),
            "circle" => (&["cx", "cy", "r"], r#"r="1""#),
            "ellipse" => (&["cx", "cy", "rx", "ry"], r#"rx="1" ry="1""#),
            "rect" => (
                &["x", "y", "width", "height", "rx", "ry"],
                r#"width="1" height="1""#,
            ),
            _ => return None,
        };
        Some(Self {
            names,
            for_placeholder,
        })
    }
}

/// Tells whether an attribute has no effect on how an unreferenced shape is painted.
fn is_inert_attribute(name: &str) -> bool {
    name == "id" || name.starts_with("data-") || name.contains(':')
}

/// Builds the rewritten text and the batches.
#[derive(Default)]
struct XmlRewriter<'a> {
    source: &'a str,
    output: String,
    /// How many bytes of the source have been copied or extracted.
    consumed: usize,
    finished_batches: Vec<ShapeBatch>,
    batch: ShapeBatch,
    /// The numbers of the current batch's styles, by their markup.
    styles: FxHashMap<String, u32>,
    /// The current shape's name and style attributes. The buffer is reused from shape to shape.
    style_markup: String,
    shape_reader: ShapeReader,
    layer_count: usize,
}

impl XmlRewriter<'_> {
    fn copy_up_to(&mut self, end: usize) {
        self.output += &self.source[self.consumed..end];
        self.consumed = end;
    }

    fn end_batch(&mut self) {
        if !self.styles.is_empty() {
            self.batch.shrink_to_fit();
            self.finished_batches.push(std::mem::take(&mut self.batch));
            self.styles = FxHashMap::default();
        }
    }

    /// Puts an empty group after placeholders that end a group. usvg wraps a translucent shape in a
    /// group too, and only that kind then has a placeholder for its only child.
    fn mark_end_of_group(&mut self, position: usize) {
        if !self.styles.is_empty() {
            self.copy_up_to(position);
            self.output += r#"<g id="orbiform-end-of-batch"/>"#;
        }
    }

    /// Writes the numbered child of a layer whose closing tag starts at `position`.
    fn insert_layer_child(&mut self, element: &str, position: usize) {
        self.copy_up_to(position);
        let number = self.layer_count;
        let _ = write!(self.output, r#"<{element} id="{LAYER_PREFIX}{number}"/>"#);
        self.layer_count += 1;
    }

    /// Gives its numbered child to a layer that is one tag, which ends at `end`.
    fn open_empty_layer(&mut self, element: &str, end: usize) {
        self.copy_up_to(end - "/>".len());
        self.output.push('>');
        self.consumed = end;
        self.insert_layer_child(element, end);
        let _ = write!(self.output, "</{element}>");
    }

    /// Moves an element into the batch. Returns false if it must be left to usvg, because it is
    /// not a shape or has units, entities, rounded corners or a fault.
    fn try_extract(
        &mut self,
        element: &str,
        attributes: &[Attribute<'_>],
        span: Range<usize>,
    ) -> bool {
        let Some(geometry) = GeometryAttributes::of(element) else {
            return false;
        };
        let value_of = |name: &str| {
            let attribute = attributes.iter().find(|attribute| attribute.name == name)?;
            Some(attribute.value)
        };
        if value_of("pathLength").is_some() || self.shape_reader.read(element, value_of).is_err() {
            return false;
        }
        // An entity between two elements may hold a third, which must be painted between them.
        if self.source[self.consumed..span.start].contains('&') {
            self.end_batch();
        }

        self.style_markup.clear();
        self.style_markup += element;
        for attribute in attributes {
            if !geometry.names.contains(&attribute.name) && !is_inert_attribute(attribute.name) {
                self.style_markup.extend([" ", attribute.markup]);
            }
        }
        self.copy_up_to(span.start);
        let style = match self.styles.get(&self.style_markup) {
            Some(&style) => style,
            None => self.add_placeholder(geometry.for_placeholder),
        };
        // Keep the element's line breaks, so that later lines keep their numbers.
        self.consumed = span.end;
        self.output.extend(self.source[span].matches('\n'));

        for (index, path) in self.shape_reader.take_paths().into_iter().enumerate() {
            self.batch.push(ExtractedSubpath {
                path,
                style,
                starts_element: index == 0,
            });
        }
        true
    }

    /// Writes a placeholder for the current shape's style, and returns the style's number.
    fn add_placeholder(&mut self, geometry: &str) -> u32 {
        let batch = self.finished_batches.len();
        let style = self.styles.len() as u32;
        let markup = self.style_markup.replace('\n', " ");
        let _ = write!(
            self.output,
            r#"<{markup} id="{PLACEHOLDER_PREFIX}{batch}.{style}" {geometry}/>"#
        );
        self.styles.insert(self.style_markup.clone(), style);
        style
    }

    fn finish(mut self) -> RewrittenSvg {
        self.end_batch();
        self.copy_up_to(self.source.len());
        RewrittenSvg {
            xml: self.output,
            batches: self.finished_batches,
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::drawing::{Mark, SvgPaint};
    use crate::geometry::testing::seeded;
    use crate::import::read;
    use crate::monitor::Monitor;

    #[test]
    fn a_batch_leaves_a_placeholder_for_each_style_and_keeps_its_lines() {
        let pair = "<line x2='5' stroke='red'/>\n<line id='a'\n y2='5' stroke='blue'></line>\n";
        let svg = format!("<svg>{}</svg>", pair.repeat(50));
        let rewritten = extract_shapes(&svg, "").unwrap();
        assert_eq!(rewritten.xml.matches("<line").count(), 2);
        assert_eq!(rewritten.xml.matches('\n').count(), 150);
        assert_eq!(rewritten.batches[0].len(), 100);
    }

    fn element() -> impl Strategy<Value = String> {
        let shape = prop::sample::select(vec![
            "path d='M1 2l30 4q5 9 -9 20zm4 4h9v9'",
            "polyline points='1,1 20,3 9,30'",
            "polygon points='5 5 40 9 9 44'",
            "line x1='3' x2='40' y2='7'",
            "circle cx='20' cy='20' r='9'",
            "ellipse cx='20' cy='30' rx='9' ry='4'",
            "rect x='2' y='3' width='20' height='9'",
            "rect width='50%' height='9' rx='2'",
        ]);
        let style = prop::sample::select(vec![
            "",
            "class='c'",
            "id='named'",
            "fill='none' stroke='red'",
            "display='none'",
            "opacity='.5' transform='rotate(20)'",
            "style='stroke:teal;stroke-dasharray:7 3'",
            "clip-path='url(#clip)'",
        ]);
        (shape, style, any::<bool>()).prop_map(|(shape, style, grouped)| {
            if grouped {
                format!("<g stroke='navy' transform='scale(2 1)'><{shape} {style}/></g>")
            } else {
                format!("<{shape} {style}/>")
            }
        })
    }

    /// Numbers the translucent groups in the order in which the marks meet them.
    fn renumbered_paints(marks: &[Mark]) -> Vec<SvgPaint> {
        let mut numbers = FxHashMap::default();
        let mut paints = Vec::new();
        for mark in marks {
            let mut paint = mark.ink.svg_paint().unwrap().clone();
            for group in &mut paint.opacity.groups {
                let next = numbers.len();
                group.index = *numbers.entry(group.index).or_insert(next);
            }
            paints.push(paint);
        }
        paints
    }

    proptest! {
        #![proptest_config(seeded(128))]
        #[test]
        fn extraction_changes_no_mark(elements in prop::collection::vec(element(), 1..12)) {
            let marks = |extra: &str| {
                let text = format!(
                    "<svg viewBox='0 0 99 99'>\
                     <style>.c{{fill:gold}} #named{{fill:tan}} g>circle{{fill:none}}</style>\
                     <clipPath id='clip'><rect width='15' height='99'/></clipPath>{}{extra}</svg>",
                    elements.concat()
                );
                read(text, "", &Monitor::default()).unwrap().artwork.marks
            };
            // A marker, even an unused one, leaves every shape to usvg.
            let extracted = marks("");
            let from_usvg = marks("<marker/>");
            prop_assert_eq!(extracted.len(), from_usvg.len());
            prop_assert_eq!(renumbered_paints(&extracted), renumbered_paints(&from_usvg));
            for (actual, expected) in extracted.iter().zip(&from_usvg) {
                let actual = actual.geometry.bounds().unwrap();
                let expected = expected.geometry.bounds().unwrap();
                let origin_error = (actual.origin() - expected.origin()).hypot();
                let size_error = (actual.size() - expected.size()).to_vec2().hypot();
                prop_assert!(origin_error + size_error < 1e-2);
            }
        }
    }
}
