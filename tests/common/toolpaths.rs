//! Reads a laser's G-code and DXF as a machine would, in millimetres with Y up.

use std::f64::consts::TAU;

use orbiform::kurbo::{Line, Point, Rect, Vec2};

/// Arcs are read as chords that stay this close to them.
const ARC_TOLERANCE: f64 = 0.0005;
const GRBL_LINE_LENGTH: usize = 79;

/// The jobs are listed in the order in which a laser must do them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Job {
    Engrave,
    Score,
    Cut,
}

impl Job {
    /// A machine knows only the power, so a job is told by the laser style's `S` value.
    fn of_power(power: f64) -> Self {
        match power as u32 {
            250 => Self::Engrave,
            200 => Self::Score,
            1000 => Self::Cut,
            _ => panic!("no pen of the laser style has the power S{power}"),
        }
    }

    fn of_colour_index(index: &str) -> Self {
        match index {
            "7" => Self::Engrave,
            "5" => Self::Score,
            "1" => Self::Cut,
            _ => panic!("no job has the colour index {index}"),
        }
    }
}

/// A polyline along which the beam stays on.
#[derive(Debug, Clone)]
pub struct Burn {
    pub job: Job,
    pub points: Vec<Point>,
}

impl Burn {
    pub fn lines(&self) -> impl Iterator<Item = Line> {
        let pairs = self.points.windows(2);
        pairs.map(|ends| Line::new(ends[0], ends[1]))
    }

    pub fn length(&self) -> f64 {
        self.lines().map(|line| line.length()).sum()
    }

    pub fn is_closed(&self) -> bool {
        self.points[0].distance(self.points[self.points.len() - 1]) < 0.002
    }
}

pub fn burns_of(burns: &[Burn], job: Job) -> Vec<Burn> {
    let of_job = burns.iter().filter(|burn| burn.job == job);
    of_job.cloned().collect()
}

pub fn total_length(burns: &[Burn]) -> f64 {
    burns.iter().map(Burn::length).sum()
}

#[track_caller]
pub fn bounds(burns: &[Burn]) -> Rect {
    let first = burns.first().expect("something is burnt").points[0];
    let points = burns.iter().flat_map(|burn| &burn.points);
    points.fold(Rect::from_points(first, first), |all, &point| {
        all.union_pt(point)
    })
}

/// Returns points along a line, at most `spacing` apart, with both ends.
pub fn points_along(line: Line, spacing: f64) -> impl Iterator<Item = Point> {
    let count = (line.length() / spacing).ceil().max(1.0) as u32;
    (0..=count).map(move |step| line.p0.lerp(line.p1, f64::from(step) / f64::from(count)))
}

/// Returns an arc's points after `from`. A positive `sweep` turns anticlockwise.
pub fn arc_points(from: Point, to: Point, centre: Point, sweep: f64) -> Vec<Point> {
    let spoke = from - centre;
    let longest_step = (8.0 * ARC_TOLERANCE / spoke.length()).sqrt();
    let count = (sweep.abs() / longest_step).ceil() as u32;
    let mut points = Vec::new();
    for step in 1..count {
        let angle = spoke.atan2() + sweep * f64::from(step) / f64::from(count);
        points.push(centre + spoke.length() * Vec2::from_angle(angle));
    }
    points.push(to);
    points
}

/// One straight move of the head.
#[derive(Debug, Clone, Copy)]
pub struct Move {
    pub line: Line,
    /// This is in mm/s, and a rapid move has none.
    pub speed: Option<f64>,
}

/// What a G-code file makes the machine do.
#[derive(Debug, Default)]
pub struct Program {
    pub moves: Vec<Move>,
    pub burns: Vec<Burn>,
}

/// The modal state of a GRBL controller.
#[derive(Default)]
struct Controller {
    program: Program,
    position: Point,
    /// This is the number of the last of `G0` to `G3`.
    motion: u32,
    feed: Option<f64>,
    power: f64,
    is_enabled: bool,
    /// Whether the next move with the beam on continues the last burn.
    is_burning: bool,
}

/// Splits a line into its letters and their numbers, without its comments.
pub fn gcode_words(line: &str) -> Vec<(char, f64)> {
    let mut words: Vec<(char, String)> = Vec::new();
    let mut is_comment = false;
    for character in line.chars() {
        match character {
            '(' => is_comment = true,
            ')' => is_comment = false,
            _ if is_comment => {}
            ';' => break,
            ' ' => {}
            'A'..='Z' => words.push((character, String::new())),
            '0'..='9' | '.' | '-' => words.last_mut().expect(line).1.push(character),
            _ => panic!("GRBL cannot read {line:?}"),
        }
    }
    let parse = |(letter, digits): (char, String)| (letter, digits.parse().expect(line));
    words.into_iter().map(parse).collect()
}

impl Controller {
    fn is_beam_on(&self) -> bool {
        self.is_enabled && self.power > 0.0
    }

    fn execute(&mut self, line: &str) {
        assert!(line.len() <= GRBL_LINE_LENGTH, "too long: {line}");
        let mut target = self.position;
        let mut centre = self.position;
        let mut has_target = false;
        for (letter, value) in gcode_words(line) {
            has_target |= matches!(letter, 'X' | 'Y');
            match (letter, value as u32) {
                ('G', motion @ 0..=3) => self.motion = motion,
                ('G', 17 | 21 | 90 | 94) | ('M', 2) => {}
                ('M', 3 | 4) => self.is_enabled = true,
                ('M', 5) => self.is_enabled = false,
                ('S', _) => {
                    self.is_burning &= value == self.power;
                    self.power = value;
                }
                ('F', _) => self.feed = Some(value),
                ('X', _) => target.x = value,
                ('Y', _) => target.y = value,
                ('I', _) => centre.x += value,
                ('J', _) => centre.y += value,
                _ => panic!("unexpected word {letter}{value} in {line:?}"),
            }
        }
        self.is_burning &= self.is_beam_on();
        if !has_target {
            return;
        }
        match self.motion {
            0 => {
                assert!(!self.is_beam_on(), "the beam is on in the travel {line:?}");
                self.move_to(target, None);
            }
            1 => self.feed_to(target),
            _ => self.arc_to(target, centre),
        }
    }

    fn arc_to(&mut self, target: Point, centre: Point) {
        let start = self.position - centre;
        let end = target - centre;
        let mismatch = (start.length() - end.length()).abs();
        let allowed = (0.001 * start.length()).clamp(0.005, 0.5);
        assert!(mismatch <= allowed, "GRBL refuses the arc to {target}");
        let direction = if self.motion == 3 { 1.0 } else { -1.0 };
        let mut sweep = (direction * (end.atan2() - start.atan2())).rem_euclid(TAU);
        // An arc that ends where it starts is a whole circle.
        if sweep < 5e-7 {
            sweep = TAU;
        }
        for point in arc_points(self.position, target, centre, direction * sweep) {
            self.feed_to(point);
        }
    }

    fn feed_to(&mut self, target: Point) {
        let feed = self.feed.expect("a feed is set before the first G1");
        // GRBL drops a move of no length, so it burns nothing.
        if self.is_beam_on() && target != self.position {
            if !self.is_burning {
                self.program.burns.push(Burn {
                    job: Job::of_power(self.power),
                    points: vec![self.position],
                });
                self.is_burning = true;
            }
            self.program.burns.last_mut().unwrap().points.push(target);
        }
        self.move_to(target, Some(feed / 60.0));
    }

    fn move_to(&mut self, target: Point, speed: Option<f64>) {
        if target != self.position {
            let line = Line::new(self.position, target);
            self.program.moves.push(Move { line, speed });
        }
        self.position = target;
    }
}

/// Runs G-code. It panics at what GRBL refuses, and if the beam is on in a travel or at the end.
pub fn read_gcode(text: &str) -> Program {
    let mut controller = Controller::default();
    for line in text.lines() {
        controller.execute(line);
    }
    assert!(!controller.is_beam_on(), "the beam is left on");
    controller.program
}

/// A DXF object, with the group codes and values that follow its kind.
struct DxfObject<'a> {
    kind: &'a str,
    tags: Vec<(u32, &'a str)>,
}

impl DxfObject<'_> {
    fn value(&self, code: u32) -> &str {
        self.tags.iter().find(|tag| tag.0 == code).unwrap().1
    }

    /// Returns an `LWPOLYLINE`'s points. A closed one repeats its first point.
    fn polyline(&self) -> Vec<Point> {
        // A vertex's bulge is the tangent of a quarter of the sweep of the arc that follows it.
        let mut vertices: Vec<(Point, f64)> = Vec::new();
        for &(code, value) in &self.tags {
            match code {
                10 => vertices.push((Point::new(value.parse().unwrap(), 0.0), 0.0)),
                20 => vertices.last_mut().unwrap().0.y = value.parse().unwrap(),
                42 => vertices.last_mut().unwrap().1 = value.parse().unwrap(),
                _ => {}
            }
        }
        let flags: u32 = self.value(70).parse().unwrap();
        if flags & 1 == 1 {
            vertices.push(vertices[0]);
        }
        let mut points = vec![vertices[0].0];
        for pair in vertices.windows(2) {
            let (from, bulge) = pair[0];
            let to = pair[1].0;
            if bulge == 0.0 {
                points.push(to);
            } else {
                let left = (to - from).turn_90();
                let centre = from.midpoint(to) + left * (1.0 - bulge * bulge) / (4.0 * bulge);
                points.extend(arc_points(from, to, centre, 4.0 * bulge.atan()));
            }
        }
        points
    }
}

/// Returns a DXF's polylines in order, each with the job that its layer's colour picks.
pub fn read_dxf(text: &str) -> Vec<Burn> {
    let mut objects: Vec<DxfObject> = Vec::new();
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    for tag in lines.chunks(2) {
        match tag[0].parse().unwrap() {
            0 => objects.push(DxfObject {
                kind: tag[1],
                tags: Vec::new(),
            }),
            code => objects.last_mut().unwrap().tags.push((code, tag[1])),
        }
    }
    let entities = objects
        .iter()
        .skip_while(|object| object.kind != "SECTION" || object.value(2) != "ENTITIES")
        .skip(1)
        .take_while(|object| object.kind != "ENDSEC");
    let mut burns = Vec::new();
    for entity in entities {
        assert_eq!(entity.kind, "LWPOLYLINE");
        let layer = objects
            .iter()
            .find(|object| object.kind == "LAYER" && object.value(2) == entity.value(8));
        burns.push(Burn {
            job: Job::of_colour_index(layer.unwrap().value(62)),
            points: entity.polyline(),
        });
    }
    burns
}
