//! A fill whose region and motifs are geometry, and whose result is only its placements.

use kurbo::Affine;

use super::motif::Motif;
use super::region::FillRegion;
use super::rotation::NamedRotation;
use super::settings::{Arrangement, FillSettings, MotifSettings};
use super::{even, retry};
use crate::drawing::{Length, LengthPair, PageSettings, fit_transform};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::key_types::{Auto, NameOrValue};
use crate::layout::Layout;
use crate::monitor::Monitor;
use crate::source::SourceContext;
use crate::style::Style;
use crate::svg_markup::shape_as_svg;

/// A shape is scaled into this box before it is written, so that rounding costs it nothing.
const WRITTEN_BOX: kurbo::Rect = kurbo::Rect::new(10.0, 10.0, 1010.0, 1010.0);

pub(crate) struct ShapeFillOptions {
    pub count: Option<usize>,
    pub gap: Option<f64>,
    pub turn: bool,
    pub even: bool,
    pub across: Option<[f64; 2]>,
    pub seed: u64,
}

/// Returns the settings that name a shape, and the transform from the shape to their SVG.
fn as_motif(shape: &Shape, name: String) -> Result<(MotifSettings, Affine)> {
    let Some(bounds) = shape.bounds().filter(|it| !it.is_zero_area()) else {
        return Err(Error::input(format!("{name} has no area")).with_help("give a closed shape"));
    };
    let to_file = fit_transform(bounds, WRITTEN_BOX);
    let mut written = shape.clone();
    written.transform(to_file);
    let svg = shape_as_svg(&written, WRITTEN_BOX.inset(WRITTEN_BOX.x0));
    Ok((MotifSettings::of_plain_svg(name, svg), to_file))
}

/// Returns each placement's motif, and the transform that takes that shape to its place.
pub(crate) fn place_shapes(
    region: &Shape,
    shapes: &[Shape],
    options: ShapeFillOptions,
    monitor: &Monitor<'_>,
) -> Result<Vec<(usize, Affine)>> {
    if shapes.is_empty() {
        return Err(Error::input("the fill has no motif").with_help("add one"));
    }
    let mut settings = FillSettings::default();
    settings.region = NameOrValue::Given(as_motif(region, "the region".into())?.0);
    settings.count = options.count;
    settings.gap = options.gap.map_or(Auto::Auto, |it| Auto::Given(Length(it)));
    if options.turn {
        settings.rotation = NameOrValue::Named(NamedRotation::Random);
    }
    if options.even {
        settings.arrangement = Arrangement::Even;
    }
    let mut to_files = Vec::new();
    for (index, shape) in shapes.iter().enumerate() {
        let (mut motif, to_file) = as_motif(shape, format!("motif {index}"))?;
        motif.across = options.across.map(|it| LengthPair(it.map(Length)));
        settings.motifs.push(motif);
        to_files.push(to_file);
    }
    settings.resolve()?;

    let bounds = region.bounds().unwrap_or_default();
    let layout = Layout::of_page(&PageSettings::without_margin(bounds.size())?);
    let style = Style::default();
    let context = SourceContext {
        seed: options.seed,
        ..SourceContext::new(&layout, &style, monitor)
    };
    let load = |source| Motif::load(source, &settings, context);
    let motifs = settings
        .motifs
        .iter()
        .map(load)
        .collect::<Result<Vec<_>>>()?;
    let region = FillRegion::new(&settings, context)?;
    let packing = match settings.arrangement {
        Arrangement::Random => retry::pack(&settings, &motifs, &region, context)?,
        Arrangement::Even => even::pack(&settings, &motifs, &region, context)?,
    };

    let from_page = Affine::translate(bounds.origin().to_vec2());
    let mut placements = Vec::new();
    for placement in packing.placements {
        let from_shape = motifs[placement.motif].from_file * to_files[placement.motif];
        placements.push((placement.motif, from_page * placement.to_page * from_shape));
    }
    Ok(placements)
}
