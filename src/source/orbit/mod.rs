//! Orbits of plane maps, after Gdawiec, Kotarski and Lisowska (2011).
//!
//! A drawing follows one orbit (`walker`), gives each point a tone (`colouring`), and shows the
//! points as dots or joins them (`strands`). A preview counts the points that fall in each pixel
//! (`histogram`) and colours the counts (`density`). If the orbit is chaotic (`chaos`), the preview
//! takes its points from many short walks instead (`parallel_walks`, `gpu`).

mod attractor;
mod bins;
mod chaos;
mod collapse;
mod colouring;
mod density;
mod draw;
#[cfg(feature = "gpu")]
mod gpu;
mod histogram;
mod lace;
mod maps;
mod parallel_walks;
mod settings;
mod source;
mod strands;
mod vary;
mod walker;

use kurbo::Affine;

pub(crate) use density::DensityImage;
use draw::OrbitDraw;
pub(crate) use maps::BUILT_IN_MAPS;
pub(crate) use settings::OrbitSettings;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, CsvData, Mark, MarkColouring, MarkGeometry};
use crate::error::Result;

pub(crate) fn make(settings: &OrbitSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let orbit = walker::orbit_points(settings, context.seed, context.monitor)?;
    let points = collapse::until_collapse(&orbit, settings, context.monitor)?;
    let tones = colouring::tones(points, settings.colouring, settings.metric);
    let marks = match settings.draw() {
        OrbitDraw::Dots => {
            let dots = MarkGeometry::Dots(points.to_vec());
            vec![Mark::new(dots, MarkColouring::Tones(tones))]
        }
        OrbitDraw::Lines | OrbitDraw::Curves => {
            strands::join_points(points, &tones, settings, context)?
        }
    };
    let mut artwork = Artwork { marks };
    // A map's Y points up, and the page's points down.
    artwork.transform(Affine::FLIP_Y);
    artwork.fit(context.frame);
    if let Some(sizes) = settings.lace {
        artwork = lace::thin_out(artwork, context.frame, sizes);
    }
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Orbit(orbit)),
        fill: None,
        svg: None,
    })
}
