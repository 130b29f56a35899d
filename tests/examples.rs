//! Tests what the gallery promises of its examples.

mod common;

use common::{Folder, number};

/// Lines meet by design at the pins of string art.
const STRING_ART: [&str; 2] = ["string-pentagon", "string-star"];
const OF_DOTS: [&str; 6] = [
    "de-jong",
    "halftone",
    "hopalong-dots",
    "kings-dream",
    "mira-dots",
    "zaslavsky-web",
];

/// Draws each example of a craft to its own SVG, checks its stated time, and returns both.
fn draw_all(folder: &Folder, craft: &str) -> Vec<(String, f64)> {
    let list = folder.json("list examples");
    let mut drawn = Vec::new();
    for example in list["examples"].as_array().unwrap() {
        if example["craft"] == craft {
            let name = example["name"].as_str().unwrap();
            let summary = folder.json(&format!("render {name} -o {name}.svg"));
            let minutes = number(&summary["plot_seconds"]) / 60.0;
            let stated = number(&example["plot_minutes"]);
            assert!(
                (minutes - stated).abs() < 0.6 + 0.02 * minutes,
                "{name} takes {minutes:.1} min"
            );
            drawn.push((name.to_owned(), minutes));
        }
    }
    assert!(drawn.len() > 3);
    drawn
}

#[test]
fn a_pen_example_takes_its_stated_time_and_does_not_blot() {
    let folder = Folder::new();
    for (name, minutes) in draw_all(&folder, "pen") {
        assert!(minutes < 60.0 || OF_DOTS.contains(&&*name), "{name}");
        if !STRING_ART.contains(&&*name) {
            let ink = folder.json(&format!("preview {name}.svg --ink -o ink.png"));
            assert!(number(&ink["ink"]["max_passes"]) <= 6.0, "{name}: {ink}");
        }
    }
}

#[test]
fn a_laser_example_takes_its_stated_time() {
    draw_all(&Folder::new(), "laser");
}

#[test]
fn the_star_stays_clean_when_its_parameter_moves_a_little() {
    let folder = Folder::new();
    for mu in [0.49, 0.5, 0.52, 0.55] {
        folder.run(&format!(
            "render star --set orbit.maps.0.params.mu={mu} --effort 0 -o star.svg"
        ));
        let ink = folder.json("preview star.svg --ink -o ink.png");
        assert!(number(&ink["ink"]["max_passes"]) <= 6.0, "{mu}: {ink}");
    }
}
