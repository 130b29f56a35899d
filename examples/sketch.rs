//! Draws paths of its own, optimises them, and writes them for a plotter.
//!
//! Run it with `cargo run --example sketch`.

use std::f64::consts::TAU;

use orbiform::kurbo::{Affine, Circle, Line, Point, Vec2};
use orbiform::{Colour, Device, Drawing, Pen, PlotSettings, WriteOptions};

/// The number of pins on the ring that the threads are strung from.
const PINS: u32 = 240;
const BORDER_CIRCLES: u32 = 72;

/// Strings a thread from pin n to pin 4n. Together they outline an epicycloid with three cusps.
fn draw_threads(drawing: &mut Drawing, centre: Point) -> orbiform::Result<()> {
    let pin = |number: u32| {
        let angle = TAU * f64::from(number) / f64::from(PINS);
        centre + 70.0 * Vec2::from_angle(angle)
    };
    let layer = drawing.add_layer(Pen::new("navy", Colour::rgb(27, 42, 96), 0.2));
    for from in 0..PINS {
        let to = 4 * from;
        // A thread from a pin to itself would be a dot.
        if to % PINS != from {
            layer.stroke(&Line::new(pin(from), pin(to)))?;
        }
    }
    Ok(())
}

/// Draws a ring of overlapping circles around the threads.
fn draw_border(drawing: &mut Drawing, centre: Point) -> orbiform::Result<()> {
    let layer = drawing.add_layer(Pen::new("coral", "#e8505b".parse()?, 0.3));
    let circle = Circle::new(centre + (81.0, 0.0), 9.0);
    for number in 0..BORDER_CIRCLES {
        let angle = TAU * f64::from(number) / f64::from(BORDER_CIRCLES);
        layer.stroke(&(Affine::rotate_about(angle, centre) * circle))?;
    }
    Ok(())
}

fn main() -> orbiform::Result<()> {
    // All lengths are in millimetres, from the page's upper left corner.
    let mut drawing = Drawing::new("a4".parse()?);
    let centre = Point::new(drawing.page().width() / 2.0, drawing.page().height() / 2.0);
    draw_threads(&mut drawing, centre)?;
    draw_border(&mut drawing, centre)?;

    let plotter = Device::open("hp7475a")?;
    let before = drawing.stats(&plotter).travel_mm;
    drawing.optimize(&PlotSettings::default())?;
    let after = drawing.stats(&plotter).travel_mm;
    println!("pen travel: {before:.0} mm before, {after:.0} mm after");

    let mut options = WriteOptions::default();
    options.device = Some(plotter);
    for name in ["sketch.svg", "sketch.hpgl", "sketch.png"] {
        drawing.save(name, &options)?;
    }
    Ok(())
}
