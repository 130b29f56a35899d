//! The cores of a lace's holes: all the places where the centre of a smallest hole may lie.

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{Area, BooleanOps, Buffer, InteriorPoint, LineString, MultiPolygon, Polygon};
use kurbo::Point;

use crate::geometry::{FillRule, Path, PolygonSet, Shape, fit_curves, simplify};

/// How far one step of flattening, rounding or simplifying may move an edge, in millimetres.
pub(super) const TOLERANCE: f64 = 0.004;
/// Lines are thickened in runs of this many segments. A whole line that crosses itself often would
/// take time that grows with the square of its length.
const RUN_SEGMENTS: usize = 48;
/// A core with less area than this, in mm², may be no more than rounding.
const MIN_AREA: f64 = 0.05;

/// The core of one hole.
pub(super) struct HoleCore(Polygon);

impl HoleCore {
    /// Returns a core for each separate part of a region.
    pub fn all_of(region: &PolygonSet) -> Vec<Self> {
        let rings = region
            .rings()
            .map(|ring| Polygon::new(line_string(ring.points()), Vec::new()));
        let parts = MultiPolygon(rings.collect()).union(&MultiPolygon::empty());
        parts.into_iter().map(Self).collect()
    }

    /// Returns the outline and then the ring around each island. Each repeats its first point, and
    /// runs so that `turn_90` of its direction points into the core.
    pub fn rings(&self) -> Vec<Vec<Point>> {
        let mut rings = Vec::new();
        for ring in std::iter::once(self.0.exterior()).chain(self.0.interiors()) {
            let mut path = to_path(ring);
            if (path.signed_area() > 0.0) != rings.is_empty() {
                path.reverse();
            }
            rings.push(path.points().to_vec());
        }
        rings
    }

    pub fn has_islands(&self) -> bool {
        !self.0.interiors().is_empty()
    }

    pub fn area(&self) -> f64 {
        self.0.unsigned_area()
    }

    pub fn inner_point(&self) -> Option<Point> {
        self.0.interior_point().map(|point| point.x_y().into())
    }

    /// Grows the core into its hole, whose corners have the given radius.
    pub fn hole(&self, radius: f64) -> Shape {
        // The hole is the core together with its thickened edge. Offsetting the outline instead
        // can leave slivers where the core is as thin as a hair.
        let edge = thickened_lines(&self.rings(), radius);
        let grown = edge.union(&self.0);
        let outlines = grown.iter().map(|part| {
            let outline = simplify(&to_path(part.exterior()), TOLERANCE / 4.0);
            fit_curves(&outline, 2.0 * TOLERANCE)
        });
        Shape {
            rings: outlines.collect(),
            rule: FillRule::NonZero,
        }
    }
}

/// Removes from the cores all that lies within `clearance` of the lines.
pub(super) fn clear_of(
    cores: Vec<HoleCore>,
    lines: &[Vec<Point>],
    clearance: f64,
) -> Vec<HoleCore> {
    let cores = MultiPolygon(cores.into_iter().map(|core| core.0).collect());
    let left = cores.difference(&thickened_lines(lines, clearance));
    let mut kept = Vec::new();
    for polygon in left {
        // The lines are thick, so a tiny island can only be a crack left by rounding.
        let (outline, mut islands) = polygon.into_inner();
        islands.retain(|ring| to_path(ring).signed_area().abs() > clearance * clearance);
        let core = HoleCore(Polygon::new(outline, islands));
        if core.area() >= MIN_AREA {
            kept.push(core);
        }
    }
    kept
}

fn thickened_lines(lines: &[Vec<Point>], radius: f64) -> MultiPolygon {
    let mut runs = Vec::new();
    for line in lines {
        for start in (0..line.len().saturating_sub(1)).step_by(RUN_SEGMENTS) {
            runs.push(&line[start..line.len().min(start + RUN_SEGMENTS + 1)]);
        }
    }
    thickened_runs(&runs, radius)
}

/// Unites by halves, so that crowded lines merge into solid areas before they meet the rest.
fn thickened_runs(runs: &[&[Point]], radius: f64) -> MultiPolygon {
    match runs {
        [] => MultiPolygon::empty(),
        [run] => {
            let arc_step = (8.0 * TOLERANCE / radius).sqrt().min(0.5);
            let style = BufferStyle::new(radius)
                .line_join(LineJoin::Round(arc_step))
                .line_cap(LineCap::Round(arc_step));
            line_string(run).buffer_with_style(style)
        }
        _ => {
            let (first, second) = runs.split_at(runs.len() / 2);
            let (first, second) = rayon::join(
                || thickened_runs(first, radius),
                || thickened_runs(second, radius),
            );
            first.union(&second)
        }
    }
}

fn line_string(points: &[Point]) -> LineString {
    points.iter().map(|p| (p.x, p.y)).collect()
}

fn to_path(ring: &LineString) -> Path {
    Path::through(ring.0.iter().map(|p| Point::new(p.x, p.y)).collect())
}
