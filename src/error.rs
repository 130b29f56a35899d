//! One error type for the whole crate: what went wrong, where, and what to try.

use std::fmt;
use std::ops::Range;
use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The result of anything here that can fail.
///
/// ```
/// fn a4() -> orbiform::Result<orbiform::Page> {
///     "a4".parse()
/// }
/// assert!(a4().is_ok());
/// ```
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is.
///
/// ```
/// let error = orbiform::Recipe::open("stra").unwrap_err();
/// assert_eq!(error.kind(), orbiform::ErrorKind::Input);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A wrong call or bad input: another recipe, file or flag will mend it.
    Input,
    /// Anything else, such as a full disk.
    System,
    /// The caller stopped the work; see [`Progress`](crate::Progress).
    Cancelled,
}

/// A text that errors can point into: a file, a built-in, or a flag.
#[derive(Debug)]
pub(crate) struct SourceText {
    pub name: String,
    pub text: String,
    /// Where the paths that this text names start from. A text without one may name no file.
    pub folder: Option<PathBuf>,
}

impl SourceText {
    pub fn new(
        name: impl Into<String>,
        text: impl Into<String>,
        folder: Option<&Path>,
    ) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
            folder: folder.map(Path::to_path_buf),
        })
    }

    /// Whether the text is one assignment, which has no lines to number. Its name is then a flag, or
    /// a key in backticks.
    pub fn is_flag(&self) -> bool {
        self.name.starts_with(['-', '`'])
    }
}

/// A stretch of a [`SourceText`], in bytes.
#[derive(Debug, Clone)]
pub(crate) struct TextSpan {
    pub source: Arc<SourceText>,
    pub span: Range<usize>,
}

impl TextSpan {
    pub fn new(source: &Arc<SourceText>, span: Range<usize>) -> Self {
        let text = &source.text;
        let start = text.floor_char_boundary(span.start);
        Self {
            source: source.clone(),
            span: start..text.ceil_char_boundary(span.end).max(start),
        }
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.span.clone()]
    }

    /// Gives the line and column of its start, both counted from 1.
    pub fn position(&self) -> (usize, usize) {
        let before = &self.source.text[..self.span.start];
        let line_start = before.rfind('\n').map_or(0, |i| i + 1);
        let line = before.matches('\n').count() + 1;
        let column = before[line_start..].chars().count() + 1;
        (line, column)
    }
}

/// A failure, with its place in the input and a suggested fix where they are known.
///
/// ```
/// use std::error::Error;
///
/// let error = "steps = ".parse::<orbiform::Recipe>().unwrap_err();
/// assert!(error.to_string().starts_with("recipe:1:"));
/// // The TOML parser's own error is the source.
/// assert!(error.source().is_some());
/// ```
#[derive(Debug, Clone)]
pub struct Error(Box<ErrorDetails>);

#[derive(Debug, Clone)]
struct ErrorDetails {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    /// Stages know keys but no text; `recipe` turns the key into a place.
    key: Vec<String>,
    /// The bytes at fault within the key's text, such as one word of a formula.
    within: Option<Range<usize>>,
    place: Option<TextSpan>,
    source: Option<Arc<ErrorSource>>,
}

/// It is only ever read, so no panic can leave it half changed.
type ErrorSource = AssertUnwindSafe<Box<dyn std::error::Error + Send + Sync>>;

impl Error {
    fn new(kind: ErrorKind, message: String) -> Self {
        Self(Box::new(ErrorDetails {
            kind,
            message,
            help: None,
            key: Vec::new(),
            within: None,
            place: None,
            source: None,
        }))
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn system(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::System, message.into())
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "the work was cancelled".into())
    }

    /// Keeps the error of another library, for `source` to return.
    pub(crate) fn caused_by(
        mut self,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        self.0.source = Some(Arc::new(AssertUnwindSafe(Box::new(cause))));
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Puts the error under a key. Callers add their own on the way out, so the path grows at its
    /// front.
    pub(crate) fn under(mut self, key: impl ToString) -> Self {
        self.0.key.insert(0, key.to_string());
        self
    }

    /// Narrows the error to some bytes of its key's text.
    pub(crate) fn within(mut self, bytes: Range<usize>) -> Self {
        self.0.within = Some(bytes);
        self
    }

    /// Puts some words before the cause.
    pub(crate) fn after(mut self, words: &str) -> Self {
        self.0.message = format!("{words}: {}", self.0.message);
        self
    }

    /// Sets the place, unless a more exact one is already set.
    pub(crate) fn at(mut self, place: &TextSpan) -> Self {
        self.0.place.get_or_insert_with(|| place.clone());
        self
    }

    pub(crate) fn key(&self) -> &[String] {
        &self.0.key
    }

    pub(crate) fn bytes_within(&self) -> Option<Range<usize>> {
        self.0.within.clone()
    }

    pub(crate) fn place(&self) -> Option<&TextSpan> {
        self.0.place.as_ref()
    }

    /// Gives the cause, after the file, line and column if they are known.
    pub(crate) fn headline(&self) -> String {
        match &self.0.place {
            Some(place) if place.source.is_flag() => {
                format!("{}: {}", place.source.name, self.0.message)
            }
            Some(place) => {
                let (line, column) = place.position();
                format!("{}:{line}:{column}: {}", place.source.name, self.0.message)
            }
            None => self.0.message.clone(),
        }
    }

    /// Whether the input or the machine is at fault.
    ///
    /// ```
    /// let error = orbiform::Recipe::open("stra").unwrap_err();
    /// assert_ne!(error.kind(), orbiform::ErrorKind::System);
    /// ```
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The cause alone, without its place.
    ///
    /// ```
    /// let error = orbiform::Recipe::open("stra").unwrap_err();
    /// assert!(error.message().contains("stra"));
    /// ```
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to try.
    ///
    /// ```
    /// let error = orbiform::Recipe::open("stra").unwrap_err();
    /// assert_eq!(error.help(), Some("did you mean `star`?"));
    /// ```
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.headline())?;
        if let Some(help) = self.help() {
            write!(f, "\nhelp: {help}")?;
        }
        Ok(())
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(&*self.0.source.as_ref()?.0)
    }
}

/// Lets a result put its error under a key, as [`Error::under`] does.
pub(crate) trait UnderKey {
    fn under(self, key: impl ToString) -> Self;
}

impl<T> UnderKey for Result<T> {
    fn under(self, key: impl ToString) -> Self {
        self.map_err(|error| error.under(key))
    }
}
