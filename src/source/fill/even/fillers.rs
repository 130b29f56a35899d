//! Closes the holes with fillers, the widest hole and the largest size first.
//!
//! Holes are found by measuring the room at the points of a grid. Sizes fall in steps. At each, every
//! point that has room for a filler's thickest part is tried, unless a try nearby has just failed.

use kurbo::{Point, Rect};
use rustc_hash::FxHashSet;

use super::kind::MotifKind;
use super::mover::MotifMover;
use crate::error::Result;
use crate::monitor::Monitor;

/// The grid's points are this share of the smallest filler's radius and gap apart.
const PROBE_SPACING: f64 = 0.3;
/// Each size is this share of the one before, in diameter.
const SIZE_STEP: f64 = 0.84;
/// A point is tried if it has this share of the room that the filler's thickest part needs.
const LEAST_ROOM: f64 = 0.7;
/// A failure rules out the other points in a square of this many of the filler's radii.
const FAILURE_SIDE: f64 = 0.7;

/// A point at which a filler may be tried.
struct FillerSite {
    place: Point,
    room: f64,
}

/// The limits on what is added.
#[derive(Clone, Copy)]
pub(super) struct FillerLimits {
    /// The scene may hold this many motifs.
    pub count: usize,
    /// The motifs that are not fillers themselves may add this much area.
    pub counted_area: f64,
}

fn diameter(kind: &MotifKind<'_>, scale: f64) -> f64 {
    scale * kind.motif.diameter()
}

/// Returns the points of a grid over the domain, fine enough for these fillers.
pub(super) fn grid_of_places(
    kinds: &[&MotifKind<'_>],
    domain: Rect,
    mover: &mut MotifMover<'_>,
) -> Vec<Point> {
    let sizes = kinds.iter().map(|kind| diameter(kind, kind.least_scale));
    let radius = sizes.fold(domain.size().max_side(), f64::min) / 2.0;
    let spacing = PROBE_SPACING * (radius + mover.scene.region.gap / 2.0);
    let columns = (domain.width() / spacing).ceil() as usize;
    let rows = (domain.height() / spacing).ceil() as usize;
    let mut places = Vec::new();
    for row in 0..rows {
        for column in 0..columns {
            let middle = domain.origin()
                + (
                    (column as f64 + 0.5) * spacing,
                    (row as f64 + 0.5) * spacing,
                );
            places.push(middle + mover.jitter() * spacing / 4.0);
        }
    }
    // Where the room is the same, as on a bare page, the order is then random.
    for index in 1..places.len() {
        places.swap(index, mover.random.below(index + 1));
    }
    places
}

/// Adds fillers at those of the places that have room.
pub(super) fn add<'a>(
    kinds: &[&'a MotifKind<'a>],
    places: &[Point],
    mut limits: FillerLimits,
    mover: &mut MotifMover<'a>,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let largest = kinds
        .iter()
        .map(|kind| diameter(kind, kind.greatest_scale))
        .fold(0.0, f64::max);
    let mut probes: Vec<FillerSite> = Vec::new();
    for &place in places {
        let room = mover.scene.room_at(place, largest / 2.0);
        if room > 0.0 {
            probes.push(FillerSite { place, room });
        }
    }
    let mut placed = vec![0; kinds.len()];
    for body in &mover.scene.bodies {
        if let Some(slot) = kinds.iter().position(|kind| kind.index == body.kind.index) {
            placed[slot] += 1;
        }
    }

    for step in size_steps(kinds) {
        probes.retain(|probe| probe.room > 0.0);
        probes.sort_by(|a, b| b.room.total_cmp(&a.room));
        let least_need = step
            .iter()
            .map(|it| it.need(kinds))
            .fold(f64::MAX, f64::min);
        let mut failed = FxHashSet::default();
        for probe in probes
            .iter_mut()
            .take_while(|probe| probe.room >= least_need)
        {
            if mover.scene.bodies.len() >= limits.count {
                return Ok(());
            }
            probe.room = mover.scene.room_at(probe.place, probe.room);
            // The filler that is furthest behind its weight has the first try.
            let behind = |it: &&SizedFiller| f64::from(placed[it.slot] + 1) / kinds[it.slot].weight;
            let mut fitting: Vec<&SizedFiller> = step
                .iter()
                .filter(|it| it.need(kinds) <= probe.room)
                .collect();
            fitting.sort_by(|a, b| behind(a).total_cmp(&behind(b)));
            for filler in fitting {
                let kind = kinds[filler.slot];
                let is_counted = kind.quantity.count().is_some();
                let side = FAILURE_SIDE * kind.radius * filler.scale;
                let square = [probe.place.x, probe.place.y].map(|at| (at / side).floor() as i32);
                if (is_counted && limits.counted_area <= 0.0)
                    || failed.contains(&(filler.slot, square))
                {
                    continue;
                }
                monitor.check_cancelled()?;
                let Some(body) = mover.seat(kind, probe.place, filler.scale) else {
                    failed.insert((filler.slot, square));
                    continue;
                };
                mover.scene.add(body);
                placed[filler.slot] += 1;
                if is_counted {
                    limits.counted_area -= filler.scale * filler.scale;
                }
                break;
            }
        }
    }
    Ok(())
}

/// One of the fillers at one size.
struct SizedFiller {
    /// Its place among the fillers.
    slot: usize,
    scale: f64,
}

impl SizedFiller {
    /// Returns the room under which a point is not worth a try.
    fn need(&self, kinds: &[&MotifKind<'_>]) -> f64 {
        LEAST_ROOM * kinds[self.slot].motif.collider.inner_radius() * self.scale
    }
}

/// Lists the fillers at each size, from the largest. Each starts a step under its greatest size, to
/// have room to grow, and ends at exactly its least.
fn size_steps(kinds: &[&MotifKind<'_>]) -> Vec<Vec<SizedFiller>> {
    let greatest = |kind: &MotifKind<'_>| diameter(kind, kind.greatest_scale);
    let mut size = kinds.iter().map(|kind| greatest(kind)).fold(0.0, f64::max);
    let mut is_done = vec![false; kinds.len()];
    let mut steps = Vec::new();
    while is_done.contains(&false) {
        size *= SIZE_STEP;
        let mut step = Vec::new();
        for (slot, kind) in kinds.iter().enumerate() {
            if !is_done[slot] && size < greatest(kind) {
                let scale = (size / kind.motif.diameter()).max(kind.least_scale);
                is_done[slot] = scale == kind.least_scale;
                step.push(SizedFiller { slot, scale });
            }
        }
        if !step.is_empty() {
            steps.push(step);
        }
    }
    steps
}
