//! Tests the style `print`: an SVG is drawn as resvg draws it, or a warning names what differs.

mod common;

use common::{Folder, assert_contains, assert_no_warnings, assert_warns, decode_png, project};
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};
use resvg::{tiny_skia, usvg};

/// This resolution gives two pixels to the millimetre.
const DPI: f64 = 50.8;
/// The side of a picture of the 100 mm page, in pixels.
const SIDE: usize = 200;
const RANDOM_FILES: u64 = 60;
/// A pixel differs if it lies this far outside the range of the other picture's pixels around it.
const COLOUR_TOLERANCE: u8 = 24;

struct Picture {
    width: usize,
    pixels: Vec<[u8; 3]>,
}

impl Picture {
    fn open(folder: &Folder, name: &str) -> Self {
        let (layout, samples) = decode_png(&folder.read_bytes(name));
        Self {
            width: layout.width as usize,
            pixels: samples.as_chunks().0.to_vec(),
        }
    }

    /// Has resvg draw a square SVG on white.
    fn by_resvg(svg: &str) -> Self {
        let options = usvg::Options::default();
        let tree = usvg::Tree::from_str(svg, &options, &usvg::Resolvers::default()).unwrap();
        let mut pixmap = tiny_skia::Pixmap::new(SIDE as u32, SIDE as u32).unwrap();
        pixmap.fill(tiny_skia::Color::WHITE);
        let scale = SIDE as f32 / tree.size().width();
        let transform = tiny_skia::Transform::from_scale(scale, scale);
        resvg::render(&tree, transform, &mut pixmap.as_mut());
        let rgba = pixmap.data().as_chunks().0;
        Self {
            width: SIDE,
            pixels: rgba.iter().map(|&[r, g, b, _]| [r, g, b]).collect(),
        }
    }

    fn at(&self, x: usize, y: usize) -> [u8; 3] {
        self.pixels[y * self.width + x]
    }

    fn mirrored(&self) -> Self {
        let rows = self.pixels.chunks(self.width);
        Self {
            width: self.width,
            pixels: rows.flat_map(|row| row.iter().rev()).copied().collect(),
        }
    }

    /// Tells whether anti-aliasing could have given a pixel this colour.
    fn has_near(&self, x: usize, y: usize, colour: [u8; 3]) -> bool {
        (0..3).all(|channel| {
            let around = (0..9).map(|i| self.at(x + i % 3 - 1, y + i / 3 - 1)[channel]);
            let low = around.clone().min().unwrap();
            let high = around.max().unwrap();
            let range =
                low.saturating_sub(COLOUR_TOLERANCE)..=high.saturating_add(COLOUR_TOLERANCE);
            range.contains(&colour[channel])
        })
    }

    /// Returns the share of the pixels that differ by more than anti-aliasing.
    fn difference(&self, other: &Self) -> f64 {
        assert_eq!(self.pixels.len(), other.pixels.len());
        let mut count = 0;
        for y in 1..self.pixels.len() / self.width - 1 {
            for x in 1..self.width - 1 {
                let is_same = self.at(x, y) == other.at(x, y)
                    || (self.has_near(x, y, other.at(x, y)) && other.has_near(x, y, self.at(x, y)));
                count += u32::from(!is_same);
            }
        }
        f64::from(count) / self.pixels.len() as f64
    }

    fn count(&self, colour: [u8; 3]) -> usize {
        let is_near = |pixel: &&[u8; 3]| (0..3).all(|i| pixel[i].abs_diff(colour[i]) <= 3);
        self.pixels.iter().filter(is_near).count()
    }
}

fn page(body: &str) -> String {
    let size = r#"width="100mm" height="100mm" viewBox="0 0 100 100""#;
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size}>{body}</svg>"#)
}

/// Writes a random SVG of shapes, paints, groups, clips and transforms.
struct RandomSvg {
    random: Pcg64,
    definitions: String,
    id_count: usize,
}

impl RandomSvg {
    fn from_seed(seed: u64) -> String {
        let mut svg = Self {
            random: Pcg64::seed_from_u64(seed),
            definitions: String::new(),
            id_count: 0,
        };
        let body: String = (0..4).map(|_| svg.element(2)).collect();
        let anchor = r#"<circle cx="50" cy="50" r="2"/>"#;
        page(&format!("<defs>{}</defs>{anchor}{body}", svg.definitions))
    }

    fn below(&mut self, limit: u32) -> u32 {
        self.random.next_u32() % limit
    }

    fn numbers<const N: usize>(&mut self, low: u32, high: u32) -> [u32; N] {
        std::array::from_fn(|_| low + self.below(high - low))
    }

    fn one_of(&mut self, words: &[&'static str]) -> &'static str {
        words[self.below(words.len() as u32) as usize]
    }

    fn colour(&mut self) -> String {
        format!("#{:06x}", self.below(1 << 24))
    }

    fn opacity(&mut self) -> &'static str {
        self.one_of(&["1", "1", "1", "0.7", "0.4", "0"])
    }

    /// Adds an element to the definitions, and returns a reference to it.
    fn define(&mut self, element: &str, attributes: &str, content: &str) -> String {
        self.id_count += 1;
        let id = self.id_count;
        self.definitions += &format!(r#"<{element} id="d{id}" {attributes}>{content}</{element}>"#);
        format!("url(#d{id})")
    }

    fn transform(&mut self) -> String {
        let [amount] = self.numbers(0, 40);
        match self.below(6) {
            0 => format!("rotate({} 50 50)", 9 * amount),
            1 => format!("translate({amount} 5) scale(0.6 1.1)"),
            2 => format!("translate(-15) skewX({amount})"),
            3 => "matrix(-1 0 0 1 100 0)".into(),
            _ => "scale(1)".into(),
        }
    }

    fn shape(&mut self, attributes: &str) -> String {
        let [a, b, c, d, e, f, g, h] = self.numbers(5, 95);
        let [width, height] = self.numbers(15, 45);
        let geometry = match self.below(5) {
            0 => format!(r#"rect x="{a}" y="{b}" width="{width}" height="{height}""#),
            1 => format!(r#"ellipse cx="{a}" cy="{b}" rx="{width}" ry="{height}""#),
            2 => format!(r#"polygon points="{a} {b} {c} {d} {e} {f} {g} {h} {b} {e}""#),
            3 => format!(r#"path d="M{a} {b}Q{c} {d} {e} {f}L{g} {h}""#),
            _ => format!(r#"path d="M{a} {b}h{width}v{height}zM{c} {d}l-{width} 9L{e} {f}z""#),
        };
        format!("<{geometry} {attributes}/>")
    }

    fn gradient(&mut self) -> String {
        let mut stops = String::new();
        let mut offsets: [u32; 3] = self.numbers(0, 100);
        offsets.sort_unstable();
        for offset in offsets {
            let colour = self.colour();
            let opacity = self.opacity();
            stops += &format!(
                r#"<stop offset="{offset}%" stop-color="{colour}" stop-opacity="{opacity}"/>"#
            );
        }
        let spread = self.one_of(&["pad", "reflect", "repeat"]);
        let mut attributes = format!(r#"spreadMethod="{spread}" "#);
        if self.below(2) == 0 {
            let transform = self.transform();
            attributes +=
                &format!(r#"gradientUnits="userSpaceOnUse" gradientTransform="{transform}" "#);
        }
        let [a, b] = self.numbers(35, 65);
        if self.below(2) == 0 {
            attributes += &format!(r#"x1="10%" y1="{a}%" x2="{b}%" y2="80%""#);
            self.define("linearGradient", &attributes, &stops)
        } else {
            attributes += &format!(r#"fx="{a}%" fy="{b}%" r="40%""#);
            self.define("radialGradient", &attributes, &stops)
        }
    }

    fn paint(&mut self) -> String {
        match self.below(12) {
            0..=1 => "none".into(),
            2..=5 => self.gradient(),
            6 => {
                let cell = r#"patternUnits="userSpaceOnUse" x="3" width="20" height="16""#;
                let dot = format!(r#"<circle cx="9" cy="8" r="6" fill="{}"/>"#, self.colour());
                self.define("pattern", cell, &dot)
            }
            _ => self.colour(),
        }
    }

    fn painted_shape(&mut self) -> String {
        let mut attributes = String::new();
        for (name, value) in [
            ("fill", self.paint()),
            ("stroke", self.paint()),
            ("stroke-width", (2 + self.below(6)).to_string()),
            ("transform", self.transform()),
        ] {
            attributes += &format!(r#"{name}="{value}" "#);
        }
        for (name, value) in [
            ("fill-opacity", self.opacity()),
            ("stroke-opacity", self.opacity()),
            ("fill-rule", self.one_of(&["nonzero", "evenodd"])),
            ("stroke-linecap", self.one_of(&["butt", "round", "square"])),
            ("stroke-linejoin", self.one_of(&["miter", "round", "bevel"])),
            ("stroke-dasharray", self.one_of(&["none", "none", "9 11"])),
            ("stroke-dashoffset", self.one_of(&["0", "4", "-3"])),
            ("paint-order", self.one_of(&["normal", "stroke"])),
        ] {
            attributes += &format!(r#"{name}="{value}" "#);
        }
        // resvg leaves specks along the edge of a pattern that has no opacity. Browsers do not.
        if attributes.contains("url(") {
            attributes = attributes.replace(r#"opacity="0""#, r#"opacity="0.1""#);
        }
        self.shape(&attributes)
    }

    fn effect(&mut self) -> String {
        match self.below(12) {
            0..=2 => {
                let count = 1 + self.below(2);
                let shapes: String = (0..count).map(|_| self.shape("")).collect();
                let transform = format!(r#"transform="{}""#, self.transform());
                let clip = self.define("clipPath", &transform, &shapes);
                format!(r#"clip-path="{clip}""#)
            }
            3 => {
                let content = self.painted_shape() + &self.shape(r#"fill="white""#);
                format!(r#"mask="{}""#, self.define("mask", "", &content))
            }
            4 => {
                let mode = self.one_of(&["multiply", "screen", "hard-light"]);
                format!(r#"style="mix-blend-mode:{mode}""#)
            }
            5 => {
                let primitive = self.one_of(&[
                    r#"<feGaussianBlur stdDeviation="2"/>"#,
                    r#"<feDropShadow dx="3" flood-color="navy" flood-opacity="0.6"/>"#,
                    r#"<feColorMatrix type="hueRotate" values="90"/>"#,
                    r#"<feTurbulence baseFrequency="0.1"/>"#,
                ]);
                format!(r#"filter="{}""#, self.define("filter", "", primitive))
            }
            _ => String::new(),
        }
    }

    fn element(&mut self, depth: u32) -> String {
        if depth == 0 || self.below(3) == 0 {
            return self.painted_shape();
        }
        let children = self.element(depth - 1) + &self.element(depth - 1);
        let effect = self.effect();
        let transform = self.transform();
        let opacity = self.one_of(&["1", "1", "0.6"]);
        format!(r#"<g {effect} transform="{transform}" opacity="{opacity}">{children}</g>"#)
    }
}

/// Draws the original as a browser does, in which nothing blends with the paper.
fn original(svg: &str) -> Picture {
    let isolated = svg
        .replace("</defs>", r#"</defs><g style="isolation:isolate">"#)
        .replace("</svg>", "</g></svg>");
    Picture::by_resvg(&isolated)
}

#[test]
fn random_files_are_painted_as_resvg_draws_them_or_a_warning_names_the_cause() {
    let folder = Folder::new();
    for seed in 0..RANDOM_FILES {
        let svg = RandomSvg::from_seed(seed);
        folder.write("in.svg", &svg);
        let line = format!("optimize in.svg --style print --dpi {DPI} -o a.png -o a.svg");
        let summary = folder.json(&line);
        let expected = original(&svg);
        for found in [
            Picture::open(&folder, "a.png"),
            Picture::by_resvg(&folder.read("a.svg")),
        ] {
            let difference = found.difference(&expected);
            let is_explained = svg.contains("feTurbulence")
                && summary["warnings"].to_string().contains("feTurbulence");
            assert!(
                difference < 0.001 || is_explained,
                "seed {seed} differs by {difference}: {svg}"
            );
        }
    }
}

#[test]
#[ignore = "needs pdftoppm"]
fn poppler_draws_random_files_as_resvg_does_or_a_warning_names_the_cause() {
    let folder = Folder::new();
    for seed in 0..RANDOM_FILES {
        let svg = RandomSvg::from_seed(seed);
        folder.write("in.svg", &svg);
        let summary = folder.json("optimize in.svg --style print -o a.pdf");
        let line = format!("-png -singlefile -r {DPI} -W {SIDE} -H {SIDE} a.pdf a");
        folder.tool_output("pdftoppm", &line);
        let difference = Picture::open(&folder, "a.png").difference(&original(&svg));
        let is_explained =
            svg.contains("<filter") && summary["warnings"].to_string().contains("filter");
        assert!(
            difference < 0.01 || is_explained,
            "seed {seed} differs by {difference}: {svg}"
        );
    }
}

#[test]
fn fitting_counts_the_width_of_a_stroke() {
    let folder = Folder::new();
    let ring = |radius, width| {
        let stroke = format!(r#"fill="none" stroke="teal" stroke-width="{width}""#);
        page(&format!(
            r#"<circle cx="50" cy="50" r="{radius}" {stroke}/>"#
        ))
    };
    folder.write("in.svg", ring(15, 10));
    let line = format!("optimize in.svg --style print --margin 10 --dpi {DPI} -o a.png");
    assert_no_warnings(&folder.json(&line));
    let expected = Picture::by_resvg(&ring(30, 20));
    assert_eq!(Picture::open(&folder, "a.png").difference(&expected), 0.0);
}

#[test]
fn a_mirror_repeat_has_no_seam() {
    let folder = Folder::new();
    let body = r#"<rect width="100" height="100" fill="navy"/><circle r="30" fill="blue"/>"#;
    folder.write("in.svg", page(body));
    // An odd number of pixels puts the mirrors through the middle of a row and a column.
    folder.run("optimize in.svg --style print --repeat mirror --dpi 25.654 -o a.png");
    let picture = Picture::open(&folder, "a.png");
    assert_eq!(picture.width, 101);
    // A seam would let a quarter of the paper through, which is a red of 64. A trace is left
    // in the pixel where two colours meet on a mirror.
    assert!(picture.pixels.iter().all(|&[red, ..]| red <= 16));
    assert_eq!(picture.difference(&picture.mirrored()), 0.0);
}

fn write_rose_recipe(folder: &Folder, keys: &str) {
    let rose = std::fs::read(project("tests/inputs/motifs/rose.svg")).unwrap();
    folder.write("rose.svg", rose);
    let fill = "[fill]\ncount = 4\nrotation = 'random'\nmotifs = [{ file = 'rose.svg' }]";
    folder.write("r.toml", format!("style = 'print'\n{keys}\n{fill}"));
}

#[test]
fn a_motif_keeps_its_gradient_and_its_translucent_petals() {
    // The gradient is at its first stop out to a radius of 10, and halfway at 30.
    let halfway = [210, 113, 136];
    // This is 45% white over the gradient at a radius of 20.
    let under_petal = [219, 154, 174];
    for keys in [
        "page = { size = '100x100mm' }",
        "page = { size = '100x100mm' }\nrepeat = 'half-drop'",
        "page = { size = '100x100mm' }\nwallpaper = { group = 'p4m', cell = 90 }",
        "ceramic = { shape = 'cup', top = 80, bottom = 50, height = 70 }",
    ] {
        let folder = Folder::new();
        write_rose_recipe(&folder, keys);
        let summary = folder.json("render r.toml --dpi 150 -o a.png -o a.svg -o a.pdf -o a.tiff");
        assert!(!summary["warnings"].to_string().contains("gradient"));
        let picture = Picture::open(&folder, "a.png");
        assert!(picture.count(halfway) > 20, "{keys}");
        assert!(picture.count(under_petal) > 20, "{keys}");
        assert_contains(&folder.read("a.svg"), "<radialGradient");
    }
}

#[test]
fn a_motifs_backdrop_is_left_out() {
    let folder = Folder::new();
    let body = r#"<rect width="100" height="100" fill="red"/><circle cx="50" cy="50" r="20" fill="blue"/>"#;
    write_rose_recipe(&folder, "");
    folder.write("rose.svg", page(body));
    assert_warns(&folder.json("render r.toml --dpi 30 -o a.png"), "backdrop");
    let picture = Picture::open(&folder, "a.png");
    assert_eq!(picture.count([255, 0, 0]), 0);
    assert!(picture.count([0, 0, 255]) > 100);
}

#[test]
fn toned_marks_look_as_they_do_in_flat_colour() {
    let folder = Folder::new();
    let recipe = "page = { size = '100x100mm' }\n[fill]\ncount = 40\ncolouring = 'random'";
    folder.write("r.toml", recipe);
    folder.run(&format!(
        "render r.toml --style solid --dpi {DPI} -o solid.png"
    ));
    folder.run(&format!(
        "render r.toml --style print --dpi {DPI} -o a.png -o a.svg -o a.hpgl"
    ));
    let solid = Picture::open(&folder, "solid.png");
    assert_eq!(Picture::open(&folder, "a.png").difference(&solid), 0.0);
    assert_eq!(
        Picture::by_resvg(&folder.read("a.svg")).difference(&solid),
        0.0
    );
}

#[test]
fn what_needs_pens_is_refused_with_the_reason() {
    let folder = Folder::new();
    write_rose_recipe(&folder, "");
    for extension in ["hpgl", "gcode", "dxf"] {
        let line = format!("optimize rose.svg --style print -o a.{extension}");
        folder.refuses(&line, &["cannot hold paint", "outline"]);
    }
    folder.refuses(
        "render r.toml --separations -o a.png",
        &["no pens", "solid"],
    );
    assert_warns(&folder.json("render r.toml --spot -o a.pdf"), "--spot");
}

#[test]
fn fills_that_meet_show_no_paper_between_them() {
    let folder = Folder::new();
    let body = r#"<clipPath id="c"><circle cx="50" cy="50" r="49"/></clipPath>
        <g clip-path="url(#c)" transform="scale(1 0.9)"><path d="M0 0H70L31 100H0z" fill="navy"/>
        <path d="M100 0H70L31 100H100z" fill="blue"/></g>
        <path d="M20 44H80V46H20z" fill="green"/>"#;
    folder.write("in.svg", page(body));
    folder.run(&format!(
        "optimize in.svg --style print --dpi {DPI} -o a.png -o a.svg"
    ));
    let written = Picture::by_resvg(&folder.read("a.svg"));
    for picture in [Picture::open(&folder, "a.png"), written] {
        assert!((60..140).all(|y| (60..140).all(|x| picture.at(x, y)[0] == 0)));
        // Nothing shows where the original has bare paper.
        let original = Picture::by_resvg(&page(body));
        let mut pairs = original.pixels.iter().zip(&picture.pixels);
        assert!(pairs.all(|(&before, after)| before != [255; 3] || after[0] > 240));
    }
    // The hidden paint is no part of the drawing.
    let summary = folder.json("optimize a.svg --style solid -o b.svg");
    assert_eq!(summary["layers"].as_array().unwrap().len(), 3);
    folder.run("optimize a.svg --style print -o b.svg");
    assert_eq!(folder.read("b.svg").matches("underlap").count(), 1);
}
