//! Tests where the features of pen plots meet: marks, splits, files for each pen, labels and beds.

mod common;

use std::f64::consts::TAU;

use common::toolpaths::{gcode_words, read_gcode, total_length};
use common::{Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, number};
use orbiform::kurbo::{Point, Rect, Vec2};

/// Returns a folder whose `in.svg` is a landscape A4 page with these layers, each given by its
/// label, its colour and its path data.
fn folder_with(layers: &[(&str, &str, &str)]) -> Folder {
    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="297mm" height="210mm"
        xmlns:i="http://www.inkscape.org/namespaces/inkscape" viewBox="0 0 297 210" fill="none">"#,
    );
    for (label, colour, data) in layers {
        svg += &format!(r#"<g i:groupmode="layer" i:label="{label}">"#);
        if !data.is_empty() {
            svg += &format!(r#"<path d="{data}" stroke="{colour}" stroke-width="0.3"/>"#);
        }
        svg += "</g>";
    }
    let folder = Folder::new();
    folder.write("in.svg", svg + "</svg>");
    folder
}

fn layer_names(summary: &serde_json::Value) -> Vec<&str> {
    let layers = summary["layers"].as_array().unwrap().iter();
    layers
        .map(|layer| layer["name"].as_str().unwrap())
        .collect()
}

#[test]
fn the_summary_names_the_files_sheet_with_more_pens_than_slots() {
    for (data, sheet, command) in [("M5 99h50", "a3", "PS0;"), ("M99 99h50", "a4", "PS4;")] {
        let layers = ["1", "2", "3", "4", "5", "6", "7"].map(|label| (label, "red", data));
        let folder = folder_with(&layers);
        let line = "optimize in.svg --device hp7475a -o p.hpgl";
        assert_eq!(folder.json(&format!("{line} --per-pen"))["sheet"], sheet);
        assert_contains(&folder.read("p-6.hpgl"), "SP6;");
        assert_contains(&folder.read("p-7.hpgl"), "SP1;");
        assert_contains(&folder.read("p-7.hpgl"), command);
        folder.refuses(line, &["needs 7 pens", "--per-pen"]);
    }
}

#[test]
fn marks_move_in_to_the_reach_on_the_pages_own_paper() {
    let folder = folder_with(&[("1", "red", "M40 40H257V170H40z")]);
    for device in ["hp7475a", "hp7440a", "hp7550a"] {
        for flags in ["", "--page a4 --margin 30mm", "--per-pen"] {
            let line = format!("optimize in.svg --device {device} --marks {flags} -o p.hpgl");
            let summary = folder.json(&line);
            assert_eq!(summary["sheet"], "a4", "{line}");
            assert_eq!(summary["paths"], 10, "{line}");
            assert_no_warnings(&summary);
        }
    }
    // The 7475A reaches 5603 and 5437 steps to the sides of A4's centre, 3600 up and 4121 down.
    // At the bottom, the usual place is within reach.
    folder.run("optimize in.svg --device hp7475a --marks -o p.svg");
    let ink = folder.svg_bounds("p.svg");
    assert_near(ink.x0, 148.5 - 5603.0 * 0.02488 + 0.1, 1e-3);
    assert_near(ink.x1, 148.5 + 5437.0 * 0.02488 - 0.1, 1e-3);
    assert_near(ink.y0, 105.0 - 3600.0 * 0.02488 + 0.1, 1e-3);
    assert_near(ink.y1, 105.0 + 4121.0 * 0.02488 - 0.1, 1e-3);
}

#[test]
fn marks_are_named_where_they_do_not_fit() {
    let folder = folder_with(&[("1", "red", "M14 16H283V194H14z")]);
    let summary = folder.json("optimize in.svg --device hp7475a --marks -o p.hpgl");
    assert_warns(&summary, "with its registration marks, passes");
    assert_warns(&summary, "needs A3 paper, and not A4");

    folder_with(&[("1", "red", "M5 5H292V205H5z")]).refuses(
        "optimize in.svg --device grbl-servo --marks -o p.gcode",
        &["grown by 9 mm all round", "leave out --marks"],
    );
}

#[test]
fn marks_are_drawn_where_the_pen_passes() {
    // The lines run from the lower left mark to the upper left one, and on to the upper right one.
    let folder = folder_with(&[("1", "red", "M10 200V12M12 10H287")]);
    let summary = folder.json("optimize in.svg --no-optimize --marks -o p.svg");
    // Each mark takes under 10 mm of travel itself, and is under 12 mm from the end of a line.
    assert!(number(&summary["travel_mm"]) < 78.0, "{summary}");
}

#[test]
fn the_parts_of_a_split_layer_keep_their_pens_slot() {
    let lines = "M50 50h90M50 60h90M50 70h90M50 80h90";
    let folder = folder_with(&[("1", "black", lines), ("2 red (fine)", "red", lines)]);
    let line = "optimize in.svg --device hp7475a --set plot.split=100mm -o p.hpgl";
    folder.refuses(line, &["needs 8 pens", "plot.split", "--per-pen"]);
    folder.run(&format!("{line} --per-pen"));
    for (part, black, red) in [(1, 1, 2), (2, 3, 6), (3, 4, 7), (4, 5, 8)] {
        let black = folder.read(&format!("p-{black}-part-{part}-of-4.hpgl"));
        assert_contains(&black, "SP1;");
        let red = folder.read(&format!("p-{red}-red-fine-part-{part}-of-4.hpgl"));
        assert_contains(&red, "SP2;");
    }
}

#[test]
fn a_second_split_counts_the_parts_afresh() {
    let folder = folder_with(&[("1 a", "red", "M50 50h90M50 60h90M50 70h90")]);
    folder.run("optimize in.svg --set plot.split=200mm -o a.svg");
    let summary = folder.json("optimize a.svg --set plot.split=100mm -o b.svg");
    let expected = ["1 a, part 1 of 3", "3 a, part 2 of 3", "2 a, part 3 of 3"];
    assert_eq!(layer_names(&summary), expected);
}

#[test]
fn a_delay_is_a_dwell_in_g_code_and_a_warning_in_hpgl() {
    let folder = folder_with(&[
        ("1", "red", "M50 50h9"),
        ("+D700", "", ""),
        ("2+D2500+H40", "blue", "M50 60h9"),
        ("+D60000", "", ""),
    ]);
    let plain = folder_with(&[("1", "red", "M50 50h9"), ("2", "blue", "M50 60h9")]);
    for (device, between, end) in [
        ("grbl-servo", "M0\nG4 P0.7\nG4 P2.5\nG0", "G4 P60\nM2"),
        (
            "marlin-servo",
            "M0\nG4 P700\nG4 P2500\nG0",
            "G4 P60000\nM400",
        ),
    ] {
        let line = format!("optimize in.svg --device {device} -o p.gcode");
        let summary = folder.json(&line);
        assert_contains(&folder.read("p.gcode"), between);
        assert_contains(&folder.read("p.gcode"), end);
        assert_warns(&summary, "`+H` in `2+D2500+H40` has no effect");
        let added = number(&summary["plot_seconds"]) - number(&plain.json(&line)["plot_seconds"]);
        assert_near(added, 63.2, 1e-4);
    }
    let summary = folder.json("optimize in.svg -o p.hpgl");
    assert_warns(&summary, "`+D` in `+D700` has no effect");
}

#[test]
fn a_labels_pause_is_a_stop_or_a_warning() {
    let folder = folder_with(&[
        ("1 a", "red", "M50 50h9"),
        ("!", "", ""),
        ("1 b", "red", "M50 60h9"),
        ("2 c", "blue", "M50 70h9"),
    ]);
    assert_no_warnings(&folder.json("optimize in.svg --device hp7550a -o p.hpgl"));
    assert_eq!(folder.read("p.hpgl").matches("NR;").count(), 1);
    let summary = folder.json("optimize in.svg --device hp7475a -o p.hpgl");
    assert_warns(&summary, "does not pause before layer `1 b`");
    folder.write("d.toml", "format = 'gcode'\ngcode.change = ''");
    let summary = folder.json("optimize in.svg --device d.toml -o p.gcode");
    assert_warns(&summary, "does not pause before layer `1 b`");
    let summary = folder.json("optimize in.svg --pause -o p.svg");
    assert_eq!(layer_names(&summary), ["1 a", "1 b", "!2 c"]);
}

/// Returns the box around all moves of a G-code file, with each arc at its larger radius.
fn reach_of(code: &str) -> Rect {
    let mut head = Point::ZERO;
    let mut reach = Rect::ZERO;
    for line in code.lines() {
        let words = gcode_words(line);
        let word = |letter| {
            words
                .iter()
                .find(|word| word.0 == letter)
                .map(|word| word.1)
        };
        let (Some(x), Some(y)) = (word('X'), word('Y')) else {
            continue;
        };
        let target = Point::new(x, y);
        if let (Some(i), Some(j)) = (word('I'), word('J')) {
            let centre = head + Vec2::new(i, j);
            let radius = head.distance(centre).max(target.distance(centre));
            let direction = if line.starts_with("G3") { 1.0 } else { -1.0 };
            let sweep =
                |angle: f64| (direction * (angle - (head - centre).atan2())).rem_euclid(TAU);
            for angle in [0.0, 0.25, 0.5, 0.75].map(|turns| turns * TAU) {
                if sweep(angle) <= sweep((target - centre).atan2()) {
                    reach = reach.union_pt(centre + radius * Vec2::from_angle(angle));
                }
            }
        }
        head = target;
        reach = reach.union_pt(head);
    }
    reach
}

#[test]
fn no_arc_leaves_the_bed() {
    let keys = "format = 'gcode'\nsheets = [{ limits = [297, 210] }]\n\
                [gcode]\narcs = true\ndown = 'M3 S200'\nup = 'M5'\nchange = ''";
    for (rx, ry) in [
        (105.0, 105.0),
        (33.3, 33.3),
        (0.4, 0.4),
        (148.5, 105.0),
        (9.0, 70.0),
    ] {
        // An ellipse lies in each of two opposite corners. The lines lead the pen in at a slant.
        let ellipse = |x: f64, y: f64| {
            let half = format!("a{rx} {ry} 0 0 0");
            format!("M{x} {y}{half} {} 0{half} {} 0z", 2.0 * rx, -2.0 * rx)
        };
        let first = ellipse(0.0, ry) + "M119 205h1";
        let second = ellipse(297.0 - 2.0 * rx, 210.0 - ry) + "M250 31h1";
        let folder = folder_with(&[("1", "red", &first), ("2", "blue", &second)]);
        for (origin, corner) in [("[0, 0]", (0.0, 0.0)), ("[-100, -7]", (-100.0, -7.0))] {
            folder.write("d.toml", format!("{keys}\norigin = {origin}"));
            let summary = folder.json("optimize in.svg --device d.toml -o p.gcode");
            let code = folder.read("p.gcode");
            let bed = Rect::from_origin_size(corner, (297.0, 210.0)).inset(1e-9);
            assert!(bed.contains_rect(reach_of(&code)), "{rx} {ry}: {code}");
            let length = total_length(&read_gcode(&code).burns);
            assert!(
                (length - number(&summary["draw_mm"])).abs() < 0.02 + 5e-4 * length,
                "{code}"
            );
            assert!(rx != ry || code.lines().count() < 70, "{code}");
        }
    }
}

#[test]
fn the_time_counts_the_trips_that_travel_leaves_out() {
    // At these accelerations, a move takes its length over its speed.
    let motion = "[motion]\ndraw_speed = 10\ntravel_speed = 10\ndraw_acceleration = 1e7\n\
                  travel_acceleration = 1e7\nlower_seconds = 0\nlift_seconds = 0";
    let gcode = "format = 'gcode'\ngcode.park = [100, 0]";
    for (keys, y, output, trips) in [
        // From home to 10, from 20 to 30, from 40 by the park to 50, and from 60 home.
        (gcode, 210, "p.gcode", 10.0 + 10.0 + 110.0 + 60.0),
        (gcode, 210, "p.gcode --per-pen", 10.0 + 10.0 + 90.0 + 60.0),
        ("format = 'hpgl'", 0, "p.hpgl", 10.0 + 10.0 + 90.0 + 60.0),
        ("format = 'svg'", 0, "p.svg", 10.0 + 10.0 + 90.0 + 60.0),
    ] {
        let [a, b, c] = [10, 30, 50].map(|x| format!("M{x} {y}h10"));
        let folder = folder_with(&[("1 a", "red", &a), ("1 b", "red", &b), ("2", "blue", &c)]);
        folder.write("d.toml", format!("{keys}\n{motion}"));
        let summary = folder.json(&format!("optimize in.svg --device d.toml -o {output}"));
        assert_eq!(summary["travel_mm"], 0.0);
        assert_near(
            number(&summary["plot_seconds"]),
            (30.0 + trips) / 10.0,
            1e-3,
        );
    }
}

#[test]
fn g_code_keys_get_a_warning_in_a_device_of_another_format() {
    let folder = folder_with(&[("1", "red", "M50 50h9")]);
    for format in ["", "format = 'hpgl'"] {
        folder.write("d.toml", format!("{format}\n[gcode]\nup = 'M5'"));
        for command in ["optimize", "stats"] {
            let summary = folder.json(&format!("{command} in.svg --device d.toml"));
            assert_warns(&summary, "`[gcode]` has no effect");
        }
    }
}

#[test]
fn outlines_are_ordered_without_a_device_and_no_file_depends_on_another() {
    let folder = Folder::new();
    let line = "render bubbles --style solid --set fill.count=150";
    folder.run(&format!("{line} -o all.svg -o all.hpgl -o all.gcode"));
    for (format, device) in [("hpgl", "hpgl"), ("gcode", "grbl-plotter"), ("svg", "svg")] {
        let alone = folder.json(&format!("{line} -o one.{format}"));
        folder.assert_same(&format!("one.{format}"), &format!("all.{format}"), format);
        let named = folder.json(&format!("{line} --device {device} -o named.{format}"));
        let travel = number(&alone["travel_mm"]);
        assert_near(travel, number(&named["travel_mm"]), 0.1);
        if format == "hpgl" {
            assert_warns(&alone, "a pen cannot fill");
            let mut written = 0.0;
            for strokes in common::pen_plots::read_hpgl(&folder.read("one.hpgl")) {
                for [stroke, next] in strokes.array_windows() {
                    written += stroke[stroke.len() - 1].distance(next[0]);
                }
            }
            assert_near(written, travel, 0.01);
        }
    }
}
