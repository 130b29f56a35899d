//! A group laid on the page.

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::groups::{GROUPS, Group, Lattice};
use super::isometry::{alike, generated, linear};
use crate::drawing::WallpaperFacts;

#[derive(Debug, Clone)]
pub(crate) struct Tiling {
    pub group: &'static Group,
    /// A primitive basis of the translations.
    pub basis: [Vec2; 2],
    /// Of the cell that a recipe gives.
    sides: [Vec2; 2],
    pub origin: Point,
    /// One for each copy in a primitive cell, the identity first.
    pub operations: Vec<Affine>,
    /// The corners of a fundamental region.
    pub region: Vec<Point>,
    /// A rectangle around the origin whose translates tile the plane, as bricks do.
    pub brick: Rect,
}

impl Tiling {
    /// The first of the cell's `sides` is level.
    pub(super) fn new(group: &'static Group, sides @ [a, b]: [Vec2; 2], origin: Point) -> Self {
        let to_page = Affine::new([a.x, a.y, b.x, b.y, origin.x, origin.y]);
        let generators: Vec<Affine> = group
            .generators
            .iter()
            .map(|&coefficients| Affine::new(coefficients))
            .collect();
        let operations = generated(&generators, |a, b| linear(a) == linear(b))
            .expect("a point group has at most 12 elements");
        let centred = group.lattice == Lattice::Centred;
        Self {
            group,
            basis: if centred {
                [(a - b) / 2.0, (a + b) / 2.0]
            } else {
                sides
            },
            sides,
            origin,
            operations: operations
                .into_iter()
                .map(|operation| to_page * operation * to_page.inverse())
                .collect(),
            region: group
                .region
                .iter()
                .map(|&corner| to_page * Point::from(corner))
                .collect(),
            brick: Rect::from_center_size(origin, (a.x, if centred { b.y / 2.0 } else { b.y })),
        }
    }

    /// A rectangle whose opposite edges meet.
    pub fn wrapping(frame: Rect) -> Self {
        Self::new(
            &GROUPS[0],
            [
                Vec2::new(frame.width(), 0.0),
                Vec2::new(0.0, frame.height()),
            ],
            frame.center(),
        )
    }

    /// Bricks, each column or row of which is shifted from the last by `stagger`.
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

    /// A cell that is mirrored about its middle from left to right, and perhaps from top to bottom.
    pub fn mirrored(cell: Rect, both_ways: bool) -> Self {
        let sides = [Vec2::new(cell.width(), 0.0), Vec2::new(0.0, cell.height())];
        let origin = Point::new(
            cell.center().x,
            if both_ways { cell.center().y } else { cell.y0 },
        );
        Self::new(&GROUPS[if both_ways { 5 } else { 2 }], sides, origin)
    }

    /// The same tiling at another size and place.
    pub fn placed(&self, scale: f64, origin: Point) -> Self {
        Self::new(self.group, self.sides.map(|side| side * scale), origin)
    }

    /// The nearest tiling that has a rectangular repeat of at most four rows, and the size of that.
    pub fn squared(&self) -> (Self, Size) {
        let [a, b] = self.sides;
        let slip = |rows: u32| (b.x / a.x * f64::from(rows)).round() / f64::from(rows) * a.x - b.x;
        let rows = (2..=4).fold(1, |best, rows| {
            if slip(rows).abs() < slip(best).abs() - 1e-6 {
                rows
            } else {
                best
            }
        });
        let nudged = Vec2::new(
            b.x + if slip(rows).abs() > 1e-6 {
                slip(rows)
            } else {
                0.0
            },
            b.y,
        );
        (
            Self::new(self.group, [a, nudged], self.origin),
            Size::new(a.x, b.y * f64::from(rows)),
        )
    }

    pub fn facts(&self) -> WallpaperFacts {
        let rounded = |Vec2 { x, y }| [x, y].map(|length| (length * 1e9).round() / 1e9 + 0.0);
        WallpaperFacts {
            group: self.group.name,
            lattice: self.basis.map(rounded),
            origin: rounded(self.origin.to_vec2()),
        }
    }

    pub fn region_area(&self) -> f64 {
        self.brick.area() / self.operations.len() as f64
    }

    /// One operation for each distinct image of a figure that `own` leaves in place.
    pub fn distinct(&self, own: &[Affine]) -> Vec<Affine> {
        let mut kept: Vec<Affine> = Vec::new();
        for &operation in &self.operations {
            if !kept.iter().any(|&other| {
                own.iter()
                    .any(|&own| alike(linear(operation * own), linear(other)))
            }) {
                kept.push(operation);
            }
        }
        kept
    }

    /// Each of the `operations`, followed by any translation, that takes `p` into the window.
    pub fn images<'a>(
        &self,
        operations: &'a [Affine],
        p: Point,
        window: Rect,
    ) -> impl Iterator<Item = Affine> + use<'a> {
        let [a, b] = self.basis;
        let steps = Affine::new([a.x, a.y, b.x, b.y, 0.0, 0.0]).inverse();
        operations.iter().flat_map(move |&operation| {
            let image = operation * p;
            let Rect { x0, y0, x1, y1 } = steps.transform_rect_bbox(window - image.to_vec2());
            let shifts = (y0.ceil() as i32..=y1.floor() as i32).flat_map(move |j| {
                (x0.ceil() as i32..=x1.floor() as i32)
                    .map(move |i| a * f64::from(i) + b * f64::from(j))
            });
            shifts
                .filter(move |&shift| window.contains(image + shift))
                .map(move |shift| operation.then_translate(shift))
        })
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::Polyline;
    use crate::geometry::testing::seeded;
    use crate::symmetry::Isometry;

    fn tiling(group: &'static Group) -> Tiling {
        let second = match group.lattice {
            Lattice::Oblique => Vec2::new(3.0, 7.0),
            Lattice::Rectangular | Lattice::Centred => Vec2::new(0.0, 7.0),
            Lattice::Square => Vec2::new(0.0, 10.0),
            Lattice::Hexagonal => Vec2::new(-5.0, 75f64.sqrt()),
        };
        Tiling::new(group, [Vec2::new(10.0, 0.0), second], Point::new(4.0, 9.0))
    }

    /// An orbifold symbol lists the orders of the rotation centres off the mirrors, then a star, then those on them.
    #[test]
    fn each_group_has_the_centres_and_mirrors_of_its_orbifold() {
        for group in &GROUPS {
            let tiling = tiling(group);
            let window = Rect::from_center_size(tiling.origin, (70.0, 70.0));
            let motions: Vec<Affine> = tiling
                .images(&tiling.operations, tiling.origin, window)
                .collect();
            let mut classes: Vec<(Point, usize, bool)> = Vec::new();
            for &motion in &motions {
                let Isometry::Rotation { centre } = Isometry::of(motion) else {
                    continue;
                };
                let image_of = |p: Point| {
                    motions
                        .iter()
                        .filter(move |&&it| (it * centre - p).hypot() < 1e-6)
                };
                if tiling.brick.inset(0.1).contains(centre)
                    && classes.iter().all(|it| image_of(it.0).count() == 0)
                {
                    let turns = image_of(centre).filter(|it| it.determinant() > 0.0).count();
                    classes.push((centre, turns, image_of(centre).count() > turns));
                }
            }
            classes.sort_by_key(|&(_, order, _)| std::cmp::Reverse(order));
            let orders = |on| {
                classes
                    .iter()
                    .filter(|it| it.2 == on)
                    .map(|it| it.1.to_string())
                    .collect::<String>()
            };
            let mirrored = motions
                .iter()
                .any(|&it| matches!(Isometry::of(it), Isometry::Mirror { .. }));
            let found = format!(
                "{}{}{}",
                orders(false),
                if mirrored { "*" } else { "" },
                orders(true)
            );
            assert_eq!(
                found,
                group.orbifold.replace("**", "*").replace(['x', 'o'], ""),
                "{}",
                group.name
            );
            assert_eq!(
                motions.iter().any(|it| it.determinant() < 0.0),
                group.orbifold.contains(['*', 'x'])
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(32))]
        #[test]
        fn every_point_has_one_image_in_the_fundamental_region(x in -30.0..30.0f64, y in -30.0..30.0f64) {
            for tiling in GROUPS.iter().map(tiling) {
                let (p, region) = (Point::new(x, y), Polyline([&tiling.region[..], &tiling.region[..1]].concat()));
                let images = tiling.images(&tiling.operations, p, tiling.brick.inset(20.0));
                prop_assert_eq!(images.filter(|&image| region.encloses(image * p)).count(), 1, "{}", tiling.group.name);
                prop_assert_eq!(tiling.images(&tiling.operations, p, tiling.brick).count(), tiling.operations.len());
            }
        }
    }
}
