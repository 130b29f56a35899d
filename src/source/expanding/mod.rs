//! Expanding function systems and recurrent origami, after Van Loocke (2009).
//!
//! A polygon is cut into parts, and each part is mapped onto something larger. Repeating this gives
//! every point an orbit. The orbit's *itinerary* is the list of parts that it visits, and its tone
//! *Q* is a decaying sum of how near it comes to four traps.

mod cells;
#[cfg(feature = "gpu")]
mod gpu;
mod lines;
mod origami;
mod partition;
mod preview;
mod regular_polygon;
mod settings;
mod shading;
mod source;
mod system;
mod tones;
mod traps;
mod vary;

use kurbo::Affine;
use partition::Partition;
pub(crate) use preview::ToneImage;
use settings::ExpandingDrawMode;
pub(crate) use settings::ExpandingSettings;
pub(crate) use system::ExpandingSystem;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, fit_transform};
use crate::error::Result;

pub(crate) fn make(
    settings: &ExpandingSettings,
    context: SourceContext<'_>,
) -> Result<SourceOutput> {
    settings.warn_of_unused_keys(context.style.shapes(), context.monitor);
    let partition = Partition::new(settings)?;
    let system = ExpandingSystem::from_partition(&partition, settings);
    let to_page = fit_transform(system.view, context.frame) * Affine::FLIP_Y;
    let subdivide = || cells::subdivide(&partition, settings, to_page, context.monitor);
    let marks = match settings.draw {
        ExpandingDrawMode::Cells => {
            lines::draw_cells(subdivide()?, &system, settings, to_page, context)
        }
        ExpandingDrawMode::Hatch => {
            shading::draw_hatching(&subdivide()?.cells, &system, to_page, context.detail)
        }
        ExpandingDrawMode::Contours => {
            let cells::Subdivision { cells, borders } = subdivide()?;
            let mut marks = shading::draw_contours(&cells, &system, settings, to_page, context)?;
            if settings.borders {
                let frame = to_page.transform_rect_bbox(system.view);
                marks.extend(lines::draw_borders(borders, frame, context.detail));
            }
            marks
        }
        ExpandingDrawMode::Creases => lines::draw_creases(&partition, settings, context.frame),
    };
    Ok(SourceOutput {
        artwork: Artwork { marks },
        numbers: None,
        fill: None,
        svg: None,
    })
}
