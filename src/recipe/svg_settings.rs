//! The keys that say what is done to someone's SVG.

use serde::Deserialize;

use crate::drawing::{Colour, Margins, Page, PageSettings, PaperSize};
use crate::error::{Result, UnderKey};
use crate::import::ReadAs;
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, EdgeBehaviour, Layout, LayoutOptions, Repeat};
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::style::{ShapeMode, Style};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct SvgSettings {
    page: PageOverrides,
    pub fit: bool,
    pub occlude: bool,
    /// Whether ink past the edge of the file's page is kept.
    pub no_crop: bool,
    repeat: Option<Repeat>,
    pub laser: Option<LaserSettings>,
    pub ceramic: Option<CeramicSettings>,
    pub style: Style,
    pub plot: PlotSettings,
    pub preview: PreviewSettings,
}

/// Changes to the file's own page. What is left out stays as the file has it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct PageOverrides {
    size: Option<PaperSize>,
    landscape: bool,
    margin: Option<Margins>,
}

impl SvgSettings {
    pub(super) fn check(&self) -> Result<()> {
        self.style.check().under("style")?;
        self.preview.check().under("preview")?;
        if let Some(laser) = &self.laser {
            laser.check().under("laser")?;
        }
        self.plot.check().under("plot")
    }

    pub fn read_as(&self) -> ReadAs {
        if self.style.shapes() == ShapeMode::Painted {
            ReadAs::Paint
        } else if self.style.shapes() == ShapeMode::Solid && self.laser.is_none() {
            ReadAs::Areas
        } else {
            ReadAs::Marks
        }
    }

    /// Tells whether the layers of the file shape those of the drawing.
    pub fn follows_file_layers(&self) -> bool {
        match self.style.shapes() {
            ShapeMode::Painted => true,
            ShapeMode::Cut => self.laser.as_ref().is_some_and(LaserSettings::is_stack),
            _ => self.style.clone().for_file(Colour::WHITE).keeps_colours(),
        }
    }

    /// A margin means nothing to a drawing that stays where it is, so it asks for fitting too.
    pub fn fits(&self) -> bool {
        self.fit || self.page.margin.is_some()
    }

    /// The file's own page may be unusable, so `file_page` is asked only when no size is given.
    pub fn layout(
        &self,
        file_page: impl FnOnce() -> Result<Page>,
        monitor: &Monitor<'_>,
    ) -> Result<Layout> {
        let size = match self.page.size {
            Some(size) => size,
            None => PaperSize(file_page()?),
        };
        let page = PageSettings {
            size,
            landscape: self.page.landscape,
            margin: self.margin(size),
        };
        page.check().under("page")?;
        let options = LayoutOptions {
            page: &page,
            frame: None,
            wallpaper: None,
            repeat: self.repeat,
            ceramic: self.ceramic.as_ref(),
        };
        Layout::new(options, EdgeBehaviour::Contained, monitor)
    }

    fn margin(&self, size: PaperSize) -> Margins {
        match self.page.margin {
            Some(margin) => margin,
            // The usual margin would leave no room on a small page.
            None if self.fit => {
                let most = size.0.rect().size().min_side() / 10.0;
                Margins::uniform(PageSettings::default().margin.top.min(most))
            }
            None => Margins::uniform(0.0),
        }
    }
}
