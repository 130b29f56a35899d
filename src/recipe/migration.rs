//! Format versions, and the migration that lets an older recipe draw what it always drew.
//!
//! Versions of a recipe differ only in their defaults. The settings' types hold the newest ones.
//! Where an older recipe leaves such a key out, the migration writes in the value that its version
//! had, so no other code knows of versions.

use super::tree::{RecipeNode, RecipeValue};
use crate::error::{Error, Result, SourceText};
use crate::key_types::Version;

pub(super) const NEWEST_RECIPE_VERSION: u32 = 2;
/// Styles and devices have had only one format.
const NEWEST_STYLE_OR_DEVICE_VERSION: u32 = 1;

/// A key whose default in version 2 differs from that in version 1.
struct ChangedDefault {
    /// The dotted path of its table, or of a list of such tables.
    table: &'static str,
    /// The key and its version 1 default, as a line of TOML. Further lines are written with it.
    version_1: &'static str,
}

/// Only a recipe that has not chosen for itself is told of the key.
const NO_SILHOUETTE: &str = "silhouette = false\nwarns_of_line_art = true";

/// Every default that version 2 changes.
const CHANGED_DEFAULTS: &[ChangedDefault] = &[
    ChangedDefault {
        table: "fill",
        version_1: "edge = 'cut'",
    },
    ChangedDefault {
        table: "fill",
        version_1: "gap = 0",
    },
    ChangedDefault {
        table: "fill.motifs",
        version_1: NO_SILHOUETTE,
    },
    ChangedDefault {
        table: "fill.region",
        version_1: NO_SILHOUETTE,
    },
];

/// Refuses a recipe of a later release, and writes an older one's defaults in.
pub(super) fn migrate_recipe(root: &mut RecipeNode) -> Result<()> {
    migrate(root, CHANGED_DEFAULTS)
}

/// Reads a recipe's version, and refuses that of a later release.
pub(super) fn recipe_version(root: &RecipeNode) -> Result<u32> {
    read_version(root, NEWEST_RECIPE_VERSION)
}

/// Refuses a style or device of a later release.
pub(super) fn check_version(file: &RecipeNode) -> Result<()> {
    read_version(file, NEWEST_STYLE_OR_DEVICE_VERSION)?;
    Ok(())
}

fn migrate(root: &mut RecipeNode, changed_defaults: &[ChangedDefault]) -> Result<()> {
    let version = recipe_version(root)?;
    write_defaults(root, version, changed_defaults)?;
    for part in root.tables_at_mut("parts") {
        // A part that names a recipe has been given that recipe's version.
        let own_version = match part.get("version") {
            Some(_) => recipe_version(part)?,
            None => version,
        };
        part.remove("version");
        write_defaults(part, own_version, changed_defaults)?;
    }
    Ok(())
}

/// Writes a version's defaults into a recipe's top level, or into a part.
fn write_defaults(
    root: &mut RecipeNode,
    version: u32,
    changed_defaults: &[ChangedDefault],
) -> Result<()> {
    if version == NEWEST_RECIPE_VERSION {
        return Ok(());
    }
    for changed in changed_defaults {
        let line = SourceText::new("the defaults of version 1", changed.version_1, None);
        let RecipeValue::Table(defaults) = RecipeNode::parse(&line)?.value else {
            continue;
        };
        for table in root.tables_at_mut(changed.table) {
            if defaults.iter().all(|it| table.get(&it.key).is_none()) {
                for default in &defaults {
                    table.put(&default.key, default.node.clone());
                }
            }
        }
    }
    Ok(())
}

/// The version is read before any other key, so that a later release's keys are not blamed.
fn read_version(file: &RecipeNode, newest: u32) -> Result<u32> {
    let Some(node) = file.get("version") else {
        return Ok(Version::default().0);
    };
    let Version(found) = node.read()?;
    if (1..=newest).contains(&found) {
        return Ok(found);
    }
    let known = if newest == 1 {
        "version 1".to_owned()
    } else {
        format!("versions 1 to {newest}")
    };
    let message = format!("this is format version {found}, but this orbiform reads {known}");
    let help = format!("install a later orbiform, or write `version = {newest}`");
    Err(Error::input(message).with_help(help).at(&node.place))
}

#[cfg(test)]
mod tests {
    use super::*;

    const CHANGED: [ChangedDefault; 2] = [
        ChangedDefault {
            table: "fill",
            version_1: "gap = 7",
        },
        ChangedDefault {
            table: "fill.motifs",
            version_1: "decoration = false",
        },
    ];
    const FILL: &str = "[[fill.motifs]]\nshape = 'leaf'\n[[fill.motifs]]\ndecoration = true";

    fn migrated(text: &str) -> Result<RecipeNode> {
        let mut root = RecipeNode::parse(&SourceText::new("recipe", text, None))?;
        migrate(&mut root, &CHANGED)?;
        Ok(root)
    }

    fn text_at<'a>(root: &'a RecipeNode, path: &str) -> Option<&'a str> {
        let node = path.split('.').try_fold(root, |node, key| node.get(key))?;
        Some(node.place.text())
    }

    #[test]
    fn version_1_gets_its_own_defaults_where_it_gives_no_value() {
        for version in ["", "version = 1"] {
            let root = migrated(&format!("{version}\n{FILL}")).unwrap();
            assert_eq!(text_at(&root, "fill.gap"), Some("7"));
            assert_eq!(text_at(&root, "fill.motifs.0.decoration"), Some("false"));
            assert_eq!(text_at(&root, "fill.motifs.1.decoration"), Some("true"));
        }
    }

    #[test]
    fn version_2_is_left_as_it_is() {
        let root = migrated(&format!("version = 2\n{FILL}")).unwrap();
        assert_eq!(text_at(&root, "fill.gap"), None);
        assert_eq!(text_at(&root, "fill.motifs.0.decoration"), None);
    }

    #[test]
    fn no_table_is_added() {
        let root = migrated("[orbit]").unwrap();
        assert!(root.get("fill").is_none());
    }

    #[test]
    fn an_unknown_version_is_refused_at_its_line() {
        let error = migrated("seed = 1\nversion = 3").unwrap_err();
        assert!(error.to_string().starts_with("recipe:2:11"), "{error}");
    }
}
