//! Makes other drawings from one: with registration marks, pen by pen, or tiled.

use kurbo::{Affine, Point, Vec2};

use super::painting::PaintGroup;
use super::{Colour, CsvData, Drawing, Layer, Page, Pen, PlacedPainting};
use crate::error::{Error, Result};
use crate::geometry::{Path, Shape};

/// The side of the square that a registration mark needs, in millimetres.
pub(crate) const MARK_SIZE: f64 = 9.0;
/// The length of each arm of a registration mark's cross, in millimetres.
const MARK_ARM: f64 = 3.0;
/// The radius of a registration mark's ring, in millimetres.
const MARK_RADIUS: f64 = 1.75;
/// The width of a registration mark's lines in a drawing that has no pens, in millimetres.
const PAINTED_MARK_WIDTH: f64 = 0.25;
/// With this many copies each way, the middle one shows all its seams.
const TILES_ACROSS: u32 = 3;

impl Layer {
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
    /// Has every pen draw a ringed cross in three corners, so that a sheet cannot be turned or
    /// flipped unnoticed. If the margin is too narrow, the page grows and a warning is returned.
    pub(crate) fn add_registration_marks(&mut self) -> Result<Option<String>> {
        if self.is_for_laser() {
            return Err(
                Error::input("a laser would burn the registration marks into the sheet")
                    .with_help("leave out --marks, or use --per-pen for --separations"),
            );
        }
        let inside_marks = self.page.rect().inset(-MARK_SIZE);
        // All of a tile or a trimmed piece is artwork, even where it has no ink.
        let piece = self.metadata.trim.map(|trim| trim.with_bleed);
        let mut artwork = self.bounds().into_iter().chain(piece);
        let has_room = !self.is_tile && artwork.all(|part| inside_marks.contains_rect(part));
        let mut warning = None;
        if !has_room {
            self.grow_page(MARK_SIZE)?;
            warning = Some(format!(
                "the page grows by {MARK_SIZE} mm all round, for the registration marks"
            ));
        }
        let corners = self.page.rect().inset(-MARK_SIZE / 2.0);
        for centre in [
            Point::new(corners.x0, corners.y0),
            Point::new(corners.x1, corners.y0),
            Point::new(corners.x0, corners.y1),
        ] {
            let mark = registration_mark(centre);
            for index in 0..self.layers.len() {
                let (earlier, rest) = self.layers.split_at_mut(index);
                if !earlier.iter().any(|other| other.has_same_ink(&rest[0])) {
                    rest[0].paths.extend_from_slice(&mark);
                }
            }
            if !self.paintings.is_empty() {
                let mut layer = Layer::new(0, Pen::new("", Colour::BLACK, PAINTED_MARK_WIDTH));
                layer.paths = mark;
                let paint = PaintGroup::new(layer.to_paint());
                self.paintings.extend(PlacedPainting::new(paint));
            }
        }
        Ok(warning)
    }

    /// Adds a border all round the page, and moves everything that has a position to suit.
    fn grow_page(&mut self, border: f64) -> Result<()> {
        self.page = Page::new(
            self.page.width() + 2.0 * border,
            self.page.height() + 2.0 * border,
        )?;
        self.is_tile = false;
        let shift = Affine::translate((border, border));
        for layer in &mut self.layers {
            layer.transform(shift);
        }
        for painting in &mut self.paintings {
            painting.transform(shift);
        }
        if let Some(trim) = &mut self.metadata.trim {
            trim.transform(shift);
        }
        for flaw in &mut self.metadata.flaws {
            flaw.transform(shift);
        }
        if let Some(CsvData::Fill(motifs)) = &mut self.metadata.csv_data {
            for motif in motifs {
                motif.centroid = shift * motif.centroid;
            }
        }
        if let Some(wallpaper) = &mut self.metadata.facts.wallpaper {
            wallpaper.origin = wallpaper.origin.map(|coordinate| coordinate + border);
        }
        Ok(())
    }

    /// Makes a drawing of each pen alone, with the layers that have its number and colour.
    pub(crate) fn per_pen(&self) -> Vec<Self> {
        let all_pens_bounds = self.bounds();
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

/// Returns the paths of a ringed cross.
fn registration_mark(centre: Point) -> Vec<Path> {
    let mut paths = Vec::new();
    for arm in [Vec2::new(MARK_ARM, 0.0), Vec2::new(0.0, MARK_ARM)] {
        paths.push(Path::through(vec![centre - arm, centre + arm]));
    }
    paths.extend(Shape::disc(centre, MARK_RADIUS).rings);
    paths
}
