//! Remembers the last few converted files. A recipe's files are read again whenever its keys are,
//! which is several times for one command, and at each move of a slider.

use std::collections::VecDeque;
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Mutex, PoisonError};

use crate::error::Result;

const MAX_ENTRIES: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PictureConversion {
    Trace,
    Embed { max_pixels: usize },
}

struct ConvertedPicture {
    file_hash: u64,
    conversion: PictureConversion,
    text: String,
}

static ENTRIES: Mutex<VecDeque<ConvertedPicture>> = Mutex::new(VecDeque::new());

/// Returns what `convert` makes of a file, and calls it only if that is not known.
pub(super) fn remembered(
    bytes: &[u8],
    conversion: PictureConversion,
    convert: impl FnOnce() -> Result<String>,
) -> Result<String> {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    let file_hash = hasher.finish();
    let entries = || ENTRIES.lock().unwrap_or_else(PoisonError::into_inner);
    for entry in entries().iter() {
        if entry.file_hash == file_hash && entry.conversion == conversion {
            return Ok(entry.text.clone());
        }
    }
    // The lock is not held meanwhile, because a thread that waits for rayon may take up other work.
    let text = convert()?;
    let mut entries = entries();
    entries.truncate(MAX_ENTRIES - 1);
    entries.push_front(ConvertedPicture {
        file_hash,
        conversion,
        text: text.clone(),
    });
    Ok(text)
}
