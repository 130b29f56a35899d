//! A fill that follows a picture.
//!
//! The picture is laid over the region (`view`), and large motifs are placed where it is plain
//! (`placing`). The colour under each motif is then made into an ink and a share of that ink
//! (`shades`). For a halftone, each motif is shrunk until it lays down that share (`halftone`), by a
//! model of what its style draws (`ink_model`), without coming nearer to any other (`shrinking`).

mod halftone;
mod ink_model;
mod palette;
mod placing;
mod shades;
mod shrinking;
mod view;

use ink_model::InkModel;
use kurbo::{Affine, Rect};
use rayon::prelude::*;
use shades::{InkAndCoverage, InkChooser};
use view::{PictureView, points_within};

use super::marks;
use super::motif::Motif;
use super::packer::Packing;
use super::picture_settings::PictureSettings;
use super::region::FillRegion;
use super::settings::{FillSettings, NamedRegion};
use crate::drawing::{MarkColouring, fit_transform};
use crate::error::{Error, Result, UnderKey};
use crate::key_types::NameOrValue;
use crate::layout::{Fit, SurfaceKind};
use crate::picture::{Picture, rasterise_svg, read_embedded};
use crate::source::SourceContext;

pub(super) fn read(keys: &PictureSettings, context: SourceContext<'_>) -> Result<Picture> {
    let name = keys.name.as_deref().unwrap_or("the picture");
    let mut picture = match (&keys.png, &keys.svg) {
        (Some(png), _) => read_embedded(png, name).under("png")?,
        (None, svg) => {
            let svg = svg.as_deref().unwrap_or_default();
            rasterise_svg(svg, name, context.monitor).under("svg")?
        }
    };
    if keys.invert {
        for [red, green, blue, _] in &mut picture.pixels {
            for channel in [red, green, blue] {
                *channel = u8::MAX - *channel;
            }
        }
    }
    Ok(picture)
}

/// Returns the rectangle to fill. A plain frame shrinks to the picture's proportions, so that all
/// of the picture shows. Anything with a shape of its own keeps it, and the picture covers it.
pub(super) fn frame_for(
    picture: &Picture,
    settings: &FillSettings,
    context: SourceContext<'_>,
) -> Rect {
    let is_plain = matches!(settings.region, NameOrValue::Named(NamedRegion::Page))
        && !settings.wrap
        && context.window.is_none()
        && context.wallpaper.is_none()
        && context.fit == Fit::Contain
        && context.surface.kind == SurfaceKind::Flat
        && context.bleed == 0.0;
    if !is_plain {
        return context.frame;
    }
    let pixels = Rect::new(0.0, 0.0, picture.width as f64, picture.height as f64);
    let fitted = fit_transform(pixels, context.frame).transform_rect_bbox(pixels);
    fitted.intersect(context.frame)
}

/// Refuses a fill in which one placement stands for motifs over different parts of the picture.
fn check_symmetry(region: &FillRegion<'_>) -> Result<()> {
    let Some(tiling) = &region.tiling else {
        return Ok(());
    };
    if tiling.operations.len() > 1 || tiling.curved.is_some() {
        let message = format!(
            "the copies of a motif under {} are all alike, so they cannot follow a picture",
            tiling.group.name()
        );
        return Err(Error::input(message)
            .with_help("remove the symmetry, or use p1, which repeats the picture"));
    }
    if region.tiling_across_edges().is_some() {
        let message = "a picture that repeats cannot keep its motifs whole along an edge";
        return Err(Error::input(message).with_help("write `fill.edge = \"cut\"`"));
    }
    Ok(())
}

/// A picture over a fill's region, with all that is needed to follow it.
pub(super) struct PictureFill<'a> {
    motifs: &'a [Motif],
    region: &'a FillRegion<'a>,
    context: SourceContext<'a>,
    view: PictureView<'a>,
    shader: InkChooser,
    /// There is one for each motif if the picture sets sizes, and otherwise none.
    ink_models: Vec<InkModel>,
}

impl<'a> PictureFill<'a> {
    pub fn new(
        picture: &Picture,
        settings: &FillSettings,
        motifs: &'a [Motif],
        region: &'a FillRegion<'a>,
        context: SourceContext<'a>,
    ) -> Result<Self> {
        check_symmetry(region)?;
        let shader = InkChooser::new(settings, context)?;
        let mut ink_models = Vec::new();
        if shader.sets_size {
            let model = |motif| InkModel::new(motif, shader.pen_width(), context);
            ink_models.extend(motifs.iter().map(model));
        }
        Ok(Self {
            motifs,
            region,
            context,
            view: PictureView::new(picture, region),
            shader,
            ink_models,
        })
    }

    /// Places motifs by the area rule, with the large ones off the picture's edges.
    pub fn pack(&self, settings: &FillSettings) -> Result<Packing> {
        let placer = placing::PictureMotifPlacer {
            settings,
            motifs: self.motifs,
            region: self.region,
            context: self.context,
            view: &self.view,
            shader: &self.shader,
            ink_models: &self.ink_models,
        };
        placer.pack()
    }

    /// Shrinks the motifs, takes out those that would not show, and returns the others' inks.
    pub fn follow(&self, packing: &mut Packing) -> Result<Vec<MarkColouring>> {
        let sample_points: Vec<_> = self.motifs.iter().map(points_within).collect();
        let shades: Vec<InkAndCoverage> = (packing.placements.par_iter())
            .map(|it| self.view.colour_under(it, &sample_points[it.motif]))
            .map(|colour| self.shader.shade(colour))
            .collect();
        self.context.monitor.check_cancelled()?;

        let placements = &packing.placements;
        let mut factors: Vec<Option<f64>> = Vec::new();
        if self.shader.sets_size {
            let seed = self.context.seed;
            factors = halftone::factors(placements, &shades, &self.ink_models, self.region, seed);
            shrinking::keep_apart(&mut factors, placements, self.motifs, self.region);
        } else {
            factors.extend(shades.iter().map(|it| (it.share > 0.0).then_some(1.0)));
        }

        let mut kept_shades = Vec::new();
        let placements = std::mem::take(&mut packing.placements);
        for ((mut placement, shade), factor) in placements.into_iter().zip(shades).zip(factors) {
            if let Some(factor) = factor {
                placement.area *= factor * factor;
                placement.to_page *= Affine::scale(factor);
                packing.placements.push(placement);
                kept_shades.push(shade);
            }
        }
        packing.count = packing.placements.len();
        if packing.count == 0 {
            let message = "the picture is clear, or too like the paper, under every motif";
            return Err(Error::input(message)
                .with_help("choose another picture or style, or write `invert = true`"));
        }
        let detail = self.context.detail;
        marks::check_memory_of(&packing.placements, self.motifs, self.region, detail)?;
        Ok(self.shader.inks(&kept_shades))
    }
}
