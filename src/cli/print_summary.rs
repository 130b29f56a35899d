//! What a summary says of a job for a printer, which has a size and colours but no time to plot.

use kurbo::Rect;
use serde::Serialize;

use super::outputs::{Outputs, PenSplit};
use super::table::format_table;
use crate::drawing::{Drawing, Layer};
use crate::export::{Background, Format};
use crate::text::counted;

/// `--json` lists every ink, however many there are.
const MAX_LISTED_INKS: usize = 24;

/// The serialised fields are the keys under `print` in `--json`.
#[derive(Serialize)]
pub(super) struct PrintSummary {
    /// The number of inks. Paint has none, since it is printed in full colour.
    #[serde(skip_serializing_if = "Option::is_none")]
    colours: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    trim_mm: Option<[f64; 2]>,
    #[serde(skip)]
    page_mm: [f64; 2],
    #[serde(skip)]
    ink_table: String,
}

impl PrintSummary {
    /// Returns `None` if the job is for a pen or a laser.
    pub fn new(drawing: &Drawing, outputs: &Outputs) -> Option<Self> {
        if !is_for_print(drawing, outputs) {
            return None;
        }
        let mut inks: Vec<&Layer> = Vec::new();
        for layer in &drawing.layers {
            if !inks.iter().any(|ink| ink.has_same_ink(layer)) {
                inks.push(layer);
            }
        }
        let mut rows = vec![["ink", "colour"].map(String::from)];
        for ink in inks.iter().take(MAX_LISTED_INKS) {
            rows.push([ink.label(), ink.pen.colour.to_string()]);
        }
        if inks.len() > MAX_LISTED_INKS {
            rows.push([
                format!("and {} more", inks.len() - MAX_LISTED_INKS),
                String::new(),
            ]);
        }
        Some(Self {
            colours: (!drawing.is_painted()).then_some(inks.len()),
            trim_mm: drawing.metadata.trim.map(|trim| rounded_size(trim.piece)),
            page_mm: rounded_size(drawing.page.rect()),
            ink_table: format_table(&rows, 2),
        })
    }

    pub fn text(&self) -> String {
        let [width, height] = self.page_mm;
        let mut size = format!("{width} × {height} mm");
        if let Some([width, height]) = self.trim_mm {
            size += &format!(", trimmed to {width} × {height} mm");
        }
        match self.colours {
            Some(count) => format!("{}{size}, {}\n", self.ink_table, counted(count, "colour")),
            None => format!("{size}, in full colour\n"),
        }
    }
}

fn rounded_size(rect: Rect) -> [f64; 2] {
    [rect.width(), rect.height()].map(|side| (side * 100.0).round() / 100.0)
}

/// Lines in an SVG or a PNG count as a plot and its proof, unless something else says print.
fn is_for_print(drawing: &Drawing, outputs: &Outputs) -> bool {
    let options = &outputs.options;
    let writes_any = |formats: &[Format]| formats.iter().any(|&it| outputs.has_format(it));
    if drawing.is_painted() {
        return true;
    }
    if drawing.is_for_laser()
        || options.device.is_some()
        || options.show_travel
        || writes_any(&[Format::Hpgl, Format::Gcode, Format::Dxf])
    {
        return false;
    }
    let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
    let asks_for_print = outputs.pen_split == PenSplit::Separations
        || options.spot
        || options.background == Some(Background::Paper);
    let suits_print = drawing.is_tile
        || drawing.metadata.facts.ceramic.is_some()
        || writes_any(&[Format::Pdf, Format::Tiff]);
    has_fills || asks_for_print || (suits_print && !outputs.has_format(Format::Svg))
}
