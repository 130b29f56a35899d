//! Results on standard output; progress, warnings and errors on standard error.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic};

use crate::error::{Error, Result, TextSpan};
use crate::monitor::Progress;
use crate::text::one_line;

/// A reader that has gone away, as `head` does, is no failure.
pub(super) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(Error::system(format!(
            "cannot write to standard output: {cause}"
        ))),
        _ => Ok(()),
    }
}

pub(super) fn json(value: &impl serde::Serialize) -> Result<String> {
    Ok(serde_json::to_string(value).map_err(|cause| Error::system(cause.to_string()))? + "\n")
}

pub(super) fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(&json(value)?)
}

/// If standard error fails, there is nowhere left to say so.
pub(super) fn tell(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

pub(super) fn warn(warning: &str) {
    tell(&format!("warning: {}\n", one_line(warning)));
}

pub(super) fn show_error(error: &Error) {
    let mut diagnostic = MietteDiagnostic::new(one_line(&error.headline()));
    diagnostic.help = error.help().map(one_line);
    let report = match error.place().and_then(excerpt) {
        Some((line, label)) => {
            miette::Report::new(diagnostic.with_label(label)).with_source_code(line)
        }
        None => miette::Report::new(diagnostic),
    };
    let coloured = io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none();
    let mut theme = if coloured {
        GraphicalTheme::unicode()
    } else {
        GraphicalTheme::none()
    };
    theme.characters.error = "error:".into();
    let mut text = String::new();
    let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
    match handler.render_report(&mut text, report.as_ref()) {
        Ok(()) => tell(text.trim_start()),
        Err(_) => tell(&format!("error: {error}\n")),
    }
}

/// The place's own line at its own number, cut to a width that a terminal shows, with a mark under the place.
fn excerpt(place: &TextSpan) -> Option<(Excerpt, LabeledSpan)> {
    const AROUND: usize = 100;
    let (text, start) = (&place.source.text, place.span.start);
    if place.span == (0..0) {
        return None;
    }
    let from = text[..start]
        .rfind('\n')
        .map_or(0, |i| i + 1)
        .max(text.floor_char_boundary(start.saturating_sub(AROUND)));
    let to = text[start..]
        .find(['\r', '\n'])
        .map_or(text.len(), |i| start + i)
        .min(text.floor_char_boundary(start + AROUND));
    let before = one_line(&text[from..start]);
    let marked = one_line(&text[start..place.span.end.min(to)]).len().max(1);
    let label = LabeledSpan::underline((before.len(), marked));
    Some((
        Excerpt {
            text: before + &one_line(&text[start..to]) + " ",
            line: place.position().0 - 1,
        },
        label,
    ))
}

/// One line of a source, which miette shows whole.
struct Excerpt {
    text: String,
    line: usize,
}

impl miette::SourceCode for Excerpt {
    fn read_span<'a>(
        &'a self,
        _: &miette::SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn miette::SpanContents<'a> + 'a>, miette::MietteError> {
        Ok(Box::new(miette::MietteSpanContents::new(
            self.text.as_bytes(),
            (0, self.text.len()).into(),
            self.line,
            0,
            1,
        )))
    }
}

/// A progress bar that appears once work has taken a while, and only on a terminal.
pub(super) struct Bar {
    bar: ProgressBar,
    started: Instant,
}

impl Bar {
    const DELAY: Duration = Duration::from_millis(300);

    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{msg:11} {bar:30} {percent:>3}%  {elapsed}");
        let bar = ProgressBar::hidden()
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self {
            bar,
            started: Instant::now(),
        }
    }
}

impl Progress for Bar {
    fn stage(&self, name: &'static str, total: usize) {
        self.bar.set_message(name);
        self.bar.set_position(0);
        self.bar.set_length(total as u64);
        self.advance(0);
    }

    fn advance(&self, units: usize) {
        if self.bar.is_hidden()
            && self.started.elapsed() > Self::DELAY
            && io::stderr().is_terminal()
        {
            self.bar.set_draw_target(ProgressDrawTarget::stderr());
            self.bar.enable_steady_tick(Duration::from_millis(200));
        }
        self.bar.inc(units as u64);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
