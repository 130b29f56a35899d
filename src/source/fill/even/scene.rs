//! The motifs of an even fill, which move and grow, and a grid for finding those near a place.

use kurbo::{Affine, Point, Rect};
use rustc_hash::FxHashMap;

use super::kind::MotifKind;
use crate::geometry::distance;
use crate::source::fill::curved::{self, CurvedPose, CurvedSurroundings};
use crate::source::fill::pose::Pose;
use crate::source::fill::region::FillRegion;
use crate::source::fill::rotation::{TurnAndMirror, angle_of};
use crate::source::fill::self_overlap::{self, Stabiliser};

/// The grid has at most about this many buckets.
const MAX_BUCKETS: f64 = 1e6;
/// Images are kept to this many of the largest radii beyond the domain, which is farther than any
/// motif feels its neighbours.
const MARGIN_RADII: f64 = 4.0;
/// A place that is tried beyond the rim of a disc still needs a scale, until it is refused.
const MIN_CHART_SCALE: f64 = 1e-3;

/// One motif at its present place, angle and size.
#[derive(Clone)]
pub(super) struct MovableMotif<'a> {
    pub kind: &'a MotifKind<'a>,
    pub attitude: TurnAndMirror,
    pub angle: f64,
    /// This is the root of its true area. On a curved surface, `pose` is only its flat likeness.
    pub scale: f64,
    pub pose: Pose<'a>,
    pub stabiliser: Option<Box<Stabiliser>>,
}

fn with_placement(pose: Pose<'_>, to_page: Affine) -> Pose<'_> {
    Pose {
        to_page,
        scale: to_page.determinant().abs().sqrt(),
        ..pose
    }
}

impl<'a> MovableMotif<'a> {
    fn curved_pose(&self, around: &CurvedSurroundings<'_>) -> CurvedPose<'a> {
        CurvedPose::upright(self.kind.motif, self.scale * self.scale, around.tiling)
            .placed_as(self.pose.to_page, around.tiling)
    }

    pub fn centroid(&self) -> Point {
        self.pose.to_page * self.kind.motif.centroid
    }

    /// Returns the radius of a circle around the centroid that holds the motif.
    pub fn radius(&self) -> f64 {
        self.kind.radius * self.pose.scale
    }

    pub fn is_undersized(&self) -> bool {
        self.scale < self.kind.least_scale
    }
}

/// A body, an image of one under the tiling, or a motif that never moves.
#[derive(Clone, Copy)]
pub(super) struct PlacedObstacle<'a> {
    /// The index of its body.
    pub owner: Option<usize>,
    id: u32,
    pub pose: Pose<'a>,
    pub from_page: Affine,
    pub centre: Point,
    pub radius: f64,
}

impl PlacedObstacle<'_> {
    /// Estimates a point's distance from the motif, which is negative inside it.
    #[inline]
    pub fn distance(&self, point: Point) -> f64 {
        self.pose.collider.estimate_distance(self.from_page * point) * self.pose.scale
    }
}

pub(super) struct PlacedMotifs<'a> {
    pub region: &'a FillRegion<'a>,
    pub bodies: Vec<MovableMotif<'a>>,
    /// The obstacles that stand for each body.
    obstacles_of: Vec<Vec<u32>>,
    obstacles: Vec<PlacedObstacle<'a>>,
    /// On a curved surface these are the obstacles as they truly are, by their ids.
    curved_poses: FxHashMap<u32, CurvedPose<'a>>,
    unused_obstacles: Vec<u32>,
    window: Rect,
    bucket_size: f64,
    columns: usize,
    /// Each obstacle is listed in every bucket that its circle's box touches.
    buckets: Vec<Vec<u32>>,
}

impl<'a> PlacedMotifs<'a> {
    pub fn new(region: &'a FillRegion<'a>, kinds: &[MotifKind<'_>]) -> Self {
        let mut least_radius = f64::MAX;
        let mut greatest_radius: f64 = 0.0;
        for kind in kinds {
            least_radius = least_radius.min(kind.radius * kind.least_scale);
            greatest_radius = greatest_radius.max(kind.radius * kind.greatest_scale);
        }
        // A motif that is much larger than the domain never fits.
        let longest_side = region.domain.size().max_side();
        let reach = (greatest_radius + region.gap).min(2.0 * longest_side);
        let window = region.domain.inset(MARGIN_RADII * reach);
        let bucket_size =
            (3.0 * least_radius + region.gap).max((window.area() / MAX_BUCKETS).sqrt());
        let columns = (window.width() / bucket_size) as usize + 1;
        let rows = (window.height() / bucket_size) as usize + 1;
        Self {
            region,
            bodies: Vec::new(),
            obstacles_of: Vec::new(),
            obstacles: Vec::new(),
            curved_poses: FxHashMap::default(),
            unused_obstacles: Vec::new(),
            window,
            bucket_size,
            columns,
            buckets: vec![Vec::new(); columns * rows],
        }
    }

    fn buckets_near(&self, centre: Point, radius: f64) -> impl Iterator<Item = usize> + use<> {
        let columns = self.columns;
        let rows = self.buckets.len() / columns;
        let place = centre - self.window.origin();
        let line = |at: f64, lines: usize| ((at / self.bucket_size) as usize).min(lines - 1);
        let across = line(place.x - radius, columns)..=line(place.x + radius, columns);
        let down = line(place.y - radius, rows)..=line(place.y + radius, rows);
        down.flat_map(move |row| across.clone().map(move |column| row * columns + column))
    }

    /// Returns the obstacles whose circles come within `reach` of a point.
    pub fn near(&self, point: Point, reach: f64) -> Vec<PlacedObstacle<'a>> {
        let mut ids = Vec::new();
        for bucket in self.buckets_near(point, reach) {
            for &id in &self.buckets[bucket] {
                let obstacle = &self.obstacles[id as usize];
                let limit = obstacle.radius + reach;
                if (obstacle.centre - point).hypot2() < limit * limit && !ids.contains(&id) {
                    ids.push(id);
                }
            }
        }
        ids.into_iter()
            .map(|id| self.obstacles[id as usize])
            .collect()
    }

    /// Estimates the radius, up to `limit`, of the largest disc around a point that keeps the gap.
    pub fn room_at(&self, point: Point, limit: f64) -> f64 {
        let gap = self.region.gap;
        let mut room = limit;
        for bucket in self.buckets_near(point, limit + gap) {
            for &id in &self.buckets[bucket] {
                let obstacle = &self.obstacles[id as usize];
                if distance(obstacle.centre, point) - obstacle.radius - gap < room {
                    room = room.min(obstacle.distance(point) - gap);
                    if room < 0.0 {
                        return room;
                    }
                }
            }
        }
        match &self.region.boundary {
            Some(boundary) => room.min(boundary.depth_up_to(point, room)),
            None => room,
        }
    }

    /// Tests a body exactly, as if the one at `own_index` were gone. The rules for mirrors and
    /// centres may move it.
    pub fn admit(
        &self,
        mut body: MovableMotif<'a>,
        own_index: Option<usize>,
    ) -> Option<MovableMotif<'a>> {
        if let Some(around) = &self.region.curved {
            return self.admit_on_curved_surface(body, own_index, around);
        }
        if let Some(tiling) = &self.region.tiling {
            let identity_only = &tiling.operations[..1];
            let domain = self.region.domain;
            if !domain.contains(body.centroid())
                && let Some(shift) = tiling.images(identity_only, body.centroid(), domain).next()
            {
                body.pose = body.pose.moved(shift);
            }
            if !self.window.contains(body.centroid()) {
                return None;
            }
            let resolved = self_overlap::resolve(body.pose, body.kind.motif, tiling, self.region)?;
            if resolved.pose.to_page != body.pose.to_page {
                body.pose = resolved.pose;
                body.angle = angle_of(body.pose.to_page);
            }
            body.stabiliser = resolved.stabiliser;
        }
        let neighbours = self.near(body.centroid(), body.radius() + 2.0 * body.pose.padding);
        for neighbour in neighbours {
            let is_own = own_index.is_some() && neighbour.owner == own_index;
            if !is_own && neighbour.pose.collides(&body.pose) {
                return None;
            }
        }
        if let Some(boundary) = &self.region.boundary
            && boundary.obstacle(self.region.gap).collides(&body.pose)
        {
            return None;
        }
        Some(body)
    }

    fn admit_on_curved_surface(
        &self,
        mut body: MovableMotif<'a>,
        own_index: Option<usize>,
        around: &CurvedSurroundings<'_>,
    ) -> Option<MovableMotif<'a>> {
        let pose = curved::settle(body.curved_pose(around), around)?.pose;
        let circle = pose.bounding_circle(0.0, around.tiling);
        for neighbour in self.near(circle.center, circle.radius) {
            let is_own = own_index.is_some() && neighbour.owner == own_index;
            if !is_own && self.curved_poses[&neighbour.id].collides(&pose, around.gap) {
                return None;
            }
        }
        body.pose = with_placement(body.pose, pose.flat_likeness(around.tiling));
        body.angle = angle_of(body.pose.to_page);
        Some(body)
    }

    /// Returns how much larger than its true size a motif looks at a place. That is 1 on a plane.
    pub fn chart_scale(&self, place: Point) -> f64 {
        let Some(around) = &self.region.curved else {
            return 1.0;
        };
        let in_chart = around.tiling.chart_to_page().inverse() * place;
        around
            .tiling
            .surface
            .chart_scale(in_chart)
            .max(MIN_CHART_SCALE)
    }

    pub fn add(&mut self, body: MovableMotif<'a>) {
        self.bodies.push(body);
        self.obstacles_of.push(Vec::new());
        self.list_images(self.bodies.len() - 1);
    }

    pub fn replace(&mut self, index: usize, body: MovableMotif<'a>) {
        self.unlist_images(index);
        self.bodies[index] = body;
        self.list_images(index);
    }

    /// Removes a body, whose index then goes to the last one.
    pub fn remove(&mut self, index: usize) {
        self.unlist_images(index);
        self.bodies.swap_remove(index);
        self.obstacles_of.swap_remove(index);
        for &id in self.obstacles_of.get(index).into_iter().flatten() {
            self.obstacles[id as usize].owner = Some(index);
        }
    }

    /// Adds a motif that never moves, and has no images.
    pub fn add_fixed(&mut self, pose: Pose<'a>) {
        self.list(None, pose, pose.anchor(), pose.outer_radius());
    }

    fn list_images(&mut self, index: usize) {
        let body = &self.bodies[index];
        let pose = body.pose;
        if let Some(around) = &self.region.curved {
            for image in around.near_images(body.curved_pose(around)) {
                let likeness = with_placement(pose, image.flat_likeness(around.tiling));
                let circle = image.bounding_circle(around.gap, around.tiling);
                let id = self.list(Some(index), likeness, circle.center, circle.radius);
                self.curved_poses.insert(id, image);
                self.obstacles_of[index].push(id);
            }
            return;
        }
        let centroid = body.centroid();
        let radius = body.radius();
        let motions: Vec<Affine> = match &self.region.tiling {
            Some(tiling) => tiling
                .images(&tiling.operations, centroid, self.window)
                .collect(),
            None => vec![Affine::IDENTITY],
        };
        for motion in motions {
            let id = self.list(Some(index), pose.moved(motion), motion * centroid, radius);
            self.obstacles_of[index].push(id);
        }
    }

    fn list(&mut self, owner: Option<usize>, pose: Pose<'a>, centre: Point, radius: f64) -> u32 {
        let id = self
            .unused_obstacles
            .pop()
            .unwrap_or(self.obstacles.len() as u32);
        let obstacle = PlacedObstacle {
            owner,
            id,
            pose,
            from_page: pose.to_page.inverse(),
            centre,
            radius,
        };
        match self.obstacles.get_mut(id as usize) {
            Some(unused) => *unused = obstacle,
            None => self.obstacles.push(obstacle),
        }
        for bucket in self.buckets_near(centre, radius) {
            self.buckets[bucket].push(id);
        }
        id
    }

    fn unlist_images(&mut self, index: usize) {
        for id in std::mem::take(&mut self.obstacles_of[index]) {
            let PlacedObstacle { centre, radius, .. } = self.obstacles[id as usize];
            for bucket in self.buckets_near(centre, radius) {
                self.buckets[bucket].retain(|&listed| listed != id);
            }
            self.unused_obstacles.push(id);
        }
    }

    /// Lists a point and those of its images that lie within `margin` of the domain.
    pub fn images_of(&self, point: Point, margin: f64) -> Vec<Point> {
        if let Some(around) = &self.region.curved {
            return around.images_of(point);
        }
        let Some(tiling) = &self.region.tiling else {
            return vec![point];
        };
        let window = self.region.domain.inset(margin);
        let motions = tiling.images(&tiling.operations, point, window);
        motions.map(|motion| motion * point).collect()
    }
}
