//! Tests repeating tiles and colour separations, as textile printers need them.

mod common;

use common::{Folder, assert_warns, decode_png, is_closed, vertices};
use orbiform::kurbo::{Point, Vec2};

const FILL: &str = "style = { width = 0.8 }\n[fill]\ncount = 8\nrotation = 'random'\n\
    motifs = [{ shape = 'pepper', decoration = false }]\n";

/// This resolution gives two pixels to the millimetre.
const DPI: f64 = 50.8;

/// Pixels that differ by this much are ink and paper. Smaller differences come from antialiasing.
const INK_CONTRAST: u8 = 128;

/// One channel of a black and white picture.
struct GreyImage {
    width: usize,
    height: usize,
    pixels: Vec<u8>,
}

/// A map from one pixel's column and row to another's, which may lie past the tile's edge.
type PixelMotion = fn(usize, usize) -> (usize, usize);

impl GreyImage {
    fn open(folder: &Folder, name: &str) -> Self {
        let (layout, rgb) = decode_png(&folder.read_bytes(name));
        let pixels: Vec<u8> = rgb.into_iter().step_by(3).collect();
        assert!(pixels.iter().any(|&grey| grey < 100), "{name} is blank");
        Self {
            width: layout.width as usize,
            height: layout.height as usize,
            pixels,
        }
    }

    /// Returns a pixel of the plane that this picture tiles.
    fn pixel(&self, x: usize, y: usize) -> u8 {
        self.pixels[y % self.height * self.width + x % self.width]
    }

    fn has_symmetry(&self, motion: PixelMotion) -> bool {
        self.pixels.iter().enumerate().all(|(index, &grey)| {
            let (x, y) = motion(index % self.width, index / self.width);
            self.pixel(x, y).abs_diff(grey) < INK_CONTRAST
        })
    }
}

/// Asserts that copies of `tile.png` make up `large.png`, when one copy lies in its middle.
#[track_caller]
fn assert_tiles_match(folder: &Folder, case: &str) {
    // Lines are cut at the large picture's edge, so the pixels there may differ.
    const BORDER: usize = 3;
    let tile = GreyImage::open(folder, "tile.png");
    let large = GreyImage::open(folder, "large.png");
    // Four and a half tiles line up the two middles, and keep the offsets positive.
    let offset_x = 9 * tile.width / 2 - large.width / 2;
    let offset_y = 9 * tile.height / 2 - large.height / 2;
    for y in BORDER..large.height - BORDER {
        for x in BORDER..large.width - BORDER {
            let difference = tile
                .pixel(x + offset_x, y + offset_y)
                .abs_diff(large.pixel(x, y));
            assert!(
                difference < INK_CONTRAST,
                "{case}: pixel {x}, {y} differs by {difference}"
            );
        }
    }
}

/// Returns the keys of a cell whose tile is a whole number of pixels in each direction.
fn cell_keys(lattice: &str) -> String {
    match lattice {
        "oblique" => {
            let side = Vec2::new(28.0, 20.0);
            format!(
                "cell = [56, {}]\nangle = {}",
                side.hypot(),
                side.atan2().to_degrees()
            )
        }
        "rectangular" | "centred" => "cell = [56, 40]".into(),
        // A hexagonal tile is then 56 √3 = 96.995 mm high.
        _ => "cell = 56".into(),
    }
}

#[test]
fn tiles_side_by_side_match_one_large_render() {
    let folder = Folder::new();
    let page = "[page]\nsize = '130x130mm'\nmargin = 0";
    for group in folder.json("list groups")["groups"].as_array().unwrap() {
        let name = group["name"].as_str().unwrap();
        let cell = cell_keys(group["lattice"].as_str().unwrap());
        folder.write(
            "w.toml",
            format!("{FILL}{page}\n[wallpaper]\ngroup = '{name}'\n{cell}"),
        );
        folder.run(&format!("render w.toml --dpi {DPI} -o large.png"));
        folder.run(&format!(
            "render w.toml --dpi {DPI} --repeat basic -o tile.png"
        ));
        assert_tiles_match(&folder, name);
    }
}

/// Returns a folder whose `f.toml` is a fill on a page of 60 by 40 mm, or 120 by 80 pixels.
fn folder_with_fill() -> Folder {
    let folder = Folder::new();
    folder.write(
        "f.toml",
        format!("{FILL}[page]\nsize = '60x40mm'\nmargin = 0"),
    );
    folder
}

/// Returns both ends of each outline that is cut at the edge of `tile.svg`.
fn open_ends(folder: &Folder) -> Vec<Point> {
    let mut ends = Vec::new();
    for path in folder.svg_paths("tile.svg") {
        if !is_closed(&path) {
            let points = vertices(&path);
            ends.push(points[0]);
            ends.push(points[points.len() - 1]);
        }
    }
    ends
}

/// Asserts that some lines leave the tile, and that each comes back in at the opposite edge.
#[track_caller]
fn assert_lines_wrap(ends: &[Point], case: &str) {
    assert!(!ends.is_empty(), "{case}: no motif crosses the tile's edge");
    let shifts = [(60.0, 0.0), (-60.0, 0.0), (0.0, 40.0), (0.0, -40.0)];
    let is_an_end = |point: Point| ends.iter().any(|end| end.distance(point) < 0.01);
    for &end in ends {
        let continues = shifts.iter().any(|&shift| is_an_end(end + shift));
        assert!(continues, "{case}: a line stops at {end}");
    }
}

#[test]
fn a_fill_wraps_in_each_repeats_own_way_and_no_other() {
    let motions: [(&str, PixelMotion); 2] = [
        ("half shift", |x, y| (x + 60, y + 40)),
        ("reflection", |x, y| (119 - x, y)),
    ];
    let folder = folder_with_fill();
    for (repeat, symmetry) in [
        ("basic", None),
        ("half-drop", Some("half shift")),
        ("half-brick", Some("half shift")),
        ("mirror", Some("reflection")),
    ] {
        folder.run(&format!(
            "render f.toml --dpi {DPI} --repeat {repeat} -o tile.png -o tile.svg \
             --repeat-proof large.png"
        ));
        let tile = GreyImage::open(&folder, "tile.png");
        assert_eq!([tile.width, tile.height], [120, 80]);
        for (name, motion) in motions {
            assert_eq!(
                tile.has_symmetry(motion),
                symmetry == Some(name),
                "{repeat}: {name}"
            );
        }
        assert_tiles_match(&folder, repeat);

        let ends = open_ends(&folder);
        if repeat == "mirror" {
            // The tile's edges are mirrors, which a motif may not cross.
            assert_eq!(ends, []);
        } else {
            assert_lines_wrap(&ends, repeat);
        }
    }
}

#[test]
fn a_repeat_that_does_not_suit_the_wallpaper_is_refused_or_adjusted_with_a_warning() {
    let folder = Folder::new();
    folder.refuses(
        "render p4-circles --repeat half-drop -o t.png",
        &["`basic` or `mirror`"],
    );
    let summary = folder.json(
        "render seamless --set wallpaper.group=p1 --set wallpaper.angle=80 \
         --set wallpaper.cell=30 --repeat mirror -o t.png",
    );
    assert_warns(&summary, "nudged");
    assert_warns(&summary, "snapped");
}

#[test]
fn a_separation_is_named_after_its_pen() {
    let folder = folder_with_fill();
    folder.run("render f.toml --repeat basic --separations -o film.pdf");
    assert!(folder.read_bytes("film-1-black.pdf").starts_with(b"%PDF-"));
}
