//! Tests the checks on the material that a laser leaves, and the proof that shows it.

mod common;

use common::lasers::cuts;
use common::{Folder, assert_near, assert_no_warnings, assert_warns, decode_png, number, svg_page};
use serde_json::Value;

/// Cuts these elements out of a page of 100 by 100 mm, and returns the summary.
fn cut(body: &str, flags: &str) -> Value {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder.json(&format!("optimize in.svg --style laser -o c.svg {flags}"))
}

fn thin_edges(body: &str, mode: &str) -> f64 {
    let flags = format!("--set laser.cut={mode} --set laser.min_web=2");
    number(&cut(body, &flags)["laser"]["thin_webs"])
}

/// Returns a closed red outline.
fn outline(data: &str) -> String {
    format!(r#"<path d="{data}z" fill="none" stroke="red"/>"#)
}

#[test]
fn a_web_is_thin_below_min_web_and_not_at_it_in_any_direction() {
    for degrees in (0..90).step_by(13) {
        for (web, expected) in [(0.3, 2.0), (1.95, 2.0), (2.0, 0.0)] {
            let x = 50.0 + web;
            let neighbours = [
                format!(r#"<circle cx="{}" cy="50" r="7"/>"#, x + 7.0),
                format!(r#"<path d="M{x} 35h9v30h-9z"/>"#),
            ];
            for neighbour in neighbours {
                let disc = r#"<circle cx="40" cy="50" r="10"/>"#;
                let body =
                    format!(r#"<g transform="rotate({degrees} 50 50)">{disc}{neighbour}</g>"#);
                assert_eq!(thin_edges(&body, "holes"), expected, "{body}");
            }
        }
    }
}

#[test]
fn a_neck_in_a_part_is_a_web_but_a_corner_is_not() {
    let hourglass = |neck: f64| {
        let right = 40.0 + neck;
        outline(&format!("M20 20H60L{right} 50L60 80H20L40 50"))
    };
    assert_eq!(thin_edges(&hourglass(1.9), "parts"), 2.0);
    assert_eq!(thin_edges(&hourglass(2.0), "parts"), 0.0);
    for base in [6, 15, 40] {
        let spike = outline(&format!("M10 30L90 33L10 {}", 30 + base));
        assert_eq!(thin_edges(&spike, "parts"), 0.0, "{base}");
    }
    let finger = outline("M10 10h30v10h30v1H40v19H10");
    assert!(thin_edges(&finger, "parts") > 0.0);
}

#[test]
fn a_slit_leaves_a_web_at_its_end_or_divides_the_part() {
    let slit =
        |to: f64| outline("M10 10h40v40H10") + &format!(r#"<path d="M30 20V{to}" stroke="red"/>"#);
    assert_eq!(thin_edges(&slit(49.0), "parts"), 2.0);
    assert_eq!(thin_edges(&slit(47.0), "parts"), 0.0);

    let halved = outline("M10 10h40v40H10") + r#"<path d="M30 10V50" stroke="red"/>"#;
    assert_eq!(cut(&halved, "--set laser.cut=parts")["laser"]["pieces"], 2);
}

#[test]
fn an_island_between_several_cuts_is_counted() {
    let slits = r#"<path d="M10 20h50M10 50h50M20 10v50M50 10v50" stroke="red"/>"#;
    let overlapping_holes = r#"<path d="M10 15h50v5H10z"/><path d="M10 50h50v5H10z"/>
        <path d="M15 10h5v50h-5z"/><path d="M50 10h5v50h-5z"/>"#;
    let summary = cut(overlapping_holes, "--set laser.cut=holes");
    assert_eq!(summary["laser"]["islands"], 1);
    assert_eq!(summary["laser"]["pieces"], 2);
    assert_warns(&summary, "1 island would fall out");

    // Lines that cross make a contour, so what they enclose is a hole and no island.
    let summary = cut(slits, "--set laser.cut=holes");
    assert_eq!(summary["laser"]["islands"], 0);
    assert_eq!(summary["laser"]["pieces"], 1);
}

#[test]
fn holes_that_share_an_edge_have_no_web() {
    let body = r#"<path d="M20 20h10v10H20z"/><path d="M30 20h10v10H30z"/>"#;
    assert_warns(&cut(body, ""), "lace");
    assert!(thin_edges(body, "holes") > 0.0);
    assert_eq!(thin_edges(body, "parts"), 0.0);
}

#[test]
fn the_frame_has_webs_too() {
    let flags = "--set laser.frame=true --set laser.min_web=2";
    let hole_at = |x: f64| cut(&format!(r#"<circle cx="{x}" cy="50" r="10"/>"#), flags);
    assert_no_warnings(&hole_at(13.0));
    assert_eq!(hole_at(11.0)["laser"]["thin_webs"], 2);
    let bitten = hole_at(5.0);
    assert_warns(&bitten, "break through the edge of the piece in 1 place");
    assert_eq!(bitten["laser"]["pieces"], 1);
}

#[test]
fn the_open_share_is_the_area_of_the_holes() {
    let summary = cut(r#"<path d="M20 20h50v40H20z"/>"#, "");
    assert_near(number(&summary["laser"]["open_share"]), 0.2, 1e-3);
    assert_eq!(summary["laser"]["pieces"], 1);
}

#[test]
fn a_fill_keeps_its_webs_and_a_coaster_is_no_decal() {
    let folder = Folder::new();
    let panel = folder.json("render lace-panel -o c.svg");
    assert_no_warnings(&panel);
    assert_eq!(panel["laser"]["pieces"], 1);
    let coaster = folder.json("render lace-panel --set ceramic.shape=disc -o c.svg");
    assert!(!coaster["warnings"].to_string().contains("decal"));
}

#[test]
fn the_proof_shows_wood_holes_islands_and_burns() {
    let folder = Folder::new();
    let ring = outline("M10 10h40v40H10") + &outline("M20 20h20v20H20");
    folder.write(
        "in.svg",
        svg_page(&(ring + r#"<path d="M60 60h20v20H60z"/>"#)),
    );
    let flags = "--style laser --set laser.cut=holes --show-material --dpi 25.4";
    folder.run(&format!("optimize in.svg {flags} -o p.png"));
    let (_, pixels) = decode_png(&folder.read_bytes("p.png"));
    let pixel = |x: usize, y: usize| pixels.as_chunks::<3>().0[100 * y + x];
    let [wood, hole, island, burn] = [pixel(80, 20), pixel(15, 30), pixel(30, 30), pixel(70, 70)];
    assert!(wood[0] > 200 && wood[0] > wood[2], "{wood:?}");
    assert!(hole.iter().all(|&channel| channel < 50), "{hole:?}");
    assert!(island[2] > 200 && island[0] < 100, "{island:?}");
    assert!(burn[0] < 150 && burn[0] > burn[2], "{burn:?}");
}

#[test]
fn flags_and_keys_without_effect_get_a_warning() {
    let disc = r#"<circle cx="50" cy="50" r="10"/>"#;
    assert_warns(&cut(disc, "--show-material"), "without a PNG or TIFF");
    assert_warns(
        &cut(disc, "--set plot.max_passes=3"),
        "no effect on a laser",
    );
    let folder = Folder::new();
    folder.write("in.svg", svg_page(disc));
    let plotted = folder.json("optimize in.svg --show-material --dpi 10 -o p.png");
    assert_warns(&plotted, "no effect in this style");
}

#[test]
fn our_own_file_leaves_the_same_piece() {
    let folder = Folder::new();
    for frame in [true, false] {
        let line = format!("render lace-panel --set laser.frame={frame} -o c.svg");
        folder.run(&line);
        let again = folder.json("optimize c.svg --style laser --set laser.min_web=1 -o d.svg");
        assert_eq!(again["laser"]["pieces"], 1, "{line}");
        assert_eq!(again["laser"]["thin_webs"], 0, "{line}");
    }
}

#[test]
fn a_tab_is_no_web_and_the_waste_between_parts_is_none_either() {
    let body = r#"<path d="M20 20h20v20H20z"/><path d="M41 20h20v20H41z"/>"#;
    let flags = "--set laser.cut=parts --set laser.bridges=0.5 --set laser.min_web=2";
    let summary = cut(body, flags);
    assert_eq!(summary["laser"]["pieces"], 2);
    assert_eq!(summary["laser"]["thin_webs"], 0);
}

#[test]
fn our_own_parts_are_not_taken_for_holes_or_islands() {
    let plate = outline("M10 10h60v60H10") + &outline("M20 20h10v10H20");
    let pair = outline("M10 10h30v30H10") + &outline("M40 10h30v30H40");
    let divided_plate = plate.clone() + r#"<path d="M50 10V70M10 50H70" stroke="red"/>"#;
    for (body, pieces) in [(plate, 1), (pair, 2), (divided_plate, 4)] {
        let folder = Folder::new();
        folder.write("in.svg", svg_page(&body));
        folder.run("optimize in.svg --style laser --set laser.cut=parts -o c.svg");
        let again = folder.json("optimize c.svg --style laser -o d.svg");
        assert_eq!(again["laser"]["pieces"], pieces, "{body}");
        assert_eq!(again["warnings"].as_array().unwrap().len(), 1, "{again}");
        let framed = folder.json("optimize c.svg --style laser --set laser.frame=true -o d.svg");
        assert_eq!(framed["laser"]["islands"], 0, "{body}");
    }
}

#[test]
fn our_own_file_gets_no_frame_and_no_tabs() {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(&outline("M10 10h60v60H10")));
    folder.run("optimize in.svg --style laser -o c.svg");
    let again =
        folder.json("optimize c.svg --style laser --margin 10mm --set laser.bridges=1 -o d.svg");
    assert_eq!(cuts(&folder, "d.svg").len(), 1);
    assert_eq!(again["laser"]["islands"], 0);
    assert_warns(&again, "`laser.bridges` has no effect");
}

#[test]
fn the_middle_of_a_letter_is_an_island_and_tabs_hold_it_to_the_part() {
    let letter =
        outline("M10 10h60v60H10") + &outline("M20 20h40v40H20") + &outline("M30 30h20v20H30");
    assert_warns(&cut(&letter, ""), "1 island would fall out");
    let closed = cut(&letter, "--set laser.cut=parts");
    assert_no_warnings(&closed);

    // Each of the three contours is left uncut for the tab's width and the kerf.
    let tabbed = cut(&letter, "--set laser.cut=parts --set laser.bridges=1");
    let uncut = number(&closed["draw_mm"]) - number(&tabbed["draw_mm"]);
    assert_near(uncut, 3.0 * 1.15, 0.04);
}

#[test]
fn a_slit_in_a_hole_is_no_missing_web() {
    for slit in ["M30 30H50", "M10 30H50", "M30 40H50M40 30V50"] {
        let body =
            outline("M20 20h40v40H20") + &format!(r#"<path d="{slit}" fill="none" stroke="red"/>"#);
        assert_no_warnings(&cut(&body, "--set laser.cut=holes"));
        assert_eq!(thin_edges(&body, "holes"), 0.0, "{slit}");
    }
}

#[test]
fn lines_that_give_way_to_bridges_are_counted() {
    let ring = outline("M10 10h60v60H10") + &outline("M30 30h20v20H30");
    let flags = "--set laser.cut=holes --set laser.bridges=2";
    assert_no_warnings(&cut(&ring, flags));
    let with_slit = ring + r#"<path d="M20 20H60" stroke="red"/>"#;
    assert_warns(&cut(&with_slit, flags), "left out 1 line within holes");
}

#[test]
fn steps_that_a_laser_needs_stay_on_with_a_warning() {
    let disc = r#"<circle cx="50" cy="50" r="10"/>"#;
    for key in ["plot.merge_overlaps", "plot.thin_dots"] {
        assert_warns(&cut(disc, &format!("--set {key}=false")), key);
    }
    assert_no_warnings(&cut(disc, "--no-optimize"));
    let star = Folder::new().json("render star --style laser --effort 0 -o c.svg");
    assert!(!star["warnings"].to_string().contains("merge_overlaps"));
}

#[test]
fn a_colour_that_is_all_digits_is_no_index() {
    let body = outline("M10 10h60v60H10")
        + r##"<path d="M20 20h9v9h-9z"/><path d="M40 20h9v9h-9z" fill="#008800"/>"##;
    let by_digits = cut(
        &body,
        "--set laser.jobs.000000=cut --set laser.jobs.080=cut",
    );
    let by_name = cut(
        &body,
        "--set laser.jobs.black=cut --set laser.jobs.#008800=cut",
    );
    assert_eq!(by_digits["draw_mm"], by_name["draw_mm"]);
    assert_eq!(by_digits["laser"], by_name["laser"]);
}
