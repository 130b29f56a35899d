//! Tests the labels of layers as an AxiDraw reads them, the count of pens, and the AxiDraw's reach.

mod common;

use common::{Folder, assert_contains, assert_near, assert_warns, number, quoted};

const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

fn input(name: &str) -> String {
    quoted(&format!("tests/inputs/plotter/{name}.svg"))
}

/// Returns a folder whose `in.svg` has these layers, with a line of 50 mm in each of their colours.
fn folder_with_layers(layers: &[(&str, &[&str])]) -> Folder {
    let mut body = format!(r#"<g xmlns:i="{INKSCAPE}">"#);
    let mut y = 10;
    for (label, colours) in layers {
        body += &format!(r#"<g i:groupmode="layer" i:label="{label}""#);
        if colours.is_empty() {
            // Inkscape writes an empty layer as one tag.
            body += " />";
            continue;
        }
        body += ">";
        for colour in *colours {
            y += 4;
            body += &format!(r#"<path d="M20 {y}h50" stroke="{colour}" stroke-width="0.3"/>"#);
        }
        body += "</g>";
    }
    let folder = Folder::new();
    folder.write("in.svg", common::svg_page(&(body + "</g>")));
    folder
}

fn labels(folder: &Folder, name: &str) -> Vec<String> {
    let text = folder.read(name);
    let document = roxmltree::Document::parse(&text).unwrap();
    let nodes = document.descendants();
    nodes
        .filter_map(|node| node.attribute((INKSCAPE, "label")).map(String::from))
        .collect()
}

fn selected_pens(folder: &Folder, name: &str) -> Vec<usize> {
    let text = folder.read(name);
    let commands = text.lines().filter_map(|line| line.strip_prefix("SP"));
    commands
        .map(|pen| pen.trim_end_matches(';').parse().unwrap())
        .collect()
}

fn stops(folder: &Folder, name: &str) -> usize {
    folder.read(name).matches("\nM0\n").count()
}

#[test]
fn pauses_numbers_and_codes_survive_with_or_without_ink() {
    let folder = Folder::new();
    let expected = [
        "3+S20+H40 slow",
        "!4 wait",
        "+S15 text",
        "0 base",
        "+D5000",
        "7+D2000",
    ];
    for flags in ["", "--marks", "--hatch 1mm", "--set plot.split=1m"] {
        let file = input("axidraw-codes");
        let summary = folder.json(&format!("optimize {file} {flags} -o a.svg"));
        assert_warns(&summary, "% note");
        assert_eq!(labels(&folder, "a.svg"), expected, "{flags}");
    }
}

#[test]
fn a_label_of_0_does_not_put_the_pen_away() {
    let folder = Folder::new();
    let summary = folder.json(&format!("optimize {} -o a.hpgl", input("axidraw-codes")));
    assert_eq!(selected_pens(&folder, "a.hpgl"), [3, 4, 1, 2, 0]);
    assert_warns(&summary, "`0 base` is drawn by pen 2");
}

#[test]
fn each_colour_of_a_layer_keeps_the_pause_and_the_codes() {
    let folder = folder_with_layers(&[("!2+h40+d500 warm", &["red", "gold"])]);
    folder.run("optimize in.svg --pause -o a.svg");
    let expected = ["!2+h40+d500 warm #ff0000", "!1+h40+d500 warm #ffd700"];
    assert_eq!(labels(&folder, "a.svg"), expected);
}

#[test]
fn a_split_keeps_the_labels_and_delays_once() {
    let folder = folder_with_layers(&[("1 blue", &["blue"]), ("!2+D90+S9 red", &["red", "red"])]);
    folder.run("optimize in.svg --set plot.split=60mm -o a.svg");
    let expected = [
        "1 blue",
        "!2+D90+S9 red, part 1 of 2",
        "!3+S9 red, part 2 of 2",
    ];
    assert_eq!(labels(&folder, "a.svg"), expected);
}

#[test]
fn an_empty_layer_keeps_its_place_and_goes_into_one_pens_file() {
    let folder = folder_with_layers(&[
        ("1 a", &["red"]),
        ("!", &[]),
        ("plain", &[]),
        ("2+S30 b", &["blue"]),
        ("1+D700", &[]),
    ]);
    folder.run("optimize in.svg --pause -o a.svg");
    assert_eq!(labels(&folder, "a.svg"), ["1 a", "!", "2+S30 b", "1+D700"]);
    folder.run("optimize in.svg --per-pen -o p.svg");
    assert_eq!(labels(&folder, "p-1-a.svg"), ["1 a", "1+D700"]);
    assert_eq!(labels(&folder, "p-2-b.svg"), ["!", "2+S30 b"]);
}

#[test]
fn optimizing_our_own_output_changes_no_label() {
    const PIECES: [&str; 16] = [
        "!", "0", "1", "02", "2024", "+S20", "+s", "+H0", "+d50", "+", " ", "ink", "é", "-",
        "+S999", "!3",
    ];
    const COLOURS: [&str; 2] = ["red", "blue"];
    let mut state: u64 = 1;
    let mut below = |limit: usize| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1);
        (state >> 33) as usize % limit
    };
    for round in 0..20 {
        let mut texts = Vec::new();
        for _ in 0..8 {
            let pieces = (0..below(5)).map(|_| PIECES[below(PIECES.len())]);
            texts.push(pieces.collect::<String>());
        }
        let mut layers = vec![("first", &COLOURS[..1])];
        for text in &texts {
            layers.push((text, &COLOURS[..below(3)]));
        }
        let folder = folder_with_layers(&layers);
        let flags = ["", "--pause", "--set plot.split=30mm"][round % 3];
        folder.run(&format!("optimize in.svg {flags} -o a.svg"));
        folder.run("optimize a.svg -o b.svg");
        assert_eq!(
            labels(&folder, "a.svg"),
            labels(&folder, "b.svg"),
            "{texts:?}"
        );
    }
}

#[test]
fn a_pens_speed_becomes_a_code_and_its_name_does_not() {
    let folder = folder_with_layers(&[("1 a", &["red"])]);
    // The driver's default of 25 percent is 50.2 mm/s.
    folder.write(
        "s.toml",
        "pens = [{ colour = 'red', name = '!+H9', speed = 50.2 }]",
    );
    folder.run("render star --style s.toml -o a.svg");
    assert_eq!(labels(&folder, "a.svg"), ["1+S25 !+ H9"]);

    let summary = folder.json("render star --style s.toml --set style.pens.0.speed=900 -o a.svg");
    assert_eq!(labels(&folder, "a.svg"), ["1+S110 !+ H9"]);
    assert_warns(&summary, "cannot draw at 900 mm/s");

    folder.run("optimize in.svg --style laser --set style.pens.2.speed=10 -o a.svg");
    assert_eq!(labels(&folder, "a.svg"), ["3 cut"]);
}

#[test]
fn the_time_counts_delays_and_speeds() {
    let seconds = |label: &str| {
        let folder = folder_with_layers(&[(label, &["red"]), ("+D2000", &[])]);
        number(&folder.json("stats in.svg")["plot_seconds"])
    };
    assert_near(seconds("1+D3000") - seconds("1"), 3.0, 1e-3);
    // One percent is 2.008 mm/s, so 50 mm take 24.9 s, and half of that at two percent.
    assert_near(seconds("1+S1") - seconds("1+S2"), 12.45, 1e-2);
}

#[test]
fn layers_with_one_number_are_one_pen() {
    let folder = Folder::new();
    let line = format!("optimize {}", input("seven-layers-one-pen"));
    let summary = folder.run(&format!("{line} --device hp7475a -o a.hpgl"));
    assert_contains(&summary, " 1 pen,");
    assert_eq!(selected_pens(&folder, "a.hpgl"), [1, 0]);

    folder.run(&format!("{line} --pause -o a.gcode -o a.svg"));
    assert_eq!(stops(&folder, "a.gcode"), 0);
    assert!(!labels(&folder, "a.svg").concat().contains('!'));

    let summary = folder.json(&format!("{line} --per-pen -o p.svg"));
    assert_eq!(summary["files"].as_array().unwrap().len(), 1);
}

#[test]
fn a_pen_keeps_its_slot_when_it_comes_back() {
    let folder = folder_with_layers(&[("9 a", &["red"]), ("2", &["blue"]), ("9 b", &["red"])]);
    folder.run("optimize in.svg --device hp7475a -o a.hpgl");
    assert_eq!(selected_pens(&folder, "a.hpgl"), [1, 2, 1, 0]);
}

#[test]
fn g_code_stops_for_a_pause_and_warns_of_two_colours_on_one_pen() {
    let folder = folder_with_layers(&[("1 a", &["red"]), ("!1 b", &["blue"]), ("1 c", &["gold"])]);
    let summary = folder.json("optimize in.svg -o a.gcode");
    assert_eq!(stops(&folder, "a.gcode"), 1);
    assert_warns(&summary, "`!1 b` and `1 c` differ in colour");
}

#[test]
fn an_axidraw_reaches_from_the_upper_left() {
    let folder = Folder::new();
    let line = |file: &str| format!("optimize {file} --device axidraw -o a.svg");
    folder.run(&line(&input("high-on-page")));
    folder.refuses(&line(&input("low-on-page")), &["22.0 mm along Y"]);

    // A portrait page maps to (y, width − x), so its left edge is out of reach.
    for (name, x) in [("left.svg", 10), ("right.svg", 240)] {
        let size = r#"width="250mm" height="297mm" viewBox="0 0 250 297""#;
        let path = format!(r#"<path d="M{x} 10v280" stroke="red"/>"#);
        folder.write(
            name,
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{path}</svg>"#),
        );
    }
    folder.run(&line("right.svg"));
    folder.refuses(&line("left.svg"), &["22.0 mm along Y"]);
}

#[test]
fn each_bed_has_its_makers_size() {
    let folder = folder_with_layers(&[("1", &["red"])]);
    for (device, size) in [
        ("axidraw-minikit", "160.0 × 101.6"),
        ("axidraw-b6", "190.0 × 140.0"),
        ("axidraw-xlx", "595.0 × 218.0"),
        ("axidraw-a2", "594.0 × 432.0"),
        ("axidraw-a1", "864.0 × 594.0"),
        ("nextdraw-8511", "300.0 × 218.0"),
        ("nextdraw-1117", "430.0 × 297.0"),
        ("nextdraw-2234", "864.0 × 594.0"),
    ] {
        let line = format!("optimize in.svg --fit --page 2000x1000mm --device {device} -o a.svg");
        folder.refuses(&line, &[size]);
    }
}
