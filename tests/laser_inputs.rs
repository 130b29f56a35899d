//! Tests the awkward files in `tests/inputs/laser`, by reading the G-code and the DXF back.
//!
//! Positions are in millimetres with Y up, so they are the SVGs' turned over.

mod common;

use common::cut_checks::{BeamPath, KERF, all_faults, rectangle_vertices, replay_faults};
use common::toolpaths::{
    Burn, Job, Move, Program, bounds, burns_of, points_along, read_dxf, read_gcode, total_length,
};
use common::{Folder, assert_near, files_in, number, quoted};
use orbiform::kurbo::{Circle, Line, Point, Rect};
use serde_json::Value;

const PARTS: &str = "--set laser.cut=parts";
/// Offsetting, fitting and flattening may move the beam this far.
const TOLERANCE: f64 = 0.02;
/// This is the default of `laser.interval`.
const INTERVAL: f64 = 0.12;
/// Most of the files cut this plate, and some engrave this patch on it.
const PLATE: Rect = Rect::new(10.0, 50.0, 70.0, 90.0);
const PATCH: Rect = Rect::new(20.0, 70.0, 40.0, 80.0);

/// What one input was turned into.
struct Written {
    case: String,
    folder: Folder,
    summary: Value,
    gcode: Program,
    dxf: Vec<Burn>,
}

impl Written {
    fn new(name: &str, flags: &str) -> Self {
        let folder = Folder::new();
        let is_recipe = name.ends_with(".toml");
        let command = if is_recipe { "render" } else { "optimize" };
        let input = quoted(&format!("tests/inputs/laser/{name}"));
        let line = format!("{command} {input} --device grbl-laser {flags}");
        let summary = folder.json(&format!("{line} -o out.gcode"));
        folder.run(&format!("{line} -o out.dxf -o out.svg"));
        Self {
            case: format!("{name} {flags}"),
            summary,
            gcode: read_gcode(&folder.read("out.gcode")),
            dxf: read_dxf(&folder.read("out.dxf")),
            folder,
        }
    }

    /// Returns one job's burns in each format, with a name for messages.
    fn job(&self, job: Job) -> [(String, Vec<Burn>); 2] {
        [("G-code", &self.gcode.burns), ("DXF", &self.dxf)].map(|(format, burns)| {
            let case = format!("{}, {job:?} in {format}", self.case);
            (case, burns_of(burns, job))
        })
    }

    /// Moves each format's burns so that the middle of its cuts is at `centre`, which undoes the
    /// shift of a job whose kerf would overhang the origin.
    fn centred_on(mut self, centre: Point) -> Self {
        for burns in [&mut self.gcode.burns, &mut self.dxf] {
            let shift = centre - bounds(&burns_of(burns, Job::Cut)).center();
            assert!(shift.length() < 2.0 * KERF, "{}: {shift}", self.case);
            for point in burns.iter_mut().flat_map(|burn| &mut burn.points) {
                *point += shift;
            }
        }
        self
    }

    #[track_caller]
    fn assert_cuts(&self, expected: &BeamPath) {
        for (case, cuts) in self.job(Job::Cut) {
            let faults = all_faults(&cuts, expected, TOLERANCE);
            assert!(faults.is_empty(), "{case}: {faults:.3?}");
        }
    }

    #[track_caller]
    fn assert_closed_cuts(&self, expected: &BeamPath, count: usize) {
        self.assert_cuts(expected);
        for (case, cuts) in self.job(Job::Cut) {
            assert_eq!(cuts.len(), count, "{case}");
            assert!(cuts.iter().all(Burn::is_closed), "{case}");
        }
    }

    #[track_caller]
    fn assert_one_line(&self, job: Job, line: Line) {
        for (case, burns) in self.job(job) {
            assert_eq!(burns.len(), 1, "{case}");
            assert_box(
                bounds(&burns),
                Rect::from_points(line.p0, line.p1),
                0.002,
                &case,
            );
            assert_near(total_length(&burns), line.length(), 1e-4);
        }
    }

    #[track_caller]
    fn assert_none(&self, job: Job) {
        for (case, burns) in self.job(job) {
            assert!(burns.is_empty(), "{case}");
        }
    }

    /// The G-code must also have enough scan lines to cover `area`.
    #[track_caller]
    fn assert_engraves(&self, extent: Rect, area: f64) {
        for (case, burns) in self.job(Job::Engrave) {
            assert!(!burns.is_empty(), "{case}");
            assert_box(bounds(&burns), extent, INTERVAL + TOLERANCE, &case);
        }
        let scan_lines = burns_of(&self.gcode.burns, Job::Engrave);
        assert_near(total_length(&scan_lines) * INTERVAL, area, 0.02);
    }
}

#[track_caller]
fn assert_box(found: Rect, expected: Rect, tolerance: f64, case: &str) {
    let errors = [
        found.x0 - expected.x0,
        found.y0 - expected.y0,
        found.x1 - expected.x1,
        found.y1 - expected.y1,
    ];
    let is_near = errors.iter().all(|error| error.abs() <= tolerance);
    assert!(is_near, "{case}: {found:?} is not {expected:?}");
}

/// Returns the beam's path for a rectangular part with round holes, which are given as drawn.
fn part(outline: Rect, holes: &[Circle]) -> BeamPath {
    let mut path = BeamPath::default();
    path.add_polygon(&rectangle_vertices(outline), KERF / 2.0);
    for hole in holes {
        path.add_smooth(Circle::new(hole.center, hole.radius - KERF / 2.0));
    }
    path
}

#[test]
fn loose_gapped_and_doubled_lines_become_one_contour_that_follows_its_hole() {
    let expected = part(PLATE, &[Circle::new((40.0, 70.0), 5.0)]);
    for name in [
        "four-lines.svg",
        "four-black-lines.svg",
        "tiny-gap.svg",
        "doubled-outline.svg",
    ] {
        let written = Written::new(name, PARTS);
        written.assert_closed_cuts(&expected, 2);
        written.assert_none(Job::Engrave);
        written.assert_none(Job::Score);
    }
}

#[test]
fn a_doubled_line_is_cut_or_scored_once() {
    let written = Written::new("doubled-line.svg", PARTS);
    written.assert_one_line(Job::Cut, Line::new((10.0, 90.0), (60.0, 90.0)));
    written.assert_one_line(Job::Score, Line::new((10.0, 70.0), (60.0, 70.0)));
}

#[test]
fn nine_squares_share_their_edges_and_none_is_free_before_its_hole() {
    let mut holes = Vec::new();
    for x in [20.0, 40.0, 60.0] {
        for y in [40.0, 60.0, 80.0] {
            holes.push(Circle::new((x, y), 3.0));
        }
    }
    let mut expected = part(Rect::new(10.0, 30.0, 70.0, 90.0), &holes);
    for step in [20.0, 40.0] {
        expected.add_line(Line::new((10.0 + step, 30.0), (10.0 + step, 90.0)));
        expected.add_line(Line::new((10.0, 30.0 + step), (70.0, 30.0 + step)));
    }
    Written::new("nine-squares.svg", PARTS).assert_cuts(&expected);
}

#[test]
fn an_engraving_hides_no_cut() {
    let written = Written::new("engraving-over-cuts.svg", PARTS);
    written.assert_closed_cuts(&part(PLATE, &[Circle::new((20.0, 80.0), 3.0)]), 2);
    written.assert_engraves(Rect::new(5.0, 45.0, 75.0, 95.0), 70.0 * 50.0);
}

#[test]
fn a_patch_is_engraved_and_never_cut() {
    for name in ["patch-on-red-plate.svg", "grey-patch.svg"] {
        let written = Written::new(name, PARTS);
        written.assert_closed_cuts(&part(PLATE, &[]), 1);
        written.assert_engraves(PATCH, PATCH.area());
        written.assert_none(Job::Score);
    }
}

#[test]
fn print_colours_keep_their_jobs() {
    let written = Written::new("print-colours.svg", PARTS);
    written.assert_closed_cuts(&part(PLATE, &[]), 1);
    written.assert_engraves(PATCH, PATCH.area());
    written.assert_one_line(Job::Score, Line::new((20.0, 60.0), (60.0, 60.0)));
}

#[test]
fn a_red_plate_that_fills_the_page_is_no_backdrop() {
    let page = Rect::new(0.0, 0.0, 60.0, 40.0);
    let written = Written::new("red-plate-fills-page.svg", PARTS).centred_on(page.center());
    written.assert_closed_cuts(&part(page, &[]), 1);
    let disc_area = 25.0 * std::f64::consts::PI;
    written.assert_engraves(Rect::new(25.0, 15.0, 35.0, 25.0), disc_area);
}

#[test]
fn a_part_that_fills_the_page_is_cut() {
    let page = Rect::new(0.0, 0.0, 60.0, 40.0);
    let mut expected = part(page, &[]);
    let hole = Rect::new(20.0, 10.0, 30.0, 20.0);
    expected.add_polygon(&rectangle_vertices(hole), -KERF / 2.0);
    let written = Written::new("part-fills-page.svg", PARTS).centred_on(page.center());
    written.assert_closed_cuts(&expected, 2);
}

/// Returns the box around the points of some burns that lie in a window.
fn extent_within(burns: &[Burn], window: Rect) -> Rect {
    let lines = burns.iter().flat_map(Burn::lines);
    let points = lines.flat_map(|line| points_along(line, 0.05));
    let inside = points.filter(|&point| window.contains(point));
    let dots = inside.map(|point| Rect::from_points(point, point));
    dots.reduce(|all, dot| all.union(dot)).unwrap_or_default()
}

#[test]
fn a_tag_keeps_its_kerf_and_its_bar_with_any_flags() {
    let mut expected = BeamPath::default();
    let outline = Rect::new(5.0, 5.0, 95.0, 55.0).inflate(KERF / 2.0, KERF / 2.0);
    expected.add_smooth(outline.to_rounded_rect(6.0 + KERF / 2.0));
    expected.add_smooth(Circle::new((13.0, 30.0), 4.85 / 2.0));
    let mut border = BeamPath::default();
    border.add_smooth(Rect::new(8.0, 8.0, 92.0, 52.0).to_rounded_rect(4.0));
    let bar = Rect::new(46.0, 17.0, 84.0, 19.0);

    for (flags, spacing) in [
        (PARTS, INTERVAL),
        ("", INTERVAL),
        ("--hatch 0.2mm", 0.2),
        ("--hatch 0.2mm --set laser.cut=parts", 0.2),
    ] {
        let written = Written::new("tag.svg", flags);
        written.assert_closed_cuts(&expected, 2);
        for (case, scores) in written.job(Job::Score) {
            let faults = border.faults(&scores, TOLERANCE);
            assert!(faults.is_empty(), "{case}: {faults:.3?}");
        }
        for (case, burns) in written.job(Job::Engrave) {
            let extent = extent_within(&burns, bar.inflate(2.0, 2.0));
            // One grid serves all fills, so an edge may lie a whole spacing from its last line.
            assert_box(extent, bar, spacing + TOLERANCE, &case);
        }
    }
}

#[test]
fn the_summary_counts_the_scan_lines() {
    let written = Written::new("engraved-square.svg", PARTS);
    written.assert_closed_cuts(&part(Rect::new(5.0, 5.0, 95.0, 95.0), &[]), 1);
    written.assert_engraves(Rect::new(10.0, 10.0, 90.0, 90.0), 80.0 * 80.0);
    let length = 80.0 * 80.0 / INTERVAL + 4.0 * 90.15;
    assert_near(number(&written.summary["draw_mm"]), length, 0.005);
    assert_near(number(&written.summary["plot_seconds"]), 20.0 * 60.0, 0.1);
}

/// Runs a check on every input. The SVGs are cut as parts, and the recipes as they are.
fn for_each_input(check: impl Fn(&Written)) {
    for path in files_in("tests/inputs/laser") {
        let name = path.rsplit(['/', '\\']).next().unwrap();
        let flags = if name.ends_with(".svg") { PARTS } else { "" };
        check(&Written::new(name, flags));
    }
}

/// Reading the G-code has already shown that the beam is off in every travel, and at the end.
#[test]
fn every_job_is_safe_to_run() {
    for_each_input(|written| {
        let case = &written.case;
        for burns in [&written.gcode.burns, &written.dxf] {
            assert!(burns.is_sorted_by_key(|burn| burn.job), "{case}");
            let extent = bounds(burns);
            assert!(extent.x0 >= 0.0 && extent.y0 >= 0.0, "{case}: {extent:?}");
        }
        for step in &written.gcode.moves {
            let to = step.line.p1;
            assert!(to.x >= 0.0 && to.y >= 0.0, "{case}: a move to {to}");
        }
        for (case, cuts) in written.job(Job::Cut) {
            let faults = replay_faults(&cuts);
            assert!(faults.is_empty(), "{case}: {faults:.3?}");
        }
    });
}

/// Times moves on `grbl-laser`, with a head that stops at each sharp turn and change of speed.
fn seconds(moves: &[Move]) -> f64 {
    const RAPID_SPEED: f64 = 100.0;
    const ACCELERATION: f64 = 1000.0;
    let direction = |step: &Move| (step.line.p1 - step.line.p0).normalize();
    let is_smooth = |a: &Move, b: &Move| a.speed == b.speed && direction(a).dot(direction(b)) > 0.8;
    let mut seconds = 0.0;
    for run in moves.chunk_by(is_smooth) {
        let length: f64 = run.iter().map(|step| step.line.length()).sum();
        let top_speed = run[0].speed.unwrap_or(RAPID_SPEED);
        let peak_speed = top_speed.min((length * ACCELERATION).sqrt());
        seconds += length / peak_speed + peak_speed / ACCELERATION;
    }
    seconds
}

#[test]
fn the_summary_agrees_with_the_g_code() {
    for_each_input(|written| {
        let Written { case, summary, .. } = written;
        let burns = &written.gcode.burns;
        assert_eq!(summary["paths"], burns.len(), "{case}");
        for (key, read_back, tolerance) in [
            ("draw_mm", total_length(burns), 0.005),
            ("plot_seconds", seconds(&written.gcode.moves), 0.03),
        ] {
            let stated = number(&summary[key]);
            let is_near = (stated - read_back).abs() <= tolerance * read_back;
            assert!(is_near, "{case}: {key} is {stated}, not {read_back}");
        }
    });
}

#[test]
fn optimizing_our_own_svg_changes_no_cut() {
    for_each_input(|written| {
        let folder = &written.folder;
        for flags in ["", PARTS] {
            let case = format!("{}, then {flags:?}", written.case);
            folder.run(&format!(
                "optimize out.svg --device grbl-laser {flags} -o again.gcode"
            ));
            let again = read_gcode(&folder.read("again.gcode")).burns;
            for job in [Job::Score, Job::Cut] {
                let expected = BeamPath::of(&burns_of(&written.gcode.burns, job));
                let faults = expected.faults(&burns_of(&again, job), TOLERANCE);
                assert!(faults.is_empty(), "{case}, {job:?}: {faults:.3?}");
            }
            let faults = replay_faults(&burns_of(&again, Job::Cut));
            assert!(faults.is_empty(), "{case}: {faults:.3?}");
            let change = total_length(&again) / total_length(&written.gcode.burns);
            assert!((change - 1.0).abs() < 0.01, "{case}: {change} as long");
        }
    });
}
