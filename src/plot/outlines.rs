//! Turns fills into the outlines that a pen draws for them.

use std::borrow::Cow;

use rayon::prelude::*;

use super::order::PathOrderer;
use super::settings::PlotSettings;
use crate::device::{DeviceFormat, DeviceSettings};
use crate::drawing::{Drawing, Layer};
use crate::error::Result;
use crate::monitor::Monitor;

/// Turns fills into paths if the device draws with a pen, so that they are optimised as the lines
/// that it will draw.
pub(crate) fn outline_fills(
    drawing: &mut Drawing,
    settings: &PlotSettings,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) {
    let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
    if !has_fills || !settings.optimize || !device.is_pen_plotter() || drawing.is_for_laser() {
        return;
    }
    monitor.warn(
        "a pen cannot fill, so the drawing has only the outlines of solid shapes; \
         `--set style.shapes=hatch` shades them",
    );
    for layer in &mut drawing.layers {
        layer.paths = layer.outlines().cloned().collect();
        layer.fills.clear();
    }
}

/// Returns the drawing as a pen's HPGL or G-code has it, if it was optimised with its fills kept
/// for other formats. Their outlines are then ordered with the paths, for this file alone.
pub(crate) fn with_outlines_ordered<'a>(
    drawing: &'a Drawing,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) -> Result<Cow<'a, Drawing>> {
    let format = match device.format {
        DeviceFormat::Hpgl => "HPGL",
        DeviceFormat::Gcode => "G-code",
        _ => return Ok(Cow::Borrowed(drawing)),
    };
    let Some(order) = drawing.metadata.outline_order else {
        return Ok(Cow::Borrowed(drawing));
    };
    let needs_order = |layer: &Layer| !layer.fills.is_empty() && layer.stages.is_empty();
    if device.laser || drawing.is_for_laser() || !drawing.layers.iter().any(needs_order) {
        return Ok(Cow::Borrowed(drawing));
    }
    monitor.warn(format!(
        "a pen cannot fill, so {format} has only the outlines of solid shapes"
    ));
    let settings = PlotSettings {
        keep_direction: order.keep_direction,
        effort: order.effort,
        ..PlotSettings::default()
    };
    let subtask = monitor.for_subtask();
    let mut ordered = drawing.clone();
    let layers = ordered.layers.par_iter_mut();
    layers
        .filter(|layer| needs_order(layer))
        .try_for_each(|layer| {
            layer.paths = layer.outlines().cloned().collect();
            layer.fills.clear();
            // Each layer has its own budget, so that it gets the same order in a file of its own.
            PathOrderer::new(&settings, layer.paths.len(), &subtask).order_layer(layer)
        })?;
    Ok(Cow::Owned(ordered))
}
