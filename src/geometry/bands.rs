//! Turns contours into a map: the borders between bands, and the regions that they enclose.
//!
//! Where the function jumps, several levels run along the same vertices. Each ring is therefore
//! split wherever the set of levels along it changes, and only the lowest level keeps each piece,
//! so that every border is drawn once. A band's outline is then linked from the borders on its two
//! sides. The borders are simplified before they are linked, so neighbouring regions have exactly
//! the same points and leave no gaps. Simplifying does not check that borders stay apart: two that
//! are nearer than the tolerance may cross.

use kurbo::{Point, Rect};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::contour::all_on_one_side;
use super::{Contours, FillRule, Path, Polyline, Shape, simplify};

/// Simplifying may push a hole this far out of its outline's box, in millimetres.
const HOLE_MARGIN: f64 = 0.05;

/// A line along which the same two bands meet.
pub(crate) struct BandBorder {
    /// The lower band, whose number is also that of the lowest level that runs here.
    pub low: usize,
    /// The higher band.
    high: usize,
    first_vertex: u32,
    last_vertex: u32,
    pub on_frame: bool,
    pub path: Path,
}

/// The levels that run along one segment.
#[derive(Clone, Copy, PartialEq)]
struct LevelRange {
    lowest: usize,
    highest: usize,
}

/// A border, in the direction in which it runs around one of its two bands.
#[derive(Clone, Copy)]
struct DirectedBorder<'a> {
    border: &'a BandBorder,
    reversed: bool,
}

impl DirectedBorder<'_> {
    fn first_vertex(self) -> u32 {
        if self.reversed {
            self.border.last_vertex
        } else {
            self.border.first_vertex
        }
    }

    fn last_vertex(self) -> u32 {
        if self.reversed {
            self.border.first_vertex
        } else {
            self.border.last_vertex
        }
    }

    fn append_to(self, ring: &mut Vec<Point>, frame: Rect) {
        let points = self.border.path.points();
        for i in 0..points.len() {
            let point = points[if self.reversed {
                points.len() - 1 - i
            } else {
                i
            }];
            // Two levels may run out and back along the frame, which would leave a spike.
            while let [.., a, b] = ring[..]
                && all_on_one_side(&[a, b, point], frame)
            {
                ring.pop();
            }
            if ring.last() != Some(&point) {
                ring.push(point);
            }
        }
    }
}

impl Contours {
    /// Returns every border once, ordered by level and then along that level's rings.
    pub fn borders(&self) -> Vec<BandBorder> {
        let levels_along = &self.levels_along_segments();
        self.levels
            .par_iter()
            .enumerate()
            .flat_map_iter(|(level, rings)| {
                rings
                    .iter()
                    .flat_map(move |ring| self.split_ring(level, ring, levels_along))
            })
            .collect()
    }

    fn levels_along_segments(&self) -> FxHashMap<[u32; 2], LevelRange> {
        let mut ranges = FxHashMap::default();
        for (level, rings) in self.levels.iter().enumerate() {
            for &segment in rings.iter().flat_map(|ring| ring.array_windows()) {
                let range = ranges.entry(segment).or_insert(LevelRange {
                    lowest: level,
                    highest: level,
                });
                range.highest = level;
            }
        }
        ranges
    }

    /// Splits a ring into borders, and returns those along which no lower level runs.
    fn split_ring(
        &self,
        level: usize,
        ring: &[u32],
        levels_along: &FxHashMap<[u32; 2], LevelRange>,
    ) -> Vec<BandBorder> {
        let segments: Vec<_> = ring
            .array_windows()
            .map(|&ends| (levels_along[&ends], self.is_on_frame(ends)))
            .collect();
        let mut borders = Vec::new();
        let mut first = 0;
        for run in segments.chunk_by(|a, b| a == b) {
            let (levels, on_frame) = run[0];
            let last = first + run.len();
            if levels.lowest == level {
                let mut path = Path::at(self.vertices[ring[first] as usize]);
                for &vertex in &ring[first..=last] {
                    path.line_to(self.vertices[vertex as usize]);
                }
                borders.push(BandBorder {
                    low: level,
                    high: levels.highest + 1,
                    first_vertex: ring[first],
                    last_vertex: ring[last],
                    on_frame,
                    path,
                });
            }
            first = last;
        }
        borders
    }

    /// Simplifies the borders in place, and returns each band's regions, which tile the frame.
    pub fn regions(&self, borders: &mut [BandBorder], tolerance: f64) -> Vec<Vec<Shape>> {
        borders
            .par_iter_mut()
            .for_each(|border| border.path = simplify(&border.path, tolerance));
        // The extra band at the end is the outside of the frame.
        let mut by_band = vec![Vec::new(); self.levels.len() + 1];
        for border in &*borders {
            by_band[border.low].push(DirectedBorder {
                border,
                reversed: false,
            });
            by_band[border.high].push(DirectedBorder {
                border,
                reversed: true,
            });
        }
        by_band[..self.levels.len()]
            .par_iter()
            .map(|borders| assign_holes(link_rings(borders, self.frame)))
            .collect()
    }
}

/// Links the borders of one band, end to start, into closed rings.
fn link_rings(borders: &[DirectedBorder<'_>], frame: Rect) -> Vec<Path> {
    // The lists are filled backward, so that popping takes the earliest border first.
    let mut unused_from: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (i, border) in borders.iter().enumerate().rev() {
        unused_from
            .entry(border.first_vertex())
            .or_default()
            .push(i);
    }
    let mut rings = Vec::new();
    for border in borders {
        let start = border.first_vertex();
        let mut vertex = start;
        let mut points = Vec::new();
        while let Some(next) = unused_from.get_mut(&vertex).and_then(Vec::pop) {
            borders[next].append_to(&mut points, frame);
            vertex = borders[next].last_vertex();
            if vertex == start {
                break;
            }
        }
        // A closed triangle has four points, and anything less has no area.
        if points.len() > 3 {
            rings.push(Path::through(points));
        }
    }
    rings
}

/// An outer ring, with the measures that tell whether a hole lies in it.
struct OuterRing {
    area: f64,
    bounds: Rect,
    polyline: Polyline,
}

/// Makes a shape of each outer ring, and gives each hole to the smallest one around it.
fn assign_holes(rings: Vec<Path>) -> Vec<Shape> {
    let (mut outlines, holes): (Vec<_>, Vec<_>) = rings
        .into_iter()
        .map(|ring| (ring.signed_area(), ring))
        .partition(|&(area, _)| area > 0.0);
    outlines.sort_by(|(a, _), (b, _)| a.total_cmp(b));

    let mut outer_rings = Vec::with_capacity(outlines.len());
    let mut shapes = Vec::with_capacity(outlines.len());
    for (area, ring) in outlines {
        outer_rings.push(OuterRing {
            area,
            bounds: ring.bounds(),
            // The ring has no curves, so the tolerance has no effect.
            polyline: ring.flatten(1.0),
        });
        shapes.push(Shape {
            rings: vec![ring],
            rule: FillRule::NonZero,
        });
    }
    for (signed_area, hole) in holes {
        if let Some(owner) = smallest_around(&hole, -signed_area, &outer_rings) {
            shapes[owner].rings.push(hole);
        }
    }
    shapes
}

/// Finds the first ring that encloses a hole, among rings that are sorted by area.
fn smallest_around(hole: &Path, hole_area: f64, rings: &[OuterRing]) -> Option<usize> {
    let bounds = hole.bounds();
    let probe = hole.point_at(0.5);
    let first_large_enough = rings.partition_point(|ring| ring.area < hole_area);
    let candidates: Vec<usize> = (first_large_enough..rings.len())
        .filter(|&i| rings[i].bounds.inset(HOLE_MARGIN).contains_rect(bounds))
        .collect();
    // Every hole lies in some ring, so the last candidate needs no test.
    let (&largest, others) = candidates.split_last()?;
    let enclosing = others
        .iter()
        .copied()
        .find(|&i| rings[i].polyline.encloses(probe));
    Some(enclosing.unwrap_or(largest))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::testing::seeded;
    use crate::geometry::{SampleGrid, distance};

    fn traced(band: impl Fn(Point) -> u16, levels: u16, min_size: f64) -> Contours {
        let grid = SampleGrid::new(Rect::new(0.0, 0.0, 12.0, 9.0), 0.15);
        let nodes = (0..grid.rows * grid.columns)
            .map(|i| grid.at((i % grid.columns) as f64, (i / grid.columns) as f64));
        Contours::trace(
            grid,
            &nodes.map(&band).collect::<Vec<_>>(),
            levels,
            min_size,
            &|asked: &[(Point, u16)]| asked.iter().map(|&(p, _)| band(p)).collect(),
        )
    }

    #[test]
    fn circles_come_out_round_and_coinciding_levels_once() {
        let middle = Point::new(6.0, 4.5);
        let radii = [0.3, 2.0, 2.0, 2.04, 5.0];
        let band = |p: Point| {
            radii
                .iter()
                .filter(|&&radius| distance(p, middle) > radius)
                .count() as u16
        };
        let contours = traced(band, 5, 1.0);
        let lines: Vec<BandBorder> = contours
            .borders()
            .into_iter()
            .filter(|border| !border.on_frame)
            .collect();
        for BandBorder { low, path, .. } in &lines {
            // Level 0 is too small to keep, and level 2 coincides with level 1.
            assert!(![0, 2].contains(low));
            for &[a, b] in path.points().array_windows() {
                assert!((distance(a.midpoint(b), middle) - radii[*low]).abs() < 0.006);
            }
        }
        let exact = std::f64::consts::TAU * 4.04 + 20.0 * 0.9f64.asin();
        let length: f64 = lines.iter().map(|border| border.path.length()).sum();
        assert!((length / exact - 1.0).abs() < 1e-3);
    }

    #[test]
    fn a_saddle_is_joined_as_its_middle_says() {
        // Two discs are linked by a neck that passes between the nodes.
        for (neck, rings) in [(0.01, 1), (0.0, 2)] {
            let a = Point::new(3.0, 3.0);
            let b = Point::new(3.15, 3.15);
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
        fn regions_tile_the_frame(
            a in 0.3..3.0f64,
            b in 0.3..3.0f64,
            jump in 0.0..4.0f64,
            min_size in 0.0..1.5f64,
        ) {
            let height = |p: Point| {
                let step = if (p.x * p.y).sin() > 0.5 { jump } else { 0.0 };
                2.0 * (a * p.x).sin() * (b * p.y + p.x).cos() + step
            };
            let contours = traced(|p| (height(p) + 2.0).clamp(0.0, 6.0) as u16, 6, min_size);
            let regions = contours.regions(&mut contours.borders(), 0.005);
            let area: f64 = regions.iter().flatten().map(Shape::area).sum();
            prop_assert!((area - 12.0 * 9.0).abs() < 0.01);
            for i in 0..200 {
                let x = f64::from(i) * 0.059 + 0.01;
                let y = f64::from(i * 37 % 89) * 0.1 + 0.03;
                let encloses = |ring: &&Path| ring.flatten(1.0).encloses(Point::new(x, y));
                let holds = |shape: &&Shape| shape.rings.iter().filter(encloses).count() % 2 == 1;
                prop_assert_eq!(regions.iter().flatten().filter(holds).count(), 1);
            }
        }
    }
}
