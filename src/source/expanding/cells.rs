//! Divides the view into cells whose points share an itinerary.
//!
//! All points of a cell have gone through the same affine maps, so the cell is a polygon and needs
//! no sampling. To take a step, the cell is mapped to where its points are now, intersected with
//! each part of the partition, and the pieces are mapped back to the page. The borders between the
//! pieces are the partition's own borders, mapped back and cut to the cell, so each is drawn once
//! although two cells share it.
//!
//! A cell is finished when it is narrower than `min_cell`, when its orbit leaves all parts, or at
//! the last step. `geo` snaps corners to a grid, which leaves spikes and slivers where edges should
//! coincide. These are removed, and so is any true cell thinner than a millionth of the view.

use geo::{
    Area, BooleanOps, BoundingRect, Euclidean, Intersects, Length as _, LineString, LinesIter,
    MapCoords, MultiPolygon, Polygon,
};
use kurbo::{Affine, Line, Point, Rect};
use rayon::prelude::*;

use super::partition::{Partition, geo_polygon};
use super::settings::ExpandingSettings;
use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::geometry::{FillRule, Path, Polyline, Shape, distance, segment_distance_squared};
use crate::monitor::Monitor;
use crate::text::grouped;

const MAX_CELLS: usize = 500_000;
/// At most about this many cells end up in a square whose side is `min_cell`.
const CELLS_PER_MIN_SQUARE: f64 = 6.0;
/// Anything thinner than this share of the view is a rounding error.
const SLIVER: f64 = 1e-6;

#[derive(Clone)]
pub(super) struct ExpandingSystemCell {
    /// The polygon is in millimetres on the page.
    pub polygon: Polygon,
    /// These take a point on the page to each point z₀, z₁, … of its orbit.
    pub maps: Vec<Affine>,
    /// The cell was last split from others at this step.
    pub depth: usize,
    /// An orbit has ended if its last point is in no part.
    has_ended: bool,
}

pub(super) struct CellBorder {
    pub line: Line,
    /// The border arose at this step.
    pub depth: usize,
}

#[derive(Default)]
pub(super) struct Subdivision {
    pub cells: Vec<ExpandingSystemCell>,
    /// Each border is listed once, in order of depth.
    pub borders: Vec<CellBorder>,
}

fn edges<'a>(area: &'a impl LinesIter<'a, Scalar = f64>) -> impl Iterator<Item = Line> {
    area.lines_iter()
        .map(|edge| Line::new(edge.start.x_y(), edge.end.x_y()))
}

fn rings(polygon: &Polygon) -> impl Iterator<Item = &LineString> {
    std::iter::once(polygon.exterior()).chain(polygon.interiors())
}

fn to_point(coord: &geo::Coord) -> Point {
    Point::new(coord.x, coord.y)
}

fn transformed(coord: geo::Coord, map: Affine) -> geo::Coord {
    let Point { x, y } = map * to_point(&coord);
    geo::Coord { x, y }
}

fn square(half_side: f64) -> Vec<Point> {
    let shape = Shape::rectangle(Rect::new(-half_side, -half_side, half_side, half_side));
    shape.rings[0].points().to_vec()
}

/// Returns four times the area over the perimeter: a square's side, or a disc's diameter.
fn width(polygon: &Polygon) -> f64 {
    let perimeter: f64 = rings(polygon).map(|ring| Euclidean.length(ring)).sum();
    4.0 * polygon.unsigned_area() / perimeter
}

/// Returns the index of a corner at which the ring doubles back on itself.
fn find_spike(corners: &[Point], tolerance: f64) -> Option<usize> {
    let count = corners.len();
    if count <= 3 {
        return None;
    }
    for index in 0..count {
        let before = corners[index];
        let tip = corners[(index + 1) % count];
        let after = corners[(index + 2) % count];
        let opening_squared = segment_distance_squared(before, tip, after)
            .min(segment_distance_squared(after, before, tip));
        if opening_squared < tolerance * tolerance {
            return Some((index + 1) % count);
        }
    }
    None
}

fn remove_spikes(polygon: &mut Polygon, tolerance: f64) {
    polygon.exterior_mut(|ring| {
        // The first point repeats the last.
        let mut corners: Vec<Point> = ring.0[1..].iter().map(to_point).collect();
        while let Some(tip) = find_spike(&corners, tolerance) {
            corners.remove(tip);
        }
        *ring = corners
            .into_iter()
            .map(|corner| (corner.x, corner.y))
            .collect();
    });
}

/// Cuts a line wherever an edge crosses it or starts on it, keeps the pieces whose midpoints pass
/// the test, and joins those that are adjacent.
fn clip_line(
    line: Line,
    edges: &[Line],
    tolerance: f64,
    keeps: impl Fn(Point) -> bool,
) -> Vec<Line> {
    let along = line.p1 - line.p0;
    let length = distance(line.p0, line.p1);
    let offset_of = |point: Point| along.cross(point - line.p0) / length;

    // A cut is a share of the way along the line.
    let mut cuts = vec![0.0, 1.0];
    for edge in edges {
        let start_offset = offset_of(edge.p0);
        let end_offset = offset_of(edge.p1);
        let crossing = if start_offset.abs() < tolerance {
            edge.p0
        } else if start_offset * end_offset < 0.0 && end_offset.abs() >= tolerance {
            edge.p0
                .lerp(edge.p1, start_offset / (start_offset - end_offset))
        } else {
            continue;
        };
        cuts.push((along.dot(crossing - line.p0) / along.hypot2()).clamp(0.0, 1.0));
    }
    cuts.sort_unstable_by(f64::total_cmp);
    cuts.dedup_by(|later, earlier| (*later - *earlier) * length < tolerance);

    let mut kept: Vec<Line> = Vec::new();
    for &[from, to] in cuts.array_windows() {
        let piece = Line::new(line.p0 + along * from, line.p0 + along * to);
        if !keeps(piece.midpoint()) {
            continue;
        }
        match kept.last_mut() {
            Some(last) if last.p1 == piece.p0 => last.p1 = piece.p1,
            _ => kept.push(piece),
        }
    }
    kept
}

fn is_clear_of(edges: &[Line], point: Point, tolerance: f64) -> bool {
    edges
        .iter()
        .all(|edge| segment_distance_squared(point, edge.p0, edge.p1) > tolerance * tolerance)
}

/// Returns the edges of all parts, with each stretch that two parts share listed once.
fn distinct_borders(partition: &Partition) -> Vec<Line> {
    let mut borders = Vec::new();
    let mut earlier_edges = Vec::new();
    for part in &partition.parts {
        for edge in edges(&part.area) {
            let is_new = |point| is_clear_of(&earlier_edges, point, SLIVER);
            borders.extend(clip_line(edge, &earlier_edges, SLIVER, is_new));
        }
        earlier_edges.extend(edges(&part.area));
    }
    borders
}

impl ExpandingSystemCell {
    pub fn shape(&self) -> Shape {
        let to_path = |ring: &LineString| Path::through(ring.0.iter().map(to_point).collect());
        Shape {
            rings: rings(&self.polygon).map(to_path).collect(),
            rule: FillRule::EvenOdd,
        }
    }

    pub fn contains(&self, point: Point) -> bool {
        let crossings =
            edges(&self.polygon).filter(|edge| Polyline::ray_crosses([edge.p0, edge.p1], point));
        crossings.count() % 2 == 1
    }

    /// Returns the map from the page to the last known point of the orbit.
    pub fn last_map(&self) -> Affine {
        self.maps[self.maps.len() - 1]
    }
}

/// A part of the partition, or the rest of the plane. Without a map, orbits end there.
struct SplitArea<'a> {
    area: &'a MultiPolygon,
    map: Option<Affine>,
}

/// Takes cells one step further.
struct CellSplitter<'a> {
    areas: Vec<SplitArea<'a>>,
    borders: Vec<Line>,
    /// This is `SLIVER` in millimetres.
    tolerance: f64,
}

impl CellSplitter<'_> {
    /// Returns a cell's children and the new borders between them.
    fn split(&self, cell: &ExpandingSystemCell) -> Subdivision {
        let depth = cell.maps.len();
        let from_page = cell.last_map();
        let to_page = from_page.inverse();
        let image = cell
            .polygon
            .map_coords(|coord| transformed(coord, from_page));

        let mut children = Vec::new();
        for &SplitArea { area, map } in &self.areas {
            if !area
                .bounding_rect()
                .is_some_and(|bounds| bounds.intersects(&image))
            {
                continue;
            }
            let next_map = map.map(|map| map * from_page);
            let maps: Vec<Affine> = cell.maps.iter().copied().chain(next_map).collect();
            let pieces = image
                .intersection(area)
                .map_coords(|coord| transformed(coord, to_page));
            for mut polygon in pieces {
                remove_spikes(&mut polygon, self.tolerance);
                if width(&polygon) > self.tolerance {
                    children.push(ExpandingSystemCell {
                        polygon,
                        maps: maps.clone(),
                        depth,
                        has_ended: map.is_none(),
                    });
                }
            }
        }

        let mut borders = Vec::new();
        if let [only_child] = &mut children[..] {
            // A cell that stays whole keeps its outline, so that rounding errors do not build up.
            only_child.polygon = cell.polygon.clone();
            only_child.depth = cell.depth;
        } else {
            let outline: Vec<Line> = edges(&cell.polygon).collect();
            let is_inside =
                |point| cell.contains(point) && is_clear_of(&outline, point, self.tolerance);
            for &border in &self.borders {
                for line in clip_line(to_page * border, &outline, self.tolerance, is_inside) {
                    borders.push(CellBorder { line, depth });
                }
            }
        }
        Subdivision {
            cells: children,
            borders,
        }
    }
}

fn too_many_cells(suggested_min_cell: f64) -> Error {
    let limit = grouped(MAX_CELLS);
    let suggestion = Length((suggested_min_cell * 10.0).ceil() / 10.0);
    Error::input(format!(
        "this would make more than the limit of {limit} cells"
    ))
    .with_help(format!(
        "try `min_cell = \"{suggestion}\"`, or a lower `depth`"
    ))
    .under("min_cell")
}

/// Refuses settings that both the cells' size and the depth would let exceed the limit.
fn check_cell_count(partition: &Partition, settings: &ExpandingSettings, side: f64) -> Result<()> {
    let by_size = CELLS_PER_MIN_SQUARE * (side / settings.min_cell()).powi(2);
    let by_depth = libm::pow(partition.parts.len() as f64, settings.depth as f64);
    if by_size.min(by_depth) > MAX_CELLS as f64 {
        return Err(too_many_cells(
            side * (CELLS_PER_MIN_SQUARE / MAX_CELLS as f64).sqrt(),
        ));
    }
    Ok(())
}

/// Returns the view as one cell. It is slightly too large, so that a border on its edge is drawn.
fn whole_view(view: f64, to_page: Affine) -> ExpandingSystemCell {
    let corners = square(view * (1.0 + 4.0 * SLIVER));
    ExpandingSystemCell {
        polygon: geo_polygon(corners.into_iter().map(|corner| to_page * corner)),
        maps: vec![to_page.inverse()],
        depth: 0,
        has_ended: false,
    }
}

pub(super) fn subdivide(
    partition: &Partition,
    settings: &ExpandingSettings,
    to_page: Affine,
    monitor: &Monitor<'_>,
) -> Result<Subdivision> {
    let view = settings.view();
    let min_cell = settings.min_cell();
    let side_on_page = 2.0 * view * to_page.determinant().abs().sqrt();
    check_cell_count(partition, settings, side_on_page)?;

    // No orbit gets farther out than the view's corner, at √2 views, or a triangle's corner, at 2.
    let reachable = MultiPolygon::from(geo_polygon(square(1.5 * view + 2.1)));
    let outside = reachable.difference(&partition.covered);
    let mut areas = Vec::new();
    for part in &partition.parts {
        areas.push(SplitArea {
            area: &part.area,
            map: Some(part.map),
        });
    }
    areas.push(SplitArea {
        area: &outside,
        map: settings.outside.map(Affine::scale),
    });
    let splitter = CellSplitter {
        areas,
        borders: distinct_borders(partition),
        tolerance: SLIVER * side_on_page,
    };

    let mut unfinished = vec![whole_view(view, to_page)];
    let mut finished = Subdivision::default();
    monitor.stage("dividing", settings.depth)?;
    for step in 1..=settings.depth {
        let splits: Vec<Subdivision> = unfinished
            .par_iter()
            .map(|cell| splitter.split(cell))
            .collect();
        unfinished.clear();
        for split in splits {
            finished.borders.extend(split.borders);
            for cell in split.cells {
                if cell.has_ended && step == 1 {
                    // What starts in no part is the background.
                    continue;
                }
                if !cell.has_ended && step < settings.depth && width(&cell.polygon) >= min_cell {
                    unfinished.push(cell);
                } else {
                    finished.cells.push(cell);
                }
            }
        }
        if finished.cells.len() + unfinished.len() > MAX_CELLS {
            return Err(too_many_cells(2.0 * min_cell));
        }
        monitor.advance(1)?;
    }
    Ok(finished)
}

#[cfg(test)]
mod tests {
    use geo::InteriorPoint;
    use proptest::prelude::*;

    use super::*;
    use crate::formula::Tape;
    use crate::geometry::testing::seeded;
    use crate::source::expanding::system::{ENDED, ExpandingSystem};

    /// One unit of the system is this many millimetres on the page.
    const SCALE: f64 = 50.0;

    fn settings_from(keys: &str) -> ExpandingSettings {
        let mut settings: ExpandingSettings = toml::from_str(keys).unwrap();
        settings.resolve().unwrap();
        settings
    }

    fn subdivided(settings: &ExpandingSettings) -> Subdivision {
        let partition = Partition::new(settings).unwrap();
        subdivide(
            &partition,
            settings,
            Affine::scale(SCALE),
            &Monitor::default(),
        )
        .unwrap()
    }

    /// Checks that the cells tile the polygon, and that each border is drawn once.
    fn check_tiling(keys: &str, sides: f64, size: f64) {
        let settings = settings_from(&format!("{keys}\nsize = {size}\nmin_cell = 9"));
        let Subdivision { cells, borders } = subdivided(&settings);
        let apothem = SCALE * size;
        let perimeter = 2.0 * apothem * (std::f64::consts::PI / sides).tan() * sides;

        let area: f64 = cells.iter().map(|cell| cell.polygon.unsigned_area()).sum();
        assert!((area / (apothem * perimeter / 2.0) - 1.0).abs() < 1e-4);

        // Two cells share each border, except on the polygon's perimeter.
        let outlines: f64 = cells
            .iter()
            .flat_map(|cell| edges(&cell.polygon))
            .map(|edge| edge.length())
            .sum();
        let expected = (outlines + perimeter) / 2.0;
        let drawn: f64 = borders.iter().map(|border| border.line.length()).sum();
        assert!(
            (drawn / expected - 1.0).abs() < 2e-3,
            "{drawn} of {expected}"
        );

        check_itineraries(&cells, &ExpandingSystem::new(&settings).unwrap());
    }

    /// Checks that no cells overlap, and that the formula takes their points along their maps.
    fn check_itineraries(cells: &[ExpandingSystemCell], system: &ExpandingSystem) {
        let mut tape = Tape::compile(&system.graph, system.step);
        for cell in cells.iter().filter(|cell| width(&cell.polygon) > 0.01) {
            let middle = Point::from(cell.polygon.interior_point().unwrap().x_y());
            assert_eq!(
                cells.iter().filter(|other| other.contains(middle)).count(),
                1
            );

            let outline: Vec<Line> = edges(&cell.polygon).collect();
            for edge in &outline {
                let start = edge.p0.lerp(middle, 0.2);
                if !cell.contains(start) || !is_clear_of(&outline, start, 1e-3) {
                    continue;
                }
                let mut point = Point::new(start.x / SCALE, start.y / SCALE);
                for &map in &cell.maps {
                    assert!(distance(map * start, point) < 1e-6);
                    let outputs = tape.run([point.x, point.y]);
                    point = Point::new(outputs[0], outputs[1]);
                }
                assert!(!cell.has_ended || point.x == ENDED);
            }
        }
    }

    #[test]
    fn origami_has_49_parts_and_225_cells_after_two_rounds() {
        for (depth, count) in [(1, 49), (2, 225)] {
            let keys = format!("partition = 'origami'\nsize = 1\nmin_cell = 0.01\ndepth = {depth}");
            assert_eq!(subdivided(&settings_from(&keys)).cells.len(), count);
        }
    }

    /// Counts a line once if it ends at the vertex, and twice if it passes through it.
    fn rays_from(vertex: Point, line: Line) -> i32 {
        if distance(line.p0, vertex) < 1e-6 || distance(line.p1, vertex) < 1e-6 {
            1
        } else if is_clear_of(&[line], vertex, 1e-6) {
            0
        } else {
            2
        }
    }

    #[test]
    fn the_creases_fold_flat_by_maekawas_theorem() {
        let settings = settings_from("partition = 'origami'\nsize = 1");
        let creases = Partition::new(&settings).unwrap().creases;
        let inner_vertices: Vec<Point> = creases
            .iter()
            .flat_map(|crease| [crease.line.p0, crease.line.p1])
            .filter(|vertex| vertex.to_vec2().hypot() < 0.999)
            .collect();
        assert!(!inner_vertices.is_empty());
        for vertex in inner_vertices {
            let mut mountains_less_valleys = 0;
            for crease in &creases {
                let sign = if crease.is_mountain { 1 } else { -1 };
                mountains_less_valleys += sign * rays_from(vertex, crease.line);
            }
            assert_eq!(mountains_less_valleys.abs(), 2, "at {vertex}");
        }
    }

    proptest! {
        #![proptest_config(seeded(16))]
        #[test]
        fn cells_tile_the_polygon_and_share_an_itinerary(
            sides in 3..=16u32,
            ratio in 0.6667..0.9f64,
            size in 0.9..1.0f64,
            turns in 0..9,
            mirrors: bool,
        ) {
            let keys =
                format!("sides = {sides}\nratio = {ratio}\nturns = {turns}\nmirrors = {mirrors}");
            check_tiling(&keys, sides.into(), size);
            check_tiling("partition = 'origami'", 16.0, if mirrors { 1.0 } else { size });
        }
    }
}
