//! From a recipe, an SVG or a drawing to pixels.

use super::render::render;
use super::svg::prepare_svg;
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::error::{Result, UnderKey};
use crate::import::ImportedSvg;
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::{ComputeEngine, InkMap, Preview, PreviewSettings, ProofImage};
use crate::recipe::{Part, Recipe, RecipeSettings};
use crate::source::SourceContext;

/// An ink map has this many samples along each side of a pixel, unless it asks for another number.
const INK_SUPERSAMPLE: usize = 4;

impl Recipe {
    /// The pattern as pixels, set by the keys of `[preview]`: an orbit's density, a field's step
    /// counts, an expanding system's tone, or else a proof.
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
    if let [part] = &settings.parts()?[..]
        && !preview_settings.ink
        && let Some(preview) = preview_source(part, &preview_settings, monitor)?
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
    part: &Part<'_>,
    settings: &PreviewSettings,
    monitor: &Monitor<'_>,
) -> Result<Option<Preview>> {
    let layout = part.layout(monitor)?;
    if !layout.shows_frame_unchanged() {
        return Ok(None);
    }
    let source = part.source;
    let context = SourceContext::new(&layout, part.seed, part.detail.0, monitor);
    let Some(mut preview) = source.preview(settings, context).under(source.table())? else {
        return Ok(None);
    };
    preview.facts.wallpaper = layout.tiling.map(|tiling| tiling.facts());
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
