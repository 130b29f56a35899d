//! From anyone's SVG to a drawing: the stages, in order.

use kurbo::Affine;

use super::pen_layers;
use super::styling::{StyleOptions, apply_style, draw_outline};
use crate::drawing::{Artwork, Drawing, fit_transform};
use crate::error::{Error, Result};
use crate::import::{self, ImportedSvg};
use crate::laser::{self, LaserPart};
use crate::layout::{EdgeBehaviour, Layout};
use crate::monitor::Monitor;
use crate::recipe::{SvgLayout, SvgSettings};
use crate::source::SvgFacts;
use crate::source::drawing::{SvgCleaner, repeat_without_seams};
use crate::style::{ShapeMode, Style};

impl Drawing {
    /// Reads an SVG or SVGZ as it is: its lines and the outlines of its fills, in its own layers
    /// and order.
    ///
    /// ```
    /// let svg = r#"<svg width="9cm" height="9cm" viewBox="0 0 9 9">
    ///     <path d="M1 1H8" stroke="red" fill="none"/></svg>"#;
    /// let drawing = orbiform::Drawing::from_svg(svg)?;
    /// assert_eq!(drawing.stats(&Default::default()).draw_mm, 70.0);
    /// # Ok::<(), orbiform::Error>(())
    /// ```
    ///
    /// # Errors
    /// If it is not an SVG, draws nothing, or passes a limit.
    pub fn from_svg(svg: impl Into<Vec<u8>>) -> Result<Self> {
        let monitor = Monitor::default();
        let file = import::open(svg.into(), "the SVG", &monitor)?;
        let mut drawing = draw_svg_unchanged(file, &monitor)?;
        drawing.metadata.warnings = monitor.take_warnings();
        Ok(drawing)
    }
}

/// Draws a file's lines and outlines where they are, with nothing cropped or hidden.
pub(crate) fn draw_svg_unchanged(file: ImportedSvg, monitor: &Monitor<'_>) -> Result<Drawing> {
    file.check_not_empty()?;
    file.warn_of_other_pages("the ink of all is taken", monitor);
    let page = file.page()?;
    let style = Style::default().for_file(file.paper);
    let mut drawing = style.apply(file.artwork, page, monitor)?;
    drawing.metadata.command_layers = file.command_layers;
    Ok(drawing)
}

/// Makes the drawing that the optimiser starts from.
pub(crate) fn prepare_svg(
    mut file: ImportedSvg,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let recolouring = settings.style.recolouring();
    file.recolour(&recolouring);
    settings
        .style
        .warn_of_unused_recolouring(&recolouring, monitor);
    let cleaner = settings.cleaner();
    SvgCleaner::settle_pages(&mut file, settings.no_crop, monitor)?;
    cleaner.remove_ground(&mut file, monitor);
    let layout = choose_layout(&mut file, settings, monitor)?;
    let first = &layout.copies[0];
    let cuts = settings.style.shapes() == ShapeMode::Cut;
    if cuts {
        warn_of_unasked_scaling(&file, first, settings, monitor);
    }
    let scaling = scaling(&file, first, settings).unwrap_or(Affine::IDENTITY);
    cleaner.remove_hidden(&mut file, scaling.determinant().sqrt(), monitor);
    place_in_layout(&mut file, first, settings, |file| {
        cleaner.crop(file, monitor)
    });
    if settings.no_crop && file.is_cropped {
        let message = format!(
            "{} does not fit on the new page without cropping",
            file.name
        );
        return Err(Error::input(message).with_help(file.cropping_help));
    }
    file.check_not_empty()?;

    let artworks = fill_copies(file.artwork, &layout.copies)?;
    if artworks[0].marks.is_empty() {
        let message = format!("nothing of {} lies in the frame or the tile", file.name);
        return Err(Error::input(message).with_help("`--fit` scales its ink into the tile"));
    }
    if cuts && artworks.len() > 1 {
        return draw_grid_for_laser(artworks, &layout, settings, monitor);
    }
    // The backdrop has given the paper its colour by now.
    let facts = SvgFacts {
        paper: file.paper,
        command_layers: file.command_layers,
    };
    let options = StyleOptions {
        style: &settings.style,
        laser: settings.laser.as_ref(),
        ceramic: settings.ceramic.as_ref(),
        has_outline: layout.has_outline,
        svg: Some(&facts),
    };
    let marks = artworks.into_iter().flat_map(|it| it.marks).collect();
    let mut drawings = vec![apply_style(Artwork { marks }, first, options, monitor)?];
    for copy in &layout.copies {
        drawings.extend(draw_outline(&drawings[0], copy, options));
    }
    let joined = pen_layers::join(drawings, &settings.style.pens());
    Ok(joined.unwrap_or_else(|| Drawing::new(first.page)))
}

/// Brings an artwork that lies in the first copy's frame onto the page, once for each copy.
fn fill_copies(artwork: Artwork, copies: &[Layout]) -> Result<Vec<Artwork>> {
    let first = &copies[0];
    let artwork = repeat_without_seams(artwork, first)?;
    if copies.len() > 1 {
        let bytes = artwork.estimated_bytes() * copies.len() as f64;
        Artwork::check_memory(bytes, "put fewer copies in the grid")?;
    }
    let mut artworks = Vec::new();
    for (copy, mut artwork) in copies
        .iter()
        .zip(std::iter::repeat_n(artwork, copies.len()))
    {
        if copy.frame != first.frame {
            artwork.transform(Affine::translate(
                copy.frame.center() - first.frame.center(),
            ));
        }
        artworks.push(copy.finish(artwork, EdgeBehaviour::Contained)?);
    }
    Ok(artworks)
}

fn draw_grid_for_laser(
    artworks: Vec<Artwork>,
    layout: &SvgLayout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<Drawing> {
    let mut parts = Vec::new();
    for (artwork, copy) in artworks.into_iter().zip(&layout.copies) {
        parts.push(LaserPart {
            artwork,
            layout: copy,
            has_outline: layout.has_outline,
            index: None,
        });
    }
    let laser = settings.laser.clone().unwrap_or_default();
    let page = Layout::of_page(&layout.page);
    laser::draw_parts(parts, page, &laser, &settings.style, monitor)
}

/// Lays out the page. With `--no-crop` the file's page grows first, so that nothing lies past it.
fn choose_layout(
    file: &mut ImportedSvg,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<SvgLayout> {
    file.cropping_help = "`--no-crop` keeps all of it";
    if !settings.no_crop {
        return settings.layout(|| file.page(), monitor);
    }
    let own_page = file.page();
    let has_grown = file.grow_page_to_ink();
    let page = || match own_page {
        Ok(page) if settings.fits() => Ok(page),
        _ => {
            let page = file.page()?;
            if has_grown {
                monitor.warn(format!(
                    "the page is enlarged to {} × {} mm, to hold all the ink of {}",
                    page.width(),
                    page.height(),
                    file.name
                ));
            }
            Ok(page)
        }
    };
    settings.layout(page, monitor)
}

/// Parts that are cut at another size no longer fit together, and only `--fit` plainly asks for that.
fn warn_of_unasked_scaling(
    file: &ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    let Some(scaling) = scaling(file, layout, settings) else {
        return;
    };
    let mut scale = scaling.determinant().sqrt();
    if layout.window.is_some() && layout.tiling.is_none() {
        let mut placed = file.artwork.clone();
        placed.transform(scaling);
        scale *= layout.figure_scale(&placed);
    }
    if !settings.fit && (scale - 1.0).abs() > 1e-3 {
        monitor.warn(format!(
            "the drawing is scaled to {:.1}% to fit the margin, frame, tile or decal, so parts and \
             slots are not the size that was drawn",
            100.0 * scale
        ));
    }
}

/// Returns the transform that fits the ink or the file's page into the frame, where that is asked
/// for or needed.
fn scaling(file: &ImportedSvg, layout: &Layout, settings: &SvgSettings) -> Option<Affine> {
    let target = match &layout.tiling {
        Some(tiling) => tiling.region_bounds(),
        None => layout.frame,
    };
    if settings.fits() {
        let ink = file.artwork.bounds()?;
        let room = layout.tiling.as_ref().map(|it| it.room_for(ink.size()));
        Some(fit_transform(ink, room.unwrap_or(target)))
    } else if layout.tiling.is_some() || layout.window.is_some() {
        Some(fit_transform(file.size.to_rect(), target))
    } else {
        None
    }
}

/// Scales the drawing into the frame, or else leaves it its size, in the middle of the page.
fn place_in_layout(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    crop: impl FnOnce(&mut ImportedSvg),
) {
    let page = layout.page.rect();
    if let Some(scaling) = scaling(file, layout, settings) {
        file.artwork.transform(scaling);
    } else if file.size != page.size() {
        let to_middle = Affine::translate(page.center() - file.size.to_rect().center());
        file.artwork.transform(to_middle);
        file.size = page.size();
        if settings.no_crop
            && !file.holds_all_ink()
            && let Some(ink) = file.artwork.bounds()
        {
            let to_middle = Affine::translate(page.center() - ink.center());
            file.artwork.transform(to_middle);
        }
        if !file.artwork.marks.is_empty() {
            file.cropping_help = "`--fit`, or a larger `--page`, keeps all of it";
        }
        crop(file);
    }
}
