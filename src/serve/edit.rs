//! The changes that the page asks for, applied to the recipe that it sends with them.

use serde::Deserialize;

use super::files::{self, DroppedFile, FilePurpose};
use super::parts::PartChange;
use crate::error::Result;
use crate::monitor::Monitor;
use crate::recipe::Recipe;
use crate::source::{KeyOverride, RecipeEdit, ResolvedKeys};
use crate::symmetry::sample_groups;

/// A request may set this many keys, and take out as many.
const MAX_CHANGES: usize = 1000;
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
    /// The keys that are set may name these files.
    pub files: Vec<DroppedFile>,
    /// With this, the server itself puts the files in their place.
    purpose: Option<FilePurpose>,
    /// The key prefix of the part that is selected.
    selected: String,
    part: Option<PartChange>,
}

/// A name picked from a menu, which other keys may have to follow. An empty one is the default.
#[derive(Deserialize)]
struct MenuChoice {
    key: String,
    value: String,
}

pub(super) struct EditedRecipe {
    pub recipe: Recipe,
    /// These tell the user what was changed besides what they asked for.
    pub notes: Vec<String>,
}

impl EditRequest {
    pub fn apply(mut self, monitor: &Monitor<'_>) -> Result<EditedRecipe> {
        if let Some(purpose) = self.purpose {
            let recipe = files::place(&self.text, &self.files, purpose, &self.selected)?;
            // Many faults of a file show only when it is drawn, and must not reach the page's recipe.
            recipe.draft()?.render_with(&monitor.for_subtask())?;
            let notes = Vec::new();
            return Ok(EditedRecipe { recipe, notes });
        }
        let mut recipe = match &self.part {
            Some(change) => change.apply(&self.text)?,
            None => Recipe::without_file_access(&self.text)?,
        };
        recipe.attach(files::attachments(&self.files));
        if let Some(choice) = self.choose.take() {
            self.include(choice.to_edit(&recipe)?);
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
            if own_key == "wallpaper.group" {
                follow_group(&keys.of_part(&prefix), value, &mut edit);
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

/// Takes out the keys of a symmetry that the new group has no use for.
fn follow_group(keys: &ResolvedKeys, group: &str, edit: &mut RecipeEdit) {
    let key = "wallpaper.group";
    // Only the two oblique groups take an angle, and only some groups two different sides.
    if group != "p1" && group != "p2" {
        edit.remove_beside(key, &["angle"]);
    }
    let family = sample_groups()
        .iter()
        .find(|it| it.name == group)
        .map(|it| it.family);
    if keys.has("wallpaper.cell.1") || family.is_some_and(|it| it != "frieze") {
        edit.remove_beside(key, &["cell"]);
    }
    if family != Some("sphere") {
        edit.remove_beside(key, &["projection", "tilt", "gores"]);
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
