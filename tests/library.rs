//! Tests the library as a sketch uses it. The examples in its documentation check each item alone.

mod common;

use std::error::Error as _;
use std::f64::consts::{FRAC_PI_2, PI};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use common::nests::Dice;
use common::shapes::{assert_disjoint, polygons};
use common::{Folder, assert_near};
use orbiform::kurbo::{Affine, BezPath, Circle, Ellipse, Line, Point, Rect, Shape, Triangle};
use orbiform::{Colour, Drawing, ErrorKind, Fill, Format, Pen, Recipe, Symmetry, WriteOptions};

#[test]
fn placements_keep_apart_and_inside_a_region_wherever_it_lies() {
    let folder = Folder::new();
    let motif = Triangle::new((100.0, 50.0), (103.0, 50.0), (100.0, 52.0));
    for (centre, even) in [((70.0, 100.0), false), ((-300.0, 4.0), true)] {
        let region = Circle::new(centre, 40.0);
        let mut fill = Fill::new(&region);
        fill.add_motif(&motif);
        fill.count = Some(40);
        fill.turn = true;
        fill.even = even;

        let mut drawing = Drawing::new("a4".parse().unwrap());
        let layer = drawing.add_layer(Pen::new("black", Colour::rgb(0, 0, 0), 0.3));
        let to_page = Affine::translate(Point::new(100.0, 100.0) - region.center);
        for placement in fill.place().unwrap() {
            let placed = placement.transform * motif.to_path(0.1);
            let mut corners = placed.iter().filter_map(|it| it.end_point());
            assert!(corners.all(|corner| region.contains(corner)));
            layer.fill(&(to_page * &placed)).unwrap();
        }
        let options = WriteOptions::default();
        drawing.save(folder.path("fill.svg"), &options).unwrap();
        let shapes = polygons(&folder, "fill.svg");
        assert_eq!(shapes.len(), 40);
        assert_disjoint(&shapes, "a sketch's fill");
    }
}

#[test]
fn clip_and_occlude_share_out_any_line_and_hatching_covers_any_ellipse() {
    for seed in 0..50 {
        let mut dice = Dice::new(seed);
        let mut point = || Point::new(dice.between(-30.0, 30.0), dice.between(-30.0, 30.0));
        let line = Line::new(point(), point());
        let radii = (dice.between(8.0, 25.0), dice.between(8.0, 25.0));
        let ellipse = Ellipse::new(Point::ZERO, radii, dice.between(0.0, PI));

        let inside = orbiform::clip(&line, &ellipse).unwrap();
        let outside = orbiform::occlude(&line, &ellipse).unwrap();
        let length = inside.perimeter(1e-6) + outside.perimeter(1e-6);
        assert_near(length, line.length(), 1e-4);

        let hatching = orbiform::hatch(&ellipse, 0.2, dice.between(0.0, PI)).unwrap();
        assert_near(0.2 * hatching.perimeter(1e-6), PI * radii.0 * radii.1, 0.01);
    }
}

#[test]
fn hatching_takes_its_angle_from_x_toward_y() {
    let square = Rect::new(0.0, 0.0, 10.0, 10.0);
    for angle in [0.3, FRAC_PI_2] {
        let lines: BezPath = orbiform::hatch(&square, 1.0, angle).unwrap();
        for line in lines.segments().filter_map(|it| it.as_line()) {
            assert!(((line.p1 - line.p0).atan2() - angle).sin().abs() < 1e-6);
        }
    }
}

#[test]
fn a_wallpaper_repeats_a_line_once_for_each_copy_of_its_region() {
    // The area holds nine cells of p4, each with four copies.
    let symmetry = Symmetry::new("p4", 40.0, Rect::new(-60.0, 15.0, 60.0, 135.0)).unwrap();
    let ring = Circle::new(symmetry.region().bounding_box().center(), 2.0);
    let within = orbiform::clip(&ring, &symmetry.region()).unwrap();
    let copies = symmetry.repeat(&ring).unwrap();
    assert_near(copies.perimeter(1e-4), 36.0 * within.perimeter(1e-4), 1e-3);
}

#[test]
fn progress_is_reported_and_a_break_cancels() {
    let recipe = Recipe::open("string-star").unwrap();
    let reports = AtomicUsize::new(0);
    let drawing = recipe.render_watched(|_| {
        reports.fetch_add(1, Ordering::Relaxed);
        ControlFlow::Continue(())
    });
    assert!(drawing.is_ok() && reports.into_inner() > 0);
    let cancelled = recipe.render_watched(|_| ControlFlow::Break(()));
    assert_eq!(cancelled.err().unwrap().kind(), ErrorKind::Cancelled);
}

#[test]
fn errors_speak_of_no_flag_and_give_their_source() {
    let mut recipe = Recipe::open("star").unwrap();
    recipe.set("orbit.steps", "many").unwrap();
    let message = recipe.render().err().unwrap().to_string();
    assert!(message.starts_with("`orbit.steps`"), "{message}");

    let missing = Recipe::open("./no-such-recipe.toml").err().unwrap();
    let cause = missing.source().unwrap().downcast_ref::<std::io::Error>();
    assert_eq!(cause.unwrap().kind(), std::io::ErrorKind::NotFound);
}

#[test]
fn a_rosette_reaches_the_corners_of_its_area() {
    let area = Rect::new(0.0, 0.0, 50.0, 50.0);
    let symmetry = Symmetry::new("d6", 10.0, area).unwrap();
    for radius in [24.9, 30.0] {
        let circle = Circle::new(area.center(), radius);
        let within = orbiform::clip(&circle, &area).unwrap().perimeter(1e-4);
        assert_near(
            symmetry.repeat(&circle).unwrap().perimeter(1e-4),
            within,
            2e-3,
        );
    }
}

#[test]
fn a_vast_shape_is_refused_and_ink_off_the_page_gets_a_warning() {
    let mut drawing = Drawing::new("a5".parse().unwrap());
    let layer = drawing.add_layer(Pen::new("black", Colour::rgb(0, 0, 0), 0.3));
    for radius in [1e100, f64::INFINITY, f64::NAN] {
        let circle = Circle::new((20.0, 20.0), radius);
        assert!(layer.stroke(&circle).is_err());
        assert!(orbiform::hatch(&circle, 1.0, 0.0).is_err());
        let mut fill = Fill::new(&circle);
        fill.add_motif(&circle);
        assert!(fill.place().is_err());
    }
    layer.stroke(&Circle::new((0.0, 0.0), 9.0)).unwrap();
    let warnings = drawing.write(Format::Hpgl, &WriteOptions::default(), Vec::new());
    assert!(warnings.unwrap()[0].contains("beyond the page"));
}
