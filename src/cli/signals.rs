//! Removes half-written files when a signal ends the program.

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::atomic_file::AtomicFile;

/// Starts a thread that waits for a signal and removes the temporary files. The process then dies
/// of that signal as usual, so that a shell's loop around it ends too.
///
/// If the thread cannot be set up, the command still runs, without this cleaning.
pub(super) fn clean_up_on_termination() {
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    _ = std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            // SIGXFSZ means that a file has passed the size limit. With the signal caught and
            // ignored, the write fails instead, and is reported like any other error.
            if signal != SIGXFSZ {
                AtomicFile::abandon_all(|| _ = emulate_default_handler(signal));
            }
        }
    });
}
