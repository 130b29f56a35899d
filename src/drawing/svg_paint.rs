//! The paint of a mark that brings its own colour, as those from an SVG do.

use std::sync::Arc;

use kurbo::{Cap, Circle, Join, Rect, Shape as _, Stroke, StrokeOpts};

use super::{Colour, Opacity};
use crate::geometry::{FillRule, Path, Shape};

/// How an SVG painted a mark.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct SvgPaint {
    pub colour: Colour,
    pub layer: Option<SvgLayer>,
    pub kind: PaintKind,
    pub opacity: Opacity,
    /// What a laser does with the mark. Pens take no notice of it.
    pub laser: Option<LaserHint>,
}

/// The job that a laser gives a mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LaserHint {
    Engrave,
    Score,
    /// The mark's author meant it to be cut.
    Cut,
    /// The mark is cut because its file chooses no jobs.
    CutByDefault,
    /// The mark has its kerf already.
    CutInPlace,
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

impl StrokeStyle {
    /// Returns the area that this stroke paints along a path. Its rings may cross.
    pub fn painted_area(self, path: &Path, tolerance: f64) -> Shape {
        if path.is_dot() && self.cap == Cap::Square {
            return Shape::rectangle(Rect::from_center_size(
                path.start(),
                (self.width, self.width),
            ));
        }
        let rings = if path.is_dot() {
            let disc = Circle::new(path.start(), self.width / 2.0);
            Path::from_elements(disc.path_elements(tolerance))
        } else {
            let stroke = Stroke::new(self.width)
                .with_caps(self.cap)
                .with_join(self.join)
                .with_miter_limit(self.miter_limit);
            let outline = kurbo::stroke(
                path.to_bezpath(),
                &stroke,
                &StrokeOpts::default(),
                tolerance,
            );
            Path::from_elements(outline)
        };
        Shape {
            rings: rings.into_iter().filter(Path::is_finite).collect(),
            rule: FillRule::NonZero,
        }
    }
}
