//! From a recipe, an SVG or a drawing to pixels.

use super::parts::{lay_out, source_context};
use super::render::render;
use super::svg::prepare_svg;
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::error::{Result, UnderKey};
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::{ComputeEngine, InkMap, Preview, PreviewSettings, ProofImage};
use crate::recipe::{PartCopy, Recipe, RecipeSettings};

/// An ink map has this many samples along each side of a pixel, unless it asks for another number.
const INK_SUPERSAMPLE: usize = 4;

impl Recipe {
    /// The pattern as pixels, set by the keys of `[preview]`: an orbit's density, a field's step
    /// counts, an expanding system's tone, or else a proof.
    ///
    /// ```
    /// let mut recipe = orbiform::Recipe::open("mandelbrot")?;
    /// recipe.set("preview.size", "64x48")?;
    /// assert_eq!(recipe.preview()?.size()[0], 64);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Recipe::render`], or if the GPU is asked for and fails.
    pub fn preview(&self) -> Result<Preview> {
        self.preview_with(&Monitor::default())
    }

    pub(crate) fn preview_with(&self, monitor: &Monitor<'_>) -> Result<Preview> {
        let mut preview = self.with_settings(|settings| preview_recipe(settings, monitor))?;
        preview.warnings = monitor.take_warnings();
        Ok(preview)
    }

    /// Previews someone's SVG, with this recipe's keys for its page, style and pixels.
    pub(crate) fn preview_file(&self, file: ImportedSvg, monitor: &Monitor<'_>) -> Result<Preview> {
        let mut preview = self.with_svg_settings(|settings| {
            let drawing = prepare_svg(file, settings, monitor)?;
            preview_drawing(&drawing, &settings.preview, monitor)
        })?;
        preview.warnings = monitor.take_warnings();
        Ok(preview)
    }
}

fn preview_recipe(settings: &RecipeSettings, monitor: &Monitor<'_>) -> Result<Preview> {
    let preview_settings = settings.preview.clone().unwrap_or_default();
    if !preview_settings.ink
        && let [copy] = &lay_out(settings, monitor)?[..]
        && let Some(preview) = copy.part.run(monitor, |monitor| {
            preview_source(copy, &preview_settings, monitor)
        })?
    {
        return Ok(preview);
    }
    // The order of the paths does not show in pixels.
    let unordered = PlotSettings {
        order: false,
        ..settings.plot.clone()
    };
    let drawing = render(settings, &unordered, &DeviceSettings::default(), monitor)?;
    preview_drawing(&drawing, &preview_settings, monitor)
}

/// Gives the source's own picture, unless it has none or the layout would bend or cut it.
fn preview_source(
    copy: &PartCopy<'_>,
    settings: &PreviewSettings,
    monitor: &Monitor<'_>,
) -> Result<Option<Preview>> {
    let layout = &copy.layout;
    let Some(source) = copy.part.source.filter(|_| layout.shows_frame_unchanged()) else {
        return Ok(None);
    };
    let context = source_context(copy, None, monitor);
    let Some(mut preview) = source.preview(settings, context).under(source.table())? else {
        return Ok(None);
    };
    preview.facts.wallpaper = layout.tiling.as_ref().map(|tiling| tiling.facts());
    Ok(Some(preview))
}

/// Shows a drawing as a proof, or as a map of where its ink piles up.
pub(crate) fn preview_drawing(
    drawing: &Drawing,
    settings: &PreviewSettings,
    monitor: &Monitor<'_>,
) -> Result<Preview> {
    let mut facts = drawing.metadata.facts.clone();
    let mut preview = if settings.ink {
        let grid = settings.grid(drawing.page.rect(), INK_SUPERSAMPLE);
        let (ink_map, engine) = InkMap::new(drawing, &grid, settings, monitor)?;
        facts.ink = Some(ink_map.facts);
        Preview::new(grid, ink_map, engine, settings)
    } else {
        let grid = settings.grid(drawing.finished_page().rect(), 1);
        let engine = ComputeEngine::cpu_only(settings, "a proof", monitor);
        Preview::new(grid, ProofImage::new(drawing)?, engine, settings)
    };
    preview.facts = facts;
    Ok(preview)
}
