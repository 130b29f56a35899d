//! The last few drawings, and the pictures of them that the page shows.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::http::Response;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::{Format, WriteOptions};
use crate::monitor::Monitor;
use crate::pipeline::preview_drawing;
use crate::proof::travel_layer;
use crate::raster::{PreviewFormat, PreviewSettings};
use crate::recipe::{Catalogue, Recipe};

const MAX_DRAWINGS: usize = 20;
/// A thinner line fades away on a screen.
const MIN_LINE_PIXELS: f64 = 0.4;
/// A fill that shows a wallpaper group plainly.
const GROUP_SAMPLE: &str = "
    style = 'solid'
    page = { size = '200x200mm', margin = 0 }
    wallpaper = { group = 'p1', cell = 130 }

    [fill]
    count = 3
    exponent = 1.6
    offset = 2
    rotation = 'random'
    motifs = [{ shape = 'pepper' }]
";

#[derive(Default)]
pub(super) struct DrawingCache {
    /// The newest drawing is first, and each has its number.
    drawings: Mutex<VecDeque<(u64, Arc<Drawing>)>>,
    /// PNG files, by the text of their recipe.
    thumbnails: Mutex<BTreeMap<String, Vec<u8>>>,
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
            "small" => {
                let png = write_for_screen(drawing, Format::Png, 420.0)?;
                return Ok(Response::ok("image/png", png));
            }
            "ink" => return Ok(Response::ok("image/png", ink_map(&drawing, monitor)?)),
            "material" => return Ok(Response::ok("image/png", material_proof(&drawing)?)),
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

    /// Sends a small picture of a wallpaper group or of a built-in example.
    pub fn thumbnail(&self, kind: &str, name: &str, monitor: &Monitor<'_>) -> Result<Response> {
        let recipe = if kind == "group" {
            let mut recipe = Recipe::without_file_access(GROUP_SAMPLE)?;
            recipe.set("wallpaper.group", name)?;
            recipe
        } else {
            let (_, text) = Catalogue::EXAMPLES.built_in(name)?;
            Recipe::without_file_access(text)?
        };
        let text = recipe.to_toml()?;
        if let Some(png) = lock(&self.thumbnails).get(&text) {
            return Ok(Response::ok("image/png", png.clone()));
        }
        let drawing = recipe.draft()?.render_with(monitor)?;
        let png = write_for_screen(drawing, Format::Png, 360.0)?;
        lock(&self.thumbnails).insert(text, png.clone());
        Ok(Response::ok("image/png", png))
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
fn write_for_screen(mut drawing: Drawing, format: Format, pixels: f64) -> Result<Vec<u8>> {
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

fn material_proof(drawing: &Drawing) -> Result<Vec<u8>> {
    let options = WriteOptions {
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
