//! What a summary says of a drawing that is split over pages.

use serde::Serialize;

use super::table::{format_duration, format_length, format_table};
use crate::device::Device;
use crate::page_split::PageSplit;
use crate::plot::Stats;
use crate::text::{counted, grouped};

/// The field names are keys of `--json`.
#[derive(Serialize)]
pub(super) struct SplitSummary {
    split: GridSummary,
    pages: Vec<PageSummary>,
}

#[derive(Serialize)]
struct GridSummary {
    columns: usize,
    rows: usize,
    overlap_mm: f64,
    margin_mm: f64,
}

#[derive(Serialize)]
struct PageSummary {
    name: String,
    row: usize,
    column: usize,
    /// The left, top, width and height of the part of the whole drawing that the page shows.
    window_mm: [f64; 4],
    #[serde(flatten)]
    stats: Stats,
}

impl SplitSummary {
    pub fn new(split: &PageSplit, device: &Device) -> Self {
        let mut pages = Vec::new();
        for page in &split.pages {
            let window = split.grid.window(page.cell);
            let window_mm = [window.x0, window.y0, window.width(), window.height()];
            pages.push(PageSummary {
                name: page.cell.name(),
                row: page.cell.row + 1,
                column: page.cell.column + 1,
                window_mm: window_mm.map(|length| (length * 1e3).round() / 1e3),
                stats: page.drawing.stats(device),
            });
        }
        let split = GridSummary {
            columns: split.grid.columns,
            rows: split.grid.rows,
            overlap_mm: split.grid.overlap,
            margin_mm: split.grid.margin,
        };
        Self { split, pages }
    }

    pub fn total(&self) -> Stats {
        let pages: Vec<&Stats> = self.pages.iter().map(|page| &page.stats).collect();
        Stats::sum_of_pages(&pages)
    }

    pub fn table(&self) -> String {
        let row = |name: &str, stats: &Stats| {
            [
                name.to_string(),
                grouped(stats.paths),
                format_length(stats.draw_mm),
                format_length(stats.travel_mm),
                format_duration(stats.plot_seconds),
            ]
        };
        let mut rows = vec![["page", "lifts", "drawn", "travel", "time"].map(String::from)];
        for page in &self.pages {
            rows.push(row(&page.name, &page.stats));
        }
        rows.push(row("all", &self.total()));
        format_table(&rows, 1)
    }

    pub fn sentence(&self) -> String {
        let rounded = |length: f64| (length * 100.0).round() / 100.0;
        let [width, height] = self.pages[0].stats.page_mm.map(rounded);
        format!(
            "split into {} of {width} × {height} mm, {} across and {} down, overlapping by {} mm\n",
            counted(self.pages.len(), "page"),
            self.split.columns,
            self.split.rows,
            rounded(self.split.overlap_mm)
        )
    }
}
