//! Sorts marks into what a laser cuts, scores and engraves.

use kurbo::{Affine, Rect};

use crate::drawing::{Artwork, LaserHint, Mark, MarkGeometry, MarkRole};
use crate::geometry::{Path, Shape};

#[derive(Default)]
pub(super) struct MarksByJob {
    pub cut: CutJob,
    pub scored: Vec<Path>,
    pub engraved: EngraveJob,
}

impl MarksByJob {
    /// Returns the box of each mark that is engraved or scored.
    pub fn surface_boxes(&self) -> Vec<Rect> {
        let lines = self.scored.iter().chain(&self.engraved.lines);
        let fills = self.engraved.fills.iter().filter_map(Shape::bounds);
        lines.map(Path::bounds).chain(fills).collect()
    }

    /// Moves what is engraved or scored.
    pub fn transform_surface_work(&mut self, affine: Affine) {
        for line in self.scored.iter_mut().chain(&mut self.engraved.lines) {
            line.transform(affine);
        }
        for fill in &mut self.engraved.fills {
            fill.transform(affine);
        }
    }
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

impl MarksByJob {
    /// A mark with a hint goes to that job. Of the others, shapes are cut and lines are scored.
    pub fn of(artwork: Artwork) -> Self {
        let mut jobs = Self::default();
        for mark in artwork.marks {
            // An edge only repeats the outline of an area that is a mark too.
            if mark.role != MarkRole::Edge {
                jobs.add(mark);
            }
        }
        jobs
    }

    fn add(&mut self, mark: Mark) {
        let hint = mark.ink.svg_paint().and_then(|paint| paint.laser);
        if hint == Some(LaserHint::Cut) {
            self.cut.is_chosen_by_colour = true;
        }
        match mark.geometry {
            MarkGeometry::Shape(shape) => self.add_shape(shape, hint),
            MarkGeometry::Stroke(path) => self.lines_for(hint).push(path),
            MarkGeometry::Dots(dots) => self.lines_for(hint).extend(dots.into_iter().map(Path::at)),
            MarkGeometry::Painting(_) => {}
        }
    }

    fn add_shape(&mut self, shape: Shape, hint: Option<LaserHint>) {
        match hint {
            Some(LaserHint::Engrave) => self.engraved.fills.push(shape),
            Some(LaserHint::Score) => self.scored.extend(shape.rings),
            Some(LaserHint::CutInPlace) => self.cut.with_kerf.extend(shape.rings),
            Some(LaserHint::Cut | LaserHint::CutByDefault) | None => self.cut.shapes.push(shape),
        }
    }

    fn lines_for(&mut self, hint: Option<LaserHint>) -> &mut Vec<Path> {
        match hint {
            Some(LaserHint::Engrave) => &mut self.engraved.lines,
            Some(LaserHint::Score) | None => &mut self.scored,
            Some(LaserHint::CutInPlace) => &mut self.cut.with_kerf,
            Some(LaserHint::Cut | LaserHint::CutByDefault) => &mut self.cut.strokes,
        }
    }
}

/// Tells whether any of the marks would go to the job that cuts.
pub(super) fn cuts_anything(artwork: &Artwork) -> bool {
    artwork.marks.iter().any(
        |mark| match mark.ink.svg_paint().and_then(|paint| paint.laser) {
            Some(hint) => !matches!(hint, LaserHint::Engrave | LaserHint::Score),
            None => matches!(mark.geometry, MarkGeometry::Shape(_)),
        },
    )
}
