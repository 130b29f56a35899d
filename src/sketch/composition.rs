//! Puts fills and text on a layer, and moves and joins drawings.

use kurbo::{Affine, Point};

use crate::drawing::{Drawing, Layer, Length, MarkGeometry, Metadata, check_reach, checked_area};
use crate::error::{Error, Result};
use crate::key_types::in_range;
use crate::lettering::{
    Align, CAP_HEIGHT, FontSetting, Lettering, LineLayout, MAX_CHARACTERS, Words,
};
use crate::monitor::Monitor;

impl Layer {
    /// Fills the area inside a shape with the pen's colour.
    ///
    /// A pen plotter follows only its outline, so shade it with [`hatch`](crate::hatch) for that.
    ///
    /// ```
    /// use orbiform::kurbo::Circle;
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a5".parse()?);
    /// let layer = drawing.add_layer(Pen::new("red", "red".parse()?, 0.3));
    /// layer.fill(&Circle::new((50.0, 50.0), 20.0))?;
    /// assert_eq!(layer.paths().count(), 1);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Layer::stroke`].
    pub fn fill(&mut self, shape: &impl kurbo::Shape) -> Result<()> {
        self.check_pen()?;
        let area = checked_area(shape)?;
        if !area.rings.is_empty() {
            self.fills.push(area);
        }
        Ok(())
    }

    /// Writes words in single strokes. The first line's baseline begins at `start`, and capitals
    /// are `height` millimetres high.
    ///
    /// ```
    /// use orbiform::kurbo::{Point, Shape};
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a5".parse()?);
    /// let layer = drawing.add_layer(Pen::new("black", "black".parse()?, 0.3));
    /// layer.text("I", Point::new(20.0, 190.0), 5.0)?;
    /// let letter = layer.paths().next().unwrap().bounding_box();
    /// assert!((letter.y0 - 185.0).abs() < 1e-6 && (letter.y1 - 190.0).abs() < 1e-6);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the font lacks one of the characters, none is visible, or a number is out of range.
    pub fn text(&mut self, words: &str, start: Point, height: f64) -> Result<()> {
        self.check_pen()?;
        in_range("height", Length(height), Length(0.1)..=Length(20_000.0))?;
        if words.is_empty() {
            return Err(Error::input("there are no words to write"));
        }
        in_range("characters", words.chars().count(), 1..=MAX_CHARACTERS)?;
        let layout = LineLayout {
            align: Align::Left,
            spacing: 1.0,
        };
        let monitor = Monitor::default();
        let set = Lettering::new(
            &Words::literal(words),
            &FontSetting::Stroke,
            layout,
            &monitor,
        );
        let help = "keep to Latin letters, digits and common signs";
        let lettering = set.map_err(|error| error.with_help(help))?;
        if let Some(warning) = monitor.take_warnings().first() {
            let cause = warning.split(", so ").next().unwrap_or(warning);
            return Err(Error::input(cause).with_help(help));
        }
        let to_page = Affine::scale(height / CAP_HEIGHT).then_translate(start.to_vec2());
        check_reach(to_page.transform_rect_bbox(lettering.bounds))?;
        for letter in lettering.letters {
            if let MarkGeometry::Stroke(mut path) = letter {
                path.transform(to_page);
                self.paths.push(path);
            }
        }
        Ok(())
    }
}

impl Drawing {
    /// Moves, turns or scales all ink. The page and the widths of the pens stay as they are.
    ///
    /// ```
    /// use orbiform::kurbo::Affine;
    /// use orbiform::{Device, Recipe};
    ///
    /// let mut drawing = Recipe::open("string-star")?.render()?;
    /// let before = drawing.stats(&Device::default()).draw_mm;
    /// drawing.transform(Affine::scale(0.5))?;
    /// assert!((drawing.stats(&Device::default()).draw_mm / before - 0.5).abs() < 1e-3);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the transform is not finite or flattens the drawing, or would take ink a kilometre away.
    /// A laser's job may be moved and turned but not scaled, since its kerf would then be wrong.
    pub fn transform(&mut self, transform: Affine) -> Result<()> {
        if !transform.is_finite() || !transform.determinant().is_normal() {
            return Err(Error::input(
                "this transform is not finite, or flattens the drawing",
            ));
        }
        check_reach(transform.transform_rect_bbox(self.bounds().unwrap_or_default()))?;
        let [a, b, c, d, ..] = transform.as_coeffs();
        let errors = [a * a + b * b - 1.0, c * c + d * d - 1.0, a * c + b * d];
        if self.metadata.facts.laser.is_some() && errors.iter().any(|it| it.abs() > 1e-9) {
            return Err(
                Error::input("scaling a laser's job would scale its kerf and its webs")
                    .with_help("change the recipe's `page.size` instead"),
            );
        }
        for layer in &mut self.layers {
            layer.transform(transform);
        }
        for painting in &mut self.paintings {
            painting.transform(transform);
        }
        self.forget_origin();
        Ok(())
    }

    /// Adds all of another drawing's ink, where it lies on its own page. A pen that has the same
    /// name, colour and width in both stays one layer.
    ///
    /// ```
    /// use orbiform::kurbo::Affine;
    /// use orbiform::{Drawing, Recipe};
    ///
    /// let mut star = Recipe::open("string-star")?.render()?;
    /// let mut sheet = Drawing::new("a3".parse()?);
    /// sheet.append(&star)?;
    /// star.transform(Affine::translate((0.0, 200.0)))?;
    /// sheet.append(&star)?;
    /// assert_eq!(sheet.layers().len(), star.layers().len());
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If one drawing is paint and the other has pens, or either is a laser's job. A laser's cuts
    /// must be ordered together, so make them the parts of one recipe.
    pub fn append(&mut self, other: &Self) -> Result<()> {
        if self.metadata.facts.laser.is_some() || other.metadata.facts.laser.is_some() {
            return Err(
                Error::input("a laser's job cannot be joined to another drawing").with_help(
                    "make both the `[[parts]]` of one recipe, which orders their cuts together",
                ),
            );
        }
        let has_only_pens = |it: &Self| it.paintings.is_empty() && !it.layers.is_empty();
        let has_paint = !self.paintings.is_empty() || !other.paintings.is_empty();
        if has_paint && (has_only_pens(self) || has_only_pens(other)) {
            return Err(
                Error::input("paint cannot be joined to a drawing that has pens")
                    .with_help("draw both in a style with pens, such as `solid`"),
            );
        }
        for layer in &other.layers {
            let same_pen = self.layers.iter().position(|it| it.pen == layer.pen);
            let own = match same_pen {
                Some(index) => &mut self.layers[index],
                None => self.add_layer(layer.pen.clone()),
            };
            own.paths.extend_from_slice(&layer.paths);
            own.fills.extend_from_slice(&layer.fills);
            own.stages.clear();
        }
        self.paintings.extend_from_slice(&other.paintings);
        self.forget_origin();
        self.metadata.warnings.extend_from_slice(other.warnings());
        Ok(())
    }

    /// Drops what held only for the drawing as it was made, such as the recipe that an SVG carries.
    fn forget_origin(&mut self) {
        let mut metadata = Metadata::default();
        metadata.facts.laser = self.metadata.facts.laser;
        metadata.warnings = std::mem::take(&mut self.metadata.warnings);
        metadata.command_layers = std::mem::take(&mut self.metadata.command_layers);
        self.metadata = metadata;
        self.sheets.clear();
        self.is_tile = false;
    }
}
