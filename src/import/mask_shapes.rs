//! Reads a mask as shapes that show or hide, so that it can act as a clip path.
//!
//! A pen or a laser cannot fade. So where a mask lets things partly show, they are drawn in full.

use kurbo::{Affine, Cap, Join, Rect};
use resvg::usvg::{self, Group, Mask, MaskType, Node, Paint};

use super::paint::fill_rule;
use super::shape_reader::subpaths_from_usvg;
use crate::drawing::StrokeStyle;
use crate::geometry::{FillRule, Path, Shape, dashes};

/// A colour is white if each channel is within this of it, and likewise black.
const PLAIN_TOLERANCE: u8 = 8;
/// A stroke is expanded to an area with at most this error, as a share of its width.
const STROKE_TOLERANCE: f64 = 1e-3;
/// The strokes of one mask may have this many dashes. Any others count as solid.
const MAX_DASHES: f64 = 1e4;

/// One fill or stroke of a mask.
pub(super) struct MaskShape<'a> {
    pub subpaths: Vec<Path>,
    pub rule: FillRule,
    /// Whether it lets things show, rather than hiding them.
    pub shows: bool,
    /// The groups around it within the mask, outermost first.
    pub groups: Vec<&'a Group>,
}

pub(super) struct MaskShapes<'a> {
    /// The shapes, from back to front.
    pub shapes: Vec<MaskShape<'a>>,
    /// Whether each part either shows or hides in full.
    pub is_plain: bool,
    kind: MaskType,
    dash_count: f64,
}

impl<'a> MaskShapes<'a> {
    pub fn of(mask: &'a Mask) -> Self {
        let mut shapes = Self {
            shapes: Vec::new(),
            is_plain: true,
            kind: mask.kind(),
            dash_count: 0.0,
        };
        shapes.add_groups(&mut vec![mask.root()]);
        shapes
    }

    /// Adds the content of the last of some nested groups.
    fn add_groups(&mut self, groups: &mut Vec<&'a Group>) {
        let group = groups[groups.len() - 1];
        if group.opacity().get() == 0.0 {
            return;
        }
        self.is_plain &=
            group.filters().is_empty() && group.blend_mode() == usvg::BlendMode::Normal;
        for child in group.children() {
            let inner = match child {
                Node::Group(inner) => inner,
                Node::Text(text) => text.flattened(),
                Node::Path(path) if path.is_visible() => {
                    self.add_path(path, groups);
                    continue;
                }
                Node::Path(_) | Node::Image(_) => continue,
            };
            groups.push(inner);
            self.add_groups(groups);
            groups.pop();
        }
    }

    fn add_path(&mut self, path: &usvg::Path, groups: &[&'a Group]) {
        let subpaths = subpaths_from_usvg(path.data());
        let opacity: f32 = groups.iter().map(|group| group.opacity().get()).product();
        let mut parts = Vec::new();
        if let Some(stroke) = path.stroke()
            && let Some(shows) = self.shows(stroke.paint(), opacity * stroke.opacity().get())
        {
            parts.push(MaskShape {
                subpaths: self.stroke_outline(&subpaths, stroke),
                rule: FillRule::NonZero,
                shows,
                groups: groups.to_vec(),
            });
        }
        if let Some(fill) = path.fill()
            && let Some(shows) = self.shows(fill.paint(), opacity * fill.opacity().get())
        {
            parts.push(MaskShape {
                subpaths,
                rule: fill_rule(fill),
                shows,
                groups: groups.to_vec(),
            });
        }
        if path.paint_order() == usvg::PaintOrder::FillAndStroke {
            parts.reverse();
        }
        self.shapes.extend(parts);
    }

    /// Tells whether a paint shows or hides. Returns `None` if what showed before it still does.
    fn shows(&mut self, paint: &Paint, opacity: f32) -> Option<bool> {
        if opacity == 0.0 {
            return None;
        }
        let Paint::Color(colour) = paint else {
            self.is_plain = false;
            return Some(true);
        };
        let channels = [colour.red, colour.green, colour.blue];
        let is_alpha = self.kind == MaskType::Alpha;
        let is_white = is_alpha || channels.iter().all(|&it| it >= u8::MAX - PLAIN_TOLERANCE);
        let is_black = !is_alpha && channels.iter().all(|&it| it <= PLAIN_TOLERANCE);
        self.is_plain &= opacity == 1.0 && (is_white || is_black);
        if is_black && opacity < 1.0 {
            return None;
        }
        Some(!is_black)
    }

    fn stroke_outline(&mut self, subpaths: &[Path], stroke: &usvg::Stroke) -> Vec<Path> {
        let cap = match stroke.linecap() {
            usvg::LineCap::Butt => Cap::Butt,
            usvg::LineCap::Round => Cap::Round,
            usvg::LineCap::Square => Cap::Square,
        };
        let join = match stroke.linejoin() {
            usvg::LineJoin::Miter | usvg::LineJoin::MiterClip => Join::Miter,
            usvg::LineJoin::Round => Join::Round,
            usvg::LineJoin::Bevel => Join::Bevel,
        };
        let style = StrokeStyle {
            width: stroke.width().get().into(),
            cap,
            join,
            miter_limit: stroke.miterlimit().get().into(),
        };
        let pattern: Vec<f64> = stroke
            .dasharray()
            .unwrap_or(&[])
            .iter()
            .map(|&it| it.into())
            .collect();
        let period: f64 = pattern.iter().sum();
        let mut rings = Vec::new();
        for path in subpaths {
            let mut pieces = vec![path.clone()];
            if period > 0.0 && period.is_finite() {
                self.dash_count += (path.length() / period + 1.0) * pattern.len() as f64 / 2.0;
                if self.dash_count <= MAX_DASHES {
                    pieces = dashes(path, &pattern, stroke.dashoffset().into());
                } else {
                    self.is_plain = false;
                }
            }
            for piece in pieces {
                rings.extend(
                    style
                        .painted_area(&piece, STROKE_TOLERANCE * style.width)
                        .rings,
                );
            }
        }
        rings
    }
}

/// Returns the rectangle outside which a mask hides everything.
pub(super) fn mask_region(mask: &Mask, to_page: Affine) -> Shape {
    let rect = mask.rect();
    let [x0, y0, x1, y1] = [rect.left(), rect.top(), rect.right(), rect.bottom()].map(f64::from);
    let mut region = Shape::rectangle(Rect::new(x0, y0, x1, y1));
    region.transform(to_page);
    region
}
