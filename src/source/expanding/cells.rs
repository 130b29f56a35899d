//! The cells of points that share an itinerary. The maps are affine on each part, so these are exact polygons.

use geo::{
    Area, BooleanOps, BoundingRect, Euclidean, Intersects, Length as _, LinesIter, MapCoords,
    MultiPolygon, Polygon,
};
use kurbo::{Affine, Line, Point, Rect};
use rayon::prelude::*;

use super::partition::{Part, Partition, polygon};
use super::settings::ExpandingSettings;
use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::geometry::{FillRule, Path, Polyline, Shape, distance, segment_distance_squared};
use crate::monitor::Monitor;
use crate::text::grouped;

const MAX_CELLS: usize = 500_000;
/// About the most cells that come to a square of side `min_cell`.
const DENSITY: f64 = 6.0;
/// What is thinner than this share of the view is rounding.
const SLIVER: f64 = 1e-6;

/// In page millimetres.
#[derive(Clone)]
pub(super) struct Cell {
    pub area: Polygon,
    /// From the page to each of its points z₀, z₁ and so on.
    pub maps: Vec<Affine>,
    /// The step at which it last parted from others.
    pub depth: usize,
    /// Whether its last point is in no part, and so has no next.
    ended: bool,
}

pub(super) struct Division {
    pub cells: Vec<Cell>,
    /// Each border once, with the step that made it, the earliest first.
    pub borders: Vec<(usize, Line)>,
}

fn edges<'a>(area: &'a impl LinesIter<'a, Scalar = f64>) -> impl Iterator<Item = Line> {
    area.lines_iter()
        .map(|edge| Line::new(edge.start.x_y(), edge.end.x_y()))
}

fn width(area: &Polygon) -> f64 {
    let perimeter: f64 = std::iter::once(area.exterior())
        .chain(area.interiors())
        .map(|ring| Euclidean.length(ring))
        .sum();
    4.0 * area.unsigned_area() / perimeter
}

/// Without the spikes that rounding leaves where two edges should coincide.
fn despiked(mut area: Polygon, slack: f64) -> Polygon {
    area.exterior_mut(|ring| {
        let mut corners: Vec<Point> = ring.0[1..].iter().map(|at| at.x_y().into()).collect();
        let is_spike = |[a, b, c]: [Point; 3]| {
            segment_distance_squared(a, b, c).min(segment_distance_squared(c, a, b)) < slack * slack
        };
        while let Some(i) = (0..corners.len()).find(|i| {
            corners.len() > 3 && is_spike([0, 1, 2].map(|k| corners[(i + k) % corners.len()]))
        }) {
            corners.remove((i + 1) % corners.len());
        }
        *ring = corners.into_iter().map(|p| (p.x, p.y)).collect();
    });
    area
}

/// The stretches of a line whose middles are `wanted`, once it is cut where any of the edges cross it or end on it.
fn stretches(line: Line, edges: &[Line], slack: f64, wanted: impl Fn(Point) -> bool) -> Vec<Line> {
    let (along, length) = (line.p1 - line.p0, distance(line.p0, line.p1));
    let mut cuts = vec![0.0, 1.0];
    for edge in edges {
        let [a, b] = [edge.p0, edge.p1].map(|p| along.cross(p - line.p0) / length);
        let at = if a.abs() < slack {
            Some(edge.p0)
        } else {
            (a * b < 0.0 && b.abs() >= slack).then(|| edge.p0.lerp(edge.p1, a / (a - b)))
        };
        cuts.extend(at.map(|p| (along.dot(p - line.p0) / along.hypot2()).clamp(0.0, 1.0)));
    }
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|a, b| (*a - *b) * length < slack);
    let mut kept: Vec<Line> = Vec::new();
    for piece in cuts
        .array_windows()
        .map(|&[from, to]| Line::new(line.p0 + along * from, line.p0 + along * to))
    {
        match kept.last_mut() {
            _ if !wanted(piece.midpoint()) => {}
            Some(last) if last.p1 == piece.p0 => last.p1 = piece.p1,
            _ => kept.push(piece),
        }
    }
    kept
}

fn is_off(edges: &[Line], p: Point, slack: f64) -> bool {
    edges
        .iter()
        .all(|edge| segment_distance_squared(p, edge.p0, edge.p1) > slack * slack)
}

impl Cell {
    pub fn shape(&self) -> Shape {
        let ring = |ring: &geo::LineString| {
            Path::through(ring.0.iter().map(|at| at.x_y().into()).collect())
        };
        Shape {
            rings: std::iter::once(self.area.exterior())
                .chain(self.area.interiors())
                .map(ring)
                .collect(),
            rule: FillRule::EvenOdd,
        }
    }

    pub fn contains(&self, p: Point) -> bool {
        edges(&self.area)
            .filter(|edge| Polyline::ray_crosses([edge.p0, edge.p1], p))
            .count()
            % 2
            == 1
    }

    /// Its cells one step on, and the borders between them.
    fn children(
        &self,
        parts: &[(&MultiPolygon, Option<Affine>)],
        borders: &[Line],
        slack: f64,
    ) -> (Vec<Self>, Vec<Line>) {
        let (step, last) = (self.maps.len(), self.maps[self.maps.len() - 1]);
        let back = last.inverse();
        let moved = |by: Affine| {
            move |at: geo::Coord| <(f64, f64)>::from(by * Point::new(at.x, at.y)).into()
        };
        let image = self.area.map_coords(moved(last));
        let mut children = Vec::new();
        for (part, map) in parts.iter().filter(|(part, _)| {
            part.bounding_rect()
                .is_some_and(|bounds| bounds.intersects(&image))
        }) {
            let maps: Vec<Affine> = self
                .maps
                .iter()
                .copied()
                .chain(map.map(|map| map * last))
                .collect();
            let pieces = image
                .intersection(*part)
                .map_coords(moved(back))
                .into_iter()
                .map(|piece| despiked(piece, slack))
                .filter(|piece| width(piece) > slack);
            children.extend(pieces.map(|area| Self {
                area,
                maps: maps.clone(),
                depth: step,
                ended: map.is_none(),
            }));
        }
        if let [only] = &mut children[..] {
            (only.area, only.depth) = (self.area.clone(), self.depth);
            return (children, Vec::new());
        }
        let own: Vec<Line> = edges(&self.area).collect();
        let inside = |border: &Line| {
            stretches(back * *border, &own, slack, |p| {
                self.contains(p) && is_off(&own, p, slack)
            })
        };
        (children, borders.iter().flat_map(inside).collect())
    }
}

fn too_many(min_cell: f64) -> Error {
    Error::input(format!(
        "this would make more than the limit of {} cells",
        grouped(MAX_CELLS)
    ))
    .with_help(format!(
        "try `min_cell = \"{}\"`, or a lower `depth`",
        Length((min_cell * 10.0).ceil() / 10.0)
    ))
    .under("min_cell")
}

pub(super) fn divide(
    partition: &Partition,
    settings: &ExpandingSettings,
    to_page: Affine,
    monitor: &Monitor<'_>,
) -> Result<Division> {
    let (view, min_cell) = (settings.view(), settings.min_cell());
    let square = |half: f64| {
        Shape::rectangle(Rect::new(-half, -half, half, half)).rings[0]
            .points()
            .to_vec()
    };
    let side = 2.0 * view * to_page.determinant().abs().sqrt();
    let by_depth = libm::pow(partition.parts.len() as f64, settings.depth as f64);
    if (DENSITY * (side / min_cell).powi(2)).min(by_depth) > MAX_CELLS as f64 {
        return Err(too_many(side * (DENSITY / MAX_CELLS as f64).sqrt()));
    }
    let (mut seen, mut lines) = (Vec::new(), Vec::new());
    for Part { area, .. } in &partition.parts {
        lines.extend(
            edges(area)
                .flat_map(|edge| stretches(edge, &seen, SLIVER, |p| is_off(&seen, p, SLIVER))),
        );
        seen.extend(edges(area));
    }
    // No point gets farther out than the view or a triangle's corner.
    let rest = polygon(square(1.5 * view + 2.1)).difference(&partition.covered);
    let parts = partition
        .parts
        .iter()
        .map(|part| (&part.area, Some(part.map)));
    let parts: Vec<_> = parts
        .chain([(&rest, settings.outside.map(Affine::scale))])
        .collect();

    // The first cell is a little too large, so that a side that lies on the view's edge is drawn.
    let area = polygon(
        square(view * (1.0 + 4.0 * SLIVER))
            .into_iter()
            .map(|p| to_page * p),
    )
    .0
    .remove(0);
    let mut open = vec![Cell {
        area,
        maps: vec![to_page.inverse()],
        depth: 0,
        ended: false,
    }];
    let mut division = Division {
        cells: Vec::new(),
        borders: Vec::new(),
    };
    monitor.stage("dividing", settings.depth);
    for step in 1..=settings.depth {
        let divided: Vec<_> = open
            .par_iter()
            .map(|cell| cell.children(&parts, &lines, SLIVER * side))
            .collect();
        open.clear();
        for (children, borders) in divided {
            division
                .borders
                .extend(borders.into_iter().map(|line| (step, line)));
            for cell in children
                .into_iter()
                .filter(|cell| !(cell.ended && step == 1))
            {
                let goes_on = !cell.ended && step < settings.depth && width(&cell.area) >= min_cell;
                if goes_on {
                    open.push(cell)
                } else {
                    division.cells.push(cell)
                }
            }
        }
        if division.cells.len() + open.len() > MAX_CELLS {
            return Err(too_many(2.0 * min_cell));
        }
        monitor.advance(1);
    }
    Ok(division)
}

#[cfg(test)]
mod tests {
    use geo::InteriorPoint;
    use proptest::prelude::*;

    use super::*;
    use crate::formula::Tape;
    use crate::geometry::testing::seeded;
    use crate::source::expanding::{ENDED, ExpandingSystem};

    fn divided(keys: &str) -> (Division, ExpandingSystem) {
        let mut settings: ExpandingSettings = toml::from_str(keys).unwrap();
        settings.resolve().unwrap();
        let division = divide(
            &Partition::new(&settings).unwrap(),
            &settings,
            Affine::scale(50.0),
            &Monitor::default(),
        );
        (division.unwrap(), ExpandingSystem::new(&settings).unwrap())
    }

    /// The cells tile the polygon, their borders are drawn once, and the formula takes inner points along their maps.
    fn check(keys: &str, sides: f64, size: f64) {
        let (Division { cells, borders }, system) =
            divided(&format!("{keys}\nsize = {size}\nmin_cell = 9"));
        let side = 100.0 * size * (std::f64::consts::PI / sides).tan();
        assert!(
            (cells
                .iter()
                .map(|cell| cell.area.unsigned_area())
                .sum::<f64>()
                / (25.0 * size * side * sides)
                - 1.0)
                .abs()
                < 1e-4
        );
        let around: f64 = cells
            .iter()
            .flat_map(|cell| edges(&cell.area))
            .map(|edge| edge.length())
            .sum();
        let drawn: f64 = borders.iter().map(|(_, line)| line.length()).sum();
        assert!(
            (drawn / ((around + side * sides) / 2.0) - 1.0).abs() < 2e-3,
            "{drawn} of {around}"
        );

        let mut tape = Tape::compile(&system.graph, system.step);
        for cell in cells.iter().filter(|cell| width(&cell.area) > 0.01) {
            let (middle, own) = (
                Point::from(cell.area.interior_point().unwrap().x_y()),
                edges(&cell.area).collect::<Vec<_>>(),
            );
            assert_eq!(
                cells.iter().filter(|other| other.contains(middle)).count(),
                1
            );
            for p in own
                .iter()
                .map(|edge| edge.p0.lerp(middle, 0.2))
                .filter(|&p| cell.contains(p) && is_off(&own, p, 1e-3))
            {
                let mut at = [p.x / 50.0, p.y / 50.0];
                for &map in &cell.maps {
                    assert!(distance(map * p, Point::new(at[0], at[1])) < 1e-6);
                    at = [0, 1].map(|part| tape.run(at)[part]);
                }
                assert!(!cell.ended || at[0] == ENDED);
            }
        }
    }

    #[test]
    fn origami_has_49_parts_and_225_cells_after_two_rounds() {
        let count = |depth| {
            divided(&format!(
                "partition = 'origami'\nsize = 1\nmin_cell = 0.01\ndepth = {depth}"
            ))
            .0
            .cells
            .len()
        };
        assert_eq!([count(1), count(2)], [49, 225]);
    }

    #[test]
    fn the_creases_fold_flat_by_maekawas_theorem() {
        let mut settings: ExpandingSettings =
            toml::from_str("partition = 'origami'\nsize = 1").unwrap();
        settings.resolve().unwrap();
        let creases = Partition::new(&settings).unwrap().creases;
        let inner = creases
            .iter()
            .flat_map(|it| [it.line.p0, it.line.p1])
            .filter(|p| p.to_vec2().hypot() < 0.999);
        let rays = |p: Point, line: Line| match [line.p0, line.p1]
            .iter()
            .any(|&end| distance(end, p) < 1e-6)
        {
            true => 1,
            false => 2 * i32::from(!is_off(&[line], p, 1e-6)),
        };
        let balances: Vec<i32> = inner
            .map(|p| {
                creases
                    .iter()
                    .map(|it| rays(p, it.line) * if it.is_mountain { 1 } else { -1 })
                    .sum()
            })
            .collect();
        assert!(
            !balances.is_empty() && balances.iter().all(|balance| balance.abs() == 2),
            "{balances:?}"
        );
    }

    proptest! {
        #![proptest_config(seeded(16))]
        #[test]
        fn cells_tile_the_polygon_and_share_an_itinerary(sides in 3..=16u32, ratio in 0.6667..0.9f64, size in 0.9..1.0f64, turns in 0..9, mirrors: bool) {
            check(&format!("sides = {sides}\nratio = {ratio}\nturns = {turns}\nmirrors = {mirrors}"), sides.into(), size);
            check("partition = 'origami'", 16.0, if mirrors { 1.0 } else { size });
        }
    }
}
