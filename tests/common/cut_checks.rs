//! Judges a laser's cuts by their effect on the sheet, with none of the program's geometry.
//!
//! The cuts are burnt into a raster in small steps, and the sheet is flooded from its edge to find
//! what is still held. Then the steps are undone, last first, and the flood goes on into the cells
//! that each gives back. A step whose cells the flood does not reach was made on a free piece. The
//! raster blurs junctions, so only a fault of `SHORTEST_FAULT` or more is seen.
//!
//! The kerf is judged apart from that, by the distance to lines that a test states in closed form.

use orbiform::kurbo::{Line, ParamCurveNearest, PathEl, Point, Rect, Shape, flatten};

use super::toolpaths::{Burn, bounds, points_along};

/// This is the default of `laser.kerf`.
pub const KERF: f64 = 0.15;
const CELL_SIZE: f64 = 0.1;
/// The beam is widened, so that cuts whose kerfs touch also touch on the raster.
const BEAM_RADIUS: f64 = 0.16;
const SHORTEST_FAULT: f64 = 1.0;
/// This near to a drawn corner, the beam may take a round or a mitred way.
const CORNER_RADIUS: f64 = 0.4;
const SAMPLE_SPACING: f64 = 0.5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    WorkOnFreePiece,
    CutTwice,
    /// The beam runs where it should not, as it does with a wrong kerf.
    OffTheLine,
    /// The beam leaves out some of a line.
    NotCut,
    /// A cut stops short of the one that it should meet.
    LooseEnd,
}

#[derive(Debug, Clone, Copy)]
pub struct Fault {
    pub kind: FaultKind,
    pub at: Point,
}

/// Returns a fault of this kind at the first place of `places`, if there is one.
fn first_fault(kind: FaultKind, mut places: impl Iterator<Item = Point>) -> Option<Fault> {
    places.next().map(|at| Fault { kind, at })
}

/// One short advance of the beam.
struct Step {
    at: Point,
    /// This is the length of all the cuts up to here.
    distance: f64,
    /// No earlier step had burnt these cells.
    new_cells: Vec<usize>,
    is_repeat: bool,
    is_on_free_piece: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    /// The flood from the sheet's edge has reached this material.
    Held,
    Unreached,
    Burnt {
        distance: f64,
    },
}

struct Sheet {
    origin: Point,
    width: usize,
    cells: Vec<Cell>,
}

impl Sheet {
    fn around(cuts: Rect) -> Self {
        let area = cuts.inflate(1.0, 1.0);
        let width = (area.width() / CELL_SIZE) as usize;
        let height = (area.height() / CELL_SIZE) as usize;
        Self {
            origin: area.origin(),
            width,
            cells: vec![Cell::Unreached; width * height],
        }
    }

    fn burn(&mut self, at: Point, distance: f64) -> Step {
        let in_cells = ((at - self.origin) / CELL_SIZE).to_point();
        let column = in_cells.x.round() as usize;
        let row = in_cells.y.round() as usize;
        let is_repeat = matches!(
            self.cells[row * self.width + column],
            Cell::Burnt { distance: earlier } if distance - earlier > 4.0 * BEAM_RADIUS
        );
        let reach = (BEAM_RADIUS / CELL_SIZE).ceil() as usize;
        let mut new_cells = Vec::new();
        for y in row - reach..=row + reach {
            for x in column - reach..=column + reach {
                let index = y * self.width + x;
                let away = in_cells.distance(Point::new(x as f64, y as f64)) * CELL_SIZE;
                if away <= BEAM_RADIUS && self.cells[index] == Cell::Unreached {
                    self.cells[index] = Cell::Burnt { distance };
                    new_cells.push(index);
                }
            }
        }
        Step {
            at,
            distance,
            new_cells,
            is_repeat,
            is_on_free_piece: false,
        }
    }

    /// The rows' ends are neighbours too, which is harmless because the edge is never burnt.
    fn neighbours(&self, index: usize) -> [usize; 4] {
        let last = self.cells.len() - 1;
        [
            index.saturating_sub(1),
            index.saturating_sub(self.width),
            last.min(index + 1),
            last.min(index + self.width),
        ]
    }

    fn flood_from(&mut self, start: usize) {
        self.cells[start] = Cell::Held;
        let mut pending = vec![start];
        while let Some(index) = pending.pop() {
            for next in self.neighbours(index) {
                if self.cells[next] == Cell::Unreached {
                    self.cells[next] = Cell::Held;
                    pending.push(next);
                }
            }
        }
    }

    /// Gives burnt cells back, and tells whether the sheet's edge holds any of them.
    fn restore(&mut self, cells: &[usize]) -> bool {
        for &index in cells {
            self.cells[index] = Cell::Unreached;
        }
        let mut is_held = false;
        for &index in cells {
            let neighbours = self.neighbours(index);
            if neighbours
                .iter()
                .any(|&next| self.cells[next] == Cell::Held)
            {
                self.flood_from(index);
                is_held = true;
            }
        }
        is_held
    }
}

/// Finds an unbroken run of faulty steps that is too long to be the raster's blur.
fn long_run(steps: &[Step], kind: FaultKind, is_faulty: fn(&Step) -> bool) -> Option<Fault> {
    let runs = steps.chunk_by(|a, b| is_faulty(a) == is_faulty(b) && a.at.distance(b.at) < 0.2);
    let long_runs = runs.filter(|run| {
        is_faulty(&run[0]) && run[run.len() - 1].distance - run[0].distance >= SHORTEST_FAULT
    });
    first_fault(kind, long_runs.map(|run| run[run.len() / 2].at))
}

/// Replays cuts, and returns the first work on a free piece and the first line that is cut twice.
pub fn replay_faults(cuts: &[Burn]) -> Vec<Fault> {
    let mut sheet = Sheet::around(bounds(cuts));
    let mut steps = Vec::new();
    let mut distance = 0.0;
    for line in cuts.iter().flat_map(Burn::lines) {
        for at in points_along(line, CELL_SIZE / 2.0) {
            steps.push(sheet.burn(at, distance + at.distance(line.p0)));
        }
        distance += line.length();
    }
    let repeat = long_run(&steps, FaultKind::CutTwice, |step| step.is_repeat);

    steps.retain(|step| !step.new_cells.is_empty());
    sheet.flood_from(0);
    for step in steps.iter_mut().rev() {
        step.is_on_free_piece = !sheet.restore(&step.new_cells);
    }
    let free = long_run(&steps, FaultKind::WorkOnFreePiece, |step| {
        step.is_on_free_piece
    });
    free.into_iter().chain(repeat).collect()
}

fn is_near(point: Point, lines: &[Line], tolerance: f64) -> bool {
    lines.iter().any(|line| {
        let is_beside = point.x >= line.p0.x.min(line.p1.x) - tolerance
            && point.x <= line.p0.x.max(line.p1.x) + tolerance;
        is_beside && line.nearest(point, 0.0).distance_sq <= tolerance * tolerance
    })
}

/// Finds an end of an open cut whose kerf touches no other part of any cut.
pub fn loose_end(cuts: &[Burn]) -> Option<Fault> {
    for (index, cut) in cuts.iter().enumerate() {
        if cut.is_closed() {
            continue;
        }
        let others = cuts[..index].iter().chain(&cuts[index + 1..]);
        let other_lines: Vec<Line> = others.flat_map(Burn::lines).collect();
        let forwards: Vec<Line> = cut.lines().collect();
        let backwards: Vec<Line> = forwards.iter().rev().map(Line::reversed).collect();
        for own_lines in [forwards, backwards] {
            let end = own_lines[0].p0;
            let leaving = own_lines
                .iter()
                .take_while(|line| line.p0.distance(end) < 2.0 * KERF);
            let returning = &own_lines[leaving.count()..];
            if !is_near(end, &other_lines, KERF) && !is_near(end, returning, KERF) {
                return Some(Fault {
                    kind: FaultKind::LooseEnd,
                    at: end,
                });
            }
        }
    }
    None
}

/// The lines that the middle of the beam should follow.
#[derive(Debug, Default)]
pub struct BeamPath {
    lines: Vec<Line>,
    corners: Vec<Point>,
}

impl BeamPath {
    /// Expects what some cuts did.
    pub fn of(burns: &[Burn]) -> Self {
        Self {
            lines: burns.iter().flat_map(Burn::lines).collect(),
            corners: Vec::new(),
        }
    }

    pub fn add_line(&mut self, line: Line) {
        self.lines.push(line);
        self.corners.extend([line.p0, line.p1]);
    }

    /// Adds a polygon's edges, moved outward by `offset`.
    pub fn add_polygon(&mut self, vertices: &[Point], offset: f64) {
        let edges = polygon_edges(vertices);
        let twice_area: f64 = edges
            .iter()
            .map(|edge| edge.p0.to_vec2().cross(edge.p1.to_vec2()))
            .sum();
        for edge in edges {
            let outward = -twice_area.signum() * (edge.p1 - edge.p0).normalize().turn_90();
            self.lines.push(edge + offset * outward);
        }
        self.corners.extend(vertices);
    }

    /// Adds a shape that has no corners, and whose size already allows for the kerf.
    pub fn add_smooth(&mut self, shape: impl Shape) {
        let mut vertices = Vec::new();
        flatten(shape.path_elements(1e-4), 0.001, |element: PathEl| {
            vertices.extend(element.end_point());
        });
        self.lines.extend(polygon_edges(&vertices));
    }

    /// Returns the first place where the beam is further than `tolerance` from these lines, and
    /// the first place on them that it misses.
    pub fn faults(&self, burns: &[Burn], tolerance: f64) -> Vec<Fault> {
        let burnt: Vec<Line> = burns.iter().flat_map(Burn::lines).collect();
        let is_at_corner = |point: Point| {
            let mut corners = self.corners.iter();
            corners.any(|corner| corner.distance(point) < CORNER_RADIUS)
        };
        let compare = |kind, lines: &[Line], others: &[Line]| {
            let samples = lines
                .iter()
                .flat_map(|&line| points_along(line, SAMPLE_SPACING));
            let apart = samples.filter(|&at| !is_near(at, others, tolerance) && !is_at_corner(at));
            first_fault(kind, apart)
        };
        let stray = compare(FaultKind::OffTheLine, &burnt, &self.lines);
        let missed = compare(FaultKind::NotCut, &self.lines, &burnt);
        stray.into_iter().chain(missed).collect()
    }
}

pub fn polygon_edges(vertices: &[Point]) -> Vec<Line> {
    let next = vertices.iter().cycle().skip(1);
    let pairs = vertices.iter().zip(next);
    pairs.map(|(&from, &to)| Line::new(from, to)).collect()
}

pub fn rectangle_vertices(rect: Rect) -> Vec<Point> {
    vec![
        Point::new(rect.x0, rect.y0),
        Point::new(rect.x1, rect.y0),
        Point::new(rect.x1, rect.y1),
        Point::new(rect.x0, rect.y1),
    ]
}

/// Makes every check on cuts that should part the sheet along `expected`.
pub fn all_faults(cuts: &[Burn], expected: &BeamPath, tolerance: f64) -> Vec<Fault> {
    let mut faults = expected.faults(cuts, tolerance);
    if !cuts.is_empty() {
        faults.extend(replay_faults(cuts));
        faults.extend(loose_end(cuts));
    }
    faults
}
