//! Places the motifs that have a count, each far from the others of its kind.
//!
//! Each takes the best of many random places, as in Mitchell's best-candidate sampling. One that
//! does not fit there is seated smaller, and grows to its least size as its neighbours give way.
//! That fits far more than placing at full size could. What is still too small when growth stalls
//! is taken out.

use kurbo::Point;
use rustc_hash::FxHashMap;

use super::kind::{MAX_MOTIFS, MotifKind, MotifQuantity};
use super::mover::MotifMover;
use super::scene::MovableMotif;
use crate::error::{Error, Result};
use crate::geometry::distance;
use crate::monitor::Monitor;
use crate::text::grouped;

/// A motif compares this many random places, and tries to sit at this many of the best.
const CANDIDATES: usize = 250;
const SEATS: usize = 3;
/// Room counts this many times as much as distance from the same kind.
const WEIGHT_OF_ROOM: f64 = 2.0;
/// A motif that does not fit shrinks by this factor at a time, down to this share of its least size.
const SHRINKING: f64 = 0.8;
const LEAST_SHARE: f64 = 0.25;
/// An undersized motif grows by up to this factor in a sweep.
const GROWTH: f64 = 1.07;
/// Growth has stalled if this many sweeps make up less than this share of what is missing.
const SWEEPS_PER_ROUND: usize = 6;
const MIN_PROGRESS: f64 = 0.04;
/// After a stall, the smallest motifs are seated anew. After this many, they are taken out instead.
const RESEATINGS: usize = 5;
const MAX_ROUNDS: usize = 40;

pub(super) fn place<'a>(
    kinds: &'a [MotifKind<'a>],
    mover: &mut MotifMover<'a>,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let mut largest_first: Vec<&MotifKind<'_>> = kinds.iter().collect();
    let size = |kind: &MotifKind<'_>| kind.least_scale * kind.radius;
    largest_first.sort_by(|a, b| size(b).total_cmp(&size(a)));
    let mut free_area = mover.scene.region.area;
    for kind in largest_first {
        let Some(count) = kind.quantity.count() else {
            continue;
        };
        // More than this cannot fit, and would only crowd out those that can.
        let area = kind.least_scale * kind.least_scale;
        let count = count.min((free_area / area) as usize + 1);
        free_area -= count as f64 * area;
        let mut spread = KindSpread::new(mover.scene.region.area, count);
        for _ in 0..count {
            monitor.check_cancelled()?;
            let Some(body) = seat_at_best_place(kind, &spread, mover) else {
                break;
            };
            for image in mover.scene.images_of(body.centroid(), spread.spacing) {
                spread.insert(image);
            }
            mover.scene.add(body);
        }
    }
    grow_to_least_sizes(mover, monitor)?;
    check_counts(kinds, &mover.scene.bodies)
}

/// The places of one kind's motifs, in a grid for finding the nearest.
struct KindSpread {
    /// They would be this far apart in a square grid.
    spacing: f64,
    cells: FxHashMap<[i32; 2], Vec<Point>>,
}

impl KindSpread {
    fn new(area: f64, count: usize) -> Self {
        Self {
            spacing: (area / count as f64).sqrt(),
            cells: FxHashMap::default(),
        }
    }

    fn cell_of(&self, point: Point) -> [i32; 2] {
        [point.x, point.y].map(|at| (at / self.spacing).floor() as i32)
    }

    fn insert(&mut self, point: Point) {
        self.cells
            .entry(self.cell_of(point))
            .or_default()
            .push(point);
    }

    /// Returns the distance to the nearest, up to the spacing.
    fn distance(&self, point: Point) -> f64 {
        let [column, row] = self.cell_of(point);
        let mut nearest = self.spacing;
        for row in row - 1..=row + 1 {
            for column in column - 1..=column + 1 {
                for &other in self.cells.get(&[column, row]).into_iter().flatten() {
                    nearest = nearest.min(distance(point, other));
                }
            }
        }
        nearest
    }
}

fn seat_at_best_place<'a>(
    kind: &'a MotifKind<'a>,
    spread: &KindSpread,
    mover: &mut MotifMover<'a>,
) -> Option<MovableMotif<'a>> {
    let region = mover.scene.region;
    let radius = kind.radius * kind.least_scale;
    let mut candidates = Vec::new();
    for _ in 0..CANDIDATES {
        let offset = mover.jitter();
        let half_size = region.domain.size() / 2.0;
        let place =
            region.domain.center() + (offset.x * half_size.width, offset.y * half_size.height);
        let mut room = mover.scene.room_at(place, radius);
        if room <= 0.0 {
            continue;
        }
        let mut apart = spread.distance(place);
        if let Some(boundary) = &region.boundary {
            // Without this, the farthest places would all be along the edge.
            apart = apart.min(2.0 * boundary.depth_up_to(place, spread.spacing));
        }
        for image in mover.scene.images_of(place, 2.0 * radius) {
            if distance(image, place) > 1e-6 {
                apart = apart.min(distance(image, place));
                room = room.min(distance(image, place) / 2.0);
            }
        }
        candidates.push((
            WEIGHT_OF_ROOM * room / radius + apart / spread.spacing,
            place,
        ));
    }
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut scale = kind.least_scale;
    while scale > LEAST_SHARE * kind.least_scale {
        for &(_, place) in candidates.iter().take(SEATS) {
            if let Some(body) = mover.seat(kind, place, scale) {
                return Some(body);
            }
        }
        scale *= SHRINKING;
    }
    None
}

/// Returns the share of its least size that a motif lacks.
fn shortfall(body: &MovableMotif<'_>) -> f64 {
    (1.0 - body.scale / body.kind.least_scale).max(0.0)
}

fn grow_to_least_sizes(mover: &mut MotifMover<'_>, monitor: &Monitor<'_>) -> Result<()> {
    let missing = |mover: &MotifMover<'_>| mover.scene.bodies.iter().map(shortfall).sum::<f64>();
    let target = |_, body: &MovableMotif<'_>| (GROWTH * body.scale).min(body.kind.least_scale);
    let mut stalls = 0;
    for _ in 0..MAX_ROUNDS {
        let before = missing(mover);
        for _ in 0..SWEEPS_PER_ROUND {
            if !mover.scene.bodies.iter().any(MovableMotif::is_undersized) {
                return Ok(());
            }
            mover.sweep(target, monitor)?;
        }
        if missing(mover) > (1.0 - MIN_PROGRESS) * before {
            stalls += 1;
            for body in remove_most_undersized(mover, 3) {
                // With so fine a spacing, room alone decides the new place.
                let spread = KindSpread::new(mover.scene.region.area, MAX_MOTIFS);
                if stalls <= RESEATINGS
                    && let Some(seated) = seat_at_best_place(body.kind, &spread, mover)
                {
                    mover.scene.add(seated);
                }
            }
        }
    }
    remove_most_undersized(mover, 1);
    Ok(())
}

/// Takes out one in `one_in` of the undersized motifs, those that lack most.
fn remove_most_undersized<'a>(mover: &mut MotifMover<'a>, one_in: usize) -> Vec<MovableMotif<'a>> {
    let bodies = &mover.scene.bodies;
    let mut indices: Vec<usize> = (0..bodies.len())
        .filter(|&it| bodies[it].is_undersized())
        .collect();
    indices.sort_by(|&a, &b| shortfall(&bodies[b]).total_cmp(&shortfall(&bodies[a])));
    indices.truncate(indices.len().div_ceil(one_in));
    // A removal moves the last body, so the later indices go first.
    indices.sort_unstable_by(|a, b| b.cmp(a));
    let removed = indices.iter().map(|&index| bodies[index].clone()).collect();
    for index in indices {
        mover.scene.remove(index);
    }
    removed
}

fn check_counts(kinds: &[MotifKind<'_>], bodies: &[MovableMotif<'_>]) -> Result<()> {
    let mut placed = vec![0; kinds.len()];
    for body in bodies {
        placed[body.kind.index] += 1;
    }
    let mut shortages = Vec::new();
    let mut first_short = None;
    for (kind, placed) in kinds.iter().zip(placed) {
        if let MotifQuantity::Exactly(count) = kind.quantity
            && placed < count
        {
            let placed = grouped(placed * kind.copies);
            let count = grouped(count * kind.copies);
            shortages.push(format!("{placed} of the {count} of motif {}", kind.index));
            first_short.get_or_insert(kind.index);
        }
    }
    let Some(index) = first_short else {
        return Ok(());
    };
    Err(Error::input(format!(
        "there is room for only {}",
        shortages.join(", and ")
    ))
    .with_help("lower a `count`, the least `across` or the `gap`, or enlarge the page or the cell")
    .under("count")
    .under(index)
    .under("motifs"))
}
