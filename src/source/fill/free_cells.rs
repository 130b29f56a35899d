//! The cells of a grid that could still hold a motif's anchor.
//!
//! Late in a fill, nearly every random point is rejected. To skip those trials, a quadtree is
//! descended over the domain, and a square is dropped as soon as one obstacle is too close to all
//! of it for even the smallest coming motif. Each square hands its children only the obstacles that
//! can matter to them. The leaves that remain are the free cells. They are all of one size, so a
//! random point of a random cell is uniform over them, and it succeeds at the same places with the
//! same relative odds as a random point of the whole domain.
//!
//! The test is one-sided: a dropped square has no room, but a free cell may have none either, as
//! when several obstacles block it together. Cells are grouped in blocks of 8 × 8 that share one
//! list of nearby obstacles, so a trial needs no search for its neighbours.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use kurbo::{Point, Rect, Vec2};

use super::pose::{ObstacleCircles, Pose};
use crate::random::Random;

/// A block is a square of this level in the quadtree, where cells are level 0.
const BLOCK_LEVEL: u32 = 3;
const CELLS_ACROSS_BLOCK: u32 = 1 << BLOCK_LEVEL;
const BLOCK_SIDE: usize = CELLS_ACROSS_BLOCK as usize;
/// A square is shared among threads if at least this many obstacles lie near it.
const MIN_PARALLEL_OBSTACLES: usize = 400;

/// A bit for each cell of a block, row by row.
type BlockMask = u64;

#[inline]
fn cells_where(test: impl Fn(usize, usize) -> bool) -> BlockMask {
    let mut mask = 0;
    for row in 0..BLOCK_SIDE {
        let mut bits = 0u8;
        for column in 0..BLOCK_SIDE {
            bits |= u8::from(test(column, row)) << column;
        }
        mask |= BlockMask::from(bits) << (BLOCK_SIDE * row);
    }
    mask
}

/// A cell in 32 bits. From the highest bit, they hold its block's index, its row in the block and
/// its column in the block.
#[derive(Clone, Copy)]
struct PackedCell(u32);

impl PackedCell {
    const BLOCK_SHIFT: u32 = 2 * BLOCK_LEVEL;

    fn new(block: usize, column: u32, row: u32) -> Self {
        let column = column % CELLS_ACROSS_BLOCK;
        let row = row % CELLS_ACROSS_BLOCK;
        Self((block as u32) << Self::BLOCK_SHIFT | row << BLOCK_LEVEL | column)
    }

    fn block(self) -> usize {
        self.0 as usize >> Self::BLOCK_SHIFT
    }

    fn column_in_block(self) -> u32 {
        self.0 % CELLS_ACROSS_BLOCK
    }

    fn row_in_block(self) -> u32 {
        self.0 / CELLS_ACROSS_BLOCK % CELLS_ACROSS_BLOCK
    }

    /// Renumbers the cell for a list in which `count` more blocks come before its own.
    fn after_blocks(self, count: usize) -> Self {
        Self(self.0 + ((count as u32) << Self::BLOCK_SHIFT))
    }
}

/// A block's first cell in the grid, and its range in the list of nearby obstacles.
#[derive(Clone, Copy)]
struct CellBlock {
    column: u32,
    row: u32,
    first_nearby: u32,
    nearby_count: u32,
}

/// The free cells of a part of the domain.
#[derive(Default)]
struct CellList {
    cells: Vec<PackedCell>,
    blocks: Vec<CellBlock>,
    nearby: Vec<ObstacleCircles>,
}

impl CellList {
    fn append(&mut self, other: Self) {
        let blocks_before = self.blocks.len();
        let nearby_before = self.nearby.len() as u32;
        self.cells.extend(
            other
                .cells
                .iter()
                .map(|cell| cell.after_blocks(blocks_before)),
        );
        self.blocks
            .extend(other.blocks.iter().map(|&block| CellBlock {
                first_nearby: block.first_nearby + nearby_before,
                ..block
            }));
        self.nearby.extend(other.nearby);
    }
}

/// A square that starts at the given cell and is 2^`level` cells across.
#[derive(Clone, Copy)]
struct QuadtreeSquare {
    column: u32,
    row: u32,
    level: u32,
}

impl QuadtreeSquare {
    /// The square must be smaller than a block.
    fn mask_in_block(self) -> BlockMask {
        const AT_CORNER: [BlockMask; BLOCK_LEVEL as usize] = [0x1, 0x0303, 0x0f0f_0f0f];
        let first_cell =
            self.row % CELLS_ACROSS_BLOCK * CELLS_ACROSS_BLOCK + self.column % CELLS_ACROSS_BLOCK;
        AT_CORNER[self.level as usize] << first_cell
    }

    fn quarters(self) -> [Self; 4] {
        let level = self.level - 1;
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(right, down)| Self {
            column: self.column + (right << level),
            row: self.row + (down << level),
            level,
        })
    }
}

/// A search for the free cells, which holds for all motifs within the given radii.
pub(super) struct FreeCellSearch<'a> {
    pub domain: Rect,
    pub cell_size: f64,
    pub min_inner_radius: f64,
    pub max_outer_radius: f64,
    pub obstacles: &'a [Pose<'a>],
}

impl FreeCellSearch<'_> {
    /// Finds the free cells, given the circles of all obstacles.
    pub fn run(&self, circles: &[ObstacleCircles]) -> FreeCells {
        let cells_across = (self.domain.size().max_side() / self.cell_size).ceil() as u32;
        let root = QuadtreeSquare {
            column: 0,
            row: 0,
            level: cells_across.next_power_of_two().ilog2().max(BLOCK_LEVEL),
        };
        let mut list = CellList::default();
        for part in self.search_in_parallel(root, circles) {
            list.append(part);
        }
        FreeCells {
            origin: self.domain.origin(),
            cell_size: self.cell_size,
            list,
        }
    }

    /// Returns the lists in the quadtree's order, so the number of threads changes nothing.
    fn search_in_parallel(
        &self,
        square: QuadtreeSquare,
        candidates: &[ObstacleCircles],
    ) -> Vec<CellList> {
        let mut stack = candidates.to_vec();
        if candidates.len() < MIN_PARALLEL_OBSTACLES || square.level <= BLOCK_LEVEL {
            let mut list = CellList::default();
            self.search(square, &mut stack, 0, &mut list);
            return vec![list];
        }
        if !self.may_have_room(square, &mut stack, 0..candidates.len()) {
            return Vec::new();
        }

        let nearby = &stack[candidates.len()..];
        let search_pair = |left, right| {
            rayon::join(
                || self.search_in_parallel(left, nearby),
                || self.search_in_parallel(right, nearby),
            )
        };
        let [top_left, top_right, bottom_left, bottom_right] = square.quarters();
        let (top, bottom) = rayon::join(
            || search_pair(top_left, top_right),
            || search_pair(bottom_left, bottom_right),
        );
        [top.0, top.1, bottom.0, bottom.1]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Adds a square's free cells to `list`. To save allocations, the obstacles near each ancestor
    /// share one stack, in which the parent's run from `parent_start` to the top.
    fn search(
        &self,
        square: QuadtreeSquare,
        stack: &mut Vec<ObstacleCircles>,
        parent_start: usize,
        list: &mut CellList,
    ) {
        let own_start = stack.len();
        if self.may_have_room(square, stack, parent_start..own_start) {
            if square.level == BLOCK_LEVEL {
                self.search_block(square, stack, own_start, list);
            } else {
                for quarter in square.quarters() {
                    self.search(quarter, stack, own_start, list);
                }
            }
        }
        stack.truncate(own_start);
    }

    /// Adds a block and its free cells to `list`, given the obstacles from `own_start` up.
    ///
    /// An obstacle that its circles describe well is tested against all cells at once, which is
    /// several times quicker than descending. Only the others are taken down the quadtree.
    fn search_block(
        &self,
        block: QuadtreeSquare,
        stack: &mut Vec<ObstacleCircles>,
        own_start: usize,
        list: &mut CellList,
    ) {
        let own_end = stack.len();
        let corners = |first: u32, origin: f64| -> [f64; BLOCK_SIDE] {
            std::array::from_fn(|i| origin + f64::from(first + i as u32) * self.cell_size)
        };
        let xs = corners(block.column, self.domain.x0);
        let ys = corners(block.row, self.domain.y0);
        let mut free =
            cells_where(|column, row| xs[column] <= self.domain.x1 && ys[row] <= self.domain.y1);

        let half_side = self.cell_size / 2.0;
        for index in own_start..own_end {
            let circles = stack[index];
            if self.is_loose(circles, half_side) {
                stack.push(circles);
                continue;
            }
            let to_far_side = |corner: f64, centre: f64| {
                ((centre - (corner + half_side)).abs() + half_side).powi(2)
            };
            let across = xs.map(|x| to_far_side(x, circles.centre.x));
            let down = ys.map(|y| to_far_side(y, circles.centre.y));
            let blocked_within = f64::from(circles.inner_radius) + self.min_inner_radius;
            let limit = blocked_within * blocked_within.abs();
            free &= !cells_where(|column, row| across[column] + down[row] < limit);
        }

        let cells_before = list.cells.len();
        for quarter in block.quarters() {
            self.add_free_cells(quarter, free, stack, own_end, list);
        }
        if list.cells.len() > cells_before {
            list.blocks.push(CellBlock {
                column: block.column,
                row: block.row,
                first_nearby: list.nearby.len() as u32,
                nearby_count: (own_end - own_start) as u32,
            });
            list.nearby.extend_from_slice(&stack[own_start..own_end]);
        }
    }

    /// Adds those cells of a square within a block that are `free`, and that none of the obstacles
    /// from `parent_start` up blocks.
    fn add_free_cells(
        &self,
        square: QuadtreeSquare,
        free: BlockMask,
        stack: &mut Vec<ObstacleCircles>,
        parent_start: usize,
        list: &mut CellList,
    ) {
        if free & square.mask_in_block() == 0 {
            return;
        }
        let own_start = stack.len();
        if parent_start == own_start || self.may_have_room(square, stack, parent_start..own_start) {
            if square.level == 0 {
                // The cell's block is pushed after its last cell, and will then have this index.
                let block = list.blocks.len();
                list.cells
                    .push(PackedCell::new(block, square.column, square.row));
            } else {
                for quarter in square.quarters() {
                    self.add_free_cells(quarter, free, stack, own_start, list);
                }
            }
        }
        stack.truncate(own_start);
    }

    /// Tells whether an obstacle's circles fit it so loosely that its true outline is worth measuring.
    fn is_loose(&self, circles: ObstacleCircles, half_side: f64) -> bool {
        f64::from(circles.outer_radius - circles.inner_radius) > half_side.max(self.cell_size) / 4.0
    }

    /// Returns false if the square is off the domain or one of the obstacles in `stack[candidates]`
    /// blocks all of it. Otherwise it pushes those that matter within the square onto the stack.
    #[inline]
    fn may_have_room(
        &self,
        square: QuadtreeSquare,
        stack: &mut Vec<ObstacleCircles>,
        candidates: Range<usize>,
    ) -> bool {
        let half_side = f64::from(1u32 << square.level) * self.cell_size / 2.0;
        let corner = self.domain.origin()
            + Vec2::new(square.column.into(), square.row.into()) * self.cell_size;
        if corner.x > self.domain.x1 || corner.y > self.domain.y1 {
            return false;
        }
        let centre = corner + (half_side, half_side);
        let half_diagonal = half_side * SQRT_2;
        // A block must list all that a motif could touch. Smaller squares need only the obstacles
        // that could block a cell.
        let reach = if square.level >= BLOCK_LEVEL {
            self.max_outer_radius
        } else {
            self.min_inner_radius
        };

        for index in candidates {
            let circles = stack[index];
            let dx = (circles.centre.x - centre.x).abs();
            let dy = (circles.centre.y - centre.y).abs();

            let relevant_within = f64::from(circles.outer_radius) + reach;
            let to_nearest_point = Vec2::new((dx - half_side).max(0.0), (dy - half_side).max(0.0));
            if to_nearest_point.hypot2() > relevant_within * relevant_within {
                continue;
            }

            // The squared radius keeps its sign, so that a negative radius blocks nothing.
            let blocked_within = f64::from(circles.inner_radius) + self.min_inner_radius;
            let to_farthest_corner = Vec2::new(dx + half_side, dy + half_side);
            if to_farthest_corner.hypot2() < blocked_within * blocked_within.abs() {
                return false;
            }

            if self.is_loose(circles, half_side) {
                let obstacle = &self.obstacles[circles.obstacle as usize];
                let distance = obstacle.distance_bounds(centre, half_side);
                if distance.max + half_diagonal < self.min_inner_radius {
                    return false;
                }
                if distance.min - half_diagonal > reach {
                    continue;
                }
            }
            stack.push(circles);
        }
        true
    }
}

pub(super) struct FreeCells {
    origin: Point,
    cell_size: f64,
    list: CellList,
}

/// A random place for an anchor, with the obstacles that a motif there could touch.
#[derive(Clone, Copy)]
pub(super) struct TrialPosition<'a> {
    pub anchor: Point,
    pub nearby: &'a [ObstacleCircles],
}

/// Maps 32 random bits to a number from 0 up to 1.
#[inline]
fn unit_fraction(bits: u32) -> f64 {
    f64::from(bits) / (1u64 << 32) as f64
}

impl FreeCells {
    pub fn count(&self) -> usize {
        self.list.cells.len()
    }

    /// Draws `N` uniform points of the free cells. Each step is taken for the whole batch before
    /// the next, so that the cache misses overlap.
    pub fn draw_trials<const N: usize>(&self, random: &mut Random) -> [TrialPosition<'_>; N] {
        let list = &self.list;
        let cells: [PackedCell; N] =
            std::array::from_fn(|_| list.cells[random.below(self.count())]);
        let cells_with_blocks = cells.map(|cell| (cell, list.blocks[cell.block()]));
        cells_with_blocks.map(|(cell, block)| self.draw_trial_in(cell, block, random))
    }

    #[inline]
    fn draw_trial_in(
        &self,
        cell: PackedCell,
        block: CellBlock,
        random: &mut Random,
    ) -> TrialPosition<'_> {
        let bits = random.bits();
        let x = f64::from(block.column + cell.column_in_block()) + unit_fraction(bits as u32);
        let y = f64::from(block.row + cell.row_in_block()) + unit_fraction((bits >> 32) as u32);
        TrialPosition {
            anchor: self.origin + Vec2::new(x, y) * self.cell_size,
            nearby: &self.list.nearby[block.first_nearby as usize..][..block.nearby_count as usize],
        }
    }
}
