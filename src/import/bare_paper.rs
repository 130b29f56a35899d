//! Clears what lies under paint in the paper's colour, which a pen can only show by drawing nothing.

use rayon::prelude::*;

use super::ImportedSvg;
use super::visibility::opaque_fills_of;
use crate::drawing::{Colour, Mark, MarkGeometry, MarkRole, Opacity, PaintKind};
use crate::geometry::{Occluders, Shape};
use crate::monitor::Monitor;

/// A stroke is expanded to an area with at most this error, as a share of its width.
const STROKE_TOLERANCE: f64 = 1e-2;

impl ImportedSvg {
    /// Removes the marks that pass for the paper, and what they hide. A file that has no others is
    /// left as it is. With `occlude`, every other opaque fill hides what lies behind it too.
    pub fn leave_paper_bare(&mut self, paper: Colour, occlude: bool, monitor: &Monitor<'_>) {
        let is_bare = |mark: &Mark| {
            let paint = mark.ink.svg_paint();
            paint.is_some_and(|paint| paint.colour.passes_for_paper(paper))
        };
        let marks = &mut self.artwork.marks;
        if !marks.iter().any(is_bare) || marks.iter().all(is_bare) {
            if occlude {
                self.occlude(true);
            }
            return;
        }
        monitor.warn(format!(
            "shapes and lines in the paper's colour, {paper}, are left bare; \
             on another paper, set `style.paper` to its colour"
        ));

        // The hole that a plain fill leaves is outlined. A fill with a stroke has its own outline,
        // and an outline around a bare line would turn it into two.
        let mut outlined = Vec::new();
        let mut not_outlined = Vec::new();
        for (height, mark) in marks.iter().enumerate().filter(|(_, mark)| is_bare(mark)) {
            let Some(area) = hidden_area(mark) else {
                continue;
            };
            if mark.role == MarkRole::Whole && matches!(mark.geometry, MarkGeometry::Shape(_)) {
                outlined.push((height, area));
            } else {
                not_outlined.push((height, area));
            }
        }
        let mut covers = Vec::new();
        if occlude {
            // These have no holes yet, so only the topmost fill around a hole outlines it.
            let inked = marks.iter().enumerate().filter(|(_, mark)| !is_bare(mark));
            covers.push(opaque_fills_of(inked));
        }
        if !not_outlined.is_empty() {
            covers.push(occluders_of(&not_outlined));
        }
        let outlined = occluders_of(&outlined);

        let visible_parts = |(height, mark): (usize, Mark)| {
            let mut parts = visible_with_new_edges(mark, &outlined, height);
            for occluders in &covers {
                let cut_line = |path| occluders.cut(path, height);
                let clip_area = |shape| occluders.clip(shape, height);
                parts = parts
                    .into_iter()
                    .flat_map(|part| part.clipped_with(cut_line, clip_area))
                    .collect();
            }
            parts
        };
        *marks = std::mem::take(marks)
            .into_par_iter()
            .enumerate()
            .filter(|(_, mark)| !is_bare(mark))
            .flat_map_iter(visible_parts)
            .collect();
    }
}

/// Returns the area that a mark hides, if it is opaque.
fn hidden_area(mark: &Mark) -> Option<Shape> {
    let paint = mark.ink.svg_paint()?;
    match (&mark.geometry, paint.kind) {
        (MarkGeometry::Shape(shape), PaintKind::Fill { opaque: true }) => Some(shape.clone()),
        (MarkGeometry::Stroke(path), PaintKind::Stroke(style))
            if paint.opacity == Opacity::FULL =>
        {
            Some(style.painted_area(path, STROKE_TOLERANCE * style.width))
        }
        _ => None,
    }
}

fn occluders_of(areas: &[(usize, Shape)]) -> Occluders {
    let borrowed: Vec<_> = areas.iter().map(|(height, area)| (*height, area)).collect();
    Occluders::new(&borrowed)
}

/// Returns what shows of a mark. A shape keeps its role, so its outline follows the cuts.
fn visible_with_new_edges(mut mark: Mark, occluders: &Occluders, height: usize) -> Vec<Mark> {
    let MarkGeometry::Shape(shape) = mark.geometry else {
        return mark.clipped_with(|path| occluders.cut(path, height), Some);
    };
    let Some(visible) = occluders.clip(shape, height) else {
        return Vec::new();
    };
    mark.geometry = MarkGeometry::Shape(visible);
    vec![mark]
}
