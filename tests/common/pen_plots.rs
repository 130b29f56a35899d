//! Reads a pen plotter's SVG, HPGL and G-code, and times what they draw.

use std::f64::consts::TAU;

use orbiform::kurbo::{self, BezPath, PathEl, Point};

use super::toolpaths::{arc_points, gcode_words};

/// The points that the pen passes between going down and coming up, in millimetres.
pub type Stroke = Vec<Point>;

/// Returns the strokes of each top-level group.
pub fn read_svg(text: &str) -> Vec<Vec<Stroke>> {
    let document = roxmltree::Document::parse(text).unwrap();
    let children = document.root_element().children();
    let mut layers = Vec::new();
    for group in children.filter(|node| node.has_tag_name("g")) {
        let mut strokes: Vec<Stroke> = Vec::new();
        for data in group.descendants().filter_map(|node| node.attribute("d")) {
            kurbo::flatten(BezPath::from_svg(data).unwrap(), 0.001, |element| {
                if let PathEl::MoveTo(start) = element {
                    strokes.push(vec![start]);
                } else {
                    let stroke = strokes.last_mut().unwrap();
                    stroke.push(element.end_point().unwrap_or(stroke[0]));
                }
            });
        }
        layers.push(strokes);
    }
    layers
}

/// Gathers a machine's moves into strokes.
#[derive(Default)]
struct Pen {
    layers: Vec<Vec<Stroke>>,
    position: Point,
    is_down: bool,
}

impl Pen {
    fn set_down(&mut self, is_down: bool) {
        if is_down && !self.is_down {
            self.layers.last_mut().unwrap().push(vec![self.position]);
        }
        self.is_down = is_down;
    }

    fn move_to(&mut self, target: Point) {
        if self.is_down {
            let layer = self.layers.last_mut().unwrap();
            layer.last_mut().unwrap().push(target);
        }
        self.position = target;
    }
}

/// Returns the strokes of each pen in turn, for a plotter with 40 units to the millimetre.
pub fn read_hpgl(text: &str) -> Vec<Vec<Stroke>> {
    let mut pen = Pen::default();
    for command in text.split_terminator(';').map(str::trim) {
        match command.split_at_checked(2) {
            Some(("SP", slot)) if slot != "0" => pen.layers.push(Vec::new()),
            Some((name @ ("PU" | "PD"), numbers)) => {
                pen.set_down(name == "PD");
                let units = numbers.split_terminator(',');
                let values: Vec<f64> = units.map(|unit| unit.parse().unwrap()).collect();
                for pair in values.chunks(2) {
                    pen.move_to(Point::new(pair[0] / 40.0, pair[1] / 40.0));
                }
            }
            _ => {}
        }
    }
    pen.layers
}

/// Returns the strokes between pauses, for a machine whose pen is down at `Z0`.
pub fn read_gcode(text: &str) -> Vec<Vec<Stroke>> {
    let mut pen = Pen::default();
    pen.layers.push(Vec::new());
    let mut motion = 0;
    for line in text.lines() {
        let from = pen.position;
        let mut target = from;
        let mut centre = from;
        for (letter, value) in gcode_words(line) {
            match (letter, value as u32) {
                ('G', number @ 0..=3) => motion = number,
                ('M', 0) => pen.layers.push(Vec::new()),
                ('X', _) => target.x = value,
                ('Y', _) => target.y = value,
                ('I', _) => centre.x += value,
                ('J', _) => centre.y += value,
                ('Z', _) => pen.set_down(value <= 0.0),
                _ => {}
            }
        }
        if centre != from {
            let direction = if motion == 3 { 1.0 } else { -1.0 };
            let turn = (target - centre).atan2() - (from - centre).atan2();
            // An arc that ends where it starts is a whole circle.
            let sweep = TAU - (-direction * turn).rem_euclid(TAU);
            for point in arc_points(from, target, centre, direction * sweep) {
                pen.move_to(point);
            }
        } else if target != from {
            pen.move_to(target);
        }
    }
    pen.layers
}

pub fn stroke_length(stroke: &[Point]) -> f64 {
    stroke
        .windows(2)
        .map(|ends| ends[0].distance(ends[1]))
        .sum()
}

/// A machine's limits, in millimetres and seconds.
pub struct Motion {
    pub speed: f64,
    pub acceleration: f64,
    /// This is GRBL's junction deviation.
    pub cornering: f64,
}

impl Motion {
    /// Times a polyline from rest to rest, by summing over short steps along it. Each step is taken
    /// at the highest speed that the limits allow, there and on both sides.
    pub fn seconds(&self, points: &[Point]) -> f64 {
        let mut points = points.to_vec();
        points.dedup();
        let mut steps = Vec::new();
        let mut speeds = vec![0.0];
        for (index, ends) in points.windows(2).enumerate() {
            let line = ends[1] - ends[0];
            let count = (line.length() / 0.05).ceil().max(4.0);
            for _ in 0..count as usize {
                steps.push(line.length() / count);
                speeds.push(self.speed);
            }
            let mut at_corner = 0.0;
            if let Some(&next) = points.get(index + 2) {
                let turn = (next - ends[1]).atan2() - line.atan2();
                let cosine = (turn / 2.0).cos().abs();
                let radius = self.cornering * cosine / (1.0 - cosine);
                at_corner = self.speed.min((self.acceleration * radius).sqrt());
            }
            speeds[steps.len()] = at_corner;
        }
        let after = |speed: f64, step: f64| (speed * speed + 2.0 * self.acceleration * step).sqrt();
        for (index, &step) in steps.iter().enumerate() {
            speeds[index + 1] = after(speeds[index], step).min(speeds[index + 1]);
        }
        let mut seconds = 0.0;
        for (index, &step) in steps.iter().enumerate().rev() {
            speeds[index] = after(speeds[index + 1], step).min(speeds[index]);
            seconds += 2.0 * step / (speeds[index] + speeds[index + 1]);
        }
        seconds
    }
}
