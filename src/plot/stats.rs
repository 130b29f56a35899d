//! Measures a drawing's lengths, lifts and plot time.

use rayon::prelude::*;
use serde::Serialize;

use super::time;
use crate::device::Device;
use crate::drawing::{Colour, DOT_LENGTH, Drawing, Layer};
use crate::geometry::{Path, distance};

/// What it takes to plot a drawing. Its fields are the keys that `--json` prints.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The page's width and height.
    pub page_mm: [f64; 2],
    /// The number of strokes, each of which ends in a lift of the pen.
    pub paths: usize,
    /// The number of anchor points on all paths.
    pub points: usize,
    /// The distance with the pen down.
    pub draw_mm: f64,
    /// The distance with the pen up, between paths within layers.
    pub travel_mm: f64,
    /// The estimated time, without pen changes.
    pub plot_seconds: f64,
    /// Each layer's share.
    pub layers: Vec<LayerStats>,
}

/// One layer's part of [`Stats`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayerStats {
    /// The layer's label.
    pub name: String,
    /// The pen's colour.
    pub colour: Colour,
    /// The number of strokes.
    pub paths: usize,
    /// The distance with the pen down.
    pub draw_mm: f64,
    /// The distance with the pen up, between paths.
    pub travel_mm: f64,
}

/// Adds values and rounds the sum to a thousandth, which is the precision of written files.
fn rounded_sum(values: impl Iterator<Item = f64>) -> f64 {
    // `Iterator::sum` would give −0 for no values, and that would be printed with its sign.
    let sum = values.fold(0.0, |sum, value| sum + value);
    (sum * 1e3).round() / 1e3
}

fn drawn_length(path: &Path) -> f64 {
    if path.is_dot() {
        DOT_LENGTH
    } else {
        path.length()
    }
}

impl Drawing {
    /// Measures the drawing as it stands, and times it on a device.
    pub fn stats(&self, device: &Device) -> Stats {
        let measure = |layer| {
            let seconds = time::layer_seconds(layer, &device.0.motion);
            (LayerStats::measure(layer), seconds)
        };
        let (layers, seconds): (Vec<LayerStats>, Vec<f64>) =
            self.layers.par_iter().map(measure).unzip();
        let outlines = self.layers.iter().flat_map(Layer::outlines);
        Stats {
            page_mm: [self.page.width(), self.page.height()],
            paths: layers.iter().map(|layer| layer.paths).sum(),
            points: outlines.map(|path| path.points().len()).sum(),
            draw_mm: rounded_sum(layers.iter().map(|layer| layer.draw_mm)),
            travel_mm: rounded_sum(layers.iter().map(|layer| layer.travel_mm)),
            plot_seconds: rounded_sum(seconds.into_iter()),
            layers,
        }
    }
}

impl LayerStats {
    fn measure(layer: &Layer) -> Self {
        let hops = layer.outlines().zip(layer.outlines().skip(1));
        Self {
            name: layer.label(),
            colour: layer.pen.colour,
            paths: layer.outlines().count(),
            draw_mm: rounded_sum(layer.outlines().map(drawn_length)),
            travel_mm: rounded_sum(hops.map(|(from, to)| distance(from.end(), to.start()))),
        }
    }
}
