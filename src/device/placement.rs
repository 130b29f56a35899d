//! Decides where a page lies on a machine, and whether the machine can draw it.

use kurbo::{Affine, Rect, Size, Vec2};

use super::settings::{DeviceFormat, DeviceSettings};
use super::sheet::{Sheet, SheetAlignment};
use crate::drawing::{Drawing, MARK_SIZE, MarkPlace, Page, PaperSize};
use crate::error::{Error, Result};

/// Ink may pass the limits by half a step, which rounding takes back, but by no more millimetres
/// than this.
const MAX_OVERSHOOT: f64 = 0.0125;

/// Paper is loaded no more exactly than this many millimetres, so a smaller shift gets no warning.
const MIN_REPORTED_SHIFT: f64 = 0.5;

/// A drawing's place on a machine.
pub(crate) struct BedPlacement<'a> {
    /// This maps the page's millimetres to the machine's units. Y is up, except on an AxiDraw.
    pub transform: Affine,
    /// This HPGL command selects the sheet that was chosen.
    pub select_command: Option<&'a str>,
    /// How far the machine reaches from its origin, in millimetres, if it has limits.
    pub reach: Option<Size>,
    /// The paper to load: that of the chosen sheet, or the page itself if the device names none.
    pub paper: PaperSize,
    /// What had to be changed to bring the ink within reach.
    pub warnings: Vec<String>,
}

/// How far a drawing's ink falls outside the reach on one sheet, in millimetres.
struct ReachOvershoot {
    distance: Vec2,
    reach: Size,
}

impl ReachOvershoot {
    fn new(ink: Rect, reach: Size) -> Self {
        let outside = |low: f64, high: f64, limit: f64| (-low).max(0.0) + (high - limit).max(0.0);
        let x = outside(ink.x0, ink.x1, reach.width);
        let y = outside(ink.y0, ink.y1, reach.height);
        Self {
            distance: Vec2::new(x, y),
            reach,
        }
    }

    fn describe(&self, drawing: &Drawing, device_name: &str) -> String {
        let mut excesses = Vec::new();
        for (distance, axis) in [(self.distance.x, "X"), (self.distance.y, "Y")] {
            if distance > 0.0 {
                // Round up, so that a small excess does not print as 0.0, but ignore float noise.
                let rounded = (distance * 10.0 - 1e-6).ceil() / 10.0;
                excesses.push(format!("{rounded:.1} mm along {axis}"));
            }
        }
        let marks = match drawing.metadata.registration_marks {
            None => String::new(),
            Some(MarkPlace::Margins) => ", with its registration marks,".into(),
            Some(MarkPlace::AddedBorder) => {
                format!(", grown by {MARK_SIZE} mm all round for its registration marks,")
            }
        };
        format!(
            "the drawing{marks} passes the {device_name}'s limits of {:.1} × {:.1} mm by {}",
            self.reach.width,
            self.reach.height,
            excesses.join(" and ")
        )
    }

    fn to_error(&self, drawing: &Drawing, device_name: &str) -> Error {
        let mut help = String::from("choose a smaller page, a wider margin, or a larger device");
        if drawing.metadata.registration_marks.is_some() {
            help += ", or leave out --marks";
        }
        Error::input(self.describe(drawing, device_name)).with_help(help)
    }
}

/// Returns the shift that brings a drawing on the paper's centre within reach, or as near as it
/// gets. It goes no further than the centre of the reach, so a page keeps its layout.
fn shift_into_reach(ink: Rect, reach: Size, paper_offset: Vec2) -> Vec2 {
    let shift = |low: f64, high: f64, limit: f64, to_centre: f64| {
        let needed = (-low).max(0.0) - (high - limit).max(0.0);
        needed.clamp(to_centre.min(0.0), to_centre.max(0.0))
    };
    Vec2::new(
        shift(ink.x0, ink.x1, reach.width, -paper_offset.x),
        shift(ink.y0, ink.y1, reach.height, -paper_offset.y),
    )
}

/// Words the warning for a drawing that does not go on the sheet that is meant for its page.
fn describe_other_sheet(miss: &str, own: &Sheet, chosen: &Sheet) -> String {
    let own = own
        .size
        .map_or("its first sheet".into(), |size| size.title());
    let chosen = chosen
        .size
        .map_or("another sheet".into(), |size| size.title());
    format!(
        "on {own}, {miss}, so it is placed for {chosen}; load that, or the pen may leave the \
         paper. A wider margin or a smaller page would keep it on {own}"
    )
}

impl DeviceSettings {
    /// Puts the drawing on the first sheet where all of its ink is within reach. The sheets that
    /// are meant for its page size are tried first, and any but the first of them comes with a
    /// warning. It is an error if there is no such sheet, or if the drawing has more pens than the
    /// machine.
    pub(crate) fn place(&self, drawing: &Drawing) -> Result<BedPlacement<'_>> {
        self.check_pen_count(drawing)?;
        self.place_ink(drawing)
    }

    /// Does as `place`, however many pens there are. So it also tells where a drawing lies that is
    /// written pen by pen.
    pub(crate) fn place_ink(&self, drawing: &Drawing) -> Result<BedPlacement<'_>> {
        let unit = self.unit();
        let (mut orientation, page_size) = self.orient(drawing.page);
        if self.format == DeviceFormat::Gcode {
            orientation = orientation.then_translate(self.gcode.page_offset());
        }
        let ink_on_page = drawing
            .metadata
            .all_pens_bounds
            .or_else(|| drawing.bounds());
        let ink = orientation.transform_rect_bbox(ink_on_page.unwrap_or_default());
        let placement = |offset: Vec2, select_command, reach| BedPlacement {
            transform: orientation.then_translate(offset).then_scale(1.0 / unit),
            select_command,
            reach,
            paper: PaperSize(drawing.page),
            warnings: Vec::new(),
        };

        let tolerance = (unit / 2.0).min(MAX_OVERSHOOT);
        let preferred = self
            .sheets
            .iter()
            .filter(|sheet| sheet.is_meant_for(drawing.page));
        let mut nearest_miss: Option<ReachOvershoot> = None;
        let mut own_sheet_miss: Option<(&Sheet, String)> = None;
        for sheet in preferred.chain(&self.sheets) {
            let reach = sheet.reach(unit);
            let offset = match self.align {
                SheetAlignment::Centre => (reach - page_size).to_vec2() / 2.0,
                SheetAlignment::Corner => Vec2::ZERO,
            };
            let paper_offset = sheet.paper_offset(unit);
            let shift = shift_into_reach(ink + offset + paper_offset, reach, paper_offset);
            let offset = offset + paper_offset + shift;
            let overshoot = ReachOvershoot::new(ink + offset, reach);
            let distance = overshoot.distance;
            if distance.x.max(distance.y) <= tolerance {
                let mut placed = placement(offset, sheet.select.as_deref(), Some(reach));
                placed.paper = sheet.size.unwrap_or(placed.paper);
                if let Some((own, miss)) = own_sheet_miss {
                    placed
                        .warnings
                        .push(describe_other_sheet(&miss, own, sheet));
                }
                let shift_length = shift.hypot2().sqrt();
                if shift_length >= MIN_REPORTED_SHIFT {
                    placed.warnings.push(format!(
                        "the drawing is {shift_length:.1} mm off the paper's centre, to stay \
                         within the {}'s reach; a wider margin would centre it",
                        self.name
                    ));
                }
                return Ok(placed);
            }
            if own_sheet_miss.is_none() && sheet.is_meant_for(drawing.page) {
                own_sheet_miss = Some((sheet, overshoot.describe(drawing, &self.name)));
            }
            if nearest_miss
                .as_ref()
                .is_none_or(|miss| distance.hypot2() < miss.distance.hypot2())
            {
                nearest_miss = Some(overshoot);
            }
        }
        match nearest_miss {
            Some(overshoot) => Err(overshoot.to_error(drawing, &self.name)),
            // A device that lists no sheets has no limits.
            None => Ok(placement(Vec2::ZERO, None, None)),
        }
    }

    /// Returns the largest page that the machine takes, if it has limits. That is a sheet of paper
    /// on a machine that centres the page, and otherwise all that it reaches.
    pub(crate) fn largest_page(&self) -> Option<Page> {
        let unit = self.unit();
        let area = |sheet: &Sheet| sheet.reach(unit).area();
        let sheet = self
            .sheets
            .iter()
            .max_by(|a, b| area(a).total_cmp(&area(b)))?;
        if self.align == SheetAlignment::Centre
            && let Some(PaperSize(paper)) = sheet.size
        {
            return Some(paper.landscape());
        }
        let mut reach = sheet.reach(unit).to_vec2();
        if self.format == DeviceFormat::Gcode {
            reach -= self.gcode.page_offset();
        }
        // The sides are rounded down to hundredths, but not for the noise of a change of units.
        let side = |length: f64| ((length * 100.0 + 1e-6).floor() / 100.0).min(Page::MAX_SIDE);
        Page::new(side(reach.x), side(reach.y)).ok()
    }

    /// Returns the paper to load, if this is an HPGL plotter and the drawing fits it.
    pub(crate) fn hpgl_paper(&self, drawing: &Drawing) -> Option<PaperSize> {
        if self.format != DeviceFormat::Hpgl {
            return None;
        }
        Some(self.place_ink(drawing).ok()?.paper)
    }

    /// Returns the pen's reach in the page's coordinates, if it has limits and the drawing fits them.
    pub(crate) fn reach_on_page(&self, drawing: &Drawing) -> Option<Rect> {
        let placement = self.place_ink(drawing).ok()?;
        let to_page = placement.transform.then_scale(self.unit()).inverse();
        Some(to_page.transform_rect_bbox(placement.reach?.to_rect()))
    }

    /// Returns the map from the page's axes to the machine's, and the page's size along the latter.
    fn orient(&self, page: Page) -> (Affine, Size) {
        let width = page.width();
        let height = page.height();
        let is_turned = self.turn && height > width;
        if self.format == DeviceFormat::Svg && !self.laser {
            // An AxiDraw's home is the upper left corner, and its Y points down. It turns a
            // portrait page so that the page's upper right corner is at home.
            if is_turned {
                let turn = Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, width]);
                (turn, Size::new(height, width))
            } else {
                (Affine::IDENTITY, Size::new(width, height))
            }
        } else if is_turned {
            // Swapping the axes is a reflection, and so is the change from Y down to Y up.
            // Together they make a quarter turn.
            let swap_axes = Affine::new([0.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
            (swap_axes, Size::new(height, width))
        } else {
            let flip_y = Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, height]);
            (flip_y, Size::new(width, height))
        }
    }

    fn check_pen_count(&self, drawing: &Drawing) -> Result<()> {
        let needed = drawing.pen_numbers().len();
        let Some(capacity) = self.pens.filter(|&capacity| needed > capacity) else {
            return Ok(());
        };
        let help = if drawing.unsplit_pen_numbers().len() < needed {
            "`plot.split` gives each part a pen of its own; add --per-pen, to refill between files"
                .into()
        } else {
            format!(
                "choose a style with {capacity} pens or fewer, or add --per-pen, to change pens \
                 between files"
            )
        };
        let message = format!(
            "the drawing needs {needed} pens, but the {} holds {capacity}: {} too many",
            self.name,
            needed - capacity
        );
        Err(Error::input(message).with_help(help))
    }

    /// Returns the slot of each layer's pen. That is the pen's number, unless some number is beyond
    /// the machine's slots; then the pens take the slots in order. One pen's file counts the pens
    /// of all files, and if those are too many, the numbers go round the slots.
    pub(crate) fn pen_slots(&self, drawing: &Drawing) -> Vec<usize> {
        let all_pens = drawing.metadata.all_pen_numbers.clone();
        let pens = all_pens.unwrap_or_else(|| drawing.pen_numbers());
        let numbers = drawing
            .layers
            .iter()
            .map(|layer| drawing.machine_pen(layer));
        let capacity = self.pens.unwrap_or(usize::MAX);
        if pens.iter().all(|&number| number <= capacity) {
            numbers.collect()
        } else if pens.len() > capacity {
            numbers
                .map(|number| 1 + number.saturating_sub(1) % capacity)
                .collect()
        } else {
            let slot_of = |number| 1 + pens.iter().take_while(|&&pen| pen != number).count();
            numbers.map(slot_of).collect()
        }
    }
}
