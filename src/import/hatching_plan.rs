//! Divides a motif into the areas that a pen hatches and the lines that it follows.
//!
//! Each colour of the fills is an area of its own, and those in the paper's colour are left out. A
//! stroke is never an area, but one line along its centre. Where two areas meet, the later colour
//! draws the edge, unless a stroke runs there. So no line is drawn twice.

use super::silhouette::{EDGE_DISTANCE, PaintedArea, Silhouette, WORKING_SIZE, flat_areas};
use crate::drawing::Colour;
use crate::geometry::{Occluders, Path, PolygonSet, Shape, union};
use crate::monitor::Monitor;

/// A line this near a later area lies on its edge, or under it.
const SHARED_EDGE_DISTANCE: f64 = EDGE_DISTANCE / 4.0;
const TOLERANCE: f64 = SHARED_EDGE_DISTANCE / 10.0;
/// A stroke in the paper's colour is a shape rather than a line once it is this wide.
const MIN_BAND_WIDTH: f64 = 0.03 * WORKING_SIZE;

/// The parts of a motif, in the coordinates of its [`Silhouette`].
pub(crate) struct HatchingPlan {
    /// No two of these overlap.
    pub areas: Vec<(Colour, Shape)>,
    /// The edges of the areas, and the outline of fills that are left bare.
    pub edges: Vec<(Colour, Path)>,
    /// The visible parts of the strokes' centre lines.
    pub strokes: Vec<(Colour, Path)>,
    /// The colour of the largest area, or else of the first stroke.
    pub main_colour: Colour,
}

impl Silhouette {
    /// Tells whether the motif is one plain fill, which is hatched as its silhouette.
    pub fn is_one_fill(&self) -> bool {
        matches!(&self.painted[..], [only] if only.centre_line.is_none())
    }

    /// `paper` is given if the motif keeps its colours. If not, it is taken to be drawn on white.
    pub fn hatching_plan(&self, paper: Option<Colour>, monitor: &Monitor<'_>) -> HatchingPlan {
        let keeps_colours = paper.is_some();
        let paper = paper.unwrap_or(Colour::WHITE);
        let first_ink = self
            .painted
            .iter()
            .map(|painted| painted.colour)
            .find(|colour| !colour.passes_for_paper(paper));
        // A motif that is all in the paper's colour would otherwise vanish.
        let is_bare = |colour: Colour| first_ink.is_some() && colour.passes_for_paper(paper);
        let is_area = |painted: &PaintedArea| {
            painted.centre_line.is_none()
                || (is_bare(painted.colour) && painted.width() >= MIN_BAND_WIDTH)
        };
        // One pen has no other way to show a pale vein than to draw it.
        let is_bare_line =
            |painted: &PaintedArea| keeps_colours && !is_area(painted) && is_bare(painted.colour);
        let inked_areas = |is_included: &dyn Fn(&PaintedArea) -> bool| {
            let painted = self.painted.iter().filter(|&it| is_included(it));
            let mut areas = flat_areas(painted, paper, monitor);
            areas.retain(|(colour, _)| !is_bare(*colour));
            areas
        };

        let mut covers = Vec::new();
        let mut lines = Vec::new();
        for (height, painted) in self.painted.iter().enumerate() {
            if is_area(painted) {
                covers.push((height, &painted.area));
            } else if !is_bare_line(painted) {
                let path = painted.centre_line.clone();
                lines.extend(path.map(|path| (height, painted.colour, path)));
            }
        }
        let strokes = visible_parts(lines, &covers, None);

        let mut areas = inked_areas(&is_area);
        let largest = areas
            .iter()
            .max_by(|a, b| a.1.area().total_cmp(&b.1.area()));
        let main_colour = largest.map(|(colour, _)| *colour).or(first_ink);
        let main_colour = main_colour.unwrap_or(paper);
        let all_fills: Vec<Shape> = covers.iter().map(|&(_, area)| area.clone()).collect();
        let edges = edges_of(&areas, (main_colour, union(&all_fills)), &strokes);
        if self.painted.iter().any(is_bare_line) {
            areas = inked_areas(&|painted| is_area(painted) || is_bare_line(painted));
        }
        HatchingPlan {
            areas,
            edges,
            strokes,
            main_colour,
        }
    }
}

/// Returns each stretch of the areas' edges once, and what they leave open of the `outline`.
fn edges_of(
    areas: &[(Colour, Shape)],
    outline: (Colour, Shape),
    strokes: &[(Colour, Path)],
) -> Vec<(Colour, Path)> {
    let mut covers = Vec::new();
    let mut rings = Vec::new();
    for (height, (colour, area)) in std::iter::once(&outline).chain(areas).enumerate() {
        covers.push((height, area));
        rings.extend(
            area.rings
                .iter()
                .map(|ring| (height, *colour, ring.clone())),
        );
    }
    let centre_lines = strokes.iter().map(|(_, path)| path);
    let near_strokes = PolygonSet::around(centre_lines, SHARED_EDGE_DISTANCE, TOLERANCE).shape();
    let mut edges = visible_parts(rings, &covers, Some(near_strokes));
    // A crumb is what is left where a sliver of paint was too small to become an area.
    edges.retain(|(_, path)| path.length() > 2.0 * EDGE_DISTANCE);
    edges
}

/// Cuts lines, each given after its height, at the higher covers and at one that lies over all.
fn visible_parts(
    lines: Vec<(usize, Colour, Path)>,
    covers: &[(usize, &Shape)],
    topmost: Option<Shape>,
) -> Vec<(Colour, Path)> {
    let lowest = lines.first().map_or(usize::MAX, |line| line.0);
    let mut grown = Vec::new();
    for &(height, area) in covers.iter().filter(|cover| cover.0 > lowest) {
        let area = PolygonSet::of(area, TOLERANCE).inset(-SHARED_EDGE_DISTANCE, TOLERANCE);
        grown.push((height, area.shape()));
    }
    grown.extend(topmost.map(|area| (usize::MAX, area)));
    let borrowed: Vec<_> = grown.iter().map(|(height, area)| (*height, area)).collect();
    let occluders = Occluders::new(&borrowed);

    let mut visible = Vec::new();
    for (height, colour, path) in lines {
        let pieces = occluders.cut(path, height);
        visible.extend(pieces.into_iter().map(|piece| (colour, piece)));
    }
    visible
}
