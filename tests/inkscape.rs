//! Tests the extensions for Inkscape: called as Inkscape calls them, and in Inkscape itself.

mod common;

use std::collections::HashMap;

use common::nests::Dice;
use common::{Folder, PROGRAM, assert_contains, project};
use orbiform::kurbo::Rect;

/// These are where the document's objects lie on its page, in millimetres, by its transforms.
const REGION: Rect = Rect::new(45.0, 35.0, 145.0, 95.0);
const RULE: Rect = Rect::new(165.0, 20.0, 165.0, 120.0);
const PAGE: Rect = Rect::new(0.0, 0.0, 200.0, 150.0);

fn folder_with_document() -> Folder {
    let folder = Folder::new();
    let document = std::fs::read(project("tests/inputs/inkscape.svg")).unwrap();
    folder.write("in.svg", document);
    folder
}

fn assert_same_box(found: Rect, expected: Rect, tolerance: f64, case: &str) {
    let corners = |it: Rect| [it.x0, it.y0, it.x1, it.y1];
    for (a, b) in corners(found).into_iter().zip(corners(expected)) {
        assert!((a - b).abs() <= tolerance, "{case}: {found} for {expected}");
    }
}

#[test]
fn a_fill_adds_one_group_and_keeps_every_other_byte() {
    let folder = folder_with_document();
    let before = folder.read("in.svg");
    let after = folder.run("--inkscape-effect=fill --id=region --id=leaf --id=berry in.svg");
    let document = roxmltree::Document::parse(&after).unwrap();
    let mut nodes = document.descendants();
    let group = nodes.find(|it| it.attribute("id") == Some("orbiform1"));
    let added = group.unwrap().range();
    assert_eq!(
        format!("{}{}", &after[..added.start], &after[added.end + 1..]),
        before
    );
}

#[test]
fn an_error_is_one_plain_line_and_no_document() {
    let folder = folder_with_document();
    for (flags, phrase) in [
        ("fill --id=region", "Too little is selected. Select"),
        ("fill --id=rule --id=leaf", "has no inside to fill"),
        ("pattern --id=region --example=scarf", "has parts"),
        ("repeat --id=gone", "gone"),
        (
            "fill --from-a-later-release=1",
            "does not match the program",
        ),
    ] {
        let output = folder.tool(PROGRAM, &format!("--inkscape-effect={flags} in.svg"));
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(2), "{flags}");
        assert!(output.stdout.is_empty(), "{flags}");
        assert_contains(&message, phrase);
        assert_eq!(message.lines().count(), 1, "{message}");
    }
}

#[test]
fn a_damaged_document_is_refused_or_comes_back_well_formed() {
    const SPLINTERS: [&str; 12] = [
        "",
        "0",
        "-1e308",
        "é",
        "&amp;",
        "<!-- </g> -->",
        "<![CDATA[</g>]]>",
        "<g/>",
        "<use href='#region'/>",
        " style='display:none' ",
        " transform='scale(0)' ",
        "<svg viewBox='0 0 1 1'/>",
    ];
    let folder = folder_with_document();
    let whole = folder.read("in.svg");
    let places: Vec<usize> = whole
        .match_indices(['<', ' ', '"'])
        .map(|it| it.0)
        .collect();
    let cases = std::env::var("PROPTEST_CASES").map_or(60, |it| it.parse().unwrap());
    let mut accepted = 0;
    for seed in 0..cases {
        let mut dice = Dice::new(seed);
        let mut damaged = whole.clone();
        let place = places[dice.below(places.len())];
        let end = place + dice.below(2) * dice.below(8);
        damaged.replace_range(place..end, SPLINTERS[dice.below(SPLINTERS.len())]);
        folder.write("in.svg", &damaged);
        let flags = [
            "optimise",
            "fill --id=region --id=leaf --arrangement=random --count=5",
            "repeat --id=leaf --group=c3",
        ][dice.below(3)];
        let output = folder.tool(PROGRAM, &format!("--inkscape-effect={flags} in.svg"));
        if output.status.success() {
            let text = String::from_utf8(output.stdout).unwrap();
            assert!(roxmltree::Document::parse(&text).is_ok(), "{damaged}");
            accepted += 1;
        } else {
            assert_eq!(output.status.code(), Some(2), "{flags}: {damaged}");
        }
    }
    assert!(accepted > cases / 5);
}

/// Runs an extension in Inkscape, and returns Inkscape's own box around each object that then shows.
fn boxes_after(folder: &Folder, effect: &str, selection: &str) -> HashMap<String, Rect> {
    let actions =
        format!("select-by-id:{selection};org.orbiform.{effect}.noprefs;export-filename:out.svg");
    // An error would open a dialog, which nobody closes.
    let line =
        format!("300 xvfb-run -a inkscape --batch-process in.svg --actions {actions};export-do");
    let mut inkscape = folder.command("timeout", &line);
    inkscape.env("INKSCAPE_PROFILE_DIR", folder.path("profile"));
    assert!(inkscape.output().unwrap().status.success(), "{effect}");

    let mut boxes = HashMap::new();
    for line in folder
        .tool_output("inkscape", "--query-all out.svg")
        .lines()
    {
        let (id, pixels) = line.split_once(',').unwrap();
        let millimetres = pixels
            .split(',')
            .map(|it| it.parse::<f64>().unwrap() * 25.4 / 96.0);
        let sides: Vec<f64> = millimetres.collect();
        let bounds = Rect::from_origin_size((sides[0], sides[1]), (sides[2], sides[3]));
        boxes.insert(id.to_owned(), bounds);
    }
    boxes
}

#[test]
#[ignore = "needs Inkscape and Xvfb"]
fn inkscape_runs_each_extension_and_the_result_lands_in_place() {
    let folder = folder_with_document();
    folder.run("inkscape --install profile/extensions");

    // Whole motifs stay a little inside the region, and lines reach half their width beyond it.
    for (effect, selection, expected, tolerance) in [
        ("fill", "region,leaf,berry", REGION.inset(-0.75), 0.76),
        ("pattern", "region", REGION, 0.2),
    ] {
        let boxes = boxes_after(&folder, effect, selection);
        assert_same_box(boxes["orbiform1"], expected, tolerance, effect);
        assert_same_box(boxes["region"], REGION, 0.001, effect);
        assert_same_box(boxes["rule"], RULE, 0.26, effect);
    }

    let boxes = boxes_after(&folder, "repeat", "leaf");
    assert_same_box(boxes["orbiform1"], PAGE, 0.2, "repeat");

    let boxes = boxes_after(&folder, "optimise", "rule,region");
    let layers = boxes.iter().filter(|(id, _)| id.starts_with("orbiform1-"));
    let plotted = layers.map(|(_, &bounds)| bounds).reduce(|a, b| a.union(b));
    assert_same_box(plotted.unwrap(), REGION.union(RULE), 0.26, "optimise");
    assert!(boxes.contains_key("berry"));
}

#[test]
fn live_text_is_refused_as_a_region_and_named_as_a_motif() {
    let folder = folder_with_document();
    let text = r#"<text id="word" y="90" style="font-size:60px"><tspan>Hi</tspan></text></svg>"#;
    folder.write("in.svg", folder.read("in.svg").replace("</svg>", text));
    folder.refuses(
        "--inkscape-effect=fill --id=word --id=leaf in.svg",
        &["Object to Path"],
    );
    let output = folder.tool(
        PROGRAM,
        "--inkscape-effect=fill --id=region --id=word in.svg",
    );
    assert!(output.status.success());
    assert_contains(&String::from_utf8(output.stderr).unwrap(), "own font");
}
