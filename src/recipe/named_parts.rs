//! Writes into a part the source and the symmetry of the recipe that it names.

use std::path::{Path, PathBuf};

use super::catalogue::Catalogue;
use super::migration::recipe_version;
use super::part::SOURCE_TABLES;
use super::tree::{RecipeNode, RecipeValue};
use crate::error::{Error, Result};

/// A part may name a recipe whose own part names another, and so on, this many times.
const MAX_DEPTH: usize = 16;

pub(super) fn inline_named_parts(root: &mut RecipeNode) -> Result<()> {
    recipe_version(root)?;
    for part in root.tables_at_mut("parts") {
        inline_named_part(part)?;
    }
    Ok(())
}

/// Replaces the part's `recipe` by what it takes from there. The part's own keys override those.
pub(super) fn inline_named_part(part: &mut RecipeNode) -> Result<()> {
    inline(part, &mut Vec::new())
}

/// `chain` has the recipes that led to this part, each naming the next.
fn inline(part: &mut RecipeNode, chain: &mut Vec<PathBuf>) -> Result<()> {
    let Some(node) = part.get("recipe") else {
        return Ok(());
    };
    let name: String = node.read()?;
    let place = node.place.clone();
    let mut named = Catalogue::EXAMPLES
        .open(Path::new(&name), place.source.folder.as_deref())
        .map_err(|error| error.at(&place))?;
    let version = recipe_version(&named)?;

    let path = Path::new(&named.place.source.name);
    let identity = path.canonicalize().unwrap_or_else(|_| path.into());
    if chain.contains(&identity) {
        let message = format!("`{name}` names itself, directly or through other recipes");
        return Err(Error::input(message)
            .with_help("give this part a pattern of its own")
            .at(&place));
    }
    if chain.len() == MAX_DEPTH {
        let message = format!("recipes name each other more than {MAX_DEPTH} deep");
        return Err(Error::input(message)
            .with_help("name the last of them directly")
            .at(&place));
    }
    chain.push(identity);
    for inner in named.tables_at_mut("parts") {
        inline(inner, chain)?;
    }
    chain.pop();

    let taken = only_pattern(named, &name).map_err(|error| error.at(&place))?;
    part.remove("recipe");
    // The migration gives the pattern the defaults of the recipe that it came from.
    let own_version = RecipeNode::new(RecipeValue::Integer(version.into()), &place);
    part.put(
        "version",
        taken.get("version").cloned().unwrap_or(own_version),
    );
    for &key in SOURCE_TABLES.iter().chain(&["wallpaper"]) {
        if let Some(mut table) = taken.get(key).cloned() {
            if let Some(own) = part.get(key) {
                override_with(&mut table, own);
            }
            part.put(key, table);
        }
    }
    Ok(())
}

/// Returns the table that holds a recipe's one source: its top level, or one of its parts.
fn only_pattern(mut recipe: RecipeNode, name: &str) -> Result<RecipeNode> {
    let has_source = |table: &RecipeNode| SOURCE_TABLES.iter().any(|key| table.get(key).is_some());
    let mut patterns = Vec::new();
    for part in recipe.tables_at_mut("parts") {
        if has_source(part) {
            patterns.push(part.clone());
        }
    }
    if has_source(&recipe) {
        patterns.push(recipe);
    }
    if patterns.len() > 1 {
        let count = patterns.len();
        let message = format!("`{name}` has {count} patterns, but a part takes one");
        return Err(Error::input(message).with_help("copy its `[[parts]]` into this recipe"));
    }
    patterns.pop().ok_or_else(|| {
        Error::input(format!("`{name}` has no pattern")).with_help("name a recipe that has one")
    })
}

/// Tables are merged key by key, and any other value is replaced.
fn override_with(base: &mut RecipeNode, changes: &RecipeNode) {
    let (RecipeValue::Table(_), RecipeValue::Table(entries)) = (&base.value, &changes.value) else {
        *base = changes.clone();
        return;
    };
    for entry in entries {
        match base.get_mut(&entry.key) {
            Some(inner) => override_with(inner, &entry.node),
            None => base.put(&entry.key, entry.node.clone()),
        }
    }
}
