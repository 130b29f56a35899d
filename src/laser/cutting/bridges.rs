//! The material that is left uncut to hold loose pieces: bridges to islands, and tabs on parts.

use kurbo::{Rect, Size};

use crate::geometry::{Occluders, Path, Shape, dashes};

/// Leaves an upright strip of the sheet through each island of a hole.
///
/// The hole must be one region, whose islands run against its outline.
pub(super) fn bridge_islands(hole: Shape, width: f64) -> Option<Shape> {
    let bounds = hole.bounds()?;
    let rings = hole.rings.iter().filter(|ring| ring.signed_area() < 0.0);
    let mut strips: Vec<Rect> = Vec::new();
    for island in rings.map(Path::bounds) {
        let holds_island = |strip: &Rect| (island.x0..island.x1).contains(&strip.center().x);
        if !strips.iter().any(holds_island) {
            let centre = (island.center().x, bounds.center().y);
            let size = Size::new(width.min(island.width()), bounds.height() + 2.0);
            strips.push(Rect::from_center_size(centre, size));
        }
    }
    let strips: Vec<Shape> = strips.into_iter().map(Shape::rectangle).collect();
    let above: Vec<(usize, &Shape)> = strips.iter().map(|strip| (1, strip)).collect();
    Occluders::new(&above).clip(hole, 0)
}

/// Returns what is cut of a path that has a tab: a closed one at its end, an open one in its middle.
pub(super) fn leave_tab(path: &Path, width: f64) -> Vec<Path> {
    let cut_length = path.length() - width;
    if cut_length <= 0.0 {
        Vec::new()
    } else if path.is_closed() {
        dashes(path, &[cut_length, 2.0 * width], 0.0)
    } else {
        dashes(path, &[cut_length / 2.0, width, cut_length, width], 0.0)
    }
}
