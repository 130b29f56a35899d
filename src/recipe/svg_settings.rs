//! The keys that say what is done to someone's SVG.

use serde::Deserialize;

use crate::drawing::{Colour, Margins, Page, PageSettings, PaperSize};
use crate::error::{Result, UnderKey};
use crate::import::{Backdrop, ReadAs};
use crate::key_types::in_range;
use crate::laser::LaserSettings;
use crate::layout::{
    CeramicSettings, EdgeBehaviour, FrameSettings, Layout, LayoutOptions, MAX_FRAMES, Repeat,
};
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::source::DEFAULT_DETAIL;
use crate::source::drawing::SvgCleaner;
use crate::style::{ShapeMode, Style};
use crate::symmetry::{SymmetryGroup, WallpaperSettings};

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct SvgSettings {
    page: PageOverrides,
    pub fit: bool,
    pub occlude: bool,
    /// Whether ink past the edge of the file's page is kept.
    pub no_crop: bool,
    backdrop: Option<Backdrop>,
    repeat: Option<Repeat>,
    frame: Option<FrameSettings>,
    wallpaper: Option<WallpaperSettings>,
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

/// Where an SVG goes on its new page.
pub(crate) struct SvgLayout {
    pub page: PageSettings,
    /// There is one layout, unless the frame has a grid.
    pub copies: Vec<Layout>,
    pub has_outline: bool,
}

impl SvgSettings {
    pub(super) fn check(&self) -> Result<()> {
        self.style.check().under("style")?;
        self.preview.check().under("preview")?;
        if let Some(laser) = &self.laser {
            laser.check().under("laser")?;
        }
        if let Some(frame) = &self.frame {
            frame.check().under("frame")?;
            in_range("grid", frame.copies(), 1..=MAX_FRAMES).under("frame")?;
        }
        self.plot.check().under("plot")
    }

    pub fn cleaner(&self) -> SvgCleaner<'_> {
        SvgCleaner {
            style: &self.style,
            laser: self.laser.as_ref(),
            occlude: self.occlude,
            backdrop: self.backdrop,
            backdrop_help: "--backdrop keep",
        }
    }

    pub fn read_as(&self) -> ReadAs {
        self.cleaner().read_as()
    }

    /// Tells whether the layers of the file shape those of the drawing.
    pub fn follows_file_layers(&self) -> bool {
        match self.style.shapes() {
            ShapeMode::Painted => true,
            ShapeMode::Cut => self.laser.as_ref().is_some_and(LaserSettings::is_stack),
            _ => self.style.clone().for_file(Colour::WHITE).keeps_colours(),
        }
    }

    /// A margin or a frame means nothing to a drawing that stays where it is, so it asks for fitting
    /// too. Under a symmetry they bound the pattern instead, and the file's page is the tile.
    pub fn fits(&self) -> bool {
        let is_bounded = self.page.margin.is_some() || self.frame.is_some();
        self.fit || (is_bounded && self.wallpaper.is_none())
    }

    /// The file's own page may be unusable, so `file_page` is asked only when no size is given.
    pub fn layout(
        &self,
        file_page: impl FnOnce() -> Result<Page>,
        monitor: &Monitor<'_>,
    ) -> Result<SvgLayout> {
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
            wallpaper: self.wallpaper.as_ref(),
            repeat: self.repeat,
            ceramic: self.ceramic.as_ref(),
            finest: LaserSettings::finest_feature(self.laser.as_ref(), DEFAULT_DETAIL),
        };
        if let Some(wallpaper) = &self.wallpaper {
            wallpaper.warn_of_unused_rules(false, monitor);
        }
        self.style.warn_of_unused_keys(monitor);
        let mut copies = Vec::new();
        let mut has_outline = false;
        if let Some(settings) = &self.frame {
            if settings.clears() {
                monitor.warn("`frame.clear` has no effect, because no part lies below");
            }
            for frame in &settings.frames(&page, monitor).under("frame")? {
                has_outline = frame.has_outline;
                let frame = Some(frame);
                let options = LayoutOptions { frame, ..options };
                copies.push(Layout::new(options, EdgeBehaviour::Contained, monitor)?);
            }
        } else {
            copies.push(Layout::new(options, EdgeBehaviour::Contained, monitor)?);
        }
        if self.wallpaper.is_some()
            && self.page.size.is_none()
            && self.repeat.is_none()
            && let Some(tiling) = &copies[0].tiling
            && matches!(tiling.group, SymmetryGroup::Wallpaper(_))
            && tiling.brick.area() > size.0.rect().area()
        {
            monitor.warn(
                "the file's page holds less than one repeat; give a larger `--page`, or a smaller \
                 `symmetry.cell`",
            );
        }
        self.warn_of_halved_tile(size.0, monitor);
        Ok(SvgLayout {
            page,
            copies,
            has_outline,
        })
    }

    /// The page stays the file's own, so a repeat of two columns or rows has to shrink the art.
    fn warn_of_halved_tile(&self, page: Page, monitor: &Monitor<'_>) {
        let [columns, rows] = match self.repeat {
            Some(Repeat::HalfDrop) => [2.0, 1.0],
            Some(Repeat::HalfBrick) => [1.0, 2.0],
            _ => return,
        };
        if self.page.size.is_none() && self.wallpaper.is_none() && !self.fits() {
            let rounded = |side: f64| (side * 100.0).round() / 100.0;
            monitor.warn(format!(
                "two copies share the file's page, so they are half their size and do not meet; \
                 `--page {}x{}mm` keeps their size",
                rounded(columns * page.width()),
                rounded(rows * page.height())
            ));
        }
    }

    fn margin(&self, size: PaperSize) -> Margins {
        match self.page.margin {
            Some(margin) => margin,
            // The usual margin would leave no room on a small page.
            None if self.fit || self.frame.is_some() => {
                let most = size.0.rect().size().min_side() / 10.0;
                Margins::uniform(PageSettings::default().margin.top.min(most))
            }
            None => Margins::uniform(0.0),
        }
    }
}
