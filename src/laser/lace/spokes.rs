//! Chooses the spokes that hold islands and steady long webs.
//!
//! From points all along each core's edge we look straight across the hole. An island takes the
//! shortest of those crossings, and then another on its far side. A hole without islands takes a
//! spoke where the way round its edge is long, and far longer than the way across: that is so at the
//! tip of a peninsula, and in the middle of a long slit.
//!
//! Under wallpaper a spoke is added with all of its images, and those count for the holes that they
//! cross. One call makes one round. Islands may only have been joined to each other, so the caller
//! repeats it until no spoke is left to add.

use kurbo::{Affine, Line, Point, Vec2};
use rayon::prelude::*;

use super::cores::HoleCore;
use crate::geometry::{ClipArea, KdTree, Stencil, distance};

/// A spoke leaves a web within an angle of this cosine from square.
const MIN_SQUARENESS: f64 = 0.85;
/// A crossing is braced only if the way round is this many times as long.
const MIN_DETOUR: f64 = 3.0;
/// An island's spokes are at least this share of its perimeter apart.
const MIN_SPREAD: f64 = 0.3;
/// The cost of a spoke is multiplied by this if it crowds its own image.
const CROWDING_COST: f64 = 3.0;
/// This many of the best crossings are tried for a spoke that does not crowd its images.
const MAX_TRIES: usize = 200;

/// Lists the motions of a pattern's symmetry that take a point to within some distance of another.
pub(super) type Motions<'a> = dyn Fn(Point, Point, f64) -> Vec<Affine> + Sync + 'a;

pub(super) struct LaceSpokeRules<'a> {
    /// The distance from a web's middle to the cores beside it.
    pub clearance: f64,
    /// The longest way round a hole that needs no spoke.
    pub max_span: f64,
    /// Where the pattern is. A spoke that ends outside it ends on the frame.
    pub area: &'a Stencil,
    /// The centre and radius of a circle around the area.
    pub centre: Point,
    pub radius: f64,
    pub symmetry: Option<&'a Motions<'a>>,
}

/// A point in the middle of a web, beside a core's edge.
struct WebMidpoint {
    point: Point,
    /// The unit vector toward the hole.
    inward: Vec2,
    /// The ring's number within its core. The outline is 0.
    ring: usize,
    /// How far along its ring it lies.
    place: f64,
}

/// A possible spoke.
struct SpokeCandidate {
    line: Line,
    /// Where it starts along its ring.
    place: f64,
    cost: f64,
    /// It ends on the frame, which has at most the pattern's symmetry about its centre.
    meets_frame: bool,
}

/// An island, or the outline of a hole that has none, with the crossings that would help it.
struct UnheldIsland {
    is_island: bool,
    perimeter: f64,
    stations: Vec<WebMidpoint>,
    /// The cheapest come first.
    crossings: Vec<SpokeCandidate>,
}

/// Returns the spokes of one round.
pub(super) fn choose(cores: &[HoleCore], rules: &LaceSpokeRules<'_>) -> Vec<Vec<Point>> {
    let mut needs: Vec<UnheldIsland> = cores
        .par_iter()
        .flat_map_iter(|core| needs_of(core, rules))
        .collect();
    // A spoke for an island may also end the need for a brace, so the islands have the first rounds.
    if needs.iter().any(|need| need.is_island) {
        needs.retain(|need| need.is_island);
    }
    needs.sort_by(|a, b| a.crossings[0].cost.total_cmp(&b.crossings[0].cost));

    let mut stations: Vec<(usize, &WebMidpoint)> = Vec::new();
    for (i, need) in needs.iter().enumerate() {
        stations.extend(need.stations.iter().map(|station| (i, station)));
    }
    let tree = KdTree::new(stations.iter().map(|(_, station)| station.point));
    let mut held_at: Vec<Vec<f64>> = vec![Vec::new(); needs.len()];
    let mut spokes = Vec::new();
    for (i, need) in needs.iter().enumerate() {
        while let Some(crossing) = need.next_spoke(&held_at[i], rules) {
            held_at[i].push(crossing.place);
            for spoke in images(crossing, rules) {
                for (end, other) in [(spoke.p0, spoke.p1), (spoke.p1, spoke.p0)] {
                    tree.near(end, (rules.clearance / 2.0).powi(2), |found, _, _| {
                        let (owner, station) = stations[found];
                        if station.inward.dot(other - end) > 0.0 {
                            held_at[owner].push(station.place);
                        }
                    });
                }
                spokes.push(vec![spoke.p0, spoke.p1]);
            }
        }
    }
    spokes
}

impl UnheldIsland {
    /// Picks another spoke, unless those at the given places are enough.
    fn next_spoke(&self, held_at: &[f64], rules: &LaceSpokeRules<'_>) -> Option<&SpokeCandidate> {
        let is_apart =
            |a: f64, b: f64| way_round(a, b, self.perimeter) >= MIN_SPREAD * self.perimeter;
        if let Some(&first) = held_at.first()
            && (!self.is_island || held_at.iter().any(|&place| is_apart(first, place)))
        {
            return None;
        }
        let cost = |crossing: &SpokeCandidate| {
            if crowds_its_images(crossing, rules) {
                CROWDING_COST * crossing.cost
            } else {
                crossing.cost
            }
        };
        // A large island would snap off a single spoke, which matters more than the symmetry.
        let is_large = self.perimeter > rules.max_span;
        let breaks_symmetry = |it: &SpokeCandidate| it.meets_frame && rules.symmetry.is_some();
        let usable = self.crossings.iter().filter(|crossing| {
            held_at.iter().all(|&place| is_apart(place, crossing.place))
                && (held_at.is_empty() || is_large || !breaks_symmetry(crossing))
        });
        let costed = usable.take(MAX_TRIES).map(|it| (cost(it), it));
        costed.min_by(|a, b| a.0.total_cmp(&b.0)).map(|it| it.1)
    }
}

fn way_round(a: f64, b: f64, perimeter: f64) -> f64 {
    let one_way = (a - b).abs();
    one_way.min(perimeter - one_way)
}

fn needs_of(core: &HoleCore, rules: &LaceSpokeRules<'_>) -> Vec<UnheldIsland> {
    let rings = core.rings();
    let perimeters: Vec<f64> = rings.iter().map(|ring| length_of(ring)).collect();
    if !core.has_islands() && perimeters[0] < 2.0 * rules.max_span {
        return Vec::new();
    }
    let mut stations = Vec::new();
    for (number, ring) in rings.iter().enumerate() {
        add_stations(&mut stations, ring, number, rules.clearance);
    }
    let tree = KdTree::new(stations.iter().map(|station| station.point));

    let mut needs: Vec<UnheldIsland> = Vec::new();
    for (ring, &perimeter) in perimeters.iter().enumerate() {
        needs.push(UnheldIsland {
            is_island: ring > 0,
            perimeter,
            stations: Vec::new(),
            crossings: Vec::new(),
        });
    }
    for from in &stations {
        if core.has_islands() && from.ring == 0 {
            continue;
        }
        if let Some(to) = station_opposite(from, &stations, &tree, rules.clearance) {
            let crossing = crossing(from, to, perimeters[from.ring], rules);
            needs[from.ring].crossings.extend(crossing);
        }
    }
    for station in stations {
        needs[station.ring].stations.push(station);
    }
    needs.retain(|need| !need.crossings.is_empty());
    for need in &mut needs {
        need.crossings.sort_by(|a, b| a.cost.total_cmp(&b.cost));
    }
    needs
}

fn length_of(ring: &[Point]) -> f64 {
    ring.array_windows().map(|&[a, b]| distance(a, b)).sum()
}

fn station_spacing(clearance: f64) -> f64 {
    clearance / 4.0
}

fn add_stations(stations: &mut Vec<WebMidpoint>, points: &[Point], ring: usize, clearance: f64) {
    let mut start = 0.0;
    let mut place = 0.0;
    for &[a, b] in points.array_windows() {
        let length = distance(a, b);
        while place < start + length {
            let along = (b - a) / length;
            stations.push(WebMidpoint {
                point: a + along * (place - start) - along.turn_90() * clearance,
                inward: along.turn_90(),
                ring,
                place,
            });
            place += station_spacing(clearance);
        }
        start += length;
    }
}

/// Finds the nearest station that lies about straight across the hole.
fn station_opposite<'a>(
    from: &WebMidpoint,
    stations: &'a [WebMidpoint],
    tree: &KdTree,
    clearance: f64,
) -> Option<&'a WebMidpoint> {
    let mut nearest = None;
    tree.near(from.point, f64::MAX, |i, squared, limit| {
        let ahead = (stations[i].point - from.point).dot(from.inward);
        if ahead > clearance && ahead > MIN_SQUARENESS * squared.sqrt() && squared < *limit {
            *limit = squared;
            nearest = Some(&stations[i]);
        }
    });
    nearest
}

/// Returns the crossing between two stations, if a spoke there would be of use.
fn crossing(
    from: &WebMidpoint,
    to: &WebMidpoint,
    perimeter: f64,
    rules: &LaceSpokeRules<'_>,
) -> Option<SpokeCandidate> {
    // The end slides between stations, to meet its web squarely.
    let along = to.inward.turn_90();
    let reach = station_spacing(rules.clearance) / 2.0;
    let end = to.point + along * (from.point - to.point).dot(along).clamp(-reach, reach);
    let length = distance(from.point, end);
    let direction = (end - from.point) / length;
    let slant = 2.0 - direction.dot(from.inward) + direction.dot(to.inward);
    let meets_frame = !rules.area.contains(from.point) || !rules.area.contains(end);
    let breaks_symmetry = meets_frame && rules.symmetry.is_some();

    let mut cost = length * (1.0 + 2.0 * slant);
    if from.ring != to.ring {
        if breaks_symmetry {
            cost += 100.0 * rules.radius;
        }
    } else {
        let detour = way_round(from.place, to.place, perimeter);
        let is_flimsy = detour > rules.max_span && detour > MIN_DETOUR * length;
        if from.ring > 0 || !is_flimsy || breaks_symmetry {
            return None;
        }
        cost /= detour * detour;
    }
    Some(SpokeCandidate {
        line: Line::new(from.point, end),
        place: from.place,
        cost,
        meets_frame,
    })
}

/// Moves a spoke that nearly coincides with some of its images to their mean, so that it lies
/// exactly on or across its mirror, or on its centre of rotation.
fn centred(line: Line, motions: &Motions<'_>, clearance: f64) -> Line {
    let mut starts = Vec2::ZERO;
    let mut ends = Vec2::ZERO;
    let mut count = 0.0;
    for motion in motions(line.midpoint(), line.midpoint(), clearance) {
        let image = motion * line;
        for image in [image, image.reversed()] {
            if distance(image.p0, line.p0).max(distance(image.p1, line.p1)) < clearance {
                starts += image.p0.to_vec2();
                ends += image.p1.to_vec2();
                count += 1.0;
            }
        }
    }
    Line::new((starts / count).to_point(), (ends / count).to_point())
}

/// Tells whether a spoke and an image of it would leave no proper hole between them.
fn crowds_its_images(crossing: &SpokeCandidate, rules: &LaceSpokeRules<'_>) -> bool {
    let Some(motions) = rules.symmetry else {
        return false;
    };
    let middle = centred(crossing.line, motions, rules.clearance).midpoint();
    let room = 5.0 * rules.clearance;
    motions(middle, middle, room)
        .into_iter()
        .any(|motion| (rules.clearance / 100.0..room).contains(&distance(motion * middle, middle)))
}

fn images(crossing: &SpokeCandidate, rules: &LaceSpokeRules<'_>) -> Vec<Line> {
    let Some(motions) = rules.symmetry else {
        return vec![crossing.line];
    };
    if crossing.meets_frame {
        return images_on_frame(crossing.line, motions, rules);
    }
    let line = centred(crossing.line, motions, rules.clearance);
    let reach = rules.radius + distance(line.p0, line.p1) + rules.clearance;
    motions(line.midpoint(), rules.centre, reach)
        .into_iter()
        .map(|motion| motion * line)
        .collect()
}

/// Returns a spoke that ends on the frame, with those turns and mirror images of it about the centre
/// that end there too. In a round frame, all of them do.
fn images_on_frame(line: Line, motions: &Motions<'_>, rules: &LaceSpokeRules<'_>) -> Vec<Line> {
    let line = if rules.area.contains(line.p0) {
        line
    } else {
        line.reversed()
    };
    let ends_on_frame = |spoke: Line| {
        let before_end = spoke.p1 - (spoke.p1 - spoke.p0).normalize() * rules.clearance;
        !rules.area.contains(spoke.p1) && rules.area.contains(before_end)
    };
    let mut about_centre = motions(rules.centre, rules.centre, rules.clearance / 100.0);
    about_centre.retain(|&motion| ends_on_frame(motion * line));
    if about_centre.len() < 2 {
        return vec![line];
    }
    let line = centred(line, &|_, _, _| about_centre.clone(), rules.clearance);
    about_centre.iter().map(|&motion| motion * line).collect()
}
