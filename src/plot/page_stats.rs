//! The totals of a drawing that is plotted page by page.

use super::stats::{LayerStats, Stats, rounded_sum};

impl Stats {
    /// Adds up the figures of pages of one size. A pen's layers on all of them count as one.
    pub(crate) fn sum_of_pages(pages: &[&Self]) -> Self {
        let mut layers: Vec<LayerStats> = Vec::new();
        for page in pages {
            // A pen that earlier pages lack goes after the one that it follows on this page.
            let mut next = 0;
            for layer in &page.layers {
                let is_same = |it: &LayerStats| it.name == layer.name && it.colour == layer.colour;
                let Some(index) = layers.iter().position(is_same) else {
                    layers.insert(next, layer.clone());
                    next += 1;
                    continue;
                };
                let sum = &mut layers[index];
                sum.paths += layer.paths;
                sum.draw_mm = rounded_sum([sum.draw_mm, layer.draw_mm].into_iter());
                sum.travel_mm = rounded_sum([sum.travel_mm, layer.travel_mm].into_iter());
                next = index + 1;
            }
        }
        Self {
            page_mm: pages.first().map_or([0.0; 2], |page| page.page_mm),
            paths: pages.iter().map(|page| page.paths).sum(),
            points: pages.iter().map(|page| page.points).sum(),
            draw_mm: rounded_sum(pages.iter().map(|page| page.draw_mm)),
            travel_mm: rounded_sum(pages.iter().map(|page| page.travel_mm)),
            plot_seconds: rounded_sum(pages.iter().map(|page| page.plot_seconds)),
            layers,
        }
    }
}
