//! Hidden-line removal, which finds what shows from behind a pile of opaque shapes.

use geo::OpType;
use kurbo::{Line, Point, Rect};
use rayon::prelude::*;

use super::boolean::combine;
use super::box_tree::BoxTree;
use super::clip::cut;
use super::stencil::ClipArea;
use super::{KeepSide, Path, Shape, Stencil};

/// Opaque shapes, each at a height. A shape hides whatever is lower than itself.
pub(crate) struct Occluders {
    occluders: Vec<Occluder>,
    tree: BoxTree,
}

struct Occluder {
    height: usize,
    stencil: Stencil,
}

impl Occluders {
    /// Indexes the shapes, each of which is given after its height.
    pub fn new(shapes: &[(usize, &Shape)]) -> Self {
        let mut occluders: Vec<_> = shapes
            .par_iter()
            .map(|&(height, shape)| Occluder {
                height,
                stencil: Stencil::from(shape),
            })
            .collect();
        let tree = BoxTree::sort_and_index(&mut occluders, |occluder| {
            occluder.stencil.bounds().unwrap_or_default()
        });
        Self { occluders, tree }
    }

    /// Tells whether some of a box may be hidden. If this is false, none of it is.
    pub fn may_touch(&self, window: Rect) -> bool {
        self.tree.any(window, |i| {
            self.occluders[i].stencil.contains_box(window) != Some(false)
        })
    }

    /// Returns the visible parts of a path that lies at `height`.
    pub fn cut(&self, path: Path, height: usize) -> Vec<Path> {
        cut(&HiddenArea { pile: self, height }, path, KeepSide::Outside)
    }

    /// Returns the visible part of a shape that lies at `height`, if there is any.
    pub fn clip(&self, shape: Shape, height: usize) -> Option<Shape> {
        let mut above = Vec::new();
        self.tree.for_each(shape.bounds()?, |i| {
            let occluder = &self.occluders[i];
            if occluder.height > height {
                above.push(&occluder.stencil);
            }
        });
        if above.is_empty() {
            return Some(shape);
        }
        let visible = combine(&[&Stencil::from(&shape)], &above, OpType::Difference);
        (!visible.rings.is_empty()).then_some(visible)
    }
}

/// The union of the occluders above a height.
struct HiddenArea<'a> {
    pile: &'a Occluders,
    height: usize,
}

impl HiddenArea<'_> {
    fn any_stencil(&self, window: Rect, mut test: impl FnMut(&Stencil) -> bool) -> bool {
        self.pile.tree.any(window, |i| {
            let occluder = &self.pile.occluders[i];
            occluder.height > self.height && test(&occluder.stencil)
        })
    }
}

impl ClipArea for HiddenArea<'_> {
    fn contains(&self, point: Point) -> bool {
        self.any_stencil(Rect::from_points(point, point), |stencil| {
            stencil.contains(point)
        })
    }

    fn any_edge(&self, window: Rect, test: &mut impl FnMut(Line) -> bool) -> bool {
        self.any_stencil(window, |stencil| stencil.any_edge(window, test))
    }
}
