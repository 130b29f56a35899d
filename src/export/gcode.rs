//! G-code for GRBL plotters and lasers, in absolute millimetres with Y up.

use std::io::{self, Write};

use kurbo::{Affine, Point};

use crate::atomic_file::WriteError;
use crate::device::{DeviceSettings, GcodeEvent};
use crate::drawing::{Drawing, Layer};
use crate::geometry::{Path, PolygonSet, hatch_parallel};
use crate::monitor::Monitor;
use crate::text::plain_ascii;

/// A polyline stays within this many millimetres of its curve.
const FLATNESS: f64 = 0.01;
/// The lines of an engraving are this many millimetres apart.
const SCAN_LINE_SPACING: f64 = 0.12;
/// A laser uses this much of its power for a pen that gives none.
const DEFAULT_POWER_PERCENT: f64 = 20.0;
/// A pen's label is cut to this length, so that its comment fits in a line that GRBL reads.
const MAX_LABEL_LENGTH: usize = 60;

pub(super) fn write(
    drawing: &Drawing,
    device: &DeviceSettings,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let to_machine = device.place(drawing)?.transform.then_scale(device.unit());
    // Select millimetres and absolute coordinates.
    writeln!(out, "G21 G90")?;
    for (index, layer) in drawing.layers.iter().enumerate() {
        let commands = LayerCommands::new(device, layer);
        if index == 0 {
            write_lines(&commands.start, out)?;
            write_lines(&commands.up, out)?;
        }
        let label = plain_ascii(&layer.label(), MAX_LABEL_LENGTH);
        writeln!(out, "(pen {label})")?;
        if index > 0 {
            write_lines(&commands.change, out)?;
        }

        // A laser engraves a fill line by line, whereas a pen can only outline it.
        if device.laser {
            for path in scan_lines(layer).iter().chain(&layer.paths) {
                write_path(path, to_machine, &commands, out)?;
            }
        } else {
            if !layer.fills.is_empty() {
                monitor.warn("a pen cannot fill, so G-code has only the outlines of solid shapes");
            }
            for path in layer.outlines() {
                write_path(path, to_machine, &commands, out)?;
            }
        }

        if index + 1 == drawing.layers.len() {
            writeln!(out, "G0 X0 Y0")?;
            write_lines(&commands.end, out)?;
        }
    }
    Ok(())
}

/// A device's templates, with one layer's numbers in place of their placeholders.
struct LayerCommands {
    start: String,
    down: String,
    up: String,
    change: String,
    end: String,
    /// This is the drawing speed in mm/min, as a whole number.
    feed: String,
    passes: u32,
}

impl LayerCommands {
    fn new(device: &DeviceSettings, layer: &Layer) -> Self {
        let tool_settings = layer.pen.tool_settings;
        let power_fraction = tool_settings.power.unwrap_or(DEFAULT_POWER_PERCENT) / 100.0;
        let power = format!("{:.0}", power_fraction * device.gcode.max_power());
        let mm_per_second = tool_settings.speed.unwrap_or(device.motion.draw_speed);
        let feed = format!("{:.0}", (60.0 * mm_per_second).max(1.0));
        let expand = |event| {
            let template = device.gcode.template(event, device.laser);
            template
                .replace("{power}", &power)
                .replace("{feed}", &feed)
                .replace("{pen}", &layer.number.to_string())
        };
        Self {
            start: expand(GcodeEvent::Start),
            down: expand(GcodeEvent::Down),
            up: expand(GcodeEvent::Up),
            change: expand(GcodeEvent::Change),
            end: expand(GcodeEvent::End),
            feed,
            passes: tool_settings.passes.unwrap_or(1),
        }
    }
}

/// Writes the lines of a template, trimmed and without the blank ones.
fn write_lines(text: &str, out: &mut impl Write) -> io::Result<()> {
    for line in text.lines().map(str::trim) {
        if !line.is_empty() {
            writeln!(out, "{line}")?;
        }
    }
    Ok(())
}

/// Returns the horizontal lines that engrave a layer's fills.
fn scan_lines(layer: &Layer) -> Vec<Path> {
    let mut lines = Vec::new();
    for shape in &layer.fills {
        let region = PolygonSet::of(shape, FLATNESS);
        lines.extend(hatch_parallel(&region, 0.0, SCAN_LINE_SPACING, 0.0));
    }
    lines
}

/// Writes all the passes of a path together, so that a hole is cut through before the outline
/// around it is begun.
fn write_path(
    path: &Path,
    to_machine: Affine,
    commands: &LayerCommands,
    out: &mut impl Write,
) -> io::Result<()> {
    let mut points = path.flatten(FLATNESS).0;
    for point in &mut points {
        *point = round_to_micron(to_machine * *point);
    }
    // A dot is a move to where the tool already is.
    let is_dot = points.len() == 1;
    let targets = if is_dot { &points } else { &points[1..] };
    for _ in 0..commands.passes {
        writeln!(out, "G0 X{} Y{}", points[0].x, points[0].y)?;
        write_lines(&commands.down, out)?;
        // The template may have set a feed of its own, so the first move sets it again.
        let first = targets[0];
        writeln!(out, "G1 X{} Y{} F{}", first.x, first.y, commands.feed)?;
        for target in &targets[1..] {
            writeln!(out, "G1 X{} Y{}", target.x, target.y)?;
        }
        write_lines(&commands.up, out)?;
    }
    Ok(())
}

fn round_to_micron(point: Point) -> Point {
    // Adding 0 turns -0 into 0, which prints without a sign.
    let round = |millimetres: f64| (millimetres * 1e3).round() / 1e3 + 0.0;
    Point::new(round(point.x), round(point.y))
}
