//! From placements to marks: tones, decoration, images, and the cut at the margin.

use kurbo::{Affine, Point};
use rayon::prelude::*;

use super::motif::Motif;
use super::packer::Placement;
use super::settings::{Colouring, FillSettings};
use super::site::Site;
use super::sizes::Sizes;
use crate::drawing::{Artwork, Ink, Mark, MarkRole, PlacedMotif, Primitive};
use crate::error::Result;
use crate::geometry::{Path, Shape, Stencil, distance, union};
use crate::key_types::NameOrValue;
use crate::random::Random;
use crate::source::SourceContext;

/// Inner lines need a motif this many times `detail` across, and inner colours this many; below, they would blot.
const FOR_LINES: f64 = 16.0;
const FOR_COLOURS: f64 = 3.0;

/// A motif's marks at the size that it will have.
fn marks_of(motif: &Motif, ink: &Ink, area: f64, detail: f64) -> Vec<Mark> {
    let (lined, coloured) = (
        area.sqrt() >= FOR_LINES * detail,
        !motif.own.is_empty() && area.sqrt() >= FOR_COLOURS * detail,
    );
    let stroke = |path: &Path, role| Mark {
        primitive: Primitive::Stroke(path.clone()),
        ink: ink.clone(),
        role,
    };
    if coloured {
        let own = motif
            .own
            .iter()
            .filter(|mark| lined || mark.role == MarkRole::Area)
            .cloned();
        let outline = motif
            .lines
            .as_ref()
            .unwrap_or(&motif.silhouette.rings)
            .iter()
            .filter(|_| !lined);
        return own
            .chain(outline.map(|path| stroke(path, MarkRole::Edge)))
            .collect();
    }
    let role = if motif.lines.is_some() {
        MarkRole::Area
    } else {
        MarkRole::Whole
    };
    let mut marks = vec![Mark {
        primitive: Primitive::Shape(motif.silhouette.clone()),
        ink: ink.clone(),
        role,
    }];
    marks.extend(
        motif
            .lines
            .iter()
            .flatten()
            .map(|path| stroke(path, MarkRole::Edge)),
    );
    marks.extend(
        motif
            .decoration
            .iter()
            .filter(|_| lined)
            .map(|path| stroke(path, MarkRole::Decoration)),
    );
    marks
}

/// Refuses, before any is placed, more motifs than memory would hold.
pub(super) fn check_weight(
    count: usize,
    motifs: &[Motif],
    site: &Site,
    sizes: &Sizes,
    detail: f64,
) -> Result<()> {
    const SAMPLES: usize = 64;
    let weight = |k: usize| {
        let area = sizes.area((2 * k + 1) * count / (2 * SAMPLES));
        marks_of(&motifs[k % motifs.len()], &Ink::Tone(0.0), area, detail)
            .iter()
            .map(Mark::estimated_bytes)
            .sum::<f64>()
    };
    let shown = site
        .window
        .bounds()
        .unwrap_or_default()
        .area()
        .max(site.domain.area());
    let copies = if site.tiling.is_some() {
        shown / site.area
    } else {
        1.0
    };
    let mean = (0..SAMPLES).map(weight).sum::<f64>() / SAMPLES as f64;
    Artwork::check_memory(
        mean * copies * count as f64,
        "stop sooner with `count` or `min_size`, or use a simpler motif",
    )
}

/// The image of a point that lies nearest the middle of the page.
fn innermost(p: Point, site: &Site) -> f64 {
    let middle = site.domain.center();
    let Some(tiling) = &site.tiling else {
        return distance(p, middle);
    };
    let images = tiling.images(
        &tiling.operations,
        p,
        site.domain.inset(site.domain.size().max_side()),
    );
    images
        .map(|image| distance(image * p, middle))
        .fold(f64::MAX, f64::min)
}

/// The artwork, and the area that it covers of the region.
pub(super) fn draw(
    placements: &[Placement],
    motifs: &[Motif],
    site: &Site,
    sizes: &Sizes,
    settings: &FillSettings,
    context: SourceContext<'_>,
) -> (Artwork, f64) {
    let share = |i: usize, count: usize| (i % count) as f64 / (count - 1).max(1) as f64;
    let rank = |i: usize| libm::log1p(i as f64 / sizes.offset);
    let ink = |i: usize, placement: &Placement, motif: &Motif| {
        Ink::Tone(match (settings.colouring(), &settings.rotation) {
            (Colouring::Own, _) => return motif.main_ink.clone(),
            (Colouring::Size, _) => rank(i) / rank(placements.len()),
            (Colouring::Motif, _) => share(i, motifs.len()),
            (Colouring::Rotation, NameOrValue::Given(angles)) => share(i, angles.len()),
            (Colouring::Rotation, _) => placement.angle / 360.0,
            (Colouring::Position, _) => {
                innermost(placement.to_page * motif.centroid, site)
                    / site.domain.size().to_vec2().hypot2().sqrt()
            }
            (Colouring::Random, _) => Random::new(!context.seed, i as u64).unit(),
        } as f32)
    };
    let (window, shown) = (
        Stencil::from(&site.window),
        site.window.bounds().unwrap_or_default(),
    );
    let place = |(i, placement): (usize, &Placement)| {
        let motif = &motifs[placement.motif];
        let (ink, joint) = (ink(i, placement, motif), placement.joint.as_deref());
        let group = joint.map_or(&[Affine::IDENTITY][..], |joint| &joint.group);
        let (marks, area) = if joint.is_some_and(|joint| joint.united) {
            united(placement, motif, group, &ink)
        } else {
            let mut marks = marks_of(motif, &ink, placement.area, context.detail);
            marks
                .iter_mut()
                .for_each(|mark| mark.primitive.transform(placement.to_page));
            (marks, placement.area)
        };
        let Some(tiling) = &site.tiling else {
            return (marks, area);
        };
        // The images of a united figure lie within twice the motif's reach of it.
        let reach = 3.0 * motif.body.outer * placement.area.sqrt();
        let (anchor, distinct) = (
            placement.to_page * Point::ZERO,
            tiling.distinct_operations(group),
        );
        let copies = tiling
            .images(&distinct, anchor, shown.inset(2.0 * reach))
            .flat_map(|image| marks.iter().map(move |it| it.moved(image)));
        (
            copies.flat_map(|mark| mark.clipped_to(&window)).collect(),
            area / group.len() as f64,
        )
    };
    let (mut artwork, mut covered) = (Artwork::default(), 0.0);
    artwork.marks.reserve(placements.len());
    for (chunk, placements) in placements.chunks(1 << 12).enumerate() {
        let placed = placements
            .par_iter()
            .enumerate()
            .map(|(i, placement)| place(((chunk << 12) + i, placement)));
        for (marks, area) in placed.collect::<Vec<_>>() {
            artwork.marks.extend(marks);
            covered += area;
        }
    }
    (artwork, covered)
}

/// A motif and the images that it overlaps as one figure, and the area of that.
fn united(placement: &Placement, motif: &Motif, group: &[Affine], ink: &Ink) -> (Vec<Mark>, f64) {
    let poses = || group.iter().map(|&motion| motion * placement.to_page);
    let image = |pose: Affine| {
        let mut shape = motif.silhouette.clone();
        shape.transform(pose);
        shape
    };
    let whole: Shape = union(&poses().map(image).collect::<Vec<_>>());
    let (area, role) = (
        whole.area(),
        if motif.lines.is_some() {
            MarkRole::Area
        } else {
            MarkRole::Whole
        },
    );
    let line = |path: &Path| Mark {
        primitive: Primitive::Stroke(path.clone()),
        ink: ink.clone(),
        role: MarkRole::Edge,
    };
    let lines = poses().flat_map(|pose| {
        motif
            .lines
            .iter()
            .flatten()
            .map(move |path| line(path).moved(pose))
    });
    (
        lines
            .chain([Mark {
                primitive: Primitive::Shape(whole),
                ink: ink.clone(),
                role,
            }])
            .collect(),
        area,
    )
}

/// On a plane that repeats, of the copy whose centroid lies in the middle cell.
pub(super) fn row(placement: &Placement, motifs: &[Motif], site: &Site) -> PlacedMotif {
    let centroid = placement.to_page * motifs[placement.motif].centroid;
    let home = site.tiling.as_ref().and_then(|tiling| {
        tiling
            .images(&tiling.operations[..1], centroid, site.domain)
            .next()
    });
    PlacedMotif {
        motif: placement.motif,
        centroid: home.unwrap_or(Affine::IDENTITY) * centroid,
        angle: placement.angle,
        area: placement.area,
    }
}
