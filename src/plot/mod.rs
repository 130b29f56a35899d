//! Makes a drawing quick to plot, and measures it.

mod dots;
mod engraving;
mod join;
mod order;
mod passes;
mod settings;
mod split;
mod stack_stats;
mod stats;
mod time;

pub(crate) use engraving::as_run_by;
use order::PathOrderer;
use rayon::prelude::*;
pub use settings::PlotSettings;
pub use stats::{LayerStats, Stats};

use crate::drawing::{Drawing, Layer, RemovedInk};
use crate::error::Result;
use crate::geometry::{fit_curves, merge_overlaps, merge_overlaps_at_any_cost, simplify};
use crate::monitor::Monitor;

/// Whatever the tolerance, a laser's lines that lie this close, in millimetres, are one line.
const MIN_LASER_OVERLAP_TOLERANCE: f64 = 0.01;

impl Drawing {
    /// Merges, joins, simplifies and orders each layer's paths, so that they plot sooner and look
    /// the same.
    ///
    /// # Errors
    /// Fails if a setting is out of range.
    pub fn optimize(&mut self, settings: &PlotSettings) -> Result<()> {
        settings.check()?;
        let monitor = Monitor::default();
        optimize(self, settings, &monitor)?;
        self.metadata.warnings.extend(monitor.take_warnings());
        Ok(())
    }
}

pub(crate) fn optimize(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    if drawing.is_stack() {
        for sheet in &mut drawing.sheets {
            optimize(&mut sheet.drawing, settings, monitor)?;
        }
        return drawing.lay_out_sheets();
    }
    // No ink piles up under a laser, and a cut with a part left out would not free its piece.
    let is_for_laser = drawing.metadata.facts.laser.is_some();
    if is_for_laser && settings.max_passes.is_some() {
        monitor.warn("`plot.max_passes` limits a pen's ink, and has no effect on a laser");
    }
    if drawing.is_for_laser() {
        clean_up_for_laser(drawing, settings, monitor)?;
    } else if settings.optimize {
        clean_up_layers(drawing, settings, monitor)?;
    }
    if !settings.optimize {
        return Ok(());
    }
    if !is_for_laser {
        match settings.max_passes {
            Some(max_passes) => {
                drawing.metadata.removed.pile_up_mm += passes::limit_passes(drawing, max_passes)?;
            }
            None => passes::warn_of_pile_up(drawing, monitor),
        }
    }
    if settings.order {
        order_layers(drawing, settings, monitor)?;
    }
    if let Some(max_length) = settings.split {
        split::split_layers(drawing, max_length)?;
    }
    Ok(())
}

/// Tells whether a layer holds laser cuts, which must stay whole and within their stages.
fn has_cuts(layer: &Layer) -> bool {
    !layer.stages.is_empty()
}

/// What is doubled would burn twice, and a dot would not burn at all. So those are mended even
/// where the optimiser is turned off.
fn clean_up_for_laser(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let settings = PlotSettings {
        thin_dots: true,
        merge_overlaps: true,
        join: settings.optimize && settings.join,
        simplify: settings.optimize && settings.simplify,
        ..settings.clone()
    };
    clean_up_layers(drawing, &settings, monitor)?;
    for layer in &mut drawing.layers {
        dots::lengthen_dots(layer, drawing.page);
    }
    Ok(())
}

fn clean_up_layers(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    monitor.stage("joining", drawing.layers.len())?;
    let is_laser = drawing.is_for_laser();
    let clean_up_and_count = |layer: &mut Layer| {
        let report = clean_up_layer(layer, settings, is_laser);
        monitor.advance(1)?;
        Ok(report)
    };
    let reports: Result<Vec<_>> = drawing
        .layers
        .par_iter_mut()
        .map(clean_up_and_count)
        .collect();
    for report in reports? {
        if report.is_partly_merged {
            monitor.warn("some lines are so crowded that their overlaps are only partly merged");
        }
        drawing.metadata.removed += report.removed;
    }
    Ok(())
}

#[derive(Default)]
struct CleanUpReport {
    removed: RemovedInk,
    /// Whether merging gave up on some overlaps, because they were too crowded.
    is_partly_merged: bool,
}

/// Thins, merges, joins and simplifies a layer's paths.
///
/// These steps move ink, and share one tolerance: simplifying gets what the others leave of it.
fn clean_up_layer(layer: &mut Layer, settings: &PlotSettings, is_laser: bool) -> CleanUpReport {
    let mut report = CleanUpReport::default();
    if has_cuts(layer) {
        return report;
    }
    let mut paths = std::mem::take(&mut layer.paths);
    let mut deviation: f64 = 0.0;
    if settings.thin_dots {
        let mut gap = layer.pen.width / 2.0;
        if is_laser {
            gap = gap.max(dots::LASER_DOT_LENGTH);
        }
        report.removed.dots = dots::thin_dots(&mut paths, gap);
    }
    if settings.merge_overlaps {
        let tolerance = settings.tolerance / 2.0;
        let merged = if is_laser {
            merge_overlaps_at_any_cost(paths, tolerance.max(MIN_LASER_OVERLAP_TOLERANCE))
        } else {
            merge_overlaps(paths, tolerance)
        };
        paths = merged.paths;
        deviation = merged.deviation;
        report.removed.overlap_mm = merged.removed_length;
        report.is_partly_merged = merged.gave_up;
    }
    if settings.join {
        let joined = join::join_paths(paths, settings.tolerance, settings.keep_direction);
        paths = joined.paths;
        deviation = deviation.max(joined.deviation);
    }
    if settings.simplify {
        let tolerance = (settings.tolerance - deviation).max(0.0);
        let reduce = if settings.fit_curves == Some(true) {
            fit_curves
        } else {
            simplify
        };
        paths
            .par_iter_mut()
            .filter(|path| path.segment_count() > 1)
            .for_each(|path| *path = reduce(path, tolerance));
    }
    layer.paths = paths;
    report
}

fn order_layers(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let path_count = drawing.layers.iter().map(|layer| layer.paths.len()).sum();
    monitor.stage("ordering", path_count)?;
    let orderer = PathOrderer::new(settings, path_count, monitor);
    drawing
        .layers
        .par_iter_mut()
        .try_for_each(|layer| order_layer(layer, &orderer))
}

/// Orders each of a layer's stages by itself, and then the paths that are in no stage.
fn order_layer(layer: &mut Layer, orderer: &PathOrderer<'_>) -> Result<()> {
    let mut remaining = std::mem::take(&mut layer.paths).into_iter();
    for &stage_length in &layer.stages {
        let stage = remaining.by_ref().take(stage_length).collect();
        layer.paths.extend(orderer.order(stage)?);
    }
    layer.paths.extend(orderer.order(remaining.collect())?);
    Ok(())
}

#[cfg(test)]
mod tests;
