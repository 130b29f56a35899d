//! Rasterises a drawing. resvg draws it from the same path data as the SVG file has, so that the
//! proof shows what will be plotted.

use std::io::{self, Write};

use kurbo::{Affine, Vec2};
use resvg::{tiny_skia, usvg};

use crate::drawing::{Colour, Drawing, FinishedPiece, Layer, Page, Pen};
use crate::error::{Error, Result};
use crate::geometry::{FillRule, Path, Shape};
use crate::paint_proof::PaintProof;
use crate::stack_picture::stack_svg;
use crate::svg_markup;

/// The time to rasterise a path that crosses itself grows faster than its length, so long paths are
/// split.
const MAX_SUBPATH_SEGMENTS: usize = 64;
/// usvg reads a million elements at most, and this leaves room for the overlays.
const MAX_ELEMENTS: usize = 400_000;

const GROUND: Colour = Colour::rgb(30, 33, 39);
const WOOD: Colour = Colour::rgb(228, 193, 142);
const WASTE_WOOD: Colour = Colour::rgb(96, 86, 74);
const SCORCHED_WOOD: Colour = Colour::rgb(92, 54, 26);
const LOOSE_PIECE: Colour = Colour::rgb(64, 156, 255);
const THIN_WEB: Colour = Colour::rgb(240, 30, 50);
/// The width of the mark that the beam leaves on the surface, in millimetres.
const BURN_WIDTH: f64 = 0.2;

/// The marks that a proof can show on top of the ink.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Overlays {
    /// This shows the moves with the pen up.
    pub travel: bool,
    /// This shows the flaws in the drawing's metadata.
    pub flaws: bool,
    /// This shows the material that a laser leaves, with its own flaws, in place of the ink.
    pub material: bool,
}

impl Overlays {
    /// A stack is shown glued together, unless its travel is asked for.
    fn shows_glued(self, drawing: &Drawing) -> bool {
        drawing.is_stack() && !self.travel
    }

    /// Returns the page that a proof with these overlays shows.
    pub fn page_of(self, drawing: &Drawing) -> Page {
        if self.shows_glued(drawing) {
            drawing.finished_page()
        } else {
            drawing.page
        }
    }
}

/// A drawing that has been prepared once, so that any part of it can be rasterised.
pub(crate) struct Rasteriser {
    paint: PaintProof,
    ink: usvg::Tree,
}

impl Rasteriser {
    pub fn new(drawing: &Drawing, overlays: Overlays) -> Result<Self> {
        let svg = if overlays.shows_glued(drawing) {
            stack_svg(drawing)
        } else {
            proof_svg(drawing, overlays)
        };
        let svg = svg.map_err(proof_error)?;
        let tree =
            usvg::Tree::from_data(&svg, &usvg::Options::default(), &usvg::Resolvers::default());
        Ok(Self {
            paint: PaintProof::new(drawing).map_err(proof_error)?,
            ink: tree.map_err(proof_error)?,
        })
    }

    /// Draws a picture of the given size. Without a paper colour, its background is transparent.
    pub fn rasterise(
        &self,
        page_to_pixels: Affine,
        [width, height]: [u32; 2],
        paper: Option<Colour>,
    ) -> Result<tiny_skia::Pixmap> {
        let Some(mut pixmap) = tiny_skia::Pixmap::new(width, height) else {
            return Err(proof_error("it is too large"));
        };
        if let Some(Colour([r, g, b])) = paper {
            pixmap.fill(tiny_skia::Color::from_rgba8(r, g, b, 255));
        }
        let [a, b, c, d, x, y] = page_to_pixels.as_coeffs().map(|value| value as f32);
        let transform = tiny_skia::Transform::from_row(a, b, c, d, x, y);
        self.paint.draw(page_to_pixels, &mut pixmap);
        resvg::render(&self.ink, transform, &mut pixmap.as_mut());
        Ok(pixmap)
    }
}

fn proof_error(cause: impl std::fmt::Display) -> Error {
    Error::system(format!("cannot draw the proof: {cause}"))
}

fn proof_svg(drawing: &Drawing, overlays: Overlays) -> io::Result<Vec<u8>> {
    let width = drawing.page.width();
    let height = drawing.page.height();
    let thinnest_visible = width.max(height) / 1000.0;
    let items_per_element = subpath_count(drawing).div_ceil(MAX_ELEMENTS);
    let write_layer = |layer: &Layer, out: &mut Vec<u8>| {
        let mut pen = layer.pen.clone();
        // A laser's hairlines would not show at their true width.
        if drawing.metadata.facts.laser.is_some() {
            pen.width = pen.width.max(thinnest_visible);
        }
        write!(out, "<g {}>", svg_markup::pen_attributes(&pen))?;
        svg_markup::write_fills(layer, items_per_element, out)?;
        svg_markup::write_paths(layer, items_per_element, MAX_SUBPATH_SEGMENTS, out)?;
        write!(out, "</g>")
    };

    let mut out = Vec::new();
    write!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}">"#
    )?;
    let finished_piece = drawing.metadata.finished_piece.as_deref();
    let shown_piece = finished_piece.filter(|_| overlays.material);
    if let Some(piece) = shown_piece {
        for layer in material_layers(piece, drawing, thinnest_visible) {
            write_layer(&layer, &mut out)?;
        }
    } else if drawing.paintings.is_empty() {
        for (layer, underlap) in drawing.layers.iter().zip(drawing.underlaps()) {
            write!(out, "<g {}>", svg_markup::pen_attributes(&layer.pen))?;
            svg_markup::write_underlap(&underlap, &mut out)?;
            write!(out, "</g>")?;
            write_layer(layer, &mut out)?;
            if drawing.is_tile {
                write_layer(&ink_from_neighbours(layer, drawing), &mut out)?;
            }
        }
    }
    if overlays.travel {
        write_layer(&travel_layer(drawing), &mut out)?;
    }
    if overlays.flaws && shown_piece.is_none() {
        write_layer(&flaws_layer(drawing, 3.0 * thinnest_visible), &mut out)?;
    }
    write!(out, "</svg>")?;
    Ok(out)
}

/// Returns the layers of a picture of the finished piece, from the bottom up. The ground is painted
/// over the wood and its burns, which spares clipping them to the material.
fn material_layers(piece: &FinishedPiece, drawing: &Drawing, line_width: f64) -> Vec<Layer> {
    let layer_of = |colour, width| Layer::new(0, Pen::new("", colour, width));
    let filled = |colour, shape: Shape| {
        let mut layer = layer_of(colour, line_width);
        layer.fills.push(shape);
        layer
    };
    let backdrop = Shape::rectangle(drawing.page.rect().inset(line_width));
    let mut layers = vec![
        filled(WOOD, backdrop.clone()),
        filled(LOOSE_PIECE, piece.loose.clone()),
    ];
    // Cuts come in stages, and the other layers only mark the surface.
    for layer in drawing.layers.iter().filter(|it| it.stages.is_empty()) {
        let mut burns = layer.clone();
        burns.pen = Pen::new("", SCORCHED_WOOD, BURN_WIDTH);
        layers.push(burns);
    }

    let edges = [&piece.kept.rings[..], &piece.loose.rings[..]].concat();
    let mut scorched_edges = layer_of(SCORCHED_WOOD, line_width);
    scorched_edges.paths = edges.clone();
    let ground = Shape {
        rings: [backdrop.rings, edges].concat(),
        rule: FillRule::EvenOdd,
    };
    layers.push(filled(GROUND, ground));
    layers.push(filled(WASTE_WOOD, piece.holder.clone()));
    layers.push(scorched_edges);

    let mut webs = layer_of(THIN_WEB, 4.0 * line_width);
    webs.paths = piece.thin_webs.clone();
    layers.push(webs);
    layers
}

fn subpath_count(drawing: &Drawing) -> usize {
    let paths = drawing.layers.iter().flat_map(|layer| layer.outlines());
    paths
        .map(|path| 1 + path.segment_count() / MAX_SUBPATH_SEGMENTS)
        .sum()
}

/// Returns the strokes that reach onto a tile from its eight neighbours in the repeat. Without
/// them, a stroke along the tile's edge would lose half of its width.
fn ink_from_neighbours(layer: &Layer, drawing: &Drawing) -> Layer {
    let page = drawing.page.rect();
    let mut neighbours = Layer::new(layer.number, layer.pen.clone());
    for row in -1..=1 {
        for column in -1..=1 {
            if row == 0 && column == 0 {
                continue;
            }
            let offset = Vec2::new(
                f64::from(column) * page.width(),
                f64::from(row) * page.height(),
            );
            for path in &layer.paths {
                // A positive inset grows a rectangle.
                let inked = (path.bounds() + offset).inset(layer.pen.width);
                if inked.overlaps(page) {
                    let mut copy = path.clone();
                    copy.transform(Affine::translate(offset));
                    neighbours.paths.push(copy);
                }
            }
        }
    }
    neighbours
}

/// Returns a layer with a thin line for each move between one path and the next.
pub(crate) fn travel_layer(drawing: &Drawing) -> Layer {
    let magenta = Colour::rgb(255, 0, 170);
    let width = drawing.page.rect().size().max_side() / 1500.0;
    let mut moves = Layer::new(0, Pen::new("travel", magenta, width));
    for layer in &drawing.layers {
        for (from, to) in layer.outlines().zip(layer.outlines().skip(1)) {
            moves
                .paths
                .push(Path::through(vec![from.end(), to.start()]));
        }
    }
    moves
}

fn flaws_layer(drawing: &Drawing, width: f64) -> Layer {
    let orange = Colour::rgb(255, 140, 0);
    let mut layer = Layer::new(0, Pen::new("", orange, width));
    layer.paths = drawing.metadata.flaws.clone();
    layer
}
