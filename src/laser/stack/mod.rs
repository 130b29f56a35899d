//! A relief of sheets, in which each sheet is all that lies at its level or above.

mod guides;
mod levels;
mod material;

use material::{MinWidths, TOLERANCE, count_lost};
use rayon::prelude::*;

use super::jobs::MarksByJob;
use super::settings::{DEFAULT_SHEETS, LaserSettings};
use crate::drawing::{Artwork, Colour, Length};
use crate::error::{Error, Result};
use crate::geometry::{PolygonSet, Shape};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::text::counted;

/// Unless `sheets` is given, up to this many levels get a sheet each.
const MAX_UNMERGED_LEVELS: usize = 12;
/// The frame is at least this wide, in millimetres, so that it can hide a number.
const MIN_FRAME_WIDTH: f64 = 4.0;
/// If the areas leave more than this share of the window bare, the bare ground is a level too.
const MIN_GROUND_SHARE: f64 = 0.01;

/// One sheet, before it has a kerf or an order.
pub(super) struct SheetPlan {
    pub jobs: MarksByJob,
    pub material: Shape,
    pub pieces: usize,
}

/// Plans the sheets from the bottom up. `paper` is the colour of a file's bare ground.
pub(super) fn plan(
    artwork: Artwork,
    paper: Colour,
    settings: &LaserSettings,
    layout: &Layout,
    monitor: &Monitor<'_>,
) -> Result<Vec<SheetPlan>> {
    let widths = MinWidths {
        web: settings.stack_web().0,
        hole: settings.stack_hole().0,
    };
    let levels = levels::find(artwork, paper, monitor)?;
    let outline = outline(layout, settings.kerf);
    let border = stack_border(settings);
    let is_framed = border.is_some();
    let window = match border {
        Some(width) => window(&outline, layout, width),
        None => outline.clone(),
    };

    let covered: f64 = levels.iter().map(|level| level.area).sum();
    let has_ground = is_framed && covered < (1.0 - MIN_GROUND_SHARE) * window.area();
    let ground_sheets = usize::from(has_ground);
    let wanted = match settings.sheets {
        Some(sheets) => sheets,
        None if levels.len() <= MAX_UNMERGED_LEVELS => levels.len() + ground_sheets,
        None => {
            levels::warn_of_merging(levels.len(), DEFAULT_SHEETS, monitor);
            DEFAULT_SHEETS
        }
    };
    let possible = wanted.min(levels.len() + ground_sheets);
    let mut steps = levels::steps(levels, wanted - ground_sheets);
    if has_ground {
        steps.insert(0, outline.clone());
    } else if is_framed {
        steps[0] = outline.clone();
    }

    let sheets = materials(&steps, &outline, &window, widths, monitor)?;
    if sheets.len() < 2 {
        let message = "a stack needs two sheets, and this drawing has too few levels that are \
                       large enough to cut";
        return Err(Error::input(message)
            .with_help("make the pattern larger, or lower `laser.min_web` and `laser.min_hole`"));
    }
    if sheets.len() < wanted {
        let reason = if sheets.len() < possible {
            "the other levels are too fine for `laser.min_web` and `laser.min_hole`"
        } else {
            "the drawing has no more levels"
        };
        let count = counted(sheets.len(), "sheet");
        monitor.warn(format!("the stack has {count}, not {wanted}: {reason}"));
    }
    let plan_sheet = |index: usize| sheet_plan(index + 1, &sheets[index], sheets.get(index + 1));
    Ok((0..sheets.len()).into_par_iter().map(plan_sheet).collect())
}

/// Returns the edge of the finished relief, whose kerf lies on the page.
fn outline(layout: &Layout, kerf: Length) -> PolygonSet {
    let page = Shape::rectangle(layout.page.rect().inset(-kerf.0 / 2.0));
    let page = PolygonSet::of(&page, TOLERANCE);
    match &layout.outline {
        Some(outline) => PolygonSet::of(outline, TOLERANCE).intersection(&page),
        None => page,
    }
}

/// Returns how far a stack's frame reaches in from the edge of the piece, if there is such a frame.
pub(crate) fn stack_border(settings: &LaserSettings) -> Option<f64> {
    let is_framed = settings.is_stack() && settings.frame != Some(false);
    is_framed.then(|| MIN_FRAME_WIDTH.max(1.5 * settings.stack_web().0))
}

/// Returns the opening of the frame, in which the pattern shows.
fn window(outline: &PolygonSet, layout: &Layout, border: f64) -> PolygonSet {
    let widest = outline.inset(border, TOLERANCE);
    if layout.window.is_none() && !layout.shows_frame_unchanged() {
        return widest;
    }
    widest.intersection(&PolygonSet::of(&layout.inside_margins(), TOLERANCE))
}

/// Returns each sheet's material. A step that shows nothing of its own gets no sheet.
fn materials(
    steps: &[PolygonSet],
    outline: &PolygonSet,
    window: &PolygonSet,
    widths: MinWidths,
    monitor: &Monitor<'_>,
) -> Result<Vec<PolygonSet>> {
    monitor.stage("stacking", steps.len())?;
    let frame = outline.difference(window);
    let filled: Vec<PolygonSet> = steps
        .par_iter()
        .map(|step| widths.fill_narrow_holes(&step.union(&frame)))
        .collect();
    let least_area = widths.web.min(widths.hole).powi(2);
    let mut sheets: Vec<PolygonSet> = Vec::new();
    let mut lost_pieces = 0;
    let mut lost_holes = 0;
    for (step, area) in steps.iter().zip(filled) {
        let supported = area.intersection(sheets.last().unwrap_or(outline));
        let sheet = widths.remove_weak_parts(&supported, &frame);
        // Filling joins pieces that lie close, so they are counted as they were drawn.
        let drawn = step.intersection(window).intersection(&supported);
        lost_pieces += count_lost(&drawn, &drawn.intersection(&sheet));
        lost_holes += count_lost(&window.difference(step), &window.difference(&area));
        // Two areas that are alike still differ by a hair all along their edges.
        let differs = |larger: &PolygonSet, smaller: &PolygonSet| {
            let difference = larger.difference(smaller);
            difference.inset(10.0 * TOLERANCE, TOLERANCE).area() > least_area
        };
        let shows_below = sheets.last().is_none_or(|below| differs(below, &sheet));
        if shows_below && sheet.area() > frame.area() + least_area {
            sheets.push(sheet);
        }
        monitor.advance(1)?;
    }
    if lost_pieces > 0 {
        let pieces = counted(lost_pieces, "piece");
        monitor.warn(format!("left out {pieces} too small for `laser.min_web`"));
    }
    if lost_holes > 0 {
        let holes = counted(lost_holes, "hole");
        monitor.warn(format!("filled {holes} narrower than `laser.min_hole`"));
    }
    Ok(sheets)
}

fn sheet_plan(number: usize, sheet: &PolygonSet, next: Option<&PolygonSet>) -> SheetPlan {
    let pieces = sheet.pieces();
    let mut jobs = MarksByJob::default();
    jobs.cut.shapes = pieces.iter().map(PolygonSet::shape).collect();
    if let Some(next) = next {
        jobs.scored = guides::glue_guides(sheet, next);
        jobs.scored.extend(guides::numbers(number, &pieces, next));
    }
    SheetPlan {
        jobs,
        material: sheet.shape(),
        pieces: pieces.len(),
    }
}
