//! Gives each job its pen and its layer.

use super::cutting::CutPlan;
use super::jobs::MarksByJob;
use super::settings::LaserSettings;
use crate::drawing::Layer;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::style::Style;

/// Returns a layer for each job that has something to do. The cuts come from `plan`.
pub(super) fn of_jobs(
    jobs: MarksByJob,
    plan: CutPlan,
    settings: &LaserSettings,
    style: &Style,
    monitor: &Monitor<'_>,
) -> Result<Vec<Layer>> {
    let pens = style.pens();
    let [mut engrave, mut score, mut cut] = [0, 1, 2].map(|i| Layer::new(i + 1, pens[i].clone()));
    engrave.fills = jobs.engraved.fills;
    engrave.fills.extend(plan.uncut);
    engrave.paths = jobs.engraved.lines;
    engrave.scan_interval = settings.interval.map(|interval| interval.0);
    style.hatch_engraving(&mut engrave, monitor)?;

    score.paths = jobs.scored;

    for stage in plan.stages {
        cut.stages.push(stage.len());
        cut.paths.extend(stage);
    }

    let mut layers = vec![engrave, score, cut];
    layers.retain(|layer| !layer.is_empty());
    Ok(layers)
}
