//! Unions, intersections and differences of stencils. `geo` works them out on lines, and the curves are then put back.

use geo::bool_ops::FillRule as Rule;
use geo::{BooleanOps, LineString, MultiPolygon, OpType, Polygon};
use kurbo::{Line, ParamCurve, Point, Rect};

use super::stencil::{FLATNESS, Stretch};
use super::{FillRule, Path, Shape, Stencil, union_of};

/// All that any of the shapes covers, as rings that do not cross.
pub(crate) fn union(shapes: &[Shape]) -> Shape {
    let stencils: Vec<Stencil> = shapes.iter().map(Stencil::from).collect();
    combine(&stencils.iter().collect::<Vec<_>>(), &[], OpType::Union)
}

/// Each side is the union of its stencils. The result lies within the box of `subject`.
pub(super) fn combine(subject: &[&Stencil], other: &[&Stencil], operation: OpType) -> Shape {
    let window = union_of(subject.iter().filter_map(|stencil| stencil.bounds()))
        .unwrap_or_default()
        .inset(FLATNESS);
    let side = |stencils: &[&Stencil]| {
        MultiPolygon(
            stencils
                .iter()
                .flat_map(|stencil| plain(stencil, window))
                .collect(),
        )
    };
    let result = side(subject).boolean_op_with_fill_rule(&side(other), operation, Rule::NonZero);

    let sources = [subject, other].concat();
    // `geo` snaps to a grid of about 2³⁰ steps across its input, and has done so twice.
    let extent =
        union_of(sources.iter().filter_map(|stencil| stencil.bounds())).unwrap_or_default();
    let slack = (extent.size().max_side() * 2e-8).min(FLATNESS);
    let rings = result
        .iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()));
    let rings = rings
        .filter(|ring| ring.0.len() > 3)
        .map(|ring| curved(ring, &sources, slack));
    Shape {
        rings: rings.collect(),
        rule: FillRule::NonZero,
    }
}

/// Polygons that wind once, and all the same way, whatever the stencil's rule.
fn plain(stencil: &Stencil, window: Rect) -> MultiPolygon {
    let polygon =
        |points: Vec<Point>| Polygon::new(points.iter().map(|p| (p.x, p.y)).collect(), Vec::new());
    let polygons = stencil
        .polygons_within(window)
        .into_iter()
        .filter(|points| points.len() > 2)
        .map(polygon);
    let rule = if stencil.rule == FillRule::EvenOdd {
        Rule::EvenOdd
    } else {
        Rule::NonZero
    };
    MultiPolygon(polygons.collect()).boolean_op_with_fill_rule(
        &MultiPolygon(Vec::new()),
        OpType::Union,
        rule,
    )
}

/// A ring in which each run of edges along one curve of the sources is that curve again.
fn curved(ring: &LineString, sources: &[&Stencil], slack: f64) -> Path {
    // The next edge most likely comes from the same stencil as the last.
    let mut last = 0;
    let edges = ring.lines().map(|edge| {
        let line = Line::new(edge.start.x_y(), edge.end.x_y());
        let mut order = std::iter::once(last).chain(0..sources.len());
        let found = order.find_map(|i| Some((i, sources[i].curve_under(line, slack)?)));
        last = found.map_or(last, |(i, _)| i);
        (line, found.map(|(_, stretch)| stretch))
    });
    let edges: Vec<(Line, Option<Stretch>)> = edges.collect();
    let mut path = Path::at(edges[0].0.p0);
    let goes_on = |a: Stretch, b: Stretch| a.curve == b.curve && (a.to - b.from).abs() < 1e-3;
    for run in edges.chunk_by(|(_, a), (_, b)| a.zip(*b).is_some_and(|(a, b)| goes_on(a, b))) {
        match (run[0], run[run.len() - 1]) {
            ((_, Some(first)), (line, Some(last))) => {
                let part = first.curve.to_cubic().subsegment(first.from..last.to);
                path.curve_to(part.p1, part.p2, line.p1);
            }
            (_, (line, _)) => path.line_to(line.p1),
        }
    }
    path
}
