//! Sets out a part's frames on the page: one, or a grid of copies.

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Point, Rect, Size, Vec2};

use super::frame_settings::{Fit, FrameSettings, FrameShape};
use crate::drawing::{Length, Page, PageSettings, fit_transform};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{FillRule, Shape, Stencil, portable_rotation, union};
use crate::import::{self, Silhouette};
use crate::key_types::in_range;
use crate::lettering;
use crate::monitor::Monitor;

/// Unless it is given, a ring's hole is this share of its outer diameter.
pub(super) const DEFAULT_HOLE: f64 = 0.65;
const DEFAULT_SIDES: usize = 6;
const DEFAULT_GUTTER: f64 = 5.0;
/// The sides of a frame are at least and at most this long, in millimetres.
const MIN_SIDE: f64 = 1.0;
const MAX_SIDE: f64 = 20_000.0;
/// A frame may pass the page's edge by this many millimetres of rounding.
const ROUNDING: f64 = 1e-6;

/// One frame on the page. Its box and its shape are as they are before it is turned.
#[derive(Debug, Clone)]
pub(crate) struct Frame {
    /// The box around the whole shape, whose middle is the frame's centre.
    pub(super) bounds: Rect,
    /// The part of the shape that lies on the page.
    pub(super) shape: Shape,
    pub(super) kind: FrameKind,
    /// Whether the page's edge cuts some of the shape away.
    pub(super) is_cropped: bool,
    /// The turn about the centre.
    pub(super) turn: Affine,
    pub(super) fit: Fit,
    pub has_outline: bool,
    /// How far earlier parts keep from the frame, in millimetres.
    pub clear: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum FrameKind {
    Rectangle,
    Circle,
    Ring {
        hole: f64,
    },
    /// A polygon, a file or a text.
    Other,
}

/// A frame's shape, with its centre at the origin.
struct CentredShape {
    shape: Shape,
    size: Size,
    kind: FrameKind,
}

impl FrameSettings {
    /// Returns the frames row by row, from the upper left.
    pub fn frames(&self, page: &PageSettings, monitor: &Monitor<'_>) -> Result<Vec<Frame>> {
        self.warn_of_unused_keys(monitor);
        let cells = self.cells(page)?;
        let centred = self.centred_shape(cells[0].size(), monitor)?;
        let mut frames = Vec::new();
        for cell in cells {
            let mut frame = self.frame_at(&centred, cell.center());
            frame.crop_to(page.page(), monitor)?;
            frames.push(frame);
        }
        Ok(frames)
    }

    /// Returns the rectangle that holds all the copies.
    pub fn area(&self, page: &PageSettings) -> Rect {
        let inside_margins = page.frame();
        let size = match self.size {
            Some(size) => size.on(page.page()).to_size(),
            None => inside_margins.size(),
        };
        let centre = match self.at {
            Some(at) => at.on(page.page()).to_point(),
            None => inside_margins.center(),
        };
        Rect::from_center_size(centre, size)
    }

    fn cells(&self, page: &PageSettings) -> Result<Vec<Rect>> {
        if let Some(size) = self.size {
            let size = size.on(page.page());
            for side in [size.x, size.y] {
                in_range("size", Length(side), Length(MIN_SIDE)..=Length(MAX_SIDE))?;
            }
        }
        if let Some(at) = self.at {
            let at = at.on(page.page());
            for distance in [at.x, at.y] {
                in_range("at", Length(distance), Length(-MAX_SIDE)..=Length(MAX_SIDE))?;
            }
        }
        let area = self.area(page);
        let [columns, rows] = self.grid;
        let gutter = match self.gutter {
            Some(pair) => Vec2::new(pair.0[0].0, pair.0[1].0),
            None => Vec2::new(DEFAULT_GUTTER, DEFAULT_GUTTER),
        };
        let size = Size::new(
            (area.width() - (columns - 1) as f64 * gutter.x) / columns as f64,
            (area.height() - (rows - 1) as f64 * gutter.y) / rows as f64,
        );
        if size.min_side() < MIN_SIDE - ROUNDING {
            let message = format!("a grid of {columns} by {rows} leaves no room for its copies");
            return Err(Error::input(message)
                .with_help("`size` is that of the whole grid; enlarge it, or narrow the `gutter`")
                .under("grid"));
        }
        let step = size.to_vec2() + gutter;
        let mut cells = Vec::new();
        for row in 0..rows {
            for column in 0..columns {
                let offset = Vec2::new(column as f64 * step.x, row as f64 * step.y);
                cells.push(Rect::from_origin_size(area.origin() + offset, size));
            }
        }
        Ok(cells)
    }

    /// Makes the shape as large as fits in `room`.
    fn centred_shape(&self, room: Size, monitor: &Monitor<'_>) -> Result<CentredShape> {
        let room_box = Rect::from_center_size(Point::ZERO, room);
        if self.is_drawn_shape() {
            let mut shape = self.silhouette(monitor)?;
            shape.transform(fit_transform(shape.bounds().unwrap_or(room_box), room_box));
            return Ok(CentredShape::other(shape));
        }
        let diameter = room.min_side();
        let disc = Shape::disc(Point::ZERO, diameter / 2.0);
        Ok(match self.shape() {
            FrameShape::Rectangle => CentredShape {
                shape: Shape::rectangle(room_box),
                size: room,
                kind: FrameKind::Rectangle,
            },
            FrameShape::Circle => CentredShape {
                shape: disc,
                size: Size::new(diameter, diameter),
                kind: FrameKind::Circle,
            },
            FrameShape::Ring => {
                let hole = self
                    .hole
                    .map_or(DEFAULT_HOLE * diameter, |hole| hole.of(diameter));
                in_range("hole", Length(hole), Length(0.1)..=Length(diameter - 0.5))?;
                CentredShape {
                    shape: ring(Point::ZERO, diameter, hole),
                    size: Size::new(diameter, diameter),
                    kind: FrameKind::Ring { hole },
                }
            }
            FrameShape::Polygon => {
                let unit = CentredShape::other(polygon(self.sides.unwrap_or(DEFAULT_SIDES)));
                let unit_box = Rect::from_center_size(Point::ZERO, unit.size);
                let mut shape = unit.shape;
                shape.transform(fit_transform(unit_box, room_box));
                CentredShape::other(shape)
            }
        })
    }

    fn silhouette(&self, monitor: &Monitor<'_>) -> Result<Shape> {
        if let (Some(text), Some(font)) = (&self.text, &self.font) {
            let letters = lettering::as_svg(text, font, monitor)?;
            return Ok(Silhouette::of(letters).under("text")?.silhouette);
        }
        let (key, file) = match &self.text {
            Some(text) => {
                let name = format!("the text {text:?}");
                (
                    "text",
                    import::read(import::text_as_svg(text), &name, monitor),
                )
            }
            None => {
                let name = self.name.as_deref().unwrap_or("the frame's SVG");
                let svg = self.svg.clone().unwrap_or_default();
                let file = import::read(svg, name, monitor).map(|mut file| {
                    file.drop_backdrop(None, None, monitor);
                    file.crop(monitor);
                    file
                });
                ("svg", file)
            }
        };
        let silhouette = file.and_then(Silhouette::of).under(key)?;
        // An outline is drawn to mean the area inside it, not the ink of its line.
        let outlines = silhouette.centre_lines().unwrap_or_default();
        if !outlines.is_empty() && outlines.iter().all(|line| line.is_closed()) {
            let enclosed = Shape {
                rings: outlines,
                rule: FillRule::EvenOdd,
            };
            let area = union(&[enclosed]);
            if !area.rings.is_empty() {
                return Ok(area);
            }
        }
        Ok(silhouette.with_inside().unwrap_or(silhouette.silhouette))
    }

    fn frame_at(&self, centred: &CentredShape, centre: Point) -> Frame {
        let to_centre = Affine::translate(centre.to_vec2());
        let mut shape = centred.shape.clone();
        shape.transform(to_centre);
        // The page's Y points down, so anticlockwise is the negative direction.
        let turn = to_centre * portable_rotation(-self.angle.to_radians()) * to_centre.inverse();
        Frame {
            bounds: Rect::from_center_size(centre, centred.size),
            shape,
            kind: centred.kind,
            is_cropped: false,
            turn,
            fit: self.fit,
            has_outline: self.outline,
            clear: self.clear.map(|distance| distance.0),
        }
    }
}

impl CentredShape {
    /// Gives a shape the smallest box that has its middle at the origin.
    fn other(shape: Shape) -> Self {
        let bounds = shape.bounds().unwrap_or_default();
        let reach = Size::new(bounds.x1.max(-bounds.x0), bounds.y1.max(-bounds.y0));
        Self {
            shape,
            size: 2.0 * reach,
            kind: FrameKind::Other,
        }
    }
}

impl Frame {
    fn crop_to(&mut self, page: Page, monitor: &Monitor<'_>) -> Result<()> {
        let mut turned = self.shape.clone();
        turned.transform(self.turn);
        let reach = turned.bounds().unwrap_or_default();
        if page.rect().inset(ROUNDING).contains_rect(reach) {
            return Ok(());
        }
        let Some(mut on_page) = Stencil::from(page.rect()).clip(turned) else {
            let width = Length(page.width());
            let height = Length(page.height());
            let message = format!("the frame lies outside the page, which is {width} by {height}");
            return Err(Error::input(message)
                .with_help("`at` is the frame's centre, from the page's upper left corner")
                .under("at"));
        };
        monitor.warn("the frame runs off the page, and is cut at the page's edge");
        on_page.transform(self.turn.inverse());
        self.shape = on_page;
        self.is_cropped = true;
        Ok(())
    }
}

/// Makes a ring from its two diameters. The hole runs against the outline, so its area is true.
pub(super) fn ring(centre: Point, diameter: f64, hole: f64) -> Shape {
    let mut shape = Shape::disc(centre, diameter / 2.0);
    for mut inner in Shape::disc(centre, hole / 2.0).rings {
        inner.reverse();
        shape.rings.push(inner);
    }
    shape
}

/// Makes a regular polygon of radius 1 that stands on one of its sides.
fn polygon(sides: usize) -> Shape {
    let mut corners = Vec::new();
    for index in 0..sides {
        let from_below = (TAU * index as f64 + PI) / sides as f64;
        let (sine, cosine) = libm::sincos(from_below);
        corners.push(Point::new(-sine, cosine));
    }
    Shape::polygon(&corners)
}
