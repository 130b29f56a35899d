//! From a recipe to a drawing: the stages, in order.

use crate::drawing::{CsvData, Drawing, SummaryFacts};
use crate::error::{Error, Result, UnderKey};
use crate::monitor::Monitor;
use crate::pipeline::apply_style;
use crate::plot::{self, PlotSettings};
use crate::recipe::{Pattern, Recipe, RecipeSettings};
use crate::source::{SourceContext, SourceOutput, expanding, field, fill, orbit};

impl Recipe {
    /// Makes the pattern, styles it and optimises it for plotting.
    ///
    /// # Errors
    /// If a key is unknown or out of range, or the pattern cannot be made, as when an orbit diverges.
    pub fn render(&self) -> Result<Drawing> {
        self.render_with(&Monitor::default())
    }

    pub(crate) fn render_with(&self, monitor: &Monitor<'_>) -> Result<Drawing> {
        let mut drawing =
            self.with_settings(|settings| render(settings, &settings.plot, monitor))?;
        drawing.report.warnings = monitor.take_warnings();
        Ok(drawing)
    }
}

pub(crate) fn render(
    settings: &RecipeSettings,
    plot: &PlotSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let layout = settings.layout(monitor)?;
    let context = SourceContext::new(&layout, settings.seed, settings.detail.0, monitor);
    let SourceOutput {
        artwork,
        numbers,
        fill,
    } = match settings.pattern()? {
        Pattern::Orbit(settings) => context
            .repeating(|context| orbit::make(settings, context))
            .under("orbit")?,
        Pattern::Fill(settings) => fill::make(settings, context).under("fill")?,
        Pattern::Field(settings) => field::make(settings, context).under("field")?,
        Pattern::Expanding(settings) => context
            .repeating(|context| expanding::make(settings, context))
            .under("expanding")?,
    };
    // A longer orbit is a solid mass of ink, where fewer anchors would not repay the time.
    let smooth = match (&numbers, settings.pattern()?) {
        (Some(CsvData::Orbit(points)), _) => points.len() <= 300_000,
        (_, pattern) => matches!(pattern, Pattern::Field(_)),
    };
    let artwork = layout.finish(artwork, settings.edge_behaviour())?;
    let mut drawing = apply_style(
        artwork,
        &layout,
        &settings.style,
        (settings.laser.as_ref(), settings.ceramic.as_ref()),
        monitor,
    )?;
    if drawing.layers.is_empty() {
        return Err(Error::input("the pattern leaves nothing to draw")
            .with_help("lower `detail`, or give it a larger page or cell"));
    }
    // Motifs never overlap, and where two come close, each should stay whole.
    let merge_overlaps = plot.merge_overlaps && fill.is_none();
    let plot = PlotSettings {
        merge_overlaps,
        fit_curves: plot.fit_curves.or(Some(smooth)),
        ..plot.clone()
    };
    plot::optimize(&mut drawing, &plot, monitor).under("plot")?;
    drawing.report.recipe = Some(settings.to_toml()?);
    drawing.report.numbers = numbers;
    drawing.report.facts = SummaryFacts {
        fill,
        wallpaper: layout.tiling.map(|tiling| tiling.facts()),
        ..drawing.report.facts
    };
    Ok(drawing)
}
