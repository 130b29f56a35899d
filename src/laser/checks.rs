//! Finds what would break or fall out of the finished piece.

use std::sync::Arc;

use kurbo::{Point, Rect};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cutting::CutPlan;
use super::material::RemainingMaterial;
use super::settings::LaserSettings;
use crate::drawing::{Drawing, FinishedPiece, LaserFacts, Length};
use crate::error::Result;
use crate::geometry::{
    ClipArea, FillRule, Path, Piece, Shape, Stencil, distance, neck_edges, nesting_depths,
    segment_distance_squared,
};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::text::counted;

/// A web may be this much thinner than `min_web`, in millimetres, because each of its sides has
/// been flattened, moved by the kerf and fitted with curves.
const WEB_TOLERANCE: f64 = 0.02;
/// An edge is tested for material beside it at steps of at most this many millimetres.
const EDGE_STEP: f64 = 0.25;
/// The error allowed when an edge is flattened for that test, in millimetres.
const EDGE_FLATNESS: f64 = 0.01;

/// Warns of thin webs and of loose pieces, and records them for the summary and the proof.
pub(super) fn inspect(
    plan: &CutPlan,
    settings: &LaserSettings,
    layout: &Layout,
    drawing: &mut Drawing,
    monitor: &Monitor<'_>,
) -> Result<()> {
    monitor.stage("checking", 1)?;
    let material = RemainingMaterial::left_by(plan, settings, drawing.page.rect());
    let mut missing_webs = Vec::new();
    if !material.is_parts {
        missing_webs = warn_of_missing_webs(plan, &material, settings.kerf, monitor);
    }
    let mut webs = Vec::new();
    if let Some(min_web) = settings.min_web {
        webs = warn_of_thin_webs(&material, min_web, monitor);
        webs.append(&mut missing_webs);
    }

    let open_share = material.open_share(&layout.inside_margins());
    let piece_count = material.pieces.len();
    let mut kept = material.pieces;
    let mut islands = Vec::new();
    if !material.is_parts {
        islands = take_islands(&mut kept, plan.frame.as_ref());
    }
    if !islands.is_empty() {
        monitor.warn(format!(
            "{} would fall out, leaving {piece_count} pieces; a PNG proof marks them, \
             `laser.bridges` holds them in, and `laser.cut=parts` keeps the shapes at their drawn \
             size instead of the sheet",
            counted(islands.len(), "island")
        ));
    }
    if plan.keeps_parts && settings.cut.is_none() {
        islands = take_nested(&mut kept);
        if !islands.is_empty() {
            monitor.warn(format!(
                "{} would fall out of the holes in a part, as the middles of letters do; a PNG \
                 proof marks them, and `laser.cut=parts` says that they are parts too",
                counted(islands.len(), "island")
            ));
        }
    }

    drawing.metadata.facts.laser = Some(LaserFacts {
        thin_webs: webs.len(),
        islands: islands.len(),
        pieces: piece_count,
        open_share: (open_share * 1e4).round() / 1e4,
    });
    let island_outlines = islands.iter().map(Piece::outline);
    drawing.metadata.flaws = webs.iter().chain(island_outlines).cloned().collect();
    drawing.metadata.finished_piece = Some(Arc::new(FinishedPiece {
        kept: joined(&kept),
        loose: joined(&islands),
        holder: joined(&material.holder),
        thin_webs: webs,
    }));
    monitor.advance(1)
}

/// Removes and returns all pieces but the first in each separate area of the frame.
fn take_islands(pieces: &mut Vec<Piece>, frame: Option<&Shape>) -> Vec<Piece> {
    let rings = frame.map_or(&[][..], |frame| &frame.rings);
    let edges: Vec<_> = rings
        .iter()
        .map(|ring| (ring.bounds(), ring.flatten(EDGE_FLATNESS)))
        .collect();
    let mut areas_with_a_body = FxHashSet::default();
    let mut islands = Vec::new();
    for piece in std::mem::take(pieces) {
        // The rings around a point tell which area it lies in.
        let mut rings_around = Vec::new();
        if edges.len() > 1 {
            let point = piece.inner_point();
            for (index, (bounds, edge)) in edges.iter().enumerate() {
                if bounds.contains(point) && edge.encloses(point) {
                    rings_around.push(index);
                }
            }
        }
        if areas_with_a_body.insert(rings_around) {
            pieces.push(piece);
        } else {
            islands.push(piece);
        }
    }
    islands
}

/// Removes and returns the pieces that lie in a hole of another.
fn take_nested(pieces: &mut Vec<Piece>) -> Vec<Piece> {
    let outlines: Vec<Path> = pieces.iter().map(|piece| piece.outline().clone()).collect();
    let mut nested = Vec::new();
    for (piece, depth) in std::mem::take(pieces)
        .into_iter()
        .zip(nesting_depths(&outlines))
    {
        if depth == 0 {
            pieces.push(piece);
        } else {
            nested.push(piece);
        }
    }
    nested
}

fn joined(pieces: &[Piece]) -> Shape {
    let rings = pieces.iter().flat_map(|piece| &piece.shape.rings);
    Shape {
        rings: rings.cloned().collect(),
        rule: FillRule::EvenOdd,
    }
}

/// Returns the edges along which the material is thinner than `min_web`.
fn warn_of_thin_webs(
    material: &RemainingMaterial,
    min_web: Length,
    monitor: &Monitor<'_>,
) -> Vec<Path> {
    let edges: Vec<Path> = material
        .pieces
        .par_iter()
        .flat_map_iter(|piece| neck_edges(&piece.shape, min_web.0 - WEB_TOLERANCE))
        .collect();
    if !edges.is_empty() {
        monitor.warn(format!(
            "{} along webs thinner than {min_web}; a PNG proof marks them",
            counted(edges.len(), "edge")
        ));
    }
    edges
}

/// Returns the edges that have no material beside them: where a hole meets another hole, or
/// takes a bite out of the frame.
fn warn_of_missing_webs(
    plan: &CutPlan,
    material: &RemainingMaterial,
    kerf: Length,
    monitor: &Monitor<'_>,
) -> Vec<Path> {
    let left = Stencil::from(&joined(&material.pieces));
    // Material begins half of the kerf from the middle of a cut.
    let reach = kerf.0 / 2.0 + WEB_TOLERANCE + EDGE_FLATNESS;
    let is_bare = |point| !has_edge_near(&left, point, reach) && !left.contains(point);

    let mut bites = Vec::new();
    for ring in plan.frame.iter().flat_map(|frame| &frame.rings) {
        bites.extend(stretches_where(ring, is_bare));
    }
    if !bites.is_empty() {
        monitor.warn(format!(
            "holes break through the edge of the piece in {}",
            counted(bites.len(), "place")
        ));
    }

    let frame = plan.frame.as_ref().map(Stencil::from);
    let is_within_frame = |point| {
        frame
            .as_ref()
            .is_none_or(|frame| frame.contains(point) && !has_edge_near(frame, point, reach))
    };
    let mut edges: Vec<Path> = plan
        .between_pieces
        .par_iter()
        .flat_map_iter(|cut| stretches_where(cut, |point| is_bare(point) && is_within_frame(point)))
        .collect();
    if !edges.is_empty() {
        monitor.warn(format!(
            "holes touch or overlap along {}, with no web between them; `laser.min_web` keeps a \
             fill's holes apart; if the shapes are parts, \
             they come out too small by the kerf unless you set `laser.cut=parts`; \
             `laser.cut=lace` makes a pattern one piece with webs, and `laser.cut=stack` makes \
             a relief of its levels",
            counted(edges.len(), "edge")
        ));
    }
    edges.append(&mut bites);
    edges
}

fn has_edge_near(area: &Stencil, point: Point, reach: f64) -> bool {
    let window = Rect::from_points(point, point).inset(reach);
    area.any_edge(window, &mut |edge| {
        segment_distance_squared(point, edge.p0, edge.p1) <= reach * reach
    })
}

/// Returns the stretches of a path along which `test` holds.
fn stretches_where(path: &Path, test: impl Fn(Point) -> bool) -> Vec<Path> {
    let mut stretches: Vec<Path> = Vec::new();
    let mut is_in_stretch = false;
    for &[a, b] in path.flatten(EDGE_FLATNESS).0.array_windows() {
        let count = (distance(a, b) / EDGE_STEP).ceil();
        for i in 0..count as u32 {
            let from = a.lerp(b, f64::from(i) / count);
            let to = a.lerp(b, f64::from(i + 1) / count);
            let holds = test(from.midpoint(to));
            match stretches.last_mut() {
                Some(stretch) if holds && is_in_stretch => stretch.line_to(to),
                _ if holds => stretches.push(Path::through(vec![from, to])),
                _ => {}
            }
            is_in_stretch = holds;
        }
    }
    // A stretch that runs through a closed path's start is one, not two.
    if is_in_stretch
        && path.is_closed()
        && stretches.len() > 1
        && stretches[0].start() == path.start()
    {
        let opening = stretches.remove(0);
        let last = stretches.len() - 1;
        stretches[last].append(&opening);
    }
    stretches
}
