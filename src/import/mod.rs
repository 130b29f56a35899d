//! Anyone's SVG as an [`Artwork`] in millimetres. No file or address that it names is opened.
//!
//! The text is thinned (`lift`), parsed and weighed (`xml`, `weight`), resolved by usvg, and turned into marks (`walk`).

mod font;
mod lift;
mod outline;
mod paint;
mod silhouette;
mod survey;
mod tags;
mod trim;
mod walk;
mod weight;
mod xml;

use std::sync::atomic::{AtomicBool, Ordering};

use kurbo::{Affine, Size};
use resvg::usvg;
pub(crate) use silhouette::Silhouette;
pub(crate) use xml::{RECIPE_NAMESPACE, embedded_recipe, unpack};

use crate::drawing::{Artwork, Colour, Page};
use crate::error::{Error, Result};
use crate::monitor::Monitor;

/// usvg recurses as deep as elements nest, which the caller's stack may not allow.
const STACK_BYTES: usize = 32 << 20;

/// What an SVG paints. Each mark has an [`Ink::Own`](crate::drawing::Ink), and none is cropped yet.
#[derive(Debug, Clone)]
pub(crate) struct ImportedSvg {
    /// The file's name, for messages.
    pub name: String,
    pub artwork: Artwork,
    /// The page, which may be too small or too large to be a [`Page`].
    pub size: Size,
    pub paper: Colour,
}

impl ImportedSvg {
    pub fn page(&self) -> Result<Page> {
        Page::new(self.size.width, self.size.height).map_err(|error| {
            Error::input(format!("{}: {}", self.name, error.message()))
                .with_help("give it a width and a height, or scale it with `orbiform optimize --fit --page a4`")
        })
    }

    /// Refuses an artwork without marks.
    pub fn check_not_empty(&self) -> Result<()> {
        if !self.artwork.marks.is_empty() {
            return Ok(());
        }
        Err(
            Error::input(format!("there is nothing to draw in {}", self.name)).with_help(
                "it needs a visible line, shape or text on its page; images are not traced",
            ),
        )
    }
}

/// Reads the bytes of an SVG or an SVGZ.
pub(crate) fn open(bytes: Vec<u8>, name: &str, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    read(unpack(bytes, name)?, name, monitor)
}

/// Reads the text of an SVG. The text is taken so that it can be freed before the marks are made.
pub(crate) fn read(text: String, name: &str, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    monitor.stage("reading", 1);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
        let reader = thread.spawn_scoped(scope, || read_here(text, name, monitor));
        let outcome = reader
            .map_err(|cause| Error::system(format!("cannot start a thread: {cause}")))?
            .join();
        outcome.unwrap_or_else(|_| Err(Error::system(format!("the SVG library failed on {name}"))))
    })
}

fn read_here(text: String, name: &str, monitor: &Monitor<'_>) -> Result<ImportedSvg> {
    let (thinned, runs) = lift::lift(&text, name)?;
    drop(text);
    let document = xml::parse(&thinned, name)?;
    weight::check(&document, name)?;
    let survey = survey::survey(&document, name, monitor)?;
    let tree = resolve(&document, survey.dpi, name, monitor)?;
    drop(document);
    drop(thinned);

    let scale = 25.4 / survey.dpi;
    let artwork = walk::marks(
        &tree,
        Affine::scale(scale),
        runs,
        &survey.labels,
        name,
        monitor,
    )?;
    let stated = [tree.size().width(), tree.size().height()].map(|side| f64::from(side) * scale);
    // A side that the file leaves open reaches as far as the ink does.
    let reach = artwork
        .bounds()
        .map_or([0.0; 2], |bounds| [bounds.x1, bounds.y1]);
    let side = |i: usize| {
        if survey.sized[i] {
            (stated[i] * 1e3).round() / 1e3
        } else {
            reach[i].ceil().max(1.0)
        }
    };
    Ok(ImportedSvg {
        name: name.into(),
        artwork,
        size: Size::new(side(0), side(1)),
        paper: survey.paper,
    })
}

/// Has usvg apply styles, units, references and text layout.
fn resolve(
    document: &roxmltree::Document<'_>,
    dpi: f64,
    name: &str,
    monitor: &Monitor<'_>,
) -> Result<usvg::Tree> {
    let (font, has_images) = (font::Bundled::default(), AtomicBool::new(false));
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
    font.report(monitor);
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
            .with_help("save it again as plain SVG"),
    })
}
