//! Assembles fills and lines, drawn in any order, into areas.
//!
//! A fill says what its inside is. Lines do not, so they are read by nesting. A block is a group of
//! faces that share edges, such as a grid, and all its faces are the opposite of the face around
//! it. The exception is a gap that closed outlines leave between them. So an outline that shares an
//! edge with the one around it makes a piece of its own, and not a hole.

use rustc_hash::FxHashSet;

use super::areas::{CutAreas, JOIN_TOLERANCE, is_filled};
use super::faces::{CutFaces, OUTSIDE, Windings};
use super::graph::Graph;
use crate::geometry::{FillRule, KdTree, Path, Shape};
use crate::monitor::Monitor;
use crate::text::counted;

/// A loose end that sticks out of a junction by at most this many millimetres is an overshoot.
const MAX_OVERSHOOT: f64 = 0.3;
/// Loose ends this near each other, in millimetres, were probably meant to meet.
const SUSPECT_GAP: f64 = 0.5;

/// What a path is. Fills and outlines are numbered together, as areas, with the fills first.
#[derive(Clone, Copy)]
enum PathRole {
    Fill(usize),
    Outline(usize),
    Open,
}

struct ContourAssembly {
    graph: Graph,
    roles: Vec<PathRole>,
    fill_rules: Vec<FillRule>,
    faces: CutFaces,
    windings: Vec<Windings>,
}

pub(super) fn assemble(shapes: Vec<Shape>, strokes: Vec<Path>, monitor: &Monitor<'_>) -> CutAreas {
    let assembly = ContourAssembly::new(shapes, strokes);
    assembly.warn_of_specks(monitor);
    let is_inside = assembly.inside_faces();
    let mut is_drawn = assembly.visible_edges(monitor);
    let ContourAssembly { graph, faces, .. } = assembly;
    mend_loose_ends(&graph, &mut is_drawn, monitor);
    CutAreas {
        graph,
        is_inside: faces.left.iter().map(|&face| is_inside[face]).collect(),
        is_drawn,
        is_unbounded: false,
    }
}

impl ContourAssembly {
    fn new(shapes: Vec<Shape>, mut strokes: Vec<Path>) -> Self {
        let mut paths = Vec::new();
        let mut roles = Vec::new();
        let mut fill_rules = Vec::new();
        for (area, shape) in shapes.into_iter().enumerate() {
            fill_rules.push(shape.rule);
            for mut ring in shape.rings {
                ring.line_to(ring.start());
                roles.push(PathRole::Fill(area));
                paths.push(ring);
            }
        }
        strokes.sort_by_key(|stroke| !stroke.is_closed());
        for (i, stroke) in strokes.into_iter().enumerate() {
            roles.push(if stroke.is_closed() {
                PathRole::Outline(fill_rules.len() + i)
            } else {
                PathRole::Open
            });
            paths.push(stroke);
        }
        let graph = Graph::new(paths, JOIN_TOLERANCE);
        let faces = CutFaces::new(&graph, |_| true);
        let windings = faces.windings(&graph, Windings::default(), |path| match roles[path] {
            PathRole::Fill(area) | PathRole::Outline(area) => Some(area),
            PathRole::Open => None,
        });
        Self {
            graph,
            roles,
            fill_rules,
            faces,
            windings,
        }
    }

    fn roles_on(&self, edge: usize) -> impl Iterator<Item = PathRole> + '_ {
        let traversals = self.graph.edges[edge].traversals.iter();
        traversals.map(|traversal| self.roles[traversal.path])
    }

    fn is_fill(&self, area: usize) -> bool {
        area < self.fill_rules.len()
    }

    fn covers(&self, area: usize, face: usize) -> bool {
        let rule = self.fill_rules.get(area).copied();
        is_filled(
            rule.unwrap_or(FillRule::NonZero),
            self.windings[face].of(area),
        )
    }

    fn fills_over(&self, face: usize) -> impl Iterator<Item = usize> + '_ {
        let areas = self.windings[face].0.iter().map(|entry| entry.0);
        areas.filter(move |&area| self.is_fill(area) && self.covers(area, face))
    }

    fn bounds_a_fill(&self, edge: usize) -> bool {
        let [left, right] = self.faces.sides(edge);
        self.roles_on(edge).any(|role| match role {
            PathRole::Fill(area) => self.covers(area, left) != self.covers(area, right),
            _ => false,
        })
    }

    /// Returns whether an edge bounds a fill, and no other fill hides it.
    fn shows_a_fill(&self, edge: usize) -> bool {
        let [left, right] = self.faces.sides(edge);
        self.bounds_a_fill(edge) && !self.fills_over(left).any(|area| self.covers(area, right))
    }

    /// Returns whether lines make a face the opposite of what is around its block.
    fn is_enclosed_by_lines(&self, face: usize) -> bool {
        let mut has_fill = false;
        let mut has_open_line = false;
        for half in self.faces.faces[face].outline() {
            if self.shows_a_fill(half / 2) {
                has_fill = true;
                continue;
            }
            for role in self.roles_on(half / 2) {
                match role {
                    PathRole::Outline(area) if self.covers(area, face) => return true,
                    PathRole::Open => has_open_line = true,
                    _ => {}
                }
            }
        }
        has_open_line && !has_fill
    }

    fn inside_faces(&self) -> Vec<bool> {
        let has_fill = |face: usize| self.fills_over(face).next().is_some();
        let mut is_inside = vec![false; self.faces.faces.len()];
        let mut face_around = vec![OUTSIDE; self.faces.faces.len()];
        for step in self.faces.steps() {
            let around = if step.is_inward {
                step.from
            } else {
                face_around[step.from]
            };
            face_around[step.to] = around;
            let differs =
                has_fill(step.to) != has_fill(around) || self.is_enclosed_by_lines(step.to);
            is_inside[step.to] = is_inside[around] != differs;
        }
        is_inside
    }

    /// Returns the outlines that have an edge strictly within them.
    fn outlines_around(&self, edge: usize) -> impl Iterator<Item = usize> + '_ {
        let [left, right] = self.faces.sides(edge);
        let areas = self.windings[left].0.iter().map(|entry| entry.0);
        areas.filter(move |&area| !self.is_fill(area) && self.covers(area, right))
    }

    /// Returns the pairs of outlines that each run through the other, in both orders.
    ///
    /// An outline that is not on the rim of its block, such as a circle across the edge between two
    /// parts, is left out, because uniting would lose it altogether.
    fn overlapping_outlines(&self) -> FxHashSet<[usize; 2]> {
        let outlines_on = |edge: usize| {
            self.roles_on(edge).filter_map(|role| match role {
                PathRole::Outline(area) => Some(area),
                _ => None,
            })
        };
        let mut on_rim = FxHashSet::default();
        let rings = self.faces.faces.iter().flat_map(|face| &face.rings);
        for ring in rings.filter(|ring| !ring.is_outline) {
            on_rim.extend(ring.halves.iter().flat_map(|half| outlines_on(half / 2)));
        }
        let mut entries = FxHashSet::default();
        let junctions = self.graph.leaving.iter().filter(|halves| halves.len() > 2);
        for half in junctions.flatten() {
            for area in outlines_on(half / 2).filter(|area| on_rim.contains(area)) {
                entries.extend(self.outlines_around(half / 2).map(|other| [area, other]));
            }
        }
        let mutual = entries.iter().filter(|&&[a, b]| entries.contains(&[b, a]));
        mutual.copied().collect()
    }

    /// Returns which edges are left when overlapping shapes are united.
    fn visible_edges(&self, monitor: &Monitor<'_>) -> Vec<bool> {
        let overlaps = self.overlapping_outlines();
        let mut is_visible = Vec::new();
        let mut is_any_hidden = !overlaps.is_empty();
        for edge in 0..self.graph.edges.len() {
            let is_overlapped = |area: usize| {
                let mut around = self.outlines_around(edge);
                !overlaps.is_empty() && around.any(|other| overlaps.contains(&[area, other]))
            };
            let has_line = self.roles_on(edge).any(|role| match role {
                PathRole::Fill(_) => false,
                PathRole::Outline(area) => !is_overlapped(area),
                PathRole::Open => true,
            });
            let shows = has_line || self.shows_a_fill(edge);
            is_any_hidden |= !shows && self.bounds_a_fill(edge);
            is_visible.push(shows);
        }
        if is_any_hidden {
            monitor.warn(
                "some shapes overlap, and are cut as one, without the edges inside it; if one is \
                 meant as a notch, subtract it from the other's outline",
            );
        }
        is_visible
    }

    fn warn_of_specks(&self, monitor: &Monitor<'_>) {
        let mut has_face = vec![false; self.fill_rules.len()];
        for face in 0..self.faces.faces.len() {
            for area in self.fills_over(face) {
                has_face[area] = true;
            }
        }
        let mut count = has_face.iter().filter(|&&has_face| !has_face).count();
        for (path, role) in self.roles.iter().enumerate() {
            if matches!(role, PathRole::Outline(_)) && self.graph.has_collapsed(path) {
                count += 1;
            }
        }
        if count > 0 {
            let shapes = counted(count, "shape");
            monitor.warn(format!("left out {shapes} narrower than 0.05mm"));
        }
    }
}

/// Drops overshoots, and warns of ends that nearly meet.
fn mend_loose_ends(graph: &Graph, is_drawn: &mut [bool], monitor: &Monitor<'_>) {
    let drawn_from = |node: usize| {
        let halves = graph.leaving[node].iter().copied();
        halves.filter(|half| is_drawn[half / 2])
    };
    let mut overshoots = Vec::new();
    let mut loose_ends = Vec::new();
    for node in (0..graph.nodes.len()).filter(|&node| drawn_from(node).count() == 1) {
        let mut spur: Vec<usize> = drawn_from(node).collect();
        let mut last = spur[0];
        while drawn_from(graph.head(last)).count() == 2 && graph.length(&spur) <= MAX_OVERSHOOT {
            spur.extend(drawn_from(graph.head(last)).find(|&half| half != last ^ 1));
            last = spur[spur.len() - 1];
        }
        if graph.length(&spur) > MAX_OVERSHOOT {
            loose_ends.push(graph.nodes[node]);
        } else if drawn_from(graph.head(last)).count() > 2 {
            overshoots.push(spur);
        }
    }
    for half in overshoots.iter().flatten() {
        is_drawn[half / 2] = false;
    }
    if !overshoots.is_empty() {
        let ends = counted(overshoots.len(), "end");
        monitor.warn(format!(
            "trimmed {ends} that overshot a line by up to {MAX_OVERSHOOT}mm"
        ));
    }

    let mut others = KdTree::new(loose_ends.iter().copied());
    for (i, &end) in loose_ends.iter().enumerate() {
        others.remove(i);
        if others.nearest(end, SUSPECT_GAP).is_some() {
            monitor.warn(format!(
                "cut lines nearly meet at {:.1}, {:.1} mm, but a gap over 0.05mm is left open; \
                 an open contour gets no kerf",
                end.x, end.y
            ));
            return;
        }
    }
}
