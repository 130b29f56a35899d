//! Tests what printers need: trapped and labelled films, the ground, bleed, and a fitting summary.

mod common;

use std::f64::consts::PI;

use common::{
    Folder, assert_contains, assert_near, assert_no_warnings, assert_warns, decode_png, quoted,
    svg_page,
};
use orbiform::kurbo::{BezPath, Point, Rect, Shape};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

const FILMS: &str = "optimize in.svg --style solid --separations -o f.svg";
const TILE: &str = "tests/inputs/colour/tile-with-bleed.toml";

/// The filled paths of a film.
struct Film(Vec<BezPath>);

impl Film {
    /// Reads the film whose name ends with a colour.
    fn open(folder: &Folder, colour: &str) -> Self {
        let names = folder.names();
        let ending = format!("{colour}.svg");
        let name = names.iter().find(|name| name.ends_with(&ending));
        let text = folder.read(name.expect("the ink has a film"));
        let document = roxmltree::Document::parse(&text).unwrap();
        let mut fills = Vec::new();
        for node in document.descendants() {
            if node.has_attribute("fill-rule") {
                fills.push(BezPath::from_svg(node.attribute("d").unwrap()).unwrap());
            }
        }
        Self(fills)
    }

    fn has_ink(&self, x: f64, y: f64) -> bool {
        self.0
            .iter()
            .any(|path| path.winding(Point::new(x, y)) != 0)
    }

    /// Returns the area of the fills that end above a height.
    fn area_above(&self, y: f64) -> f64 {
        let above = self.0.iter().filter(|path| path.bounding_box().y1 < y);
        above.map(|path| path.area().abs()).sum()
    }
}

fn folder_with(body: &str) -> Folder {
    let folder = Folder::new();
    folder.write("in.svg", svg_page(body));
    folder
}

fn rectangle(rect: Rect, colour: &str) -> String {
    let Rect { x0, y0, x1, y1 } = rect;
    format!(r##"<path d="M{x0} {y0}H{x1}V{y1}H{x0}z" fill="#{colour}"/>"##)
}

#[test]
fn the_lighter_ink_spreads_whichever_is_on_top() {
    let square = Rect::new(20.0, 20.0, 80.0, 80.0);
    let disc = |colour| format!(r##"<circle cx="50" cy="50" r="20" fill="#{colour}"/>"##);

    let folder = folder_with(&(rectangle(square, "000080") + &disc("ffff00")));
    folder.run(&format!("{FILMS} --trap 0.5mm"));
    let area = |colour| Film::open(&folder, colour).area_above(90.0);
    assert_near(area("ffff00"), PI * 20.5 * 20.5, 1e-3);
    assert_near(area("000080"), 3600.0 - PI * 400.0, 1e-3);

    let folder = folder_with(&(rectangle(square, "ffff00") + &disc("000080")));
    folder.run(&format!("{FILMS} --trap 0.5mm"));
    let area = |colour| Film::open(&folder, colour).area_above(90.0);
    assert_near(area("ffff00"), 3600.0 - PI * 19.5 * 19.5, 1e-3);
    assert_near(area("000080"), PI * 400.0, 1e-3);
}

#[test]
fn a_trap_does_not_jump_a_gap() {
    let light = rectangle(Rect::new(20.0, 20.0, 49.8, 80.0), "ffff00");
    let dark = rectangle(Rect::new(50.0, 20.0, 80.0, 80.0), "000080");
    let folder = folder_with(&(light + &dark));
    assert_warns(&folder.json(&format!("{FILMS} --trap 1mm")), "no fills");
    assert_near(
        Film::open(&folder, "ffff00").area_above(90.0),
        29.8 * 60.0,
        1e-4,
    );
}

#[test]
fn a_trap_crosses_the_edge_of_a_tile() {
    let light = rectangle(Rect::new(0.0, 20.0, 30.0, 80.0), "ffff00");
    let dark = rectangle(Rect::new(70.0, 20.0, 100.0, 80.0), "000080");
    let folder = folder_with(&(light + &dark));
    folder.run(&format!("{FILMS} --trap 1mm --repeat basic"));
    // The page has grown by 9 mm all round.
    let film = Film::open(&folder, "ffff00");
    assert!(film.has_ink(108.1, 50.0));
    assert_near(film.area_above(100.0), 31.0 * 60.0, 1e-3);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 12,
        rng_seed: RngSeed::Fixed(5),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]
    #[test]
    fn a_film_has_its_own_ink_and_a_rim_under_darker_ones(
        cells in prop::collection::vec(0..4usize, 16),
    ) {
        // The inks run from dark to light, and the fourth kind of cell is bare.
        const INKS: [&str; 3] = ["000080", "ff0000", "ffff00"];
        let corner = |index: usize| Point::new(20.0 + 10.0 * (index % 4) as f64, 20.0 + 10.0 * (index / 4) as f64);
        let mut body = String::new();
        for (index, &cell) in cells.iter().enumerate() {
            if let Some(colour) = INKS.get(cell) {
                body += &rectangle(Rect::from_origin_size(corner(index), (10.0, 10.0)), colour);
            }
        }
        let folder = folder_with(&body);
        folder.run(&format!("{FILMS} --trap 1mm"));
        for (ink, colour) in INKS.iter().enumerate().filter(|(ink, _)| cells.contains(ink)) {
            let film = Film::open(&folder, colour);
            for (index, &cell) in cells.iter().enumerate() {
                let Point { x, y } = corner(index);
                let is_left = index % 4 > 0 && cells[index - 1] == ink;
                let is_above = index >= 4 && cells[index - 4] == ink;
                for depth in [0.02, 0.95, 1.05, 5.0] {
                    let expected = |meets: bool| cell == ink || (cell < ink && meets && depth < 1.0);
                    prop_assert_eq!(film.has_ink(x + depth, y + 5.0), expected(is_left));
                    prop_assert_eq!(film.has_ink(x + 5.0, y + depth), expected(is_above));
                }
            }
        }
    }
}

#[test]
fn a_trap_that_is_wrong_or_idle_is_reported() {
    let folder = folder_with(r#"<circle cx="50" cy="50" r="9"/>"#);
    for width in ["-1mm", "6mm"] {
        folder.refuses(&format!("{FILMS} --trap {width}"), &["--trap", "from 0 to"]);
    }
    let summary = folder.json("optimize in.svg --trap 0.2 -o a.svg");
    assert_warns(&summary, "without `--separations`");
}

#[test]
fn a_label_lies_in_the_border_and_differs_from_film_to_film() {
    for side in [12.0, 100.0] {
        let folder = Folder::new();
        let halves = rectangle(Rect::new(0.0, 0.0, 50.0, 100.0), "ff0000")
            + &rectangle(Rect::new(50.0, 0.0, 100.0, 100.0), "000080");
        folder.write(
            "in.svg",
            svg_page(&halves).replace("100mm", &format!("{side}mm")),
        );
        folder.run(FILMS);
        let border = Rect::new(9.0, side + 9.0, side + 18.0, side + 18.0);
        let mut labels = Vec::new();
        for colour in ["ff0000", "000080"] {
            let mut letters = Film::open(&folder, colour).0;
            letters.retain(|path| path.bounding_box().y1 > side + 9.01);
            assert!(!letters.is_empty());
            assert!(
                letters
                    .iter()
                    .all(|it| border.contains_rect(it.bounding_box()))
            );
            labels.push(letters);
        }
        assert_ne!(labels[0], labels[1]);
    }
}

#[test]
fn a_label_takes_any_name_as_text() {
    let folder = Folder::new();
    folder.write(
        "s.toml",
        r#"pens = [{ colour = "red", name = "</text>&紅" }]"#,
    );
    let summary = folder.json("render star --style s.toml --separations -o f.svg");
    assert_warns(&summary, "the font lacks some characters");
}

#[test]
fn the_ground_is_painted_only_on_request_and_is_never_read_as_ink() {
    let folder = folder_with(r#"<circle cx="50" cy="50" r="20" fill="red"/>"#);
    for style in ["outline", "solid", "print"] {
        let line = format!("optimize in.svg --style {style} --set style.paper=navy");
        folder.run(&format!("{line} -o bare.svg"));
        assert!(!folder.read("bare.svg").contains("<rect"));
        assert_no_warnings(&folder.json(&format!("{line} --background paper -o ground.svg")));
        let ground = r##"<rect width="100" height="100" fill="#000080"/>"##;
        assert_contains(&folder.read("ground.svg"), ground);

        for again in ["outline", "solid", "print", "laser"] {
            for name in ["bare", "ground"] {
                folder.run(&format!(
                    "optimize {name}.svg --style {again} -o {name}-2.svg"
                ));
            }
            folder.assert_same("bare-2.svg", "ground-2.svg", &format!("{style}, {again}"));
        }
    }
}

#[test]
fn a_clear_picture_keeps_the_colours_and_opacity_of_its_ink() {
    let folder = folder_with(r#"<path d="M40 0h20v100H40z" fill="red" opacity="0.6"/>"#);
    // Flat colour mixes the red with the white of the paper.
    for (style, ink) in [("print", [255, 0, 0, 153]), ("solid", [255, 102, 102, 255])] {
        folder.run(&format!(
            "optimize in.svg --style {style} --background None --dpi 25.4 -o a.png"
        ));
        let (layout, samples) = decode_png(&folder.read_bytes("a.png"));
        assert_eq!(layout.color_type, png::ColorType::Rgba);
        let (pixels, _) = samples.as_chunks::<4>();
        assert_eq!(pixels[5010][3], 0);
        assert_eq!(pixels[5050], ink, "{style}");
    }
}

#[test]
fn a_background_that_a_file_cannot_have_gets_a_warning() {
    let folder = Folder::new();
    for extension in ["hpgl", "gcode", "dxf", "csv"] {
        let summary = folder.json(&format!("render star --background paper -o a.{extension}"));
        assert_warns(&summary, &format!("no effect on a .{extension} file"));
    }
    let summary = folder.json("render star --background paper --device axidraw -o a.svg");
    assert_warns(&summary, "may draw or engrave the ground");
}

#[test]
fn a_wrapping_tile_with_bleed_repeats_at_its_trimmed_size() {
    let folder = Folder::new();
    // There are two pixels to the millimetre.
    folder.run(&format!(
        "render {} --set ceramic.min_gap=0 --set ceramic.min_line=0 --dpi 50.8 -o t.png \
         --repeat-proof nine.png",
        quoted(TILE)
    ));
    let (_, samples) = decode_png(&folder.read_bytes("t.png"));
    let grey = |x: usize, y: usize| samples[3 * (320 * y + x)];
    let mut inked = 0;
    for across in 5..16 {
        for along in 5..315 {
            assert!(grey(across, along).abs_diff(grey(across + 300, along)) < 128);
            assert!(grey(along, across).abs_diff(grey(along, across + 300)) < 128);
            inked += usize::from(grey(across, along) < 128);
        }
    }
    assert!(inked > 100);
    assert_eq!(decode_png(&folder.read_bytes("nine.png")).0.width, 900);
}

#[test]
fn a_print_job_is_summed_up_by_size_and_colours() {
    let folder = folder_with(r#"<circle cx="50" cy="50" r="20" fill="red"/>"#);
    let tile = format!("render {} -o t.pdf", quoted(TILE));
    let edition = format!("render {} --seeds 1..2 -o {{seed}}.pdf", quoted(TILE));
    for (line, phrase) in [
        (
            &tile[..],
            "160 × 160 mm, trimmed to 150 × 150 mm, 5 colours\n",
        ),
        (&edition, "160 × 160 mm"),
        (
            "optimize in.svg --style print -o a.svg",
            "100 × 100 mm, in full colour\n",
        ),
        (
            "optimize in.svg -o a.tiff --dpi 20",
            "100 × 100 mm, 1 colour\n",
        ),
    ] {
        let text = folder.run(line);
        assert_contains(&text, phrase);
        assert!(
            !text.contains("to plot") && !text.contains("lifts"),
            "{text}"
        );
    }
    for flags in [
        "-o a.svg -o a.pdf",
        "--style solid -o a.hpgl",
        "--style laser -o a.pdf",
    ] {
        assert_contains(&folder.run(&format!("optimize in.svg {flags}")), "to plot");
    }
    let summary = folder.json(&tile);
    assert_eq!(
        summary["print"],
        json!({"colours": 5, "trim_mm": [150.0, 150.0]})
    );
    assert!(summary["plot_seconds"].is_number());
}
