//! Answers media queries as a colour screen of the page's size would, in its light scheme.

use super::number::LengthContext;
use super::syntax::{comma_list, words};

/// Returns `None` for a query that is not understood.
pub(super) fn matches(queries: &str, lengths: &LengthContext) -> Option<bool> {
    let queries = queries.to_ascii_lowercase();
    let mut any_matches = false;
    for query in comma_list(&queries) {
        let mut is_negated = false;
        let mut is_alternative = false;
        let mut holds = true;
        for word in words(query) {
            let term = match word {
                "only" | "and" => continue,
                "not" | "or" => {
                    is_negated |= word == "not";
                    is_alternative |= word == "or";
                    continue;
                }
                "all" | "screen" => true,
                "print" | "speech" => false,
                _ => has_feature(word.strip_prefix('(')?.strip_suffix(')')?, lengths)?,
            };
            holds = if is_alternative {
                holds || term
            } else {
                holds && term
            };
        }
        any_matches |= holds != is_negated;
    }
    Some(any_matches)
}

fn has_feature(feature: &str, lengths: &LengthContext) -> Option<bool> {
    let (name, value) = feature.split_once(':').unwrap_or((feature, ""));
    let value = value.trim();
    let page = lengths.page;
    let length = || lengths.length(value, 0.0);
    Some(match name.trim() {
        "color" => true,
        "monochrome" => false,
        "prefers-color-scheme" => value == "light",
        "prefers-reduced-motion" | "prefers-contrast" => value == "no-preference",
        "forced-colors" | "inverted-colors" => value == "none",
        "orientation" => (value == "landscape") == (page.width > page.height),
        "min-width" => page.width >= length()?,
        "max-width" => page.width <= length()?,
        "min-height" => page.height >= length()?,
        "max-height" => page.height <= length()?,
        _ => return None,
    })
}
