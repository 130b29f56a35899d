//! Tests decals for cups, plates and tiles against the geometry of each vessel.

mod common;

use std::f64::consts::PI;
use std::ops::Range;

use common::lasers::cuts;
use common::{Folder, assert_near, number, svg_page, vertices};
use orbiform::kurbo::{Point, Shape};
use serde_json::json;

#[test]
fn a_cup_unrolls_to_its_two_circumferences() {
    const HEIGHT: f64 = 40.0;
    let folder = Folder::new();
    let lines = r#"<path d="M0 25h100" stroke="red"/><path d="M0 75h100" stroke="blue"/>"#;
    folder.write("in.svg", svg_page(lines));
    for (top, bottom) in [(90.0, 60.0), (60.0, 90.0), (80.0, 80.0)] {
        let cup = format!(
            "--set ceramic.shape=cup --set ceramic.top={top} --set ceramic.bottom={bottom} \
             --set ceramic.height={HEIGHT}"
        );
        // The map onto a cone keeps angles, so the circumference grows geometrically with height.
        // The two lines are half the height apart.
        let summary = folder.json(&format!("optimize in.svg {cup} -o c.svg"));
        let upper = number(&summary["layers"][0]["draw_mm"]);
        let lower = number(&summary["layers"][1]["draw_mm"]);
        assert_near(upper / lower, f64::sqrt(top / bottom), 2e-3);

        // The decal's outline is both rims and two slanting sides.
        folder.run(&format!(
            "render string-pentagon {cup} --style laser --set laser.kerf=0 -o c.svg"
        ));
        let slant = HEIGHT.hypot((top - bottom) / 2.0);
        let outline = cuts(&folder, "c.svg")[0].perimeter(1e-4);
        assert_near(outline, PI * (top + bottom) + 2.0 * slant, 1e-4);
    }
}

/// Renders `p4-circles` cut at the edge, and returns the least and greatest distance of its ink from the centre.
fn radii_of_ink(flags: &str) -> Range<f64> {
    let folder = Folder::new();
    folder.run(&format!(
        "render p4-circles --set fill.edge=cut --set fill.gap=0 {flags} -o p.svg"
    ));
    let mut least = f64::MAX;
    let mut greatest = 0f64;
    for vertex in folder.svg_paths("p.svg").iter().flat_map(vertices) {
        let radius = vertex.distance(Point::new(100.0, 100.0));
        least = least.min(radius);
        greatest = greatest.max(radius);
    }
    least..greatest
}

#[test]
fn a_plate_holds_its_pattern() {
    // The page is 180 mm across inside its margins.
    let disc = radii_of_ink("--set ceramic.shape=disc --set ceramic.bleed=3");
    assert_near(disc.end, 93.0, 1e-4);

    let ring = radii_of_ink("--set fill.count=30 --set ceramic.shape=ring --set ceramic.hole=100");
    assert!((ring.start - 50.0).abs() < 0.01, "{ring:?}");
    assert!((ring.end - 90.0).abs() < 0.01, "{ring:?}");
}

#[test]
fn a_decal_is_mirrored_and_its_thin_lines_and_gaps_are_counted() {
    let folder = Folder::new();
    // The first bar is 0.1 mm wide, and the other two are 0.3 mm apart.
    let bars = r#"<path d="M10 10h0.1v50H10zM20 10h9v50h-9zM29.3 10h9v50h-9z"/>"#;
    folder.write("in.svg", svg_page(bars));
    let summary = folder.json("optimize in.svg --style solid --set ceramic.mirror=true -o d.svg");
    assert_eq!(
        summary["ceramic"],
        json!({"thin_lines": 2, "narrow_gaps": 2})
    );
    assert_eq!(folder.svg_paths("d.svg")[0].bounding_box().x1, 90.0);
}
