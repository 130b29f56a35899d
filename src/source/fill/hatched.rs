//! The marks of a motif under a style that hatches.

use kurbo::Affine;

use crate::drawing::{Colour, Mark, MarkColouring, MarkGeometry, MarkRole};
use crate::geometry::{Path, Shape, union};
use crate::import::HatchingPlan;

pub(super) struct HatchedMotif {
    /// All that is hatched, as one shape.
    pub inked: Shape,
    /// An area for each colour.
    areas: Vec<Mark>,
    /// The edges of those areas, and the strokes.
    lines: Vec<Mark>,
    keeps_colours: bool,
}

impl HatchedMotif {
    pub fn new(plan: HatchingPlan, keeps_colours: bool) -> Self {
        let mark = |geometry, colour: Colour, role| Mark {
            geometry,
            ink: MarkColouring::opaque(colour),
            role,
        };
        let shapes: Vec<Shape> = plan.areas.iter().map(|(_, area)| area.clone()).collect();
        let mut areas = Vec::new();
        for (colour, area) in plan.areas {
            areas.push(mark(MarkGeometry::Shape(area), colour, MarkRole::Area));
        }
        let mut lines = Vec::new();
        for (colour, path) in plan.edges {
            lines.push(mark(MarkGeometry::Stroke(path), colour, MarkRole::Edge));
        }
        for (colour, path) in plan.strokes {
            lines.push(mark(MarkGeometry::Stroke(path), colour, MarkRole::Whole));
        }
        Self {
            inked: union(&shapes),
            areas,
            lines,
            keeps_colours,
        }
    }

    pub fn transform(&mut self, affine: Affine) {
        self.inked.transform(affine);
        for mark in self.areas.iter_mut().chain(&mut self.lines) {
            mark.geometry.transform(affine);
        }
    }

    /// Returns the areas and all the lines.
    pub fn marks(&self, ink: &MarkColouring) -> Vec<Mark> {
        let marks = self.areas.iter().chain(&self.lines);
        marks.map(|mark| self.in_ink(mark, ink)).collect()
    }

    /// Returns the areas, with no other lines than an outline.
    pub fn marks_without_inner_lines(&self, outline: &[Path], ink: &MarkColouring) -> Vec<Mark> {
        let mark = |geometry, role| Mark {
            geometry,
            ink: ink.clone(),
            role,
        };
        let mut marks = Vec::new();
        if self.keeps_colours {
            marks.clone_from(&self.areas);
        } else if !self.inked.rings.is_empty() {
            marks.push(mark(
                MarkGeometry::Shape(self.inked.clone()),
                MarkRole::Area,
            ));
        }
        // With nothing to hatch, the outline is all that there is of the motif.
        let role = if marks.is_empty() {
            MarkRole::Whole
        } else {
            MarkRole::Edge
        };
        for path in outline {
            marks.push(mark(MarkGeometry::Stroke(path.clone()), role));
        }
        marks
    }

    fn in_ink(&self, mark: &Mark, ink: &MarkColouring) -> Mark {
        let mut mark = mark.clone();
        if !self.keeps_colours {
            mark.ink = ink.clone();
        }
        mark
    }
}
