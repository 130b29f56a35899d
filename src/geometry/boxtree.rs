//! Finds the boxes that touch a window.

use std::ops::{ControlFlow, Range};

use kurbo::Rect;

use super::union_of;

const FAN: usize = 8;

/// Boxes of boxes, over a list in which neighbours lie near each other, as the edges of a ring do.
#[derive(Debug, Clone)]
pub(super) struct BoxTree {
    /// The list itself comes first.
    levels: Vec<Vec<Rect>>,
}

impl BoxTree {
    pub fn new(boxes: Vec<Rect>) -> Self {
        let mut levels = vec![boxes];
        while let Some(top) = levels.last().filter(|top| top.len() > FAN) {
            levels.push(
                top.chunks(FAN)
                    .filter_map(|chunk| union_of(chunk.iter().copied()))
                    .collect(),
            );
        }
        Self { levels }
    }

    /// Indexes items that lie in no order, which it first sorts along a Z curve.
    pub fn sorting<T>(items: &mut [T], bounds: impl Fn(&T) -> Rect) -> Self {
        let all = union_of(items.iter().map(&bounds)).unwrap_or_default();
        let scale = f64::from(u16::MAX) / all.width().max(all.height());
        let spread = |value: f64| {
            (0..16).fold(0, |bits, i| {
                bits | ((value * scale) as u32 >> i & 1) << (2 * i)
            })
        };
        items.sort_by_cached_key(|item| {
            let centre = bounds(item).center() - all.origin();
            spread(centre.x) | spread(centre.y) << 1
        });
        Self::new(items.iter().map(bounds).collect())
    }

    pub fn bounds(&self) -> Option<Rect> {
        union_of(self.levels.last()?.iter().copied())
    }

    pub fn each(&self, window: Rect, mut visit: impl FnMut(usize)) {
        self.any(window, |i| {
            visit(i);
            false
        });
    }

    pub fn any(&self, window: Rect, mut test: impl FnMut(usize) -> bool) -> bool {
        let mut step = |i, touches| {
            if touches && test(i) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        };
        self.descend(self.levels.len() - 1, 0..FAN, window, &mut step)
            .is_break()
    }

    /// In order: each box that touches the window, with `true`, and the first of each stretch whose joint box does not.
    pub fn skim(&self, window: Rect, mut visit: impl FnMut(usize, bool)) {
        let _ = self.descend(self.levels.len() - 1, 0..FAN, window, &mut |i, touches| {
            visit(i, touches);
            ControlFlow::Continue(())
        });
    }

    fn descend(
        &self,
        level: usize,
        nodes: Range<usize>,
        window: Rect,
        step: &mut impl FnMut(usize, bool) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        for (i, bounds) in nodes.clone().zip(&self.levels[level][nodes.start..]) {
            match bounds.overlaps(window) {
                true if level > 0 => {
                    self.descend(level - 1, i * FAN..(i + 1) * FAN, window, step)?
                }
                touches => step(i * FAN.pow(level as u32), touches)?,
            }
        }
        ControlFlow::Continue(())
    }
}
