//! The cells that could still hold an anchor. Trials that are drawn from these alone succeed where and as often as
//! trials over the whole region would, less those that were sure to fail.

use kurbo::{Point, Rect, Vec2};

use crate::random::Random;

/// A block is 2³ cells across. Its cells share one list of what lies near.
const BLOCK_LEVEL: u32 = 3;
/// Squares with this many obstacles are shared among threads.
const WORTH_A_THREAD: usize = 3000;

/// An obstacle, as one circle that it fills and one that holds it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Halo {
    pub centre: Point,
    pub inner: f32,
    pub outer: f32,
    pub obstacle: u32,
}

/// The least and most that a point's distance from an obstacle may be, at most the given spread apart.
pub(super) trait Gauge: Fn(u32, Point, f64) -> [f64; 2] + Sync {}
impl<T: Fn(u32, Point, f64) -> [f64; 2] + Sync> Gauge for T {}

/// What the motifs to come ask of a cell.
pub(super) struct Survey<G> {
    pub domain: Rect,
    pub cell: f64,
    /// The least radius of their inner discs.
    pub inner: f64,
    /// The greatest radius that holds one.
    pub outer: f64,
    pub gauge: G,
}

#[derive(Clone, Copy)]
struct Block {
    /// In cells.
    corner: [u32; 2],
    first: u32,
    count: u32,
}

#[derive(Default)]
struct Patch {
    /// A block's index, and six bits for the row and column in it.
    cells: Vec<u32>,
    blocks: Vec<Block>,
    near: Vec<Halo>,
}

#[derive(Clone, Copy)]
struct Square {
    corner: [u32; 2],
    level: u32,
}

impl Square {
    fn quarters(self) -> [Self; 4] {
        let ([x, y], level) = (self.corner, self.level - 1);
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(i, j)| Self {
            corner: [x + (i << level), y + (j << level)],
            level,
        })
    }
}

impl<G: Gauge> Survey<G> {
    /// Adds to `near` those of `near[from..to]` that matter within the square, unless one leaves no room there.
    #[inline]
    fn is_open(&self, square: Square, near: &mut Vec<Halo>, [from, to]: [usize; 2]) -> bool {
        let half = f64::from(1u32 << square.level) * self.cell / 2.0;
        let corner = self.domain.origin()
            + Vec2::new(square.corner[0].into(), square.corner[1].into()) * self.cell;
        if corner.x > self.domain.x1 || corner.y > self.domain.y1 {
            return false;
        }
        let (centre, diagonal) = (corner + (half, half), half * std::f64::consts::SQRT_2);
        // Within a block, the list serves only to close cells.
        let reach = if square.level >= BLOCK_LEVEL {
            self.outer
        } else {
            self.inner
        };
        for i in from..to {
            let halo = near[i];
            let (x, y) = (
                (halo.centre.x - centre.x).abs(),
                (halo.centre.y - centre.y).abs(),
            );
            let (inner, outer) = (
                f64::from(halo.inner) + self.inner,
                f64::from(halo.outer) + reach,
            );
            if Vec2::new((x - half).max(0.0), (y - half).max(0.0)).hypot2() > outer * outer {
                continue;
            }
            if Vec2::new(x + half, y + half).hypot2() < inner * inner.abs() {
                return false;
            }
            if f64::from(halo.outer - halo.inner) > half.max(self.cell) / 4.0 {
                let [least, most] = (self.gauge)(halo.obstacle, centre, half);
                if most + diagonal < self.inner {
                    return false;
                } else if least - diagonal > reach {
                    continue;
                }
            }
            near.push(halo);
        }
        true
    }

    /// `near[from..]` is what lies near the square's parent.
    fn descend(&self, square: Square, near: &mut Vec<Halo>, from: usize, patch: &mut Patch) {
        let (own, cells) = (near.len(), patch.cells.len());
        if self.is_open(square, near, [from, own]) {
            let [x, y] = square.corner;
            match square.level {
                0 => patch
                    .cells
                    .push((patch.blocks.len() as u32) << 6 | (y % 8) << 3 | (x % 8)),
                _ => square
                    .quarters()
                    .into_iter()
                    .for_each(|quarter| self.descend(quarter, near, own, patch)),
            }
            if square.level == BLOCK_LEVEL && patch.cells.len() > cells {
                patch.blocks.push(Block {
                    corner: [x, y],
                    first: patch.near.len() as u32,
                    count: (near.len() - own) as u32,
                });
                patch.near.extend_from_slice(&near[own..]);
            }
        }
        near.truncate(own);
    }

    fn patches(&self, square: Square, around: &[Halo]) -> Vec<Patch> {
        let mut near = around.to_vec();
        if around.len() < WORTH_A_THREAD || square.level <= BLOCK_LEVEL {
            let mut patch = Patch::default();
            self.descend(square, &mut near, 0, &mut patch);
            return vec![patch];
        }
        if !self.is_open(square, &mut near, [0, around.len()]) {
            return Vec::new();
        }
        let (near, [a, b, c, d]) = (&near[around.len()..], square.quarters());
        let two = |a, b| rayon::join(|| self.patches(a, near), || self.patches(b, near));
        let ((a, b), (c, d)) = rayon::join(|| two(a, b), || two(c, d));
        [a, b, c, d].into_iter().flatten().collect()
    }

    pub fn room(&self, obstacles: &[Halo]) -> Room {
        let across = (self.domain.size().max_side() / self.cell).ceil() as u32;
        let root = Square {
            corner: [0, 0],
            level: across.next_power_of_two().ilog2().max(BLOCK_LEVEL),
        };
        let mut all = Patch::default();
        for Patch {
            cells,
            blocks,
            near,
        } in self.patches(root, obstacles)
        {
            all.cells.extend(
                cells
                    .iter()
                    .map(|cell| cell + ((all.blocks.len() as u32) << 6)),
            );
            all.blocks.extend(blocks.iter().map(|&block| Block {
                first: block.first + all.near.len() as u32,
                ..block
            }));
            all.near.extend(near);
        }
        Room {
            origin: self.domain.origin(),
            cell: self.cell,
            all,
        }
    }
}

pub(super) struct Room {
    origin: Point,
    cell: f64,
    all: Patch,
}

impl Room {
    pub fn cells(&self) -> usize {
        self.all.cells.len()
    }

    /// Uniform points of the cells, each with the obstacles near it. A batch lets the reads from memory overlap.
    pub fn trials<const N: usize>(&self, random: &mut Random) -> [(Point, &[Halo]); N] {
        let cells: [u32; N] = std::array::from_fn(|_| self.all.cells[random.below(self.cells())]);
        let blocks = cells.map(|cell| (cell, self.all.blocks[cell as usize >> 6]));
        blocks.map(
            |(
                cell,
                Block {
                    corner: [x, y],
                    first,
                    count,
                },
            )| {
                let bits = random.bits();
                let along = |whole: u32, share: u64| {
                    f64::from(whole) + f64::from(share as u32) / (1u64 << 32) as f64
                };
                let offset = Vec2::new(
                    along(x + cell % 8, bits),
                    along(y + cell / 8 % 8, bits >> 32),
                );
                (
                    self.origin + offset * self.cell,
                    &self.all.near[first as usize..][..count as usize],
                )
            },
        )
    }
}
