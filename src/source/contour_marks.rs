//! Turns traced contours into marks: lines that merge where they converge, or the bands between.
//!
//! Levels are drawn in order of the greatest power of two that divides them: 0, 64, 32, 96, 16, and
//! so on. Each ends under the ink of those before it, so on a ridge every second line ends first,
//! and the ink stays even. The lines of one level do not see each other, so their order has no
//! effect on the result.

use std::cmp::Reverse;

use kurbo::{Affine, Point, Rect};
use rayon::prelude::*;

use crate::drawing::{Mark, MarkColouring, MarkGeometry, MarkRole};
use crate::error::{Error, Result};
use crate::geometry::{
    Contours, InkIndex, KeepSide, Path, RunRules, Shape, Stencil, distance, simplify, subdivided,
};
use crate::monitor::Monitor;
use crate::symmetry::Tiling;

/// A grid may have this many nodes, and its contours this many points.
pub(crate) const MAX_SAMPLES: f64 = 40e6;
const MAX_CROSSINGS: usize = 12_000_000;
/// A ring less than this many times the detail across is a speck, and is left out.
pub(crate) const SPECK_SIZE: f64 = 3.3;
/// Bisection leaves this much noise, in millimetres, so points that stray less add nothing.
pub(crate) const NOISE: f64 = 0.005;
/// A stretch must have this many times the detail on bare paper. That is 2 mm by default.
const MIN_BARE_LENGTH: f64 = 6.7;
/// An end this many times the detail from a line of its own level is that line's continuation.
const CONTINUATION: f64 = 0.15;

/// The lines of each level, from the lowest up.
pub(crate) type LinesByLevel = Vec<Vec<Path>>;

/// Draws only within a group's fundamental region, and keeps clear of the images of what it draws.
pub(crate) struct SymmetricInk {
    region: Stencil,
    /// The lines are traced within this box around the region.
    frame: Rect,
    motions: Vec<Affine>,
}

impl SymmetricInk {
    pub fn new(tiling: &Tiling, frame: Rect) -> Self {
        Self {
            region: Stencil::from(&Shape::polygon(&tiling.region)),
            frame,
            motions: tiling.motions_covering(frame),
        }
    }

    fn add_images(&self, line: &Path, ink: &mut InkIndex) {
        let bounds = line.bounds();
        for &motion in &self.motions {
            if !motion.transform_rect_bbox(bounds).overlaps(self.frame) {
                continue;
            }
            for segment in line.points().array_windows::<2>() {
                let [from, to] = segment.map(|point| motion * point);
                if self.frame.contains(from) {
                    ink.add_segment(from, to);
                }
            }
        }
    }
}

/// Only the crossings along the rows are counted, and the columns are taken to have as many.
pub(crate) fn check_crossings(bands: &[u16]) -> Result<()> {
    let along_rows: usize = bands
        .par_windows(2)
        .map(|pair| usize::from(pair[0].abs_diff(pair[1])))
        .sum();
    if 2 * along_rows <= MAX_CROSSINGS {
        return Ok(());
    }
    let millions = MAX_CROSSINGS / 1_000_000;
    let message = format!("the contours pass the limit of {millions} million points, as in noise");
    Err(Error::input(message).with_help(
        "raise `detail`, list fewer `levels`, or show a smaller `area`; `orbiform preview` shows \
         the field",
    ))
}

/// Returns each level's lines, without the stretches that run along the frame.
pub(crate) fn lines_by_level(contours: &Contours) -> LinesByLevel {
    // The last level is the frame.
    let levels = 0..contours.levels.len() - 1;
    levels.map(|level| contours.lines(level)).collect()
}

/// A run of one line, within the region if there is one.
struct Stretch {
    path: Path,
    is_worthwhile: bool,
}

/// Leaves out the stretches that would lie under the ink of other levels.
pub(crate) fn merge_converging(
    mut levels: LinesByLevel,
    detail: f64,
    symmetry: Option<&SymmetricInk>,
    monitor: &Monitor<'_>,
) -> Result<LinesByLevel> {
    let mut order: Vec<usize> = (0..levels.len()).collect();
    order.sort_by_key(|level| Reverse(level.trailing_zeros()));
    let mut ink = InkIndex::new(detail);
    for level in order {
        monitor.check_cancelled()?;
        let mut stretches: Vec<Stretch> = std::mem::take(&mut levels[level])
            .par_iter()
            .flat_map_iter(|line| stretches_of(line, &ink, detail, symmetry))
            .collect();
        let first_own_segment = ink.segment_count();
        while stretches.iter().any(|stretch| stretch.is_worthwhile) {
            for Stretch { path, .. } in stretches.extract_if(.., |it| it.is_worthwhile) {
                match symmetry {
                    Some(symmetry) => symmetry.add_images(&path, &mut ink),
                    None => ink.add_line(path.points()),
                }
                levels[level].push(path);
            }
            if symmetry.is_none() {
                break;
            }
            // A line that leaves the region comes back in elsewhere, and must go on there.
            let continues = |end: Point| {
                let is_own = |segment| segment >= first_own_segment;
                ink.nearest(end, CONTINUATION * detail, is_own).is_some()
            };
            for stretch in &mut stretches {
                stretch.is_worthwhile =
                    continues(stretch.path.start()) || continues(stretch.path.end());
            }
        }
    }
    Ok(levels)
}

fn stretches_of(
    line: &Path,
    ink: &InkIndex,
    detail: f64,
    symmetry: Option<&SymmetricInk>,
) -> Vec<Stretch> {
    let rules = RunRules {
        spacing: detail,
        bare_distance: detail,
        min_bare_length: MIN_BARE_LENGTH * detail,
        min_bare_share: 0.0,
        avoids_itself: false,
    };
    let mut points = subdivided(line.points(), detail);
    if line.is_closed() {
        rules.start_under_ink(&mut points, ink);
    }
    let mut stretches = Vec::new();
    for run in rules.runs(&points, ink) {
        let path = Path::through(points[run.points].to_vec());
        let pieces = match symmetry {
            Some(symmetry) => symmetry.region.cut(path, KeepSide::Inside),
            None => vec![path],
        };
        for path in pieces {
            if path.segment_count() > 1 || distance(path.start(), path.end()) > 0.0 {
                stretches.push(Stretch {
                    path,
                    is_worthwhile: run.is_worthwhile,
                });
            }
        }
    }
    stretches
}

/// Makes a stroke of each line. A level's tone is its number over `tone_steps`.
pub(super) fn strokes(levels: &LinesByLevel, tone_steps: usize, tolerance: f64) -> Vec<Mark> {
    let mut marks = Vec::new();
    for (level, lines) in levels.iter().enumerate() {
        marks.par_extend(lines.par_iter().map(|line| {
            Mark::new(
                MarkGeometry::Stroke(simplify(line, tolerance)),
                MarkColouring::Tone(level as f32 / tone_steps as f32),
            )
        }));
    }
    marks
}

/// Gives each band's areas, and each border between two bands once. A band without a tone is left
/// out.
pub(super) fn filled_bands(
    contours: &Contours,
    tone_of: impl Fn(usize) -> Option<f32>,
) -> Vec<Mark> {
    let mut borders = contours.borders();
    let regions = contours.regions(&mut borders, 2.0 * NOISE);
    let mut marks = Vec::new();
    for (band, shapes) in regions.into_iter().enumerate() {
        let Some(tone) = tone_of(band) else {
            continue;
        };
        for shape in shapes {
            marks.push(Mark {
                geometry: MarkGeometry::Shape(shape),
                ink: MarkColouring::Tone(tone),
                role: MarkRole::Area,
            });
        }
    }
    for border in borders {
        if let Some(tone) = tone_of(border.low)
            && !border.path.is_dot()
        {
            marks.push(Mark {
                geometry: MarkGeometry::Stroke(border.path),
                ink: MarkColouring::Tone(tone),
                role: MarkRole::Edge,
            });
        }
    }
    marks
}
