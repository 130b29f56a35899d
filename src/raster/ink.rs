//! How many times the pen passes each spot, at its real width.

use std::ops::Range;

use kurbo::{Point, Rect};
use rayon::prelude::*;

use super::legend::Legend;
use super::palette::{Palette, PixelFormat, opaque};
use super::{ColourMap, ComputeEngine, PixelGrid, PreviewImage, PreviewSettings, StripContext};
use crate::drawing::{Drawing, InkFacts};
use crate::error::Result;
use crate::geometry::{bounds_of, distance, segment_distance_squared};
use crate::monitor::Monitor;
use crate::work_limit::check_work;

const STRIP: usize = 16 << 20;
/// Shades of the heat map. The first is the paper, and the last the legend's lettering.
const SHADES: usize = 258;

/// One run of the pen.
pub(crate) struct Trail {
    pub points: Vec<Point>,
    pub radius: f64,
    /// Whether it is a loop so large that every spot on it is left again.
    pub is_loop: bool,
    /// Of its ink.
    pub bounds: Rect,
}

pub(crate) struct InkMap {
    trails: Vec<Trail>,
    pub facts: InkFacts,
    legend: Option<Legend>,
    palette: Palette,
    supersample: usize,
}

/// Counts a pass each time that the pen's disc comes over a pixel's centre. Y points down here, as on the page.
fn count(trails: &[&Trail], grid: &PixelGrid, rows: Range<usize>, passes: &mut [u32]) {
    let (window, step) = (
        grid.window,
        [
            grid.window.width() / grid.width as f64,
            grid.window.height() / grid.height as f64,
        ],
    );
    let first = |at: f64, from: f64, step: f64| ((at - from) / step - 0.5).ceil() as usize;
    let (top, bottom) = (
        window.y0 + rows.start as f64 * step[1],
        window.y0 + rows.end as f64 * step[1],
    );
    for &&Trail {
        ref points,
        radius,
        is_loop,
        ..
    } in trails
        .iter()
        .filter(|it| it.bounds.y1 >= top && it.bounds.y0 <= bottom)
    {
        for i in usize::from(points.len() > 1)..points.len() {
            let (a, b, goes_on) = (points[i.max(1) - 1], points[i], i > 1 || is_loop);
            let [from, to] = [a.y.min(b.y) - radius, a.y.max(b.y) + radius]
                .map(|y| first(y, window.y0, step[1]));
            for row in from.max(rows.start)..to.min(rows.end) {
                let y = window.y0 + (row as f64 + 0.5) * step[1];
                // Only the part of the segment within a radius of this row can reach it.
                let x_at = |y: f64, level: f64| {
                    if a.y == b.y {
                        level
                    } else {
                        a.x + (b.x - a.x) * ((y - a.y) / (b.y - a.y)).clamp(0.0, 1.0)
                    }
                };
                let (p, q) = (x_at(y - radius, a.x), x_at(y + radius, b.x));
                let [from, to] = [p.min(q) - radius, p.max(q) + radius]
                    .map(|x| first(x, window.x0, step[0]).min(grid.width));
                for (column, passes) in
                    (from..).zip(&mut passes[(row - rows.start) * grid.width..][from..to])
                {
                    let spot = Point::new(grid.x(column), y);
                    let under = segment_distance_squared(spot, a, b) < radius * radius;
                    *passes +=
                        u32::from(under && !(goes_on && (spot - a).hypot2() < radius * radius));
                }
            }
        }
    }
}

impl InkMap {
    pub fn new(
        drawing: &Drawing,
        grid: &PixelGrid,
        settings: &PreviewSettings,
        monitor: &Monitor<'_>,
    ) -> Result<(Self, ComputeEngine)> {
        let outlines = drawing
            .layers
            .iter()
            .flat_map(|layer| layer.outlines().map(|path| (path, layer.pen.width / 2.0)));
        let trail = |(path, radius): (&crate::geometry::Path, f64)| {
            let points = path.flatten(radius / 20.0).0;
            let bounds = bounds_of(points.iter().copied()).unwrap_or_default();
            Trail {
                is_loop: path.is_closed() && bounds.size().max_side() > 2.0 * radius,
                bounds: bounds.inset(radius),
                points,
                radius,
            }
        };
        let trails: Vec<Trail> = outlines
            .map(trail)
            .filter(|trail| trail.bounds.overlaps(grid.window))
            .collect();
        let (fine, _) = grid.samples(0..0);
        let swept = |it: &Trail| {
            let each = |&[a, b]: &[Point; 2]| {
                (2.0 * it.radius * (distance(a, b) + 2.0 * it.radius)).min(grid.window.area())
            };
            it.points.array_windows().map(each).sum::<f64>()
                + (4.0 * it.radius * it.radius).min(grid.window.area())
        };
        let work = 100.0 * trails.iter().map(swept).sum::<f64>() / grid.window.area()
            * (fine.width * fine.height) as f64;
        check_work(work, "make the picture smaller")?;
        let engine = ComputeEngine::choose(settings, work)?;

        let colours = settings.colours.clone().unwrap_or(ColourMap::heat());
        let paper = if settings.transparent {
            [0.0; 4]
        } else {
            [1.0; 4]
        };
        let heat =
            (0..SHADES - 2).map(|shade| opaque(colours.at(shade as f64 / (SHADES - 3) as f64)));
        let palette = Palette(
            [paper]
                .into_iter()
                .chain(heat)
                .chain([opaque([0.02; 3])])
                .collect(),
        );
        let mut this = Self {
            trails,
            facts: InkFacts::default(),
            legend: None,
            palette,
            supersample: grid.supersample,
        };
        this.facts = this.survey(
            &fine,
            StripContext {
                engine: &engine,
                monitor,
            },
        )?;
        let most = this.facts.max_passes;
        this.legend = Some(Legend::new(most, SHADES as u16 - 1, |passes| {
            shade(passes, most)
        })?);
        Ok((this, engine))
    }

    fn survey(&self, grid: &PixelGrid, job: StripContext<'_>) -> Result<InkFacts> {
        let (mut inked, mut worst, rows) = (0, (0, 0), STRIP.div_ceil(grid.width));
        for first in (0..grid.height).step_by(rows) {
            for (i, passes) in (first * grid.width..).zip(self.passes(
                grid,
                first..grid.height.min(first + rows),
                job,
            )?) {
                (inked, worst) = (
                    inked + usize::from(passes > 0),
                    if passes > worst.0 { (passes, i) } else { worst },
                );
            }
        }
        let at = [
            grid.x(worst.1 % grid.width),
            grid.window.y0 + grid.window.y1 - grid.y(worst.1 / grid.width),
        ];
        let coverage = (inked as f64 / (grid.width * grid.height) as f64 * 1e6).round() / 1e6;
        Ok(InkFacts {
            coverage,
            max_passes: worst.0,
            worst_mm: at.map(|along| (along * 100.0).round() / 100.0),
        })
    }

    fn passes(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u32>> {
        let trails: Vec<&Trail> = self.trails.iter().collect();
        #[cfg(feature = "gpu")]
        if let Some(passes) = job
            .engine
            .on_gpu(|gpu| gpu.passes(&trails, grid, rows.clone()))?
        {
            return Ok(passes);
        }
        let (mut passes, band) = (
            vec![0; rows.len() * grid.width],
            rows.len().div_ceil(8 * rayon::current_num_threads()),
        );
        let one = |(i, passes): (usize, &mut [u32])| {
            count(
                &trails,
                grid,
                rows.start + i * band..rows.end.min(rows.start + (i + 1) * band),
                passes,
            );
        };
        job.engine.on_cpu(|| {
            passes
                .par_chunks_mut(band * grid.width)
                .enumerate()
                .for_each(one)
        });
        Ok(passes)
    }
}

/// Each doubling of the passes is an equal step, up to the most, or to 8.
fn shade(passes: u32, most: u32) -> u16 {
    let share = libm::log(passes.max(1).into()) / libm::log(most.max(8).into());
    u16::from(passes > 0) + (share.min(1.0) * (SHADES - 3) as f64).round() as u16
}

impl PreviewImage for InkMap {
    fn number_type(&self) -> Option<&'static str> {
        Some("<i4")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        Ok(self
            .passes(grid, rows, job)?
            .into_iter()
            .map(u32::to_le_bytes)
            .collect::<Vec<_>>()
            .into_flattened())
    }

    fn pixels(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        depth: PixelFormat,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        let ((fine, rows), most) = (grid.samples(rows), self.facts.max_passes);
        let of_passes: Vec<u16> = (0..=most).map(|passes| shade(passes, most)).collect();
        let mut shades: Vec<u16> = self
            .passes(&fine, rows.clone(), job)?
            .into_iter()
            .map(|it| of_passes[it.min(most) as usize])
            .collect();
        self.legend
            .iter()
            .for_each(|legend| legend.draw(&fine, rows.clone(), &mut shades));
        Ok(self
            .palette
            .pixels(&shades, grid.width, grid.supersample, depth))
    }

    fn strip(&self) -> usize {
        STRIP / self.supersample.pow(2)
    }
}
