//! Reads a paint's opacity, and cuts a gradient that fades into steps for flat colour.

use std::sync::Arc;

use kurbo::{Affine, Point, Vec2};
use resvg::usvg::{self, BaseGradient, Paint, Stop};

use crate::drawing::{Colour, Fade, FadeStep, GroupOpacity, Opacity};

/// A fade has this many strengths, besides none. Each makes an ink with each colour under it.
const STRENGTHS: f64 = 3.0;
/// A gradient is sampled at this many offsets.
const SAMPLES: usize = 200;

/// Reads the opacity of a fill or a stroke, whose element is brought onto the page by `to_page`.
pub(super) fn read_opacity(
    paint: &Paint,
    opacity: usvg::Opacity,
    groups: &[GroupOpacity],
    to_page: Affine,
) -> Opacity {
    let fade = match paint {
        Paint::LinearGradient(linear) => {
            let start = Vec2::new(linear.x1().into(), linear.y1().into());
            let along = Vec2::new(linear.x2().into(), linear.y2().into()) - start;
            let placing = Affine::new([along.x, along.y, -along.y, along.x, start.x, start.y]);
            read_fade(linear, None, placing, to_page)
        }
        Paint::RadialGradient(radial) => {
            let centre = Vec2::new(radial.cx().into(), radial.cy().into());
            let placing = Affine::scale(radial.r().get().into()).then_translate(centre);
            let focus = placing.inverse() * Point::new(radial.fx().into(), radial.fy().into());
            read_fade(radial, Some(focus), placing, to_page)
        }
        Paint::Color(_) | Paint::Pattern(_) => None,
    };
    Opacity {
        own: opacity.get().into(),
        groups: groups.to_vec(),
        fade: fade.map(Arc::new),
    }
}

/// Returns `None` if the gradient is opaque.
fn read_fade(
    gradient: &BaseGradient,
    focus: Option<Point>,
    placing: Affine,
    to_page: Affine,
) -> Option<Fade> {
    let stops = gradient.stops();
    let opacities = || stops.iter().map(|stop| f64::from(stop.opacity().get()));
    if opacities().all(|opacity| opacity == 1.0) {
        return None;
    }
    let own = gradient.transform();
    let own = Affine::new([own.sx, own.ky, own.kx, own.sy, own.tx, own.ty].map(f64::from));
    let to_page = to_page * own * placing;
    let samples: Vec<Sample> = (0..=SAMPLES)
        .map(|index| Sample::at(stops, index as f64 / SAMPLES as f64))
        .collect();

    // A gradient that repeats, or whose steps would cross, is taken as one even paint.
    let has_steps = gradient.spread_method() == usvg::SpreadMethod::Pad
        && focus.is_none_or(|focus| focus.to_vec2().hypot2() <= 1.0)
        && to_page.inverse().is_finite();
    let steps = if has_steps {
        steps_of(&samples, opacities().fold(0.0, f64::max))
    } else {
        let total: f64 = samples.iter().map(|sample| sample.opacity).sum();
        vec![step_of(&samples, total / samples.len() as f64)]
    };
    Some(Fade {
        focus,
        to_page,
        steps,
    })
}

struct Sample {
    offset: f64,
    channels: [f64; 3],
    opacity: f64,
}

impl Sample {
    fn at(stops: &[Stop], offset: f64) -> Self {
        let offset_of = |stop: &Stop| f64::from(stop.offset().get());
        let next = stops.partition_point(|stop| offset_of(stop) <= offset);
        let before = &stops[next.saturating_sub(1)];
        let after = &stops[next.min(stops.len() - 1)];
        let span = offset_of(after) - offset_of(before);
        let share = if span > 0.0 {
            (offset - offset_of(before)) / span
        } else {
            0.0
        };
        let between =
            |value: fn(&Stop) -> f64| value(before) + (value(after) - value(before)) * share;
        Self {
            offset,
            channels: [
                between(|stop| stop.color().red.into()),
                between(|stop| stop.color().green.into()),
                between(|stop| stop.color().blue.into()),
            ],
            opacity: between(|stop| stop.opacity().get().into()),
        }
    }
}

/// Makes a step of each run of samples that round to one strength, but for those that are clear.
fn steps_of(samples: &[Sample], strongest: f64) -> Vec<FadeStep> {
    let strength = |sample: &Sample| (STRENGTHS * sample.opacity / strongest).round() / STRENGTHS;
    samples
        .chunk_by(|a, b| strength(a) == strength(b))
        .filter(|run| strength(&run[0]) > 0.0)
        .map(|run| step_of(run, strongest * strength(&run[0])))
        .collect()
}

fn step_of(run: &[Sample], opacity: f64) -> FadeStep {
    let weight: f64 = run.iter().map(|sample| sample.opacity).sum();
    let mean = |channel: usize| {
        let sum: f64 = run.iter().map(|it| it.channels[channel] * it.opacity).sum();
        (sum / weight).round() as u8
    };
    let first = run[0].offset;
    let last = run[run.len() - 1].offset;
    let half_gap = 0.5 / SAMPLES as f64;
    FadeStep {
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
