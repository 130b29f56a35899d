//! Random fractal fills, after Dunham and Shier: ever smaller motifs, each placed at random where it fits.

mod body;
mod edges;
mod images;
mod marks;
mod motif;
mod packer;
mod retry;
mod room;
mod rosette;
mod settings;
mod shapes;
mod site;
mod sizes;
mod source;
mod vary;

use motif::Motif;
pub(crate) use settings::FillSettings;
pub(crate) use shapes::shapes;
use site::Site;
pub(crate) use source::{MOTIF_ORIGINS, SVG_TABLES, edit_to_add_motif};

use super::{SourceContext, SourceOutput};
use crate::drawing::{CsvData, FillFacts};
use crate::error::{Result, UnderKey};

pub(crate) fn make(settings: &FillSettings, context: SourceContext<'_>) -> Result<SourceOutput> {
    let load = |(i, motif)| {
        Motif::load(motif, settings, context.monitor)
            .under(i)
            .under("motifs")
    };
    let motifs: Vec<Motif> = settings
        .motifs
        .iter()
        .enumerate()
        .map(load)
        .collect::<Result<_>>()?;
    let site = Site::new(settings, context)?;
    images::warn_of_lopsided(&motifs, &site, context.monitor);
    let (sizes, placements) = retry::pack(settings, &motifs, &site, context)?;
    let (artwork, covered) = marks::draw(&placements, &motifs, &site, &sizes, settings, context);
    let facts = FillFacts {
        placed: placements.len(),
        coverage: (covered / site.area * 1e6).round() / 1e6,
        exponent: sizes.exponent,
        offset: sizes.offset,
    };
    let rows = placements
        .iter()
        .map(|placement| marks::row(placement, &motifs, &site));
    Ok(SourceOutput {
        artwork,
        numbers: Some(CsvData::Fill(rows.collect())),
        fill: Some(facts),
    })
}
