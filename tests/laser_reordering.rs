//! Tests that what comes after the laser stage leaves its order safe.

mod common;

use common::cut_checks::replay_faults;
use common::toolpaths::{Job, burns_of, read_dxf, read_gcode};
use common::{Folder, assert_warns, svg_page};
use orbiform::{Drawing, Format, PlotSettings, Recipe, WriteOptions};

/// A scored plate with two holes. The outline is nearest to every corner of the page, so the
/// shortest order would cut it first.
const PLATE: &str = r#"<g fill="none" stroke="red"><path d="M5 5h90v90H5z"/>
    <circle cx="40" cy="50" r="5"/><circle cx="60" cy="50" r="5"/></g>
    <path d="M20 20H80" stroke="blue"/>"#;
const CUT: &str = "optimize in.svg --device grbl-laser";

fn folder_with_plate() -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(PLATE));
    folder
}

fn with_split() -> PlotSettings {
    let mut settings = PlotSettings::default();
    settings.split = Some(400.0);
    settings
}

#[test]
fn split_leaves_a_job_as_it_is() {
    let folder = folder_with_plate();
    folder.run(&format!("{CUT} -o whole.gcode"));
    let summary = folder.json(&format!("{CUT} --set plot.split=50 -o split.gcode"));
    assert_warns(&summary, "`plot.split`");
    folder.assert_same("whole.gcode", "split.gcode", "split");
}

#[test]
fn files_for_each_pen_hold_the_same_burns_in_the_order_of_their_names() {
    let folder = folder_with_plate();
    let burns_in = |name: &str| {
        let burns = read_gcode(&folder.read(name)).burns;
        burns.into_iter().map(|burn| burn.points)
    };
    folder.run(&format!("{CUT} -o whole.gcode"));
    folder.run(&format!("{CUT} --per-pen -o pen.gcode"));
    let by_pen = burns_in("pen-2-score.gcode").chain(burns_in("pen-3-cut.gcode"));
    assert!(by_pen.eq(burns_in("whole.gcode")));
}

#[test]
fn optimising_again_cuts_no_free_piece() {
    let mut recipe = Recipe::open("lace-panel").unwrap();
    recipe.set("page.size", "80x80mm").unwrap();
    let mut drawing = recipe.render().unwrap();
    for settings in [with_split(), PlotSettings::default()] {
        drawing.optimize(&settings).unwrap();
        let mut dxf = Vec::new();
        let options = WriteOptions::default();
        drawing.write(Format::Dxf, &options, &mut dxf).unwrap();
        let cuts = burns_of(&read_dxf(&String::from_utf8(dxf).unwrap()), Job::Cut);
        let faults = replay_faults(&cuts);
        assert!(faults.is_empty(), "{faults:.3?}");
    }
}

#[test]
fn a_laser_file_that_is_read_for_pens_keeps_its_order() {
    let folder = folder_with_plate();
    folder.run("optimize in.svg --style laser -o cut.svg");
    let mut drawing = Drawing::from_svg(folder.read("cut.svg")).unwrap();
    let cuts = |drawing: &Drawing| {
        let paths = drawing.layers()[1..].iter().flat_map(|layer| layer.paths());
        paths.collect::<Vec<_>>()
    };
    let before = cuts(&drawing);
    assert_eq!(before.len(), 3);
    for settings in [
        PlotSettings::default(),
        with_split(),
        PlotSettings::default(),
    ] {
        drawing.optimize(&settings).unwrap();
        assert_eq!(cuts(&drawing), before);
    }
}
