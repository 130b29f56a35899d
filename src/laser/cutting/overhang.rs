//! Shifts a job whose kerf overhangs the page.

use kurbo::{Rect, Vec2};

use crate::drawing::Page;
use crate::error::Result;
use crate::monitor::Monitor;

/// An overhang below this many millimetres is lost when a file's numbers are rounded.
const ROUNDING: f64 = 2e-4;
/// An overhang below this many millimetres comes from fitting curves, and is not worth a warning.
const UNNOTICED: f64 = 0.01;

/// How to move a job so that all of it is on a page.
pub(in crate::laser) struct JobShift {
    pub offset: Vec2,
    pub page: Page,
}

impl JobShift {
    /// Returns the least shift that brings the cuts onto the page, or `None` if they are on it. The
    /// page grows only if the whole job, with its `surface_work`, would not fit otherwise.
    pub fn find(
        cuts: Option<Rect>,
        surface_work: &[Rect],
        page: Page,
        monitor: &Monitor<'_>,
    ) -> Result<Option<Self>> {
        let sheet = page.rect();
        let Some(cuts) = cuts.filter(|&cuts| !sheet.inset(ROUNDING).contains_rect(cuts)) else {
            return Ok(None);
        };
        let job = surface_work
            .iter()
            .fold(cuts, |job, work| job.union(work.intersect(sheet)));
        let width = page.width().max(job.width());
        let height = page.height().max(job.height());
        let shift = Vec2::new(
            (width - job.x1).min(0.0).max(-job.x0),
            (height - job.y1).min(0.0).max(-job.y0),
        );
        if !sheet.inset(UNNOTICED).contains_rect(cuts) {
            let mut warning = format!(
                "the kerf overhangs the page, so the job is shifted by {:.3}, {:.3} mm",
                shift.x + 0.0,
                shift.y + 0.0
            );
            if width > page.width() || height > page.height() {
                warning += &format!(" on a page of {width:.2} × {height:.2} mm");
            }
            monitor.warn(warning);
        }
        let page = Page::new(width, height)?;
        Ok(Some(Self {
            offset: shift,
            page,
        }))
    }
}
