//! How an artwork looks: tones and colours become pens, and shapes become outlines, fills or
//! hatching.

mod file_pens;
mod hatch;
mod outline_ink;
mod painted;
mod palette;
mod recolour;
mod settings;
mod tones;

use rustc_hash::FxHashMap;

use file_pens::SvgPenTable;
use hatch::HatchArea;
use outline_ink::LinePlace;
pub(crate) use settings::{ShapeMode, Style};
use tones::ToneScale;

use crate::drawing::{
    Artwork, Colour, Drawing, Layer, Mark, MarkColouring, MarkGeometry, MarkRole, Page,
};
use crate::error::{Result, UnderKey};
use crate::geometry::{FillRule, Path, PolygonSet, Shape};
use crate::monitor::Monitor;

/// Engraved fills are united to within this many millimetres.
const UNION_TOLERANCE: f64 = 0.004;

/// Deals an artwork's marks out to the layers of their pens.
struct LayerBuilder {
    shapes: ShapeMode,
    scale: ToneScale,
    /// Marks from an SVG have these pens if they keep their colours.
    file_pens: Option<SvgPenTable>,
    /// Otherwise each of their colours has one of these layers.
    layer_of_colour: FxHashMap<Colour, usize>,
    layers: Vec<Layer>,
    to_hatch: Vec<HatchArea>,
    /// The lines whose ink the hatching keeps clear of, from back to front.
    outlines: Vec<LinePlace>,
}

impl Style {
    /// Makes a drawing with a layer for each pen that has something to draw.
    pub fn apply(&self, artwork: Artwork, page: Page, monitor: &Monitor<'_>) -> Result<Drawing> {
        if self.shapes() == ShapeMode::Painted {
            return self.paint(artwork, page, monitor);
        }
        let mut builder = self.layer_builder(&artwork, monitor);
        for mark in artwork.marks {
            if self.shows(mark.role) {
                builder.add(mark);
            }
        }
        let mut layers = builder.layers;
        let hatch = self.hatch.clone().unwrap_or_default();
        hatch
            .shade(builder.to_hatch, &builder.outlines, &mut layers)
            .under("hatch")?;

        layers.retain(|layer| !layer.is_empty());
        if let Some(dot_width) = self.dot_width {
            for layer in &mut layers {
                if layer.outlines().all(Path::is_dot) {
                    layer.pen.width = dot_width.0;
                }
            }
        }
        Ok(Drawing {
            paper: self.paper.unwrap_or(Colour::WHITE),
            layers,
            ..Drawing::new(page)
        })
    }

    /// Turns the fills that a laser engraves into hatching, if the style has any.
    pub fn hatch_engraving(&self, layer: &mut Layer, monitor: &Monitor<'_>) -> Result<()> {
        let Some(hatch) = &self.hatch else {
            return Ok(());
        };
        if layer.fills.is_empty() {
            monitor.warn("a laser hatches only the areas that it engraves, and there are none");
            return Ok(());
        }
        // Fills that touch are hatched as one, so that no seam is outlined.
        let mut rings = Vec::new();
        for fill in std::mem::take(&mut layer.fills) {
            rings.extend(PolygonSet::of(&fill, UNION_TOLERANCE).rings());
        }
        let all = Shape {
            rings,
            rule: FillRule::NonZero,
        };
        let area = HatchArea {
            layer: 0,
            shape: PolygonSet::of(&all, UNION_TOLERANCE).shape(),
            tone: 0.0,
            has_separate_edge: false,
            lines_below: 0,
        };
        let hatch = hatch.for_laser(Layer::DEFAULT_SCAN_INTERVAL);
        hatch
            .shade(vec![area], &[], std::slice::from_mut(layer))
            .under("hatch")
            .under("style")
    }

    /// Tells whether marks from an SVG keep their own colours and layers.
    pub fn keeps_colours(&self) -> bool {
        self.own_colours.unwrap_or(true)
    }

    /// Returns the share of a shape's inside that a pen inks, where the hatching is closest.
    pub fn hatched_share(&self, pen_width: f64) -> f64 {
        self.hatch
            .clone()
            .unwrap_or_default()
            .inked_share(pen_width)
    }

    pub fn shows(&self, role: MarkRole) -> bool {
        match (role, self.shapes()) {
            (MarkRole::Whole, _) => true,
            (MarkRole::Area, shapes) => shapes != ShapeMode::Outline,
            (MarkRole::Edge, ShapeMode::Hatch) => self.hatch.as_ref().is_none_or(|it| it.outline),
            (MarkRole::Edge | MarkRole::Decoration, shapes) => shapes == ShapeMode::Outline,
        }
    }

    fn layer_builder(&self, artwork: &Artwork, monitor: &Monitor<'_>) -> LayerBuilder {
        let pens = self.pens();
        let keeps_colours = self.keeps_colours();
        let marks = artwork.marks.iter();

        // The style's pens take the first numbers only if some mark may need them.
        let mut layers = Vec::new();
        if !keeps_colours || marks.clone().any(|mark| mark.ink.svg_paint().is_none()) {
            for (index, pen) in pens.iter().enumerate() {
                layers.push(Layer::new(index + 1, pen.clone()));
            }
        }
        let mut file_pens = None;
        let mut layer_of_colour = FxHashMap::default();
        let paints = marks
            .filter(|mark| self.shows(mark.role))
            .filter_map(|mark| mark.ink.svg_paint());
        if keeps_colours {
            let first_file_layer = layers.len();
            let hatches = self.shapes() == ShapeMode::Hatch;
            file_pens = Some(SvgPenTable::new(
                paints,
                self.width,
                hatches,
                &mut layers,
                monitor,
            ));
            self.use_named_pens(&mut layers[first_file_layer..]);
        } else {
            let colours = paints.map(|paint| paint.colour);
            let choice = self.choose_pens(colours, monitor);
            for pen in choice.pens.into_iter().skip(layers.len()) {
                layers.push(Layer::new(layers.len() + 1, pen));
            }
            layer_of_colour = choice.pen_of;
        }
        LayerBuilder {
            shapes: self.shapes(),
            scale: ToneScale::new(self.tones, artwork, pens.len()),
            file_pens,
            layer_of_colour,
            layers,
            to_hatch: Vec::new(),
            outlines: Vec::new(),
        }
    }
}

impl LayerBuilder {
    /// Finds the layer for one of a mark's segments or dots.
    fn layer_index(&self, ink: &MarkColouring, element: usize) -> usize {
        if let MarkColouring::Pen(index) = ink {
            return *index;
        }
        match (ink.svg_paint(), &self.file_pens) {
            (Some(paint), Some(file_pens)) => file_pens.layer(paint),
            (Some(paint), None) => self.layer_of_colour[&paint.colour],
            (None, _) => {
                let tones = ink.tones();
                self.scale.pen(tones[element.min(tones.len() - 1)])
            }
        }
    }

    fn add(&mut self, mark: Mark) {
        match mark.geometry {
            MarkGeometry::Dots(dots) => {
                for (index, dot) in dots.into_iter().enumerate() {
                    let layer = self.layer_index(&mark.ink, index);
                    self.layers[layer].paths.push(Path::at(dot));
                }
            }
            MarkGeometry::Painting(_) => {}
            MarkGeometry::Stroke(path) => self.add_stroke(path, &mark.ink),
            MarkGeometry::Shape(shape) => {
                let layer = self.layer_index(&mark.ink, 0);
                match self.shapes {
                    ShapeMode::Outline | ShapeMode::Cut => {
                        self.layers[layer].paths.extend(shape.rings);
                    }
                    ShapeMode::Solid | ShapeMode::Painted => self.layers[layer].fills.push(shape),
                    ShapeMode::Hatch => self.to_hatch.push(HatchArea {
                        layer,
                        shape,
                        tone: self.scale.stretched(mark.ink.tones()[0]),
                        has_separate_edge: mark.role == MarkRole::Area,
                        lines_below: self.outlines.len(),
                    }),
                }
            }
        }
    }

    /// A stroke with a tone for each segment is cut wherever its pen changes.
    fn add_stroke(&mut self, path: Path, ink: &MarkColouring) {
        let tones = ink.tones();
        if tones.len() == 1 {
            let layer = self.layer_index(ink, 0);
            if self.shapes == ShapeMode::Hatch && ink.svg_paint().is_some() {
                let path = self.layers[layer].paths.len();
                self.outlines.push(LinePlace { layer, path });
            }
            self.layers[layer].paths.push(path);
            return;
        }
        let mut first = 0;
        for run in tones.chunk_by(|&a, &b| self.scale.pen(a) == self.scale.pen(b)) {
            let layer = self.layer_index(ink, first);
            let stretch = path.slice(first..=first + run.len());
            self.layers[layer].paths.push(stretch);
            first += run.len();
        }
    }
}
