//! Random fractal fills, after Dunham and Shier: ever smaller motifs, each placed at random where
//! it fits.
//!
//! `area_rule` gives the motifs' sizes, `packer` makes one attempt to place them, `retry` starts
//! again when an attempt jams, and `marks` draws the result.

mod area_rule;
mod collider;
mod distance_grid;
mod edge_tree;
mod free_cells;
mod hatched;
mod marks;
mod motif;
mod packer;
mod painted;
mod pose;
mod recent_obstacles;
mod region;
mod retry;
mod rosette;
mod self_overlap;
mod settings;
mod shapes;
mod source;
mod vary;

use motif::Motif;
use region::FillRegion;
pub(crate) use settings::FillSettings;
pub(crate) use shapes::shapes;
pub(crate) use source::{MOTIF_ORIGINS, SVG_TABLES, edit_to_add_motif};

use super::{SourceContext, SourceOutput};
use crate::drawing::{CsvData, FillFacts};
use crate::error::{Result, UnderKey};

pub(crate) fn make(settings: &FillSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let mut motifs = Vec::new();
    for (index, source) in settings.motifs.iter().enumerate() {
        let motif = Motif::load(source, settings, context);
        motifs.push(motif.under(index).under("motifs")?);
    }
    let region = FillRegion::new(settings, context)?;
    self_overlap::warn_of_missing_symmetry(&motifs, &region, context.monitor);

    let packing = retry::pack(settings, &motifs, &region, context)?;
    let (artwork, covered_area) = marks::draw(&packing, &motifs, &region, settings, context);

    let facts = FillFacts {
        placed: packing.placements.len(),
        coverage: (covered_area / region.area * 1e6).round() / 1e6,
        exponent: packing.area_rule.exponent,
        offset: packing.area_rule.offset,
    };
    let rows = packing
        .placements
        .iter()
        .map(|placement| marks::csv_row(placement, &motifs, &region));
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Fill(rows.collect())),
        fill: Some(facts),
    })
}
