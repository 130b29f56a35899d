//! A polygon cut into parts, each with the affine map that expands it.
//!
//! There are two kinds. A *polygon* partition shrinks the polygon towards each corner in turn;
//! where these copies overlap, the earlier one wins, and each is mapped back to full size. An
//! *origami* partition folds the polygon flat and enlarges the result, so its parts are the facets.
//!
//! Each partition is held in two forms that must agree. The parts as polygons give exact cells for
//! drawing. A formula without branches gives the next point of an orbit, for pixels and tones. It
//! tests the shrunken copies or replays the folds, so its cost does not grow with the number of
//! facets. The polygons pass through `geo`, which snaps corners to a fine grid, so the two forms
//! may disagree within about `SNAP_MARGIN` of a border.

use std::f64::consts::{PI, TAU};

use geo::{BooleanOps, MapCoordsInPlace, MultiPolygon, Polygon};
use kurbo::{Affine, Point, Vec2};

use super::origami::{Crease, Facet, FoldLine, FoldedSheet, OrigamiFold};
use super::regular_polygon::{corners, normals};
use super::settings::{ExpandingSettings, PartitionKind};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::geometry::portable_rotation;

/// This is more than `geo` moves a corner by, and less than the thinnest cell that is kept.
const SNAP_MARGIN: f64 = 1e-7;
/// Folds must shrink the polygon to this share of its size or less, or the map would not expand.
const MAX_FOLDED_SIZE: f64 = 0.999;
/// A smaller coefficient is a 0 with a rounding error, such as the cosine of a right angle.
const NEGLIGIBLE_COEFFICIENT: f64 = 1e-14;

/// The nodes for a point's x and y.
pub(super) type PointNodes = [NodeId; 2];

pub(super) struct PartitionPiece {
    pub area: MultiPolygon,
    pub map: Affine,
}

/// What the formula needs to take a point to its image.
enum PieceLookup {
    /// The first shrunken copy that holds the point gives the map.
    ShrunkenCopies { centres: Vec<Vec2> },
    /// The point is folded along each line in turn, and then enlarged.
    Folds {
        lines: Vec<FoldLine>,
        enlargement: Affine,
    },
}

pub(super) struct Partition {
    pub parts: Vec<PartitionPiece>,
    /// This is the union of the parts, grown by `SNAP_MARGIN`.
    pub covered: MultiPolygon,
    pub creases: Vec<Crease>,
    method: PieceLookup,
    /// The parts have been turned by this, and `method` describes them as they were before.
    turn: Option<Affine>,
    sides: usize,
    /// The formula tests points against polygons with this apothem.
    apothem: f64,
}

pub(super) fn geo_polygon(corners: impl IntoIterator<Item = Point>) -> Polygon {
    let outline = corners.into_iter().map(|corner| (corner.x, corner.y));
    Polygon::new(outline.collect(), Vec::new())
}

fn regular_polygon_at(centre: Vec2, sides: usize, apothem: f64) -> MultiPolygon {
    geo_polygon(
        corners(sides, apothem)
            .into_iter()
            .map(|corner| corner + centre),
    )
    .into()
}

/// Adds a·x + b·y + c to the graph, leaving out the terms that are 0.
fn add_linear(graph: &mut Graph, [x, y]: PointNodes, [a, b, c]: [f64; 3]) -> NodeId {
    let one = graph.constant(1.0);
    let mut terms = Vec::new();
    for (coefficient, node) in [(a, x), (b, y), (c, one)] {
        if coefficient.abs() > NEGLIGIBLE_COEFFICIENT {
            terms.push(graph.scale(coefficient, node));
        }
    }
    let Some((&first, rest)) = terms.split_first() else {
        return one;
    };
    let mut sum = first;
    for &term in rest {
        sum = graph.add(sum, term);
    }
    sum
}

fn add_affine(graph: &mut Graph, map: Affine, point: PointNodes) -> PointNodes {
    let [a, b, c, d, e, f] = map.as_coeffs();
    [
        add_linear(graph, point, [a, c, e]),
        add_linear(graph, point, [b, d, f]),
    ]
}

/// Adds the folds to the graph. The folded point is the returned nodes plus the returned shift:
/// keeping the constant part apart saves an operation for each fold.
fn add_folds(graph: &mut Graph, lines: &[FoldLine], mut point: PointNodes) -> (PointNodes, Vec2) {
    let mut shift = Vec2::ZERO;
    for &FoldLine { normal, distance } in lines {
        // A fold takes p to p - 2 (max(n·p, d) - d) n, for the normal n and the distance d.
        let height = add_linear(graph, point, [normal.x, normal.y, 0.0]);
        let shifted_distance = distance - normal.dot(shift);
        let clamped = graph.binary_with_constant(Binary::Max, height, shifted_distance);
        let [x, y] = point;
        point = [
            add_linear(graph, [clamped, x], [-2.0 * normal.x, 1.0, 0.0]),
            add_linear(graph, [clamped, y], [-2.0 * normal.y, 1.0, 0.0]),
        ];
        shift += normal * (2.0 * shifted_distance);
    }
    (point, shift)
}

/// Returns the apothem of the smallest regular polygon that holds the folded, rotated facets.
fn enclosing_apothem(facets: &[Facet], rotation: Affine, sides: usize) -> f64 {
    let mut apothem: f64 = 0.0;
    for facet in facets {
        for &corner in &facet.corners {
            let folded = (rotation * facet.map * corner).to_vec2();
            for normal in normals(sides) {
                apothem = apothem.max(normal.dot(folded));
            }
        }
    }
    apothem
}

impl Partition {
    pub fn new(settings: &ExpandingSettings) -> Result<Self> {
        let mut partition = match settings.kind() {
            PartitionKind::Polygon => Self::from_shrunken_copies(settings),
            PartitionKind::Origami => Self::from_folds(settings).under("folds")?,
        };
        if settings.angle != 0.0 {
            partition.turn_by(settings.angle.to_radians());
        }
        Ok(partition)
    }

    /// Turns the parts around the origin. Their images stay where they were.
    fn turn_by(&mut self, radians: f64) {
        let turn = portable_rotation(radians);
        let turned = |coord: geo::Coord| {
            let Point { x, y } = turn * Point::new(coord.x, coord.y);
            geo::Coord { x, y }
        };
        self.turn = Some(turn);
        self.covered.map_coords_in_place(turned);
        for part in &mut self.parts {
            part.area.map_coords_in_place(turned);
            part.map *= turn.inverse();
        }
    }

    fn from_shrunken_copies(settings: &ExpandingSettings) -> Self {
        let sides = settings.sides();
        let ratio = settings.ratio.unwrap_or_default();
        let side_angle = TAU / sides as f64;
        let apothem = ratio * settings.size;
        let first_centre = corners(sides, (1.0 - ratio) * settings.size)[sides - 1];

        let mut parts = Vec::new();
        let mut centres = Vec::new();
        let mut grown_copies: Vec<MultiPolygon> = Vec::new();
        for part in 0..sides {
            let centre = (portable_rotation(side_angle * part as f64) * first_centre).to_vec2();
            let is_mirrored = settings
                .mirrors
                .as_ref()
                .is_some_and(|mirrors| mirrors.of(part));
            let mirror = if is_mirrored {
                Affine::FLIP_Y
            } else {
                Affine::IDENTITY
            };
            let turns = settings.turns.as_ref().map_or(0, |turns| turns.of(part));
            let map = portable_rotation(side_angle * f64::from(turns.rem_euclid(sides as i32)))
                * mirror
                * portable_rotation(-side_angle * part as f64).then_scale(apothem.recip())
                * Affine::translate(-centre);

            // Earlier copies share outer sides with this one. They are grown before they are
            // subtracted, so that they leave no sliver there.
            let mut area = regular_polygon_at(centre, sides, apothem);
            for earlier in &grown_copies {
                area = area.difference(earlier);
            }
            grown_copies.push(regular_polygon_at(centre, sides, apothem + SNAP_MARGIN));
            parts.push(PartitionPiece { area, map });
            centres.push(centre);
        }
        Self {
            parts,
            covered: geo::unary_union(&grown_copies),
            creases: Vec::new(),
            method: PieceLookup::ShrunkenCopies { centres },
            turn: None,
            sides,
            apothem,
        }
    }

    fn from_folds(settings: &ExpandingSettings) -> Result<Self> {
        let sides = settings.sides();
        let apothem = settings.size;
        let folds = settings
            .folds
            .clone()
            .unwrap_or_else(OrigamiFold::of_hexadecagon);
        let lines: Vec<FoldLine> = folds.iter().map(|fold| fold.line(apothem)).collect();
        let sheet = FoldedSheet::new(corners(sides, apothem), &lines)?;

        // The folded sheet is turned by half a side if it then fits the polygon better.
        let half_side_turn = portable_rotation(PI / sides as f64);
        let upright_apothem = enclosing_apothem(&sheet.facets, Affine::IDENTITY, sides);
        let turned_apothem = enclosing_apothem(&sheet.facets, half_side_turn, sides);
        let (rotation, folded_apothem) = if upright_apothem <= turned_apothem {
            (Affine::IDENTITY, upright_apothem)
        } else {
            (half_side_turn, turned_apothem)
        };
        if folded_apothem > MAX_FOLDED_SIZE * apothem {
            return Err(Error::input(format!(
                "these folds do not shrink the polygon: it keeps {:.0}% of its size",
                100.0 * folded_apothem / apothem
            ))
            .with_help("fold in every side, each with a `distance` under 1"));
        }

        let enlargement = rotation.then_scale(folded_apothem.recip());
        let parts = sheet.facets.into_iter().map(|facet| PartitionPiece {
            area: geo_polygon(facet.corners).into(),
            map: enlargement * facet.map,
        });
        Ok(Self {
            parts: parts.collect(),
            covered: geo_polygon(corners(sides, apothem + SNAP_MARGIN)).into(),
            creases: sheet.creases,
            method: PieceLookup::Folds { lines, enlargement },
            turn: None,
            sides,
            apothem,
        })
    }

    /// Adds a node that is negative if the point lies within the regular polygon around `centre`.
    fn add_inside_test(&self, graph: &mut Graph, point: PointNodes, centre: Vec2) -> NodeId {
        let mut x = add_linear(graph, point, [1.0, 0.0, -centre.x]);
        let mut y = add_linear(graph, point, [0.0, 1.0, -centre.y]);
        // The polygon is symmetric about the x axis, and about the y axis too if its number of
        // sides is even. After mirroring the point, half or a quarter of the sides are enough.
        let mut last_side = self.sides / 2;
        if self.sides.is_multiple_of(2) {
            x = graph.unary(Unary::Abs, x);
            last_side = self.sides / 4;
        }
        y = graph.unary(Unary::Abs, y);

        let mut heights = Vec::new();
        for normal in normals(self.sides).take(last_side + 1) {
            heights.push(add_linear(graph, [x, y], [normal.x, normal.y, 0.0]));
        }
        let mut highest = heights[0];
        for &height in &heights[1..] {
            highest = graph.binary(Binary::Max, highest, height);
        }
        graph.binary_with_constant(Binary::Sub, highest, self.apothem)
    }

    /// Adds the image of a point to the graph. A point in no part goes to `next_if_outside`.
    pub fn add_step(
        &self,
        graph: &mut Graph,
        point: PointNodes,
        next_if_outside: PointNodes,
    ) -> PointNodes {
        let upright = match self.turn {
            Some(turn) => add_affine(graph, turn.inverse(), point),
            None => point,
        };
        match &self.method {
            PieceLookup::ShrunkenCopies { centres } => {
                // Going backwards lets each part override the later ones.
                let mut next = next_if_outside;
                for (&centre, part) in centres.iter().zip(&self.parts).rev() {
                    let inside = self.add_inside_test(graph, upright, centre);
                    let image = add_affine(graph, part.map, point);
                    next = graph.choose(inside, image, next);
                }
                next
            }
            PieceLookup::Folds { lines, enlargement } => {
                let (folded, shift) = add_folds(graph, lines, upright);
                let inside = self.add_inside_test(graph, upright, Vec2::ZERO);
                let image = add_affine(graph, *enlargement * Affine::translate(shift), folded);
                graph.choose(inside, image, next_if_outside)
            }
        }
    }
}
