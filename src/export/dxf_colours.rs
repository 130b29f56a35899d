//! Gives each layer its own number in the AutoCAD Color Index, since laser programs tell layers
//! apart by it.
//!
//! The closest pair of a layer and a free index is matched first, and so on. A pen that has an
//! index's exact colour therefore never loses it to a pen that is only near.

use crate::drawing::{Colour, Drawing};
use crate::monitor::Monitor;

const RED: usize = 1;
const BLUE: usize = 5;
/// This colour is black on a white background, and white on a black one.
pub(super) const FOREGROUND_COLOUR: usize = 7;

/// These have the indices from 1 to 9.
const BASIC_COLOURS: [[u8; 3]; 9] = [
    [255, 0, 0],
    [255, 255, 0],
    [0, 255, 0],
    [0, 255, 255],
    [0, 0, 255],
    [255, 0, 255],
    [0, 0, 0],
    [128, 128, 128],
    [192, 192, 192],
];
/// From 10 to 249, each hue has these levels of brightness, at full and at half saturation.
const BRIGHTNESSES: [f64; 5] = [255.0, 165.0, 127.0, 76.0, 38.0];
const HUES: u8 = 24;
/// These have the indices from 250 to 255.
const GREYS: [u8; 6] = [51, 91, 132, 173, 214, 255];

/// An index that a layer could have.
struct ColourIndexCandidate {
    layer: usize,
    index: usize,
    /// Whether this is where a laser's program expects the layer's red, blue or black.
    is_usual: bool,
    difference: f32,
}

/// Returns each layer's index.
pub(super) fn colour_indices(drawing: &Drawing, monitor: &Monitor<'_>) -> Vec<usize> {
    let palette = palette();
    let mut indices = vec![None; drawing.layers.len()];
    let mut is_taken = vec![false; palette.len() + 1];
    for ColourIndexCandidate { layer, index, .. } in candidates_best_first(drawing, &palette) {
        if indices[layer].is_none() && !is_taken[index] {
            indices[layer] = Some(index);
            is_taken[index] = true;
        }
    }
    if indices.contains(&None) {
        monitor.warn("DXF has too few colours for these layers, so some of them share one");
    }
    let mut all_indices = Vec::new();
    for (index, layer) in indices.into_iter().zip(&drawing.layers) {
        let nearest = || 1 + layer.pen.colour.nearest(palette.iter().copied());
        all_indices.push(index.unwrap_or_else(nearest));
    }
    all_indices
}

fn candidates_best_first(drawing: &Drawing, palette: &[Colour]) -> Vec<ColourIndexCandidate> {
    let pen_colours: Vec<Colour> = drawing.layers.iter().map(|it| it.pen.colour).collect();
    let mut laser_indices = Vec::new();
    if drawing.is_for_laser() {
        laser_indices = vec![RED, BLUE, FOREGROUND_COLOUR];
    }
    let mut candidates = Vec::new();
    for (index, colour) in (1..).zip(palette) {
        // Six colours come twice, and a program that goes by colour could not tell them apart.
        if palette[..index - 1].contains(colour) {
            continue;
        }
        for (layer, pen_colour) in pen_colours.iter().enumerate() {
            let basic_index = || 1 + pen_colour.nearest(BASIC_COLOURS.into_iter().map(Colour));
            candidates.push(ColourIndexCandidate {
                layer,
                index,
                is_usual: laser_indices.contains(&index) && index == basic_index(),
                difference: pen_colour.oklab().difference(colour.oklab()),
            });
        }
    }
    candidates.sort_by(|a, b| {
        let usual_first = b.is_usual.cmp(&a.is_usual);
        usual_first.then(a.difference.total_cmp(&b.difference))
    });
    candidates
}

/// Returns the colours of the indices from 1 to 255. Programs differ a little on the darker ones.
fn palette() -> Vec<Colour> {
    let mut colours = BASIC_COLOURS.map(Colour).to_vec();
    for hue in 0..HUES {
        let sextant = 6.0 * f64::from(hue) / f64::from(HUES);
        for brightness in BRIGHTNESSES {
            for saturation in [1.0, 0.5] {
                // This is the usual conversion from hue, saturation and value.
                let channel = |phase: f64| {
                    let position = (phase + sextant) % 6.0;
                    let fading = position.min(4.0 - position).clamp(0.0, 1.0);
                    (brightness * (1.0 - saturation * fading)) as u8
                };
                colours.push(Colour([channel(5.0), channel(3.0), channel(1.0)]));
            }
        }
    }
    colours.extend(GREYS.map(|grey| Colour([grey; 3])));
    colours
}
