//! Reads from an artwork the lines that become webs, and where holes may lie.

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::cores::{HoleCore, TOLERANCE};
use crate::drawing::{Artwork, MarkGeometry, MarkRole};
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, FillRule, Path, Shape, Stencil, bounds_of, simplify};
use crate::laser::settings::LaceSizes;
use crate::monitor::Monitor;

/// More points of lines than this would take minutes to thicken.
const MAX_POINTS: usize = 2_000_000;
/// Lines that were cropped have at least this many ends on the edge. A figure has fewer.
const MIN_CROPPED_ENDS: usize = 4;
/// The sheet around a figure is kept if the figure's own cores have this share of the cores' area.
const MIN_FIGURE_SHARE: f64 = 0.03;
/// A point this near to an edge lies on it, in millimetres.
const ON_EDGE: f64 = 0.1;

pub(super) struct LaceLinework {
    pub lines: Vec<Vec<Point>>,
    pub bounds: Rect,
    /// The cells, bands or motifs of a source that has any.
    cells: Option<Stencil>,
}

impl LaceLinework {
    pub fn of(artwork: Artwork, sizes: LaceSizes, monitor: &Monitor<'_>) -> Result<Self> {
        let has_edges = artwork.marks.iter().any(|it| it.role == MarkRole::Edge);
        let mut paths = Vec::new();
        let mut cells = Vec::new();
        let mut has_dots = false;
        for mark in artwork.marks {
            match mark.geometry {
                MarkGeometry::Stroke(path) if path.length() > TOLERANCE => paths.push(path),
                MarkGeometry::Stroke(path) => {
                    has_dots |= path.is_dot() && mark.role == MarkRole::Whole
                }
                MarkGeometry::Dots(dots) => has_dots |= !dots.is_empty(),
                MarkGeometry::Painting(_) => {}
                MarkGeometry::Shape(shape) => {
                    // A fill has thousands of motifs that are too small for a hole, and they would
                    // only be solid on solid ground.
                    let is_motif = mark.role == MarkRole::Whole && mark.ink.svg_paint().is_none();
                    let width = shape.bounds().unwrap_or_default().size().min_side();
                    if is_motif && width < sizes.pitch() && !cells.is_empty() {
                        continue;
                    }
                    if mark.role != MarkRole::Area || !has_edges {
                        paths.extend(shape.rings.iter().cloned());
                    }
                    if mark.ink.svg_paint().is_none() {
                        cells.extend(shape.rings);
                    }
                }
            }
        }
        let lines: Vec<Vec<Point>> = paths.par_iter().map(polyline).collect();
        let Some(bounds) = bounds_of(lines.iter().flatten().copied()) else {
            let what = if has_dots { "only dots" } else { "none" };
            let message = format!("lace is made of a pattern's lines, and this one has {what}");
            return Err(Error::input(message).with_help(
                "choose a pattern with lines or cells; an orbit takes `draw = \"lines\"`",
            ));
        };
        if lines.iter().map(Vec::len).sum::<usize>() > MAX_POINTS {
            let millions = MAX_POINTS / 1_000_000;
            let message = format!("the lines pass lace's limit of {millions} million points");
            return Err(Error::input(message).with_help("draw fewer lines"));
        }
        if has_dots {
            monitor.warn("lace is made of lines, so the dots are left out");
        }
        let cells = Shape {
            rings: cells,
            rule: FillRule::EvenOdd,
        };
        Ok(Self {
            lines,
            bounds,
            cells: (!cells.rings.is_empty()).then(|| Stencil::from(&cells)),
        })
    }

    /// Drops the cores of the background: what lies outside the cells, or around a lone figure.
    /// `is_at_edge` tells whether a point is on or beyond the edge of the space for cores.
    pub fn drop_background(
        &self,
        cores: &mut Vec<HoleCore>,
        is_repeated: bool,
        is_at_edge: impl Fn(Point) -> bool,
    ) {
        if let Some(cells) = &self.cells {
            cores.retain(|core| core.inner_point().is_some_and(|it| cells.contains(it)));
            return;
        }
        let inside = self.bounds.inset(-ON_EDGE);
        let open_lines = self.lines.iter().filter(|line| line.first() != line.last());
        let cropped_ends = open_lines
            .flat_map(|line| [line[0], line[line.len() - 1]])
            .filter(|&end| !inside.contains(end) || is_at_edge(end));
        if is_repeated || cropped_ends.count() >= MIN_CROPPED_ENDS {
            return;
        }
        let is_enclosed = |core: &HoleCore| !core.rings()[0].iter().any(|&point| is_at_edge(point));
        let whole: f64 = cores.iter().map(HoleCore::area).sum();
        let enclosed = cores.iter().filter(|core| is_enclosed(core));
        if enclosed.map(HoleCore::area).sum::<f64>() >= MIN_FIGURE_SHARE * whole {
            cores.retain(is_enclosed);
        }
    }
}

fn polyline(path: &Path) -> Vec<Point> {
    let flat = Path::through(path.flatten(TOLERANCE).0);
    simplify(&flat, TOLERANCE).points().to_vec()
}
