//! `orbiform list` shows what is built in.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};

use super::table::format_table;
use super::terminal;
use crate::drawing::PaperSize;
use crate::error::Result;
use crate::raster::ColourMap;
use crate::recipe::{Catalogue, examples};
use crate::source::fill::shapes;
use crate::source::orbit::BUILT_IN_MAPS;
use crate::symmetry::{GROUPS, sample_groups};

/// Show what is built in
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform list
  orbiform list styles
  orbiform list maps --json  # with each map's formulas")]
pub(super) struct ListCommand {
    /// One kind only
    #[arg(ignore_case = true)]
    kind: Option<BuiltInKind>,
}

impl ListCommand {
    pub fn run(self, json: bool) -> Result<()> {
        let kinds = match &self.kind {
            Some(kind) => std::slice::from_ref(kind),
            None => BuiltInKind::value_variants(),
        };
        if json {
            let mut object = Map::new();
            for kind in kinds {
                object.insert(kind.name(), kind.entries().into());
                // `groups` has always meant the 17, each with its lattice.
                if *kind == BuiltInKind::Groups {
                    object.insert("other_groups".into(), other_group_entries().into());
                }
            }
            return terminal::print_json(&object);
        }
        if let Some(kind) = self.kind {
            return terminal::print(&kind.table(""));
        }
        let mut sections = Vec::new();
        for kind in kinds {
            sections.push(format!("{}\n{}", kind.name(), kind.table("  ")));
        }
        terminal::print(&sections.join("\n"))
    }
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum BuiltInKind {
    Examples,
    Styles,
    Devices,
    Maps,
    #[value(alias = "motifs")]
    Shapes,
    Groups,
    #[value(alias = "colors")]
    Colours,
    Pages,
}

impl BuiltInKind {
    /// Returns the word that selects this kind on the command line.
    fn name(self) -> String {
        let value = self
            .to_possible_value()
            .expect("no kind is hidden from clap");
        value.get_name().to_owned()
    }

    /// Returns JSON objects that each have a `name` and an `about`. Some kinds add details.
    fn entries(self) -> Vec<Value> {
        match self {
            Self::Examples => examples().iter().map(|it| json!(it)).collect(),
            Self::Styles => plain_entries(Catalogue::STYLES.entries()),
            Self::Devices => plain_entries(Catalogue::DEVICES.entries()),
            Self::Maps => map_entries(),
            Self::Shapes => plain_entries(shapes()),
            Self::Groups => group_entries(),
            Self::Colours => plain_entries(ColourMap::built_in_maps()),
            Self::Pages => page_entries(),
        }
    }

    fn table(self, indent: &str) -> String {
        if self == Self::Examples {
            return example_table(indent);
        }
        let mut rows = Vec::new();
        let mut entries = self.entries();
        if self == Self::Groups {
            entries.extend(other_group_entries());
        }
        for entry in entries {
            let name = entry["name"].as_str().unwrap_or_default();
            let about = entry["about"].as_str().unwrap_or_default();
            rows.push([format!("{indent}{name}"), about.to_owned()]);
        }
        format_table(&rows, 2)
    }
}

/// Each row begins with a name, so that a script can read the names from it.
fn example_table(indent: &str) -> String {
    let mut rows = Vec::new();
    for example in examples() {
        let time = example
            .plot_minutes
            .map_or(String::new(), |it| format!("{it:>3} min"));
        let name = format!("{indent}{}", example.name);
        rows.push([name, example.craft.into(), time, example.about.into()]);
    }
    format_table(&rows, 4)
}

fn plain_entries<'a>(descriptions: impl Iterator<Item = (&'a str, &'a str)>) -> Vec<Value> {
    descriptions
        .map(|(name, about)| json!({"name": name, "about": about}))
        .collect()
}

fn map_entries() -> Vec<Value> {
    let mut entries = Vec::new();
    for map in &BUILT_IN_MAPS {
        let mut params = Map::new();
        let mut assignments = Vec::new();
        for &(name, value) in map.params {
            params.insert(name.into(), value.into());
            assignments.push(format!("{name} = {value}"));
        }
        entries.push(json!({
            "name": map.name,
            "about": format!("{} ({})", map.about, assignments.join(", ")),
            "x": map.x,
            "y": map.y,
            "params": params,
        }));
    }
    entries
}

fn group_entries() -> Vec<Value> {
    let mut entries = Vec::new();
    for group in &GROUPS {
        let lattice = format!("{:?}", group.lattice).to_lowercase();
        let about = format!(
            "{:4}  {:5}  {lattice:11}  {}",
            group.full_name, group.orbifold, group.about
        );
        entries.push(json!({
            "name": group.name,
            "about": about,
            "full_name": group.full_name,
            "orbifold": group.orbifold,
            "lattice": lattice,
        }));
    }
    entries
}

fn other_group_entries() -> Vec<Value> {
    let mut entries = Vec::new();
    for group in sample_groups() {
        entries.push(json!({
            "name": group.name,
            "about": format!("{:24}  {}", group.family, group.about),
            "family": group.family,
        }));
    }
    entries
}

fn page_entries() -> Vec<Value> {
    let mut entries = Vec::new();
    for (name, width, height) in PaperSize::NAMED {
        entries.push(json!({
            "name": name,
            "about": format!("{width} × {height} mm"),
            "page_mm": [width, height],
        }));
    }
    entries
}
