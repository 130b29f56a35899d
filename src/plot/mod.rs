//! Makes a drawing quick to plot, and measures it.

mod dots;
mod join;
mod order;
mod passes;
mod settings;
mod split;
mod stats;
mod time;

use rayon::prelude::*;
pub use settings::PlotSettings;
pub use stats::{LayerStats, Stats};

use crate::drawing::{Drawing, Layer, RemovedInk};
use crate::error::Result;
use crate::geometry::{fit, merge_overlaps, simplify};
use crate::monitor::Monitor;

impl Drawing {
    /// Merges, joins, simplifies and orders each layer's paths, so that they plot sooner and look the same.
    ///
    /// # Errors
    /// If a setting is out of range.
    pub fn optimize(&mut self, settings: &PlotSettings) -> Result<()> {
        settings.check()?;
        let monitor = Monitor::default();
        optimize(self, settings, &monitor)?;
        self.report.warnings.extend(monitor.take_warnings());
        Ok(())
    }
}

pub(crate) fn optimize(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    if !settings.optimize {
        return Ok(());
    }
    monitor.stage("joining", drawing.layers.len());
    let tidied = drawing
        .layers
        .par_iter_mut()
        .map(|layer| tidy(layer, settings))
        .inspect(|_| _ = monitor.advance(1));
    for (removed, gave_up) in tidied.collect::<Vec<_>>() {
        if gave_up {
            monitor.warn("some lines are so crowded that their overlaps are only partly merged");
        }
        drawing.report.removed += removed;
    }
    match settings.max_passes {
        _ if drawing.layers.iter().any(|layer| !layer.stages.is_empty()) => {}
        Some(most) => drawing.report.removed.pile_up_mm += passes::limit(drawing, most)?,
        None => passes::warn_of_pile_up(drawing, monitor),
    }
    if settings.order {
        let total = drawing.layers.iter().map(|layer| layer.paths.len()).sum();
        monitor.stage("ordering", total);
        let search = order::Search::new(settings, total, monitor);
        drawing.layers.par_iter_mut().for_each(|layer| {
            let mut paths = std::mem::take(&mut layer.paths).into_iter();
            for stage in layer.stages.iter().copied().chain([usize::MAX]) {
                layer
                    .paths
                    .extend(search.order(paths.by_ref().take(stage).collect()));
            }
        });
    }
    settings
        .split
        .map_or(Ok(()), |length| split::split(drawing, length))
}

/// The steps that change a layer's ink. They share one tolerance: simplifying gets what the others leave.
///
/// Also tells whether merging gave up.
fn tidy(layer: &mut Layer, settings: &PlotSettings) -> (RemovedInk, bool) {
    if !layer.stages.is_empty() {
        return Default::default();
    }
    let mut paths = std::mem::take(&mut layer.paths);
    let mut removed = RemovedInk::default();
    let (mut spent, mut gave_up) = (0f64, false);
    if settings.thin_dots {
        removed.dots = dots::thin(&mut paths, layer.pen.width / 2.0);
    }
    if settings.merge_overlaps {
        let merged = merge_overlaps(paths, settings.tolerance / 2.0);
        (paths, spent, removed.overlap_mm, gave_up) =
            (merged.paths, merged.stray, merged.removed, merged.gave_up);
    }
    if settings.join {
        let (joined, stray) = join::join(paths, settings.tolerance, settings.keep_direction);
        (paths, spent) = (joined, spent.max(stray));
    }
    if settings.simplify {
        let tolerance = (settings.tolerance - spent).max(0.0);
        let simplify = if settings.fit_curves == Some(true) {
            fit
        } else {
            simplify
        };
        paths
            .par_iter_mut()
            .filter(|path| path.segment_count() > 1)
            .for_each(|path| *path = simplify(path, tolerance));
    }
    layer.paths = paths;
    (removed, gave_up)
}

#[cfg(test)]
mod tests;
