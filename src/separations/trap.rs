//! Spreads each ink under the darker inks that it meets, so that no paper shows between them when
//! a screen is a little out of register.
//!
//! Each ink first loses what later layers cover. What is left is grown by the trap and cut to the
//! darker inks, so the edge that the eye sees stays where it was, and bare paper stays bare. A part
//! of that spread which does not touch its own ink lies across a gap, and is dropped. A tile meets
//! its own copies, so the ink near their edges counts too.
//!
//! Only fills take part: a pen's lines print over whatever they cross. The fills of a film that
//! changes become polygons, within [`TOLERANCE`] of their curves.

use std::ops::RangeInclusive;

use kurbo::{Affine, Rect, Vec2};
use rayon::prelude::*;

use crate::drawing::{Drawing, Length};
use crate::error::Result;
use crate::geometry::{ClipArea, Path, PolygonSet, Shape, Stencil};
use crate::monitor::Monitor;

pub(crate) const TRAP_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(5.0);

/// Curves are flattened to within this many millimetres.
const TOLERANCE: f64 = 0.002;
/// Two fills that share a curve flatten it differently. Each is grown by this much to close the
/// crack between them.
const CRACK_WIDTH: f64 = 3.0 * TOLERANCE;
/// A piece of fewer square millimetres than this is too small to print.
const MIN_AREA: f64 = 1e-3;

/// The fills of one film.
struct InkArea {
    lightness: f32,
    /// The part of the fills that no later layer covers.
    visible: PolygonSet,
    /// Whether a later layer covers any of them.
    is_knocked_out: bool,
}

/// Traps `films`, which are the drawings of the single inks of `drawing`. `tile` is the rectangle
/// in which the drawing repeats, if it does.
pub(crate) fn trap_films(
    films: &mut [Drawing],
    drawing: &Drawing,
    tile: Option<Rect>,
    Length(width): Length,
    monitor: &Monitor<'_>,
) -> Result<()> {
    monitor.stage("trapping", films.len())?;
    let inks = ink_areas(films, drawing);
    let mut darkest_first: Vec<usize> = (0..inks.len()).collect();
    darkest_first.sort_by(|&a, &b| inks[a].lightness.total_cmp(&inks[b].lightness));

    let mut darker = nothing();
    let mut has_changed = false;
    for index in darkest_first {
        let ink = &inks[index];
        let own = match tile {
            Some(tile) => with_neighbours(&ink.visible, tile, 2.0 * width + CRACK_WIDTH),
            None => ink.visible.clone(),
        };
        let mut spread = spread_under(&own, &darker, width);
        if let Some(tile) = tile {
            spread = spread.intersection(&rectangle(tile));
        }
        if ink.is_knocked_out || !spread.is_empty() {
            replace_fills(&mut films[index], &ink.visible.union(&spread));
            has_changed = true;
        }
        darker = darker.union(&own);
        monitor.advance(1)?;
    }
    if !has_changed {
        monitor.warn("`--trap` has no effect, since no fills of different inks meet");
    }
    Ok(())
}

fn nothing() -> PolygonSet {
    PolygonSet::of_all(&[], TOLERANCE)
}

fn rectangle(rect: Rect) -> PolygonSet {
    PolygonSet::of(&Shape::rectangle(rect), TOLERANCE)
}

/// Returns the area of each film's ink, in the order of the films.
fn ink_areas(films: &[Drawing], drawing: &Drawing) -> Vec<InkArea> {
    let mut inks = Vec::new();
    for film in films {
        inks.push(InkArea {
            lightness: film.layers[0].pen.colour.oklab().components[0],
            visible: nothing(),
            is_knocked_out: false,
        });
    }
    let areas: Vec<PolygonSet> = (drawing.layers.par_iter())
        .map(|layer| PolygonSet::of_all(&layer.fills, TOLERANCE))
        .collect();
    let mut above = nothing();
    for (layer, area) in drawing.layers.iter().zip(areas).rev() {
        let has_its_ink = |film: &Drawing| film.layers[0].has_same_ink(layer);
        let Some(index) = films.iter().position(has_its_ink) else {
            continue;
        };
        let visible = without_slivers(area.difference(&above));
        let ink = &mut inks[index];
        // Fills that only share a curve overlap by no more than a crack along it.
        ink.is_knocked_out |= !without_slivers(area.intersection(&above)).is_empty();
        ink.visible = ink.visible.union(&visible);
        above = above.union(&area);
    }
    inks
}

fn without_slivers(area: PolygonSet) -> PolygonSet {
    area.with_pieces_where(|piece| {
        let perimeter: f64 = piece.rings().map(|ring| ring.length()).sum();
        piece.area() >= MIN_AREA.max(CRACK_WIDTH * perimeter / 2.0)
    })
}

/// Adds what the eight copies around a tile have of an area, as far as `reach` from the tile.
fn with_neighbours(area: &PolygonSet, tile: Rect, reach: f64) -> PolygonSet {
    let near_edges = area.difference(&rectangle(tile.inset(-reach))).shape();
    let mut copies = Vec::new();
    for row in -1..=1 {
        for column in -1..=1 {
            let offset = Vec2::new(
                f64::from(column) * tile.width(),
                f64::from(row) * tile.height(),
            );
            let mut copy = near_edges.clone();
            copy.transform(Affine::translate(offset));
            copies.push(copy);
        }
    }
    let around = PolygonSet::of_all(&copies, TOLERANCE);
    area.union(&around.intersection(&rectangle(tile.inset(reach))))
}

/// Returns the area by which `own` spreads under `darker`. It overlaps `own` a little, so that the
/// two unite without a crack.
fn spread_under(own: &PolygonSet, darker: &PolygonSet, width: f64) -> PolygonSet {
    if own.is_empty() || darker.is_empty() || width < CRACK_WIDTH {
        return nothing();
    }
    let grown = |area: &PolygonSet, by: f64| area.inset(-by, TOLERANCE);
    let under_darker = grown(own, width).intersection(darker);
    let cracks = grown(own, CRACK_WIDTH).intersection(&grown(&under_darker, CRACK_WIDTH));
    let stencil = Stencil::from(&own.shape());
    // Corners may lie on the very edge of `own`, so the middles of edges are tested instead.
    let enters_own = |ring: Path| {
        let mut edges = ring.points().array_windows();
        edges.any(|&[a, b]| stencil.contains(a.midpoint(b)))
    };
    let touches_own = |piece: &PolygonSet| piece.rings().any(enters_own);
    under_darker.union(&cracks).with_pieces_where(touches_own)
}

/// Gives all of a film's area to its first layer.
fn replace_fills(film: &mut Drawing, area: &PolygonSet) {
    for layer in &mut film.layers {
        layer.fills.clear();
    }
    film.layers[0].fills = area.pieces().iter().map(PolygonSet::shape).collect();
}
