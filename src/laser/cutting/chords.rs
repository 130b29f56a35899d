//! An index of straight lines, for finding those near a point or across a line.

use kurbo::{Line, ParamCurve, Point, Rect};

use crate::geometry::{BoxTree, distance};

pub(super) struct CutChordIndex {
    /// Each line, after its index in the list that was given.
    lines: Vec<(usize, Line)>,
    tree: BoxTree,
}

pub(super) fn bounds(line: Line) -> Rect {
    Rect::from_points(line.p0, line.p1)
}

/// Returns the parameter of the point on `line` that is nearest to `point`.
pub(super) fn project(point: Point, line: Line) -> f64 {
    let along = line.p1 - line.p0;
    if along.hypot2() == 0.0 {
        return 0.0;
    }
    ((point - line.p0).dot(along) / along.hypot2()).clamp(0.0, 1.0)
}

/// Returns the parameter along `line` at which it meets `other`. Parallel lines never meet.
pub(super) fn crossing(line: Line, other: Line) -> Option<f64> {
    // A line through the very point where two chords join must meet at least one of them.
    const REACH: std::ops::RangeInclusive<f64> = -1e-9..=1.0 + 1e-9;
    let along = line.p1 - line.p0;
    let across = other.p1 - other.p0;
    let sine = along.cross(across);
    if sine * sine <= 1e-20 * along.hypot2() * across.hypot2() {
        return None;
    }
    let t = (other.p0 - line.p0).cross(across) / sine;
    let u = (other.p0 - line.p0).cross(along) / sine;
    (REACH.contains(&t) && REACH.contains(&u)).then_some(t)
}

impl CutChordIndex {
    pub fn new(lines: impl IntoIterator<Item = Line>) -> Self {
        let mut lines: Vec<(usize, Line)> = lines.into_iter().enumerate().collect();
        let tree = BoxTree::sort_and_index(&mut lines, |&(_, line)| bounds(line));
        Self { lines, tree }
    }

    pub fn bounds(&self) -> Option<Rect> {
        self.tree.bounds()
    }

    /// Visits each line whose box touches the window, with its index.
    pub fn for_each(&self, window: Rect, mut visit: impl FnMut(usize, Line)) {
        self.tree
            .for_each(window, |i| visit(self.lines[i].0, self.lines[i].1));
    }

    /// Visits each line within `radius` of a point, with its own nearest point.
    pub fn for_each_near(&self, point: Point, radius: f64, mut visit: impl FnMut(Line, Point)) {
        self.for_each(Rect::from_points(point, point).inset(radius), |_, line| {
            let foot = line.eval(project(point, line));
            if distance(foot, point) <= radius {
                visit(line, foot);
            }
        });
    }

    pub fn nearest(&self, point: Point, radius: f64) -> Option<Point> {
        let mut nearest: Option<Point> = None;
        self.for_each_near(point, radius, |_, foot| {
            if nearest.is_none_or(|best| distance(foot, point) < distance(best, point)) {
                nearest = Some(foot);
            }
        });
        nearest
    }

    /// Returns the parameter at which a ray first meets a line, apart from at its own start.
    pub fn first_hit(&self, ray: Line) -> Option<f64> {
        let mut first: Option<f64> = None;
        self.for_each(bounds(ray), |_, line| {
            if let Some(t) = crossing(ray, line)
                && t > 1e-6
            {
                first = Some(first.map_or(t, |best| best.min(t)));
            }
        });
        first
    }
}
