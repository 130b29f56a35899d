//! Turns what is to be cut into the beam's paths, in a safe order.
//!
//! `assembly` finds the areas that the drawn fills and lines enclose, `kerf` moves the edge of what
//! is kept, and `order` puts the cuts in stages. All three work on a planar `graph` and its `faces`.

mod areas;
mod assembly;
mod bridges;
mod choice;
mod chords;
mod faces;
mod graph;
mod kerf;
mod noding;
mod order;
mod overhang;

use areas::CutAreas;
use assembly::assemble;
use kurbo::{Affine, Rect};
use order::CutGraph;
pub(super) use overhang::JobShift;
use rayon::prelude::*;

use super::jobs::CutJob;
use super::settings::{CutMode, LaserSettings};
use crate::error::Result;
use crate::geometry::{FillRule, Path, Shape, union_of};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::text::counted;

/// The beam's paths, and the material that they leave.
pub(super) struct CutPlan {
    /// Groups of paths in the order in which they must be cut. Within a group any order is safe.
    pub stages: Vec<Vec<Path>>,
    /// The cuts that have a different freed piece on each side. They are not sought among parts.
    pub between_pieces: Vec<Path>,
    /// Whether some cuts came with their kerf, so that `kept` says nothing of them.
    pub has_kerfed_paths: bool,
    /// Whether the shapes are what is kept, and not the sheet around them.
    pub keeps_parts: bool,
    /// The material that the user keeps, islands included, at the size that it was drawn. Parts
    /// that share an edge are united in it, and its rings do not cross.
    pub kept: Shape,
    /// The closed contours as they were drawn, before the kerf. The frame is not among them. Parts
    /// that share an edge have a contour each, and holes that do have one between them.
    pub contours: Vec<Path>,
    /// The edge along which the sheet is cut out, before the kerf.
    pub frame: Option<Shape>,
    /// The shapes that are to be engraved instead, under `cut = "nothing"`.
    pub uncut: Vec<Shape>,
}

impl CutPlan {
    /// Returns the box around the beam's paths.
    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.stages.iter().flatten().map(Path::bounds))
    }

    pub fn transform(&mut self, affine: Affine) {
        let cuts = self.stages.iter_mut().flatten();
        for path in cuts
            .chain(&mut self.between_pieces)
            .chain(&mut self.contours)
        {
            path.transform(affine);
        }
        for shape in self.uncut.iter_mut().chain(&mut self.frame) {
            shape.transform(affine);
        }
        self.kept.transform(affine);
    }
}

/// Plans the cuts. `surface_work` has the box of each mark that is engraved or scored.
pub(super) fn plan(
    mut job: CutJob,
    surface_work: &[Rect],
    settings: &LaserSettings,
    layout: &Layout,
    monitor: &Monitor<'_>,
) -> Result<CutPlan> {
    let kerf = settings.kerf.0;
    let bridge_width = settings.bridges.map(|width| width.0);
    let mut uncut = Vec::new();
    let drawn = if settings.cut == Some(CutMode::Nothing) {
        uncut.append(&mut job.shapes);
        let outlined = assemble(Vec::new(), job.strokes, monitor);
        uncut.extend(outlined.shapes());
        CutAreas::of_holes(Vec::new(), outlined.slits(), None, monitor)
    } else {
        assemble(job.shapes, job.strokes, monitor)
    };
    monitor.check_cancelled()?;

    let keeps_parts = match settings.cut {
        Some(mode) => mode == CutMode::Parts,
        None => job.is_chosen_by_colour && choose_parts(&drawn, surface_work, monitor),
    };
    // A file that has its kerf also has its frame, if it needs one.
    let has_kerfed_paths = !job.with_kerf.is_empty();
    let is_framed = settings
        .frame
        .unwrap_or(!keeps_parts && !has_kerfed_paths && layout.outline.is_some());
    let frame = is_framed.then(|| {
        let within_page = || Shape::rectangle(layout.page.rect().inset(-kerf / 2.0));
        layout.outline.clone().unwrap_or_else(within_page)
    });

    let (kept, contours) = if keeps_parts {
        let contours = contours_of_parts(&drawn);
        (drawn, contours)
    } else {
        sheet_around(drawn, bridge_width, frame.as_ref(), monitor)
    };
    monitor.check_cancelled()?;

    let mut beam = kerf::beam_paths(&kept, kerf, monitor);
    if has_kerfed_paths && bridge_width.is_some() {
        monitor.warn("`laser.bridges` has no effect on cuts that have their kerf already");
    }
    beam.fixed.extend(job.with_kerf);
    if keeps_parts && let Some(frame) = &frame {
        beam.in_waste.extend(kerf::offset(frame, -kerf / 2.0));
    }
    monitor.check_cancelled()?;
    // The beam takes half the kerf from each side of a tab.
    let tab = bridge_width
        .filter(|_| keeps_parts)
        .map(|width| width + kerf);
    let cuts = CutGraph::new(beam, kerf, monitor);
    let mut between_pieces = Vec::new();
    if !keeps_parts {
        between_pieces = cuts.between_pieces();
    }
    Ok(CutPlan {
        stages: cuts.stages(tab),
        between_pieces,
        has_kerfed_paths,
        keeps_parts,
        kept: material(&kept, layout),
        contours,
        frame,
        uncut,
    })
}

fn choose_parts(drawn: &CutAreas, surface_work: &[Rect], monitor: &Monitor<'_>) -> bool {
    let keeps_parts = choice::outlines_the_rest(drawn, surface_work);
    if keeps_parts {
        monitor
            .warn("the cut outlines are kept as parts; `laser.cut=holes` keeps the sheet instead");
    } else if drawn.is_inside.contains(&true) {
        monitor.warn(
            "no cut outline lies around the rest, so the shapes are cut as holes; \
             `laser.cut=parts` keeps them instead",
        );
    }
    keeps_parts
}

fn contours_of_parts(parts: &CutAreas) -> Vec<Path> {
    let mut contours = Vec::new();
    for piece in parts.pieces() {
        contours.push(parts.graph.trace(piece.outline()));
    }
    for region in parts.regions() {
        let holes = region.rings.iter().filter(|ring| !ring.is_outline);
        contours.extend(holes.map(|ring| parts.graph.trace(&ring.halves)));
    }
    contours
}

/// Returns the areas whose inside is the sheet that the holes leave, and the holes' contours.
fn sheet_around(
    mut drawn: CutAreas,
    bridge_width: Option<f64>,
    frame: Option<&Shape>,
    monitor: &Monitor<'_>,
) -> (CutAreas, Vec<Path>) {
    let mut holes = drawn.shapes();
    let bridge_width = bridge_width.filter(|_| holes.iter().any(|hole| hole.rings.len() > 1));
    let mut lines = drawn.outer_lines();
    if let Some(width) = bridge_width {
        let left_out = drawn.inner_lines().len();
        if left_out > 0 {
            monitor.warn(format!(
                "left out {} within holes, so that no bridge is cut through",
                counted(left_out, "line")
            ));
        }
        holes = holes
            .into_par_iter()
            .filter_map(|hole| bridges::bridge_islands(hole, width))
            .collect();
    } else {
        lines.extend(drawn.inner_lines());
    }
    let contours = holes.iter().flat_map(|hole| hole.rings.clone()).collect();
    if bridge_width.is_some() || frame.is_some() {
        drawn = CutAreas::of_holes(holes, lines, frame, monitor);
    }
    drawn.invert();
    (drawn, contours)
}

/// Returns the inside of the areas as one shape. A sheet without a frame ends at the page's edge.
fn material(kept: &CutAreas, layout: &Layout) -> Shape {
    let shapes = kept.shapes().into_iter();
    let mut rings: Vec<Path> = shapes.flat_map(|shape| shape.rings).collect();
    if kept.is_unbounded {
        let boxes = rings.iter().map(Path::bounds);
        let sheet = boxes.fold(layout.page.rect(), |sheet, hole| sheet.union(hole));
        rings.extend(Shape::rectangle(sheet).rings);
    }
    Shape {
        rings,
        rule: FillRule::EvenOdd,
    }
}
