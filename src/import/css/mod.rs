//! Rewrites an SVG that uses today's CSS as one with plain attributes, which usvg reads in full.
//!
//! usvg knows part of CSS 2, and skips the rest in silence, sometimes with the declarations that
//! follow. So it is given no CSS at all:
//!
//! 1. `style_sheet` reads the rules, and `cascade` gives each element its winning values, spelt
//!    plainly by `properties`. What cannot be read gets a warning.
//! 2. `placement` works out what depends on boxes and on transforms.
//! 3. `element` writes the result as XML.
//!
//! A clone inherits variables and its scale from its `<use>`. In a file where that may matter, each
//! `<use>` is pointed at its own copy of its target, and copies that come out equal are shared.

mod basic_shape;
mod bounds;
mod cascade;
mod colour;
mod element;
mod media;
mod number;
mod placement;
mod properties;
mod selector;
mod style_sheet;
mod syntax;
mod transform;
mod variables;

use std::cell::Cell;

use kurbo::{Affine, Size};
use roxmltree::{Document, Node};

use self::cascade::{Cascade, CascadeOutcome, InheritedStyles};
use self::element::{MarkupWriter, view_box};
use self::number::LengthContext;
use self::placement::TransformRewriter;
use self::selector::MatchBudget;
use self::style_sheet::StyleSheet;
pub(super) use self::transform::scales_evenly;
use super::findings::ImportWarnings;
use super::limits::too_many;
use super::shape_extraction::referenced_ids;
use super::xml::elements_by_id;
use crate::error::{Error, Result};

const MAX_MATCH_STEPS: u64 = 200_000_000;
/// The size of text that states none, as usvg has it.
const DEFAULT_FONT_SIZE: f64 = 12.0;
/// The size of a `rem` in a browser, if the root states none.
const DEFAULT_ROOT_FONT_SIZE: f64 = 16.0;
/// The side of a page that states none, as usvg has it.
const DEFAULT_SIDE: f64 = 100.0;

pub(super) struct PlainSvg {
    pub xml: String,
    /// Whether the result is wrong if some of the document's shapes were placeholders.
    pub needs_real_shapes: bool,
    pub sheet_findings: ImportWarnings,
    pub element_findings: ImportWarnings,
}

pub(super) fn to_plain_svg<'a>(
    document: &'a Document<'a>,
    dpi: f64,
    name: &str,
) -> Result<PlainSvg> {
    let root_node = document.root_element();
    let lengths = root_lengths(root_node, dpi);
    let mut sheet_findings = ImportWarnings::default();
    let sheet = StyleSheet::read(document, &lengths, &mut sheet_findings);
    let budget = MatchBudget(Cell::new(MAX_MATCH_STEPS));
    let mut cascade = Cascade {
        sheet: &sheet,
        budget: &budget,
        ids: &elements_by_id(document),
        referenced_ids: &referenced_ids(document.input_text()),
        copies_targets: false,
        outcome: CascadeOutcome::default(),
    };
    let mut root = cascade.element(root_node, None, &InheritedStyles::at_root(lengths));
    if cascade.outcome.varies_by_clone && document.descendants().any(|it| it.has_tag_name("use")) {
        root.children = Vec::new();
        cascade.copies_targets = true;
        cascade.outcome = CascadeOutcome::default();
        root = cascade.element(root_node, None, &InheritedStyles::at_root(lengths));
    }
    let mut outcome = cascade.outcome;
    if outcome.is_too_large {
        return Err(too_many(name));
    }
    if budget.is_spent() {
        let limit = MAX_MATCH_STEPS / 1_000_000;
        let message =
            format!("matching the CSS of {name} passes the limit of {limit} million steps");
        return Err(Error::input(message).with_help("save it again with its styles as attributes"));
    }

    let mut writer = MarkupWriter::default();
    let mut placement = TransformRewriter {
        writer: &mut writer,
        findings: &mut outcome.findings,
        needs_real_shapes: outcome.needs_real_shapes || sheet.needs_real_shapes(),
    };
    placement.resolve_boxes(&mut root, None);
    placement.resolve_strokes(&mut root, None, Some(Affine::IDENTITY));
    let needs_real_shapes = placement.needs_real_shapes;
    Ok(PlainSvg {
        xml: writer.document(&root),
        needs_real_shapes,
        sheet_findings,
        element_findings: outcome.findings,
    })
}

/// Sizes the page as usvg does.
fn root_lengths(root: Node<'_, '_>, dpi: f64) -> LengthContext {
    let view = root
        .attribute("viewBox")
        .and_then(view_box)
        .map(|view| view.size());
    let whole = view.unwrap_or(Size::new(DEFAULT_SIDE, DEFAULT_SIDE));
    let mut lengths = LengthContext {
        dpi,
        font_size: DEFAULT_FONT_SIZE,
        root_font_size: DEFAULT_ROOT_FONT_SIZE,
        viewport: whole,
        page: whole,
    };
    let side =
        |name, whole| lengths.length(&root.attribute(name)?.trim().to_ascii_lowercase(), whole);
    lengths.page = match (side("width", whole.width), side("height", whole.height)) {
        (Some(width), None) if view.is_some() => whole * (width / whole.width),
        (None, Some(height)) if view.is_some() => whole * (height / whole.height),
        (width, height) => Size::new(width.unwrap_or(whole.width), height.unwrap_or(whole.height)),
    };
    lengths.viewport = view.unwrap_or(lengths.page);
    lengths
}
