//! Puts the beam's paths in stages, so that no line is cut twice and no free piece is worked on.
//!
//! The paths divide the sheet into faces, and a face is held for as long as a chain of uncut edges
//! leads from it to the outside. Its depth is the fewest edges in such a chain. From the greatest
//! depth down, one stage cuts the edges that have that depth on both sides, and the next cuts those
//! that lead to a lesser depth. A face is therefore held by a shallower one until its own last edge
//! is cut, whatever the order and direction within a stage.

use std::collections::BTreeMap;

use super::bridges::leave_tab;
use super::faces::{CutFace, CutFaces, OUTSIDE, Windings};
use super::graph::Graph;
use super::kerf::BeamPaths;
use crate::geometry::Path;
use crate::monitor::Monitor;

/// Paths of the beam this near each other, in millimetres, are one cut.
const SAME_CUT: f64 = 0.012;
/// Parts that touch at a corner crowd each other for less than this many kerfs, which is harmless.
const MAX_CROWDED_KERFS: f64 = 8.0;
/// A part gets a tab only if its outline is this many times as long.
const MIN_TABS_PER_OUTLINE: f64 = 6.0;

#[derive(Clone, Copy)]
enum BeamPathKind {
    /// A moved ring of the kept region with this number.
    Ring(usize),
    Fixed,
    InWaste,
}

/// The beam's paths as a graph, in which no two edges cross or coincide.
pub(super) struct CutGraph {
    graph: Graph,
    is_cut: Vec<bool>,
    /// Whether the left of each half-edge is kept.
    is_kept: Vec<bool>,
}

impl CutGraph {
    /// Where two regions are nearer than the kerf, only the earlier one's ring is cut.
    pub fn new(beam: BeamPaths, kerf: f64, monitor: &Monitor<'_>) -> Self {
        let mut roles = Vec::new();
        let mut paths = Vec::new();
        for (region, rings) in beam.regions.into_iter().enumerate() {
            paths.extend(rings);
            roles.resize(paths.len(), BeamPathKind::Ring(region));
        }
        paths.extend(beam.fixed);
        roles.resize(paths.len(), BeamPathKind::Fixed);
        paths.extend(beam.in_waste);
        roles.resize(paths.len(), BeamPathKind::InWaste);

        let graph = Graph::new(paths, SAME_CUT);
        let faces = CutFaces::new(&graph, |_| true);
        let outside = Windings(beam.is_unbounded.then_some((0, 1)).into_iter().collect());
        let mut windings = faces.windings(&graph, outside, |path| match roles[path] {
            BeamPathKind::Ring(region) => Some(region),
            _ => None,
        });
        for regions in &mut windings {
            regions.0.retain(|&(_, winding)| winding % 2 != 0);
        }

        let mut is_cut = Vec::new();
        let mut is_crowded = Vec::new();
        for (i, edge) in graph.edges.iter().enumerate() {
            let [left, right] = faces.sides(i).map(|face| &windings[face]);
            let regions = left.0.iter().map(|entry| entry.0);
            let first_around = regions.filter(|&region| right.of(region) != 0).min();
            let is_wanted = edge.traversals.iter().any(|it| match roles[it.path] {
                BeamPathKind::Ring(region) => first_around.is_none_or(|other| other >= region),
                BeamPathKind::Fixed => true,
                BeamPathKind::InWaste => first_around.is_none(),
            });
            is_cut.push(is_wanted);
            is_crowded.push(
                !is_wanted && matches!(roles[edge.traversals[0].path], BeamPathKind::Ring(_)),
            );
        }
        let crowded = graph.walks(|edge| is_crowded[edge].then_some(0));
        let is_long = |walk: &[usize]| graph.length(walk) > MAX_CROWDED_KERFS * kerf;
        if crowded.iter().any(|(_, walk)| is_long(walk)) {
            monitor.warn(
                "some pieces are nearer each other than the kerf, so the one cut between them \
                 takes a little from one",
            );
        }
        let is_kept = faces.left.iter().map(|&face| !windings[face].0.is_empty());
        Self {
            is_kept: is_kept.collect(),
            is_cut,
            graph,
        }
    }

    /// Returns the cuts that have a different freed piece on each side. A slit is not among them.
    pub fn between_pieces(&self) -> Vec<Path> {
        let faces = CutFaces::new(&self.graph, |edge| self.is_cut[edge]);
        self.graph.trace_all(|edge| {
            let [left, right] = faces.sides(edge);
            self.is_cut[edge] && left != right && left != OUTSIDE && right != OUTSIDE
        })
    }

    /// Returns the stages in order. With a `tab`, that much of each kept piece's outline is uncut,
    /// and of each hole that has a kept piece in it, which would otherwise drop with the waste.
    pub fn stages(&self, tab: Option<f64>) -> Vec<Vec<Path>> {
        let graph = &self.graph;
        let faces = CutFaces::new(graph, |edge| self.is_cut[edge]);
        let mut depths = vec![0; faces.faces.len()];
        for step in faces.steps() {
            depths[step.to] = depths[step.from] + 1;
        }
        let rank = |edge: usize| faces.sides(edge).map(|face| depths[face]).iter().sum();

        let mut stages: BTreeMap<usize, Vec<Path>> = BTreeMap::new();
        let mut is_waiting = self.is_cut.clone();
        if let Some(width) = tab {
            for (face, &depth) in faces.faces.iter().zip(&depths) {
                let holds = |half: usize| depths[faces.left[half ^ 1]] < depth;
                let Some(run) = self.run_for_tab(face, holds, width) else {
                    continue;
                };
                for half in &run {
                    is_waiting[half / 2] = false;
                }
                let stage = stages.entry(rank(run[0] / 2)).or_default();
                stage.extend(leave_tab(&graph.trace(&run), width));
            }
        }
        for (rank, walk) in graph.walks(|edge| is_waiting[edge].then(|| rank(edge))) {
            stages.entry(rank).or_default().push(graph.trace(&walk));
        }
        stages.into_values().rev().collect()
    }

    /// Returns the longest stretch of a face's outline that holds it, unless it gets no tab.
    fn run_for_tab(
        &self,
        face: &CutFace,
        holds: impl Fn(usize) -> bool,
        width: f64,
    ) -> Option<Vec<usize>> {
        let outline = face.outline();
        let surrounds_pieces = face.rings.len() > 1;
        let length = |halves: &[usize]| self.graph.length(halves);
        if length(outline) < MIN_TABS_PER_OUTLINE * width {
            return None;
        }
        let kept: Vec<usize> = outline
            .iter()
            .copied()
            .filter(|&half| self.is_kept[half] || (surrounds_pieces && self.is_kept[half ^ 1]))
            .collect();
        if length(&kept) < length(outline) / 2.0 {
            return None;
        }
        let mut outline = outline.to_vec();
        let start = outline.iter().position(|&half| !holds(half));
        outline.rotate_left(start.unwrap_or(0));
        let runs = outline.split(|&half| !holds(half));
        let longest = runs.max_by(|a, b| length(a).total_cmp(&length(b)))?;
        (!longest.is_empty()).then(|| longest.to_vec())
    }
}
