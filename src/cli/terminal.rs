//! Prints results on standard output, and warnings and errors on standard error.

use std::io::{self, IsTerminal, Write};

use miette::{
    GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, MietteError,
    MietteSpanContents, Report, SourceCode, SourceSpan, SpanContents,
};
use serde::Serialize;

use crate::error::{Error, Result, TextSpan};
use crate::text::one_line;

/// An excerpt reaches this far to each side of an error's start, since a whole SVG may be one line.
const EXCERPT_CONTEXT_BYTES: usize = 100;

/// Prints to standard output. A reader such as `head` may close the pipe, which is no failure.
pub(super) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    let outcome = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    if let Err(cause) = outcome
        && cause.kind() != io::ErrorKind::BrokenPipe
    {
        let message = format!("cannot write to standard output: {cause}");
        return Err(Error::system(message));
    }
    Ok(())
}

pub(super) fn json_line(value: &impl Serialize) -> Result<String> {
    let json = serde_json::to_string(value).map_err(|cause| Error::system(cause.to_string()))?;
    Ok(json + "\n")
}

pub(super) fn print_json(value: &impl Serialize) -> Result<()> {
    print(&json_line(value)?)
}

/// Ignores a failure to write, because there is nowhere left to report it.
pub(super) fn print_to_stderr(text: &str) {
    _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn warn(warning: &str) {
    print_to_stderr(&format!("warning: {}\n", one_line(warning)));
}

/// Prints an error with its help, and with the line that it points at if it has one.
pub(super) fn show_error(error: &Error) {
    let mut diagnostic = MietteDiagnostic::new(one_line(&error.headline()));
    diagnostic.help = error.help().map(one_line);
    let report = match error.place().and_then(ErrorLineExcerpt::around) {
        Some(excerpt) => {
            let label = LabeledSpan::underline(excerpt.underline);
            Report::new(diagnostic.with_label(label)).with_source_code(excerpt)
        }
        None => Report::new(diagnostic),
    };
    let handler = GraphicalReportHandler::new_themed(error_theme()).with_wrap_lines(false);
    let mut text = String::new();
    match handler.render_report(&mut text, report.as_ref()) {
        Ok(()) => print_to_stderr(text.trim_start()),
        Err(_) => print_to_stderr(&format!("error: {error}\n")),
    }
}

fn error_theme() -> GraphicalTheme {
    let use_colour = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let mut theme = if use_colour {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::none()
    };
    theme.characters.error = "error:".into();
    theme
}

/// The line that an error points at, cut to a width that a terminal can show.
struct ErrorLineExcerpt {
    text: String,
    /// The line's place in its file, counted from 0.
    line_index: usize,
    /// The bytes of `text` that are at fault.
    underline: SourceSpan,
}

impl ErrorLineExcerpt {
    /// Returns `None` for the empty span at the start, which stands for the whole file.
    fn around(place: &TextSpan) -> Option<Self> {
        if place.span == (0..0) {
            return None;
        }
        let text = &place.source.text;
        let start = place.span.start;
        let line_start = text[..start].rfind('\n').map_or(0, |index| index + 1);
        let line_end = text[start..]
            .find(['\r', '\n'])
            .map_or(text.len(), |index| start + index);
        let context_start = text.floor_char_boundary(start.saturating_sub(EXCERPT_CONTEXT_BYTES));
        let context_end = text.floor_char_boundary(start + EXCERPT_CONTEXT_BYTES);
        let shown = line_start.max(context_start)..line_end.min(context_end);

        // Making text printable can change its length, so the underline is measured afterwards.
        let before = one_line(&text[shown.start..start]);
        let at_fault = one_line(&text[start..place.span.end.min(shown.end)]);
        let rest = one_line(&text[start..shown.end]);
        let (line_number, _) = place.position();
        Some(Self {
            // The final space gives an error at the end of the line something to underline.
            text: format!("{before}{rest} "),
            line_index: line_number - 1,
            underline: (before.len(), at_fault.len().max(1)).into(),
        })
    }
}

/// Whatever span miette asks for, it is given the whole excerpt under its true line number.
impl SourceCode for ErrorLineExcerpt {
    fn read_span<'a>(
        &'a self,
        _span: &SourceSpan,
        _lines_before: usize,
        _lines_after: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let bytes = self.text.as_bytes();
        let span = (0, bytes.len()).into();
        let column = 0;
        let line_count = 1;
        let contents = MietteSpanContents::new(bytes, span, self.line_index, column, line_count);
        Ok(Box::new(contents))
    }
}
