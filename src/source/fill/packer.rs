//! One attempt at a fill, which puts each motif at a uniformly random place among those that fit.
//!
//! The method is rejection sampling, run in epochs that each about double the number of motifs. An
//! epoch begins by finding the free cells, and draws its trials from them alone. Each cell knows
//! the obstacles near it, and those placed during the epoch go into a spatial hash. A trial is
//! tested against the obstacles' inner circles first, which reject most. Only then does it get an
//! angle, and is its outline tested against each obstacle whose outer circle it touches. On a plane
//! that repeats, every image of a placed motif near the domain becomes an obstacle too.
//!
//! No motif is moved once it is placed, so an attempt can jam. Sampling cannot prove that no place
//! is left, and so the packer gives up after a set amount of work. Work is counted in trials, not
//! in time, so that a seed gives the same result on every machine.

use std::ops::Range;

use kurbo::{Affine, Point};

use super::area_rule::AreaRule;
use super::free_cells::{FreeCellSearch, FreeCells, TrialPosition};
use super::motif::Motif;
use super::pose::{ObstacleCircles, Pose};
use super::recent_obstacles::RecentObstacles;
use super::region::FillRegion;
use super::rotation::{MotifOrienter, angle_of, turning};
use super::schedule::{MotifSchedule, ScheduledMotif};
use super::self_overlap::{self, Stabiliser};
use crate::drawing::MarkColouring;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::symmetry::Tiling;

/// An epoch ends when the area rule's offset plus the count has grown by this factor.
const EPOCH_GROWTH: f64 = 2.0;
/// A motif's angle along a flow is refined this many times.
const FLOW_ITERATIONS: usize = 4;
const TRIALS_PER_BATCH: usize = 32;
/// A motif that may be skipped gets this many batches of trials.
const BATCHES_BEFORE_SKIPPING: usize = 24;
const MOTIFS_PER_PROGRESS_REPORT: usize = 1024;

/// A cell's side is at most this share of the epoch's smallest inner radius.
const CELL_SIZE_PER_RADIUS: f64 = 0.8;
/// Even for the first, large motifs, the domain is about this many cells across.
const MIN_CELLS_ACROSS: f64 = 48.0;
/// This limit keeps a cell's row and column well within 32 bits.
const MAX_CELLS_ACROSS: f64 = 1e8;
/// The uncovered area gets at most this many cells, and some more for each placed motif.
const BASE_CELL_BUDGET: f64 = 4096.0;
const CELL_BUDGET_PER_MOTIF: f64 = 80.0;

/// A motif is given up after this much work, and some more for each free cell.
const MOTIF_WORK_LIMIT: usize = 400_000;
const MOTIF_WORK_PER_CELL: usize = 30;
/// An attempt is given up after this much work, and some more for each placed motif.
const ATTEMPT_WORK_LIMIT: usize = 200_000_000;
const ATTEMPT_WORK_PER_MOTIF: usize = 2000;
/// A trial that gets as far as the outlines counts as this many more.
const OUTLINE_TEST_WORK: usize = 25;
/// A scan of all obstacles counts as one trial for each this many.
const OBSTACLES_SCANNED_PER_TRIAL: usize = 64;

/// Files are written to the micron, so motifs keep this many millimetres apart.
const ROUNDING_GAP: f64 = 0.0015;
/// For tiny motifs, that gap shrinks to this share of their size.
const MAX_ROUNDING_GAP_SHARE: f64 = 0.01;
/// Images are kept up to this many motif radii beyond the domain. Centring may take a later motif
/// four radii out of it, and two motifs touch from two radii apart.
const IMAGE_MARGIN_RADII: f64 = 6.0;

#[derive(Debug, Clone)]
pub(super) struct MotifPlacement {
    /// This is an index into the list of motifs.
    pub motif: usize,
    pub area: f64,
    /// The angle is in degrees, anticlockwise as seen on the page.
    pub angle: f64,
    pub to_page: Affine,
    /// Only a motif on a mirror or a rotation centre has one.
    pub stabiliser: Option<Box<Stabiliser>>,
}

/// A finished fill, with the largest motif first.
pub(super) struct Packing {
    /// An even fill has none.
    pub area_rule: Option<AreaRule>,
    /// This many placements follow the arrangement. Any others close the gaps along an edge.
    pub count: usize,
    pub placements: Vec<MotifPlacement>,
    /// A fill that follows a picture has one of these for each placement.
    pub picture_inks: Vec<MarkColouring>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PackOutcome {
    Complete,
    Jammed,
}

/// What one attempt at a schedule came to.
pub(super) struct PackAttempt {
    pub outcome: PackOutcome,
    pub placements: Vec<MotifPlacement>,
    pub work: usize,
}

/// The motif for which a place is being sought.
struct PendingMotif<'a> {
    motif: usize,
    area: f64,
    /// This many degrees are added to the recipe's angle.
    turn: f64,
    /// This pose has the final size, but is upright and at the origin.
    upright: Pose<'a>,
}

pub(super) struct Packer<'a> {
    orienter: MotifOrienter<'a>,
    motifs: &'a [Motif],
    region: &'a FillRegion<'a>,
    pub area_rule: AreaRule,
    pub random: Random,
    obstacles: Vec<Pose<'a>>,
    /// This has one entry for each of `obstacles`.
    circles: Vec<ObstacleCircles>,
    recent: RecentObstacles,
    pub placements: Vec<MotifPlacement>,
    /// This counts the trials so far, and other costs as their worth in trials.
    pub work: usize,
}

/// Returns a motif of the given area, upright at the origin and padded by half the gap.
pub(super) fn upright_pose(motif: &Motif, area: f64, gap: f64) -> Pose<'_> {
    let collider = &motif.collider;
    let scale = area.sqrt();
    let rounding_gap = ROUNDING_GAP.min(MAX_ROUNDING_GAP_SHARE * scale);
    Pose {
        collider,
        to_page: Affine::scale(scale),
        scale,
        padding: gap / 2.0 + collider.flattening_error * scale + rounding_gap / 2.0,
    }
}

impl<'a> Packer<'a> {
    pub fn new(
        orienter: MotifOrienter<'a>,
        motifs: &'a [Motif],
        region: &'a FillRegion<'a>,
        area_rule: AreaRule,
        random: Random,
    ) -> Self {
        let mut obstacles = Vec::new();
        let mut circles = Vec::new();
        if let Some(boundary) = &region.boundary {
            let outside = boundary.obstacle(region.gap);
            obstacles.push(outside);
            // No circles describe the outside, so these send every trial on to the outline.
            circles.push(ObstacleCircles {
                centre: outside.anchor(),
                inner_radius: f32::NEG_INFINITY,
                outer_radius: f32::INFINITY,
                obstacle: 0,
            });
        }
        Self {
            orienter,
            motifs,
            region,
            area_rule,
            random,
            obstacles,
            circles,
            recent: RecentObstacles::default(),
            placements: Vec::new(),
            work: 0,
        }
    }

    /// Places motifs until the schedule ends or the fill jams. Only cancelling is an error.
    pub fn run(&mut self, schedule: &MotifSchedule, monitor: &Monitor<'_>) -> Result<PackOutcome> {
        let count = schedule.count();
        while self.placements.len() < count {
            let first = self.placements.len();
            let offset = self.area_rule.offset;
            let grown = ((offset + first as f64) * EPOCH_GROWTH - offset) as usize;
            let epoch = first..grown.clamp(first + 1, count);

            let free_cells = self.start_epoch(&epoch, schedule);
            self.work += free_cells.count();
            if free_cells.count() == 0 {
                return Ok(PackOutcome::Jammed);
            }
            // The trials that one motif leaves unused serve the next.
            let mut trials = Vec::new();
            for index in epoch {
                if self.place_next(schedule.get(index), &free_cells, &mut trials)
                    == PackOutcome::Jammed
                {
                    return Ok(PackOutcome::Jammed);
                }
                if (index + 1).is_multiple_of(MOTIFS_PER_PROGRESS_REPORT) {
                    monitor.advance(MOTIFS_PER_PROGRESS_REPORT)?;
                }
            }
        }
        Ok(PackOutcome::Complete)
    }

    fn upright_pose(&self, motif: usize, area: f64) -> Pose<'a> {
        upright_pose(&self.motifs[motif], area, self.region.gap)
    }

    /// Takes over the placements of a finished fill, and those of its copies that are in the way.
    pub fn continue_from(&mut self, placements: Vec<MotifPlacement>, obstacles: Vec<Pose<'a>>) {
        self.placements = placements;
        for pose in obstacles {
            self.circles
                .push(ObstacleCircles::new(&pose, self.obstacles.len()));
            self.obstacles.push(pose);
        }
    }

    /// Prepares for further motifs of at most this area, by putting every motif into the hash.
    pub fn prepare_for_area(&mut self, area: f64) {
        let radii = (0..self.motifs.len()).map(|it| self.upright_pose(it, area).outer_radius());
        let radius = radii.fold(0.0, f64::max);
        // A hash for somewhat larger motifs serves as well.
        if (radius..2.0 * radius).contains(&self.recent.max_motif_radius) {
            return;
        }
        self.recent = RecentObstacles::new(radius);
        for &circles in &self.circles[self.boundary_count()..] {
            self.recent.insert(circles);
        }
    }

    /// Returns how many of the first obstacles stand for the boundary.
    fn boundary_count(&self) -> usize {
        usize::from(self.region.boundary.is_some())
    }

    /// Tries any one of the motifs at a given place, turned by `turn` degrees more than the recipe
    /// says. Returns its placement if it fits.
    pub fn try_further_motif(
        &mut self,
        area: f64,
        mut anchor: Point,
        turn: f64,
    ) -> Option<&MotifPlacement> {
        let domain = self.region.domain;
        if let Some(tiling) = &self.region.tiling
            && !domain.contains(anchor)
        {
            let identity_only = &tiling.operations[..1];
            anchor = tiling.images(identity_only, anchor, domain).next()? * anchor;
        }
        let motif = self.random.below(self.motifs.len());
        let allowed = self.motifs[motif].areas.as_ref();
        if allowed.is_some_and(|areas| !areas.contains(&area)) {
            return None;
        }
        let pending = PendingMotif {
            motif,
            area,
            turn,
            upright: self.upright_pose(motif, area),
        };
        let boundary = self.circles[..self.boundary_count()].first().copied();
        let trial = TrialPosition {
            anchor,
            nearby: boundary.as_slice(),
        };
        let index = self.placements.len();
        self.try_to_place(&pending, trial);
        self.placements.get(index)
    }

    /// Finds the free cells for the motifs of an epoch, and empties the hash of recent obstacles.
    pub fn start_epoch(&mut self, epoch: &Range<usize>, schedule: &MotifSchedule) -> FreeCells {
        let largest_area = schedule.get(epoch.start).area;
        let smallest_area = schedule.get(epoch.end - 1).area;
        let mut min_inner_radius = f64::MAX;
        let mut max_outer_radius: f64 = 0.0;
        for motif in 0..self.motifs.len() {
            let smallest = self.upright_pose(motif, smallest_area);
            let largest = self.upright_pose(motif, largest_area);
            min_inner_radius = min_inner_radius.min(smallest.inner_radius());
            max_outer_radius = max_outer_radius.max(largest.outer_radius());
        }

        self.recent = RecentObstacles::new(max_outer_radius);
        let search = FreeCellSearch {
            domain: self.region.domain,
            cell_size: self.cell_size(min_inner_radius),
            min_inner_radius,
            max_outer_radius,
            obstacles: &self.obstacles,
        };
        search.run(&self.circles)
    }

    fn cell_size(&self, min_inner_radius: f64) -> f64 {
        let domain = self.region.domain;
        let placed = self.placements.len();
        let copies = match &self.region.tiling {
            Some(tiling) => tiling.operations.len() as f64,
            None => 1.0,
        };
        // Thin motifs block few cells, however small those are, so their number is bounded too.
        let uncovered_area = self.region.area * (1.0 - self.area_rule.coverage(placed));
        let cell_budget = CELL_BUDGET_PER_MOTIF * placed as f64 + BASE_CELL_BUDGET / copies;
        let finest = (uncovered_area / cell_budget)
            .sqrt()
            .max(domain.size().max_side() / MAX_CELLS_ACROSS);
        let coarsest = domain.area().sqrt() / MIN_CELLS_ACROSS;
        (CELL_SIZE_PER_RADIUS * min_inner_radius)
            .min(coarsest)
            .max(finest)
    }

    /// Runs trials until the next motif is placed or its work is used up.
    #[inline]
    fn place_next<'c>(
        &mut self,
        ScheduledMotif { motif, area }: ScheduledMotif,
        free_cells: &'c FreeCells,
        trials: &mut Vec<TrialPosition<'c>>,
    ) -> PackOutcome {
        let index = self.placements.len();
        let motif_limit = self.work + MOTIF_WORK_LIMIT + MOTIF_WORK_PER_CELL * free_cells.count();
        let work_limit = motif_limit.min(ATTEMPT_WORK_LIMIT + ATTEMPT_WORK_PER_MOTIF * index);

        let pending = PendingMotif {
            motif,
            area,
            turn: 0.0,
            upright: self.upright_pose(motif, area),
        };
        let inner_radius = pending.upright.inner_radius();

        while self.placements.len() == index {
            let Some(trial) = trials.pop() else {
                if self.work > work_limit {
                    return PackOutcome::Jammed;
                }
                trials.extend(free_cells.draw_trials::<TRIALS_PER_BATCH>(&mut self.random));
                self.work += TRIALS_PER_BATCH;
                continue;
            };
            // This is the hottest loop. It has no early exit, whose branch would be unpredictable.
            let mut is_blocked = false;
            for circles in trial.nearby {
                is_blocked |= circles.surely_overlaps(trial.anchor, inner_radius);
            }
            if !is_blocked {
                self.try_to_place(&pending, trial);
            }
        }
        PackOutcome::Complete
    }

    /// Places a motif at the cheapest that fits of several places, and tells whether it found any.
    /// `cost` is given an upright pose, and refuses a place by returning `None`.
    pub fn place_at_least_cost(
        &mut self,
        ScheduledMotif { motif, area }: ScheduledMotif,
        free_cells: &FreeCells,
        choices: usize,
        cost: impl Fn(&Pose<'_>) -> Option<f64>,
    ) -> bool {
        if free_cells.count() == 0 {
            return false;
        }
        let index = self.placements.len();
        let pending = PendingMotif {
            motif,
            area,
            turn: 0.0,
            upright: self.upright_pose(motif, area),
        };
        let inner_radius = pending.upright.inner_radius();
        let mut candidates = Vec::new();
        for batch in 1..=BATCHES_BEFORE_SKIPPING {
            for trial in free_cells.draw_trials::<TRIALS_PER_BATCH>(&mut self.random) {
                let mut obstacles = trial.nearby.iter().chain(self.recent.near(trial.anchor));
                if !obstacles.any(|circles| circles.surely_overlaps(trial.anchor, inner_radius)) {
                    let motion = Affine::translate(trial.anchor.to_vec2());
                    candidates.extend(cost(&pending.upright.moved(motion)).map(|it| (it, trial)));
                }
            }
            if candidates.len() < choices && batch < BATCHES_BEFORE_SKIPPING {
                continue;
            }
            candidates.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, trial) in candidates.drain(..) {
                self.try_to_place(&pending, trial);
                if self.placements.len() > index {
                    return true;
                }
            }
        }
        false
    }

    /// Places the motif at a trial's point if it fits there.
    fn try_to_place(&mut self, pending: &PendingMotif<'a>, trial: TrialPosition<'_>) {
        let anchor = trial.anchor;
        if !self.region.domain.contains(anchor) {
            return;
        }
        let recent = self.recent.near(anchor);
        let inner_radius = pending.upright.inner_radius();
        if recent
            .clone()
            .any(|circles| circles.surely_overlaps(anchor, inner_radius))
        {
            return;
        }

        let motif = &self.motifs[pending.motif];
        let mut attitude = self.orienter.draw(self.placements.len(), &mut self.random);
        attitude.is_mirrored = attitude.is_mirrored && self.region.may_mirror(motif);
        let mut angle = self.orienter.angle(attitude, anchor);
        if self.orienter.has_flow() {
            // The flow is followed at the centroid, whose place depends on the angle in turn.
            let to_centroid = pending.upright.to_page * motif.centroid;
            for _ in 0..FLOW_ITERATIONS {
                let offset = turning(angle, attitude.is_mirrored) * to_centroid;
                angle = self.orienter.angle(attitude, anchor + offset.to_vec2());
            }
        }
        if pending.turn != 0.0 {
            angle = (angle + pending.turn).rem_euclid(360.0);
        }
        self.work += OUTLINE_TEST_WORK;
        let motion = turning(angle, attitude.is_mirrored).then_translate(anchor.to_vec2());
        let pose = pending.upright.moved(motion);
        // The recent obstacles are few and cheap, and the boundary is among the others.
        if !self.is_clear(&pose, recent) || !self.is_clear(&pose, trial.nearby.iter()) {
            return;
        }

        if let Some(tiling) = &self.region.tiling {
            self.try_to_place_with_images(pending, pose, angle, tiling);
        } else {
            self.add_obstacle(pose);
            self.placements.push(MotifPlacement {
                motif: pending.motif,
                area: pending.area,
                angle,
                to_page: pose.to_page,
                stabiliser: None,
            });
        }
    }

    /// Places a motif that is clear of all others, unless its own images are in the way.
    fn try_to_place_with_images(
        &mut self,
        pending: &PendingMotif<'a>,
        trial_pose: Pose<'a>,
        mut angle: f64,
        tiling: &Tiling,
    ) {
        self.work += tiling.operations.len();
        let motif = &self.motifs[pending.motif];
        let Some(resolved) = self_overlap::resolve(trial_pose, motif, tiling, self.region) else {
            return;
        };
        let pose = resolved.pose;
        if pose.to_page != trial_pose.to_page {
            // Centring has moved the motif, so the trial's list of neighbours no longer holds.
            self.work += self.circles.len() / OBSTACLES_SCANNED_PER_TRIAL;
            if !self.is_clear(&pose, self.circles.iter()) {
                return;
            }
            angle = angle_of(pose.to_page);
        }

        let margin = IMAGE_MARGIN_RADII * self.recent.max_motif_radius;
        let window = self.region.domain.inset(margin);
        for image in tiling.images(&tiling.operations, pose.anchor(), window) {
            self.add_obstacle(pose.moved(image));
        }
        self.placements.push(MotifPlacement {
            motif: pending.motif,
            area: pending.area,
            angle,
            to_page: pose.to_page,
            stabiliser: resolved.stabiliser,
        });
    }

    fn is_clear<'c>(
        &self,
        pose: &Pose<'_>,
        mut candidates: impl Iterator<Item = &'c ObstacleCircles>,
    ) -> bool {
        let anchor = pose.anchor();
        let outer_radius = pose.outer_radius();
        !candidates.any(|circles| {
            circles.may_overlap(anchor, outer_radius)
                && self.obstacles[circles.obstacle as usize].collides(pose)
        })
    }

    fn add_obstacle(&mut self, pose: Pose<'a>) {
        let circles = ObstacleCircles::new(&pose, self.obstacles.len());
        self.obstacles.push(pose);
        self.circles.push(circles);
        self.recent.insert(circles);
    }
}
