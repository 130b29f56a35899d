//! Reads a paint's opacity, and cuts its gradient into a few steps for flat colour.
//!
//! A gradient that fades is cut by its opacity, and an opaque one by how far its colour has changed.

use std::sync::Arc;

use color::{Oklab, OpaqueColor, Srgb};
use kurbo::{Affine, Point, Vec2};
use resvg::usvg::{self, BaseGradient, Paint};

use crate::drawing::painting::GradientStop;
use crate::drawing::{Colour, GradientStep, GroupOpacity, Opacity, SteppedGradient};

/// A gradient that fades has this many strengths, besides none.
const STRENGTHS: f64 = 3.0;
/// An opaque gradient has a step for each such distance in Oklab that its colour travels.
const STEP_DISTANCE: f32 = 0.08;
const MAX_OPAQUE_STEPS: f32 = 4.0;
/// A gradient is sampled at this many offsets.
const SAMPLES: usize = 200;

/// Reads the opacity of a fill or a stroke, whose element is brought onto the page by `to_page`.
pub(super) fn read_opacity(
    paint: &Paint,
    opacity: usvg::Opacity,
    groups: &[GroupOpacity],
    to_page: Affine,
) -> Opacity {
    let gradient = match paint {
        Paint::LinearGradient(linear) => {
            let start = Vec2::new(linear.x1().into(), linear.y1().into());
            let along = Vec2::new(linear.x2().into(), linear.y2().into()) - start;
            let placing = Affine::new([along.x, along.y, -along.y, along.x, start.x, start.y]);
            Some(read_gradient(linear, None, placing, to_page))
        }
        Paint::RadialGradient(radial) => {
            let centre = Vec2::new(radial.cx().into(), radial.cy().into());
            let placing = Affine::scale(radial.r().get().into()).then_translate(centre);
            let focus = placing.inverse() * Point::new(radial.fx().into(), radial.fy().into());
            Some(read_gradient(radial, Some(focus), placing, to_page))
        }
        Paint::Color(_) | Paint::Pattern(_) => None,
    };
    Opacity {
        own: opacity.get().into(),
        blur: 0.0,
        groups: groups.to_vec(),
        gradient: gradient.map(Arc::new),
    }
}

/// Returns the standard deviation, on the page, of the blurs that a group's filters end with.
pub(super) fn blur_of(group: &usvg::Group, to_page: Affine) -> f64 {
    let mut variance = 0.0;
    for filter in group.filters() {
        let last = filter.nodes().last().map(|node| &node.primitive);
        if let Some(usvg::filtra_types::Primitive::GaussianBlur(blur)) = last {
            variance += f64::from(blur.std_dev_x * blur.std_dev_y);
        }
    }
    (variance * to_page.determinant().abs()).sqrt()
}

fn read_gradient(
    gradient: &BaseGradient,
    focus: Option<Point>,
    placing: Affine,
    to_page: Affine,
) -> SteppedGradient {
    let stops = read_stops(gradient);
    let own = gradient.transform();
    let own = Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
    let to_page = to_page * own * placing;
    let has_steps = gradient.spread_method() == usvg::SpreadMethod::Pad
        && focus.is_none_or(|focus| focus.to_vec2().hypot2() <= 1.0)
        && to_page.inverse().is_finite();
    let mut stepped = SteppedGradient {
        fades: stops.iter().any(|stop| stop.opacity < 1.0),
        focus,
        to_page,
        stops,
        is_even: !has_steps,
        steps: Vec::new(),
    };
    stepped.cut_into_steps();
    stepped
}

pub(super) fn read_stops(gradient: &BaseGradient) -> Vec<GradientStop> {
    let read = |stop: &usvg::Stop| GradientStop {
        offset: stop.offset().get(),
        colour: Colour::rgb(stop.color().red, stop.color().green, stop.color().blue),
        opacity: stop.opacity().get(),
    };
    gradient.stops().iter().map(read).collect()
}

/// Returns the one colour that stands for a gradient where it has no steps, as under a pen.
pub(super) fn mean_colour(stops: &[GradientStop]) -> Colour {
    Colour([0, 1, 2].map(|channel| {
        let values = stops.iter().map(|stop| usize::from(stop.colour.0[channel]));
        (values.sum::<usize>() / stops.len().max(1)) as u8
    }))
}

impl SteppedGradient {
    /// Finds the steps from the stops.
    pub(super) fn cut_into_steps(&mut self) {
        let samples: Vec<GradientSample> = (0..=SAMPLES)
            .map(|index| GradientSample::at(&self.stops, index as f64 / SAMPLES as f64))
            .collect();
        self.steps = if self.is_even {
            let total: f64 = samples.iter().map(|sample| sample.opacity).sum();
            vec![step_of(&samples, total / samples.len() as f64)]
        } else if self.fades {
            let opacities = self.stops.iter().map(|stop| f64::from(stop.opacity));
            steps_by_opacity(&samples, opacities.fold(0.0, f64::max))
        } else {
            steps_by_colour(&samples)
        };
    }
}

struct GradientSample {
    offset: f64,
    channels: [f64; 3],
    opacity: f64,
}

impl GradientSample {
    fn at(stops: &[GradientStop], offset: f64) -> Self {
        let offset_of = |stop: &GradientStop| f64::from(stop.offset);
        let next = stops.partition_point(|stop| offset_of(stop) <= offset);
        let before = &stops[next.saturating_sub(1)];
        let after = &stops[next.min(stops.len() - 1)];
        let span = offset_of(after) - offset_of(before);
        let share = if span > 0.0 {
            (offset - offset_of(before)) / span
        } else {
            0.0
        };
        let between = |value: fn(&GradientStop) -> f64| {
            value(before) + (value(after) - value(before)) * share
        };
        Self {
            offset,
            channels: [
                between(|stop| stop.colour.0[0].into()),
                between(|stop| stop.colour.0[1].into()),
                between(|stop| stop.colour.0[2].into()),
            ],
            opacity: between(|stop| stop.opacity.into()),
        }
    }
}

/// Makes a step of each run of samples that round to one strength, but for those that are clear.
fn steps_by_opacity(samples: &[GradientSample], strongest: f64) -> Vec<GradientStep> {
    let strength =
        |sample: &GradientSample| (STRENGTHS * sample.opacity / strongest).round() / STRENGTHS;
    samples
        .chunk_by(|a, b| strength(a) == strength(b))
        .filter(|run| strength(&run[0]) > 0.0)
        .map(|run| step_of(run, strongest * strength(&run[0])))
        .collect()
}

fn steps_by_colour(samples: &[GradientSample]) -> Vec<GradientStep> {
    let look = |sample: &GradientSample| {
        let channels = sample.channels.map(|channel| (channel / 255.0) as f32);
        OpaqueColor::<Srgb>::new(channels).convert::<Oklab>()
    };
    let mut travelled = vec![0.0];
    let mut total = 0.0;
    for [before, after] in samples.array_windows() {
        total += look(before).difference(look(after));
        travelled.push(total);
    }
    let count = (total / STEP_DISTANCE).ceil().clamp(1.0, MAX_OPAQUE_STEPS);
    let step_at = |distance: f32| (count * distance / total).floor().min(count - 1.0);
    let mut steps = Vec::new();
    let mut first = 0;
    for run in travelled.chunk_by(|&a, &b| step_at(a) == step_at(b)) {
        steps.push(step_of(&samples[first..first + run.len()], 1.0));
        first += run.len();
    }
    steps
}

fn step_of(run: &[GradientSample], opacity: f64) -> GradientStep {
    let weight: f64 = run.iter().map(|sample| sample.opacity).sum();
    let mean = |channel: usize| {
        let sum: f64 = run.iter().map(|it| it.channels[channel] * it.opacity).sum();
        (sum / weight).round() as u8
    };
    let first = run[0].offset;
    let last = run[run.len() - 1].offset;
    let half_gap = 0.5 / SAMPLES as f64;
    GradientStep {
        from: if first == 0.0 {
            f64::NEG_INFINITY
        } else {
            first - half_gap
        },
        to: if last == 1.0 {
            f64::INFINITY
        } else {
            last + half_gap
        },
        colour: Colour::rgb(mean(0), mean(1), mean(2)),
        opacity,
    }
}
