//! Cuts a pile of shapes against each other many times over, without leaving slivers.
//!
//! A curve that is restored after one cut is flattened differently for the next, and a sliver is
//! left between the two versions. Here each shape is flattened once, all cuts work on those
//! polygons, and the curves are restored only at the end.

use geo::{Area, BooleanOps, BoundingRect, InteriorPoint, LineString, MultiPolygon, OpType};
use kurbo::Rect;
use rayon::prelude::*;

use super::boolean::{polygons_of, restore_curves};
use super::polygon_set::geo_fill_rule;
use super::stencil::FLATNESS;
use super::{BoxTree, ClipArea, FillRule, Shape, Stencil, distance, union_of};

/// A ring whose mean width is less than this is a sliver, as between two spellings of one curve.
const MIN_WIDTH: f64 = 3.0 * FLATNESS;
/// All the cuts together may move a point by this share of the pile's size.
const SNAP_ERROR: f64 = 2e-7;

/// Shapes that are known by their place in a list.
pub(crate) struct Overlay {
    stencils: Vec<Stencil>,
    /// The shapes' indices, in the order of the tree.
    indices: Vec<usize>,
    tree: BoxTree,
}

/// An area that has been cut from the shapes of an [`Overlay`].
#[derive(Clone)]
pub(crate) struct OverlayFace(MultiPolygon);

impl Overlay {
    pub fn new(shapes: &[&Shape]) -> Self {
        let stencils: Vec<Stencil> = shapes.par_iter().map(|&it| Stencil::from(it)).collect();
        let mut indices: Vec<usize> = (0..shapes.len()).collect();
        let tree =
            BoxTree::sort_and_index(&mut indices, |&i| stencils[i].bounds().unwrap_or_default());
        Self {
            stencils,
            indices,
            tree,
        }
    }

    /// Lists, in order, the other shapes whose boxes touch that of a shape.
    pub fn neighbours(&self, index: usize) -> Vec<usize> {
        let mut neighbours = self.shapes_near(self.stencils[index].bounds().unwrap_or_default());
        neighbours.retain(|&other| other != index);
        neighbours
    }

    fn shapes_near(&self, window: Rect) -> Vec<usize> {
        let mut near = Vec::new();
        self.tree.for_each(window, |i| near.push(self.indices[i]));
        near.sort_unstable();
        near
    }

    /// Tells whether a shape covers a point well inside a face.
    pub fn covers_middle(&self, shape: usize, face: &OverlayFace) -> bool {
        let stencil = &self.stencils[shape];
        stencil.contains_box(face.bounds()).unwrap_or_else(|| {
            let middle = face.0.interior_point();
            middle.is_some_and(|point| stencil.contains(point.x_y().into()))
        })
    }

    /// Returns all of one shape.
    pub fn face(&self, index: usize) -> OverlayFace {
        let stencil = &self.stencils[index];
        let window = stencil.bounds().unwrap_or_default().inset(FLATNESS);
        OverlayFace(polygons_of(&[stencil], window))
    }

    /// Returns the part of a face that none of some shapes covers.
    pub fn outside(&self, face: OverlayFace, shapes: &[usize]) -> OverlayFace {
        let window = face.bounds().inset(FLATNESS);
        let mut crossing = Vec::new();
        for &index in shapes {
            match self.stencils[index].contains_box(window) {
                Some(true) => return OverlayFace(MultiPolygon::empty()),
                Some(false) => {}
                None => crossing.push(&self.stencils[index]),
            }
        }
        if crossing.is_empty() {
            return face;
        }
        face.combined(&polygons_of(&crossing, window), OpType::Difference)
    }

    /// Returns the part of a face that a shape covers.
    pub fn inside(&self, face: &OverlayFace, shape: usize) -> OverlayFace {
        let window = face.bounds().inset(FLATNESS);
        let stencil = &self.stencils[shape];
        match stencil.contains_box(window) {
            Some(true) => face.clone(),
            Some(false) => OverlayFace(MultiPolygon::empty()),
            None => face.combined(&polygons_of(&[stencil], window), OpType::Intersection),
        }
    }

    /// Unites faces, and returns each connected piece with its holes and its curves. Slivers are
    /// left out, and so are pieces and holes of less than `min_area`.
    pub fn pieces(&self, faces: Vec<OverlayFace>, min_area: f64) -> Vec<Shape> {
        let all = OverlayFace(faces.into_iter().flat_map(|face| face.0).collect());
        let united = all.combined(&MultiPolygon::empty(), OpType::Union);
        let size = self.tree.bounds().unwrap_or_default().size().max_side();
        let tolerance = (size * SNAP_ERROR).min(FLATNESS);
        let with_curves = |ring: &LineString| {
            let near = self.shapes_near(box_of(ring).inset(tolerance));
            let sources: Vec<&Stencil> = near.into_iter().map(|i| &self.stencils[i]).collect();
            restore_curves(ring, &sources, tolerance)
        };

        let mut pieces = Vec::new();
        for polygon in &united.0 {
            let all_rings = || std::iter::once(polygon.exterior()).chain(polygon.interiors());
            if is_negligible(polygon.unsigned_area(), all_rings(), min_area) {
                continue;
            }
            let rings = all_rings()
                .filter(|&ring| !is_negligible(enclosed_area(ring), [ring], min_area))
                .map(with_curves);
            pieces.push(Shape {
                rings: rings.collect(),
                rule: FillRule::NonZero,
            });
        }
        pieces.retain(|piece| !piece.rings.is_empty());
        pieces
    }
}

impl OverlayFace {
    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    pub fn area(&self) -> f64 {
        self.0.unsigned_area()
    }

    fn bounds(&self) -> Rect {
        union_of(self.0.iter().map(|polygon| box_of(polygon.exterior()))).unwrap_or_default()
    }

    fn combined(&self, other: &MultiPolygon, operation: OpType) -> Self {
        let rule = geo_fill_rule(FillRule::NonZero);
        Self(self.0.boolean_op_with_fill_rule(other, operation, rule))
    }
}

fn box_of(ring: &LineString) -> Rect {
    let corners = ring.bounding_rect();
    corners.map_or(Rect::ZERO, |it| {
        Rect::from_points(it.min().x_y(), it.max().x_y())
    })
}

fn enclosed_area(ring: &LineString) -> f64 {
    geo::Polygon::new(ring.clone(), Vec::new()).unsigned_area()
}

fn is_negligible<'a>(
    area: f64,
    rings: impl IntoIterator<Item = &'a LineString>,
    min_area: f64,
) -> bool {
    let edges = rings.into_iter().flat_map(LineString::lines);
    let perimeter: f64 = edges
        .map(|edge| distance(edge.start.x_y().into(), edge.end.x_y().into()))
        .sum();
    area < min_area || 2.0 * area < MIN_WIDTH * perimeter
}
