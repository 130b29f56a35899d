//! One attempt at the area rule on a curved surface, by plain rejection.
//!
//! A fundamental region holds few motifs beside a page, so a grid of their circles is enough.

use kurbo::{Circle, Point, Rect};

use super::own_images::settle;
use super::pose::CurvedPose;
use super::surroundings::CurvedSurroundings;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::source::fill::motif::Motif;
use crate::source::fill::packer::{MotifPlacement, PackAttempt, PackOutcome};
use crate::source::fill::rotation::{MotifOrienter, angle_of, turning};
use crate::source::fill::schedule::MotifSchedule;
use crate::symmetry::{CurvedMotion, ORIGIN};

/// A motif gets this many trials, and this many more for each that is placed.
const BASE_TRIALS: usize = 3000;
const TRIALS_PER_MOTIF: usize = 60;
/// A trial costs about as much as this many on a plane.
const WORK_PER_TRIAL: usize = 30;
const MOTIFS_PER_BUCKET: f64 = 0.5;
const MAX_BUCKETS_ACROSS: f64 = 256.0;

/// The near images of the motifs so far. The outermost buckets take all that lies beyond them.
struct PlacedImages<'a> {
    poses: Vec<(Circle, CurvedPose<'a>)>,
    bounds: Rect,
    across: usize,
    buckets: Vec<Vec<u32>>,
}

impl<'a> PlacedImages<'a> {
    fn new(bounds: Rect, count: usize) -> Self {
        let across = (count as f64 / MOTIFS_PER_BUCKET)
            .sqrt()
            .min(MAX_BUCKETS_ACROSS) as usize
            + 1;
        Self {
            poses: Vec::new(),
            bounds,
            across,
            buckets: vec![Vec::new(); across * across],
        }
    }

    fn buckets_under(&self, circle: Circle) -> impl Iterator<Item = usize> + use<> {
        let across = self.across;
        let place = circle.center - self.bounds.origin();
        let span = |at: f64, length: f64| {
            let line = |at: f64| ((at / length * across as f64) as usize).min(across - 1);
            line(at - circle.radius)..=line(at + circle.radius)
        };
        let columns = span(place.x, self.bounds.width());
        let rows = span(place.y, self.bounds.height());
        rows.flat_map(move |row| columns.clone().map(move |column| row * across + column))
    }

    fn add(&mut self, pose: CurvedPose<'a>, around: &CurvedSurroundings<'_>) {
        for image in around.near_images(pose) {
            let circle = image.bounding_circle(around.gap, around.tiling);
            for bucket in self.buckets_under(circle) {
                self.buckets[bucket].push(self.poses.len() as u32);
            }
            self.poses.push((circle, image));
        }
    }

    fn any_collides(&self, pose: &CurvedPose<'_>, circle: Circle, gap: f64) -> bool {
        let mut tested = Vec::new();
        for &id in self.buckets_under(circle).flat_map(|it| &self.buckets[it]) {
            let (other_circle, other) = &self.poses[id as usize];
            let limit = circle.radius + other_circle.radius;
            if (circle.center - other_circle.center).hypot2() < limit * limit
                && !tested.contains(&id)
            {
                if other.collides(pose, gap) {
                    return true;
                }
                tested.push(id);
            }
        }
        false
    }
}

impl CurvedSurroundings<'_> {
    /// Lists the images of a motif that could be in another's way, itself first.
    pub fn near_images<'a>(&self, pose: CurvedPose<'a>) -> Vec<CurvedPose<'a>> {
        let surface = self.tiling.surface;
        // A chart ends short of the point opposite its middle, which no motif comes near.
        let limit = surface.separation_at(self.felt_distance(pose.reach).min(3.1));
        let is_near =
            |&motion: &CurvedMotion| surface.separation(motion * pose.centroid(), ORIGIN) < limit;
        let motions = self.motions.iter().copied().filter(is_near);
        motions.map(|motion| pose.moved(motion)).collect()
    }
}

/// Places motifs until the schedule ends or the fill jams. Only cancelling is an error.
pub(in crate::source::fill) fn attempt(
    schedule: &MotifSchedule,
    motifs: &[Motif],
    around: &CurvedSurroundings<'_>,
    mut orienter: MotifOrienter<'_>,
    mut random: Random,
    monitor: &Monitor<'_>,
) -> Result<PackAttempt> {
    let tiling = around.tiling;
    let surface = tiling.surface;
    let half_side = tiling.chart_unit() * surface.chart_radius(tiling.reach);
    let middle: Point = tiling.place_of(ORIGIN);
    let mut placed = PlacedImages::new(
        Rect::from_points(middle, middle).inset(half_side),
        schedule.count(),
    );
    let mut result = PackAttempt {
        outcome: PackOutcome::Jammed,
        placements: Vec::new(),
        work: 0,
    };
    for index in 0..schedule.count() {
        let next = schedule.get(index);
        let upright = CurvedPose::upright(&motifs[next.motif], next.area, tiling);
        let is_clear = |pose: &CurvedPose<'_>| {
            !placed.any_collides(pose, pose.bounding_circle(0.0, tiling), around.gap)
        };
        let mut trial = || {
            result.work += WORK_PER_TRIAL;
            let centroid = tiling.random_point(&mut random);
            let attitude = orienter.draw(index, &mut random);
            let shown_at = tiling.view.to_page(tiling.into_view * centroid);
            let turn = turning(orienter.angle(attitude, shown_at), attitude.is_mirrored);
            let pose = upright.moved(surface.translation(centroid) * surface.about_origin(turn));
            let settled = settle(Some(pose).filter(is_clear)?, around)?;
            (settled.symmetries.len() == 1 || is_clear(&settled.pose)).then_some(settled.pose)
        };
        let Some(pose) = (0..BASE_TRIALS + TRIALS_PER_MOTIF * index).find_map(|_| trial()) else {
            return Ok(result);
        };
        placed.add(pose, around);
        let to_page = pose.flat_likeness(tiling);
        result.placements.push(MotifPlacement {
            motif: next.motif,
            area: next.area,
            angle: angle_of(to_page),
            to_page,
            stabiliser: None,
        });
        monitor.advance(1)?;
    }
    result.outcome = PackOutcome::Complete;
    Ok(result)
}
