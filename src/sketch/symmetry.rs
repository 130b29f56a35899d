//! Repeats lines under a symmetry group.

use kurbo::{Affine, BezPath, Rect, Vec2};

use super::to_bezpath;
use crate::drawing::{
    Artwork, Length, Mark, MarkColouring, MarkGeometry, PageSettings, checked_paths,
};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::layout::{EdgeBehaviour, Layout, LayoutOptions};
use crate::monitor::Monitor;
use crate::source::DEFAULT_DETAIL;
use crate::symmetry::{SymmetryGroup, Tiling, WallpaperSettings};

/// A symmetry group that is laid over a rectangle, with a point of its highest symmetry in the middle.
///
/// Draw within its [`region`](Self::region), and [`repeat`](Self::repeat) fills the rectangle.
/// A sphere or a disc fills only the largest circle in it.
///
/// ```
/// use orbiform::Symmetry;
/// use orbiform::kurbo::{Circle, Rect, Shape};
///
/// let symmetry = Symmetry::new("p6m", 60.0, Rect::new(0.0, 0.0, 200.0, 200.0))?;
/// let pattern = symmetry.repeat(&Circle::new((100.0, 100.0), 20.0))?;
/// assert!(pattern.bounding_box().width() > 150.0);
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Symmetry {
    /// The tiling lies on a page whose corner is at the origin.
    tiling: Tiling,
    page: Rect,
    /// The place of that page's corner.
    corner: Vec2,
}

impl Symmetry {
    /// Lays a group over `area`. The group has any name that a recipe takes: a wallpaper such as
    /// `p4m`, a rosette such as `d8`, a frieze such as `sidle`, or a sphere or a disc such as `532`.
    ///
    /// `cell` is the side of a wallpaper's repeat, or a frieze's period. The other groups ignore it.
    ///
    /// ```
    /// use orbiform::Symmetry;
    /// use orbiform::kurbo::Rect;
    ///
    /// let area = Rect::new(10.0, 10.0, 190.0, 190.0);
    /// assert!(Symmetry::new("*642", 60.0, area).is_ok());
    /// assert!(Symmetry::new("p7", 60.0, area).is_err());
    /// ```
    ///
    /// # Errors
    /// If there is no such group, or the cell or the area is under 1 mm or too large.
    pub fn new(group: &str, cell: f64, area: Rect) -> Result<Self> {
        let group = SymmetryGroup::named(group).map_err(Error::input)?;
        checked_paths(&area)?;
        let area = area.abs();
        let page = PageSettings::without_margin(area.size())?;
        let options = LayoutOptions {
            page: &page,
            frame: None,
            wallpaper: Some(&WallpaperSettings::new(group, Length(cell))),
            repeat: None,
            ceramic: None,
            finest: DEFAULT_DETAIL.0,
        };
        let layout = Layout::new(options, EdgeBehaviour::Cropped, &Monitor::default())?;
        Ok(Self {
            tiling: layout
                .tiling
                .ok_or_else(|| Error::system("the group has no tiling"))?,
            page: layout.frame,
            corner: area.origin().to_vec2(),
        })
    }

    /// Returns the fundamental region: the polygon whose copies cover the area.
    ///
    /// On a sphere or in a disc it is a flat chart of that region, and each copy of it is bent.
    ///
    /// ```
    /// use orbiform::Symmetry;
    /// use orbiform::kurbo::{Rect, Shape};
    ///
    /// // The group p4m has eight copies in each square cell.
    /// let symmetry = Symmetry::new("p4m", 40.0, Rect::new(0.0, 0.0, 200.0, 200.0))?;
    /// assert!((symmetry.region().area().abs() - 40.0 * 40.0 / 8.0).abs() < 1e-6);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    pub fn region(&self) -> BezPath {
        Affine::translate(self.corner) * to_bezpath(&Shape::polygon(&self.tiling.region).rings)
    }

    /// Cuts some lines to the region, and returns all their copies within the area.
    ///
    /// ```
    /// use orbiform::Symmetry;
    /// use orbiform::kurbo::{Circle, Rect, Shape};
    ///
    /// // The six copies of a sixth of a circle make up the circle.
    /// let symmetry = Symmetry::new("c6", 60.0, Rect::new(0.0, 0.0, 100.0, 100.0))?;
    /// let circle = Circle::new((50.0, 50.0), 30.0);
    /// assert!((symmetry.repeat(&circle)?.perimeter(0.001) - circle.perimeter(0.001)).abs() < 0.05);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a coordinate is not a number, or the copies would take too much memory.
    pub fn repeat(&self, lines: &impl kurbo::Shape) -> Result<BezPath> {
        let mut artwork = Artwork::default();
        for line in checked_paths(lines)? {
            artwork.marks.push(Mark::new(
                MarkGeometry::Stroke(line),
                MarkColouring::Tone(0.0),
            ));
        }
        artwork.transform(Affine::translate(-self.corner));
        let repeated = self.tiling.repeat(artwork, self.page)?;
        let copies = repeated
            .marks
            .iter()
            .filter_map(|mark| match &mark.geometry {
                MarkGeometry::Stroke(path) => Some(path),
                _ => None,
            });
        Ok(Affine::translate(self.corner) * to_bezpath(copies))
    }
}
