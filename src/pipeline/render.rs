//! From a recipe to a drawing: the stages, in order.

use super::styling::{StyleOptions, apply_style};
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::error::{Error, Result, UnderKey};
use crate::monitor::Monitor;
use crate::plot::{self, PlotSettings};
use crate::recipe::{Part, Recipe, RecipeSettings};
use crate::source::{PlotHints, SourceContext};
use crate::style::ShapeMode;

impl Recipe {
    /// Makes the pattern, styles it and optimises it for plotting.
    ///
    /// # Errors
    /// If a key is unknown or out of range, or the pattern cannot be made, as when an orbit
    /// diverges.
    pub fn render(&self) -> Result<Drawing> {
        self.render_with(&Monitor::default())
    }

    pub(crate) fn render_with(&self, monitor: &Monitor<'_>) -> Result<Drawing> {
        self.render_for(&DeviceSettings::default(), monitor)
    }

    /// Renders the recipe, and optimises it for a device.
    pub(crate) fn render_for(
        &self,
        device: &DeviceSettings,
        monitor: &Monitor<'_>,
    ) -> Result<Drawing> {
        let mut drawing =
            self.with_settings(|settings| render(settings, &settings.plot, device, monitor))?;
        drawing.metadata.warnings = monitor.take_warnings();
        Ok(drawing)
    }
}

/// One or more parts with their pens, before the optimiser has run.
struct StyledParts {
    drawing: Drawing,
    hints: PlotHints,
}

impl StyledParts {
    /// Lays a later part over these. The summary goes on describing the first.
    fn overlay(mut self, later: Self) -> Self {
        self.drawing.layers.extend(later.drawing.layers);
        self.drawing.paintings.extend(later.drawing.paintings);
        self.hints.fit_curves &= later.hints.fit_curves;
        self.hints.keep_paths_whole |= later.hints.keep_paths_whole;
        self
    }
}

pub(super) fn render(
    settings: &RecipeSettings,
    plot: &PlotSettings,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let mut parts = Vec::new();
    for part in settings.parts()? {
        parts.push(draw_part(&part, settings, monitor)?);
    }
    let whole = parts.into_iter().reduce(StyledParts::overlay);
    let Some(StyledParts { mut drawing, hints }) =
        whole.filter(|whole| !whole.drawing.layers.is_empty() || whole.drawing.is_painted())
    else {
        return Err(Error::input("the pattern leaves nothing to draw")
            .with_help("lower `detail`, or give it a larger page or cell"));
    };

    let keeps_paths_whole = hints.keep_paths_whole && !drawing.is_for_laser();
    let plot = PlotSettings {
        merge_overlaps: plot.merge_overlaps && !keeps_paths_whole,
        fit_curves: plot.fit_curves.or(Some(hints.fit_curves)),
        ..plot.clone()
    };
    plot::outline_fills(&mut drawing, &plot, device, monitor);
    plot::optimize(&mut drawing, &plot, device, monitor).under("plot")?;
    drawing.metadata.recipe = Some(settings.to_toml()?);
    for sheet in &mut drawing.sheets {
        sheet.drawing.metadata.recipe = drawing.metadata.recipe.clone();
    }
    Ok(drawing)
}

fn draw_part(
    part: &Part<'_>,
    settings: &RecipeSettings,
    monitor: &Monitor<'_>,
) -> Result<StyledParts> {
    let source = part.source;
    let layout = part.layout(monitor)?;
    let mut context = SourceContext::new(&layout, part.seed, part.detail.0, monitor);
    context.paper = part.style.paper.unwrap_or(context.paper);
    context.is_hatched = part.style.shapes() == ShapeMode::Hatch;
    let output = source.make(context).under(source.table())?;
    let hints = source.plot_hints(&output);
    let mut artwork = layout.finish(output.artwork, source.edge_behaviour())?;
    if let Some(laser) = &settings.laser
        && part.style.shapes() == ShapeMode::Cut
    {
        laser.jobs.apply_to_pattern(&mut artwork, monitor);
    }

    let options = StyleOptions {
        style: part.style,
        laser: settings.laser.as_ref(),
        ceramic: part.layout_options.ceramic,
    };
    let mut drawing = apply_style(artwork, &layout, options, monitor)?;
    drawing.metadata.csv_data = output.numbers;
    drawing.metadata.facts.fill = output.fill;
    drawing.metadata.facts.wallpaper = layout.tiling.map(|tiling| tiling.facts());
    Ok(StyledParts { drawing, hints })
}
