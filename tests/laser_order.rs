//! Tests on random nests of shapes that a laser never works on a free piece, cuts each line once
//! and all the way, and puts the kerf in the waste.
//!
//! The cuts are read back from the G-code. `PROPTEST_CASES=500` tries more nests.

mod common;

use common::cut_checks::{BeamPath, Fault, FaultKind, KERF, all_faults, rectangle_vertices};
use common::nests::{Dice, END_SHIFT, Figure, PAGE, Untidiness, nest_svg, random_nest};
use common::toolpaths::{Burn, Job, read_gcode};
use common::{Folder, assert_near};
use orbiform::kurbo::{Line, Point, Rect};

const DEFAULT_CASES: u64 = 16;
/// Offsetting, fitting and flattening may move the beam this far. A lost kerf moves it 0.075 mm.
const TOLERANCE: f64 = 0.025;

const TIDY: Untidiness = Untidiness {
    dividers: false,
    pieces: false,
    gaps: false,
    doubles: false,
};

#[derive(Clone)]
struct Case {
    figures: Vec<Figure>,
    untidiness: Untidiness,
    keeps_parts: bool,
    has_frame: bool,
    is_optimised: bool,
}

impl Case {
    fn new(seed: u64, untidiness: Untidiness) -> Self {
        let dice = &mut Dice::new(seed);
        Self {
            figures: random_nest(dice),
            untidiness: Untidiness {
                dividers: untidiness.dividers && dice.chance(0.5),
                ..untidiness
            },
            keeps_parts: seed & 1 == 0,
            has_frame: seed & 2 != 0,
            is_optimised: seed & 4 == 0,
        }
    }

    fn command(&self) -> String {
        format!(
            "optimize nest.svg --device grbl-laser --set laser.cut={} --set laser.frame={} {}",
            if self.keeps_parts { "parts" } else { "holes" },
            self.has_frame,
            if self.is_optimised {
                "-o nest.gcode"
            } else {
                "--no-optimize -o nest.gcode"
            },
        )
    }

    fn faults(&self) -> Vec<Fault> {
        let folder = Folder::new();
        folder.write("nest.svg", nest_svg(&self.figures, self.untidiness));
        folder.run(&self.command());
        let cuts = read_gcode(&folder.read("nest.gcode")).burns;
        assert!(cuts.iter().all(|burn| burn.job == Job::Cut));

        let mut expected = BeamPath::default();
        let offset = if self.keeps_parts { KERF } else { -KERF } / 2.0;
        for figure in &self.figures {
            figure.add_to(&mut expected, offset);
        }
        if self.has_frame {
            expected.add_polygon(&rectangle_vertices(PAGE), 0.0);
        }
        let blur = if self.untidiness.gaps { END_SHIFT } else { 0.0 };
        all_faults(&cuts, &expected, TOLERANCE + blur)
    }

    /// Returns the cases that lack one figure with all that is in it, or one outermost figure
    /// alone, or the frame.
    fn smaller(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        for (index, figure) in self.figures.iter().enumerate() {
            let after = self.figures[index + 1..].iter();
            let end = index + 1 + after.take_while(|next| next.depth > figure.depth).count();
            let mut emptied = self.clone();
            emptied.figures.drain(index..end);
            cases.push(emptied);
            if figure.depth == 0 {
                let mut unwrapped = self.clone();
                for inner in &mut unwrapped.figures[index + 1..end] {
                    inner.depth -= 1;
                }
                unwrapped.figures.remove(index);
                unwrapped.keeps_parts = !self.keeps_parts;
                cases.push(unwrapped);
            }
        }
        if self.has_frame {
            cases.push(Self {
                has_frame: false,
                ..self.clone()
            });
        }
        cases.retain(|case| !case.figures.is_empty());
        cases
    }

    /// Shrinks a failing case for as long as it fails, and describes what is left.
    fn report(mut self) -> String {
        let fails = |case: &Self| !case.faults().is_empty();
        while let Some(smaller) = self.smaller().into_iter().find(fails) {
            self = smaller;
        }
        let svg = nest_svg(&self.figures, self.untidiness);
        let command = self.command();
        format!("{:.3?} (Y is up)\n{command}\n{svg}", self.faults())
    }
}

fn check_nests(first_seed: u64, untidiness: Untidiness) {
    let count = match std::env::var("PROPTEST_CASES") {
        Ok(count) => count.parse().unwrap(),
        Err(_) => DEFAULT_CASES,
    };
    let seeds = first_seed..first_seed + count;
    let failing: Vec<u64> = seeds
        .filter(|&seed| !Case::new(seed, untidiness).faults().is_empty())
        .collect();
    if let Some(&seed) = failing.first() {
        let report = Case::new(seed, untidiness).report();
        panic!("the seeds {failing:?} fail, and the first shrinks to this:\n{report}");
    }
}

#[test]
fn whole_shapes_are_cut_rightly() {
    check_nests(0, TIDY);
}

#[test]
fn shuffled_pieces_are_cut_rightly() {
    let untidiness = Untidiness {
        dividers: true,
        pieces: true,
        ..TIDY
    };
    check_nests(10_000, untidiness);
}

#[test]
fn partly_doubled_shapes_are_cut_rightly() {
    let untidiness = Untidiness {
        dividers: true,
        doubles: true,
        ..TIDY
    };
    check_nests(20_000, untidiness);
}

#[test]
fn partly_doubled_pieces_with_gaps_are_cut_rightly() {
    let untidiness = Untidiness {
        dividers: true,
        pieces: true,
        gaps: true,
        doubles: true,
    };
    check_nests(30_000, untidiness);
}

// The remaining tests feed the checks hand-made cuts of a plate, which has four dividers and a
// hole in the middle one of its nine cells.
const PLATE: Rect = Rect::new(10.0, 10.0, 40.0, 40.0);
const HOLE: Rect = Rect::new(23.0, 23.0, 27.0, 27.0);

fn dividers() -> [Line; 4] {
    [
        Line::new((20.0, 10.0), (20.0, 40.0)),
        Line::new((30.0, 10.0), (30.0, 40.0)),
        Line::new((10.0, 20.0), (40.0, 20.0)),
        Line::new((10.0, 30.0), (40.0, 30.0)),
    ]
}

fn cut(points: Vec<Point>) -> Burn {
    Burn {
        job: Job::Cut,
        points,
    }
}

fn cut_around(rect: Rect, offset: f64) -> Burn {
    let mut points = rectangle_vertices(rect.inflate(offset, offset));
    points.push(points[0]);
    cut(points)
}

/// Returns the hole, the dividers and the outline. The last divider frees the middle cell.
fn right_cuts() -> Vec<Burn> {
    let mut cuts = vec![cut_around(HOLE, -KERF / 2.0)];
    cuts.extend(dividers().map(|line| cut(vec![line.p0, line.p1])));
    cuts.push(cut_around(PLATE, KERF / 2.0));
    cuts
}

fn plate_faults(cuts: &[Burn]) -> Vec<FaultKind> {
    let mut expected = BeamPath::default();
    expected.add_polygon(&rectangle_vertices(PLATE), KERF / 2.0);
    expected.add_polygon(&rectangle_vertices(HOLE), -KERF / 2.0);
    for line in dividers() {
        expected.add_line(line);
    }
    let faults = all_faults(cuts, &expected, TOLERANCE + END_SHIFT);
    faults.iter().map(|fault| fault.kind).collect()
}

#[test]
fn the_checks_pass_the_right_order_and_find_a_wrong_one() {
    let mut cuts = right_cuts();
    cuts[..4].rotate_left(1);
    assert_eq!(plate_faults(&cuts), [], "three dividers free nothing");

    let mut cuts = right_cuts();
    cuts[..5].rotate_left(1);
    assert_eq!(plate_faults(&cuts), [FaultKind::WorkOnFreePiece]);

    let mut cuts = right_cuts();
    cuts.swap(4, 5);
    assert_eq!(plate_faults(&cuts), [FaultKind::WorkOnFreePiece]);
}

#[test]
fn the_checks_find_a_doubled_line() {
    let mut cuts = right_cuts();
    let again = vec![Point::new(20.03, 15.0), Point::new(20.03, 13.0)];
    cuts.insert(3, cut(again));
    assert_eq!(plate_faults(&cuts), [FaultKind::CutTwice]);
}

#[test]
fn the_checks_find_a_wrong_kerf() {
    for offset in [0.0, KERF / 2.0, -KERF] {
        let mut cuts = right_cuts();
        cuts[0] = cut_around(HOLE, offset);
        let faults = plate_faults(&cuts);
        assert_eq!(faults, [FaultKind::OffTheLine, FaultKind::NotCut]);
    }
}

#[test]
fn the_checks_find_what_is_not_cut_through() {
    assert_eq!(plate_faults(&right_cuts()[1..]), [FaultKind::NotCut]);

    let mut cuts = right_cuts();
    cuts[1].points[0].y += 0.2;
    assert_eq!(plate_faults(&cuts), [FaultKind::LooseEnd]);
}

#[test]
fn the_reader_follows_arcs_and_the_beam() {
    let program = read_gcode(
        "G21 G90\nG0 X10 Y0\nM4 S1000\nG3 X0 Y10 I-10 J0 F300\nG1 X0 Y20 S0\n\
         G2 X20 Y0 I0 J-20 S200\nG2 X20 Y0 I1 J0\nM5\nG1 X0 Y0\nM2",
    );
    let jobs: Vec<Job> = program.burns.iter().map(|burn| burn.job).collect();
    assert_eq!(jobs, [Job::Cut, Job::Score]);
    assert_near(program.burns[0].length(), 5.0 * std::f64::consts::PI, 1e-4);
    assert_near(program.burns[1].length(), 12.0 * std::f64::consts::PI, 1e-4);
}

#[test]
#[should_panic(expected = "the beam is on in the travel")]
fn the_reader_refuses_a_travel_with_the_beam_on() {
    read_gcode("M3 S1000\nG1 X1 F300\nG0 X10\nM5");
}
