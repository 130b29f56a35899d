//! Loads a motif, scales it to area 1, and moves its anchor to the origin.

use std::f64::consts::PI;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

use kurbo::{Affine, Point};

use super::centred_outline::CentredOutline;
use super::collider::Collider;
use super::enclosing_circle;
use super::hatched::HatchedMotif;
use super::motif_file::{line_art_area, read_marks};
use super::painted::read_painting;
use super::rosette::{RosetteSymmetry, complex_moment};
use super::settings::{FillSettings, MotifColouring, MotifSettings};
use crate::drawing::{Colour, Mark, MarkColouring, MarkGeometry, MarkRole, PlacedPainting};
use crate::error::{Error, Result};
use crate::geometry::{Path, Polyline, Shape, union};
use crate::import::{ReadAs, Silhouette};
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
    /// This takes the page of the motif's SVG to where the motif now is.
    pub from_file: Affine,
    /// Whether it is lines around an inside that they do not paint.
    pub is_line_art: bool,
    /// This is what it paints, where that is not its silhouette.
    pub line_paint: Option<Shape>,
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
    pub main_ink: MarkColouring,
    /// This is drawn instead of all the rest, if the style keeps paint.
    pub painting: Option<PlacedPainting>,
    /// These are the areas that it may have, if the recipe says how large it is across.
    pub areas: Option<RangeInclusive<f64>>,
    diameter: f64,
    symmetry: OnceLock<RosetteSymmetry>,
    centred_outline: OnceLock<CentredOutline>,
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
            geometry: MarkGeometry::Shape(shape),
            ink: MarkColouring::opaque(colour),
            role: MarkRole::Area,
        });
    }
    for (colour, path) in imported.visible_lines() {
        marks.push(Mark {
            geometry: MarkGeometry::Stroke(path),
            ink: MarkColouring::opaque(colour),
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
        let is_painted = keeps_colours && settings.keeps_paint && !has_font;
        if is_painted {
            painting = read_painting(source, monitor)?;
            if let Some(painting) = &mut painting {
                if let Some(recolouring) = context.recolouring {
                    painting.recolour(recolouring);
                }
                painting.add_underlaps(None);
            }
        }
        let read = |form: ReadAs, monitor: &Monitor<'_>| {
            let mut svg = read_marks(source, form, monitor)?;
            if keeps_colours
                && !is_painted
                && let Some(recolouring) = context.recolouring
            {
                svg.recolour(recolouring);
            }
            Silhouette::of(svg)
        };
        // What flat colour would lose is not lost in paint, so its warnings are not passed on.
        let silent = Monitor::default();
        let imported = read(ReadAs::Marks, if is_painted { &silent } else { monitor })?;
        let with_inside = line_art_area(&imported, source, monitor);
        // A clipped or stretched stroke paints an area that no centre line describes.
        let is_flat = context.style.shapes() == ShapeMode::Solid;
        let mut as_areas = None;
        if source.svg.is_some() && imported.stroke_count() > 0 {
            let mut areas = read(ReadAs::Areas, &silent)?;
            if areas.stroke_count() < imported.stroke_count() {
                areas.move_onto(&imported);
                as_areas = Some(areas);
            }
        }
        let shown = as_areas.as_ref().filter(|_| is_flat).unwrap_or(&imported);
        let is_decorated = !keeps_colours && source.decoration.unwrap_or(source.shape.is_some());
        let mut decoration = if is_decorated {
            imported.decoration()
        } else {
            Vec::new()
        };
        let (mut coloured_marks, mut main_colour) = if keeps_colours {
            own_colours(shown, paper, monitor)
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
        let is_cut = context.style.shapes() == ShapeMode::Cut;
        if is_cut && let Some(area) = &with_inside {
            // A laser cuts around the whole figure, and scores the lines within it.
            centre_lines = None;
            if source.decoration != Some(false) {
                decoration = imported.lines_within(area);
            }
        }
        let is_line_art = !is_cut && with_inside.is_some();
        let paints_less = !is_cut && (with_inside.is_some() || as_areas.is_some());
        let mut line_paint = paints_less.then(|| shown.silhouette.clone());
        // The shape that is packed must not depend on the style.
        let true_paint = as_areas.filter(|_| source.counts_inside());
        let mut silhouette = match (with_inside, true_paint) {
            (Some(inside), Some(paint)) => union(&[inside, paint.silhouette]),
            (Some(inside), None) => inside,
            (None, Some(paint)) => paint.silhouette,
            (None, None) => imported.silhouette,
        };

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
        if let Some(paint) = &mut line_paint {
            paint.transform(normalise);
        }
        if let Some(hatched) = &mut hatched {
            hatched.transform(normalise);
        }
        for mark in &mut coloured_marks {
            mark.geometry.transform(normalise);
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
            from_file: normalise * from_file,
            is_line_art,
            line_paint,
            centre_lines,
            decoration,
            coloured_marks,
            hatched,
            hatches_inner_lines,
            main_ink: MarkColouring::opaque(main_colour),
            painting,
            symmetry: OnceLock::new(),
            centred_outline: OnceLock::new(),
        })
    }

    /// Returns the area that takes colour when the motif has only one.
    pub fn painted_area(&self) -> &Shape {
        self.line_paint.as_ref().unwrap_or(&self.silhouette)
    }

    /// Returns the diameter of the smallest circle around the motif, at area 1.
    pub fn diameter(&self) -> f64 {
        self.diameter
    }

    /// Returns the symmetry of all that is drawn. Few fills need it, so it is found on first use.
    pub fn symmetry(&self) -> &RosetteSymmetry {
        self.symmetry.get_or_init(|| {
            let mut line_sets = vec![self.painted_area().rings.clone(), self.decoration.clone()];
            for mark in &self.coloured_marks {
                if let MarkGeometry::Shape(area) = &mark.geometry {
                    line_sets.push(area.rings.clone());
                }
            }
            RosetteSymmetry::detect(&line_sets, self.centroid)
        })
    }

    /// Only a curved surface needs this, so it is found on first use.
    pub fn centred_outline(&self) -> &CentredOutline {
        (self.centred_outline).get_or_init(|| CentredOutline::new(&self.silhouette, self.centroid))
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
