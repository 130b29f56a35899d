//! Packs pebbles into a disc, and hatches each one in its own direction.
//!
//! Run it with `cargo run --release --example pebbles`.

use orbiform::kurbo::{Circle, Ellipse, Point, Shape};
use orbiform::{Drawing, Fill, Pen, PlotSettings, WriteOptions};

const CENTRE: Point = Point::new(100.0, 98.0);
const RADIUS: f64 = 84.0;

fn main() -> orbiform::Result<()> {
    let pebble = Ellipse::new(Point::ZERO, (1.4, 1.0), 0.0);
    let mut fill = Fill::new(&Circle::new(CENTRE, RADIUS));
    fill.add_motif(&pebble);
    fill.count = Some(260);
    fill.gap = Some(0.9);
    fill.turn = true;
    let placements = fill.place()?;

    let mut drawing = Drawing::new("200x210mm".parse()?);
    let shading = drawing.add_layer(Pen::new("rust", "#c8502d".parse()?, 0.3));
    for placement in &placements {
        let placed = placement.transform * pebble;
        // The lines open out toward the upper left, as if the light came from there.
        let to_light = placed.center().distance(Point::new(50.0, 45.0));
        let spacing = 1.7 - 1.2 * to_light / (2.0 * RADIUS);
        shading.stroke(&orbiform::hatch(&placed, spacing, placed.rotation())?)?;
    }

    let outlines = drawing.add_layer(Pen::new("ink", "#16244a".parse()?, 0.35));
    for placement in &placements {
        outlines.stroke(&(placement.transform * pebble).to_path(0.01))?;
    }
    outlines.text("260 pebbles", Point::new(16.0, 198.0), 4.0)?;

    drawing.optimize(&PlotSettings::default())?;
    for name in ["pebbles.svg", "pebbles.png"] {
        drawing.save(name, &WriteOptions::default())?;
    }
    Ok(())
}
