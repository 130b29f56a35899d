//! The `.inx` files, each of which gives Inkscape a menu item, its dialog, and this program's path.

use std::env::var_os;
use std::path::{Path, PathBuf};

use super::options::EFFECT_FLAG;
use crate::error::Result;
use crate::recipe::{Catalogue, Recipe, examples};
use crate::symmetry::{GROUPS, sample_groups};
use crate::text::xml_escaped;

/// Returns the folder in which Inkscape looks for the user's extensions.
pub(crate) fn default_folder() -> Option<PathBuf> {
    let set = |name: &str| var_os(name).filter(|it| !it.is_empty()).map(PathBuf::from);
    let profile = if let Some(folder) = set("INKSCAPE_PROFILE_DIR") {
        folder
    } else if cfg!(windows) {
        set("APPDATA")?.join("inkscape")
    } else if cfg!(target_os = "macos") {
        set("HOME")?.join("Library/Application Support/org.inkscape.Inkscape/config/inkscape")
    } else {
        let config = set("XDG_CONFIG_HOME").or_else(|| Some(set("HOME")?.join(".config")));
        config?.join("inkscape")
    };
    Some(profile.join("extensions"))
}

/// Returns the name and the text of each file.
pub(crate) fn extension_files(program: &Path) -> Result<Vec<(String, String)>> {
    let mut files = Vec::new();
    for (effect, title, fields) in [
        ("fill", "Fill with motifs", fill_fields()),
        ("pattern", "Pattern in shape", pattern_fields()?),
        ("repeat", "Repeat with symmetry", repeat_fields()),
        ("optimise", "Optimise for plotting", optimise_fields()),
    ] {
        let flag = EFFECT_FLAG.trim_start_matches('-');
        let program = xml_escaped(&program.to_string_lossy());
        let fields = fields.join("\n  ");
        let text = format!(
            r#"<?xml version="1.0" encoding="UTF-8"?>
<inkscape-extension xmlns="http://www.inkscape.org/namespace/inkscape/extension">
  <name>{title}</name>
  <id>org.orbiform.{effect}</id>
  <param name="{flag}" type="string" gui-hidden="true">{effect}</param>
  {fields}
  <effect>
    <object-type>all</object-type>
    <effects-menu><submenu name="orbiform"/></effects-menu>
  </effect>
  <script><command location="absolute">{program}</command></script>
</inkscape-extension>
"#
        );
        files.push((format!("orbiform-{effect}.inx"), text));
    }
    Ok(files)
}

fn note(text: &str) -> String {
    format!("<label>{text}</label>")
}

fn field(name: &str, label: &str, kind: &str, contents: &str) -> String {
    format!(r#"<param name="{name}" gui-text="{label}" {kind}>{contents}</param>"#)
}

fn length(name: &str, label: &str) -> String {
    field(
        name,
        label,
        r#"type="float" min="0" max="10000" precision="2""#,
        "0",
    )
}

fn seed() -> String {
    field(
        "seed",
        "Seed (each gives another pattern)",
        r#"type="int" min="0" max="1000000""#,
        "1",
    )
}

/// The first choice is the default.
fn menu(
    name: &str,
    label: &str,
    choices: impl IntoIterator<Item = (&'static str, impl AsRef<str>)>,
) -> String {
    let mut options = String::new();
    for (value, text) in choices {
        options += &format!(
            r#"<option value="{value}">{}</option>"#,
            xml_escaped(text.as_ref())
        );
    }
    field(
        name,
        label,
        r#"type="optiongroup" appearance="combo""#,
        &options,
    )
}

fn look_of_own_art() -> String {
    let choices = [
        ("print", "Their own paint"),
        ("solid", "Flat colours"),
        ("outline", "Lines for one pen"),
        ("engraving", "Hatching for one pen"),
    ];
    menu("style", "Draw in", choices)
}

fn fill_fields() -> Vec<String> {
    vec![
        note("Select the shape to fill, and then, with Shift, each motif."),
        menu(
            "arrangement",
            "Arrangement",
            [("even", "Even gaps"), ("random", "Ever smaller motifs")],
        ),
        menu(
            "rotation",
            "Turn the motifs",
            [("random", "At random"), ("fixed", "Not at all")],
        ),
        length("largest", "Largest motif, mm across (0: automatic)"),
        length("smallest", "Smallest motif, mm across (0: automatic)"),
        length("gap", "Gap, mm (0: automatic)"),
        field(
            "count",
            "How many (0: automatic)",
            r#"type="int" min="0" max="100000""#,
            "0",
        ),
        look_of_own_art(),
        seed(),
    ]
}

fn pattern_fields() -> Result<Vec<String>> {
    let mut patterns = Vec::new();
    for example in examples() {
        let keys = Recipe::open(example.name)?.keys()?;
        if !["parts", "ceramic", "laser", "frame"]
            .iter()
            .any(|key| keys.has(key))
        {
            patterns.push((example.name, example.name));
        }
    }
    // A seamless field fills any shape.
    patterns.sort_by_key(|&(name, _)| (name != "seamless", name));
    let mut styles = vec![("tide", "tide"), ("recipe", "As in the recipe")];
    let others = Catalogue::STYLES
        .entries()
        .filter(|&(name, _)| name != "tide" && name != "laser");
    styles.extend(others.map(|(name, _)| (name, name)));
    Ok(vec![
        note("Select the shapes to fill. One pattern lies across them all."),
        menu("example", "Pattern", patterns),
        field(
            "recipe",
            "Or a recipe of your own",
            r#"type="path" mode="file" filetypes="toml,svg""#,
            "",
        ),
        menu(
            "fit",
            "A single figure",
            [("contain", "Shows whole"), ("cover", "Covers the shape")],
        ),
        menu("style", "Style", styles),
        seed(),
    ])
}

fn repeat_fields() -> Vec<String> {
    let mut groups = Vec::new();
    for group in &GROUPS {
        groups.push((group.name, format!("{}: {}", group.name, group.about)));
    }
    groups.sort_by_key(|&(name, _)| name != "p4m");
    for name in [
        "c3", "c4", "c5", "c6", "c8", "c12", "d3", "d4", "d5", "d6", "d8", "d12",
    ] {
        let mirrors = if name.starts_with('d') {
            ", with mirrors"
        } else {
            ""
        };
        groups.push((
            name,
            format!("{name}: a rosette of {}{mirrors}", &name[1..]),
        ));
    }
    for group in sample_groups().iter().filter(|it| it.family != "rosette") {
        groups.push((group.name, format!("{}: {}", group.name, group.family)));
    }
    vec![
        note("Select the art to repeat. The repeat covers the page."),
        menu("group", "Symmetry", groups),
        length("cell", "Size of the repeat, mm (0: the art keeps its size)"),
        field(
            "in-first",
            "Cover only the first selected object",
            r#"type="bool""#,
            "false",
        ),
        look_of_own_art(),
    ]
}

fn optimise_fields() -> Vec<String> {
    vec![
        note("Select what to plot, or nothing for the whole drawing."),
        note("Each pen gets a new layer. The originals are hidden, and not deleted."),
        length(
            "hatch",
            "Hatch filled shapes, mm between lines (0: only outline them)",
        ),
        field(
            "occlude",
            "Leave out lines that shapes cover",
            r#"type="bool""#,
            "true",
        ),
    ]
}
