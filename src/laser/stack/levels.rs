//! Sorts an artwork's areas into the levels of a relief.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::material::TOLERANCE;
use crate::drawing::{Artwork, Colour, MarkColouring, MarkGeometry, MarkRole};
use crate::error::{Error, Result};
use crate::geometry::{PolygonSet, Shape};
use crate::monitor::Monitor;
use crate::quantiles::run_starts;
use crate::text::counted;

/// An area's size only weighs its level, so it is measured to this coarse tolerance.
const WEIGHING_TOLERANCE: f64 = 0.05;

/// The shapes that have one height.
pub(super) struct ReliefLevel {
    shapes: Vec<Shape>,
    pub area: f64,
}

/// Returns the levels from the bottom up. A pattern's height is its tone. A file's is its layer, or
/// if it has only one, how far its lightness is from the paper's.
pub(super) fn find(
    artwork: Artwork,
    paper: Colour,
    monitor: &Monitor<'_>,
) -> Result<Vec<ReliefLevel>> {
    let mut areas: Vec<(MarkColouring, Shape)> = Vec::new();
    let mut has_lines = false;
    for mark in artwork.marks {
        match mark.geometry {
            MarkGeometry::Shape(shape) => areas.push((mark.ink, shape)),
            _ => has_lines |= mark.role == MarkRole::Whole,
        }
    }

    let layer_of = |ink: &MarkColouring| Some(ink.svg_paint()?.layer.as_ref()?.index);
    let layers: BTreeSet<usize> = areas.iter().filter_map(|(ink, _)| layer_of(ink)).collect();
    let lightness = |colour: Colour| f64::from(colour.oklab().components[0]);
    let mut shapes: Vec<(f64, Shape)> = Vec::new();
    for (ink, shape) in areas {
        let height = match ink.svg_paint() {
            None => f64::from(ink.tones().first().copied().unwrap_or(0.0)),
            Some(_) if layers.len() > 1 => layer_of(&ink).map_or(-1.0, |index| index as f64),
            Some(paint) if paint.colour == paper => continue,
            Some(paint) => (lightness(paint.colour) - lightness(paper)).abs(),
        };
        shapes.push((height, shape));
    }
    if shapes.is_empty() {
        let message = "a stack is made of areas, and this drawing has only lines or dots";
        return Err(Error::input(message).with_help(
            "use a field, a fill, the cells of an expanding system, or an SVG with filled shapes",
        ));
    }
    if has_lines {
        monitor.warn("a stack is made of areas, so lines and dots are left out");
    }

    shapes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let level = |run: &[(f64, Shape)]| {
        let shapes: Vec<Shape> = run.iter().map(|(_, shape)| shape.clone()).collect();
        let area = PolygonSet::of_all(&shapes, WEIGHING_TOLERANCE).area();
        ReliefLevel { shapes, area }
    };
    let mut levels: Vec<ReliefLevel> = shapes.par_chunk_by(|a, b| a.0 == b.0).map(level).collect();
    levels.retain(|level| level.area > 0.0);
    Ok(levels)
}

/// Shares the levels among at most `count` steps of about equal area. Returns, for each step from
/// the bottom up, all that lies at that step or above.
pub(super) fn steps(levels: Vec<ReliefLevel>, count: usize) -> Vec<PolygonSet> {
    let areas: Vec<f64> = levels.iter().map(|level| level.area).collect();
    let starts = run_starts(&areas, count);
    let mut groups: Vec<Vec<Shape>> = vec![Vec::new(); starts.len() + 1];
    for (index, level) in levels.into_iter().enumerate() {
        groups[starts.partition_point(|&start| start <= index)].extend(level.shapes);
    }
    let mut steps: Vec<PolygonSet> = groups
        .par_iter()
        .map(|shapes| PolygonSet::of_all(shapes, TOLERANCE))
        .collect();
    for above in (1..steps.len()).rev() {
        steps[above - 1] = steps[above - 1].union(&steps[above]);
    }
    steps
}

pub(super) fn warn_of_merging(levels: usize, sheets: usize, monitor: &Monitor<'_>) {
    monitor.warn(format!(
        "{} are shared among {}; `laser.sheets` asks for another number",
        counted(levels, "level"),
        counted(sheets, "sheet")
    ));
}
