//! The paint of a mark that brings its own colour, as those from an SVG do.

use std::sync::Arc;

use kurbo::{Cap, Join};

use super::Colour;

/// How an SVG painted a mark.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SvgPaint {
    pub colour: Colour,
    pub layer: Option<SvgLayer>,
    pub kind: PaintKind,
}

/// The layer of an SVG that a mark lay in.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SvgLayer {
    /// Tells the layers of a file apart, since their labels may repeat.
    pub index: usize,
    pub label: Arc<str>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PaintKind {
    /// The mark is a filled shape, or the edge of one. An opaque fill hides what is behind it.
    Fill { opaque: bool },
    /// The mark is a line or a dot.
    Stroke(StrokeStyle),
}

/// The settings that decide which area a stroke paints.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct StrokeStyle {
    /// The width in the file's millimetres. It does not change when the mark is scaled.
    pub width: f64,
    pub cap: Cap,
    pub join: Join,
    pub miter_limit: f64,
}
