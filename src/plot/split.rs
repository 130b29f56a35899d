//! Splits layers by drawn length, for pens that need refilling.

use crate::drawing::{DOT_LENGTH, Drawing, Layer};
use crate::error::{Error, Result};
use crate::geometry::{Path, distance};

const MAX_LAYERS: usize = 999;
/// Curves are measured along chords that stay within this many millimetres of them.
const FLATNESS: f64 = 1e-4;
/// Chords are a little shorter than their curves, so curves are cut at this share of the limit.
const CURVE_ALLOWANCE: f64 = 0.999;
/// A length that passes the limit by no more than this is taken for a rounding error.
const ROUNDING: f64 = 1e-9;

/// Splits layers so that none draws more than `max_length` millimetres.
///
/// If any is split, all are numbered afresh, since machines pick layers by number.
pub(super) fn split_layers(drawing: &mut Drawing, max_length: f64) -> Result<()> {
    let paths = drawing.layers.iter().flat_map(|layer| &layer.paths);
    let total_length: f64 = paths.map(Path::length).sum();
    if total_length / max_length > MAX_LAYERS as f64 {
        let shortest = (total_length / MAX_LAYERS as f64).ceil();
        let message = format!("this `split` gives more than the limit of {MAX_LAYERS} layers");
        return Err(Error::input(message)
            .with_help(format!("give at least \"{shortest:.0}mm\""))
            .under("split"));
    }
    let count_before = drawing.layers.len();
    for layer in std::mem::take(&mut drawing.layers) {
        drawing.layers.extend(split_layer(layer, max_length));
    }
    if drawing.layers.len() > count_before {
        for (i, layer) in drawing.layers.iter_mut().enumerate() {
            layer.number = i + 1;
        }
    }
    Ok(())
}

fn split_layer(mut layer: Layer, max_length: f64) -> Vec<Layer> {
    let batches = batch_by_length(std::mem::take(&mut layer.paths), max_length);
    let part_count = batches.len();
    let mut parts = Vec::new();
    for (i, paths) in batches.into_iter().enumerate() {
        // The first part takes all the fills.
        let fills = std::mem::take(&mut layer.fills);
        let mut part = Layer {
            paths,
            fills,
            name_is_label: false,
            stages: Vec::new(),
            ..layer.clone()
        };
        if part_count > 1 {
            part.pen.name = format!("{}, part {} of {part_count}", layer.pen.name, i + 1);
        }
        parts.push(part);
    }
    parts
}

/// Groups consecutive paths into batches of at most `max_length`.
///
/// Batches end between paths, where a restart does not show. Only a path that is longer than a
/// whole batch is cut.
fn batch_by_length(paths: Vec<Path>, max_length: f64) -> Vec<Vec<Path>> {
    let mut batches = Vec::new();
    let mut batch = Vec::new();
    let mut batch_length = 0.0;
    for path in paths {
        for piece in cut_to_length(path, max_length) {
            let length = piece.length().max(DOT_LENGTH);
            if batch_length + length > max_length * (1.0 + ROUNDING) && !batch.is_empty() {
                batches.push(std::mem::take(&mut batch));
                batch_length = 0.0;
            }
            batch_length += length;
            batch.push(piece);
        }
    }
    batches.push(batch);
    batches
}

fn cut_to_length(path: Path, max_length: f64) -> Vec<Path> {
    if path.length() <= max_length {
        return vec![path];
    }
    let piece_length = if path.has_curves() {
        max_length * CURVE_ALLOWANCE
    } else {
        max_length
    };
    let mut cuts = vec![0.0];
    let mut start_place = 0.0;
    let mut start = path.start();
    let mut to_next_cut = piece_length;
    for (end_place, end) in path.flatten_with_places(FLATNESS) {
        let chord = distance(start, end);
        while to_next_cut < chord - ROUNDING {
            cuts.push(start_place + (end_place - start_place) * to_next_cut / chord);
            to_next_cut += piece_length;
        }
        to_next_cut -= chord;
        start_place = end_place;
        start = end;
    }
    cuts.push(start_place);
    cuts.windows(2)
        .map(|ends| path.section(ends[0], ends[1]))
        .collect()
}
