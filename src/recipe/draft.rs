//! A quick version of a recipe, for searching and for following a slider.

use super::Recipe;
use crate::error::Result;
use crate::source::RecipeEdit;

impl Recipe {
    /// Makes a recipe like this one that is quick to draw: coarser, shorter, and not optimised.
    pub(crate) fn draft(&self) -> Result<Self> {
        let keys = self.keys()?;
        let changes = self.with_settings(|settings| {
            let mut changes = Vec::new();
            for part in settings.parts()? {
                let Some(source) = part.source else {
                    continue;
                };
                let area = match part.frame {
                    Some(frame) => frame.area(&settings.page),
                    None => settings.page.frame(),
                };
                let prefix = part.key_prefix();
                let edit = RecipeEdit {
                    set: source.draft_changes(&keys.of_part(&prefix), area.area().abs().sqrt()),
                    remove: Vec::new(),
                };
                changes.extend(edit.with_prefix(&prefix).set);
            }
            Ok(changes)
        })?;
        let mut draft = self.clone();
        for change in changes {
            draft.set(&change.key, &change.value)?;
        }
        // The whole table goes, since its other keys would be reported to have no effect.
        draft.set("plot", "{ optimize = false }")?;
        Ok(draft)
    }
}
