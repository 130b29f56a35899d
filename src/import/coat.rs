//! An area of even paint, and the colour that a pile of them makes.

use std::f64::consts::SQRT_2;

use kurbo::{Affine, Point, Rect};

use crate::drawing::{Colour, GradientStep, GroupOpacity, SteppedGradient, SvgLayer, SvgPaint};
use crate::geometry::{FillRule, Path, Shape, Stencil};

/// A blur that leaves more than this share of a colour is not worth another ink.
const NEARLY_FULL: f64 = 0.9;

/// A fill, the area that a stroke paints, or one step of a gradient.
#[derive(Clone)]
pub(super) struct TranslucentArea {
    pub area: Shape,
    pub colour: Colour,
    pub layer: Option<SvgLayer>,
    /// Whether its colour is one that we chose from a gradient.
    pub is_step: bool,
    opacity: f64,
    groups: Vec<GroupOpacity>,
}

impl TranslucentArea {
    /// Returns the coats that a paint lays on an area, which `moved` has taken from the file's page.
    pub fn all_of(area: Shape, paint: &SvgPaint, moved: Affine) -> Vec<Self> {
        let blur = paint.opacity.blur * moved.determinant().abs().sqrt();
        let own_opacity = paint.opacity.own * strength_under_blur(&area, blur);
        let coat = |area, colour, opacity| Self {
            area,
            colour,
            layer: paint.layer.clone(),
            is_step: paint.opacity.gradient.is_some(),
            opacity: own_opacity * opacity,
            groups: paint.opacity.groups.clone(),
        };
        let Some(gradient) = &paint.opacity.gradient else {
            return vec![coat(area, paint.colour, 1.0)];
        };
        let mut coats = Vec::new();
        for step in &gradient.steps {
            let part = part_in_step(&area, gradient, step, moved);
            coats.extend(part.map(|part| coat(part, step.colour, step.opacity)));
        }
        coats
    }

    /// Tells whether it hides all that is behind it.
    pub fn is_opaque(&self) -> bool {
        self.opacity == 1.0 && self.groups.is_empty()
    }
}

/// Returns how strong a blur leaves the middle of an area, which is taken as a long stripe. Without
/// this, a thin line that is blurred into a soft shadow would be a dark blot.
fn strength_under_blur(area: &Shape, deviation: f64) -> f64 {
    if deviation == 0.0 {
        return 1.0;
    }
    let perimeter: f64 = area.rings.iter().map(Path::length).sum();
    let width = 2.0 * area.area() / perimeter;
    let strength = libm::erf(width / (2.0 * SQRT_2 * deviation));
    if strength < NEARLY_FULL {
        strength
    } else {
        1.0
    }
}

fn part_in_step(
    area: &Shape,
    gradient: &SteppedGradient,
    step: &GradientStep,
    moved: Affine,
) -> Option<Shape> {
    if step.from.is_infinite() && step.to.is_infinite() {
        return Some(area.clone());
    }
    let to_area = moved * gradient.to_page;
    let bounds = area.bounds()?.inset(1.0);
    let reach = to_area.inverse().transform_rect_bbox(bounds);
    let mut window = match gradient.focus {
        None => {
            let from = step.from.max(reach.x0);
            let to = step.to.min(reach.x1);
            (from < to).then(|| Shape::rectangle(Rect::new(from, reach.y0, to, reach.y1)))?
        }
        Some(focus) => {
            let circle = |offset: f64| Shape::disc(focus.lerp(Point::ZERO, offset), offset).rings;
            let mut rings = if step.to.is_finite() {
                circle(step.to)
            } else {
                Shape::rectangle(reach).rings
            };
            if step.from.is_finite() {
                rings.extend(circle(step.from));
            }
            let rule = FillRule::EvenOdd;
            Shape { rings, rule }
        }
    };
    window.transform(to_area);
    Stencil::from(&window).clip(area.clone())
}

/// Returns the colour that coats make on paper, from the back to the front. They mix in sRGB, as in
/// a browser.
pub(super) fn mixed_colour(coats: &[&TranslucentArea], paper: Colour) -> Colour {
    let mut mixture = PremultipliedColour::of(paper);
    mixture.cover_with(mix(coats, 0), 1.0);
    Colour(mixture.channels.map(|channel| channel.round() as u8))
}

/// A colour whose channels are multiplied by its opacity.
#[derive(Default)]
struct PremultipliedColour {
    channels: [f64; 3],
    opacity: f64,
}

impl PremultipliedColour {
    fn of(colour: Colour) -> Self {
        Self {
            channels: colour.0.map(f64::from),
            opacity: 1.0,
        }
    }

    fn cover_with(&mut self, top: Self, opacity: f64) {
        let showing = 1.0 - top.opacity * opacity;
        for (channel, above) in self.channels.iter_mut().zip(top.channels) {
            *channel = above * opacity + *channel * showing;
        }
        self.opacity = top.opacity * opacity + self.opacity * showing;
    }
}

/// Mixes coats that share their first `depth` groups.
fn mix(coats: &[&TranslucentArea], depth: usize) -> PremultipliedColour {
    let group_of = |coat: &TranslucentArea| coat.groups.get(depth).copied();
    let mut mixture = PremultipliedColour::default();
    for run in coats.chunk_by(|a, b| group_of(a).is_some() && group_of(a) == group_of(b)) {
        match group_of(run[0]) {
            Some(group) => mixture.cover_with(mix(run, depth + 1), group.opacity),
            None => mixture.cover_with(PremultipliedColour::of(run[0].colour), run[0].opacity),
        }
    }
    mixture
}
