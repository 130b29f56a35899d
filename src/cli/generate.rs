//! `orbiform completions`, `man` and `schema`: files for shells, `man` and editors.

use std::io::Write;

use clap::{Arg, Args, CommandFactory, ValueEnum};
use clap_complete::Shell;
use clap_mangen::Man;

use super::{Cli, terminal};
use crate::drawing::PaperSize;
use crate::error::{Error, Result};
use crate::raster::ColourMap;
use crate::recipe::{Catalogue, schema};

/// Print completions for a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform completions bash >> ~/.bash_completion
  orbiform completions fish > ~/.config/fish/completions/orbiform.fish")]
pub(super) struct Completions {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

/// The names that an argument takes. They are for the shell alone, since the recipe's reader checks them.
fn with_names(argument: Arg) -> Arg {
    let libraries = [Catalogue::EXAMPLES, Catalogue::STYLES, Catalogue::DEVICES];
    let names: Vec<_> = match argument.get_id().as_str() {
        "example" => libraries
            .iter()
            .flat_map(Catalogue::entries)
            .map(|(name, _)| name)
            .collect(),
        "colours" => ColourMap::entries().map(|(name, _)| name).collect(),
        "page" => PaperSize::NAMED.iter().map(|&(name, ..)| name).collect(),
        _ => return argument,
    };
    argument.value_parser(names)
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        let mut program = Cli::command().mut_subcommands(|command| command.mut_args(with_names));
        clap_complete::generate(self.shell, &mut program, "orbiform", &mut script);
        terminal::print(&String::from_utf8_lossy(&script))
    }
}

/// One page, with a section for each command.
pub(super) fn man() -> Result<()> {
    let (mut program, mut page) = (Cli::command().disable_help_subcommand(true), Vec::new());
    program.build();
    let mut write = || {
        let top = Man::new(program.clone());
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        for (depth, command) in
            std::iter::once((0, &program)).chain(program.get_subcommands().map(|it| (1, it)))
        {
            let (man, mut own) = (Man::new(command.clone()), Vec::new());
            man.render_synopsis_section(&mut own)?;
            man.render_description_section(&mut own)?;
            man.render_options_section(&mut own)?;
            let mut text = String::from_utf8_lossy(&own).into_owned();
            if let Some(examples) = command.get_after_help() {
                text += &format!(
                    ".SH EXAMPLES\n.nf\n{}\n.fi\n",
                    examples
                        .to_string()
                        .replace("Examples:\n", "")
                        .replace('-', "\\-")
                        .replace('\'', "\\(aq")
                );
            }
            if depth > 0 {
                text = format!(
                    ".SH \"ORBIFORM {}\"\n{}",
                    command.get_name().to_uppercase(),
                    text.replace(".SH ", ".SS ")
                );
            }
            page.write_all(text.as_bytes())?;
        }
        writeln!(
            page,
            ".SH \"EXIT STATUS\"\n0 for success, 2 for a wrong call or bad input, and 1 for any other failure."
        )
    };
    write().map_err(|cause| Error::system(format!("cannot make the page: {cause}")))?;
    terminal::print(&String::from_utf8_lossy(&page))
}

/// Print a JSON Schema, with which an editor completes and checks keys
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform schema > recipe.schema.json
  orbiform new star -o mine.toml --schema  # writes it, and points to it")]
pub(super) struct Schema {
    /// The kind of file
    #[arg(ignore_case = true, default_value = "recipe")]
    kind: Kind,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum Kind {
    Recipe,
    Style,
    Device,
}

impl Kind {
    /// A name for the schema's file, and its text.
    pub fn schema(self) -> (&'static str, String) {
        let (name, schema) = match self {
            Self::Recipe => ("recipe.schema.json", schema::recipe()),
            Self::Style => ("style.schema.json", schema::style()),
            Self::Device => ("device.schema.json", schema::device()),
        };
        (name, format!("{schema:#}\n"))
    }
}

impl Schema {
    pub fn run(self) -> Result<()> {
        terminal::print(&self.kind.schema().1)
    }
}
