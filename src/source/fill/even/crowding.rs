//! A smooth measure of how tightly a motif sits among its neighbours.
//!
//! It is the sum of clearance⁻³ over points of the motif's outline and the neighbours near each.
//! The least sum is where the narrowest gaps are equal. Clearances are read from the colliders'
//! grids, so the measure only guides a move, which must then pass the exact test.

use kurbo::{Affine, Point, Vec2};

use super::scene::{MovableMotif, PlacedMotifs, PlacedObstacle};
use crate::source::fill::boundary::Boundary;
use crate::symmetry::OverlapRule;

/// A clearance counts as this share of the motif's radius, or of the gap, more than it is. That
/// keeps the sum finite where motifs just keep the gap.
const SOFTNESS_IN_RADII: f64 = 0.03;
const SOFTNESS_IN_GAPS: f64 = 0.3;
/// Under this many softnesses, the sum rises in a straight line, which leads out of an overlap.
const KNEE: f64 = 0.5;
/// Besides the motif's own travel, neighbours are felt from this many of its radii.
const REACH_IN_RADII: f64 = 0.35;
/// The direction away from the boundary is measured over this share of that reach.
const GRADIENT_STEP: f64 = 0.01;

/// The neighbours of one body, valid while it moves no farther than it was said to.
pub(super) struct Crowding<'a> {
    neighbours: Vec<NearbyObstacle<'a>>,
    near_boundary: Vec<BoundarySample>,
    gap: f64,
    softness: f64,
}

/// A point of the outline that is near the boundary. Its true depth is dear, so it is measured
/// once, and the boundary is then taken to be straight.
struct BoundarySample {
    point: Point,
    start_on_page: Point,
    depth: f64,
    inward: Vec2,
}

impl BoundarySample {
    fn all_of(body: &MovableMotif<'_>, boundary: &Boundary, reach: f64, moves: bool) -> Vec<Self> {
        let mut samples = Vec::new();
        let step = GRADIENT_STEP * reach;
        for &point in &body.kind.samples {
            let start_on_page = body.pose.to_page * point;
            let depth = boundary.depth_up_to(start_on_page, reach);
            if depth >= reach {
                continue;
            }
            let slope = |along: Vec2| (boundary.depth(start_on_page + along * step) - depth) / step;
            let mut inward = Vec2::ZERO;
            if moves {
                inward = Vec2::new(slope(Vec2::new(1.0, 0.0)), slope(Vec2::new(0.0, 1.0)));
            }
            samples.push(Self {
                point,
                start_on_page,
                depth,
                inward,
            });
        }
        samples
    }

    fn depth_at(&self, to_page: Affine) -> f64 {
        self.depth + self.inward.dot(to_page * self.point - self.start_on_page)
    }
}

struct NearbyObstacle<'a> {
    obstacle: PlacedObstacle<'a>,
    /// These points of the outline are near it.
    samples: Vec<Point>,
}

impl<'a> Crowding<'a> {
    pub fn around(
        body: &MovableMotif<'a>,
        own_index: Option<usize>,
        travel: f64,
        scene: &PlacedMotifs<'a>,
    ) -> Self {
        let region = scene.region;
        let gap = region.gap;
        let reach = REACH_IN_RADII * body.radius() + travel;
        let samples_where = |is_near: &dyn Fn(Point) -> bool| -> Vec<Point> {
            let samples = body.kind.samples.iter().copied();
            samples
                .filter(|&it| is_near(body.pose.to_page * it))
                .collect()
        };
        // A motif that may lie on a mirror or a centre is not pushed off by its own images.
        let feels_own_images =
            region.on_mirror == OverlapRule::Reject && region.on_centre == OverlapRule::Reject;
        let own_place = own_index.map(|index| scene.bodies[index].centroid());

        let mut neighbours = Vec::new();
        for obstacle in scene.near(body.centroid(), body.radius() + gap + reach) {
            if let Some(own_place) = own_place
                && obstacle.owner == own_index
                && (!feels_own_images
                    || (obstacle.pose.to_page * body.kind.motif.centroid - own_place).hypot2()
                        < 1e-12)
            {
                continue;
            }
            let samples = samples_where(&|point| obstacle.distance(point) < gap + reach);
            if !samples.is_empty() {
                neighbours.push(NearbyObstacle { obstacle, samples });
            }
        }
        let furthest = body.radius() + reach;
        let boundary = (region.boundary.as_ref())
            .filter(|it| it.depth_up_to(body.centroid(), furthest) < furthest);
        let near_boundary = match boundary {
            Some(boundary) => BoundarySample::all_of(body, boundary, reach, travel > 0.0),
            None => Vec::new(),
        };
        Self {
            neighbours,
            near_boundary,
            gap,
            softness: (SOFTNESS_IN_RADII * body.radius()).max(SOFTNESS_IN_GAPS * gap),
        }
    }

    /// Measures the body at another pose. It stops early once the sum passes `limit`.
    pub fn at(&self, to_page: Affine, limit: f64) -> f64 {
        let mut sum = 0.0;
        for NearbyObstacle { obstacle, samples } in &self.neighbours {
            let to_neighbour = obstacle.from_page * to_page;
            let collider = obstacle.pose.collider;
            for &sample in samples {
                let distance = collider.estimate_distance(to_neighbour * sample);
                sum += self.term(distance * obstacle.pose.scale - self.gap);
            }
            if sum > limit {
                return sum;
            }
        }
        // An edge acts like a mirror: the motif's image beyond it is twice as far away.
        for sample in &self.near_boundary {
            sum += self.term(2.0 * sample.depth_at(to_page));
        }
        sum
    }

    #[inline]
    fn term(&self, clearance: f64) -> f64 {
        let x = 1.0 + clearance / self.softness;
        if x > KNEE {
            return (x * x * x).recip();
        }
        (1.0 + 3.0 * (KNEE - x) / KNEE) / (KNEE * KNEE * KNEE)
    }
}
