//! A bounding-volume hierarchy, which finds the boxes that touch a window.

use std::ops::{ControlFlow, Range};

use kurbo::Rect;

use super::union_of;

/// The number of children of a node.
const FAN_OUT: usize = 8;

/// A tree over a list of boxes, in which each node bounds consecutive boxes of the level below.
///
/// Searches are quick only if neighbours in the list lie near each other, as a ring's edges do.
#[derive(Debug, Clone)]
pub(crate) struct BoxTree {
    /// The first level is the list itself, and the last has at most `FAN_OUT` boxes.
    levels: Vec<Vec<Rect>>,
}

/// What a search meets as it goes through the list.
#[derive(Clone, Copy)]
pub(super) enum BoxSearchEvent {
    /// The box with this index touches the window.
    Touching(usize),
    /// A run of boxes starts at this index, and the box around them all misses the window.
    Skipped(usize),
}

impl BoxTree {
    pub fn new(boxes: Vec<Rect>) -> Self {
        let mut levels = vec![boxes];
        while let Some(top) = levels.last().filter(|top| top.len() > FAN_OUT) {
            let parents = top
                .chunks(FAN_OUT)
                .filter_map(|children| union_of(children.iter().copied()))
                .collect();
            levels.push(parents);
        }
        Self { levels }
    }

    /// Sorts the items along a Z-order curve, so that neighbours lie close, and then indexes them.
    pub fn sort_and_index<T>(items: &mut [T], bounds: impl Fn(&T) -> Rect) -> Self {
        let extent = union_of(items.iter().map(&bounds)).unwrap_or_default();
        let scale = f64::from(u16::MAX) / extent.width().max(extent.height());
        items.sort_by_cached_key(|item| {
            let centre = bounds(item).center() - extent.origin();
            morton_code((centre.x * scale) as u32, (centre.y * scale) as u32)
        });
        Self::new(items.iter().map(bounds).collect())
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.levels.last()?.iter().copied())
    }

    /// Calls `visit` with the index of each box that touches the window, in order.
    pub fn for_each(&self, window: Rect, mut visit: impl FnMut(usize)) {
        self.any(window, |i| {
            visit(i);
            false
        });
    }

    /// Returns whether `test` holds for the index of any box that touches the window.
    pub fn any(&self, window: Rect, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut step = |visit| match visit {
            BoxSearchEvent::Touching(i) if test(i) => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        };
        self.descend(self.levels.len() - 1, 0..FAN_OUT, window, &mut step)
            .is_break()
    }

    /// Goes through the list in order, and reports the skipped runs as well as the touching boxes.
    pub(super) fn traverse(&self, window: Rect, mut report: impl FnMut(BoxSearchEvent)) {
        let mut step = |visit| {
            report(visit);
            ControlFlow::Continue(())
        };
        let _ = self.descend(self.levels.len() - 1, 0..FAN_OUT, window, &mut step);
    }

    fn descend(
        &self,
        level: usize,
        nodes: Range<usize>,
        window: Rect,
        step: &mut impl FnMut(BoxSearchEvent) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (i, bounds) in nodes.clone().zip(&self.levels[level][nodes.start..]) {
            if !bounds.overlaps(window) {
                step(BoxSearchEvent::Skipped(i * FAN_OUT.pow(level as u32)))?;
            } else if level == 0 {
                step(BoxSearchEvent::Touching(i))?;
            } else {
                self.descend(level - 1, i * FAN_OUT..(i + 1) * FAN_OUT, window, step)?;
            }
        }
        ControlFlow::Continue(())
    }
}

/// Interleaves the low 16 bits of two coordinates, which gives their place on a Z-order curve.
fn morton_code(x: u32, y: u32) -> u32 {
    let mut code = 0;
    for bit in 0..16 {
        code |= ((x >> bit) & 1) << (2 * bit);
        code |= ((y >> bit) & 1) << (2 * bit + 1);
    }
    code
}
