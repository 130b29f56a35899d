//! `orbiform serve`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::terminal;
use crate::error::Result;
use crate::recipe::Recipe;
use crate::serve::Server;

/// Open a live page on this machine, to change a pattern by eye
#[derive(Args)]
#[command(after_help = "\
Examples:
  orbiform serve
  orbiform serve mine.toml --port 8000  # follows the file as it is saved")]
pub(super) struct Serve {
    /// A recipe file or a built-in example to start from
    recipe: Option<PathBuf>,
    /// 0 takes any that is free
    #[arg(long, value_name = "N", default_value_t = 7417)]
    port: u16,
}

impl Serve {
    pub fn run(self, json: bool) -> Result<()> {
        self.recipe
            .iter()
            .try_for_each(|recipe| Recipe::open(recipe).map(|_| ()))?;
        let server = Server::bind(self.port, self.recipe)?;
        let url = format!("http://127.0.0.1:{}/", server.port);
        if json {
            terminal::print_json(&json!({ "url": url }))
        } else {
            terminal::print(&format!("open {url} in a browser; Ctrl-C stops\n"))
        }?;
        server.run()
    }
}
