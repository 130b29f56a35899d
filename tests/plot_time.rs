//! Tests that the optimiser spends lifts and ink as the machine's time demands.

mod common;

use common::{Folder, assert_contains, assert_near, assert_warns, number, quoted, svg_page};
use serde_json::Value;

/// Four teeth of 2 mm stand on the anchors of a line of 50 mm.
const COMB: &str = "M10 50H20H30H40H50H60 M20 50v2 M30 50v2 M40 50v2 M50 50v2";

/// Returns a folder in which `in.svg` has one path with this data.
fn folder_with(data: &str) -> Folder {
    let folder = Folder::new();
    let path = format!(r#"<path d="{data}" fill="none" stroke="black" stroke-width="0.3"/>"#);
    folder.write("in.svg", svg_page(&path));
    folder
}

fn optimize(data: &str, flags: &str) -> Value {
    folder_with(data).json(&format!("optimize in.svg -o out.svg {flags}"))
}

#[track_caller]
fn assert_draws(summary: &Value, paths: usize, length: f64) {
    assert_eq!(summary["paths"], paths, "{summary}");
    assert_near(number(&summary["draw_mm"]), length, 1e-4);
}

#[test]
fn spurs_and_short_shared_stretches_cost_no_lifts() {
    for (name, paths) in [("spurs", 1), ("short-shared-stretches", 2)] {
        let input = quoted(&format!("tests/inputs/plotter/{name}.svg"));
        for device in ["svg", "axidraw", "hpgl", "grbl-plotter"] {
            let line = format!("optimize {input} --device {device} -o out.svg");
            assert_eq!(Folder::new().json(&line)["paths"], paths, "{line}");
        }
    }
}

#[test]
fn a_doubled_stretch_goes_from_ten_millimetres() {
    assert_draws(&optimize("M10 50H30v9v-9H50", ""), 1, 58.0);
    assert_draws(&optimize("M10 50H30v10v-10H50", ""), 2, 50.0);
    // The ring starts in the middle of the 12 mm that it shares.
    let across_start = optimize("M0 10H99V99H0V20 M50 10h6l30 40l-36 40l-36 -40l30 -40Z", "");
    assert_near(number(&across_start["removed"]["overlap_mm"]), 12.0, 1e-3);
}

#[test]
fn a_short_doubled_stretch_goes_where_the_machine_lifts_sooner_than_it_draws() {
    let folder = folder_with("M10 50H30v5v-5H50");
    folder.write("slow.toml", "motion.draw_speed = 2");
    let summary = folder.json("optimize in.svg --device slow.toml -o out.svg");
    assert_draws(&summary, 2, 45.0);
}

#[test]
fn joining_retraces_a_short_way_and_says_so() {
    let summary = optimize(COMB, "");
    assert_draws(&summary, 1, 66.0);
    assert_eq!(summary["retraced_mm"], 8.0);
    let text = folder_with(COMB).run("optimize in.svg -o out.svg");
    assert_contains(&text, "went over 8.0 mm again");
}

#[test]
fn nothing_is_drawn_twice_on_a_laser_or_without_retrace() {
    for flags in ["--set plot.retrace=false", "--device laser"] {
        for (data, length) in [(COMB, 58.0), ("M10 50H30v1v-1H50", 41.0)] {
            assert_near(number(&optimize(data, flags)["draw_mm"]), length, 1e-4);
        }
    }
}

#[test]
fn min_length_leaves_out_short_open_strokes_after_joining() {
    let chain = "M10 10h1 M11 10h1 M12 10h1";
    let dots_and_loop = "M30 30h0 M35 35h0.01 M40 40h0.3v0.3h-0.3z";
    let data = format!("{chain} {dots_and_loop} M20 20h1.5 M25 25h0.5");
    let summary = optimize(&data, "--set plot.min_length=2mm");
    assert_draws(&summary, 4, 4.22);
    assert_eq!(summary["removed"]["short_strokes"], 2);
    assert_eq!(summary["removed"]["short_mm"], 2.0);

    let folder = folder_with(&data);
    let line = "optimize in.svg -o out.svg --set plot.min_length";
    let text = folder.run(&format!("{line}=2mm"));
    assert_contains(
        &text,
        "left out 2 strokes shorter than `min_length`, 2.0 mm",
    );
    assert_warns(
        &folder.json(&format!("{line}=2mm --no-optimize")),
        "no effect",
    );
    folder.refuses(&format!("{line}=-1mm"), &["min_length"]);
}

#[test]
fn a_named_pen_plotter_gets_the_outlines_of_fills_in_order() {
    let folder = Folder::new();
    let render = "render butterflies --set fill.count=60";
    let solid = folder.json(&format!("{render} --device svg -o solid.svg"));
    assert_contains(&folder.read("solid.svg"), "fill-rule");
    for (device, extension) in [
        ("axidraw", "svg"),
        ("hpgl", "hpgl"),
        ("grbl-plotter", "gcode"),
    ] {
        let summary = folder.json(&format!("{render} --device {device} -o plot.{extension}"));
        assert_warns(&summary, "only the outlines");
        assert!(number(&summary["travel_mm"]) < number(&solid["travel_mm"]) / 2.0);
        assert_near(number(&summary["draw_mm"]), number(&solid["draw_mm"]), 0.02);
    }
    folder.run("render plot.svg --device axidraw -o again.svg");
    folder.assert_same("plot.svg", "again.svg", "the carried recipe");
}
