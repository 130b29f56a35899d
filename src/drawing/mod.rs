//! The two types that pass between the stages, and their parts. An [`Artwork`] is geometry that has
//! no pens yet. A [`Drawing`] is a page of layers, with one pen each.

mod artwork;
mod bent_mark;
mod bent_painting;
mod colour;
mod derived_drawings;
mod kurbo_shapes;
mod label;
mod layer;
mod length;
mod margins;
mod metadata;
mod opacity;
mod page;
mod paint_underlap;
pub(crate) mod painting;
mod pen_changes;
mod placed_painting;
mod recolouring;
mod registration_marks;
mod sheets;
mod svg_paint;
mod trim;
mod underlap;

pub(crate) use artwork::{Artwork, Mark, MarkColouring, MarkGeometry, MarkRole, fit_transform};
pub(crate) use bent_painting::{PageWarp, bend_painting};
pub use colour::Colour;
pub(crate) use colour::squared_distance;
pub(crate) use kurbo_shapes::{CURVE_TOLERANCE, check_reach, checked_area, checked_paths};
pub(crate) use label::Label;
pub(crate) use layer::{DOT_LENGTH, PenDriveSettings, ScanLine};
pub use layer::{Layer, Pen};
pub(crate) use length::{Length, LengthPair};
pub(crate) use margins::Margins;
pub(crate) use metadata::{
    CsvData, DecalFacts, DensityFacts, FillFacts, FinishedPiece, InkFacts, LaserFacts, MarkPlace,
    Metadata, OutlineOrder, PlacedMotif, RemovedInk, SummaryFacts, WallpaperFacts,
};
pub(crate) use opacity::{GradientStep, GroupOpacity, Opacity, SteppedGradient};
pub use page::Page;
pub(crate) use page::{PageSettings, PaperSize};
pub(crate) use placed_painting::{Painting, PlacedPainting};
pub(crate) use recolouring::{ColourChange, Recolouring};
pub(crate) use registration_marks::MARK_SIZE;
pub(crate) use sheets::StackSheet;
pub(crate) use svg_paint::{LaserHint, PaintKind, StrokeStyle, SvgLayer, SvgPaint};
pub(crate) use trim::Trim;
pub(crate) use underlap::UNDERLAP_ID;

use kurbo::Rect;

use crate::geometry::union_of;

/// A page and its layers, one pen each. Lengths are millimetres, with Y pointing down from
/// the top left corner.
///
/// ```
/// use orbiform::kurbo::Line;
/// use orbiform::{Drawing, Pen};
///
/// let mut drawing = Drawing::new("a4".parse()?);
/// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
/// layer.stroke(&Line::new((10.0, 10.0), (40.0, 50.0)))?;
/// assert_eq!(drawing.layers().len(), 1);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Drawing {
    pub(crate) page: Page,
    pub(crate) paper: Colour,
    pub(crate) layers: Vec<Layer>,
    /// If there are any, SVG, PDF and pictures show these instead of the layers.
    pub(crate) paintings: Vec<PlacedPainting>,
    /// Whether the page's opposite edges meet.
    pub(crate) is_tile: bool,
    /// The sheets of a stack, from the bottom up. The layers hold copies of them, side by side.
    pub(crate) sheets: Vec<StackSheet>,
    pub(crate) metadata: Metadata,
}

impl Drawing {
    /// Makes an empty drawing on white paper.
    ///
    /// ```
    /// let drawing = orbiform::Drawing::new("a4".parse()?);
    /// assert!(drawing.layers().is_empty());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn new(page: Page) -> Self {
        Self {
            page,
            paper: Colour::WHITE,
            layers: Vec::new(),
            paintings: Vec::new(),
            is_tile: false,
            sheets: Vec::new(),
            metadata: Metadata::default(),
        }
    }

    /// Adds a layer for the next pen, and lends it to be drawn on. A stack becomes a plain drawing
    /// of its sheets side by side.
    ///
    /// ```
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a4".parse()?);
    /// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
    /// assert_eq!(layer.label(), "1 navy");
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn add_layer(&mut self, pen: Pen) -> &mut Layer {
        self.sheets.clear();
        let highest = self.layers.iter().map(|layer| layer.number).max();
        let number = highest.unwrap_or(0) + 1;
        self.layers.push_mut(Layer::new(number, pen))
    }

    /// Returns the page.
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// assert_eq!(drawing.page().width(), 200.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn page(&self) -> Page {
        self.page
    }

    /// Returns the layers, in the order in which they are plotted.
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// let labels: Vec<String> = drawing.layers().iter().map(|it| it.label()).collect();
    /// assert_eq!(labels, ["1 navy", "2 blue", "3 teal", "4 coral"]);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn layers(&self) -> &[Layer] {
        &self.layers
    }

    /// Returns notes on what was dropped, changed or doubtful while the drawing was made.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("string-star")?;
    /// recipe.set("orbit.levels", "3")?;
    /// assert!(recipe.render()?.warnings()[0].contains("no effect"));
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn warnings(&self) -> &[String] {
        &self.metadata.warnings
    }

    pub(crate) fn is_for_laser(&self) -> bool {
        let sets_power = |layer: &Layer| layer.pen.tool_settings.power.is_some();
        self.metadata.facts.laser.is_some() || self.layers.iter().any(sets_power)
    }

    /// Tells whether the drawing is all paint, with no pens to stand for it.
    pub(crate) fn is_painted(&self) -> bool {
        self.layers.is_empty() && !self.paintings.is_empty()
    }

    /// Returns the box around all paint, and around the centre lines of all ink.
    pub(crate) fn bounds(&self) -> Option<Rect> {
        union_of(
            self.layers
                .iter()
                .flat_map(Layer::outlines)
                .map(|path| path.bounds())
                .chain(self.paintings.iter().filter_map(PlacedPainting::bounds)),
        )
    }
}
