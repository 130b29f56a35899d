//! The last few drawings, and the views of them.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::http::Reply;
use crate::drawing::Drawing;
use crate::error::Result;
use crate::export::{Format, WriteOptions};
use crate::monitor::Monitor;
use crate::pipeline::of_drawing;
use crate::proof::travel;
use crate::raster::{PreviewFormat, PreviewSettings};
use crate::recipe::{Catalogue, Recipe};

const KEPT: usize = 20;
/// A fill that shows a group plainly.
const GROUP: &str = "style = 'solid'\npage = { size = '200x200mm', margin = 0 }\nwallpaper = { group = 'p1', cell = 130 }\n\
    fill = { count = 3, exponent = 1.6, offset = 2, rotation = 'random', motifs = [{ shape = 'pepper' }] }";

#[derive(Default)]
pub(super) struct Shelf {
    drawings: Mutex<VecDeque<(u64, Arc<Drawing>)>>,
    thumbnails: Mutex<BTreeMap<String, Vec<u8>>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Lines are widened to show at `pixels` across.
fn shown(mut drawing: Drawing, format: Format, pixels: f64) -> Result<Vec<u8>> {
    let (side, mut bytes) = (drawing.page.rect().size().max_side(), Vec::new());
    drawing
        .layers
        .iter_mut()
        .for_each(|layer| layer.pen.width = layer.pen.width.max(0.4 * side / pixels));
    drawing.report.recipe = None;
    drawing.write(
        format,
        &WriteOptions {
            dpi: Some(25.4 * pixels / side),
            ..WriteOptions::default()
        },
        &mut bytes,
    )?;
    Ok(bytes)
}

impl Shelf {
    pub fn put(&self, drawing: Drawing) -> u64 {
        let mut drawings = lock(&self.drawings);
        let id = drawings.front().map_or(1, |(id, _)| id + 1);
        drawings.truncate(KEPT - 1);
        drawings.push_front((id, Arc::new(drawing)));
        id
    }

    /// `hidden` lists the places of the layers to leave out.
    pub fn picture(
        &self,
        id: &str,
        view: &str,
        hidden: &str,
        monitor: &Monitor<'_>,
    ) -> Result<Reply> {
        let kept = lock(&self.drawings)
            .iter()
            .find(|(own, _)| id.parse() == Ok(*own))
            .map(|(_, drawing)| drawing.clone());
        let Some(mut drawing) = kept.as_deref().cloned() else {
            return Ok(Reply::refusal(404, "that drawing is no longer kept"));
        };
        let mut places = 0..;
        drawing.layers.retain(|_| {
            places
                .next()
                .is_some_and(|place: usize| hidden.split(',').all(|it| it.parse() != Ok(place)))
        });
        match view {
            "small" => return Ok(Reply::of("image/png", shown(drawing, Format::Png, 420.0)?)),
            "ink" => {
                let (mut keys, mut bytes) = (PreviewSettings::default(), Vec::new());
                keys.ink = true;
                of_drawing(&drawing, &keys, monitor)?.write(PreviewFormat::Png, &mut bytes)?;
                return Ok(Reply::of("image/png", bytes));
            }
            "travel" => drawing.layers.push(travel(&drawing)),
            "repeat" => drawing = drawing.tiled()?,
            _ => {}
        }
        Ok(Reply::of(
            "image/svg+xml",
            shown(drawing, Format::Svg, 450.0)?,
        ))
    }

    pub fn thumbnail(&self, kind: &str, name: &str, monitor: &Monitor<'_>) -> Result<Reply> {
        let mut recipe = Recipe::sealed(if kind == "group" {
            GROUP
        } else {
            Catalogue::EXAMPLES.built_in(name)?.1
        })?;
        if kind == "group" {
            recipe.set("wallpaper.group", name)?;
        }
        let key = recipe.to_toml()?;
        let known = lock(&self.thumbnails).get(&key).cloned();
        let bytes = known.map_or_else(
            || shown(recipe.draft()?.render_with(monitor)?, Format::Png, 360.0),
            Ok,
        )?;
        lock(&self.thumbnails).insert(key, bytes.clone());
        Ok(Reply::of("image/png", bytes))
    }
}
