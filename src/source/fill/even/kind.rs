//! Each motif's sizes and count in an even fill, with those that the recipe leaves open chosen.

use std::f64::consts::PI;

use kurbo::Point;

use crate::error::{Error, Result};
use crate::geometry::{Polyline, distance};
use crate::source::SourceContext;
use crate::source::fill::motif::Motif;
use crate::source::fill::region::FillRegion;
use crate::source::fill::settings::FillSettings;
use crate::text::grouped;

/// A fill may have room for this many of its smallest motifs.
pub(super) const MAX_MOTIFS: usize = 200_000;

/// Chosen sizes aim at about this many motifs on a plain page, and fewer under a symmetry group.
const USUAL_COUNT: f64 = 150.0;
/// A picture takes many more to show.
const COUNT_IN_A_PICTURE: f64 = 2000.0;
const LEAST_COUNT_IN_A_REPEAT: f64 = 14.0;
/// The first motif's chosen size and the last one's, as multiples of the mean. The others lie between.
const HERO_SIZE: f64 = 2.3;
const FILLER_SIZE: f64 = 0.7;
/// The chosen ranges, as multiples of a motif's size.
const COUNTED_RANGE: [f64; 2] = [0.85, 1.1];
const FILLER_RANGE: [f64; 2] = [0.55, 1.15];
const LONE_MOTIF_RANGE: [f64; 2] = [0.5, 1.45];
/// At their least sizes, the motifs whose count or size is chosen take this share of the region.
const COUNTED_SHARE: f64 = 0.42;
/// No chosen size is more than this many times the region's inradius across.
const MAX_SIZE_IN_INRADII: f64 = 1.5;

/// An outline is sampled at steps of about this share of a motif's size, within these limits.
const SAMPLE_STEP: f64 = 0.09;
const MIN_SAMPLES: f64 = 12.0;
const MAX_SAMPLES: f64 = 110.0;
/// For that, the outline of a motif of area 1 is flattened to within this.
const FLATNESS: f64 = 5e-3;

/// One of a fill's motifs, with what the even arrangement needs to know of it.
#[derive(Clone)]
pub(super) struct MotifKind<'a> {
    /// Its place in the recipe's list.
    pub index: usize,
    pub motif: &'a Motif,
    /// The factors by which the motif of area 1 may be enlarged.
    pub least_scale: f64,
    pub greatest_scale: f64,
    pub quantity: MotifQuantity,
    /// A repeat makes this many copies of each, which the recipe's count includes.
    pub copies: usize,
    pub weight: f64,
    /// At area 1, the circle of this radius around the centroid holds the motif.
    pub radius: f64,
    /// Points along the outline at area 1, at which clearance is judged.
    pub samples: Vec<Point>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum MotifQuantity {
    /// The recipe asks for this many.
    Exactly(usize),
    /// This many look well, but fewer will do.
    About(usize),
    /// The motif is a filler.
    AsManyAsFit,
}

impl MotifQuantity {
    pub fn count(self) -> Option<usize> {
        match self {
            Self::Exactly(count) | Self::About(count) => Some(count),
            Self::AsManyAsFit => None,
        }
    }
}

/// Returns the room that a motif takes among others, for a diameter of 1. A sparse motif takes more
/// than its area, since others cannot use all the space between its parts.
fn footprint(motif: &Motif) -> f64 {
    let circle = PI / 4.0;
    (circle / (motif.diameter() * motif.diameter())).sqrt()
}

/// Lists the kinds in the recipe's order.
pub(super) fn choose<'a>(
    settings: &FillSettings,
    motifs: &'a [Motif],
    region: &FillRegion<'_>,
    context: SourceContext<'_>,
) -> Result<Vec<MotifKind<'a>>> {
    let chooser = SizeChooser::new(settings, region, context);
    let mut kinds = Vec::new();
    for (index, motif) in motifs.iter().enumerate() {
        let (across, quantity) = chooser.sizes_and_quantity(index, motif, context);
        let outline: Vec<Polyline> = (motif.silhouette.rings.iter())
            .map(|ring| ring.flatten(FLATNESS))
            .collect();
        let corners = outline.iter().flat_map(|ring| &ring.0);
        let reach = corners.map(|&corner| distance(corner, motif.centroid));
        kinds.push(MotifKind {
            index,
            motif,
            least_scale: across[0] / motif.diameter(),
            greatest_scale: across[1] / motif.diameter(),
            quantity,
            copies: chooser.regions_per_count,
            weight: settings.motifs[index].weight(),
            radius: reach.fold(0.0, f64::max) + 2.0 * FLATNESS,
            samples: sample(&outline, SAMPLE_STEP * motif.diameter()),
        });
    }
    check_number(&kinds, region)?;
    Ok(kinds)
}

fn check_number(kinds: &[MotifKind<'_>], region: &FillRegion<'_>) -> Result<()> {
    let mut total = 0.0;
    for kind in kinds {
        let across = kind.least_scale * kind.motif.diameter() + region.gap;
        let fitting = region.domain.area() / (across * across);
        total += kind.quantity.count().map_or(fitting, |count| count as f64);
    }
    if total > MAX_MOTIFS as f64 {
        let message = format!(
            "this even fill could take {} motifs, past the limit of {}",
            grouped(total as usize),
            grouped(MAX_MOTIFS)
        );
        return Err(Error::input(message)
            .with_help("raise the least `across`, or make a smaller tile that repeats")
            .under("motifs"));
    }
    Ok(())
}

struct SizeChooser<'a> {
    settings: &'a FillSettings,
    region: &'a FillRegion<'a>,
    /// The diameter of a motif of the mean size, with its gap.
    mean_pitch: f64,
    /// A count is shared among this many fundamental regions.
    regions_per_count: usize,
    /// The sum of the weights of the motifs that are not fillers.
    counted_weight: f64,
}

impl<'a> SizeChooser<'a> {
    fn new(
        settings: &'a FillSettings,
        region: &'a FillRegion<'a>,
        context: SourceContext<'_>,
    ) -> Self {
        let copies = (context.frame.area() / region.area).max(1.0);
        let usual_count = match region.tiling {
            _ if settings.picture.is_some() => COUNT_IN_A_PICTURE,
            Some(_) => (USUAL_COUNT / copies).max(LEAST_COUNT_IN_A_REPEAT),
            None => USUAL_COUNT,
        };
        let mut regions_per_count = 1;
        if context.surface.is_plain_repeat {
            regions_per_count = copies.round() as usize;
        }
        let given_count = settings.count.map(|it| it.div_ceil(regions_per_count));
        let count = given_count.map_or(usual_count, |count| count as f64);
        let mut chooser = Self {
            settings,
            region,
            mean_pitch: (region.area / count).sqrt(),
            regions_per_count,
            counted_weight: 0.0,
        };
        for (index, keys) in settings.motifs.iter().enumerate() {
            if !chooser.is_filler(index) {
                chooser.counted_weight += keys.weight();
            }
        }
        chooser
    }

    /// A motif with no count is a filler if it has its own sizes, or is the last.
    fn is_filler(&self, index: usize) -> bool {
        let keys = &self.settings.motifs[index];
        keys.count.is_none() && (keys.across.is_some() || index + 1 == self.settings.motifs.len())
    }

    fn sizes_and_quantity(
        &self,
        index: usize,
        motif: &Motif,
        context: SourceContext<'_>,
    ) -> ([f64; 2], MotifQuantity) {
        let keys = &self.settings.motifs[index];
        let count = keys
            .count
            .map(|count| self.count_in_region(index, count, context));
        let given_quantity = count.map_or(MotifQuantity::AsManyAsFit, MotifQuantity::Exactly);
        if let Some(across) = keys.across {
            return (across.0.map(|length| length.0), given_quantity);
        }
        let gap = self.region.gap;
        let room = COUNTED_SHARE * self.region.area * keys.weight() / self.counted_weight;
        let (pitch, range) = match count {
            Some(count) => {
                let least_pitch = (room / (count as f64 * footprint(motif))).sqrt();
                (least_pitch / COUNTED_RANGE[0], COUNTED_RANGE)
            }
            None if self.settings.motifs.len() == 1 => (self.mean_pitch, LONE_MOTIF_RANGE),
            None if self.is_filler(index) => (FILLER_SIZE * self.mean_pitch, FILLER_RANGE),
            None => {
                let share = index as f64 / (self.settings.motifs.len() - 1) as f64;
                let size = HERO_SIZE * libm::pow(FILLER_SIZE / HERO_SIZE, share);
                (size * self.mean_pitch, COUNTED_RANGE)
            }
        };
        let size = (pitch - gap).max(pitch / 2.0);
        let size = size.min(MAX_SIZE_IN_INRADII * self.region.inradius / range[1]);
        let floor = self.settings.min_size.map_or(0.0, |size| size.0);
        let across = range.map(|factor| (factor * size).max(floor));
        if count.is_some() || self.is_filler(index) {
            return (across, given_quantity);
        }
        let fitting = room / (footprint(motif) * (across[0] + gap) * (across[0] + gap));
        (
            across,
            MotifQuantity::About((fitting.round() as usize).max(1)),
        )
    }

    /// A textile's counts are for the whole tile, in which the repeat makes copies of each motif.
    fn count_in_region(&self, index: usize, count: usize, context: SourceContext<'_>) -> usize {
        let copies = self.regions_per_count;
        let in_region = count.div_ceil(copies);
        if in_region * copies != count {
            context.monitor.warn(format!(
                "this repeat has {copies} copies of each motif, so `fill.motifs.{index}.count` becomes {}",
                in_region * copies
            ));
        }
        in_region
    }
}

/// Picks points at even steps along the rings.
fn sample(rings: &[Polyline], step: f64) -> Vec<Point> {
    let sides = || rings.iter().flat_map(|ring| ring.0.array_windows());
    let length: f64 = sides().map(|&[from, to]| distance(from, to)).sum();
    let step = length / (length / step).clamp(MIN_SAMPLES, MAX_SAMPLES).round();
    let mut samples = Vec::new();
    let mut ahead = 0.0;
    for &[from, to] in sides() {
        let side = distance(from, to);
        while ahead < side {
            samples.push(from.lerp(to, ahead / side));
            ahead += step;
        }
        ahead -= side;
    }
    samples
}
