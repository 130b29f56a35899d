//! From anyone's SVG to a drawing: the stages, in order.

use kurbo::Affine;

use super::styling::{StyleOptions, apply_style};
use crate::drawing::{Drawing, Label, Primitive, fit_transform};
use crate::error::{Error, Result};
use crate::geometry::Shape;
use crate::import::{self, ImportedSvg};
use crate::laser::{self, HidingOptions};
use crate::layout::{EdgeBehaviour, Layout};
use crate::monitor::Monitor;
use crate::recipe::SvgSettings;
use crate::style::{ShapeMode, Style};

impl Drawing {
    /// Reads an SVG or SVGZ as it is: its lines and the outlines of its fills, in its own layers
    /// and order.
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
    if settings.no_crop {
        file.warn_of_other_pages("all are drawn side by side", monitor);
    } else if file.has_pages_to_choose() {
        file.warn_of_other_pages("only the first is drawn", monitor);
        file.choose_page("1")?;
    }
    remove_ground(&mut file, settings, monitor);
    let layout = choose_layout(&mut file, settings, monitor)?;
    if settings.style.shapes() == ShapeMode::Cut {
        warn_of_unasked_scaling(&file, &layout, settings, monitor);
        match &settings.laser {
            Some(laser) if laser.is_stack() || laser.lace_sizes().is_some() => {
                prepare_without_jobs(&mut file, &layout, settings, monitor)
            }
            _ => prepare_for_laser(&mut file, &layout, settings, monitor),
        }
    } else if settings.style.shapes() == ShapeMode::Painted {
        prepare_for_print(&mut file, &layout, settings, monitor);
    } else {
        prepare_for_pens(&mut file, &layout, settings, monitor);
    }
    if settings.no_crop && file.is_cropped {
        let message = format!(
            "{} does not fit on the new page without cropping",
            file.name
        );
        return Err(Error::input(message).with_help(file.cropping_help));
    }
    file.check_not_empty()?;

    let artwork = match &layout.tiling {
        Some(tiling) => {
            let mut copies = tiling.repeat(file.artwork, layout.frame)?;
            copies.underlap_copies();
            copies
        }
        None => file.artwork,
    };
    let artwork = layout.finish(artwork, EdgeBehaviour::Contained)?;
    // The backdrop has given the paper its colour by now.
    let style = settings.style.clone().for_file(file.paper);
    let options = StyleOptions {
        style: &style,
        laser: settings.laser.as_ref(),
        ceramic: settings.ceramic.as_ref(),
        has_outline: false,
    };
    let mut drawing = apply_style(artwork, &layout, options, monitor)?;
    if drawing.is_for_laser() {
        return Ok(drawing);
    }
    if style.keeps_colours() {
        drawing.metadata.command_layers = file.command_layers;
    } else if let Some(first) = file.command_layers.first() {
        monitor.warn(format!(
            "the style's pens replace the file's layers, so the pauses and codes of labels such \
             as `{}` are left out",
            Label::parse(&first.label)
        ));
    }
    Ok(drawing)
}

/// Removes a backdrop, which is known by the file's own page. For a laser, that takes the jobs.
fn remove_ground(file: &mut ImportedSvg, settings: &SvgSettings, monitor: &Monitor<'_>) {
    let laser = settings.laser.clone().unwrap_or_default();
    match settings.style.shapes() {
        ShapeMode::Painted => {}
        ShapeMode::Cut if !laser.is_stack() && laser.lace_sizes().is_none() => {
            laser::assign_jobs(file, &laser, &settings.style, monitor);
        }
        _ => file.drop_backdrop(monitor),
    }
}

/// Lays out the page. With `--no-crop` the file's page grows first, so that nothing lies past it.
fn choose_layout(
    file: &mut ImportedSvg,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) -> Result<Layout> {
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

/// Leaves what a browser shows of the file, in its place in the layout.
fn prepare_for_pens(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    let style = &settings.style;
    // Layers take flat colours out of their order, so those must not overlap.
    let is_flat = style.shapes() == ShapeMode::Solid;
    let paper = style.paper.unwrap_or(file.paper);
    if is_flat {
        file.flatten(paper, style.line_width(), monitor);
    } else if style.shapes() == ShapeMode::Hatch {
        file.leave_paper_bare(paper, monitor);
    }
    file.crop(monitor);
    if settings.occlude && !is_flat {
        file.occlude(style.shapes() != ShapeMode::Outline);
    }
    file.drop_fills_of(paper, monitor);
    place_in_layout(file, layout, settings, |file| file.crop(monitor));
}

/// Puts the file's paint in its place in the layout. A backdrop is paint too, and so it stays.
fn prepare_for_print(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    if settings.occlude {
        monitor.warn("`--occlude` has no effect on paint, which covers what lies behind it");
    }
    file.crop(monitor);
    place_in_layout(file, layout, settings, |file| file.crop(monitor));
    let cell = layout.tiling.as_ref().map(|it| Shape::polygon(&it.region));
    for mark in &mut file.artwork.marks {
        if let Primitive::Painting(placed) = &mut mark.primitive {
            placed.add_underlaps(cell.as_ref());
        }
    }
}

/// Leaves the visible part of each mark, for a stack or a lace, in which colours choose no jobs.
fn prepare_without_jobs(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    file.crop(monitor);
    file.occlude(true);
    place_in_layout(file, layout, settings, |file| file.crop(monitor));
}

/// Leaves the marks that a laser works on, each with its job, in their place in the layout. Jobs
/// come first, so that the paint of one job never hides the lines of another.
fn prepare_for_laser(
    file: &mut ImportedSvg,
    layout: &Layout,
    settings: &SvgSettings,
    monitor: &Monitor<'_>,
) {
    let style = &settings.style;
    let scaling = scaling(file, layout, settings).unwrap_or(Affine::IDENTITY);
    let options = HidingOptions {
        style,
        scale: scaling.determinant().sqrt(),
        occlude: settings.occlude,
    };
    laser::remove_hidden(file, options, monitor);
    laser::crop(file, monitor);
    place_in_layout(file, layout, settings, |file| laser::crop(file, monitor));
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
        let centre = scaling.inverse() * layout.frame.center();
        scale = scale.min(layout.frame.width() / 2.0 / file.artwork.reach_from(centre));
    }
    if !settings.fit && (scale - 1.0).abs() > 1e-3 {
        monitor.warn(format!(
            "the drawing is scaled to {:.1}% to fit the margin, tile or decal, so parts and slots \
             are not the size that was drawn",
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
        Some(fit_transform(file.artwork.bounds()?, target))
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
