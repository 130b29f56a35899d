//! A motif or a region as something to collide with. Its origin is the centre of its largest inner disc, the anchor.

use kurbo::{Affine, Point, Rect, Vec2};

use super::edges::Edges;
use crate::geometry::{Path, Polyline, bounds_of, distance};

/// Cells along the longer side of the table of distances.
const CELLS: f64 = 80.0;
/// How many discs stand for the inside in the quick test.
const DISCS: usize = 8;

#[derive(Debug, Clone)]
pub(super) struct Body {
    edges: Edges,
    /// A point of each ring.
    samples: Vec<Point>,
    /// Centres and radii, the anchor's first.
    discs: Vec<(Point, f64)>,
    /// The radius about the anchor that holds all of it.
    pub outer: f64,
    /// How far the edges may stray from the true curves.
    pub slack: f64,
    /// -1 for a region, whose outside is what is solid.
    sign: f64,
    table: Table,
}

/// Signed distances at the centres of square cells.
#[derive(Debug, Clone)]
struct Table {
    corner: Point,
    side: f64,
    columns: usize,
    distances: Vec<f32>,
}

impl Table {
    fn new(edges: &Edges, bounds: Rect) -> Self {
        let side = bounds.size().max_side() / CELLS;
        let bounds = bounds.inset(CELLS / 5.0 * side);
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|length| (length / side).ceil() as usize);
        let mut table = Self {
            corner: bounds.origin(),
            side,
            columns,
            distances: Vec::new(),
        };
        table.distances = (0..columns * rows)
            .map(|i| signed_distance(edges, table.centre(i)) as f32)
            .collect();
        table
    }

    fn centre(&self, i: usize) -> Point {
        self.corner
            + Vec2::new(
                (i % self.columns) as f64 + 0.5,
                (i / self.columns) as f64 + 0.5,
            ) * self.side
    }

    /// A distance, and how far off it may be.
    #[inline]
    fn near(&self, p: Point) -> Option<(f64, f64)> {
        let Vec2 { x, y } = (p - self.corner) / self.side;
        (x >= 0.0 && y >= 0.0 && (x as usize) < self.columns && y < 1e6).then_some(())?;
        Some((
            (*self.distances.get(y as usize * self.columns + x as usize)?).into(),
            self.side * 0.7072,
        ))
    }

    /// Discs inside, each the largest whose centre no earlier one holds.
    fn discs(&self) -> Vec<(Point, f64)> {
        let mut cells: Vec<(Point, f64)> = (0..)
            .zip(&self.distances)
            .map(|(i, &it)| (self.centre(i), -f64::from(it)))
            .collect();
        cells.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut discs = vec![cells[0]];
        for (p, depth) in cells.into_iter().take_while(|cell| cell.1 > 0.0) {
            if discs.len() < DISCS
                && discs
                    .iter()
                    .all(|&(centre, radius)| distance(p, centre) > radius + depth / 2.0)
            {
                discs.push((p, depth));
            }
        }
        discs
    }
}

fn signed_distance(edges: &Edges, p: Point) -> f64 {
    edges.distance(p, f64::MAX.sqrt()) * if edges.enclose(p) { -1.0 } else { 1.0 }
}

/// Climbs from a point to the deepest one nearby.
fn deepest(edges: &Edges, mut p: Point, mut step: f64) -> Point {
    const WAYS: [(f64, f64); 8] = [
        (1., 0.),
        (-1., 0.),
        (0., 1.),
        (0., -1.),
        (1., 1.),
        (-1., -1.),
        (1., -1.),
        (-1., 1.),
    ];
    for _ in 0..60 {
        let here = signed_distance(edges, p);
        match WAYS
            .iter()
            .map(|&way| p + Vec2::from(way) * step)
            .find(|&q| signed_distance(edges, q) < here)
        {
            Some(deeper) => p = deeper,
            None => step /= 2.0,
        }
    }
    p
}

impl Body {
    /// From rings that do not cross. Also gives where the anchor lay among them.
    pub fn new(rings: &[Path], tolerance: f64) -> (Self, Point) {
        let mut lines: Vec<Polyline> = rings.iter().map(|ring| ring.flatten(tolerance)).collect();
        let edges = Edges::new(&lines);
        let mut table = Table::new(
            &edges,
            bounds_of(lines.iter().flat_map(|line| line.0.iter().copied())).unwrap_or_default(),
        );
        let mut discs = table.discs();
        let mut anchor = deepest(&edges, discs[0].0, table.side);
        if !edges.enclose(anchor) {
            // Strokes so thin that the table missed them.
            anchor = lines[0].0[0];
        }
        discs[0] = (anchor, -signed_distance(&edges, anchor));
        let points = lines
            .iter_mut()
            .flat_map(|line| &mut line.0)
            .chain(discs.iter_mut().map(|disc| &mut disc.0));
        points
            .chain([&mut table.corner])
            .for_each(|p| *p -= anchor.to_vec2());
        let body = Self {
            edges: Edges::new(&lines),
            samples: lines.iter().map(|line| line.0[0]).collect(),
            discs,
            outer: lines
                .iter()
                .flat_map(|line| &line.0)
                .map(|&p| distance(p, Point::ZERO))
                .fold(0.0, f64::max),
            slack: if rings.iter().any(Path::has_curves) {
                tolerance
            } else {
                0.0
            },
            sign: 1.0,
            table,
        };
        (body, anchor)
    }

    pub fn inside_out(self) -> Self {
        Self { sign: -1.0, ..self }
    }

    /// The radius about the anchor that lies wholly within the rings.
    pub fn inner(&self) -> f64 {
        self.discs[0].1
    }

    /// The least and the most that the distance may be, negative where the body is solid; at most `spread` apart.
    pub fn distance(&self, p: Point, spread: f64) -> [f64; 2] {
        let exact = match self.table.near(p) {
            Some((about, error)) if 2.0 * error <= spread => {
                return [self.sign * about - error, self.sign * about + error];
            }
            Some((about, error)) if about.abs() > error => {
                self.edges.distance(p, about.abs() + error).copysign(about)
            }
            _ => signed_distance(&self.edges, p),
        };
        [self.sign * exact; 2]
    }

    fn is_solid_at(&self, p: Point) -> bool {
        let sure = self
            .table
            .near(p)
            .filter(|(about, error)| about.abs() > *error);
        sure.map_or_else(|| self.edges.enclose(p), |(about, _)| about < 0.0) == (self.sign > 0.0)
    }

    /// Whether a motif comes within `reach`, once moved here by a similarity of this `scale`.
    pub fn meets(&self, motif: &Self, moved: Affine, scale: f64, reach: f64) -> bool {
        let within = |&(centre, radius): &(Point, f64)| {
            self.table
                .near(moved * centre)
                .is_some_and(|(about, error)| self.sign * about + error < radius * scale + reach)
        };
        if motif.discs.iter().any(within) || self.edges.meet(&motif.edges, moved, scale, reach) {
            return true;
        }
        // No edges meet, so each ring lies wholly in or out of the other body.
        let back = moved.inverse();
        let covers =
            |p: Point| p.to_vec2().hypot2() <= motif.outer * motif.outer && motif.is_solid_at(p);
        motif.samples.iter().any(|&p| self.is_solid_at(moved * p))
            || self.samples.iter().any(|&p| covers(back * p))
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, Polygon};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    /// A ragged ring with a hole, which a small copy fits into.
    fn ragged() -> Vec<Path> {
        let ring = |radius: f64, ripple: f64| {
            let corner = |i: i32| {
                (Vec2::from_angle(f64::from(i % 30) * 0.209_44)
                    * (radius + ripple * f64::from(i % 3)))
                .to_point()
            };
            Path::through((0..=30).map(corner).collect())
        };
        vec![ring(0.8, 0.2), ring(0.5, 0.02)]
    }

    proptest! {
        #![proptest_config(seeded(8))]
        #[test]
        fn meeting_agrees_with_geo(poses in prop::collection::vec((-1.6..1.6f64, -1.6..1.6f64, 0.0..6.3f64, 0.02..1.0f64), 150)) {
            let (body, anchor) = Body::new(&ragged(), 1e-3);
            let polygon = |moved: Affine| {
                let line = |ring: &Path| ring.points().iter().map(|&p| moved * (p - anchor).to_point()).map(|p| (p.x, p.y)).collect();
                Polygon::new(line(&ragged()[0]), vec![line(&ragged()[1])])
            };
            for (x, y, angle, size) in poses {
                let moved = Affine::rotate(angle).then_scale(size * size).then_translate(Vec2::new(x, y) - anchor.to_vec2());
                let apart = Euclidean.distance(&polygon(Affine::IDENTITY), &polygon(moved));
                for reach in [1e-9, 0.05] {
                    prop_assert_eq!(body.meets(&body, moved, size * size, reach), apart < reach);
                }
            }
        }
    }
}
