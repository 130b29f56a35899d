//! Checks HPGL and DXF files against the figures in the machines' manuals and drivers.

mod common;

use std::collections::BTreeSet;

use common::{Folder, assert_contains, assert_no_warnings, assert_warns, quoted};

/// Makes a folder whose `in.svg` has one path on a page of this size, in millimetres.
fn folder_with_path(width: f64, height: f64, data: &str) -> Folder {
    let size = format!(r#"width="{width}mm" height="{height}mm" viewBox="0 0 {width} {height}""#);
    let path = format!(r#"<path d="{data}" stroke="red" fill="none"/>"#);
    let folder = Folder::new();
    let svg = format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{path}</svg>"#);
    folder.write("in.svg", svg);
    folder
}

fn plot_on(device: &str) -> String {
    format!("optimize in.svg --no-optimize --device {device} -o p.hpgl")
}

#[test]
fn the_pages_centre_is_the_papers_and_the_sheet_is_named() {
    for (device, sheet, width, height, start) in [
        ("hp7475a", "a4", 297.0, 210.0, "PU5603,4121;"),
        ("hp7475a", "a4", 210.0, 297.0, "PU5603,4121;"),
        ("hp7475a", "a4", 100.0, 100.0, "PU5603,4121;"),
        ("hp7475a", "letter", 279.4, 215.9, "PU5250,4196;"),
        ("hp7475a", "a3", 420.0, 297.0, "PU7770,5602;"),
        ("hp7475a", "tabloid", 279.4, 431.8, "PU8122,5259;"),
        ("hp7440a", "a4", 297.0, 210.0, "PU5450,3825;"),
        ("hp7550a", "tabloid", 431.8, 279.4, "PU8225,5085;"),
        ("roland-dxy", "a4", 297.0, 210.0, "PU5940,4200;"),
        ("hpgl", "100x50mm", 100.0, 50.0, "PU2000,1000;"),
    ] {
        let data = format!("M{} {} h10", width / 2.0, height / 2.0);
        let folder = folder_with_path(width, height, &data);
        let summary = folder.json(&plot_on(device));
        assert_eq!(summary["sheet"], sheet, "{device}");
        assert_no_warnings(&summary);
        let hpgl = folder.read("p.hpgl");
        assert_contains(&hpgl, start);
        assert_eq!(hpgl.contains("PS"), device == "hp7475a");
    }
}

#[test]
fn the_sheet_is_named_without_a_device_too() {
    let folder = folder_with_path(210.0, 297.0, "M50 50 h10");
    let text = folder.run("optimize in.svg -o p.svg -o p.hpgl");
    assert_contains(&text, "load a sheet of A4");
    assert!(folder.json("optimize in.svg -o p.svg")["sheet"].is_null());
}

#[test]
fn a_larger_sheet_comes_with_a_warning() {
    let folder = folder_with_path(297.0, 210.0, "M5 100 H292");
    for device in ["hp7475a", "hp7550a"] {
        for flags in ["", "--per-pen"] {
            let summary = folder.json(&format!("{} {flags}", plot_on(device)));
            assert_eq!(summary["sheet"], "a3");
            assert_warns(&summary, "on A4, the drawing passes");
            assert_warns(&summary, "placed for A3");
        }
    }
    // The 7440A reaches 10900 steps of 0.025 mm, and takes no larger paper.
    folder.refuses(&plot_on("hp7440a"), &["272.5 ×", "14.5 mm along X"]);
}

#[test]
fn marks_that_need_a_larger_sheet_say_so() {
    let folder = Folder::new();
    let line = "render string-pentagon --page a4 --set page.margin=2mm --device roland-dxy";
    let summary = folder.json(&format!("{line} --marks -o p.hpgl"));
    assert_eq!(summary["sheet"], "a3");
    assert_warns(&summary, "needs A3 paper, and not A4");
}

#[test]
fn ink_that_fits_only_off_centre_stays_on_its_sheet() {
    // The pen reaches 3600 steps, or 89.6 mm, above the centre of A4, and this line 95 mm.
    let folder = folder_with_path(297.0, 210.0, "M148.5 10 V200");
    let summary = folder.json(&plot_on("hp7475a"));
    assert_eq!(summary["sheet"], "a4");
    assert_warns(&summary, "5.4 mm off the paper's centre");
    assert_contains(&folder.read("p.hpgl"), "PU5603,7721;");
}

#[test]
fn a_centre_must_be_within_reach_and_have_an_effect() {
    let folder = folder_with_path(100.0, 100.0, "M50 50 h10");
    let sheet = "format = 'hpgl'\nsheets = [{ limits = [9000, 7000], centre = [9500, 10] }]";
    folder.write("d.toml", sheet);
    folder.refuses(&plot_on("d.toml"), &["centre", "align"]);
    folder.write("d.toml", format!("{sheet}\nalign = 'centre'"));
    folder.refuses(&plot_on("d.toml"), &["centre", "9000"]);
}

#[test]
fn only_a_plotter_with_the_command_is_paused() {
    let folder = Folder::new();
    let lines = r#"<path d="M9 9h9" stroke="red"/><path d="M9 19h9" stroke="blue"/>"#;
    folder.write("in.svg", common::svg_page(lines));
    for device in ["hp7475a", "hp7440a", "roland-dxy"] {
        let summary = folder.json(&format!("{} --pause", plot_on(device)));
        assert_warns(&summary, "--per-pen");
        assert!(!folder.read("p.hpgl").contains("NR"));
    }
    for device in ["hp7550a", "hpgl"] {
        assert_no_warnings(&folder.json(&format!("{} --pause", plot_on(device))));
        assert_eq!(folder.read("p.hpgl").matches("NR;").count(), 1);
    }
}

#[test]
fn a_speed_keeps_its_fraction() {
    let folder = Folder::new();
    folder.write("s.toml", "pens = [{ colour = 'red' }]");
    for (speed, command) in [("25", "VS2.5;"), ("3.8", "VS0.38;"), ("200", "VS20;")] {
        let style = format!("--style s.toml --set style.pens.0.speed={speed}");
        folder.run(&format!("render string-pentagon {style} -o p.hpgl"));
        assert_contains(&folder.read("p.hpgl"), command);
    }
}

/// Returns a group's value in each object of a kind. Every such object must have the group.
fn dxf_values<'a>(dxf: &'a str, kind: &str, code: &str) -> Vec<&'a str> {
    let lines: Vec<&str> = dxf.lines().map(str::trim).collect();
    let (tags, _) = lines.as_chunks::<2>();
    let mut values = Vec::new();
    for object in tags.chunk_by(|_, next| next[0] != "0") {
        if object[0][1] == kind {
            values.push(object.iter().find(|tag| tag[0] == code).unwrap()[1]);
        }
    }
    values
}

#[test]
fn each_dxf_layer_has_a_plot_style_and_its_own_colour() {
    let folder = Folder::new();
    let input = quoted("tests/inputs/plotter/seven-colours.svg");
    folder.run(&format!("optimize {input} -o p.dxf"));
    let dxf = folder.read("p.dxf");
    let placeholder = dxf_values(&dxf, "ACDBPLACEHOLDER", "5");
    assert_eq!(dxf_values(&dxf, "LAYER", "390"), placeholder.repeat(8));
    assert_eq!(dxf_values(&dxf, "ACDBDICTIONARYWDFLT", "350"), placeholder);
    // In ezdxf's table these are red, orange, maroon, green, navy, purple and black.
    let colours = ["1", "30", "14", "94", "174", "214", "7"];
    assert_eq!(dxf_values(&dxf, "LAYER", "62")[1..], colours);
}

#[test]
fn near_colours_get_different_indices_and_pure_red_keeps_its_own() {
    let folder = Folder::new();
    let mut lines = String::new();
    for row in 0..40 {
        let red = 216 + row;
        lines += &format!(r#"<path d="M9 {row}.5h9" stroke="rgb({red},0,0)"/>"#);
    }
    folder.write("in.svg", common::svg_page(&lines));
    folder.run("optimize in.svg -o p.dxf");
    let dxf = folder.read("p.dxf");
    let colours = &dxf_values(&dxf, "LAYER", "62")[1..];
    assert_eq!(BTreeSet::from_iter(colours).len(), 40);
    assert_eq!(colours[39], "1");
}

#[test]
fn a_lasers_jobs_have_their_usual_indices_even_in_print_colours() {
    let folder = Folder::new();
    let jobs = r#"<path d="M30 30h9" stroke="black" stroke-width="0.1"/>
        <path d="M30 40h9" stroke="blue"/><path d="M9 9h70v70H9z" stroke="red" fill="none"/>"#;
    folder.write("in.svg", common::svg_page(jobs));
    let print_colours = "--set style.pens.0.colour=#231f20 --set style.pens.1.colour=#2e3192 \
                         --set style.pens.2.colour=#ed1c24";
    for flags in ["", print_colours] {
        folder.run(&format!("optimize in.svg --style laser {flags} -o p.dxf"));
        let dxf = folder.read("p.dxf");
        assert_eq!(dxf_values(&dxf, "LAYER", "62")[1..], ["7", "5", "1"]);
    }
}
