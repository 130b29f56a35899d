//! Cuts one page's ink and paint out of the whole drawing.

use std::sync::Arc;

use kurbo::{Affine, Rect};

use crate::drawing::{Drawing, FinishedPiece, Layer, Page};
use crate::geometry::{KeepSide, Path, Stencil};

/// A drawing with the boxes of its paths, so that each page copies only those near it.
pub(super) struct PageCropper<'a> {
    whole: &'a Drawing,
    layers: Vec<IndexedLayer<'a>>,
}

struct IndexedLayer<'a> {
    layer: &'a Layer,
    /// The layer as a page starts it, without any ink.
    blank: Layer,
    path_boxes: Vec<Rect>,
    fill_boxes: Vec<Option<Rect>>,
}

impl<'a> PageCropper<'a> {
    /// `pen_numbers` has the number that each layer takes on the pages.
    pub fn new(whole: &'a Drawing, pen_numbers: Vec<usize>) -> Self {
        let mut layers = Vec::new();
        for (layer, number) in whole.layers.iter().zip(pen_numbers) {
            layers.push(IndexedLayer {
                layer,
                blank: Layer {
                    number,
                    paths: Vec::new(),
                    stages: Vec::new(),
                    fills: Vec::new(),
                    ..layer.clone()
                },
                path_boxes: layer.paths.iter().map(Path::bounds).collect(),
                fill_boxes: layer.fills.iter().map(|shape| shape.bounds()).collect(),
            });
        }
        Self { whole, layers }
    }

    /// Returns a page with all that lies in the window. It has no empty layers.
    pub fn crop(&self, window: Rect, to_page: Affine, page: Page) -> Drawing {
        let whole = self.whole;
        let stencil = Stencil::from(window);
        let mut drawing = Drawing::new(page);
        drawing.paper = whole.paper;
        for indexed in &self.layers {
            let mut layer = indexed.crop(window, &stencil);
            if !layer.is_empty() {
                layer.transform(to_page);
                drawing.layers.push(layer);
            }
        }
        for painting in &whole.paintings {
            if painting.extent().intersect(window).area() > 0.0
                && let Some(mut part) = painting.clone().clipped_with(|area| stencil.clip(area))
            {
                part.transform(to_page);
                drawing.paintings.push(part);
            }
        }

        let metadata = &mut drawing.metadata;
        metadata.recipe.clone_from(&whole.metadata.recipe);
        metadata.command_layers = whole.metadata.command_layers.clone();
        metadata.facts.laser = whole.metadata.facts.laser;
        for flaw in &whole.metadata.flaws {
            for mut part in stencil.cut(flaw.clone(), KeepSide::Inside) {
                part.transform(to_page);
                metadata.flaws.push(part);
            }
        }
        if let Some(piece) = &whole.metadata.finished_piece {
            metadata.finished_piece = Some(Arc::new(moved_piece(piece, to_page)));
        }
        drawing
    }
}

impl IndexedLayer<'_> {
    /// The parts of a laser's cut stay in its stage, so the safe order holds on every page.
    fn crop(&self, window: Rect, stencil: &Stencil) -> Layer {
        let mut cropped = self.blank.clone();
        let mut paths = self.layer.paths.iter().zip(&self.path_boxes);
        let mut add_next = |count: usize, kept: &mut Vec<Path>| {
            for (path, bounds) in paths.by_ref().take(count) {
                if bounds.overlaps(window) {
                    kept.extend(stencil.cut(path.clone(), KeepSide::Inside));
                }
            }
        };
        for &stage_length in &self.layer.stages {
            let before = cropped.paths.len();
            add_next(stage_length, &mut cropped.paths);
            if cropped.paths.len() > before {
                cropped.stages.push(cropped.paths.len() - before);
            }
        }
        add_next(usize::MAX, &mut cropped.paths);
        for (shape, bounds) in self.layer.fills.iter().zip(&self.fill_boxes) {
            if bounds.is_some_and(|bounds| bounds.intersect(window).area() > 0.0) {
                cropped.fills.extend(stencil.clip(shape.clone()));
            }
        }
        cropped
    }
}

fn moved_piece(piece: &FinishedPiece, affine: Affine) -> FinishedPiece {
    let mut moved = piece.clone();
    for shape in [&mut moved.kept, &mut moved.loose, &mut moved.holder] {
        shape.transform(affine);
    }
    for web in &mut moved.thin_webs {
        web.transform(affine);
    }
    moved
}
