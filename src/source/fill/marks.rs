//! Turns placements into marks: their inks, their decoration, and their images cut to the region.

use kurbo::{Affine, Point, Rect};
use rayon::prelude::*;

use super::copies::OFF_SEAM;
use super::curved::CopyPainter;
use super::motif::Motif;
use super::packer::{MotifPlacement, Packing};
use super::painted::paint_union;
use super::region::FillRegion;
use super::schedule::ScheduledMotif;
use super::settings::{FillSettings, MotifColouring};
use super::unit_marks::{silhouette_mark, stroke, unit_marks};
use super::whole::KeptCopies;
use crate::drawing::{Artwork, Mark, MarkColouring, MarkGeometry, MarkRole, PlacedMotif};
use crate::error::Result;
use crate::geometry::{Shape, Stencil, distance, union};
use crate::layout::SurfaceKind;
use crate::random::Random;
use crate::source::SourceContext;

/// Placements are drawn this many at a time, so that few marks are held twice.
const PLACEMENTS_PER_CHUNK: usize = 4096;

/// Does as `check_memory`, for motifs that have been placed.
pub(super) fn check_memory_of(
    placements: &[MotifPlacement],
    motifs: &[Motif],
    region: &FillRegion,
    detail: f64,
) -> Result<()> {
    let nth = |index: usize| {
        let MotifPlacement { motif, area, .. } = placements[index];
        ScheduledMotif { motif, area }
    };
    check_memory(placements.len(), nth, motifs, region, detail)
}

/// Refuses, before any motif is placed, a fill whose marks would not fit in memory.
pub(super) fn check_memory(
    count: usize,
    nth: impl Fn(usize) -> ScheduledMotif,
    motifs: &[Motif],
    region: &FillRegion,
    detail: f64,
) -> Result<()> {
    // The memory is estimated from this many motifs, spread evenly through the fill.
    const SAMPLES: usize = 64;
    let mut sampled_bytes = 0.0;
    for sample in 0..SAMPLES {
        // The added step keeps the samples from all falling on one of the motifs that take turns.
        let index = (2 * sample + 1) * count / (2 * SAMPLES) + sample % motifs.len();
        let ScheduledMotif { motif, area } = nth(index.min(count - 1));
        let marks = unit_marks(&motifs[motif], &MarkColouring::Tone(0.0), area, detail);
        sampled_bytes += marks.iter().map(Mark::estimated_bytes).sum::<f64>();
    }
    let mean_bytes = sampled_bytes / SAMPLES as f64;

    let copies = if region.tiling.is_some() {
        let visible_area = region.outline.bounds().unwrap_or_default().area();
        visible_area.max(region.domain.area()) / region.area
    } else {
        1.0
    };
    Artwork::check_memory(
        mean_bytes * copies * count as f64,
        "stop sooner with `count` or `min_size`, or use a simpler motif",
    )
}

/// Returns the artwork, and the area of the region that it covers.
pub(super) fn draw(
    packing: &Packing,
    kept: Option<&KeptCopies>,
    motifs: &[Motif],
    region: &FillRegion,
    settings: &FillSettings,
    context: SourceContext<'_>,
) -> Result<(Artwork, f64)> {
    let mut curved = None;
    if let Some(around) = &region.curved {
        let placements = &packing.placements;
        curved = Some(CopyPainter::new(
            around, placements, motifs, region, settings, context,
        )?);
    }
    let painter = FillPainter {
        packing,
        kept,
        curved,
        is_ring: context.surface.kind == SurfaceKind::Ring && region.edges.band.is_some(),
        motifs,
        region,
        settings,
        seed: context.seed,
        detail: context.detail,
        stencil: Stencil::from(&region.outline),
        visible: region.outline.bounds().unwrap_or_default(),
    };
    let count = packing.placements.len();
    let mut artwork = Artwork::default();
    artwork.marks.reserve(count);
    let mut covered_area = 0.0;
    for start in (0..count).step_by(PLACEMENTS_PER_CHUNK) {
        let chunk = start..count.min(start + PLACEMENTS_PER_CHUNK);
        let drawn: Vec<DrawnMotif> = chunk
            .into_par_iter()
            .map(|index| painter.draw(index))
            .collect();
        for motif in drawn {
            artwork.marks.extend(motif.marks);
            covered_area += motif.area;
        }
    }
    Ok((artwork, covered_area))
}

/// The marks of one placement, and the area that they cover.
struct DrawnMotif {
    marks: Vec<Mark>,
    area: f64,
}

struct FillPainter<'a> {
    packing: &'a Packing,
    kept: Option<&'a KeptCopies>,
    curved: Option<CopyPainter<'a>>,
    /// On a ring the ends meet on the page, so a motif across them is drawn once, in one piece.
    is_ring: bool,
    motifs: &'a [Motif],
    region: &'a FillRegion<'a>,
    settings: &'a FillSettings,
    seed: u64,
    detail: f64,
    stencil: Stencil,
    visible: Rect,
}

impl FillPainter<'_> {
    /// Draws one placement with all its visible images.
    fn draw(&self, index: usize) -> DrawnMotif {
        let placement = &self.packing.placements[index];
        let motif = &self.motifs[placement.motif];
        let ink = self.ink(index, placement, motif);
        if let Some(curved) = &self.curved {
            let (marks, area) = curved.draw(placement, motif, &ink);
            return DrawnMotif { marks, area };
        }
        let stabiliser = placement.stabiliser.as_deref();
        let figure = match stabiliser {
            Some(stabiliser) if stabiliser.is_union => {
                draw_union(placement, motif, &stabiliser.motions, &ink)
            }
            _ => {
                let mut marks = unit_marks(motif, &ink, placement.area, self.detail);
                for mark in &mut marks {
                    mark.geometry.transform(placement.to_page);
                }
                DrawnMotif {
                    marks,
                    area: placement.area,
                }
            }
        };
        let Some(tiling) = &self.region.tiling else {
            return figure;
        };

        if let Some(kept) = self.kept {
            return self.draw_copies(&figure, placement, &kept.motions[index]);
        }
        let fixing = placement.symmetries();
        if self.is_ring {
            let copies = placement.copies(motif, tiling, self.visible);
            return DrawnMotif {
                area: figure.area / fixing.len() as f64,
                ..self.draw_copies(&figure, placement, &copies)
            };
        }
        // The anchors in a union lie within two radii of this one, and each reaches one further.
        let reach = 3.0 * motif.collider.outer_radius * placement.area.sqrt();
        let anchor = placement.to_page * Point::ZERO;
        let operations = tiling.distinct_operations(fixing);
        let mut marks = Vec::new();
        for image in tiling.images(&operations, anchor, self.visible.inset(2.0 * reach)) {
            for mark in &figure.marks {
                marks.extend(mark.moved(image).clipped_to(&self.stencil));
            }
        }
        // A figure on a mirror or a centre is shared among the fundamental regions that meet there.
        DrawnMotif {
            marks,
            area: figure.area / fixing.len() as f64,
        }
    }

    /// Draws the given copies of a figure, and measures the area of them that shows.
    fn draw_copies(
        &self,
        figure: &DrawnMotif,
        placement: &MotifPlacement,
        motions: &[Affine],
    ) -> DrawnMotif {
        let motif = &self.motifs[placement.motif];
        let middle = placement.middle(motif);
        let is_cut = !self.is_ring && !self.region.edges.is_closed();
        let mut marks = Vec::new();
        let mut area = 0.0;
        for &motion in motions {
            let moved = figure.marks.iter().map(|mark| mark.moved(motion));
            if is_cut {
                marks.extend(moved.flat_map(|mark| mark.clipped_to(&self.stencil)));
                area += figure.area * self.visible_share(placement, motion);
            } else if (self.visible + OFF_SEAM).contains(motion * middle) {
                marks.extend(moved);
                area += figure.area;
            }
        }
        DrawnMotif { marks, area }
    }

    /// Returns the share of a figure's copy that lies within the outline.
    fn visible_share(&self, placement: &MotifPlacement, motion: Affine) -> f64 {
        let members = placement.members();
        let mut area = 0.0;
        for &member in members {
            let mut shape = self.motifs[placement.motif].silhouette.clone();
            shape.transform(motion * member * placement.to_page);
            area += self.stencil.clip(shape).map_or(0.0, |part| part.area());
        }
        area / (placement.area * members.len() as f64)
    }

    /// Returns a tone in proportion to the logarithm of how far the area has shrunk.
    fn size_tone(&self, index: usize) -> f64 {
        let Packing {
            area_rule,
            count,
            placements,
            ..
        } = self.packing;
        let area = placements[index].area;
        let Some(area_rule) = area_rule else {
            let shrinkage = |area: f64| libm::log(placements[0].area / area);
            let whole_range = shrinkage(placements[count - 1].area).max(f64::EPSILON);
            return (shrinkage(area) / whole_range).clamp(0.0, 1.0);
        };
        let shrinkage = |index: usize| libm::log1p(index as f64 / area_rule.offset);
        let rank = if index < *count {
            index
        } else {
            area_rule.count_down_to(area).clamp(1, *count) - 1
        };
        shrinkage(rank) / shrinkage(*count)
    }

    fn ink(&self, index: usize, placement: &MotifPlacement, motif: &Motif) -> MarkColouring {
        let place_in_cycle =
            |place: usize, length: usize| (place % length) as f64 / (length - 1).max(1) as f64;
        let tone = match self.settings.colouring() {
            MotifColouring::Own => return motif.main_ink.clone(),
            MotifColouring::Picture => return self.packing.picture_inks[index].clone(),
            MotifColouring::Size => self.size_tone(index),
            MotifColouring::Motif => place_in_cycle(placement.motif, self.motifs.len()),
            MotifColouring::Rotation => match self.settings.rotation.angles_in_turn() {
                Some(angles)
                    if self.packing.area_rule.is_some() && self.settings.picture.is_none() =>
                {
                    place_in_cycle(index, angles.len())
                }
                Some(angles) => {
                    let is_own = |angle: &f64| angle.rem_euclid(360.0) == placement.angle;
                    place_in_cycle(angles.iter().position(is_own).unwrap_or(0), angles.len())
                }
                None => placement.angle / 360.0,
            },
            MotifColouring::Position => {
                let diagonal = self.region.domain.size().to_vec2().hypot2().sqrt();
                distance_from_middle(placement.to_page * motif.centroid, self.region) / diagonal
            }
            // The inverted seed keeps these streams apart from those of the packer.
            MotifColouring::Random => Random::new(!self.seed, index as u64).unit(),
        };
        MarkColouring::Tone(tone as f32)
    }
}

/// Returns the distance from the middle of the domain to the nearest image of a point.
fn distance_from_middle(point: Point, region: &FillRegion) -> f64 {
    let middle = region.domain.center();
    let Some(tiling) = &region.tiling else {
        return distance(point, middle);
    };
    let window = region.domain.inset(region.domain.size().max_side());
    tiling
        .images(&tiling.operations, point, window)
        .map(|image| distance(image * point, middle))
        .fold(f64::MAX, f64::min)
}

/// Draws a motif and its images under `motions` as one figure.
fn draw_union(
    placement: &MotifPlacement,
    motif: &Motif,
    motions: &[Affine],
    ink: &MarkColouring,
) -> DrawnMotif {
    let mut shapes = Vec::new();
    let mut marks = Vec::new();
    for &motion in motions {
        let to_page = motion * placement.to_page;
        let mut shape = motif.silhouette.clone();
        shape.transform(to_page);
        shapes.push(shape);
        for line in motif.centre_lines.iter().flatten() {
            marks.push(stroke(line, ink, MarkRole::Edge).moved(to_page));
        }
    }
    let figure: Shape = union(&shapes);
    let area = figure.area();
    if let Some(painting) = &motif.painting {
        let places: Vec<Affine> = motions.iter().map(|&it| it * placement.to_page).collect();
        marks = paint_union(painting, motif.centroid, &places);
    } else if motif.is_line_art {
        // The lines of a drawing and of its images would cross in a blot.
        marks = vec![Mark::new(MarkGeometry::Shape(figure), ink.clone())];
    } else if let Some(hatched) = &motif.hatched {
        if motif.centre_lines.is_none() {
            let outline = figure.rings.iter();
            marks.extend(outline.map(|ring| stroke(ring, ink, MarkRole::Edge)));
        }
        let mut inked = vec![hatched.inked.clone(); motions.len()];
        for (shape, &motion) in inked.iter_mut().zip(motions) {
            shape.transform(motion * placement.to_page);
        }
        let hatched_area = Mark {
            geometry: MarkGeometry::Shape(union(&inked)),
            ink: ink.clone(),
            role: MarkRole::Area,
        };
        marks.insert(0, hatched_area);
    } else {
        marks.push(silhouette_mark(figure, motif, ink));
    }
    DrawnMotif { marks, area }
}

/// Describes a placement. On a plane that repeats, the row is for the translated copy whose
/// centroid lies in the domain.
pub(super) fn csv_row(
    placement: &MotifPlacement,
    motifs: &[Motif],
    region: &FillRegion,
    settings: &FillSettings,
) -> PlacedMotif {
    let mut centroid = placement.to_page * motifs[placement.motif].centroid;
    if let Some(tiling) = region.curved.as_ref().map(|around| around.tiling) {
        centroid = tiling
            .view
            .to_page(tiling.into_view * tiling.point_at(centroid));
    }
    let into_domain = region.tiling.as_ref().and_then(|tiling| {
        let identity_only = &tiling.operations[..1];
        tiling.images(identity_only, centroid, region.domain).next()
    });
    PlacedMotif {
        motif: placement.motif,
        centroid: into_domain.unwrap_or(Affine::IDENTITY) * centroid,
        angle: placement.angle,
        area: placement.area,
        is_mirrored: settings
            .mirror
            .then(|| placement.to_page.determinant() < 0.0),
    }
}
