//! A triangle group laid on the page, as a sphere or as Poincaré's disc.
//!
//! A pattern is made flat, in the conformal chart around the middle of the fundamental region. That
//! chart lies at the centre of the frame, and is as large as a copy in the middle of the picture.
//! Each motion of the group then takes a copy to its place on the surface, and the `view` takes that
//! to the page. In the disc the copies never end, so they stop where they are too fine to draw.

mod motion;
mod triangle;
mod view;

use std::f64::consts::{PI, TAU};

use kurbo::{Affine, Point};
pub(crate) use motion::{CurvedMotion, CurvedSurface, ORIGIN, SurfacePoint};
use motion::{cross, dot};
use rayon::prelude::*;
pub(crate) use triangle::{TriangleGroup, TriangleKind};
pub(crate) use view::{Projection, SurfaceView};

use crate::drawing::{Artwork, Mark, MarkGeometry, MarkRole};
use crate::error::{Error, Result};
use crate::geometry::Path;
use crate::random::Random;
use crate::text::grouped;

/// Each side of the region is a polygon of this many, which is true to some microns.
pub(super) const POINTS_PER_SIDE: usize = 96;
const MAX_COPIES: f64 = 200_000.0;
/// The lines of a copy must on the whole be this many times the finest feature apart.
const MIN_LINE_SPACING: f64 = 1.2;
/// A pattern with few lines counts as having this many across the region.
const LEAST_LINES_ACROSS: f64 = 2.0;
/// An area whose edge is not drawn does not blot, so that edge counts for only this share of a line.
const AREA_EDGE_SHARE: f64 = 0.12;
/// However dense a pattern is, its copies go on until they have shrunk to this share.
const ALWAYS_DRAWN_SCALE: f64 = 0.3;

#[derive(Debug, Clone)]
pub(crate) struct CurvedTiling {
    pub group: TriangleGroup,
    pub surface: CurvedSurface,
    pub view: SurfaceView,
    /// This takes the region, whose middle is the origin, to where the view shows it.
    pub into_view: CurvedMotion,
    /// This takes it to where the triangle's first corner is the origin.
    onto_triangle: CurvedMotion,
    corners: Vec<SurfacePoint>,
    /// No point of the region is farther than this from its middle.
    pub reach: f64,
    /// The finest feature that is drawn, in millimetres.
    pub finest: f64,
}

impl CurvedTiling {
    /// `tilt` turns the surface before it is viewed.
    pub fn new(group: TriangleGroup, view: SurfaceView, tilt: CurvedMotion, finest: f64) -> Self {
        let surface = group.surface();
        let region = group.region();
        let middle = surface.mean(region.iter().copied()).unwrap_or(ORIGIN);
        let onto_triangle = surface.translation(middle);
        let corners: Vec<_> = region
            .iter()
            .map(|&it| onto_triangle.inverse() * it)
            .collect();
        let distances = corners.iter().map(|&it| surface.distance(it, ORIGIN));
        Self {
            group,
            surface,
            view,
            into_view: tilt * onto_triangle,
            onto_triangle,
            reach: distances.fold(0.0, f64::max),
            corners,
            finest,
        }
    }

    /// Returns the millimetres in one unit of a chart. A unit of distance has half as many.
    pub fn chart_unit(&self) -> f64 {
        self.view.chart_unit
    }

    /// Returns the transform from the region's chart to where it lies on the page.
    pub fn chart_to_page(&self) -> Affine {
        Affine::scale(self.chart_unit()).then_translate(self.view.centre.to_vec2())
    }

    /// Returns the point of the surface that lies at a place of the region's chart on the page.
    pub fn point_at(&self, place: Point) -> SurfacePoint {
        let in_chart = (place - self.view.centre) / self.chart_unit();
        self.surface.point_in_chart(in_chart.to_point())
    }

    pub fn place_of(&self, point: SurfacePoint) -> Point {
        self.chart_to_page() * self.surface.to_chart(point)
    }

    /// Returns the region's true area, in the square millimetres of the picture's middle.
    pub fn region_area(&self) -> f64 {
        self.group.region_area() * self.chart_unit() * self.chart_unit() / 4.0
    }

    /// Returns the corners of the triangle whose mirrors make the group.
    pub fn triangle(&self) -> [SurfacePoint; 3] {
        self.group
            .corners()
            .map(|it| self.onto_triangle.inverse() * it)
    }

    fn sides(&self) -> impl Iterator<Item = (SurfacePoint, SurfacePoint)> {
        let next_corners = self.corners.iter().cycle().skip(1);
        self.corners.iter().copied().zip(next_corners.copied())
    }

    /// Returns the region's edge in its chart on the page.
    pub(super) fn region_outline(&self) -> Vec<Point> {
        let mut outline = Vec::new();
        for (from, to) in self.sides() {
            // Even steps in the chart of one end keep a long side from being coarse in its middle.
            let to_side = self.surface.translation(from);
            let end = self.surface.to_chart(to_side.inverse() * to);
            for step in 0..POINTS_PER_SIDE {
                let point = Point::ZERO.lerp(end, step as f64 / POINTS_PER_SIDE as f64);
                outline.push(self.chart_to_page() * to_side.in_chart(point));
            }
        }
        outline
    }

    /// Draws a point that is uniform over the region's true area.
    pub fn random_point(&self, random: &mut Random) -> SurfacePoint {
        let widest = self.surface.curvature() * self.surface.separation_at(self.reach);
        loop {
            let angle = TAU * random.unit();
            let point = self
                .surface
                .point_towards(angle, 1.0 - widest * random.unit());
            let mut normals = self.sides().map(|(from, to)| cross(from, to));
            if normals.all(|normal| dot(normal, point) * normal[2] >= 0.0) {
                return point;
            }
        }
    }

    /// Lists the motions that move the region's middle by at most `distance`, the least first.
    pub fn motions_within(&self, distance: f64) -> Result<Vec<CurvedMotion>> {
        let surface = self.surface;
        let limit = surface.separation_at(distance);
        let copies = TAU * limit / self.group.region_area();
        if copies > MAX_COPIES {
            let message = format!(
                "the disc would hold about {} copies, past the limit of {}",
                grouped(copies as usize),
                grouped(MAX_COPIES as usize)
            );
            return Err(Error::input(message).with_help("raise `detail`, or make the disc smaller"));
        }
        let triangle_middle = surface.mean(self.triangle()).unwrap_or(ORIGIN);
        let margin = 2.0 * surface.distance(triangle_middle, ORIGIN);
        let mut motions = self.group.motions_within(distance + margin);
        for motion in &mut motions {
            *motion = self.onto_triangle.inverse() * *motion * self.onto_triangle;
        }
        let shift = |motion: &CurvedMotion| surface.separation(motion.image_of_origin(), ORIGIN);
        motions.retain(|motion| shift(motion) <= limit + 1e-9);
        motions[1..].sort_by(|a, b| shift(a).total_cmp(&shift(b)));
        Ok(motions)
    }

    /// Returns how far from the picture's middle a copy has shrunk to this share of its size.
    pub fn distance_at_scale(&self, scale: f64) -> f64 {
        match self.surface {
            CurvedSurface::Sphere => PI,
            CurvedSurface::Hyperbolic => libm::acosh((2.0 / scale - 1.0).max(1.0)),
        }
    }

    /// Tells whether the triangle's first corner lies in the middle of the picture.
    pub fn is_upright(&self) -> bool {
        self.into_view.nearly_equals(self.onto_triangle)
    }

    /// Returns the distance between the middles of the picture and of the region.
    pub fn view_offset(&self) -> f64 {
        self.surface
            .distance(self.into_view.image_of_origin(), ORIGIN)
    }

    /// Draws every copy of some marks that lie within the region's chart on the page.
    pub(super) fn repeat(&self, mut tile: Vec<Mark>) -> Result<Artwork> {
        let area = self.region_area();
        let ink_length: f64 = tile.iter().map(|mark| self.ink_length(mark)).sum();
        let spacing = (area / ink_length).min(area.sqrt() / LEAST_LINES_ACROSS);
        let least_scale = (MIN_LINE_SPACING * self.finest / spacing).min(ALWAYS_DRAWN_SCALE);
        let farthest = self.distance_at_scale(least_scale).max(self.view_offset()) + 1e-6;

        let mut motions = self.motions_within(farthest + self.view_offset())?;
        for motion in &mut motions {
            *motion = self.into_view * *motion;
        }
        motions.retain(|it| self.surface.distance(it.image_of_origin(), ORIGIN) <= farthest);
        let tile_bytes: f64 = tile.iter().map(Mark::estimated_bytes).sum();
        let help = "raise `detail`, or make the pattern simpler";
        Artwork::check_memory(tile_bytes * motions.len() as f64, help)?;

        for mark in &mut tile {
            mark.geometry
                .transform(Affine::translate(-self.view.centre.to_vec2()));
        }
        let marks = motions
            .par_iter()
            .flat_map_iter(|&motion| self.view.draw(&tile, self.reach, motion))
            .collect();
        Ok(Artwork { marks })
    }

    fn ink_length(&self, mark: &Mark) -> f64 {
        match &mark.geometry {
            MarkGeometry::Stroke(path) => path.length(),
            MarkGeometry::Shape(shape) => {
                let share = if mark.role == MarkRole::Area {
                    AREA_EDGE_SHARE
                } else {
                    1.0
                };
                share * shape.rings.iter().map(Path::length).sum::<f64>()
            }
            MarkGeometry::Dots(dots) => dots.len() as f64 * self.finest,
            MarkGeometry::Painting(_) => 0.0,
        }
    }
}
