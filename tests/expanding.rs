//! Tests expanding systems as drawings. Their tone, Q, is tested in `previews.rs`.

mod common;

use std::f64::consts::{FRAC_PI_2, SQRT_2};

use common::shapes::polygons;
use common::{Folder, assert_near, names_in, number};
use geo::Area;
use orbiform::kurbo::{Affine, ParamCurve, ParamCurveNearest, PathSeg, Point};

/// The start of a recipe whose drawing fills a 100 mm square.
const RECIPE_START: &str = "[page]\nsize = '120x120mm'\nmargin = 10\n[expanding]\n";
const PAGE_CENTRE: Point = Point::new(60.0, 60.0);
const DRAW_MODES: [&str; 4] = ["cells", "hatch", "contours", "creases"];

fn write_recipe(folder: &Folder, keys: &str) {
    folder.write("r.toml", format!("{RECIPE_START}{keys}"));
}

#[test]
fn one_step_on_the_square_draws_the_papers_four_parts() {
    let folder = Folder::new();
    // With a = 1 and b = 0.6, the parts are 80 by 80, 80 by 20, 20 by 80 and 20 by 20 mm.
    write_recipe(&folder, "size = 1\nratio = 0.8\ndepth = 1");
    let outlines = folder.json("render r.toml --style outline --no-optimize -o r.svg");
    assert_near(number(&outlines["draw_mm"]), 600.0, 1e-5);

    folder.run("render r.toml --style solid -o r.svg");
    let cells = polygons(&folder, "r.svg");
    let mut areas: Vec<f64> = cells
        .iter()
        .map(|cell| cell.unsigned_area().round())
        .collect();
    areas.sort_by(f64::total_cmp);
    assert_eq!(areas, [400.0, 1600.0, 1600.0, 6400.0]);
}

#[test]
fn each_kind_of_drawing_repeats_on_any_thread_count() {
    let folder = Folder::new();
    for draw in DRAW_MODES {
        write_recipe(&folder, &format!("partition = 'origami'\ndraw = '{draw}'"));
        let summary = folder.json("render r.toml --threads 2 -o two.svg");
        assert!(number(&summary["draw_mm"]) > 900.0, "{draw}");
        folder.run("render two.svg --threads 1 -o one.svg");
        folder.assert_same("one.svg", "two.svg", draw);
    }
}

/// Returns the share of a sample of the drawn points that `motion` maps onto a drawn line.
fn share_mapped_onto_lines(folder: &Folder, name: &str, motion: Affine) -> f64 {
    const SAMPLES: usize = 100;
    const TOLERANCE_MM: f64 = 0.05;
    let paths = folder.svg_paths(name);
    let segments: Vec<PathSeg> = paths.iter().flat_map(|path| path.segments()).collect();
    let mut matches = 0;
    for sample in 0..SAMPLES {
        let image = motion * segments[sample * segments.len() / SAMPLES].eval(0.5);
        let distance_to = |segment: &PathSeg| segment.nearest(image, 1e-3).distance_sq.sqrt();
        if segments
            .iter()
            .any(|segment| distance_to(segment) < TOLERANCE_MM)
        {
            matches += 1;
        }
    }
    f64::from(matches) / SAMPLES as f64
}

#[test]
fn wallpaper_gives_each_kind_of_drawing_the_symmetry_of_its_group() {
    let folder = Folder::new();
    // The group p4 has both motions. The origami alone has the turn, but not the shift.
    let turn_about_page = Affine::rotate_about(FRAC_PI_2, PAGE_CENTRE);
    let shift = Affine::translate((50.0, 0.0));
    for draw in DRAW_MODES {
        write_recipe(&folder, &format!("partition = 'origami'\ndraw = '{draw}'"));
        let line = "render r.toml --style outline --no-optimize";
        folder.run(&format!("{line} -o plain.svg"));
        folder.run(&format!(
            "{line} --set wallpaper.group=p4 --set wallpaper.cell=50 -o p4.svg"
        ));

        let turned = share_mapped_onto_lines(&folder, "p4.svg", turn_about_page);
        assert!(turned > 0.95, "{draw}: {turned}");

        // Half of the points leave the page in one direction, and the rest in the other.
        let share_shifted = |name| {
            share_mapped_onto_lines(&folder, name, shift)
                + share_mapped_onto_lines(&folder, name, shift.inverse())
        };
        assert!(share_shifted("p4.svg") > 0.95, "{draw}");
        assert!(share_shifted("plain.svg") < 0.5, "{draw}");
    }
}

#[test]
fn creases_are_sorted_into_valleys_mountains_and_the_edge() {
    let folder = Folder::new();
    write_recipe(&folder, "partition = 'origami'\ndraw = 'creases'");
    let summary = folder.json("render r.toml -o r.svg");
    assert_eq!(
        names_in(&summary["layers"]),
        ["1 valley", "2 mountain", "3 edge"]
    );
}

/// Returns the `folds` key that folds the square's corners at these angles to its centre.
fn corner_folds(angles: &[u32]) -> String {
    let distance = 0.5f64.sqrt();
    let fold = |angle| format!("{{ angle = {angle}, distance = {distance} }}");
    let folds: Vec<String> = angles.iter().map(fold).collect();
    format!("folds = [{}]", folds.join(","))
}

#[test]
fn the_blintz_fold_draws_a_diamond_in_a_square() {
    let folder = Folder::new();
    let folds = corner_folds(&[45, 135, 225, 315]);
    write_recipe(&folder, &format!("sides = 4\nsize = 1\ndepth = 1\n{folds}"));
    let summary = folder.json("render r.toml --no-optimize -o r.svg");
    assert_near(number(&summary["draw_mm"]), 400.0 + 200.0 * SQRT_2, 1e-5);
}

#[test]
fn mistakes_in_an_expanding_system_say_what_to_try() {
    let folder = Folder::new();
    let too_few_folds = format!("sides = 4\n{}", corner_folds(&[45, 135]));
    for (keys, phrase) in [
        (too_few_folds.as_str(), "do not shrink"),
        ("min_cell = 0.02", "try `min_cell = \"0.4mm\"`"),
        ("turns = [1, 2]", "4 parts"),
        ("sides = 17", "from 3 to 16"),
    ] {
        write_recipe(&folder, keys);
        folder.refuses("render r.toml -o r.svg", &[phrase]);
    }
}

#[test]
fn a_pattern_too_small_to_show_is_an_error() {
    let line = "render square-hatch --page 12x12mm --set page.margin=0 --set detail=5 -o h.svg";
    Folder::new().refuses(line, &["nothing to draw", "`detail`"]);
}

#[test]
fn traps_at_any_places_give_the_tone_of_their_formula() {
    let folder = Folder::new();
    let places = [(0.3, 0.1), (-0.7, 0.4), (0.0, -0.9)];
    let weights = [1.0, -2.0, 0.5];
    let traps = "{ at = [[0.3, 0.1], [-0.7, 0.4], [0, -0.9]], weights = [1, -2, 0.5] }";
    write_recipe(&folder, &format!("size = 1\ndepth = 1\ntraps = {traps}"));
    folder.run("preview r.toml --size 8 --supersample 1 -o q.npy");
    for (pixel, &tone) in folder.array("q.npy").values.iter().enumerate() {
        let along = |index: usize| (index as f64 + 0.5) / 4.0 - 1.0;
        let point = Point::new(along(pixel % 8), -along(pixel / 8));
        let nearness = places.map(|place| point.distance(place.into()).recip());
        let sum: f64 = nearness.iter().sum();
        let terms = nearness.iter().zip(weights);
        let expected: f64 = terms.map(|(it, weight)| weight * (it / sum).powi(2)).sum();
        assert!((tone - expected).abs() < 1e-4, "{point}: {tone}");
    }
    folder.refuses(
        "render r.toml --set expanding.traps.weights=[1,2] -o r.svg",
        &["3 traps", "2 weights"],
    );
}

#[test]
fn an_angle_turns_the_partition() {
    // A square of 50 mm, turned by 45°, spans its diagonal.
    let folder = Folder::new();
    write_recipe(&folder, "size = 0.5\nangle = 45\ndepth = 1\nview = 1");
    folder.run("render r.toml --style outline -o r.svg");
    assert_near(folder.svg_bounds("r.svg").width(), 50.0 * SQRT_2, 1e-3);
}

#[test]
fn borders_add_the_cells_edges_to_the_contours() {
    let folder = Folder::new();
    write_recipe(
        &folder,
        "size = 1\nratio = 0.8\ndepth = 1\ndraw = 'contours'\nlevels = 6",
    );
    let length = |borders: bool| {
        let line =
            format!("render r.toml --set expanding.borders={borders} --no-optimize -o r.svg");
        number(&folder.json(&line)["draw_mm"])
    };
    assert_near(length(true) - length(false), 600.0, 1e-4);
}
