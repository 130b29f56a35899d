//! The even arrangement: a toss in which each motif has its own sizes, and the gaps are alike.
//!
//! The motifs that have a count are spread out first (`counted`). Then all are relaxed: each in turn
//! moves to where it is least crowded (`crowding`), and grows if the gap allows (`mover`). Fillers
//! close the holes (`fillers`), and relaxing and filling are repeated. Every move is tested exactly,
//! so the gap holds throughout. Each step looks only at a motif's neighbours (`scene`), so the work
//! grows in proportion to the area. The result is a good arrangement, not the densest.

mod counted;
mod crowding;
mod fillers;
mod kind;
mod mover;
mod scene;

use fillers::FillerLimits;
use kind::MotifKind;
use kurbo::Point;
use mover::MotifMover;
use scene::{MovableMotif, PlacedMotifs};

use super::marks;
use super::motif::Motif;
use super::packer::{MotifPlacement, Packing};
use super::pose::Pose;
use super::region::FillRegion;
use super::rotation::MotifOrienter;
use super::settings::FillSettings;
use super::vacancies::EdgeVacancy;
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::random::Random;
use crate::source::SourceContext;

/// The fillers are relaxed with the rest, and the holes closed again, this many times.
const FILLER_ROUNDS: usize = 2;
/// A motif grows by at least this factor in a sweep, if it has room.
const LEAST_GROWTH: f64 = 1.04;
/// Further motifs along an edge are relaxed for this many sweeps, which keeps them near it.
const EDGE_SWEEPS: usize = 4;

pub(super) fn pack(
    settings: &FillSettings,
    motifs: &[Motif],
    region: &FillRegion<'_>,
    context: SourceContext<'_>,
) -> Result<Packing> {
    let monitor = context.monitor;
    let kinds = kind::choose(settings, motifs, region, context)?;
    let orienter = MotifOrienter::new(&settings.rotation, settings.mirror, context.frame)?;
    let mut mover = MotifMover::new(
        PlacedMotifs::new(region, &kinds),
        orienter,
        Random::new(context.seed, 0),
    );
    let sweeps = settings.sweeps();
    let most_motifs = (settings.count).map_or(usize::MAX, |it| it.div_ceil(kinds[0].copies));
    monitor.stage("tossing", 2 + FILLER_ROUNDS)?;

    counted::place(&kinds, &mut mover, monitor)?;
    relax(&mut mover, sweeps, monitor)?;
    monitor.advance(1)?;

    let fillers: Vec<&MotifKind<'_>> = kinds
        .iter()
        .filter(|it| it.quantity.count().is_none())
        .collect();
    if !fillers.is_empty() {
        let limits = FillerLimits {
            count: most_motifs,
            counted_area: 0.0,
        };
        let places = fillers::grid_of_places(&fillers, region.domain, &mut mover);
        fillers::add(&fillers, &places, limits, &mut mover, monitor)?;
        monitor.advance(1)?;
        for _ in 0..FILLER_ROUNDS.min(sweeps / 2) {
            relax(&mut mover, sweeps / 2, monitor)?;
            fillers::add(&fillers, &places, limits, &mut mover, monitor)?;
            monitor.advance(1)?;
        }
    }

    let placements = largest_first(mover.scene.bodies);
    report_missing_motifs(&placements, motifs.len(), most_motifs, monitor)?;
    marks::check_memory_of(&placements, motifs, region, context.detail)?;
    Ok(Packing {
        area_rule: None,
        picture_inks: Vec::new(),
        count: placements.len(),
        placements,
    })
}

/// Fills the room that a wallpaper's dropped copies leave along an edge, with motifs of all kinds.
/// `kinds_region` is the wallpaper's own region, from which sizes were chosen.
pub(super) fn fill_vacancies<'a>(
    settings: &FillSettings,
    motifs: &'a [Motif],
    kinds_region: &FillRegion<'_>,
    edge: EdgeRoom<'a>,
    context: SourceContext<'_>,
) -> Result<Vec<MotifPlacement>> {
    let monitor = context.monitor;
    let kinds = kind::choose(settings, motifs, kinds_region, context)?;
    let mut scene = PlacedMotifs::new(edge.region, &kinds);
    for pose in edge.obstacles {
        scene.add_fixed(pose);
    }
    let orienter = MotifOrienter::new(&settings.rotation, settings.mirror, context.frame)?;
    let mut mover = MotifMover::new(scene, orienter, edge.random);
    let mut places: Vec<Point> = Vec::new();
    for vacancy in &edge.vacancies {
        places.extend(vacancy.places(&mut mover.random));
    }
    let mut limits = FillerLimits {
        count: kind::MAX_MOTIFS,
        counted_area: edge.vacancies.iter().map(EdgeVacancy::own_area).sum(),
    };
    let kinds: Vec<&MotifKind<'_>> = kinds.iter().collect();
    fillers::add(&kinds, &places, limits, &mut mover, monitor)?;
    relax(&mut mover, EDGE_SWEEPS.min(settings.sweeps()), monitor)?;
    let areas = mover.scene.bodies.iter().map(|it| it.scale * it.scale);
    limits.counted_area -= areas.sum::<f64>();
    fillers::add(&kinds, &places, limits, &mut mover, monitor)?;
    Ok(largest_first(mover.scene.bodies))
}

/// What is left along an edge when a wallpaper's copies that cross it are dropped.
pub(super) struct EdgeRoom<'a> {
    pub region: &'a FillRegion<'a>,
    pub obstacles: Vec<Pose<'a>>,
    pub vacancies: Vec<EdgeVacancy>,
    pub random: Random,
}

/// Returns the scale at which a motif stops growing. Those with a count have room, and would all
/// end alike, so their limits are spread over the range, more of them near its top.
fn final_scale(kind: &MotifKind<'_>, index: usize) -> f64 {
    if kind.quantity.count().is_none() {
        return kind.greatest_scale;
    }
    // Steps of the golden ratio spread any run of indices evenly.
    let share = (index as f64 * std::f64::consts::GOLDEN_RATIO).fract();
    kind.greatest_scale - share * share * (kind.greatest_scale - kind.least_scale)
}

fn relax(mover: &mut MotifMover<'_>, sweeps: usize, monitor: &Monitor<'_>) -> Result<()> {
    // However few the sweeps are, a motif with room can pass through its whole range.
    let target = |index: usize, body: &MovableMotif<'_>| {
        let kind = body.kind;
        let growth = libm::pow(kind.greatest_scale / kind.least_scale, 1.0 / sweeps as f64);
        (body.scale * growth.max(LEAST_GROWTH)).min(final_scale(kind, index))
    };
    for _ in 0..sweeps {
        mover.sweep(target, monitor)?;
    }
    Ok(())
}

fn largest_first(bodies: Vec<MovableMotif<'_>>) -> Vec<MotifPlacement> {
    let mut placements = Vec::new();
    for body in bodies {
        placements.push(MotifPlacement {
            motif: body.kind.index,
            area: body.scale * body.scale,
            angle: body.angle.rem_euclid(360.0),
            to_page: body.pose.to_page,
            stabiliser: body.stabiliser,
        });
    }
    placements.sort_by(|a, b| b.area.total_cmp(&a.area));
    placements
}

fn report_missing_motifs(
    placements: &[MotifPlacement],
    kinds: usize,
    most_motifs: usize,
    monitor: &Monitor<'_>,
) -> Result<()> {
    if placements.is_empty() {
        return Err(Error::input("there is no room for even one motif")
            .with_help("lower the least `across` or the `gap`, or enlarge the page or the cell")
            .under("motifs"));
    }
    let mut is_placed = vec![false; kinds];
    for placement in placements {
        is_placed[placement.motif] = true;
    }
    for index in (0..kinds).filter(|&index| !is_placed[index]) {
        monitor.warn(if placements.len() >= most_motifs {
            format!("`fill.count` is reached before `fill.motifs.{index}` is used")
        } else {
            format!(
                "no room is left for `fill.motifs.{index}`; give it a `count`, or a smaller `across`"
            )
        });
    }
    Ok(())
}
