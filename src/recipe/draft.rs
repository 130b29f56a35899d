//! A quick version of a recipe, for searching and for following a slider.

use super::Recipe;
use crate::error::Result;

impl Recipe {
    /// Like this recipe, but quick to draw: coarser, shorter, and not optimised.
    pub(crate) fn draft(&self) -> Result<Self> {
        let (keys, mut draft) = (self.keys()?, self.clone());
        let number = |key: &str| {
            keys.iter()
                .find(|it| it.key == key)
                .and_then(|it| it.value.as_f64())
        };
        let has = |table: &str| keys.iter().any(|it| it.key.starts_with(table));
        let side = self.with_settings(|settings| Ok(settings.page.frame().area().sqrt()))?;
        let changes = [
            (
                "orbit.steps",
                number("orbit.steps")
                    .map(|steps| steps.min(30_000.0 + number("orbit.discard").unwrap_or(0.0))),
            ),
            (
                "fill.count",
                has("fill.").then(|| {
                    number("fill.count")
                        .unwrap_or(f64::MAX)
                        .min(if has("wallpaper.") { 80.0 } else { 200.0 })
                }),
            ),
            (
                "detail",
                number("detail")
                    .filter(|_| has("field."))
                    .map(|detail| detail.max(side / 180.0).min(100.0)),
            ),
            (
                "expanding.min_cell",
                number("expanding.min_cell").map(|cell| cell.max(side / 30.0)),
            ),
        ];
        changes.into_iter().try_for_each(|(key, value)| {
            value.map_or(Ok(()), |value| draft.set(key, &value.to_string()))
        })?;
        draft.set("plot.optimize", "false")?;
        Ok(draft)
    }
}
