//! Fits a wallpaper to an edge without slicing a motif.
//!
//! The wallpaper is packed as if there were no edge. The copies that fit are kept, so the pattern
//! stays exact away from the edge, and each copy that crosses the edge leaves a vacancy, which
//! `vacancies` fills with further motifs. Those are repeated by the motions of the group that map
//! the area onto itself: a disc under p6m keeps its six mirrors, and a band its frieze group. The
//! further motifs are tested in one place for all their images, so a copy is kept only if all its
//! images under those motions fit too.

use kurbo::{Affine, Point, Rect};
use rayon::prelude::*;

use super::boundary::{Boundary, CLEARANCE, SYMMETRY_TOLERANCE, WrappingEdges};
use super::copies::OFF_SEAM;
use super::even::{self, EdgeRoom};
use super::motif::Motif;
use super::packer::{MotifPlacement, Packer, Packing, upright_pose};
use super::pose::Pose;
use super::region::FillRegion;
use super::retry::least_useful_area;
use super::rosette::complex_moment;
use super::rotation::{MotifOrienter, angle_of};
use super::settings::FillSettings;
use super::vacancies::{self, EdgeVacancy};
use crate::drawing::PlacedMotif;
use crate::error::{Error, Result};
use crate::geometry::{PolygonSet, Polyline, Shape};
use crate::random::Random;
use crate::source::SourceContext;
use crate::symmetry::Tiling;

/// Points that are closer than this many millimetres are taken to differ only by rounding.
const SAME_PLACE: f64 = 1e-6;
/// An area without an edge ends this many radii of the largest figure beyond the frame, where no
/// copy that matters can reach it.
const OPEN_AREA_RADII: f64 = 8.0;
/// No attempt at packing has this random stream.
const EDGE_STREAM: u64 = u64::MAX;

/// Every figure that is drawn.
pub(super) struct KeptCopies {
    /// This lists, for each placement, the motions that take it to its copies.
    pub motions: Vec<Vec<Affine>>,
    /// This is the area that the edges leave of the frame.
    pub area: f64,
}

impl KeptCopies {
    /// Describes each figure whose middle lies in the frame.
    pub fn csv_rows(&self, packing: &Packing, motifs: &[Motif], frame: Rect) -> Vec<PlacedMotif> {
        let mut rows = Vec::new();
        for (placement, motions) in packing.placements.iter().zip(&self.motions) {
            let motif = &motifs[placement.motif];
            let middle = placement.middle(motif);
            for &motion in motions {
                if !(frame + OFF_SEAM).contains(motion * middle) {
                    continue;
                }
                // A mirror image is the motif mirrored from left to right, and then turned.
                let to_page = motion * placement.to_page;
                rows.push(PlacedMotif {
                    motif: placement.motif,
                    centroid: to_page * motif.centroid,
                    angle: angle_of(to_page),
                    area: placement.area,
                    is_mirrored: Some(to_page.determinant() < 0.0),
                });
            }
        }
        rows
    }
}

/// Drops the copies that cross an edge, and adds placements for the motifs that replace them.
pub(super) fn fit_to_edges(
    packing: &mut Packing,
    motifs: &[Motif],
    region: &FillRegion<'_>,
    wallpaper: &Tiling,
    settings: &FillSettings,
    context: SourceContext<'_>,
) -> Result<KeptCopies> {
    let radii = packing.placements.iter();
    let radii = radii.map(|placement| placement.radius(&motifs[placement.motif]));
    let max_radius = radii.fold(0.0, f64::max) + region.gap;
    // A band's mirrors and glides may move a copy along it by up to two cells.
    let reach = OPEN_AREA_RADII * max_radius + 2.0 * wallpaper.brick.width();
    let area = region.edges.area_of_plane(reach)?;
    let shape = area.shape();
    let boundary = Boundary::new(&shape, CLEARANCE / 2.0);
    let symmetry = edge_symmetry(region, wallpaper, &shape, &boundary);
    let visible = region.outline.bounds().unwrap_or(context.frame);

    let sorter = CopySorter {
        motifs,
        wallpaper,
        symmetry: &symmetry,
        boundary: &boundary,
        gap: region.gap,
        visible,
        max_radius,
    };
    let sorted: Vec<SortedCopies<'_>> = (packing.placements.par_iter())
        .map(|placement| sorter.sort(placement))
        .collect();
    let mut motions = Vec::new();
    let mut obstacles = Vec::new();
    let mut vacancies = Vec::new();
    for copies in sorted {
        motions.push(copies.drawn);
        obstacles.extend(copies.obstacles);
        vacancies.extend(copies.vacancies);
    }

    let boundary = boundary.with_clearance(CLEARANCE + SYMMETRY_TOLERANCE);
    let edge_region = region.along_edge(boundary, symmetry.clone());
    let random = Random::new(context.seed, EDGE_STREAM);
    if let Some(area_rule) = packing.area_rule {
        let orienter = MotifOrienter::new(&settings.rotation, settings.mirror, context.frame)?;
        let mut packer = Packer::new(orienter, motifs, &edge_region, area_rule, random);
        packer.continue_from(std::mem::take(&mut packing.placements), obstacles);
        let allowed_area = least_useful_area(settings, motifs, context.detail.max(region.gap));
        vacancies::fill(
            &mut packer,
            vacancies,
            wallpaper,
            allowed_area,
            context.monitor,
        )?;
        packing.placements = packer.placements;
    } else {
        let room = EdgeRoom {
            region: &edge_region,
            obstacles,
            vacancies,
            random,
        };
        let further = even::fill_vacancies(settings, motifs, region, room, context)?;
        packing.placements.extend(further);
    }

    for placement in &packing.placements[motions.len()..] {
        let motif = &motifs[placement.motif];
        motions.push(placement.copies(motif, &symmetry, visible.inset(placement.radius(motif))));
    }
    if motions.iter().all(Vec::is_empty) {
        return Err(Error::input("no motif fits whole within the edge")
            .with_help("lower `min_size`, `gap` or `wallpaper.cell`, or write `edge = \"cut\"`")
            .under("edge"));
    }
    let frame = PolygonSet::of(&Shape::rectangle(context.frame), CLEARANCE);
    Ok(KeptCopies {
        motions,
        area: area.intersection(&frame).area(),
    })
}

/// Returns the motions of the wallpaper that map the area onto itself. The `brick` of the result
/// holds an image of every point that shows.
fn edge_symmetry(
    region: &FillRegion<'_>,
    wallpaper: &Tiling,
    area: &Shape,
    boundary: &Boundary,
) -> Tiling {
    let edges = &region.edges;
    let frame = edges.frame;
    let bounds = match (edges.is_closed(), edges.seams, edges.band) {
        (true, ..) => area.bounds().unwrap_or(frame),
        (false, WrappingEdges::None, _) => frame,
        (false, _, Some(band)) if edges.has_only_rims() => return wallpaper.subgroup_of_band(band),
        (false, WrappingEdges::Ends, _) => return Tiling::wrapping_ends(frame),
        (false, WrappingEdges::All, _) => return Tiling::wrapping(frame),
    };
    let rings: Vec<Polyline> = area
        .rings
        .iter()
        .map(|ring| ring.flatten(CLEARANCE))
        .collect();
    let centroid = (complex_moment(&rings, 1) / complex_moment(&rings, 0).x).to_point();
    wallpaper.subgroup_of_area(centroid, bounds, |motion| {
        boundary.is_unchanged_by(motion, area)
    })
}

/// What becomes of the copies of one placement.
#[derive(Default)]
struct SortedCopies<'a> {
    /// These motions give the copies that fit and show.
    drawn: Vec<Affine>,
    /// These are the motifs that fit, and that a further motif could touch.
    obstacles: Vec<Pose<'a>>,
    /// Of the vacancies that are images of each other, only one is listed.
    vacancies: Vec<EdgeVacancy>,
}

struct CopySorter<'a, 'b> {
    motifs: &'a [Motif],
    wallpaper: &'b Tiling,
    symmetry: &'b Tiling,
    boundary: &'b Boundary,
    gap: f64,
    visible: Rect,
    /// No figure with its gap reaches farther from its middle.
    max_radius: f64,
}

impl<'a> CopySorter<'a, '_> {
    fn sort(&self, placement: &MotifPlacement) -> SortedCopies<'a> {
        let motif = &self.motifs[placement.motif];
        let middle = placement.middle(motif);
        let radius = placement.radius(motif);
        let pose = Pose {
            to_page: placement.to_page,
            ..upright_pose(motif, placement.area, self.gap)
        };
        // A further motif has its anchor in the brick, unless centring takes it a little way out.
        let reach = radius + 3.0 * self.max_radius;
        let within_reach = self.symmetry.brick.inset(reach);
        let showing = self.visible.inset(radius);

        let mut sorted = SortedCopies::default();
        for motion in placement.copies(motif, self.wallpaper, within_reach.union(showing)) {
            let place = motion * middle;
            let depth = self.boundary.depth(place);
            if depth < -radius {
                continue;
            }
            let figure = placement
                .members()
                .iter()
                .map(|&member| pose.moved(motion * member));
            let is_far_inside = depth > pose.padding + radius + 2.0 * SYMMETRY_TOLERANCE;
            if is_far_inside || figure.clone().all(|member| self.all_images_fit(member)) {
                if showing.contains(place) {
                    sorted.drawn.push(motion);
                }
                if within_reach.contains(place) && depth < reach + 2.0 * self.max_radius {
                    sorted.obstacles.extend(figure);
                }
            } else if let Some(sharers) = self.sharers_if_first(place, radius) {
                let vacancy =
                    EdgeVacancy::new(figure, motif, placement.area, sharers, self.boundary);
                sorted.vacancies.extend(vacancy);
            }
        }
        sorted
    }

    fn all_images_fit(&self, pose: Pose<'_>) -> bool {
        let outside = self.boundary.obstacle(self.gap);
        let mut motions = self.symmetry.operations.iter();
        motions.all(|&motion| !outside.collides(&pose.moved(motion)))
    }

    /// If a place comes before all its images, returns how many motions leave it where it is.
    fn sharers_if_first(&self, place: Point, radius: f64) -> Option<usize> {
        // A figure whose middle is outside may still reach in, except across a seam.
        let brick = self.symmetry.brick;
        let [across, down] = self.symmetry.basis;
        let grown = |side: f64, period: f64| (side + 2.0 * radius).min(period);
        let size = (
            grown(brick.width(), across.x),
            grown(brick.height(), down.y),
        );
        let window = Rect::from_center_size(brick.center(), size) + OFF_SEAM;
        if !window.contains(place) {
            return None;
        }
        let mut sharers = 0;
        for motion in self
            .symmetry
            .images(&self.symmetry.operations, place, window)
        {
            let offset = motion * place - place;
            let is_level = offset.y.abs() < SAME_PLACE;
            if is_level && offset.x.abs() < SAME_PLACE {
                sharers += 1;
            } else if (is_level && offset.x < 0.0) || (!is_level && offset.y < 0.0) {
                return None;
            }
        }
        Some(sharers.max(1))
    }
}
