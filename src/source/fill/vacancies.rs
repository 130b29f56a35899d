//! Fills the room that dropped copies leave along an edge.
//!
//! Sizes are tried from the largest dropped motif downward, in small steps. At each size, a vacancy
//! is due the share of its area that the wallpaper has in motifs of that size and above, so that the
//! edge gets the same mix of sizes as the middle. What does not fit at one size stays due at the
//! next. Anchors are drawn from the dropped motif's own area and just around it, so the wallpaper's
//! other gaps stay open. Trials are limited by number, and a place that fits may be missed.

use kurbo::{Point, Vec2};

use super::boundary::Boundary;
use super::motif::Motif;
use super::packer::Packer;
use super::pose::Pose;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::random::Random;
use crate::symmetry::Tiling;

/// Each size has this share of the area of the one before.
const SIZE_STEP: f64 = 0.85;
/// A motif is placed when at least this share of its area is due.
const MIN_SHARE_DUE: f64 = 0.3;
/// At each size a vacancy gets this many trials, and more for each motif that its area could hold.
const BASE_TRIALS: f64 = 60.0;
const TRIALS_PER_MOTIF: f64 = 30.0;
/// Sizes go down to this share of the area of the wallpaper's smallest motif.
const USUAL_LEAST_SHARE: f64 = 0.4;
/// They go on down to this share while the vacancies have under half of what is due, as in a region
/// that is narrower than the wallpaper's motifs.
const LEAST_SHARE: f64 = 1e-3;

/// The part of a dropped figure that lies within the edge.
pub(super) struct EdgeVacancy {
    /// These are spread evenly over it.
    points: Vec<Point>,
    /// This is the distance between neighbouring points.
    spacing: f64,
    area: f64,
    /// This is the area of the motif that was dropped.
    motif_area: f64,
    /// This many images of each further motif lie in this same vacancy.
    sharers: f64,
    /// This is the area of the further motifs so far.
    filled: f64,
}

impl EdgeVacancy {
    /// Returns `None` if the figure lies wholly outside.
    pub fn new<'a>(
        figure: impl Iterator<Item = Pose<'a>>,
        motif: &Motif,
        motif_area: f64,
        sharers: usize,
        boundary: &Boundary,
    ) -> Option<Self> {
        let samples = motif.collider.interior_points();
        let mut points = Vec::new();
        let mut earlier: Vec<Pose<'_>> = Vec::new();
        for member in figure {
            for &sample in samples {
                let point = member.to_page * sample;
                let covers = |other: &Pose<'_>| other.distance_bounds(point, 0.0).max < 0.0;
                if boundary.depth(point) > 0.0 && !earlier.iter().any(covers) {
                    points.push(point);
                }
            }
            earlier.push(member);
        }
        let area_per_point = motif_area / samples.len() as f64;
        (!points.is_empty()).then(|| Self {
            area: area_per_point * points.len() as f64,
            points,
            spacing: area_per_point.sqrt(),
            motif_area,
            sharers: sharers as f64,
            filled: 0.0,
        })
    }

    /// Returns the area that further motifs must have, whose images then fill the rest.
    pub fn own_area(&self) -> f64 {
        self.area / self.sharers
    }

    /// Returns places all over the vacancy, and as many just around those.
    pub fn places(&self, random: &mut Random) -> Vec<Point> {
        let spread = self.spacing + self.motif_area.sqrt() / 2.0;
        let mut places = self.points.clone();
        for &point in &self.points {
            places.push(point + Vec2::new(random.unit() - 0.5, random.unit() - 0.5) * spread);
        }
        places
    }

    /// Adds motifs of one area until they cover `share` of the vacancy, or the trials are used up.
    fn fill_to(&mut self, share: f64, area: f64, turns: &[f64], packer: &mut Packer<'_>) {
        let spread = self.spacing + area.sqrt();
        let trials = BASE_TRIALS + TRIALS_PER_MOTIF * self.area / self.sharers / area;
        for _ in 0..trials as usize {
            if share * self.area - self.filled < MIN_SHARE_DUE * area {
                return;
            }
            let random = &mut packer.random;
            let point = self.points[random.below(self.points.len())];
            let offset = Vec2::new(random.unit() - 0.5, random.unit() - 0.5) * 2.0 * spread;
            let turn = turns[random.below(turns.len())];
            if let Some(placement) = packer.try_further_motif(area, point + offset, turn) {
                let share_of_figure = placement.members().len() as f64;
                let images = self.sharers / placement.symmetries().len() as f64;
                self.filled += area * share_of_figure * images;
            }
        }
    }
}

/// Returns the angles, in degrees, by which the wallpaper turns its motifs.
fn turns_of(wallpaper: &Tiling) -> Vec<f64> {
    let operations = wallpaper.operations.iter();
    let order = operations.filter(|it| it.determinant() > 0.0).count();
    (0..order)
        .map(|i| 360.0 * i as f64 / order as f64)
        .collect()
}

/// Adds placements to a packer that holds the wallpaper's placements and the copies that are kept.
/// The vacancies come largest first. No motif is smaller than both the wallpaper's and `allowed_area`.
pub(super) fn fill(
    packer: &mut Packer<'_>,
    mut vacancies: Vec<EdgeVacancy>,
    wallpaper: &Tiling,
    allowed_area: f64,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let Some(largest) = vacancies.first() else {
        return Ok(());
    };
    let area_rule = packer.area_rule;
    let count = packer.placements.len();
    let smallest_area = area_rule.area(count - 1);
    let coverage = area_rule.coverage(count);
    let least_area = allowed_area.clamp(LEAST_SHARE * smallest_area, smallest_area);
    let total_area: f64 = vacancies.iter().map(|vacancy| vacancy.area).sum();
    let turns = turns_of(wallpaper);

    let mut area = largest.motif_area;
    loop {
        packer.prepare_for_area(area);
        // A vacancy was covered entirely, and the gaps around it stay, so it is due more than the
        // wallpaper's mean coverage.
        let larger_motifs = area_rule.count_down_to(area).clamp(1, count);
        let share = area_rule.coverage(larger_motifs) / coverage.sqrt();
        for vacancy in vacancies.iter_mut().take_while(|it| it.motif_area >= area) {
            vacancy.fill_to(share, area, &turns, packer);
            monitor.check_cancelled()?;
        }

        let filled: f64 = vacancies.iter().map(|vacancy| vacancy.filled).sum();
        let is_sparse = filled < coverage * total_area / 2.0;
        let next_area = (area * SIZE_STEP).max(least_area);
        if area <= least_area || (next_area < USUAL_LEAST_SHARE * smallest_area && !is_sparse) {
            return Ok(());
        }
        area = next_area;
    }
}
