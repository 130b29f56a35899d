//! A painting, which many places may share, and one of those places.

use std::sync::Arc;

use geo::ConvexHull;
use kurbo::{Affine, Cap, Join, PathEl, Point, Rect, Shape as _, Stroke};

use super::painting::{Brush, Effect, PaintGroup, PaintNode, PaintedPath};
use super::{DOT_LENGTH, Layer};
use crate::geometry::{Path, Shape, bounds_of};

/// The hull follows curves to within this share of a path's size.
const HULL_TOLERANCE: f64 = 1e-4;
/// An uncut window stands off from the paint by this share of its size, so that the window's own
/// edges never touch the paint's anti-aliasing.
const WINDOW_MARGIN: f64 = 0.1;

/// A tree of paint, and its measures.
#[derive(Debug)]
pub(crate) struct Painting {
    pub root: PaintGroup,
    /// The convex hull of the paths with their strokes. A blur may reach past it.
    hull: Vec<Point>,
    /// A box that holds all the paint.
    extent: Rect,
}

/// A painting on the page.
#[derive(Debug, Clone)]
pub(crate) struct PlacedPainting {
    pub painting: Arc<Painting>,
    pub to_page: Affine,
    /// The part of the page in which the painting shows, if it has been cut.
    pub window: Option<Shape>,
}

impl PlacedPainting {
    /// Returns `None` if the group paints nothing.
    pub fn new(root: PaintGroup) -> Option<Self> {
        let extent = root.extent()?;
        let mut hull = hull_of(&root);
        if hull.is_empty() {
            // A filter can paint where there is no path.
            hull = Shape::rectangle(extent).rings[0].points().to_vec();
        }
        Some(Self {
            painting: Arc::new(Painting { root, hull, extent }),
            to_page: Affine::IDENTITY,
            window: None,
        })
    }

    pub fn transform(&mut self, affine: Affine) {
        self.to_page = affine * self.to_page;
        if let Some(window) = &mut self.window {
            window.transform(affine);
        }
    }

    /// Returns points whose convex hull holds the paths that show.
    pub fn hull(&self) -> impl Iterator<Item = Point> {
        let limits = self.window.as_ref().and_then(Shape::bounds);
        self.painting.hull.iter().map(move |&point| {
            let point = self.to_page * point;
            limits.map_or(point, |limits| clamped(point, limits))
        })
    }

    pub fn bounds(&self) -> Option<Rect> {
        bounds_of(self.hull())
    }

    /// Returns the window, or for an uncut painting an area that holds all of it.
    pub fn visible_area(&self) -> Shape {
        self.window.clone().unwrap_or_else(|| {
            let extent = self.painting.extent;
            let mut area = Shape::rectangle(extent.inset(WINDOW_MARGIN * extent.size().max_side()));
            area.transform(self.to_page);
            area
        })
    }

    /// Returns a box on the page that holds all the paint, with its blurs.
    pub fn extent(&self) -> Rect {
        let extent = self.to_page.transform_rect_bbox(self.painting.extent);
        let limits = self.window.as_ref().and_then(Shape::bounds);
        limits.map_or(extent, |limits| limits.intersect(extent))
    }

    /// Returns what is left of the painting, given a function that keeps part of an area.
    pub fn clipped_with(self, clip_area: impl Fn(Shape) -> Option<Shape>) -> Option<Self> {
        Some(Self {
            window: Some(clip_area(self.visible_area())?),
            ..self
        })
    }

    /// Tells whether the window's edge is drawn without anti-aliasing. Copies in a repeat meet along
    /// straight edges, where two soft edges would let a line of paper through.
    pub fn has_crisp_window(&self) -> bool {
        let mut rings = self.window.iter().flat_map(|window| &window.rings);
        !rings.any(Path::has_curves)
    }
}

impl Layer {
    /// Returns the layer's fills and strokes as paint.
    pub(crate) fn to_paint(&self) -> Vec<PaintNode> {
        let brush = Brush::plain(self.pen.colour);
        let mut nodes = Vec::new();
        for shape in &self.fills {
            nodes.push(PaintNode::from(PaintedPath {
                data: shape.rings.iter().flat_map(Path::to_bezpath).collect(),
                fill: Some((brush.clone(), shape.rule)),
                stroke: None,
            }));
        }
        let tip = Stroke::new(self.pen.width)
            .with_caps(Cap::Round)
            .with_join(Join::Round);
        for path in &self.paths {
            let mut data = path.to_bezpath();
            if path.is_dot() {
                data.line_to(path.start() + (DOT_LENGTH, 0.0));
            }
            nodes.push(PaintNode::from(PaintedPath {
                data,
                fill: None,
                stroke: Some((brush.clone(), tip.clone())),
            }));
        }
        nodes
    }
}

fn clamped(point: Point, limits: Rect) -> Point {
    Point::new(
        point.x.max(limits.x0).min(limits.x1),
        point.y.max(limits.y0).min(limits.y1),
    )
}

/// Returns the hull of a group in the coordinates around it. A clip or a mask counts as its box.
fn hull_of(group: &PaintGroup) -> Vec<Point> {
    let mut points = Vec::new();
    for child in &group.children {
        match child {
            PaintNode::Group(group) => points.extend(hull_of(group)),
            PaintNode::Path(path) => add_outline(path, &mut points),
        }
    }
    let limits = match &group.effect {
        Effect::Clip(path, _) => Some(path.bounding_box()),
        Effect::Mask(_, content) => content.extent(),
        _ => None,
    };
    let corners: geo::MultiPoint = points
        .into_iter()
        .map(|point| group.transform * limits.map_or(point, |limits| clamped(point, limits)))
        .filter(|point| point.is_finite())
        .map(|point| geo::Point::new(point.x, point.y))
        .collect();
    let hull = corners.convex_hull();
    let corners = hull.exterior().coords();
    corners
        .map(|corner| Point::new(corner.x, corner.y))
        .collect()
}

fn add_outline(path: &PaintedPath, points: &mut Vec<Point>) {
    let size = path.extent().size().max_side();
    if !(size > 0.0 && size.is_finite()) {
        return;
    }
    let mut add_point = |element: PathEl| points.extend(element.end_point());
    if path.fill.is_some() {
        kurbo::flatten(&path.data, HULL_TOLERANCE * size, &mut add_point);
    }
    if let Some((_, stroke)) = &path.stroke {
        // Dashes hardly change the hull, and there may be millions.
        let solid = stroke.clone().with_dashes(0.0, [0.0; 0]);
        let tolerance = HULL_TOLERANCE * size;
        let outline = kurbo::stroke(&path.data, &solid, &Default::default(), tolerance);
        kurbo::flatten(&outline, tolerance, &mut add_point);
    }
}
