//! A quick version of a recipe, for searching and for following a slider.

use super::Recipe;
use crate::error::Result;

impl Recipe {
    /// Makes a recipe like this one that is quick to draw: coarser, shorter, and not optimised.
    pub(crate) fn draft(&self) -> Result<Self> {
        let keys = self.keys()?;
        let changes = self.with_settings(|settings| {
            let frame_side = settings.page.frame().area().sqrt();
            Ok(settings.source()?.draft_changes(&keys, frame_side))
        })?;
        let mut draft = self.clone();
        for change in changes {
            draft.set(&change.key, &change.value)?;
        }
        draft.set("plot.optimize", "false")?;
        Ok(draft)
    }
}
