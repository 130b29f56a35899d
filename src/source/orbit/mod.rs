//! Orbits of plane maps, after Gdawiec, Kotarski and Lisowska (2011).

mod attractor;
mod colouring;
mod density;
#[cfg(feature = "gpu")]
mod gpu;
mod maps;
mod settings;
mod source;
mod strands;
mod swarm;
mod vary;
mod walk;

pub(crate) use attractor::Attractor;
pub(crate) use colouring::OrbitTones;
pub(crate) use density::DensityImage;
use kurbo::Affine;
pub(crate) use maps::MAPS;
use settings::Draw;
pub(crate) use settings::OrbitSettings;
pub(crate) use swarm::ParallelWalks;
pub(crate) use walk::OrbitWalker;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, CsvData, Ink, Mark, Primitive};
use crate::error::Result;

pub(crate) fn make(settings: &OrbitSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let orbit = walk::walk(settings, context.seed, context.monitor)?;
    let points = walk::until_collapse(&orbit, settings, context.monitor)?;
    let tones = colouring::tones(points, settings.colouring, settings.metric);
    let marks = match settings.draw() {
        Draw::Dots => vec![Mark::new(
            Primitive::Dots(points.to_vec()),
            Ink::Tones(tones),
        )],
        Draw::Lines | Draw::Curves => strands::strands(points, &tones, settings, context)?,
    };
    let mut artwork = Artwork { marks };
    artwork.transform(Affine::FLIP_Y);
    artwork.fit(context.frame);
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Orbit(orbit)),
        fill: None,
    })
}
