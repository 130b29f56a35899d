//! Bends a painting by a smooth map of the page.
//!
//! The tree keeps its groups, and is placed by the map's linear approximation at its middle. Each
//! path is taken to the page, bent, and brought back into its group. Strokes are outlined first, so
//! that their widths bend too. A gradient or a pattern cannot bend, and follows the approximation
//! at the middle of its path.

use kurbo::{Affine, BezPath, Point, Shape as _};

use super::PlacedPainting;
use super::painting::{Effect, PaintGroup, PaintNode, PaintedPath};
use crate::geometry::Path;

/// A smooth map of the page.
pub(crate) trait PageWarp {
    fn bend_path(&self, path: &Path) -> Path;
    /// Returns the linear approximation at a point.
    fn linear_near(&self, point: Point) -> Affine;
}

/// The transforms from one group's coordinates to the page.
#[derive(Clone, Copy)]
struct GroupToPage {
    before: Affine,
    after: Affine,
}

pub(crate) fn bend_painting(placed: &mut PlacedPainting, bend: &impl PageWarp) {
    let to_page = GroupToPage {
        before: placed.to_page,
        after: bend.linear_near(placed.extent().center()) * placed.to_page,
    };
    let root = bend_group(&placed.painting.root, to_page, bend);
    if let Some(bent) = PlacedPainting::new(root) {
        placed.painting = bent.painting;
    }
    placed.to_page = to_page.after;
    for ring in placed.window.iter_mut().flat_map(|it| &mut it.rings) {
        *ring = bend.bend_path(ring);
    }
}

fn bend_group(group: &PaintGroup, outer: GroupToPage, bend: &impl PageWarp) -> PaintGroup {
    let to_page = GroupToPage {
        before: outer.before * group.transform,
        after: outer.after * group.transform,
    };
    if !to_page.after.inverse().is_finite() {
        return PaintGroup::new(Vec::new());
    }
    let mut children = Vec::new();
    for child in &group.children {
        match child {
            PaintNode::Group(group) => {
                children.push(PaintNode::Group(bend_group(group, to_page, bend)));
            }
            PaintNode::Path(path) => {
                children.extend(bend_fill(path, to_page, bend));
                let stroke = path.outlined_stroke();
                children.extend(stroke.and_then(|stroke| bend_fill(&stroke, to_page, bend)));
            }
        }
    }
    let effect = match &group.effect {
        Effect::Clip(path, rule) => Effect::Clip(bend_area(path, to_page, bend), *rule),
        Effect::Mask(kind, content) => {
            Effect::Mask(*kind, Box::new(bend_group(content, to_page, bend)))
        }
        Effect::Filter { region, primitives } => Effect::Filter {
            region: bend_area(&region.to_path(0.0), to_page, bend).bounding_box(),
            primitives: primitives.clone(),
        },
        effect => effect.clone(),
    };
    PaintGroup {
        transform: group.transform,
        effect,
        children,
        layer_label: None,
    }
}

fn bend_fill(path: &PaintedPath, to_page: GroupToPage, bend: &impl PageWarp) -> Option<PaintNode> {
    let (mut brush, rule) = path.fill.clone()?;
    let linear = bend.linear_near(to_page.before * path.data.bounding_box().center());
    brush.transform = to_page.after.inverse() * linear * to_page.before * brush.transform;
    Some(PaintNode::from(PaintedPath {
        data: bend_area(&path.data, to_page, bend),
        fill: Some((brush, rule)),
        stroke: None,
    }))
}

fn bend_area(area: &BezPath, to_page: GroupToPage, bend: &impl PageWarp) -> BezPath {
    let mut bent = BezPath::new();
    for mut ring in Path::from_elements(to_page.before * area) {
        ring.line_to(ring.start());
        bent.extend(bend.bend_path(&ring).to_bezpath());
    }
    to_page.after.inverse() * bent
}
