//! Unions, intersections and differences of stencils.
//!
//! `geo` works on polygons, so it is given the flattened rings. Each edge of its result is then
//! looked up in the stencils, and a run of edges that lies on one curve becomes that curve again.

use geo::{BooleanOps, LineString, MultiPolygon, OpType, Polygon};
use kurbo::{Line, ParamCurve, Rect};

use super::polygon_set::{geo_fill_rule, line_string};
use super::stencil::{CurveInterval, FLATNESS};
use super::{FillRule, Path, Shape, Stencil, union_of};

/// How far `geo` may move a point, as a share of the input's size. It snaps to a grid of about 2³⁰
/// steps across its input, and each point goes through it twice.
const SNAP_ERROR: f64 = 2e-8;
/// Two edges follow each other on a curve if their parameters meet to within this.
const PARAMETER_GAP: f64 = 1e-3;

/// Returns all that any of the shapes covers, as rings that do not cross.
pub(crate) fn union(shapes: &[Shape]) -> Shape {
    let stencils: Vec<Stencil> = shapes.iter().map(Stencil::from).collect();
    combine(&stencils.iter().collect::<Vec<_>>(), &[], OpType::Union)
}

/// Returns what is left of a shape outside all the others.
pub(crate) fn difference(shape: &Shape, others: &[Shape]) -> Shape {
    let others: Vec<Stencil> = others.iter().map(Stencil::from).collect();
    let others: Vec<&Stencil> = others.iter().collect();
    combine(&[&Stencil::from(shape)], &others, OpType::Difference)
}

/// Applies an operation to the union of `subject` and the union of `other`.
///
/// The result must lie within the box of `subject`, because `other` is only exact there.
pub(super) fn combine(subject: &[&Stencil], other: &[&Stencil], operation: OpType) -> Shape {
    let window = joint_bounds(subject).inset(FLATNESS);
    let result = polygons_of(subject, window).boolean_op_with_fill_rule(
        &polygons_of(other, window),
        operation,
        geo_fill_rule(FillRule::NonZero),
    );

    let sources = [subject, other].concat();
    let tolerance = (joint_bounds(&sources).size().max_side() * SNAP_ERROR).min(FLATNESS);
    let mut rings = Vec::new();
    for polygon in &result {
        for ring in std::iter::once(polygon.exterior()).chain(polygon.interiors()) {
            if ring.0.len() > 3 {
                rings.push(restore_curves(ring, &sources, tolerance));
            }
        }
    }
    Shape {
        rings,
        rule: FillRule::NonZero,
    }
}

fn joint_bounds(stencils: &[&Stencil]) -> Rect {
    union_of(stencils.iter().filter_map(|stencil| stencil.bounds())).unwrap_or_default()
}

pub(super) fn polygons_of(stencils: &[&Stencil], window: Rect) -> MultiPolygon {
    let polygons = stencils
        .iter()
        .flat_map(|stencil| simple_polygons(stencil, window));
    MultiPolygon(polygons.collect())
}

/// Resolves a stencil's fill rule, giving polygons that wind once and all in the same direction.
fn simple_polygons(stencil: &Stencil, window: Rect) -> MultiPolygon {
    let polygons = stencil
        .polygons_within(window)
        .into_iter()
        .filter(|points| points.len() > 2)
        .map(|points| Polygon::new(line_string(&points), Vec::new()));
    MultiPolygon(polygons.collect()).boolean_op_with_fill_rule(
        &MultiPolygon(Vec::new()),
        OpType::Union,
        geo_fill_rule(stencil.rule),
    )
}

/// An edge of `geo`'s result, with the part of a source's curve that it stands for, if any.
struct BooleanResultEdge {
    line: Line,
    source: Option<CurveInterval>,
}

impl BooleanResultEdge {
    fn is_continued_by(&self, next: &Self) -> bool {
        match (self.source, next.source) {
            (Some(a), Some(b)) => a.curve == b.curve && (a.to - b.from).abs() < PARAMETER_GAP,
            _ => false,
        }
    }
}

/// Turns each run of edges that follows one curve of the sources back into that curve.
pub(super) fn restore_curves(ring: &LineString, sources: &[&Stencil], tolerance: f64) -> Path {
    let mut edges = Vec::with_capacity(ring.0.len());
    // An edge most likely comes from the same stencil as the one before, so that is tried first.
    let mut likeliest = 0;
    for edge in ring.lines() {
        let line = Line::new(edge.start.x_y(), edge.end.x_y());
        let mut source = None;
        for i in std::iter::once(likeliest).chain(0..sources.len()) {
            source = sources[i].curve_under(line, tolerance);
            if source.is_some() {
                likeliest = i;
                break;
            }
        }
        edges.push(BooleanResultEdge { line, source });
    }

    let mut path = Path::at(edges[0].line.p0);
    for run in edges.chunk_by(BooleanResultEdge::is_continued_by) {
        let last = &run[run.len() - 1];
        if let (Some(start), Some(end)) = (run[0].source, last.source) {
            let part = start.curve.to_cubic().subsegment(start.from..end.to);
            path.curve_to(part.p1, part.p2, last.line.p1);
        } else {
            path.line_to(last.line.p1);
        }
    }
    path
}
