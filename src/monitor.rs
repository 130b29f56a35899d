//! How long work reports its progress and warnings, and learns that it should stop.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use crate::error::{Error, Result};

/// Something that shows progress, such as a bar in a terminal.
pub(crate) trait ProgressDisplay: Sync {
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

/// How far some work has come.
///
/// A method whose name ends in `_watched` hands this to a closure again and again, from any of its
/// threads. The closure returns `ControlFlow::Break` to cancel the work, which then ends with
/// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
///
/// ```
/// use std::ops::ControlFlow;
/// use std::time::{Duration, Instant};
///
/// let deadline = Instant::now() + Duration::from_secs(600);
/// orbiform::Recipe::open("string-star")?.render_watched(|progress| {
///     eprintln!("{}: {:.0}%", progress.stage, 100.0 * progress.fraction);
///     if Instant::now() < deadline { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
/// })?;
/// # Ok::<(), orbiform::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What is being done, in a word or two to show to a person. The words may change between releases.
    pub stage: &'static str,
    /// How much of this stage is done, from 0 to 1.
    pub fraction: f64,
}

/// Reports to a closure of the library's user, and asks it whether to go on.
pub(crate) struct Watcher<'a> {
    watch: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync),
    stage: Mutex<StageCount>,
    has_stopped: AtomicBool,
}

#[derive(Clone, Copy)]
struct StageCount {
    name: &'static str,
    done: usize,
    total: usize,
}

impl<'a> Watcher<'a> {
    pub fn new(watch: &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync)) -> Self {
        Self {
            watch,
            stage: Mutex::new(StageCount {
                name: "starting",
                done: 0,
                total: 1,
            }),
            has_stopped: AtomicBool::new(false),
        }
    }

    /// Runs a job. Once the closure has cancelled it, that is its outcome, whatever else it met.
    pub fn run<T>(&self, job: impl FnOnce(&Monitor<'_>) -> Result<T>) -> Result<T> {
        let monitor = Monitor {
            progress: Some(self),
            watcher: Some(self),
            ..Monitor::default()
        };
        monitor.check_cancelled()?;
        let outcome = job(&monitor);
        if self.has_stopped.load(Ordering::Relaxed) {
            return Err(Error::cancelled());
        }
        outcome
    }

    fn stage_count(&self) -> MutexGuard<'_, StageCount> {
        self.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn asks_to_stop(&self) -> bool {
        let StageCount { name, done, total } = *self.stage_count();
        let progress = Progress {
            stage: name,
            fraction: (done as f64 / total.max(1) as f64).min(1.0),
        };
        if !self.has_stopped.load(Ordering::Relaxed) && (self.watch)(progress).is_break() {
            self.has_stopped.store(true, Ordering::Relaxed);
        }
        self.has_stopped.load(Ordering::Relaxed)
    }
}

impl ProgressDisplay for Watcher<'_> {
    fn stage(&self, name: &'static str, total: usize) {
        *self.stage_count() = StageCount {
            name,
            done: 0,
            total,
        };
    }

    fn advance(&self, units: usize) {
        self.stage_count().done += units;
    }
}

/// Carries progress, warnings and cancellation through one run.
///
/// Warnings are given from one thread, so that their order repeats.
#[derive(Default)]
pub(crate) struct Monitor<'a> {
    progress: Option<&'a dyn ProgressDisplay>,
    cancel_token: Option<&'a CancelToken>,
    watcher: Option<&'a Watcher<'a>>,
    warnings: Mutex<Vec<String>>,
}

impl<'a> Monitor<'a> {
    pub fn showing(progress: &'a dyn ProgressDisplay) -> Self {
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
            watcher: self.watcher,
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
            return Err(Error::cancelled());
        }
        if self.watcher.is_some_and(Watcher::asks_to_stop) {
            return Err(Error::cancelled());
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
