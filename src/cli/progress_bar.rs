//! Shows the progress of long work on standard error.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::monitor::ProgressDisplay;

/// Work that ends sooner than this shows no bar, which would only flicker.
const DELAY: Duration = Duration::from_millis(300);

/// The bar is redrawn this often, so that its clock runs even while nothing advances.
const TICK: Duration = Duration::from_millis(200);

/// A progress bar that appears once work has taken a while, and only on a terminal. Dropping it
/// clears it, so drop it before printing a result.
pub(super) struct DelayedProgressBar {
    bar: ProgressBar,
    started: Instant,
}

impl DelayedProgressBar {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:11} {bar:30} {percent:>3}%  {elapsed}")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self {
            bar: ProgressBar::hidden().with_style(style),
            started: Instant::now(),
        }
    }

    fn show_if_due(&self) {
        if self.bar.is_hidden() && self.started.elapsed() > DELAY && io::stderr().is_terminal() {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(TICK);
        }
    }
}

impl ProgressDisplay for DelayedProgressBar {
    fn stage(&self, name: &'static str, total: usize) {
        self.bar.set_message(name);
        self.bar.set_position(0);
        self.bar.set_length(total as u64);
        self.show_if_due();
    }

    fn advance(&self, units: usize) {
        self.show_if_due();
        self.bar.inc(units as u64);
    }
}

impl Drop for DelayedProgressBar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
