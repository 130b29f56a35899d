//! Tests that other programs read our files as we mean them.
//!
//! These tests are ignored by default. `.ci/run` installs the programs and runs them.

mod common;

use common::{Folder, assert_contains, assert_near, names_in, number, quoted, vertices};
use orbiform::Recipe;
use orbiform::kurbo::{Point, Rect, Shape, Size};

/// Returns what follows `label` on each line of `vpype stat` that starts with it.
fn vpype_values<'a>(report: &'a str, label: &str) -> Vec<&'a str> {
    let values = report
        .lines()
        .filter_map(|line| line.trim().strip_prefix(label));
    values.map(str::trim).collect()
}

/// Converts one of vpype's lengths, which are in CSS pixels.
fn vpype_millimetres(text: &str) -> f64 {
    const MM_PER_PX: f64 = 25.4 / 96.0;
    let pixels: f64 = text.trim_matches(['(', ')', ' ']).parse().unwrap();
    pixels * MM_PER_PX
}

#[test]
#[ignore = "needs vpype"]
fn vpype_finds_the_same_layers_page_and_length() {
    let folder = Folder::new();
    for recipe in [
        "star --page a4",
        "seven --set orbit.draw=curves",
        "mira-dots --set orbit.steps=3000",
    ] {
        let ours = folder.json(&format!("render {recipe} -o d.svg"));
        let report = folder.tool_output("vpype", "read --quantization 0.05mm d.svg stat");

        let page_size = vpype_values(&report, "Current page size:")[0];
        let (width, height) = page_size.split_once(',').unwrap();
        assert_near(vpype_millimetres(width), number(&ours["page_mm"][0]), 1e-4);
        assert_near(vpype_millimetres(height), number(&ours["page_mm"][1]), 1e-4);

        let layers = ours["layers"].as_array().unwrap();
        assert_eq!(
            vpype_values(&report, "Layer count:")[0],
            layers.len().to_string()
        );
        let lengths = vpype_values(&report, "Length:");
        let travels = vpype_values(&report, "Pen-up length:");
        for (index, layer) in layers.iter().enumerate() {
            assert_near(
                vpype_millimetres(lengths[index]),
                number(&layer["draw_mm"]),
                0.005,
            );
            assert_near(
                vpype_millimetres(travels[index]),
                number(&layer["travel_mm"]),
                0.005,
            );
            assert_contains(&report, layer["name"].as_str().unwrap());
        }
    }
}

#[test]
#[ignore = "needs Inkscape"]
fn inkscape_lists_the_layers_and_keeps_the_recipe() {
    let folder = Folder::new();
    folder.run("render star -o star.svg");
    let listed = folder.tool_output(
        "inkscape",
        "--actions=select-all:layers;select-list star.svg",
    );
    let mut ids: Vec<&str> = listed
        .lines()
        .filter_map(|line| line.split(' ').next())
        .collect();
    ids.sort_unstable();
    assert_eq!(
        ids,
        ["pen-1-navy", "pen-2-blue", "pen-3-teal", "pen-4-coral"]
    );

    folder.tool_output("inkscape", "star.svg --export-filename=saved.svg");
    folder.run("render saved.svg -o again.svg");
    folder.assert_same("again.svg", "star.svg", "saved by Inkscape");
}

/// Returns the area that a run of points sweeps about its first, which changes sign in a mirror.
fn swept_area(points: &[Point]) -> f64 {
    let mut area = 0.0;
    for pair in points.windows(2) {
        area += (pair[0] - points[0]).cross(pair[1] - points[0]) / 2.0;
    }
    area
}

/// Parses a line of Gnuplot data, `x y` in millimetres with Y up, to a point with Y down.
fn gnuplot_point(line: &str) -> Option<Point> {
    let mut words = line.split_whitespace();
    let x: f64 = words.next()?.parse().ok()?;
    let y: f64 = words.next()?.parse().ok()?;
    Some(Point::new(x, -y))
}

#[test]
#[ignore = "needs hp2xx"]
fn hp2xx_draws_the_same_size_and_no_mirror_image() {
    let folder = Folder::new();
    for (page, is_turned) in [("297x210mm", false), ("a4", true)] {
        folder.run(&format!(
            "render string-pentagon --style outline --page {page} -o s.svg -o s.hpgl"
        ));
        let ours = &folder.svg_paths("s.svg")[0];
        folder.tool_output("hp2xx", "-q -t -m gpt -f s.gpt s.hpgl");
        let theirs: Vec<Point> = folder
            .read("s.gpt")
            .lines()
            .filter_map(gnuplot_point)
            .collect();

        let mut bounds = Rect::from_points(theirs[0], theirs[0]);
        for &point in &theirs {
            bounds = bounds.union_pt(point);
        }
        let size = if is_turned {
            Size::new(bounds.height(), bounds.width())
        } else {
            bounds.size()
        };
        assert_near(size.width, ours.bounding_box().width(), 0.001);
        assert_near(size.height, ours.bounding_box().height(), 0.001);
        assert_near(swept_area(&theirs), swept_area(&vertices(ours)), 0.005);
    }
}

#[test]
#[ignore = "needs ezdxf and pygcode"]
fn ezdxf_and_pygcode_find_the_same_length_and_box() {
    const PAGE_HEIGHT: f64 = 200.0;
    let folder = Folder::new();
    let script = quoted("tests/readers.py");
    for recipe in ["string-pentagon", "lace-panel"] {
        let ours = folder.json(&format!("render {recipe} -o d.svg -o d.dxf -o d.gcode"));
        let ink = folder.svg_bounds("d.svg");
        for file in ["d.dxf", "d.gcode"] {
            let report = folder.tool_output("python3", &format!("{script} {file}"));
            let [length, left, bottom, right, top]: [f64; 5] =
                serde_json::from_str(&report).unwrap();
            assert_near(length, number(&ours["draw_mm"]), 0.005);
            // Y points up in these formats, and down in the SVG.
            for (found, expected) in [
                (left, ink.x0),
                (right, ink.x1),
                (PAGE_HEIGHT - top, ink.y0),
                (PAGE_HEIGHT - bottom, ink.y1),
            ] {
                assert!(
                    (found - expected).abs() < 0.02,
                    "{file}: {found}, not {expected}"
                );
            }
        }
    }
}

#[test]
#[ignore = "needs pygcode"]
fn pygcode_finds_the_same_length_in_marlins_g_code() {
    let folder = Folder::new();
    let script = quoted("tests/readers.py");
    for device in ["marlin-plotter", "marlin-servo"] {
        let line = "render bubbles --style outline --set fill.count=40 --page 200x200mm";
        let ours = folder.json(&format!("{line} --device {device} -o d.gcode"));
        let report = folder.tool_output("python3", &format!("{script} d.gcode"));
        let [length, ..]: [f64; 5] = serde_json::from_str(&report).unwrap();
        assert_near(length, number(&ours["draw_mm"]), 0.001);
    }
}

#[test]
#[ignore = "needs poppler and ImageMagick"]
fn poppler_and_imagemagick_find_the_same_size() {
    let folder = Folder::new();
    // A spot colour carries its pen's name, so this one tries the PDF's escaping.
    folder.write(
        "s.toml",
        r#"pens = [{ colour = 'red', name = "a\"<;)\n(" }]"#,
    );
    for flags in ["", "--spot --style s.toml"] {
        let ours = folder.json(&format!(
            "render seven --page 9x4in {flags} --dpi 300 -o d.pdf -o d.png -o d.tiff"
        ));
        assert_contains(&folder.tool_output("pdfinfo", "d.pdf"), "648 x 288 pts");
        let conversion = folder.tool("pdftocairo", "-svg d.pdf back.svg");
        assert_eq!(String::from_utf8_lossy(&conversion.stderr), "");
        let theirs = folder.json("stats back.svg");
        assert_near(number(&theirs["draw_mm"]), number(&ours["draw_mm"]), 0.005);
    }
    for file in ["d.png", "d.tiff"] {
        let arguments = format!("-units PixelsPerInch -format '%w %h %x %y' {file}");
        let report = folder.tool_output("identify", &arguments);
        let rounded = |word: &str| word.parse::<f64>().unwrap().round();
        let size_and_dpi: Vec<f64> = report.split(' ').map(rounded).collect();
        assert_eq!(size_and_dpi, [2700.0, 1200.0, 300.0, 300.0]);
    }
    // `compare` succeeds only if no pixel differs.
    folder.tool_output("compare", "-metric AE d.png d.tiff null:");
}

#[test]
#[ignore = "needs poppler"]
fn poppler_finds_the_trim_the_bleed_and_the_ground() {
    let folder = Folder::new();
    let recipe = quoted("tests/inputs/colour/tile-with-bleed.toml");
    // Each box is its left, bottom, right and top in millimetres.
    for (flags, trim, bleed) in [
        ("", [5, 5, 155, 155], [2, 2, 158, 158]),
        ("--marks", [14, 14, 164, 164], [11, 11, 167, 167]),
        (
            "--page 200x90mm --set ceramic.shape=mug",
            [0, 5, 200, 85],
            [0, 2, 200, 88],
        ),
        (
            "--page 200x90mm --set ceramic.shape=disc",
            [60, 5, 140, 85],
            [57, 2, 143, 88],
        ),
    ] {
        folder.run(&format!("render {recipe} {flags} -o d.pdf"));
        let report = folder.tool_output("pdfinfo", "-box d.pdf");
        for (name, expected) in [("TrimBox:", trim), ("BleedBox:", bleed)] {
            let line = report.lines().find_map(|line| line.strip_prefix(name));
            let points: Vec<&str> = line.unwrap().split_whitespace().collect();
            for (found, expected) in points.iter().zip(expected) {
                let millimetres = found.parse::<f64>().unwrap() * 25.4 / 72.0;
                assert!(
                    (millimetres - f64::from(expected)).abs() < 0.01,
                    "{flags}: {report}"
                );
            }
        }
    }

    for style in ["solid", "print"] {
        folder.write(
            "in.svg",
            common::svg_page(r#"<circle cx="50" cy="50" r="9"/>"#),
        );
        for (flag, corner) in [("", [255; 3]), ("--background paper", [255, 0, 0])] {
            folder.run(&format!(
                "optimize in.svg --style {style} --set style.paper=red {flag} -o g.pdf"
            ));
            folder.tool_output("pdftoppm", "-png -r 20 -singlefile g.pdf g");
            assert_eq!(
                common::decode_png(&folder.read_bytes("g.png")).1[..3],
                corner
            );
        }
    }
}

#[test]
#[ignore = "needs Pillow"]
fn littlecms_finds_that_a_tiff_is_srgb() {
    const SCRIPT: &str = r#"
import io, itertools
from PIL import Image, ImageCms
tiff = Image.open("d.tiff")
assert tiff.tobytes() == Image.open("d.png").tobytes()
ours = ImageCms.ImageCmsProfile(io.BytesIO(tiff.info["icc_profile"]))
cube = bytes(itertools.chain(*itertools.product(range(0, 256, 5), repeat=3)))
colours = Image.frombytes("RGB", (52 * 52, 52), cube)
converted = ImageCms.profileToProfile(colours, ours, ImageCms.createProfile("sRGB"))
assert max(abs(a - b) for a, b in zip(cube, converted.tobytes())) <= 1
print(tiff.mode, ImageCms.getProfileDescription(ours).strip())
"#;
    let folder = Folder::new();
    folder.write("check.py", SCRIPT);
    for (background, expected) in [("paper", "RGB sRGB"), ("none", "RGBA sRGB")] {
        folder.run(&format!(
            "render star --dpi 30 --background {background} -o d.tiff -o d.png"
        ));
        assert_eq!(folder.tool_output("python3", "check.py").trim(), expected);
    }
}

#[test]
#[ignore = "needs Taplo"]
fn an_editor_finds_the_schema_and_passes_what_is_built_in() {
    const SCHEMA_LINE: &str = "#:schema ./recipe.schema.json";
    let folder = Folder::new();
    let list = folder.json("list");
    for (kind, prefix) in [
        ("examples", ""),
        ("styles", "styles/"),
        ("devices", "devices/"),
    ] {
        for name in names_in(&list[kind]) {
            folder.run(&format!(
                "new {prefix}{name} --schema -o {kind}-{name}.toml"
            ));
        }
    }
    let in_full = Recipe::open("plate-rim").unwrap().to_toml().unwrap();
    let respelt = in_full.replace("colouring", "coloring");
    folder.write("full.toml", format!("{SCHEMA_LINE}\n{respelt}"));
    folder.tool_output("taplo", "lint");

    for wrong in ["orbit.stpes = 5", "orbit.draw = 'line'", "fill.count = 0.5"] {
        folder.write("wrong.toml", format!("{SCHEMA_LINE}\n{wrong}"));
        assert!(
            !folder.tool("taplo", "lint wrong.toml").status.success(),
            "{wrong}"
        );
    }
}
