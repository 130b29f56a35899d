//! `orbiform completions` prints a completion script for a shell.

use clap::{Arg, Args};
use clap_complete::Shell;

use super::terminal;
use crate::drawing::PaperSize;
use crate::error::Result;
use crate::raster::ColourMap;
use crate::recipe::Catalogue;

/// Print completions for a shell
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform completions bash >> ~/.bash_completion
  orbiform completions fish > ~/.config/fish/completions/orbiform.fish")]
pub(super) struct CompletionsCommand {
    /// The shell
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl CompletionsCommand {
    pub fn run(self, program: clap::Command) -> Result<()> {
        let mut program = program.mut_subcommands(|command| command.mut_args(with_built_in_names));
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "orbiform", &mut script);
        terminal::print(&String::from_utf8_lossy(&script))
    }
}

/// Lists the built-in names that an argument takes. Only the shell gets these lists: in a real run
/// the recipe's reader checks the value, and accepts other spellings too.
fn with_built_in_names(argument: Arg) -> Arg {
    let mut names = Vec::new();
    match argument.get_id().as_str() {
        "example" => {
            for catalogue in [Catalogue::EXAMPLES, Catalogue::STYLES, Catalogue::DEVICES] {
                names.extend(catalogue.entries().map(|(name, _)| name));
            }
        }
        "colours" => names.extend(ColourMap::built_in_maps().map(|(name, _)| name)),
        "page" => names.extend(PaperSize::NAMED.iter().map(|&(name, ..)| name)),
        _ => return argument,
    }
    argument.value_parser(names)
}
