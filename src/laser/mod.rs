//! An artwork as a laser's three jobs: engrave, score, and cut, in that order.

mod checks;
mod colours;
mod cutting;
mod jobs;
mod lace;
mod material;
mod settings;
mod stack;
mod svg_jobs;
mod svg_visibility;

use cutting::{CutPlan, Room};
use jobs::Jobs;
use kurbo::Affine;
use settings::CutMode;
pub(crate) use settings::{LaceSizes, LaserSettings};
pub(crate) use svg_jobs::assign_jobs;
pub(crate) use svg_visibility::{HidingOptions, crop, remove_hidden};

use crate::drawing::{Artwork, Colour, Drawing, Layer, Length, Page, Sheet};
use crate::error::Result;
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::style::Style;

/// What the laser stage is given besides the artwork.
#[derive(Clone, Copy)]
pub(crate) struct LaserContext<'a> {
    pub settings: &'a LaserSettings,
    /// Its three pens engrave, score and cut.
    pub style: &'a Style,
    pub layout: &'a Layout,
    pub monitor: &'a Monitor<'a>,
}

pub(crate) fn draw(artwork: Artwork, context: LaserContext<'_>) -> Result<Drawing> {
    if context.settings.is_stack() {
        return draw_stack(artwork, context);
    }
    if context.settings.sheets.is_some() {
        context
            .monitor
            .warn("`laser.sheets` has no effect unless `laser.cut` is \"stack\"");
    }
    if let Some(sizes) = context.settings.lace_sizes() {
        return draw_lace(artwork, sizes, context);
    }
    if context.settings.min_hole.is_some() {
        let warning = "`laser.min_hole` has no effect unless `laser.cut` is \"lace\" or \"stack\"";
        context.monitor.warn(warning);
    }
    let jobs = Jobs::of(artwork);
    let drawing = draw_jobs(jobs, context)?;
    let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
    if context.settings.interval.is_some() && !has_fills {
        let warning = "`laser.interval` has no effect, because no fill is engraved";
        context.monitor.warn(warning);
    }
    Ok(drawing)
}

/// Cuts each sheet of a relief as parts. A sheet's frame is one of its parts.
fn draw_stack(artwork: Artwork, context: LaserContext<'_>) -> Result<Drawing> {
    let LaserContext {
        settings,
        style,
        layout,
        monitor,
    } = context;
    if settings.interval.is_some() || !settings.jobs.is_empty() {
        monitor.warn("`laser.interval` and `laser.jobs` have no effect on a stack");
    }
    let paper = style.paper.unwrap_or(Colour::WHITE);
    let plans = stack::plan(artwork, paper, settings, layout, monitor)?;
    let as_parts = LaserSettings {
        cut: Some(CutMode::Parts),
        frame: Some(false),
        ..settings.clone()
    };
    let mut stack = Drawing::new(layout.page);
    for (number, plan) in (1..).zip(plans) {
        let sheet_monitor = monitor.for_subtask();
        let sheet_context = LaserContext {
            settings: &as_parts,
            monitor: &sheet_monitor,
            ..context
        };
        stack.sheets.push(Sheet {
            drawing: draw_jobs(plan.jobs, sheet_context)?,
            material: plan.material,
            pieces: plan.pieces,
        });
        for warning in sheet_monitor.take_warnings() {
            monitor.warn(format!("sheet {number}: {warning}"));
        }
    }
    stack.lay_out_sheets()?;
    Ok(stack)
}

/// Makes the holes of a lace, and has them cut and checked like any others.
fn draw_lace(artwork: Artwork, sizes: LaceSizes, context: LaserContext<'_>) -> Result<Drawing> {
    if context.settings.bridges.is_some() {
        let warning = "`laser.bridges` has no effect on lace, whose spokes hold every island";
        context.monitor.warn(warning);
    }
    if context.settings.interval.is_some() || !context.settings.jobs.is_empty() {
        let warning = "`laser.interval` and `laser.jobs` have no effect on lace";
        context.monitor.warn(warning);
    }
    let mut jobs = Jobs::default();
    jobs.cut.shapes = lace::holes(artwork, sizes, context.layout, context.monitor)?;
    let settings = &LaserSettings {
        cut: Some(CutMode::Holes),
        bridges: None,
        min_web: Some(Length(sizes.web)),
        ..context.settings.clone()
    };
    draw_jobs(
        jobs,
        LaserContext {
            settings,
            ..context
        },
    )
}

/// Makes the drawing of one sheet, with a layer for each job that has something to do.
fn draw_jobs(mut jobs: Jobs, context: LaserContext<'_>) -> Result<Drawing> {
    let (mut plan, page) = plan_cuts(&mut jobs, context)?;
    let mut drawing = Drawing::new(page);
    checks::inspect(
        &plan,
        context.settings,
        context.layout,
        &mut drawing,
        context.monitor,
    )?;

    let pens = context.style.pens();
    let [mut engrave, mut score, mut cut] = [0, 1, 2].map(|i| Layer::new(i + 1, pens[i].clone()));
    engrave.fills = jobs.engraved.fills;
    engrave.fills.append(&mut plan.uncut);
    engrave.paths = jobs.engraved.lines;
    engrave.scan_interval = context.settings.interval.map(|interval| interval.0);
    context
        .style
        .hatch_engraving(&mut engrave, context.monitor)?;

    score.paths = jobs.scored;

    for stage in plan.stages {
        cut.stages.push(stage.len());
        cut.paths.extend(stage);
    }

    drawing.layers = vec![engrave, score, cut];
    drawing.layers.retain(|layer| !layer.is_empty());
    Ok(drawing)
}

/// Takes the cut job and plans it. If the kerf overhangs the page, this shifts all three jobs, and
/// the page that it returns may be larger.
fn plan_cuts(jobs: &mut Jobs, context: LaserContext<'_>) -> Result<(CutPlan, Page)> {
    let LaserContext {
        settings,
        layout,
        monitor,
        ..
    } = context;
    let surface_work = jobs.surface_boxes();
    let job = std::mem::take(&mut jobs.cut);
    let mut plan = cutting::plan(job, &surface_work, settings, layout, monitor)?;
    let Some(room) = Room::find(plan.bounds(), &surface_work, layout.page, monitor)? else {
        return Ok((plan, layout.page));
    };
    let shift = Affine::translate(room.shift);
    plan.transform(shift);
    jobs.transform_surface_work(shift);
    Ok((plan, room.page))
}
