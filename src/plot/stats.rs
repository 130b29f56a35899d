//! Measures a drawing's lengths, lifts and plot time.

use std::borrow::Cow;

use kurbo::{Affine, Point};
use rayon::prelude::*;
use serde::Serialize;

use super::engraving::as_run_by;
use super::outlines::with_outlines_ordered;
use super::time;
use crate::device::{Device, DeviceFormat, DeviceSettings};
use crate::drawing::{Colour, DOT_LENGTH, Drawing, Layer};
use crate::geometry::{Path, distance};
use crate::monitor::Monitor;

/// What it takes to plot a drawing. Its fields are the keys that `--json` prints.
///
/// ```
/// let drawing = orbiform::Recipe::open("string-star")?.render()?;
/// let stats = drawing.stats(&orbiform::Device::default());
/// println!("{} lifts in {:.0} minutes", stats.paths, stats.plot_seconds / 60.0);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Stats {
    /// The page's width and height.
    pub page_mm: [f64; 2],
    /// The number of strokes, each of which ends in a lift of the pen.
    pub paths: usize,
    /// The number of anchor points on all paths.
    pub points: usize,
    /// The distance with the pen down.
    pub draw_mm: f64,
    /// The distance with the pen up, between paths within layers.
    pub travel_mm: f64,
    /// The estimated time, without pen changes.
    pub plot_seconds: f64,
    /// Each layer's share.
    pub layers: Vec<LayerStats>,
}

/// One layer's part of [`Stats`].
///
/// ```
/// let drawing = orbiform::Recipe::open("string-star")?.render()?;
/// for layer in drawing.stats(&orbiform::Device::default()).layers {
///     println!("{} draws {:.1} m", layer.name, layer.draw_mm / 1000.0);
/// }
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct LayerStats {
    /// The layer's label.
    pub name: String,
    /// The pen's colour.
    pub colour: Colour,
    /// The number of strokes.
    pub paths: usize,
    /// The distance with the pen down.
    pub draw_mm: f64,
    /// The distance with the pen up, between paths.
    pub travel_mm: f64,
}

/// Rounds to a thousandth, which is the precision of written files.
fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

pub(super) fn rounded_sum(values: impl Iterator<Item = f64>) -> f64 {
    // `Iterator::sum` would give −0 for no values, and that would be printed with its sign.
    rounded(values.fold(0.0, |sum, value| sum + value))
}

fn drawn_length(path: &Path) -> f64 {
    if path.is_dot() {
        DOT_LENGTH
    } else {
        path.length()
    }
}

impl Drawing {
    /// Measures the drawing as it stands, and times it on a device.
    ///
    /// For a device that reads G-code, the figures are those of that file: every pass counts, and
    /// a laser's fills count as their scan lines. For any other device, or if [`Drawing::write`]
    /// would refuse the drawing, a fill counts as its outline.
    ///
    /// ```
    /// use orbiform::kurbo::Line;
    /// use orbiform::{Drawing, Pen};
    ///
    /// let mut drawing = Drawing::new("a4".parse()?);
    /// let layer = drawing.add_layer(Pen::new("navy", "navy".parse()?, 0.3));
    /// layer.stroke(&Line::new((10.0, 10.0), (40.0, 50.0)))?;
    /// assert_eq!(drawing.stats(&orbiform::Device::default()).draw_mm, 50.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn stats(&self, device: &Device) -> Stats {
        let device = &device.0;
        let monitor = Monitor::default();
        let ordered = with_outlines_ordered(self, device, &monitor).unwrap_or(Cow::Borrowed(self));
        let job = as_run_by(&ordered, device, &monitor).unwrap_or(Cow::Borrowed(&*ordered));
        let measure = |layer: &Layer| {
            // Only G-code spells out the passes.
            let is_gcode = device.format == DeviceFormat::Gcode;
            LayerTotals::of(layer, if is_gcode { layer.passes() } else { 1 })
        };
        let tallies: Vec<LayerTotals> = job.layers.par_iter().map(measure).collect();
        let mut layers = Vec::new();
        for (layer, tally) in job.layers.iter().zip(&tallies) {
            layers.push(LayerStats {
                name: layer.label(),
                colour: layer.pen.colour,
                paths: tally.strokes,
                draw_mm: rounded(tally.drawn),
                travel_mm: rounded(tally.travelled),
            });
        }
        Stats {
            page_mm: [self.page.width(), self.page.height()],
            paths: layers.iter().map(|layer| layer.paths).sum(),
            points: tallies.iter().map(|tally| tally.points).sum(),
            draw_mm: rounded_sum(layers.iter().map(|layer| layer.draw_mm)),
            travel_mm: rounded_sum(layers.iter().map(|layer| layer.travel_mm)),
            plot_seconds: plot_seconds(&job, device),
            layers,
        }
    }

    /// Times the drawing as a file for each pen, each of which starts and ends at home.
    pub(crate) fn seconds_pen_by_pen(&self, device: &Device) -> f64 {
        let pens = self.per_pen();
        rounded_sum(pens.iter().map(|pen| pen.stats(device).plot_seconds))
    }
}

/// Returns the point of the page at which the pen starts and finishes.
pub(super) fn home(drawing: &Drawing, device: &DeviceSettings) -> Point {
    let is_gcode = device.format == DeviceFormat::Gcode;
    let is_axidraw = device.format == DeviceFormat::Svg && device.is_pen_plotter();
    if (is_gcode || is_axidraw)
        && let Ok(placement) = device.place_ink(drawing)
    {
        if is_gcode {
            return on_page(Point::ZERO, placement.transform, device);
        }
        return placement.transform.inverse() * Point::ZERO;
    }
    Point::ZERO
}

/// Times one run from home through all layers and back, by way of each stop between them.
fn plot_seconds(drawing: &Drawing, device: &DeviceSettings) -> f64 {
    let motion = &device.motion;
    let home = home(drawing, device);
    let mut pen = home;
    let mut starts = Vec::new();
    let mut homing_seconds = 0.0;
    for (layer, park) in drawing.layers.iter().zip(parks_before(drawing, device)) {
        if let Some(park) = park {
            homing_seconds += time::travel_seconds(pen, park, motion);
            pen = park;
        }
        starts.push(pen);
        pen = time::layer_end(layer).unwrap_or(pen);
    }
    homing_seconds += time::travel_seconds(pen, home, motion);
    let seconds: Vec<f64> = drawing
        .layers
        .par_iter()
        .zip(starts)
        .map(|(layer, start)| time::layer_seconds(layer, start, motion))
        .collect();
    let has_delays = matches!(device.format, DeviceFormat::Svg | DeviceFormat::Gcode);
    let delay_seconds = if has_delays {
        drawing.delay_seconds()
    } else {
        0.0
    };
    rounded_sum(seconds.into_iter().chain([homing_seconds, delay_seconds]))
}

/// Returns, for each layer, the point of the page that the head goes to first, if there is one.
/// G-code parks at each stop. Other formats leave a change of pen to the machine, which is taken to
/// go home for it.
pub(super) fn parks_before(drawing: &Drawing, device: &DeviceSettings) -> Vec<Option<Point>> {
    let indices = 0..drawing.layers.len();
    if device.format == DeviceFormat::Gcode {
        let park = gcode_park(drawing, device);
        return indices
            .map(|index| park.filter(|_| drawing.stops_at(index)))
            .collect();
    }
    let home = home(drawing, device);
    indices
        .map(|index| drawing.changes_pen_at(index).then_some(home))
        .collect()
}

fn gcode_park(drawing: &Drawing, device: &DeviceSettings) -> Option<Point> {
    let park = device.gcode.park(device.laser)?;
    Some(on_page(
        park,
        device.place_ink(drawing).ok()?.transform,
        device,
    ))
}

/// Returns the point of the page that has these coordinates in G-code.
fn on_page(position: Point, to_bed: Affine, device: &DeviceSettings) -> Point {
    to_bed.then_scale(device.unit()).inverse() * (position - device.gcode.bed_corner())
}

/// The sums for one layer, as the pen goes through it.
#[derive(Default)]
struct LayerTotals {
    strokes: usize,
    points: usize,
    drawn: f64,
    travelled: f64,
    /// This is `None` until the first stroke, before which travel does not count.
    pen: Option<Point>,
    /// The travel since the last stroke, which only counts if another follows.
    pending_travel: f64,
}

impl LayerTotals {
    fn of(layer: &Layer, passes: usize) -> Self {
        let mut tally = Self::default();
        for _ in 0..passes {
            for line in &layer.scan_lines {
                tally.travel_to(line.start);
                for burn in &line.burns {
                    tally.draw(burn, distance(burn[0], burn[1]));
                }
                tally.travel_to(line.end);
            }
        }
        for (path, length) in layer.measured_outlines(drawn_length) {
            for _ in 0..passes {
                tally.draw(path.points(), length);
            }
        }
        tally
    }

    fn travel_to(&mut self, target: Point) {
        if let Some(pen) = &mut self.pen {
            self.pending_travel += distance(*pen, target);
            *pen = target;
        }
    }

    fn draw(&mut self, anchors: &[Point], length: f64) {
        self.travel_to(anchors[0]);
        self.travelled += std::mem::take(&mut self.pending_travel);
        self.strokes += 1;
        self.points += anchors.len();
        self.drawn += length;
        self.pen = anchors.last().copied();
    }
}
