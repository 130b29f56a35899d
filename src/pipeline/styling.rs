//! From an artwork to the drawing that a workshop needs, for recipes and for files alike.

use crate::drawing::{Artwork, Drawing};
use crate::error::{Result, UnderKey};
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, Layout};
use crate::monitor::Monitor;
use crate::style::{ShapeMode, Style};

pub(crate) fn apply_style(
    artwork: Artwork,
    layout: &Layout,
    style: &Style,
    (laser, ceramic): (Option<&LaserSettings>, Option<&CeramicSettings>),
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let mut drawing = if style.shapes() == ShapeMode::Cut {
        laser.cloned().unwrap_or_default().apply(
            artwork,
            style.pens(),
            layout.page,
            layout.outline.clone(),
            monitor,
        )
    } else {
        if laser.is_some() {
            monitor.warn("`[laser]` cuts nothing in this style; use `--style laser`");
        }
        style.apply(artwork, layout.page, monitor).under("style")?
    };
    drawing.is_tile = layout.is_tile;
    ceramic
        .into_iter()
        .for_each(|ceramic| ceramic.inspect(&mut drawing, monitor));
    Ok(drawing)
}
