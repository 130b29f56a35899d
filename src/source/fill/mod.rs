//! Random fractal fills, after Dunham and Shier: ever smaller motifs, each placed at random where
//! it fits.
//!
//! `area_rule` gives the motifs' sizes, `packer` makes one attempt to place them, `retry` starts
//! again when an attempt jams, `even` is the other arrangement, `picture` follows a picture,
//! `whole` fits a wallpaper to an edge, `curved` fills a sphere or a disc, and `marks` draws the
//! result.

mod area_rule;
mod boundary;
mod centred_outline;
mod collider;
mod copies;
mod curved;
mod distance_grid;
mod edge_tree;
mod enclosing_circle;
mod even;
mod even_gap;
mod free_cells;
mod hatched;
mod marks;
mod motif;
mod motif_file;
mod packer;
mod painted;
mod picture;
mod picture_settings;
mod pose;
mod recent_obstacles;
mod region;
mod retry;
mod rosette;
mod rotation;
mod schedule;
mod self_overlap;
mod settings;
mod shape_fill;
mod shapes;
mod source;
mod unit_marks;
mod vacancies;
mod vary;
mod whole;

use motif::Motif;
use picture::PictureFill;
use region::FillRegion;
use settings::Arrangement;
pub(crate) use settings::FillSettings;
pub(crate) use shape_fill::{ShapeFillOptions, place_shapes};
pub(crate) use shapes::{built_in_svg, shapes};
pub(crate) use source::{FillMaterial, MOTIF_ORIGINS, edit_to_add_files};

use super::{SourceContext, SourceOutput};
use crate::drawing::{CsvData, FillFacts};
use crate::error::{Result, UnderKey};

pub(crate) fn make(
    settings: &FillSettings,
    mut context: SourceContext<'_>,
) -> Result<SourceOutput> {
    let mut pixels = None;
    if let Some(keys) = &settings.picture {
        let picture = picture::read(keys, context).under("picture")?;
        context.frame = picture::frame_for(&picture, settings, context);
        pixels = Some(picture);
    }
    let mut motifs = Vec::new();
    for (index, source) in settings.motifs.iter().enumerate() {
        let motif = Motif::load(source, settings, context);
        motifs.push(motif.under(index).under("motifs")?);
    }
    let region = FillRegion::new(settings, context)?;
    self_overlap::warn_of_missing_symmetry(&motifs, &region, context.monitor);

    settings.warn_of_unused_keys(context.monitor);
    let picture = pixels.map(|it| PictureFill::new(&it, settings, &motifs, &region, context));
    let picture = picture.transpose().under("picture")?;
    let mut packing = match (settings.arrangement, &picture) {
        (Arrangement::Random, None) => retry::pack(settings, &motifs, &region, context)?,
        (Arrangement::Random, Some(picture)) => picture.pack(settings)?,
        (Arrangement::Even, _) => even::pack(settings, &motifs, &region, context)?,
    };
    if let Some(picture) = &picture {
        packing.picture_inks = picture.follow(&mut packing).under("picture")?;
    }
    let mut kept = None;
    if let Some(tiling) = region.tiling_across_edges() {
        let fitted = whole::fit_to_edges(&mut packing, &motifs, &region, tiling, settings, context);
        kept = Some(fitted?);
    }
    let (artwork, covered_area) =
        marks::draw(&packing, kept.as_ref(), &motifs, &region, settings, context)?;

    // Once copies are dropped, no one cell stands for the others, so every figure is counted.
    let rows = match &kept {
        Some(kept) => kept.csv_rows(&packing, &motifs, context.frame),
        None => (packing.placements.iter())
            .map(|placement| marks::csv_row(placement, &motifs, &region, settings))
            .collect(),
    };
    let area = kept.map_or(region.area, |kept| kept.area);
    let facts = FillFacts {
        placed: rows.len(),
        coverage: (covered_area / area * 1e6).round() / 1e6,
        exponent: packing.area_rule.map(|rule| rule.exponent),
        offset: packing.area_rule.map(|rule| rule.offset),
    };
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Fill(rows)),
        fill: Some(facts),
        svg: None,
    })
}
