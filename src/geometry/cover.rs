//! Hidden-line removal: what shows from behind a pile of opaque shapes.

use geo::OpType;
use kurbo::{Line, Point, Rect};
use rayon::prelude::*;

use super::boolean::combine;
use super::boxtree::BoxTree;
use super::clip::cut;
use super::stencil::ClipArea;
use super::{KeepSide, Path, Shape, Stencil};

/// Opaque shapes, each at a height. A shape hides what is lower.
pub(crate) struct Occluders {
    stencils: Vec<(usize, Stencil)>,
    tree: BoxTree,
}

/// The union of the covers above a height.
struct Above<'a>(&'a Occluders, usize);

impl Above<'_> {
    fn any<'a>(&'a self, window: Rect, mut test: impl FnMut(&'a Stencil) -> bool) -> bool {
        let Self(Occluders { stencils, tree }, height) = self;
        tree.any(window, |i| stencils[i].0 > *height && test(&stencils[i].1))
    }
}

impl ClipArea for Above<'_> {
    fn contains(&self, point: Point) -> bool {
        self.any(Rect::from_points(point, point), |stencil| {
            stencil.contains(point)
        })
    }

    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool {
        self.any(window, |stencil| stencil.any_edge(window, test))
    }
}

impl Occluders {
    pub fn new(shapes: &[(usize, &Shape)]) -> Self {
        let mut stencils: Vec<_> = shapes
            .par_iter()
            .map(|&(height, shape)| (height, Stencil::from(shape)))
            .collect();
        let tree = BoxTree::sorting(&mut stencils, |(_, stencil)| {
            stencil.bounds().unwrap_or_default()
        });
        Self { stencils, tree }
    }

    /// The parts of a path at some height that show.
    pub fn cut(&self, path: Path, height: usize) -> Vec<Path> {
        cut(&Above(self, height), path, KeepSide::Outside)
    }

    /// The part of a shape at some height that shows, if there is any.
    pub fn clip(&self, shape: Shape, height: usize) -> Option<Shape> {
        let (above, mut over) = (Above(self, height), Vec::new());
        above.any(shape.bounds()?, |stencil| {
            over.push(stencil);
            false
        });
        if over.is_empty() {
            return Some(shape);
        }
        Some(combine(
            &[&Stencil::from(&shape)],
            &over,
            OpType::Difference,
        ))
        .filter(|shape| !shape.rings.is_empty())
    }
}
