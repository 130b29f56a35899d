//! An artwork as a laser's three jobs: engrave, score, and cut, in that order.
//!
//! A file's marks first get their jobs (`svg_jobs`), and lose what is hidden (`svg_visibility`).
//! A `lace` or a `stack` makes its own jobs instead. Each sheet then goes through [`draw_jobs`].

mod checks;
mod colours;
mod cutting;
mod jobs;
mod lace;
mod layers;
mod material;
mod parts;
mod settings;
mod stack;
mod svg_jobs;
mod svg_visibility;
mod unused_keys;

use cutting::JobShift;
use jobs::MarksByJob;
use kurbo::Affine;
pub(crate) use parts::LaserPart;
use parts::PieceEdges;
use settings::CutMode;
pub(crate) use settings::{LaceSizes, LaserSettings};
pub(crate) use stack::stack_border;
pub(crate) use svg_jobs::assign_jobs;
pub(crate) use svg_visibility::{HidingOptions, crop, remove_hidden};

use crate::drawing::{
    Artwork, Colour, Drawing, LaserHint, Length, Mark, MarkColouring, MarkGeometry, StackSheet,
};
use crate::error::Result;
use crate::geometry::Shape;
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
    let drawing = if context.settings.is_stack() {
        draw_stack(artwork, context)?
    } else if let Some(sizes) = context.settings.lace_sizes() {
        let holes = lace::holes(artwork, sizes, context.layout, context.monitor)?;
        draw_lace(holes, Artwork::default(), sizes, context)?
    } else {
        draw_jobs(MarksByJob::of(artwork), context)?
    };
    unused_keys::warn(context.settings, &drawing, context.monitor);
    Ok(drawing)
}

/// Draws several parts as one job. `page` is the layout of the page that they lie on.
pub(crate) fn draw_parts(
    mut parts: Vec<LaserPart<'_>>,
    mut page: Layout,
    settings: &LaserSettings,
    style: &Style,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let edges = PieceEdges::of(&parts, &page, settings, monitor)?;
    if edges.outline != page.outline {
        page.window = edges.outline.clone();
        page.outline = edges.outline;
    }
    let has_outline = parts.iter().any(|part| part.has_outline);
    let context = LaserContext {
        settings: &settings.with_outline(has_outline && page.window.is_some(), monitor),
        style,
        layout: &page,
        monitor,
    };
    let mut captions = Artwork::default();
    if settings.is_stack() || settings.lace_sizes().is_some() {
        captions = take_captions(&mut parts);
    }
    if settings.is_stack() && !captions.marks.is_empty() {
        monitor.warn(
            "a stack is only cut, so text is left out; `text.job = \"cut\"` makes it a level",
        );
    }
    let Some(sizes) = settings.lace_sizes() else {
        let mut marks: Vec<Mark> = parts.into_iter().flat_map(|it| it.artwork.marks).collect();
        for hole in edges.holes {
            marks.push(Mark::new(
                MarkGeometry::Shape(hole),
                MarkColouring::Tone(0.0),
            ));
        }
        return draw(Artwork { marks }, context);
    };
    // Each part keeps its own symmetry, so each is made into lace by itself.
    let mut holes = edges.holes;
    for part in parts.into_iter().filter(|it| !it.artwork.marks.is_empty()) {
        holes.extend(lace::holes(part.artwork, sizes, part.layout, monitor)?);
    }
    let drawing = draw_lace(holes, captions, sizes, context)?;
    unused_keys::warn(settings, &drawing, monitor);
    Ok(drawing)
}

/// Tells whether every mark asks to be engraved or scored.
pub(crate) fn is_surface_work(artwork: &Artwork) -> bool {
    let mut hints = artwork.marks.iter().map(svg_jobs::hint_of);
    hints.all(|hint| matches!(hint, Some(LaserHint::Engrave | LaserHint::Score)))
}

/// Takes out the artwork of the parts that ask only to be engraved or scored, which lace and a stack
/// would cut. If there are no others, these are the pattern, and stay.
fn take_captions(parts: &mut [LaserPart<'_>]) -> Artwork {
    let is_caption = |part: &LaserPart<'_>| is_surface_work(&part.artwork);
    let mut captions = Artwork::default();
    if parts.iter().all(is_caption) {
        return captions;
    }
    for part in parts.iter_mut().filter(|part| is_caption(part)) {
        captions.marks.append(&mut part.artwork.marks);
    }
    captions
}

/// Cuts each sheet of a relief as parts. A sheet's frame is one of its parts.
fn draw_stack(artwork: Artwork, context: LaserContext<'_>) -> Result<Drawing> {
    let LaserContext {
        settings,
        style,
        layout,
        monitor,
    } = context;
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
        stack.sheets.push(StackSheet {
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

/// Has the holes of a lace cut and checked like any others.
fn draw_lace(
    holes: Vec<Shape>,
    captions: Artwork,
    sizes: LaceSizes,
    context: LaserContext<'_>,
) -> Result<Drawing> {
    let mut jobs = MarksByJob::of(captions);
    jobs.cut.shapes = holes;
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

/// Makes the drawing of one sheet: plans the cuts, shifts the job onto the page, checks the material
/// that is left, and gives each job its layer.
fn draw_jobs(mut jobs: MarksByJob, context: LaserContext<'_>) -> Result<Drawing> {
    let LaserContext {
        settings,
        style,
        layout,
        monitor,
    } = context;
    let surface_work = jobs.surface_boxes();
    let cut_job = std::mem::take(&mut jobs.cut);
    let mut plan = cutting::plan(cut_job, &surface_work, settings, layout, monitor)?;

    let mut page = layout.page;
    if let Some(shift) = JobShift::find(plan.bounds(), &surface_work, page, monitor)? {
        plan.transform(Affine::translate(shift.offset));
        jobs.transform_surface_work(Affine::translate(shift.offset));
        page = shift.page;
    }

    let mut drawing = Drawing::new(page);
    checks::inspect(&plan, settings, layout, &mut drawing, monitor)?;
    drawing.layers = layers::of_jobs(jobs, plan, settings, style, monitor)?;
    Ok(drawing)
}
