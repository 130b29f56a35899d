//! Leaves out lines where they crowd earlier ones.

use kurbo::{Line, Point, Rect};

use super::{Path, distance};

/// Cells to the spacing.
const FINE: f64 = 3.0;
/// In spacings: a crowded stretch shorter than this is drawn, so that lines still meet and turn.
const SHORTEST_GAP: f64 = 3.0;
/// In spacings: a clear stretch shorter than this, beside a gap, is not drawn.
const SHORTEST_DASH: f64 = 5.0;

/// Where a line would lie nearer than `spacing` to one that is drawn.
pub(crate) struct OccupancyGrid {
    origin: Point,
    spacing: f64,
    columns: usize,
    near: Vec<bool>,
}

impl OccupancyGrid {
    pub fn new(frame: Rect, spacing: f64) -> Self {
        let padded = frame.inset(2.0 * spacing);
        let [columns, rows] =
            [padded.width(), padded.height()].map(|side| (side * FINE / spacing) as usize + 1);
        Self {
            origin: padded.origin(),
            spacing,
            columns,
            near: vec![false; columns * rows],
        }
    }

    fn cell(&self, p: Point) -> usize {
        let offset = (p - self.origin) * (FINE / self.spacing);
        offset.y as usize * self.columns + offset.x as usize
    }

    fn mark(&mut self, p: Point) {
        for (row, reach) in [1, 2, 2, 2, 1].into_iter().enumerate() {
            let middle = self.cell(p) + row * self.columns - 2 * self.columns;
            self.near[middle - reach..=middle + reach].fill(true);
        }
    }

    /// Whether a straight line in the frame is drawn: it is if it is short or there is room for any of it.
    pub fn admit_whole(&mut self, line: Line) -> bool {
        let steps = (distance(line.p0, line.p1) / self.spacing * 2.0)
            .ceil()
            .max(1.0);
        let points = || (0..=steps as usize).map(|i| line.p0.lerp(line.p1, i as f64 / steps));
        let drawn = steps < 2.0 * SHORTEST_GAP || points().any(|p| !self.near[self.cell(p)]);
        points().filter(|_| drawn).for_each(|p| self.mark(p));
        drawn
    }

    /// The parts of a line in the frame that there is room for. Its points are at most about a spacing apart.
    pub fn admit(&mut self, line: &Path) -> Vec<Path> {
        let points = line.points();
        let mut along = vec![0.0];
        points
            .array_windows()
            .for_each(|&[a, b]| along.push(along[along.len() - 1] + distance(a, b) / self.spacing));
        // A line crowds itself too, but only from some way back.
        let (mut clear, mut marked) = (Vec::with_capacity(points.len()), 0);
        for (i, &p) in points.iter().enumerate() {
            while along[i] - along[marked] > SHORTEST_GAP {
                if clear[marked] {
                    self.mark(points[marked]);
                }
                marked += 1;
            }
            clear.push(!self.near[self.cell(p)]);
        }
        let mut stretches: Vec<[usize; 2]> = Vec::new();
        for i in (0..points.len()).filter(|&i| clear[i]) {
            match stretches.last_mut() {
                Some([_, end]) if along[i] - along[*end] <= SHORTEST_GAP => *end = i,
                _ => stretches.push([if along[i] <= SHORTEST_GAP { 0 } else { i }, i]),
            }
        }
        let last = points.len() - 1;
        stretches
            .last_mut()
            .into_iter()
            .filter(|it| along[last] - along[it[1]] <= SHORTEST_GAP)
            .for_each(|it| it[1] = last);
        stretches.retain(|&[from, to]| along[to] - along[from] >= SHORTEST_DASH);
        for &[from, to] in &stretches {
            (from..=to)
                .filter(|&i| i >= marked || !clear[i])
                .for_each(|i| self.mark(points[i]));
        }
        stretches
            .into_iter()
            .map(|[from, to]| line.slice(from..=to))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fan_is_thinned_where_it_closes_and_crossings_stay() {
        let line = |from: Point, to: Point| {
            Path::through(
                (0..=400)
                    .map(|i| from.lerp(to, f64::from(i) / 400.0))
                    .collect(),
            )
        };
        let mut crowd = OccupancyGrid::new(Rect::new(0.0, 0.0, 40.0, 40.0), 0.3);
        let mut drawn = |from: (f64, f64), to: (f64, f64)| -> Vec<f64> {
            crowd
                .admit(&line(from.into(), to.into()))
                .iter()
                .map(|it| it.length().round())
                .collect()
        };
        assert_eq!(drawn((0.0, 20.0), (40.0, 20.0)), [40.0]);
        assert_eq!(drawn((0.0, 20.1), (40.0, 20.1)), [0.0; 0]);
        assert!(matches!(
            drawn((0.0, 20.0), (40.0, 21.2))[..],
            [28.0..=33.0]
        ));
        assert_eq!(drawn((5.0, 0.0), (5.0, 40.0)), [40.0]);
    }
}
