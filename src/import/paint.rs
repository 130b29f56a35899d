//! Turns an element's geometry into marks: its fill and its stroke, dashed, moved to the page and
//! clipped.

use std::rc::Rc;
use std::sync::Arc;

use kurbo::{Affine, Cap, Join, ParamCurve, PathSeg, Rect, Vec2};
use resvg::usvg;

use super::css::scales_evenly;
use super::gradient_steps::{mean_colour, read_opacity, read_stops};
use crate::drawing::{
    Artwork, Colour, DOT_LENGTH, GroupOpacity, Mark, MarkColouring, MarkGeometry, MarkRole,
    Opacity, PaintKind, StrokeStyle, SvgLayer, SvgPaint,
};
use crate::error::{Error, Result};
use crate::geometry::{FillRule, KeepSide, Path, Shape, Stencil, dashes};
use crate::monitor::Monitor;

/// A file may make this many points, which bounds the memory that its marks take.
const MAX_POINTS: f64 = 50e6;
/// Each path counts as this many more points, for the memory that it takes itself.
const PATH_OVERHEAD_POINTS: f64 = 8.0;
/// Paths must stay within this many millimetres. Much farther out, cutting loses its precision.
const MAX_REACH: f64 = 1e9;
/// A line is a dot if its squared difference from the line that we write for one is below this.
const DOT_TOLERANCE_SQUARED: f64 = 1e-8;
/// A subpath is straight if it strays from a line by no more than this share of its extent.
const STRAIGHTNESS_TOLERANCE: f64 = 1e-9;
/// The strokes that become areas may have this many segments in all.
const MAX_EXPANDED_SEGMENTS: usize = 20_000;
/// A stroke is expanded to an area with at most this error, as a share of its width.
const EXPANSION_TOLERANCE: f64 = 2e-3;

/// What an element inherits from the groups around it.
#[derive(Clone)]
pub(super) struct InheritedSvgState {
    pub to_page: Affine,
    pub clips: Vec<Rc<Stencil>>,
    /// The outermost layer around the element.
    pub layer: Option<SvgLayer>,
    /// Whether the groups are free of transparency, masks and blend modes.
    pub opaque: bool,
    pub translucent_groups: Vec<GroupOpacity>,
    /// The standard deviation of the strongest blur, in millimetres.
    pub blur: f64,
}

/// How an element is painted.
pub(super) struct ElementPaint {
    group: InheritedSvgState,
    fill: Option<FillPaint>,
    stroke: Option<StrokePaint>,
    stroke_under_fill: bool,
    /// Whether the innermost translucent group stands for the element's own opacity.
    pub has_own_opacity: bool,
}

struct FillPaint {
    ink: MarkColouring,
    rule: FillRule,
}

struct StrokePaint {
    ink: MarkColouring,
    dashes: Option<StrokeDashes>,
}

/// A stroke's dash pattern, in the element's own units.
struct StrokeDashes {
    /// The lengths of dashes and gaps, in turn.
    lengths: Vec<f64>,
    /// The sum of the lengths.
    period: f64,
    offset: f64,
}

impl StrokeDashes {
    /// Returns `None` if the stroke is solid, or its pattern cannot be used.
    fn from_usvg(stroke: &usvg::Stroke) -> Option<Self> {
        let lengths: Vec<f64> = stroke.dasharray()?.iter().copied().map(f64::from).collect();
        let period: f64 = lengths.iter().sum();
        let offset = f64::from(stroke.dashoffset());
        let is_usable = period > 0.0 && (period + offset).is_finite();
        is_usable.then_some(Self {
            lengths,
            period,
            offset,
        })
    }

    /// Estimates how many dashes a path will have, so that too many are refused before any is made.
    fn count_along(&self, path: &Path) -> f64 {
        (path.length() / self.period + 1.0) * self.lengths.len() as f64 / 2.0
    }
}

pub(super) fn fill_rule(fill: &usvg::Fill) -> FillRule {
    if fill.rule() == usvg::FillRule::EvenOdd {
        FillRule::EvenOdd
    } else {
        FillRule::NonZero
    }
}

/// The one colour that stands for a paint.
struct FlatColour {
    colour: Colour,
    /// Whether the paint hides what is behind it.
    opaque: bool,
}

impl FlatColour {
    fn from_usvg(paint: &usvg::Paint, monitor: &Monitor<'_>) -> Self {
        match paint {
            usvg::Paint::Color(colour) => Self {
                colour: Colour::rgb(colour.red, colour.green, colour.blue),
                opaque: true,
            },
            usvg::Paint::LinearGradient(gradient) => Self::mean(gradient, monitor),
            usvg::Paint::RadialGradient(gradient) => Self::mean(gradient, monitor),
            usvg::Paint::Pattern(_) => {
                monitor.warn("patterns cannot be drawn; what they paint is taken to be black");
                Self {
                    colour: Colour::BLACK,
                    opaque: false,
                }
            }
        }
    }

    fn mean(gradient: &usvg::BaseGradient, monitor: &Monitor<'_>) -> Self {
        monitor.warn("gradients cannot be drawn; each is taken as the mean of its colours, or as a few steps \
             of flat colour");
        let stops = read_stops(gradient);
        Self {
            colour: mean_colour(&stops),
            opaque: stops.iter().all(|stop| stop.opacity == 1.0),
        }
    }
}

fn stroke_style(stroke: &usvg::Stroke, to_page: Affine) -> StrokeStyle {
    StrokeStyle {
        // A pen has one width, so an uneven scaling counts by its geometric mean.
        width: f64::from(stroke.width().get()) * to_page.determinant().abs().sqrt(),
        cap: match stroke.linecap() {
            usvg::LineCap::Butt => Cap::Butt,
            usvg::LineCap::Round => Cap::Round,
            usvg::LineCap::Square => Cap::Square,
        },
        join: match stroke.linejoin() {
            usvg::LineJoin::Miter | usvg::LineJoin::MiterClip => Join::Miter,
            usvg::LineJoin::Round => Join::Round,
            usvg::LineJoin::Bevel => Join::Bevel,
        },
        miter_limit: stroke.miterlimit().get().into(),
    }
}

impl ElementPaint {
    /// Gives the innermost translucent group another index, for the next element that has this paint.
    pub fn renumber_own_group(&mut self, index: usize) {
        let fill = self.fill.as_mut().map(|it| &mut it.ink);
        for ink in fill
            .into_iter()
            .chain(self.stroke.as_mut().map(|it| &mut it.ink))
        {
            if let MarkColouring::Paint(paint) = ink
                && let Some(group) = Arc::make_mut(paint).opacity.groups.last_mut()
            {
                group.index = index;
            }
        }
    }

    pub fn new(path: &usvg::Path, group: &InheritedSvgState, monitor: &Monitor<'_>) -> Self {
        let ink = |colour, kind, paint, opacity| {
            MarkColouring::Paint(Arc::new(SvgPaint {
                colour,
                layer: group.layer.clone(),
                kind,
                opacity: Opacity {
                    blur: group.blur,
                    ..read_opacity(paint, opacity, &group.translucent_groups, group.to_page)
                },
                laser: None,
            }))
        };
        let mut paint = Self {
            group: group.clone(),
            has_own_opacity: false,
            fill: None,
            stroke: None,
            stroke_under_fill: path.paint_order() == usvg::PaintOrder::StrokeAndFill,
        };
        if let Some(fill) = path.fill()
            && fill.opacity().get() > 0.0
        {
            let flat = FlatColour::from_usvg(fill.paint(), monitor);
            let opaque = flat.opaque && group.opaque && fill.opacity().get() == 1.0;
            paint.fill = Some(FillPaint {
                ink: ink(
                    flat.colour,
                    PaintKind::Fill { opaque },
                    fill.paint(),
                    fill.opacity(),
                ),
                rule: fill_rule(fill),
            });
        }
        if let Some(stroke) = path.stroke()
            && stroke.opacity().get() > 0.0
        {
            let flat = FlatColour::from_usvg(stroke.paint(), monitor);
            let style = stroke_style(stroke, group.to_page);
            paint.stroke = Some(StrokePaint {
                ink: ink(
                    flat.colour,
                    PaintKind::Stroke(style),
                    stroke.paint(),
                    stroke.opacity(),
                ),
                dashes: StrokeDashes::from_usvg(stroke),
            });
        }
        paint
    }
}

/// Collects the marks of one file, and holds them to [`MAX_POINTS`].
pub(super) struct MarkPainter<'a> {
    marks: Vec<Mark>,
    point_count: f64,
    /// Whether strokes that are clipped or stretched become areas.
    pub expands_strokes: bool,
    expanded_segments: usize,
    file_name: &'a str,
    monitor: &'a Monitor<'a>,
}

impl<'a> MarkPainter<'a> {
    pub fn new(file_name: &'a str, monitor: &'a Monitor<'a>) -> Self {
        Self {
            marks: Vec::new(),
            point_count: 0.0,
            expands_strokes: false,
            expanded_segments: 0,
            file_name,
            monitor,
        }
    }

    pub fn into_artwork(self) -> Artwork {
        Artwork { marks: self.marks }
    }

    /// Paints the subpaths of one element, and leaves the list empty for the next.
    pub fn paint(&mut self, subpaths: &mut Vec<Path>, paint: &ElementPaint) -> Result<()> {
        let mut fill = self.fill_mark(subpaths, paint)?;
        if !paint.stroke_under_fill {
            self.marks.extend(fill.take());
        }
        match &paint.stroke {
            Some(stroke) => {
                for path in subpaths.drain(..) {
                    self.stroke_subpath(path, stroke, &paint.group)?;
                }
            }
            None => subpaths.clear(),
        }
        self.marks.extend(fill);
        Ok(())
    }

    /// Returns the area that subpaths enclose, on the page, or `None` if they enclose nothing.
    pub fn enclosed_area(
        &mut self,
        subpaths: &[Path],
        rule: FillRule,
        to_page: Affine,
    ) -> Result<Option<Shape>> {
        let mut rings = Vec::new();
        for path in subpaths.iter().filter(|path| has_area(path)) {
            self.count_points(path.points().len() as f64 + PATH_OVERHEAD_POINTS)?;
            let mut ring = path.clone();
            ring.line_to(ring.start());
            rings.extend(self.move_to_page(ring, to_page));
        }
        if rings.is_empty() {
            return Ok(None);
        }
        rings.shrink_to_fit();
        Ok(Some(Shape { rings, rule }))
    }

    /// Makes the mark for an element's fill, unless it has none or its clip paths leave none.
    fn fill_mark(&mut self, subpaths: &[Path], paint: &ElementPaint) -> Result<Option<Mark>> {
        let Some(fill) = &paint.fill else {
            return Ok(None);
        };
        let mut area = self.enclosed_area(subpaths, fill.rule, paint.group.to_page)?;
        for stencil in &paint.group.clips {
            area = area.and_then(|shape| stencil.clip(shape));
        }
        let role = if paint.stroke.is_some() {
            MarkRole::Area
        } else {
            MarkRole::Whole
        };
        Ok(area.map(|shape| Mark {
            geometry: MarkGeometry::Shape(shape),
            ink: fill.ink.clone(),
            role,
        }))
    }

    fn stroke_subpath(
        &mut self,
        path: Path,
        stroke: &StrokePaint,
        group: &InheritedSvgState,
    ) -> Result<()> {
        self.count_points(path.points().len() as f64 + PATH_OVERHEAD_POINTS)?;
        match &stroke.dashes {
            Some(pattern) => {
                self.count_points(pattern.count_along(&path) * (2.0 + PATH_OVERHEAD_POINTS))?;
                for dash in dashes(&path, &pattern.lengths, pattern.offset) {
                    self.add_line(dash, &stroke.ink, group);
                }
            }
            None => self.add_line(path, &stroke.ink, group),
        }
        Ok(())
    }

    /// Moves an unbroken line to the page, and adds what its clip paths leave of it.
    fn add_line(&mut self, path: Path, ink: &MarkColouring, group: &InheritedSvgState) {
        if self.expands_strokes && self.add_as_area(&path, ink, group) {
            return;
        }
        let Some(mut path) = self.move_to_page(path, group.to_page) else {
            return;
        };
        // Our own files write a dot as a very short line, which is read back as a dot.
        if let &[from, to] = path.points()
            && !path.has_curves()
            && (to - from - Vec2::new(DOT_LENGTH, 0.0)).hypot2() < DOT_TOLERANCE_SQUARED
        {
            path = Path::at(from);
        }
        let to_mark = |path| Mark::new(MarkGeometry::Stroke(path), ink.clone());
        // Most lines are not clipped, and need no list of pieces.
        if group.clips.is_empty() {
            self.marks.push(to_mark(path));
            return;
        }
        let mut pieces = vec![path];
        for stencil in &group.clips {
            pieces = pieces
                .into_iter()
                .flat_map(|piece| stencil.cut(piece, KeepSide::Inside))
                .collect();
        }
        self.marks.extend(pieces.into_iter().map(to_mark));
    }

    /// Adds the area that a line paints, if it is clipped or stretched. Tells whether it did.
    fn add_as_area(&mut self, path: &Path, ink: &MarkColouring, group: &InheritedSvgState) -> bool {
        let Some(paint) = ink.svg_paint() else {
            return false;
        };
        let PaintKind::Stroke(mut style) = paint.kind else {
            return false;
        };
        let reach = style.width * style.miter_limit.max(2.0) / 2.0;
        let bounds = group
            .to_page
            .transform_rect_bbox(path.bounds())
            .inset(reach);
        let is_inside = |stencil: &Rc<Stencil>| stencil.contains_box(bounds) == Some(true);
        style.width /= group.to_page.determinant().abs().sqrt();
        let is_plain = scales_evenly(group.to_page) && group.clips.iter().all(is_inside);
        if is_plain || !style.width.is_normal() || bounds.size().max_side() > MAX_REACH {
            return false;
        }
        self.expanded_segments += path.segment_count().max(1);
        if self.expanded_segments > MAX_EXPANDED_SEGMENTS {
            self.monitor.warn(
                "too many strokes are clipped or stretched, so some are cut at their centre lines \
                 and keep one width",
            );
            return false;
        }
        let mut area = style.painted_area(path, EXPANSION_TOLERANCE * style.width);
        let rings = std::mem::take(&mut area.rings).into_iter();
        area.rings = rings
            .filter_map(|ring| self.move_to_page(ring, group.to_page))
            .collect();
        let mut area = (!area.rings.is_empty()).then_some(area);
        for stencil in &group.clips {
            area = area.and_then(|shape| stencil.clip(shape));
        }
        let opaque = group.opaque && paint.opacity.own == 1.0;
        let ink = MarkColouring::Paint(Arc::new(SvgPaint {
            kind: PaintKind::Fill { opaque },
            ..paint.clone()
        }));
        self.marks
            .extend(area.map(|area| Mark::new(MarkGeometry::Shape(area), ink)));
        true
    }

    /// Transforms a path to the page. One that lands absurdly far off is dropped with a warning.
    fn move_to_page(&self, mut path: Path, to_page: Affine) -> Option<Path> {
        path.transform(to_page);
        let is_in_reach =
            |Rect { x0, y0, x1, y1 }| [x0, y0, x1, y1].iter().all(|edge| edge.abs() <= MAX_REACH);
        if path.is_finite() && is_in_reach(path.bounds()) {
            return Some(path);
        }
        self.monitor
            .warn("a path that reaches over 1,000 km from the page is left out");
        None
    }

    /// Adds to the count of points, and fails once it passes the limit.
    fn count_points(&mut self, points: f64) -> Result<()> {
        self.point_count += points;
        if self.point_count <= MAX_POINTS {
            return Ok(());
        }
        let name = self.file_name;
        let limit = MAX_POINTS / 1e6;
        Err(Error::input(format!(
            "with its dashes and clones, {name} passes the limit of {limit} million points"
        ))
        .with_help("split it into smaller files, or make its dashes longer"))
    }
}

/// Tells whether a subpath leaves the line through its start and its farthest control point.
///
/// A `<line>` is filled black unless it says otherwise, but that fill must not become a mark.
fn has_area(path: &Path) -> bool {
    let offsets = || {
        let points = path.segments().flat_map(|segment| match segment {
            PathSeg::Cubic(curve) => [curve.p1, curve.p2, curve.p3],
            line => [line.end(); 3],
        });
        points.map(|point| point - path.start())
    };
    let farthest = offsets()
        .max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()))
        .unwrap_or_default();
    offsets()
        .any(|offset| farthest.cross(offset).abs() > STRAIGHTNESS_TOLERANCE * farthest.hypot2())
}
