//! `orbiform list`.

use clap::{Args, ValueEnum};
use serde_json::{Map, Value, json};

use super::summary::table;
use super::terminal;
use crate::drawing::PaperSize;
use crate::error::Result;
use crate::raster::ColourMap;
use crate::recipe::Catalogue;
use crate::source::fill::shapes;
use crate::source::orbit::MAPS;
use crate::symmetry::GROUPS;

/// Show what is built in
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform list
  orbiform list styles
  orbiform list maps --json  # with each map's formulas")]
pub(super) struct List {
    /// One kind only
    #[arg(ignore_case = true)]
    kind: Option<Kind>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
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

impl Kind {
    /// Each entry has a `name` and an `about`, and what else a program may want.
    fn entries(self) -> Vec<Value> {
        let files = |library: Catalogue| {
            library
                .entries()
                .map(|(name, about)| json!({"name": name, "about": about}))
                .collect()
        };
        match self {
            Self::Examples => files(Catalogue::EXAMPLES),
            Self::Styles => files(Catalogue::STYLES),
            Self::Devices => files(Catalogue::DEVICES),
            Self::Maps => (MAPS.iter())
                .map(|map| {
                    let shown: Vec<_> = map.params.iter().map(|(name, value)| format!("{name} = {value}")).collect();
                    let params: Map<_, _> =
                        map.params.iter().map(|&(name, value)| (name.into(), value.into())).collect();
                    let about = format!("{} ({})", map.about, shown.join(", "));
                    json!({"name": map.name, "about": about, "x": map.x, "y": map.y, "params": params})
                })
                .collect(),
            Self::Shapes => shapes().map(|(name, about)| json!({"name": name, "about": about})).collect(),
            Self::Groups => (GROUPS.iter())
                .map(|group| {
                    let (full, orbifold, lattice) = (group.full_name, group.orbifold, format!("{:?}", group.lattice).to_lowercase());
                    let about = format!("{full:4}  {orbifold:5}  {lattice:11}  {}", group.about);
                    json!({"name": group.name, "about": about, "full_name": full, "orbifold": orbifold, "lattice": lattice})
                })
                .collect(),
            Self::Colours => ColourMap::entries().map(|(name, about)| json!({"name": name, "about": about})).collect(),
            Self::Pages => (PaperSize::NAMED.iter())
                .map(|(name, w, h)| json!({"name": name, "about": format!("{w} × {h} mm"), "page_mm": [w, h]}))
                .collect(),
        }
    }
}

impl List {
    pub fn run(self, json: bool) -> Result<()> {
        let kinds = Kind::value_variants()
            .iter()
            .filter(|&&kind| self.kind.is_none_or(|only| only == kind));
        let sections = kinds.filter_map(|kind| {
            Some((
                kind.to_possible_value()?.get_name().to_owned(),
                kind.entries(),
            ))
        });
        if json {
            return terminal::print_json(
                &sections
                    .map(|(name, entries)| (name, entries.into()))
                    .collect::<Map<_, _>>(),
            );
        }
        let indent = if self.kind.is_some() { "" } else { "  " };
        let texts = sections.map(|(name, entries)| {
            let field = |entry: &Value, key| entry[key].as_str().unwrap_or_default().to_owned();
            let rows: Vec<_> = entries
                .iter()
                .map(|it| [indent.to_owned() + &field(it, "name"), field(it, "about")])
                .collect();
            if self.kind.is_some() {
                table(&rows, 2)
            } else {
                format!("{name}\n{}", table(&rows, 2))
            }
        });
        terminal::print(&texts.collect::<Vec<_>>().join("\n"))
    }
}
