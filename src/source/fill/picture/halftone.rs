//! Decides how far each motif shrinks, so that the ink around it follows the picture.
//!
//! Motifs at full size do not ink the paper evenly: small ones leave more of it bare, and under a
//! pen large ones do. So the ink that they could lay down is blurred into a local capacity, and each
//! motif gives the share of its own ink that brings that capacity to the wanted density. Black gets
//! the capacity of the darkest areas, since no motif can grow. Where even the least motif would be
//! too much, it is kept by chance, in proportion to the ink that is wanted.

use kurbo::{Point, Rect, Vec2};

use super::ink_model::InkModel;
use super::shades::InkAndCoverage;
use super::view::into_domain;
use crate::geometry::{ClipArea, Stencil};
use crate::random::Random;
use crate::source::fill::packer::MotifPlacement;
use crate::source::fill::region::FillRegion;

/// Each pass averages a cell with its neighbours. Together they blur over about 1.2 cells.
const BLUR_PASSES: usize = 3;
/// The share of a cell that lies in the region is judged from this many points along each side.
const POINTS_ALONG_CELL: usize = 3;
/// A region much smaller than its bounds still has at most this many cells.
const MAX_CELLS: f64 = 4e6;

/// Areas in square millimetres, summed in the cells of a grid.
#[derive(Clone)]
struct AreaGrid {
    origin: Point,
    cell: Vec2,
    columns: usize,
    rows: usize,
    areas: Vec<f64>,
}

impl AreaGrid {
    fn new(bounds: Rect, spacing: f64) -> Self {
        let columns = (bounds.width() / spacing).ceil().max(1.0);
        let rows = (bounds.height() / spacing).ceil().max(1.0);
        Self {
            origin: bounds.origin(),
            cell: Vec2::new(bounds.width() / columns, bounds.height() / rows),
            columns: columns as usize,
            rows: rows as usize,
            areas: vec![0.0; (columns * rows) as usize],
        }
    }

    fn index(&self, point: Point) -> usize {
        let offset = point - self.origin;
        let column = ((offset.x / self.cell.x) as usize).min(self.columns - 1);
        let row = ((offset.y / self.cell.y) as usize).min(self.rows - 1);
        row * self.columns + column
    }

    fn add(&mut self, point: Point, area: f64) {
        let index = self.index(point);
        self.areas[index] += area;
    }

    /// Adds the area of each cell that lies in the region.
    fn add_region(&mut self, region: &FillRegion<'_>) {
        let stencil = Stencil::from(&region.outline);
        let step = self.cell / POINTS_ALONG_CELL as f64;
        for row in 0..self.rows * POINTS_ALONG_CELL {
            for column in 0..self.columns * POINTS_ALONG_CELL {
                let x = (column as f64 + 0.5) * step.x;
                let y = (row as f64 + 0.5) * step.y;
                let point = self.origin + Vec2::new(x, y);
                if region.tiling.is_some() || stencil.contains(point) {
                    self.add(point, step.x * step.y);
                }
            }
        }
    }

    fn blur(&mut self) {
        for _ in 0..BLUR_PASSES {
            self.blur_along(1, self.columns);
            self.blur_along(self.columns, self.rows);
        }
    }

    /// Blurs along lines of `length` cells, whose indices are `stride` apart.
    fn blur_along(&mut self, stride: usize, length: usize) {
        let before = self.areas.clone();
        for (index, area) in self.areas.iter_mut().enumerate() {
            let place = index / stride % length;
            *area /= 2.0;
            if place > 0 {
                *area += before[index - stride] / 4.0;
            }
            if place + 1 < length {
                *area += before[index + stride] / 4.0;
            }
        }
    }
}

/// Returns, at each motif, the share of the paper that the motifs around it ink at full size.
fn capacities(placements: &[MotifPlacement], inks: &[f64], region: &FillRegion<'_>) -> Vec<f64> {
    // A cell is as large as the motif that a random point of ink is likely to lie in.
    let total_area: f64 = placements.iter().map(|it| it.area).sum();
    let squares: f64 = placements.iter().map(|it| it.area * it.area).sum();
    let cell_area = (squares / total_area)
        .max(region.area / placements.len() as f64)
        .max(region.domain.area() / MAX_CELLS);
    let mut paper = AreaGrid::new(region.domain, cell_area.sqrt());
    let mut inked = paper.clone();
    paper.add_region(region);
    let place = |it: &MotifPlacement| into_domain(it.to_page * Point::ZERO, region);
    for (placement, &ink) in placements.iter().zip(inks) {
        inked.add(place(placement), ink);
    }
    paper.blur();
    inked.blur();
    let capacity = |placement: &MotifPlacement| {
        let index = paper.index(place(placement));
        (inked.areas[index] / paper.areas[index]).clamp(1e-9, 1.0)
    };
    placements.iter().map(capacity).collect()
}

/// Returns the factor by which each motif shrinks, or `None` for one that is left out.
pub(super) fn factors(
    placements: &[MotifPlacement],
    shades: &[InkAndCoverage],
    models: &[InkModel],
    region: &FillRegion<'_>,
    seed: u64,
) -> Vec<Option<f64>> {
    let full_ink = |it: &MotifPlacement| models[it.motif].ink(it.area.sqrt());
    let full_inks: Vec<f64> = placements.iter().map(full_ink).collect();
    let capacities = capacities(placements, &full_inks, region);

    let mut weighted_capacity = 0.0;
    let mut total_weight = 0.0;
    for ((placement, shade), capacity) in placements.iter().zip(shades).zip(&capacities) {
        let squared_share = shade.share * shade.share;
        let weight = placement.area * squared_share * squared_share;
        weighted_capacity += weight * capacity;
        total_weight += weight;
    }
    let black = weighted_capacity / total_weight.max(f64::MIN_POSITIVE);

    // No attempt at packing has this seed and stream, nor does any motif's random tone.
    let mut random = Random::new(!seed, u64::MAX);
    let mut factors = Vec::new();
    for (index, placement) in placements.iter().enumerate() {
        let model = &models[placement.motif];
        let full_scale = placement.area.sqrt();
        let least_scale = model.least_scale.min(full_scale);
        let wanted = full_inks[index] * shades[index].share * black / capacities[index];
        let is_kept = wanted > random.unit() * model.ink(least_scale);
        let scale = model.scale_for(wanted, full_scale).max(least_scale);
        factors.push(is_kept.then_some(scale / full_scale));
    }
    factors
}
