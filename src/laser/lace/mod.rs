//! Lace: one piece, in which a pattern's lines are webs and the cells between them are holes.
//!
//! Each cell is shrunk by half of `min_web` and half of `min_hole`, which leaves its core. The hole
//! is the core grown again by half of `min_hole`, so its corners are round and slivers are gone.
//! Whatever else must be solid is one more line, from which the cores are cleared in the same way:
//! spokes, and lines across the necks where two holes would nearly meet. Once no core surrounds an
//! island and all are far enough apart, the material is one piece with no thin web.

mod cores;
mod necks;
mod pattern;
mod spokes;

use cores::{HoleCore, TOLERANCE};
use kurbo::{Point, Rect};
use pattern::LaceLinework;
use rayon::prelude::*;
use spokes::{LaceSpokeRules, Motions};

use super::settings::LaceSizes;
use crate::drawing::Artwork;
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, PolygonSet, Shape, Stencil, distance};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::symmetry::CurvedSurface;

/// Each side of a web gets this many millimetres more, for the errors of all the later steps.
const ALLOWANCE: f64 = 0.04;
/// The way round a hole from one side to the other may be this many times `min_web`.
const MAX_SPAN_IN_WEBS: f64 = 40.0;
/// Each round of spokes at least halves the islands, so this many are far more than enough.
const MAX_ROUNDS: usize = 40;
/// A lace that is less open than this gets a warning.
const MIN_OPEN_SHARE: f64 = 0.1;

/// Returns the holes of the lace, at their finished size.
pub(super) fn holes(
    artwork: Artwork,
    sizes: LaceSizes,
    layout: &Layout,
    monitor: &Monitor<'_>,
) -> Result<Vec<Shape>> {
    let pattern = LaceLinework::of(artwork, sizes, monitor)?;
    let corner_radius = sizes.hole / 2.0;
    let clearance = sizes.web / 2.0 + ALLOWANCE + corner_radius;
    let area = area_for_holes(&pattern, sizes, layout);
    let space = area.inset(corner_radius, TOLERANCE);

    monitor.stage("making lace", MAX_ROUNDS)?;
    let mut cores = cores::clear_of(HoleCore::all_of(&space), &pattern.lines, clearance);
    let interior = Stencil::from(&space.inset(10.0 * TOLERANCE, TOLERANCE).shape());
    let is_at_edge = |point| !interior.contains(point);
    pattern.drop_background(&mut cores, layout.tiling.is_some(), is_at_edge);
    if (layout.curved_tiling()).is_some_and(|it| it.surface == CurvedSurface::Hyperbolic) {
        // Beyond the last copies there are no lines, but the rim must be solid.
        cores.retain(|core| !core.rings()[0].iter().any(|&point| is_at_edge(point)));
    }

    let area = area.shape();
    let bounds = area.bounds().unwrap_or_default();
    let symmetry = layout.symmetry_on_page().map(|(tiling, to_page)| {
        move |from: Point, to: Point, radius: f64| {
            let to_frame = to_page.inverse();
            let window = Rect::from_center_size(to_frame * to, (2.0 * radius, 2.0 * radius));
            let motions = tiling.images(&tiling.operations, to_frame * from, window);
            motions.map(|it| to_page * it * to_frame).collect()
        }
    });
    let rules = LaceSpokeRules {
        clearance,
        max_span: MAX_SPAN_IN_WEBS * sizes.web,
        area: &Stencil::from(&area),
        centre: bounds.center(),
        radius: distance(bounds.center(), bounds.origin()),
        symmetry: symmetry.as_ref().map(|it| it as &Motions<'_>),
    };
    let cores = make_sound(cores, &rules, monitor)?;

    let holes: Vec<Shape> = cores.par_iter().map(|it| it.hole(corner_radius)).collect();
    let help = "draw fewer lines or larger cells, or lower `min_web` and `min_hole`";
    if holes.is_empty() {
        return Err(Error::input("the lace has no room for a hole").with_help(help));
    }
    let open_share = holes.iter().map(Shape::area).sum::<f64>() / area.area();
    if open_share < MIN_OPEN_SHARE {
        let percent = (100.0 * open_share).ceil();
        monitor.warn(format!("the lace is only {percent}% open; {help}"));
    }
    Ok(holes)
}

/// Returns where the pattern lies, less a web along the edge of the piece.
fn area_for_holes(pattern: &LaceLinework, sizes: LaceSizes, layout: &Layout) -> PolygonSet {
    let page = Shape::rectangle(layout.page.rect());
    let piece = PolygonSet::of(layout.outline.as_ref().unwrap_or(&page), TOLERANCE);
    let area = PolygonSet::of(&layout.inside_margins(), TOLERANCE)
        .intersection(&piece.inset(sizes.web + 2.0 * ALLOWANCE, TOLERANCE));
    // A pattern that does not fill its frame has lines that end at its own bounds.
    let has_room = pattern.bounds.size().min_side() > sizes.pitch();
    if layout.tiling.is_none() && has_room {
        area.intersection(&PolygonSet::of(
            &Shape::rectangle(pattern.bounds),
            TOLERANCE,
        ))
    } else {
        area
    }
}

/// Adds lines until there is no thin neck, no island and no flimsy web.
fn make_sound(
    mut cores: Vec<HoleCore>,
    rules: &LaceSpokeRules<'_>,
    monitor: &Monitor<'_>,
) -> Result<Vec<HoleCore>> {
    for round in 0..MAX_ROUNDS {
        let mut lines = necks::lines_across(&cores, rules.clearance);
        let has_islands = cores.iter().any(HoleCore::has_islands);
        // The last rounds are kept for what the piece cannot do without.
        if lines.is_empty() && (has_islands || round < MAX_ROUNDS * 3 / 4) {
            lines = spokes::choose(&cores, rules);
        }
        if lines.is_empty() && !has_islands {
            return Ok(cores);
        }
        cores = cores::clear_of(cores, &lines, rules.clearance);
        monitor.advance(1)?;
    }
    Err(
        Error::input("the pattern is too intricate to make one sound piece")
            .with_help("draw fewer lines, or change `min_web` or `min_hole`"),
    )
}
