//! HPGL: absolute whole numbers, one short command to a line, so that the smallest buffer takes it.

use std::io::{self, Write};

use kurbo::Affine;

use crate::atomic_file::WriteError;
use crate::device::DeviceSettings;
use crate::drawing::Drawing;
use crate::geometry::Polyline;
use crate::monitor::Monitor;

pub(super) fn write(
    drawing: &Drawing,
    device: &DeviceSettings,
    pause: bool,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let placement = device.place(drawing)?;
    writeln!(out, "IN;")?;
    if let Some(select) = placement.select {
        writeln!(out, "{select};")?;
    }
    writeln!(out, "PA;")?;
    let has_speeds = drawing
        .layers
        .iter()
        .any(|layer| layer.pen.tooling.speed.is_some());
    for (i, (layer, slot)) in drawing.layers.iter().zip(device.slots(drawing)).enumerate() {
        if slot != layer.number {
            monitor.warn(format!(
                "in HPGL, layer `{}` is drawn by pen {slot}",
                layer.label()
            ));
        }
        if !layer.fills.is_empty() {
            monitor.warn("a pen cannot fill, so HPGL has only the outlines of solid shapes");
        }
        writeln!(
            out,
            "PU;\n{}SP{slot};",
            if pause && i > 0 { "NR;\n" } else { "" }
        )?;
        if has_speeds {
            // In cm/s. Without a number it is the plotter's own again.
            writeln!(
                out,
                "VS{};",
                layer
                    .pen
                    .tooling
                    .speed
                    .map_or(String::new(), |speed| (speed / 10.0)
                        .round()
                        .max(1.0)
                        .to_string())
            )?;
        }
        for path in layer.outlines() {
            stroke(
                &path.flatten(device.unit().min(0.05) / 2.0),
                placement.transform,
                out,
            )?;
        }
    }
    Ok(writeln!(out, "PU;\nSP0;")?)
}

fn stroke(line: &Polyline, to_units: Affine, out: &mut impl Write) -> io::Result<()> {
    let mut steps: Vec<_> = line
        .0
        .iter()
        .map(|&p| (to_units * p).round())
        .map(|p| (p.x as i64, p.y as i64))
        .collect();
    steps.dedup();
    writeln!(out, "PU{},{};", steps[0].0, steps[0].1)?;
    // A dot lowers the pen where it stands.
    steps[usize::from(steps.len() > 1)..]
        .iter()
        .try_for_each(|(x, y)| writeln!(out, "PD{x},{y};"))
}
