//! The limit on arithmetic that one job may ask for.

use crate::error::{Error, Result};

/// Work is counted in simple instructions on one `f32`. This much takes some minutes.
const MAX_WORK: f64 = 3e12;

/// Refuses a job that would seem to hang.
pub(crate) fn check_work(work: f64, help: &str) -> Result<()> {
    if work <= MAX_WORK {
        return Ok(());
    }
    let message = format!("this is {:.1} times the limit on work", work / MAX_WORK);
    Err(Error::input(message).with_help(help))
}
