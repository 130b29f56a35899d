//! Finds where a box is largest inside the fundamental region, so that no copy cuts it.
//!
//! The region is convex, so each side bounds the box's centre and scale by one linear inequality.
//! The best solution lies where three of those meet, and a region has so few sides that all threes
//! are tried. Where several are best, as in a rectangle, their mean centres the box.

use kurbo::{Point, Rect, Size, Vec2};

use super::curved::POINTS_PER_SIDE;
use super::tiling::Tiling;

/// Lengths that differ by less than this share of the region's size count as equal.
const ROUNDING: f64 = 1e-9;

/// One side of the region: `outward · centre + reach × scale ≤ distance`.
#[derive(Clone, Copy)]
struct RegionSide {
    outward: Vec2,
    reach: f64,
    distance: f64,
}

#[derive(Clone, Copy)]
struct LargestFit {
    centre: Vec2,
    scale: f64,
}

impl Tiling {
    /// Returns the largest box with the proportions of `size` that lies in the fundamental region.
    pub fn room_for(&self, size: Size) -> Rect {
        // A curved side is taken as a few straight ones.
        let step = if self.curved.is_some() {
            POINTS_PER_SIDE / 4
        } else {
            1
        };
        let corners: Vec<Point> = self.region.iter().copied().step_by(step).collect();
        largest_box(&corners, size).unwrap_or(self.region_bounds())
    }
}

fn largest_box(corners: &[Point], size: Size) -> Option<Rect> {
    let unit = size / size.max_side();
    let sum: Vec2 = corners.iter().map(|corner| corner.to_vec2()).sum();
    let middle = (sum / corners.len() as f64).to_point();
    let mut sides = Vec::new();
    for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let normal = (to - from).turn_90() / (to - from).hypot2().sqrt();
        let distance = (from - middle).dot(normal);
        sides.push(RegionSide {
            outward: normal * distance.signum(),
            reach: (unit.width * normal.x.abs() + unit.height * normal.y.abs()) / 2.0,
            distance: distance.abs(),
        });
    }
    let slack = ROUNDING * sides.iter().map(|side| side.distance).sum::<f64>();
    let is_inside = |it: &LargestFit| {
        let reached = |side: &RegionSide| side.outward.dot(it.centre) + side.reach * it.scale;
        sides
            .iter()
            .all(|side| reached(side) <= side.distance + slack)
    };

    let mut solutions = Vec::new();
    for (i, &a) in sides.iter().enumerate() {
        for (j, &b) in sides[..i].iter().enumerate() {
            let meetings = sides[..j].iter().filter_map(|&c| touching([a, b, c]));
            solutions.extend(meetings.filter(is_inside));
        }
    }
    let scale = solutions.iter().map(|it| it.scale).reduce(f64::max)?;
    solutions.retain(|it| it.scale >= scale - slack);
    let centres: Vec2 = solutions.iter().map(|it| it.centre).sum();
    let centre = middle + centres / solutions.len() as f64;
    Some(Rect::from_center_size(centre, unit * scale))
}

/// Solves for the box that touches three sides, by Cramer's rule.
fn touching(sides: [RegionSide; 3]) -> Option<LargestFit> {
    let determinant = |a: [f64; 3], b: [f64; 3], c: [f64; 3]| {
        a[0] * (b[1] * c[2] - b[2] * c[1]) - a[1] * (b[0] * c[2] - b[2] * c[0])
            + a[2] * (b[0] * c[1] - b[1] * c[0])
    };
    let x = sides.map(|side| side.outward.x);
    let y = sides.map(|side| side.outward.y);
    let reach = sides.map(|side| side.reach);
    let distance = sides.map(|side| side.distance);
    let whole = determinant(x, y, reach);
    (whole.abs() > ROUNDING).then(|| LargestFit {
        centre: Vec2::new(
            determinant(distance, y, reach),
            determinant(x, distance, reach),
        ) / whole,
        scale: determinant(x, y, distance) / whole,
    })
}
