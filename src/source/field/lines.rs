//! A field's step counts as contours or bands.

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::settings::{Draw, FieldSettings};
use super::{EscapeCounter, EscapeField, levels};
use crate::drawing::{Artwork, Ink, Mark, MarkRole, Primitive};
use crate::error::{Error, Result, UnderKey};
use crate::geometry::{Border, Contours, OccupancyGrid, Path, SampleGrid, simplify};
use crate::key_types::Auto;
use crate::source::SourceContext;
use crate::work_limit::check_work;

const MAX_NODES: f64 = 40e6;
const MAX_CROSSINGS: usize = 12_000_000;
/// Rings less than this many times the detail across are specks.
const SPECK: f64 = 3.3;
/// Bisection leaves this much noise in mm, so points that stray less add nothing.
const NOISE: f64 = 0.005;

pub(super) fn draw(
    field: &EscapeField,
    to_field: Affine,
    settings: &FieldSettings,
    context: SourceContext<'_>,
) -> Result<Artwork> {
    let SourceContext { frame, monitor, .. } = context;
    let finest = (frame.area() / MAX_NODES).sqrt();
    if context.detail / 2.0 < finest {
        monitor.warn(format!(
            "on a page of this size, a field's detail is {:.2} mm at the finest",
            2.0 * finest
        ));
    }
    let detail = context.detail.max(2.0 * finest);
    let mesh = SampleGrid::new(frame, detail / 2.0);
    let escape = EscapeCounter::<f64>::new(field);
    let work = escape.work(field.area, 2.0 * (mesh.columns * mesh.rows) as f64);
    check_work(work, "lower `max_steps`, or raise `detail`").under("max_steps")?;
    let start = |p: Point| [(to_field * p).x, (to_field * p).y];

    monitor.stage("counting", mesh.rows);
    let (mut counts, rows) = (
        vec![0; mesh.columns * mesh.rows],
        EscapeCounter::<f64>::BATCH.div_ceil(mesh.columns),
    );
    counts
        .par_chunks_mut(rows * mesh.columns)
        .enumerate()
        .for_each_with(escape.clone(), |escape, (batch, counts)| {
            let nodes = (batch * rows..).flat_map(|row| {
                (0..mesh.columns).map(move |column| mesh.at(column as f64, row as f64))
            });
            escape.count(nodes.map(|p| (start(p), field.max_steps)), counts);
            monitor.advance(rows);
        });
    let mut histogram = vec![0; usize::from(field.max_steps) + 1];
    counts
        .iter()
        .for_each(|&count| histogram[usize::from(count)] += 1);
    let levels: Vec<u16> = match &settings.levels {
        Auto::Given(levels) => levels.iter().map(|&level| level as u16).collect(),
        Auto::Auto => levels::spaced(levels::choose(&histogram), &counts, mesh, detail),
    };
    let band_of: Vec<u16> = levels::bands(&levels, field.max_steps);
    counts
        .par_iter_mut()
        .for_each(|count| *count = band_of[usize::from(*count)]);
    if 2 * counts
        .par_windows(2)
        .map(|pair| usize::from(pair[0].abs_diff(pair[1])))
        .sum::<usize>()
        > MAX_CROSSINGS
    {
        return Err(Error::input(format!(
            "the contours pass the limit of {} million points, as in noise",
            MAX_CROSSINGS / 1_000_000
        ))
        .with_help(
            "raise `detail`, list fewer `levels`, or show a smaller `area`; `orbiform preview` shows the field",
        ));
    }

    monitor.stage("contouring", 1);
    let probe = |asked: &[(Point, u16)]| {
        let mut counts = vec![0; asked.len()];
        let batches = counts
            .par_chunks_mut(EscapeCounter::<f64>::BATCH)
            .zip(asked.par_chunks(EscapeCounter::<f64>::BATCH));
        batches.for_each_with(escape.clone(), |escape, (counts, asked)| {
            escape.count(
                asked
                    .iter()
                    .map(|&(p, band)| (start(p), levels[usize::from(band) - 1] + 1)),
                counts,
            );
        });
        counts
            .into_iter()
            .map(|count| band_of[usize::from(count)])
            .collect()
    };
    let contours = Contours::trace(mesh, &counts, levels.len() as u16, SPECK * detail, &probe);
    drop(counts);
    let marks = match settings.draw {
        Draw::Contours => lines(&contours, detail),
        Draw::Bands => bands(&contours),
    };
    if marks.is_empty() || levels.is_empty() {
        let [least, most] = [
            histogram.iter().position(|&n| n > 0),
            histogram.iter().rposition(|&n| n > 0),
        ]
        .map(Option::unwrap_or_default);
        return Err(Error::input(format!(
            "there is no contour to draw: the step counts run from {least} to {most}"
        ))
        .with_help("try other `levels`, another `area` or `test`, or more `max_steps`"));
    }
    Ok(Artwork { marks })
}

fn tone(band: usize, contours: &Contours) -> Ink {
    Ink::Tone(band as f32 / contours.levels.len() as f32)
}

/// Lower levels come first, and so keep their place in a crowd.
fn lines(contours: &Contours, detail: f64) -> Vec<Mark> {
    let mut lines: Vec<(usize, Path)> = Vec::new();
    for Border { low, path, .. } in contours
        .borders()
        .into_iter()
        .filter(|border| !border.on_frame)
    {
        match lines
            .last_mut()
            .filter(|(level, line)| *level == low && line.end() == path.start())
        {
            Some((_, line)) => line.append(&path),
            None => lines.push((low, path)),
        }
    }
    let mut crowd = OccupancyGrid::new(contours.frame, detail);
    let kept: Vec<_> = lines
        .iter()
        .flat_map(|(level, line)| crowd.admit(line).into_iter().map(|role| (*level, role)))
        .collect();
    kept.par_iter()
        .map(|(level, line)| {
            Mark::new(
                Primitive::Stroke(simplify(line, NOISE)),
                tone(*level, contours),
            )
        })
        .collect()
}

fn bands(contours: &Contours) -> Vec<Mark> {
    let mut borders = contours.borders();
    let regions = contours
        .regions(&mut borders, 2.0 * NOISE)
        .into_iter()
        .enumerate();
    let areas = regions.flat_map(|(band, shapes)| {
        shapes
            .into_iter()
            .map(move |shape| (band, Primitive::Shape(shape), MarkRole::Area))
    });
    let edges = borders
        .into_iter()
        .filter(|it| !it.path.is_dot())
        .map(|it| (it.low, Primitive::Stroke(it.path), MarkRole::Edge));
    areas
        .chain(edges)
        .map(|(band, primitive, role)| Mark {
            primitive,
            ink: tone(band, contours),
            role,
        })
        .collect()
}
