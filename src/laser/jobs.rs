//! Sorts marks into what a laser cuts, scores and engraves.

use crate::drawing::{Artwork, Mark, MarkRole, PaintKind, Pen, Primitive};
use crate::geometry::{Path, Shape};
use crate::monitor::Monitor;

const ENGRAVE: usize = 0;
const SCORE: usize = 1;
const CUT: usize = 2;

#[derive(Default)]
pub(super) struct Jobs {
    pub cut: CutJob,
    pub scored: Vec<Path>,
    pub engraved: EngraveJob,
}

/// What is to be cut, as it was drawn.
#[derive(Default)]
pub(super) struct CutJob {
    /// Filled areas, to cut around.
    pub shapes: Vec<Shape>,
    /// Lines, open or closed, in any order. Those that join up are contours, and the rest slits.
    pub strokes: Vec<Path>,
    /// Paths that have their kerf already, and are cut where they lie.
    pub with_kerf: Vec<Path>,
    /// Whether a file chose these by the cut colour.
    pub is_chosen_by_colour: bool,
}

#[derive(Default)]
pub(super) struct EngraveJob {
    pub fills: Vec<Shape>,
    pub lines: Vec<Path>,
}

/// In a file, a closed stroke is the edge of a shape, and one within another is its hole.
fn is_loop(mark: &Mark) -> bool {
    let stroked = mark
        .ink
        .svg_paint()
        .is_some_and(|svg_paint| matches!(svg_paint.kind, PaintKind::Stroke(_)));
    stroked && matches!(&mark.primitive, Primitive::Stroke(path) if path.is_closed())
}

impl Jobs {
    /// A file in the colours of the three pens has chosen its jobs. Of anything else, shapes are cut and lines scored.
    pub fn of(artwork: Artwork, pens: &[Pen], monitor: &Monitor<'_>) -> Self {
        let pen_of = |mark: &Mark| {
            pens.iter()
                .position(|pen| Some(pen.colour) == mark.ink.svg_paint().map(|it| it.colour))
        };
        let has_own = artwork
            .marks
            .iter()
            .any(|mark| pen_of(mark).is_some_and(|pen| pen != ENGRAVE));
        let by_colour = has_own && artwork.marks.iter().all(|mark| pen_of(mark).is_some());
        if has_own && !by_colour {
            monitor.warn(
                "the file has colours besides the laser's three, so all of its shapes are cut and its lines scored",
            );
        }
        let own_label = format!("3 {}", pens[CUT].name);
        let has_kerf = |mark: &Mark| {
            mark.ink
                .svg_paint()
                .and_then(|it| it.layer.as_ref())
                .is_some_and(|layer| *layer.label == *own_label)
        };

        let mut jobs = Self::default();
        jobs.cut.is_chosen_by_colour = by_colour;
        let mut marks = artwork
            .marks
            .into_iter()
            .filter(|mark| mark.role != MarkRole::Edge)
            .peekable();
        while let Some(mark) = marks.next() {
            let (closes, outlined) = (
                is_loop(&mark),
                mark.role == MarkRole::Area && marks.peek().is_some_and(is_loop),
            );
            let (job, is_ready) = (pen_of(&mark).filter(|_| by_colour), has_kerf(&mark));
            match (mark.primitive, job) {
                (Primitive::Shape(shape), Some(ENGRAVE)) => jobs.engraved.fills.push(shape),
                (Primitive::Shape(_), _) if outlined => {}
                (Primitive::Shape(shape), Some(SCORE)) => jobs.scored.extend(shape.rings),
                (Primitive::Shape(shape), _) => jobs.cut.shapes.push(shape),
                (Primitive::Stroke(path), Some(CUT)) if is_ready => {
                    monitor
                        .warn(format!("the layer `{own_label}` is taken to have its kerf, and is cut where it lies"));
                    jobs.cut.with_kerf.push(path);
                }
                (Primitive::Stroke(path), None | Some(CUT)) if closes => {
                    jobs.cut.strokes.push(path)
                }
                (Primitive::Stroke(path), Some(CUT)) => jobs.cut.strokes.push(path),
                (Primitive::Stroke(path), Some(ENGRAVE)) => jobs.engraved.lines.push(path),
                (Primitive::Stroke(path), _) => jobs.scored.push(path),
                (Primitive::Dots(dots), _) => jobs.scored.extend(dots.into_iter().map(Path::at)),
            }
        }
        jobs
    }
}
