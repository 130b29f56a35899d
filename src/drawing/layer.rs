//! A pen, and all that it draws.

use kurbo::{BezPath, Point};
use rayon::prelude::*;

use super::{Colour, Label, Length, checked_paths};
use crate::error::Result;
use crate::geometry::{Path, Shape};
use crate::key_types::in_range;

/// A dot is drawn as a line this long, in millimetres, because importers drop a path of no length.
pub(crate) const DOT_LENGTH: f64 = 0.01;

/// What a layer is drawn with.
///
/// ```
/// let mut pen = orbiform::Pen::new("sepia", "#704214".parse()?, 0.3);
/// pen.width = 0.5;
/// assert_eq!(pen.name, "sepia");
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Pen {
    /// What the user calls it, such as `navy`.
    pub name: String,
    /// The colour of its ink.
    pub colour: Colour,
    /// The width of its line, in millimetres.
    pub width: f64,
    pub(crate) tool_settings: PenDriveSettings,
}

/// How a machine is driven for one pen, where that differs from the device's own settings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct PenDriveSettings {
    /// The drawing speed, in mm/s.
    pub speed: Option<f64>,
    /// A laser's power, in percent.
    pub power: Option<f64>,
    /// How many times each path is drawn.
    pub passes: Option<u32>,
}

impl Pen {
    /// Makes a pen whose line is `width` millimetres wide.
    ///
    /// ```
    /// let pen = orbiform::Pen::new("red", orbiform::Colour::rgb(200, 0, 0), 0.3);
    /// assert_eq!(pen.width, 0.3);
    /// ```
    pub fn new(name: impl Into<String>, colour: Colour, width: f64) -> Self {
        Self {
            name: name.into(),
            colour,
            width,
            tool_settings: PenDriveSettings::default(),
        }
    }
}

/// One straight run of a laser's head across an engraving, from rest to rest.
#[derive(Debug, Clone)]
pub(crate) struct ScanLine {
    pub start: Point,
    /// The stretches on which the beam is on, in order. There is at least one. What comes before
    /// the first and after the last is the overscan.
    pub burns: Vec<[Point; 2]>,
    pub end: Point,
}

/// All that one pen draws.
///
/// ```
/// let drawing = orbiform::Recipe::open("string-star")?.render()?;
/// for layer in drawing.layers() {
///     println!("{} has {} strokes", layer.label(), layer.paths().count());
/// }
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Layer {
    /// The pen's slot, from 1. It stays the same when other pens of a style go unused.
    pub(crate) number: usize,
    /// The number that the layer had before `plot.split` gave each part its own.
    pub(crate) number_before_split: Option<usize>,
    pub(crate) pen: Pen,
    /// The label from an SVG, if that had a number, a pause or a code. A label that has no number,
    /// or the number 0, names no slot, so the layer has a free one.
    pub(crate) file_label: Option<Label>,
    /// The index of the SVG's layer that the ink comes from.
    pub(crate) file_layer: Option<usize>,
    pub(crate) paths: Vec<Path>,
    /// For a laser's cuts, the sizes of consecutive groups of paths. The optimiser may reorder the
    /// paths within a group, but keeps the groups in order and each path whole.
    pub(crate) stages: Vec<usize>,
    /// Areas of flat colour, under the paths. The optimiser leaves them alone.
    pub(crate) fills: Vec<Shape>,
    /// The distance between the scan lines that engrave the fills, if the user chose one.
    pub(crate) scan_interval: Option<f64>,
    /// These replace the fills once the drawing is made ready for a laser that reads G-code. That
    /// is after the optimiser has run. They come before the paths.
    pub(crate) scan_lines: Vec<ScanLine>,
}

impl Layer {
    /// Scan lines this many millimetres apart engrave an area solid.
    pub(crate) const DEFAULT_SCAN_INTERVAL: f64 = 0.12;

    pub(crate) fn new(number: usize, pen: Pen) -> Self {
        Self {
            number,
            number_before_split: None,
            pen,
            file_label: None,
            file_layer: None,
            paths: Vec::new(),
            stages: Vec::new(),
            fills: Vec::new(),
            scan_interval: None,
            scan_lines: Vec::new(),
        }
    }

    /// Returns the pen.
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// assert_eq!(drawing.layers()[0].pen().name, "navy");
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn pen(&self) -> &Pen {
        &self.pen
    }

    /// Returns the pen's number and name, such as `1 black`. A label from an SVG keeps its pause
    /// and its codes, as in `!2+S20 blue`.
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// assert_eq!(drawing.layers()[1].label(), "2 blue");
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn label(&self) -> String {
        self.parsed_label().to_string()
    }

    pub(crate) fn parsed_label(&self) -> Label {
        match &self.file_label {
            Some(label) => label.clone(),
            None => Label::new(self.number, &self.pen.name),
        }
    }

    /// Returns the number that all parts of a split layer share.
    pub(crate) fn unsplit_number(&self) -> usize {
        self.number_before_split.unwrap_or(self.number)
    }

    /// Tells whether two layers agree in their pen's number and in its colour.
    pub(crate) fn has_same_ink(&self, other: &Self) -> bool {
        self.number == other.number && self.pen.colour == other.pen.colour
    }

    /// Strokes the outline of any kurbo shape or path.
    ///
    /// ```
    /// use orbiform::kurbo::Line;
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a4".parse()?);
    /// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
    /// layer.stroke(&Line::new((10.0, 10.0), (40.0, 50.0)))?;
    /// assert!(layer.stroke(&Line::new((0.0, 0.0), (f64::NAN, 0.0))).is_err());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is not a number, or is more than a kilometre from the page, or the pen's
    /// width is out of range.
    pub fn stroke(&mut self, shape: &impl kurbo::Shape) -> Result<()> {
        self.check_pen()?;
        self.paths.extend(checked_paths(shape)?);
        Ok(())
    }

    pub(crate) fn check_pen(&self) -> Result<()> {
        in_range(
            "width",
            Length(self.pen.width),
            Length(0.001)..=Length(1000.0),
        )
    }

    /// Yields each stroke of the pen, in the order in which it is plotted.
    ///
    /// ```
    /// use orbiform::kurbo::Line;
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a4".parse()?);
    /// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
    /// layer.stroke(&Line::new((10.0, 10.0), (40.0, 50.0)))?;
    /// assert_eq!(layer.paths().next().unwrap().to_svg(), "M10,10 L40,50");
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn paths(&self) -> impl Iterator<Item = BezPath> + '_ {
        self.outlines().map(Path::to_bezpath)
    }

    /// Yields what a pen would follow: the edges of the fills, then the paths.
    pub(crate) fn outlines(&self) -> impl Iterator<Item = &Path> {
        self.fills
            .iter()
            .flat_map(|shape| &shape.rings)
            .chain(&self.paths)
    }

    /// Pairs each of the outlines with a measure of it, which is taken in parallel. They keep their
    /// order, so a sum of the measures is the same on any number of threads.
    pub(crate) fn measured_outlines(
        &self,
        measure: impl Fn(&Path) -> f64 + Sync,
    ) -> Vec<(&Path, f64)> {
        const MIN_PATHS_PER_TASK: usize = 256;
        let outlines: Vec<&Path> = self.outlines().collect();
        outlines
            .into_par_iter()
            .with_min_len(MIN_PATHS_PER_TASK)
            .map(|path| (path, measure(path)))
            .collect()
    }

    pub(crate) fn passes(&self) -> usize {
        self.pen.tool_settings.passes.unwrap_or(1) as usize
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.paths.is_empty() && self.fills.is_empty()
    }
}
