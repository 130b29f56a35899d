//! Loads a motif, scales it to area 1, and moves its anchor to the origin.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use kurbo::{Affine, Point};

use super::collider::Collider;
use super::enclosing_circle;
use super::hatched::HatchedMotif;
use super::painted::read_painting;
use super::rosette::{RosetteSymmetry, complex_moment};
use super::settings::{FillSettings, MotifColouring, MotifSettings};
use super::shapes;
use crate::drawing::{Colour, Ink, Mark, MarkRole, PlacedPainting, Primitive};
use crate::error::{Error, Result};
use crate::geometry::{Path, Polyline, Shape};
use crate::import::{self, ImportedSvg, Silhouette};
use crate::lettering;
use crate::monitor::Monitor;
use crate::source::SourceContext;
use crate::style::ShapeMode;

/// The collider strays this far from a motif of area 1. Motifs keep that much farther apart.
const COLLIDER_TOLERANCE: f64 = 2e-4;
/// The centroid must be precise, because centring lays it on a mirror or a rotation centre.
const CENTROID_TOLERANCE: f64 = 1e-6;
/// The solidity only guides the choice of an exponent, so a rough outline will do.
const SOLIDITY_TOLERANCE: f64 = 1e-2;

pub(super) struct Motif {
    pub collider: Collider,
    pub centroid: Point,
    pub silhouette: Shape,
    /// If the motif has these lines, a pen follows them instead of the silhouette's outline.
    pub centre_lines: Option<Vec<Path>>,
    /// These lines lie inside the silhouette. There are none unless the recipe wants them.
    pub decoration: Vec<Path>,
    /// These are the areas and lines in the SVG's colours, if the recipe wants those.
    pub coloured_marks: Vec<Mark>,
    /// These marks replace the others under a style that hatches, unless the silhouette will do.
    pub hatched: Option<HatchedMotif>,
    /// Whether hatching keeps the lines inside the silhouette.
    pub hatches_inner_lines: bool,
    /// This is the colour of the largest area, which stands for the motif when it is small.
    pub main_ink: Ink,
    /// This is drawn instead of all the rest, if the style keeps paint.
    pub painting: Option<PlacedPainting>,
    /// These are the areas that it may have, if the recipe says how large it is across.
    pub areas: Option<RangeInclusive<f64>>,
    diameter: f64,
    symmetry: OnceLock<RosetteSymmetry>,
}

/// Reads the built-in shape, the text or the SVG that a motif or a region names.
pub(super) fn read_silhouette(source: &MotifSettings, monitor: &Monitor<'_>) -> Result<Silhouette> {
    Silhouette::of(read_marks(source, monitor)?)
}

fn read_marks(source: &MotifSettings, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    match (&source.text, &source.font) {
        (Some(text), Some(font)) => return lettering::as_svg(text, font, monitor),
        (None, Some(_)) => monitor.warn("`font` has no effect on a motif or region without `text`"),
        _ => {}
    }
    let svg = if let Some(name) = &source.shape {
        import::read(shapes::built_in(name)?.svg.into(), name, monitor)?
    } else if let Some(text) = &source.text {
        let name = format!("the text {text:?}");
        import::read(import::text_as_svg(text), &name, monitor)?
    } else {
        let name = source.name.as_deref().unwrap_or("the SVG");
        let mut svg = import::read(source.svg.clone().unwrap_or_default(), name, monitor)?;
        svg.drop_backdrop(monitor);
        svg.crop(monitor);
        svg
    };
    Ok(svg)
}

/// Returns the areas and lines in their own colours, and the colour of the largest area.
fn own_colours(imported: &Silhouette, paper: Colour, monitor: &Monitor<'_>) -> (Vec<Mark>, Colour) {
    let mut marks = Vec::new();
    let mut main_colour = Colour::BLACK;
    let mut largest_area = 0.0;
    for (colour, shape) in imported.areas(paper, monitor) {
        let area = shape.area();
        if area > largest_area {
            largest_area = area;
            main_colour = colour;
        }
        marks.push(Mark {
            primitive: Primitive::Shape(shape),
            ink: Ink::opaque(colour),
            role: MarkRole::Area,
        });
    }
    for (colour, path) in imported.visible_lines() {
        marks.push(Mark {
            primitive: Primitive::Stroke(path),
            ink: Ink::opaque(colour),
            role: MarkRole::Edge,
        });
    }
    (marks, main_colour)
}

fn centroid(shape: &Shape) -> Point {
    let rings: Vec<Polyline> = shape
        .rings
        .iter()
        .map(|ring| ring.flatten(CENTROID_TOLERANCE))
        .collect();
    let area = complex_moment(&rings, 0).x;
    (complex_moment(&rings, 1) / area).to_point()
}

impl Motif {
    pub fn load(
        source: &MotifSettings,
        settings: &FillSettings,
        context: SourceContext<'_>,
    ) -> Result<Self> {
        let monitor = context.monitor;
        let paper = context.paper();
        let keeps_colours = settings.colouring() == MotifColouring::Own;
        let has_font = source.text.is_some() && source.font.is_some();
        let mut painting = None;
        let imported = if keeps_colours && settings.keeps_paint && !has_font {
            painting = read_painting(source, monitor)?;
            if let Some(painting) = &mut painting {
                if let Some(recolouring) = context.recolouring {
                    painting.recolour(recolouring);
                }
                painting.add_underlaps(None);
            }
            // What flat colour would lose is not lost here, so its warnings are not passed on.
            read_silhouette(source, &Monitor::default())?
        } else if let (true, Some(recolouring)) = (keeps_colours, context.recolouring) {
            let mut svg = read_marks(source, monitor)?;
            svg.recolour(recolouring);
            Silhouette::of(svg)?
        } else {
            read_silhouette(source, monitor)?
        };
        let is_decorated = !keeps_colours && source.decoration.unwrap_or(source.shape.is_some());
        let mut decoration = if is_decorated {
            imported.decoration()
        } else {
            Vec::new()
        };
        let (mut coloured_marks, mut main_colour) = if keeps_colours {
            own_colours(&imported, paper, monitor)
        } else {
            (Vec::new(), Colour::BLACK)
        };
        // A built-in shape's inner colours are decoration, which hatching covers unless asked.
        let hatches_inner_lines =
            keeps_colours || source.decoration.unwrap_or(source.shape.is_none());
        let is_plain = imported.is_one_fill()
            || source.text.is_some()
            || (source.shape.is_some() && !hatches_inner_lines);
        let mut hatched = None;
        if context.style.shapes() == ShapeMode::Hatch && !is_plain {
            let plan = imported.hatching_plan(keeps_colours.then_some(paper), monitor);
            main_colour = plan.main_colour;
            hatched = Some(HatchedMotif::new(plan, keeps_colours));
        }
        let mut centre_lines = imported.centre_lines();
        let from_file = imported.from_file;
        let mut silhouette = imported.silhouette;

        let to_unit_area = Affine::scale(silhouette.area().sqrt().recip());
        if !to_unit_area.is_finite() {
            return Err(Error::input("this motif has no area")
                .with_help("give it a fill, or a stroke with a width"));
        }
        silhouette.transform(to_unit_area);
        let solid_rings = if settings.in_holes {
            silhouette.rings.clone()
        } else {
            silhouette.without_holes()
        };
        let (collider, anchor) = Collider::new(&solid_rings, COLLIDER_TOLERANCE);

        let anchor_to_origin = Affine::translate(-anchor.to_vec2());
        silhouette.transform(anchor_to_origin);
        let normalise = anchor_to_origin * to_unit_area;
        for path in decoration
            .iter_mut()
            .chain(centre_lines.iter_mut().flatten())
        {
            path.transform(normalise);
        }
        if let Some(hatched) = &mut hatched {
            hatched.transform(normalise);
        }
        for mark in &mut coloured_marks {
            mark.primitive.transform(normalise);
        }
        if let Some(painting) = &mut painting {
            painting.transform(normalise * from_file);
        }

        let diameter = enclosing_circle::diameter(&silhouette, COLLIDER_TOLERANCE);
        let areas = source.across.map(|across| {
            let [least, greatest] = across.0.map(|length| length.0 / diameter);
            least * least..=greatest * greatest
        });
        Ok(Self {
            areas,
            diameter,
            collider,
            centroid: centroid(&silhouette),
            silhouette,
            centre_lines,
            decoration,
            coloured_marks,
            hatched,
            hatches_inner_lines,
            main_ink: Ink::opaque(main_colour),
            painting,
            symmetry: OnceLock::new(),
        })
    }

    /// Returns the diameter of the smallest circle around the motif, at area 1.
    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    /// Returns the symmetry of all that is drawn. Few fills need it, so it is found on first use.
    pub fn symmetry(&self) -> &RosetteSymmetry {
        self.symmetry.get_or_init(|| {
            let mut line_sets = vec![self.silhouette.rings.clone(), self.decoration.clone()];
            for mark in &self.coloured_marks {
                if let Primitive::Shape(area) = &mark.primitive {
                    line_sets.push(area.rings.clone());
                }
            }
            RosetteSymmetry::detect(&line_sets, self.centroid)
        })
    }

    /// Returns the share that the motif covers of the circle around its centroid that holds it.
    pub fn solidity(&self) -> f64 {
        let radius_squared = self
            .silhouette
            .rings
            .iter()
            .flat_map(|ring| ring.flatten(SOLIDITY_TOLERANCE).0)
            .map(|point| (point - self.centroid).hypot2())
            .fold(0.0, f64::max);
        (PI * radius_squared).recip().min(1.0)
    }
}
