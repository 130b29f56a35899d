//! From an artwork to the drawing that a machine needs, for recipes and for SVG files alike.

use crate::drawing::{Artwork, Drawing};
use crate::error::{Result, UnderKey};
use crate::laser::{self, LaserContext, LaserSettings};
use crate::layout::{CeramicSettings, Layout};
use crate::monitor::Monitor;
use crate::style::{ShapeMode, Style};

/// The settings that turn an artwork's tones into pens, cuts or a decal.
#[derive(Clone, Copy)]
pub(super) struct StyleOptions<'a> {
    pub style: &'a Style,
    pub laser: Option<&'a LaserSettings>,
    pub ceramic: Option<&'a CeramicSettings>,
}

pub(super) fn apply_style(
    artwork: Artwork,
    layout: &Layout,
    options: StyleOptions<'_>,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let style = options.style;
    let mut drawing = if style.shapes() == ShapeMode::Cut {
        let context = LaserContext {
            settings: &options.laser.cloned().unwrap_or_default(),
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
