//! Tests flat colour: opacity, strokes, slivers, and the seams between fills.

mod common;

use common::shapes::{assert_overlaps_at_most, polygons, total_area};
use common::{Folder, assert_near, assert_warns, decode_png, project, quoted, svg_page};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;
use resvg::{tiny_skia, usvg};

/// A picture of a page that is 100 mm wide.
struct Picture {
    side: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn read(folder: &Folder, name: &str) -> Self {
        let (info, bytes) = decode_png(&folder.read_bytes(name));
        Self::new(info.width as usize, &bytes, info.color_type.samples())
    }

    fn new(side: usize, bytes: &[u8], samples: usize) -> Self {
        let pixels = bytes.chunks(samples).map(|it| [it[0], it[1], it[2]]);
        let pixels = pixels.collect();
        Self { side, pixels }
    }

    /// Has resvg draw an SVG on white.
    fn of_svg(svg: &str, side: u32) -> Self {
        let resolvers = usvg::Resolvers::default();
        let tree = usvg::Tree::from_data(svg.as_bytes(), &Default::default(), &resolvers).unwrap();
        let mut pixmap = tiny_skia::Pixmap::new(side, side).unwrap();
        pixmap.fill(tiny_skia::Color::WHITE);
        let scale = side as f32 / tree.size().width();
        let transform = tiny_skia::Transform::from_scale(scale, scale);
        resvg::render(&tree, transform, &mut pixmap.as_mut());
        Self::new(side as usize, pixmap.data(), 4)
    }

    fn at(&self, x: f64, y: f64) -> [u8; 3] {
        let index = |millimetres: f64| (millimetres / 100.0 * self.side as f64) as usize;
        self.pixels[index(y) * self.side + index(x)]
    }

    /// Returns the highest value of green, away from the page's edge.
    fn most_green(&self) -> u8 {
        let rows = self.pixels.chunks(self.side).skip(2).take(self.side - 4);
        let inner = rows.flat_map(|row| &row[2..self.side - 2]);
        inner.map(|pixel| pixel[1]).max().unwrap()
    }
}

fn difference(a: [u8; 3], b: [u8; 3]) -> u8 {
    (0..3).map(|i| a[i].abs_diff(b[i])).max().unwrap()
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(project(&format!("tests/inputs/colour/{name}.svg"))).unwrap()
}

/// Writes an SVG in flat colour to `out.svg`, and returns a picture of that.
fn flattened(folder: &Folder, svg: &str) -> Picture {
    folder.write("in.svg", svg);
    folder.run("optimize in.svg --style solid -o out.svg");
    Picture::of_svg(&folder.read("out.svg"), 500)
}

fn ink_count(folder: &Folder) -> usize {
    folder.read("out.svg").matches("groupmode").count()
}

#[test]
fn a_shadow_darkens_what_is_under_it() {
    let folder = Folder::new();
    let picture = flattened(&folder, &sample("shadow"));
    // Nine tenths of gold, which is (255, 215, 0).
    assert!(difference(picture.at(50.0, 50.0), [230, 194, 0]) <= 1);
    assert_eq!(picture.at(85.0, 50.0), [255, 215, 0]);
    assert_eq!(ink_count(&folder), 2);
}

#[test]
fn the_clear_part_of_a_gradient_hides_nothing() {
    let picture = flattened(&Folder::new(), &sample("clear-gradient"));
    assert_eq!(picture.at(50.0, 50.0), [0, 0, 255]);
    assert_eq!(picture.at(75.0, 50.0), [255; 3]);
    assert_eq!(picture.at(89.7, 50.0), [165, 42, 42]);
}

#[test]
fn an_opaque_gradient_becomes_steps() {
    let folder = Folder::new();
    let body = "<linearGradient id='g'><stop stop-color='#000'/><stop offset='1' \
        stop-color='#fff'/></linearGradient><path d='M10 10h80v80H10z' fill='url(#g)'/>";
    let picture = flattened(&folder, &svg_page(body));
    assert_eq!(ink_count(&folder), 4);
    assert!(picture.at(12.0, 50.0)[0] < 64 && picture.at(88.0, 50.0)[0] > 192);
    assert_near(total_area(&polygons(&folder, "out.svg")), 6400.0, 1e-4);
}

#[test]
fn a_blurred_line_is_as_pale_as_its_middle() {
    let svg = svg_page(
        "<filter id='f' x='-1' y='-9' width='3' height='19'><feGaussianBlur stdDeviation='4'/>\
         </filter><rect x='5' y='49' width='90' height='2' filter='url(#f)'/>",
    );
    // A stripe half a deviation wide keeps erf(1 / √32) = 0.197 of its strength.
    let middle = flattened(&Folder::new(), &svg).at(50.0, 50.0);
    assert!(difference(middle, [205; 3]) <= 2, "{middle:?}");
}

#[test]
fn strokes_keep_their_width_and_stay_on_top() {
    for (name, middle) in [("stroke-on-top", 55.0), ("wide-outline", 20.0)] {
        let picture = flattened(&Folder::new(), &sample(name));
        for (offset, is_black) in [(-1.1, false), (-0.9, true), (0.9, true), (1.1, false)] {
            let pixel = picture.at(50.0, middle + offset);
            assert_eq!(pixel == [0; 3], is_black, "{name} at {offset}");
        }
    }
}

#[test]
fn a_plot_keeps_its_lines() {
    let folder = Folder::new();
    let line = "<path d='M10 10h50' stroke='red' stroke-width='0.25' stroke-linecap='round'/>";
    flattened(&folder, &svg_page(line));
    assert!(polygons(&folder, "out.svg").is_empty());

    let crossing: String = (0..500)
        .map(|i| format!("<path d='M{} 5L95 95' stroke='red'/>", f64::from(i) / 10.0))
        .collect();
    folder.write("in.svg", svg_page(&crossing));
    let summary = folder.json("optimize in.svg --style solid -o out.svg");
    assert_warns(&summary, "too many strokes");
}

/// Returns circles and bars in nested groups, with every kind of opacity.
fn random_pile(seed: u64, count: usize) -> String {
    let mut random = Pcg64::new(seed.into(), 1);
    let mut below = |limit: u64| random.next_u64() % limit;
    let mut body = String::new();
    let mut depth = 0;
    for _ in 0..count {
        if below(3) == 0 {
            body += &format!("<g opacity='0.{}'>", 4 + below(5));
            depth += 1;
        }
        let colours = ["navy", "gold", "crimson", "white"];
        let opacities = ["1", "1", "0.3", "0.6"];
        let mut paint = String::new();
        for part in ["fill", "stroke"] {
            let colour = colours[below(4) as usize];
            let opacity = opacities[below(4) as usize];
            paint += &format!(" {part}='{colour}' {part}-opacity='{opacity}'");
        }
        let x = 30 + below(40);
        let y = 30 + below(40);
        let size = 5 + below(20);
        paint += &format!(" stroke-width='{}'", below(5));
        if below(2) == 0 {
            body += &format!("<circle cx='{x}' cy='{y}' r='{size}'{paint}/>");
        } else {
            body += &format!("<rect x='{x}' y='{y}' width='{size}' height='9'{paint}/>");
        }
        if depth > 0 && below(2) == 0 {
            body += "</g>";
            depth -= 1;
        }
    }
    svg_page(&(body + &"</g>".repeat(depth)))
}

#[test]
fn random_piles_look_as_resvg_draws_them() {
    let folder = Folder::new();
    for seed in 0..12 {
        let svg = random_pile(seed, 5);
        let found = flattened(&folder, &svg);
        let expected = Picture::of_svg(&svg, 500);
        let pairs = found.pixels.iter().zip(&expected.pixels);
        // A pile that uses all its mixed inks has had near colours merged.
        let tolerance = if ink_count(&folder) < 16 { 32 } else { 64 };
        let wrong = pairs
            .filter(|&(&a, &b)| difference(a, b) > tolerance)
            .count();
        // Only some pixels on edges may differ.
        assert!(wrong < 250, "seed {seed}: {wrong} pixels: {svg}");
        // Numbers are written to the micron, so long borders may overlap by this much.
        assert_overlaps_at_most(&polygons(&folder, "out.svg"), 0.1, &svg);
    }
}

#[test]
fn mixing_adds_few_inks() {
    let folder = Folder::new();
    folder.write("in.svg", random_pile(1, 25));
    let summary = folder.json("optimize in.svg --style solid -o out.svg");
    assert_warns(&summary, "too many colours");
    assert!(ink_count(&folder) <= 3 + 16);
}

fn render_motif(folder: &Folder, motif: &str, flags: &str) {
    let fill = format!("[fill]\ncount = 1\ncolouring = 'own'\nmotifs = [{{ {motif} }}]");
    folder.write("r.toml", format!("style = 'solid'\n{fill}"));
    folder.run(&format!("render r.toml -o out.svg {flags}"));
}

#[test]
fn a_daisys_white_is_one_shape_with_one_hole() {
    let folder = Folder::new();
    let file = project("tests/inputs/motifs/daisy.svg");
    render_motif(&folder, &format!("file = '{file}'"), "");
    let shapes = polygons(&folder, "out.svg");
    let holes = |index: usize| -> Vec<usize> {
        let pieces = shapes[index].iter();
        pieces.map(|piece| piece.interiors().len()).collect()
    };
    assert_eq!((shapes.len(), holes(0), holes(1)), (2, vec![1], vec![0]));
    assert_eq!(folder.svg_paths("out.svg")[0].subpaths().count(), 2);
}

#[test]
fn a_translucent_motif_mixes_with_the_styles_paper() {
    let folder = Folder::new();
    let motif = r#"svg = "<svg viewBox='0 0 9 9'><circle cx='4' cy='4' r='3' fill='red' opacity='0.4'/></svg>""#;
    render_motif(&folder, motif, "--set style.paper=blue");
    assert!(folder.read("out.svg").contains(r##"fill="#660099""##));
}

/// Writes two dark fills in a mirror repeat. Both have 16 of green, and the paper has 255.
fn write_mirrored_fills(folder: &Folder) {
    let file = quoted("tests/inputs/colour/abutting-fills.svg");
    folder.run(&format!(
        "optimize {file} --style solid --repeat mirror --dpi 77 -o o.svg -o o.png -o o.pdf"
    ));
}

#[test]
fn no_paper_shows_between_fills_or_on_mirrors() {
    let folder = Folder::new();
    write_mirrored_fills(&folder);
    assert!(Picture::read(&folder, "o.png").most_green() <= 18);
    for side in [301, 777] {
        assert!(Picture::of_svg(&folder.read("o.svg"), side).most_green() <= 18);
    }
}

#[test]
#[ignore = "needs rsvg-convert and pdftoppm"]
fn no_paper_shows_between_fills_in_other_viewers() {
    let folder = Folder::new();
    write_mirrored_fills(&folder);
    folder.tool_output("rsvg-convert", "-b white -w 333 o.svg -o rsvg.png");
    folder.tool_output("pdftoppm", "-png -singlefile -scale-to 333 o.pdf poppler");
    for name in ["rsvg.png", "poppler.png"] {
        assert!(Picture::read(&folder, name).most_green() <= 18, "{name}");
    }
}

#[test]
fn an_underlap_never_shows_and_is_not_read_back() {
    let folder = Folder::new();
    for seed in 20..26 {
        flattened(&folder, &random_pile(seed, 6));
        let svg = folder.read("out.svg");
        let hidden = svg.replace(r#"<g id="orbiform-u"#, r#"<g display="none" id="u"#);
        assert_ne!(svg, hidden);
        let with = Picture::of_svg(&svg, 1500);
        let without = Picture::of_svg(&hidden, 1500);
        // Without an underlap, little more than a quarter of a pixel on a seam is paper.
        let pairs = with.pixels.iter().zip(&without.pixels);
        let worst = pairs.map(|(&a, &b)| difference(a, b)).max().unwrap();
        assert!(worst < 128, "seed {seed}: {worst}");

        folder.write("hidden.svg", hidden);
        let length = |name| folder.json(&format!("stats {name}"))["draw_mm"].clone();
        assert!(length("out.svg").is_number());
        assert_eq!(length("out.svg"), length("hidden.svg"));
    }
}

#[test]
fn separations_are_exact_knock_outs() {
    let folder = Folder::new();
    folder.write("in.svg", sample("wide-outline"));
    folder.run("optimize in.svg --style solid --separations -o film.svg");
    let mut films = folder.names();
    films.retain(|name| name.starts_with("film-"));
    let gold = Picture::of_svg(&folder.read(&films[0]), 1000);
    assert_eq!(gold.at(50.0, 20.95), [255; 3]);
    assert_eq!(gold.at(50.0, 21.05), [0; 3]);
}

#[test]
fn a_backdrop_that_is_kept_becomes_an_ink() {
    let folder = Folder::new();
    let sky = r#"<rect width="100" height="100" fill="wheat"/><circle cx="50" cy="50" r="9"/>"#;
    folder.write("sky.svg", common::svg_page(sky));
    let inks = |flags: &str| {
        let summary = folder.json(&format!("optimize sky.svg --style solid {flags} -o a.svg"));
        summary["print"]["colours"].clone()
    };
    assert_eq!(inks(""), 1);
    assert_eq!(inks("--backdrop keep"), 2);
}
