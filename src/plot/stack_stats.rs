//! The totals of a stack whose sheets are cut one after another, each from a file of its own.

use super::stats::{Stats, rounded_sum};
use crate::device::Device;
use crate::drawing::Drawing;

impl Drawing {
    /// As [`Drawing::stats`], but a stack has the page of one sheet and no travel between sheets.
    pub(crate) fn stats_sheet_by_sheet(&self, device: &Device) -> Stats {
        let mut total = self.stats(device);
        let sheets: Vec<Stats> = self.sheets().map(|sheet| sheet.stats(device)).collect();
        let Some(first) = sheets.first() else {
            return total;
        };
        total.page_mm = first.page_mm;
        total.draw_mm = rounded_sum(sheets.iter().map(|sheet| sheet.draw_mm));
        total.travel_mm = rounded_sum(sheets.iter().map(|sheet| sheet.travel_mm));
        total.plot_seconds = rounded_sum(sheets.iter().map(|sheet| sheet.plot_seconds));
        for layer in &mut total.layers {
            let all_layers = sheets.iter().flat_map(|sheet| &sheet.layers);
            let same_pen = all_layers.filter(|other| other.name == layer.name);
            layer.travel_mm = rounded_sum(same_pen.map(|other| other.travel_mm));
        }
        total
    }
}
