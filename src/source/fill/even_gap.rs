//! The gap of an even fill whose recipe gives none. Without one, its motifs would grow until they
//! touch.

use super::settings::{Arrangement, FillSettings};
use crate::source::SourceContext;

/// The gap is this share of the smallest motif's diameter.
const SHARE_OF_MOTIF: f64 = 0.2;
/// Where no sizes are given, it is this share of the side of a square as large as the frame.
const SHARE_OF_FRAME: f64 = 0.006;
/// Many motifs, or a small repeat, lower that to this share of the side of each motif's square.
const SHARE_OF_PITCH: f64 = 0.075;
/// A repeat is taken to hold this many motifs.
const MOTIFS_IN_A_REPEAT: usize = 14;

/// Returns 0 for any other fill, and for one that follows a picture.
pub(super) fn even_gap(settings: &FillSettings, context: SourceContext<'_>) -> f64 {
    if settings.arrangement != Arrangement::Even || settings.picture.is_some() {
        return 0.0;
    }
    let least_sizes = settings.motifs.iter().filter_map(|motif| motif.across);
    if let Some(least) = least_sizes.map(|it| it.0[0].0).reduce(f64::min)
        && settings.motifs.iter().all(|motif| motif.across.is_some())
    {
        return SHARE_OF_MOTIF * least;
    }
    let frame_area = context.frame.area();
    let area = context
        .wallpaper
        .map_or(frame_area, |it| it.0.region_area());
    let count = settings.count.unwrap_or(MOTIFS_IN_A_REPEAT);
    (SHARE_OF_FRAME * frame_area.sqrt()).min(SHARE_OF_PITCH * (area / count as f64).sqrt())
}
