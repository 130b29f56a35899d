//! Reads any SVG as an [`Artwork`] in millimetres. No file or address that it names is opened.
//!
//! The usvg library resolves styles, units, references and text, but it is given a rewritten copy
//! of the XML, for two reasons:
//!
//! - A plotter file can hold millions of shapes. A tree takes about a kilobyte for each element,
//!   and usvg refuses a million of them. So we read the geometry of plain shapes ourselves, and
//!   replace each batch of neighbouring shapes with one placeholder for each style among them.
//!   usvg resolves the placeholder's paint, transform and clip paths, and we apply those to the
//!   real geometry.
//! - usvg drops the labels of Inkscape's layers, and a layer's id may be missing or shared. So each
//!   layer gets an empty last child with a numbered id, by which its label is found again.
//!
//! The rewriting keeps line breaks, so that messages name the lines of the user's file.
//!
//! The steps are:
//!
//! 1. `shape_extraction` rewrites the text, and `xml` parses the result.
//! 2. `pixel_size` chooses the scale, `css` turns all styles into plain attributes, and `limits`
//!    refuses a document that would be too large once its references are followed.
//! 3. `document_info` reads what usvg does not report, and `element_checks` warns of what usvg
//!    skips silently.
//! 4. usvg builds its tree, with the one font in `font`.
//! 5. `tree_walk` visits that tree, and `paint` turns each shape into marks.
//!
//! A file that is read for its paint keeps its shapes in step 1, and in step 5 `painting` copies the
//! whole tree into one mark.
//!
//! Callers then remove what should not be drawn (`visibility`), or make a [`Silhouette`].
//! `flat_colour` and a silhouette both turn paint into opaque areas, by way of `coat` and `inks`.
//! `page_choice` moves the page before any cropping. For hatching, `bare_paper` clears a file's
//! paper-coloured paint, and `hatching_plan` divides a silhouette into areas and lines.
//! `line_art` adds to a silhouette what its lines enclose.

mod bare_paper;
mod coat;
mod css;
mod document_info;
mod element_checks;
mod empty_page;
mod filter_markup;
mod findings;
mod flat_colour;
mod font;
mod gradient_steps;
mod groups_as_layers;
mod hatching_plan;
mod inks;
mod inkscape_pages;
mod limits;
mod line_art;
mod mask_shapes;
mod page_choice;
mod paint;
mod painting;
mod pixel_size;
mod recolour;
mod shape_extraction;
mod shape_reader;
mod silhouette;
mod tag_scanner;
mod text_markup;
mod tree_walk;
mod visibility;
mod xml;

use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use document_info::INKSCAPE_NAMESPACE;
pub(crate) use font::BUNDLED_FONT;
pub(crate) use groups_as_layers::groups_as_layers;
pub(crate) use hatching_plan::HatchingPlan;
use kurbo::{Affine, Size};
use resvg::usvg;
pub(crate) use silhouette::Silhouette;
pub(crate) use text_markup::text_as_svg;
pub(crate) use visibility::Backdrop;
pub(crate) use xml::{
    RECIPE_NAMESPACE, elements_by_id, embedded_recipe, parse as parse_svg, stated_length, unpack,
    view_box,
};

use self::document_info::DocumentInfo;
use self::inkscape_pages::InkscapePage;
use self::pixel_size::PixelSize;
use self::shape_extraction::{RewrittenSvg, extract_shapes, keep_shapes};
use crate::drawing::{Artwork, Colour, Page, SvgLayer};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// usvg recurses as deep as elements nest, which the caller's stack may not allow.
const STACK_BYTES: usize = 32 << 20;
const MM_PER_INCH: f64 = 25.4;

/// What a file's shapes become.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReadAs {
    /// A mark for each line and area, in one colour.
    Marks,
    /// The same, but a stroke that is clipped or stretched becomes the area that it paints, which
    /// no line of one width could stand for.
    Areas,
    /// One painting.
    Paint,
}

/// What an SVG paints. Each mark keeps the file's own paint, and none is cropped yet.
#[derive(Debug, Clone)]
pub(crate) struct ImportedSvg {
    /// The file's name, for messages.
    pub name: String,
    pub artwork: Artwork,
    /// The size of the page, which may be too small or too large to be a [`Page`].
    pub size: Size,
    /// What to tell the user of that size. It does not matter to a motif, which is scaled.
    pub size_warning: Option<String>,
    pub paper: Colour,
    /// The layers whose labels have a pause or a code, with or without ink.
    pub command_layers: Vec<SvgLayer>,
    /// The pages that Inkscape lists, where they lay when the file was read.
    pub pages: Vec<InkscapePage>,
    /// Whether one of those has been made the page.
    pub has_chosen_page: bool,
    /// How the marks have moved with the page. Their gradients stay where they were read.
    pub from_own_page: Affine,
    /// How the user can keep ink that lies past the page, for messages.
    pub cropping_help: &'static str,
    /// The flag or key that chooses a page, for messages.
    pub page_option: &'static str,
    /// Whether any ink has been cut off at the page's edge.
    pub is_cropped: bool,
}

impl ImportedSvg {
    /// Makes a file of one white page that has these marks.
    pub fn new(name: &str, artwork: Artwork, size: Size) -> Self {
        Self {
            name: name.into(),
            artwork,
            size,
            size_warning: None,
            paper: Colour::WHITE,
            command_layers: Vec::new(),
            pages: Vec::new(),
            has_chosen_page: false,
            from_own_page: Affine::IDENTITY,
            cropping_help: "a larger page in the file keeps it whole",
            page_option: "--input-page",
            is_cropped: false,
        }
    }

    /// Returns the page, or an error if its size is out of range.
    pub fn page(&self) -> Result<Page> {
        Page::new(self.size.width, self.size.height).map_err(|error| {
            Error::input(format!("{}: {}", self.name, error.message())).with_help(
                "give it a width and a height, or scale it with \
                 `orbiform optimize --fit --page a4`",
            )
        })
    }

    /// Refuses an artwork without marks.
    pub fn check_not_empty(&self) -> Result<()> {
        if !self.artwork.marks.is_empty() {
            return Ok(());
        }
        if self.is_cropped {
            let message = format!("all the ink of {} lies outside the page", self.name);
            return Err(Error::input(message).with_help(self.cropping_help));
        }
        let help = if self.pages.len() > 1 {
            format!("`{}` chooses another page", self.page_option)
        } else {
            "it needs a visible line, shape or text on its page; images are not traced".into()
        };
        Err(Error::input(format!("there is nothing to draw in {}", self.name)).with_help(help))
    }
}

/// Reads the bytes of an SVG or an SVGZ.
pub(crate) fn open(bytes: Vec<u8>, name: &str, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    read_at_true_size(unpack(bytes, name)?, name, ReadAs::Marks, None, monitor)
}

/// Reads the text of an SVG. The text is taken so that it can be freed before the marks are made.
pub(crate) fn read(text: String, name: &str, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    read_as(text, name, ReadAs::Marks, monitor)
}

/// Like [`read`], with a choice of what the shapes become.
pub(crate) fn read_as(
    text: String,
    name: &str,
    form: ReadAs,
    monitor: &Monitor<'_>,
) -> Result<ImportedSvg> {
    read_at(text, name, form, None, monitor)
}

/// Like [`read_as`], and warns if the size is in doubt. `dpi` is the user's number of pixels to the
/// inch.
pub(crate) fn read_at_true_size(
    text: String,
    name: &str,
    form: ReadAs,
    dpi: Option<f64>,
    monitor: &Monitor<'_>,
) -> Result<ImportedSvg> {
    let mut file = read_at(text, name, form, dpi, monitor)?;
    if let Some(warning) = file.size_warning.take() {
        monitor.warn(warning);
    }
    Ok(file)
}

fn read_at(
    text: String,
    name: &str,
    form: ReadAs,
    dpi: Option<f64>,
    monitor: &Monitor<'_>,
) -> Result<ImportedSvg> {
    monitor.stage("reading", 1)?;
    std::thread::scope(|scope| {
        let reader = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, || {
                read_on_this_thread(text, name, form, dpi, monitor)
            })
            .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?;
        match reader.join() {
            Ok(result) => result,
            Err(_panic) => Err(Error::system(format!("the SVG library failed on {name}"))),
        }
    })
}

/// Runs the steps of an import. Each form of the file is freed as soon as the next one is made.
fn read_on_this_thread(
    mut text: String,
    name: &str,
    form: ReadAs,
    given_dpi: Option<f64>,
    monitor: &Monitor<'_>,
) -> Result<ImportedSvg> {
    let empty_sides = empty_page::widen_empty_page(&mut text);
    let RewrittenSvg {
        mut xml,
        mut batches,
    } = match form {
        ReadAs::Marks | ReadAs::Areas => extract_shapes(&text, name)?,
        ReadAs::Paint => keep_shapes(&text, name)?,
    };
    let mut document = xml::parse(&xml, name)?;
    let PixelSize { dpi, warning } = PixelSize::of(&document, given_dpi, name);
    let mut plain = css::to_plain_svg(&document, dpi, name)?;
    if plain.needs_real_shapes && !batches.is_empty() {
        drop(document);
        RewrittenSvg { xml, batches } = keep_shapes(&text, name)?;
        document = xml::parse(&xml, name)?;
        plain = css::to_plain_svg(&document, dpi, name)?;
    }
    drop(text);
    let plain_document = xml::parse(&plain.xml, name)?;
    limits::check(&plain_document, name)?;
    let info = DocumentInfo::read(&document);
    element_checks::check(&document, name, monitor)?;
    plain.sheet_findings.report(&document, name, monitor);
    plain.element_findings.report(&document, name, monitor);
    let tree = build_usvg_tree(&plain_document, dpi, name, monitor)?;
    drop(plain_document);
    drop(plain.xml);
    let mm_per_pixel = MM_PER_INCH / dpi;
    let pixels = Size::new(tree.size().width().into(), tree.size().height().into());
    let pages = inkscape_pages::read_pages(&document, pixels * mm_per_pixel, mm_per_pixel);
    drop(document);
    drop(xml);

    let to_page = Affine::scale(mm_per_pixel);
    let tree_walk::SvgContents {
        artwork,
        command_layers,
    } = match form {
        ReadAs::Marks | ReadAs::Areas => {
            let mut painter = paint::MarkPainter::new(name, monitor);
            painter.expands_strokes = form == ReadAs::Areas;
            tree_walk::read_contents(
                &tree,
                to_page,
                batches,
                &info.layer_labels,
                painter,
                monitor,
            )?
        }
        ReadAs::Paint => tree_walk::SvgContents {
            artwork: painting::to_artwork(&tree, to_page, &info.layer_labels, monitor),
            command_layers: Vec::new(),
        },
    };

    // A side that the file leaves open reaches as far as the ink does.
    let ink = artwork.bounds().unwrap_or_default();
    let page_side = |is_stated: bool, pixels: f32, ink_reach: f64| {
        if is_stated {
            (f64::from(pixels) * mm_per_pixel * 1e3).round() / 1e3
        } else {
            ink_reach.ceil().max(1.0)
        }
    };
    let width = page_side(info.states_width, tree.size().width(), ink.x1);
    let height = page_side(info.states_height, tree.size().height(), ink.y1);
    let size = Size::new(
        if empty_sides.width { 0.0 } else { width },
        if empty_sides.height { 0.0 } else { height },
    );
    Ok(ImportedSvg {
        size_warning: warning,
        paper: info.paper,
        command_layers,
        pages,
        ..ImportedSvg::new(name, artwork, size)
    })
}

/// Has usvg apply styles, units, references and text layout.
fn build_usvg_tree(
    document: &roxmltree::Document<'_>,
    dpi: f64,
    name: &str,
    monitor: &Monitor<'_>,
) -> Result<usvg::Tree> {
    let font = font::BundledFontResolver::default();
    let has_images = AtomicBool::new(false);
    let refuse_image = || {
        has_images.store(true, Ordering::Relaxed);
        None
    };
    let image_href = usvg::ImageHrefResolver {
        resolve_data: Box::new(|_, _, _, _| refuse_image()),
        resolve_string: Box::new(|_, _, _| refuse_image()),
    };
    let options = usvg::Options {
        dpi: dpi as f32,
        font_family: font::FAMILY.into(),
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_xmltree(
        document,
        &options,
        &usvg::Resolvers {
            image_href,
            font: &font,
        },
    );
    if has_images.load(Ordering::Relaxed) {
        monitor.warn("images cannot be drawn, and are left out; trace them to paths first");
    }
    font.warn_of_missing(monitor);
    tree.map_err(|cause| match cause {
        usvg::Error::InvalidSize => {
            Error::input(format!("{name} has a width or height that is not above 0"))
                .with_help("mend `width`, `height` and `viewBox` on its <svg> element")
        }
        usvg::Error::ParsingFailed(roxmltree::Error::NodesLimitReached) => Error::input(format!(
            "the <use> elements of {name} refer to each other without end"
        ))
        .with_help("unlink the clones in an editor"),
        cause => Error::input(format!("cannot read {name}: {cause}"))
            .with_help("save it again as plain SVG")
            .caused_by(cause),
    })
}
