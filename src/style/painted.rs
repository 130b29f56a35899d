//! The style for print, which keeps paintings as they are and other marks in their order.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{ShapeMode, Style};
use crate::drawing::painting::PaintGroup;
use crate::drawing::{Artwork, Drawing, Layer, MarkGeometry, Page, PlacedPainting};
use crate::error::Result;
use crate::monitor::Monitor;

/// usvg reads a million elements at most, so more paths than this make several paintings.
const PATHS_PER_PAINTING: usize = 100_000;

impl Style {
    /// Makes a drawing whose layers are those of flat colour. Where layers cannot show the artwork,
    /// because it has paintings or its pens take turns, the drawing has paintings too.
    pub(super) fn paint(
        &self,
        mut artwork: Artwork,
        page: Page,
        monitor: &Monitor<'_>,
    ) -> Result<Drawing> {
        let mut pictures = Vec::new();
        for mark in std::mem::take(&mut artwork.marks) {
            match mark.geometry {
                MarkGeometry::Painting(placed) => pictures.push(*placed),
                _ => artwork.marks.push(mark),
            }
        }
        if !self.keeps_colours() {
            self.paint_in_pen_colours(&mut pictures, monitor);
        }
        let flat = self.with_shapes(ShapeMode::Solid);
        let runs = flat.runs_of_one_pen(&artwork, monitor);
        let mut drawing = flat.apply(artwork, page, monitor)?;
        let is_in_pen_order = runs.is_sorted_by_key(|run| run.number);
        if !is_in_pen_order || !pictures.is_empty() {
            drawing.paintings = runs_as_paintings(runs, &drawing.layers);
            drawing.paintings.extend(pictures);
        }
        Ok(drawing)
    }

    /// Replaces each colour of the paintings with that of its pen. Copies go on sharing their paint.
    fn paint_in_pen_colours(&self, pictures: &mut [PlacedPainting], monitor: &Monitor<'_>) {
        let mut originals = FxHashMap::default();
        let mut colours = Vec::new();
        for PlacedPainting { painting, .. } in pictures.iter() {
            originals.entry(Arc::as_ptr(painting)).or_insert_with(|| {
                colours.extend(painting.colours());
                painting.clone()
            });
        }
        let choice = self.choose_pens(colours.into_iter(), monitor);
        let mut pen_colour = |colour| choice.pens[choice.pen_of[&colour]].colour;
        let mut changed = FxHashMap::default();
        for PlacedPainting { painting, .. } in pictures {
            let entry = changed.entry(Arc::as_ptr(painting));
            if let Some(new) = entry.or_insert_with(|| painting.recoloured(&mut pen_colour)) {
                *painting = new.clone();
            }
        }
    }

    /// Splits the marks wherever the pen changes. The parts of one mark go in the order of the pens.
    fn runs_of_one_pen(&self, artwork: &Artwork, monitor: &Monitor<'_>) -> Vec<Layer> {
        let mut builder = self.layer_builder(artwork, monitor);
        let mut runs: Vec<Layer> = Vec::new();
        for mark in artwork.marks.iter().filter(|mark| self.shows(mark.role)) {
            builder.add(mark.clone());
            for layer in builder.layers.iter_mut().filter(|it| !it.is_empty()) {
                if let Some(run) = runs.last_mut()
                    && run.number == layer.number
                {
                    run.paths.append(&mut layer.paths);
                    run.fills.append(&mut layer.fills);
                } else {
                    let empty = Layer::new(layer.number, layer.pen.clone());
                    runs.push(std::mem::replace(layer, empty));
                }
            }
        }
        runs
    }
}

fn runs_as_paintings(runs: Vec<Layer>, layers: &[Layer]) -> Vec<PlacedPainting> {
    let paths = runs.into_iter().flat_map(|mut run| {
        // Only the finished layer knows whether its pen draws nothing but dots.
        if let Some(layer) = layers.iter().find(|layer| layer.number == run.number) {
            run.pen.width = layer.pen.width;
        }
        run.to_paint()
    });
    let mut paths = paths.peekable();
    let mut paintings = Vec::new();
    while paths.peek().is_some() {
        let group = PaintGroup::new(paths.by_ref().take(PATHS_PER_PAINTING).collect());
        paintings.extend(PlacedPainting::new(group));
    }
    paintings
}
