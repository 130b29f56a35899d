//! Turns what is to be cut into the beam's paths, in a safe order.

use kurbo::{Rect, Size};
use rayon::prelude::*;

use super::jobs::CutJob;
use super::settings::{CutMode, LaserSettings};
use crate::drawing::Length;
use crate::error::Result;
use crate::geometry::{
    FillRule, Occluders, Path, PolygonSet, ProximityIndex, Shape, dashes, fit_curves,
    merge_all_overlaps, nesting_depths,
};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::text::counted;

/// How closely an offset contour follows its shape, in mm.
const TOLERANCE: f64 = 0.004;

/// The beam's paths, and the material that they leave.
pub(super) struct CutPlan {
    /// Groups of paths in the order in which they must be cut. Within a group any order is safe.
    pub stages: Vec<Vec<Path>>,
    /// Whether the shapes are what is kept, and not the sheet around them.
    pub keeps_parts: bool,
    /// The material that the user keeps, islands included, at the size that it was drawn.
    pub kept: Shape,
    /// The closed contours as they were drawn, before the kerf. The frame is not among them.
    pub contours: Vec<Path>,
    /// The edge along which the sheet is cut out, before the kerf.
    pub frame: Option<Shape>,
    /// The shapes that are to be engraved instead, under `cut = "nothing"`.
    pub uncut: Vec<Shape>,
}

/// The contours of a shape moved inward by `depth`, or outward if that is negative.
fn offset(shape: &Shape, depth: f64) -> Vec<Path> {
    if depth == 0.0 {
        return shape.rings.clone();
    }
    PolygonSet::of(shape, TOLERANCE / 2.0)
        .inset(depth, TOLERANCE / 2.0)
        .rings()
        .map(|ring| fit_curves(&ring, 2.0 * TOLERANCE))
        .collect()
}

/// Leaves an upright strip of the sheet through each island.
fn bridged(shape: Shape, width: f64) -> Shape {
    let Some(bounds) = shape.bounds() else {
        return shape;
    };
    let mut strips: Vec<Shape> = Vec::new();
    for (ring, _) in shape
        .rings
        .iter()
        .zip(nesting_depths(&shape.rings))
        .filter(|(_, depth)| depth % 2 == 1)
    {
        let island = ring.bounds();
        if !strips
            .iter()
            .filter_map(Shape::bounds)
            .any(|strip| (island.x0..island.x1).contains(&strip.center().x))
        {
            let size = Size::new(width.min(island.width()), bounds.height() + 2.0);
            strips.push(Shape::rectangle(Rect::from_center_size(
                (island.center().x, bounds.center().y),
                size,
            )));
        }
    }
    let covers = Occluders::new(&strips.iter().map(|strip| (1, strip)).collect::<Vec<_>>());
    covers.clip(shape.clone(), 0).unwrap_or(Shape {
        rings: Vec::new(),
        ..shape
    })
}

/// Leaves a part's contour open by a tab, if it is long enough to spare one.
fn tabbed(ring: Path, width: f64) -> Path {
    let length = ring.length();
    if length < 6.0 * width {
        ring
    } else {
        dashes(&ring, &[length - width, 2.0 * width], 0.0).remove(0)
    }
}

pub(super) fn plan(
    job: CutJob,
    settings: &LaserSettings,
    layout: &Layout,
    monitor: &Monitor<'_>,
) -> Result<CutPlan> {
    let mut shapes = job.shapes;
    let (loops, slits): (Vec<Path>, Vec<Path>) = job.strokes.into_iter().partition(Path::is_closed);
    if !loops.is_empty() {
        shapes.push(Shape {
            rings: loops,
            rule: FillRule::EvenOdd,
        });
    }
    let mut uncut = Vec::new();
    if settings.cut == CutMode::Nothing {
        uncut.append(&mut shapes);
    }
    if let (CutMode::Holes, Some(Length(width))) = (settings.cut, settings.bridges) {
        shapes = shapes
            .into_par_iter()
            .map(|shape| bridged(shape, width))
            .collect();
    }
    let keeps_parts = settings.cut == CutMode::Parts;
    let mut cuts = settings.contours(&shapes, monitor);
    cuts.extend(slits);
    cuts.extend(job.with_kerf);
    let framed = settings
        .frame
        .unwrap_or(!keeps_parts && layout.outline.is_some());
    let sheet = Shape::rectangle(layout.page.rect().inset(-settings.kerf.0 / 2.0));
    let outline = layout.outline.clone().unwrap_or(sheet);
    if framed {
        cuts.extend(offset(&outline, -settings.kerf.0 / 2.0));
    }

    // What lies within a contour is cut while the sheet still holds it, and the outer edge last of all.
    let outermost = cuts
        .iter()
        .map(Path::bounds)
        .map(|bounds| bounds.area())
        .fold(0.0, f64::max);
    let mut ranked: Vec<(usize, Path)> = nesting_depths(&cuts).into_iter().zip(cuts).collect();
    ranked
        .iter_mut()
        .for_each(|(rank, path)| *rank = 2 * *rank + usize::from(path.bounds().area() < outermost));
    ranked.sort_by_key(|&(rank, _)| std::cmp::Reverse(rank));
    let mut stages = Vec::new();
    for stage in ranked.chunk_by(|a, b| a.0 == b.0) {
        let mut paths = Vec::new();
        for (rank, path) in stage {
            let is_part =
                keeps_parts && path.is_closed() && (rank / 2 + usize::from(framed)) % 2 == 0;
            paths.push(match settings.bridges {
                Some(Length(width)) if is_part => tabbed(path.clone(), width),
                _ => path.clone(),
            });
        }
        stages.push(paths);
    }

    let contours: Vec<Path> = shapes.into_iter().flat_map(|shape| shape.rings).collect();
    let mut kept = Shape {
        rings: contours.clone(),
        rule: FillRule::EvenOdd,
    };
    if !keeps_parts {
        kept.rings.extend_from_slice(&outline.rings);
    }
    Ok(CutPlan {
        stages,
        keeps_parts,
        kept,
        contours,
        frame: framed.then_some(outline),
        uncut,
    })
}

impl LaserSettings {
    /// A contour that stands alone is moved by half the kerf into the waste. Shared edges stay, and are cut once.
    fn contours(&self, shapes: &[Shape], monitor: &Monitor<'_>) -> Vec<Path> {
        let near = ProximityIndex::new(shapes.iter().flat_map(|shape| &shape.rings));
        let mut shared = (0..near.lines.len())
            .into_par_iter()
            .map(|ring| near.is_shared(ring))
            .collect::<Vec<_>>()
            .into_iter();
        let flagged: Vec<(&Shape, Vec<bool>)> = shapes
            .iter()
            .map(|shape| (shape, shared.by_ref().take(shape.rings.len()).collect()))
            .collect();
        let depth = self.kerf.0
            / if self.cut == CutMode::Holes {
                2.0
            } else {
                -2.0
            };
        let sorted = |(shape, shared): &(&Shape, Vec<bool>)| {
            let (mut alone, mut edges, mut islands) = (Vec::new(), Vec::new(), Vec::new());
            let touches = shared.contains(&true);
            for ((ring, &shared), level) in shape
                .rings
                .iter()
                .zip(shared)
                .zip(nesting_depths(&shape.rings))
            {
                if shared {
                    edges.push(ring.clone());
                } else if touches {
                    alone.extend(offset(
                        &Shape {
                            rings: vec![ring.clone()],
                            ..**shape
                        },
                        if level % 2 == 0 { depth } else { -depth },
                    ));
                }
                islands.extend(
                    (self.cut == CutMode::Holes && !shared && level % 2 == 1).then(|| ring.clone()),
                );
            }
            (
                if touches { alone } else { offset(shape, depth) },
                edges,
                islands,
            )
        };
        let (mut cuts, mut edges, mut islands, mut lost) = (Vec::new(), Vec::new(), Vec::new(), 0);
        for (alone, shared, loose) in flagged.par_iter().map(sorted).collect::<Vec<_>>() {
            lost += usize::from(alone.is_empty() && shared.is_empty());
            cuts.extend(alone);
            edges.extend(shared);
            islands.extend(loose);
        }
        if lost > 0 {
            monitor.warn(format!(
                "left out {} narrower than the kerf",
                counted(lost, "hole")
            ));
        }

        cuts.extend(merge_all_overlaps(edges, 0.01));
        cuts
    }
}
