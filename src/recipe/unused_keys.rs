//! Warns of the keys at a recipe's top level, and in its parts, that have no effect.
//!
//! A saved recipe has its defaults written in, so a key that has its default is never reported.
//! The keys within a source's table are the source's to report.

use super::part::{Part, PartSettings};
use super::settings::RecipeSettings;
use crate::error::Result;
use crate::layout::{CeramicSettings, FrameSettings};
use crate::monitor::Monitor;
use crate::source::{DEFAULT_DETAIL, DEFAULT_SEED, Edition, Source};
use crate::style::ShapeMode;

impl RecipeSettings {
    pub fn warn_of_unused_keys(&self, monitor: &Monitor<'_>) -> Result<()> {
        let parts = self.parts()?;
        self.warn_of_unused_shared_keys(&parts, monitor)?;
        self.style.warn_of_unused_keys(monitor);
        if parts[0].frame.is_some_and(FrameSettings::clears) {
            let prefix = parts[0].key_prefix();
            monitor.warn(format!(
                "`{prefix}frame.clear` has no effect, because no part lies below"
            ));
        }
        for part in &parts {
            if let Some(own) = self.own_settings(part) {
                self.warn_of_unused_own_keys(part, own, monitor)?;
            }
            if let (Some(source), Some(wallpaper)) = (part.source, part.layout_options.wallpaper) {
                part.run(monitor, |monitor| {
                    wallpaper.warn_of_unused_rules(source.takes_motifs(), monitor);
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    /// The source at the top level has no settings but the recipe's.
    fn own_settings(&self, part: &Part<'_>) -> Option<&PartSettings> {
        part.index.map(|index| &self.parts[index])
    }

    /// A key that all parts share needs one part that uses it, and has none of its own.
    fn warn_of_unused_shared_keys(&self, parts: &[Part<'_>], monitor: &Monitor<'_>) -> Result<()> {
        let mut uses_seed = false;
        let mut uses_detail = false;
        for part in parts {
            let own = self.own_settings(part);
            uses_seed |= part.uses_seed() && own.is_none_or(|own| own.seed.is_none());
            uses_detail |= part.source.is_some_and(Source::uses_detail)
                && own.is_none_or(|own| own.detail.is_none());
        }
        if self.seed != DEFAULT_SEED && !uses_seed {
            monitor.warn("`seed` has no effect, because no random choice follows it");
        }
        if self.detail != DEFAULT_DETAIL && !uses_detail {
            monitor.warn("`detail` has no effect, because no pattern here follows it");
        }
        let edition = self.edition.unwrap_or_default();
        if edition != Edition::default() && !self.depends_on_edition()? {
            monitor.warn("`edition` has no effect without a `grid`, or a text with {n} or {of}");
        }
        Ok(())
    }

    /// A decal on which only some parts are mirrored would have the others backwards.
    fn warn_of_partial_mirror(&self, part: &Part<'_>, monitor: &Monitor<'_>) {
        let mirrors = |it: &Option<CeramicSettings>| it.iter().any(CeramicSettings::is_mirrored);
        if mirrors(&self.ceramic) || !self.parts.iter().all(|other| mirrors(&other.ceramic)) {
            monitor.warn(format!(
                "`{}ceramic.mirror` turns this part the other way from the rest; set \
                 `ceramic.mirror` only at the top, to mirror the whole page",
                part.key_prefix()
            ));
        }
    }

    fn warn_of_unused_own_keys(
        &self,
        part: &Part<'_>,
        own: &PartSettings,
        monitor: &Monitor<'_>,
    ) -> Result<()> {
        let warn = |key: &str, reason: &str| {
            monitor.warn(format!(
                "`{}{key}` has no effect {reason}",
                part.key_prefix()
            ));
        };
        let no_pattern = "on a part without a pattern";
        if let Some(style) = &own.style {
            if self.style.shapes() == ShapeMode::Cut {
                warn("style", "on a laser");
            } else if part.source.is_none() && !part.frame.is_some_and(|frame| frame.outline) {
                warn("style", "on a part that draws nothing");
            } else {
                part.run(monitor, |monitor| {
                    style.warn_of_unused_keys(monitor);
                    Ok(())
                })?;
            }
        }
        if own
            .ceramic
            .as_ref()
            .is_some_and(CeramicSettings::is_mirrored)
        {
            self.warn_of_partial_mirror(part, monitor);
        }
        let Some(source) = part.source else {
            for (key, is_given) in [
                ("seed", own.seed.is_some()),
                ("detail", own.detail.is_some()),
                // A repeat takes the size of its tile from every part's symmetry.
                (
                    "symmetry",
                    own.wallpaper.is_some() && part.layout_options.repeat.is_none(),
                ),
            ] {
                if is_given {
                    warn(key, no_pattern);
                }
            }
            return Ok(());
        };
        if own.seed.is_some() && !source.uses_seed() {
            warn("seed", "on a pattern that makes no random choice");
        }
        if own.detail.is_some() && !source.uses_detail() {
            warn("detail", "on this pattern");
        }
        Ok(())
    }
}
