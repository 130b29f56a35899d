//! The sheets of a stack, and the one drawing that holds them all side by side.

use kurbo::{Affine, Vec2};

use super::{Drawing, LaserFacts, Layer, Page, RemovedInk};
use crate::error::Result;
use crate::geometry::Shape;

/// One sheet of a stack.
#[derive(Debug, Clone)]
pub(crate) struct StackSheet {
    pub drawing: Drawing,
    /// What is kept of the sheet, at its finished size.
    pub material: Shape,
    pub pieces: usize,
}

/// The space between the pages of sheets that lie side by side, in millimetres.
const GAP: f64 = 5.0;

impl Drawing {
    /// Yields the sheets of a laser's stack, from the bottom up. Any other drawing has none.
    ///
    /// The stack's own page and layers hold all of the sheets side by side, and so does a file that
    /// it is written to. Only a PNG or TIFF shows them glued together.
    ///
    /// ```
    /// let recipe: orbiform::Recipe = "
    ///     style = 'laser'
    ///     page = { size = '80x80mm', margin = 8 }
    ///     laser = { cut = 'stack', sheets = 3 }
    ///     field = { terms = [{ z = 'z / 2' }] }
    /// ".parse()?;
    /// assert_eq!(recipe.render()?.sheets().len(), 3);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn sheets(&self) -> impl ExactSizeIterator<Item = &Self> {
        self.sheets.iter().map(|sheet| &sheet.drawing)
    }

    pub(crate) fn is_stack(&self) -> bool {
        !self.sheets.is_empty()
    }

    /// Returns the page of the finished piece, which for a stack is that of one sheet.
    pub(crate) fn finished_page(&self) -> Page {
        self.sheets().next().map_or(self.page, Self::page)
    }

    /// Makes the page, the layers and the figures anew from the sheets, which it lays out in rows.
    pub(crate) fn lay_out_sheets(&mut self) -> Result<()> {
        let page = self.finished_page();
        let pitch = Vec2::new(page.width() + GAP, page.height() + GAP);
        let columns = (self.sheets.len() as f64).sqrt().ceil() as usize;
        let rows = self.sheets.len().div_ceil(columns);
        self.page = Page::new(columns as f64 * pitch.x - GAP, rows as f64 * pitch.y - GAP)?;
        self.layers.clear();
        self.metadata.flaws.clear();
        self.metadata.removed = RemovedInk::default();
        let mut facts = LaserFacts::default();
        for (index, StackSheet { drawing, .. }) in self.sheets.iter().enumerate() {
            let column = (index % columns) as f64;
            let row = (index / columns) as f64;
            let shift = Affine::translate((column * pitch.x, row * pitch.y));
            for mut layer in drawing.layers.iter().cloned() {
                layer.transform(shift);
                add_to_same_pen(&mut self.layers, layer);
            }
            for mut flaw in drawing.metadata.flaws.iter().cloned() {
                flaw.transform(shift);
                self.metadata.flaws.push(flaw);
            }
            self.metadata.removed += drawing.metadata.removed;
            if let Some(own) = drawing.metadata.facts.laser {
                facts.thin_webs += own.thin_webs;
                facts.islands += own.islands;
                facts.pieces += own.pieces;
                // Only what is open in every sheet is open in the stack.
                if index == 0 {
                    facts.open_share = own.open_share;
                }
            }
        }
        self.metadata.facts.laser = Some(facts);
        self.layers.sort_by_key(|layer| layer.number);
        Ok(())
    }
}

fn add_to_same_pen(layers: &mut Vec<Layer>, layer: Layer) {
    match layers.iter_mut().find(|it| it.number == layer.number) {
        Some(same) => {
            same.paths.extend(layer.paths);
            same.stages.extend(layer.stages);
            same.fills.extend(layer.fills);
        }
        None => layers.push(layer),
    }
}
