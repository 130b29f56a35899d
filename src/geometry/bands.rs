//! Contours as a map: each border once, and the regions between them.

use kurbo::Point;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::contour::on_one_side;
use super::{Contours, FillRule, Path, Shape, simplify};

/// A stretch along which the same two bands meet.
pub(crate) struct Border {
    /// The lower band, which is also the lowest level that runs here.
    pub low: usize,
    high: usize,
    ends: [u32; 2],
    pub on_frame: bool,
    pub path: Path,
}

impl Contours {
    /// By level, and in order along its rings.
    pub fn borders(&self) -> Vec<Border> {
        // The lowest and the highest level of each segment.
        let mut shared: FxHashMap<[u32; 2], [usize; 2]> = FxHashMap::default();
        for (level, rings) in self.levels.iter().enumerate() {
            for &segment in rings.iter().flat_map(|ring| ring.array_windows()) {
                shared.entry(segment).or_insert([level; 2])[1] = level;
            }
        }
        let of_ring = |level: usize, ring: &[u32]| {
            let kinds: Vec<_> = ring
                .array_windows()
                .map(|&ends| (shared[&ends], self.is_on_frame(ends)))
                .collect();
            let (mut borders, mut first) = (Vec::new(), 0);
            for run in kinds.chunk_by(|a, b| a == b) {
                let (([low, top], on_frame), along) = (run[0], &ring[first..=first + run.len()]);
                if low == level {
                    let mut path = Path::at(self.vertices[along[0] as usize]);
                    along
                        .iter()
                        .for_each(|&i| path.line_to(self.vertices[i as usize]));
                    borders.push(Border {
                        low,
                        high: top + 1,
                        ends: [along[0], along[run.len()]],
                        on_frame,
                        path,
                    });
                }
                first += run.len();
            }
            borders
        };
        let levels = self.levels.par_iter().enumerate();
        levels
            .flat_map_iter(|(level, rings)| rings.iter().flat_map(move |ring| of_ring(level, ring)))
            .collect()
    }

    /// Each band's regions, with their holes. Neighbours share their very points, so they tile the frame.
    pub fn regions(&self, borders: &mut [Border], tolerance: f64) -> Vec<Vec<Shape>> {
        borders
            .par_iter_mut()
            .for_each(|border| border.path = simplify(&border.path, tolerance));
        let mut sides: Vec<Vec<(&Border, bool)>> = vec![Vec::new(); self.levels.len() + 1];
        for border in &*borders {
            sides[border.low].push((border, false));
            sides[border.high].push((border, true));
        }
        sides[..self.levels.len()]
            .par_iter()
            .map(|sides| with_holes(self.rings(sides)))
            .collect()
    }

    /// Links the borders of one band, some of them backward.
    fn rings(&self, sides: &[(&Border, bool)]) -> Vec<Path> {
        let mut leaving: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
        for (i, (border, backward)) in sides.iter().enumerate().rev() {
            leaving
                .entry(border.ends[usize::from(*backward)])
                .or_default()
                .push(i);
        }
        let mut rings = Vec::new();
        for (border, backward) in sides {
            let (start, mut points) = (border.ends[usize::from(*backward)], Vec::<Point>::new());
            let mut at = Some(start);
            while let Some(next) = at.and_then(|at| leaving.get_mut(&at)?.pop()) {
                let (border, backward) = sides[next];
                let along = border.path.points();
                for p in
                    (0..along.len()).map(|i| along[if backward { along.len() - 1 - i } else { i }])
                {
                    // Along the frame, two levels may run out and back.
                    while matches!(points[..], [.., a, b] if on_one_side(&[a, b, p], self.frame)) {
                        points.pop();
                    }
                    points.extend((points.last() != Some(&p)).then_some(p));
                }
                at = Some(border.ends[usize::from(!backward)]).filter(|&end| end != start);
            }
            rings.extend((points.len() > 3).then(|| Path::through(points)));
        }
        rings
    }
}

/// Gives each hole to the smallest outline around it.
fn with_holes(rings: Vec<Path>) -> Vec<Shape> {
    let (mut outlines, holes): (Vec<_>, Vec<_>) = rings
        .into_iter()
        .map(|ring| (ring.signed_area(), ring))
        .partition(|it| it.0 > 0.0);
    outlines.sort_by(|a, b| a.0.total_cmp(&b.0));
    let lines: Vec<_> = outlines
        .iter()
        .map(|(area, ring)| (*area, ring.bounds(), ring.flatten(1.0)))
        .collect();
    let mut shapes: Vec<Shape> = outlines
        .into_iter()
        .map(|(_, ring)| Shape {
            rings: vec![ring],
            rule: FillRule::NonZero,
        })
        .collect();
    for (area, hole) in holes {
        let (bounds, probe) = (hole.bounds(), hole.point_at(0.5));
        let larger = lines.partition_point(|line| line.0 < -area);
        let around: Vec<usize> = (larger..lines.len())
            .filter(|&i| lines[i].1.inset(0.05).contains_rect(bounds))
            .collect();
        let Some((&last, others)) = around.split_last() else {
            continue;
        };
        shapes[others
            .iter()
            .copied()
            .find(|&i| lines[i].2.encloses(probe))
            .unwrap_or(last)]
        .rings
        .push(hole);
    }
    shapes
}

#[cfg(test)]
mod tests {
    use kurbo::Rect;
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;
    use crate::geometry::{SampleGrid, distance};

    fn traced(band: impl Fn(Point) -> u16, levels: u16, speck: f64) -> Contours {
        let mesh = SampleGrid::new(Rect::new(0.0, 0.0, 12.0, 9.0), 0.15);
        let nodes = (0..mesh.rows * mesh.columns)
            .map(|i| mesh.at((i % mesh.columns) as f64, (i / mesh.columns) as f64));
        Contours::trace(
            mesh,
            &nodes.map(&band).collect::<Vec<_>>(),
            levels,
            speck,
            &|asked: &[(Point, u16)]| asked.iter().map(|it| band(it.0)).collect(),
        )
    }

    #[test]
    fn circles_come_out_round_and_coinciding_levels_once() {
        let middle = Point::new(6.0, 4.5);
        let contours = traced(
            |p| {
                [0.3, 2.0, 2.0, 2.04, 5.0]
                    .iter()
                    .filter(|&&radius| distance(p, middle) > radius)
                    .count() as u16
            },
            5,
            1.0,
        );
        let lines: Vec<Border> = contours
            .borders()
            .into_iter()
            .filter(|border| !border.on_frame)
            .collect();
        for Border { low, path, .. } in &lines {
            let middles = path.points().array_windows().map(|&[a, b]| a.midpoint(b));
            assert!(
                middles
                    .into_iter()
                    .all(
                        |p| (distance(p, middle) - [0.0, 2.0, 0.0, 2.04, 5.0][*low]).abs() < 0.006
                    )
            );
        }
        let exact = std::f64::consts::TAU * 4.04 + 20.0 * 0.9f64.asin();
        assert!(
            (lines.iter().map(|border| border.path.length()).sum::<f64>() / exact - 1.0).abs()
                < 1e-3
        );
    }

    #[test]
    fn a_saddle_is_joined_as_its_middle_says() {
        // Two discs, linked by a neck that passes between the nodes.
        for (neck, rings) in [(0.01, 1), (0.0, 2)] {
            let (a, b) = (Point::new(3.0, 3.0), Point::new(3.15, 3.15));
            let low = |p: Point| {
                distance(p, a).min(distance(p, b)) < 0.05 || distance(p, a.midpoint(b)) < neck
            };
            assert_eq!(
                traced(|p| u16::from(!low(p)), 1, 0.0).levels[0].len(),
                rings
            );
        }
    }

    proptest! {
        #![proptest_config(seeded(24))]
        #[test]
        fn regions_tile_the_frame(a in 0.3..3.0f64, b in 0.3..3.0f64, jump in 0.0..4.0f64, speck in 0.0..1.5f64) {
            let height = |p: Point| 2.0 * (a * p.x).sin() * (b * p.y + p.x).cos() + if (p.x * p.y).sin() > 0.5 { jump } else { 0.0 };
            let contours = traced(|p| (height(p) + 2.0).clamp(0.0, 6.0) as u16, 6, speck);
            let regions = contours.regions(&mut contours.borders(), 0.005);
            prop_assert!((regions.iter().flatten().map(Shape::area).sum::<f64>() - 108.0).abs() < 0.01);
            for p in (0..200).map(|i| Point::new(f64::from(i) * 0.059 + 0.01, f64::from(i * 37 % 89) * 0.1 + 0.03)) {
                let holds = |shape: &&Shape| shape.rings.iter().filter(|ring| ring.flatten(1.0).encloses(p)).count() % 2 == 1;
                prop_assert_eq!(regions.iter().flatten().filter(holds).count(), 1);
            }
        }
    }
}
