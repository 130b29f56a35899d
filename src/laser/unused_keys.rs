//! Warns of the keys of `[laser]` that had no effect on a drawing.

use super::settings::LaserSettings;
use crate::drawing::Drawing;
use crate::monitor::Monitor;

pub(super) fn warn(settings: &LaserSettings, drawing: &Drawing, monitor: &Monitor<'_>) {
    let is_stack = settings.is_stack();
    let is_lace = settings.lace_sizes().is_some();
    if settings.sheets.is_some() && !is_stack {
        monitor.warn("`laser.sheets` has no effect unless `laser.cut` is \"stack\"");
    }
    if settings.bridges.is_some() && is_lace {
        monitor.warn("`laser.bridges` has no effect on lace, whose spokes hold every island");
    }
    if is_stack || is_lace {
        if settings.interval.is_some() || !settings.jobs.is_empty() {
            let piece = if is_stack { "a stack" } else { "lace" };
            monitor.warn(format!(
                "`laser.interval` and `laser.jobs` have no effect on {piece}"
            ));
        }
        return;
    }
    if settings.min_hole.is_some() {
        monitor.warn("`laser.min_hole` has no effect unless `laser.cut` is \"lace\" or \"stack\"");
    }
    let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
    if settings.interval.is_some() && !has_fills {
        monitor.warn("`laser.interval` has no effect, because no fill is engraved");
    }
}
