//! Fills a region with shapes, and tells where each went.

use std::ops::ControlFlow;

use kurbo::{Affine, BezPath};

use crate::drawing::{CURVE_TOLERANCE, checked_area};
use crate::error::{Error, Result};
use crate::monitor::{Monitor, Progress, Watcher};
use crate::source::DEFAULT_SEED;
use crate::source::fill::{ShapeFillOptions, place_shapes};

/// Packs copies of some motifs into a region, so that none overlaps another or the region's edge.
///
/// By default the motifs get ever smaller, and each takes a random place where it fits. Set the
/// fields to change that.
///
/// ```
/// use orbiform::Fill;
/// use orbiform::kurbo::{Circle, Rect};
///
/// let mut fill = Fill::new(&Circle::new((100.0, 100.0), 80.0));
/// fill.add_motif(&Rect::new(0.0, 0.0, 3.0, 1.0));
/// fill.count = Some(50);
/// fill.turn = true;
/// assert_eq!(fill.place()?.len(), 50);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Fill {
    region: BezPath,
    motifs: Vec<BezPath>,
    /// How many motifs to place. With `None`, the number suits the region and the arrangement.
    /// An even fill, or one with `across`, places fewer once no motif of those sizes fits.
    pub count: Option<usize>,
    /// The least distance between motifs. With `None`, an even fill chooses one, and any other has 0.
    pub gap: Option<f64>,
    /// Whether each motif is turned at random.
    pub turn: bool,
    /// Whether the motifs have similar sizes and even gaps, as on a printed cloth.
    pub even: bool,
    /// The least and the greatest size of a motif, as the diameter of the circle around it.
    pub across: Option<[f64; 2]>,
    /// The same seed gives the same placements, on any machine.
    pub seed: u64,
}

/// Where a fill has put one motif.
///
/// ```
/// use orbiform::Fill;
/// use orbiform::kurbo::{Circle, Rect, Shape};
///
/// let region = Rect::new(20.0, 20.0, 120.0, 80.0);
/// let motif = Circle::new((5.0, 5.0), 1.0);
/// let mut fill = Fill::new(&region);
/// fill.add_motif(&motif);
/// fill.count = Some(20);
/// for placement in fill.place()? {
///     assert!(region.contains_rect((placement.transform * motif).bounding_box()));
/// }
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Placement {
    /// The motif's number, from 0, in the order in which the motifs were added.
    pub motif: usize,
    /// This takes the motif, as it was given, to its place and size in the region.
    pub transform: Affine,
}

/// Approximates a shape to the same share of its size however small it is, since it will be scaled.
fn to_path(shape: &impl kurbo::Shape) -> BezPath {
    let tolerance = 1e-5 * shape.bounding_box().size().max_side();
    let tolerance = if tolerance.is_normal() {
        tolerance
    } else {
        CURVE_TOLERANCE
    };
    let mut path = BezPath::new();
    for element in shape.path_elements(tolerance) {
        path.push(element);
        // An infinite shape has no end of pieces. This one is enough for `place` to refuse it.
        if !element.is_finite() {
            break;
        }
    }
    path
}

/// Replaces advice about a recipe's keys, which a `Fill` does not have.
fn with_help_for_fields(error: Error) -> Error {
    match error.help() {
        Some(help) if help.contains(" = ") => {
            error.with_help("lower `count` or `gap`, widen `across`, or set `even`")
        }
        _ => error,
    }
}

impl Fill {
    /// Begins a fill of the area inside a shape. It needs at least one motif.
    ///
    /// ```
    /// let fill = orbiform::Fill::new(&orbiform::kurbo::Rect::new(0.0, 0.0, 90.0, 60.0));
    /// assert_eq!(fill.seed, 1);
    /// ```
    pub fn new(region: &impl kurbo::Shape) -> Self {
        Self {
            region: to_path(region),
            motifs: Vec::new(),
            count: None,
            gap: None,
            turn: false,
            even: false,
            across: None,
            seed: DEFAULT_SEED,
        }
    }

    /// Adds a motif, of any size and at any place. The motifs are used in turn.
    ///
    /// ```
    /// use orbiform::kurbo::{Circle, Rect};
    ///
    /// let mut fill = orbiform::Fill::new(&Rect::new(0.0, 0.0, 90.0, 60.0));
    /// fill.add_motif(&Circle::new((0.0, 0.0), 1.0));
    /// fill.add_motif(&Rect::new(0.0, 0.0, 1.0, 1.0));
    /// fill.count = Some(4);
    /// let motifs: Vec<usize> = fill.place()?.iter().map(|it| it.motif).collect();
    /// assert_eq!(motifs, [0, 1, 0, 1]);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn add_motif(&mut self, motif: &impl kurbo::Shape) {
        self.motifs.push(to_path(motif));
    }

    /// Finds the placements.
    ///
    /// ```
    /// use orbiform::kurbo::{Circle, Rect};
    ///
    /// let mut fill = orbiform::Fill::new(&Rect::new(0.0, 0.0, 60.0, 40.0));
    /// fill.add_motif(&Circle::new((0.0, 0.0), 0.5));
    /// fill.even = true;
    /// fill.across = Some([8.0, 12.0]);
    /// for placement in fill.place()? {
    ///     assert!((7.9..12.1).contains(&placement.transform.determinant().sqrt()));
    /// }
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no motif, a shape has no area, a field is out of range, or the motifs find no room.
    pub fn place(&self) -> Result<Vec<Placement>> {
        self.place_with(&Monitor::default())
    }

    /// Does as [`Fill::place`], and tells `watch` of its [`Progress`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    /// use orbiform::kurbo::{Circle, Rect};
    ///
    /// let mut fill = orbiform::Fill::new(&Rect::new(0.0, 0.0, 90.0, 60.0));
    /// fill.add_motif(&Circle::new((0.0, 0.0), 1.0));
    /// let error = fill.place_watched(|_| ControlFlow::Break(())).unwrap_err();
    /// assert_eq!(error.kind(), orbiform::ErrorKind::Cancelled);
    /// ```
    ///
    /// # Errors
    /// As [`Fill::place`], or if `watch` cancels the work.
    pub fn place_watched(
        &self,
        watch: impl Fn(Progress) -> ControlFlow<()> + Sync,
    ) -> Result<Vec<Placement>> {
        Watcher::new(&watch).run(|monitor| self.place_with(monitor))
    }

    fn place_with(&self, monitor: &Monitor<'_>) -> Result<Vec<Placement>> {
        let motifs = self
            .motifs
            .iter()
            .map(checked_area)
            .collect::<Result<Vec<_>>>()?;
        let options = ShapeFillOptions {
            count: self.count,
            gap: self.gap,
            turn: self.turn,
            even: self.even,
            across: self.across,
            seed: self.seed,
        };
        let placements = place_shapes(&checked_area(&self.region)?, &motifs, options, monitor)
            .map_err(with_help_for_fields)?;
        let to_placement = |(motif, transform)| Placement { motif, transform };
        Ok(placements.into_iter().map(to_placement).collect())
    }
}
