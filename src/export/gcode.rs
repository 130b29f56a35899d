//! G-code for GRBL and Marlin machines, in absolute millimetres with Y up.

use std::io::{self, Write};

use kurbo::Point;

use super::gcode_moves::{MachineSpace, round_to_micron};
use crate::atomic_file::WriteError;
use crate::device::{DeviceSettings, GcodeDialect, GcodeEvent};
use crate::drawing::{Drawing, Label, Layer, ScanLine};
use crate::geometry::{Move, Path, fit_arcs};
use crate::monitor::Monitor;
use crate::text::plain_ascii;

/// A polyline stays within this many millimetres of its curve.
const FLATNESS: f64 = 0.01;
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
    let space = MachineSpace::new(drawing, device)?;
    let dialect = device.gcode.dialect;
    // Select millimetres and absolute coordinates.
    match dialect {
        GcodeDialect::Grbl => writeln!(out, "G21 G90")?,
        GcodeDialect::Marlin => writeln!(out, "G21\nG90")?,
    }
    for (index, layer) in drawing.layers.iter().enumerate() {
        let commands = LayerCommands::new(device, layer, drawing.machine_pen(layer));
        if index == 0 {
            write_lines(&commands.start, out)?;
            write_lines(&commands.up, out)?;
        }
        let label = plain_ascii(&layer.label(), MAX_LABEL_LENGTH);
        match dialect {
            GcodeDialect::Grbl => writeln!(out, "(pen {label})")?,
            GcodeDialect::Marlin => writeln!(out, "; pen {label}")?,
        }
        if drawing.stops_at(index) {
            if let Some(park) = device.gcode.park(device.laser) {
                commands.write_travel(round_to_micron(park), out)?;
            }
            write_lines(&commands.change, out)?;
        }
        if drawing.pauses_at(index) && commands.change.trim().is_empty() {
            monitor.warn(format!(
                "the device has no `gcode.change`, so it does not pause before layer `{}`",
                layer.label()
            ));
        }
        write_delays(&drawing.labels_at(index), dialect, out)?;

        for _ in 0..commands.passes {
            for line in &layer.scan_lines {
                write_scan_line(line, &space, &commands, out)?;
            }
        }
        if !layer.fills.is_empty() {
            monitor.warn("a pen cannot fill, so G-code has only the outlines of solid shapes");
        }
        for path in layer.outlines() {
            write_path(path, commands.passes, &space, &commands, out)?;
        }

        if index + 1 == drawing.layers.len() {
            commands.write_travel(Point::ZERO, out)?;
            write_delays(&drawing.labels_at(index + 1), dialect, out)?;
            write_lines(&commands.end, out)?;
        }
    }
    Ok(())
}

/// Waits as long as the labels' `+D` codes ask. GRBL counts in seconds, and Marlin in milliseconds.
fn write_delays(labels: &[Label], dialect: GcodeDialect, out: &mut impl Write) -> io::Result<()> {
    for seconds in labels.iter().map(Label::delay_seconds) {
        if seconds > 0.0 {
            match dialect {
                GcodeDialect::Grbl => writeln!(out, "G4 P{seconds}")?,
                GcodeDialect::Marlin => writeln!(out, "G4 P{:.0}", seconds * 1e3)?,
            }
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
    /// Marlin needs this on each `G0`, which would otherwise run at the last feed.
    travel_feed: Option<String>,
    has_arcs: bool,
    passes: usize,
    /// This is `None` if the beam can only be switched by `down` and `up`.
    in_motion: Option<PowerSwitch>,
}

/// What it takes to switch the beam by the `S` of each move.
struct PowerSwitch {
    /// This is `down` at a power of 0, which enables the laser and leaves the beam off.
    enable: String,
    power: String,
}

impl LayerCommands {
    fn new(device: &DeviceSettings, layer: &Layer, pen: usize) -> Self {
        let tool_settings = layer.pen.tool_settings;
        let power_fraction = tool_settings.power.unwrap_or(DEFAULT_POWER_PERCENT) / 100.0;
        let power = format!("{:.0}", power_fraction * device.gcode.max_power());
        let mm_per_second = tool_settings.speed.unwrap_or(device.motion.draw_speed);
        let feed = feed_for(mm_per_second);
        let is_marlin = device.gcode.dialect == GcodeDialect::Marlin;
        let expand_at = |event, power: &str| {
            let template = device.gcode.template(event, device.laser);
            template
                .replace("{power}", power)
                .replace("{feed}", &feed)
                .replace("{pen}", &pen.to_string())
        };
        let in_motion = device.gcode.can_switch_in_motion().then(|| PowerSwitch {
            enable: expand_at(GcodeEvent::Down, "0"),
            power: power.clone(),
        });
        let expand = |event| expand_at(event, &power);
        Self {
            start: expand(GcodeEvent::Start),
            down: expand(GcodeEvent::Down),
            up: expand(GcodeEvent::Up),
            change: expand(GcodeEvent::Change),
            end: expand(GcodeEvent::End),
            feed,
            travel_feed: is_marlin.then(|| feed_for(device.motion.travel_speed)),
            has_arcs: device.takes_arcs(),
            passes: layer.passes(),
            in_motion,
        }
    }

    fn write_travel(&self, to: Point, out: &mut impl Write) -> io::Result<()> {
        write!(out, "G0 X{} Y{}", to.x, to.y)?;
        if let Some(feed) = &self.travel_feed {
            write!(out, " F{feed}")?;
        }
        writeln!(out)
    }
}

fn feed_for(mm_per_second: f64) -> String {
    format!("{:.0}", (60.0 * mm_per_second).max(1.0))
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

/// Writes a scan line as one run at the drawing speed. `M3`, `M4` and `M5` make GRBL finish all its
/// moves first, so they are only written at the ends, where the head is at rest anyway.
fn write_scan_line(
    line: &ScanLine,
    space: &MachineSpace,
    commands: &LayerCommands,
    out: &mut impl Write,
) -> io::Result<()> {
    let Some(switch) = &commands.in_motion else {
        for burn in &line.burns {
            write_path(&Path::through(burn.to_vec()), 1, space, commands, out)?;
        }
        return Ok(());
    };
    let mut head = space.position(line.start);
    commands.write_travel(head, out)?;
    write_lines(&switch.enable, out)?;
    let mut feed = format!(" F{}", commands.feed);
    let mut move_to = |target: Point, power: &str| {
        let x = space.position(target).x;
        if x == head.x {
            return Ok(());
        }
        head.x = x;
        // Only the first move needs the feed.
        writeln!(
            out,
            "G1 X{x} Y{} S{power}{}",
            head.y,
            std::mem::take(&mut feed)
        )
    };
    for &[from, to] in &line.burns {
        move_to(from, "0")?;
        move_to(to, &switch.power)?;
    }
    move_to(line.end, "0")?;
    write_lines(&commands.up, out)
}

/// Writes all the passes of a path together, so that a hole is cut through before the outline
/// around it is begun.
fn write_path(
    path: &Path,
    passes: usize,
    space: &MachineSpace,
    commands: &LayerCommands,
    out: &mut impl Write,
) -> io::Result<()> {
    let line_to = |to| Move { to, arc: None };
    let moves = if path.is_dot() {
        // A pen's dot is a move to where the tool already is.
        vec![line_to(path.start())]
    } else if commands.has_arcs {
        fit_arcs(path)
    } else {
        let points = path.flatten(FLATNESS).0;
        points.into_iter().skip(1).map(line_to).collect()
    };
    let moves = space.moves(path.start(), &moves);
    for _ in 0..passes {
        let mut head = space.position(path.start());
        commands.write_travel(head, out)?;
        write_lines(&commands.down, out)?;
        for (index, &step) in moves.iter().enumerate() {
            write_move(head, step, out)?;
            head = step.to;
            // The template may have set a feed of its own, so the first move sets it again.
            if index == 0 {
                write!(out, " F{}", commands.feed)?;
            }
            writeln!(out)?;
        }
        write_lines(&commands.up, out)?;
    }
    Ok(())
}

/// Writes a move without ending its line.
///
/// Rounding shifts an arc's ends and centre by at most 0.0007 mm each. So its two radii differ by
/// less than 0.003 mm, where GRBL allows 0.005 mm.
fn write_move(head: Point, step: Move, out: &mut impl Write) -> io::Result<()> {
    let to = step.to;
    let Some(arc) = step.arc else {
        return write!(out, "G1 X{} Y{}", to.x, to.y);
    };
    let code = if arc.is_positive { 3 } else { 2 };
    let offset = round_to_micron((arc.centre - head).to_point());
    write!(
        out,
        "G{code} X{} Y{} I{} J{}",
        to.x, to.y, offset.x, offset.y
    )
}
