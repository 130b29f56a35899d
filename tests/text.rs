//! Text as a source and as a shape: its size, fonts, pens, jobs and saved recipe.

mod common;

use common::{Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, names_in};
use orbiform::kurbo::{BezPath, ParamCurve, PathSeg, Point, Shape};
use serde_json::Value;

const BUNDLED_FONT: &[u8] = include_bytes!("../assets/OpenSans-Bold.ttf");
/// This font has 1,000 units to the em and capitals of 700. Its `H`, its `A` and its `1` are bars
/// from 50 to 450 in a width of 500. The pairs `AH`, `H1` and `11` are kerned by -50, and `AA` by
/// -200, so that its bars overlap. Its `X` is two bars that cross, and it has `HH` as a ligature,
/// which is one bar from 50 to 650.
const BARS: &[u8] = include_bytes!("inputs/fonts/bars.otf");
/// That font, and then the same with bars that reach 250 instead of 450.
const TWO_FONTS: &[u8] = include_bytes!("inputs/fonts/bars.ttc");

/// Makes a folder whose `text.toml` has a frame of 180 by 80 mm, with 10 mm around it.
fn folder_with(text: &str) -> Folder {
    let folder = Folder::new();
    let page = "page = { size = \"200x100mm\", margin = 10 }";
    folder.write("text.toml", format!("version = 2\n{page}\n[text]\n{text}"));
    folder.write("bars.otf", BARS);
    folder
}

fn render(folder: &Folder, flags: &str) -> Value {
    folder.json(&format!("render text.toml -o out.svg {flags}"))
}

fn subpaths(folder: &Folder, name: &str) -> Vec<BezPath> {
    let mut subpaths = Vec::new();
    for path in folder.svg_paths(name) {
        subpaths.extend(path.subpaths().map(|it| BezPath::from_vec(it.to_vec())));
    }
    subpaths
}

fn points(folder: &Folder) -> Vec<Point> {
    let mut points = Vec::new();
    for path in folder.svg_paths("out.svg") {
        for segment in path.segments() {
            points.extend([0.0, 0.5, 1.0].map(|t| segment.eval(t)));
        }
    }
    points
}

#[test]
fn a_capital_has_its_height_in_every_font() {
    for font in ["stroke", "Outline", "bars.otf"] {
        for height in [4.0, 30.0] {
            let folder = folder_with(&format!("words = 'H'\nfont = '{font}'\nheight = {height}"));
            assert_no_warnings(&render(&folder, ""));
            let bounds = folder.svg_bounds("out.svg");
            assert_near(bounds.height(), height, 1e-3);
            assert!(bounds.center().distance(Point::new(100.0, 50.0)) < 0.01);
        }
    }
}

#[test]
fn text_fits_its_frame_or_is_shrunk_into_it_with_a_warning() {
    let folder = folder_with("words = 'A long line of text'");
    assert_no_warnings(&render(&folder, ""));
    assert_near(folder.svg_bounds("out.svg").width(), 180.0, 1e-4);
    assert_warns(&render(&folder, "--set text.height=50"), "shrunk from 50");
    assert_near(folder.svg_bounds("out.svg").width(), 180.0, 1e-4);

    let summary = render(&folder, "--set text.height=8 --set frame.shape=circle");
    assert_warns(&summary, "shrunk from 8");
    let centre = Point::new(100.0, 50.0);
    let reach = points(&folder).into_iter().map(|it| it.distance(centre));
    assert_near(reach.fold(0.0, f64::max), 40.0, 1e-3);
}

#[test]
fn lines_are_aligned_and_spaced() {
    let folder = folder_with("words = \"H\\r\\nHAH\"\nfont = 'bars.otf'\nheight = 7");
    for (align, top_left) in [("left", 10.0), ("center", 98.0), ("right", 186.0)] {
        render(&folder, &format!("--set text.align={align}"));
        let boxes = subpaths(&folder, "out.svg");
        let boxes = boxes.iter().map(Shape::bounding_box);
        let top = boxes.min_by(|a, b| a.y0.total_cmp(&b.y0)).unwrap();
        assert_near(top.x0, top_left, 1e-4);
        // The font's lines are 1,200 units apart.
        assert_near(folder.svg_bounds("out.svg").height(), 19.0, 1e-3);
    }
    render(&folder, "--set text.line_spacing=2");
    assert_near(folder.svg_bounds("out.svg").height(), 31.0, 1e-3);
}

#[test]
fn a_font_file_is_kerned_and_its_overlaps_are_united() {
    let folder = folder_with("font = 'bars.otf'\nheight = 7");
    for (words, width, outlines) in [
        ("HA", 9.0, 2),
        ("AH", 8.5, 2),
        ("AA", 7.0, 1),
        ("HH", 6.0, 1),
        ("X", 4.0, 1),
        ("H11", 13.0, 3),
        ("H{seed}", 13.0, 3),
    ] {
        render(
            &folder,
            &format!("--seed 11 --set 'text.words=\"{words}\"'"),
        );
        assert_near(folder.svg_bounds("out.svg").width(), width, 1e-3);
        assert_eq!(subpaths(&folder, "out.svg").len(), outlines, "{words}");
    }
}

#[test]
fn a_collection_gives_the_font_at_its_index() {
    let folder = folder_with("words = 'H'\nheight = 7\nfont = { file = 'two.ttc' }");
    folder.write("two.ttc", TWO_FONTS);
    for (index, width) in [(0, 4.0), (1, 2.0)] {
        render(&folder, &format!("--set text.font.index={index}"));
        assert_near(folder.svg_bounds("out.svg").width(), width, 1e-3);
    }
    let line = "render text.toml -o out.svg --set text.font.index=2";
    folder.refuses(line, &["no font at index 2"]);
}

#[test]
fn a_stroke_letter_is_smooth() {
    for letter in ["O", "S", "C", "s"] {
        let folder = folder_with(&format!("words = '{letter}'\nheight = 30"));
        render(&folder, "");
        let paths = subpaths(&folder, "out.svg");
        assert_eq!(paths.len(), 1);
        let segments: Vec<PathSeg> = paths[0].segments().collect();
        for pair in segments.windows(2) {
            let arriving = pair[0].end() - pair[0].eval(0.999);
            let leaving = pair[1].eval(0.001) - pair[1].start();
            let cosine = arriving.normalize().dot(leaving.normalize());
            assert!(cosine > 2f64.to_radians().cos(), "{letter} has a corner");
        }
    }
}

#[test]
fn the_stroke_font_has_the_letters_of_europe_and_names_what_it_lacks() {
    let latin = ('À'..='ž').filter(|it| !"ĸŉ".contains(*it));
    let mut words: String = ('!'..='~').filter(|it| !"{}".contains(*it)).collect();
    words.extend(latin);
    words += " ȘțệởάώΩ “‘’”„«»–—…©®°×№€£½\u{a0}";
    let folder = folder_with(&format!("words = '''{words}'''"));
    assert_no_warnings(&render(&folder, "--page 3000x100mm"));

    render(&folder, "--set text.words=ďéîệ");
    let composed = folder.svg_paths("out.svg");
    render(
        &folder,
        "--set text.words=d\u{30c}e\u{301}i\u{302}e\u{323}\u{302}",
    );
    assert_eq!(folder.svg_paths("out.svg"), composed);

    for font in ["stroke", "outline"] {
        let summary = render(
            &folder,
            &format!("--set text.words=a猫b --set text.font={font}"),
        );
        assert_warns(&summary, "`猫` (U+732B)");
    }
    let line = "render text.toml -o out.svg --set text.words=猫";
    folder.refuses(line, &["lacks `猫`"]);
}

#[test]
fn an_edition_is_numbered() {
    let folder = folder_with("words = '{n}/{of} #{seed}'\nheight = 5");
    folder.run("render text.toml --seeds 7..9 -o print-{seed}.svg");
    render(&folder, "--set 'text.words=\"2/3 #8\"'");
    assert_eq!(folder.svg_paths("print-8.svg"), folder.svg_paths("out.svg"));
    folder.run("render print-8.svg -o again.svg");
    folder.assert_same("print-8.svg", "again.svg", "a print keeps its number");
    assert_warns(&render(&folder, "--set text.words=a{title}"), "`{title}`");
}

#[test]
fn a_written_svg_needs_no_font_file() {
    let folder = folder_with("words = 'Office AV {seed}'\nfont = 'Face.ttf'\nheight = 9");
    folder.write("Face.ttf", BUNDLED_FONT);
    let fill = "[fill]\ncount = 9\nregion = { text = 'O', font = 'Face.ttf' }\n\
                motifs = [{ text = 'g', font = 'Face.ttf' }, { text = 'k', font = 'stroke' }]";
    folder.write("fill.toml", fill);
    folder.write(
        "frame.toml",
        "text.words = 'H'\nframe = { text = 'I', font = 'Face.ttf' }",
    );
    let names = ["text", "fill", "frame"];
    for name in names {
        folder.run(&format!("render {name}.toml -o {name}.svg"));
    }
    folder.run("render text.toml --seed 9876543210 -o other-seed.svg");
    std::fs::remove_file(folder.path("Face.ttf")).unwrap();

    for name in names {
        folder.run(&format!("render {name}.svg -o again.svg"));
        folder.assert_same(&format!("{name}.svg"), "again.svg", name);
    }
    folder.run("render text.svg --seed 9876543210 -o again.svg");
    folder.assert_same("other-seed.svg", "again.svg", "another seed");
    assert!(folder.read("text.svg").len() < BUNDLED_FONT.len() / 4);

    let summary = folder.json("render text.svg --set text.words=Vice! -o again.svg");
    assert_warns(&summary, "only for other words");
    assert_warns(&summary, "copy of Face.ttf lacks `!`");
}

#[test]
fn a_font_that_cannot_be_read_is_named() {
    let folder = folder_with("words = 'H'");
    folder.write("web.woff2", b"wOF2\0\x01\0\0");
    folder.write("notes.ttf", "not a font");
    folder.write("short.ttf", &BUNDLED_FONT[..400]);
    for (font, phrase) in [
        ("web.woff2", "web.woff2 is a WOFF2 font"),
        ("notes.ttf", "notes.ttf is not a font"),
        ("short.ttf", "damaged"),
        ("gone.ttf", "cannot read gone.ttf"),
        ("strok", "did you mean `stroke`"),
        ("Helvetica", "no font called `Helvetica`"),
        ("{outlines=\"[]\"}", "damaged"),
    ] {
        let line = format!("render text.toml -o out.svg --set text.font={font}");
        folder.refuses(&line, &[phrase]);
    }
}

#[test]
fn text_takes_the_pen_that_reads_best_or_the_one_that_is_named() {
    let folder = folder_with("words = 'H'");
    let pens = "[[pens]]\nname = 'grey'\ncolour = '#888'\n[[pens]]\nname = 'ink'\ncolour = '#112'\n\
                [[pens]]\nname = 'chalk'\ncolour = '#eee'";
    folder.write("pens.toml", pens);
    for (flags, pen) in [
        ("", "2 ink"),
        ("--set style.paper=black", "3 chalk"),
        ("--set text.pen=Grey", "1 grey"),
        ("--set text.pen=#eee", "3 chalk"),
        ("--set text.pen=red", "1 #ff0000"),
    ] {
        let summary = render(&folder, &format!("--style pens.toml {flags}"));
        assert_eq!(names_in(&summary["layers"]), [pen], "{flags}");
    }
    let line = "render text.toml -o out.svg --style pens.toml --set text.pen=chalc";
    folder.refuses(line, &["did you mean `chalk`"]);
    assert_warns(
        &render(&folder, "--set text.job=cut"),
        "`text.job` has no effect",
    );
}

#[test]
fn a_laser_cuts_text_only_when_it_is_told_to() {
    let folder = folder_with("words = 'HE'\nheight = 30");
    for (flags, job) in [
        ("", "2 score"),
        ("--set text.font=outline", "1 engrave"),
        ("--set text.font=outline --set text.pen=red", "1 engrave"),
        ("--set text.font=outline --set text.job=score", "2 score"),
        ("--set text.font=outline --set text.job=cut", "3 cut"),
        (
            "--set text.font=outline --set laser.jobs.black=cut",
            "3 cut",
        ),
        (
            "--set text.job=engrave --set laser.jobs.black=cut",
            "1 engrave",
        ),
    ] {
        let summary = render(&folder, &format!("--style laser {flags}"));
        assert_eq!(names_in(&summary["layers"]), [job], "{flags}");
    }
}

#[test]
fn text_runs_around_a_ring_at_its_height() {
    let folder = folder_with("words = 'HAHAHAHAHA'\nfont = 'bars.otf'\nheight = 7");
    let summary = render(&folder, "--set frame.shape=ring --set frame.hole=50");
    assert_no_warnings(&summary);
    assert_eq!(subpaths(&folder, "out.svg").len(), 10);
    let centre = Point::new(100.0, 50.0);
    let radii: Vec<f64> = points(&folder)
        .iter()
        .map(|it| it.distance(centre))
        .collect();
    // The ring's middle circle has a radius of 32.5 mm.
    assert_near(radii.iter().copied().fold(f64::MAX, f64::min), 29.0, 1e-3);
    assert_near(radii.iter().copied().fold(0.0, f64::max), 36.0, 1e-3);
}

#[test]
fn a_font_beside_no_text_gets_a_warning() {
    let folder = Folder::new();
    folder.write(
        "fill.toml",
        "[fill]\ncount = 5\nmotifs = [{ shape = 'circle', font = 'x.ttf' }]",
    );
    let summary = folder.json("render fill.toml -o out.svg");
    assert_contains(&summary["warnings"].to_string(), "`font` has no effect");
}

#[test]
fn a_caption_beside_lace_is_engraved_and_a_stack_leaves_it_out() {
    let folder = Folder::new();
    let recipe = "version = 2\nstyle = 'laser'\npage.size = '100x120mm'\n\
        [[parts]]\nfill.count = 4\nframe = { size = 70, at = [50, 45] }\n\
        [[parts]]\ntext = { words = 'Hi', font = 'outline' }\n\
        frame = { size = [70, 10], at = [50, 100] }";
    folder.write("piece.toml", recipe);
    let line = "render piece.toml -o out.svg --set laser.cut=";
    let summary = folder.json(&format!("{line}lace"));
    assert_eq!(names_in(&summary["layers"]), ["1 engrave", "3 cut"]);
    assert_warns(&folder.json(&format!("{line}stack")), "text is left out");
}
