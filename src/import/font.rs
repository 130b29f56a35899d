//! The one font. The machine's own are never used, so that a file gives the same lines everywhere.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use resvg::usvg::{Font, FontData, FontFamily, FontKey, FontResolver};

use crate::monitor::Monitor;
use crate::text::{grouped, one_line};

pub(super) const FAMILY: &str = "Open Sans";
static DATA: &[u8] = include_bytes!("../../assets/OpenSans-Bold.ttf");
/// How many fonts or characters a warning names.
const MAX_NAMED: usize = 8;

/// Answers every request with the bundled font, and notes what it could not give.
#[derive(Default)]
pub(super) struct Bundled {
    fonts: Mutex<BTreeSet<String>>,
    characters: Mutex<BTreeSet<String>>,
}

fn note(set: &Mutex<BTreeSet<String>>, item: String) {
    set.lock()
        .unwrap_or_else(PoisonError::into_inner)
        .insert(item);
}

fn listed(set: &Mutex<BTreeSet<String>>) -> Option<String> {
    let set = set.lock().unwrap_or_else(PoisonError::into_inner);
    let named: Vec<String> = set
        .iter()
        .take(MAX_NAMED)
        .map(|item| format!("`{}`", one_line(item)))
        .collect();
    let more = if set.len() > MAX_NAMED {
        format!(" and {} more", grouped(set.len() - MAX_NAMED))
    } else {
        "".into()
    };
    (!set.is_empty()).then(|| named.join(", ") + &more)
}

impl FontResolver for Bundled {
    fn select_font(&self, font: &Font) -> Option<FontKey> {
        match font.families().first() {
            None | Some(FontFamily::SansSerif) => {}
            Some(FontFamily::Named(name)) if name.eq_ignore_ascii_case(FAMILY) => {}
            Some(other) => note(&self.fonts, other.to_string().replace('"', "")),
        }
        Some(FontKey(0))
    }

    fn select_fallback(&self, missing: char, _: &Font, _: &[FontKey]) -> Option<FontKey> {
        note(&self.characters, missing.into());
        None
    }

    fn load(&self, _: FontKey) -> Option<FontData> {
        Some(FontData::new(DATA, 0))
    }
}

impl Bundled {
    pub fn report(&self, monitor: &Monitor<'_>) {
        if let Some(fonts) = listed(&self.fonts) {
            monitor.warn(format!(
                "text in {fonts} is outlined in the fallback font, {FAMILY} Bold; convert it to paths to keep its look"
            ));
        }
        if let Some(characters) = listed(&self.characters) {
            monitor.warn(format!(
                "characters that the font lacks are left out, such as {characters}; convert the text to paths first"
            ));
        }
    }
}
