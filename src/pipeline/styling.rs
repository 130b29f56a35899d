//! From an artwork to the drawing that a machine needs, for recipes and for SVG files alike.

use crate::drawing::{Artwork, Drawing, Label, Layer};
use crate::error::{Result, UnderKey};
use crate::laser::{self, LaserContext, LaserSettings};
use crate::layout::{CeramicSettings, Layout};
use crate::monitor::Monitor;
use crate::source::SvgFacts;
use crate::style::{ShapeMode, Style};

/// The settings that turn an artwork's tones into pens, cuts or a decal.
#[derive(Clone, Copy)]
pub(super) struct StyleOptions<'a> {
    pub style: &'a Style,
    pub laser: Option<&'a LaserSettings>,
    pub ceramic: Option<&'a CeramicSettings>,
    /// Whether the frame asks for its edge to be drawn or cut.
    pub has_outline: bool,
    /// This is given if the artwork is that of someone's SVG.
    pub svg: Option<&'a SvgFacts>,
}

/// An SVG brings its paper, and keeps its colours and layers unless the style has pens for them.
pub(super) fn apply_style(
    artwork: Artwork,
    layout: &Layout,
    options: StyleOptions<'_>,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let Some(svg) = options.svg else {
        return apply_as_given(artwork, layout, options, monitor);
    };
    let style = &options.style.clone().for_file(svg.paper);
    let mut drawing = apply_as_given(artwork, layout, StyleOptions { style, ..options }, monitor)?;
    if drawing.is_for_laser() {
        return Ok(drawing);
    }
    if style.keeps_colours() {
        drawing.metadata.command_layers = svg.command_layers.clone();
    } else if let Some(first) = svg.command_layers.first() {
        monitor.warn(format!(
            "the style's pens replace the file's layers, so the pauses and codes of labels such \
             as `{}` are left out",
            Label::parse(&first.label)
        ));
    }
    Ok(drawing)
}

fn apply_as_given(
    artwork: Artwork,
    layout: &Layout,
    options: StyleOptions<'_>,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let style = options.style;
    let mut drawing = if style.shapes() == ShapeMode::Cut {
        let settings = options.laser.cloned().unwrap_or_default();
        let context = LaserContext {
            settings: &settings.with_outline(options.has_outline, monitor),
            style,
            layout,
            monitor,
        };
        laser::draw(artwork, context)?
    } else {
        if options.laser.is_some() {
            monitor.warn("`[laser]` cuts nothing in this style; use `--style laser`");
        }
        style.apply(artwork, layout.page, monitor).under("style")?
    };
    drawing.is_tile = layout.is_tile && !drawing.is_stack();
    // A laser takes only its outline from `[ceramic]`, and has checks of its own.
    if let Some(ceramic) = options.ceramic
        && style.shapes() != ShapeMode::Cut
    {
        drawing.metadata.trim = layout.trim;
        ceramic.warn_of_fine_detail(&mut drawing, monitor);
    }
    Ok(drawing)
}

/// Draws a frame's edge over its pattern, with the pen among the pattern's that shows best on the
/// paper. A laser has cut that edge already.
pub(super) fn draw_outline(
    pattern: &Drawing,
    layout: &Layout,
    options: StyleOptions<'_>,
) -> Option<Drawing> {
    if !options.has_outline || options.style.shapes() == ShapeMode::Cut {
        return None;
    }
    let mut layers = Vec::new();
    for (number, pen) in (1..).zip(options.style.pens()) {
        layers.push(Layer::new(number, pen));
    }
    let is_used = |layer: &Layer| pattern.layers.iter().any(|it| it.has_same_ink(layer));
    if layers.iter().any(is_used) {
        layers.retain(is_used);
    }
    let lightness = |layer: &Layer| layer.pen.colour.oklab().components[0];
    let contrast = |layer: &Layer| (lightness(layer) - pattern.paper.oklab().components[0]).abs();
    let mut layer =
        (layers.into_iter().rev()).max_by(|a, b| contrast(a).total_cmp(&contrast(b)))?;

    let cleared = layout.cleared_areas();
    for ring in &layout.outline.as_ref()?.rings {
        layer.paths.extend(cleared.cut(ring.clone(), 0));
    }
    (!layer.is_empty()).then(|| Drawing {
        paper: pattern.paper,
        layers: vec![layer],
        ..Drawing::new(pattern.page)
    })
}
