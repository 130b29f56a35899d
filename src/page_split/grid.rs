//! Chooses the pages' size, direction and margin, and the window that each of them shows.

use kurbo::{Affine, Point, Rect, Size, Vec2};

use crate::device::DeviceSettings;
use crate::drawing::{Drawing, Length, MARK_SIZE, Page};
use crate::error::{Error, Result};
use crate::text::grouped;

const MAX_PAGES: usize = 500;
/// The width of the band between the margin and the window, which holds the join marks and the
/// page's name. This and the lengths below are in millimetres.
pub(super) const MARK_BAND: f64 = 5.0;
const DEFAULT_OVERLAP: f64 = 10.0;
/// Most printers reach to within this of the paper's edge.
const DEFAULT_MARGIN: f64 = 5.0;
/// A margin that is left to us grows in these steps until the device reaches all inside it.
const MARGIN_STEP: f64 = 0.5;
const MAX_MARGIN_STEPS: u32 = 60;
/// A narrower window has no room for the page's name between its join marks.
const MIN_MARKED_WINDOW: f64 = 30.0;
const MIN_WINDOW: f64 = 1.0;
/// A drawing that passes its pages by no more than this does so by rounding.
const ROUNDING: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum SplitSize {
    Page(Page),
    /// The largest page that the device takes.
    Bed,
}

/// What the user asked of a split. A length that is `None` is chosen to suit the job.
#[derive(Debug, Clone, Copy)]
pub(crate) struct SplitSettings {
    pub size: SplitSize,
    pub overlap: Option<Length>,
    /// The border of each page that gets no ink.
    pub margin: Option<Length>,
    /// Whether each page will also get registration marks for its pens.
    pub has_registration_marks: bool,
}

/// A place in the grid, counted from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct GridCell {
    pub row: usize,
    pub column: usize,
}

impl GridCell {
    /// Returns a name such as `r2-c3`, which counts from 1.
    pub fn name(self) -> String {
        format!("r{}-c{}", self.row + 1, self.column + 1)
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct PageGrid {
    pub page: Page,
    pub columns: usize,
    pub rows: usize,
    pub overlap: f64,
    pub margin: f64,
    pub(super) has_join_marks: bool,
    /// The first window's upper left corner, in the whole drawing.
    origin: Point,
}

impl PageGrid {
    /// Covers `extent` with as few pages as it can, turning them if that needs fewer.
    pub fn new(
        extent: Rect,
        settings: &SplitSettings,
        device: Option<&DeviceSettings>,
        is_for_laser: bool,
    ) -> Result<Self> {
        let default_overlap = if is_for_laser { 0.0 } else { DEFAULT_OVERLAP };
        let overlap = settings.overlap.map_or(default_overlap, |length| length.0);
        if is_for_laser && overlap > 0.0 {
            let error = Error::input("a laser would burn twice all that lies in the overlap");
            return Err(error.with_help("leave out --split-overlap"));
        }
        let lay_out = |page: Page| {
            let margin = choose_margin(page, settings, overlap, device)?;
            let mut grid = Self {
                page,
                columns: 1,
                rows: 1,
                overlap,
                margin,
                has_join_marks: !is_for_laser && (overlap > 0.0 || margin > 0.0),
                origin: extent.origin(),
            };
            grid.check_window()?;
            let count = |length: f64, step: f64| ((length - overlap - ROUNDING) / step).ceil();
            grid.columns = count(extent.width(), grid.step().x).max(1.0) as usize;
            grid.rows = count(extent.height(), grid.step().y).max(1.0) as usize;
            Ok::<Self, Error>(grid)
        };
        let page = page_of(settings.size, device)?;
        let turned = Page::new(page.height(), page.width())?;
        let grid = match (lay_out(page), lay_out(turned)) {
            (Ok(given), Ok(turned)) if turned.page_count() < given.page_count() => turned,
            (Err(_), Ok(turned)) => turned,
            (given, _) => given?,
        };
        if grid.page_count() > MAX_PAGES {
            let count = grouped(grid.page_count());
            let message = format!("this split needs {count} pages, past the limit of {MAX_PAGES}");
            return Err(Error::input(message)
                .with_help("give --split-pages a larger size, or make the overlap smaller"));
        }
        Ok(grid)
    }

    fn page_count(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    fn check_window(&self) -> Result<()> {
        let least = if self.has_join_marks {
            MIN_MARKED_WINDOW
        } else {
            MIN_WINDOW
        };
        let needed = least.max(2.0 * self.overlap);
        let side = self.window_size().min_side();
        if side >= needed {
            return Ok(());
        }
        let message = format!(
            "inside its margin and marks, a page has {:.1} mm left for the drawing, but needs \
             {needed} mm with an overlap of {} mm",
            side.max(0.0),
            self.overlap
        );
        Err(Error::input(message)
            .with_help("give a larger --split-pages, or less --split-overlap or --split-margin"))
    }

    /// Returns the distance from a page's edge to its window.
    fn border(&self) -> f64 {
        self.margin + if self.has_join_marks { MARK_BAND } else { 0.0 }
    }

    fn window_size(&self) -> Size {
        let both_sides = 2.0 * self.border();
        Size::new(
            self.page.width() - both_sides,
            self.page.height() - both_sides,
        )
    }

    /// Returns the distances from one window to the next, across and down.
    pub fn step(&self) -> Vec2 {
        self.window_size().to_vec2() - Vec2::new(self.overlap, self.overlap)
    }

    /// Returns every place in the grid, row by row.
    pub(super) fn cells(&self) -> Vec<GridCell> {
        let mut cells = Vec::new();
        for row in 0..self.rows {
            for column in 0..self.columns {
                cells.push(GridCell { row, column });
            }
        }
        cells
    }

    /// Returns the part of the whole drawing that a page shows.
    pub fn window(&self, cell: GridCell) -> Rect {
        let step = self.step();
        let offset = Vec2::new(cell.column as f64 * step.x, cell.row as f64 * step.y);
        Rect::from_origin_size(self.origin + offset, self.window_size())
    }

    /// Returns the map from the whole drawing to a page, on which the window is centred.
    pub(super) fn to_page(self, cell: GridCell) -> Affine {
        let corner = Point::new(self.border(), self.border());
        Affine::translate(corner - self.window(cell).origin())
    }
}

fn page_of(size: SplitSize, device: Option<&DeviceSettings>) -> Result<Page> {
    match (size, device) {
        (SplitSize::Page(page), _) => Ok(page),
        (SplitSize::Bed, None) => Err(Error::input("`--split-pages bed` needs a machine")
            .with_help("add --device, or give a size such as a4")),
        (SplitSize::Bed, Some(device)) => device.largest_page().ok_or_else(|| {
            Error::input(format!(
                "the device `{}` has no bed of a known size",
                device.name
            ))
            .with_help("give --split-pages a size, such as 600x400mm")
        }),
    }
}

/// Returns a margin inside which the device reaches everywhere.
fn choose_margin(
    page: Page,
    settings: &SplitSettings,
    overlap: f64,
    device: Option<&DeviceSettings>,
) -> Result<f64> {
    let is_bed = settings.size == SplitSize::Bed;
    // Pages that butt together are the size of the tiles, and must be drawn to their edges.
    let is_tile = overlap == 0.0 && !is_bed;
    let default = if is_tile || is_bed {
        0.0
    } else {
        DEFAULT_MARGIN
    };
    let mut least = settings.margin.map_or(default, |length| length.0);
    if settings.has_registration_marks && (!is_tile || least > 0.0) {
        least = least.max(MARK_SIZE);
    }
    let Some(device) = device else {
        return Ok(least);
    };
    let is_centred_within = |margin: f64| {
        let mut probe = Drawing::new(page);
        probe.metadata.all_pens_bounds = Some(page.rect().inset(-margin));
        device.place(&probe).map(|it| it.warnings.is_empty())
    };
    if settings.margin.is_none() && !is_tile {
        for step in 0..=MAX_MARGIN_STEPS {
            let margin = least + f64::from(step) * MARGIN_STEP;
            if is_centred_within(margin).unwrap_or(false) {
                return Ok(margin);
            }
        }
    }
    match is_centred_within(least) {
        Ok(_) => Ok(least),
        Err(error) => {
            let size = format!("{} × {} mm", page.width(), page.height());
            Err(
                Error::input(format!("on pages of {size}, {}", error.message())).with_help(
                    "use `--split-pages bed`, a smaller size, or a wider --split-margin",
                ),
            )
        }
    }
}
