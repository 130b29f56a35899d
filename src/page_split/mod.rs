//! Splits a drawing over several pages or beds, at its true size.
//!
//! Each page shows one **window** of the whole drawing. The windows form a grid from the drawing's
//! upper left corner, and neighbours share a strip as wide as the overlap. The drawing is optimised
//! whole, so both pages have the same ink in that strip; a page's paths are only ordered again.

mod crop;
mod grid;
mod join_marks;
mod laser_checks;
mod overview;

use kurbo::Rect;
use rayon::prelude::*;

use crop::PageCropper;
pub(crate) use grid::{GridCell, PageGrid, SplitSettings, SplitSize};

use crate::device::DeviceSettings;
use crate::drawing::{Drawing, Trim};
use crate::error::{Error, Result};
use crate::monitor::Monitor;
use crate::plot::{self, PlotSettings};
use crate::text::counted;

/// The optimiser may move a line this many millimetres past the page, which needs no further pages.
const MAX_OVERHANG: f64 = 0.1;

/// A drawing's pages, row by row. Those without ink are left out.
pub(crate) struct PageSplit {
    pub grid: PageGrid,
    pub pages: Vec<SplitPage>,
}

pub(crate) struct SplitPage {
    pub cell: GridCell,
    pub drawing: Drawing,
}

impl PageSplit {
    /// Lays the grid over a drawing, or refuses a drawing that cannot be split. This is quick.
    pub fn plan(
        drawing: &Drawing,
        settings: &SplitSettings,
        device: Option<&DeviceSettings>,
    ) -> Result<PageGrid> {
        if drawing.is_stack() {
            let message = "a stack cannot be split over pages: its pieces are glued by guides \
                           that must lie on one sheet";
            return Err(Error::input(message).with_help("choose a page that fits the bed"));
        }
        let is_for_laser = is_burnt(drawing) || device.is_some_and(|device| device.laser);
        PageGrid::new(extent(drawing), settings, device, is_for_laser)
    }

    pub fn new(
        drawing: &Drawing,
        settings: &SplitSettings,
        plot: &PlotSettings,
        device: Option<&DeviceSettings>,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let grid = Self::plan(drawing, settings, device)?;
        if is_burnt(drawing) {
            laser_checks::check(drawing, &grid, monitor)?;
        }
        // A machine with few slots numbers the pens afresh, and must do so alike on every page.
        let pen_numbers = match device {
            Some(device) => device.pen_slots(drawing),
            None => drawing.layers.iter().map(|layer| layer.number).collect(),
        };
        let cropper = PageCropper::new(drawing, pen_numbers);
        let cells = grid.cells();
        monitor.stage("splitting", cells.len())?;
        let make_page = |&cell: &GridCell| {
            let mut drawing = cropper.crop(grid.window(cell), grid.to_page(cell), grid.page);
            if has_ink(&drawing) {
                if grid.has_join_marks {
                    join_marks::add(&mut drawing, &grid, cell);
                } else if settings.has_registration_marks {
                    // All of a tile is artwork, so the registration marks go around it.
                    drawing.metadata.trim = Some(Trim {
                        piece: grid.page.rect(),
                        with_bleed: grid.page.rect(),
                        is_tile: false,
                    });
                }
                plot::order_again(&mut drawing, plot, &monitor.for_subtask())?;
            }
            monitor.advance(1)?;
            Ok(SplitPage { cell, drawing })
        };
        let all: Vec<SplitPage> = cells.par_iter().map(make_page).collect::<Result<_>>()?;
        let (pages, blank): (Vec<_>, Vec<_>) = all.into_iter().partition(|it| has_ink(&it.drawing));
        if pages.is_empty() {
            return Err(Error::input(
                "no page has any ink, so there is nothing to split",
            ));
        }
        if !blank.is_empty() {
            let names: Vec<String> = blank.iter().map(|page| page.cell.name()).collect();
            let count = counted(names.len(), "page");
            monitor.warn(format!(
                "left out {count} with no ink: {}",
                names.join(", ")
            ));
        }
        if let Some(device) = device {
            warn_of_changing_slots(&pages, device, monitor);
        }
        Ok(Self { grid, pages })
    }

    /// Returns the whole drawing with the outline and the name of each page on it.
    pub fn overview(&self, whole: &Drawing) -> Result<Drawing> {
        let cells: Vec<GridCell> = self.pages.iter().map(|page| page.cell).collect();
        overview::draw(whole, &self.grid, &cells)
    }
}

/// A laser's SVG that was read in a pen's style still has its cuts in stages, and may yet be cut.
fn is_burnt(drawing: &Drawing) -> bool {
    drawing.is_for_laser() || drawing.layers.iter().any(|layer| !layer.stages.is_empty())
}

fn has_ink(drawing: &Drawing) -> bool {
    !drawing.layers.is_empty() || !drawing.paintings.is_empty()
}

/// Returns the area to cover, which is the page and any lines beyond it.
fn extent(drawing: &Drawing) -> Rect {
    let page = drawing.page.rect();
    if drawing.is_tile || !drawing.paintings.is_empty() {
        return page;
    }
    let overhang = if is_burnt(drawing) { 0.0 } else { MAX_OVERHANG };
    match drawing.bounds() {
        Some(ink) if !page.inset(overhang).contains_rect(ink) => page.union(ink),
        _ => page,
    }
}

fn warn_of_changing_slots(pages: &[SplitPage], device: &DeviceSettings, monitor: &Monitor<'_>) {
    for SplitPage { drawing, .. } in pages {
        let numbers = drawing.layers.iter().map(|layer| layer.number);
        if !numbers.eq(device.pen_slots(drawing)) {
            monitor.warn(format!(
                "the whole drawing has more pens than the {} holds, so a slot takes different \
                 pens from page to page; `--per-pen` keeps them apart",
                device.name
            ));
        }
    }
}
