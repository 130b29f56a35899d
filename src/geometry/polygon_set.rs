//! An area as polygons that do not cross, which offsetting and hatching need. It is built on `geo`.

use geo::algorithm::buffer::{BufferStyle, LineCap, LineJoin};
use geo::{
    Area, BooleanOps, Buffer, InteriorPoint, LineString, MultiLineString, MultiPolygon, Polygon,
};
use kurbo::{Point, Vec2};

use super::{FillRule, Path, Shape, distance, simplify};

/// The limits in radians on each step of a rounded corner, which bound its cost and its coarseness.
const MIN_ARC_STEP: f64 = 0.05;
const MAX_ARC_STEP: f64 = 0.7;
/// The quick inset takes at most this many sides, because its work may grow with their square.
const MAX_CONVEX_SIDES: usize = 1000;
/// Sides that turn by an angle with a smaller sine than this have no reliable intersection.
const MIN_TURN_SINE: f64 = 1e-6;

/// Polygons with holes, whose rings cross neither themselves nor each other.
#[derive(Debug, Clone)]
pub(crate) struct PolygonSet {
    polygons: MultiPolygon,
}

impl PolygonSet {
    /// Returns the area that a shape fills, to within `tolerance`.
    pub fn of(shape: &Shape, tolerance: f64) -> Self {
        let rings = shape
            .rings
            .iter()
            .map(|ring| Polygon::new(line_string(&ring.flatten(tolerance).0), Vec::new()));
        let polygons = MultiPolygon(rings.collect())
            .union_with_fill_rule(&MultiPolygon::empty(), geo_fill_rule(shape.rule));
        Self { polygons }
    }

    /// Returns the area that any of the shapes fills.
    pub fn of_all(shapes: &[Shape], tolerance: f64) -> Self {
        let areas = shapes.iter().map(|shape| Self::of(shape, tolerance));
        let polygons = MultiPolygon(areas.flat_map(|area| area.polygons).collect())
            .union_with_fill_rule(&MultiPolygon::empty(), geo_fill_rule(FillRule::NonZero));
        Self { polygons }
    }

    /// Returns all that lies within `radius` of any of the paths.
    pub fn around<'a>(
        paths: impl IntoIterator<Item = &'a Path>,
        radius: f64,
        tolerance: f64,
    ) -> Self {
        let mut lines = Vec::new();
        for path in paths {
            let mut points = path.flatten(tolerance).0;
            if path.is_dot() {
                points.push(path.start() + (tolerance, 0.0));
            }
            lines.push(line_string(&points));
        }
        if lines.is_empty() {
            return Self {
                polygons: MultiPolygon::empty(),
            };
        }
        let step = arc_step(radius, tolerance);
        let style = BufferStyle::new(radius)
            .line_join(LineJoin::Round(step))
            .line_cap(LineCap::Round(step));
        Self {
            polygons: MultiLineString(lines).buffer_with_style(style),
        }
    }

    pub fn union(&self, other: &Self) -> Self {
        Self {
            polygons: self.polygons.union(&other.polygons),
        }
    }

    pub fn intersection(&self, other: &Self) -> Self {
        Self {
            polygons: self.polygons.intersection(&other.polygons),
        }
    }

    pub fn difference(&self, other: &Self) -> Self {
        Self {
            polygons: self.polygons.difference(&other.polygons),
        }
    }

    pub fn area(&self) -> f64 {
        self.polygons.unsigned_area()
    }

    /// Returns each connected piece, with its holes.
    pub fn pieces(&self) -> Vec<Self> {
        let alone = |polygon: &Polygon| Self {
            polygons: MultiPolygon(vec![polygon.clone()]),
        };
        self.polygons.iter().map(alone).collect()
    }

    pub fn without_pieces_under(mut self, area: f64) -> Self {
        self.polygons.0.retain(|it| it.unsigned_area() >= area);
        self
    }

    /// Keeps the connected pieces that pass a test.
    pub fn with_pieces_where(self, test: impl Fn(&Self) -> bool) -> Self {
        let kept = self.pieces().into_iter().filter(test);
        Self {
            polygons: kept.flat_map(|piece| piece.polygons).collect(),
        }
    }

    /// Returns a point inside each piece.
    pub fn interior_points(&self) -> Vec<Point> {
        let points = self.polygons.iter().filter_map(Polygon::interior_point);
        points.map(|point| point.x_y().into()).collect()
    }

    pub fn is_empty(&self) -> bool {
        self.polygons.0.is_empty()
    }

    /// Returns the outlines and the holes as closed paths.
    pub fn rings(&self) -> impl Iterator<Item = Path> + '_ {
        self.polygons
            .iter()
            .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
            .map(to_path)
    }

    pub fn shape(&self) -> Shape {
        Shape {
            rings: self.rings().collect(),
            rule: FillRule::EvenOdd,
        }
    }

    /// Moves the edge inward by `depth`, or outward if that is negative, to within `tolerance`.
    pub fn inset(&self, depth: f64, tolerance: f64) -> Self {
        let mut polygons = self.inset_if_convex(depth).unwrap_or_else(|| {
            let step = arc_step(depth.abs(), tolerance);
            let style = BufferStyle::new(-depth).line_join(LineJoin::Round(step));
            let buffered = self.polygons.buffer_with_style(style.clone());
            // On rare valid polygons `geo` gives nothing, and a laser would then lose a contour.
            if depth < 0.0 && buffered.unsigned_area() < self.area() {
                return self.grown_by_edges(style);
            }
            buffered
        });
        // Each offset adds points at every corner, which would multiply from one inset to the next.
        let simplified =
            |ring: &LineString| line_string(simplify(&to_path(ring), tolerance / 2.0).points());
        for polygon in &mut polygons {
            let holes = polygon
                .interiors()
                .iter()
                .map(simplified)
                .filter(has_three_corners);
            *polygon = Polygon::new(simplified(polygon.exterior()), holes.collect());
        }
        polygons
            .0
            .retain(|polygon| has_three_corners(polygon.exterior()));
        Self { polygons }
    }

    /// Grows the area by uniting it with a band along each ring, which is slower than a buffer.
    fn grown_by_edges(&self, style: BufferStyle<f64>) -> MultiPolygon {
        let rings = self.rings().map(|ring| line_string(ring.points()));
        let bands = MultiLineString(rings.collect()).buffer_with_style(style);
        self.polygons.union(&bands)
    }

    /// Shrinks a region that is one convex polygon, far more quickly than `geo`'s general buffer.
    fn inset_if_convex(&self, depth: f64) -> Option<MultiPolygon> {
        let ring = match &self.polygons.0[..] {
            [only] if depth > 0.0 && only.interiors().is_empty() => to_path(only.exterior()),
            _ => return None,
        };
        let corners = convex_inset(ring.points(), depth)?;
        if corners.is_empty() {
            return Some(MultiPolygon::empty());
        }
        Some(MultiPolygon(vec![Polygon::new(
            line_string(&corners),
            Vec::new(),
        )]))
    }
}

/// Returns the angle of each step of a rounded corner.
fn arc_step(radius: f64, tolerance: f64) -> f64 {
    (4.0 * tolerance / radius)
        .sqrt()
        .clamp(MIN_ARC_STEP, MAX_ARC_STEP)
}

pub(super) fn geo_fill_rule(rule: FillRule) -> geo::bool_ops::FillRule {
    match rule {
        FillRule::EvenOdd => geo::bool_ops::FillRule::EvenOdd,
        FillRule::NonZero => geo::bool_ops::FillRule::NonZero,
    }
}

pub(super) fn line_string(points: &[Point]) -> LineString {
    points.iter().map(|p| (p.x, p.y)).collect()
}

fn to_path(ring: &LineString) -> Path {
    Path::through(ring.0.iter().map(|p| Point::new(p.x, p.y)).collect())
}

/// A closed ring repeats its first point, so a triangle has four.
fn has_three_corners(ring: &LineString) -> bool {
    ring.0.len() > 3
}

/// The endless line along a polygon's side, after it has been moved inward.
struct OffsetSide {
    point: Point,
    direction: Vec2,
}

/// Moves each side of a convex ring inward, and returns the new corners. There are none if the ring
/// vanishes. A ring that is not convex, or has too many sides, gives `None`.
fn convex_inset(ring: &[Point], depth: f64) -> Option<Vec<Point>> {
    let twice_area: f64 = ring
        .array_windows()
        .map(|&[a, b]| (a - ring[0]).cross(b - ring[0]))
        .sum();
    let orientation = twice_area.signum();
    let offset_side = |&[a, b]: &[Point; 2]| {
        let direction = (b - a) / distance(a, b);
        let point = a + direction.turn_90() * (orientation * depth);
        OffsetSide { point, direction }
    };
    let mut sides: Vec<OffsetSide> = ring.array_windows().map(offset_side).collect();
    if sides.len() > MAX_CONVEX_SIDES {
        return None;
    }
    let mut corners = convex_corners(&sides, orientation)?;
    // A side that now runs backward is cut off by its neighbours. If those do not meet, nothing is
    // left of the ring.
    while let Some(i) = first_reversed_side(&sides, &corners) {
        sides.remove(i);
        corners = convex_corners(&sides, orientation).unwrap_or_default();
    }
    Some(corners)
}

/// Returns the point at which each side meets the next, or `None` if any turn is not convex.
fn convex_corners(sides: &[OffsetSide], orientation: f64) -> Option<Vec<Point>> {
    let corner = |(side, next): (&OffsetSide, &OffsetSide)| {
        let sine = side.direction.cross(next.direction);
        if orientation * sine > MIN_TURN_SINE {
            let along = (next.point - side.point).cross(next.direction) / sine;
            Some(side.point + side.direction * along)
        } else {
            None
        }
    };
    sides
        .iter()
        .zip(sides.iter().cycle().skip(1))
        .map(corner)
        .collect()
}

fn first_reversed_side(sides: &[OffsetSide], corners: &[Point]) -> Option<usize> {
    (0..corners.len()).find(|&i| {
        let start = corners[(i + corners.len() - 1) % corners.len()];
        (corners[i] - start).dot(sides[i].direction) <= 0.0
    })
}

#[cfg(test)]
mod tests {
    use geo::{Area, ConvexHull};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded};

    #[test]
    fn a_square_grown_by_its_edges_has_steiners_area() {
        let square = Shape::rectangle(kurbo::Rect::new(0.0, 0.0, 3.0, 3.0));
        let style = BufferStyle::new(1.0).line_join(LineJoin::Round(MIN_ARC_STEP));
        let grown = PolygonSet::of(&square, 0.001).grown_by_edges(style);
        let expected = 9.0 + 12.0 + std::f64::consts::PI;
        assert!((grown.unsigned_area() - expected).abs() < 0.05);
    }

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn a_convex_inset_is_the_buffer_of_geo(cloud in points(20.0, 3..30), depth in 0.1..9.0f64) {
            let hull = line_string(&cloud).convex_hull();
            let ring = convex_inset(to_path(hull.exterior()).points(), depth).unwrap();
            let found = Polygon::new(line_string(&ring), Vec::new());
            prop_assert!(hull.buffer(-depth).xor(&found).unsigned_area() < 1e-3);
        }
    }
}
