//! One attempt at a fill: each motif in turn, at a uniform place among all where it fits.

use kurbo::{Affine, Point, Vec2};
use rustc_hash::FxHashMap;

use super::body::Body;
use super::images;
use super::motif::Motif;
use super::room::{Halo, Room, Survey};
use super::settings::{FillSettings, Turning};
use super::site::Site;
use super::sizes::Sizes;
use crate::geometry::portable_rotation;
use crate::key_types::NameOrValue;
use crate::monitor::Monitor;
use crate::random::Random;

/// The room is surveyed again when the count has grown by this factor.
const EPOCH: f64 = 2.0;
/// A cell's side, as a share of the smallest inner radius.
const CELL: f64 = 0.8;
/// A motif is given up after this many trials, and this many more for each cell.
const TRIALS: [usize; 2] = [400_000, 30];
/// So is a whole attempt, with this many more for each motif.
const ALL_TRIALS: [usize; 2] = [200_000_000, 2000];
/// A trial that gets as far as the outlines counts as this many.
const EXACT_TRIAL: usize = 25;
/// Files are written to the micron, so motifs keep this far apart, or 1% of their size if that is less.
const ROUNDING: f64 = 0.0015;

/// A body on the page.
#[derive(Clone, Copy)]
pub(super) struct Pose<'a> {
    pub body: &'a Body,
    pub to_page: Affine,
    pub scale: f64,
    /// The distance that it keeps around itself.
    pub pad: f64,
}

impl Pose<'_> {
    pub fn anchor(&self) -> Point {
        self.to_page.translation().to_point()
    }

    pub fn inner(&self) -> f64 {
        self.body.inner() * self.scale + self.pad
    }

    pub fn outer(&self) -> f64 {
        self.body.outer * self.scale + self.pad
    }

    pub fn moved(&self, motion: Affine) -> Self {
        Self {
            to_page: motion * self.to_page,
            ..*self
        }
    }

    pub fn meets(&self, motif: &Self) -> bool {
        let moved = self.to_page.inverse() * motif.to_page;
        self.body.meets(
            motif.body,
            moved,
            motif.scale / self.scale,
            (self.pad + motif.pad) / self.scale,
        )
    }
}

#[derive(Debug, Clone)]
pub(super) struct Placement {
    pub motif: usize,
    pub area: f64,
    /// Anticlockwise as seen, in degrees.
    pub angle: f64,
    pub to_page: Affine,
    pub joint: Option<Box<images::Joint>>,
}

/// The motifs placed since the last survey, filed under each cell from which a trial could reach them.
#[derive(Default)]
struct Fresh {
    side: f64,
    reach: f64,
    heads: FxHashMap<[i32; 2], u32>,
    entries: Vec<(Halo, u32)>,
}

impl Fresh {
    fn cell(&self, p: Point) -> [i32; 2] {
        [p.x, p.y].map(|along| (along / self.side).floor() as i32)
    }

    fn insert(&mut self, halo: Halo) {
        let reach = Vec2::new(1.0, 1.0) * (f64::from(halo.outer) + self.reach);
        let ([x0, y0], [x1, y1]) = (
            self.cell(halo.centre - reach),
            self.cell(halo.centre + reach),
        );
        for cell in (y0..=y1).flat_map(|y| (x0..=x1).map(move |x| [x, y])) {
            let earlier = self.heads.insert(cell, self.entries.len() as u32);
            self.entries.push((halo, earlier.unwrap_or(u32::MAX)));
        }
    }

    fn near(&self, p: Point) -> impl Iterator<Item = &Halo> + Clone {
        let first = self
            .heads
            .get(&self.cell(p))
            .map(|&entry| &self.entries[entry as usize]);
        std::iter::successors(first, |(_, earlier)| self.entries.get(*earlier as usize))
            .map(|(halo, _)| halo)
    }
}

#[inline]
fn is_within(halo: &Halo, p: Point, reach: f64) -> bool {
    (halo.centre - p).hypot2() < reach * reach.abs()
}

pub(super) struct Packer<'a> {
    settings: &'a FillSettings,
    motifs: &'a [Motif],
    site: &'a Site,
    sizes: Sizes,
    random: Random,
    obstacles: Vec<Pose<'a>>,
    halos: Vec<Halo>,
    fresh: Fresh,
    pub placements: Vec<Placement>,
    /// Trials and cells so far.
    pub work: usize,
}

impl<'a> Packer<'a> {
    pub fn new(
        settings: &'a FillSettings,
        motifs: &'a [Motif],
        site: &'a Site,
        sizes: Sizes,
        random: Random,
    ) -> Self {
        let (mut obstacles, mut halos) = (Vec::new(), Vec::new());
        if let Some((body, origin)) = &site.outside {
            // The gap is between motifs only.
            let pad = body.slack - settings.gap.0 / 2.0;
            obstacles.push(Pose {
                body,
                to_page: Affine::translate(origin.to_vec2()),
                scale: 1.0,
                pad,
            });
            halos.push(Halo {
                centre: *origin,
                inner: f32::NEG_INFINITY,
                outer: f32::INFINITY,
                obstacle: 0,
            });
        }
        Self {
            settings,
            motifs,
            site,
            sizes,
            random,
            obstacles,
            halos,
            fresh: Fresh::default(),
            placements: Vec::new(),
            work: 0,
        }
    }

    /// A motif of some area, not yet on the page.
    fn pose(&self, motif: usize, area: f64) -> Pose<'a> {
        let (body, scale) = (&self.motifs[motif].body, area.sqrt());
        let pad = self.settings.gap.0 / 2.0 + body.slack * scale + ROUNDING.min(0.01 * scale) / 2.0;
        Pose {
            body,
            to_page: Affine::scale(scale),
            scale,
            pad,
        }
    }

    /// Goes on until `count` are placed, and tells whether that came about.
    pub fn run(&mut self, count: usize, monitor: &Monitor<'_>) -> bool {
        while self.placements.len() < count {
            let first = self.placements.len();
            let offset = self.sizes.offset;
            let end = (((offset + first as f64) * EPOCH - offset) as usize).clamp(first + 1, count);
            let room = self.survey(first, end);
            self.work += room.cells();
            if room.cells() == 0 {
                return false;
            }
            let mut batch = Vec::new();
            for i in first..end {
                let limit = (self.work + TRIALS[0] + TRIALS[1] * room.cells())
                    .min(ALL_TRIALS[0] + ALL_TRIALS[1] * i);
                let (motif, area) = (i % self.motifs.len(), self.sizes.area(i));
                let pose = self.pose(motif, area);
                let inner = pose.inner();
                while self.placements.len() == i {
                    let Some((p, near)) = batch.pop() else {
                        if self.work > limit {
                            return false;
                        }
                        batch.extend(room.trials::<32>(&mut self.random));
                        self.work += 32;
                        continue;
                    };
                    if !near.iter().fold(false, |hit, halo| {
                        hit | is_within(halo, p, f64::from(halo.inner) + inner)
                    }) {
                        self.try_at(p, near, pose, motif, area);
                    }
                }
                if i % 1024 == 1023 {
                    monitor.advance(1024);
                }
            }
        }
        true
    }

    fn survey(&mut self, first: usize, end: usize) -> Room {
        let all = |area: f64| (0..self.motifs.len()).map(move |motif| (motif, area));
        let inner = all(self.sizes.area(end - 1))
            .map(|(i, area)| self.pose(i, area).inner())
            .fold(f64::MAX, f64::min);
        let outer = all(self.sizes.area(first))
            .map(|(i, area)| self.pose(i, area).outer())
            .fold(0.0, f64::max);
        // Thin motifs close few cells, however small, so the count of cells is bounded too.
        let domain = self.site.domain;
        let copies = self
            .site
            .tiling
            .as_ref()
            .map_or(1, |tiling| tiling.operations.len()) as f64;
        let open = self.site.area * (1.0 - self.sizes.coverage(first));
        let finest = (open / (80.0 * first as f64 + 4096.0 / copies))
            .sqrt()
            .max(domain.size().max_side() / 1e8);
        let cell = (CELL * inner).min(domain.area().sqrt() / 48.0).max(finest);
        self.fresh = Fresh {
            side: 6.0 * outer,
            reach: outer,
            ..Fresh::default()
        };
        let gauge = |obstacle: u32, p: Point, spread: f64| {
            let Pose {
                body,
                to_page,
                scale,
                pad,
            } = self.obstacles[obstacle as usize];
            body.distance(to_page.inverse() * p, spread / scale)
                .map(|distance| distance * scale - pad)
        };
        Survey {
            domain,
            cell,
            inner,
            outer,
            gauge,
        }
        .room(&self.halos)
    }

    fn is_clear<'h>(&self, pose: &Pose<'_>, halos: impl Iterator<Item = &'h Halo>) -> bool {
        let (p, outer) = (pose.anchor(), pose.outer());
        let mut near = halos.filter(|halo| is_within(halo, p, f64::from(halo.outer) + outer));
        !near.any(|halo| self.obstacles[halo.obstacle as usize].meets(pose))
    }

    fn try_at(&mut self, p: Point, near: &[Halo], upright: Pose<'a>, motif: usize, area: f64) {
        let fresh = self.fresh.near(p);
        if !self.site.domain.contains(p)
            || fresh
                .clone()
                .any(|it| is_within(it, p, f64::from(it.inner) + upright.inner()))
        {
            return;
        }
        let mut angle = match &self.settings.rotation {
            NameOrValue::Named(Turning::Fixed) => 0.0,
            NameOrValue::Named(Turning::Random) => self.random.unit() * 360.0,
            NameOrValue::Given(angles) => angles[self.placements.len() % angles.len()],
        };
        self.work += EXACT_TRIAL;
        let mut pose =
            upright.moved(portable_rotation(-angle.to_radians()).then_translate(p.to_vec2()));
        if !self.is_clear(&pose, near.iter().chain(fresh)) {
            return;
        }
        let mut joint = None;
        if let Some(tiling) = &self.site.tiling {
            self.work += tiling.operations.len();
            let Some((settled, own)) = images::settle(pose, &self.motifs[motif], tiling, self.site)
            else {
                return;
            };
            if settled.to_page != pose.to_page {
                self.work += self.halos.len() / 64;
                if !self.is_clear(&settled, self.halos.iter()) {
                    return;
                }
                let [cosine, sine, ..] = settled.to_page.as_coeffs();
                angle = libm::atan2(-sine, cosine).to_degrees().rem_euclid(360.0);
            }
            (pose, joint) = (settled, own);
            // Centring may take a later motif out of the domain, by up to four times its reach.
            let window = self.site.domain.inset(6.0 * self.fresh.reach);
            tiling
                .images(&tiling.operations, pose.anchor(), window)
                .for_each(|image| self.add(pose.moved(image)));
        } else {
            self.add(pose);
        }
        self.placements.push(Placement {
            motif,
            area,
            angle,
            to_page: pose.to_page,
            joint,
        });
    }

    fn add(&mut self, pose: Pose<'a>) {
        let (inner, outer) = (
            (pose.inner() as f32).next_down(),
            (pose.outer() as f32).next_up(),
        );
        let halo = Halo {
            centre: pose.anchor(),
            inner,
            outer,
            obstacle: self.obstacles.len() as u32,
        };
        self.obstacles.push(pose);
        self.halos.push(halo);
        self.fresh.insert(halo);
    }
}
