//! Chooses the sizes and the count, and starts a fill again when it jams.

use std::f64::consts::PI;

use super::marks;
use super::motif::Motif;
use super::packer::{Packer, Placement};
use super::settings::{FillSettings, MAX_COUNT};
use super::site::Site;
use super::sizes::Sizes;
use crate::error::{Error, Result};
use crate::random::Random;
use crate::source::SourceContext;
use crate::text::{counted, grouped};

/// The most attempts, and the most work on those that fail, with sizes that are given.
const PATIENCE: [usize; 2] = [400, 40_000_000];
/// Sizes that we chose are eased this many times, each after a share of the patience.
const EASINGS: usize = 8;
const EASE: f64 = 0.75;
/// A jam before this motif means that the first ones are too large.
const EARLY: usize = 20;

pub(super) fn pack(
    settings: &FillSettings,
    motifs: &[Motif],
    site: &Site,
    context: SourceContext<'_>,
) -> Result<(Sizes, Vec<Placement>)> {
    let chosen = settings.exponent.given().is_none() || settings.offset.given().is_none();
    let easings = if chosen { EASINGS } else { 1 };
    let open_ended = (settings.count, settings.coverage, settings.min_size) == (None, None, None);
    let (mut sizes, mut attempts) = (chosen_sizes(settings, motifs, site, 0), 0);
    for easing in 1.. {
        let count = count(settings, motifs, &sizes, context.detail)?;
        marks::check_weight(count, motifs, site, &sizes, context.detail)?;
        let (mut work, mut best) = (0, Vec::new());
        for _ in 0..PATIENCE[0] / easings {
            context.monitor.stage("filling", count);
            let mut packer = Packer::new(
                settings,
                motifs,
                site,
                sizes,
                Random::new(context.seed, attempts),
            );
            if packer.run(count, context.monitor) {
                return Ok((sizes, packer.placements));
            }
            (attempts, work) = (attempts + 1, work + packer.work);
            best = std::cmp::max_by_key(best, packer.placements, Vec::len);
            // A gap takes room that the area rule counts on, so such a fill has an end of its own.
            if open_ended && settings.gap.0 > 0.0 && best.len() >= EARLY {
                context.monitor.warn(format!(
                    "the gap leaves no room after {}",
                    counted(best.len(), "motif")
                ));
                return Ok((sizes, best));
            }
            if work > PATIENCE[1] / easings {
                break;
            }
        }
        if easing == easings {
            return Err(jam(best.len(), count, attempts, settings, &sizes));
        }
        sizes = chosen_sizes(settings, motifs, site, easing);
    }
    unreachable!("the last easing returns")
}

fn exponent_of(excess: f64) -> f64 {
    (100.0 + 100.0 * excess).round().max(101.0) / 100.0
}

/// Sparse motifs need a lower exponent, and the first one must leave room for the second. Each easing asks for less.
fn chosen_sizes(settings: &FillSettings, motifs: &[Motif], site: &Site, easings: usize) -> Sizes {
    let (solidity, ease) = (
        motifs.iter().map(Motif::solidity).fold(1.0, f64::min),
        libm::pow(EASE, easings as f64),
    );
    let exponent = settings.exponent.given().unwrap_or(exponent_of(
        (0.3 * solidity.sqrt()).min(0.42 * solidity) * ease,
    ));
    let largest = solidity * (0.15 * site.area).min(PI * (0.95 * site.clearance).powi(2));
    let largest = largest
        * if settings.exponent.given().is_some() {
            ease * ease
        } else {
            ease
        };
    let offsets = std::iter::successors(Some(2f64), |offset| {
        (*offset < 1e6).then(|| (offset * 1.25).ceil())
    });
    let offset = || {
        offsets
            .into_iter()
            .find(|&offset| Sizes::new(exponent, offset, site.area).area(0) <= largest)
    };
    Sizes::new(
        exponent,
        settings.offset.given().or_else(offset).unwrap_or(1e6),
        site.area,
    )
}

/// How many to place: up to the first stop that is given, or else while the motif is thicker than `detail`.
fn count(settings: &FillSettings, motifs: &[Motif], sizes: &Sizes, detail: f64) -> Result<usize> {
    let least_area = match settings.min_size {
        Some(size) => PI / 4.0 * size.0 * size.0,
        None if settings.count.is_some() || settings.coverage.is_some() => 0.0,
        None => {
            let thickness = motifs
                .iter()
                .map(|motif| 2.0 * motif.body.inner())
                .fold(0.0, f64::max);
            (detail.max(settings.gap.0) / thickness).powi(2)
        }
    };
    let stops = |count: usize| {
        settings.count.is_some_and(|most| count >= most)
            || settings
                .coverage
                .is_some_and(|coverage| sizes.coverage(count) >= coverage)
            || sizes.area(count) < least_area
    };
    let key = if settings.coverage.is_some() {
        "coverage"
    } else {
        "min_size"
    };
    if stops(0) {
        let error = Error::input("even the first motif is smaller than the smallest size");
        return Err(error
            .with_help("lower `min_size`, `detail`, `gap` or `offset`")
            .under(key));
    }
    if !stops(MAX_COUNT) {
        let (limit, reached) = (
            grouped(MAX_COUNT),
            (sizes.coverage(MAX_COUNT) * 100.0).floor() / 100.0,
        );
        return Err(Error::input(format!(
            "this takes more than the limit of {limit} motifs, which cover {reached}"
        ))
        .with_help("raise `exponent`, or stop sooner with `count`, `coverage` or `min_size`")
        .under(key));
    }
    let (mut low, mut high) = (0, MAX_COUNT);
    while high - low > 1 {
        let middle = low.midpoint(high);
        if stops(middle) {
            high = middle
        } else {
            low = middle
        }
    }
    Ok(high)
}

fn jam(
    placed: usize,
    count: usize,
    attempts: u64,
    settings: &FillSettings,
    sizes: &Sizes,
) -> Error {
    let (exponent, offset) = (
        exponent_of((sizes.exponent - 1.0) * EASE),
        (sizes.offset * 2.0).ceil(),
    );
    let (at, of, tries) = (
        grouped(placed + 1),
        grouped(count),
        counted(attempts as usize, "attempt"),
    );
    let mut help = match placed < EARLY {
        true => format!(
            "the first motifs are too large: try `offset = {offset}` or `exponent = {exponent}`"
        ),
        false => {
            format!(
                "try `exponent = {exponent}` or `offset = {offset}`, or stop at `count = {}`",
                placed * 9 / 10
            )
        }
    };
    if settings.gap.0 > 0.0 {
        help += ", or a smaller `gap`";
    }
    Error::input(format!(
        "the fill jammed at motif {at} of {of}, in the best of {tries}"
    ))
    .with_help(help)
    .under("exponent")
}
