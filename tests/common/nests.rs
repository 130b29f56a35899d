//! Makes random nests of shapes, and draws them as untidily as CAD programs do.
//!
//! A nest lies on a square page, in millimetres with Y up. Its figures never touch each other, so
//! the beam's right path follows from each figure's own depth.

use std::f64::consts::{PI, SQRT_2, TAU};

use orbiform::kurbo::{
    Affine, BezPath, Circle, Line, ParamCurve, PathEl, PathSeg, Point, Rect, Shape, Vec2,
};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use super::cut_checks::{BeamPath, polygon_edges, rectangle_vertices};

pub const PAGE: Rect = Rect::new(0.0, 0.0, 100.0, 100.0);
/// The end of a piece moves at most this far, so a gap is at most twice as wide.
pub const END_SHIFT: f64 = 0.02;
/// The figures stay in this square, which is on the page however it is turned.
const ROOM: Rect = Rect::new(17.0, 17.0, 83.0, 83.0);
const SMALLEST_FIGURE: f64 = 3.0;

pub struct Dice(Pcg64);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64::seed_from_u64(seed))
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * f64::from(self.0.next_u32()) / 2f64.powi(32)
    }

    pub fn below(&mut self, count: usize) -> usize {
        self.between(0.0, count as f64) as usize
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }
}

#[derive(Debug, Clone)]
enum Outline {
    Circle(Circle),
    Polygon(Vec<Point>),
}

/// One shape, or several cells that share edges.
#[derive(Debug, Clone)]
pub struct Figure {
    /// This many figures lie around it.
    pub depth: usize,
    outline: Outline,
    cells: Vec<Vec<Point>>,
    shared_edges: Vec<Line>,
    /// A figure is broken up by a seed of its own, so that it stays the same when others go.
    seed: u64,
}

/// A rectangle that a figure may fill, with the turn that puts it on the page.
#[derive(Clone, Copy)]
struct Room {
    rect: Rect,
    turn: Affine,
    depth: usize,
}

impl Room {
    fn inner(self, rect: Rect) -> Self {
        Self {
            rect,
            depth: self.depth + 1,
            ..self
        }
    }

    /// Returns a square room, at a random angle, within a circle about this room's centre.
    fn within_circle(self, radius: f64, dice: &mut Dice) -> Self {
        let centre = self.rect.center();
        let side = radius * SQRT_2;
        let mut room = self.inner(Rect::from_center_size(centre, (side, side)));
        room.turn *= Affine::rotate_about(dice.between(0.0, TAU), centre);
        room
    }

    fn place(self, points: &[Point]) -> Vec<Point> {
        points.iter().map(|&point| self.turn * point).collect()
    }

    fn figure(self, outline: Outline, dice: &mut Dice) -> Figure {
        Figure {
            depth: self.depth,
            outline,
            cells: Vec::new(),
            shared_edges: Vec::new(),
            seed: dice.0.next_u64(),
        }
    }
}

/// Returns figures, each of which is followed by those within it.
pub fn random_nest(dice: &mut Dice) -> Vec<Figure> {
    let angle = if dice.chance(0.5) {
        dice.between(0.0, TAU)
    } else {
        0.0
    };
    let room = Room {
        rect: ROOM,
        turn: Affine::rotate_about(angle, PAGE.center()),
        depth: 0,
    };
    let mut figures = Vec::new();
    fill(room, dice, &mut figures);
    figures
}

fn fill(mut room: Room, dice: &mut Dice, figures: &mut Vec<Figure>) {
    let rect = room.rect;
    if rect.width() > 20.0 && dice.chance(0.25) {
        let x = rect.x0 + rect.width() * dice.between(0.35, 0.65);
        for half in [Rect { x1: x, ..rect }, Rect { x0: x, ..rect }] {
            fill(Room { rect: half, ..room }, dice, figures);
        }
        return;
    }
    room.rect = rect.inflate(-dice.between(1.0, 2.0), -dice.between(1.0, 2.0));
    let is_too_small = room.rect.width().min(room.rect.height()) < SMALLEST_FIGURE;
    if is_too_small || dice.chance(0.1 * room.depth as f64) {
        return;
    }
    let (figure, inner_rooms) = match dice.below(6) {
        0 => circle(room, dice),
        1 => polygon(room, dice),
        2 => rows(room, Bond::Single, dice),
        3 => rows(room, Bond::Grid, dice),
        4 => rows(room, Bond::Bricks, dice),
        _ => rows(room, Bond::RaggedBricks, dice),
    };
    figures.push(figure);
    for inner in inner_rooms {
        fill(inner, dice, figures);
    }
}

fn circle(room: Room, dice: &mut Dice) -> (Figure, Vec<Room>) {
    let radius = room.rect.size().min_side() / 2.0;
    let outline = Outline::Circle(Circle::new(room.turn * room.rect.center(), radius));
    let figure = room.figure(outline, dice);
    (figure, vec![room.within_circle(radius, dice)])
}

/// Makes a polygon that need not be convex. Some are sliced from the centre, like a pie.
fn polygon(room: Room, dice: &mut Dice) -> (Figure, Vec<Room>) {
    const LEAST_REACH: f64 = 0.7;
    let radius = room.rect.size().min_side() / 2.0;
    let count = 3 + dice.below(8);
    let mut vertices = Vec::new();
    for index in 0..count {
        let direction = Vec2::from_angle(TAU * index as f64 / count as f64);
        let reach = radius * dice.between(LEAST_REACH, 1.0);
        vertices.push(room.turn * (room.rect.center() + reach * direction));
    }
    let mut figure = room.figure(Outline::Polygon(vertices.clone()), dice);
    if (4..=7).contains(&count) && radius > 4.0 && dice.chance(0.5) {
        let centre = room.turn * room.rect.center();
        for edge in polygon_edges(&vertices) {
            figure.cells.push(vec![centre, edge.p0, edge.p1]);
            figure.shared_edges.push(Line::new(centre, edge.p0));
        }
        return (figure, Vec::new());
    }
    let clear_radius = radius * LEAST_REACH * (PI / count as f64).cos();
    (figure, vec![room.within_circle(clear_radius, dice)])
}

/// How rectangles are laid in rows.
#[derive(Clone, Copy, PartialEq)]
enum Bond {
    Single,
    Grid,
    /// Every other row starts and ends with half a brick.
    Bricks,
    /// The half bricks are left out, so the outline has notches.
    RaggedBricks,
}

/// Returns where the upright edges of a row are, as fractions of the figure's width.
fn joints(bond: Bond, row: usize, columns: usize) -> Vec<f64> {
    let is_staggered = row % 2 == 1 && columns > 1 && bond != Bond::Grid;
    let fraction = |column: usize| column as f64 / columns as f64;
    if !is_staggered {
        return (0..=columns).map(fraction).collect();
    }
    let mut joints: Vec<f64> = (0..columns)
        .map(|column| fraction(column).midpoint(fraction(column + 1)))
        .collect();
    if bond == Bond::Bricks {
        joints.insert(0, 0.0);
        joints.push(1.0);
    }
    joints
}

fn rows(room: Room, bond: Bond, dice: &mut Dice) -> (Figure, Vec<Room>) {
    let rect = room.rect;
    let mut count_along = |length: f64| {
        if bond == Bond::Single {
            return 1;
        }
        let most = (length / (2.0 * SMALLEST_FIGURE)) as usize;
        (2 + dice.below(3)).min(most).max(1)
    };
    let columns = count_along(rect.width());
    let row_count = count_along(rect.height());
    let level = |row: usize| rect.y0 + rect.height() * row as f64 / row_count as f64;

    let mut cells = Vec::new();
    let mut shared_edges = Vec::new();
    let mut spans: Vec<Rect> = Vec::new();
    for row in 0..row_count {
        let mut xs = joints(bond, row, columns);
        for x in &mut xs {
            *x = rect.x0 + *x * rect.width();
        }
        let span = Rect::new(xs[0], level(row), xs[xs.len() - 1], level(row + 1));
        for pair in xs.windows(2) {
            cells.push(Rect::new(pair[0], span.y0, pair[1], span.y1));
        }
        for &x in &xs[1..xs.len() - 1] {
            shared_edges.push(Line::new((x, span.y0), (x, span.y1)));
        }
        if let Some(below) = spans.last() {
            let start = (span.x0.max(below.x0), span.y0);
            shared_edges.push(Line::new(start, (span.x1.min(below.x1), span.y0)));
        }
        spans.push(span);
    }

    let mut outline = Vec::new();
    for span in &spans {
        outline.extend([Point::new(span.x1, span.y0), Point::new(span.x1, span.y1)]);
    }
    for span in spans.iter().rev() {
        outline.extend([Point::new(span.x0, span.y1), Point::new(span.x0, span.y0)]);
    }
    outline.dedup();
    let mut figure = room.figure(Outline::Polygon(room.place(&outline)), dice);
    for &cell in &cells {
        figure.cells.push(room.place(&rectangle_vertices(cell)));
    }
    for edge in shared_edges {
        figure.shared_edges.push(room.turn * edge);
    }
    (figure, cells.iter().map(|&cell| room.inner(cell)).collect())
}

/// The ways in which a drawing is untidy. None of them changes what should be cut.
#[derive(Debug, Clone, Copy)]
pub struct Untidiness {
    /// Cells are drawn as one outline and open lines across it, rather than each on its own.
    pub dividers: bool,
    /// Contours are split into pieces that run either way.
    pub pieces: bool,
    /// The ends of those pieces do not quite meet.
    pub gaps: bool,
    /// Some paths, and some stretches of them, are drawn again.
    pub doubles: bool,
}

impl Figure {
    /// Adds the beam's path. `offset` is how far outward it lies from an outermost figure.
    pub fn add_to(&self, beam_path: &mut BeamPath, offset: f64) {
        let is_outermost_kind = self.depth.is_multiple_of(2);
        let offset = if is_outermost_kind { offset } else { -offset };
        match &self.outline {
            Outline::Circle(circle) => {
                beam_path.add_smooth(Circle::new(circle.center, circle.radius + offset));
            }
            Outline::Polygon(vertices) => beam_path.add_polygon(vertices, offset),
        }
        for &edge in &self.shared_edges {
            beam_path.add_line(edge);
        }
    }

    fn contours(&self, has_dividers: bool) -> Vec<Vec<PathSeg>> {
        let ring = |vertices: &Vec<Point>| -> Vec<PathSeg> {
            let edges = polygon_edges(vertices);
            edges.into_iter().map(PathSeg::Line).collect()
        };
        if !has_dividers && !self.cells.is_empty() {
            return self.cells.iter().map(ring).collect();
        }
        let mut contours = vec![match &self.outline {
            Outline::Circle(circle) => circle.path_segments(1e-3).collect(),
            Outline::Polygon(vertices) => ring(vertices),
        }];
        for &edge in &self.shared_edges {
            contours.push(vec![PathSeg::Line(edge)]);
        }
        contours
    }

    /// Returns the figure's paths, each with a random number by which to shuffle it.
    fn paths(&self, untidiness: Untidiness) -> Vec<(u64, BezPath)> {
        let dice = &mut Dice::new(self.seed);
        let mut runs = self.contours(untidiness.dividers);
        if untidiness.pieces {
            runs = runs.iter().flat_map(|run| split(run, dice)).collect();
        }
        if untidiness.doubles {
            let doubles: Vec<_> = runs.iter().filter_map(|run| double(run, dice)).collect();
            runs.extend(doubles);
        }
        let mut paths = Vec::new();
        for run in runs {
            let is_ring = run[0].start().distance(run[run.len() - 1].end()) < 1e-9;
            let mut path = BezPath::new();
            path.move_to(run[0].start());
            path.extend(run.iter().map(PathSeg::as_path_el));
            if is_ring && !untidiness.pieces {
                path.close_path();
            } else if untidiness.gaps {
                path = with_start_shifted(path, dice).reverse_subpaths();
                path = with_start_shifted(path, dice);
            }
            if dice.chance(0.5) {
                path = path.reverse_subpaths();
            }
            paths.push((dice.0.next_u64(), path));
        }
        paths
    }
}

/// Breaks a contour at some of its vertices, and within some of its segments.
fn split(contour: &[PathSeg], dice: &mut Dice) -> Vec<Vec<PathSeg>> {
    let mut pieces = vec![Vec::new()];
    for &segment in contour {
        let mut rest = segment;
        if dice.chance(0.3) {
            let at = dice.between(0.25, 0.75);
            pieces.last_mut().unwrap().push(segment.subsegment(0.0..at));
            pieces.push(Vec::new());
            rest = segment.subsegment(at..1.0);
        }
        pieces.last_mut().unwrap().push(rest);
        if dice.chance(0.6) {
            pieces.push(Vec::new());
        }
    }
    pieces.retain(|piece| !piece.is_empty());
    pieces
}

/// Sometimes returns a copy of a run, of one of its segments, or of a stretch of one.
fn double(run: &[PathSeg], dice: &mut Dice) -> Option<Vec<PathSeg>> {
    let segment = run[dice.below(run.len())];
    let stretch = dice.between(0.1, 0.4)..dice.between(0.6, 0.9);
    match dice.below(10) {
        0 => Some(run.to_vec()),
        1 => Some(vec![segment]),
        2 => Some(vec![segment.subsegment(stretch)]),
        _ => None,
    }
}

fn with_start_shifted(mut path: BezPath, dice: &mut Dice) -> BezPath {
    let shift = dice.between(0.0, END_SHIFT) * Vec2::from_angle(dice.between(0.0, TAU));
    if let PathEl::MoveTo(start) = &mut path.elements_mut()[0] {
        *start += shift;
    }
    path
}

/// Draws figures as red hairlines in a shuffled order, rounded to a micron.
pub fn nest_svg(figures: &[Figure], untidiness: Untidiness) -> String {
    let mut paths: Vec<_> = figures
        .iter()
        .flat_map(|figure| figure.paths(untidiness))
        .collect();
    paths.sort_by_key(|(rank, _)| *rank);
    let pair = |point: &Point| format!("{:.3} {:.3}", point.x, PAGE.height() - point.y);
    let mut body = String::from("\n<g fill=\"none\" stroke=\"red\" stroke-width=\"0.1\">\n");
    for (_, path) in paths {
        body += "<path d=\"";
        for element in path.elements() {
            body += &match element {
                PathEl::MoveTo(to) => format!("M{}", pair(to)),
                PathEl::LineTo(to) => format!("L{}", pair(to)),
                PathEl::QuadTo(a, to) => format!("Q{} {}", pair(a), pair(to)),
                PathEl::CurveTo(a, b, to) => format!("C{} {} {}", pair(a), pair(b), pair(to)),
                PathEl::ClosePath => "Z".to_owned(),
            };
        }
        body += "\"/>\n";
    }
    super::svg_page(&(body + "</g>\n"))
}
