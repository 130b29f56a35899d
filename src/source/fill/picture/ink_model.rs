//! How much of the paper a motif inks at each size, under the fill's style.
//!
//! A printed or cut motif inks its area. An outlined one inks the length of its lines times the
//! pen's width, so half the ink takes half the size, not half the area. A hatched one inks a share
//! of its inside as well. Lines that overlap are counted twice, up to the area that holds them all.

use std::f64::consts::PI;

use crate::drawing::{MarkColouring, MarkGeometry, MarkRole};
use crate::geometry::Path;
use crate::source::SourceContext;
use crate::source::fill::motif::Motif;
use crate::source::fill::unit_marks::{MIN_SIZE_FOR_LINES, unit_marks};
use crate::style::ShapeMode;

const BISECTIONS: usize = 24;
/// A laser's hole is at least this many millimetres wide, unless `detail` is more.
const LEAST_HOLE: f64 = 0.5;

/// Sizes are scales: the factors by which the motif of area 1 is enlarged.
pub(super) struct InkModel {
    /// A smaller motif would be finer than `detail`.
    pub least_scale: f64,
    /// This is the width of the line along the outline, or 0 if none is drawn.
    line_width: f64,
    /// This share of the inside is inked.
    inside_share: f64,
    perimeter: f64,
    /// These are the lengths of the lines at area 1, below and from `scale_for_decoration`.
    plain_length: f64,
    decorated_length: f64,
    scale_for_decoration: f64,
}

/// Returns the length at area 1 of the lines that a motif has at some scale.
fn line_length(motif: &Motif, scale: f64, context: SourceContext<'_>) -> f64 {
    let mut length = 0.0;
    for mark in unit_marks(
        motif,
        &MarkColouring::Tone(0.0),
        scale * scale,
        context.detail,
    ) {
        if !context.style.shows(mark.role) {
            continue;
        }
        match &mark.geometry {
            MarkGeometry::Stroke(path) => length += path.length(),
            MarkGeometry::Shape(shape) if mark.role == MarkRole::Whole => {
                length += shape.rings.iter().map(Path::length).sum::<f64>();
            }
            _ => {}
        }
    }
    length
}

impl InkModel {
    pub fn new(motif: &Motif, pen_width: f64, context: SourceContext<'_>) -> Self {
        let style = context.style;
        let mut thickness = context.detail;
        let mut line_width = 0.0;
        let mut inside_share = 1.0;
        match style.shapes() {
            ShapeMode::Outline => {
                line_width = pen_width;
                inside_share = 0.0;
            }
            ShapeMode::Hatch => {
                inside_share = style.hatched_share(pen_width);
                if style.shows(MarkRole::Edge) {
                    line_width = pen_width;
                }
            }
            ShapeMode::Cut => thickness = thickness.max(LEAST_HOLE),
            ShapeMode::Solid | ShapeMode::Painted => {}
        }
        let scale_for_decoration = MIN_SIZE_FOR_LINES * context.detail;
        Self {
            least_scale: thickness / (2.0 * motif.collider.inner_radius()),
            line_width,
            inside_share,
            perimeter: motif.silhouette.rings.iter().map(Path::length).sum(),
            plain_length: line_length(motif, scale_for_decoration / 2.0, context),
            decorated_length: line_length(motif, scale_for_decoration * 2.0, context),
            scale_for_decoration,
        }
    }

    /// Returns the inked area in square millimetres.
    pub fn ink(&self, scale: f64) -> f64 {
        let width = self.line_width;
        let length = if scale < self.scale_for_decoration {
            self.plain_length
        } else {
            self.decorated_length
        };
        let half_band = self.perimeter * scale * width / 2.0;
        let corners = PI * width * width / 4.0;
        let inside = (scale * scale - half_band + corners).max(0.0);
        let all = scale * scale + half_band + corners;
        (length * scale * width + self.inside_share * inside).min(all)
    }

    /// Returns the ink for each square millimetre of the motif's area.
    pub fn density(&self, scale: f64) -> f64 {
        self.ink(scale) / (scale * scale)
    }

    /// Returns the largest scale, up to `full_scale`, that inks no more than the given area.
    pub fn scale_for(&self, ink: f64, full_scale: f64) -> f64 {
        if self.ink(full_scale) <= ink {
            return full_scale;
        }
        let mut low = 0.0;
        let mut high = full_scale;
        for _ in 0..BISECTIONS {
            let middle = f64::midpoint(low, high);
            if self.ink(middle) <= ink {
                low = middle;
            } else {
                high = middle;
            }
        }
        low
    }
}
