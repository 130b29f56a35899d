//! Finds what would break or fall out of the finished piece.

use super::cutting::CutPlan;
use super::settings::LaserSettings;
use crate::drawing::{Drawing, LaserFacts, Length};
use crate::error::Result;
use crate::geometry::{ClipArea, ProximityIndex, Stencil, nesting_depths};
use crate::monitor::Monitor;
use crate::text::counted;

/// Warns of thin webs and of islands, and records them for the summary and the proof.
pub(super) fn inspect(
    plan: &CutPlan,
    settings: &LaserSettings,
    drawing: &mut Drawing,
    monitor: &Monitor<'_>,
) -> Result<()> {
    let mut webs = Vec::new();
    if let Some(width @ Length(millimetres)) = settings.min_web {
        let material = Stencil::from(&plan.kept);
        let edges = ProximityIndex::new(plan.contours.iter());
        webs = edges.narrow_parts(millimetres, |point| material.contains(point));
        if !webs.is_empty() {
            monitor.warn(format!(
                "{} along webs thinner than {width}; a PNG proof marks them",
                counted(webs.len(), "edge")
            ));
        }
    }

    let mut islands = Vec::new();
    for (contour, depth) in plan.contours.iter().zip(nesting_depths(&plan.contours)) {
        if !plan.keeps_parts && depth % 2 == 1 {
            islands.push(contour.clone());
        }
    }
    if !islands.is_empty() {
        monitor.warn(format!(
            "{} would fall out; a PNG proof marks them, `laser.bridges` holds them in, and \
             `laser.cut=parts` keeps the shapes instead of the sheet",
            counted(islands.len(), "island")
        ));
    }

    drawing.metadata.facts.laser = Some(LaserFacts {
        thin_webs: webs.len(),
        islands: islands.len(),
    });
    drawing.metadata.flaws = [webs, islands].concat();
    Ok(())
}
