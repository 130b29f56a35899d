//! Turns a whole file into flat colour: opaque fills that do not overlap, and look as the file does.

use std::sync::Arc;

use kurbo::{Affine, Cap, Rect};

use super::coat::TranslucentArea;
use super::{ImportedSvg, inks};
use crate::drawing::{
    Colour, Mark, MarkColouring, MarkGeometry, MarkRole, Opacity, PaintKind, SvgPaint,
};
use crate::geometry::BoxTree;
use crate::monitor::Monitor;

/// A smaller page is enlarged to at least this many millimetres while it is cut, so that an icon
/// keeps its detail.
const WORKING_SIZE: f64 = 128.0;
/// A stroke is expanded to an area with at most this error, at the working size.
const STROKE_TOLERANCE: f64 = 2e-3;
/// Pieces and holes of fewer square millimetres than this, at the working size, are left out.
const MIN_AREA: f64 = 1e-3;
/// Strokes become areas only if they have at most this many segments in all.
const MAX_STROKE_SEGMENTS: usize = 200_000;
/// This bounds the sum, over the strokes, of the square of the number of strokes near each. The
/// work of cutting them against each other grows with it.
const MAX_CROSSING_WORK: usize = 50_000_000;
/// A stroke is as wide as the pen if they differ by less than this many millimetres.
const SAME_WIDTH: f64 = 1e-3;

impl ImportedSvg {
    /// Replaces the marks with fills of opaque ink. A file that has only lines such as a pen of
    /// `pen_width` draws is left as it is.
    pub fn flatten(&mut self, paper: Colour, pen_width: f64, monitor: &Monitor<'_>) {
        let marks = &self.artwork.marks;
        if marks.iter().all(|mark| is_pen_line(mark, pen_width)) {
            return;
        }
        let expands_strokes = can_expand_strokes(marks);
        // Scaling by a power of two changes no digit on the way back.
        let mut scale = 1.0;
        while scale * self.size.max_side() < WORKING_SIZE && scale < WORKING_SIZE {
            scale *= 2.0;
        }
        let coats: Vec<TranslucentArea> = marks
            .iter()
            .filter(|mark| expands_strokes || !is_line(mark))
            .flat_map(|mark| coats_of(mark, scale, self.from_own_page))
            .collect();

        let mut flat_marks = Vec::new();
        for area in inks::flatten(&coats, paper, MIN_AREA, monitor) {
            let ink = MarkColouring::Paint(Arc::new(SvgPaint {
                colour: area.colour,
                layer: area.layer,
                kind: PaintKind::Fill { opaque: true },
                opacity: Opacity::FULL,
                laser: None,
            }));
            for mut piece in area.pieces {
                piece.transform(Affine::scale(scale.recip()));
                flat_marks.push(Mark::new(MarkGeometry::Shape(piece), ink.clone()));
            }
        }
        if !expands_strokes {
            monitor.warn(
                "there are too many strokes to turn into areas, so they stay opaque lines as wide \
                 as the pen; `style.width` sets that",
            );
            self.occlude(false);
            flat_marks.extend(self.artwork.marks.drain(..).filter(is_line));
        }
        self.artwork.marks = flat_marks;
    }
}

/// Tells a stroke of the file from a fill, and from the edge of one that was cut.
fn is_line(mark: &Mark) -> bool {
    matches!(mark.geometry, MarkGeometry::Stroke(_)) && mark.role == MarkRole::Whole
}

fn is_pen_line(mark: &Mark, pen_width: f64) -> bool {
    mark.ink.svg_paint().is_some_and(|paint| match paint.kind {
        PaintKind::Stroke(style) => {
            (style.width - pen_width).abs() < SAME_WIDTH
                && style.cap == Cap::Round
                && paint.opacity == Opacity::FULL
        }
        PaintKind::Fill { .. } => false,
    })
}

fn can_expand_strokes(marks: &[Mark]) -> bool {
    let mut boxes: Vec<Rect> = Vec::new();
    let mut segment_count = 0;
    for mark in marks {
        if let MarkGeometry::Stroke(path) = &mark.geometry {
            boxes.push(path.bounds());
            segment_count += path.segment_count().max(1);
        }
    }
    if segment_count > MAX_STROKE_SEGMENTS {
        return false;
    }
    let tree = BoxTree::sort_and_index(&mut boxes, |&bounds| bounds);
    let mut work = 0;
    boxes.iter().all(|&bounds| {
        let mut near = 0;
        tree.for_each(bounds, |_| near += 1);
        work += near * near;
        work <= MAX_CROSSING_WORK
    })
}

fn coats_of(mark: &Mark, scale: f64, from_own_page: Affine) -> Vec<TranslucentArea> {
    let Some(paint) = mark.ink.svg_paint() else {
        return Vec::new();
    };
    let mut area = match (&mark.geometry, paint.kind) {
        (MarkGeometry::Shape(shape), _) => shape.clone(),
        (MarkGeometry::Stroke(path), PaintKind::Stroke(style)) => {
            style.painted_area(path, STROKE_TOLERANCE / scale)
        }
        _ => return Vec::new(),
    };
    area.transform(Affine::scale(scale));
    TranslucentArea::all_of(area, paint, Affine::scale(scale) * from_own_page)
}
