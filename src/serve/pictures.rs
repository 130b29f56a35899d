//! The last few drawings, and the pictures of them that the page shows.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde_json::json;

use super::http::Response;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::{Format, WriteOptions};
use crate::monitor::Monitor;
use crate::pipeline::preview_drawing;
use crate::proof::travel_layer;
use crate::raster::{PreviewFormat, PreviewSettings};

const MAX_DRAWINGS: usize = 20;
/// A thinner line fades away on a screen.
const MIN_LINE_PIXELS: f64 = 0.4;
/// The plot is played with lines that stray from its curves by this share of the page.
const PLAYBACK_TOLERANCE: f64 = 3e-4;

#[derive(Default)]
pub(super) struct DrawingCache {
    /// The newest drawing is first, and each has its number.
    drawings: Mutex<VecDeque<(u64, Arc<Drawing>)>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl DrawingCache {
    /// Keeps a drawing in place of the oldest, and gives its number.
    pub fn insert(&self, drawing: Drawing) -> u64 {
        let mut drawings = lock(&self.drawings);
        let id = drawings.front().map_or(1, |(id, _)| id + 1);
        drawings.truncate(MAX_DRAWINGS - 1);
        drawings.push_front((id, Arc::new(drawing)));
        id
    }

    fn get(&self, id: &str) -> Option<Arc<Drawing>> {
        let wanted: u64 = id.parse().ok()?;
        let drawings = lock(&self.drawings);
        let (_, drawing) = drawings.iter().find(|(id, _)| *id == wanted)?;
        Some(drawing.clone())
    }

    /// Sends one view of a drawing. `hidden` lists the layers to leave out, by their indices.
    pub fn picture(
        &self,
        id: &str,
        view: &str,
        hidden: &str,
        monitor: &Monitor<'_>,
    ) -> Result<Response> {
        let Some(drawing) = self.get(id) else {
            return Ok(Response::refusal(404, "that drawing is no longer kept"));
        };
        let mut drawing = without_layers(&drawing, hidden);
        match view {
            "small" if drawing.is_for_laser() => {
                let png = material_proof(&drawing, Some(420.0))?;
                return Ok(Response::ok("image/png", png));
            }
            "small" => {
                let png = write_for_screen(drawing, Format::Png, 420.0)?;
                return Ok(Response::ok("image/png", png));
            }
            "plot" => return Ok(Response::ok("application/json", strokes_in_order(&drawing))),
            "ink" => return Ok(Response::ok("image/png", ink_map(&drawing, monitor)?)),
            "material" => return Ok(Response::ok("image/png", material_proof(&drawing, None)?)),
            "travel" => drawing.layers.push(travel_layer(&drawing)),
            "repeat" => drawing = drawing.tiled()?,
            "drawing" if drawing.is_stack() => {
                let png = write_for_screen(drawing, Format::Png, 1200.0)?;
                return Ok(Response::ok("image/png", png));
            }
            _ => {}
        }
        let svg = write_for_screen(drawing, Format::Svg, 450.0)?;
        Ok(Response::ok("image/svg+xml", svg))
    }
}

fn without_layers(drawing: &Drawing, hidden: &str) -> Drawing {
    let hidden: Vec<usize> = hidden.split(',').filter_map(|it| it.parse().ok()).collect();
    let mut shown = drawing.clone();
    for (index, layer) in std::mem::take(&mut shown.layers).into_iter().enumerate() {
        if !hidden.contains(&index) {
            shown.layers.push(layer);
        }
    }
    shown
}

/// Writes a drawing whose lines are wide enough to show when its longer side has `pixels`.
pub(super) fn write_for_screen(
    mut drawing: Drawing,
    format: Format,
    pixels: f64,
) -> Result<Vec<u8>> {
    let side = drawing.finished_page().rect().size().max_side();
    for layer in &mut drawing.layers {
        layer.pen.width = layer.pen.width.max(MIN_LINE_PIXELS * side / pixels);
    }
    drawing.metadata.recipe = None;
    let options = WriteOptions {
        dpi: Some(25.4 * pixels / side),
        ..WriteOptions::default()
    };
    let mut bytes = Vec::new();
    drawing.write(format, &options, &mut bytes)?;
    Ok(bytes)
}

/// Lists each layer's pen and its strokes as they are plotted, each as x, y, x, y and so on.
fn strokes_in_order(drawing: &Drawing) -> String {
    let tolerance = PLAYBACK_TOLERANCE * drawing.page.rect().size().max_side();
    let mut layers = Vec::new();
    for layer in &drawing.layers {
        let mut strokes = Vec::new();
        for path in layer.outlines() {
            let points = path.flatten(tolerance).0.into_iter();
            let numbers = points.flat_map(|point| [point.x, point.y]);
            strokes.push(
                numbers
                    .map(|it| (it * 100.0).round() / 100.0)
                    .collect::<Vec<_>>(),
            );
        }
        layers.push(
            json!({"colour": layer.pen.colour, "width": layer.pen.width, "strokes": strokes}),
        );
    }
    json!({"page": [drawing.page.width(), drawing.page.height()], "layers": layers}).to_string()
}

fn material_proof(drawing: &Drawing, pixels: Option<f64>) -> Result<Vec<u8>> {
    let side = drawing.finished_page().rect().size().max_side();
    let options = WriteOptions {
        dpi: pixels.map(|it| 25.4 * it / side),
        show_material: true,
        ..WriteOptions::default()
    };
    let mut png = Vec::new();
    drawing.write(Format::Png, &options, &mut png)?;
    Ok(png)
}

fn ink_map(drawing: &Drawing, monitor: &Monitor<'_>) -> Result<Vec<u8>> {
    let mut settings = PreviewSettings::default();
    settings.ink = true;
    let mut png = Vec::new();
    preview_drawing(drawing, &settings, monitor)?.write(PreviewFormat::Png, &mut png)?;
    Ok(png)
}
