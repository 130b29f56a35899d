//! A motif, from its SVG to marks of area 1 around its anchor.

use std::sync::{Arc, OnceLock};

use kurbo::{Affine, Point};

use super::body::Body;
use super::rosette::{Rosette, moment};
use super::settings::{Colouring, FillSettings, MotifSettings};
use super::shapes;
use crate::drawing::{Colour, Ink, Mark, MarkRole, PaintKind, Primitive, SvgPaint};
use crate::error::{Error, Result};
use crate::geometry::{Path, Polyline, Shape};
use crate::import::{self, Silhouette};
use crate::monitor::Monitor;

/// How far the polygon that collides strays from a motif of area 1. Motifs keep that much farther apart.
const TOLERANCE: f64 = 2e-4;

pub(super) struct Motif {
    pub body: Body,
    pub centroid: Point,
    pub silhouette: Shape,
    /// The lines that a pen follows, if they are not the silhouette's outline.
    pub lines: Option<Vec<Path>>,
    /// The lines inside, if they are wanted.
    pub decoration: Vec<Path>,
    /// Its areas and lines in their own colours, if they are wanted.
    pub own: Vec<Mark>,
    /// The colour that covers most of it.
    pub main_ink: Ink,
    rosette: OnceLock<Rosette>,
}

/// Reads what a motif or a region names.
pub(super) fn emblem(source: &MotifSettings, monitor: &Monitor<'_>) -> Result<Silhouette> {
    let file = match (&source.shape, &source.text) {
        (Some(name), _) => import::read(shapes::built_in(name)?.1.into(), name, monitor)?,
        (_, Some(text)) => import::read(
            shapes::lettering(text),
            &format!("the text {text:?}"),
            monitor,
        )?,
        _ => {
            let name = source.name.as_deref().unwrap_or("the SVG");
            let mut file = import::read(source.svg.clone().unwrap_or_default(), name, monitor)?;
            file.drop_backdrop(monitor);
            file.crop(monitor);
            file
        }
    };
    Silhouette::of(file)
}

fn ink(colour: Colour) -> Ink {
    Ink::Paint(Arc::new(SvgPaint {
        colour,
        layer: None,
        kind: PaintKind::Fill { opaque: true },
    }))
}

impl Motif {
    pub fn load(
        source: &MotifSettings,
        settings: &FillSettings,
        monitor: &Monitor<'_>,
    ) -> Result<Self> {
        let emblem = emblem(source, monitor)?;
        let own_colours = settings.colouring() == Colouring::Own;
        let decorated = !own_colours && source.decoration.unwrap_or(source.shape.is_some());
        let mut decoration = if decorated {
            emblem.decoration()
        } else {
            Vec::new()
        };
        let (mut own, mut main) = (Vec::new(), (0.0, Colour::BLACK));
        if own_colours {
            for (colour, area) in emblem.areas() {
                main = if area.area() > main.0 {
                    (area.area(), colour)
                } else {
                    main
                };
                own.push(Mark {
                    primitive: Primitive::Shape(area),
                    ink: ink(colour),
                    role: MarkRole::Area,
                });
            }
            let line = |(colour, path)| Mark {
                primitive: Primitive::Stroke(path),
                ink: ink(colour),
                role: MarkRole::Edge,
            };
            own.extend(emblem.visible_lines().into_iter().map(line));
        }
        let (mut lines, mut silhouette) = (emblem.centre_lines(), emblem.silhouette);
        let to_unit = Affine::scale(silhouette.area().sqrt().recip());
        if !to_unit.is_finite() {
            return Err(Error::input("this motif has no area")
                .with_help("give it a fill, or a stroke with a width"));
        }
        silhouette.transform(to_unit);
        let solid = if settings.in_holes {
            silhouette.rings.clone()
        } else {
            silhouette.without_holes()
        };
        let (body, anchor) = Body::new(&solid, TOLERANCE);
        let to_anchor = Affine::translate(-anchor.to_vec2());
        silhouette.transform(to_anchor);
        decoration
            .iter_mut()
            .chain(lines.iter_mut().flatten())
            .for_each(|path| path.transform(to_anchor * to_unit));
        own.iter_mut()
            .for_each(|mark| mark.primitive.transform(to_anchor * to_unit));

        let rings: Vec<Polyline> = silhouette
            .rings
            .iter()
            .map(|ring| ring.flatten(1e-6))
            .collect();
        let centroid = (moment(&rings, 1) / moment(&rings, 0).x).to_point();
        Ok(Self {
            body,
            centroid,
            silhouette,
            lines,
            decoration,
            own,
            main_ink: ink(main.1),
            rosette: OnceLock::new(),
        })
    }

    /// The symmetry of all that is drawn of it.
    pub fn rosette(&self) -> &Rosette {
        self.rosette.get_or_init(|| {
            let mut sets = vec![self.silhouette.rings.clone(), self.decoration.clone()];
            sets.extend(self.own.iter().filter_map(|mark| match &mark.primitive {
                Primitive::Shape(area) => Some(area.rings.clone()),
                _ => None,
            }));
            Rosette::of(&sets, self.centroid)
        })
    }

    /// The share of its enclosing circle that it covers.
    pub fn solidity(&self) -> f64 {
        let points = self
            .silhouette
            .rings
            .iter()
            .flat_map(|ring| ring.flatten(1e-2).0);
        (std::f64::consts::PI
            * points
                .map(|p| (p - self.centroid).hypot2())
                .fold(0.0, f64::max))
        .recip()
        .min(1.0)
    }
}
