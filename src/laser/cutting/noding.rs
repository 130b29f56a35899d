//! Turns paths into chains of shared nodes that meet only at those nodes.
//!
//! The paths are flattened, and points within a tolerance of each other become one node. Then each
//! chord is led through every node within the tolerance of it, and through a new node wherever it
//! crosses another chord. That bends chords a little, so it is repeated until nothing changes.
//! Lines that run along each other thus get the very same nodes, however each was divided. Detail
//! that is finer than the tolerance collapses.

use kurbo::{Line, ParamCurve, Point, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::chords::{CutChordIndex, bounds, crossing, project};
use crate::geometry::{Path, distance};

/// Chords stay within this many millimetres of their curves.
pub(super) const FLATNESS: f64 = 0.002;
/// A path is led through its own nodes only if they are this near, so that sharp tips survive.
const OWN_TOLERANCE: f64 = 3.0 * FLATNESS;
/// Snapping can go round in circles in a tangle, so later rounds only resolve true crossings.
const SNAPPING_ROUNDS: usize = 6;
const MAX_ROUNDS: usize = 12;
const EXACT_TOLERANCE: f64 = 1e-7;

/// A path's visit to a node, between two places as [`Path::section`] counts them.
#[derive(Clone, Copy)]
pub(super) struct NodeVisit {
    pub node: usize,
    pub arrival: f64,
    pub departure: f64,
}

pub(super) struct Noding {
    pub nodes: Vec<Point>,
    /// The visits of each path.
    pub chains: Vec<Vec<NodeVisit>>,
}

/// Points that are found again by any point near them.
struct NodeGrid {
    points: Vec<Point>,
    tolerance: f64,
    /// The latest point in each square of a grid, and for each point the one before it there.
    latest: FxHashMap<[i64; 2], usize>,
    earlier: Vec<Option<usize>>,
}

impl NodeGrid {
    fn new(tolerance: f64) -> Self {
        Self {
            points: Vec::new(),
            tolerance,
            latest: FxHashMap::default(),
            earlier: Vec::new(),
        }
    }

    fn square(&self, point: Point) -> [i64; 2] {
        [point.x, point.y].map(|value| (value / (4.0 * self.tolerance)).floor() as i64)
    }

    fn find(&self, point: Point, mut radius: f64) -> Option<usize> {
        let [left, top] = self.square(point - Vec2::new(radius, radius));
        let [right, bottom] = self.square(point + Vec2::new(radius, radius));
        let mut nearest = None;
        for x in left..=right {
            for y in top..=bottom {
                let mut next = self.latest.get(&[x, y]).copied();
                while let Some(node) = next {
                    let gap = distance(self.points[node], point);
                    if gap <= radius {
                        radius = gap;
                        nearest = Some(node);
                    }
                    next = self.earlier[node];
                }
            }
        }
        nearest
    }

    fn find_or_add_within(&mut self, point: Point, radius: f64) -> usize {
        self.find(point, radius).unwrap_or_else(|| {
            let node = self.points.len();
            let earlier = self.latest.insert(self.square(point), node);
            self.earlier.push(earlier);
            self.points.push(point);
            node
        })
    }

    fn find_or_add(&mut self, point: Point) -> usize {
        self.find_or_add_within(point, self.tolerance)
    }
}

impl Noding {
    /// Where paths differ within the tolerance, closed ones and then earlier ones keep their place.
    pub fn new(paths: &[Path], tolerance: f64) -> Self {
        let flattened: Vec<Vec<(f64, Point)>> = paths
            .par_iter()
            .map(|path| path.flatten_with_places(FLATNESS).collect())
            .collect();
        let mut nodes = NodeGrid::new(tolerance);
        for path in paths.iter().filter(|path| path.is_closed()) {
            for &anchor in path.points() {
                nodes.find_or_add(anchor);
            }
        }
        let end_nodes = weld_ends(paths, &flattened, &mut nodes);

        let mut chains = Vec::with_capacity(paths.len());
        for (points, [start, end]) in flattened.iter().zip(end_nodes) {
            let mut chain = Vec::with_capacity(points.len());
            for (i, &(place, point)) in points.iter().enumerate() {
                let node = if i == 0 {
                    start
                } else if i + 1 == points.len() {
                    end
                } else {
                    nodes.find_or_add(point)
                };
                visit(&mut chain, node, place);
            }
            chains.push(chain);
        }
        for round in 0..MAX_ROUNDS {
            let reach = if round < SNAPPING_ROUNDS {
                tolerance
            } else {
                EXACT_TOLERANCE
            };
            if !split_chords(&mut chains, &mut nodes, reach) {
                break;
            }
        }
        Self {
            nodes: nodes.points,
            chains,
        }
    }
}

fn visit(chain: &mut Vec<NodeVisit>, node: usize, place: f64) {
    match chain.last_mut() {
        Some(last) if last.node == node => last.departure = place,
        _ => chain.push(NodeVisit {
            node,
            arrival: place,
            departure: place,
        }),
    }
}

/// Returns the nodes at which each path starts and ends. Ends that lie together share a node.
fn weld_ends(
    paths: &[Path],
    flattened: &[Vec<(f64, Point)>],
    nodes: &mut NodeGrid,
) -> Vec<[usize; 2]> {
    let mut end_nodes = vec![[0; 2]; paths.len()];
    let mut leaders = NodeGrid::new(nodes.tolerance);
    let mut groups: Vec<Vec<(usize, usize, Point)>> = Vec::new();
    for (i, path) in paths.iter().enumerate() {
        for (side, end) in [path.start(), path.end()].into_iter().enumerate() {
            if let Some(node) = nodes.find(end, nodes.tolerance) {
                end_nodes[i][side] = node;
            } else {
                let group = leaders.find_or_add(end);
                groups.resize(leaders.points.len(), Vec::new());
                groups[group].push((i, side, end));
            }
        }
    }
    if groups.is_empty() {
        return end_nodes;
    }
    let chords = CutChordIndex::new(flattened.iter().flat_map(|points| {
        points
            .array_windows()
            .map(|&[(_, from), (_, to)]| Line::new(from, to))
    }));
    for (group, &leader) in groups.iter().zip(&leaders.points) {
        let offsets: Vec2 = group.iter().map(|&(_, _, end)| end - leader).sum();
        let centre = leader + offsets / group.len() as f64;
        let node = nodes.find_or_add(meeting_point(centre, &chords, nodes.tolerance));
        for &(path, side, _) in group {
            end_nodes[path][side] = node;
        }
    }
    end_nodes
}

/// Returns the point nearest to all the lines that pass by `centre`, by least squares. An end that
/// falls short of a corner, or overshoots it, thus slides along its own line and bends nothing.
fn meeting_point(centre: Point, chords: &CutChordIndex, tolerance: f64) -> Point {
    /// This pull toward the last estimate decides where parallel lines meet.
    const DAMPING: f64 = 0.01;
    let mut lines = Vec::new();
    chords.for_each_near(centre, tolerance, |line, foot| {
        let length = distance(line.p0, line.p1);
        if length > 0.0 {
            lines.push((foot, (line.p1 - line.p0).turn_90() / length));
        }
    });
    let mut point = centre;
    for _ in 0..3 {
        let mut x_row = Vec2::new(DAMPING, 0.0);
        let mut y_row = Vec2::new(0.0, DAMPING);
        let mut pull = Vec2::ZERO;
        for &(foot, normal) in &lines {
            x_row += normal * normal.x;
            y_row += normal * normal.y;
            pull += normal * normal.dot(foot - point);
        }
        point += Vec2::new(pull.cross(y_row), x_row.cross(pull)) / x_row.cross(y_row);
    }
    if distance(point, centre) <= 1.5 * tolerance {
        point
    } else {
        centre
    }
}

struct CutChord {
    path: usize,
    ends: [usize; 2],
    line: Line,
}

/// Leads each chord through the nodes beside it and through its crossings. Returns whether any
/// chord changed.
fn split_chords(chains: &mut [Vec<NodeVisit>], nodes: &mut NodeGrid, tolerance: f64) -> bool {
    let mut chords = Vec::new();
    for (path, chain) in chains.iter().enumerate() {
        for [from, to] in chain.array_windows() {
            chords.push(CutChord {
                path,
                ends: [from.node, to.node],
                line: Line::new(nodes.points[from.node], nodes.points[to.node]),
            });
        }
    }
    let index = CutChordIndex::new(chords.iter().map(|chord| chord.line));
    let stops: Vec<Vec<Point>> = chords
        .par_iter()
        .map(|chord| stops_on(chord, &chords, &index, tolerance))
        .collect();
    if stops.iter().all(Vec::is_empty) {
        return false;
    }

    let mut split = chords.iter().zip(stops);
    for chain in chains {
        let mut longer = vec![chain[0]];
        for ([from, to], (chord, stops)) in chain.array_windows().zip(&mut split) {
            for stop in stops {
                let node = nodes.find_or_add_within(stop, tolerance);
                if !chord.ends.contains(&node) {
                    let t = project(stop, chord.line);
                    let place = from.departure + t * (to.arrival - from.departure);
                    visit(&mut longer, node, place);
                }
            }
            longer.push(*to);
        }
        *chain = longer;
    }
    true
}

/// Returns the points that a chord must go through, in order.
fn stops_on(
    chord: &CutChord,
    chords: &[CutChord],
    index: &CutChordIndex,
    tolerance: f64,
) -> Vec<Point> {
    let line = chord.line;
    let mut stops = Vec::new();
    index.for_each(bounds(line).inset(tolerance), |i, other| {
        let reach = if chords[i].path == chord.path {
            tolerance.min(OWN_TOLERANCE)
        } else {
            tolerance
        };
        let count_before = stops.len();
        for point in [other.p0, other.p1] {
            // An obtuse angle makes both halves shorter than the chord, so splitting must end.
            if (line.p0 - point).dot(line.p1 - point) < 0.0
                && distance(point, line.eval(project(point, line))) <= reach
            {
                stops.push(point);
            }
        }
        let shares_node = chords[i].ends.iter().any(|end| chord.ends.contains(end));
        if stops.len() == count_before && !shares_node {
            stops.extend(crossing(line, other).map(|t| line.eval(t)));
        }
    });
    stops.sort_by(|&a, &b| project(a, line).total_cmp(&project(b, line)));
    stops
}
