//! Orbits of plane maps, after Gdawiec, Kotarski and Lisowska (2011).
//!
//! A drawing follows one orbit (`walker`), gives each point a tone (`colouring`), and shows the
//! points as dots or joins them (`strands`, and `clean` with `scribble` and `loose_ends`). An
//! attractor may also be drawn as its own curves (`threads`), or by its density (`density_map`,
//! `bands`). A preview counts the points that fall in each pixel (`histogram`) and colours the
//! counts (`density`). If the orbit is chaotic (`chaos`), the preview takes its points from many
//! short walks instead (`parallel_walks`, `gpu`).

mod attractor;
mod bands;
mod bins;
mod chaos;
mod clean;
mod collapse;
mod colouring;
mod density;
mod density_map;
mod draw;
#[cfg(feature = "gpu")]
mod gpu;
mod histogram;
mod lace;
mod loose_ends;
mod map_settings;
mod maps;
mod parallel_walks;
mod scribble;
mod settings;
mod source;
mod strands;
mod thread_tones;
mod thread_tracer;
mod threads;
mod vary;
mod walker;

use kurbo::{Affine, Point};

use colouring::OrbitColouring;
pub(crate) use density::DensityImage;
use density_map::DensityMap;
use draw::OrbitDraw;
pub(crate) use maps::BUILT_IN_MAPS;
pub(crate) use settings::{MAX_STEPS, OrbitSettings};
pub(crate) use strands::auto_skip;
pub(crate) use walker::check_bounded;

use super::{SourceContext, SourceOutput};
use crate::drawing::{Artwork, CsvData, Mark, MarkColouring, MarkGeometry, fit_transform};
use crate::error::Result;
use crate::geometry::bounds_of;

pub(crate) fn make(settings: &OrbitSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let orbit = walker::orbit_points(settings, context.seed, context.monitor)?;
    let points = collapse::until_collapse(&orbit, settings, context.monitor)?;
    let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
    // A map's Y points up, and the page's points down.
    let flipped_bounds = Affine::FLIP_Y.transform_rect_bbox(bounds);
    let to_page = fit_transform(flipped_bounds, context.frame) * Affine::FLIP_Y;
    let on_page = || -> Vec<Point> { points.iter().map(|&point| to_page * point).collect() };
    let tones = || {
        if settings.colouring != OrbitColouring::Density {
            return colouring::tones(points, settings.colouring, settings.metric);
        }
        let points = on_page();
        let density = DensityMap::for_tones(&points, context.detail);
        points.iter().map(|&point| density.tone(point)).collect()
    };
    let flipped_and_fitted = |marks| {
        let mut artwork = Artwork { marks };
        artwork.transform(Affine::FLIP_Y);
        artwork.fit(context.frame);
        artwork
    };

    let mut artwork = match settings.draw() {
        OrbitDraw::Dots => {
            let dots = MarkGeometry::Dots(points.to_vec());
            flipped_and_fitted(vec![Mark::new(dots, MarkColouring::Tones(tones()))])
        }
        OrbitDraw::Lines | OrbitDraw::Curves => {
            flipped_and_fitted(strands::join_points(points, &tones(), settings, context)?)
        }
        OrbitDraw::Threads => {
            let threads = threads::trace(points, to_page, settings, context)?;
            let marks = thread_tones::marks(threads, &on_page(), settings, context.detail);
            Artwork { marks }
        }
        OrbitDraw::Bands => {
            let marks = bands::draw(&on_page(), settings, context)?;
            // The blur makes the bands a little larger than the orbit.
            let mut artwork = Artwork { marks };
            artwork.fit(context.frame);
            artwork
        }
    };
    if settings.clean && settings.draw().joins_points() {
        artwork = clean::clean(artwork, settings.lift.is_none(), context)?;
    }
    if let Some(sizes) = settings.lace
        && settings.draw() != OrbitDraw::Bands
    {
        artwork = lace::thin_out(artwork, context.frame, sizes);
    }
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Orbit(orbit)),
        fill: None,
        svg: None,
    })
}
