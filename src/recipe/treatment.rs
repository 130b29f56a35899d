//! The keys that say what is done to someone's SVG.

use serde::Deserialize;

use crate::drawing::{Length, Page, PageSettings, PaperSize};
use crate::error::{Result, UnderKey};
use crate::laser::LaserSettings;
use crate::layout::{CeramicSettings, EdgeBehaviour, Layout, LayoutOptions, Repeat};
use crate::monitor::Monitor;
use crate::plot::PlotSettings;
use crate::raster::PreviewSettings;
use crate::style::Style;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct SvgSettings {
    page: NewPage,
    fit: bool,
    pub occlude: bool,
    repeat: Option<Repeat>,
    pub laser: Option<LaserSettings>,
    pub ceramic: Option<CeramicSettings>,
    pub style: Style,
    pub plot: PlotSettings,
    pub preview: PreviewSettings,
}

/// What is left out stays as the file has it.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct NewPage {
    size: Option<PaperSize>,
    landscape: bool,
    margin: Option<Length>,
}

impl SvgSettings {
    pub(super) fn check(&self) -> Result<()> {
        self.style.check().under("style")?;
        self.preview.check().under("preview")?;
        self.laser
            .as_ref()
            .map_or(Ok(()), LaserSettings::check)
            .under("laser")?;
        self.plot.check().under("plot")
    }

    /// A margin means nothing to a drawing that stays where it is, so it asks for fitting too.
    pub fn fits(&self) -> bool {
        self.fit || self.page.margin.is_some()
    }

    pub fn layout(
        &self,
        own: impl FnOnce() -> Result<Page>,
        monitor: &Monitor<'_>,
    ) -> Result<Layout> {
        let size = self.page.size.map_or_else(|| own().map(PaperSize), Ok)?;
        let usual = PageSettings::default()
            .margin
            .0
            .min(size.0.rect().size().min_side() / 10.0);
        let margin = self
            .page
            .margin
            .unwrap_or(Length(if self.fit { usual } else { 0.0 }));
        let page = PageSettings {
            size,
            landscape: self.page.landscape,
            margin,
        };
        page.check().under("page")?;
        Layout::new(
            LayoutOptions {
                page: &page,
                wallpaper: None,
                repeat: self.repeat,
                ceramic: self.ceramic.as_ref(),
            },
            EdgeBehaviour::Contained,
            monitor,
        )
    }
}
