//! Thins, merges, joins and simplifies one layer's paths.
//!
//! These steps move ink, and share one tolerance: simplifying gets what the others leave of it.

use rayon::prelude::*;

use super::costs::PenCosts;
use super::settings::PlotSettings;
use super::{dots, join, retrace, time};
use crate::device::MotionLimits;
use crate::drawing::{DOT_LENGTH, Drawing, Layer, Page, RemovedInk};
use crate::geometry::{
    DeduplicatedPaths, Path, fit_arcs, fit_curves, merge_overlaps, merge_overlaps_at_any_cost,
    round_to_circle, simplify,
};

/// Whatever the tolerance, a laser's lines that lie this close, in millimetres, are one line.
const MIN_LASER_OVERLAP_TOLERANCE: f64 = 0.01;
/// The shares of the tolerance that are tried in turn, where simplifying must cost no time.
const TOLERANCE_SHARES: [f64; 3] = [1.0, 0.25, 0.0625];
/// A path that simplifying would slow by more than this factor gets only half the tolerance.
const MAX_SLOWING: f64 = 1.02;
/// A stroke of up to this many times a dot's length is a dot that was read back from a file.
const DOT_SLACK: f64 = 1.5;

/// How much of the cleaning up is done.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum CleanUpLevel {
    /// Every step runs.
    Full,
    /// Every step runs, but no path is simplified so far that its corners slow the pen.
    KeepingSpeed,
    /// As `KeepingSpeed`, but paths are not joined, and only the overlaps that must go are cut
    /// out. The paths keep their order.
    Least,
}

#[derive(Default)]
pub(super) struct CleanUpReport {
    pub removed: RemovedInk,
    /// The length that joining draws a second time.
    pub retraced_length: f64,
    /// Whether merging gave up on some overlaps, because they were too crowded.
    pub is_partly_merged: bool,
}

/// Cleans up the layers of one drawing for one machine.
pub(super) struct LayerCleaner {
    settings: PlotSettings,
    motion: MotionLimits,
    is_laser: bool,
    page: Page,
}

impl LayerCleaner {
    pub fn new(drawing: &Drawing, settings: &PlotSettings, motion: MotionLimits) -> Self {
        let is_laser = drawing.is_for_laser();
        let mut settings = settings.clone();
        if is_laser {
            // What is doubled would burn twice, and a dot would not burn at all. So those are
            // mended even where the optimiser is turned off.
            settings.thin_dots = true;
            settings.merge_overlaps = true;
            settings.retrace = false;
            settings.join &= settings.optimize;
            settings.simplify &= settings.optimize;
            settings.min_length = settings.min_length.filter(|_| settings.optimize);
        }
        Self {
            settings,
            motion,
            is_laser,
            page: drawing.page,
        }
    }

    pub fn clean_up(&self, layer: &mut Layer, extent: CleanUpLevel) -> CleanUpReport {
        let mut report = CleanUpReport::default();
        // A laser's cuts must stay whole and within their stages.
        if layer.stages.is_empty() {
            report = self.clean_up_paths(layer, extent);
        }
        if self.is_laser {
            dots::lengthen_dots(layer, self.page);
        }
        report
    }

    fn clean_up_paths(&self, layer: &mut Layer, extent: CleanUpLevel) -> CleanUpReport {
        let settings = &self.settings;
        let costs = PenCosts::new(time::motion_for(layer, &self.motion));
        let mut report = CleanUpReport::default();
        let mut paths = std::mem::take(&mut layer.paths);
        let mut deviation: f64 = 0.0;
        if settings.thin_dots {
            let mut gap = layer.pen.width / 2.0;
            if self.is_laser {
                gap = gap.max(dots::LASER_DOT_LENGTH);
            }
            report.removed.dots = dots::thin_dots(&mut paths, gap);
        }
        if settings.merge_overlaps {
            let merged = self.merge(paths, &costs, extent);
            paths = merged.paths;
            deviation = merged.deviation;
            report.removed.overlap_mm = merged.removed_length;
            report.is_partly_merged = merged.gave_up;
        }
        if settings.join && extent != CleanUpLevel::Least {
            let mut joined = join::join_paths(paths, settings.tolerance, settings.keep_direction);
            // Retracing goes against a stroke's direction, and piles up ink.
            if settings.retrace && !settings.keep_direction && settings.max_passes.is_none() {
                report.retraced_length = retrace::join(&mut joined, settings.tolerance, &costs);
            }
            paths = joined.paths;
            deviation = deviation.max(joined.deviation);
        }
        if let Some(min_length) = settings.min_length
            && extent != CleanUpLevel::Least
        {
            report.removed += self.remove_short_strokes(&mut paths, min_length);
        }
        if settings.simplify {
            let tolerance = (settings.tolerance - deviation).max(0.0);
            paths
                .par_iter_mut()
                .filter(|path| path.segment_count() > 1)
                .for_each(|path| self.simplify(path, tolerance, &costs, extent));
        }
        layer.paths = paths;
        report
    }

    fn merge(&self, paths: Vec<Path>, costs: &PenCosts, extent: CleanUpLevel) -> DeduplicatedPaths {
        let mut tolerance = self.settings.tolerance / 2.0;
        if self.is_laser {
            tolerance = tolerance.max(MIN_LASER_OVERLAP_TOLERANCE);
        }
        if !self.settings.retrace {
            return merge_overlaps_at_any_cost(paths, tolerance);
        }
        merge_overlaps(paths, tolerance, &|overlap| {
            extent != CleanUpLevel::Least && costs.cutting_saves_time(overlap)
        })
    }

    /// Removes the open strokes that are shorter than `min_length`, but no dots.
    fn remove_short_strokes(&self, paths: &mut Vec<Path>, min_length: f64) -> RemovedInk {
        let dot_length = if self.is_laser {
            dots::LASER_DOT_LENGTH
        } else {
            DOT_LENGTH
        };
        let mut removed = RemovedInk::default();
        paths.retain(|path| {
            let length = path.length();
            let is_dot = length <= DOT_SLACK * dot_length;
            if is_dot || path.is_closed() || length >= min_length {
                return true;
            }
            removed.short_strokes += 1;
            removed.short_mm += length;
            false
        });
        removed
    }

    fn simplify(&self, path: &mut Path, tolerance: f64, costs: &PenCosts, extent: CleanUpLevel) {
        let fits_curves = self.settings.fit_curves == Some(true);
        let reduce = if fits_curves { fit_curves } else { simplify };
        if extent == CleanUpLevel::Full {
            if self.motion.follows_arcs
                && let Some(circle) = round_to_circle(path, tolerance)
            {
                *path = circle;
                return;
            }
            let mut reduced = reduce(path, tolerance);
            // Fewer points make sharper corners, unless curves replace them.
            if !fits_curves
                && reduced.segment_count() < path.segment_count()
                && costs.draw_seconds(&reduced) > MAX_SLOWING * costs.draw_seconds(path)
            {
                reduced = reduce(path, tolerance / 2.0);
            }
            // Arcs may follow the fine points in fewer moves than the coarse ones take.
            if !self.motion.follows_arcs || fit_arcs(&reduced).len() <= fit_arcs(path).len() {
                *path = reduced;
            }
            return;
        }
        let seconds_before = costs.draw_seconds(path);
        for share in TOLERANCE_SHARES {
            let reduced = reduce(path, share * tolerance);
            // The factor allows for rounding, so that a straight run still becomes one line.
            if costs.draw_seconds(&reduced) <= seconds_before * (1.0 + 1e-12) {
                *path = reduced;
                return;
            }
        }
    }
}
