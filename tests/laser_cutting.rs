//! Tests how a laser's cuts are assembled, moved by the kerf, framed and kept on the page.

mod common;

use std::f64::consts::PI;

use common::lasers::cuts;
use common::{Folder, assert_warns, is_closed, svg_page, vertices};
use orbiform::kurbo::{BezPath, Shape};
use serde_json::Value;

const KERF: f64 = 0.15;
const PARTS: &str = "--set laser.cut=parts";
const HOLES: &str = "--set laser.cut=holes";

struct Job {
    folder: Folder,
    summary: Value,
    cuts: Vec<BezPath>,
}

impl Job {
    /// Cuts red lines, each given by its path data, on a page of 100 by 100 mm.
    fn of_lines(lines: &[&str], flags: &str) -> Self {
        let element = |data| format!(r#"<path d="{data}" fill="none" stroke="red"/>"#);
        Self::of(&lines.iter().map(element).collect::<String>(), flags)
    }

    fn of(body: &str, flags: &str) -> Self {
        let folder = Folder::new();
        folder.write("in.svg", svg_page(body));
        let summary = folder.json(&format!("optimize in.svg --device laser {flags} -o c.svg"));
        let cuts = cuts(&folder, "c.svg");
        Self {
            folder,
            summary,
            cuts,
        }
    }

    #[track_caller]
    fn assert_length(&self, expected: f64) {
        let length: f64 = self.cuts.iter().map(|cut| cut.perimeter(1e-6)).sum();
        assert!(
            (length - expected).abs() < 0.02,
            "{length} is not {expected}"
        );
    }

    #[track_caller]
    fn assert_last_cut(&self, width: f64, height: f64) {
        let last = self.cuts.last().unwrap();
        let size = last.bounding_box().size();
        assert!(is_closed(last));
        assert!(
            (size.width - width).hypot(size.height - height) < 0.003,
            "{size}"
        );
    }
}

#[test]
fn a_rectangle_is_the_same_cut_however_it_is_drawn() {
    let drawings: [&[&str]; 7] = [
        &["M10 10H70", "M10 50H70", "M70 50V10", "M10 10V50"],
        &["M10.04 10H70V50H10V10.02"],
        &[
            "M9.96 10H70.04",
            "M9.96 50H70.04",
            "M70 9.96V50.04",
            "M10 9.96V50.04",
        ],
        &[
            "M9.8 10H70.2",
            "M9.8 50H70.2",
            "M70 9.8V50.2",
            "M10 9.8V50.2",
        ],
        &["M10 10H70V50H10z", "M70 50V10H10V50z"],
        &[
            "M10 10H50",
            "M30 10H70V40",
            "M70 20V50H10V10",
            "M20 50.02H60",
        ],
        &["M10 10H70V50H10V10H70V50H10z"],
    ];
    for lines in drawings {
        let job = Job::of_lines(lines, PARTS);
        assert_eq!(job.cuts.len(), 1, "{lines:?}");
        job.assert_last_cut(60.0 + KERF, 40.0 + KERF);
        job.assert_length(200.0 + PI * KERF);
    }
}

#[test]
fn a_circle_that_is_doubled_in_other_arcs_is_one_curve() {
    let lines = [
        "M30 50A20 20 0 0 1 70 50",
        "M30 50A20 20 0 0 0 70 50",
        "M62 66A20 20 0 1 1 66 38",
    ];
    let job = Job::of_lines(&lines, HOLES);
    assert_eq!(job.cuts.len(), 1);
    job.assert_length(PI * (40.0 - KERF));
    assert!(job.cuts[0].segments().count() < 30);
}

#[test]
fn the_lines_of_a_grid_reach_its_moved_outline() {
    let lines = [
        "M10 10H70V70H10z",
        "M10.03 30H69.97",
        "M9.97 50H70.03",
        "M30 10V70",
        "M50 10V70",
    ];
    for (flags, side, corners) in [(PARTS, 60.0 + KERF, PI * KERF), (HOLES, 60.0 - KERF, 0.0)] {
        let job = Job::of_lines(&lines, flags);
        job.assert_last_cut(side, side);
        let outline = if corners > 0.0 {
            240.0 + corners
        } else {
            4.0 * side
        };
        job.assert_length(outline + 4.0 * side);
    }
}

#[test]
fn overlapping_outlines_are_cut_as_one() {
    let job = Job::of_lines(&["M10 10h40v40H10z", "M30 30h40v40H30z"], PARTS);
    assert_eq!(job.cuts.len(), 1);
    // Six corners are rounded, and each of the other two loses a kerf.
    job.assert_length(240.0 + 1.5 * PI * KERF - 2.0 * KERF);
    assert_warns(&job.summary, "overlap");
}

#[test]
fn parts_nearer_than_the_kerf_are_parted_by_one_cut() {
    let job = Job::of_lines(&["M10 10h20v20H10z", "M30.08 10h20v20h-20z"], PARTS);
    let length: f64 = job.cuts.iter().map(|cut| cut.perimeter(1e-6)).sum();
    assert!((140.0..141.0).contains(&length), "{length}");
    assert_warns(&job.summary, "nearer each other than the kerf");
}

#[test]
fn a_small_hole_and_a_contour_left_open_get_warnings() {
    let lines = [
        "M10 10h40v40H10z",
        "M20 20h9v0.1h-9z",
        "M30.2 30h10v10H30V30",
    ];
    let job = Job::of_lines(&lines, PARTS);
    assert_eq!(job.cuts.len(), 2);
    assert_warns(&job.summary, "1 hole narrower than the kerf");
    assert_warns(&job.summary, "nearly meet");
}

#[test]
fn outlines_in_the_cut_colour_are_parts_unless_they_lie_apart_from_the_rest() {
    let outline = r#"<path d="M10 10h30v20H10z" fill="none" stroke="red"/>"#;
    let overhanging = Job::of(&format!(r#"{outline}<path d="M5 15h20v5H5z"/>"#), "");
    overhanging.assert_last_cut(30.0 + KERF, 20.0 + KERF);
    assert_warns(&overhanging.summary, "kept as parts");

    let apart = Job::of(&format!(r#"{outline}<path d="M5 65h20v5H5z"/>"#), "");
    apart.assert_last_cut(30.0 - KERF, 20.0 - KERF);
    assert_warns(&apart.summary, "cut as holes");
}

#[test]
fn a_hole_at_the_frame_is_a_notch_in_one_contour() {
    let flags = format!("{HOLES} --set laser.frame=true");
    let job = Job::of_lines(&["M0 40h20v20H0z"], &flags);
    assert_eq!(job.cuts.len(), 1);
    job.assert_last_cut(100.0, 100.0);
    let side = 100.0 - KERF;
    job.assert_length(4.0 * side + 2.0 * (20.0 - KERF / 2.0) + 1.5 * PI * KERF - 2.0 * KERF);
}

#[test]
fn each_part_of_a_grid_gets_a_tab() {
    let lines = [
        "M10 10H70V70H10z",
        "M10 30H70",
        "M10 50H70",
        "M30 10V70",
        "M50 10V70",
    ];
    let flags = format!("{PARTS} --set laser.kerf=0 --set laser.bridges=1");
    Job::of_lines(&lines, &flags).assert_length(480.0 - 9.0);
}

#[test]
fn a_kerf_beyond_the_page_shifts_the_job_once() {
    let job = Job::of_lines(&["M0 0H100V100H0z", "M50 0V100", "M20 20h9v9h-9z"], PARTS);
    assert_warns(&job.summary, "shifted");
    for vertex in job.cuts.iter().flat_map(vertices) {
        assert!(vertex.x >= 0.0 && vertex.y >= 0.0, "{vertex}");
    }
    job.assert_last_cut(100.0 + KERF, 100.0 + KERF);

    job.folder
        .run("optimize c.svg --device grbl-laser -o c.gcode");
    let code = job.folder.read("c.gcode");
    assert!(!code.contains("X-") && !code.contains("Y-"));
    job.folder.run("optimize c.svg --device laser -o again.svg");
    let again = cuts(&job.folder, "again.svg");
    assert_eq!(again.len(), job.cuts.len());
    for (first, second) in job.cuts.iter().zip(&again) {
        assert!((first.perimeter(1e-6) - second.perimeter(1e-6)).abs() < 0.01);
    }
}
