//! Reads the built-in shape, the text or the SVG that a motif or a region names.

use super::settings::MotifSettings;
use super::shapes;
use crate::error::Result;
use crate::geometry::Shape;
use crate::import::{self, ImportedSvg, ReadAs, Silhouette};
use crate::lettering;
use crate::monitor::Monitor;

/// Reads the area that a region stands for.
pub(super) fn read_region(source: &MotifSettings, monitor: &Monitor<'_>) -> Result<Shape> {
    let imported = Silhouette::of(read_marks(source, ReadAs::Marks, monitor)?)?;
    Ok(line_art_area(&imported, source, monitor).unwrap_or(imported.silhouette))
}

pub(super) fn read_marks(
    source: &MotifSettings,
    form: ReadAs,
    monitor: &Monitor<'_>,
) -> Result<ImportedSvg> {
    if source.backdrop.is_some() && source.svg.is_none() {
        monitor.warn("`backdrop` has no effect on a motif or region that is not an SVG");
    }
    match (&source.text, &source.font) {
        (Some(text), Some(font)) => return lettering::as_svg(text, font, monitor),
        (None, Some(_)) => monitor.warn("`font` has no effect on a motif or region without `text`"),
        _ => {}
    }
    let svg = if let Some(name) = &source.shape {
        import::read(shapes::built_in(name)?.svg.into(), name, monitor)?
    } else if let Some(text) = &source.text {
        let name = format!("the text {text:?}");
        import::read(import::text_as_svg(text), &name, monitor)?
    } else {
        let text = source.svg.clone().unwrap_or_default();
        let mut svg = import::read_as(text, file_name(source), form, monitor)?;
        drop_backdrop(&mut svg, source, monitor);
        svg.crop(monitor);
        svg
    };
    Ok(svg)
}

/// Leaves out a file's backdrop, unless the recipe keeps it.
pub(super) fn drop_backdrop(svg: &mut ImportedSvg, source: &MotifSettings, monitor: &Monitor<'_>) {
    svg.drop_backdrop(source.backdrop, Some("backdrop = \"keep\""), monitor);
}

/// Returns the area of a file with what its lines enclose, if that is more and is to count. Letters
/// and built-in shapes keep their holes.
pub(super) fn line_art_area(
    imported: &Silhouette,
    source: &MotifSettings,
    monitor: &Monitor<'_>,
) -> Option<Shape> {
    source.svg.as_ref()?;
    if source.counts_inside() {
        return imported.with_inside();
    }
    if source.warns_of_line_art && imported.with_inside().is_some() {
        monitor.warn(format!(
            "{} has a closed outline, but only its lines count as its area; give it \
             `silhouette = true` to count the inside too, or `silhouette = false` to keep this",
            file_name(source)
        ));
    }
    None
}

fn file_name(source: &MotifSettings) -> &str {
    source.name.as_deref().unwrap_or("the SVG")
}
