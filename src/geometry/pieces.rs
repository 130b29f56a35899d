//! Divides a sheet into the connected pieces that cuts leave of it. It is built on `geo`.

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{BooleanOps, Buffer, LineString, MultiPolygon, OpType, Polygon};
use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::polygon_set::{geo_fill_rule, line_string};
use super::{FillRule, Path, Shape, simplify};

/// The error allowed when a curve is flattened, in millimetres.
const FLATNESS: f64 = 0.003;
/// A cut is at least this wide, in millimetres, so that even one of no width divides the sheet.
const MIN_CUT_WIDTH: f64 = 0.004;
/// Steps smaller than this, in millimetres, are left by rounding, and are smoothed away.
const ROUGHNESS: f64 = 5e-4;
/// A piece that is narrower than this on average, in millimetres, is dust.
pub(super) const MIN_MEAN_WIDTH: f64 = 0.02;

/// A connected area with straight edges.
#[derive(Debug, Clone)]
pub(crate) struct Piece {
    /// The first ring is the outline, and has a positive area. The holes have negative areas.
    pub shape: Shape,
}

impl Piece {
    /// Returns what is left of a sheet when a strip of `width` is taken out along each cut.
    pub fn all_left_of(sheet: Rect, cuts: &[&Path], width: f64) -> Vec<Self> {
        let radius = width.max(MIN_CUT_WIDTH) / 2.0;
        let arc_step = (8.0 * FLATNESS / radius).sqrt().min(0.7);
        let strip_along = |cut: &&Path| {
            let style = BufferStyle::new(radius)
                .line_join(LineJoin::Round(arc_step))
                .line_cap(LineCap::Round(arc_step));
            flattened(cut).buffer_with_style(style)
        };
        let strips: Vec<Polygon> = cuts
            .par_iter()
            .filter(|cut| !cut.is_dot())
            .flat_map_iter(strip_along)
            .collect();
        let left = polygons_of(&Shape::rectangle(sheet)).boolean_op_with_fill_rule(
            &MultiPolygon(strips),
            OpType::Difference,
            geo_fill_rule(FillRule::NonZero),
        );
        pieces_of(&left)
    }

    /// Returns what lies within a shape, of pieces that do not overlap.
    pub fn all_within(pieces: &[Self], window: &Shape) -> Vec<Self> {
        Self::combine(pieces, window, OpType::Intersection)
    }

    /// Returns what lies outside a shape, of pieces that do not overlap.
    pub fn all_outside(pieces: &[Self], window: &Shape) -> Vec<Self> {
        Self::combine(pieces, window, OpType::Difference)
    }

    fn combine(pieces: &[Self], window: &Shape, operation: OpType) -> Vec<Self> {
        let window = polygons_of(window)
            .union_with_fill_rule(&MultiPolygon::empty(), geo_fill_rule(window.rule));
        let polygons = pieces.iter().flat_map(|piece| polygons_of(&piece.shape));
        let result = MultiPolygon(polygons.collect()).boolean_op_with_fill_rule(
            &window,
            operation,
            geo_fill_rule(FillRule::EvenOdd),
        );
        pieces_of(&result)
    }

    pub fn outline(&self) -> &Path {
        &self.shape.rings[0]
    }

    /// Returns a point well inside the piece: the middle of the widest span of a few level lines.
    pub fn inner_point(&self) -> Point {
        let bounds = self.outline().bounds();
        let mut best = bounds.center();
        let mut widest = 0.0;
        // These heights are unlikely to run along an edge of a regular figure.
        for share in [0.487, 0.263, 0.719] {
            let y = bounds.y0 + share * bounds.height();
            let mut crossings = Vec::new();
            for ring in &self.shape.rings {
                for &[a, b] in ring.points().array_windows() {
                    if (a.y <= y) != (b.y <= y) {
                        crossings.push(a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y));
                    }
                }
            }
            crossings.sort_by(f64::total_cmp);
            for &[left, right] in crossings.as_chunks().0 {
                if right - left > widest {
                    widest = right - left;
                    best = Point::new(left.midpoint(right), y);
                }
            }
        }
        best
    }
}

fn flattened(path: &Path) -> LineString {
    line_string(&path.flatten(FLATNESS).0)
}

/// Makes a polygon of each ring, for a fill rule to resolve.
fn polygons_of(shape: &Shape) -> MultiPolygon {
    let polygon_of = |ring| Polygon::new(flattened(ring), Vec::new());
    MultiPolygon(shape.rings.iter().map(polygon_of).collect())
}

fn pieces_of(polygons: &MultiPolygon) -> Vec<Piece> {
    polygons.0.par_iter().filter_map(piece_of).collect()
}

/// Converts a polygon, unless it is dust.
fn piece_of(polygon: &Polygon) -> Option<Piece> {
    let mut rings = vec![turned_ring(polygon.exterior(), 1.0)];
    for hole in polygon.interiors() {
        rings.push(turned_ring(hole, -1.0));
    }
    let perimeter: f64 = rings.iter().map(Path::length).sum();
    let shape = Shape {
        rings,
        rule: FillRule::NonZero,
    };
    (shape.area() > MIN_MEAN_WIDTH * perimeter / 2.0).then_some(Piece { shape })
}

/// Converts a ring, and turns it so that its area has the given sign.
fn turned_ring(ring: &LineString, sign: f64) -> Path {
    let points = ring.0.iter().map(|p| Point::new(p.x, p.y)).collect();
    let mut path = simplify(&Path::through(points), ROUGHNESS);
    if path.signed_area() * sign < 0.0 {
        path.reverse();
    }
    path
}
