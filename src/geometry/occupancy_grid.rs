//! Thins out lines where they crowd earlier ones.
//!
//! A bitmap records which places are within about one spacing of ink. Each new line is tested at
//! its points, and the parts that are drawn then mark a small disc around each point. Short crowded
//! stretches are drawn anyway, so that lines can cross, and short clear ones are left out, so that
//! no specks remain. Earlier lines always win, so callers give the most important ones first. The
//! spacing is kept only to within a cell, and every line must lie inside the frame.

use kurbo::{Line, Point, Rect};

use super::{Path, distance};

const CELLS_PER_SPACING: f64 = 3.0;
/// The half-width in cells of each row of the disc that is marked around a point.
const DISC_ROWS: [usize; 5] = [1, 2, 2, 2, 1];
/// A straight line is tested at this many points to a spacing.
const SAMPLES_PER_SPACING: f64 = 2.0;
/// A crowded stretch shorter than this many spacings is drawn, so that lines still meet and turn.
const SHORTEST_GAP: f64 = 3.0;
/// A clear stretch shorter than this many spacings is not drawn.
const SHORTEST_DASH: f64 = 5.0;

/// A map of the places where a line would lie nearer than `spacing` to one that is already drawn.
pub(crate) struct OccupancyGrid {
    origin: Point,
    spacing: f64,
    columns: usize,
    occupied: Vec<bool>,
}

/// A part of a line, as the indices of its first and last points.
#[derive(Clone, Copy)]
struct ClearSpan {
    first: usize,
    last: usize,
}

impl OccupancyGrid {
    pub fn new(frame: Rect, spacing: f64) -> Self {
        // The padding leaves room for the disc around a point on the frame.
        let padded = frame.inset(2.0 * spacing);
        let cells_along = |side: f64| (side * CELLS_PER_SPACING / spacing) as usize + 1;
        let columns = cells_along(padded.width());
        let rows = cells_along(padded.height());
        Self {
            origin: padded.origin(),
            spacing,
            columns,
            occupied: vec![false; columns * rows],
        }
    }

    fn cell(&self, p: Point) -> usize {
        let offset = (p - self.origin) * (CELLS_PER_SPACING / self.spacing);
        offset.y as usize * self.columns + offset.x as usize
    }

    fn is_clear(&self, p: Point) -> bool {
        !self.occupied[self.cell(p)]
    }

    fn mark(&mut self, p: Point) {
        let centre = self.cell(p);
        for (row, half_width) in DISC_ROWS.into_iter().enumerate() {
            let middle = centre + row * self.columns - DISC_ROWS.len() / 2 * self.columns;
            self.occupied[middle - half_width..=middle + half_width].fill(true);
        }
    }

    /// Decides whether to draw a straight line, and marks it if so. A line is drawn whole if it is
    /// short, or if there is room for any of it.
    pub fn admit_whole(&mut self, line: Line) -> bool {
        let spacings = distance(line.p0, line.p1) / self.spacing;
        let steps = (spacings * SAMPLES_PER_SPACING).ceil().max(1.0);
        let samples = || (0..=steps as usize).map(|i| line.p0.lerp(line.p1, i as f64 / steps));
        let is_short = steps < SAMPLES_PER_SPACING * SHORTEST_GAP;
        let is_drawn = is_short || samples().any(|p| self.is_clear(p));
        if is_drawn {
            for p in samples() {
                self.mark(p);
            }
        }
        is_drawn
    }

    /// Returns the parts of a line that there is room for, and marks them. The line's points must
    /// be at most about one spacing apart.
    pub fn admit(&mut self, line: &Path) -> Vec<Path> {
        let points = line.points();
        // Distances along the line are measured in spacings.
        let mut along = vec![0.0];
        for &[a, b] in points.array_windows() {
            along.push(along[along.len() - 1] + distance(a, b) / self.spacing);
        }

        // A line can crowd itself. Marking lags behind testing, or each point would crowd the next.
        let mut clear = Vec::with_capacity(points.len());
        let mut next_to_mark = 0;
        for (i, &p) in points.iter().enumerate() {
            while along[i] - along[next_to_mark] > SHORTEST_GAP {
                if clear[next_to_mark] {
                    self.mark(points[next_to_mark]);
                }
                next_to_mark += 1;
            }
            clear.push(self.is_clear(p));
        }

        let mut parts = Vec::new();
        for ClearSpan { first, last } in clear_spans(&clear, &along) {
            for i in first..=last {
                let is_marked = i < next_to_mark && clear[i];
                if !is_marked {
                    self.mark(points[i]);
                }
            }
            parts.push(line.slice(first..=last));
        }
        parts
    }
}

/// Groups the clear points into spans that are long enough to draw. Short gaps are bridged, both
/// between spans and at the two ends of the line.
fn clear_spans(clear: &[bool], along: &[f64]) -> Vec<ClearSpan> {
    let mut spans: Vec<ClearSpan> = Vec::new();
    for i in (0..clear.len()).filter(|&i| clear[i]) {
        match spans.last_mut() {
            Some(span) if along[i] - along[span.last] <= SHORTEST_GAP => span.last = i,
            _ => {
                let first = if along[i] <= SHORTEST_GAP { 0 } else { i };
                spans.push(ClearSpan { first, last: i });
            }
        }
    }
    let end = clear.len() - 1;
    if let Some(span) = spans.last_mut()
        && along[end] - along[span.last] <= SHORTEST_GAP
    {
        span.last = end;
    }
    spans.retain(|span| along[span.last] - along[span.first] >= SHORTEST_DASH);
    spans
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
        let mut grid = OccupancyGrid::new(Rect::new(0.0, 0.0, 40.0, 40.0), 0.3);
        let mut drawn = |from: (f64, f64), to: (f64, f64)| -> Vec<f64> {
            grid.admit(&line(from.into(), to.into()))
                .iter()
                .map(|part| part.length().round())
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
