//! Which motif takes each of the area rule's sizes.
//!
//! Motifs take the sizes in turn, unless one has `across`, `weight` or `count`. Then each size goes
//! to the motif, among those that allow it, that is furthest behind its weight. A size that no motif
//! allows is skipped.

use super::area_rule::AreaRule;
use super::motif::Motif;
use super::settings::{FillSettings, MAX_COUNT};
use crate::error::{Error, Result};

/// The sizes that are skipped are limited too, so that a range far down the rule cannot hang.
const MAX_SIZES: usize = 10 * MAX_COUNT;

/// One motif that is to be placed.
#[derive(Clone, Copy)]
pub(super) struct ScheduledMotif {
    pub motif: usize,
    pub area: f64,
}

/// The motifs of a fill, from the largest down.
pub(super) enum MotifSchedule {
    InTurn {
        area_rule: AreaRule,
        motifs: usize,
        count: usize,
    },
    Listed(Vec<ScheduledMotif>),
}

impl MotifSchedule {
    pub fn count(&self) -> usize {
        match self {
            Self::InTurn { count, .. } => *count,
            Self::Listed(list) => list.len(),
        }
    }

    #[inline]
    pub fn get(&self, index: usize) -> ScheduledMotif {
        match self {
            Self::InTurn {
                area_rule, motifs, ..
            } => ScheduledMotif {
                motif: index % motifs,
                area: area_rule.area(index),
            },
            Self::Listed(list) => list[index],
        }
    }

    /// Deals the sizes by the motifs' own keys, until the recipe's stop or `min_area` is reached.
    pub fn by_motifs(
        settings: &FillSettings,
        motifs: &[Motif],
        area_rule: &AreaRule,
        region_area: f64,
        min_area: f64,
    ) -> Result<Self> {
        let mut shares = Vec::new();
        for (keys, motif) in settings.motifs.iter().zip(motifs) {
            shares.push(MotifShare {
                least_area: motif
                    .areas
                    .as_ref()
                    .map_or(min_area, |areas| *areas.start()),
                greatest_area: motif.areas.as_ref().map_or(f64::MAX, |areas| *areas.end()),
                weight: keys.weight(),
                left: keys.count.unwrap_or(usize::MAX),
                credit: 0.0,
            });
        }
        let floor = if settings.min_size.is_some() {
            min_area
        } else {
            0.0
        };
        let mut list = Vec::new();
        let mut covered = 0.0;
        for index in 0..MAX_SIZES {
            let area = area_rule.area(index);
            let is_done = settings.count.is_some_and(|count| list.len() >= count)
                || settings
                    .coverage
                    .is_some_and(|share| covered >= share * region_area)
                || area < floor
                || shares
                    .iter()
                    .all(|share| share.left == 0 || area < share.least_area);
            if is_done {
                return Self::listed(list);
            }
            if list.len() == MAX_COUNT {
                break;
            }
            if let Some(motif) = deal(area, &mut shares) {
                list.push(ScheduledMotif { motif, area });
                covered += area;
            }
        }
        Err(
            Error::input("the motifs' sizes lie too far down the area rule")
                .with_help("raise the least `across`, or stop sooner with `count`")
                .under("motifs"),
        )
    }

    fn listed(list: Vec<ScheduledMotif>) -> Result<Self> {
        if list.is_empty() {
            return Err(
                Error::input("the area rule gives no size that a motif's `across` allows")
                    .with_help("widen `across`, or write `arrangement = \"even\"`")
                    .under("motifs"),
            );
        }
        Ok(Self::Listed(list))
    }
}

struct MotifShare {
    least_area: f64,
    greatest_area: f64,
    weight: f64,
    /// How many more may be placed.
    left: usize,
    /// How many turns the motif is owed.
    credit: f64,
}

/// Picks the motif for one size, by a smooth weighted round robin among those that allow it.
fn deal(area: f64, shares: &mut [MotifShare]) -> Option<usize> {
    let allows =
        |it: &MotifShare| it.left > 0 && (it.least_area..=it.greatest_area).contains(&area);
    let total_weight: f64 = shares
        .iter()
        .filter(|it| allows(it))
        .map(|it| it.weight)
        .sum();
    let mut chosen = None;
    let mut most_credit = f64::MIN;
    for (index, share) in shares.iter_mut().enumerate() {
        if allows(share) {
            share.credit += share.weight / total_weight;
            if share.credit > most_credit {
                most_credit = share.credit;
                chosen = Some(index);
            }
        }
    }
    let share = &mut shares[chosen?];
    share.credit -= 1.0;
    share.left -= 1;
    chosen
}
