//! Gradients as PDF shadings.
//!
//! A shading can only pad, so one that repeats or reflects is lengthened to as many periods as cover
//! the area to be painted. It has no opacity either, so the stops' opacities make a second, grey
//! shading for a soft mask.

use kurbo::{Point, Rect};
use pdf_writer::{Chunk, Name, Ref};

use crate::drawing::painting::{Gradient, GradientStop, Spread};

/// A gradient repeats at most this many times each way, and is padded from there on.
const MAX_PERIODS: f64 = 1024.0;

/// What a shading takes from the stops.
#[derive(Clone, Copy)]
pub(super) enum StopChannel {
    Colour,
    Opacity,
}

impl StopChannel {
    fn of(self, stop: GradientStop) -> [f32; 3] {
        match self {
            Self::Colour => stop.colour.0.map(|channel| f32::from(channel) / 255.0),
            Self::Opacity => [stop.opacity; 3],
        }
    }
}

/// Writes a shading that covers an area of the gradient's own coordinates.
pub(super) fn write_shading(
    gradient: &Gradient,
    channel: StopChannel,
    area: Rect,
    pdf: &mut Chunk,
    next_id: &mut Ref,
) -> Ref {
    let [from, to] = range_over(gradient, area);
    let mut function = write_period(&gradient.stops, channel, pdf, next_id.bump());
    if gradient.spread != Spread::Pad {
        let periods = from.floor() as i32..to.ceil() as i32;
        let directions = periods.clone().flat_map(|period| {
            if gradient.spread == Spread::Reflect && period % 2 != 0 {
                [1.0, 0.0]
            } else {
                [0.0, 1.0]
            }
        });
        let repeated = next_id.bump();
        pdf.stitching_function(repeated)
            .domain([periods.start as f32, periods.end as f32])
            .functions(periods.clone().map(|_| function))
            .bounds(periods.clone().skip(1).map(|period| period as f32))
            .encode(directions);
        function = repeated;
    }

    let mut coordinates = Vec::new();
    for place in [from, to] {
        let centre = gradient.start.lerp(gradient.end, place);
        coordinates.extend([centre.x, centre.y]);
        coordinates.extend(gradient.radii.map(|radii| radius_at(radii, place).max(0.0)));
    }
    let id = next_id.bump();
    let mut shading = pdf.indirect(id).dict();
    let kind = if gradient.radii.is_some() { 3 } else { 2 };
    shading
        .pair(Name(b"ShadingType"), kind)
        .pair(Name(b"ColorSpace"), Name(b"DeviceRGB"))
        .pair(Name(b"Function"), function);
    let coordinates = coordinates.into_iter().map(|value| value as f32);
    shading.insert(Name(b"Coords")).array().items(coordinates);
    let domain = [from as f32, to as f32];
    shading.insert(Name(b"Domain")).array().items(domain);
    shading.insert(Name(b"Extend")).array().items([true, true]);
    id
}

fn radius_at([start, end]: [f64; 2], place: f64) -> f64 {
    start + place * (end - start)
}

/// Returns the places along a gradient between which an area lies. The stops run from 0 to 1.
fn range_over(gradient: &Gradient, area: Rect) -> [f64; 2] {
    if gradient.spread == Spread::Pad {
        return [0.0, 1.0];
    }
    let Rect { x0, y0, x1, y1 } = area;
    let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1)].map(Point::from);
    let Some(radii) = gradient.radii else {
        let axis = gradient.end - gradient.start;
        let places = corners.map(|corner| (corner - gradient.start).dot(axis) / axis.hypot2());
        let from = places.into_iter().fold(0.0, f64::min);
        let to = places.into_iter().fold(1.0, f64::max);
        return [from.max(-MAX_PERIODS), to.min(MAX_PERIODS)];
    };
    let covers = |place: f64| {
        let centre = gradient.start.lerp(gradient.end, place);
        let radius = radius_at(radii, place);
        let is_inside = |&corner: &Point| (corner - centre).hypot2() <= radius * radius;
        corners.iter().all(is_inside)
    };
    // The circles shrink to a point at one end, and grow without limit towards the other.
    let [start, end] = radii;
    let apex = start / (start - end);
    let mut far = if end > start { 1.0 } else { -1.0_f64 };
    while far.abs() < MAX_PERIODS && !covers(far) {
        far *= 2.0;
    }
    let from = apex.min(far).clamp(-MAX_PERIODS, 0.0);
    let to = apex.max(far).clamp(1.0, MAX_PERIODS);
    [from, to]
}

/// Writes the function that runs through the stops once, from 0 to 1.
fn write_period(stops: &[GradientStop], channel: StopChannel, pdf: &mut Chunk, id: Ref) -> Ref {
    let at = |offset, stop: &GradientStop| GradientStop { offset, ..*stop };
    let mut padded = vec![at(0.0, &stops[0])];
    padded.extend(stops);
    padded.push(at(1.0, &stops[stops.len() - 1]));
    let spans: Vec<&[GradientStop]> = padded
        .windows(2)
        .filter(|span| span[0].offset < span[1].offset)
        .collect();

    // A function of type 3 joins others, and one of type 2 with an exponent of 1 is linear.
    let unit = [0.0f32, 1.0];
    let mut function = pdf.indirect(id).dict();
    function.pair(Name(b"FunctionType"), 3);
    function.insert(Name(b"Domain")).array().items(unit);
    let bounds = spans[1..].iter().map(|span| span[0].offset);
    function.insert(Name(b"Bounds")).array().items(bounds);
    let domains = spans.iter().flat_map(|_| unit);
    function.insert(Name(b"Encode")).array().items(domains);
    let mut parts = function.insert(Name(b"Functions")).array();
    for span in spans {
        let mut part = parts.push().dict();
        part.pair(Name(b"FunctionType"), 2).pair(Name(b"N"), 1);
        part.insert(Name(b"Domain")).array().items(unit);
        part.insert(Name(b"C0")).array().items(channel.of(span[0]));
        part.insert(Name(b"C1")).array().items(channel.of(span[1]));
    }
    id
}
