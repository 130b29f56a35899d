//! Whether a file shows the paper's colour behind the drawing.

use super::Format;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Background {
    Paper,
    Clear,
}

impl Background {
    /// Machines read SVG and PDF, and would draw or burn a ground, so only pictures have one unasked.
    pub(super) fn default_for(format: Format) -> Self {
        if format.is_picture() {
            Self::Paper
        } else {
            Self::Clear
        }
    }
}
