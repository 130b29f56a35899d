//! A symmetry group laid on the page.
//!
//! A wallpaper group is infinite, but each of its elements is one of at most twelve operations followed by
//! a translation of the lattice. A tiling stores just those operations, which it generates in cell
//! coordinates, where the arithmetic is exact, and then converts to the page's. To find the images
//! of a point within a window, it maps the window into lattice coordinates and tries the whole
//! numbers within its bounds there. The time for that grows with the number of cells in the window,
//! so callers must keep the window in proportion to the cell.

use std::sync::Arc;

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::curved::CurvedTiling;
use super::family::SymmetryGroup;
use super::groups::{Group, Lattice, P1, PM, PMM};
use super::isometry::{generate_group, linear_part, nearly_equal};
use crate::drawing::WallpaperFacts;

/// The largest point group of a wallpaper pattern, that of p6m, has this many elements.
const MAX_POINT_GROUP_ORDER: usize = 12;
/// A translation of this many millimetres takes everything far beyond the largest page.
pub(super) const OUT_OF_VIEW: f64 = 1e7;
/// A rectangular repeat of an oblique lattice has at most this many rows of cells.
const MAX_REPEAT_ROWS: u32 = 4;
/// Lengths that differ by less than this many millimetres are taken to differ only by rounding.
const TOLERANCE: f64 = 1e-6;

#[derive(Debug, Clone)]
pub(crate) struct Tiling {
    pub group: SymmetryGroup,
    /// A sphere or a disc has its motions here, and only the identity in `operations`.
    pub curved: Option<Arc<CurvedTiling>>,
    /// A primitive basis of the translations.
    pub basis: [Vec2; 2],
    /// The sides of the cell that a recipe gives. A centred cell holds two primitive ones.
    sides: [Vec2; 2],
    pub origin: Point,
    /// One motion for each copy in a primitive cell, with the identity first.
    pub operations: Vec<Affine>,
    /// The corners of a fundamental region.
    pub region: Vec<Point>,
    /// A rectangle around the origin whose translates tile the plane, as bricks do.
    pub brick: Rect,
}

impl Tiling {
    /// The first of the cell's `sides` must be horizontal.
    pub(super) fn new(group: &'static Group, sides: [Vec2; 2], origin: Point) -> Self {
        let [a, b] = sides;
        let to_page = Affine::new([a.x, a.y, b.x, b.y, origin.x, origin.y]);
        let generators: Vec<Affine> = group.generators.iter().copied().map(Affine::new).collect();
        let differ_by_translation = |first, second| linear_part(first) == linear_part(second);
        let operations = generate_group(
            Affine::IDENTITY,
            &generators,
            MAX_POINT_GROUP_ORDER,
            differ_by_translation,
        )
        .expect("a point group has at most 12 elements")
        .into_iter()
        .map(|operation| to_page * operation * to_page.inverse())
        .collect();
        let region = group
            .region
            .iter()
            .map(|&corner| to_page * Point::from(corner))
            .collect();
        let is_centred = group.lattice == Lattice::Centred;
        let basis = if is_centred {
            [(a - b) / 2.0, (a + b) / 2.0]
        } else {
            sides
        };
        let row_height = if is_centred { b.y / 2.0 } else { b.y };
        Self {
            group: SymmetryGroup::Wallpaper(group),
            curved: None,
            basis,
            sides,
            origin,
            operations,
            region,
            brick: Rect::from_center_size(origin, (a.x, row_height)),
        }
    }

    fn rectangular(group: &'static Group, cell: Rect, origin: Point) -> Self {
        let sides = [Vec2::new(cell.width(), 0.0), Vec2::new(0.0, cell.height())];
        Self::new(group, sides, origin)
    }

    /// Makes the plain repeat in which the opposite edges of `frame` meet.
    pub fn wrapping(frame: Rect) -> Self {
        Self::rectangular(&P1, frame, frame.center())
    }

    /// Makes a repeat of bricks in which each column or row is shifted from the last by `stagger`.
    pub fn staggered(brick: Size, stagger: Vec2, origin: Point) -> Self {
        let basis = [
            Vec2::new(brick.width, stagger.y),
            Vec2::new(stagger.x, brick.height),
        ];
        Self {
            basis,
            ..Self::wrapping(Rect::from_center_size(origin, brick))
        }
    }

    /// Makes the repeat of a cell whose right half mirrors its left.
    pub fn mirrored_left_to_right(cell: Rect) -> Self {
        Self::rectangular(&PM, cell, Point::new(cell.center().x, cell.y0))
    }

    /// Makes the repeat of a cell that is mirrored both from left to right and from top to bottom.
    pub fn mirrored_both_ways(cell: Rect) -> Self {
        Self::rectangular(&PMM, cell, cell.center())
    }

    fn with_sides(&self, sides: [Vec2; 2], origin: Point) -> Self {
        match self.group {
            SymmetryGroup::Wallpaper(group) => Self::new(group, sides, origin),
            SymmetryGroup::Frieze(frieze) => Self::frieze(
                frieze,
                sides[0].x,
                Rect::from_center_size(origin, self.brick.size()),
            ),
            SymmetryGroup::Rosette(_) | SymmetryGroup::Triangle(_) => self.clone(),
        }
    }

    /// Makes the same wallpaper or frieze at another size and place.
    pub fn scaled_and_moved(&self, scale: f64, origin: Point) -> Self {
        self.with_sides(self.sides.map(|side| side * scale), origin)
    }

    /// Finds the nearest tiling that repeats in a rectangle, and the size of that rectangle.
    ///
    /// Each row of cells is shifted sideways from the last. The cell is sheared as little as
    /// possible, so that the shifts of a few rows add up to a whole number of cells.
    pub fn with_rectangular_repeat(&self) -> (Self, Size) {
        let [a, mut b] = self.sides;
        let shear_for = |rows: u32| {
            let rows = f64::from(rows);
            (b.x / a.x * rows).round() / rows * a.x - b.x
        };
        let mut best_rows = 1;
        for rows in 2..=MAX_REPEAT_ROWS {
            if shear_for(rows).abs() < shear_for(best_rows).abs() - TOLERANCE {
                best_rows = rows;
            }
        }
        let shear = shear_for(best_rows);
        b.x += if shear.abs() > TOLERANCE { shear } else { 0.0 };
        let size = Size::new(a.x, b.y * f64::from(best_rows));
        (self.with_sides([a, b], self.origin), size)
    }

    pub fn facts(&self) -> WallpaperFacts {
        // Adding zero turns −0 into 0, which would otherwise be printed with its sign.
        let rounded = |Vec2 { x, y }| [x, y].map(|length| (length * 1e9).round() / 1e9 + 0.0);
        WallpaperFacts {
            group: self.group.name(),
            lattice: self.basis.map(|side| {
                let is_missing = side.x.max(side.y) >= OUT_OF_VIEW;
                rounded(if is_missing { Vec2::ZERO } else { side })
            }),
            origin: rounded(self.origin.to_vec2()),
        }
    }

    /// Returns the height of the cell that a recipe gives.
    pub fn cell_height(&self) -> f64 {
        self.sides[1].y
    }

    pub fn region_area(&self) -> f64 {
        if let Some(curved) = &self.curved {
            return curved.region_area();
        }
        let is_round = matches!(self.group, SymmetryGroup::Rosette(_));
        let share = if is_round {
            std::f64::consts::FRAC_PI_4
        } else {
            1.0
        };
        share * self.brick.area() / self.operations.len() as f64
    }

    /// Picks one operation for each distinct image of a figure that has the given `symmetries`.
    pub fn distinct_operations(&self, symmetries: &[Affine]) -> Vec<Affine> {
        let give_same_image = |first: Affine, second: Affine| {
            symmetries
                .iter()
                .any(|&symmetry| nearly_equal(linear_part(first * symmetry), linear_part(second)))
        };
        let mut kept: Vec<Affine> = Vec::new();
        for &operation in &self.operations {
            if !kept.iter().any(|&other| give_same_image(operation, other)) {
                kept.push(operation);
            }
        }
        kept
    }

    /// Lists the motions that take `point` into `window`, each of which is one of the `operations`
    /// followed by a translation of the lattice.
    pub fn images<'a>(
        &self,
        operations: &'a [Affine],
        point: Point,
        window: Rect,
    ) -> impl Iterator<Item = Affine> + use<'a> {
        let [a, b] = self.basis;
        let to_lattice = Affine::new([a.x, a.y, b.x, b.y, 0.0, 0.0]).inverse();
        operations.iter().flat_map(move |&operation| {
            let image = operation * point;
            let lattice_window = to_lattice.transform_rect_bbox(window - image.to_vec2());
            integer_points(lattice_window)
                .map(move |(i, j)| a * f64::from(i) + b * f64::from(j))
                .filter(move |&shift| window.contains(image + shift))
                .map(move |shift| operation.then_translate(shift))
        })
    }
}

/// Lists the points in a rectangle whose coordinates are whole numbers, row by row.
fn integer_points(bounds: Rect) -> impl Iterator<Item = (i32, i32)> {
    let columns = bounds.x0.ceil() as i32..=bounds.x1.floor() as i32;
    let rows = bounds.y0.ceil() as i32..=bounds.y1.floor() as i32;
    rows.flat_map(move |j| columns.clone().map(move |i| (i, j)))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::Polyline;
    use crate::geometry::testing::seeded;
    use crate::symmetry::{GROUPS, Isometry};

    fn tiling(group: &'static Group) -> Tiling {
        let second = match group.lattice {
            Lattice::Oblique => Vec2::new(3.0, 7.0),
            Lattice::Rectangular | Lattice::Centred => Vec2::new(0.0, 7.0),
            Lattice::Square => Vec2::new(0.0, 10.0),
            Lattice::Hexagonal => Vec2::new(-5.0, 75f64.sqrt()),
        };
        Tiling::new(group, [Vec2::new(10.0, 0.0), second], Point::new(4.0, 9.0))
    }

    struct RotationCentre {
        point: Point,
        order: usize,
        is_on_mirror: bool,
    }

    /// Finds one centre from each class of equivalent centres, with the highest orders first.
    fn rotation_centres(tiling: &Tiling, motions: &[Affine]) -> Vec<RotationCentre> {
        let mut centres: Vec<RotationCentre> = Vec::new();
        for &motion in motions {
            let Isometry::Rotation { centre } = Isometry::of(motion) else {
                continue;
            };
            let motions_to = |target: Point| {
                motions
                    .iter()
                    .filter(move |&&other| (other * centre - target).hypot() < 1e-6)
            };
            let is_new = centres
                .iter()
                .all(|known| motions_to(known.point).count() == 0);
            if is_new && tiling.brick.inset(0.1).contains(centre) {
                let order = motions_to(centre)
                    .filter(|other| other.determinant() > 0.0)
                    .count();
                let is_on_mirror = motions_to(centre).count() > order;
                centres.push(RotationCentre {
                    point: centre,
                    order,
                    is_on_mirror,
                });
            }
        }
        centres.sort_by_key(|centre| std::cmp::Reverse(centre.order));
        centres
    }

    /// An orbifold symbol lists the orders of the rotation centres that are off the mirrors, then a
    /// star if there are mirrors, and then the orders of the centres on them.
    #[test]
    fn each_group_has_the_centres_and_mirrors_of_its_orbifold() {
        for group in &GROUPS {
            let tiling = tiling(group);
            let window = Rect::from_center_size(tiling.origin, (70.0, 70.0));
            let motions: Vec<Affine> = tiling
                .images(&tiling.operations, tiling.origin, window)
                .collect();
            let centres = rotation_centres(&tiling, &motions);
            let is_mirror =
                |&motion: &Affine| matches!(Isometry::of(motion), Isometry::Mirror { .. });

            let mut symbol = String::new();
            for centre in centres.iter().filter(|centre| !centre.is_on_mirror) {
                symbol += &centre.order.to_string();
            }
            if motions.iter().any(is_mirror) {
                symbol.push('*');
            }
            for centre in centres.iter().filter(|centre| centre.is_on_mirror) {
                symbol += &centre.order.to_string();
            }
            let expected = group.orbifold.replace("**", "*").replace(['x', 'o'], "");
            assert_eq!(symbol, expected, "{}", group.name);

            let reflects = motions.iter().any(|motion| motion.determinant() < 0.0);
            assert_eq!(reflects, group.orbifold.contains(['*', 'x']));
        }
    }

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn every_point_has_one_image_in_the_fundamental_region(
            x in -30.0..30.0f64,
            y in -30.0..30.0f64,
        ) {
            let point = Point::new(x, y);
            for tiling in GROUPS.iter().map(tiling) {
                let region = Polyline([&tiling.region[..], &tiling.region[..1]].concat());
                let nearby = tiling.images(&tiling.operations, point, tiling.brick.inset(20.0));
                let in_region = nearby.filter(|&motion| region.encloses(motion * point));
                prop_assert_eq!(in_region.count(), 1, "{}", tiling.group.name());

                let in_brick = tiling.images(&tiling.operations, point, tiling.brick);
                prop_assert_eq!(in_brick.count(), tiling.operations.len());
            }
        }
    }
}
