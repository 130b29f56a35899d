//! The command line. It is public only so that the program can call it.
//!
//! Each command has a file with its arguments and a `run` method. The doc comments on those
//! arguments are the text of `--help`.

mod completions;
mod edition;
mod explore;
mod flags;
mod inkscape;
mod input;
mod list;
mod man;
mod new;
mod optimize;
mod output_flags;
mod output_paths;
mod outputs;
mod preview;
mod print_summary;
mod progress_bar;
mod render;
mod schema;
mod serve;
#[cfg(unix)]
mod signals;
mod split_flags;
mod split_summary;
mod stats;
mod summary;
mod table;
mod terminal;
mod unused_flags;
mod write_jobs;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind as ClapErrorKind};
use clap::{CommandFactory, Parser, Subcommand};

use crate::error::{Error, ErrorKind, Result};

/// Reading a deeply nested SVG or formula recurses further than a default stack allows.
const THREAD_STACK_BYTES: usize = 32 << 20;

/// This is also the code that clap exits with after a wrong call.
const EXIT_BAD_INPUT: u8 = 2;

/// Turns the mathematics of ornament into files that machines draw.
#[derive(Parser)]
#[command(
    name = "orbiform",
    version,
    max_term_width = 110,
    after_help = "\
Examples:
  orbiform list                                 # see what is built in
  orbiform render star -o star.svg -o star.png  # draw one, with a proof
  orbiform new star -o mine.toml                # start a recipe of your own
  orbiform optimize any.svg -o plot.svg         # make any SVG plot sooner"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Threads to use; the result is the same with any number [default: one per core]
    #[arg(long, global = true, value_name = "N", display_order = 90)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Print the result as one JSON object
    #[arg(long, global = true, display_order = 91)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Render(render::RenderCommand),
    Preview(preview::PreviewCommand),
    Optimize(optimize::OptimizeCommand),
    Stats(stats::StatsCommand),
    Explore(explore::ExploreCommand),
    Serve(serve::ServeCommand),
    Inkscape(inkscape::InkscapeCommand),
    List(list::ListCommand),
    New(new::NewCommand),
    Schema(schema::SchemaCommand),
    Completions(completions::CompletionsCommand),
    /// Print the manual page
    #[command(after_help = "Examples:\n  orbiform man > ~/.local/share/man/man1/orbiform.1")]
    Man,
}

impl Command {
    fn run(self, json: bool) -> Result<()> {
        match self {
            Self::Render(command) => command.run(json),
            Self::Preview(command) => command.run(json),
            Self::Optimize(command) => command.run(json),
            Self::Stats(command) => command.run(json),
            Self::Explore(command) => command.run(json),
            Self::Serve(command) => command.run(json),
            Self::Inkscape(command) => command.run(json),
            Self::List(command) => command.run(json),
            Self::New(command) => command.run(json),
            Self::Schema(command) => command.run(),
            Self::Completions(command) => command.run(Cli::command()),
            Self::Man => man::run(Cli::command()),
        }
    }
}

/// Runs the program with this process's arguments.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    signals::clean_up_on_termination();
    #[cfg(feature = "gpu")]
    crate::raster::gpu::silence_drivers();
    if inkscape::is_caller() {
        return inkscape::run_effect();
    }
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => with_tip(error).exit(),
    };
    let Err(error) = run(cli) else {
        return ExitCode::SUCCESS;
    };
    terminal::show_error(&error);
    exit_code(&error)
}

fn exit_code(error: &Error) -> ExitCode {
    if error.kind() == ErrorKind::Input {
        ExitCode::from(EXIT_BAD_INPUT)
    } else {
        ExitCode::FAILURE
    }
}

/// Adds advice on common mistakes whose cause clap cannot know.
fn with_tip(mut error: clap::Error) -> clap::Error {
    let is_bare_word = error
        .get(ContextKind::InvalidArg)
        .is_some_and(|word| !word.to_string().starts_with('-'));
    let has_hatch = std::env::args_os().any(|word| word == "--hatch");
    let tip = match error.kind() {
        ClapErrorKind::UnknownArgument if is_bare_word => {
            "an output goes after -o, and a value with spaces in quotes, as in --page '8.5 x 11 in'"
        }
        ClapErrorKind::MissingRequiredArgument if has_hatch => {
            "--hatch takes the word after it for its spacing; name the input first"
        }
        _ => return error,
    };
    error.insert(
        ContextKind::Suggested,
        ContextValue::StyledStrs(vec![tip.into()]),
    );
    error
}

fn start_threads(count: Option<u16>) -> Result<()> {
    // Rayon takes a count of zero to mean one thread for each core.
    rayon::ThreadPoolBuilder::new()
        .num_threads(count.unwrap_or(0).into())
        .stack_size(THREAD_STACK_BYTES)
        .build_global()
        .map_err(|cause| Error::system(format!("cannot start threads: {cause}")))
}

fn run(cli: Cli) -> Result<()> {
    start_threads(cli.threads)?;
    if matches!(cli.command, Command::Serve(_)) {
        // The server mostly waits, and must not take a thread of the pool to do so.
        cli.command.run(cli.json)
    } else {
        // Running inside the pool makes `--threads` bound all of the work.
        rayon::scope(|_| cli.command.run(cli.json))
    }
}
