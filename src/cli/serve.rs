//! `orbiform serve` starts the server of the studio.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::terminal;
use crate::error::Result;
use crate::recipe::Recipe;
use crate::serve::Server;

/// Open the studio in a browser, to design a piece by eye and make its file
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform serve
  orbiform serve mine.toml --port 8000  # follows the file as it is saved")]
pub(super) struct ServeCommand {
    /// A recipe file or a built-in example to start from
    recipe: Option<PathBuf>,
    /// 0 takes any that is free
    #[arg(long, value_name = "N", default_value_t = 7417)]
    port: u16,
}

impl ServeCommand {
    pub fn run(self, json: bool) -> Result<()> {
        // A recipe that cannot be opened is reported here, before the user turns to the browser.
        if let Some(recipe) = &self.recipe {
            Recipe::open(recipe)?;
        }
        let server = Server::bind(self.port, self.recipe, super::render::run_for_page)?;
        let url = format!("http://127.0.0.1:{}/", server.port);
        if json {
            terminal::print_json(&json!({ "url": url }))?;
        } else {
            terminal::print(&format!("open {url} in a browser; Ctrl-C stops\n"))?;
        }
        server.run()
    }
}
