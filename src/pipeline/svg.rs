//! From anyone's SVG to a drawing: the stages, in order.

use kurbo::Affine;

use crate::drawing::{Drawing, fitting};
use crate::error::Result;
use crate::import::{self, ImportedSvg};
use crate::layout::EdgeBehaviour;
use crate::monitor::Monitor;
use crate::pipeline::apply_style;
use crate::recipe::SvgSettings;
use crate::style::{ShapeMode, Style};
use crate::symmetry::Tiling;

impl Drawing {
    /// Reads an SVG or SVGZ as it is: its lines and the outlines of its fills, in its own layers and order.
    ///
    /// # Errors
    /// If it is not an SVG, draws nothing, or passes a limit.
    pub fn from_svg(svg: impl Into<Vec<u8>>) -> Result<Self> {
        let monitor = Monitor::default();
        let mut drawing = as_it_is(import::open(svg.into(), "the SVG", &monitor)?, &monitor)?;
        drawing.report.warnings = monitor.take_warnings();
        Ok(drawing)
    }
}

pub(crate) fn as_it_is(file: ImportedSvg, monitor: &Monitor<'_>) -> Result<Drawing> {
    file.check_not_empty()?;
    let page = file.page()?;
    Style::default()
        .for_file(file.paper)
        .apply(file.artwork, page, monitor)
}

/// The drawing that the optimiser starts from.
pub(crate) fn prepare(
    mut file: ImportedSvg,
    treatment: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let layout = treatment.layout(|| file.page(), monitor)?;
    file.drop_backdrop(monitor);
    file.crop(monitor);
    let style = treatment.style.clone().for_file(file.paper);
    // Layers take flat colours out of their order, so those must not overlap.
    if treatment.occlude || matches!(style.shapes(), ShapeMode::Solid | ShapeMode::Cut) {
        file.occlude(style.shapes() != ShapeMode::Outline);
    }
    file.drop_fills_of(style.paper.unwrap_or(file.paper), monitor);
    let (page, room) = (
        layout.page.rect(),
        layout
            .tiling
            .as_ref()
            .map_or(layout.frame, Tiling::region_bounds),
    );
    if treatment.fits() {
        file.artwork.fit(room);
    } else if layout.tiling.is_some() || layout.disc.is_some() {
        file.artwork.transform(fitting(file.size.to_rect(), room));
    } else if file.size != page.size() {
        file.artwork.transform(Affine::translate(
            page.center() - file.size.to_rect().center(),
        ));
        file.size = page.size();
        file.crop(monitor);
    }
    file.check_not_empty()?;
    let artwork = match &layout.tiling {
        Some(tiling) => tiling.repeat(file.artwork, layout.frame)?,
        None => file.artwork,
    };
    let artwork = layout.finish(artwork, EdgeBehaviour::Contained)?;
    apply_style(
        artwork,
        &layout,
        &style,
        (treatment.laser.as_ref(), treatment.ceramic.as_ref()),
        monitor,
    )
}
