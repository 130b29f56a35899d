//! Tests which job a laser gives each mark: by its colour, by `laser.jobs`, or by its source.

mod common;

use std::f64::consts::PI;

use common::lasers::cuts;
use common::shapes::{polygons, total_area};
use common::{
    Folder, assert_near, assert_no_warnings, assert_warns, is_closed, names_in, number, svg_page,
};
use orbiform::kurbo::Shape;
use serde_json::Value;

const PLATE: &str = r#"x="10" y="10" width="60" height="40""#;
const PATCH: &str = r#"x="20" y="20" width="20" height="10""#;
const PAGE: &str = r#"width="100" height="100""#;
const LASER: &str = "--device laser --set laser.kerf=0 --set laser.cut=parts";

fn filled(place: &str, colour: &str) -> String {
    format!(r#"<rect {place} fill="{colour}"/>"#)
}

fn outlined(place: &str, fill: &str, stroke: &str) -> String {
    format!(r#"<rect {place} fill="{fill}" stroke="{stroke}" stroke-width="0.1"/>"#)
}

/// What a laser makes of an SVG, without a kerf.
struct Outcome {
    folder: Folder,
    summary: Value,
}

impl Outcome {
    fn of(body: &str, flags: &str) -> Self {
        let folder = Folder::new();
        folder.write("in.svg", svg_page(body));
        let summary = folder.json(&format!("optimize in.svg {LASER} {flags} -o out.svg"));
        Self { folder, summary }
    }

    /// Returns the length of a layer's lines, which is 0 if there is no such layer.
    fn length(&self, layer: &str) -> f64 {
        let layers = &self.summary["layers"];
        let index = names_in(layers).iter().position(|name| *name == layer);
        index.map_or(0.0, |index| number(&layers[index]["draw_mm"]))
    }

    /// Adds up the areas of the filled paths, so that an overlap counts twice.
    fn engraved_area(&self) -> f64 {
        let text = self.folder.read("out.svg");
        let fills: String = text
            .lines()
            .filter(|line| line.contains("fill-rule"))
            .collect();
        self.folder.write("fills.svg", svg_page(&fills));
        total_area(&polygons(&self.folder, "fills.svg"))
    }

    #[track_caller]
    fn assert_jobs(&self, engraved_area: f64, scored: f64, cut: f64) {
        let found = [
            self.engraved_area(),
            self.length("2 score"),
            self.length("3 cut"),
        ];
        let expected = [engraved_area, scored, cut];
        for (a, b) in found.into_iter().zip(expected) {
            assert!((a - b).abs() <= 0.005 * b, "{found:?} is not {expected:?}");
        }
    }
}

#[test]
fn print_colours_are_the_three_jobs() {
    for [red, blue, black] in [
        ["#ed1c24", "#2e3192", "#231f20"],
        ["#c1272d", "#0071bc", "#333"],
        ["#e30613", "navy", "#1d1d1b"],
    ] {
        let body = outlined(PLATE, "none", red) + &filled(PATCH, black);
        let outcome = Outcome::of(
            &format!(r#"{body}<path d="M20 40h40" stroke="{blue}"/>"#),
            "",
        );
        outcome.assert_jobs(200.0, 40.0, 200.0);
        assert_no_warnings(&outcome.summary);
    }
}

#[test]
fn other_colours_are_engraved_with_a_warning() {
    for colour in [
        "#ff8000", "#f15a24", "#ffc0cb", "#ff1493", "#ff00ff", "#00e000", "#00e0e0", "#808080",
    ] {
        let outcome = Outcome::of(
            &(outlined(PLATE, "none", "red") + &filled(PATCH, colour)),
            "",
        );
        outcome.assert_jobs(200.0, 0.0, 200.0);
        assert_warns(&outcome.summary, &format!("laser.jobs.{colour}=cut"));
    }
}

#[test]
fn a_file_without_red_or_blue_is_all_cut() {
    let body = outlined(PLATE, "none", "black") + &outlined(PATCH, "none", "green");
    let outcome = Outcome::of(&body, "");
    outcome.assert_jobs(0.0, 0.0, 260.0);
    assert_warns(&outcome.summary, "#000000 and #008000 are all cut");
    Outcome::of(&body, "--set laser.jobs.green=score").assert_jobs(0.0, 60.0, 200.0);
}

#[test]
fn one_jobs_paint_hides_nothing_of_anothers() {
    let lines = outlined(PLATE, "none", "red") + &outlined(PATCH, "none", "blue");
    let cover = r#"x="5" y="5" width="70" height="50""#;
    Outcome::of(&(lines.clone() + &filled(cover, "black")), "").assert_jobs(3500.0, 60.0, 200.0);
    Outcome::of(&(lines + &filled(cover, "white")), "").assert_jobs(0.0, 60.0, 200.0);
    for body in [
        filled(PLATE, "red") + &filled(PATCH, "black"),
        filled(PATCH, "black") + &filled(PLATE, "red"),
    ] {
        Outcome::of(&body, "").assert_jobs(200.0, 0.0, 200.0);
    }
}

#[test]
fn white_on_black_is_bare_and_overlaps_are_engraved_once() {
    let plate = filled(PLATE, "red") + &filled(PATCH, "black");
    let counter = filled(r#"x="22" y="22" width="5" height="4""#, "white");
    Outcome::of(&(plate.clone() + &counter), "").assert_jobs(180.0, 0.0, 200.0);
    let line = r#"<path d="M20 25h20" stroke="white" stroke-width="2"/>"#;
    Outcome::of(&(plate.clone() + line), "").assert_jobs(160.0, 0.0, 200.0);
    let overlap = r#"<rect x="30" y="20" width="20" height="10" opacity="0.5"/>"#;
    Outcome::of(&(plate + overlap), "").assert_jobs(300.0, 0.0, 200.0);
}

#[test]
fn white_on_a_red_plate_is_a_hole() {
    let outcome = Outcome::of(&(filled(PLATE, "red") + &filled(PATCH, "white")), "");
    outcome.assert_jobs(0.0, 0.0, 260.0);
    assert_warns(&outcome.summary, "makes a hole");
}

#[test]
fn a_part_may_fill_the_page_but_a_backdrop_is_never_cut() {
    Outcome::of(&(filled(PAGE, "red") + &filled(PATCH, "black")), "")
        .assert_jobs(200.0, 0.0, 400.0);
    Outcome::of(&(filled(PAGE, "black") + &filled(PATCH, "white")), "")
        .assert_jobs(0.0, 0.0, 460.0);
    for backdrop in ["white", "#fafafa", "wheat", "navy"] {
        for part in ["red", "black"] {
            let body = filled(PAGE, backdrop) + &outlined(PLATE, "none", part);
            Outcome::of(&body, "").assert_jobs(0.0, 0.0, 200.0);
        }
    }
    let folder = Folder::new();
    folder.write("in.svg", svg_page(&filled(PAGE, "white")));
    folder.refuses(&format!("optimize in.svg {LASER} -o out.svg"), &["nothing"]);
}

#[test]
fn cropping_leaves_contours_closed() {
    for (place, length) in [
        (r#"x="-0.1" y="-0.1" width="100.2" height="100.2""#, 400.8),
        (r#"x="80" y="10" width="50" height="10""#, 60.0),
    ] {
        let outcome = Outcome::of(&outlined(place, "none", "red"), "");
        let cuts = cuts(&outcome.folder, "out.svg");
        assert!(cuts.len() == 1 && is_closed(&cuts[0]), "{place}");
        assert_near(cuts[0].perimeter(1e-6), length, 1e-4);
    }
}

#[test]
fn a_fill_and_its_stroke_each_have_their_job() {
    for (fill, stroke, engraved) in [
        ("black", "red", 2400.0),
        ("grey", "red", 2400.0),
        ("white", "red", 0.0),
        ("red", "red", 0.0),
        ("lightgrey", "black", 0.0),
        ("white", "black", 0.0),
    ] {
        let outcome = Outcome::of(&outlined(PLATE, fill, stroke), "");
        outcome.assert_jobs(engraved, 0.0, 200.0);
        if fill != "grey" {
            assert_no_warnings(&outcome.summary);
        }
    }
}

#[test]
fn the_table_of_jobs_overrides_colours() {
    let body = outlined(PLATE, "none", "#ed1c24") + &filled(PATCH, "#00e000");
    let with = |entry: &str| Outcome::of(&body, &format!("--set laser.jobs.{entry}"));
    with("#00e000=score").assert_jobs(0.0, 60.0, 200.0);
    with("#00E000=ignore").assert_jobs(0.0, 0.0, 200.0);
    with("red=score").assert_jobs(200.0, 200.0, 0.0);
    assert_no_warnings(&with("#00e000=engrave").summary);
    assert_warns(
        &with("teal=cut").summary,
        "`laser.jobs.teal` matches nothing",
    );

    let folder = with("red=cut").folder;
    for (entry, phrase) in [("redd=cut", "not a colour"), ("red=burn", "burn")] {
        let line = format!("optimize in.svg {LASER} --set laser.jobs.{entry} -o out.svg");
        folder.refuses(&line, &[phrase]);
    }
}

#[test]
fn a_style_may_cut_in_another_colour() {
    let green_cuts = "--set style.pens.2.colour=lime";
    let body = outlined(PLATE, "none", "lime") + &filled(PATCH, "red");
    Outcome::of(&body, green_cuts).assert_jobs(200.0, 0.0, 200.0);
    let body = outlined(PLATE, "none", "red") + &filled(PATCH, "black");
    Outcome::of(&body, green_cuts).assert_jobs(200.0, 0.0, 200.0);
}

#[test]
fn a_wide_stroke_is_engraved_as_it_is_drawn() {
    for (attributes, area) in [
        (r#"d="M20 30h40""#, 80.0),
        (r#"d="M20 30h40" stroke-linecap="square""#, 84.0),
        (r#"d="M20 30h40" stroke-linecap="round""#, 80.0 + PI),
        (r#"d="M20 30h40" stroke-dasharray="6 4""#, 48.0),
        (r#"d="M20 20h10v10""#, 40.0),
        (r#"d="M20 20h10v10" stroke-linejoin="bevel""#, 39.5),
        (r#"d="M20 20h10v10h-10z""#, 80.0),
    ] {
        let stroke = format!(r#"<path {attributes} fill="none" stroke="black" stroke-width="2"/>"#);
        let outcome = Outcome::of(&(outlined(PLATE, "none", "red") + &stroke), "");
        outcome.assert_jobs(area, 0.0, 200.0);
    }
    let hairline = outlined(PLATE, "none", "red") + &outlined(PATCH, "none", "black");
    assert_eq!(Outcome::of(&hairline, "").length("1 engrave"), 60.0);
}

#[test]
fn hatching_changes_only_the_engraving() {
    let body = outlined(PLATE, "none", "red") + &filled(PATCH, "black");
    let plain = Outcome::of(&body, "--set laser.kerf=0.2");
    let hatched = Outcome::of(&body, "--set laser.kerf=0.2 --hatch 0.5mm");
    assert_eq!(hatched.length("3 cut"), plain.length("3 cut"));
    assert_eq!(hatched.engraved_area(), 0.0);
    // The lines' length is the area over their spacing, and the outline is drawn too.
    assert_near(hatched.length("1 engrave"), 200.0 / 0.5 + 60.0, 0.02);
}

#[test]
fn our_own_engraving_is_not_cut_when_it_comes_back() {
    let once = Outcome::of(&filled(PATCH, "black"), "--set laser.cut=nothing");
    once.assert_jobs(200.0, 0.0, 0.0);
    let summary = once
        .folder
        .json("optimize out.svg --device laser -o twice.svg");
    assert_eq!(names_in(&summary["layers"]), ["1 engrave"]);
}

#[test]
fn origami_scores_both_kinds_of_fold_and_cuts_its_edge() {
    let folder = Folder::new();
    let render = "render origami-creases --set expanding.draw=creases -o out.svg";
    let pens = folder.json(render);
    let length_of = |summary: &Value, layer: usize| number(&summary["layers"][layer]["draw_mm"]);
    let laser = folder.json(&format!("{render} {LASER}"));
    assert_eq!(names_in(&laser["layers"]), ["2 score", "3 cut"]);
    let folds = length_of(&pens, 0) + length_of(&pens, 1);
    assert_near(length_of(&laser, 0), folds, 1e-3);
    assert_near(length_of(&laser, 1), length_of(&pens, 2), 1e-3);
}

#[test]
fn an_outline_that_is_not_cut_is_engraved_as_a_line() {
    let body = outlined(PLATE, "none", "red") + &filled(PATCH, "black");
    let outcome = Outcome::of(&body, "--set laser.cut=nothing");
    assert_near(outcome.engraved_area(), 20.0 * 10.0, 0.01);
    assert_near(outcome.length("cut"), 0.0, 0.01);
    assert_warns(&outcome.summary, "laser.jobs.#ff0000=ignore");
}

#[test]
fn colours_that_are_engraved_alike_get_a_warning() {
    let body = filled(PLATE, "lightgreen") + &filled(PATCH, "orange");
    let outcome = Outcome::of(&body, "--set laser.cut=nothing");
    assert_warns(&outcome.summary, "engraved alike");
}

#[test]
fn a_file_that_scores_but_cuts_nothing_gets_a_warning() {
    let body = outlined(PLATE, "none", "black") + &outlined(PATCH, "none", "blue");
    let outcome = Outcome::of(&body, "");
    assert_warns(&outcome.summary, "laser.jobs.#000000=cut");
}

#[test]
fn a_margin_that_scales_the_parts_gets_a_warning() {
    // The plate is 60 mm wide, and the page has 90 mm inside this margin.
    let outcome = Outcome::of(&outlined(PLATE, "none", "red"), "--margin 5mm");
    assert_warns(&outcome.summary, "scaled to 150.0%");
}
