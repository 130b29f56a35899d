//! Pens for marks that bring their own colours: one for each colour in each layer of their file.

use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::{DEFAULT_WIDTH, MAX_PENS};
use crate::drawing::{Colour, Label, Layer, Length, PaintKind, Pen, SvgLayer, SvgPaint};
use crate::monitor::Monitor;
use crate::text::grouped;

/// A pen up to this many millimetres wide hatches the fills of its colour too.
const MAX_HATCHING_WIDTH: f64 = 0.35;

/// The drawing's layer for each colour of each layer of an SVG.
pub(super) struct SvgPenTable {
    layer_of: FxHashMap<PenKey, usize>,
    /// The bits of each channel that tell colours apart.
    colour_mask: u8,
    /// The pens of strokes that are too wide to hatch with, so that fills need another.
    wide_pens: FxHashSet<PenKey>,
}

/// Paints that agree in these share a pen.
#[derive(PartialEq, Eq, Hash)]
struct PenKey {
    file_layer: Option<usize>,
    colour: Colour,
    /// Whether it is a fine pen beside a wide one of its colour.
    only_hatches: bool,
}

/// What is known of one pen from the paints that use it.
struct PenPaintSummary<'a> {
    first_paint: &'a SvgPaint,
    only_hatches: bool,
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
            only_hatches: false,
        }
    }

    fn beside(wide_pens: &FxHashSet<Self>, paint: &SvgPaint, colour_mask: u8) -> Self {
        let mut key = Self::of(paint, colour_mask);
        key.only_hatches = matches!(paint.kind, PaintKind::Fill { .. }) && wide_pens.contains(&key);
        key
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
        hatches: bool,
        layers: &mut Vec<Layer>,
        monitor: &Monitor<'_>,
    ) -> Self {
        let colours = paints.clone().map(|paint| paint.colour).collect();
        let colour_mask = choose_colour_mask(&colours, monitor);
        let mut wide_pens = FxHashSet::default();
        if hatches && width.is_none() {
            wide_pens = find_wide_pens(paints.clone(), colour_mask);
        }

        let first_layer = layers.len();
        let mut layer_of = FxHashMap::default();
        let mut uses = Vec::new();
        for paint in paints {
            let next_layer = first_layer + uses.len();
            let key = PenKey::beside(&wide_pens, paint, colour_mask);
            let only_hatches = key.only_hatches;
            let layer = *layer_of.entry(key).or_insert(next_layer);
            if layer == next_layer {
                uses.push(PenPaintSummary {
                    first_paint: paint,
                    only_hatches,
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
            wide_pens,
        }
    }

    pub fn layer(&self, paint: &SvgPaint) -> usize {
        self.layer_of[&PenKey::beside(&self.wide_pens, paint, self.colour_mask)]
    }
}

/// Finds the pens whose narrowest stroke is too wide to hatch with.
fn find_wide_pens<'a>(
    paints: impl Iterator<Item = &'a SvgPaint>,
    colour_mask: u8,
) -> FxHashSet<PenKey> {
    let mut wide = FxHashSet::default();
    let mut fine = FxHashSet::default();
    for paint in paints {
        if let PaintKind::Stroke(stroke) = paint.kind {
            // usvg's widths have single precision.
            let is_wide = stroke.width > MAX_HATCHING_WIDTH + 1e-4;
            let pens = if is_wide { &mut wide } else { &mut fine };
            pens.insert(PenKey::of(paint, colour_mask));
        }
    }
    wide.retain(|key| !fine.contains(key));
    wide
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

/// Makes each pen's layer. The number in a label goes to the first colour of its layer alone, or
/// two inks would share a pen. The other pens take the numbers that are left.
///
/// Every colour keeps the pause and the codes. Whoever pauses before a layer changes pens by hand,
/// and so needs a pause before its second colour too.
fn add_layers(
    uses: &[PenPaintSummary<'_>],
    width: Option<Length>,
    layers: &mut Vec<Layer>,
    monitor: &Monitor<'_>,
) {
    let mut taken = FxHashSet::default();
    let mut colours_in_layer: FxHashMap<usize, usize> = FxHashMap::default();
    for pen_use in uses {
        if let Some(SvgLayer { index, label }) = &pen_use.first_paint.layer {
            taken.extend(Label::parse(label).number);
            *colours_in_layer.entry(*index).or_default() += 1;
        }
    }
    let mut free_numbers = (layers.len() + 1..).filter(|number| !taken.contains(number));
    let mut next_free = || free_numbers.next().unwrap_or(1);
    // Layers with one number in their labels also share the free numbers that they need.
    let mut number_for_zero = None;
    let mut numbers_of_later_colours = FxHashMap::default();
    let mut seen_layers = FxHashSet::default();

    for pen_use in uses {
        let width = match width {
            Some(Length(width)) => width,
            None => pen_use.own_width(monitor),
        };
        let colour = pen_use.first_paint.colour;
        let colour_name = if pen_use.only_hatches {
            format!("{colour} hatching")
        } else {
            colour.to_string()
        };
        let Some(SvgLayer { index, label }) = &pen_use.first_paint.layer else {
            let pen = Pen::new(colour_name, colour, width);
            layers.push(Layer::new(next_free(), pen));
            continue;
        };
        let text = if colours_in_layer[index] == 1 && !label.trim().is_empty() {
            label.to_string()
        } else {
            format!("{label} {colour_name}").trim().to_owned()
        };
        let mut label = Label::parse(&text);
        let is_first_colour = seen_layers.insert(*index);
        let number = match label.number {
            None => next_free(),
            Some(0) if is_first_colour => *number_for_zero.get_or_insert_with(&mut next_free),
            Some(own) if is_first_colour => own,
            Some(own) => *numbers_of_later_colours
                .entry((own, colour, pen_use.only_hatches))
                .or_insert_with(&mut next_free),
        };

        let mut layer = Layer::new(number, Pen::new(text, colour, width));
        layer.file_layer = Some(*index);
        if label.number.is_some() || label.has_commands() {
            // A label that starts with a code goes on starting with it.
            let needs_number = match label.number {
                Some(_) => !is_first_colour,
                None => !label.has_codes(),
            };
            if needs_number {
                label.set_number(number);
                layer.pen.name = label.name.trim().into();
            }
            layer.pen.tool_settings.speed = label.speed();
            layer.file_label = Some(label);
        }
        layers.push(layer);
    }
}
