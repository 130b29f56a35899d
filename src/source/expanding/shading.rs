//! Cells shaded by Q: with hatching, or with its contours.

use geo::InteriorPoint;
use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::ExpandingSystem;
use super::cells::Cell;
use super::settings::ExpandingSettings;
use crate::drawing::{Ink, Mark, Primitive};
use crate::error::{Result, UnderKey};
use crate::formula::{LANES, Lanes, SimdTape};
use crate::geometry::{
    Contours, KeepSide, OccupancyGrid, Path, PolygonSet, SampleGrid, Stencil, hatch_parallel,
    simplify,
};
use crate::source::SourceContext;
use crate::work_limit::check_work;

/// Hatching is this many times the detail apart, where Q is lowest and highest.
const SPACING: [f64; 2] = [1.5, 6.0];
/// The most points that stand for a cell.
const SAMPLES: usize = 16;

/// Some points spread over a cell.
fn samples(cell: &Cell) -> Vec<Point> {
    let bounds = cell.shape().bounds().unwrap_or_default();
    let spot = |i: i32| {
        bounds.origin()
            + (
                bounds.width() * (f64::from(i) * 0.754_877_7).fract(),
                bounds.height() * (f64::from(i) * 0.569_840_3).fract(),
            )
    };
    let middle = cell.area.interior_point().map(|p| p.x_y().into());
    (1..200)
        .map(spot)
        .filter(|&p| cell.contains(p))
        .take(SAMPLES - 1)
        .chain(middle)
        .collect()
}

/// The mean of Q over each cell.
fn means(cells: &[Cell], system: &ExpandingSystem, to_page: Affine) -> Vec<f64> {
    let of_block = |tape: &mut SimdTape<f64, 2, 3>, cells: &[Cell]| {
        let (points, mut sums): (Vec<_>, _) = (cells.iter().map(samples).collect(), [0.0; LANES]);
        load(
            tape.inputs_and_outputs().0,
            points.iter().flatten().map(|&p| to_page.inverse() * p),
        );
        for weight in std::iter::successors(Some(1.0), |weight| Some(weight * system.decay))
            .take(system.depth)
        {
            tape.run();
            let ([Lanes(x), Lanes(y)], [next_x, next_y, tones]) = tape.inputs_and_outputs();
            sums.iter_mut()
                .zip(tones)
                .for_each(|(sum, tone)| *sum += weight * tone);
            (*x, *y) = (*next_x, *next_y);
        }
        let mut sums = sums.into_iter();
        points
            .iter()
            .map(|own| sums.by_ref().take(own.len()).sum::<f64>() / own.len().max(1) as f64)
            .collect::<Vec<_>>()
    };
    let blocks = cells.par_chunks(LANES / SAMPLES);
    blocks
        .map_with(SimdTape::compile(&system.graph, system.step), of_block)
        .flatten_iter()
        .collect()
}

fn load([Lanes(x), Lanes(y)]: &mut [Lanes<f64>; 2], points: impl Iterator<Item = Point>) {
    x.iter_mut()
        .zip(y)
        .zip(points)
        .for_each(|((x, y), p)| (*x, *y) = p.into());
}

/// The part of Q that comes from the steps that a cell's points share.
fn shared_tones(
    cell: &Cell,
    points: &[Point],
    system: &ExpandingSystem,
    traps: &mut SimdTape<f64, 2, 1>,
) -> Vec<f64> {
    let mut sums = vec![0.0; points.len()];
    for (sums, points) in sums.chunks_mut(LANES).zip(points.chunks(LANES)) {
        for &map in cell.maps.iter().take(system.depth).rev() {
            load(
                traps.inputs_and_outputs().0,
                points.iter().map(|&p| map * p),
            );
            traps.run();
            sums.iter_mut()
                .zip(traps.inputs_and_outputs().1[0])
                .for_each(|(sum, tone)| *sum = *sum * system.decay + tone);
        }
    }
    sums
}

/// Each cell's place among all by its Q, from 0 to 1. Cells that are alike but for sampling get nearly the same.
pub(super) fn ranks(cells: &[Cell], system: &ExpandingSystem, to_page: Affine) -> Vec<f32> {
    let means = means(cells, system, to_page);
    let mut sorted = means.clone();
    sorted.sort_unstable_by(f64::total_cmp);
    means
        .iter()
        .map(|mean| sorted.partition_point(|other| other < mean) as f32 / sorted.len() as f32)
        .collect()
}

/// Lines along each cell's own x axis, and a gutter between cells.
pub(super) fn hatch(
    cells: &[Cell],
    system: &ExpandingSystem,
    to_page: Affine,
    detail: f64,
) -> Vec<Mark> {
    let shade = |(cell, tone): (&Cell, f32)| {
        let [x, y, ..] = cell.maps[cell.maps.len() - 1].inverse().as_coeffs();
        let spacing = detail * SPACING[0] * libm::pow(SPACING[1] / SPACING[0], tone.into());
        let inner = PolygonSet::of(&cell.shape(), 0.01).inset(0.75 * detail, 0.01);
        let lines = hatch_parallel(&inner, libm::atan2(y, x), spacing, 3.0 * spacing)
            .into_iter()
            .filter(move |it| it.length() > 2.0 * detail);
        lines.map(move |line| Mark::new(Primitive::Stroke(line), Ink::Tone(tone)))
    };
    cells
        .par_iter()
        .zip(ranks(cells, system, to_page))
        .flat_map_iter(shade)
        .collect()
}

/// Within a cell, the steps that its points share are smooth. Later steps jump in too small a space to draw, and count
/// by their mean.
pub(super) fn contours(
    cells: &[Cell],
    system: &ExpandingSystem,
    settings: &ExpandingSettings,
    to_page: Affine,
    context: SourceContext<'_>,
) -> Result<Vec<Mark>> {
    let frame = to_page.transform_rect_bbox(system.view);
    let detail = context.detail.max(frame.width() / 4000.0);
    let nodes = |cell: &Cell| {
        cell.shape().bounds().unwrap_or_default().area() / (4.0 * detail * detail)
            * cell.maps.len() as f64
    };
    check_work(
        2000.0 * cells.iter().map(nodes).sum::<f64>(),
        "raise `detail`",
    )
    .under("draw")?;
    let means = means(cells, system, to_page);
    let (low, high) = means
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &mean| {
            (low.min(mean), high.max(mean))
        });
    // Q reaches beyond the means of the cells.
    let (low, step) = (
        low - 0.15 * (high - low),
        1.3 * (high - low).max(1e-9) / settings.levels as f64,
    );
    let (levels, traps) = (
        settings.levels as u16,
        SimdTape::<f64, 2, 1>::compile(&system.graph, [system.step[2]]),
    );

    let trace = |(cell, mean): (&Cell, f64)| {
        let smooth = |points: &[Point]| shared_tones(cell, points, system, &mut traps.clone());
        let sampled = smooth(&samples(cell));
        let later = mean - sampled.iter().sum::<f64>() / sampled.len().max(1) as f64;
        let probe = |asked: &[(Point, u16)]| {
            let tones = smooth(&asked.iter().map(|&(p, _)| p).collect::<Vec<_>>());
            tones
                .into_iter()
                .map(|tone| (((tone + later - low) / step + 0.5) as u16).min(levels))
                .collect()
        };
        let shape = cell.shape();
        let (mesh, stencil) = (
            SampleGrid::new(
                shape.bounds().unwrap_or_default().inset(detail),
                2.0 * detail,
            ),
            Stencil::from(&shape),
        );
        let nodes = (0..mesh.columns * mesh.rows).map(|i| {
            (
                mesh.at((i % mesh.columns) as f64, (i / mesh.columns) as f64),
                levels,
            )
        });
        let bands: Vec<u16> = probe(&nodes.collect::<Vec<_>>());
        let borders = Contours::trace(mesh, &bands, levels, 3.0 * detail, &probe)
            .borders()
            .into_iter()
            .filter(|it| !it.on_frame);
        borders
            .flat_map(|it| {
                stencil
                    .cut(it.path, KeepSide::Inside)
                    .into_iter()
                    .map(move |line| (it.low, line))
            })
            .collect::<Vec<_>>()
    };
    let lines: Vec<(usize, Path)> = cells.par_iter().zip(means).flat_map_iter(trace).collect();
    let mut crowd = OccupancyGrid::new(frame, detail);
    let kept = lines
        .iter()
        .flat_map(|(level, line)| crowd.admit(line).into_iter().map(move |part| (level, part)));
    Ok(kept
        .map(|(&level, line)| {
            Mark::new(
                Primitive::Stroke(simplify(&line, 0.01)),
                Ink::Tone(level as f32 / f32::from(levels)),
            )
        })
        .collect())
}
