//! The changes that the page asks for, applied to the recipe that it sends with them.

use serde::Deserialize;

use crate::error::Result;
use crate::recipe::Recipe;
use crate::source::fill::edit_to_add_motif;
use crate::source::{KeyOverride, RecipeEdit};

/// A request may set this many keys, and take out as many.
const MAX_CHANGES: usize = 100;
/// One change may send this many other keys back to their defaults.
const MAX_RESET_KEYS: usize = 12;

/// A recipe's text, and the changes to make to it.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct EditRequest {
    text: String,
    /// Each is `KEY=VALUE`, as `--set` takes it.
    set: Vec<String>,
    remove: Vec<String>,
    choose: Option<MenuChoice>,
    add_motif: Option<DroppedMotif>,
}

/// A name picked from a menu, which other keys may have to follow. An empty one is the default.
#[derive(Deserialize)]
struct MenuChoice {
    key: String,
    value: String,
}

#[derive(Deserialize)]
struct DroppedMotif {
    name: String,
    svg: String,
}

pub(super) struct EditedRecipe {
    pub recipe: Recipe,
    /// These tell the user what was changed besides what they asked for.
    pub notes: Vec<String>,
}

impl EditRequest {
    pub fn apply(mut self) -> Result<EditedRecipe> {
        let mut recipe = Recipe::without_file_access(&self.text)?;
        if let Some(choice) = self.choose.take() {
            self.include(choice.to_edit(&recipe)?);
        }
        if let Some(motif) = self.add_motif.take() {
            self.include(motif.to_edit(&recipe));
        }

        for key in self.remove.iter().take(MAX_CHANGES) {
            recipe.remove(key);
        }
        for assignment in self.set.iter().take(MAX_CHANGES) {
            recipe.assign("--set", assignment)?;
        }
        if let [assignment] = &self.set[..]
            && let Some(mended) = reset_conflicting_keys(recipe.clone(), assignment)
        {
            return Ok(mended);
        }
        let notes = Vec::new();
        Ok(EditedRecipe { recipe, notes })
    }

    fn include(&mut self, edit: RecipeEdit) {
        self.remove.extend(edit.remove);
        self.set
            .extend(edit.set.iter().map(KeyOverride::assignment));
    }
}

impl MenuChoice {
    fn to_edit(&self, recipe: &Recipe) -> Result<RecipeEdit> {
        let Self { key, value } = self;
        let keys = recipe.keys()?;
        let mut edit = recipe.with_settings(|settings| {
            let Some((part, own_key)) = settings.part_of_key(key) else {
                return Ok(RecipeEdit::default());
            };
            let prefix = part.key_prefix();
            let mut edit = match part.source {
                Some(source) => source.follow_choice(&keys.of_part(&prefix), own_key, value),
                None => RecipeEdit::default(),
            };
            // Only the two oblique groups take an angle.
            if own_key == "wallpaper.group" && value != "p1" && value != "p2" {
                edit.remove.push("wallpaper.angle".into());
            }
            Ok(edit.with_prefix(&prefix))
        })?;
        if value.is_empty() {
            edit.remove.push(key.clone());
        } else {
            edit.set.insert(0, KeyOverride::text(key, value));
        }
        Ok(edit)
    }
}

impl DroppedMotif {
    fn to_edit(&self, recipe: &Recipe) -> RecipeEdit {
        // A motif may be dropped on a page that has no recipe yet.
        let keys = recipe.keys().unwrap_or_default();
        let mut edit = edit_to_add_motif(&keys, &self.name, &self.svg);
        let source = recipe.with_settings(|settings| {
            let source = settings.source()?;
            Ok((source.table(), source.takes_motifs()))
        });
        if let Ok((table, false)) = source {
            edit.remove.push(table.into());
        }
        edit
    }
}

/// One change may leave other keys of its table out of range, or with no use. This takes them out
/// and names them, or gives `None` if that does not mend the recipe.
fn reset_conflicting_keys(mut recipe: Recipe, assignment: &str) -> Option<EditedRecipe> {
    let changed_table = assignment.split('.').next();
    let mut notes = Vec::new();
    for _ in 0..MAX_RESET_KEYS {
        let Err(error) = recipe.check() else {
            return Some(EditedRecipe { recipe, notes });
        };
        let key = error.key().join(".");
        let table = error.key().first().map(String::as_str);
        // A formula is the user's own writing, and is never thrown away.
        let is_in_formula = error.bytes_within().is_some();
        if assignment.starts_with(&key) || table != changed_table || is_in_formula {
            return None;
        }
        recipe.remove(&key);
        notes.push(format!(
            "`{key}` no longer fitted, and is back at its default"
        ));
    }
    None
}
