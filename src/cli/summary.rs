//! What a command says of a drawing, as a table or as JSON.

use serde::Serialize;

use super::outputs::Outputs;
use super::terminal;
use crate::device::Device;
use crate::drawing::{Drawing, FillFacts, RemovedInk, SummaryFacts};
use crate::error::Result;
use crate::plot::Stats;
use crate::text::{counted, grouped};

#[derive(Serialize)]
pub(super) struct Summary<'a> {
    #[serde(flatten)]
    stats: Stats,
    #[serde(flatten)]
    facts: &'a SummaryFacts,
    device: String,
    removed: RemovedInk,
    files: Vec<String>,
    warnings: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    before: Option<Stats>,
    /// Standard output has the drawing, so this goes to standard error.
    #[serde(skip)]
    aside: bool,
}

impl<'a> Summary<'a> {
    pub fn of(drawing: &'a Drawing, device: &Device) -> Self {
        Self {
            stats: drawing.stats(device),
            facts: &drawing.report.facts,
            device: device.0.name.clone(),
            removed: drawing.report.removed.rounded(),
            before: None,
            aside: false,
            files: Vec::new(),
            warnings: drawing.warnings(),
        }
    }

    pub fn wrote(self, outputs: &Outputs) -> Self {
        let files = outputs
            .files
            .iter()
            .map(|(path, _)| path.display().to_string())
            .collect();
        Self {
            files,
            aside: outputs.piped.is_some(),
            ..self
        }
    }

    pub fn since(self, before: Stats) -> Self {
        Self {
            before: Some(before),
            ..self
        }
    }

    pub fn print(&self, json: bool) -> Result<()> {
        self.warnings
            .iter()
            .for_each(|warning| terminal::warn(warning));
        let text = if json {
            terminal::json(self)?
        } else {
            self.text()
        };
        if !self.aside {
            return terminal::print(&text);
        }
        terminal::tell(&text);
        Ok(())
    }

    fn text(&self) -> String {
        let Stats {
            page_mm: [width, height],
            paths,
            draw_mm,
            travel_mm,
            plot_seconds,
            layers,
            ..
        } = &self.stats;
        let row = |name: &str, colour: String, lifts: usize, draw: f64, travel: f64| {
            [
                name.to_owned(),
                colour,
                grouped(lifts),
                length(draw),
                length(travel),
            ]
        };
        let mut rows = vec![["pen", "colour", "lifts", "drawn", "travel"].map(String::from)];
        rows.extend(layers.iter().map(|it| {
            row(
                &it.name,
                it.colour.to_string(),
                it.paths,
                it.draw_mm,
                it.travel_mm,
            )
        }));
        if layers.len() > 1 {
            rows.push(row("all", String::new(), *paths, *draw_mm, *travel_mm));
        }
        let [width, height] = [width, height].map(|side| (side * 100.0).round() / 100.0);
        let mut text = table(&rows, 2);
        if let Some(before) = &self.before {
            let row = |name: &str, it: &Stats| {
                let (drawn, travel) = (length(it.draw_mm), length(it.travel_mm));
                [
                    name.into(),
                    grouped(it.paths),
                    grouped(it.points),
                    drawn,
                    travel,
                    duration(it.plot_seconds),
                ]
            };
            let heading = ["", "lifts", "points", "drawn", "travel", "time"].map(String::from);
            text += &format!(
                "\n{}\n",
                table(
                    &[heading, row("before", before), row("after", &self.stats)],
                    1
                )
            );
        }
        text += &format!(
            "{width} × {height} mm, {}, about {} to plot\n",
            counted(layers.len(), "pen"),
            duration(*plot_seconds)
        );
        if let Some(FillFacts {
            placed,
            coverage,
            exponent,
            offset,
        }) = self.facts.fill
        {
            let (placed, percent) = (counted(placed, "motif"), coverage * 100.0);
            text += &format!(
                "placed {placed}, covering {percent:.1}%, with exponent {exponent} and offset {offset}\n"
            );
        }
        if self.removed.dots > 0 {
            text += &format!(
                "left out {} that fell on others\n",
                counted(self.removed.dots, "dot")
            );
        }
        for (millimetres, why) in [
            (self.removed.overlap_mm, "that lay on other lines"),
            (self.removed.pile_up_mm, "past `max_passes`"),
        ] {
            if millimetres >= 0.05 {
                text += &format!("left out {} {why}\n", length(millimetres));
            }
        }
        if !self.files.is_empty() {
            text += &format!("wrote {}\n", self.files.join(", "));
        }
        text
    }
}

/// Columns of text, the first `left` of them set to the left and the others to the right.
pub(super) fn table<const N: usize>(rows: &[[String; N]], left: usize) -> String {
    let widths: [usize; N] = std::array::from_fn(|i| {
        rows.iter()
            .map(|row| row[i].chars().count())
            .max()
            .unwrap_or(0)
    });
    let cell = |(i, text): (usize, &String)| match i < left {
        true => format!("{text:<0$}", widths[i].min(200)),
        false => format!("{text:>0$}", widths[i].min(200)),
    };
    rows.iter()
        .map(|row| {
            row.iter()
                .enumerate()
                .map(cell)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
                + "\n"
        })
        .collect()
}

pub(super) fn length(millimetres: f64) -> String {
    if millimetres < 1000.0 {
        format!("{millimetres:.1} mm")
    } else {
        format!("{:.2} m", millimetres / 1e3)
    }
}

pub(super) fn duration(seconds: f64) -> String {
    match (seconds / 60.0).round() as u64 {
        0..2 => format!("{seconds:.0} s"),
        minutes @ 2..60 => format!("{minutes} min"),
        minutes => format!("{} h {} min", minutes / 60, minutes % 60),
    }
}
