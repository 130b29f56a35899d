//! Being stopped leaves no half-written file.

use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::atomic_file::AtomicFile;

/// Removes the files that are aside, and then ends as the signal would have, so that a shell's loop ends too.
pub(super) fn watch() {
    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM, SIGXFSZ]) else {
        return;
    };
    let _ = std::thread::Builder::new().spawn(move || {
        // Past a limit on the size of files, the write fails, and says so.
        for signal in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            AtomicFile::abandon_all(|| _ = emulate_default_handler(signal));
        }
    });
}
