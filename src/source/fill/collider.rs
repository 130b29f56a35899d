//! Collision tests for a motif, or for the outside of a region.
//!
//! The shape is flattened to polygons and held in three forms: a few inscribed discs, a coarse grid
//! of signed distances, and a tree of its edges. A test goes from the cheapest to the dearest.
//! First, the discs of one shape are looked up in the grid of the other, which finds most overlaps
//! at once. Then the two trees are searched for edges that come too close. If there are none, each
//! ring lies wholly inside or outside the other shape, and one point of the ring tells which.
//!
//! The answer is exact for the polygons, whose rings must not cross. Callers allow for the true
//! curves by keeping `flattening_error` farther apart. A collider's origin is its *anchor*, the
//! centre of the largest inscribed disc that the search finds.

use kurbo::{Affine, Point, Vec2};

use super::distance_grid::DistanceGrid;
use super::edge_tree::EdgeTree;
use crate::geometry::{Path, Polyline, bounds_of, distance};

/// The most inscribed discs that stand for the inside in the quick test.
const MAX_DISCS: usize = 8;
/// At most this many points stand for the inside when its area is shared out.
const MAX_INTERIOR_POINTS: usize = 100;
/// The search for the anchor moves, or halves its step, this many times.
const ANCHOR_SEARCH_STEPS: usize = 60;

#[derive(Debug, Clone)]
pub(super) struct Collider {
    edges: EdgeTree,
    /// This holds one point of each ring.
    ring_points: Vec<Point>,
    /// The first disc is the one around the anchor.
    discs: Vec<InscribedDisc>,
    /// These are spread evenly over the inside.
    interior_points: Vec<Point>,
    /// The circle of this radius around the anchor holds the whole shape.
    pub outer_radius: f64,
    /// The edges stray from the true curves by at most this much.
    pub flattening_error: f64,
    /// This is 1 if the inside is solid, and -1 if the outside is.
    sign: f64,
    grid: DistanceGrid,
}

#[derive(Debug, Clone, Copy)]
struct InscribedDisc {
    centre: Point,
    radius: f64,
}

/// Bounds on a signed distance, which is negative where a shape is solid.
#[derive(Clone, Copy)]
pub(super) struct DistanceBounds {
    pub min: f64,
    pub max: f64,
}

/// Picks discs inside the shape, largest first, skipping those that earlier ones mostly cover.
fn inscribed_discs(grid: &DistanceGrid) -> Vec<InscribedDisc> {
    let mut candidates: Vec<InscribedDisc> = grid
        .samples()
        .map(|(centre, distance)| InscribedDisc {
            centre,
            radius: -distance,
        })
        .collect();
    candidates.sort_by(|a, b| b.radius.total_cmp(&a.radius));

    let mut discs = vec![candidates[0]];
    for candidate in candidates.into_iter().take_while(|disc| disc.radius > 0.0) {
        let is_apart = |disc: &InscribedDisc| {
            distance(candidate.centre, disc.centre) > disc.radius + candidate.radius / 2.0
        };
        if discs.len() < MAX_DISCS && discs.iter().all(is_apart) {
            discs.push(candidate);
        }
    }
    discs
}

/// Picks points that are spread evenly over the shape, or else its anchor, which is the origin.
fn interior_points(grid: &DistanceGrid) -> Vec<Point> {
    let inside = grid.samples().filter(|&(_, distance)| distance < 0.0);
    let points: Vec<Point> = inside.map(|(point, _)| point).collect();
    if points.is_empty() {
        return vec![Point::ZERO];
    }
    let stride = points.len().div_ceil(MAX_INTERIOR_POINTS);
    points.into_iter().step_by(stride).collect()
}

/// Finds the point near `start` that lies deepest inside the shape, by compass search.
fn deepest_point_near(edges: &EdgeTree, start: Point, mut step: f64) -> Point {
    const DIRECTIONS: [Vec2; 8] = [
        Vec2::new(1.0, 0.0),
        Vec2::new(-1.0, 0.0),
        Vec2::new(0.0, 1.0),
        Vec2::new(0.0, -1.0),
        Vec2::new(1.0, 1.0),
        Vec2::new(-1.0, -1.0),
        Vec2::new(1.0, -1.0),
        Vec2::new(-1.0, 1.0),
    ];
    let mut point = start;
    for _ in 0..ANCHOR_SEARCH_STEPS {
        let here = edges.signed_distance(point);
        let deeper = DIRECTIONS
            .iter()
            .map(|&direction| point + direction * step)
            .find(|&neighbour| edges.signed_distance(neighbour) < here);
        match deeper {
            Some(neighbour) => point = neighbour,
            None => step /= 2.0,
        }
    }
    point
}

impl Collider {
    /// Builds a collider, and also returns its anchor in the coordinates of the rings.
    pub fn new(rings: &[Path], tolerance: f64) -> (Self, Point) {
        let mut polygons: Vec<Polyline> =
            rings.iter().map(|ring| ring.flatten(tolerance)).collect();
        let edges = EdgeTree::new(&polygons);
        let bounds = bounds_of(polygons.iter().flat_map(|ring| ring.0.iter().copied()));
        let mut grid = DistanceGrid::new(&edges, bounds.unwrap_or_default());
        let mut discs = inscribed_discs(&grid);

        let mut anchor = deepest_point_near(&edges, discs[0].centre, grid.cell_size);
        if !edges.encloses(anchor) {
            // The shape's strokes are so thin that the grid missed them.
            anchor = polygons[0].0[0];
        }
        discs[0] = InscribedDisc {
            centre: anchor,
            radius: -edges.signed_distance(anchor),
        };

        // Move everything so that the anchor is the origin.
        let shift = anchor.to_vec2();
        for point in polygons.iter_mut().flat_map(|ring| &mut ring.0) {
            *point -= shift;
        }
        for disc in &mut discs {
            disc.centre -= shift;
        }
        grid.origin -= shift;

        let outer_radius = polygons
            .iter()
            .flat_map(|ring| &ring.0)
            .map(|&point| distance(point, Point::ZERO))
            .fold(0.0, f64::max);
        let has_curves = rings.iter().any(Path::has_curves);
        let collider = Self {
            edges: EdgeTree::new(&polygons),
            ring_points: polygons.iter().map(|ring| ring.0[0]).collect(),
            discs,
            interior_points: interior_points(&grid),
            outer_radius,
            flattening_error: if has_curves { tolerance } else { 0.0 },
            sign: 1.0,
            grid,
        };
        (collider, anchor)
    }

    /// Makes the outside solid instead of the inside, as a region needs.
    pub fn inside_out(self) -> Self {
        Self { sign: -1.0, ..self }
    }

    /// Returns the radius of the disc around the anchor that lies wholly within the rings.
    pub fn inner_radius(&self) -> f64 {
        self.discs[0].radius
    }

    pub fn interior_points(&self) -> &[Point] {
        &self.interior_points
    }

    /// Returns bounds on the signed distance at a point that are at most `max_spread` apart.
    pub fn distance_bounds(&self, point: Point, max_spread: f64) -> DistanceBounds {
        let exact = match self.grid.estimate(point) {
            Some(estimate) if 2.0 * estimate.error <= max_spread => {
                return DistanceBounds {
                    min: self.sign * estimate.value - estimate.error,
                    max: self.sign * estimate.value + estimate.error,
                };
            }
            Some(estimate) if estimate.has_certain_sign() => {
                let limit = estimate.value.abs() + estimate.error;
                self.edges.distance(point, limit).copysign(estimate.value)
            }
            _ => self.edges.signed_distance(point),
        };
        DistanceBounds {
            min: self.sign * exact,
            max: self.sign * exact,
        }
    }

    /// Returns a smooth estimate of a motif's signed distance at a point, near it or far from it.
    #[inline]
    pub fn estimate_distance(&self, point: Point) -> f64 {
        self.grid.interpolate(point)
    }

    /// Returns the signed distance at a point, or `limit` if the distance is more.
    pub fn distance_up_to(&self, point: Point, limit: f64) -> f64 {
        if self
            .grid
            .estimate(point)
            .is_some_and(|it| self.sign * it.value - it.error > limit)
        {
            return limit;
        }
        self.distance_bounds(point, 0.0).min.min(limit)
    }

    fn is_solid_at(&self, point: Point) -> bool {
        let is_inside = match self.grid.estimate(point) {
            Some(estimate) if estimate.has_certain_sign() => estimate.value < 0.0,
            _ => self.edges.encloses(point),
        };
        is_inside == (self.sign > 0.0)
    }

    /// Tells whether a motif comes within `gap` of this shape. The similarity `to_self`, which
    /// enlarges by `scale`, takes the motif into this shape's coordinates.
    pub fn collides(&self, motif: &Self, to_self: Affine, scale: f64, gap: f64) -> bool {
        let surely_collides = |disc: &InscribedDisc| {
            self.grid
                .estimate(to_self * disc.centre)
                .is_some_and(|estimate| {
                    self.sign * estimate.value + estimate.error < disc.radius * scale + gap
                })
        };
        if motif.discs.iter().any(surely_collides) {
            return true;
        }
        if self.edges.comes_within(&motif.edges, to_self, scale, gap) {
            return true;
        }

        // No edges meet, so each ring lies wholly inside or outside the other shape.
        let to_motif = to_self.inverse();
        let motif_covers = |point: Point| {
            point.to_vec2().hypot2() <= motif.outer_radius * motif.outer_radius
                && motif.is_solid_at(point)
        };
        motif
            .ring_points
            .iter()
            .any(|&point| self.is_solid_at(to_self * point))
            || self
                .ring_points
                .iter()
                .any(|&point| motif_covers(to_motif * point))
    }
}

#[cfg(test)]
mod tests {
    use geo::{Distance, Euclidean, LineString, Polygon};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;

    fn ragged_ring(radius: f64, ripple: f64) -> Path {
        let corner = |i: i32| {
            let direction = Vec2::from_angle(f64::from(i % 30) * 0.209_44);
            (direction * (radius + ripple * f64::from(i % 3))).to_point()
        };
        Path::through((0..=30).map(corner).collect())
    }

    fn to_geo(ring: &Path, anchor: Point, transform: Affine) -> LineString {
        ring.points()
            .iter()
            .map(|&point| transform * (point - anchor).to_point())
            .map(|point| (point.x, point.y))
            .collect()
    }

    /// Generates an x, a y, an angle and the square root of a scale.
    fn any_pose() -> impl Strategy<Value = (f64, f64, f64, f64)> {
        (-1.6..1.6f64, -1.6..1.6f64, 0.0..6.3f64, 0.02..1.0f64)
    }

    proptest! {
        #![proptest_config(seeded(8))]
        #[test]
        fn collisions_agree_with_geo(poses in prop::collection::vec(any_pose(), 150)) {
            // A small copy of the shape fits into its hole.
            let outline = ragged_ring(0.8, 0.2);
            let hole = ragged_ring(0.5, 0.02);
            let (collider, anchor) = Collider::new(&[outline.clone(), hole.clone()], 1e-3);
            let polygon = |transform: Affine| {
                let holes = vec![to_geo(&hole, anchor, transform)];
                Polygon::new(to_geo(&outline, anchor, transform), holes)
            };
            for (x, y, angle, root_of_scale) in poses {
                let scale = root_of_scale * root_of_scale;
                let transform = Affine::rotate(angle)
                    .then_scale(scale)
                    .then_translate(Vec2::new(x, y) - anchor.to_vec2());
                let apart = Euclidean.distance(&polygon(Affine::IDENTITY), &polygon(transform));
                for gap in [1e-9, 0.05] {
                    let collides = collider.collides(&collider, transform, scale, gap);
                    prop_assert_eq!(collides, apart < gap);
                }
            }
        }
    }
}
