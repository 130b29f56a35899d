//! Lays out a decal by a recipe's `[ceramic]` table, and finds what is too fine to print on one.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::frame::{DEFAULT_HOLE, Frame, FrameKind, ring};
use super::warp::{ConeWarp, Frustum};
use super::{EdgeBehaviour, FigureLimit, Layout, LayoutOptions, SurfaceKind, grown, mirror_at};
use crate::drawing::{DecalFacts, Drawing, Length, Margins, Page, PageSettings, Trim};
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, FillRule, ProximityIndex, Shape, Stencil};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;
use crate::symmetry::Tiling;
use crate::text::counted;

/// A vessel may pass its frame by this many millimetres of rounding.
const ROUNDING: f64 = 0.01;

const FINEST_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(10.0);
const REPEATS_RANGE: RangeInclusive<usize> = 1..=1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum VesselForm {
    Tile,
    #[serde(alias = "plate")]
    Disc,
    #[serde(alias = "rim")]
    Ring,
    Mug,
    Cup,
}

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub(crate) struct CeramicSettings {
    /// What the decal goes on.
    #[schemars(title = "Goes on", extend("x-common" = true))]
    shape: VesselForm,
    /// A ring's inner diameter.
    #[schemars(title = "Inner diameter", extend("x-common" = true))]
    hole: Option<Length>,
    /// A cup's upper diameter.
    #[schemars(title = "Upper diameter", extend("x-common" = true))]
    top: Option<Length>,
    /// A cup's lower diameter.
    #[schemars(title = "Lower diameter", extend("x-common" = true))]
    bottom: Option<Length>,
    /// A cup's upright height.
    #[schemars(title = "Height", extend("x-common" = true))]
    height: Option<Length>,
    /// The width of the gap that a mug's or a cup's decal leaves for the handle.
    #[schemars(title = "Gap for the handle", extend("x-common" = true))]
    handle: Option<Length>,
    /// How many times the pattern goes around a ring, mug or cup.
    #[schemars(title = "Times around", extend("x-common" = true))]
    #[schemars(transform = schema_range(REPEATS_RANGE))]
    repeats: Option<usize>,
    /// How far the pattern runs past the edge.
    #[schemars(title = "Bleed", extend("x-common" = true))]
    #[schemars(transform = schema_range(PageSettings::MARGIN_RANGE))]
    bleed: Length,
    /// Prints a mirror image, as some papers need.
    #[schemars(title = "Mirror image", extend("x-common" = true))]
    mirror: bool,
    /// The finest line that the decal holds.
    #[schemars(title = "Finest line")]
    #[schemars(transform = schema_range(FINEST_RANGE))]
    min_line: Length,
    /// The finest gap that the decal holds.
    #[schemars(title = "Finest gap")]
    #[schemars(transform = schema_range(FINEST_RANGE))]
    min_gap: Length,
}

impl Default for CeramicSettings {
    fn default() -> Self {
        Self {
            shape: VesselForm::Tile,
            hole: None,
            top: None,
            bottom: None,
            height: None,
            handle: None,
            repeats: None,
            bleed: Length(0.0),
            mirror: false,
            min_line: Length(0.15),
            min_gap: Length(0.4),
        }
    }
}

impl CeramicSettings {
    /// Tells whether the decal decides the size of a page that it has to itself.
    pub fn sizes_the_page(&self) -> bool {
        self.shape == VesselForm::Cup
    }

    /// Tells whether the decal is a band that goes around something.
    pub(super) fn is_band(&self) -> bool {
        matches!(
            self.shape,
            VesselForm::Mug | VesselForm::Ring | VesselForm::Cup
        )
    }

    /// Returns the keys that bend a band around a ring-shaped frame, which need not be a decal.
    pub(super) fn as_ring(given: Option<&Self>) -> Self {
        let mut ring = given.cloned().unwrap_or(Self {
            min_gap: Length(0.0),
            ..Self::default()
        });
        if ring.shape == VesselForm::Tile {
            ring.shape = VesselForm::Ring;
        }
        ring
    }

    pub fn is_mirrored(&self) -> bool {
        self.mirror
    }

    pub fn min_gap(&self) -> f64 {
        self.min_gap.0
    }

    /// Fits the layout to the decal, whose size is that of the frame, or of the page inside its
    /// margins. A cup has a size of its own, and without a frame its page is made to fit.
    pub(super) fn arrange(
        &self,
        layout: &mut Layout,
        options: LayoutOptions<'_>,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        self.check(options)?;
        self.warn_of_unused_keys(monitor);
        let frame_centre = layout.frame.center();
        if self.shape != VesselForm::Tile {
            layout.window = None;
            layout.figure_limit = FigureLimit::Rectangle;
        }
        match self.shape {
            VesselForm::Tile => self.arrange_tile(layout),
            VesselForm::Disc => self.arrange_disc(layout),
            VesselForm::Mug => self.arrange_mug(layout)?,
            VesselForm::Ring => self.arrange_ring(layout, options.frame)?,
            VesselForm::Cup => self.arrange_cup(layout, options.page.margin)?,
        }
        if self.is_band() {
            layout.tiling = Some(self.tiling_around(layout, edge_behaviour, monitor));
            layout.ends_meet = self.shape == VesselForm::Ring || self.handle() == 0.0;
        }
        layout.surface.min_gap = self.min_gap();
        layout.surface.kind = match self.shape {
            VesselForm::Tile | VesselForm::Disc => SurfaceKind::Flat,
            VesselForm::Mug | VesselForm::Cup => SurfaceKind::Band,
            VesselForm::Ring => SurfaceKind::Ring,
        };
        if self.mirror && layout.is_framed {
            layout.move_on_page(mirror_at(frame_centre.x));
        } else if self.mirror {
            layout.mirror_with_page();
        }
        if self.bleed.0 > 0.0 && !layout.is_framed {
            layout.trim = Some(self.trim(layout));
        }
        Ok(())
    }

    /// Finds where a decal that has the page to itself is cut.
    fn trim(&self, layout: &Layout) -> Trim {
        let bleed = self.bleed.0;
        // Only a mug has no outline, and its ends have no bleed.
        let piece = match layout.outline.as_ref().and_then(Shape::bounds) {
            Some(bounds) => bounds,
            None => layout.frame.inflate(0.0, -bleed),
        };
        Trim {
            piece,
            with_bleed: piece.inset(bleed).intersect(layout.page.rect()),
            is_tile: self.shape == VesselForm::Tile,
        }
    }

    fn check(&self, options: LayoutOptions<'_>) -> Result<()> {
        if let Some(frame) = options.frame {
            in_range("bleed", self.bleed, PageSettings::MARGIN_RANGE)?;
            self.check_frame(frame)?;
        } else {
            let margin = Length(options.page.margin.narrowest());
            in_range("bleed", self.bleed, Length(0.0)..=margin)
                .map_err(|error| error.with_help("the bleed lies in the margin; widen that"))?;
        }
        in_range("min_line", self.min_line, FINEST_RANGE)?;
        in_range("min_gap", self.min_gap, FINEST_RANGE)?;
        if let Some(repeats) = self.repeats {
            in_range("repeats", repeats, REPEATS_RANGE)?;
        }
        Ok(())
    }

    /// A tile takes its frame's shape. Any other decal has its own, which the frame only places.
    fn check_frame(&self, frame: &Frame) -> Result<()> {
        let agrees = matches!(
            (self.shape, frame.kind),
            (VesselForm::Tile, _)
                | (_, FrameKind::Rectangle)
                | (VesselForm::Disc | VesselForm::Ring, FrameKind::Circle)
                | (VesselForm::Ring, FrameKind::Ring { .. })
        );
        if !agrees {
            return Err(
                Error::input("this decal has a shape of its own, unlike its frame's")
                    .with_help("remove the `shape` of the frame, or that of the decal")
                    .under("shape"),
            );
        }
        if frame.is_cropped && self.shape != VesselForm::Tile {
            return Err(Error::input("the decal's frame runs off the page")
                .with_help("move the frame, or make it smaller"));
        }
        Ok(())
    }

    fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) {
        let is_cup = self.shape == VesselForm::Cup;
        let has_handle = is_cup || self.shape == VesselForm::Mug;
        let is_ring = self.shape == VesselForm::Ring;
        for (key, is_given, applies) in [
            ("hole", self.hole.is_some(), is_ring),
            ("top", self.top.is_some(), is_cup),
            ("bottom", self.bottom.is_some(), is_cup),
            ("height", self.height.is_some(), is_cup),
            ("handle", self.handle.is_some(), has_handle),
            ("repeats", self.repeats.is_some(), has_handle || is_ring),
        ] {
            if is_given && !applies {
                monitor.warn(format!(
                    "`ceramic.{key}` has no effect on a decal of this `shape`"
                ));
            }
        }
    }

    fn handle(&self) -> f64 {
        self.handle.map_or(0.0, |width| width.0)
    }

    fn arrange_tile(&self, layout: &mut Layout) {
        if !layout.is_framed {
            layout.outline = Some(Shape::rectangle(layout.frame));
            layout.surface.page_edge = Some(layout.frame);
        }
        layout.frame = layout.frame.inset(self.bleed.0);
        layout.tile_bleed = self.bleed.0;
        layout.window = layout.window.take().map(|it| grown(it, self.bleed.0));
    }

    fn arrange_disc(&self, layout: &mut Layout) {
        let centre = layout.frame.center();
        let diameter = layout.frame.size().min_side();
        layout.frame = Rect::from_center_size(centre, (diameter, diameter)).inset(self.bleed.0);
        layout.outline = Some(Shape::disc(centre, diameter / 2.0));
        layout.edge = layout.outline.clone();
        layout.window = Some(Shape::disc(centre, layout.frame.width() / 2.0));
        layout.figure_limit = FigureLimit::Disc;
    }

    /// A mug's decal spans the whole width of its page or frame, since its two ends must meet.
    fn arrange_mug(&self, layout: &mut Layout) -> Result<()> {
        let mut band = layout.frame;
        if !layout.is_framed {
            band.x0 = 0.0;
            band.x1 = layout.page.width();
        }
        let band = self.less_the_handle(band)?;
        layout.frame = band.inflate(0.0, self.bleed.0);
        layout.edge = Some(Shape::rectangle(band));
        layout.outline = layout.edge.clone().filter(|_| layout.is_framed);
        Ok(())
    }

    /// Takes half of the handle's gap from each end of a band.
    fn less_the_handle(&self, band: Rect) -> Result<Rect> {
        let widest = Length((band.width() - 1.0).max(0.0));
        in_range("handle", Length(self.handle()), Length(0.0)..=widest)?;
        Ok(band.inflate(-self.handle() / 2.0, 0.0))
    }

    fn arrange_ring(&self, layout: &mut Layout, frame: Option<&Frame>) -> Result<()> {
        let centre = layout.frame.center();
        let diameter = layout.frame.size().min_side();
        let usual_hole = match frame.map(|frame| frame.kind) {
            Some(FrameKind::Ring { hole }) => hole,
            _ => DEFAULT_HOLE * diameter,
        };
        let hole = self.hole.unwrap_or(Length(usual_hole));
        let smallest_hole = Length(diameter / 20.0 + 2.0 * self.bleed.0);
        in_range("hole", hole, smallest_hole..=Length(diameter - 1.0))?;
        let frustum = Frustum {
            top_circumference: PI * diameter,
            bottom_circumference: PI * hole.0,
            slant_height: (diameter - hole.0) / 2.0,
        };
        layout.outline = Some(ring(centre, diameter, hole.0));
        let warp = ConeWarp::onto(frustum);
        let band = warp.band;
        self.arrange_band(layout, warp, band, frustum);
        Ok(())
    }

    fn arrange_cup(&self, layout: &mut Layout, margin: Margins) -> Result<()> {
        let top = self.cup_dimension("top", self.top)?;
        let bottom = self.cup_dimension("bottom", self.bottom)?;
        let height = self.cup_dimension("height", self.height)?;
        let frustum = Frustum {
            top_circumference: PI * top,
            bottom_circumference: PI * bottom,
            slant_height: (height * height + (top - bottom) * (top - bottom) / 4.0).sqrt(),
        };
        let warp = ConeWarp::onto(frustum);
        let band = self.less_the_handle(warp.band)?;
        let size = sector_bounds(&warp, band).size();
        if !layout.is_framed {
            layout.page = Page::new(
                (size.width + (margin.left + margin.right)).ceil(),
                (size.height + (margin.top + margin.bottom)).ceil(),
            )?;
            layout.frame = margin.inside(layout.page.rect());
        } else if size.width > layout.frame.width() + ROUNDING
            || size.height > layout.frame.height() + ROUNDING
        {
            let message = format!(
                "the cup unrolls to {:.1} by {:.1} mm, but its frame is {:.1} by {:.1} mm",
                size.width,
                size.height,
                layout.frame.width(),
                layout.frame.height()
            );
            return Err(Error::input(message)
                .with_help("enlarge the frame or the page, or put fewer copies in the grid"));
        }
        self.arrange_band(layout, warp, band, frustum);
        layout.outline = layout.warp.as_ref().map(|warp| warp.sector(band));
        Ok(())
    }

    fn cup_dimension(&self, key: &'static str, length: Option<Length>) -> Result<f64> {
        let Some(length) = length else {
            let error = Error::input(format!("a cup needs `{key}`"));
            return Err(error.with_help("give its `top` and `bottom` diameters and its `height`"));
        };
        in_range(
            key,
            length,
            Length(5.0 + 2.0 * self.bleed.0)..=Length(3000.0),
        )?;
        Ok(length.0)
    }

    /// Makes the frame a straight band, which the warp bends onto the middle of the old frame.
    fn arrange_band(&self, layout: &mut Layout, mut warp: ConeWarp, band: Rect, frustum: Frustum) {
        warp.offset = layout.frame.center() - sector_bounds(&warp, band).center();
        // The warp scales the two edges differently, and each one's bleed makes up for that.
        let length = warp.band.width();
        layout.frame = Rect {
            y0: band.y0 - self.bleed.0 * length / frustum.top_circumference,
            y1: band.y1 + self.bleed.0 * length / frustum.bottom_circumference,
            ..band
        };
        layout.edge = Some(Shape::rectangle(band));
        let narrower_rim = frustum.top_circumference.min(frustum.bottom_circumference);
        layout.surface.least_scale = narrower_rim / length;
        layout.warp = Some(warp);
    }

    /// Makes the tiling in which the frame's two ends meet after a whole number of repeats.
    fn tiling_around(
        &self,
        layout: &Layout,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Tiling {
        let frame = layout.frame;
        let repeats_for = |ideal_width: f64| match self.repeats {
            Some(repeats) => repeats as f64,
            None => (frame.width() / ideal_width).round().max(1.0),
        };
        let cell_for = |ideal_width: f64| {
            let width = frame.width() / repeats_for(ideal_width);
            Rect::from_center_size(frame.center(), (width, frame.height()))
        };
        if let Some(wallpaper) = &layout.tiling {
            let period = wallpaper.brick.width();
            let width = cell_for(period).width();
            if (width - period).abs() > 1e-6 {
                monitor.warn(format!(
                    "the cell is scaled to {}, so that {} go around",
                    Length(width),
                    repeats_for(period)
                ));
            }
            return wallpaper.scaled_and_moved(width / period, frame.center());
        }
        match edge_behaviour {
            EdgeBehaviour::Seamless | EdgeBehaviour::Placed => {
                Tiling::wrapping(cell_for(frame.width()))
            }
            EdgeBehaviour::Contained => Tiling::wrapping(cell_for(frame.height())),
            // A cropped pattern would show a seam, unless it meets its own mirror image.
            EdgeBehaviour::Cropped => {
                Tiling::mirrored_left_to_right(cell_for(2.0 * frame.height()))
            }
        }
    }

    /// Warns of lines and gaps that a decal cannot hold, and marks them for the proof.
    pub fn warn_of_fine_detail(&self, drawing: &mut Drawing, monitor: &Monitor<'_>) {
        let mut thin_lines = Vec::new();
        let mut narrow_gaps = Vec::new();
        for layer in &drawing.layers {
            if layer.pen.width < self.min_line.0 && !layer.paths.is_empty() {
                monitor.warn(format!(
                    "the lines of `{}` are finer than the {} that a decal holds",
                    layer.label(),
                    self.min_line
                ));
            }
            let rings = layer.fills.iter().flat_map(|shape| &shape.rings);
            let fill_edges = ProximityIndex::new(rings.clone());
            let ink = Stencil::from(&Shape {
                rings: rings.cloned().collect(),
                rule: FillRule::EvenOdd,
            });
            thin_lines
                .extend(fill_edges.narrow_parts(self.min_line.0, |point| ink.contains(point)));
            narrow_gaps
                .extend(fill_edges.narrow_parts(self.min_gap.0, |point| !ink.contains(point)));

            // Strokes are measured between their centre lines, so the pen's width is added.
            let strokes = ProximityIndex::new(layer.paths.iter());
            let min_spacing = self.min_gap.0 + layer.pen.width;
            narrow_gaps.extend(strokes.narrow_parts(min_spacing, |_| self.min_gap.0 > 0.0));
        }
        warn_of_fine_edges(thin_lines.len(), "a line", self.min_line, monitor);
        warn_of_fine_edges(narrow_gaps.len(), "a gap", self.min_gap, monitor);
        drawing.metadata.facts.ceramic = Some(DecalFacts {
            thin_lines: thin_lines.len(),
            narrow_gaps: narrow_gaps.len(),
        });
        drawing.metadata.flaws.extend(thin_lines);
        drawing.metadata.flaws.extend(narrow_gaps);
    }
}

fn sector_bounds(warp: &ConeWarp, band: Rect) -> Rect {
    warp.sector(band).bounds().unwrap_or(band)
}

fn warn_of_fine_edges(count: usize, feature: &str, limit: Length, monitor: &Monitor<'_>) {
    if count > 0 {
        monitor.warn(format!(
            "{} along {feature} finer than {limit}; a PNG proof marks them",
            counted(count, "edge")
        ));
    }
}
