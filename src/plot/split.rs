//! Splits layers by drawn length, for pens that need refilling.

use crate::drawing::{DOT_LENGTH, Drawing, Layer};
use crate::error::{Error, Result};
use crate::geometry::{Path, distance};

const MAX_LAYERS: usize = 999;

/// No layer draws more than `most` mm afterwards. Layers are numbered afresh, since machines pick them by number.
pub(super) fn split(drawing: &mut Drawing, most: f64) -> Result<()> {
    let total: f64 = drawing
        .layers
        .iter()
        .flat_map(|layer| &layer.paths)
        .map(Path::length)
        .sum();
    if total / most > MAX_LAYERS as f64 {
        return Err(Error::input(format!(
            "this `split` gives more than the limit of {MAX_LAYERS} layers"
        ))
        .with_help(format!(
            "give at least \"{:.0}mm\"",
            (total / MAX_LAYERS as f64).ceil()
        ))
        .under("split"));
    }
    let mut layers = Vec::new();
    let count = drawing.layers.len();
    for mut layer in std::mem::take(&mut drawing.layers) {
        let loads = loads(std::mem::take(&mut layer.paths), most);
        let (name, parts) = (layer.pen.name.clone(), loads.len());
        for (part, paths) in (1..).zip(loads) {
            let fills = std::mem::take(&mut layer.fills);
            let mut next = Layer {
                paths,
                fills,
                named_whole: false,
                stages: Vec::new(),
                ..layer.clone()
            };
            if parts > 1 {
                next.pen.name = format!("{name}, part {part} of {parts}");
            }
            layers.push(next);
        }
    }
    if layers.len() > count {
        (1..)
            .zip(&mut layers)
            .for_each(|(number, layer)| layer.number = number);
    }
    drawing.layers = layers;
    Ok(())
}

/// Breaks between paths, where no restart shows. Only a path longer than a whole load is cut.
fn loads(paths: Vec<Path>, most: f64) -> Vec<Vec<Path>> {
    let mut loads = Vec::new();
    let (mut load, mut drawn) = (Vec::new(), 0.0);
    for piece in paths.into_iter().flat_map(|path| pieces(path, most)) {
        let length = piece.length().max(DOT_LENGTH);
        if drawn + length > most * (1.0 + 1e-9) && !load.is_empty() {
            loads.push(std::mem::take(&mut load));
            drawn = 0.0;
        }
        drawn += length;
        load.push(piece);
    }
    loads.push(load);
    loads
}

fn pieces(path: Path, most: f64) -> Vec<Path> {
    if path.length() <= most {
        return vec![path];
    }
    // Chords are a little shorter than their curves.
    let most = if path.has_curves() {
        most * 0.999
    } else {
        most
    };
    let mut cuts = vec![0.0];
    let (mut from, mut a, mut room) = (0.0, path.start(), most);
    for (to, b) in path.stations(1e-4) {
        let length = distance(a, b);
        while room < length - 1e-9 {
            cuts.push(from + (to - from) * room / length);
            room += most;
        }
        (from, a, room) = (to, b, room - length);
    }
    cuts.push(from);
    cuts.windows(2)
        .map(|ends| path.section(ends[0], ends[1]))
        .collect()
}
