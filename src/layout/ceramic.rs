//! Lays out a decal by a recipe's `[ceramic]` table, and finds what is too fine to print on one.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use kurbo::Rect;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::warp::{ConeWarp, Frustum};
use super::{EdgeBehaviour, Layout};
use crate::drawing::{DecalFacts, Drawing, Length, Page, PageSettings, Primitive, Trim};
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, FillRule, ProximityIndex, Shape, Stencil};
use crate::key_types::{in_range, schema_range};
use crate::monitor::Monitor;
use crate::symmetry::Tiling;
use crate::text::counted;

/// Unless it is given, a ring's hole is this share of its outer diameter.
const DEFAULT_HOLE: f64 = 0.65;

const FINEST_RANGE: RangeInclusive<Length> = Length(0.0)..=Length(10.0);
const REPEATS_RANGE: RangeInclusive<usize> = 1..=1000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Form {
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
    shape: Form,
    /// A ring's inner diameter.
    hole: Option<Length>,
    /// A cup's upper diameter.
    top: Option<Length>,
    /// A cup's lower diameter.
    bottom: Option<Length>,
    /// A cup's upright height.
    height: Option<Length>,
    /// How many times the pattern goes around a ring, mug or cup.
    #[schemars(transform = schema_range(REPEATS_RANGE))]
    repeats: Option<usize>,
    /// How far the pattern runs past the edge.
    #[schemars(transform = schema_range(PageSettings::MARGIN_RANGE))]
    bleed: Length,
    /// Prints a mirror image, as some papers need.
    mirror: bool,
    /// The finest line that the decal holds.
    #[schemars(transform = schema_range(FINEST_RANGE))]
    min_line: Length,
    /// The finest gap that the decal holds.
    #[schemars(transform = schema_range(FINEST_RANGE))]
    min_gap: Length,
}

impl Default for CeramicSettings {
    fn default() -> Self {
        Self {
            shape: Form::Tile,
            hole: None,
            top: None,
            bottom: None,
            height: None,
            repeats: None,
            bleed: Length(0.0),
            mirror: false,
            min_line: Length(0.15),
            min_gap: Length(0.4),
        }
    }
}

impl CeramicSettings {
    /// Fits the layout to the decal, whose size is that of the page inside its margins. A cup is
    /// the exception: its page is made to fit the decal.
    pub(super) fn arrange(
        &self,
        layout: &mut Layout,
        margin: f64,
        edge_behaviour: EdgeBehaviour,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        self.check(margin)?;
        layout.is_mirror_image = self.mirror;
        match self.shape {
            Form::Tile => self.arrange_tile(layout),
            Form::Disc => self.arrange_disc(layout),
            Form::Mug => self.arrange_mug(layout),
            Form::Ring => self.arrange_ring(layout)?,
            Form::Cup => self.arrange_cup(layout, margin)?,
        }
        if matches!(self.shape, Form::Mug | Form::Ring | Form::Cup) {
            layout.tiling = Some(self.tiling_around(layout, edge_behaviour, monitor));
        }
        if self.bleed.0 > 0.0 {
            layout.trim = Some(self.trim(layout));
        }
        Ok(())
    }

    /// Finds where a decal that has been arranged is cut.
    fn trim(&self, layout: &Layout) -> Trim {
        let bleed = self.bleed.0;
        // Only a mug has no outline, and its ends have no bleed.
        let piece = match layout.outline.as_ref().and_then(Shape::bounds) {
            Some(bounds) => bounds,
            None => layout.frame.inflate(0.0, -bleed),
        };
        let mut trim = Trim {
            piece,
            with_bleed: piece.inset(bleed).intersect(layout.page.rect()),
            is_tile: self.shape == Form::Tile,
        };
        trim.transform(layout.mirror_motion());
        trim
    }

    fn check(&self, margin: f64) -> Result<()> {
        in_range("bleed", self.bleed, Length(0.0)..=Length(margin))
            .map_err(|error| error.with_help("the bleed lies in the margin; widen that"))?;
        in_range("min_line", self.min_line, FINEST_RANGE)?;
        in_range("min_gap", self.min_gap, FINEST_RANGE)?;
        if let Some(repeats) = self.repeats {
            in_range("repeats", repeats, REPEATS_RANGE)?;
        }
        Ok(())
    }

    fn arrange_tile(&self, layout: &mut Layout) {
        layout.outline = Some(Shape::rectangle(layout.frame));
        layout.frame = layout.frame.inset(self.bleed.0);
    }

    fn arrange_disc(&self, layout: &mut Layout) {
        let centre = layout.frame.center();
        let diameter = layout.frame.size().min_side();
        layout.frame = Rect::from_center_size(centre, (diameter, diameter)).inset(self.bleed.0);
        layout.outline = Some(Shape::disc(centre, diameter / 2.0));
        layout.disc = Some(Shape::disc(centre, layout.frame.width() / 2.0));
    }

    /// A mug's decal spans the page's whole width, since its two ends must meet.
    fn arrange_mug(&self, layout: &mut Layout) {
        let top = layout.frame.y0 - self.bleed.0;
        let bottom = layout.frame.y1 + self.bleed.0;
        layout.frame = Rect::new(0.0, top, layout.page.width(), bottom);
        layout.outline = None;
    }

    fn arrange_ring(&self, layout: &mut Layout) -> Result<()> {
        let centre = layout.frame.center();
        let diameter = layout.frame.size().min_side();
        let hole = self.hole.unwrap_or(Length(DEFAULT_HOLE * diameter));
        let smallest_hole = Length(diameter / 20.0 + 2.0 * self.bleed.0);
        in_range("hole", hole, smallest_hole..=Length(diameter - 1.0))?;
        let frustum = Frustum {
            top_circumference: PI * diameter,
            bottom_circumference: PI * hole.0,
            slant_height: (diameter - hole.0) / 2.0,
        };
        let mut rings = Vec::new();
        for circumference in [frustum.top_circumference, frustum.bottom_circumference] {
            rings.extend(Shape::disc(centre, circumference / 2.0 / PI).rings);
        }
        layout.outline = Some(Shape {
            rings,
            rule: FillRule::EvenOdd,
        });
        layout.warp = Some(self.arrange_band(layout, frustum));
        Ok(())
    }

    fn arrange_cup(&self, layout: &mut Layout, margin: f64) -> Result<()> {
        let top = self.cup_dimension("top", self.top)?;
        let bottom = self.cup_dimension("bottom", self.bottom)?;
        let height = self.cup_dimension("height", self.height)?;
        let frustum = Frustum {
            top_circumference: PI * top,
            bottom_circumference: PI * bottom,
            slant_height: (height * height + (top - bottom) * (top - bottom) / 4.0).sqrt(),
        };
        let bounds = sector_bounds(&ConeWarp::onto(frustum));
        layout.page = Page::new(
            (bounds.width() + 2.0 * margin).ceil(),
            (bounds.height() + 2.0 * margin).ceil(),
        )?;
        let warp = self.arrange_band(layout, frustum);
        layout.outline = Some(warp.sector());
        layout.warp = Some(warp);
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

    /// Makes the frame a straight band, and returns the warp that bends it onto the page's middle.
    fn arrange_band(&self, layout: &mut Layout, frustum: Frustum) -> ConeWarp {
        let mut warp = ConeWarp::onto(frustum);
        warp.offset = layout.page.rect().center() - sector_bounds(&warp).center();
        // The warp scales the two edges differently, and each one's bleed makes up for that.
        let band = warp.band;
        layout.frame = Rect {
            y0: band.y0 - self.bleed.0 * band.width() / frustum.top_circumference,
            y1: band.y1 + self.bleed.0 * band.width() / frustum.bottom_circumference,
            ..band
        };
        warp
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
            EdgeBehaviour::Seamless => Tiling::wrapping(cell_for(frame.width())),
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

fn sector_bounds(warp: &ConeWarp) -> Rect {
    Primitive::Shape(warp.sector())
        .bounds()
        .unwrap_or(warp.band)
}

fn warn_of_fine_edges(count: usize, feature: &str, limit: Length, monitor: &Monitor<'_>) {
    if count > 0 {
        monitor.warn(format!(
            "{} along {feature} finer than {limit}; a PNG proof marks them",
            counted(count, "edge")
        ));
    }
}
