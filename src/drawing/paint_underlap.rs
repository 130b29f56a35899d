//! Lets each opaque fill of a painting run on under the later fills that it meets, so that a
//! renderer's smoothing shows no pale line between them.
//!
//! The underlap has the fill's own paint and lies just behind it, wholly under opaque paint. Fills
//! in a translucent, masked or filtered group get none, because it would show there.

use kurbo::{Affine, BezPath, Cap, Join, Stroke, StrokeOpts};

use super::painting::{BlendMode, Brush, BrushKind, Effect, PaintGroup, PaintNode, PaintedPath};
use super::{Artwork, Mark, MarkGeometry, PlacedPainting};
use crate::geometry::{FillRule, Path, SeamStrokes, Shape, Stencil, seam_strokes};

/// The painting is scaled to this many millimetres, so that tolerances mean the same at any size.
const WORKING_SIZE: f64 = 200.0;
/// An underlap reaches a pixel wherever the painting is a hundred pixels across.
const REACH: f64 = WORKING_SIZE / 100.0;
/// The strokes have only straight segments, so this hardly matters.
const OUTLINE_TOLERANCE: f64 = 0.01;

impl PlacedPainting {
    /// Adds the underlaps. If the painting is to be cut to a `cell` of the page and repeated, the
    /// fills that end at the cell's edge run on past it too.
    pub fn add_underlaps(&mut self, cell: Option<&Shape>) {
        let extent = self.extent();
        let page_to_working = Affine::scale(WORKING_SIZE / extent.size().max_side());
        if !page_to_working.is_finite() {
            return;
        }
        let to_working = page_to_working * self.to_page;
        let mut root = self.painting.root.clone();
        let mut own_fills = Vec::new();
        collect_fills(&root, to_working, &mut Vec::new(), &mut own_fills);
        let mut fills: Vec<_> = own_fills.into_iter().map(|fill| fill.area).collect();
        if let Some(cell) = cell {
            let all = extent.union(cell.bounds().unwrap_or(extent));
            let mut outside = Shape::rectangle(all.inset(all.size().max_side() / 10.0));
            outside.rings.extend(cell.rings.iter().cloned());
            outside.rule = FillRule::EvenOdd;
            outside.transform(page_to_working);
            fills.push(Some(outside));
        }
        let layers: Vec<&[Shape]> = fills.iter().map(Option::as_slice).collect();
        let strokes = seam_strokes(&layers, REACH);
        if strokes.iter().all(Vec::is_empty) {
            return;
        }
        insert_underlaps(&mut root, to_working, &mut strokes.into_iter());
        if let Some(changed) = Self::new(root) {
            self.painting = changed.painting;
        }
    }
}

impl Artwork {
    /// Lays paint behind the borders at which the copies of a repeat meet. Most viewers smooth the
    /// edge of each copy's window, which no paint inside a window can make up for.
    pub fn underlap_copies(&mut self) {
        let mut copies = Vec::new();
        for mark in &self.marks {
            if let MarkGeometry::Painting(placed) = &mark.geometry
                && let Some(window) = &placed.window
            {
                copies.push((placed, window));
            }
        }
        let sizes = copies.iter().map(|it| it.0.extent().size().max_side());
        let page_to_working = Affine::scale(WORKING_SIZE / sizes.fold(0.0, f64::max));
        if !page_to_working.is_finite() {
            return;
        }
        let mut fills = Vec::new();
        for (placed, window) in copies {
            let mut window = window.clone();
            window.transform(page_to_working);
            let stencil = Stencil::from(&window);
            let mut of_copy = Vec::new();
            let to_working = page_to_working * placed.to_page;
            collect_fills(
                &placed.painting.root,
                to_working,
                &mut Vec::new(),
                &mut of_copy,
            );
            for OpaqueFill { area, brush } in of_copy {
                let is_at_border = |area: &Shape| {
                    let bounds = area.bounds().unwrap_or_default().inset(REACH);
                    stencil.contains_box(bounds).is_none()
                };
                let area = area.filter(is_at_border).and_then(|it| stencil.clip(it));
                if area.is_some() {
                    fills.push(OpaqueFill { area, brush });
                }
            }
        }
        let layers: Vec<&[Shape]> = fills.iter().map(|fill| fill.area.as_slice()).collect();
        let mut paths = Vec::new();
        for (fill, strokes) in fills.iter().zip(seam_strokes(&layers, 2.0 * REACH)) {
            if !strokes.is_empty() {
                paths.push(PaintNode::from(PaintedPath {
                    data: outline_of(&strokes),
                    fill: Some((fill.brush.clone(), FillRule::NonZero)),
                    stroke: None,
                }));
            }
        }
        if let Some(mut placed) =
            PlacedPainting::new(PaintGroup::new(paths).under(Effect::Underlap))
        {
            placed.transform(page_to_working.inverse());
            self.marks.insert(0, Mark::from(placed));
        }
    }
}

/// A fill that hides what is behind it, at the working size.
struct OpaqueFill {
    /// What its clips leave of it.
    area: Option<Shape>,
    brush: Brush,
}

fn keeps_fills_opaque(group: &PaintGroup) -> bool {
    match &group.effect {
        Effect::None | Effect::Clip(..) => true,
        Effect::Composite { opacity, blend } => *opacity == 1.0 && *blend == BlendMode::Normal,
        Effect::Mask(..) | Effect::Filter { .. } | Effect::Underlap => false,
    }
}

fn opaque_fill(path: &PaintedPath) -> Option<&(Brush, FillRule)> {
    path.fill.as_ref().filter(|(brush, _)| {
        brush.opacity == 1.0
            && match &brush.kind {
                BrushKind::Colour(_) => true,
                BrushKind::Gradient(gradient) => gradient.stops.iter().all(|it| it.opacity == 1.0),
                BrushKind::Pattern(_) => false,
            }
    })
}

/// Returns `None` for an area that reaches so far that flattening its edges would take too long.
fn area_of(data: &BezPath, rule: FillRule, to_working: Affine) -> Option<Shape> {
    let mut rings = Path::from_elements(to_working * data);
    for ring in &mut rings {
        ring.line_to(ring.start());
    }
    let shape = Shape { rings, rule };
    let is_in_reach = shape.rings.iter().all(Path::is_finite)
        && shape.bounds()?.size().max_side() < 10.0 * WORKING_SIZE;
    is_in_reach.then_some(shape)
}

/// Lists the opaque fills, from back to front.
fn collect_fills(
    group: &PaintGroup,
    outer: Affine,
    clips: &mut Vec<Option<Stencil>>,
    fills: &mut Vec<OpaqueFill>,
) {
    if !keeps_fills_opaque(group) {
        return;
    }
    let to_working = outer * group.transform;
    let outer_clip_count = clips.len();
    if let Effect::Clip(data, rule) = &group.effect {
        clips.push(area_of(data, *rule, to_working).as_ref().map(Stencil::from));
    }
    for child in &group.children {
        match child {
            PaintNode::Group(group) => collect_fills(group, to_working, clips, fills),
            PaintNode::Path(path) => {
                if let Some((brush, rule)) = opaque_fill(path) {
                    let mut area = area_of(&path.data, *rule, to_working);
                    for clip in clips.iter() {
                        area = area.and_then(|area| clip.as_ref()?.clip(area));
                    }
                    let mut brush = brush.clone();
                    brush.transform = to_working * brush.transform;
                    fills.push(OpaqueFill { area, brush });
                }
            }
        }
    }
    clips.truncate(outer_clip_count);
}

/// Visits the fills in the order of [`collect_fills`], and takes the strokes of each.
fn insert_underlaps(
    group: &mut PaintGroup,
    outer: Affine,
    strokes: &mut impl Iterator<Item = Vec<SeamStrokes>>,
) {
    if !keeps_fills_opaque(group) {
        return;
    }
    let to_working = outer * group.transform;
    for mut child in std::mem::take(&mut group.children) {
        match &mut child {
            PaintNode::Group(inner) => insert_underlaps(inner, to_working, strokes),
            PaintNode::Path(path) => {
                if let Some((brush, _)) = opaque_fill(path)
                    && let Some(strokes) = strokes.next().filter(|it| !it.is_empty())
                {
                    let underlap = PaintedPath {
                        data: to_working.inverse() * outline_of(&strokes),
                        fill: Some((brush.clone(), FillRule::NonZero)),
                        stroke: None,
                    };
                    let marked = PaintGroup::new(vec![underlap.into()]).under(Effect::Underlap);
                    group.children.push(PaintNode::Group(marked));
                }
            }
        }
        group.children.push(child);
    }
}

/// The strokes become an area, since a group's transform may not scale a width evenly.
fn outline_of(strokes: &[SeamStrokes]) -> BezPath {
    let mut outline = BezPath::new();
    for SeamStrokes { width, paths } in strokes {
        let tip = Stroke::new(*width)
            .with_caps(Cap::Butt)
            .with_join(Join::Bevel);
        let lines = paths.iter().flat_map(Path::to_bezpath);
        let options = StrokeOpts::default();
        outline.extend(kurbo::stroke(lines, &tip, &options, OUTLINE_TOLERANCE));
    }
    outline
}
