//! How a curved surface lies on the page: as a disc, as a ball seen from outside, or as gores.
//!
//! The page shows one or more *panels*. A ball has one, the hemisphere that faces the viewer, and each
//! gore is a panel between two meridians. A figure is cut to a panel in its own chart, where it is
//! small and whole, and only then bent onto the page.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

use kurbo::{Affine, Point, Rect, Vec2};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::motion::{CurvedMotion, CurvedSurface, SurfacePoint, cross, dot};
use crate::drawing::Mark;
use crate::geometry::{FillRule, Path, Shape, Stencil, bend_path};

/// A panel's edge is cut to within this many millimetres.
const EDGE_TOLERANCE: f64 = 0.002;
/// The circle around a figure is a polygon whose sides span this many radians.
const CAP_STEP: f64 = 0.15;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Projection {
    #[default]
    Orthographic,
    Stereographic,
    Gores,
}

#[derive(Debug, Clone)]
pub(crate) struct SurfaceView {
    surface: CurvedSurface,
    /// Poincaré's disc is the hyperbolic plane's stereographic projection.
    projection: Projection,
    pub(super) centre: Point,
    /// A chart has this many millimetres to its unit, and is then true to scale in its middle.
    pub(super) chart_unit: f64,
    panels: Vec<ViewPanel>,
}

#[derive(Debug, Clone)]
struct ViewPanel {
    /// The panel lies in the hemispheres that have these poles.
    poles: Vec<SurfacePoint>,
    /// On a gore, these lead to the right and outward from the middle of its equator.
    right: SurfacePoint,
    outward: SurfacePoint,
    centre: Point,
}

impl SurfaceView {
    /// Makes a disc or a ball as large as fits in `room`.
    pub fn round(surface: CurvedSurface, projection: Projection, room: Rect) -> Self {
        let radius = room.size().min_side() / 2.0;
        let is_sphere = surface == CurvedSurface::Sphere;
        let is_orthographic = projection == Projection::Orthographic;
        Self {
            surface,
            projection,
            centre: room.center(),
            chart_unit: if is_orthographic {
                2.0 * radius
            } else {
                radius
            },
            panels: vec![ViewPanel {
                poles: Vec::from_iter(is_sphere.then_some([0.0, 0.0, 1.0])),
                right: [1.0, 0.0, 0.0],
                outward: [0.0, 0.0, 1.0],
                centre: room.center(),
            }],
        }
    }

    /// Lays the gores of the largest ball that fits in `room` side by side, touching at the equator.
    pub fn gores(count: usize, room: Rect) -> Self {
        let radius = (room.width() / TAU).min(room.height() / PI);
        let angle = TAU / count as f64;
        let (half_sine, half_cosine) = libm::sincos(angle / 2.0);
        let mut panels = Vec::new();
        for index in 0..count {
            let longitude = (index as f64 - (count - 1) as f64 / 2.0) * angle;
            let (sine, cosine) = libm::sincos(FRAC_PI_2 - longitude);
            let outward = [cosine, sine, 0.0];
            let right = [sine, -cosine, 0.0];
            let pole =
                |side: f64| from_fn(|i| outward[i] * half_sine + side * right[i] * half_cosine);
            panels.push(ViewPanel {
                poles: vec![pole(-1.0), pole(1.0)],
                right,
                outward,
                centre: room.center() + Vec2::new(radius * longitude, 0.0),
            });
        }
        Self {
            surface: CurvedSurface::Sphere,
            projection: Projection::Gores,
            centre: room.center(),
            chart_unit: 2.0 * radius,
            panels,
        }
    }

    pub fn is_gores(&self) -> bool {
        self.projection == Projection::Gores
    }

    /// Returns the edge of all that shows.
    pub fn outline(&self) -> Shape {
        match self.projection {
            Projection::Stereographic => Shape::disc(self.centre, self.chart_unit),
            Projection::Orthographic => Shape::disc(self.centre, self.chart_unit / 2.0),
            Projection::Gores => Shape {
                rings: self.panels.iter().map(|it| self.gore_edge(it)).collect(),
                rule: FillRule::NonZero,
            },
        }
    }

    fn gore_edge(&self, gore: &ViewPanel) -> Path {
        // A straight path of angles runs down one meridian from the pole, and up the other.
        let (half_sine, half_cosine) = libm::sincos(PI / self.panels.len() as f64);
        let on_edge = |angle: Point| {
            let (sine, cosine) = libm::sincos(angle.x);
            let mut point: SurfacePoint = from_fn(|i| {
                gore.outward[i] * half_cosine * sine.abs() + gore.right[i] * half_sine * sine
            });
            point[2] = cosine;
            self.project(gore, point)
        };
        let corners =
            [0.0, 1.0, 2.0, 3.0, 0.0].map(|it: f64| on_edge(Point::new(it * FRAC_PI_2, 0.0)));
        let mut edge = Path::at(corners[0]);
        for (quarter, &end) in corners[1..].iter().enumerate() {
            let from = quarter as f64 * FRAC_PI_2;
            let angles = Path::through(vec![
                Point::new(from, 0.0),
                Point::new(from + FRAC_PI_2, 0.0),
            ]);
            // Each quarter ends exactly on its corner, so that the ring closes.
            let map = |angle: Point| {
                if angle == angles.end() {
                    end
                } else {
                    on_edge(angle)
                }
            };
            edge.append(&bend_path(&angles, &map).0);
        }
        edge
    }

    fn project(&self, panel: &ViewPanel, point: SurfacePoint) -> Point {
        let [x, y, w] = point;
        let offset = match self.projection {
            Projection::Stereographic => 2.0 * self.surface.to_chart(point).to_vec2(),
            Projection::Orthographic if w >= 0.0 => Vec2::new(x, y),
            // Paint is cut only after it is bent, so what lies behind must not fold back in front.
            Projection::Orthographic => {
                let radius = (x * x + y * y).sqrt().max(1e-9);
                Vec2::new(x, y) * ((2.0 - radius) / radius)
            }
            // Cassini's projection is true along the middle of a gore, and smooth at its poles.
            Projection::Gores => Vec2::new(
                libm::asin(dot(point, panel.right).clamp(-1.0, 1.0)),
                libm::atan2(-w, dot(point, panel.outward)),
            ),
        };
        panel.centre + offset * (self.chart_unit / 2.0)
    }

    /// Returns where a point shows. One behind a ball lands outside its circle.
    pub fn to_page(&self, point: SurfacePoint) -> Point {
        let holds = |panel: &&ViewPanel| panel.poles.iter().all(|&pole| dot(pole, point) >= 0.0);
        let panel = self.panels.iter().find(holds);
        self.project(panel.unwrap_or(&self.panels[0]), point)
    }

    /// Returns how much a small figure is enlarged at a point, on average over its directions.
    pub fn scale_at(&self, [_, _, w]: SurfacePoint) -> f64 {
        match self.projection {
            Projection::Stereographic => 2.0 / (1.0 + w.max(0.0)),
            Projection::Orthographic => w.max(0.0).sqrt(),
            Projection::Gores => 1.0,
        }
    }

    /// Returns the least that any length is scaled by, within a distance of the middle.
    pub fn least_scale_within(&self, distance: f64) -> f64 {
        match (self.surface, self.projection) {
            (CurvedSurface::Hyperbolic, _) => 2.0 / (1.0 + libm::cosh(distance)),
            (_, Projection::Orthographic) => libm::cos(distance.min(FRAC_PI_2)),
            _ => 1.0,
        }
    }

    /// Draws what shows of a figure. Its marks lie about the origin of a chart, within the distance
    /// `reach` of it, and `motion` takes it to its place.
    pub fn draw(&self, marks: &[Mark], reach: f64, motion: CurvedMotion) -> Vec<Mark> {
        let mut drawn = Vec::new();
        for panel in &self.panels {
            let poles = panel.poles.iter().map(|&pole| motion.inverse() * pole);
            let cuts: Vec<HemisphereCut> = poles.map(|pole| self.cut_by(pole, reach)).collect();
            if cuts.iter().any(|cut| matches!(cut, HemisphereCut::All)) {
                continue;
            }
            let mut shown = marks.to_vec();
            for cut in &cuts {
                if let HemisphereCut::Outside(stencil) = cut {
                    shown = shown
                        .into_iter()
                        .flat_map(|it| it.clipped_to(stencil))
                        .collect();
                }
            }
            let to_page = |point: Point| {
                let in_chart = (point.to_vec2() / self.chart_unit).to_point();
                self.project(panel, motion * self.surface.point_in_chart(in_chart))
            };
            for mark in &mut shown {
                mark.bend(&to_page);
            }
            drawn.append(&mut shown);
        }
        drawn
    }

    /// Finds what the hemisphere around `pole` leaves of a figure that lies about the origin.
    fn cut_by(&self, pole: SurfacePoint, reach: f64) -> HemisphereCut {
        let sphere = CurvedSurface::Sphere;
        let cap_w = libm::cos(1.03 * reach + 0.01);
        // The hemisphere's edge comes nearest to the origin at this height.
        let nearest_w = (1.0 - pole[2] * pole[2]).max(0.0).sqrt();
        if nearest_w <= cap_w {
            return if pole[2] > 0.0 {
                HemisphereCut::Nothing
            } else {
                HemisphereCut::All
            };
        }
        let bearing = libm::atan2(pole[1], pole[0]);
        let nearest =
            sphere.point_towards(bearing + if pole[2] > 0.0 { PI } else { 0.0 }, nearest_w);
        let onward = cross(pole, nearest);
        let half_arc = libm::acos((cap_w / nearest_w).max(-1.0));
        let steps = (half_arc / (4.0 * EDGE_TOLERANCE / self.chart_unit).sqrt()).ceil() as i32;
        let mut corners = Vec::new();
        for step in -steps..=steps {
            let (sine, cosine) = libm::sincos(half_arc * f64::from(step) / f64::from(steps));
            corners.push(sphere.to_chart(from_fn(|i| nearest[i] * cosine + onward[i] * sine)));
        }

        let along_cap = |from: f64, sweep: f64| {
            let steps = (sweep / CAP_STEP).ceil() as u32;
            (0..steps).map(move |step| {
                let angle = from + sweep * f64::from(step) / f64::from(steps);
                sphere.to_chart(sphere.point_towards(angle, cap_w))
            })
        };
        let is_whole_circle = half_arc >= PI;
        if !is_whole_circle {
            let [start, end] =
                [corners[0], corners[corners.len() - 1]].map(|it| libm::atan2(it.y, it.x));
            corners.extend(along_cap(end, (start - end).rem_euclid(TAU)).skip(1));
        }
        let mut kept = Shape::polygon(&corners);
        if is_whole_circle && pole[2] < 0.0 {
            kept.rings
                .extend(Shape::polygon(&Vec::from_iter(along_cap(0.0, TAU))).rings);
            kept.rule = FillRule::EvenOdd;
        }
        kept.transform(Affine::scale(self.chart_unit));
        HemisphereCut::Outside(Stencil::from(&kept))
    }
}

/// How much of a figure a hemisphere cuts off.
enum HemisphereCut {
    Nothing,
    All,
    Outside(Stencil),
}
