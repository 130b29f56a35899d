//! Walks the orbit of a closure, and repeats its strands between the mirrors of a kaleidoscope.
//!
//! Run it with `cargo run --release --example kaleidoscope`.

use std::f64::consts::TAU;
use std::ops::ControlFlow;

use orbiform::kurbo::{Affine, Point, Rect, Shape};
use orbiform::{Drawing, Pen, PlotSettings, Symmetry, WriteOptions};

/// Turns by a fifth of a circle and a little more, with a ripple that makes petals.
fn step(point: Point) -> Point {
    let angle = point.to_vec2().atan2();
    let growth = 0.9992 + 0.008 * (5.0 * angle).sin();
    Affine::rotate(TAU / 5.0 + 0.008).then_scale(growth) * point
}

fn main() -> orbiform::Result<()> {
    let points = orbiform::orbit(Point::new(42.0, 0.0), 3500, step)?;
    let strands = orbiform::strands(&points, None)?;

    let area = Rect::new(10.0, 10.0, 190.0, 190.0);
    let symmetry = Symmetry::new("p6m", 120.0, area)?;
    let middle = symmetry.region().bounding_box().center();
    let pattern = symmetry.repeat(&(Affine::translate(middle.to_vec2()) * strands))?;

    let mut drawing = Drawing::new("200x200mm".parse()?);
    let layer = drawing.add_layer(Pen::new("plum", "#5a1f5e".parse()?, 0.25));
    layer.stroke(&pattern)?;
    layer.stroke(&area)?;
    drawing.optimize_watched(&PlotSettings::default(), |progress| {
        eprint!("\r{:24}{:3.0}%", progress.stage, 100.0 * progress.fraction);
        ControlFlow::Continue(())
    })?;
    eprintln!();

    for name in ["kaleidoscope.svg", "kaleidoscope.png"] {
        drawing.save(name, &WriteOptions::default())?;
    }
    Ok(())
}
