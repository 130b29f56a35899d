//! `orbiform man` prints one manual page in roff, with a section for each command.

use std::io::{self, Write};

use clap::Command;
use clap_mangen::Man;

use super::terminal;
use crate::error::{Error, Result};

const EXIT_STATUS_SECTION: &str = "\
.SH \"EXIT STATUS\"
0 for success, 2 for a wrong call or bad input, and 1 for any other failure.
";

pub(super) fn run(program: Command) -> Result<()> {
    let mut page = Vec::new();
    write_page(program, &mut page)
        .map_err(|cause| Error::system(format!("cannot make the page: {cause}")))?;
    terminal::print(&String::from_utf8_lossy(&page))
}

fn write_page(program: Command, out: &mut impl Write) -> io::Result<()> {
    let mut program = program.disable_help_subcommand(true);
    program.build();
    let man = Man::new(program.clone());
    man.render_title(out)?;
    man.render_name_section(out)?;
    out.write_all(sections(&program)?.as_bytes())?;
    for command in program.get_subcommands() {
        let name = command.get_name().to_uppercase();
        let subsections = sections(command)?.replace(".SH ", ".SS ");
        write!(out, ".SH \"ORBIFORM {name}\"\n{subsections}")?;
    }
    out.write_all(EXIT_STATUS_SECTION.as_bytes())
}

/// Renders one command's synopsis, description, options and examples.
fn sections(command: &Command) -> io::Result<String> {
    let man = Man::new(command.clone());
    let mut roff = Vec::new();
    man.render_synopsis_section(&mut roff)?;
    man.render_description_section(&mut roff)?;
    man.render_options_section(&mut roff)?;
    if let Some(after_help) = command.get_after_help() {
        // Roff would typeset bare hyphens and quotes, and the examples could not be pasted.
        let examples = after_help
            .to_string()
            .replace("Examples:\n", "")
            .replace('-', "\\-")
            .replace('\'', "\\(aq");
        writeln!(roff, ".SH EXAMPLES\n.nf\n{examples}\n.fi")?;
    }
    Ok(String::from_utf8_lossy(&roff).into_owned())
}
