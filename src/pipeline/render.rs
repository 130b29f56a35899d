//! From a recipe to a drawing: the stages, in order.

use std::ops::ControlFlow;

use super::parts::{self, PartArtwork};
use super::pen_layers;
use super::styling::{StyleOptions, apply_style, draw_outline};
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::error::{Error, Result, UnderKey};
use crate::laser::{self, LaserPart, LaserSettings};
use crate::layout::Layout;
use crate::monitor::{Monitor, Progress, Watcher};
use crate::plot::{self, PlotSettings};
use crate::recipe::{PartCopy, Recipe, RecipeSettings};
use crate::style::ShapeMode;

impl Recipe {
    /// Makes the pattern, styles it and optimises it for plotting.
    ///
    /// ```
    /// let drawing = orbiform::Recipe::open("string-star")?.render()?;
    /// assert_eq!(drawing.layers().len(), 4);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a key is unknown or out of range, or the pattern cannot be made, as when an orbit
    /// diverges.
    pub fn render(&self) -> Result<Drawing> {
        self.render_with(&Monitor::default())
    }

    /// Does as [`Recipe::render`], and tells `watch` of its [`Progress`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let recipe = orbiform::Recipe::open("star")?;
    /// let error = recipe.render_watched(|_| ControlFlow::Break(())).unwrap_err();
    /// assert_eq!(error.kind(), orbiform::ErrorKind::Cancelled);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Recipe::render`], or if `watch` cancels the work.
    pub fn render_watched(
        &self,
        watch: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Drawing> {
        Watcher::new(&watch).run(|monitor| self.render_with(monitor))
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

pub(super) fn render(
    settings: &RecipeSettings,
    plot: &PlotSettings,
    device: &DeviceSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    settings.warn_of_unused_keys(monitor)?;
    let copies = parts::lay_out(settings, monitor)?;
    let mut made = parts::make_all(&copies, settings.laser.as_ref(), monitor)?;
    parts::warn_of_unused_hatching(&copies, &made, monitor);
    let hints = parts::joint_hints(&made);
    let laser = laser_settings(&copies, &made, settings);
    let laser = laser.as_ref();
    let drawing = if settings.style.shapes() == ShapeMode::Cut && copies.len() > 1 {
        Some(draw_for_laser(
            &copies, &mut made, settings, laser, monitor,
        )?)
    } else {
        draw_each(&copies, &mut made, settings, laser, monitor)?
    };
    let Some(mut drawing) = drawing.filter(|it| !it.layers.is_empty() || it.is_painted()) else {
        return Err(Error::input("the pattern leaves nothing to draw")
            .with_help("lower `detail`, or give it a larger page or cell"));
    };
    parts::record_facts(&copies, made, &mut drawing.metadata);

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

/// A page whose marks all ask to be engraved or scored, as text does, may lie on a finished object.
/// So its sheet is cut out only where the recipe asks for an edge.
fn laser_settings(
    copies: &[PartCopy<'_>],
    made: &[PartArtwork],
    settings: &RecipeSettings,
) -> Option<LaserSettings> {
    let has_edge = |copy: &PartCopy<'_>| copy.has_outline || copy.part.decal.is_some();
    if settings.style.shapes() == ShapeMode::Cut
        && !copies.iter().any(has_edge)
        && made.iter().all(|it| laser::is_surface_work(&it.artwork))
    {
        let laser = settings.laser.clone().unwrap_or_default();
        return Some(laser.without_unasked_frame());
    }
    settings.laser.clone()
}

/// Styles each part by itself, and joins their layers.
fn draw_each(
    copies: &[PartCopy<'_>],
    made: &mut [PartArtwork],
    settings: &RecipeSettings,
    laser: Option<&LaserSettings>,
    monitor: &Monitor<'_>,
) -> Result<Option<Drawing>> {
    let mut drawings = Vec::new();
    for (copy, made) in copies.iter().zip(made) {
        let artwork = std::mem::take(&mut made.artwork);
        let options = StyleOptions {
            style: copy.part.style,
            laser,
            ceramic: copy.part.decal,
            has_outline: copy.has_outline,
            svg: made.svg.as_ref(),
        };
        let style_part =
            |monitor: &Monitor<'_>| apply_style(artwork, &copy.layout, options, monitor);
        let drawing = copy.part.run(monitor, style_part)?;
        let outline = draw_outline(&drawing, &copy.layout, options);
        drawings.push(drawing);
        drawings.extend(outline);
    }
    Ok(pen_layers::join(drawings, &settings.style.pens()))
}

/// Plans all parts as one job, since what one of them cuts decides the order of the others.
fn draw_for_laser(
    copies: &[PartCopy<'_>],
    made: &mut [PartArtwork],
    settings: &RecipeSettings,
    laser: Option<&LaserSettings>,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let mut laser_parts = Vec::new();
    for (copy, made) in copies.iter().zip(made) {
        laser_parts.push(LaserPart {
            artwork: std::mem::take(&mut made.artwork),
            layout: &copy.layout,
            has_outline: copy.has_outline,
            index: copy.part.index,
        });
    }
    let page = Layout::of_page(&settings.page);
    let laser = laser.cloned().unwrap_or_default();
    laser::draw_parts(laser_parts, page, &laser, &settings.style, monitor)
}
