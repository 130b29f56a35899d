//! Chooses a text's pen, or its job on a laser.

use std::sync::Arc;

use super::settings::{TextJob, TextSettings};
use crate::drawing::{Artwork, Colour, LaserHint, MarkColouring, Pen, SvgPaint};
use crate::error::{Error, Result, UnderKey};
use crate::lettering::{FontSetting, paint_for};
use crate::monitor::Monitor;
use crate::source::SourceContext;
use crate::style::{ShapeMode, Style};
use crate::text::{one_line, same_name, suggest};

pub(super) fn choose(
    settings: &TextSettings,
    style: &Style,
    monitor: &Monitor<'_>,
) -> Result<MarkColouring> {
    let pens = style.pens();
    if style.shapes() == ShapeMode::Cut {
        // A pen that was chosen for a plotter must never come to mean a cut.
        if settings.pen.is_some() {
            monitor.warn("`text.pen` has no effect on a laser; `text.job` chooses what it does");
        }
        return Ok(for_laser(settings, &pens));
    }
    if settings.job.is_some() {
        monitor.warn("`text.job` has no effect in this style; use `--style laser`");
    }

    let clearest = clearest_pen(&pens, style.paper.unwrap_or(Colour::WHITE));
    let Some(wanted) = &settings.pen else {
        return Ok(MarkColouring::Pen(clearest));
    };
    if let Some(index) = pens.iter().position(|pen| same_name(&pen.name, wanted)) {
        return Ok(MarkColouring::Pen(index));
    }
    let colour = parse_colour(wanted, &pens).under("pen")?;
    if let Some(index) = pens.iter().position(|pen| pen.colour == colour) {
        return Ok(MarkColouring::Pen(index));
    }
    let paint = paint_for(&settings.font, colour, pens[clearest].width);
    Ok(MarkColouring::Paint(Arc::new(paint)))
}

fn parse_colour(text: &str, pens: &[Pen]) -> Result<Colour> {
    text.parse().map_err(|_| {
        let names = pens.iter().map(|pen| pen.name.as_str());
        let message = format!(
            "`{}` is neither a pen of the style nor a colour",
            one_line(text)
        );
        Error::input(message).with_help(suggest(text, names))
    })
}

/// Returns the pen whose lightness is farthest from the paper's, and the first of several such.
fn clearest_pen(pens: &[Pen], paper: Colour) -> usize {
    let lightness = |colour: Colour| colour.oklab().components[0];
    let contrast = |pen: &Pen| (lightness(pen.colour) - lightness(paper)).abs();
    let mut clearest = 0;
    for (index, pen) in pens.iter().enumerate() {
        if contrast(pen) > contrast(&pens[clearest]) {
            clearest = index;
        }
    }
    clearest
}

/// The text takes the colour of its job's pen, which is how `laser.jobs` may name it.
fn for_laser(settings: &TextSettings, pens: &[Pen]) -> MarkColouring {
    let job = settings.job.unwrap_or(match settings.font {
        FontSetting::Stroke => TextJob::Score,
        _ => TextJob::Engrave,
    });
    let (pen, hint) = match job {
        TextJob::Engrave => (&pens[0], LaserHint::Engrave),
        TextJob::Score => (&pens[1], LaserHint::Score),
        TextJob::Cut => (&pens[2], LaserHint::CutByDefault),
    };
    MarkColouring::Paint(Arc::new(SvgPaint {
        laser: Some(hint),
        ..paint_for(&settings.font, pen.colour, pen.width)
    }))
}

/// Lets `laser.jobs` choose the job of a text that has no `job`. The table may have been meant for
/// another part in the same colour, so a cut is pointed out.
pub(super) fn follow_job_table(
    artwork: &mut Artwork,
    settings: &TextSettings,
    context: SourceContext<'_>,
) {
    let Some(laser) = context.laser else {
        return;
    };
    if settings.job.is_some() || context.style.shapes() != ShapeMode::Cut {
        return;
    }
    laser.jobs.apply_to_pattern(artwork, context.monitor);
    let paint = artwork.marks.first().and_then(|mark| mark.ink.svg_paint());
    if let Some(paint) = paint.filter(|paint| paint.laser == Some(LaserHint::Cut)) {
        context.monitor.warn(format!(
            "the text is cut, since `laser.jobs` cuts {}; `text.job` gives it a job of its own",
            paint.colour
        ));
    }
}
