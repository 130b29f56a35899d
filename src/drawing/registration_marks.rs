//! Adds the marks by which pens, films and sheets are lined up.

use kurbo::{Affine, Point, Rect, Vec2};

use super::painting::PaintGroup;
use super::{Colour, CsvData, Drawing, Layer, MarkPlace, Page, Pen, PlacedPainting};
use crate::error::{Error, Result};
use crate::geometry::{Path, Shape, distance};

/// The side of the square that a registration mark needs, in millimetres.
pub(crate) const MARK_SIZE: f64 = 9.0;
/// The length of each arm of a registration mark's cross, in millimetres.
const MARK_ARM: f64 = 3.0;
/// The radius of a registration mark's ring, in millimetres.
const MARK_RADIUS: f64 = 1.75;
/// The width of a registration mark's lines in a drawing that has no pens, in millimetres.
const PAINTED_MARK_WIDTH: f64 = 0.25;
/// A mark stays this many millimetres inside a machine's reach, so that rounding keeps it there.
const REACH_CLEARANCE: f64 = 0.1;
/// These are all the orders in which the three marks can be added to a layer.
const MARK_ORDERS: [[usize; 3]; 6] = [
    [0, 1, 2],
    [0, 2, 1],
    [1, 0, 2],
    [1, 2, 0],
    [2, 0, 1],
    [2, 1, 0],
];

impl Drawing {
    /// Has every pen draw a ringed cross in three corners, so that a sheet cannot be turned or
    /// flipped unnoticed. The marks move in to a machine's `reach` on the page, if they clear the
    /// artwork there. If the margin is too narrow, the page grows and a warning is returned.
    pub(crate) fn add_registration_marks(&mut self, reach: Option<Rect>) -> Result<Option<String>> {
        if self.is_for_laser() {
            return Err(
                Error::input("a laser would burn the registration marks into the sheet")
                    .with_help("leave out --marks, or use --per-pen for --separations"),
            );
        }
        let within_reach = reach.and_then(|reach| self.mark_centres_within(reach));
        let inside_marks = self.page.rect().inset(-MARK_SIZE);
        let has_room = self
            .artwork_boxes()
            .all(|part| inside_marks.contains_rect(part));
        let mut warning = None;
        self.metadata.registration_marks = Some(MarkPlace::Margins);
        if within_reach.is_none() && !has_room {
            self.grow_page(MARK_SIZE)?;
            self.metadata.registration_marks = Some(MarkPlace::AddedBorder);
            warning = Some(format!(
                "the page grows by {MARK_SIZE} mm all round, for the registration marks"
            ));
        }
        let centres =
            within_reach.unwrap_or(three_corners(self.page.rect().inset(-MARK_SIZE / 2.0)));
        for index in 0..self.layers.len() {
            let (earlier, rest) = self.layers.split_at_mut(index);
            if !earlier.iter().any(|other| other.has_same_ink(&rest[0])) {
                insert_marks(&mut rest[0], centres);
            }
        }
        if !self.paintings.is_empty() {
            for centre in centres {
                let mut layer = Layer::new(0, Pen::new("", Colour::BLACK, PAINTED_MARK_WIDTH));
                layer.paths = registration_mark(centre);
                let paint = PaintGroup::new(layer.to_paint());
                self.paintings.extend(PlacedPainting::new(paint));
            }
        }
        Ok(warning)
    }

    /// Yields the boxes that marks must keep out of. All of a tile or a trimmed piece is artwork,
    /// even where it has no ink.
    fn artwork_boxes(&self) -> impl Iterator<Item = Rect> + use<> {
        let piece = self.metadata.trim.map(|trim| trim.with_bleed);
        let tile = self.is_tile.then(|| self.page.rect());
        [self.bounds(), piece, tile].into_iter().flatten()
    }

    /// Returns the places nearest to the page's corners at which a machine can draw the marks.
    /// There are none if it reaches the usual places, or if a mark would meet the artwork.
    fn mark_centres_within(&self, reach: Rect) -> Option<[Point; 3]> {
        let usual = self.page.rect().inset(-MARK_SIZE / 2.0);
        let corners = usual.intersect(reach.inset(-MARK_ARM - REACH_CLEARANCE));
        if corners == usual || corners.width().min(corners.height()) < MARK_SIZE {
            return None;
        }
        let centres = three_corners(corners);
        let squares = centres.map(|centre| Rect::from_center_size(centre, (MARK_SIZE, MARK_SIZE)));
        let meets_a_mark = |part: Rect| squares.iter().any(|square| square.overlaps(part));
        (!self.artwork_boxes().any(meets_a_mark)).then_some(centres)
    }

    /// Adds a border all round the page, and moves everything that has a position to suit.
    fn grow_page(&mut self, border: f64) -> Result<()> {
        self.page = Page::new(
            self.page.width() + 2.0 * border,
            self.page.height() + 2.0 * border,
        )?;
        self.is_tile = false;
        let shift = Affine::translate((border, border));
        for layer in &mut self.layers {
            layer.transform(shift);
        }
        for painting in &mut self.paintings {
            painting.transform(shift);
        }
        if let Some(trim) = &mut self.metadata.trim {
            trim.transform(shift);
        }
        for flaw in &mut self.metadata.flaws {
            flaw.transform(shift);
        }
        if let Some(CsvData::Fill(motifs)) = &mut self.metadata.csv_data {
            for motif in motifs {
                motif.centroid = shift * motif.centroid;
            }
        }
        if let Some(wallpaper) = &mut self.metadata.facts.wallpaper {
            wallpaper.origin = wallpaper.origin.map(|coordinate| coordinate + border);
        }
        Ok(())
    }
}

fn three_corners(rect: Rect) -> [Point; 3] {
    [
        Point::new(rect.x0, rect.y0),
        Point::new(rect.x1, rect.y0),
        Point::new(rect.x0, rect.y1),
    ]
}

/// Where the pen comes down for a path or a mark, and where it lifts.
#[derive(Clone, Copy)]
struct PenDownAndUp {
    start: Point,
    end: Point,
    /// The centre, if this is a mark.
    mark: Option<Point>,
}

/// Puts the marks among a layer's paths, where they add the least travel. The paths keep their
/// order and direction, so this is right whatever the optimiser was allowed to do.
fn insert_marks(layer: &mut Layer, centres: [Point; 3]) {
    let rings = layer.fills.iter().flat_map(|shape| &shape.rings);
    let after_fills = rings.last().map(|ring| ring.end());
    let mut best = Vec::new();
    let mut least_added = f64::INFINITY;
    for order in MARK_ORDERS {
        let mut visits = Vec::new();
        for path in &layer.paths {
            visits.push(PenDownAndUp {
                start: path.start(),
                end: path.end(),
                mark: None,
            });
        }
        let mut added = 0.0;
        for index in order {
            added += insert_mark(&mut visits, centres[index], after_fills);
        }
        if added < least_added {
            least_added = added;
            best = visits;
        }
    }
    let mut paths = std::mem::take(&mut layer.paths).into_iter();
    for visit in best {
        match visit.mark {
            Some(centre) => layer.paths.extend(registration_mark(centre)),
            None => layer.paths.extend(paths.next()),
        }
    }
}

/// Inserts a mark where its detour is shortest, and returns that detour. `pen` is where the pen is
/// before the first visit, if it has drawn anything.
fn insert_mark(visits: &mut Vec<PenDownAndUp>, centre: Point, mut pen: Option<Point>) -> f64 {
    let hop = |from: Option<Point>, to: Option<Point>| match (from, to) {
        (Some(from), Some(to)) => distance(from, to),
        _ => 0.0,
    };
    let mut best_index = 0;
    let mut shortest = f64::INFINITY;
    for index in 0..=visits.len() {
        let next = visits.get(index).map(|visit| visit.start);
        let detour = hop(pen, Some(centre)) + hop(Some(centre), next) - hop(pen, next);
        if detour < shortest {
            shortest = detour;
            best_index = index;
        }
        pen = visits.get(index).map(|visit| visit.end);
    }
    visits.insert(
        best_index,
        PenDownAndUp {
            start: centre,
            end: centre,
            mark: Some(centre),
        },
    );
    shortest
}

/// Returns the paths of a ringed cross.
fn registration_mark(centre: Point) -> Vec<Path> {
    let mut paths = Vec::new();
    for arm in [Vec2::new(MARK_ARM, 0.0), Vec2::new(0.0, MARK_ARM)] {
        paths.push(Path::through(vec![centre - arm, centre + arm]));
    }
    paths.extend(Shape::disc(centre, MARK_RADIUS).rings);
    paths
}
