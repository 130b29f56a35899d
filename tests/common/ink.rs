//! Tells how near points lie to a drawing's ink, by the plain method of a grid of sample points.

use std::collections::HashMap;

use orbiform::kurbo::{Line, Point};

use super::Folder;
use super::pen_plots::{Stroke, read_svg};
use super::toolpaths::points_along;

/// Returns the strokes of all layers of an SVG.
pub fn strokes_in(folder: &Folder, name: &str) -> Vec<Stroke> {
    read_svg(&folder.read(name)).concat()
}

/// Returns points along some strokes, at most `spacing` apart.
pub fn points_on(strokes: &[Stroke], spacing: f64) -> Vec<Point> {
    let mut points = Vec::new();
    for ends in strokes.iter().flat_map(|stroke| stroke.windows(2)) {
        points.extend(points_along(Line::new(ends[0], ends[1]), spacing));
    }
    points
}

/// Returns the share of `points` that have one of `others` within `reach`.
pub fn share_near(points: &[Point], others: &[Point], reach: f64) -> f64 {
    let square_of = |it: Point| ((it.x / reach).floor() as i32, (it.y / reach).floor() as i32);
    let mut squares: HashMap<_, Vec<Point>> = HashMap::new();
    for &other in others {
        squares.entry(square_of(other)).or_default().push(other);
    }
    let is_near = |point: Point| {
        let (x, y) = square_of(point);
        let around = (0..9).filter_map(|it| squares.get(&(x - 1 + it % 3, y - 1 + it / 3)));
        around.flatten().any(|other| other.distance(point) <= reach)
    };
    points.iter().filter(|&&point| is_near(point)).count() as f64 / points.len() as f64
}
