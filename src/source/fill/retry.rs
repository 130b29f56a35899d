//! Chooses the area rule and the number of motifs, and starts a fill again when it jams.
//!
//! Each attempt has its own random stream. If the recipe leaves the exponent or the offset to us,
//! the attempts are split into rounds, and each round uses an area rule that is easier to pack.

use std::f64::consts::PI;

use super::area_rule::AreaRule;
use super::motif::Motif;
use super::packer::{MotifPlacement, PackAttempt, PackOutcome, Packer, Packing};
use super::region::FillRegion;
use super::rotation::MotifOrienter;
use super::schedule::MotifSchedule;
use super::settings::{FillSettings, MAX_COUNT, MAX_OFFSET, MotifSettings};
use super::{curved, marks};
use crate::error::{Error, Result};
use crate::random::Random;
use crate::source::SourceContext;
use crate::text::{counted, grouped};

/// The rounds share these limits on the attempts, and on the work of those that jam.
const MAX_ATTEMPTS: usize = 400;
const MAX_WASTED_WORK: usize = 40_000_000;
const AUTOMATIC_ROUNDS: usize = 8;
/// Each round multiplies the exponent's excess over 1, and the first motif's area, by this.
const EASING_PER_ROUND: f64 = 0.75;
/// A jam before this many motifs means that the first ones are too large.
const EARLY_JAM: usize = 20;

/// The automatic exponent exceeds 1 by this times the square root of the motif's solidity.
const EXCESS_FOR_SOLID_MOTIFS: f64 = 0.3;
/// Where it gives less, this times the solidity is used instead.
const EXCESS_FOR_SPARSE_MOTIFS: f64 = 0.42;
/// The first motif's enclosing circle takes at most these shares of the region's area and inradius.
const FIRST_MOTIF_AREA_SHARE: f64 = 0.15;
const FIRST_MOTIF_RADIUS_SHARE: f64 = 0.95;
/// The search for an offset starts here and grows by this factor.
const FIRST_OFFSET: f64 = 2.0;
const OFFSET_GROWTH: f64 = 1.25;

pub(super) fn pack(
    settings: &FillSettings,
    motifs: &[Motif],
    region: &FillRegion,
    context: SourceContext<'_>,
) -> Result<Packing> {
    let is_automatic = settings.exponent.given().is_none() || settings.offset.given().is_none();
    let rounds = if is_automatic { AUTOMATIC_ROUNDS } else { 1 };
    // A gap takes room that the area rule counts on, so the fill must jam in the end. If the recipe
    // names no other stop, that jam is the stop.
    let has_stop =
        settings.count.is_some() || settings.coverage.is_some() || settings.min_size.is_some();
    let ends_at_jam = !has_stop && region.gap > 0.0;

    let orienter = MotifOrienter::new(&settings.rotation, settings.mirror, context.frame)?;
    let mut attempts = 0;
    let mut round = 0;
    loop {
        let area_rule = choose_area_rule(settings, motifs, region, round);
        let schedule = schedule(settings, motifs, area_rule, region, context.detail)?;
        let count = schedule.count();
        marks::check_memory(
            count,
            |index| schedule.get(index),
            motifs,
            region,
            context.detail,
        )?;

        let mut wasted_work = 0;
        let mut best = Vec::new();
        for _ in 0..MAX_ATTEMPTS / rounds {
            context.monitor.stage("filling", count)?;
            let random = Random::new(context.seed, attempts);
            let orienter = orienter.clone();
            let attempt = if let Some(around) = &region.curved {
                curved::attempt(&schedule, motifs, around, orienter, random, context.monitor)?
            } else {
                let mut packer = Packer::new(orienter, motifs, region, area_rule, random);
                PackAttempt {
                    outcome: packer.run(&schedule, context.monitor)?,
                    placements: packer.placements,
                    work: packer.work,
                }
            };
            if attempt.outcome == PackOutcome::Complete {
                warn_of_short_counts(settings, &attempt.placements, context);
                return Ok(Packing {
                    area_rule: Some(area_rule),
                    picture_inks: Vec::new(),
                    count,
                    placements: attempt.placements,
                });
            }
            attempts += 1;
            wasted_work += attempt.work;
            if attempt.placements.len() >= best.len() {
                best = attempt.placements;
            }
            if ends_at_jam && best.len() >= EARLY_JAM {
                let placed = counted(best.len(), "motif");
                context
                    .monitor
                    .warn(format!("the gap leaves no room after {placed}"));
                return Ok(Packing {
                    area_rule: Some(area_rule),
                    picture_inks: Vec::new(),
                    count: best.len(),
                    placements: best,
                });
            }
            if wasted_work > MAX_WASTED_WORK / rounds {
                break;
            }
        }

        round += 1;
        if round < rounds {
            continue;
        }
        // A gap that the recipe did not ask for should not make it fail.
        if settings.gap.given().is_none() && region.gap > 0.0 && best.len() >= EARLY_JAM {
            context.monitor.warn(format!(
                "the decal's `min_gap` leaves no room after {} of {}",
                grouped(best.len()),
                counted(count, "motif"),
            ));
            return Ok(Packing {
                area_rule: Some(area_rule),
                picture_inks: Vec::new(),
                count: best.len(),
                placements: best,
            });
        }
        return Err(jam_error(best.len(), count, attempts, region, &area_rule));
    }
}

fn schedule(
    settings: &FillSettings,
    motifs: &[Motif],
    area_rule: AreaRule,
    region: &FillRegion,
    detail: f64,
) -> Result<MotifSchedule> {
    let thickness = detail.max(region.gap);
    if settings.motifs.iter().any(MotifSettings::has_own_share) {
        let min_area = min_motif_area(settings, motifs, thickness);
        return MotifSchedule::by_motifs(settings, motifs, &area_rule, region.area, min_area);
    }
    Ok(MotifSchedule::InTurn {
        area_rule,
        motifs: motifs.len(),
        count: motif_count(settings, motifs, &area_rule, thickness)?,
    })
}

/// Under the area rule a motif's `count` is only a limit, since the rule decides the sizes.
pub(super) fn warn_of_short_counts(
    settings: &FillSettings,
    placements: &[MotifPlacement],
    context: SourceContext<'_>,
) {
    for (index, keys) in settings.motifs.iter().enumerate() {
        let Some(count) = keys.count else {
            continue;
        };
        let placed = placements.iter().filter(|it| it.motif == index).count();
        if placed < count {
            context.monitor.warn(format!(
                "the area rule gives `fill.motifs.{index}` only {placed} of its {count}; \
                 `arrangement = \"even\"` keeps to counts"
            ));
        }
    }
}

/// Returns 1 + `excess`, rounded to two decimals and at least 1.01.
fn rounded_exponent(excess: f64) -> f64 {
    (100.0 + 100.0 * excess).round().max(101.0) / 100.0
}

/// Fills in what the recipe leaves open. Sparse motifs need a lower exponent, and the offset must
/// make the first motif small enough to leave room for the second.
fn choose_area_rule(
    settings: &FillSettings,
    motifs: &[Motif],
    region: &FillRegion,
    round: usize,
) -> AreaRule {
    let solidity = motifs.iter().map(Motif::solidity).fold(1.0, f64::min);
    let easing = libm::pow(EASING_PER_ROUND, round as f64);
    let excess =
        (EXCESS_FOR_SOLID_MOTIFS * solidity.sqrt()).min(EXCESS_FOR_SPARSE_MOTIFS * solidity);
    let given_exponent = settings.exponent.given();
    let exponent = given_exponent.unwrap_or(rounded_exponent(excess * easing));

    let offset = settings.offset.given().unwrap_or_else(|| {
        let max_radius = FIRST_MOTIF_RADIUS_SHARE * region.inradius;
        let max_circle_area = (FIRST_MOTIF_AREA_SHARE * region.area).min(PI * max_radius.powi(2));
        // If the exponent is fixed, the offset has to do all the easing.
        let easing = if given_exponent.is_some() {
            easing * easing
        } else {
            easing
        };
        // Sizes that no motif may take would be skipped, and leave their room empty.
        let allowed = motifs
            .iter()
            .map(|it| it.areas.as_ref().map_or(f64::MAX, |areas| *areas.end()));
        let first_area = (solidity * max_circle_area).min(allowed.fold(0.0, f64::max));
        smallest_offset(exponent, region.area, first_area * easing)
    });
    AreaRule::new(exponent, offset, region.area)
}

/// Searches upwards for an offset at which the first motif has at most the given area.
fn smallest_offset(exponent: f64, region_area: f64, max_first_area: f64) -> f64 {
    let mut offset = FIRST_OFFSET;
    loop {
        if AreaRule::new(exponent, offset, region_area).area(0) <= max_first_area {
            return offset;
        }
        if offset >= MAX_OFFSET {
            return MAX_OFFSET;
        }
        offset = (offset * OFFSET_GROWTH).ceil();
    }
}

/// Returns the area below which no motif is placed. If the recipe names no stop, the fill goes on
/// while the motifs are at least `thickness` thick.
fn min_motif_area(settings: &FillSettings, motifs: &[Motif], thickness: f64) -> f64 {
    if settings.min_size.is_none() && (settings.count.is_some() || settings.coverage.is_some()) {
        return 0.0;
    }
    least_useful_area(settings, motifs, thickness)
}

/// Returns the area of a motif of the recipe's `min_size`, or else of one that is `thickness` thick.
pub(super) fn least_useful_area(settings: &FillSettings, motifs: &[Motif], thickness: f64) -> f64 {
    if let Some(diameter) = settings.min_size {
        return PI / 4.0 * diameter.0 * diameter.0;
    }
    let unit_thickness = motifs
        .iter()
        .map(|motif| 2.0 * motif.collider.inner_radius())
        .fold(0.0, f64::max);
    (thickness / unit_thickness).powi(2)
}

/// Returns how many motifs come before the first of the recipe's stops.
fn motif_count(
    settings: &FillSettings,
    motifs: &[Motif],
    area_rule: &AreaRule,
    thickness: f64,
) -> Result<usize> {
    let min_area = min_motif_area(settings, motifs, thickness);
    let stops_at = |count: usize| {
        settings.count.is_some_and(|limit| count >= limit)
            || settings
                .coverage
                .is_some_and(|coverage| area_rule.coverage(count) >= coverage)
            || area_rule.area(count) < min_area
    };

    let key = if settings.coverage.is_some() {
        "coverage"
    } else {
        "min_size"
    };
    if stops_at(0) {
        let error = Error::input("even the first motif is smaller than the smallest size");
        return Err(error
            .with_help("lower `min_size`, `detail`, `gap` or `offset`")
            .under(key));
    }
    if !stops_at(MAX_COUNT) {
        let limit = grouped(MAX_COUNT);
        let reached = (area_rule.coverage(MAX_COUNT) * 100.0).floor() / 100.0;
        return Err(Error::input(format!(
            "this takes more than the limit of {limit} motifs, which cover {reached}"
        ))
        .with_help("raise `exponent`, or stop sooner with `count`, `coverage` or `min_size`")
        .under(key));
    }

    let mut too_few = 0;
    let mut enough = MAX_COUNT;
    while enough - too_few > 1 {
        let middle = too_few.midpoint(enough);
        if stops_at(middle) {
            enough = middle;
        } else {
            too_few = middle;
        }
    }
    Ok(enough)
}

fn jam_error(
    placed: usize,
    count: usize,
    attempts: u64,
    region: &FillRegion,
    area_rule: &AreaRule,
) -> Error {
    let exponent = rounded_exponent((area_rule.exponent - 1.0) * EASING_PER_ROUND);
    let offset = (area_rule.offset * 2.0).ceil();
    let mut help = if placed < EARLY_JAM {
        format!(
            "the first motifs are too large: try `offset = {offset}` or `exponent = {exponent}`"
        )
    } else {
        let fewer = placed * 9 / 10;
        format!("try `exponent = {exponent}` or `offset = {offset}`, or stop at `count = {fewer}`")
    };
    if region.gap > 0.0 {
        help += ", or a smaller `gap`";
    }
    let message = format!(
        "the fill jammed at motif {} of {}, in the best of {}",
        grouped(placed + 1),
        grouped(count),
        counted(attempts as usize, "attempt"),
    );
    Error::input(message).with_help(help).under("exponent")
}
