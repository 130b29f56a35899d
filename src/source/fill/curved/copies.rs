//! Draws the copies of a fill's motifs on a sphere or in a disc.

use kurbo::{Affine, Point};

use super::own_images::{SettledPose, settle};
use super::pose::CurvedPose;
use super::surroundings::CurvedSurroundings;
use crate::drawing::{Artwork, Length, Mark, MarkColouring, MarkGeometry};
use crate::error::{Error, Result};
use crate::geometry::{ClipArea, PolygonSet, Shape, Stencil, bend_path, union};
use crate::monitor::Monitor;
use crate::source::SourceContext;
use crate::source::fill::motif::Motif;
use crate::source::fill::packer::MotifPlacement;
use crate::source::fill::region::FillRegion;
use crate::source::fill::settings::{FillEdge, FillSettings};
use crate::source::fill::unit_marks::unit_marks;
use crate::style::ShapeMode;
use crate::symmetry::{CurvedMotion, CurvedSurface, ORIGIN};

/// Edges are flattened and moved to within this many millimetres.
const TOLERANCE: f64 = 0.004;
/// A copy that ends on the rim of a ball may pass a frame there by this many millimetres.
const RIM_TOLERANCE: f64 = 0.05;
/// A pen's outline would close up a motif that is thinner than this many times `detail`.
const MIN_OUTLINED_THICKNESS: f64 = 2.0;
/// A laser cuts no hole under this many millimetres across.
const LEAST_HOLE: f64 = 1.0;
/// No symmetry of a figure leaves this point of its chart in place.
const GENERAL_POINT: Point = Point::new(0.012_345, 0.004_321);

pub(in crate::source::fill) struct CopyPainter<'a> {
    around: &'a CurvedSurroundings<'a>,
    /// These take the region to each of its places in the view, the nearest first.
    motions: Vec<CurvedMotion>,
    detail: f64,
    /// Copies that are thinner than this many millimetres are left out.
    least_thickness: f64,
    /// A laser leaves this much between holes. Where the gap has shrunk to less, the holes give way.
    web: f64,
    /// A copy that passes this is cut, or left out if motifs are to be whole.
    window: Stencil,
    is_whole: bool,
}

/// A motif, or the union of some of its images, in the chart around its middle.
struct CurvedFigure {
    frame: CurvedMotion,
    reach: f64,
    united: Option<Shape>,
}

impl<'a> CopyPainter<'a> {
    pub fn new(
        around: &'a CurvedSurroundings<'a>,
        placements: &[MotifPlacement],
        motifs: &[Motif],
        region: &FillRegion<'_>,
        settings: &FillSettings,
        context: SourceContext<'_>,
    ) -> Result<Self> {
        let tiling = around.tiling;
        let is_cut = settings.edge_web > 0.0;
        let web = if is_cut {
            settings.gap.given().map_or(0.0, |gap| gap.0)
        } else {
            0.0
        };
        let least_thickness = match context.style.shapes() {
            ShapeMode::Cut if is_cut => web + LEAST_HOLE,
            ShapeMode::Cut | ShapeMode::Solid | ShapeMode::Painted => tiling.finest,
            ShapeMode::Outline | ShapeMode::Hatch => MIN_OUTLINED_THICKNESS * tiling.finest,
        };
        let mut window = region.edges.area_within(&region.outline)?;
        let is_whole = settings.edge != FillEdge::Cut;
        if is_cut && is_whole {
            let piece = PolygonSet::of(&tiling.view.outline(), TOLERANCE);
            window = window.intersection(&piece.inset(settings.edge_web, TOLERANCE));
        } else if is_whole {
            window = window.inset(-RIM_TOLERANCE, TOLERANCE);
        }
        let mut painter = Self {
            around,
            motions: Vec::new(),
            detail: context.detail,
            least_thickness,
            web,
            window: Stencil::from(&window.shape()),
            is_whole,
        };

        painter.report_thin_motifs(placements, motifs, context.monitor)?;
        let mut farthest: f64 = 0.0;
        let mut bytes = 0.0;
        for placement in placements {
            let motif = &motifs[placement.motif];
            let distance = painter.farthest_copy(placement, motif);
            farthest = farthest.max(distance);
            let disc_area = std::f64::consts::TAU * tiling.surface.separation_at(distance);
            let marks = unit_marks(motif, &MarkColouring::Tone(0.0), 0.0, context.detail);
            let each: f64 = marks.iter().map(Mark::estimated_bytes).sum();
            bytes += each * disc_area / tiling.group.region_area();
        }
        Artwork::check_memory(
            bytes,
            "raise `detail`, or stop sooner with `count` or `min_size`",
        )?;
        painter.motions = tiling.motions_within(farthest + tiling.view_offset() + tiling.reach)?;
        for motion in &mut painter.motions {
            *motion = tiling.into_view * *motion;
        }
        Ok(painter)
    }

    /// Returns how far from the middle of the picture a motif's copies are thick enough to draw.
    fn farthest_copy(&self, placement: &MotifPlacement, motif: &Motif) -> f64 {
        let size = self.visible_size(placement, motif);
        self.around
            .tiling
            .distance_at_scale(self.least_thickness / size)
    }

    fn visible_size(&self, placement: &MotifPlacement, motif: &Motif) -> f64 {
        let thickness = 2.0 * motif.collider.inner_radius() * placement.area.sqrt();
        if self.web > 0.0 {
            return thickness + self.web;
        }
        // A motif of fine lines shows for as long as it has some size.
        thickness.max(motif.diameter() * placement.area.sqrt() / 6.0)
    }

    /// Says so if most motifs are too thin to be drawn even in the middle.
    fn report_thin_motifs(
        &self,
        placements: &[MotifPlacement],
        motifs: &[Motif],
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        let is_thin =
            |it: &&MotifPlacement| self.visible_size(it, &motifs[it.motif]) < self.least_thickness;
        let thin = placements.iter().filter(is_thin).count();
        let message = format!(
            "{thin} of the {} motifs are under {} thick, and too thin to draw",
            placements.len(),
            Length(self.least_thickness - self.web)
        );
        if thin == placements.len() {
            return Err(Error::input(message).with_help(
                "enlarge the frame, or write `arrangement = \"even\"` with a larger `across`",
            ));
        }
        if 2 * thin > placements.len() && self.web > 0.0 {
            monitor.warn(message);
        }
        Ok(())
    }

    /// Draws every copy of one placement. Returns them, and the area that they cover in one region.
    pub fn draw(
        &self,
        placement: &MotifPlacement,
        motif: &Motif,
        ink: &MarkColouring,
    ) -> (Vec<Mark>, f64) {
        let tiling = self.around.tiling;
        let surface = tiling.surface;
        let pose =
            CurvedPose::upright(motif, placement.area, tiling).placed_as(placement.to_page, tiling);
        let settled = settle(pose, self.around).unwrap_or(SettledPose {
            pose,
            symmetries: vec![surface.identity()],
            is_union: false,
        });
        let figure = self.figure(&settled);
        let to_chart = Affine::scale(pose.scale * tiling.chart_unit())
            * Affine::translate(-motif.centroid.to_vec2());
        let limit = surface.separation_at(self.farthest_copy(placement, motif)) + 1e-9;
        let general_point = figure.frame * surface.point_in_chart(GENERAL_POINT);

        let mut marks = Vec::new();
        for &motion in &self.motions {
            let middle = motion * figure.frame.image_of_origin();
            if surface.separation(middle, ORIGIN) > limit {
                continue;
            }
            // Of the motions that give one copy, the one that takes a point farthest left draws it.
            let leftness = |symmetry| {
                let [x, y, w] = motion * (symmetry * general_point);
                x + 0.291 * y
                    + if surface == CurvedSurface::Sphere {
                        0.577 * w
                    } else {
                        0.0
                    }
            };
            let own = leftness(settled.symmetries[0]);
            if settled.symmetries[1..]
                .iter()
                .any(|&other| leftness(other) < own)
            {
                continue;
            }
            let local = if let Some(shape) = &figure.united {
                vec![Mark::new(MarkGeometry::Shape(shape.clone()), ink.clone())]
            } else {
                let scale = tiling.view.scale_at(middle);
                let mut local = unit_marks(motif, ink, placement.area * scale * scale, self.detail);
                for mark in &mut local {
                    mark.geometry.transform(to_chart);
                }
                local
            };
            let copy = tiling
                .view
                .draw(&local, figure.reach, motion * figure.frame);
            let outermost = surface.distance(middle, ORIGIN) + figure.reach + self.around.gap;
            let missing_web = self.web * (1.0 - tiling.view.least_scale_within(outermost));
            marks.extend(self.fitted(copy, missing_web));
        }
        let area = figure.united.as_ref().map_or(placement.area, Shape::area);
        (marks, area / settled.symmetries.len() as f64)
    }

    fn figure(&self, settled: &SettledPose<'_>) -> CurvedFigure {
        let pose = settled.pose;
        let tiling = self.around.tiling;
        let surface = tiling.surface;
        let centroids = settled.symmetries.iter().map(|&it| it * pose.centroid());
        let Some(middle) = surface.mean(centroids).filter(|_| settled.is_union) else {
            return CurvedFigure {
                frame: pose.frame,
                reach: pose.reach,
                united: None,
            };
        };
        let frame = surface.translation(middle);
        let mut members = Vec::new();
        for &symmetry in &settled.symmetries {
            let to_figure = frame.inverse() * symmetry * pose.frame;
            let map = |point: Point| {
                let in_chart = ((point - pose.motif.centroid) * pose.scale).to_point();
                Affine::scale(tiling.chart_unit()) * to_figure.in_chart(in_chart)
            };
            let mut member = pose.motif.silhouette.clone();
            for ring in &mut member.rings {
                *ring = bend_path(ring, &map).0;
            }
            members.push(member);
        }
        CurvedFigure {
            frame,
            reach: pose.reach + surface.distance(middle, pose.centroid()),
            united: Some(union(&members)),
        }
    }

    /// Makes up half of the web that is missing around a copy, and keeps the copy within the window.
    fn fitted(&self, mut copy: Vec<Mark>, missing_web: f64) -> Vec<Mark> {
        if missing_web > 0.0 {
            copy.retain_mut(|mark| {
                let MarkGeometry::Shape(shape) = &mut mark.geometry else {
                    return true;
                };
                let hole = PolygonSet::of(shape, TOLERANCE)
                    .inset(missing_web / 2.0 + 3.0 * TOLERANCE, TOLERANCE);
                *shape = hole
                    .without_pieces_under(LEAST_HOLE * LEAST_HOLE / 2.0)
                    .shape();
                !shape.rings.is_empty()
            });
        }
        if !self.is_whole {
            return copy
                .into_iter()
                .flat_map(|it| it.clipped_to(&self.window))
                .collect();
        }
        if copy.iter().all(|mark| self.holds(mark)) {
            copy
        } else {
            Vec::new()
        }
    }

    fn holds(&self, mark: &Mark) -> bool {
        let Some(bounds) = mark.geometry.bounds() else {
            return true;
        };
        if let Some(is_inside) = self.window.contains_box(bounds) {
            return is_inside;
        }
        let paths = match &mark.geometry {
            MarkGeometry::Shape(shape) => &shape.rings[..],
            MarkGeometry::Stroke(path) => std::slice::from_ref(path),
            MarkGeometry::Dots(dots) => return dots.iter().all(|&it| self.window.contains(it)),
            MarkGeometry::Painting(painting) => {
                return painting.window.is_some()
                    || painting.hull().all(|it| self.window.contains(it));
            }
        };
        let mut points = paths
            .iter()
            .flat_map(|path| path.flatten(RIM_TOLERANCE / 4.0).0);
        points.all(|point| self.window.contains(point))
    }
}
