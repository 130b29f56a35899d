//! Copies usvg's tree into a tree of paint, which keeps all that a browser shows but images.

use std::sync::Arc;

use kurbo::{Affine, BezPath, Cap, Join, PathEl, Point, Rect, Shape as _, Stroke};
use resvg::usvg::tiny_skia_path::{self, PathSegment};
use resvg::usvg::{self, ClipPath, Group, Node};

use super::document_info::LayerLabels;
use super::filter_markup::filter_markup;
use super::paint::fill_rule;
use super::shape_extraction::layer_number;
use super::tree_walk::to_affine;
use crate::drawing::painting::{
    BlendMode, Brush, BrushKind, Effect, Gradient, GradientStop, MaskKind, PaintGroup, PaintNode,
    PaintedPath, PatternTile, Spread,
};
use crate::drawing::{Artwork, Colour, Mark, PlacedPainting, UNDERLAP_ID};
use crate::geometry::FillRule;
use crate::monitor::Monitor;
use crate::text::one_line;

/// A path with more dashes than this is drawn solid, as outlining them would take too long.
const MAX_DASHES: f64 = 1e6;
/// A path's length is measured to within this share of its size.
const LENGTH_TOLERANCE: f64 = 1e-3;

/// Returns an artwork whose one mark is the whole file, or which is empty.
pub(super) fn to_artwork(
    tree: &usvg::Tree,
    to_page: Affine,
    layer_labels: &LayerLabels,
    monitor: &Monitor<'_>,
) -> Artwork {
    let copier = PaintCopier {
        layer_labels,
        monitor,
    };
    let mut root = copier.group(tree.root());
    // Paint blends with the rest of its file, but not with the paper or with other motifs.
    let mut blends = false;
    root.for_each_group(&mut |group| {
        if let Effect::Composite { blend, .. } = &group.effect {
            blends |= *blend != BlendMode::Normal;
        }
    });
    if blends {
        root = root.under(Effect::Composite {
            opacity: 1.0,
            blend: BlendMode::Normal,
        });
    }
    root.transform = to_page * root.transform;
    let mut artwork = Artwork::default();
    artwork
        .marks
        .extend(PlacedPainting::new(root).map(Mark::from));
    artwork
}

struct PaintCopier<'a> {
    layer_labels: &'a LayerLabels,
    monitor: &'a Monitor<'a>,
}

impl PaintCopier<'_> {
    /// The effects are nested in SVG's order: filters, clips, masks, and last opacity.
    fn group(&self, source: &Group) -> PaintGroup {
        let mut group = PaintGroup::new(Vec::new());
        let is_underlap = source.id().starts_with(UNDERLAP_ID);
        if source.opacity().get() == 0.0 || is_underlap || self.is_notes(source) {
            return group;
        }
        for child in source.children() {
            match child {
                Node::Group(child) => add_group(self.group(child), &mut group),
                Node::Text(text) => add_group(self.group(text.flattened()), &mut group),
                Node::Path(path) if path.is_visible() => self.add_path(path, &mut group),
                Node::Path(_) | Node::Image(_) => {}
            }
        }
        for filter in source.filters() {
            match filter_markup(filter) {
                Ok(primitives) => {
                    group = group.under(Effect::Filter {
                        region: to_rect(filter.rect()),
                        primitives: primitives.into(),
                    });
                }
                Err(element) => self.monitor.warn(format!(
                    "a filter with {element} cannot be kept, so its shapes are painted without it"
                )),
            }
        }
        group = clipped(group, source.clip_path());
        for mask in std::iter::successors(source.mask(), |mask| mask.mask()) {
            group = group.under(self.mask(mask));
        }
        let blend = match source.blend_mode() {
            usvg::BlendMode::Normal => BlendMode::Normal,
            mode => BlendMode::Named(mode.to_string().into()),
        };
        let opacity = source.opacity().get();
        if opacity < 1.0 || blend != BlendMode::Normal || source.isolate() {
            group = group.under(Effect::Composite { opacity, blend });
        }
        group.transform = to_affine(source.transform());
        group.layer_label = self.layer_label(source).cloned();
        group
    }

    fn layer_label(&self, group: &Group) -> Option<&Arc<str>> {
        let number = layer_number(group.children().last()?.id())?;
        self.layer_labels.get(&number)
    }

    fn is_notes(&self, group: &Group) -> bool {
        match self.layer_label(group) {
            Some(label) if label.trim_start().starts_with('%') => {
                self.monitor.warn(format!(
                    "layer `{}` is left out, since `%` marks it as notes",
                    one_line(label)
                ));
                true
            }
            _ => false,
        }
    }

    fn mask(&self, mask: &usvg::Mask) -> Effect {
        let kind = match mask.kind() {
            usvg::MaskType::Luminance => MaskKind::Luminance,
            usvg::MaskType::Alpha => MaskKind::Alpha,
        };
        if kind == MaskKind::Luminance {
            self.warn_of_linear_light(mask.color_interpolation());
        }
        let region = Effect::Clip(to_rect(mask.rect()).to_path(0.0), FillRule::NonZero);
        Effect::Mask(kind, Box::new(self.group(mask.root()).under(region)))
    }

    fn warn_of_linear_light(&self, interpolation: usvg::ColorInterpolation) {
        if interpolation == usvg::ColorInterpolation::LinearRGB {
            self.monitor.warn(
                "gradients and masks with `color-interpolation=\"linearRGB\"` are blended in sRGB",
            );
        }
    }

    fn add_path(&self, source: &usvg::Path, group: &mut PaintGroup) {
        let data = to_bezpath(source.data());
        let fill = source.fill().and_then(|fill| {
            let brush = self.brush(fill.paint(), fill.opacity())?;
            Some((brush, fill_rule(fill)))
        });
        let stroke = source.stroke().and_then(|stroke| {
            let brush = self.brush(stroke.paint(), stroke.opacity())?;
            Some((brush, self.stroke(stroke, &data)))
        });
        let mut path = PaintedPath { data, fill, stroke };
        if source.paint_order() == usvg::PaintOrder::StrokeAndFill && path.stroke.is_some() {
            group.children.push(PaintNode::from(PaintedPath {
                data: path.data.clone(),
                fill: None,
                stroke: path.stroke.take(),
            }));
        }
        if path.fill.is_some() || path.stroke.is_some() {
            group.children.push(path.into());
        }
    }

    fn stroke(&self, source: &usvg::Stroke, data: &BezPath) -> Stroke {
        let cap = match source.linecap() {
            usvg::LineCap::Butt => Cap::Butt,
            usvg::LineCap::Round => Cap::Round,
            usvg::LineCap::Square => Cap::Square,
        };
        let join = match source.linejoin() {
            usvg::LineJoin::Miter => Join::Miter,
            usvg::LineJoin::MiterClip => {
                self.monitor
                    .warn("`miter-clip` joins are painted as plain miters");
                Join::Miter
            }
            usvg::LineJoin::Round => Join::Round,
            usvg::LineJoin::Bevel => Join::Bevel,
        };
        let stroke = Stroke::new(source.width().get().into())
            .with_caps(cap)
            .with_join(join)
            .with_miter_limit(source.miterlimit().get().into());
        let Some(lengths) = source.dasharray() else {
            return stroke;
        };
        let lengths: Vec<f64> = lengths.iter().copied().map(f64::from).collect();
        let period: f64 = lengths.iter().sum();
        let length = data.perimeter(LENGTH_TOLERANCE * data.control_box().size().max_side());
        if length / period * lengths.len() as f64 <= 2.0 * MAX_DASHES {
            stroke.with_dashes(f64::from(source.dashoffset()).rem_euclid(period), lengths)
        } else {
            self.monitor
                .warn("a stroke with over a million dashes is painted solid");
            stroke
        }
    }

    /// Returns `None` for paint that cannot be seen.
    fn brush(&self, paint: &usvg::Paint, opacity: usvg::Opacity) -> Option<Brush> {
        if opacity.get() == 0.0 {
            return None;
        }
        let point = |x: f32, y: f32| Point::new(x.into(), y.into());
        let (kind, transform) = match paint {
            usvg::Paint::Color(colour) => (
                BrushKind::Colour(to_colour(*colour)),
                usvg::Transform::identity(),
            ),
            usvg::Paint::LinearGradient(line) => {
                let ends = [point(line.x1(), line.y1()), point(line.x2(), line.y2())];
                (self.gradient(line, ends, None)?, line.transform())
            }
            usvg::Paint::RadialGradient(disc) => {
                let ends = [point(disc.fx(), disc.fy()), point(disc.cx(), disc.cy())];
                let radii = [disc.fr().get(), disc.r().get()].map(f64::from);
                (self.gradient(disc, ends, Some(radii))?, disc.transform())
            }
            usvg::Paint::Pattern(pattern) => {
                let tile = PatternTile {
                    cell: to_rect(pattern.rect()),
                    content: self.group(pattern.root()),
                };
                (BrushKind::Pattern(Arc::new(tile)), pattern.transform())
            }
        };
        Some(Brush {
            kind,
            opacity: opacity.get(),
            transform: to_affine(transform),
        })
    }

    fn gradient(
        &self,
        source: &usvg::BaseGradient,
        [start, end]: [Point; 2],
        radii: Option<[f64; 2]>,
    ) -> Option<BrushKind> {
        self.warn_of_linear_light(source.color_interpolation());
        let stops = source.stops().iter().map(|stop| GradientStop {
            offset: stop.offset().get(),
            colour: to_colour(stop.color()),
            opacity: stop.opacity().get(),
        });
        let gradient = Gradient {
            start,
            end,
            radii,
            spread: match source.spread_method() {
                usvg::SpreadMethod::Pad => Spread::Pad,
                usvg::SpreadMethod::Reflect => Spread::Reflect,
                usvg::SpreadMethod::Repeat => Spread::Repeat,
            },
            stops: stops.collect(),
        };
        (!gradient.stops.is_empty()).then(|| BrushKind::Gradient(Arc::new(gradient)))
    }
}

/// Adds a group unless it paints nothing. One that changes nothing is replaced by its children.
fn add_group(group: PaintGroup, parent: &mut PaintGroup) {
    match group.effect {
        Effect::None if group.transform == Affine::IDENTITY && group.layer_label.is_none() => {
            parent.children.extend(group.children);
        }
        Effect::Filter { .. } => parent.children.push(PaintNode::Group(group)),
        _ if group.children.is_empty() => {}
        _ => parent.children.push(PaintNode::Group(group)),
    }
}

/// Applies a clip path, and the clip paths on that one.
fn clipped(mut group: PaintGroup, clip_path: Option<&ClipPath>) -> PaintGroup {
    for clip_path in std::iter::successors(clip_path, |clip_path| clip_path.clip_path()) {
        let mut shapes = white_shapes(clip_path.root());
        shapes.transform = to_affine(clip_path.transform()) * shapes.transform;
        // PDF cannot clip to the union of several paths, but a mask of them does the same.
        let effect = match only_path(&shapes) {
            Some((path, rule)) => Effect::Clip(path, rule),
            None => Effect::Mask(MaskKind::Luminance, Box::new(shapes)),
        };
        group = group.under(effect);
    }
    group
}

/// Returns the shapes of a clip path, filled white.
fn white_shapes(source: &Group) -> PaintGroup {
    let mut group = PaintGroup::new(Vec::new());
    for child in source.children() {
        match child {
            Node::Group(child) => add_group(white_shapes(child), &mut group),
            Node::Text(text) => add_group(white_shapes(text.flattened()), &mut group),
            Node::Path(path) if path.is_visible() => {
                let rule = path.fill().map_or(FillRule::NonZero, fill_rule);
                group.children.push(PaintNode::from(PaintedPath {
                    data: to_bezpath(path.data()),
                    fill: Some((Brush::plain(Colour::WHITE), rule)),
                    stroke: None,
                }));
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
    group = clipped(group, source.clip_path());
    group.transform = to_affine(source.transform());
    group
}

/// Returns a group's filled path, if it has only one and no effects.
fn only_path(group: &PaintGroup) -> Option<(BezPath, FillRule)> {
    let (path, rule) = match (&group.effect, &group.children[..]) {
        (Effect::None, [PaintNode::Path(path)]) => (path.data.clone(), path.fill.as_ref()?.1),
        (Effect::None, [PaintNode::Group(child)]) => only_path(child)?,
        _ => return None,
    };
    Some((group.transform * path, rule))
}

fn to_bezpath(path: &tiny_skia_path::Path) -> BezPath {
    let point = |p: tiny_skia_path::Point| Point::new(p.x.into(), p.y.into());
    let elements = path.segments().map(|segment| match segment {
        PathSegment::MoveTo(p) => PathEl::MoveTo(point(p)),
        PathSegment::LineTo(p) => PathEl::LineTo(point(p)),
        PathSegment::QuadTo(a, p) => PathEl::QuadTo(point(a), point(p)),
        PathSegment::CubicTo(a, b, p) => PathEl::CurveTo(point(a), point(b), point(p)),
        PathSegment::Close => PathEl::ClosePath,
    });
    elements.collect()
}

fn to_colour(colour: usvg::Color) -> Colour {
    Colour::rgb(colour.red, colour.green, colour.blue)
}

fn to_rect(rect: usvg::NonZeroRect) -> Rect {
    let [x0, y0, x1, y1] = [rect.left(), rect.top(), rect.right(), rect.bottom()].map(f64::from);
    Rect::new(x0, y0, x1, y1)
}
