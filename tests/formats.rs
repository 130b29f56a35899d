//! Tests what machines and editors need from each file format.

mod common;

use std::f64::consts::PI;

use common::{Folder, assert_contains, assert_near, decode_png};
use orbiform::kurbo::{BezPath, Line, Point, Rect};
use orbiform::{Colour, Device, Drawing, Format, Page, Pen, WriteOptions};

/// Returns a drawing of one path, given as SVG path data, in a red pen that is 2 mm wide.
fn drawing_with_pen(page: &str, pen_name: &str, data: &str) -> Drawing {
    let mut drawing = Drawing::new(page.parse().unwrap());
    let layer = drawing.add_layer(Pen::new(pen_name, Colour::rgb(255, 0, 0), 2.0));
    layer.stroke(&BezPath::from_svg(data).unwrap()).unwrap();
    drawing
}

fn drawing(page: &str, data: &str) -> Drawing {
    drawing_with_pen(page, "red", data)
}

fn write_text(drawing: &Drawing, format: Format, device: Option<&str>) -> orbiform::Result<String> {
    let mut options = WriteOptions::default();
    options.device = device.map(|name| Device::open(name).unwrap());
    let mut bytes = Vec::new();
    drawing.write(format, &options, &mut bytes)?;
    Ok(String::from_utf8(bytes).unwrap())
}

#[test]
fn hpgl_has_y_up_and_turns_a_portrait_page() {
    let hpgl = |page| {
        let corner_and_dot = drawing(page, "M10 10 L10 30 L20 30 M5 5 L5 5");
        write_text(&corner_and_dot, Format::Hpgl, None)
            .unwrap()
            .replace('\n', "")
    };
    // HP-GL has 40 units to the millimetre.
    assert_eq!(
        hpgl("100x50mm"),
        "IN;PA;PU;SP1;PU400,1600;PD400,800;PD800,800;PU200,1800;PD200,1800;PU;SP0;"
    );
    // The corner still turns left, so the page is turned and not mirrored.
    assert_contains(&hpgl("50x100mm"), "PU400,400;PD1200,400;PD1200,800;");
}

#[test]
fn a_device_picks_its_sheet() {
    let hpgl =
        |page, data| write_text(&drawing(page, data), Format::Hpgl, Some("hp7475a")).unwrap();
    // The page's centre is at (5603, 4121), by HP's manual, and 100 mm are 4019 units.
    let a4 = hpgl("297x210mm", "M148.5 105 h100");
    assert!(a4.starts_with("IN;\nPS4;"), "{a4}");
    assert_contains(&a4, "PU5603,4121;\nPD9622,4121;");
    assert!(hpgl("a3", "M100 100 h100").starts_with("IN;\nPS0;"));
}

#[test]
fn a_device_says_by_how_much_a_drawing_is_too_large_or_has_too_many_pens() {
    let too_wide = drawing("400x200mm", "M0 10 H312.5");
    let error = write_text(&too_wide, Format::Svg, Some("axidraw")).unwrap_err();
    assert_contains(error.message(), "by 12.5 mm along X");

    let line = "render star --style aurora --set style.gradient.pens=8 --device hp7475a -o s.hpgl";
    Folder::new().refuses(line, &["needs 8 pens", "2 too many"]);
}

#[test]
fn a_pens_name_stays_text_in_a_layers_label() {
    let drawing = drawing_with_pen("a4", "%a\"<b>&;PD1,1;\n+S50\u{1}", "M1 1 L2 2");
    let svg = write_text(&drawing, Format::Svg, None).unwrap();
    let document = roxmltree::Document::parse(&svg).unwrap();
    let layer = document
        .descendants()
        .find(|node| node.has_tag_name("g"))
        .unwrap();
    let label = layer.attribute(("http://www.inkscape.org/namespaces/inkscape", "label"));
    assert_eq!(label, Some("1 %a\"<b>&;PD1,1; + S50"));

    let hpgl = write_text(&drawing, Format::Hpgl, None).unwrap();
    assert!(!hpgl.contains("PD1,1"));
}

#[test]
fn a_pens_name_stays_text_in_the_recipe_that_an_svg_carries() {
    let folder = Folder::new();
    let style = r#"pens = [{ colour = 'red', name = "]]></metadata>\u0001\uFFFF\r\n&amp;\"" }]"#;
    folder.write("s.toml", style);
    folder.run("render string-pentagon --style s.toml -o a.svg");
    folder.run("render a.svg -o b.svg");
    folder.assert_same("a.svg", "b.svg", style);
}

#[test]
fn a_pens_name_stays_text_in_every_machines_format() {
    let folder = Folder::new();
    folder.write(
        "s.toml",
        r#"pens = [{ colour = 'red', name = "a\"<b>;PD9,9)M3\nM8 !~|0=EOF" }]"#,
    );
    folder.run(
        "render string-pentagon --style s.toml --spot \
         -o n.svg -o n.hpgl -o n.gcode -o n.dxf -o n.pdf",
    );

    let svg = folder.read("n.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    assert!(!document.descendants().any(|node| node.has_tag_name("b")));

    assert!(!folder.read("n.hpgl").contains("PD9,9"));

    // The name may appear only in a comment. GRBL obeys `!` and `~` even there.
    let gcode = folder.read("n.gcode");
    for line in gcode.lines() {
        if line.contains("M3") || line.contains("M8") {
            assert!(line.starts_with('('), "{line}");
            assert_eq!(line.matches(')').count(), 1, "{line}");
        }
    }
    assert!(!gcode.contains(['!', '~', ';']));

    // A line break in the name would put the pairs of group code and value out of step.
    let dxf = folder.read("n.dxf");
    for code in dxf.lines().step_by(2) {
        assert!(code.trim().parse::<u32>().is_ok(), "{code}");
    }
    assert_eq!(dxf.matches("\nEOF").count(), 1);
}

#[test]
fn large_drawings_stay_under_the_limits_of_editors() {
    const SEGMENTS: usize = 69_999;
    const DOTS: usize = 250_000;
    const MAX_ELEMENTS: usize = 200_000;
    const MAX_SEGMENTS_IN_A_SUBPATH: usize = 32_000;

    let mut zigzag = BezPath::new();
    zigzag.move_to(Point::ZERO);
    for i in 1..=SEGMENTS {
        zigzag.line_to((i as f64 * 1e-3, (i % 2) as f64));
    }
    let mut drawing = drawing("a4", &zigzag.to_svg());
    let dots = drawing.add_layer(Pen::new("dots", Colour::rgb(0, 0, 0), 0.3));
    for i in 0..DOTS {
        let dot = Point::new((i % 200) as f64, 9.0);
        dots.stroke(&Line::new(dot, dot)).unwrap();
    }

    let svg = write_text(&drawing, Format::Svg, None).unwrap();
    assert!(svg.matches("<path").count() < MAX_ELEMENTS);
    for subpath in svg.split('M') {
        assert!(subpath.matches('L').count() < MAX_SEGMENTS_IN_A_SUBPATH);
    }
    assert_eq!(svg.matches('L').count(), SEGMENTS);
    assert_eq!(svg.matches("h0.01").count(), DOTS);
}

#[test]
fn the_library_refuses_what_no_file_can_hold() {
    let mut drawing = Drawing::new(Page::new(10.0, 10.0).unwrap());
    let layer = drawing.add_layer(Pen::new("black", Colour::rgb(0, 0, 0), 0.3));
    assert!(
        layer
            .stroke(&Line::new(Point::ZERO, (f64::NAN, 1.0)))
            .is_err()
    );
    assert!(layer.stroke(&Rect::new(0.0, 0.0, 1e12, 1.0)).is_err());
    assert!(Page::new(f64::NAN, 10.0).is_err());
}

#[test]
fn the_proof_has_the_pages_size_and_the_pens_ink() {
    // This resolution gives ten pixels to the millimetre.
    let mut options = WriteOptions::default();
    options.dpi = Some(254.0);
    let mut file = Vec::new();
    drawing("100x50mm", "M10 10 H90")
        .write(Format::Png, &options, &mut file)
        .unwrap();

    let reader = png::Decoder::new(std::io::Cursor::new(&file))
        .read_info()
        .unwrap();
    assert_eq!(reader.info().size(), (1000, 500));
    let pixels_per_metre = reader.info().pixel_dims.unwrap().xppu;
    assert_eq!(pixels_per_metre, 10_000);

    let (_, samples) = decode_png(&file);
    let (pixels, _) = samples.as_chunks::<3>();
    let middle_of_line = 100 * 1000 + 500;
    assert_eq!(pixels[middle_of_line], [255, 0, 0]);

    // The line is 80 by 2 mm, and its two round ends make a circle of radius 1 mm.
    let mut inked_pixels = 0.0;
    for &[_, green, _] in pixels {
        inked_pixels += f64::from(255 - green) / 255.0;
    }
    assert_near(inked_pixels / 100.0, 160.0 + PI, 0.005);
}
