//! The command line. It is public only so that the program can call it.

mod edition;
mod explore;
mod flags;
mod generate;
mod input;
mod list;
mod new;
mod optimize;
mod outputs;
mod preview;
mod render;
mod serve;
#[cfg(unix)]
mod signals;
mod stats;
mod summary;
mod targets;
mod terminal;

use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue, ErrorKind as Slip};
use clap::{Parser, Subcommand};

use crate::error::{Error, ErrorKind, Result};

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
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024), display_order = 90)]
    threads: Option<u16>,
    /// Print the result as one JSON object
    #[arg(long, global = true, display_order = 91)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    Render(render::Render),
    Preview(preview::Preview),
    Optimize(optimize::Optimize),
    Stats(stats::Stats),
    Explore(explore::Explore),
    Serve(serve::Serve),
    List(list::List),
    New(new::New),
    Schema(generate::Schema),
    Completions(generate::Completions),
    /// Print the manual page
    #[command(after_help = "Examples:\n  orbiform man > ~/.local/share/man/man1/orbiform.1")]
    Man,
}

/// Runs the program with this process's arguments.
pub fn main() -> ExitCode {
    #[cfg(unix)]
    signals::watch();
    match run(Cli::try_parse().unwrap_or_else(|error| with_tip(error).exit())) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            terminal::show_error(&error);
            ExitCode::from(if error.kind() == ErrorKind::Input {
                2
            } else {
                1
            })
        }
    }
}

/// Adds what clap cannot know about the usual slips.
fn with_tip(mut error: clap::Error) -> clap::Error {
    let is_stray = error
        .get(ContextKind::InvalidArg)
        .is_some_and(|word| !word.to_string().starts_with('-'));
    let tip = match error.kind() {
        Slip::UnknownArgument if is_stray => {
            "an output goes after -o, and a value with spaces in quotes, as in --page '8.5 x 11 in'"
        }
        Slip::MissingRequiredArgument if std::env::args_os().any(|word| word == "--hatch") => {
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

fn run(
    Cli {
        command,
        threads,
        json,
    }: Cli,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0).into())
        .stack_size(32 << 20)
        .build_global();
    pool.map_err(|cause| Error::system(format!("cannot start threads: {cause}")))?;
    // The server waits on its own threads. Any other command is work for the pool, which `--threads` bounds.
    if let Command::Serve(command) = command {
        return command.run(json);
    }
    rayon::scope(|_| match command {
        Command::Render(command) => command.run(json),
        Command::Preview(command) => command.run(json),
        Command::Optimize(command) => command.run(json),
        Command::Stats(command) => command.run(json),
        Command::Explore(command) => command.run(json),
        Command::Serve(command) => command.run(json),
        Command::List(command) => command.run(json),
        Command::New(command) => command.run(json),
        Command::Schema(command) => command.run(),
        Command::Completions(command) => command.run(),
        Command::Man => generate::man(),
    })
}
