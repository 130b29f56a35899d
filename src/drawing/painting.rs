//! Paint as it was drawn: a tree of paths with their gradients, strokes, opacity, clips and masks.

use std::sync::Arc;

use kurbo::{Affine, BezPath, Cap, Join, Point, Rect, Shape as _, Stroke, StrokeOpts};

use super::Colour;
use crate::geometry::{FillRule, union_of};

/// A stroke is outlined to within this share of its width.
const STROKE_TOLERANCE: f64 = 2e-3;

/// One step of a painting, in the coordinates of the group that holds it.
#[derive(Debug, Clone)]
pub(crate) enum PaintNode {
    Path(Box<PaintedPath>),
    Group(PaintGroup),
}

#[derive(Debug, Clone)]
pub(crate) struct PaintGroup {
    /// This applies to the effect as well as to the children.
    pub transform: Affine,
    pub effect: Effect,
    /// From back to front.
    pub children: Vec<PaintNode>,
    /// The group's label, if it was a layer of its file.
    pub layer_label: Option<Arc<str>>,
}

/// What is done to a group's children once they are painted. Several effects take nested groups.
#[derive(Debug, Clone)]
pub(crate) enum Effect {
    None,
    /// The children are painted by themselves, and then laid over what is behind as one.
    Composite {
        opacity: f32,
        blend: BlendMode,
    },
    Clip(BezPath, FillRule),
    /// The children only hide a seam, and are no part of the drawing when it is read again.
    Underlap,
    Mask(MaskKind, Box<PaintGroup>),
    /// The primitives are SVG markup, since only SVG and pictures made from it have filters.
    Filter {
        region: Rect,
        primitives: Arc<str>,
    },
}

/// A blend mode, by its name in CSS.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum BlendMode {
    Normal,
    Named(Arc<str>),
}

/// The property of a mask's paint that lets things show.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum MaskKind {
    Luminance,
    Alpha,
}

/// A path whose stroke lies over its fill.
#[derive(Debug, Clone)]
pub(crate) struct PaintedPath {
    pub data: BezPath,
    pub fill: Option<(Brush, FillRule)>,
    pub stroke: Option<(Brush, Stroke)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Brush {
    pub kind: BrushKind,
    pub opacity: f32,
    /// From the coordinates of a gradient or a pattern to those of the path.
    pub transform: Affine,
}

#[derive(Debug, Clone)]
pub(crate) enum BrushKind {
    Colour(Colour),
    Gradient(Arc<Gradient>),
    Pattern(Arc<PatternTile>),
}

#[derive(Debug)]
pub(crate) struct Gradient {
    pub start: Point,
    pub end: Point,
    /// A radial gradient runs from a circle around its start to one around its end.
    pub radii: Option<[f64; 2]>,
    pub spread: Spread,
    /// There is at least one, and their offsets never fall.
    pub stops: Vec<GradientStop>,
}

/// How a gradient goes on past its ends.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Spread {
    Pad,
    Reflect,
    Repeat,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GradientStop {
    pub offset: f32,
    pub colour: Colour,
    pub opacity: f32,
}

#[derive(Debug)]
pub(crate) struct PatternTile {
    pub cell: Rect,
    /// Its origin is the cell's corner.
    pub content: PaintGroup,
}

impl Brush {
    pub fn plain(colour: Colour) -> Self {
        Self {
            kind: BrushKind::Colour(colour),
            opacity: 1.0,
            transform: Affine::IDENTITY,
        }
    }
}

impl PaintedPath {
    /// Returns the stroke as a path that fills the same area.
    pub fn outlined_stroke(&self) -> Option<Self> {
        let (brush, stroke) = self.stroke.as_ref()?;
        let tolerance = STROKE_TOLERANCE * stroke.width;
        Some(Self {
            data: kurbo::stroke(&self.data, stroke, &StrokeOpts::default(), tolerance),
            fill: Some((brush.clone(), FillRule::NonZero)),
            stroke: None,
        })
    }

    /// Returns a box that holds all the paint, and perhaps more.
    pub fn extent(&self) -> Rect {
        let reach = self.stroke.as_ref().map_or(0.0, |(_, stroke)| {
            let of_join = match stroke.join {
                Join::Miter => stroke.miter_limit,
                Join::Round | Join::Bevel => 1.0,
            };
            let of_cap = match stroke.end_cap {
                Cap::Square => std::f64::consts::SQRT_2,
                Cap::Round | Cap::Butt => 1.0,
            };
            stroke.width / 2.0 * of_join.max(of_cap)
        });
        self.data.bounding_box().inset(reach)
    }
}

impl From<PaintedPath> for PaintNode {
    fn from(path: PaintedPath) -> Self {
        Self::Path(Box::new(path))
    }
}

impl PaintGroup {
    pub fn new(children: Vec<PaintNode>) -> Self {
        Self {
            transform: Affine::IDENTITY,
            effect: Effect::None,
            children,
            layer_label: None,
        }
    }

    /// Returns a group that applies an effect to all of this one.
    pub fn under(self, effect: Effect) -> Self {
        let is_bare = matches!(self.effect, Effect::None) && self.transform == Affine::IDENTITY;
        let children = if is_bare {
            self.children
        } else {
            vec![PaintNode::Group(self)]
        };
        Self {
            effect,
            ..Self::new(children)
        }
    }

    /// Returns a box that holds all the paint, in the group's own coordinates.
    pub fn inner_extent(&self) -> Option<Rect> {
        if let Effect::Filter { region, .. } = self.effect {
            return Some(region);
        }
        let extent = union_of(self.children.iter().filter_map(|child| match child {
            PaintNode::Path(path) => Some(path.extent()),
            PaintNode::Group(group) => group.extent(),
        }))?;
        match &self.effect {
            Effect::Clip(path, _) => Some(extent.intersect(path.bounding_box())),
            _ => Some(extent),
        }
    }

    /// Returns a box that holds all the paint, in the coordinates around the group.
    pub fn extent(&self) -> Option<Rect> {
        Some(self.transform.transform_rect_bbox(self.inner_extent()?))
    }

    /// Calls `visit` on this group and on all groups within it, but not on those of masks.
    pub fn for_each_group(&self, visit: &mut impl FnMut(&Self)) {
        visit(self);
        for child in &self.children {
            if let PaintNode::Group(group) = child {
                group.for_each_group(visit);
            }
        }
    }

    /// Keeps the paths whose boxes pass a test, once `outer` has moved them. A group with a filter
    /// stays or goes whole.
    pub fn retain_parts(&mut self, outer: Affine, keep: &impl Fn(Rect) -> bool) {
        let to_outer = outer * self.transform;
        let is_kept = |bounds: Rect| keep(to_outer.transform_rect_bbox(bounds));
        self.children.retain_mut(|child| match child {
            PaintNode::Path(path) => {
                let reach = path.stroke.as_ref().map_or(0.0, |(_, it)| it.width / 2.0);
                is_kept(path.data.bounding_box().inset(reach))
            }
            PaintNode::Group(group) if matches!(group.effect, Effect::Filter { .. }) => {
                group.extent().is_some_and(is_kept)
            }
            PaintNode::Group(group) => {
                group.retain_parts(to_outer, keep);
                !group.children.is_empty()
            }
        });
    }

    /// Removes paths from the back until `count` has fallen to zero.
    pub fn remove_first_paths(&mut self, count: &mut usize) {
        self.children.retain_mut(|child| match child {
            _ if *count == 0 => true,
            PaintNode::Path(_) => {
                *count -= 1;
                false
            }
            PaintNode::Group(group) => {
                group.remove_first_paths(count);
                !group.children.is_empty()
            }
        });
    }
}
