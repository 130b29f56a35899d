//! Gives usvg the one bundled font. The machine's own fonts are never used, so that a file gives
//! the same lines everywhere.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver};

use crate::monitor::Monitor;
use crate::text::{grouped, one_line};

pub(super) const FAMILY: &str = "Open Sans";
pub(crate) static BUNDLED_FONT: &[u8] = include_bytes!("../../assets/OpenSans-Bold.ttf");
/// A warning names at most this many fonts or characters.
const MAX_NAMED: usize = 8;

/// Answers every request with the bundled font, and notes what it could not give.
#[derive(Default)]
pub(super) struct BundledFontResolver {
    missing_fonts: Mutex<BTreeSet<String>>,
    missing_characters: Mutex<BTreeSet<String>>,
}

fn record(set: &Mutex<BTreeSet<String>>, item: String) {
    set.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .insert(item);
}

/// Lists the first few items and counts the rest. Returns `None` if there are none.
fn list_for_warning(set: &Mutex<BTreeSet<String>>) -> Option<String> {
    let set = set.lock().unwrap_or_else(PoisonError::into_inner);
    if set.is_empty() {
        return None;
    }
    let named: Vec<String> = set
        .iter()
        .take(MAX_NAMED)
        .map(|item| format!("`{}`", one_line(item)))
        .collect();
    let mut list = named.join(", ");
    if set.len() > MAX_NAMED {
        list += &format!(" and {} more", grouped(set.len() - MAX_NAMED));
    }
    Some(list)
}

impl FontResolver for BundledFontResolver {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        match font.families().first() {
            None | Some(FontFamily::SansSerif) => {}
            Some(FontFamily::Named(name)) if name.eq_ignore_ascii_case(FAMILY) => {}
            Some(other) => record(&self.missing_fonts, other.to_string().replace('"', "")),
        }
        Some(FontKey(0))
    }

    fn select_fallback(&self, missing: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        record(&self.missing_characters, missing.into());
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(BUNDLED_FONT, 0))
    }
}

impl BundledFontResolver {
    pub fn warn_of_missing(&self, monitor: &Monitor<'_>) {
        if let Some(fonts) = list_for_warning(&self.missing_fonts) {
            monitor.warn(format!(
                "text in {fonts} is outlined in the fallback font, {FAMILY} Bold; \
                 convert it to paths to keep its look"
            ));
        }
        if let Some(characters) = list_for_warning(&self.missing_characters) {
            monitor.warn(format!(
                "characters that the font lacks are left out, such as {characters}; \
                 convert the text to paths first"
            ));
        }
    }
}
