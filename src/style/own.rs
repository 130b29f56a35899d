//! Pens for marks that bring their own colours: one for each colour in each layer of their file.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::settings::MAX_PENS;
use crate::drawing::{Colour, Layer, PaintKind, Pen, SvgPaint};
use crate::monitor::Monitor;
use crate::text::grouped;

type Key = (Option<usize>, Colour);

/// Finds a swatch's layer.
pub(super) struct OwnPens {
    index: FxHashMap<Key, usize>,
    /// The bits of each channel that tell colours apart.
    mask: u8,
}

/// What is known of one pen from its swatches.
struct Found<'a> {
    first: &'a SvgPaint,
    /// The narrowest and the widest of its strokes.
    widths: Option<[f64; 2]>,
}

fn key(svg_paint: &SvgPaint, mask: u8) -> Key {
    (
        svg_paint.layer.as_ref().map(|(place, _)| *place),
        Colour(svg_paint.colour.0.map(|channel| channel & mask)),
    )
}

/// The pen number that a label starts with.
fn number_in(label: &str) -> Option<usize> {
    let digits = label
        .trim_start()
        .split(|c: char| !c.is_ascii_digit())
        .next()?;
    digits
        .parse()
        .ok()
        .filter(|number| (1..=1000).contains(number))
}

impl OwnPens {
    /// Adds the layers. Without a `width`, each pen takes that of its narrowest stroke, or else `fallback`.
    pub fn new<'a>(
        svg_paints: impl Iterator<Item = &'a SvgPaint> + Clone,
        (width, fallback): (Option<f64>, f64),
        layers: &mut Vec<Layer>,
        monitor: &Monitor<'_>,
    ) -> Self {
        let colours: FxHashSet<Colour> = svg_paints
            .clone()
            .map(|svg_paint| svg_paint.colour)
            .collect();
        let under = |mask: u8| {
            colours
                .iter()
                .map(|it| it.0.map(|channel| channel & mask))
                .collect::<FxHashSet<_>>()
        };
        let mask = (0..8)
            .map(|bits| 0xff << bits)
            .find(|&mask| under(mask).len() <= MAX_PENS)
            .unwrap_or(0);
        if mask != 0xff {
            let (all, kept) = (grouped(colours.len()), under(mask).len());
            monitor.warn(format!(
                "{all} colours are too many for a pen each, so near ones are merged into {kept}"
            ));
        }
        let (mut index, mut found) = (FxHashMap::default(), Vec::new());
        for svg_paint in svg_paints {
            let next = found.len();
            let i = *index.entry(key(svg_paint, mask)).or_insert(next);
            found.extend((i == next).then_some(Found {
                first: svg_paint,
                widths: None,
            }));
            if let PaintKind::Stroke(nib) = svg_paint.paint {
                let [low, high] = found[i].widths.unwrap_or([nib.width; 2]);
                found[i].widths = Some([low.min(nib.width), high.max(nib.width)]);
            }
        }
        index.values_mut().for_each(|i| *i += layers.len());

        let mut colours_in: FxHashMap<usize, usize> = FxHashMap::default();
        let file_layers = || found.iter().filter_map(|pen| pen.first.layer.as_ref());
        file_layers().for_each(|(place, _)| *colours_in.entry(*place).or_default() += 1);
        let taken: FxHashSet<usize> = file_layers()
            .filter_map(|(_, label)| number_in(label))
            .collect();
        let mut free = (layers.len() + 1..).filter(|number| !taken.contains(number));
        let mut seen = FxHashSet::default();
        for Found {
            first: SvgPaint { colour, layer, .. },
            widths,
        } in &found
        {
            // A label's number goes to its first colour, or two inks would share a pen.
            let is_first = layer.as_ref().is_some_and(|(place, _)| seen.insert(*place));
            let name: Arc<str> = match layer {
                Some((_, label)) if !is_first => format!(
                    "{} {colour}",
                    label.trim_start_matches(|c: char| c.is_ascii_digit() || c == ' ')
                )
                .trim()
                .into(),
                Some((place, label)) if colours_in[place] == 1 && !label.trim().is_empty() => {
                    label.clone()
                }
                Some((_, label)) => format!("{label} {colour}").trim().into(),
                None => colour.to_string().into(),
            };
            let own = widths.map_or(fallback, |[low, _]| low.clamp(0.01, 50.0));
            let (numbered, pen) = (
                number_in(&name),
                Pen::new(&*name, *colour, width.unwrap_or(own)),
            );
            let layer = layers.push_mut(Layer::new(
                numbered.or_else(|| free.next()).unwrap_or(1),
                pen,
            ));
            layer.named_whole = numbered.is_some();
            if width.is_none() && widths.is_some_and(|[low, high]| high > 1.1 * low) {
                monitor.warn("a pen has one width, so strokes of one colour all get the width of the narrowest");
            }
        }
        Self { index, mask }
    }

    pub fn layer(&self, svg_paint: &SvgPaint) -> usize {
        self.index[&key(svg_paint, self.mask)]
    }
}
