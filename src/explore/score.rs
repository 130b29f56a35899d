//! Cheap measures of a drawing, taken on a coarse grid of its ink.

use kurbo::{Affine, Point, Vec2};

use crate::drawing::Drawing;
use crate::geometry::{distance, turn};

/// Cells along the page's longer side, on the fine grid and on the coarse one.
const FINE: usize = 256;
const COARSE: usize = 64;

pub(super) struct Looks {
    /// The length of all lines, in fine cells.
    ink: f64,
    /// The share of coarse cells that have ink.
    coverage: f64,
    /// The share of the lines that lie where several pass.
    blot: f64,
    /// By counting boxes: 1 for a line, and 2 for a haze.
    dimension: f64,
    /// How far neighbouring lines run the same way, which they do not in a tangle.
    flow: f64,
    /// The best match with a turned or mirrored copy.
    symmetry: f64,
    /// What the motifs of a fill cover.
    fullness: Option<f64>,
    /// How far the lines turn, in radians to a fine cell. Contours of noise turn much.
    wiggle: f64,
    is_field: bool,
    /// The share of the ink in paths that are large enough to be made out.
    legible: f64,
    /// For each coarse cell, how its ink differs from the mean, and which way it runs.
    features: Vec<f32>,
}

/// 1 from `low` to `high`, falling off within `edge` of them.
fn within(value: f64, [low, high]: [f64; 2], edge: f64) -> f64 {
    libm::exp(-((low - value).max(value - high).max(0.0) / edge).powi(2))
}

impl Looks {
    pub fn of(drawing: &Drawing, is_field: bool) -> Self {
        let page = drawing.page.rect();
        let to_grid = Affine::translate(-page.center().to_vec2())
            .then_scale(FINE as f64 / page.size().max_side());
        let cell = |p: Point, side: usize| {
            let [x, y] = [p.x, p.y]
                .map(|along| (((along / FINE as f64 + 0.5) * side as f64) as usize).min(side - 1));
            y * side + x
        };
        let (mut fine, mut coarse, mut headings) = (
            vec![0.0; FINE * FINE],
            vec![0.0; COARSE * COARSE],
            vec![Vec2::ZERO; COARSE * COARSE],
        );
        let (mut dots, mut legible, mut turning) = (0.0, 0.0, 0.0);
        for path in drawing.layers.iter().flat_map(|layer| layer.outlines()) {
            let points: Vec<Point> = path
                .flatten(0.2)
                .0
                .into_iter()
                .map(|p| to_grid * p)
                .collect();
            let is_large = path.bounds().size().max_side() > page.size().max_side() / 22.0;
            turning += points
                .array_windows()
                .map(|&[a, b, c]| libm::atan2((b - a).cross(c - b), (b - a).dot(c - b)).abs())
                .sum::<f64>();
            if let [dot] = points[..] {
                [
                    &mut fine[cell(dot, FINE)],
                    &mut coarse[cell(dot, COARSE)],
                    &mut dots,
                ]
                .into_iter()
                .for_each(|ink| *ink += 0.3);
            }
            for &[a, b] in points.array_windows().filter(|[a, b]| a != b) {
                let (length, along) = (distance(a, b), b - a);
                legible += if is_large { length } else { 0.0 };
                // Doubling the angle makes the two ways along a line one.
                let (steps, doubled) = (
                    length.ceil(),
                    Vec2::new(
                        along.x * along.x - along.y * along.y,
                        2.0 * along.x * along.y,
                    ) / length,
                );
                for p in (0..steps as u32).map(|i| a.lerp(b, (f64::from(i) + 0.5) / steps)) {
                    fine[cell(p, FINE)] += length / steps;
                    coarse[cell(p, COARSE)] += length / steps;
                    headings[cell(p, COARSE)] += doubled / steps;
                }
            }
        }
        let (ink, boxes) = (coarse.iter().sum::<f64>().max(1e-9), |cells: &[f64]| {
            cells.iter().filter(|&&ink| ink > 0.0).count().max(1) as f64
        });
        let picture: Vec<f64> = coarse.iter().map(|own| (own / ink).sqrt()).collect();
        let middle = |i: usize| {
            (Point::new((i % COARSE) as f64 + 0.5, (i / COARSE) as f64 + 0.5).to_vec2()
                / COARSE as f64
                - Vec2::new(0.5, 0.5))
                * FINE as f64
        };
        let matches = |motion: Affine| {
            picture
                .iter()
                .enumerate()
                .map(|(i, own)| own * picture[cell(motion * middle(i).to_point(), COARSE)])
                .sum()
        };
        let motions = (2..=7)
            .map(|order| turn(std::f64::consts::TAU / f64::from(order)))
            .chain([Affine::FLIP_X, Affine::FLIP_Y]);
        let mean = picture.iter().sum::<f64>() / picture.len() as f64;
        let features =
            picture
                .iter()
                .zip(&headings)
                .zip(&coarse)
                .flat_map(|((own, heading), ink)| {
                    let way = *heading * (0.7 * own / ink.max(1e-9));
                    [own - mean, way.x, way.y]
                });
        let features: Vec<f64> = features.collect();
        let size = features
            .iter()
            .map(|it| it * it)
            .sum::<f64>()
            .sqrt()
            .max(1e-9);
        let is_dots = dots > ink / 2.0;
        Self {
            ink,
            coverage: boxes(&coarse) / (COARSE * COARSE) as f64 * page.size().max_side()
                / page.size().min_side(),
            blot: fine
                .iter()
                .filter(|&&own| own > if is_dots { 12.0 } else { 3.2 })
                .sum::<f64>()
                / ink,
            dimension: libm::log2(boxes(&fine) / boxes(&coarse)) / 2.0,
            flow: if is_dots {
                0.8
            } else {
                headings.iter().map(|sum| sum.hypot2().sqrt()).sum::<f64>() / ink
            },
            symmetry: motions.map(matches).fold(0.0, f64::max).min(1.0),
            fullness: drawing.report.facts.fill.map(|fill| fill.coverage),
            wiggle: turning / ink,
            is_field,
            legible: legible / ink,
            features: features.iter().map(|it| (it / size) as f32).collect(),
        }
    }

    /// From 0, for a blot or a page that is all but empty, to 1.
    pub fn score(&self) -> f64 {
        if self.coverage < 0.06 || self.blot > 0.6 {
            return 0.0;
        }
        let clean = (1.0 - self.blot).powi(2);
        // Motifs are judged by how they pack and how well they show, since they neither flow nor need a symmetry.
        if let Some(fullness) = self.fullness {
            return clean
                * within(fullness, [0.72, 1.0], 0.2)
                * within(self.legible, [0.6, 1.0], 0.3);
        }
        // A field should fill its page with smooth lines, where a figure may stand alone and have corners.
        let (enough, clean) = if self.is_field {
            (0.8, clean * within(self.wiggle, [0.0, 0.35], 0.25))
        } else {
            (0.45, clean)
        };
        let spread =
            within(self.coverage, [enough, 1.0], 0.3) * within(self.dimension, [1.5, 1.9], 0.3);
        spread * clean * self.flow.min(0.9) / 0.9 * self.symmetry * self.symmetry
    }

    /// From 0 to 1, by how nearly the two have the same amount of ink.
    pub fn kinship(&self, other: &Self) -> f64 {
        within(libm::log2(self.ink / other.ink), [-0.5, 0.5], 0.7)
    }

    pub fn is_fill(&self) -> bool {
        self.fullness.is_some()
    }

    /// 0 for the same picture, and about 1.4 for two that have nothing in common.
    pub fn distance(&self, other: &Self) -> f64 {
        self.features
            .iter()
            .zip(&other.features)
            .map(|(a, b)| f64::from((a - b) * (a - b)))
            .sum::<f64>()
            .sqrt()
    }
}
