//! One step of a drawing order.

use kurbo::Point;

use crate::geometry::Path;

/// Says which path is drawn, in which direction, and from where.
#[derive(Clone, Copy)]
pub(super) struct PathTraversal {
    /// The path's index.
    pub path: usize,
    pub pen_down: Point,
    pub pen_up: Point,
    pub is_reversed: bool,
    /// Where a closed path is entered, as a segment's index plus the parameter along it.
    pub entry: f64,
}

impl PathTraversal {
    /// Makes the visit that enters and leaves the closed `path` at `entry`.
    pub fn to_loop(index: usize, path: &Path, entry: f64) -> Self {
        let point = path.point_at(entry);
        Self {
            path: index,
            pen_down: point,
            pen_up: point,
            is_reversed: false,
            entry,
        }
    }

    pub fn reversed(self) -> Self {
        Self {
            pen_down: self.pen_up,
            pen_up: self.pen_down,
            is_reversed: !self.is_reversed,
            ..self
        }
    }

    /// Makes `path` start where this visit enters it. A closed path keeps its direction.
    pub fn orient(&self, mut path: Path) -> Path {
        let segment_count = path.segment_count() as f64;
        if !path.is_closed() {
            if self.is_reversed {
                path.reverse();
            }
        } else if self.entry.fract() == 0.0 {
            path.start_at((self.entry % segment_count) as usize);
        } else {
            let before_entry = path.section(0.0, self.entry);
            path = path.section(self.entry, segment_count);
            path.append(&before_entry);
        }
        path
    }
}
