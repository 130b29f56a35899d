//! Makes a drawing quick to plot, and measures it.

mod clean_up;
mod costs;
mod dots;
mod engraving;
mod fallback;
mod join;
mod order;
mod outlines;
mod page_stats;
mod passes;
mod retrace;
mod settings;
mod split;
mod stack_stats;
mod stats;
mod time;

use std::ops::ControlFlow;

use clean_up::{CleanUpLevel, CleanUpReport, LayerCleaner};
pub(crate) use engraving::as_run_by;
use fallback::SlowLayerFallback;
use order::PathOrderer;
pub(crate) use outlines::{outline_fills, with_outlines_ordered};
use rayon::prelude::*;
pub use settings::PlotSettings;
pub use stats::{LayerStats, Stats};

use crate::device::DeviceSettings;
use crate::drawing::{Drawing, Layer, OutlineOrder};
use crate::error::Result;
use crate::monitor::{Monitor, Progress, Watcher};

impl Drawing {
    /// Merges, joins, simplifies and orders each layer's paths, so that they plot sooner and look
    /// the same. Time is reckoned on the default [`Device`](crate::Device).
    ///
    /// ```
    /// use orbiform::kurbo::Line;
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a4".parse()?);
    /// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
    /// layer.stroke(&Line::new((10.0, 10.0), (40.0, 50.0)))?;
    /// layer.stroke(&Line::new((70.0, 10.0), (40.0, 50.0)))?;
    /// drawing.optimize(&Default::default())?;
    /// assert_eq!(drawing.layers()[0].paths().count(), 1);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// Fails if a setting is out of range.
    pub fn optimize(&mut self, settings: &PlotSettings) -> Result<()> {
        self.optimize_with(settings, &Monitor::default())
    }

    /// Does as [`Drawing::optimize`], and tells `watch` of its [`Progress`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// drawing.optimize_watched(&Default::default(), |progress| {
    ///     eprintln!("{}", progress.stage);
    ///     ControlFlow::Continue(())
    /// })?;
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Drawing::optimize`], or if `watch` cancels the work. The drawing then stays as it was.
    pub fn optimize_watched(
        &mut self,
        settings: &PlotSettings,
        watch: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<()> {
        let mut copy = self.clone();
        Watcher::new(&watch).run(|monitor| copy.optimize_with(settings, monitor))?;
        *self = copy;
        Ok(())
    }

    fn optimize_with(&mut self, settings: &PlotSettings, monitor: &Monitor<'_>) -> Result<()> {
        settings.check()?;
        optimize(self, settings, &DeviceSettings::default(), monitor)?;
        self.metadata.warnings.extend(monitor.take_warnings());
        Ok(())
    }
}

/// Makes a drawing quick to plot on a device.
pub(crate) fn optimize(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    if drawing.is_stack() {
        for sheet in &mut drawing.sheets {
            optimize(&mut sheet.drawing, settings, device, monitor)?;
        }
        return drawing.lay_out_sheets();
    }
    let is_for_laser = drawing.metadata.facts.laser.is_some();
    if is_for_laser {
        warn_of_keys_for_pens(settings, monitor);
    } else if settings.optimize {
        keep_order_of_imported_cuts(drawing, monitor);
    }
    if drawing.is_for_laser() {
        warn_of_steps_that_stay_on(settings, monitor);
    }
    let cleaner = LayerCleaner::new(drawing, settings, device.motion);
    if !settings.optimize {
        warn_of_keys_for_optimiser(settings, monitor);
        if drawing.is_for_laser() {
            let reports = clean_up_layers(drawing, &cleaner, monitor)?;
            record(drawing, reports, monitor);
        }
        return Ok(());
    }

    let max_passes = settings.max_passes.filter(|_| !is_for_laser);
    // `max_passes` spends lifts to spare the paper, so its result is not held to the time before.
    let originals = max_passes.is_none().then(|| drawing.layers.clone());
    let mut reports = clean_up_layers(drawing, &cleaner, monitor)?;
    if let Some(max_passes) = max_passes {
        drawing.metadata.removed.pile_up_mm += passes::limit_passes(drawing, max_passes)?;
    }
    let path_count = drawing.layers.iter().map(|layer| layer.paths.len()).sum();
    if settings.order {
        drawing.metadata.outline_order = Some(OutlineOrder {
            keep_direction: settings.keep_direction,
            effort: settings.effort,
        });
        monitor.stage("ordering", path_count)?;
        let orderer = PathOrderer::new(settings, path_count, monitor);
        let layers = drawing.layers.par_iter_mut();
        layers.try_for_each(|layer| orderer.order_layer(layer))?;
    }
    if let Some(originals) = originals {
        let subtask = monitor.for_subtask();
        let orderer = PathOrderer::new(settings, path_count, &subtask);
        let fallback = SlowLayerFallback {
            cleaner: &cleaner,
            orderer: settings.order.then_some(orderer),
            device,
        };
        fallback.replace_slower_layers(drawing, &originals, &mut reports)?;
    }
    record(drawing, reports, monitor);
    if !is_for_laser && max_passes.is_none() {
        passes::warn_of_pile_up(drawing, monitor);
    }
    if let Some(max_length) = settings.split
        && !is_for_laser
    {
        split::split_layers(drawing, max_length)?;
    }
    Ok(())
}

/// Orders the paths of a part that was cut from an optimised drawing, and moves no ink.
pub(crate) fn order_again(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<()> {
    if !settings.optimize || !settings.order {
        return Ok(());
    }
    let path_count = drawing.layers.iter().map(|layer| layer.paths.len()).sum();
    let orderer = PathOrderer::new(settings, path_count, monitor);
    let layers = drawing.layers.par_iter_mut();
    layers.try_for_each(|layer| orderer.order_layer(layer))
}

fn warn_of_keys_for_optimiser(settings: &PlotSettings, monitor: &Monitor<'_>) {
    for (key, is_given) in [
        ("min_length", settings.min_length.is_some()),
        ("max_passes", settings.max_passes.is_some()),
        ("split", settings.split.is_some()),
        ("effort", settings.effort != PlotSettings::default().effort),
    ] {
        if is_given {
            monitor.warn(format!(
                "`plot.{key}` has no effect while the optimiser is off"
            ));
        }
    }
}

fn warn_of_keys_for_pens(settings: &PlotSettings, monitor: &Monitor<'_>) {
    // No ink piles up under a laser, and a cut with a part left out would not free its piece.
    if settings.max_passes.is_some() {
        monitor.warn("`plot.max_passes` limits a pen's ink, and has no effect on a laser");
    }
    // A layer's number says which job it is, and a laser's own program may reorder layers.
    if settings.split.is_some() {
        monitor.warn("`plot.split` is for refilling a pen, and has no effect on a laser");
    }
}

fn warn_of_steps_that_stay_on(settings: &PlotSettings, monitor: &Monitor<'_>) {
    if !settings.merge_overlaps {
        monitor.warn("`plot.merge_overlaps` stays on for a laser, so that no line burns twice");
    }
    if !settings.thin_dots {
        monitor.warn("`plot.thin_dots` stays on for a laser, so that no dot burns twice");
    }
}

/// A laser's SVG that is read in a pen's style is written with the same layers, and may yet be cut.
/// Its stages are not in the file, so each cut becomes a stage of its own.
fn keep_order_of_imported_cuts(drawing: &mut Drawing, monitor: &Monitor<'_>) {
    for layer in &mut drawing.layers {
        if layer.file_label.is_some() && layer.label() == "3 cut" && layer.stages.is_empty() {
            layer.stages = vec![1; layer.paths.len()];
            monitor.warn(
                "the layer `3 cut` is taken to be a laser's, so its paths keep their order; \
                 `--style laser` optimises them safely",
            );
        }
    }
}

fn clean_up_layers(
    drawing: &mut Drawing,
    cleaner: &LayerCleaner,
    monitor: &Monitor<'_>,
) -> Result<Vec<CleanUpReport>> {
    monitor.stage("joining", drawing.layers.len())?;
    let clean_up_and_count = |layer: &mut Layer| {
        let report = cleaner.clean_up(layer, CleanUpLevel::Full);
        monitor.advance(1)?;
        Ok(report)
    };
    let layers = drawing.layers.par_iter_mut();
    layers.map(clean_up_and_count).collect()
}

/// Notes what cleaning up changed, for the summary.
fn record(drawing: &mut Drawing, reports: Vec<CleanUpReport>, monitor: &Monitor<'_>) {
    for report in reports {
        if report.is_partly_merged {
            monitor.warn("some lines are so crowded that their overlaps are only partly merged");
        }
        drawing.metadata.removed += report.removed;
        drawing.metadata.retraced_mm += report.retraced_length;
    }
}

#[cfg(test)]
mod tests;
