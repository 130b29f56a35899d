//! Splits layers by drawn length, for pens that need refilling.

use crate::drawing::{DOT_LENGTH, Drawing, Label, Layer};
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
/// Each part gets a number of its own, since machines pick layers by number. Where a file gave the
/// labels, first parts keep their numbers and later parts take new ones. Otherwise, if any layer is
/// split, all are numbered afresh.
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
    let keeps_numbers = drawing.layers.iter().any(|it| it.file_label.is_some());
    let mut free_numbers = free_numbers(drawing);
    for run in runs_of_parts(std::mem::take(&mut drawing.layers)) {
        let run_length = run.len();
        let pen_number = run[0].unsplit_number();
        let first = drawing.layers.len();
        for mut layer in run {
            layer.number_before_split = Some(pen_number);
            let mut parts = split_layer(layer, max_length);
            if keeps_numbers {
                for (part, number) in parts.iter_mut().skip(1).zip(&mut free_numbers) {
                    part.number = number;
                    if let Some(label) = &mut part.file_label {
                        label.set_number(number);
                    }
                }
            }
            drawing.layers.extend(parts);
        }
        if drawing.layers.len() - first > run_length {
            name_parts(&mut drawing.layers[first..]);
        }
    }
    if !keeps_numbers && drawing.layers.len() > count_before {
        for (i, layer) in drawing.layers.iter_mut().enumerate() {
            layer.number = i + 1;
        }
    }
    Ok(())
}

/// Returns what comes before an ending such as `, part 2 of 3`, and the number of that part.
fn parse_part_name(name: &str) -> Option<(&str, usize)> {
    let (stem, ending) = name.rsplit_once(", part ")?;
    let (part, count) = ending.split_once(" of ")?;
    count.parse::<usize>().ok()?;
    Some((stem, part.parse().ok()?))
}

/// Gathers the parts that an earlier split made of one layer. Any other layer is a run by itself.
fn runs_of_parts(layers: Vec<Layer>) -> Vec<Vec<Layer>> {
    let mut runs: Vec<Vec<Layer>> = Vec::new();
    for layer in layers {
        match runs.last_mut() {
            Some(run) if is_next_part(&run[run.len() - 1], &layer) => run.push(layer),
            _ => runs.push(vec![layer]),
        }
    }
    runs
}

fn is_next_part(earlier: &Layer, later: &Layer) -> bool {
    let earlier_name = earlier.parsed_label().name;
    let later_name = later.parsed_label().name;
    let (Some((stem, part)), Some((later_stem, later_part))) =
        (parse_part_name(&earlier_name), parse_part_name(&later_name))
    else {
        return false;
    };
    earlier.pen.colour == later.pen.colour && stem.trim() == later_stem.trim() && part < later_part
}

/// Ends each part's name with its place among them, instead of any such ending that it has.
fn name_parts(parts: &mut [Layer]) {
    let count = parts.len();
    for (index, part) in parts.iter_mut().enumerate() {
        let rename = |name: &mut String| {
            let stem = parse_part_name(name).map_or(name.as_str(), |(stem, _)| stem);
            *name = format!("{stem}, part {} of {count}", index + 1);
        };
        rename(&mut part.pen.name);
        if let Some(label) = &mut part.file_label {
            rename(&mut label.name);
        }
    }
}

/// Yields the numbers that no layer has, starting above the highest.
fn free_numbers(drawing: &Drawing) -> impl Iterator<Item = usize> + use<> {
    let mut taken = drawing.pen_numbers();
    for empty in drawing.empty_layers() {
        taken.extend(empty.label.number);
    }
    let highest = taken.iter().copied().max().unwrap_or(0);
    (highest + 1..=Label::MAX_NUMBER)
        .chain(1..highest)
        .chain(highest.max(Label::MAX_NUMBER) + 1..)
        .filter(move |number| !taken.contains(number))
}

fn split_layer(mut layer: Layer, max_length: f64) -> Vec<Layer> {
    let batches = batch_by_length(std::mem::take(&mut layer.paths), max_length);
    let mut parts = Vec::new();
    for (i, paths) in batches.into_iter().enumerate() {
        // The first part takes all the fills.
        let fills = std::mem::take(&mut layer.fills);
        // A laser's cuts stay in their order if the drawing is optimised again.
        let mut stages = Vec::new();
        if !layer.stages.is_empty() {
            stages = vec![1; paths.len()];
        }
        let mut part = Layer {
            paths,
            fills,
            stages,
            ..layer.clone()
        };
        // A delay lets earlier ink dry, so it is needed once. A pause gives time to refill.
        if i > 0
            && let Some(label) = &mut part.file_label
        {
            label.remove_delay();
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
