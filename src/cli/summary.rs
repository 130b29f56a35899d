//! Reports on a drawing, as text or as JSON.

use serde::{Serialize, Serializer};

use super::outputs::{Outputs, PenSplit};
use super::print_summary::PrintSummary;
use super::split_summary::SplitSummary;
use super::table::{format_duration, format_length, format_table};
use super::terminal;
use crate::device::{Device, DeviceFormat};
use crate::drawing::{Drawing, PaperSize, RemovedInk, SummaryFacts};
use crate::error::Result;
use crate::export::Format;
use crate::plot::Stats;
use crate::text::{counted, grouped};

/// A shorter length of removed ink would be printed as "0.0 mm".
const MIN_REPORTED_MM: f64 = 0.05;

/// What `render`, `optimize` and `stats` report. The field names are the keys of `--json`.
#[derive(Serialize)]
pub(super) struct DrawingSummary<'a> {
    #[serde(flatten)]
    stats: Stats,
    #[serde(flatten)]
    facts: &'a SummaryFacts,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sheets: Vec<SheetSummary>,
    #[serde(flatten)]
    split: Option<SplitSummary>,
    #[serde(skip_serializing_if = "Option::is_none")]
    print: Option<PrintSummary>,
    device: String,
    /// The name of the paper to load in an HPGL plotter.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "by_name")]
    sheet: Option<PaperSize>,
    /// The page, which is the paper to load if the device does not choose one.
    #[serde(skip)]
    page: PaperSize,
    removed: RemovedInk,
    retraced_mm: f64,
    files: Vec<String>,
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    before: Option<Stats>,
    /// When standard output carries the drawing, the summary goes to standard error.
    #[serde(skip)]
    to_stderr: bool,
    /// Whether fills are left to a laser's own program, whose engraving cannot be timed here.
    #[serde(skip)]
    omits_engraving: bool,
    #[serde(skip)]
    pen_count: usize,
    /// The totals of a stack whose sheets lie side by side, as they do in a pipe.
    #[serde(skip)]
    side_by_side: Option<Stats>,
}

fn by_name<S: Serializer>(paper: &Option<PaperSize>, serializer: S) -> Result<S::Ok, S::Error> {
    paper.as_ref().map(PaperSize::name).serialize(serializer)
}

/// The figures of one sheet of a stack.
#[derive(Serialize)]
struct SheetSummary {
    number: usize,
    pieces: usize,
    #[serde(flatten)]
    stats: Stats,
}

impl<'a> DrawingSummary<'a> {
    pub fn new(drawing: &'a Drawing, device: &Device) -> Self {
        let mut sheets = Vec::new();
        for (index, sheet) in drawing.sheets.iter().enumerate() {
            sheets.push(SheetSummary {
                number: index + 1,
                pieces: sheet.pieces,
                stats: sheet.drawing.stats(device),
            });
        }
        let has_fills = drawing.layers.iter().any(|layer| !layer.fills.is_empty());
        let is_gcode = device.0.format == DeviceFormat::Gcode;
        let first_sheet = drawing.sheets().next().unwrap_or(drawing);
        Self {
            stats: drawing.stats_sheet_by_sheet(device),
            sheets,
            split: None,
            print: None,
            facts: &drawing.metadata.facts,
            device: device.0.name.clone(),
            sheet: device.0.hpgl_paper(first_sheet),
            page: PaperSize(first_sheet.page),
            removed: drawing.metadata.removed.rounded(),
            retraced_mm: (drawing.metadata.retraced_mm * 1e3).round() / 1e3,
            files: Vec::new(),
            warnings: drawing.warnings(),
            before: None,
            to_stderr: false,
            side_by_side: drawing.is_stack().then(|| drawing.stats(device)),
            pen_count: drawing.pen_numbers().len(),
            omits_engraving: drawing.is_for_laser() && has_fills && !is_gcode,
        }
    }

    pub fn with_outputs(mut self, drawing: &Drawing, outputs: &Outputs, device: &Device) -> Self {
        if let Some(split) = &outputs.page_split {
            let summary = SplitSummary::new(split, device);
            self.stats = summary.total();
            self.split = Some(summary);
            let first_page = &split.pages[0].drawing;
            self.sheet = device.0.hpgl_paper(first_page);
            self.page = PaperSize(first_page.page);
        }
        self.print = PrintSummary::new(drawing, outputs);
        for file in &outputs.files {
            self.files.push(file.path.display().to_string());
        }
        if outputs.has_format(Format::Hpgl) {
            self.sheet = self.sheet.or(Some(self.page));
        }
        if !drawing.is_stack() {
            match_files(&mut self.stats, drawing, outputs);
        }
        self.to_stderr = outputs.stdout_format.is_some();
        if self.to_stderr
            && let Some(stats) = self.side_by_side.take()
        {
            self.stats = stats;
        }
        self
    }

    /// Adds the figures from before the optimiser ran, for comparison.
    pub fn with_stats_before(mut self, before: Stats) -> Self {
        self.before = Some(before);
        self
    }

    pub fn print(&self, json: bool) -> Result<()> {
        for warning in self.warnings {
            terminal::warn(warning);
        }
        let text = if json {
            terminal::json_line(self)?
        } else {
            self.text()
        };
        if self.to_stderr {
            terminal::print_to_stderr(&text);
            Ok(())
        } else {
            terminal::print(&text)
        }
    }

    /// Describes the work of a pen or a laser.
    fn plot_text(&self) -> String {
        let mut text = pen_table(&self.stats);
        if !self.sheets.is_empty() {
            text += &format!("\n{}\n", sheet_table(&self.sheets, &self.stats));
        }
        if let Some(split) = &self.split {
            text += &format!("\n{}\n", split.table());
        }
        if let Some(before) = &self.before {
            text += &format!("\n{}\n", comparison_table(before, &self.stats));
        }
        let [width, height] = self
            .stats
            .page_mm
            .map(|side| (side * 100.0).round() / 100.0);
        let pens = counted(self.pen_count, "pen");
        let time = format_duration(self.stats.plot_seconds);
        text += &format!("{width} × {height} mm, {pens}, about {time} to plot\n");
        if let Some(paper) = &self.sheet {
            text += &format!("load a sheet of {}\n", paper.title());
        }
        if self.omits_engraving {
            text += "engraving the fills takes longer; write G-code to have it timed\n";
        }
        text
    }

    fn text(&self) -> String {
        let mut text = match &self.print {
            Some(print) => print.text(),
            None => self.plot_text(),
        };
        if let Some(split) = &self.split {
            text += &split.sentence();
        }
        if let Some(fill) = self.facts.fill {
            text += &format!(
                "placed {}, covering {:.1}%",
                counted(fill.placed, "motif"),
                fill.coverage * 100.0,
            );
            if let (Some(exponent), Some(offset)) = (fill.exponent, fill.offset) {
                text += &format!(", with exponent {exponent} and offset {offset}");
            }
            text.push('\n');
        }
        text += &describe_removed_ink(&self.removed);
        if self.print.is_none() && self.retraced_mm >= MIN_REPORTED_MM {
            let length = format_length(self.retraced_mm);
            text += &format!("went over {length} again, to save lifts\n");
        }
        if !self.files.is_empty() {
            text += &format!("wrote {}\n", self.files.join(", "));
        }
        text
    }
}

/// Allows for what `--per-pen` does to the time, and `--pause` to the labels of an SVG.
fn match_files(stats: &mut Stats, drawing: &Drawing, outputs: &Outputs) {
    if outputs.pen_split == PenSplit::FilePerPen
        && let Ok(device) = outputs.device_for_timing(drawing)
    {
        stats.plot_seconds = drawing.seconds_pen_by_pen(&device);
    }
    let has_labels = outputs.pen_split == PenSplit::Together && outputs.has_format(Format::Svg);
    if outputs.options.pause && has_labels {
        for (index, layer) in stats
            .layers
            .iter_mut()
            .take(drawing.layers.len())
            .enumerate()
        {
            if drawing.lacks_pause_at(index) {
                layer.name.insert(0, '!');
            }
        }
    }
}

fn pen_table(stats: &Stats) -> String {
    let mut rows = vec![["pen", "colour", "lifts", "drawn", "travel"].map(String::from)];
    for layer in &stats.layers {
        rows.push([
            layer.name.clone(),
            layer.colour.to_string(),
            grouped(layer.paths),
            format_length(layer.draw_mm),
            format_length(layer.travel_mm),
        ]);
    }
    if stats.layers.len() > 1 {
        rows.push([
            "all".into(),
            String::new(),
            grouped(stats.paths),
            format_length(stats.draw_mm),
            format_length(stats.travel_mm),
        ]);
    }
    format_table(&rows, 2)
}

fn sheet_table(sheets: &[SheetSummary], total: &Stats) -> String {
    let row = |name: String, pieces: usize, stats: &Stats| {
        [
            name,
            grouped(pieces),
            grouped(stats.paths),
            format_length(stats.draw_mm),
            format_length(stats.travel_mm),
            format_duration(stats.plot_seconds),
        ]
    };
    let mut rows = vec![["sheet", "pieces", "lifts", "drawn", "travel", "time"].map(String::from)];
    for sheet in sheets {
        rows.push(row(sheet.number.to_string(), sheet.pieces, &sheet.stats));
    }
    let pieces = sheets.iter().map(|sheet| sheet.pieces).sum();
    rows.push(row("all".into(), pieces, total));
    format_table(&rows, 1)
}

fn comparison_table(before: &Stats, after: &Stats) -> String {
    let mut rows = vec![["", "lifts", "points", "drawn", "travel", "time"].map(String::from)];
    for (name, stats) in [("before", before), ("after", after)] {
        rows.push([
            name.into(),
            grouped(stats.paths),
            grouped(stats.points),
            format_length(stats.draw_mm),
            format_length(stats.travel_mm),
            format_duration(stats.plot_seconds),
        ]);
    }
    format_table(&rows, 1)
}

fn describe_removed_ink(removed: &RemovedInk) -> String {
    let mut text = String::new();
    if removed.dots > 0 {
        let dots = counted(removed.dots, "dot");
        text += &format!("left out {dots} that fell on others\n");
    }
    if removed.overlap_mm >= MIN_REPORTED_MM {
        let length = format_length(removed.overlap_mm);
        text += &format!("left out {length} that lay on other lines\n");
    }
    if removed.pile_up_mm >= MIN_REPORTED_MM {
        let length = format_length(removed.pile_up_mm);
        text += &format!("left out {length} past `max_passes`\n");
    }
    if removed.short_strokes > 0 {
        let strokes = counted(removed.short_strokes, "stroke");
        let length = format_length(removed.short_mm);
        text += &format!("left out {strokes} shorter than `min_length`, {length} in all\n");
    }
    text
}
