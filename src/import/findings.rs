//! Gathers warnings about a file's elements, so that each is given once, with its lines.

use roxmltree::{Document, Node};

use crate::monitor::Monitor;
use crate::text::{grouped, one_line};

/// A warning names at most this many lines.
const MAX_LINES: usize = 5;
/// A file gets at most this many different warnings about its elements.
const MAX_FINDINGS: usize = 20;
/// A warning quotes at most this many characters of the file.
const MAX_QUOTED: usize = 60;

#[derive(Default)]
pub(super) struct ImportWarnings {
    findings: Vec<ImportWarning>,
    has_more: bool,
}

struct ImportWarning {
    message: String,
    /// Where its elements start in the text.
    positions: Vec<usize>,
}

impl ImportWarnings {
    pub fn add(&mut self, node: Node<'_, '_>, message: impl Into<String>) {
        let message = message.into();
        let position = node.range().start;
        if let Some(known) = self.findings.iter_mut().find(|it| it.message == message) {
            known.positions.push(position);
        } else if self.findings.len() < MAX_FINDINGS {
            self.findings.push(ImportWarning {
                message,
                positions: vec![position],
            });
        } else {
            self.has_more = true;
        }
    }

    pub fn report(self, document: &Document<'_>, name: &str, monitor: &Monitor<'_>) {
        for mut finding in self.findings {
            finding.positions.sort_unstable();
            finding.positions.dedup();
            let place = line_numbers(document, &finding.positions);
            monitor.warn(format!("{name}, {place}: {}", finding.message));
        }
        if self.has_more {
            monitor.warn(format!(
                "{name} has more that cannot be read than these {MAX_FINDINGS} warnings name"
            ));
        }
    }
}

/// Says where elements are, as in `line 2` or `lines 2, 7 and 3 more`.
pub(super) fn line_numbers(document: &Document<'_>, positions: &[usize]) -> String {
    let mut shown = Vec::new();
    for &position in positions.iter().take(MAX_LINES) {
        shown.push(document.text_pos_at(position).row.to_string());
    }
    shown.dedup();
    let noun = if shown.len() == 1 { "line" } else { "lines" };
    let mut text = format!("{noun} {}", shown.join(", "));
    if positions.len() > MAX_LINES {
        text += &format!(" and {} more", grouped(positions.len() - MAX_LINES));
    }
    text
}

/// Puts the start of some of the file's text in backticks.
pub(super) fn quote(text: &str) -> String {
    match text.char_indices().nth(MAX_QUOTED) {
        Some((end, _)) => format!("`{}…`", one_line(&text[..end])),
        None => format!("`{}`", one_line(text)),
    }
}
