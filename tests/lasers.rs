//! Tests the files for laser cutters: kerf, bridges, tabs, the order of cuts, and the beam.

mod common;

use std::f64::consts::PI;

use common::lasers::cuts;
use common::{
    Folder, assert_contains, assert_near, assert_warns, is_closed, names_in, number, svg_page,
    vertices,
};
use orbiform::kurbo::{BezPath, ParamCurve, ParamCurveNearest, Point, Rect, Shape};

/// Returns a folder whose `in.svg` has these elements.
fn folder_with_svg(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder
}

#[test]
fn the_kerf_goes_into_the_waste() {
    let filled = r#"<path d="M20 20h10v10H20z"/>"#;
    let stroked = r#"<path d="M20 20h10v10H20z" fill="none" stroke="red"/>"#;
    for square in [filled, stroked] {
        let folder = folder_with_svg(square);
        for (cut, side) in [("holes", 9.8), ("parts", 10.2)] {
            let flags = format!("--device laser --set laser.kerf=0.2 --set laser.cut={cut}");
            folder.run(&format!("optimize in.svg {flags} -o c.svg"));
            let cuts = cuts(&folder, "c.svg");
            assert_eq!(cuts.len(), 1, "{square}");
            assert!(is_closed(&cuts[0]));
            let size = cuts[0].bounding_box().size();
            let error = (size.width - side).hypot(size.height - side);
            assert!(error < 0.005, "{square} as {cut}: {size}");
        }
    }
}

#[test]
fn a_shared_edge_is_cut_once_and_a_blue_stroke_is_scored() {
    let folder = folder_with_svg(
        r#"<path d="M20 20h10v10H20z" fill="red"/><path d="M30 20h10v10H30z" fill="red"/>
        <path d="M0 70h50" stroke="blue"/>"#,
    );
    let summary = folder.json("optimize in.svg --style laser --set laser.cut=holes -o c.svg");
    let layers = &summary["layers"];
    assert_eq!(names_in(layers), ["2 score", "3 cut"]);
    assert_eq!(layers[0]["draw_mm"], 50.0);
    // The two holes move as one of 19.85 by 9.85 mm, which the shared edge crosses.
    assert_eq!(layers[1]["draw_mm"], 69.25);
}

#[test]
fn islands_and_thin_webs_are_reported_and_bridges_hold() {
    // A square hole with an island in it lies 0.8 mm from a plain hole.
    let folder = folder_with_svg(
        r#"<path fill-rule="evenodd" d="M10 10h40v40H10zM20 20h20v20H20z"/>
        <path d="M50.8 10h20v40h-20z"/>"#,
    );
    let line = "optimize in.svg --style laser --set laser.kerf=0 -o c.svg";
    let fragile = folder.json(&format!("{line} --set laser.min_web=1"));
    assert_eq!(fragile["laser"]["thin_webs"], 2);
    assert_eq!(fragile["laser"]["islands"], 1);

    let bridged = folder.json(&format!(
        "{line} --set laser.min_web=0.7 --set laser.bridges=2"
    ));
    assert_eq!(bridged["laser"]["thin_webs"], 0);
    assert_eq!(bridged["laser"]["islands"], 0);

    // The bridge keeps a strip of 2 by 10 mm above the island, and another below it.
    let removed = cuts(&folder, "c.svg")
        .iter()
        .map(|cut| cut.area().abs())
        .sum();
    assert_near(removed, 1200.0 - 40.0 + 800.0, 1e-4);
}

fn distance_to_path(path: &BezPath, point: Point) -> f64 {
    let squares = path
        .segments()
        .map(|segment| segment.nearest(point, 1e-4).distance_sq);
    squares.fold(f64::MAX, f64::min).sqrt()
}

#[test]
fn a_tab_holds_each_part_but_not_its_hole_or_the_frame() {
    const TAB: f64 = 2.0;
    let folder =
        folder_with_svg(r#"<path fill-rule="evenodd" d="M10 10h40v40H10zM20 20h20v20H20z"/>"#);
    let outline = Rect::new(10.0, 10.0, 50.0, 50.0);
    let line = format!(
        "optimize in.svg --style laser --set laser.kerf=0 --set laser.cut=parts \
         --set laser.bridges={TAB} -o c.svg"
    );
    for (flags, count) in [("", 2), ("--set laser.frame=true", 3)] {
        folder.run(&format!("{line} {flags}"));
        let cuts = cuts(&folder, "c.svg");
        assert_eq!(cuts.len(), count, "{flags}");

        // The hole is waste, so it is cut first and all the way round.
        let hole = &cuts[0];
        assert!(is_closed(hole), "{flags}");
        assert_near(hole.perimeter(1e-6), 80.0, 1e-6);

        let part = &cuts[1];
        assert!(!is_closed(part), "{flags}");
        assert_near(part.perimeter(1e-6), 160.0 - TAB, 1e-6);
        for vertex in vertices(part) {
            assert!(
                distance_to_path(&outline.to_path(0.1), vertex) < 1e-3,
                "{vertex}"
            );
        }

        if let Some(frame) = cuts.get(2) {
            assert!(is_closed(frame));
            assert_near(frame.perimeter(1e-6), 400.0, 1e-6);
        }
    }
}

#[test]
fn a_tab_survives_the_optimiser_and_is_in_the_g_code() {
    // The optimiser joins ends that meet, but must not close even this narrow tab.
    let folder = folder_with_svg(r#"<path d="M10 10h40v40H10z"/>"#);
    folder.run(
        "optimize in.svg --device grbl-laser --set laser.kerf=0 --set laser.cut=parts \
         --set laser.bridges=0.5 -o c.gcode",
    );
    let mut position = Point::ZERO;
    let mut burnt = 0.0;
    for line in folder.read("c.gcode").lines() {
        let start = position;
        for word in line.split(' ') {
            if let Some(x) = word.strip_prefix('X') {
                position.x = x.parse().unwrap();
            } else if let Some(y) = word.strip_prefix('Y') {
                position.y = y.parse().unwrap();
            }
        }
        if line.starts_with("G1") {
            burnt += start.distance(position);
        }
    }
    assert_near(burnt, 159.5, 1e-6);
}

/// Tells whether some stretch of `later` over 0.5 mm long runs along `earlier`.
fn retraces(later: &BezPath, earlier: &BezPath) -> bool {
    let reach = earlier.bounding_box().inset(0.01);
    later.segments().any(|segment| {
        let is_long = segment.start().distance(segment.end()) > 0.5;
        let is_on_earlier = |t| distance_to_path(earlier, segment.eval(t)) < 0.002;
        is_long
            && reach.contains(segment.eval(0.5))
            && [0.3, 0.5, 0.7].into_iter().all(is_on_earlier)
    })
}

fn encloses(outer: &BezPath, inner: &BezPath) -> bool {
    is_closed(outer)
        && outer.bounding_box().contains_rect(inner.bounding_box())
        && inner
            .segments()
            .all(|segment| outer.contains(segment.eval(0.5)))
}

/// Returns flags that make a recipe quick to check, or `None` for an orbit, which is only scored.
fn flags_to_shrink(recipe: &str) -> Option<&'static str> {
    if recipe.contains("[fill]") {
        Some("--set fill.count=20")
    } else if recipe.contains("[field]") {
        Some("--set detail=1.5")
    } else if recipe.contains("[expanding]") {
        Some("--set expanding.min_cell=14")
    } else {
        None
    }
}

#[test]
fn no_example_cuts_a_stretch_twice_or_a_hole_after_its_outline() {
    let folder = Folder::new();
    let mut cuts_checked = 0;
    for name in names_in(&folder.json("list examples")["examples"]) {
        let Some(flags) = flags_to_shrink(&folder.run(&format!("new {name}"))) else {
            continue;
        };
        let summary = folder.json(&format!(
            "render {name} --device laser --effort 0 {flags} -o c.svg"
        ));
        // A stack has a file for each sheet, of which the first is a plain backing.
        let is_stack = summary["sheets"].is_array();
        let cuts = cuts(&folder, if is_stack { "c-sheet-3.svg" } else { "c.svg" });
        let boxes: Vec<Rect> = cuts.iter().map(Shape::bounding_box).collect();
        for later in 0..cuts.len() {
            for earlier in 0..later {
                if boxes[earlier].inset(0.01).overlaps(boxes[later]) {
                    assert!(
                        !retraces(&cuts[later], &cuts[earlier]),
                        "{name}: {later} retraces {earlier}"
                    );
                    assert!(
                        !encloses(&cuts[earlier], &cuts[later]),
                        "{name}: {later} lies within {earlier}"
                    );
                }
            }
        }
        cuts_checked += cuts.len();
    }
    assert!(cuts_checked > 1000, "only {cuts_checked} cuts were found");
}

#[test]
fn a_file_in_a_lasers_colours_keeps_its_jobs_and_gets_its_kerf_once() {
    let folder = folder_with_svg(
        r#"<path d="M10 10h80v80H10zM20 80h30" fill="none" stroke="red"/>
        <path d="M20 20h10v10H20z" fill="none" stroke="blue"/>
        <path d="M50 50h5v5h-5z" fill="black"/>"#,
    );
    // The kerf rounds the part's four corners, which together make a circle 0.2 mm across.
    let lengths = [20.0, 40.0, 350.0 + 0.2 * PI];
    let flags = "--device laser --set laser.cut=parts --set laser.kerf=0.2";
    for files in ["in.svg -o once.svg", "once.svg -o twice.svg"] {
        let summary = folder.json(&format!("optimize {files} {flags}"));
        for (layer, length) in lengths.into_iter().enumerate() {
            assert_near(number(&summary["layers"][layer]["draw_mm"]), length, 3e-4);
        }
    }
    folder.refuses(
        "optimize in.svg --device laser --marks -o m.svg",
        &["registration marks"],
    );
}

#[test]
fn g_code_keeps_to_grbl_and_the_beam_is_off_when_it_travels() {
    const GRBL_LINE_LIMIT: usize = 80;
    let folder = folder_with_svg(
        r#"<path d="M20 20h10v10H20z" fill="red"/><path d="M0 70h50" stroke="blue"/>"#,
    );
    folder.run(
        "optimize in.svg --device grbl-laser --set laser.kerf=0 \
         --set style.pens.2.passes=2 --set style.pens.2.power=80 -o l.gcode",
    );
    let code = folder.read("l.gcode");
    assert!(code.starts_with("G21 G90\n"));

    let mut beam_is_on = false;
    for line in code.lines() {
        assert!(line.len() < GRBL_LINE_LIMIT, "{line}");
        if line.starts_with("M4") {
            beam_is_on = true;
        } else if line == "M5" {
            beam_is_on = false;
        } else if line.starts_with("G0") {
            assert!(!beam_is_on, "the beam travels while it is on: {line}");
        } else if line.starts_with("G1") {
            assert!(beam_is_on, "the beam cuts while it is off: {line}");
        }
    }
    assert!(!beam_is_on, "the beam is left on");

    // Y points up, and the scored line is entered from just one of its ends.
    assert_ne!(code.contains("G0 X0 Y30"), code.contains("G0 X50 Y30"));
    assert_eq!(code.matches("M4 S800").count(), 2);
    assert_contains(&code, " F300\n");
}

#[test]
fn a_laser_never_gets_a_pens_g_code() {
    let folder = Folder::new();
    let summary = folder.json("render string-pentagon --device laser --style outline -o a.gcode");
    assert_contains(&folder.read("a.gcode"), "M4");
    assert_warns(&summary, "reads .svg");

    let summary = folder.json("render string-pentagon --style laser -o a.gcode");
    assert_eq!(summary["device"], "grbl-laser");
}
