//! Cheap measures of how good a drawing looks, and of how much two drawings differ.
//!
//! The length of the lines is summed into a fine and a coarse grid. The fine grid finds blots. The
//! coarse one gives the coverage, the symmetry and the direction of the lines, and the two together
//! give the box-counting dimension. The weights and thresholds are set by eye.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use kurbo::{Affine, Point, Size, Vec2};

use crate::drawing::Drawing;
use crate::geometry::{distance, portable_rotation};
use crate::source::PictureKind;

/// The number of cells along the page's longer side. Lengths here are in fine cells.
const FINE: usize = 256;
const COARSE: usize = 64;
/// A dot counts as a line of this length.
const DOT_INK: f64 = 0.3;
/// A path can be made out if it spans more than one part in this many of the page.
const LEGIBLE_PARTS: f64 = 22.0;
/// A stroke is a crumb if it spans less than one part in this many of the page.
const CRUMB_PARTS: f64 = 80.0;
/// A drawing of nothing but crumbs loses this share of its score.
const CRUMB_PENALTY: f64 = 0.7;
/// A draft's paths are in no order, so its time is reckoned from a usual pen's speed, in millimetres
/// a second, and the seconds that it takes from one stroke to the next.
const PEN_SPEED: f64 = 45.0;
const LIFT_SECONDS: f64 = 0.3;
/// A plot of up to this many seconds loses nothing.
const FAIR_SECONDS: f64 = 1800.0;

pub(super) struct PictureMeasures {
    pub picture_kind: PictureKind,
    /// The length of all lines.
    ink: f64,
    /// The share of coarse cells that have ink.
    coverage: f64,
    /// The share of the lines that lie where several pass.
    blotted: f64,
    /// The box-counting dimension, which is 1 for a line and 2 for a haze.
    dimension: f64,
    /// How far neighbouring lines run the same way, which they do not in a tangle.
    alignment: f64,
    /// The best match with a turned or mirrored copy.
    symmetry: f64,
    /// The share of its region that a fill's motifs cover.
    motif_coverage: f64,
    /// How far the lines turn, in radians to a fine cell. Contours of noise turn much.
    curvature: f64,
    /// The share of the ink in paths that are large enough to be made out.
    legible: f64,
    /// The share of the strokes that are crumbs. Dots are none.
    crumbs: f64,
    /// A rough time for plotting.
    seconds: f64,
    /// A unit vector that holds, for each coarse cell, its ink beside the mean and its direction.
    features: Vec<f32>,
}

/// A drawing's ink, summed into the two grids. The page's middle is at the origin.
struct InkGrids {
    fine: Vec<f64>,
    coarse: Vec<f64>,
    /// For each coarse cell, the sum of its lines' directions with their angles doubled, so that
    /// the two ways along a line count as one.
    directions: Vec<Vec2>,
    dot_ink: f64,
    legible_ink: f64,
    /// The sum of the angles that the lines turn through.
    turning: f64,
    strokes: usize,
    crumbs: usize,
}

/// Finds the cell that holds a point, in a grid with `side` cells to a row.
fn cell_index(point: Point, side: usize) -> usize {
    let index = |along: f64| (((along / FINE as f64 + 0.5) * side as f64) as usize).min(side - 1);
    index(point.y) * side + index(point.x)
}

fn coarse_cell_centre(index: usize) -> Point {
    let in_cells = Vec2::new((index % COARSE) as f64 + 0.5, (index / COARSE) as f64 + 0.5);
    ((in_cells / COARSE as f64 - Vec2::new(0.5, 0.5)) * FINE as f64).to_point()
}

fn inked_cells(cells: &[f64]) -> f64 {
    cells.iter().filter(|&&ink| ink > 0.0).count().max(1) as f64
}

/// Gives 1 inside a range, and falls off like a bell curve of width `falloff` outside it.
fn soft_range(value: f64, range: RangeInclusive<f64>, falloff: f64) -> f64 {
    let excess = (range.start() - value).max(value - range.end()).max(0.0);
    libm::exp(-(excess / falloff).powi(2))
}

impl InkGrids {
    fn of(drawing: &Drawing) -> Self {
        let page = drawing.page.rect();
        let page_side = page.size().max_side();
        let to_grid =
            Affine::translate(-page.center().to_vec2()).then_scale(FINE as f64 / page_side);
        let mut grids = Self {
            fine: vec![0.0; FINE * FINE],
            coarse: vec![0.0; COARSE * COARSE],
            directions: vec![Vec2::ZERO; COARSE * COARSE],
            dot_ink: 0.0,
            legible_ink: 0.0,
            turning: 0.0,
            strokes: 0,
            crumbs: 0,
        };
        for path in drawing.layers.iter().flat_map(|layer| layer.outlines()) {
            let polyline = path.flatten(0.2).0;
            let points: Vec<Point> = polyline.into_iter().map(|p| to_grid * p).collect();
            let span = path.bounds().size().max_side();
            let is_legible = span > page_side / LEGIBLE_PARTS;
            grids.strokes += 1;
            grids.crumbs += usize::from(!path.is_dot() && span < page_side / CRUMB_PARTS);
            grids.add_polyline(&points, is_legible);
        }
        grids
    }

    fn add_polyline(&mut self, points: &[Point], is_legible: bool) {
        if let [dot] = *points {
            self.add_ink(dot, DOT_INK);
            self.dot_ink += DOT_INK;
        }
        self.turning += points
            .array_windows()
            .map(|&[a, b, c]| libm::atan2((b - a).cross(c - b), (b - a).dot(c - b)).abs())
            .sum::<f64>();
        for &[from, to] in points.array_windows() {
            if from == to {
                continue;
            }
            let length = distance(from, to);
            if is_legible {
                self.legible_ink += length;
            }
            let Vec2 { x, y } = to - from;
            let doubled_angle = Vec2::new(x * x - y * y, 2.0 * x * y) / length;
            let steps = length.ceil();
            for step in 0..steps as u32 {
                let point = from.lerp(to, (f64::from(step) + 0.5) / steps);
                self.add_ink(point, length / steps);
                self.directions[cell_index(point, COARSE)] += doubled_angle / steps;
            }
        }
    }

    fn add_ink(&mut self, point: Point, ink: f64) {
        self.fine[cell_index(point, FINE)] += ink;
        self.coarse[cell_index(point, COARSE)] += ink;
    }

    fn coverage(&self, page: Size) -> f64 {
        // The grid is square, and the page takes up only a part of it.
        inked_cells(&self.coarse) / (COARSE * COARSE) as f64 * page.max_side() / page.min_side()
    }

    fn features(&self, picture: &[f64]) -> Vec<f32> {
        let mean = picture.iter().sum::<f64>() / picture.len() as f64;
        let mut features = Vec::new();
        for (index, tone) in picture.iter().enumerate() {
            let direction = self.directions[index] * (0.7 * tone / self.coarse[index].max(1e-9));
            features.extend([tone - mean, direction.x, direction.y]);
        }
        let norm = features.iter().map(|it| it * it).sum::<f64>().sqrt();
        let norm = norm.max(1e-9);
        features.iter().map(|it| (it / norm) as f32).collect()
    }
}

/// Finds how well a picture of unit length matches itself under any turn of order 2 to 7, or under
/// a mirror.
fn best_symmetry(picture: &[f64]) -> f64 {
    let turns = (2..=7).map(|order| portable_rotation(TAU / f64::from(order)));
    let mut best: f64 = 0.0;
    for motion in turns.chain([Affine::FLIP_X, Affine::FLIP_Y]) {
        let mut correlation = 0.0;
        for (index, tone) in picture.iter().enumerate() {
            correlation += tone * picture[cell_index(motion * coarse_cell_centre(index), COARSE)];
        }
        best = best.max(correlation);
    }
    best.min(1.0)
}

impl PictureMeasures {
    pub fn of(drawing: &Drawing, picture_kind: PictureKind) -> Self {
        let grids = InkGrids::of(drawing);
        let ink = grids.coarse.iter().sum::<f64>().max(1e-9);
        let picture: Vec<f64> = grids.coarse.iter().map(|it| (it / ink).sqrt()).collect();

        // Dots may pile up further than lines before they blot, and they have no direction.
        let is_dots = grids.dot_ink > ink / 2.0;
        let blot_threshold = if is_dots { 12.0 } else { 3.2 };
        let blotted_ink: f64 = grids.fine.iter().filter(|&&it| it > blot_threshold).sum();
        let alignment = if is_dots {
            0.8
        } else {
            let aligned_ink: f64 = grids.directions.iter().map(|it| it.hypot2().sqrt()).sum();
            aligned_ink / ink
        };

        let line_mm = (ink - grids.dot_ink) * drawing.page.rect().size().max_side() / FINE as f64;
        Self {
            crumbs: grids.crumbs as f64 / grids.strokes.max(1) as f64,
            seconds: line_mm / PEN_SPEED + grids.strokes as f64 * LIFT_SECONDS,
            picture_kind,
            ink,
            coverage: grids.coverage(drawing.page.rect().size()),
            blotted: blotted_ink / ink,
            dimension: libm::log2(inked_cells(&grids.fine) / inked_cells(&grids.coarse)) / 2.0,
            alignment,
            symmetry: best_symmetry(&picture),
            motif_coverage: drawing
                .metadata
                .facts
                .fill
                .map_or(0.0, |fill| fill.coverage),
            curvature: grids.turning / ink,
            legible: grids.legible_ink / ink,
            features: grids.features(&picture),
        }
    }

    /// Scores the picture from 0, for a blot or a page that is all but empty, to 1.
    pub fn score(&self) -> f64 {
        if self.coverage < 0.06 || self.blotted > 0.6 {
            return 0.0;
        }
        let quick = (FAIR_SECONDS / self.seconds).min(1.0).sqrt();
        let clean = (1.0 - self.blotted).powi(2) * (1.0 - CRUMB_PENALTY * self.crumbs) * quick;
        match self.picture_kind {
            // Motifs neither flow nor need a symmetry, but should pack well and be large enough.
            PictureKind::Motifs => {
                clean
                    * soft_range(self.motif_coverage, 0.72..=1.0, 0.2)
                    * soft_range(self.legible, 0.6..=1.0, 0.3)
            }
            PictureKind::Contours => {
                let smooth = soft_range(self.curvature, 0.0..=0.35, 0.25);
                self.score_lines(0.8, clean * smooth)
            }
            PictureKind::Figure => self.score_lines(0.45, clean),
        }
    }

    fn score_lines(&self, least_coverage: f64, clean: f64) -> f64 {
        let spread = soft_range(self.coverage, least_coverage..=1.0, 0.3)
            * soft_range(self.dimension, 1.5..=1.9, 0.3);
        spread * clean * self.alignment.min(0.9) / 0.9 * self.symmetry * self.symmetry
    }

    /// Says how nearly two pictures have the same amount of ink, from 0 to 1.
    pub fn ink_likeness(&self, other: &Self) -> f64 {
        soft_range(libm::log2(self.ink / other.ink), -0.5..=0.5, 0.7)
    }

    /// Gives 0 for the same picture, and about 1.4 for two that have nothing in common.
    pub fn distance(&self, other: &Self) -> f64 {
        let mut sum = 0.0;
        for (a, b) in self.features.iter().zip(&other.features) {
            sum += f64::from((a - b) * (a - b));
        }
        sum.sqrt()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::drawing::{Colour, Page, Pen};
    use crate::geometry::Path;

    /// Scores 60 level lines on a square page, each of which is drawn in so many strokes.
    fn score(side: f64, strokes: u32) -> f64 {
        let mut drawing = Drawing::new(Page::new(side, side).unwrap());
        let layer = drawing.add_layer(Pen::new("black", Colour::BLACK, 0.3));
        for line in 0..60 {
            let y = side * (f64::from(line) + 0.5) / 60.0;
            let at = |stroke: u32| Point::new(side * f64::from(stroke) / f64::from(strokes), y);
            for stroke in 0..strokes {
                layer
                    .paths
                    .push(Path::through(vec![at(stroke), at(stroke + 1)]));
            }
        }
        PictureMeasures::of(&drawing, PictureKind::Figure).score()
    }

    #[test]
    fn the_same_picture_scores_less_in_crumbs_or_if_it_takes_hours() {
        let whole = score(200.0, 1);
        assert!(whole > 0.0);
        assert!(score(200.0, 81) < 0.35 * whole);
        // Sixty lines of 5.4 m take two hours, which is four times a fair time.
        assert!((score(5400.0, 1) / whole - 0.5).abs() < 0.01);
    }
}
