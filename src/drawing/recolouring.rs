//! Changes the colours of an SVG by a table, and notes which colours it has met.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashSet;

use super::painting::{Brush, BrushKind, Gradient, PaintGroup, PaintNode, PatternTile};
use super::{Colour, Painting, PlacedPainting};

/// Two spellings of a colour, such as `hsl()` and hexadecimal, may differ this much in a channel.
const ROUNDING: u8 = 1;

/// A table from colour to colour.
#[derive(Default)]
pub(crate) struct Recolouring {
    changes: Vec<ColourChange>,
    /// The colours that have been looked up.
    met: Mutex<FxHashSet<Colour>>,
}

#[derive(Clone, Copy)]
pub(crate) struct ColourChange {
    pub from: Colour,
    pub to: Colour,
}

impl Recolouring {
    pub fn new(changes: Vec<ColourChange>) -> Self {
        Self {
            changes,
            ..Self::default()
        }
    }

    pub fn is_empty(&self) -> bool {
        self.changes.is_empty()
    }

    /// Returns what a colour becomes. One that the table lacks stays as it is.
    pub fn apply(&self, colour: Colour) -> Colour {
        let mut met = self.met.lock().unwrap_or_else(PoisonError::into_inner);
        met.insert(colour);
        self.change_of(colour).map_or(colour, |change| change.to)
    }

    fn change_of(&self, colour: Colour) -> Option<&ColourChange> {
        let gap = |change: &&ColourChange| change.from.channel_difference(colour);
        let nearest = self.changes.iter().min_by_key(gap);
        nearest.filter(|change| gap(change) <= ROUNDING)
    }

    /// Lists the colours that have been looked up, in the order of their hexadecimal spellings.
    pub fn colours_met(&self) -> Vec<Colour> {
        let met = self.met.lock().unwrap_or_else(PoisonError::into_inner);
        let mut colours: Vec<Colour> = met.iter().copied().collect();
        colours.sort_by_key(|colour| colour.0);
        colours
    }

    /// Tells whether a colour would be changed by the entry for `from`.
    pub fn matches(&self, from: Colour, colour: Colour) -> bool {
        self.change_of(colour).is_some_and(|it| it.from == from)
    }
}

impl Painting {
    /// Lists the colours that [`Self::recoloured`] changes, as often as each occurs.
    pub fn colours(&self) -> Vec<Colour> {
        let mut colours = Vec::new();
        recolour_group(&mut self.root.clone(), &mut |colour| {
            colours.push(colour);
            colour
        });
        colours
    }

    /// Returns a copy with other colours in its fills, strokes, gradients and patterns. Masks keep
    /// theirs, which say what shows.
    pub fn recoloured(&self, change: &mut impl FnMut(Colour) -> Colour) -> Option<Arc<Self>> {
        let mut root = self.root.clone();
        recolour_group(&mut root, change);
        Some(PlacedPainting::new(root)?.painting)
    }
}

impl PlacedPainting {
    pub fn recolour(&mut self, recolouring: &Recolouring) {
        if !recolouring.is_empty()
            && let Some(changed) = self.painting.recoloured(&mut |it| recolouring.apply(it))
        {
            self.painting = changed;
        }
    }
}

fn recolour_group(group: &mut PaintGroup, change: &mut impl FnMut(Colour) -> Colour) {
    for child in &mut group.children {
        match child {
            PaintNode::Group(group) => recolour_group(group, change),
            PaintNode::Path(path) => {
                if let Some((brush, _)) = &mut path.fill {
                    recolour_brush(brush, change);
                }
                if let Some((brush, _)) = &mut path.stroke {
                    recolour_brush(brush, change);
                }
            }
        }
    }
}

fn recolour_brush(brush: &mut Brush, change: &mut impl FnMut(Colour) -> Colour) {
    match &mut brush.kind {
        BrushKind::Colour(colour) => *colour = change(*colour),
        BrushKind::Gradient(gradient) => {
            let mut stops = gradient.stops.clone();
            for stop in &mut stops {
                stop.colour = change(stop.colour);
            }
            *gradient = Arc::new(Gradient {
                stops,
                ..**gradient
            });
        }
        BrushKind::Pattern(tile) => {
            let mut content = tile.content.clone();
            recolour_group(&mut content, change);
            let cell = tile.cell;
            *tile = Arc::new(PatternTile { cell, content });
        }
    }
}
