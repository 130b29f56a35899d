//! Joins the drawings of several parts, so that parts which share a pen share its layer.

use kurbo::Rect;
use rayon::prelude::*;

use crate::drawing::painting::PaintGroup;
use crate::drawing::{Drawing, Layer, Pen, PlacedPainting};
use crate::geometry::{BoxTree, Occluders, Path, Shape, union_of};

/// Joins the drawings, which come from the bottom up. The pens of the recipe's own style keep their
/// numbers, and any other pen takes the next that is free.
pub(super) fn join(mut parts: Vec<Drawing>, recipe_pens: &[Pen]) -> Option<Drawing> {
    if parts.len() < 2 {
        return parts.pop();
    }
    let has_fills = |part: &Drawing| part.layers.iter().any(|layer| !layer.fills.is_empty());
    let is_flat_colour = parts.iter().any(has_fills);
    if is_flat_colour {
        knock_out(&mut parts);
    }
    let mut slots = PenSlot::all_of(&parts, recipe_pens);
    if is_flat_colour {
        // Fills no longer overlap, so only lines need to come after what they lie on.
        slots.sort_by_key(|slot| slot.last_part_with_lines);
    }

    let mut whole = Drawing {
        paper: parts[0].paper,
        is_tile: parts[0].is_tile,
        ..Drawing::new(parts[0].page)
    };
    let has_paint = parts.iter().any(|part| !part.paintings.is_empty());
    if has_paint || (is_flat_colour && hides_lines(&parts, &slots)) {
        whole.paintings = parts.iter().flat_map(as_paintings).collect();
    }
    // Layers that lacked one part's paint would be a wrong file for a pen.
    let has_all_ink = !parts.iter().any(Drawing::is_painted);
    for part in parts {
        whole.metadata.add_checks_of(&part.metadata);
        whole.metadata.trim = whole.metadata.trim.or(part.metadata.trim);
        whole
            .metadata
            .command_layers
            .extend(part.metadata.command_layers);
        for mut layer in part.layers {
            let slot = PenSlot::find(&slots, &layer);
            slots[slot].layer.paths.append(&mut layer.paths);
            slots[slot].layer.fills.append(&mut layer.fills);
        }
    }
    if has_all_ink {
        whole.layers = slots.into_iter().map(|slot| slot.layer).collect();
    }
    Some(whole)
}

/// The layer of the whole that one pen will get.
struct PenSlot {
    layer: Layer,
    last_part_with_lines: Option<usize>,
}

/// Pens that draw alike are one pen, whatever they are called.
fn is_same_pen(a: &Pen, b: &Pen) -> bool {
    a.colour == b.colour && a.width == b.width && a.tool_settings == b.tool_settings
}

/// A label's pause or codes belong to that layer alone.
fn can_share_layer(a: &Layer, b: &Layer) -> bool {
    let has_commands = |layer: &Layer| layer.parsed_label().has_commands();
    is_same_pen(&a.pen, &b.pen) && (a.label() == b.label() || !(has_commands(a) || has_commands(b)))
}

impl PenSlot {
    /// Makes an empty layer for each pen, in the order of their numbers.
    fn all_of(parts: &[Drawing], recipe_pens: &[Pen]) -> Vec<Self> {
        let mut slots: Vec<Self> = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            for layer in &part.layers {
                let slot = Self::find(&slots, layer);
                if slot == slots.len() {
                    let mut empty = Layer::new(layer.number, layer.pen.clone());
                    empty.file_label = layer.file_label.clone();
                    empty.file_layer = layer.file_layer;
                    slots.push(Self {
                        layer: empty,
                        last_part_with_lines: None,
                    });
                }
                if !layer.paths.is_empty() {
                    slots[slot].last_part_with_lines = Some(index);
                }
            }
        }
        number_pens(&mut slots, recipe_pens);
        slots.sort_by_key(|slot| slot.layer.number);
        slots
    }

    /// Returns the index of a layer's slot, or the one past the end.
    fn find(slots: &[Self], layer: &Layer) -> usize {
        let found = slots
            .iter()
            .position(|it| can_share_layer(&it.layer, layer));
        found.unwrap_or(slots.len())
    }
}

fn number_pens(slots: &mut [PenSlot], recipe_pens: &[Pen]) {
    let mut taken = Vec::new();
    let mut others = Vec::new();
    for slot in slots {
        let layer = &mut slot.layer;
        let own = recipe_pens
            .iter()
            .position(|it| is_same_pen(it, &layer.pen));
        match own {
            Some(index) if layer.file_label.is_none() => {
                layer.number = index + 1;
                layer.pen = recipe_pens[index].clone();
                taken.push(layer.number);
            }
            _ => others.push(layer),
        }
    }
    for layer in others {
        if taken.contains(&layer.number) {
            layer.number = taken.iter().max().map_or(1, |highest| highest + 1);
            if let Some(label) = &mut layer.file_label {
                label.set_number(layer.number);
            }
        }
        taken.push(layer.number);
    }
}

/// Removes from each part what the fills of later parts cover, as flat colour has no order.
fn knock_out(parts: &mut [Drawing]) {
    let mut fills: Vec<(usize, &Shape)> = Vec::new();
    for (height, part) in parts.iter().enumerate().skip(1) {
        let shapes = part.layers.iter().flat_map(|layer| &layer.fills);
        fills.extend(shapes.map(|shape| (height, shape)));
    }
    let above = Occluders::new(&fills);
    for (height, part) in parts.iter_mut().enumerate() {
        for layer in &mut part.layers {
            layer.fills = std::mem::take(&mut layer.fills)
                .into_par_iter()
                .filter_map(|shape| above.clip(shape, height))
                .collect();
            layer.paths = std::mem::take(&mut layer.paths)
                .into_par_iter()
                .flat_map_iter(|path| above.cut(path, height))
                .collect();
        }
        part.layers.retain(|layer| !layer.is_empty());
    }
}

/// The box around what one part draws with one pen.
struct InkBox {
    part: usize,
    slot: usize,
    bounds: Rect,
}

/// Tells whether the layers' order may put a part's fills over the lines of a later part.
fn hides_lines(parts: &[Drawing], slots: &[PenSlot]) -> bool {
    let mut fills = Vec::new();
    let mut lines = Vec::new();
    for (part, drawing) in parts.iter().enumerate() {
        for layer in &drawing.layers {
            let slot = PenSlot::find(slots, layer);
            let ink_box = |bounds| InkBox { part, slot, bounds };
            fills.extend(union_of(layer.fills.iter().filter_map(Shape::bounds)).map(ink_box));
            lines.extend(union_of(layer.paths.iter().map(Path::bounds)).map(ink_box));
        }
    }
    let tree = BoxTree::sort_and_index(&mut fills, |fill| fill.bounds);
    lines.iter().any(|line| {
        tree.any(line.bounds, |index| {
            fills[index].part < line.part && fills[index].slot > line.slot
        })
    })
}

fn as_paintings(part: &Drawing) -> Vec<PlacedPainting> {
    if !part.paintings.is_empty() {
        return part.paintings.clone();
    }
    let groups = part.layers.iter().map(|it| PaintGroup::new(it.to_paint()));
    groups.filter_map(PlacedPainting::new).collect()
}
