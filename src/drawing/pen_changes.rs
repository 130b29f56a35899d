//! What happens between a drawing's layers: changes of pen, pauses and delays.
//!
//! Layers that have one number are drawn by one pen.

use rustc_hash::FxHashSet;

use super::{Drawing, Label, SvgLayer};

/// A layer of an SVG that draws nothing, and is kept for the pause or the codes in its label.
pub(crate) struct EmptyLayer<'a> {
    pub source: &'a SvgLayer,
    pub label: Label,
    /// The index of the drawing's layer that follows it. After the last, it is the number of layers.
    pub before: usize,
}

impl Drawing {
    /// Returns the pens' numbers, each once, in the order of their first use.
    pub(crate) fn pen_numbers(&self) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let numbers = self.layers.iter().map(|layer| layer.number);
        numbers.filter(|&number| seen.insert(number)).collect()
    }

    /// Tells whether the layer at `index` has another pen than the layer before it.
    pub(crate) fn changes_pen_at(&self, index: usize) -> bool {
        index > 0 && self.layers[index].number != self.layers[index - 1].number
    }

    /// Tells whether the operator is needed between the layer at `index` and the one before it,
    /// either to change the pen or because a label asks for a pause.
    pub(crate) fn stops_at(&self, index: usize) -> bool {
        let pauses_here = |empty: &EmptyLayer<'_>| empty.before == index && empty.label.pause;
        index > 0
            && (self.changes_pen_at(index)
                || self.layers[index].parsed_label().pause
                || self.empty_layers().iter().any(pauses_here))
    }

    /// Returns the layers that have commands and no ink, in their order. They may have been empty
    /// in their file, or have lost their ink since.
    pub(crate) fn empty_layers(&self) -> Vec<EmptyLayer<'_>> {
        let places: Vec<_> = self.layers.iter().map(|layer| layer.file_layer).collect();
        let mut empty_layers = Vec::new();
        for source in &self.metadata.command_layers {
            let place = Some(source.index);
            if !places.contains(&place) {
                let next = places.iter().position(|&other| other > place);
                empty_layers.push(EmptyLayer {
                    source,
                    label: Label::parse(&source.label),
                    before: next.unwrap_or(places.len()),
                });
            }
        }
        empty_layers
    }

    /// Returns the sum of the delays that the labels ask for.
    pub(crate) fn delay_seconds(&self) -> f64 {
        let inked = self.layers.iter().map(|layer| layer.parsed_label());
        let empty = self.empty_layers().into_iter().map(|empty| empty.label);
        inked.chain(empty).map(|label| label.delay_seconds()).sum()
    }
}
