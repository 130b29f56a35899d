//! Places motifs over a picture, so that large ones lie where it is plain and its edges stay sharp.
//!
//! Sizes fall by the area rule, from a large offset and with a high exponent. Each motif takes the
//! plainest of several places, and a large one refuses a place that lies across an edge. In a
//! halftone it also refuses a place that is darker than it could draw. A motif that finds no place
//! is skipped, so the fill never jams, and its area is made up with more motifs of the later sizes.

use std::f64::consts::PI;

use super::ink_model::InkModel;
use super::shades::InkChooser;
use super::view::PictureView;
use crate::error::{Error, Result};
use crate::random::Random;
use crate::source::SourceContext;
use crate::source::fill::area_rule::AreaRule;
use crate::source::fill::marks;
use crate::source::fill::motif::Motif;
use crate::source::fill::packer::{Packer, Packing};
use crate::source::fill::pose::Pose;
use crate::source::fill::region::FillRegion;
use crate::source::fill::retry::warn_of_short_counts;
use crate::source::fill::rotation::MotifOrienter;
use crate::source::fill::schedule::{MotifSchedule, ScheduledMotif};
use crate::source::fill::settings::{FillSettings, MAX_COUNT, MAX_OFFSET, MotifSettings};
use crate::style::ShapeMode;
use crate::text::{counted, grouped};

const EXPONENT: f64 = 2.5;
const MIN_OFFSET: f64 = 2.0;
/// By default the largest motif has this many times the area of the smallest.
const AREA_RANGE: f64 = 20.0;
/// With these, the largest motif has about this many times its even share of the region.
const LARGEST_SHARE: f64 = 3.3;
/// The default sizes give about this many motifs. Each costs a pen or a laser about half a second.
const PRINTED_COUNT: usize = 9000;
const DRAWN_COUNT: usize = 3600;
/// By default no motif is thinner than this many times `detail`.
const MIN_THICKNESS: f64 = 2.5;
/// A fill that is to reach a count or a coverage may go down to this share of the smallest area.
const FURTHER_AREA_SHARE: f64 = 0.25;

/// The largest motif takes the best of this many places, and the smallest takes the first.
const MAX_CHOICES: f64 = 40.0;
/// The free cells are found anew when the area rule's offset plus the count has grown by this factor.
const EPOCH_GROWTH: f64 = 1.2;
/// A search that fails is dear. For each run of this many, one more size is passed over untried.
const MISSES_PER_SKIP: usize = 4;
const MAX_SKIP: usize = 32;
/// Fewer motifs than this cannot show a picture.
const LEAST_TELLING_COUNT: usize = 600;
/// A motif up to this many times as wide as the smallest may lie anywhere.
const FREE_SIZE: f64 = 1.4;
/// Under a motif of that size the picture may deviate by this much in Oklab, and under larger ones
/// by less, down to what a gentle gradient or the grain of a photograph gives.
const MAX_DEVIATION: f64 = 0.16;
const PLAIN_DEVIATION: f64 = 0.035;
/// The square that stands for a motif is this many times its outer radius across.
const WINDOW_RADII: f64 = 1.9;
/// A motif may lie where this many times its ink would be needed.
const INK_SLACK: f64 = 1.15;

pub(super) struct PictureMotifPlacer<'a> {
    pub settings: &'a FillSettings,
    pub motifs: &'a [Motif],
    pub region: &'a FillRegion<'a>,
    pub context: SourceContext<'a>,
    pub view: &'a PictureView<'a>,
    pub shader: &'a InkChooser,
    pub ink_models: &'a [InkModel],
}

struct PictureFillSizes {
    area_rule: AreaRule,
    /// The fill is planned to end at this area.
    smallest: f64,
}

impl PictureMotifPlacer<'_> {
    pub fn pack(&self) -> Result<Packing> {
        let Self {
            settings,
            motifs,
            region,
            context,
            ..
        } = *self;
        let sizes = self.choose_sizes();
        let area_rule = sizes.area_rule;
        let schedule = self.schedule(&sizes)?;
        let scheduled = schedule.count();
        let nth = |index| schedule.get(index);
        marks::check_memory(scheduled, nth, motifs, region, context.detail)?;

        let orienter = MotifOrienter::new(&settings.rotation, settings.mirror, context.frame)?;
        let random = Random::new(context.seed, 0);
        let mut packer = Packer::new(orienter, motifs, region, area_rule, random);
        let smallest = sizes.smallest.max(schedule.get(scheduled - 1).area);
        self.place(&schedule, smallest, &mut packer)?;

        let placements = packer.placements;
        if placements.is_empty() {
            return Err(Error::input("no motif finds a place in this region")
                .with_help("lower `min_size`, `gap` or `detail`, or make the region larger"));
        }
        warn_of_short_counts(settings, &placements, context);
        let wanted = settings.count.unwrap_or(usize::MAX) / 2;
        if placements.len() < wanted.min(LEAST_TELLING_COUNT) {
            context.monitor.warn(format!(
                "there is room for only {}, which hardly show the picture; use a larger page, \
                 rounder motifs, or a smaller `gap`, `min_size` or `laser.min_web`",
                counted(placements.len(), "motif")
            ));
        }
        Ok(Packing {
            area_rule: Some(area_rule),
            picture_inks: Vec::new(),
            count: placements.len(),
            placements,
        })
    }

    /// Returns the area of a motif that is as thick as the given length, at its thickest.
    fn area_at_thickness(&self, thickness: f64) -> f64 {
        let radii = self.motifs.iter().map(|it| it.collider.inner_radius());
        let scale = thickness / (2.0 * radii.fold(0.0, f64::max));
        scale * scale
    }

    fn choose_sizes(&self) -> PictureFillSizes {
        let settings = self.settings;
        let region = self.region;
        let usual_count = match self.context.style.shapes() {
            ShapeMode::Solid | ShapeMode::Painted => PRINTED_COUNT,
            _ => DRAWN_COUNT,
        };
        let count = settings.count.unwrap_or(usual_count) as f64;
        let solidity = self.motifs.iter().map(Motif::solidity).fold(1.0, f64::min);
        let mut largest = LARGEST_SHARE * solidity.sqrt() * region.area / count;

        let given_smallest = settings.min_size.map(|size| PI / 4.0 * size.0 * size.0);
        let thickness = (MIN_THICKNESS * self.context.detail).max(region.gap);
        let finest = given_smallest.unwrap_or(self.area_at_thickness(thickness));
        // A high count is the user's wish for small motifs, and a gap takes room from each.
        if settings.count.is_none() {
            largest = largest.max(AREA_RANGE / 2.0 * finest);
        }
        let ranges = self.motifs.iter().map(|motif| motif.areas.as_ref());
        if let Some(ranges) = ranges.collect::<Option<Vec<_>>>() {
            largest = ranges.iter().map(|it| *it.end()).fold(0.0, f64::max);
        }

        // From a large offset N, the first motif has nearly the area A (c − 1) / N.
        let exponent = settings.exponent.given().unwrap_or(EXPONENT);
        let offset = (region.area * (exponent - 1.0) / largest).ceil();
        let offset = (settings.offset.given()).unwrap_or(offset.clamp(MIN_OFFSET, MAX_OFFSET));
        let area_rule = AreaRule::new(exponent, offset, region.area);
        let smallest = match (given_smallest, settings.count) {
            (Some(smallest), None) => smallest,
            (_, None) => area_rule.area(count as usize).max(finest),
            (_, Some(count)) => area_rule.area(count).max(given_smallest.unwrap_or(0.0)),
        };
        PictureFillSizes {
            area_rule,
            smallest: smallest.min(area_rule.area(0)),
        }
    }

    fn has_own_shares(&self) -> bool {
        let motifs = &self.settings.motifs;
        motifs.iter().any(MotifSettings::has_own_share)
    }

    /// Lists the sizes to try. The recipe's count and coverage apply to those that are placed.
    fn schedule(&self, sizes: &PictureFillSizes) -> Result<MotifSchedule> {
        let settings = self.settings;
        let area_rule = sizes.area_rule;
        let mut least_area = sizes.smallest;
        if settings.min_size.is_none() && (settings.count.is_some() || settings.coverage.is_some())
        {
            least_area *= FURTHER_AREA_SHARE;
        }
        if self.has_own_shares() {
            let mut unstopped = settings.clone();
            unstopped.count = None;
            unstopped.coverage = None;
            let area = self.region.area;
            return MotifSchedule::by_motifs(&unstopped, self.motifs, &area_rule, area, least_area);
        }
        let count = area_rule.count_down_to(least_area).max(1);
        if count > MAX_COUNT && settings.count.is_none() {
            let limit = grouped(MAX_COUNT);
            let message = format!("this takes more than the limit of {limit} motifs");
            return Err(Error::input(message)
                .with_help("raise `min_size`")
                .under("min_size"));
        }
        Ok(MotifSchedule::InTurn {
            area_rule,
            motifs: self.motifs.len(),
            count: count.min(MAX_COUNT),
        })
    }

    fn place(
        &self,
        schedule: &MotifSchedule,
        smallest: f64,
        packer: &mut Packer<'_>,
    ) -> Result<()> {
        let monitor = self.context.monitor;
        let most_motifs = self.settings.count.unwrap_or(MAX_COUNT);
        let most_area = self.settings.coverage.unwrap_or(1.0) * self.region.area;
        let smallest_scale = smallest.sqrt();
        let scale_range = (schedule.get(0).area.sqrt() - smallest_scale).max(f64::MIN_POSITIVE);
        // Repeating a size would upset the counts and weights that motifs may have.
        let makes_up_area = !self.has_own_shares();
        let offset = packer.area_rule.offset;
        let mut scheduled_area = 0.0;
        let mut placed_area = 0.0;
        let mut misses = 0;
        let mut next_try = 0;

        monitor.stage("filling", schedule.count())?;
        let mut first = 0;
        while first < schedule.count() {
            let grown = ((offset + first as f64) * EPOCH_GROWTH - offset) as usize;
            let epoch = first..grown.clamp(first + 1, schedule.count());
            first = epoch.end;
            let free_cells = packer.start_epoch(&epoch, schedule);
            for index in epoch {
                monitor.advance(1)?;
                let mut next = schedule.get(index);
                scheduled_area += next.area;
                if index < next_try {
                    continue;
                }
                misses += 1;
                next_try = index + (misses / MISSES_PER_SKIP).min(MAX_SKIP);
                let largeness = (next.area.sqrt() - smallest_scale) / scale_range;
                let choices = 1 + (MAX_CHOICES * largeness.clamp(0.0, 1.0)) as usize;
                loop {
                    let cost = |pose: &Pose<'_>| self.cost(next, pose, smallest_scale);
                    if !packer.place_at_least_cost(next, &free_cells, choices, cost) {
                        break;
                    }
                    misses = 0;
                    next_try = 0;
                    placed_area += next.area;
                    if packer.placements.len() >= most_motifs || placed_area >= most_area {
                        return Ok(());
                    }
                    if !makes_up_area || placed_area + next.area > scheduled_area {
                        break;
                    }
                    next.motif = (next.motif + 1) % self.motifs.len();
                }
            }
        }
        Ok(())
    }

    /// Returns how much the picture varies under a pose, or `None` if the motif may not lie there.
    fn cost(&self, next: ScheduledMotif, pose: &Pose<'_>, smallest_scale: f64) -> Option<f64> {
        let side = WINDOW_RADII * pose.collider.outer_radius * pose.scale;
        let deviation = self.view.deviation(pose.anchor(), side);
        let free_scale = FREE_SIZE * smallest_scale;
        if pose.scale <= free_scale {
            return Some(deviation);
        }
        if deviation > (MAX_DEVIATION * free_scale / pose.scale).max(PLAIN_DEVIATION) {
            return None;
        }
        if let Some(model) = self.ink_models.get(next.motif) {
            let darkest = INK_SLACK * model.density(pose.scale) / model.density(free_scale);
            let colour = || self.view.colour_in_square(pose.anchor(), side);
            if darkest < 1.0 && self.shader.shade(colour()).share > darkest {
                return None;
            }
        }
        Some(deviation)
    }
}
