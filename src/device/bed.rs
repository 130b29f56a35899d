//! Where a page lies on a machine, and whether the machine can draw it.

use kurbo::{Affine, Rect, Size, Vec2};
use schemars::JsonSchema;
use serde::Deserialize;

use super::DeviceSettings;
use crate::drawing::{Drawing, Page, PaperSize};
use crate::error::{Error, Result};
use crate::key_types::in_range;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Align {
    /// The page's corner is at the machine's origin.
    Corner,
    /// The page's centre is at the centre of the pen's reach, as on machines whose rollers hold the paper's edges.
    Centre,
}

/// One way to load the machine.
#[derive(Debug, Clone, Deserialize, JsonSchema)]
pub(super) struct Sheet {
    /// The paper that it is meant for.
    size: Option<PaperSize>,
    /// The hard-clip limits, in the device's units.
    limits: [f64; 2],
    /// The HPGL command that selects it.
    select: Option<String>,
}

impl Sheet {
    pub fn check(&self) -> Result<()> {
        self.limits
            .iter()
            .try_for_each(|&limit| in_range("limits", limit, 1.0..=1e9))?;
        match &self.select {
            Some(command)
                if !command
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || " ,.-".contains(c)) =>
            {
                Err(Error::input("`select` is not one HPGL command")
                    .with_help("write it like \"PS4\"")
                    .under("select"))
            }
            _ => Ok(()),
        }
    }

    fn holds(&self, page: Page) -> bool {
        self.size.is_none_or(|PaperSize(paper)| {
            let (page, paper) = (page.landscape(), paper.landscape());
            page.width() <= paper.width() + 0.5 && page.height() <= paper.height() + 0.5
        })
    }
}

/// A drawing's place on a machine.
pub(crate) struct BedPlacement<'a> {
    /// From page millimetres to the machine's units, with Y up.
    pub transform: Affine,
    pub select: Option<&'a str>,
}

impl DeviceSettings {
    /// Puts the drawing on the first sheet that takes it. Too many pens, or ink out of reach, is an error.
    pub(crate) fn place(&self, drawing: &Drawing) -> Result<BedPlacement<'_>> {
        self.check_pens(drawing)?;
        let (width, height) = (drawing.page.width(), drawing.page.height());
        // Swapping the axes and turning Y up are two reflections, which together make a quarter turn.
        let (upright, page) = match self.turn && height > width {
            true => (
                Affine::new([0.0, 1.0, 1.0, 0.0, 0.0, 0.0]),
                Size::new(height, width),
            ),
            false => (
                Affine::new([1.0, 0.0, 0.0, -1.0, 0.0, height]),
                Size::new(width, height),
            ),
        };
        let ink = upright.transform_rect_bbox(
            drawing
                .report
                .whole_ink
                .or_else(|| drawing.bounds())
                .unwrap_or_default(),
        );
        let placement = |shift: Vec2, select| BedPlacement {
            transform: upright.then_translate(shift).then_scale(1.0 / self.unit()),
            select,
        };
        let suited = self.sheets.iter().filter(|sheet| sheet.holds(drawing.page));
        let mut least: Option<(Vec2, Size)> = None;
        for sheet in suited.chain(&self.sheets) {
            let reach = Size::new(sheet.limits[0], sheet.limits[1]) * self.unit();
            let shift = if self.align == Align::Centre {
                (reach - page).to_vec2() / 2.0
            } else {
                Vec2::ZERO
            };
            let over = overhang(ink + shift, reach);
            if over.x.max(over.y) <= (self.unit() / 2.0).min(0.0125) {
                return Ok(placement(shift, sheet.select.as_deref()));
            }
            if least.is_none_or(|(best, _)| over.hypot2() < best.hypot2()) {
                least = Some((over, reach));
            }
        }
        least.map_or(Ok(placement(Vec2::ZERO, None)), |(over, reach)| {
            Err(self.out_of_reach(over, reach))
        })
    }

    fn check_pens(&self, drawing: &Drawing) -> Result<()> {
        let needed = drawing.layers.len();
        match self.pens {
            Some(held) if needed > held => Err(Error::input(format!(
                "the drawing needs {needed} pens, but the {} holds {held}: {} too many",
                self.name,
                needed - held
            ))
            .with_help(format!("choose a style with {held} pens or fewer"))),
            _ => Ok(()),
        }
    }

    /// The slot of each layer's pen: its own number, unless the numbers run past the machine's slots.
    pub(crate) fn slots(&self, drawing: &Drawing) -> Vec<usize> {
        let numbers: Vec<usize> = drawing.layers.iter().map(|layer| layer.number).collect();
        let fit = numbers
            .iter()
            .all(|&number| self.pens.is_none_or(|held| number <= held));
        if fit {
            numbers
        } else {
            (1..=numbers.len()).collect()
        }
    }

    fn out_of_reach(&self, over: Vec2, reach: Size) -> Error {
        let excess: Vec<String> = [(over.x, "X"), (over.y, "Y")]
            .iter()
            .filter(|(by, _)| *by > 0.0)
            .map(|(by, axis)| format!("{:.1} mm along {axis}", (by * 10.0 - 1e-6).ceil() / 10.0))
            .collect();
        Error::input(format!(
            "the drawing passes the {}'s limits of {:.1} × {:.1} mm by {}",
            self.name,
            reach.width,
            reach.height,
            excess.join(" and ")
        ))
        .with_help("choose a smaller page, a wider margin, or a larger device")
    }
}

/// How much of the ink's width and height lies outside the reach.
fn overhang(ink: Rect, reach: Size) -> Vec2 {
    let outside = |low: f64, high: f64, limit: f64| (-low).max(0.0) + (high - limit).max(0.0);
    Vec2::new(
        outside(ink.x0, ink.x1, reach.width),
        outside(ink.y0, ink.y1, reach.height),
    )
}
