//! HPGL for pen plotters, in absolute whole coordinates.
//!
//! Each line holds one short command, so that it fits in the smallest plotter's buffer.

use std::io::{self, Write};

use kurbo::Affine;

use crate::atomic_file::WriteError;
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::geometry::Polyline;
use crate::monitor::Monitor;

/// Curves are flattened to half of the plotter's step, but never more coarsely than this many
/// millimetres.
const MAX_FLATNESS: f64 = 0.025;

/// `VS` takes no more centimetres a second than this. A plotter holds it to its own top speed.
const MAX_SPEED: f64 = 127.0;

/// With `pause`, a plotter that can do so waits for its operator before each pen but the first.
pub(super) fn write(
    drawing: &Drawing,
    device: &DeviceSettings,
    pause: bool,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let placement = device.place(drawing)?;
    let slots = device.pen_slots(drawing);
    let flatness = (device.unit() / 2.0).min(MAX_FLATNESS);
    let sets_speeds = drawing
        .layers
        .iter()
        .any(|layer| layer.pen.tool_settings.speed.is_some());

    if pause && !device.can_pause {
        monitor.warn(format!(
            "the {} has no `NR` command, so `--pause` cannot stop it; with `--per-pen`, you can \
             change pens between files",
            device.name
        ));
    }

    // Initialise the plotter, select the paper, and switch to absolute coordinates.
    writeln!(out, "IN;")?;
    if let Some(command) = placement.select_command {
        writeln!(out, "{command};")?;
    }
    writeln!(out, "PA;")?;

    for (index, (layer, slot)) in drawing.layers.iter().zip(slots).enumerate() {
        if layer.parsed_label().number != Some(slot) {
            let label = layer.label();
            monitor.warn(format!("in HPGL, layer `{label}` is drawn by pen {slot}"));
        }
        if !layer.fills.is_empty() {
            monitor.warn("a pen cannot fill, so HPGL has only the outlines of solid shapes");
        }
        writeln!(out, "PU;")?;
        let label_pauses = drawing.pauses_at(index);
        if device.can_pause && (label_pauses || pause && drawing.changes_pen_at(index)) {
            writeln!(out, "NR;")?;
        } else if label_pauses {
            monitor.warn(format!(
                "the {} has no `NR` command, so it does not pause before layer `{}`; with \
                 `--per-pen`, it stops after each pen",
                device.name,
                layer.label()
            ));
        }
        if index == 0 || drawing.changes_pen_at(index) {
            writeln!(out, "SP{slot};")?;
        }
        if sets_speeds {
            write_speed(layer.pen.tool_settings.speed, out)?;
        }
        for path in layer.outlines() {
            write_polyline(&path.flatten(flatness), placement.transform, out)?;
        }
    }

    // Lift the last pen and put it away.
    writeln!(out, "PU;\nSP0;")?;
    Ok(())
}

/// Sets the pen's speed, or without one restores the plotter's default.
fn write_speed(mm_per_second: Option<f64>, out: &mut impl Write) -> io::Result<()> {
    match mm_per_second {
        Some(speed) => {
            // HPGL reads four decimals.
            let cm_per_second = ((speed * 1e3).round() / 1e4).clamp(1e-4, MAX_SPEED);
            writeln!(out, "VS{cm_per_second};")
        }
        None => writeln!(out, "VS;"),
    }
}

fn write_polyline(line: &Polyline, to_units: Affine, out: &mut impl Write) -> io::Result<()> {
    let mut positions = Vec::with_capacity(line.0.len());
    for &point in &line.0 {
        let rounded = (to_units * point).round();
        positions.push((rounded.x as i64, rounded.y as i64));
    }
    positions.dedup();

    let (start_x, start_y) = positions[0];
    writeln!(out, "PU{start_x},{start_y};")?;
    // A dot lowers the pen where it stands.
    let is_dot = positions.len() == 1;
    let targets = if is_dot { &positions } else { &positions[1..] };
    for (x, y) in targets {
        writeln!(out, "PD{x},{y};")?;
    }
    Ok(())
}
