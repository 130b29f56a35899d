//! Contours the ripples of three drops in a round pond, behind some lily pads.
//!
//! Run it with `cargo run --release --example pond`.

use orbiform::kurbo::{Circle, Point, Shape};
use orbiform::{Drawing, Pen, PlotSettings, WriteOptions};

const POND: Circle = Circle {
    center: Point::new(100.0, 100.0),
    radius: 88.0,
};
const DROPS: [(f64, f64); 3] = [(70.0, 72.0), (138.0, 96.0), (88.0, 142.0)];
/// Each pad has a centre, a radius, and the direction of its notch.
const PADS: [((f64, f64), f64, f64); 3] = [
    ((132.0, 50.0), 19.0, 2.2),
    ((146.0, 138.0), 14.0, 4.0),
    ((44.0, 116.0), 16.0, 0.3),
];

fn height_of_water(point: Point) -> f64 {
    let ripple = |drop: (f64, f64)| {
        let distance = point.distance(drop.into());
        (distance / 3.2).cos() * (-distance / 60.0).exp()
    };
    DROPS.into_iter().map(ripple).sum()
}

fn main() -> orbiform::Result<()> {
    let levels: Vec<f64> = (-6..=6).map(|level| 0.25 * f64::from(level)).collect();
    let contours = orbiform::contours(POND.bounding_box(), &levels, 0.3, height_of_water)?;

    let mut drawing = Drawing::new("200x200mm".parse()?);
    let water = drawing.add_layer(Pen::new("blue", "#1d62a8".parse()?, 0.25));
    water.stroke(&POND)?;
    for contour in contours {
        let mut lines = orbiform::clip(&contour, &POND)?;
        for (centre, radius, _) in PADS {
            lines = orbiform::occlude(&lines, &Circle::new(centre, radius + 1.0))?;
        }
        water.stroke(&lines)?;
    }

    let pads = drawing.add_layer(Pen::new("green", "#1f7a4d".parse()?, 0.4));
    for (centre, radius, notch) in PADS {
        let pad = Circle::new(centre, radius).segment(0.0, notch, 5.8);
        pads.stroke(&pad)?;
        pads.stroke(&orbiform::hatch(&pad, 0.9, notch)?)?;
    }

    drawing.optimize(&PlotSettings::default())?;
    for name in ["pond.svg", "pond.png"] {
        drawing.save(name, &WriteOptions::default())?;
    }
    Ok(())
}
