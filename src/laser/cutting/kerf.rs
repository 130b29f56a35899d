//! Moves the edge of what is kept into the waste, by half the kerf.
//!
//! Each ring of each kept region is offset by itself. Slits and shared edges stay where they are,
//! and a short link joins each of their ends on a ring to the moved ring.

use kurbo::{Line, ParamCurve, Point};
use rayon::prelude::*;

use super::areas::{CutAreas, JOIN_TOLERANCE};
use super::chords::CutChordIndex;
use super::faces::FaceRing;
use super::graph::Graph;
use super::noding::FLATNESS;
use crate::geometry::{FillRule, Path, PolygonSet, Shape, distance, fit_curves};
use crate::monitor::Monitor;
use crate::text::counted;

/// An offset polygon follows the true offset within this many millimetres.
const OFFSET_TOLERANCE: f64 = 0.001;
/// Curves are fitted to that polygon within this many millimetres.
const FIT_TOLERANCE: f64 = 0.003;
/// A side of at least this many millimetres is not fitted, so that it stays exactly in place.
const MIN_STRAIGHT: f64 = 1.5;
/// A moved ring smaller than this, in millimetres, is no cut at all.
const MIN_SIZE: f64 = 0.03;
/// A link into a wedge of waste is at most this many half kerfs long.
const MAX_LINK: f64 = 40.0;

/// The beam's paths, in no order. They may still cross, and run along each other.
#[derive(Default)]
pub(super) struct BeamPaths {
    /// The moved rings of each kept region.
    pub regions: Vec<Vec<Path>>,
    /// Whether the first region is a sheet without an edge, so that all its rings are holes.
    pub is_unbounded: bool,
    /// Lines that are cut wherever they lie.
    pub fixed: Vec<Path>,
    /// Lines in the waste, which must stop at the moved rings.
    pub in_waste: Vec<Path>,
}

/// Returns the paths that leave the inside of `kept` at its size.
pub(super) fn beam_paths(kept: &CutAreas, kerf: f64, monitor: &Monitor<'_>) -> BeamPaths {
    let mut paths = BeamPaths {
        regions: Vec::new(),
        is_unbounded: kept.is_unbounded,
        fixed: kept.inner_lines(),
        in_waste: kept.outer_lines(),
    };
    let move_ring = |ring: &FaceRing| {
        let shape = Shape {
            rings: vec![kept.graph.trace(&ring.halves)],
            rule: FillRule::NonZero,
        };
        let moved = offset(&shape, if ring.is_outline { -kerf } else { kerf } / 2.0);
        let links = links(kept, &ring.halves, &moved, kerf / 2.0);
        (moved, links)
    };
    let regions = kept.regions();
    let moved_regions: Vec<Vec<_>> = regions
        .par_iter()
        .map(|region| region.rings.par_iter().map(move_ring).collect())
        .collect();
    let mut lost = 0;
    for region in moved_regions {
        let mut rings = Vec::new();
        for (moved, links) in region {
            lost += usize::from(moved.is_empty());
            rings.extend(moved);
            paths.fixed.extend(links);
        }
        paths.regions.push(rings);
    }
    if lost > 0 {
        let holes = counted(lost, "hole");
        monitor.warn(format!("left out {holes} narrower than the kerf"));
    }
    paths
}

/// Returns the contours of a shape moved inward by `depth`, or outward if that is negative.
pub(super) fn offset(shape: &Shape, depth: f64) -> Vec<Path> {
    if depth == 0.0 {
        return shape.rings.clone();
    }
    PolygonSet::of(shape, OFFSET_TOLERANCE)
        .inset(depth, OFFSET_TOLERANCE)
        .rings()
        .filter(|ring| ring.bounds().size().max_side() >= MIN_SIZE)
        .map(fit_between_sides)
        .collect()
}

/// Fits curves to a polygon, apart from its long sides.
fn fit_between_sides(mut ring: Path) -> Path {
    let is_long = |side: &[Point]| distance(side[0], side[1]) >= MIN_STRAIGHT;
    let Some(first_long) = ring.points().windows(2).position(is_long) else {
        return fit_curves(&ring, FIT_TOLERANCE);
    };
    ring.start_at(first_long);
    let mut fitted = Path::at(ring.start());
    let mut from = 0;
    for to in 0..=ring.segment_count() {
        if ring.points().get(to..to + 2).is_none_or(is_long) {
            fitted.line_to(ring.points()[from]);
            if to > from {
                fitted.append(&fit_curves(&ring.slice(from..=to), FIT_TOLERANCE));
            }
            from = to + 1;
        }
    }
    fitted
}

/// Returns the cuts that lead from where inner lines end on a ring to the moved ring.
///
/// Where the waste is too narrow for the beam, a link follows the ring itself until there is room,
/// or until it meets the next inner line. Otherwise the parts there would stay joined.
fn links(kept: &CutAreas, ring: &[usize], moved: &[Path], half_kerf: f64) -> Vec<Path> {
    let graph = &kept.graph;
    let is_junction = |half: usize| {
        let mut leaving = graph.leaving[graph.tail(half)].iter();
        leaving.any(|other| kept.is_inner_line(other / 2))
    };
    let mut junctions: Vec<usize> = (0..ring.len()).filter(|&i| is_junction(ring[i])).collect();
    if half_kerf == 0.0 || junctions.is_empty() {
        return Vec::new();
    }
    if moved.is_empty() {
        // The last stretch of a lost hole would only close a loop.
        junctions.pop();
    }
    let mut chords = Vec::new();
    for path in moved {
        let points = path.flatten(FLATNESS).0;
        chords.extend(points.array_windows().map(|&[a, b]| Line::new(a, b)));
    }
    let targets = CutChordIndex::new(chords);
    let walls = CutChordIndex::new(ring.iter().map(|&half| graph.line(half)));

    let mut links = Vec::new();
    for start in junctions {
        let previous = ring[(start + ring.len() - 1) % ring.len()];
        let ray = ray_into_waste(graph, previous, ring[start], MAX_LINK * half_kerf);
        if let Some(t) = targets.first_hit(ray)
            && walls.first_hit(ray).is_none_or(|wall| wall > t)
        {
            links.push(Path::through(vec![ray.p0, ray.eval(t)]));
            continue;
        }
        let mut walk = Vec::new();
        for &half in ring[start..].iter().chain(&ring[..start]) {
            let point = graph.nodes[graph.tail(half)];
            if !walk.is_empty() && is_junction(half) {
                break;
            }
            if let Some(target) = targets.nearest(point, 1.5 * half_kerf + JOIN_TOLERANCE) {
                links.push(Path::through(vec![point, target]));
                break;
            }
            walk.push(half);
        }
        if !walk.is_empty() {
            links.push(graph.trace(&walk));
        }
    }
    links
}

/// Returns the line that halves the angle on the right of two consecutive half-edges.
fn ray_into_waste(graph: &Graph, arriving: usize, leaving: usize, length: f64) -> Line {
    let corner = graph.nodes[graph.tail(leaving)];
    let direction = -(graph.heading(arriving) + graph.heading(leaving)).turn_90();
    let scale = length / direction.hypot2().sqrt().max(1e-12);
    Line::new(corner, corner + direction * scale)
}
