//! Turns an element's geometry into marks: its fill and its stroke, dashed, moved to the page and clipped.

use std::rc::Rc;
use std::sync::Arc;

use kurbo::{Affine, Cap, Join, ParamCurve, PathSeg, Rect, Vec2};
use resvg::usvg;

use crate::drawing::{
    Colour, DOT_LENGTH, Ink, Mark, MarkRole, PaintKind, Primitive, StrokeStyle, SvgPaint,
};
use crate::error::{Error, Result};
use crate::geometry::{FillRule, KeepSide, Path, Shape, Stencil, dashes};
use crate::monitor::Monitor;

/// With each path counted as [`PATH_POINTS`] more, for the memory that it takes.
const MAX_POINTS: f64 = 50e6;
const PATH_POINTS: f64 = 8.0;
/// In millimetres. Much farther out, cutting loses its precision.
const MAX_REACH: f64 = 1e9;

/// What an element has from the groups around it.
#[derive(Clone)]
pub(super) struct Context {
    pub to_page: Affine,
    pub clips: Vec<Rc<Stencil>>,
    pub layer: Option<(usize, Arc<str>)>,
    pub opaque: bool,
}

/// How an element is painted.
pub(super) struct Brush {
    context: Context,
    fill: Option<(Ink, FillRule)>,
    stroke: Option<Ink>,
    /// The pattern and its offset, in the element's own units.
    dashes: Option<(Vec<f64>, f64)>,
    stroke_first: bool,
}

pub(super) fn fill_rule(fill: &usvg::Fill) -> FillRule {
    if fill.rule() == usvg::FillRule::EvenOdd {
        FillRule::EvenOdd
    } else {
        FillRule::NonZero
    }
}

/// One colour for a paint, and whether it hides what is behind it.
fn flat(paint: &usvg::Paint, monitor: &Monitor<'_>) -> (Colour, bool) {
    let colour = |colour: usvg::Color| Colour::rgb(colour.red, colour.green, colour.blue);
    let stops = match paint {
        usvg::Paint::Color(plain) => return (colour(*plain), true),
        usvg::Paint::LinearGradient(gradient) => gradient.stops(),
        usvg::Paint::RadialGradient(gradient) => gradient.stops(),
        usvg::Paint::Pattern(_) => {
            monitor.warn("patterns cannot be drawn; what they paint is taken to be black");
            return (Colour::BLACK, false);
        }
    };
    monitor.warn("gradients cannot be drawn; each is taken as the mean of its colours");
    let sum = |i: usize| {
        stops
            .iter()
            .map(|stop| usize::from(colour(stop.color()).0[i]))
            .sum::<usize>()
    };
    let mean = Colour([0, 1, 2].map(|i| (sum(i) / stops.len().max(1)) as u8));
    (mean, stops.iter().all(|stop| stop.opacity().get() == 1.0))
}

fn nib(stroke: &usvg::Stroke, to_page: Affine) -> StrokeStyle {
    StrokeStyle {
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

impl Brush {
    pub fn of(path: &usvg::Path, context: &Context, monitor: &Monitor<'_>) -> Self {
        let ink = |colour, paint| {
            Ink::Own(Arc::new(SvgPaint {
                colour,
                layer: context.layer.clone(),
                paint,
            }))
        };
        let stroke = path.stroke().filter(|stroke| stroke.opacity().get() > 0.0);
        let fill = path
            .fill()
            .filter(|fill| fill.opacity().get() > 0.0)
            .map(|fill| {
                let (colour, solid) = flat(fill.paint(), monitor);
                let opaque = solid && context.opaque && fill.opacity().get() == 1.0;
                (ink(colour, PaintKind::Fill { opaque }), fill_rule(fill))
            });
        let dashes = stroke.and_then(|stroke| {
            let pattern: Vec<f64> = stroke
                .dasharray()?
                .iter()
                .map(|&length| length.into())
                .collect();
            let (period, offset) = (pattern.iter().sum::<f64>(), f64::from(stroke.dashoffset()));
            (period > 0.0 && (period + offset).is_finite()).then_some((pattern, offset))
        });
        Self {
            context: context.clone(),
            fill,
            stroke: stroke.map(|it| {
                ink(
                    flat(it.paint(), monitor).0,
                    PaintKind::Stroke(nib(it, context.to_page)),
                )
            }),
            dashes,
            stroke_first: path.paint_order() == usvg::PaintOrder::StrokeAndFill,
        }
    }
}

/// The marks so far.
pub(super) struct Canvas<'a> {
    pub marks: Vec<Mark>,
    points: f64,
    name: &'a str,
    pub monitor: &'a Monitor<'a>,
}

impl<'a> Canvas<'a> {
    pub fn new(name: &'a str, monitor: &'a Monitor<'a>) -> Self {
        Self {
            marks: Vec::new(),
            points: 0.0,
            name,
            monitor,
        }
    }

    fn spend(&mut self, points: f64) -> Result<()> {
        self.points += points;
        if self.points <= MAX_POINTS {
            return Ok(());
        }
        let (name, limit) = (self.name, MAX_POINTS / 1e6);
        Err(Error::input(format!(
            "with its dashes and clones, {name} passes the limit of {limit} million points"
        ))
        .with_help("split it into smaller files, or make its dashes longer"))
    }

    /// A path on the page, unless it lies absurdly far off.
    fn placed(&self, mut path: Path, to_page: Affine) -> Option<Path> {
        path.transform(to_page);
        let near =
            |Rect { x0, y0, x1, y1 }| [x0, y0, x1, y1].iter().all(|edge| edge.abs() <= MAX_REACH);
        if path.is_finite() && near(path.bounds()) {
            return Some(path);
        }
        self.monitor
            .warn("a path that reaches over 1,000 km from the page is left out");
        None
    }

    /// The area that subpaths enclose, on the page.
    pub fn shape(
        &mut self,
        paths: &[Path],
        rule: FillRule,
        to_page: Affine,
    ) -> Result<Option<Shape>> {
        let mut rings = Vec::new();
        for path in paths.iter().filter(|path| has_area(path)) {
            self.spend(path.points().len() as f64 + PATH_POINTS)?;
            let mut ring = path.clone();
            ring.line_to(ring.start());
            rings.extend(self.placed(ring, to_page));
        }
        rings.shrink_to_fit();
        Ok((!rings.is_empty()).then_some(Shape { rings, rule }))
    }

    /// Paints the subpaths of one element, and leaves the list empty.
    pub fn paint(&mut self, paths: &mut Vec<Path>, brush: &Brush) -> Result<()> {
        let Context { to_page, clips, .. } = &brush.context;
        let mut fill = None;
        if let Some((ink, rule)) = &brush.fill {
            let shape = self.shape(paths, *rule, *to_page)?;
            let shape = shape
                .and_then(|shape| clips.iter().try_fold(shape, |shape, clip| clip.clip(shape)));
            let role = if brush.stroke.is_some() {
                MarkRole::Area
            } else {
                MarkRole::Whole
            };
            fill = shape.map(|shape| Mark {
                primitive: Primitive::Shape(shape),
                ink: ink.clone(),
                role,
            });
        }
        self.marks.extend(fill.take_if(|_| !brush.stroke_first));
        for path in paths.drain(..) {
            let Some(ink) = &brush.stroke else { break };
            self.spend(path.points().len() as f64 + PATH_POINTS)?;
            match &brush.dashes {
                Some((pattern, offset)) => {
                    let count = (path.length() / pattern.iter().sum::<f64>() + 1.0)
                        * pattern.len() as f64
                        / 2.0;
                    self.spend(count * (2.0 + PATH_POINTS))?;
                    dashes(&path, pattern, *offset)
                        .into_iter()
                        .for_each(|dash| self.stroke(dash, ink, &brush.context));
                }
                None => self.stroke(path, ink, &brush.context),
            }
        }
        self.marks.extend(fill);
        Ok(())
    }

    fn stroke(&mut self, path: Path, ink: &Ink, context: &Context) {
        let Some(mut path) = self.placed(path, context.to_page) else {
            return;
        };
        // This is how our own files spell a dot.
        if let &[from, to] = path.points()
            && !path.has_curves()
            && (to - from - Vec2::new(DOT_LENGTH, 0.0)).hypot2() < 1e-8
        {
            path = Path::at(from);
        }
        let mark = |path| Mark::new(Primitive::Stroke(path), ink.clone());
        if context.clips.is_empty() {
            return self.marks.push(mark(path));
        }
        let cut = |parts: Vec<Path>, clip: &Rc<Stencil>| {
            parts
                .into_iter()
                .flat_map(|part| clip.cut(part, KeepSide::Inside))
                .collect()
        };
        self.marks.extend(
            context
                .clips
                .iter()
                .fold(vec![path], cut)
                .into_iter()
                .map(mark),
        );
    }
}

/// Whether a subpath leaves a straight line. A `<line>` is filled black unless it says otherwise, but shows no fill.
fn has_area(path: &Path) -> bool {
    let offsets = || {
        let points = path.segments().flat_map(|segment| match segment {
            PathSeg::Cubic(curve) => [curve.p1, curve.p2, curve.p3],
            line => [line.end(); 3],
        });
        points.map(|point| point - path.start())
    };
    let far = offsets()
        .max_by(|a, b| a.hypot2().total_cmp(&b.hypot2()))
        .unwrap_or_default();
    offsets().any(|offset| far.cross(offset).abs() > 1e-9 * far.hypot2())
}
