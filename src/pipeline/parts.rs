//! Lays out a recipe's parts, and makes the artwork of each.

use kurbo::{Rect, Vec2};
use rayon::prelude::*;

use crate::drawing::{Artwork, CsvData, FillFacts, MarkGeometry, Metadata, Recolouring};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::BoxTree;
use crate::laser::{self, LaserSettings};
use crate::layout::EdgeBehaviour;
use crate::monitor::Monitor;
use crate::recipe::{PartCopy, RecipeSettings};
use crate::source::{PlotHints, SourceContext, SvgFacts};
use crate::style::{ShapeMode, Style};

/// Parts are made in batches of this many to a thread, so that too much artwork is noticed early.
const BATCH_PARTS_PER_THREAD: usize = 4;

/// What a part's source made, on the page.
#[derive(Default)]
pub(super) struct PartArtwork {
    pub artwork: Artwork,
    pub svg: Option<SvgFacts>,
    hints: PlotHints,
    numbers: Option<CsvData>,
    fill: Option<FillFacts>,
}

/// Lays out every copy of every part from the bottom up, each clear of those above it.
pub(super) fn lay_out<'a>(
    settings: &'a RecipeSettings,
    monitor: &Monitor<'_>,
) -> Result<Vec<PartCopy<'a>>> {
    let mut copies: Vec<PartCopy<'a>> = Vec::new();
    for part in settings.parts()? {
        let mut own_copies = part.run(monitor, |monitor| part.copies(monitor))?;
        for copy in &mut own_copies {
            // The recipe's own `[ceramic]` checks the gaps of every part.
            if let Some(ceramic) = &settings.ceramic {
                let surface = &mut copy.layout.surface;
                surface.min_gap = surface.min_gap.max(ceramic.min_gap());
            }
        }
        copies.extend(own_copies);
    }
    if copies
        .iter()
        .any(|it| it.layout.page != copies[0].layout.page)
    {
        let message = "this repeat or cup makes a page of its own size, which parts cannot share";
        return Err(Error::input(message).with_help(
            "give a cup a `frame`; for a repeat, give every part the same `symmetry`, or none",
        ));
    }
    keep_clear(&mut copies);
    Ok(copies)
}

/// Keeps each copy out of the areas that later parts clear.
fn keep_clear(copies: &mut [PartCopy<'_>]) {
    if copies.iter().all(|copy| copy.clear.is_none()) {
        return;
    }
    let mut reaches: Vec<(usize, Rect)> = Vec::new();
    for (index, copy) in copies.iter().enumerate() {
        reaches.push((index, copy.layout.reach_on_page()));
    }
    let tree = BoxTree::sort_and_index(&mut reaches, |(_, reach)| *reach);
    for later in 0..copies.len() {
        let Some(distance) = copies[later].clear else {
            continue;
        };
        let part = copies[later].part.index;
        let area = copies[later].layout.area_within(distance);
        tree.for_each(area.bounds().unwrap_or_default(), |found| {
            let earlier = &mut copies[reaches[found].0];
            if earlier.part.index < part {
                earlier.layout.keep_out_of(&area);
            }
        });
    }
}

/// Makes the artwork of each copy.
pub(super) fn make_all(
    copies: &[PartCopy<'_>],
    laser: Option<&LaserSettings>,
    monitor: &Monitor<'_>,
) -> Result<Vec<PartArtwork>> {
    // Parts that share a style share its table, whose entries need match in only one of them.
    let mut recolourings: Vec<(&Style, Recolouring)> = Vec::new();
    for style in copies.iter().map(|copy| copy.part.style) {
        if !recolourings.iter().any(|it| std::ptr::eq(it.0, style)) {
            recolourings.push((style, style.recolouring()));
        }
    }
    let made = make_in_batches(copies, laser, &recolourings, monitor)?;
    for (style, recolouring) in &recolourings {
        style.warn_of_unused_recolouring(recolouring, monitor);
    }
    Ok(made)
}

fn make_in_batches(
    copies: &[PartCopy<'_>],
    laser: Option<&LaserSettings>,
    recolourings: &[(&Style, Recolouring)],
    monitor: &Monitor<'_>,
) -> Result<Vec<PartArtwork>> {
    let make_one = |copy: &PartCopy<'_>, monitor: &Monitor<'_>| {
        let own = recolourings
            .iter()
            .find(|it| std::ptr::eq(it.0, copy.part.style));
        let recolouring = own.map(|(_, recolouring)| recolouring);
        copy.part
            .run(monitor, |monitor| make(copy, laser, recolouring, monitor))
    };
    if let [only] = copies {
        return Ok(vec![make_one(only, monitor)?]);
    }
    monitor.stage("drawing parts", copies.len())?;
    let mut made = Vec::new();
    let mut bytes = 0.0;
    for batch in copies.chunks(BATCH_PARTS_PER_THREAD * rayon::current_num_threads()) {
        // Each copy keeps its own warnings until the batch is done, so that their order repeats.
        let outcomes: Vec<_> = batch
            .par_iter()
            .map(|copy| {
                let own_monitor = monitor.for_subtask();
                (make_one(copy, &own_monitor), own_monitor.take_warnings())
            })
            .collect();
        for (outcome, warnings) in outcomes {
            let part = outcome?;
            bytes += part.artwork.estimated_bytes();
            Artwork::check_memory(bytes, "put fewer or simpler parts on the page")?;
            for warning in warnings {
                monitor.warn(warning);
            }
            made.push(part);
        }
        monitor.advance(batch.len())?;
    }
    Ok(made)
}

pub(super) fn source_context<'a>(
    copy: &'a PartCopy<'_>,
    laser: Option<&'a LaserSettings>,
    monitor: &'a Monitor<'a>,
) -> SourceContext<'a> {
    let PartCopy { part, layout, .. } = copy;
    SourceContext {
        seed: part.seed,
        detail: part.detail.0,
        edition: part.edition,
        laser,
        ..SourceContext::new(layout, part.style, monitor)
    }
}

fn make(
    copy: &PartCopy<'_>,
    laser: Option<&LaserSettings>,
    recolouring: Option<&Recolouring>,
    monitor: &Monitor<'_>,
) -> Result<PartArtwork> {
    let Some(source) = copy.part.source else {
        return Ok(PartArtwork::default());
    };
    let context = SourceContext {
        recolouring,
        ..source_context(copy, laser, monitor)
    };
    let mut output = source.make(context).under(source.table())?;
    let hints = source.plot_hints(&output);
    if source.edge_behaviour() == EdgeBehaviour::Contained
        && let Some(border) = laser.and_then(laser::stack_border)
    {
        copy.layout
            .shrink_within_border(&mut output.artwork, border);
    }
    let mut artwork = copy
        .layout
        .finish(output.artwork, source.edge_behaviour())?;
    if let Some(laser) = laser
        && copy.part.style.shapes() == ShapeMode::Cut
        && !source.assigns_jobs()
    {
        laser.jobs.apply_to_pattern(&mut artwork, monitor);
    }
    if artwork.marks.is_empty() {
        monitor.warn("nothing of this pattern shows on the page");
    }
    Ok(PartArtwork {
        artwork,
        hints,
        numbers: output.numbers,
        fill: output.fill,
        svg: output.svg,
    })
}

/// Warns if some parts are to be hatched, but none of them has a shape.
pub(super) fn warn_of_unused_hatching(
    copies: &[PartCopy<'_>],
    made: &[PartArtwork],
    monitor: &Monitor<'_>,
) {
    let mut hatches = false;
    for (copy, part) in copies.iter().zip(made) {
        if copy.part.style.shapes() != ShapeMode::Hatch {
            continue;
        }
        let mut marks = part.artwork.marks.iter();
        if marks.any(|mark| matches!(mark.geometry, MarkGeometry::Shape(_))) {
            return;
        }
        hatches = true;
    }
    if hatches {
        monitor.warn("`style.hatch` has no effect, because the pattern has only lines and dots");
    }
}

/// Returns what suits the parts when they are optimised together. Curves are fitted if most of the
/// ink asks for it.
pub(super) fn joint_hints(made: &[PartArtwork]) -> PlotHints {
    let mut balance = 0.0;
    for part in made {
        let sign = if part.hints.fit_curves { 1.0 } else { -1.0 };
        balance += sign * part.artwork.estimated_bytes();
    }
    PlotHints {
        fit_curves: balance > 0.0,
        keep_paths_whole: made.iter().any(|part| part.hints.keep_paths_whole),
    }
}

/// Moves the parts' figures into a drawing's metadata. The summary counts the motifs of all fills,
/// and takes the rest from the first part that has it. Raw numbers are kept if one part has them.
pub(super) fn record_facts(
    copies: &[PartCopy<'_>],
    made: Vec<PartArtwork>,
    metadata: &mut Metadata,
) {
    let mut numbered_parts = Vec::new();
    for (copy, part) in copies.iter().zip(made) {
        let facts = &mut metadata.facts;
        match (&mut facts.fill, part.fill) {
            (Some(first), Some(later)) => first.placed += later.placed,
            _ => facts.fill = facts.fill.or(part.fill),
        }
        if facts.wallpaper.is_none() {
            facts.wallpaper = copy.layout.tiling.as_ref().map(|tiling| tiling.facts());
        }
        let Some(mut numbers) = part.numbers else {
            continue;
        };
        turn_with_frame(&mut numbers, copy);
        numbered_parts.push(copy.part.index);
        match (&mut metadata.csv_data, numbers) {
            (Some(CsvData::Fill(rows)), CsvData::Fill(more)) => rows.extend(more),
            (Some(CsvData::Orbit(rows)), CsvData::Orbit(more)) => rows.extend(more),
            (data, numbers) => *data = Some(numbers),
        }
    }
    if numbered_parts.first() != numbered_parts.last() {
        metadata.csv_data = None;
    }
}

/// A fill's placements are given on the page, so they turn with its frame.
fn turn_with_frame(numbers: &mut CsvData, copy: &PartCopy<'_>) {
    let (CsvData::Fill(rows), Some(motion)) = (numbers, copy.layout.motion_onto_page()) else {
        return;
    };
    let [x, y, ..] = motion.as_coeffs();
    if motion.determinant() < 0.0 || Vec2::new(x, y) == Vec2::new(1.0, 0.0) {
        return;
    }
    let turn = libm::atan2(-y, x).to_degrees();
    for row in rows {
        row.centroid = motion * row.centroid;
        row.angle = (row.angle + turn).rem_euclid(360.0);
    }
}
