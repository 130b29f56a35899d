//! Cleans an orbit's strands, for `orbit.clean`.
//!
//! The stretches of the orbit that scribble are left out, and the rest is fitted to the frame anew.
//! A strand then ends where it would run under earlier ink, and starts again only if it comes out
//! onto bare paper for a good length. So nothing blots, and no crumbs remain. Last, the loose ends
//! are brought onto the lines beside them.

use std::cmp::Reverse;

use super::loose_ends::{self, TonedLine};
use super::scribble;
use crate::drawing::{Artwork, Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{InkIndex, Path, RunRules, subdivided};
use crate::source::SourceContext;
use crate::work_limit::check_work;

/// A run must have this many times the detail on bare paper.
const MIN_BARE_LENGTH: f64 = 20.0;
const MIN_BARE_SHARE: f64 = 0.2;
/// Curves are flattened to within this many millimetres.
const FLATNESS: f64 = 0.004;
/// Testing one point against the ink counts as this much towards the limit on work.
const WORK_PER_POINT: f64 = 20_000.0;

/// Divides a strand into segments no longer than `step`.
fn toned_line(path: &Path, tones: &[f32], step: f64) -> TonedLine {
    let mut line = TonedLine {
        points: vec![path.start()],
        tones: Vec::new(),
    };
    for (place, point) in path.flatten_with_places(FLATNESS).skip(1) {
        let from = line.points[line.points.len() - 1];
        line.points.extend(&subdivided(&[from, point], step)[1..]);
        let segment = (place.ceil() as usize - 1).min(tones.len() - 1);
        line.tones.resize(line.points.len() - 1, tones[segment]);
    }
    line
}

fn strands_of(artwork: &Artwork) -> Vec<(&Path, &[f32])> {
    let mut strands = Vec::new();
    for mark in &artwork.marks {
        if let MarkGeometry::Stroke(path) = &mark.geometry {
            strands.push((path, mark.ink.tones()));
        }
    }
    strands
}

/// Keeps the stretches of the strands that do not scribble, and fits them to the frame.
fn without_scribble(artwork: &Artwork, context: SourceContext<'_>) -> Result<Artwork> {
    let strands = strands_of(artwork);
    let paths: Vec<&Path> = strands.iter().map(|&(path, _)| path).collect();
    let mut kept = Artwork::default();
    for rounds in scribble::tidy_stretches(&paths, context.detail, context.monitor)? {
        for &(path, tones) in &strands {
            let segments = scribble::segments_in(path, &rounds);
            if !segments.is_empty() {
                let stroke = MarkGeometry::Stroke(path.slice(segments.start..=segments.end));
                let ink = MarkColouring::Tones(tones[segments].to_vec());
                kept.marks.push(Mark::new(stroke, ink));
            }
        }
    }
    kept.fit(context.frame);
    Ok(kept)
}

/// The strands must be on the page. They are `in_step` if each runs from the orbit's start to its end.
pub(super) fn clean(
    mut artwork: Artwork,
    in_step: bool,
    context: SourceContext<'_>,
) -> Result<Artwork> {
    let check_length = |artwork: &Artwork, detail: f64| {
        let length: f64 = strands_of(artwork).iter().map(|it| it.0.length()).sum();
        check_work(WORK_PER_POINT * length / detail, "use fewer `steps`")
    };
    if in_step {
        check_length(&artwork, context.detail)?;
        artwork = without_scribble(&artwork, context)?;
    }
    // A round frame shrinks the figure afterwards, and with it the room between its lines.
    let detail = context.detail / context.layout.figure_scale(&artwork);
    check_length(&artwork, detail)?;

    // Strands are interleaved as contours are, so every second one should end first.
    let mut strands: Vec<_> = strands_of(&artwork).into_iter().enumerate().collect();
    strands.sort_by_key(|(index, _)| Reverse(index.trailing_zeros()));
    let rules = RunRules {
        spacing: detail,
        bare_distance: detail,
        min_bare_length: MIN_BARE_LENGTH * detail,
        min_bare_share: MIN_BARE_SHARE,
        avoids_itself: true,
    };
    let mut ink = InkIndex::new(detail);
    let mut lines = Vec::new();
    for (_, (path, tones)) in strands {
        context.monitor.check_cancelled()?;
        let strand = toned_line(path, tones, detail);
        for run in rules.runs(&strand.points, &ink) {
            if run.is_worthwhile {
                ink.add_line(&strand.points[run.points.clone()]);
                lines.push(TonedLine {
                    tones: strand.tones[*run.points.start()..*run.points.end()].to_vec(),
                    points: strand.points[run.points].to_vec(),
                });
            }
        }
    }
    if lines.is_empty() {
        let error = Error::input("`clean` leaves no line to draw, since every strand is short");
        let help = "try another `skip`, a larger `lift`, or `draw = \"dots\"`";
        return Err(error.with_help(help).under("clean"));
    }

    loose_ends::tuck_in(&mut lines, detail, context.frame);
    let mut marks = Vec::new();
    for line in lines {
        let stroke = MarkGeometry::Stroke(Path::through(line.points));
        marks.push(Mark::new(stroke, MarkColouring::Tones(line.tones)));
    }
    Ok(Artwork { marks })
}
