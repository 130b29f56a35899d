//! Fits a rosette, a frieze, a sphere or a disc to the frame that a layout has settled on.

use std::f64::consts::PI;

use kurbo::{Point, Rect};

use super::{EdgeBehaviour, FigureLimit, Layout, LayoutOptions};
use crate::drawing::Length;
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, Shape, Stencil, distance, segment_distance_squared};
use crate::monitor::Monitor;
use crate::symmetry::{
    CurvedTiling, Rosette, RosetteExtent, SymmetryGroup, Tiling, TriangleGroup, TriangleKind,
    WallpaperSettings,
};

/// A frame's edge is measured to within this many millimetres.
const FLATNESS: f64 = 0.002;

/// Refuses a repeat or a vessel that only a group with translations can have.
pub(super) fn check_combination(group: SymmetryGroup, options: LayoutOptions<'_>) -> Result<()> {
    let name = group.name();
    let is_wallpaper = matches!(group, SymmetryGroup::Wallpaper(_));
    if !is_wallpaper && options.repeat.is_some() && options.frame.is_none() {
        let message = format!("{name} does not repeat in two directions, as a textile's tile must");
        return Err(Error::input(message)
            .with_help("choose a wallpaper group, or give the pattern a `frame` within the tile"));
    }
    let goes_around = is_wallpaper || matches!(group, SymmetryGroup::Frieze(_));
    if !goes_around && options.ceramic.is_some_and(|it| it.is_band()) {
        let message = format!("{name} does not repeat along a band, as a ring, mug or cup needs");
        return Err(Error::input(message).with_help(
            "choose a frieze such as `sidle`; for a rosette, use `frame.shape = \"ring\"`",
        ));
    }
    Ok(())
}

/// Returns the least and the greatest distance from a point to a shape's edge.
fn distances_to_edge(shape: &Shape, point: Point) -> (f64, f64) {
    let mut nearest = f64::MAX;
    let mut farthest: f64 = 0.0;
    for ring in &shape.rings {
        for &[from, to] in ring.flatten(FLATNESS).0.array_windows() {
            nearest = nearest.min(segment_distance_squared(point, from, to).sqrt());
            farthest = farthest.max(distance(point, from));
        }
    }
    (nearest, farthest)
}

impl Layout {
    /// Lays any group but a wallpaper's, which is in place already.
    pub(super) fn lay_symmetry(
        &mut self,
        settings: &WallpaperSettings,
        edge_behaviour: EdgeBehaviour,
        options: LayoutOptions<'_>,
        monitor: &Monitor<'_>,
    ) {
        let covers = matches!(
            edge_behaviour,
            EdgeBehaviour::Seamless | EdgeBehaviour::Cropped
        );
        match settings.group() {
            SymmetryGroup::Wallpaper(_) => {}
            SymmetryGroup::Rosette(rosette) => {
                self.tiling = Some(Tiling::rosette(rosette, self.rosette_extent(covers)));
            }
            SymmetryGroup::Frieze(frieze) => {
                let period = self.tiling.as_ref().map_or(0.0, |it| it.brick.width());
                let trimmed = self
                    .edge
                    .as_ref()
                    .and_then(Shape::bounds)
                    .filter(|_| !covers);
                self.tiling = Some(Tiling::frieze(
                    frieze,
                    period,
                    trimmed.unwrap_or(self.frame),
                ));
            }
            SymmetryGroup::Triangle(group) => {
                let curved = settings.curved_tiling(group, self.room_for_circle(), options.finest);
                let diameter = Length(curved.chart_unit());
                if curved.view.is_gores()
                    && self.is_framed
                    && PI * diameter.0 < 0.998 * self.frame.width()
                {
                    monitor.warn(format!(
                        "the frame is less than half as high as it is wide, so the gores are for a \
                         ball only {diameter} across"
                    ));
                }
                // The piece that a laser cuts from a plain page is the disc, or the gores.
                if curved.view.is_gores() || (!self.is_framed && options.ceramic.is_none()) {
                    self.outline = Some(curved.view.outline());
                }
                self.tiling = Some(Tiling::on_curved_surface(curved));
            }
        }
    }

    /// A pattern that covers its frame reaches the farthest corner. A figure stays within the frame.
    fn rosette_extent(&self, is_covered: bool) -> RosetteExtent {
        let centre = self.frame.center();
        let area = self
            .window
            .clone()
            .unwrap_or_else(|| Shape::rectangle(self.frame));
        let outer_radius = if is_covered {
            distances_to_edge(&area, centre).1
        } else {
            self.room_for_circle().size().min_side() / 2.0
        };
        RosetteExtent {
            centre,
            inner_radius: self.ring_hole().unwrap_or(0.0) / 2.0,
            outer_radius,
            is_covered,
        }
    }

    /// Returns the frame, or the box of the largest circle about its centre if it is a polygon.
    fn room_for_circle(&self) -> Rect {
        let centre = self.frame.center();
        match &self.window {
            Some(window)
                if self.figure_limit == FigureLimit::Window
                    && Stencil::from(window).contains(centre) =>
            {
                let (radius, _) = distances_to_edge(window, centre);
                // A frame with a narrow waist is only a window on the circle.
                if 4.0 * radius < self.frame.size().min_side() {
                    return self.frame;
                }
                Rect::from_points(centre, centre).inset(radius)
            }
            _ => self.frame,
        }
    }

    pub fn curved_tiling(&self) -> Option<&CurvedTiling> {
        self.tiling.as_ref()?.curved.as_deref()
    }

    /// Returns the rigid motions of the page that the pattern has: its tiling, or those about the
    /// middle of a disc or of a ball that is not tilted.
    pub(super) fn flat_symmetry(&self) -> Option<Tiling> {
        let tiling = self.tiling.as_ref()?;
        let Some(curved) = &tiling.curved else {
            return Some(tiling.clone());
        };
        let TriangleGroup { orders, kind } = curved.group;
        let rosette = Rosette {
            order: orders[0],
            has_mirrors: kind == TriangleKind::Mirrors,
        };
        let is_upright = curved.is_upright() && !curved.view.is_gores();
        is_upright.then(|| Tiling::rosette(rosette, self.rosette_extent(true)))
    }
}
