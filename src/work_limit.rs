//! The limit on arithmetic that one job may ask for.

use crate::error::{Error, Result};

/// Refuses a job that would seem to hang. Work is in simple instructions on one `f32`; the limit takes some minutes.
pub(crate) fn check_work(work: f64, help: &str) -> Result<()> {
    const LIMIT: f64 = 3e12;
    if work <= LIMIT {
        return Ok(());
    }
    Err(Error::input(format!(
        "this is {:.1} times the limit on work",
        work / LIMIT
    ))
    .with_help(help))
}
