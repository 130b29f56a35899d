//! Makes other drawings from one: pen by pen, without some layers, or tiled.

use kurbo::{Affine, Vec2};

use super::{Drawing, Layer, Page};
use crate::error::{Error, Result};

/// With this many copies each way, the middle one shows all its seams.
const TILES_ACROSS: u32 = 3;

impl Layer {
    /// Tells whether a text is the layer's label, its number or its pen's name.
    fn is_called(&self, text: &str) -> bool {
        let names = [self.label(), self.number.to_string(), self.pen.name.clone()];
        names
            .iter()
            .any(|name| name.trim().to_lowercase() == text.trim().to_lowercase())
    }

    pub(crate) fn transform(&mut self, affine: Affine) {
        for path in &mut self.paths {
            path.transform(affine);
        }
        for shape in &mut self.fills {
            shape.transform(affine);
        }
    }
}

impl Drawing {
    /// Takes out some layers. The others keep their numbers, and their place on a machine.
    pub(crate) fn remove_layers(&mut self, names: &[String]) -> Result<()> {
        if !self.paintings.is_empty() {
            return Err(Error::input("paint has no layers to leave out")
                .with_help("use `--style solid`, which has a layer for each colour"));
        }
        let labels: Vec<String> = self.layers.iter().map(Layer::label).collect();
        let help = format!("the layers are `{}`", labels.join("`, `"));
        for name in names {
            if !self.layers.iter().any(|layer| layer.is_called(name)) {
                return Err(Error::input(format!("there is no layer `{name}`")).with_help(help));
            }
        }
        let remove = |drawing: &mut Self| {
            drawing.metadata.all_pens_bounds = drawing.bounds();
            drawing.metadata.all_pen_numbers = Some(drawing.unsplit_pen_numbers());
            drawing
                .layers
                .retain(|layer| !names.iter().any(|name| layer.is_called(name)));
        };
        for sheet in &mut self.sheets {
            remove(&mut sheet.drawing);
        }
        remove(self);
        if self.layers.is_empty() {
            return Err(Error::input("every layer is left out").with_help("keep at least one"));
        }
        Ok(())
    }

    /// Makes a drawing of each pen alone, with the layers that have its number and colour.
    pub(crate) fn per_pen(&self) -> Vec<Self> {
        let all_pens_bounds = self.metadata.all_pens_bounds.or_else(|| self.bounds());
        let all_pen_numbers = self.metadata.all_pen_numbers.clone();
        let all_pen_numbers = all_pen_numbers.unwrap_or_else(|| self.unsplit_pen_numbers());
        let mut drawings: Vec<Self> = Vec::new();
        let mut drawing_of_layer = Vec::new();
        for layer in &self.layers {
            let same_pen = drawings
                .iter()
                .position(|it| it.layers[0].has_same_ink(layer));
            drawing_of_layer.push(same_pen.unwrap_or(drawings.len()));
            if let Some(index) = same_pen {
                drawings[index].layers.push(layer.clone());
                continue;
            }
            let mut drawing = Self::new(self.page);
            drawing.paper = self.paper;
            drawing.is_tile = self.is_tile;
            drawing.metadata.recipe = self.metadata.recipe.clone();
            drawing.metadata.finished_piece = self.metadata.finished_piece.clone();
            drawing.metadata.facts.laser = self.metadata.facts.laser;
            drawing.metadata.trim = self.metadata.trim;
            drawing.metadata.all_pens_bounds = all_pens_bounds;
            drawing.metadata.all_pen_numbers = Some(all_pen_numbers.clone());
            drawing.metadata.registration_marks = self.metadata.registration_marks;
            drawing.metadata.outline_order = self.metadata.outline_order;
            drawing.layers.push(layer.clone());
            drawings.push(drawing);
        }
        // An empty layer goes with the pen whose number it has, or else with the layer after it.
        for empty in self.empty_layers() {
            let has_its_number = |layer: &Layer| {
                empty.label.number.is_some() && layer.parsed_label().number == empty.label.number
            };
            let layer = self.layers.iter().position(has_its_number);
            let owner = drawing_of_layer.get(layer.unwrap_or(empty.before));
            if let Some(&owner) = owner.or(drawing_of_layer.last()) {
                let command_layers = &mut drawings[owner].metadata.command_layers;
                command_layers.push(empty.source.clone());
            }
        }
        drawings
    }

    /// Repeats the drawing in a grid, to show how it tiles. A tile with bleed is trimmed first.
    pub(crate) fn tiled(&self) -> Result<Self> {
        if let Some(trim) = self.metadata.trim
            && trim.is_tile
        {
            return self.cropped_to(trim.piece)?.tiled();
        }
        let width = self.page.width();
        let height = self.page.height();
        let copies = f64::from(TILES_ACROSS);
        let mut tiled = Self::new(Page::new(copies * width, copies * height)?);
        tiled.paper = self.paper;
        for layer in &self.layers {
            for row in 0..TILES_ACROSS {
                for column in 0..TILES_ACROSS {
                    let offset = Vec2::new(f64::from(column) * width, f64::from(row) * height);
                    let mut copy = layer.clone();
                    copy.transform(Affine::translate(offset));
                    tiled.layers.push(copy);
                }
            }
        }
        for row in 0..TILES_ACROSS {
            for column in 0..TILES_ACROSS {
                let offset = Vec2::new(f64::from(column) * width, f64::from(row) * height);
                for mut copy in self.paintings.iter().cloned() {
                    copy.transform(Affine::translate(offset));
                    tiled.paintings.push(copy);
                }
            }
        }
        Ok(tiled)
    }
}
