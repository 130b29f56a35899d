//! From anyone's SVG to a drawing: the stages, in order.

use kurbo::Affine;

use super::styling::{StyleOptions, apply_style};
use crate::drawing::{Drawing, fit_transform};
use crate::error::Result;
use crate::import::{self, ImportedSvg};
use crate::layout::{EdgeBehaviour, Layout};
use crate::monitor::Monitor;
use crate::recipe::SvgSettings;
use crate::style::{ShapeMode, Style};

impl Drawing {
    /// Reads an SVG or SVGZ as it is: its lines and the outlines of its fills, in its own layers
    /// and order.
    ///
    /// # Errors
    /// If it is not an SVG, draws nothing, or passes a limit.
    pub fn from_svg(svg: impl Into<Vec<u8>>) -> Result<Self> {
        let monitor = Monitor::default();
        let file = import::open(svg.into(), "the SVG", &monitor)?;
        let mut drawing = draw_svg_unchanged(file, &monitor)?;
        drawing.metadata.warnings = monitor.take_warnings();
        Ok(drawing)
    }
}

/// Draws a file's lines and outlines where they are, with nothing cropped or hidden.
pub(crate) fn draw_svg_unchanged(file: ImportedSvg, monitor: &Monitor<'_>) -> Result<Drawing> {
    file.check_not_empty()?;
    let page = file.page()?;
    let style = Style::default().for_file(file.paper);
    style.apply(file.artwork, page, monitor)
}

/// Makes the drawing that the optimiser starts from.
pub(crate) fn prepare_svg(
    mut file: ImportedSvg,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let layout = settings.layout(|| file.page(), monitor)?;
    file.drop_backdrop(monitor);
    file.crop(monitor);
    // The backdrop has given the paper its colour by now.
    let style = settings.style.clone().for_file(file.paper);
    // Layers take flat colours out of their order, so those must not overlap.
    if settings.occlude || matches!(style.shapes(), ShapeMode::Solid | ShapeMode::Cut) {
        file.occlude(style.shapes() != ShapeMode::Outline);
    }
    file.drop_fills_of(style.paper.unwrap_or(file.paper), monitor);
    place_in_layout(&mut file, &layout, settings, monitor);
    file.check_not_empty()?;

    let artwork = match &layout.tiling {
        Some(tiling) => tiling.repeat(file.artwork, layout.frame)?,
        None => file.artwork,
    };
    let artwork = layout.finish(artwork, EdgeBehaviour::Contained)?;
    let options = StyleOptions {
        style: &style,
        laser: settings.laser.as_ref(),
        ceramic: settings.ceramic.as_ref(),
    };
    apply_style(artwork, &layout, options, monitor)
}

/// Fits the ink or the file's page into the frame where that is asked for or needed. Otherwise the
/// drawing keeps its size, in the middle of the page.
fn place_in_layout(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    let page = layout.page.rect();
    let file_page = file.size.to_rect();
    let target = match &layout.tiling {
        Some(tiling) => tiling.region_bounds(),
        None => layout.frame,
    };
    if settings.fits() {
        file.artwork.fit(target);
    } else if layout.tiling.is_some() || layout.disc.is_some() {
        file.artwork.transform(fit_transform(file_page, target));
    } else if file.size != page.size() {
        let to_middle = Affine::translate(page.center() - file_page.center());
        file.artwork.transform(to_middle);
        file.size = page.size();
        file.crop(monitor);
    }
}
