//! How long work reports its progress and warnings, and learns that it should stop.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use crate::error::{Error, Result};

/// Something that shows progress, such as a bar in a terminal.
pub(crate) trait Progress: Sync {
    /// A stage of `total` units begins.
    fn stage(&self, name: &'static str, total: usize);
    /// That many more units of the stage are done.
    fn advance(&self, units: usize);
}

/// Stops work at its next report of progress, when another thread asks or a deadline passes.
pub(crate) struct CancelToken {
    cancelled: AtomicBool,
    deadline: Instant,
}

impl CancelToken {
    pub fn with_deadline(deadline: Instant) -> Self {
        Self {
            cancelled: AtomicBool::new(false),
            deadline,
        }
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub fn is_past_deadline(&self) -> bool {
        Instant::now() > self.deadline
    }
}

/// Carries progress, warnings and cancellation through one run.
///
/// Warnings are given from one thread, so that their order repeats.
#[derive(Default)]
pub(crate) struct Monitor<'a> {
    progress: Option<&'a dyn Progress>,
    cancel_token: Option<&'a CancelToken>,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Monitor<'a> {
    pub fn showing(progress: &'a dyn Progress) -> Self {
        Self {
            progress: Some(progress),
            ..Self::default()
        }
    }

    pub fn cancellable(cancel_token: &'a CancelToken) -> Self {
        Self {
            cancel_token: Some(cancel_token),
            ..Self::default()
        }
    }

    /// Makes a monitor for one of many jobs that the caller counts itself. It shows no progress
    /// and keeps its own warnings, but is cancelled with this one.
    pub fn for_subtask(&self) -> Self {
        Self {
            cancel_token: self.cancel_token,
            ..Self::default()
        }
    }

    /// Begins a stage of `total` units, or fails if the work has been cancelled.
    pub fn stage(&self, name: &'static str, total: usize) -> Result<()> {
        if let Some(progress) = self.progress {
            progress.stage(name, total);
        }
        self.check_cancelled()
    }

    /// Counts finished units, or fails if the work has been cancelled.
    pub fn advance(&self, units: usize) -> Result<()> {
        if let Some(progress) = self.progress {
            progress.advance(units);
        }
        self.check_cancelled()
    }

    /// Once this has failed it always fails, so code that retries after an error stops too.
    pub fn check_cancelled(&self) -> Result<()> {
        if let Some(token) = self.cancel_token
            && (token.is_cancelled() || token.is_past_deadline())
        {
            return Err(Error::system("the work was cancelled"));
        }
        Ok(())
    }

    /// Adds a warning, unless the same one was given before.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    pub fn take_warnings(&self) -> Vec<String> {
        let mut warnings = self.warnings.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::take(&mut warnings)
    }
}
