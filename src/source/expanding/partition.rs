//! A polygon cut into parts, each with its expanding map: as exact areas, and as a formula.

use std::f64::consts::{PI, TAU};

use geo::{BooleanOps, MultiPolygon, Polygon};
use kurbo::{Affine, Point, Vec2};

use super::origami::{Crease, Fold, fold};
use super::settings::{ExpandingSettings, Kind};
use crate::error::{Error, Result, UnderKey};
use crate::formula::{Binary, Graph, NodeId, Unary};
use crate::geometry::portable_rotation;

/// More than `geo` snaps a corner by, and less than a sliver.
const HAIR: f64 = 1e-7;

pub(super) struct Part {
    pub area: MultiPolygon,
    pub map: Affine,
}

enum Rule {
    /// The centre of each part's whole polygon, before earlier parts are taken from it.
    First(Vec<Vec2>),
    /// The folds, and the map that follows them.
    Folded(Vec<(Vec2, f64)>, Affine),
}

pub(super) struct Partition {
    pub parts: Vec<Part>,
    /// A hair more than the parts cover.
    pub covered: MultiPolygon,
    pub creases: Vec<Crease>,
    rule: Rule,
    sides: usize,
    /// Of the polygons that the rule tests a point against.
    apothem: f64,
}

fn direction(radians: f64) -> Vec2 {
    (portable_rotation(radians) * Point::new(1.0, 0.0)).to_vec2()
}

fn normals(sides: usize) -> impl Iterator<Item = Vec2> {
    (0..sides).map(move |k| direction(TAU * k as f64 / sides as f64))
}

/// Of the regular polygon with a side facing +x, anticlockwise.
pub(super) fn corners(sides: usize, apothem: f64) -> Vec<Point> {
    let half = PI / sides as f64;
    (0..sides)
        .map(|k| (direction(half * (2 * k + 1) as f64) * (apothem / libm::cos(half))).to_point())
        .collect()
}

pub(super) fn polygon(corners: impl IntoIterator<Item = Point>) -> MultiPolygon {
    Polygon::new(
        corners.into_iter().map(|p| (p.x, p.y)).collect(),
        Vec::new(),
    )
    .into()
}

/// a·x + b·y + c, without its terms that are 0.
fn linear(graph: &mut Graph, [x, y]: [NodeId; 2], [a, b, c]: [f64; 3]) -> NodeId {
    let one = graph.constant(1.0);
    let terms: Vec<NodeId> = [(a, x), (b, y), (c, one)]
        .iter()
        .filter(|it| it.0.abs() > 1e-14)
        .map(|it| graph.scale(it.0, it.1))
        .collect();
    terms
        .into_iter()
        .reduce(|sum, term| graph.add(sum, term))
        .unwrap_or(one)
}

fn mapped(graph: &mut Graph, map: Affine, p: [NodeId; 2]) -> [NodeId; 2] {
    let [a, b, c, d, e, f] = map.as_coeffs();
    [linear(graph, p, [a, c, e]), linear(graph, p, [b, d, f])]
}

impl Partition {
    pub fn new(settings: &ExpandingSettings) -> Result<Self> {
        if settings.kind() == Kind::Polygon {
            Ok(Self::rotated(settings))
        } else {
            Self::folded(settings).under("folds")
        }
    }

    /// The polygon shrunk toward each corner in turn.
    fn rotated(settings: &ExpandingSettings) -> Self {
        let (sides, ratio) = (settings.sides(), settings.ratio.unwrap_or_default());
        let (step, apothem) = (TAU / sides as f64, ratio * settings.size);
        let first = corners(sides, (1.0 - ratio) * settings.size)[sides - 1];
        let (mut parts, mut centres, mut wholes) =
            (Vec::new(), Vec::new(), Vec::<MultiPolygon>::new());
        for k in 0..sides {
            let centre = (portable_rotation(step * k as f64) * first).to_vec2();
            let mirror = if settings.mirrors.as_ref().is_some_and(|it| it.of(k)) {
                Affine::FLIP_Y
            } else {
                Affine::IDENTITY
            };
            let turns = settings
                .turns
                .as_ref()
                .map_or(0, |it| it.of(k))
                .rem_euclid(sides as i32);
            let map = portable_rotation(step * f64::from(turns))
                * mirror
                * portable_rotation(-step * k as f64).then_scale(apothem.recip())
                * Affine::translate(-centre);
            let whole = polygon(corners(sides, apothem).into_iter().map(|p| p + centre));
            // Earlier parts share their outer sides with this one, and must not leave a sliver there.
            let area = wholes
                .iter()
                .fold(whole, |area, earlier| area.difference(earlier));
            wholes.push(polygon(
                corners(sides, apothem + HAIR)
                    .into_iter()
                    .map(|p| p + centre),
            ));
            parts.push(Part { area, map });
            centres.push(centre);
        }
        Self {
            parts,
            covered: geo::unary_union(&wholes),
            creases: Vec::new(),
            rule: Rule::First(centres),
            sides,
            apothem,
        }
    }

    /// The folded sheet is turned by half a side if it then fits better, and is enlarged until it touches the polygon.
    fn folded(settings: &ExpandingSettings) -> Result<Self> {
        let (sides, apothem) = (settings.sides(), settings.size);
        let folds: Vec<_> = settings
            .folds
            .clone()
            .unwrap_or_else(Fold::of_hexadecagon)
            .iter()
            .map(|it| it.line(apothem))
            .collect();
        let (facets, creases) = fold(corners(sides, apothem), &folds)?;
        let reach = |turned: Affine| {
            let all = facets.iter().flat_map(|facet| {
                facet
                    .corners
                    .iter()
                    .map(move |&p| (turned * facet.map * p).to_vec2())
            });
            all.flat_map(|p| normals(sides).map(move |normal| normal.dot(p)))
                .fold(0.0, f64::max)
        };
        let [straight, turned] =
            [Affine::IDENTITY, portable_rotation(PI / sides as f64)].map(|it| (reach(it), it));
        let (reach, turned) = if straight.0 <= turned.0 {
            straight
        } else {
            turned
        };
        if reach > 0.999 * apothem {
            return Err(Error::input(format!(
                "these folds do not shrink the polygon: it keeps {:.0}% of its size",
                100.0 * reach / apothem
            ))
            .with_help("fold in every side, each with a `distance` under 1"));
        }
        let after = turned.then_scale(reach.recip());
        let parts = facets
            .into_iter()
            .map(|facet| Part {
                area: polygon(facet.corners),
                map: after * facet.map,
            })
            .collect();
        Ok(Self {
            parts,
            covered: polygon(corners(sides, apothem + HAIR)),
            creases,
            rule: Rule::Folded(folds, after),
            sides,
            apothem,
        })
    }

    /// Negative within the rule's polygon about a centre.
    fn beyond(&self, graph: &mut Graph, p: [NodeId; 2], centre: Vec2) -> NodeId {
        // The polygon is its own mirror image, so one half or one quarter of its sides is enough.
        let paired = self.sides.is_multiple_of(2);
        let [x, y] = [
            linear(graph, p, [1.0, 0.0, -centre.x]),
            linear(graph, p, [0.0, 1.0, -centre.y]),
        ];
        let mirrored = [
            if paired {
                graph.unary(Unary::Abs, x)
            } else {
                x
            },
            graph.unary(Unary::Abs, y),
        ];
        let facing = normals(self.sides).take(self.sides / if paired { 4 } else { 2 } + 1);
        let heights = facing.map(|normal| linear(graph, mirrored, [normal.x, normal.y, 0.0]));
        let heights: Vec<NodeId> = heights.collect();
        let highest = heights[1..].iter().fold(heights[0], |most, &height| {
            graph.binary(Binary::Max, most, height)
        });
        graph.binary_with_constant(Binary::Sub, highest, self.apothem)
    }

    /// Adds the image of `p` to the graph. A point in no part goes `elsewhere`.
    pub fn step(&self, graph: &mut Graph, p: [NodeId; 2], elsewhere: [NodeId; 2]) -> [NodeId; 2] {
        match &self.rule {
            Rule::First(centres) => {
                centres
                    .iter()
                    .zip(&self.parts)
                    .rev()
                    .fold(elsewhere, |later, (&centre, part)| {
                        let (beyond, image) =
                            (self.beyond(graph, p, centre), mapped(graph, part.map, p));
                        graph.choose(beyond, image, later)
                    })
            }
            Rule::Folded(folds, after) => {
                // The constant part of each fold is carried along in `shift`, which saves an operation.
                let (folded, shift) = folds.iter().fold((p, Vec2::ZERO), |(p, shift), &(u, h)| {
                    let (height, line) = (linear(graph, p, [u.x, u.y, 0.0]), h - u.dot(shift));
                    let past = graph.binary_with_constant(Binary::Max, height, line);
                    let moved = [(p[0], u.x), (p[1], u.y)]
                        .map(|(part, along)| linear(graph, [past, part], [-2.0 * along, 1.0, 0.0]));
                    (moved, shift + u * (2.0 * line))
                });
                let (beyond, image) = (
                    self.beyond(graph, p, Vec2::ZERO),
                    mapped(graph, *after * Affine::translate(shift), folded),
                );
                graph.choose(beyond, image, elsewhere)
            }
        }
    }
}
