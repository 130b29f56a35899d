//! G-code for GRBL: millimetres, absolute, with Y up.

use std::io::Write;

use kurbo::Point;

use crate::atomic_file::WriteError;
use crate::device::DeviceSettings;
use crate::drawing::{Drawing, Layer};
use crate::geometry::{Path, Region, parallel};
use crate::monitor::Monitor;
use crate::text::plain_ascii;

const FLATNESS: f64 = 0.01;
/// Between the lines of an engraving, in mm.
const SCAN: f64 = 0.12;
/// The percentage of a laser's power for a pen that gives none.
const USUAL_POWER: f64 = 20.0;

/// A laser engraves a fill line by line, where a pen can only outline it.
fn scan_lines(layer: &Layer) -> Vec<Path> {
    layer
        .fills
        .iter()
        .flat_map(|shape| parallel(&Region::of(shape, FLATNESS), 0.0, SCAN, 0.0))
        .collect()
}

pub(super) fn write(
    drawing: &Drawing,
    device: &DeviceSettings,
    out: &mut impl Write,
    monitor: &Monitor<'_>,
) -> Result<(), WriteError> {
    let to_machine = device.place(drawing)?.transform.then_scale(device.unit());
    let [start, down, up, change, end] = device.gcode.texts(device.laser);
    let put = |out: &mut dyn Write, text: &str| {
        text.lines()
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .try_for_each(|it| writeln!(out, "{it}"))
    };
    let filled = |template: &str, layer: &Layer| {
        let tooling = layer.pen.tooling;
        let power = tooling.power.unwrap_or(USUAL_POWER) / 100.0 * device.gcode.max_power();
        let feed = (60.0 * tooling.speed.unwrap_or(device.motion.draw_speed)).max(1.0);
        template
            .replace("{power}", &format!("{power:.0}"))
            .replace("{feed}", &format!("{feed:.0}"))
            .replace("{pen}", &layer.number.to_string())
    };
    writeln!(out, "G21 G90")?;
    for (i, layer) in drawing.layers.iter().enumerate() {
        let [start, down, up, change, feed] =
            [start, down, up, change, " F{feed}"].map(|template| filled(template, layer));
        if i == 0 {
            put(out, &format!("{start}\n{up}"))?;
        }
        writeln!(out, "(pen {})", plain_ascii(&layer.label(), 60))?;
        if i > 0 {
            put(out, &change)?;
        }
        if !layer.fills.is_empty() && !device.laser {
            monitor.warn("a pen cannot fill, so G-code has only the outlines of solid shapes");
        }
        let scan = if device.laser {
            scan_lines(layer)
        } else {
            Vec::new()
        };
        let paths: Vec<&Path> = if device.laser {
            scan.iter().chain(&layer.paths).collect()
        } else {
            layer.outlines().collect()
        };
        // Each path has all of its passes at once, so that a hole is through before its outline is begun.
        for path in paths.into_iter().flat_map(|path| {
            std::iter::repeat_n(path, layer.pen.tooling.passes.unwrap_or(1) as usize)
        }) {
            let to_micron =
                |p: Point| Point::new((p.x * 1e3).round() / 1e3, (p.y * 1e3).round() / 1e3);
            let points: Vec<_> = path
                .flatten(FLATNESS)
                .0
                .into_iter()
                .map(|p| to_micron(to_machine * p))
                .collect();
            writeln!(out, "G0 X{} Y{}", points[0].x + 0.0, points[0].y + 0.0)?;
            put(out, &down)?;
            for (i, p) in points[usize::from(points.len() > 1)..].iter().enumerate() {
                writeln!(
                    out,
                    "G1 X{} Y{}{}",
                    p.x + 0.0,
                    p.y + 0.0,
                    if i == 0 { &feed } else { "" }
                )?;
            }
            put(out, &up)?;
        }
        if i + 1 == drawing.layers.len() {
            put(out, &format!("G0 X0 Y0\n{}", filled(end, layer)))?;
        }
    }
    Ok(())
}
