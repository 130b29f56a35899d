//! How often an orbit comes to each pixel.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use fearless_simd::{Level, dispatch};
use kurbo::{Point, Rect};
use rayon::prelude::*;

use crate::drawing::{DensityFacts, SummaryFacts};
use crate::error::Result;
use crate::formula::{LANES, SimdTape};
use crate::raster::palette::{Light, Palette, PixelFormat, opaque};
use crate::raster::scale::{Ramp, Scale};
use crate::raster::{
    ColourMap, ComputeEngine, PixelGrid, Preview, PreviewImage, PreviewSettings, StripContext,
};
use crate::source::SourceContext;
use crate::source::orbit::{Attractor, OrbitSettings, OrbitTones, OrbitWalker, ParallelWalks};
use crate::work_limit::check_work;

/// Samples in a strip. Each strip walks the whole orbit again.
const STRIP: usize = 16 << 20;
/// Points for one swarm. The shares are the same on any number of threads.
const SHARE: u64 = 1 << 21;
/// A step of the one orbit takes about this many times the work of a step in a swarm.
const SCALAR: f64 = 15.0;
/// Shades are levels of density, in each of a number of tints.
const LEVELS: usize = 1024;
const TINTS: usize = 64;

/// Where points are counted: some rows of a grid, and one more bin for all that fall elsewhere.
#[derive(Clone, Copy)]
pub(super) struct Bins {
    /// The top left corner, and the bins to a unit along X and Y.
    pub frame: [f64; 4],
    pub width: usize,
    /// The first row, and the one after the last.
    pub rows: [usize; 2],
}

impl Bins {
    fn new(
        PixelGrid {
            window,
            width,
            height,
            ..
        }: &PixelGrid,
        rows: Range<usize>,
    ) -> Self {
        let frame = [
            window.x0,
            window.y1,
            *width as f64 / window.width(),
            -(*height as f64) / window.height(),
        ];
        Self {
            frame,
            width: *width,
            rows: [rows.start, rows.end],
        }
    }

    pub fn count(&self) -> usize {
        self.width * (self.rows[1] - self.rows[0])
    }

    fn of(&self, p: Point) -> usize {
        let (column, row) = (
            (p.x - self.frame[0]) * self.frame[2],
            (p.y - self.frame[1]) * self.frame[3] - self.rows[0] as f64,
        );
        let inside = (0.0..self.width as f64).contains(&column)
            && (0.0..(self.rows[1] - self.rows[0]) as f64).contains(&row);
        if inside {
            row as usize * self.width + column as usize
        } else {
            self.count()
        }
    }

    #[inline(always)]
    fn of_lanes(&self, [x, y]: [&[f32; LANES]; 2], bins: &mut [u32; LANES]) {
        /// Adding this puts a whole number in the low bits, where a cast would not vectorise.
        const WHOLE: f32 = (1 << 23) as f32;
        let ([left, top, across, down], [first, end]) = (
            self.frame.map(|it| it as f32),
            self.rows.map(|it| it as f32),
        );
        for i in 0..LANES {
            let (column, row) = (
                ((x[i] - left) * across).floor(),
                ((y[i] - top) * down).floor(),
            );
            let inside =
                (column >= 0.0) & (column < self.width as f32) & (row >= first) & (row < end);
            let [column, row] = [
                (column + WHOLE).to_bits() & 0x7F_FFFF,
                (row - first + WHOLE).to_bits() & 0x7F_FFFF,
            ];
            bins[i] = if inside {
                row.wrapping_mul(self.width as u32).wrapping_add(column)
            } else {
                self.count() as u32
            };
        }
    }
}

pub(crate) struct DensityImage {
    walker: OrbitWalker,
    attractor: Option<Attractor>,
    samples: u64,
    seed: u64,
    toner: Option<OrbitTones>,
    settings: PreviewSettings,
    /// Of a picture in several strips, none of which sees the whole.
    ramp: Option<Ramp>,
    supersample: usize,
}

impl DensityImage {
    pub fn preview(
        orbit: &OrbitSettings,
        settings: &PreviewSettings,
        SourceContext { seed, monitor, .. }: SourceContext<'_>,
    ) -> Result<Preview> {
        let walker = OrbitWalker::new(orbit, seed, monitor)?;
        let one_orbit = settings.exact || (settings.tint && orbit.is_toned_by_time());
        let attractor = if one_orbit {
            None
        } else {
            Attractor::find(orbit, walker.clone())?
        };
        let attractor = attractor.filter(|it| !settings.grid(square(it.bounds), 2).needs_f64());
        let pixels = settings.grid(Rect::new(0.0, 0.0, 1.0, 1.0), 1);
        let (pixels, chaotic) = ((pixels.width * pixels.height) as u64, attractor.is_some());
        let samples = settings.samples.unwrap_or(if chaotic {
            (60 * pixels).clamp(10_000_000, 1 << 30)
        } else {
            orbit.points() as u64
        });
        let cost = attractor.as_ref().map_or(SCALAR * 60.0, |it| {
            (SimdTape::<f32, 3, 2>::compile(&it.graph, it.step).cost() + 20) as f64
        });
        let help = "count fewer `--samples`, or make the picture smaller";
        check_work(samples as f64 * cost, help)?;

        let mut bounds = attractor.as_ref().map(|attractor| attractor.bounds);
        if !chaotic && (settings.window.is_none() || settings.tint) {
            let grow = |_, p| {
                bounds = Some(bounds.map_or(Rect::from_points(p, p), |bounds| bounds.union_pt(p)))
            };
            walker.clone().visit(samples as usize, monitor, grow)?;
        }
        let bounds = bounds.unwrap_or_default();
        // Sparse points show best as whole pixels.
        let grid = settings.grid(square(bounds), if samples > 8 * pixels { 2 } else { 1 });
        let cells = grid.width * grid.height * grid.supersample.pow(2);
        let work = samples as f64 * cost * cells.div_ceil(STRIP) as f64;
        check_work(work, help)?;
        let engine = ComputeEngine::choose(settings, if chaotic { work } else { 0.0 })?;
        let (toner, supersample) = (settings.tint.then(|| orbit.toner(bounds)), grid.supersample);
        let mut this = Self {
            walker,
            attractor,
            samples,
            seed,
            toner,
            settings: settings.clone(),
            ramp: None,
            supersample,
        };
        if cells > STRIP {
            let coarse = PixelGrid {
                width: 2048,
                height: 2048,
                supersample: 1,
                ..grid
            };
            let (hits, _) = this.hits(
                &coarse,
                0..2048,
                StripContext {
                    engine: &engine,
                    monitor,
                },
            )?;
            this.ramp = Some(this.ramp_of(&hits, hits.len() as f32 / cells as f32));
        }
        let facts = SummaryFacts {
            density: Some(DensityFacts { samples, chaotic }),
            ..SummaryFacts::default()
        };
        Ok(Preview {
            facts,
            ..Preview::new(grid, this, engine, settings)
        })
    }

    fn ramp_of(&self, hits: &[u64], factor: f32) -> Ramp {
        let sample = hits
            .iter()
            .step_by((hits.len() >> 19) | 1)
            .filter(|&&hits| hits > 0)
            .map(|&hits| (hits as f32 * factor).max(1.0));
        let outliers = if self.settings.scale == Some(Scale::Linear) {
            0.005
        } else {
            0.0002
        };
        Ramp::counting(&self.settings, Scale::Log, sample.collect(), outliers)
    }

    /// The hits, and for a tinted orbit the sum of how late they came.
    fn hits(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<(Vec<u64>, Vec<f64>)> {
        let bins = Bins::new(grid, rows);
        let Some(attractor) = &self.attractor else {
            return self.one_orbit(bins, job);
        };
        job.monitor.stage("walking", self.samples as usize);
        #[cfg(feature = "gpu")]
        if let Some(hits) = job.engine.on_gpu(|gpu| {
            gpu.walks(
                attractor,
                bins,
                [self.samples, self.seed, 1 << 16],
                job.monitor,
            )
        })? {
            return Ok((hits, Vec::new()));
        }
        Ok((
            job.engine.on_cpu(|| self.swarms(attractor, bins, job)),
            Vec::new(),
        ))
    }

    /// Walked in `f64` on the CPU, whatever counts it.
    fn one_orbit(&self, bins: Bins, job: StripContext<'_>) -> Result<(Vec<u64>, Vec<f64>)> {
        let (mut hits, mut lateness) = (
            vec![0; bins.count() + 1],
            vec![
                0.0;
                if self.toner.is_some() {
                    bins.count() + 1
                } else {
                    0
                }
            ],
        );
        let (mut batch, mut outcome) = (Vec::new(), Ok(()));
        self.walker
            .clone()
            .visit(self.samples as usize, job.monitor, |i, p| {
                let bin = bins.of(p);
                lateness
                    .get_mut(bin)
                    .into_iter()
                    .for_each(|sum| *sum += i as f64 / self.samples as f64);
                batch.push(bin as u32);
                if batch.len() == 1 << 21 || i as u64 + 1 == self.samples {
                    outcome = outcome
                        .clone()
                        .and_then(|()| tally(&batch, &mut hits, job.engine));
                    batch.clear();
                }
            })?;
        hits.pop();
        outcome.map(|()| (hits, lateness))
    }

    /// Each thread counts in 32 bits, for fewer points than would overflow them.
    fn swarms(&self, attractor: &Attractor, bins: Bins, job: StripContext<'_>) -> Vec<u64> {
        let (mut hits, shares, level) = (
            vec![0; bins.count()],
            self.samples.div_ceil(SHARE),
            Level::new(),
        );
        for first in (0..shares).step_by(1024) {
            let (next, end) = (AtomicU64::new(first), shares.min(first + 1024));
            let work = |_| {
                let (mut own, mut found) = (vec![0u32; bins.count() + 1], [0; LANES]);
                while let Some(share) =
                    Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&share| share < end)
                {
                    let (mut swarm, points) = (
                        ParallelWalks::new(attractor, self.seed, share),
                        SHARE.min(self.samples - share * SHARE) as usize,
                    );
                    for done in (0..points).step_by(LANES) {
                        let places = swarm.step();
                        dispatch!(level, _ => bins.of_lanes(places, &mut found));
                        found
                            .iter()
                            .take(points - done)
                            .for_each(|&bin| own[bin as usize] += 1);
                    }
                    job.monitor.advance(points);
                }
                own
            };
            let threads = rayon::current_num_threads()
                .min((end - first) as usize)
                .min(8 * STRIP / bins.count())
                .max(1);
            for own in (0..threads).into_par_iter().map(work).collect::<Vec<_>>() {
                hits.iter_mut()
                    .zip(own)
                    .for_each(|(all, own)| *all += u64::from(own));
            }
        }
        hits
    }

    fn palette(&self) -> Palette {
        let colours =
            self.settings
                .colours
                .clone()
                .unwrap_or(ColourMap::named(if self.toner.is_some() {
                    "aurora"
                } else {
                    "mcbride"
                }));
        let ground = if self.settings.transparent {
            [0.0; 4]
        } else {
            opaque(colours.at(0.0))
        };
        let share = |level: usize| level as f64 / (LEVELS - 1) as f64;
        if self.toner.is_none() {
            return Palette(
                (0..LEVELS)
                    .map(|level| {
                        if level == 0 {
                            ground
                        } else {
                            opaque(colours.at(share(level)))
                        }
                    })
                    .collect(),
            );
        }
        let faded = |tint: Light, level| {
            std::array::from_fn(|i| {
                ground[i] + (tint[i] - ground[i]) * libm::pow(share(level), 1.6) as f32
            })
        };
        let tints =
            (0..TINTS).map(|tint| opaque(colours.at(0.3 + 0.7 * tint as f64 / (TINTS - 1) as f64)));
        Palette(
            tints
                .flat_map(|tint| (0..LEVELS).map(move |level| faded(tint, level)))
                .collect(),
        )
    }
}

/// A square around a box, with a little room.
fn square(bounds: Rect) -> Rect {
    let side = (1.06 * bounds.size().max_side())
        .max(1e-9 * bounds.center().to_vec2().hypot2().sqrt())
        .max(1e-30);
    Rect::from_center_size(bounds.center(), (side, side))
}

fn tally(bins: &[u32], hits: &mut [u64], engine: &ComputeEngine) -> Result<()> {
    #[cfg(feature = "gpu")]
    if let Some(counts) = engine.on_gpu(|gpu| gpu.tally(bins, hits.len()))? {
        hits.iter_mut()
            .zip(counts)
            .for_each(|(all, own)| *all += u64::from(own));
        return Ok(());
    }
    engine.on_cpu(|| bins.iter().for_each(|&bin| hits[bin as usize] += 1));
    Ok(())
}

impl PreviewImage for DensityImage {
    fn number_type(&self) -> Option<&'static str> {
        Some("<i8")
    }

    fn numbers(
        &self,
        grid: &PixelGrid,
        rows: Range<usize>,
        job: StripContext<'_>,
    ) -> Result<Vec<u8>> {
        Ok(self
            .hits(grid, rows, job)?
            .0
            .into_iter()
            .map(u64::to_le_bytes)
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
        let (fine, rows) = grid.samples(rows);
        let (hits, lateness) = self.hits(&fine, rows.clone(), job)?;
        let own = self.ramp.is_none().then(|| self.ramp_of(&hits, 1.0));
        let Some(ramp) = self.ramp.as_ref().or(own.as_ref()) else {
            return Ok(Vec::new());
        };
        let level = |hits: u64| {
            if hits == 0 {
                0
            } else {
                (ramp.share(hits as f64) * (LEVELS - 1) as f64)
                    .ceil()
                    .max(1.0) as u16
            }
        };
        let usual: Vec<u16> = (0..4096).map(level).collect();
        let shade = |(i, &hits): (usize, &u64)| {
            let tone = self.toner.filter(|_| hits > 0).map_or(0.0, |toner| {
                let at = Point::new(fine.x(i % fine.width), fine.y(rows.start + i / fine.width));
                toner.tone(at, lateness.get(i).map_or(0.0, |sum| sum / hits as f64))
            });
            (tone * (TINTS - 1) as f64).round() as u16 * LEVELS as u16
                + usual
                    .get(hits as usize)
                    .copied()
                    .unwrap_or_else(|| level(hits))
        };
        Ok(self.palette().pixels(
            &hits.par_iter().enumerate().map(shade).collect::<Vec<_>>(),
            grid.width,
            grid.supersample,
            depth,
        ))
    }

    fn strip(&self) -> usize {
        STRIP / self.supersample.pow(2)
    }
}
