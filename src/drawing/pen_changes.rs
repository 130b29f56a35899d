//! What happens between a drawing's layers: changes of pen, pauses and delays.
//!
//! Layers that have one number are drawn by one pen.

use rustc_hash::FxHashSet;

use super::{Drawing, Label, Layer, SvgLayer};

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

    /// Does as `pen_numbers`, but the parts of a split layer count as one pen.
    pub(crate) fn unsplit_pen_numbers(&self) -> Vec<usize> {
        let mut seen = FxHashSet::default();
        let numbers = self.layers.iter().map(Layer::unsplit_number);
        numbers.filter(|&number| seen.insert(number)).collect()
    }

    /// Returns the number by which a machine picks a layer's pen. In one file, each part of a split
    /// layer takes a fresh pen. In a file of its own, it takes the same pen, refilled.
    pub(crate) fn machine_pen(&self, layer: &Layer) -> usize {
        if self.metadata.all_pen_numbers.is_some() {
            layer.unsplit_number()
        } else {
            layer.number
        }
    }

    /// Tells whether the layer at `index` has another pen than the layer before it.
    pub(crate) fn changes_pen_at(&self, index: usize) -> bool {
        index > 0 && self.layers[index].number != self.layers[index - 1].number
    }

    /// Tells whether the operator is needed between the layer at `index` and the one before it,
    /// either to change the pen or because a label asks for a pause.
    pub(crate) fn stops_at(&self, index: usize) -> bool {
        self.changes_pen_at(index) || self.pauses_at(index)
    }

    /// Tells whether a label asks for a pause between the layer at `index` and the one before it.
    pub(crate) fn pauses_at(&self, index: usize) -> bool {
        index > 0 && self.labels_at(index).iter().any(|label| label.pause)
    }

    /// Tells whether `--pause` adds a `!` to the label of the layer at `index`.
    pub(crate) fn lacks_pause_at(&self, index: usize) -> bool {
        self.changes_pen_at(index) && !self.pauses_at(index)
    }

    /// Returns the labels that take effect when the layer at `index` begins: those of the empty
    /// layers before it, and its own. An index past the last layer stands for the plot's end.
    pub(crate) fn labels_at(&self, index: usize) -> Vec<Label> {
        let mut labels = Vec::new();
        for empty in self.empty_layers() {
            if empty.before == index {
                labels.push(empty.label);
            }
        }
        labels.extend(self.layers.get(index).map(Layer::parsed_label));
        labels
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

    /// Returns the labels of all layers, with or without ink.
    pub(crate) fn all_labels(&self) -> Vec<Label> {
        let inked = self.layers.iter().map(Layer::parsed_label);
        let empty = self.empty_layers().into_iter().map(|empty| empty.label);
        inked.chain(empty).collect()
    }

    /// Returns the sum of the delays that the labels ask for.
    pub(crate) fn delay_seconds(&self) -> f64 {
        self.all_labels().iter().map(Label::delay_seconds).sum()
    }
}
