//! How a file painted a mark.

use std::sync::Arc;

use kurbo::{Cap, Join};

use super::Colour;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SvgPaint {
    pub colour: Colour,
    /// The layer that the mark lay in: its place among the file's layers, and its label.
    pub layer: Option<(usize, Arc<str>)>,
    pub paint: PaintKind,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PaintKind {
    /// A shape, or its outline.
    Fill { opaque: bool },
    /// A line, or a dot.
    Stroke(StrokeStyle),
}

/// What sweeps out a stroke's area. Its width is in the file's millimetres, and stays when the mark is scaled.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct StrokeStyle {
    pub width: f64,
    pub cap: Cap,
    pub join: Join,
    pub miter_limit: f64,
}
