//! Pens for marks that bring their own colours: one for each colour in each layer of their file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::{DEFAULT_WIDTH, MAX_PENS};
use crate::drawing::{Colour, Layer, Length, PaintKind, Pen, SvgLayer, SvgPaint};
use crate::monitor::Monitor;
use crate::text::grouped;

/// The drawing's layer for each colour of each layer of an SVG.
pub(super) struct SvgPenTable {
    layer_of: FxHashMap<PenKey, usize>,
    /// The bits of each channel that tell colours apart.
    colour_mask: u8,
}

/// Paints that agree in these share a pen.
#[derive(PartialEq, Eq, Hash)]
struct PenKey {
    file_layer: Option<usize>,
    colour: Colour,
}

/// What is known of one pen from the paints that use it.
struct PenPaintSummary<'a> {
    first_paint: &'a SvgPaint,
    stroke_widths: Option<WidthRange>,
}

#[derive(Clone, Copy)]
struct WidthRange {
    narrowest: f64,
    widest: f64,
}

impl PenKey {
    fn of(paint: &SvgPaint, colour_mask: u8) -> Self {
        Self {
            file_layer: paint.layer.as_ref().map(|layer| layer.index),
            colour: masked(paint.colour, colour_mask),
        }
    }
}

impl PenPaintSummary<'_> {
    fn add_stroke(&mut self, width: f64) {
        let range = self.stroke_widths.get_or_insert(WidthRange {
            narrowest: width,
            widest: width,
        });
        range.narrowest = range.narrowest.min(width);
        range.widest = range.widest.max(width);
    }

    /// Takes the width of the narrowest stroke, so that no detail is lost.
    fn own_width(&self, monitor: &Monitor<'_>) -> f64 {
        let Some(range) = self.stroke_widths else {
            return DEFAULT_WIDTH;
        };
        if range.widest > 1.1 * range.narrowest {
            monitor.warn(
                "a pen has one width, so strokes of one colour all get the width of the narrowest",
            );
        }
        range.narrowest.clamp(0.01, 50.0)
    }
}

impl SvgPenTable {
    /// Adds a layer for each pen. Without a `width`, each pen has that of its own strokes.
    pub fn new<'a>(
        paints: impl Iterator<Item = &'a SvgPaint> + Clone,
        width: Option<Length>,
        layers: &mut Vec<Layer>,
        monitor: &Monitor<'_>,
    ) -> Self {
        let colours = paints.clone().map(|paint| paint.colour).collect();
        let colour_mask = choose_colour_mask(&colours, monitor);

        let first_layer = layers.len();
        let mut layer_of = FxHashMap::default();
        let mut uses = Vec::new();
        for paint in paints {
            let next_layer = first_layer + uses.len();
            let key = PenKey::of(paint, colour_mask);
            let layer = *layer_of.entry(key).or_insert(next_layer);
            if layer == next_layer {
                uses.push(PenPaintSummary {
                    first_paint: paint,
                    stroke_widths: None,
                });
            }
            if let PaintKind::Stroke(stroke) = paint.kind {
                uses[layer - first_layer].add_stroke(stroke.width);
            }
        }
        add_layers(&uses, width, layers, monitor);
        Self {
            layer_of,
            colour_mask,
        }
    }

    pub fn layer(&self, paint: &SvgPaint) -> usize {
        self.layer_of[&PenKey::of(paint, self.colour_mask)]
    }
}

fn masked(colour: Colour, mask: u8) -> Colour {
    Colour(colour.0.map(|channel| channel & mask))
}

/// Drops the low bits of each channel until there are few enough colours for a pen each.
fn choose_colour_mask(colours: &FxHashSet<Colour>, monitor: &Monitor<'_>) -> u8 {
    let count_under = |mask: u8| {
        let merged: FxHashSet<Colour> = colours.iter().map(|&it| masked(it, mask)).collect();
        merged.len()
    };
    let mut mask = u8::MAX;
    while count_under(mask) > MAX_PENS {
        mask <<= 1;
    }
    if mask != u8::MAX {
        monitor.warn(format!(
            "{} colours are too many for a pen each, so near ones are merged into {}",
            grouped(colours.len()),
            count_under(mask)
        ));
    }
    mask
}

/// A label that starts with a number keeps it. The other pens take the numbers that are left.
fn add_layers(
    uses: &[PenPaintSummary<'_>],
    width: Option<Length>,
    layers: &mut Vec<Layer>,
    monitor: &Monitor<'_>,
) {
    let mut taken = FxHashSet::default();
    for pen_use in uses {
        if let Some(SvgLayer { label, .. }) = &pen_use.first_paint.layer {
            taken.extend(leading_number(label));
        }
    }
    let mut free_numbers = (layers.len() + 1..).filter(|number| !taken.contains(number));

    for (pen_use, name) in uses.iter().zip(pen_names(uses)) {
        let width = match width {
            Some(Length(width)) => width,
            None => pen_use.own_width(monitor),
        };
        let own_number = leading_number(&name);
        let number = own_number.or_else(|| free_numbers.next()).unwrap_or(1);
        let mut layer = Layer::new(number, Pen::new(name, pen_use.first_paint.colour, width));
        layer.name_is_label = own_number.is_some();
        layers.push(layer);
    }
}

/// Names each pen after its layer in the file, and after its colour where that is not enough.
fn pen_names(uses: &[PenPaintSummary<'_>]) -> Vec<String> {
    let mut colours_in_layer: FxHashMap<usize, usize> = FxHashMap::default();
    for pen_use in uses {
        if let Some(SvgLayer { index, .. }) = &pen_use.first_paint.layer {
            *colours_in_layer.entry(*index).or_default() += 1;
        }
    }

    let mut seen_layers = FxHashSet::default();
    let mut names = Vec::new();
    for pen_use in uses {
        let colour = pen_use.first_paint.colour;
        let Some(SvgLayer { index, label }) = &pen_use.first_paint.layer else {
            names.push(colour.to_string());
            continue;
        };
        let is_first_colour = seen_layers.insert(*index);
        let name = if !is_first_colour {
            // A label's number goes to its first colour alone, or two inks would share a pen.
            let words = label.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ');
            format!("{words} {colour}").trim().to_owned()
        } else if colours_in_layer[index] == 1 && !label.trim().is_empty() {
            label.to_string()
        } else {
            format!("{label} {colour}").trim().to_owned()
        };
        names.push(name);
    }
    names
}

/// Reads the pen number that a label starts with.
fn leading_number(label: &str) -> Option<usize> {
    let mut runs = label.trim_start().split(|c: char| !c.is_ascii_digit());
    let number = runs.next()?.parse().ok()?;
    (1..=1000).contains(&number).then_some(number)
}
