//! Fills that follow a picture, and pictures that are traced.

mod common;

use std::f64::consts::PI;

use common::shapes::{polygons, total_area};
use common::{Folder, assert_near, assert_no_warnings, decode_png, mean, number};

/// The page is 100 mm across, and so is each picture in pixels.
const PAGE: &str = "version = 2\npage = { size = '100x100mm', margin = 0 }\n";
const SIDE: u32 = 100;

fn png_of(pixel_at: impl Fn(f64, f64) -> [u8; 4]) -> Vec<u8> {
    let mut samples = Vec::new();
    for y in 0..SIDE {
        for x in 0..SIDE {
            samples.extend(pixel_at(f64::from(x) + 0.5, f64::from(y) + 0.5));
        }
    }
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, SIDE, SIDE);
    encoder.set_color(png::ColorType::Rgba);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&samples).unwrap();
    writer.finish().unwrap();
    file
}

fn grey(level: f64) -> [u8; 4] {
    let byte = (255.0 * level) as u8;
    [byte, byte, byte, 255]
}

/// Four upright stripes run from black to white.
fn stripes() -> Vec<u8> {
    png_of(|x, _| grey((x / 25.0).floor() / 3.0))
}

/// Returns the mean of one channel of the proof `f.png`, from 0 to 1, in a square on the page.
fn mean_in_square(folder: &Folder, centre: [f64; 2], side: f64, channel: usize) -> f64 {
    let (info, samples) = decode_png(&folder.read_bytes("f.png"));
    let pixel = |mm: f64| (mm / 100.0 * f64::from(info.width)) as usize;
    let mut values = Vec::new();
    for y in pixel(centre[1] - side / 2.0)..pixel(centre[1] + side / 2.0) {
        for x in pixel(centre[0] - side / 2.0)..pixel(centre[0] + side / 2.0) {
            let at = y * info.line_size + x * info.color_type.samples() + channel;
            values.push(f64::from(samples[at]) / 255.0);
        }
    }
    mean(&values)
}

#[test]
fn a_halftone_lays_down_ink_in_proportion_to_darkness() {
    let folder = Folder::new();
    folder.write("p.png", stripes());
    let one_pen = "pens = [{ colour = 'black' }]";
    for style in [
        format!("{{ shapes = 'solid', {one_pen} }}"),
        format!("{{ hatch = {{ pattern = 'concentric' }}, {one_pen} }}"),
        "'outline'".into(),
    ] {
        let fill = "fill = { count = 1500, picture = { file = 'p.png', sets = ['size'] } }";
        folder.write("f.toml", format!("{PAGE}style = {style}\n{fill}"));
        assert_no_warnings(&folder.json("render f.toml --dpi 150 -o f.png"));
        let ink = |x: f64| {
            let along = [15.0, 35.0, 50.0, 65.0, 85.0];
            1.0 - mean(&along.map(|y| mean_in_square(&folder, [x, y], 18.0, 0)))
        };
        let black = ink(12.5);
        assert!(black > 0.25, "{style}: {black}");
        assert_near(ink(37.5), black * 2.0 / 3.0, 0.2);
        assert_near(ink(62.5), black / 3.0, 0.2);
        assert!(ink(87.5) < 0.01, "{style}");
    }
}

#[test]
fn motifs_take_the_colour_under_them_and_large_ones_keep_off_edges() {
    let folder = Folder::new();
    let is_inside = |x: f64, y: f64| (x - 50.0).hypot(y - 50.0) < 30.0;
    let colour = |x, y| match is_inside(x, y) {
        true => [255, 0, 0, 255],
        false => [0, 0, 255, 255],
    };
    folder.write("p.png", png_of(colour));
    let fill = "fill = { count = 1200, picture.file = 'p.png' }";
    folder.write("f.toml", format!("{PAGE}style = 'solid'\n{fill}"));
    folder.run("render f.toml --dpi 100 -o f.png -o f.csv -o f.svg");
    assert!(mean_in_square(&folder, [50.0, 50.0], 30.0, 0) > 0.99);
    assert!(mean_in_square(&folder, [50.0, 50.0], 30.0, 2) < 0.4);
    assert!(mean_in_square(&folder, [12.0, 12.0], 20.0, 0) < 0.4);
    assert!(mean_in_square(&folder, [12.0, 12.0], 20.0, 2) > 0.99);
    for row in &folder.rows("f.csv")[..100] {
        let from_edge = ((row[2] - 50.0).hypot(row[3] - 50.0) - 30.0).abs();
        assert!(from_edge > 0.8 * (row[5] / PI).sqrt(), "{row:?}");
    }

    std::fs::remove_file(folder.path("p.png")).unwrap();
    folder.run("render f.svg -o again.svg --threads 1");
    folder.assert_same("f.svg", "again.svg", "drawn without the picture's file");
}

#[test]
fn a_laser_halftone_is_one_piece() {
    let folder = Folder::new();
    folder.write("p.png", stripes());
    let keys = "style = 'laser'\nlaser.min_web = 1\nfill = { count = 300, picture.file = 'p.png' }";
    folder.write("f.toml", format!("{PAGE}{keys}"));
    let summary = folder.json("render f.toml --margin 5 -o f.dxf");
    assert_no_warnings(&summary);
    assert_eq!(summary["laser"]["pieces"], 1);
    assert!(number(&summary["fill"]["placed"]) > 100.0);
}

#[test]
fn a_picture_is_traced_by_its_alpha_or_else_by_its_darkness() {
    let folder = Folder::new();
    // This is how much of a pixel lies in a ring with the radii 20 and 40.
    let cover = |x: f64, y: f64| (10.5 - ((x - 50.0).hypot(y - 50.0) - 30.0).abs()).clamp(0.0, 1.0);
    let dark_on_grey = png_of(|x, y| grey(0.8 - 0.5 * cover(x, y)));
    let white_on_clear = png_of(|x, y| [255, 255, 255, (255.0 * cover(x, y)) as u8]);
    for picture in [dark_on_grey, white_on_clear] {
        folder.write("ring.PNG", picture);
        let motif = "{ file = 'ring.PNG', across = 80, count = 1 }";
        let fill =
            format!("fill = {{ arrangement = 'even', colouring = 'size', motifs = [{motif}] }}");
        folder.write("f.toml", format!("{PAGE}style = 'solid'\n{fill}"));
        folder.run("render f.toml -o f.svg");
        assert_near(total_area(&polygons(&folder, "f.svg")), PI * 1200.0, 0.02);

        let fill = "fill = { count = 60, region.file = 'ring.PNG' }";
        folder.write("f.toml", format!("{PAGE}{fill}"));
        folder.run("render f.toml -o f.csv");
        for row in folder.rows("f.csv") {
            let from_middle = ((row[2] - 50.0).hypot(row[3] - 50.0) - 37.5).abs();
            assert!(from_middle + (row[5] / PI).sqrt() < 12.9, "{row:?}");
        }
    }
}

#[test]
fn what_cannot_be_read_is_named() {
    let folder = Folder::new();
    folder.write("f.toml", format!("{PAGE}fill.picture.file = 'p.jpg'"));
    let whole = stripes();
    let mut huge = Vec::new();
    let mut writer = png::Encoder::new(&mut huge, 20_000, 20_000)
        .write_header()
        .unwrap();
    writer.write_chunk(png::chunk::IDAT, &[0; 16]).unwrap();
    drop(writer);
    for (bytes, cause) in [
        (&b"RIFF\0\0\0\0WEBPVP8 "[..], "WebP"),
        (b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC"),
        (&whole[..whole.len() / 2], "cut short"),
        (b"\xff\xd8\xff\xe0", "cut short"),
        (&huge, "128 million"),
    ] {
        folder.write("p.jpg", bytes);
        folder.refuses("render f.toml", &[cause, "f.toml:3"]);
    }

    folder.write("p.jpg", &whole);
    folder.refuses("render f.toml --set symmetry.group=p4", &["all alike"]);
    folder.write("p.jpg", png_of(|_, _| grey(0.5)));
    folder.write("f.toml", format!("{PAGE}fill.region.file = 'p.jpg'"));
    folder.refuses("render f.toml", &["no figure to trace"]);
}

/// Each file shows a white square whose upper left quarter is black.
const SAVE_AS_CAMERAS_DO: &str = r#"
from PIL import Image, ImageOps
upright = Image.new("RGB", (400, 400), "white")
upright.paste("black", (0, 0, 200, 200))
for orientation in range(1, 9):
    exif = Image.Exif()
    exif[0x0112] = orientation
    for turn in [None, *Image.Transpose]:
        stored = upright.copy() if turn is None else upright.transpose(turn)
        stored.info["exif"] = exif.tobytes()
        if ImageOps.exif_transpose(stored).tobytes() == upright.tobytes():
            stored.save(f"photo-turned-{orientation}.jpg", exif=exif)
            stored.save(f"photo-turned-{orientation}.png", exif=exif)
upright.convert("L").save("photo-grey.jpg")
upright.convert("CMYK").save("photo-cmyk.jpg")
upright.save("photo-progressive.jpg", progressive=True)
upright.convert("P").save("photo-palette.png")
upright.convert("1").save("photo-bilevel.png")
upright.convert("I").point(lambda v: v * 257).convert("I;16").save("photo-deep.png")
upright.resize((4000, 4000)).save("photo-large.jpg")
"#;

#[test]
#[ignore = "needs Python with Pillow"]
fn photographs_are_read_as_pillow_shows_them() {
    let folder = Folder::new();
    folder.write("save.py", SAVE_AS_CAMERAS_DO);
    folder.tool_output("python3", "save.py");
    let mut photographs = folder.names();
    photographs.retain(|name| name.starts_with("photo-"));
    assert_eq!(photographs.len(), 23);
    for name in photographs {
        let fill = format!("fill = {{ count = 300, picture.file = '{name}' }}");
        folder.write("f.toml", format!("{PAGE}style = 'solid'\n{fill}"));
        folder.run("render f.toml --dpi 40 -o f.png");
        let light = |x, y| mean_in_square(&folder, [x, y], 30.0, 1);
        assert!(light(25.0, 25.0) < 0.5, "{name}");
        let others = [light(75.0, 25.0), light(25.0, 75.0), light(75.0, 75.0)];
        assert!(others.iter().all(|&it| it > 0.95), "{name}: {others:?}");
    }
}

#[test]
fn a_photographed_outline_counts_with_its_inside_whatever_the_light() {
    let folder = Folder::new();
    let is_ink = |x: f64, y: f64| ((x - 50.0).hypot(y - 50.0) - 38.0).abs() < 1.5 || x < 1.0;
    let light = |x: f64| 0.95 - 0.006 * x;
    folder.write(
        "o.png",
        png_of(|x, y| grey(light(x) * if is_ink(x, y) { 0.4 } else { 1.0 })),
    );
    folder.write(
        "f.toml",
        format!("{PAGE}fill = {{ count = 80, region.file = 'o.png' }}"),
    );
    folder.run("render f.toml -o f.csv");
    let rows = folder.rows("f.csv");
    assert!(rows.iter().map(|row| row[5]).sum::<f64>() > 0.5 * PI * 2500.0);
    for row in rows {
        let reach = (row[2] - 50.0).hypot(row[3] - 50.0) + (row[5] / PI).sqrt();
        assert!(reach < 51.0, "{row:?}");
    }
}
