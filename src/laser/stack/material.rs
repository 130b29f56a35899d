//! Makes a level's area into pieces that can be cut out and handled.
//!
//! Growing and then shrinking the area fills its narrow holes. Shrinking and then growing it
//! removes its slivers. That still leaves a waist, or a crack, wherever two of the grown parts just
//! meet or just miss. So those places are opened with a disc, and the slivers are removed again.
//! After the first step material is only taken away, so a sheet stays on the one below.

use std::collections::BTreeMap;

use kurbo::Point;

use crate::geometry::{ClipArea, PolygonSet, Shape, Stencil, distance};

/// How closely polygons follow curves, in millimetres.
pub(super) const TOLERANCE: f64 = 0.004;
/// A loose piece has at least the area of a square whose side is this many least webs.
const MIN_PIECE_SIDE: f64 = 2.5;
/// Opening one waist seldom makes another, so a few rounds are enough.
const MAX_ROUNDS: usize = 4;
/// Slivers are removed to this many times the least web, so that rounding leaves none under it.
const WEB_MARGIN: f64 = 1.03;
/// A gap under this share of the least hole is a crack.
const CRACK_SHARE: f64 = 0.5;

/// A piece of fewer square millimetres than this comes from rounding, where two edges nearly agree.
const MIN_COUNTED_AREA: f64 = 0.05;

/// Counts the pieces of `before` of which nothing is left in `after`.
pub(super) fn count_lost(before: &PolygonSet, after: &PolygonSet) -> usize {
    let without_hairs = after.clone().without_pieces_under(MIN_COUNTED_AREA);
    let survivors = without_hairs.interior_points();
    let is_lost = |piece: &&PolygonSet| {
        if piece.area() < MIN_COUNTED_AREA {
            return false;
        }
        let shape = piece.shape();
        let bounds = shape.bounds().unwrap_or_default();
        let stencil = Stencil::from(&shape);
        let survives = |&point: &Point| bounds.contains(point) && stencil.contains(point);
        !survivors.iter().any(survives)
    };
    before.pieces().iter().filter(is_lost).count()
}

/// The least widths, in millimetres, of what is kept and of what is cut away.
#[derive(Clone, Copy)]
pub(super) struct MinWidths {
    pub web: f64,
    pub hole: f64,
}

impl MinWidths {
    pub fn fill_narrow_holes(self, area: &PolygonSet) -> PolygonSet {
        let radius = self.hole / 2.0;
        area.inset(-radius, TOLERANCE).inset(radius, TOLERANCE)
    }

    /// Removes what is too thin or too small, but none of `frame`.
    pub fn remove_weak_parts(self, area: &PolygonSet, frame: &PolygonSet) -> PolygonSet {
        let mut kept = self.remove_slivers(area).union(frame);
        for _ in 0..MAX_ROUNDS {
            let radius = self.web.max(self.hole) / 2.0;
            let places = self.narrow_places(&kept);
            if places.is_empty() {
                break;
            }
            let discs: Vec<Shape> = places.iter().map(|&at| Shape::disc(at, radius)).collect();
            let opened = kept.difference(&PolygonSet::of_all(&discs, TOLERANCE));
            kept = self.remove_slivers(&opened.union(frame)).union(frame);
        }
        kept
    }

    fn remove_slivers(self, area: &PolygonSet) -> PolygonSet {
        let radius = WEB_MARGIN * self.web / 2.0;
        let side = MIN_PIECE_SIDE * self.web;
        area.inset(radius, TOLERANCE)
            .inset(-radius, TOLERANCE)
            .without_pieces_under(side * side)
    }

    /// Returns the middles of waists and cracks. There two corners are near each other, but far
    /// apart along the edge.
    fn narrow_places(self, area: &PolygonSet) -> Vec<Point> {
        let crack = CRACK_SHARE * self.hole;
        let reach = self.web.max(crack);
        let cell_of = |p: Point| ((p.x / reach).floor() as i64, (p.y / reach).floor() as i64);
        let corners = corners_of(area);
        let mut cells: BTreeMap<(i64, i64), Vec<&AreaCorner>> = BTreeMap::new();
        for corner in &corners {
            cells.entry(cell_of(corner.point)).or_default().push(corner);
        }

        let stencil = Stencil::from(&area.shape());
        let mut places = Vec::new();
        for corner in &corners {
            let (column, row) = cell_of(corner.point);
            let nearest = (column - 1..=column + 1)
                .flat_map(|x| cells.range((x, row - 1)..=(x, row + 1)))
                .flat_map(|(_, cell)| cell)
                .filter(|other| corner.distance_along_edge(other) > 2.0 * reach)
                .map(|other| (distance(corner.point, other.point), other.point))
                .min_by(|a, b| a.0.total_cmp(&b.0));
            if let Some((width, opposite)) = nearest
                && width < reach
            {
                let middle = corner.point.midpoint(opposite);
                let is_waist = stencil.contains(middle);
                if width < if is_waist { self.web } else { crack } {
                    places.push(middle);
                }
            }
        }
        places
    }
}

/// A corner of an area's edge.
struct AreaCorner {
    point: Point,
    ring: usize,
    ring_length: f64,
    /// The distance from the ring's start.
    along: f64,
}

impl AreaCorner {
    fn distance_along_edge(&self, other: &Self) -> f64 {
        if self.ring != other.ring {
            return f64::INFINITY;
        }
        let one_way = (self.along - other.along).abs();
        one_way.min(self.ring_length - one_way)
    }
}

fn corners_of(area: &PolygonSet) -> Vec<AreaCorner> {
    let mut corners = Vec::new();
    for (ring, path) in area.rings().enumerate() {
        let ring_length = path.length();
        let mut along = 0.0;
        for &[point, next] in path.points().array_windows() {
            corners.push(AreaCorner {
                point,
                ring,
                ring_length,
                along,
            });
            along += distance(point, next);
        }
    }
    corners
}
