//! An area as polygons that do not cross, on `geo`: for offsets, and whatever else needs a true inside.

use geo::algorithm::bool_ops::FillRule as Rule;
use geo::algorithm::buffer::{BufferStyle, LineJoin};
use geo::{BooleanOps, Buffer, LineString, MultiPolygon, Polygon};
use kurbo::{Point, Vec2};

use super::{FillRule, Path, Shape, distance, simplify};

#[derive(Debug, Clone)]
pub(crate) struct Region(MultiPolygon);

fn line_string(points: &[Point]) -> LineString {
    points.iter().map(|p| (p.x, p.y)).collect()
}

fn path(ring: &LineString) -> Path {
    Path::through(ring.0.iter().map(|at| Point::new(at.x, at.y)).collect())
}

/// Moves each side of a convex ring inward, in a small part of the time of `geo`'s general buffer. It gives nothing for any
/// other ring, and no points for one that vanishes.
fn convex_inset(ring: &[Point], depth: f64) -> Option<Vec<Point>> {
    /// The work may grow with the square of the sides.
    const MOST: usize = 1000;
    let way = ring
        .array_windows()
        .map(|&[a, b]| (a - ring[0]).cross(b - ring[0]))
        .sum::<f64>()
        .signum();
    let side = |&[a, b]: &[Point; 2]| {
        let along = (b - a) / distance(a, b);
        (a + along.turn_90() * (way * depth), along)
    };
    let ends_of = |sides: &[(Point, Vec2)]| -> Option<Vec<Point>> {
        let pairs = sides.iter().zip(sides.iter().cycle().skip(1));
        pairs
            .map(|(&(p, u), &(q, v))| {
                (way * u.cross(v) > 1e-6).then(|| p + u * ((q - p).cross(v) / u.cross(v)))
            })
            .collect()
    };
    let mut sides: Vec<(Point, Vec2)> = ring.array_windows().map(side).collect();
    let mut ends = ends_of(&sides).filter(|ends| ends.len() <= MOST)?;
    // A side that now runs backward is cut off by its neighbours. If those do not meet, nothing is left.
    while let Some(i) = (0..ends.len())
        .find(|&i| (ends[i] - ends[(i + ends.len() - 1) % ends.len()]).dot(sides[i].1) <= 0.0)
    {
        sides.remove(i);
        ends = ends_of(&sides).unwrap_or_default();
    }
    Some(ends)
}

impl Region {
    /// What a shape fills, to within `tolerance`.
    pub fn of(shape: &Shape, tolerance: f64) -> Self {
        let rings = shape
            .rings
            .iter()
            .map(|ring| Polygon::new(line_string(&ring.flatten(tolerance).0), Vec::new()));
        let rule = if shape.rule == FillRule::EvenOdd {
            Rule::EvenOdd
        } else {
            Rule::NonZero
        };
        Self(MultiPolygon(rings.collect()).union_with_fill_rule(&MultiPolygon::empty(), rule))
    }

    pub fn is_empty(&self) -> bool {
        self.0.0.is_empty()
    }

    /// Outlines and holes, each closed.
    pub fn rings(&self) -> impl Iterator<Item = Path> + '_ {
        self.0
            .iter()
            .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
            .map(path)
    }

    pub fn shape(&self) -> Shape {
        Shape {
            rings: self.rings().collect(),
            rule: FillRule::EvenOdd,
        }
    }

    /// The points farther inside than `depth`, which may be negative, to within `tolerance`.
    pub fn inset(&self, depth: f64, tolerance: f64) -> Self {
        let arc_step = (4.0 * tolerance / depth.abs()).sqrt().clamp(0.05, 0.7);
        let quick = match &self.0.0[..] {
            [only] if depth > 0.0 && only.interiors().is_empty() => {
                convex_inset(path(only.exterior()).points(), depth)
            }
            _ => None,
        };
        let mut inner = quick.map_or_else(
            || {
                self.0.buffer_with_style(
                    BufferStyle::new(-depth).line_join(LineJoin::Round(arc_step)),
                )
            },
            |ring| {
                (!ring.is_empty())
                    .then(|| Polygon::new(line_string(&ring), Vec::new()))
                    .into_iter()
                    .collect()
            },
        );
        // Each offset adds points at every corner, which would multiply from one inset to the next.
        let thinned =
            |ring: &LineString| line_string(simplify(&path(ring), tolerance / 2.0).points());
        for polygon in &mut inner {
            let holes = polygon
                .interiors()
                .iter()
                .map(thinned)
                .filter(|ring| ring.0.len() > 3);
            *polygon = Polygon::new(thinned(polygon.exterior()), holes.collect());
        }
        inner.0.retain(|polygon| polygon.exterior().0.len() > 3);
        Self(inner)
    }
}

#[cfg(test)]
mod tests {
    use geo::{Area, ConvexHull};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::{points, seeded};

    proptest! {
        #![proptest_config(seeded(256))]
        #[test]
        fn a_convex_inset_is_the_buffer_of_geo(cloud in points(20.0, 3..30), depth in 0.1..9.0f64) {
            let hull = line_string(&cloud).convex_hull();
            let ring = convex_inset(path(hull.exterior()).points(), depth).unwrap();
            prop_assert!(hull.buffer(-depth).xor(&Polygon::new(line_string(&ring), Vec::new())).unsigned_area() < 1e-3);
        }
    }
}
